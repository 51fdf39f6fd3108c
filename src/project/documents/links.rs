//! Stores document links in the item `document-links`.
//!
//! They are stated in the terms of ISO 21597, so that one query finds them together with the links
//! of imported containers. A link's IRI is a hash of what it says, so branches merge by union.

use std::sync::Arc;

use serde::Serialize;

use super::ends::{DocumentLinkEnd, FoundEnd, LINKS_CLASS, LINKS_ITEM, Targets};
use super::parts::FileLookUp;
use crate::document::container::statements::{Node, Statements};
use crate::document::container::vocabulary::*;
use crate::history::diff::Item;
use crate::history::repo::{ItemKind, Revision};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::text::{local_name, printable};
use crate::support::warning::{WarningKind, Warnings};

/// A link between documents, elements and plans. [`Documents`](super::Documents) has an example.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct DocumentLink {
    /// Sixteen digits that follow from the type and the ends.
    pub id: String,
    /// The type of ISO 21597-2, such as `IsElaboratedBy`.
    #[serde(rename = "type")]
    pub link_type: String,
    /// The end that the link leads from.
    pub from: DocumentLinkEnd,
    /// The ends that it leads to.
    pub to: Vec<DocumentLinkEnd>,
    /// The name that a list of links has given it.
    pub name: Option<String>,
    /// The description that a list of links has given it.
    pub description: Option<String>,
    /// Why an end no longer holds, as when its element was deleted. Such an end is not exported.
    pub fault: Option<String>,
}

/// A link as the item has it.
pub struct StoredLink {
    pub id: String,
    pub class: String,
    pub name: Option<String>,
    pub description: Option<String>,
    /// The end that it leads from, and then the others. Each has the name of its element, if any.
    pub ends: Vec<(DocumentLinkEnd, Option<String>)>,
}

/// A link whose ends have been looked up. Each is found, or has the reason why not.
pub struct ResolvedLink {
    pub stored: StoredLink,
    pub ends: Vec<Result<FoundEnd, String>>,
}

impl StoredLink {
    pub fn has_target(&self, name: &str) -> bool {
        self.ends.iter().any(|(end, _)| end.target == name)
    }

    pub(super) fn to_public(&self, fault: Option<String>) -> DocumentLink {
        DocumentLink {
            id: self.id.clone(),
            link_type: local_name(&self.class).to_owned(),
            from: self.ends[0].0.clone(),
            to: self.ends[1..].iter().map(|(end, _)| end.clone()).collect(),
            name: self.name.clone(),
            description: self.description.clone(),
            fault,
        }
    }

    fn resolve(self, targets: &mut Targets) -> Result<ResolvedLink> {
        let mut ends = Vec::new();
        for (end, element) in &self.ends {
            match targets.find(end, element.as_deref()) {
                Ok(found) => ends.push(Ok(found)),
                Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::Invalid) => {
                    ends.push(Err(error.message().to_owned()));
                }
                Err(error) => return Err(error),
            }
        }
        Ok(ResolvedLink { stored: self, ends })
    }
}

impl ResolvedLink {
    pub fn fault(&self) -> Option<&String> {
        self.ends.iter().find_map(|end| end.as_ref().err())
    }
}

/// Returns the item's statements. They are `None` if other content has its name.
fn statements(revision: &Revision) -> Result<Option<Statements>> {
    match revision.kind(LINKS_ITEM)? {
        None => Ok(Some(Statements::default())),
        Some(ItemKind::Rdf) => {
            let statements = Statements::of(&*revision.graph(LINKS_ITEM)?);
            Ok(Some(statements).filter(|found| !found.instances(LINKS_CLASS).is_empty()))
        }
        Some(_) => Ok(None),
    }
}

pub(super) fn statements_to_edit(revision: &Revision) -> Result<Statements> {
    statements(revision)?.ok_or_else(|| {
        Error::invalid(format!(
            "the item {LINKS_ITEM} holds something else, but this command needs its name"
        ))
        .with_hint(format!(
            "Rename it with `purlin add :{LINKS_ITEM} --as OTHER` and `purlin rm {LINKS_ITEM}`."
        ))
    })
}

pub(super) fn end_node(link: &Node, number: usize) -> Node {
    Node::iri(format!("{}/end/{number}", link.as_str()))
}

fn read_link(statements: &Statements, link: &Node) -> Option<StoredLink> {
    let class =
        statements.values(link, TYPE).find(|class| class.as_str().starts_with(term!(els "")))?;
    let mut ends = Vec::new();
    loop {
        let node = end_node(link, ends.len());
        let Some(target) = statements.text(&node, term!(icdd "target")) else { break };
        let identifier = statements.value(&node, term!(ls "hasIdentifier"));
        let text = |property| {
            identifier.and_then(|node| statements.text(node, property)).unwrap_or_default()
        };
        let element =
            statements.text(&node, term!(icdd "element")).and_then(|iri| iri.rsplit('/').next());
        let end = DocumentLinkEnd::new(target)
            .with_identifier(text(term!(ls "identifier")))
            .with_field(text(term!(ls "identifierField")));
        ends.push((end, element.map(str::to_owned)));
    }
    let id = link.as_str().rsplit('/').next()?.to_owned();
    let text = |property| statements.text(link, property).map(str::to_owned);
    (ends.len() >= 2).then(|| StoredLink {
        id,
        class: class.as_str().to_owned(),
        ends,
        name: text(term!(ct "name")),
        description: text(term!(ct "description")),
    })
}

/// Returns the links of a revision, in the order of their ends.
pub fn stored(revision: &Revision) -> Result<Vec<StoredLink>> {
    let statements = statements(revision)?.unwrap_or_default();
    let mut links: Vec<_> =
        statements.instances(LINK).iter().filter_map(|link| read_link(&statements, link)).collect();
    links.sort_by(|a, b| a.ends.cmp(&b.ends));
    Ok(links)
}

/// Looks up the ends of some of a revision's links.
pub fn resolve(
    revision: &Revision,
    links: Vec<StoredLink>,
    look_up: FileLookUp,
) -> Result<Vec<ResolvedLink>> {
    if links.is_empty() {
        return Ok(Vec::new());
    }
    let mut targets = Targets::at(revision, look_up)?;
    for (end, element) in links.iter().flat_map(|link| &link.ends) {
        targets.expect(end, element.as_deref());
    }
    links.into_iter().map(|link| link.resolve(&mut targets)).collect()
}

/// Returns the links of a revision, each with its fault.
pub fn checked(revision: &Revision, look_up: FileLookUp) -> Result<Vec<DocumentLink>> {
    let links = resolve(revision, stored(revision)?, look_up)?;
    Ok(links.iter().map(|link| link.stored.to_public(link.fault().cloned())).collect())
}

/// Warns of each link to a part that a document's new file lacks.
pub fn warn_of_lost_parts(
    next: &Revision,
    name: &str,
    look_up: FileLookUp,
    warnings: &mut Warnings,
) -> Result<()> {
    let mut links = stored(next)?;
    links.retain(|link| {
        link.ends.iter().any(|(end, _)| end.target == name && end.identifier.is_some())
    });
    for link in resolve(next, links, look_up)? {
        if let Some(fault) = link.fault() {
            let message = format!("the link {} no longer holds: {fault}", link.stored.id);
            warnings.push(WarningKind::Notice, 0_u32, message);
        } else if let Some(reason) = link
            .ends
            .iter()
            .flatten()
            .find_map(|found| found.unchecked.as_ref().filter(|_| found.end.target == name))
        {
            let message =
                format!("the link {} is not looked up in the new file: {reason}", link.stored.id);
            warnings.push(WarningKind::Notice, 0_u32, message);
        }
    }
    Ok(())
}

pub fn stage(next: &mut Revision, mut statements: Statements) -> Result<()> {
    statements.add_class(&Node::iri(next.iri(LINKS_ITEM)), LINKS_CLASS);
    next.stage(LINKS_ITEM, &Item::Graph(Arc::new(statements.to_graph()))).map(drop)
}

/// Stages the removal of the one link whose id starts with `id`.
pub fn remove(next: &mut Revision, id: &str) -> Result<DocumentLink> {
    let mut found = stored(next)?;
    found.retain(|link| !id.is_empty() && link.id.starts_with(id));
    let [link] = &found[..] else {
        let how_many = if found.is_empty() { "no link has" } else { "several links have" };
        return Err(Error::not_found(format!(
            "{how_many} an id that starts with {}",
            printable(id)
        ))
        .with_hint("`purlin documents links` shows the ids."));
    };
    let mut statements = statements_to_edit(next)?;
    let iri = format!("{}/{}", next.iri(LINKS_ITEM), link.id);
    let subjects = statements.subjects().filter(|node| node.as_str().starts_with(&iri));
    for subject in subjects.cloned().collect::<Vec<_>>() {
        statements.remove_subject(&subject);
    }
    stage(next, statements)?;
    Ok(link.to_public(None))
}
