//! Lends the reading of lists and the look-up of identifiers to a repository's document links.

use std::path::Path;

use super::link::{End, IdKind};
use super::list_reading::{DocumentNames, Lists};
use super::parts::{Outcome, look_up, may_have_parts};
use crate::project::documents::ends::Targets;
use crate::project::documents::link_editor::LinkEditor;
use crate::project::documents::parts::{Part, Wanted};
use crate::project::documents::{DocumentLink, DocumentLinkEnd};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::text::excerpt;
use crate::support::warning::{WarningKind, Warnings};

/// Looks up identifiers in a file. This is the `FileLookUp` of every repository.
pub fn look_up_parts(name: &str, bytes: &[u8], wanted: &[Wanted]) -> Result<Vec<Part>> {
    if !may_have_parts(name, &bytes[..bytes.len().min(4096)]) {
        return Err(Error::invalid("Purlin does not read this type of file"));
    }
    let to_end = |wanted: &Wanted| End {
        document: name.to_owned(),
        id: wanted.identifier.clone(),
        field: wanted.field.as_ref().map(|field| format!("field:{field}")).unwrap_or_default(),
    };
    let ends: Vec<_> = wanted.iter().map(to_end).collect();
    let outcomes = look_up(name, bytes, &Vec::from_iter(&ends))?;
    let to_part = |(wanted, outcome): (&Wanted, Outcome)| {
        let text = excerpt(&wanted.identifier);
        match outcome {
            Outcome::Found(kind) => {
                let kind = Some(kind.to_owned()).filter(|kind| !kind.is_empty());
                Part::Found(Wanted { field: wanted.field.clone().or(kind), ..wanted.clone() })
            }
            Outcome::NoElement(advice) => {
                Part::Missing(format!("'{text}' names no element of {name}{advice}"))
            }
            Outcome::NoPart(reason) => {
                Part::Missing(format!("'{text}' is not found: {name} {reason}"))
            }
            Outcome::Unchecked => {
                Part::Unchecked("Purlin does not know this kind of identifier".to_owned())
            }
        }
    };
    Ok(wanted.iter().zip(outcomes).map(to_part).collect())
}

impl DocumentNames for Targets<'_, '_> {
    fn document(&mut self, text: &str) -> Option<String> {
        self.find_target(text).ok().map(|(name, _)| name)
    }

    fn explain_absence(&mut self, text: &str) -> String {
        self.find_target(text).err().map(|error| error.message().to_owned()).unwrap_or_default()
    }

    fn linkset(&mut self, text: &str) -> Result<String, String> {
        Ok(text.to_owned())
    }
}

/// Adds the links of a list. This is the `ListReader` of every repository.
pub fn read_list(
    path: &Path,
    editor: &mut LinkEditor,
    warnings: &mut Warnings,
) -> Result<Vec<DocumentLink>> {
    let mut lists = Lists::default();
    lists.read(path, None, &mut editor.targets, warnings)?;
    let Lists { links, ids, mut faults } = lists;
    for id in &ids {
        editor.targets.expect(&link_end(&id.end), None);
    }
    for id in &ids {
        let fault = match editor.targets.find(&link_end(&id.end), None) {
            _ if !matches!(id.end.id_kind(), IdKind::String(_)) => {
                "a repository takes no identifier that is a URI or a query".to_owned()
            }
            Ok(found) => match id.mangled_into.filter(|_| found.unchecked.is_some()) {
                Some(what) => format!("a spreadsheet seems to have made {what} of the identifier"),
                None => continue,
            },
            Err(error) if error.kind() == ErrorKind::NotFound => error.message().to_owned(),
            Err(error) => return Err(error),
        };
        faults.add(|| format!("{}: {fault}", id.place));
    }
    std::mem::take(&mut faults).into_result()?;

    if links.iter().any(|listed| !listed.link.linkset.is_empty()) {
        let message = "the column Linkset is left out, since a repository has one for all links";
        warnings.push(WarningKind::LeftOut, 0_u32, message.to_owned());
    }
    let mut added = Vec::new();
    for listed in links {
        let link = &listed.link;
        let to: Vec<_> = link.to.iter().map(link_end).collect();
        // The list has made sure that a link of Part 2 leads from one end, and others are refused.
        let Some(from) = link.from.first() else { continue };
        match editor.add(link.class, &link_end(from), &to) {
            Ok(mut new) => {
                editor.describe(&mut new, &link.name, &link.description);
                added.push(new);
            }
            Err(error) => faults.add(|| format!("{}: {}", listed.place, error.message())),
        }
    }
    faults.into_result()?;
    Ok(added)
}

fn link_end(end: &End) -> DocumentLinkEnd {
    let field = if let IdKind::String(field) = end.id_kind() { field } else { "" };
    DocumentLinkEnd::new(&end.document).with_identifier(&end.id).with_field(field)
}
