//! Chooses the item for each file of a container, without taking one that is something else.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use super::{Import, is_import};
use crate::document::Document;
use crate::history::diff::Item;
use crate::history::repo::{ItemState, Repo, Revision, check_item_name};
use crate::model::entities::Model;
use crate::model::identity::NamedModel;
use crate::model::syntax::rdf::Graph;
use crate::project::icdd::container::Container;
use crate::project::icdd::elements::Elements;
use crate::project::icdd::statements::{Node, Statements};
use crate::project::icdd::vocabulary::term;
use crate::support::error::Result;
use crate::support::warning::Warnings;

/// What the repository knows of where a container comes from.
pub struct Origin<'r> {
    /// The commit of this repository that it goes back to, if any.
    pub exported: Option<Revision<'r>>,
    /// By IRI, the items that the last import under this name staged, with their digests.
    staged: HashMap<String, String>,
}

impl<'r> Origin<'r> {
    pub fn of(container: &Container, repository: &'r Repo, earlier: &Graph) -> Self {
        // One that has passed through another repository names ours among its sources.
        let sources = container.statements.pairs(term!(icdd "commit")).into_iter().map(|x| x.0);
        let exported = container.descriptions().into_iter().chain(sources).find_map(|node| {
            let id = container.statements.text(&node, term!(icdd "commit"))?;
            let is_id = id.len() == 64 && id.bytes().all(|byte| byte.is_ascii_hexdigit());
            is_id.then(|| repository.revision(id).ok()).flatten()
        });
        let earlier = Statements::of(earlier);
        let staged = earlier.pairs(term!(icdd "item")).into_iter().filter_map(|(node, item)| {
            Some((item.as_str().to_owned(), earlier.text(&node, term!(icdd "digest"))?.to_owned()))
        });
        Self { exported, staged: staged.collect() }
    }
}

/// The item that a file has become.
#[derive(Clone)]
pub struct Placed {
    pub name: String,
    /// That of the item, if it holds what the file does.
    pub digest: Option<String>,
    /// The file's model with its STEP numbers, and the item's.
    pub model: Option<(Arc<Model>, NamedModel)>,
}

/// How a file stands to the item that has its name.
enum Relation {
    /// The name is free, or the file is the item's next version.
    Successor,
    Same,
    /// The item has moved on since it was exported as this file.
    Outdated,
    Unrelated,
}

impl Import<'_, '_> {
    /// Stages a file that is a model, rules or RDF.
    pub(super) fn stage_file(
        &mut self,
        path: &str,
        node: &Node,
        origin: &Origin,
    ) -> Result<Option<Placed>> {
        let document = match self.container.open(path, self.warnings) {
            Some(Ok(document)) => document,
            Some(Err(error)) => {
                self.warn(format!("{error}; it is kept as a file, but cannot be queried"));
                return Ok(None);
            }
            None => return Ok(None),
        };
        let stem = Path::new(path).file_stem().unwrap_or_default().to_string_lossy();
        let wanted = self.statements.text(node, term!(icdd "itemName")).unwrap_or(&stem);
        let wanted = wanted.replace(|c: char| c.is_control() || ":/\\".contains(c), "_");
        let longer = format!("{}-{wanted}", self.name);
        let numbered = (2..).map(|number| format!("{longer}-{number}"));
        // The container's name is part of every other choice.
        check_item_name(&longer)?;
        for name in [wanted.clone(), longer.clone()].into_iter().chain(numbered) {
            let relation = self.relation(&name, &document, origin)?;
            let status = match relation {
                Relation::Unrelated => continue,
                Relation::Successor => self.revision.add(&name, &document, self.warnings)?,
                Relation::Same | Relation::Outdated => None,
            };
            if name != wanted {
                self.warn(format!("the name {wanted} is taken, so {path} is the item {name}"));
            }
            let is_outdated = matches!(relation, Relation::Outdated);
            if is_outdated {
                self.warn(format!("{name} has changed since it was exported, and stays as it is"));
            }
            let model = match self.revision.item(&name)? {
                Some(Item::Model(item)) => Some((document.model(&mut Warnings::new())?, item)),
                _ => None,
            };
            let kind = self.revision.kind(&name)?;
            self.result.items.extend(kind.map(|kind| ItemState {
                name: name.clone(),
                kind,
                status,
            }));
            let digest = self.revision.digest(&name)?.filter(|_| !is_outdated);
            return Ok(Some(Placed { name, digest, model }));
        }
        Ok(None)
    }

    fn relation(&self, name: &str, document: &Document, origin: &Origin) -> Result<Relation> {
        let is_taken = [self.name, crate::project::plans::ITEM].contains(&name)
            || self.result.items.iter().any(|item| item.name == name);
        if is_taken || check_item_name(name).is_err() {
            return Ok(Relation::Unrelated);
        }
        let (iri, repository) = (self.revision.iri(name), self.revision.repo);
        let status = repository.status()?;
        let is_staged = status.items.iter().any(|item| item.name == name && item.status.is_some());
        let Some(current) = self.revision.item(name)? else {
            return Ok(if is_staged { Relation::Unrelated } else { Relation::Successor });
        };
        if matches!(&current, Item::Graph(graph) if is_import(graph, &iri)) {
            return Ok(Relation::Unrelated);
        }
        let read = |after: &Item| Item::read(document, &iri, Some(after), &mut Warnings::new());
        let (new, digest) = (read(&current)?, self.revision.digest(name)?);
        if new.digest() == current.digest() {
            return Ok(Relation::Same);
        }
        let mut last_seen = origin.staged.get(&iri).cloned();
        if let Some(exported) = &origin.exported
            && let Some(old) = exported.item(name)?
        {
            if read(&old)?.digest() == old.digest() {
                return Ok(Relation::Outdated);
            }
            last_seen = exported.digest(name)?;
        }
        let follows = match (&current, &new, last_seen) {
            (Item::Model(_), Item::Graph(_), _) | (Item::Graph(_), Item::Model(_), _) => false,
            // Otherwise both sides have changed it, and one change would hide the other.
            (_, _, Some(last_seen)) => Some(last_seen) == digest,
            (Item::Model(old), Item::Model(new), None) => {
                !is_staged && Elements::of(&old.model).overlaps(&Elements::of(&new.model))
            }
            _ => false,
        };
        Ok(if follows { Relation::Successor } else { Relation::Unrelated })
    }
}
