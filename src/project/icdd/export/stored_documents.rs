//! The files of the items that are documents, and their prior versions.

use super::Export;
use super::description::xml_text;
use crate::document::container::archive::DOCUMENTS_FOLDER;
use crate::document::container::statements::Node;
use crate::document::container::vocabulary::*;
use crate::history::diff::ItemStatus;
use crate::history::repo::{Commit, StoredDocument};
use crate::project::documents::imported::{add_prior_version, remove_documents};
use crate::support::error::Result;

impl Export<'_> {
    /// Makes `node` the document of an item, with its file in `folder`. Each earlier file of the item
    /// is listed as a prior version, but is not delivered.
    pub(super) fn add_stored_document(
        &mut self,
        name: &str,
        node: &Node,
        folder: &str,
    ) -> Result<()> {
        let versions = self.document_versions(name)?;
        for (position, (commit, document)) in versions.iter().enumerate() {
            self.set_version(node, commit);
            let path = format!("{folder}{}", document.file_name);
            self.statements.take(node, term!(ct "filetype"));
            self.statements.take(node, term!(ct "format"));
            if position + 1 < versions.len() {
                let path = self.payload.free_name(DOCUMENTS_FOLDER, &path);
                self.make_internal_document(node, path);
                add_prior_version(&mut self.statements, node, &document.blob.checksum());
                continue;
            }
            self.add_file(node, &path, self.revision.repo.file(&document.blob.checksum())?);
            if let Some(description) = &document.description {
                self.statements.set(node, term!(ct "description"), xml_text(description));
            }
        }
        self.statements.set(node, term!(icdd "unread"), Node::true_literal());
        Ok(())
    }

    /// Drops the prior versions of an imported document, unless the item began with its file. The
    /// item's own history then tells what came before.
    pub(super) fn drop_repeated_versions(&mut self, name: &str, node: &Node) -> Result<()> {
        let first = self.document_versions(name)?.first().map(|(_, document)| document.blob.iri());
        if first.as_ref().map(|iri| iri.as_str()) != self.bookkeeping.text(node, term!(icdd "file"))
        {
            let mut priors = self.statements.take(node, term!(ct "priorVersion"));
            priors.retain(|prior| prior != node && self.bookkeeping.about(prior).is_none());
            remove_documents(&mut self.statements, priors);
        }
        Ok(())
    }

    /// Returns each file that a document has had since it was added, oldest first, with the commit
    /// that brought it.
    fn document_versions(&self, name: &str) -> Result<Vec<(Commit, StoredDocument)>> {
        let mut versions = Vec::<(Commit, StoredDocument)>::new();
        for commit in &self.history {
            let Some(change) = commit.items.iter().find(|item| item.name == name) else { continue };
            let specifier = format!("{}:{name}", commit.id);
            let Some(document) = self.revision.repo.stored_document(&specifier)? else { break };
            match versions.last_mut() {
                Some((first_commit, later)) if later.blob == document.blob => {
                    first_commit.clone_from(commit)
                }
                _ => versions.push((commit.clone(), document)),
            }
            if change.status == Some(ItemStatus::Added) {
                break;
            }
        }
        versions.reverse();
        Ok(versions)
    }
}
