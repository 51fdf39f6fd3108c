//! Reads and stages the documents of a revision.

use std::sync::Arc;

use super::{ItemKind, Revision, StoredDocument};
use crate::history::diff::{Item, ItemStatus};
use crate::support::error::{Error, Result};

impl Revision<'_> {
    /// Returns the document with a name, or `None` if there is no such item of that kind.
    pub fn stored_document(&self, name: &str) -> Result<Option<StoredDocument>> {
        if self.kind(name)? != Some(ItemKind::Document) {
            return Ok(None);
        }
        Ok(self.item(name)?.as_ref().and_then(StoredDocument::of))
    }

    /// Stages the next version of a document, whose blob is stored already.
    pub fn stage_stored_document(
        &mut self,
        name: &str,
        document: &StoredDocument,
    ) -> Result<Option<ItemStatus>> {
        if let Some(version) = self.repo.tree(self.commit)?.get(name) {
            let kind = self.repo.kind(*version)?;
            if kind != ItemKind::Document {
                let message =
                    format!("the item {name} is of the kind {kind}, and this is a document");
                return Err(Error::invalid(message).with_hint("Choose another name with --as."));
            }
        }
        self.stage(name, &Item::Graph(Arc::new(document.to_graph(name, &self.iri(name)))))
    }
}
