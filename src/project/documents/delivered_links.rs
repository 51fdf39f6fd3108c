//! Looks up the links of imported containers again when a document gets another file.

use std::sync::Arc;

use super::ends::{DocumentLinkEnd, Targets};
use super::imported::{containers, documents_by_name};
use super::parts::FileLookUp;
use crate::document::container::reading::ends_by_document;
use crate::document::container::statements::{Node, Statements};
use crate::document::container::vocabulary::term;
use crate::history::diff::Item;
use crate::history::repo::Revision;
use crate::support::error::{ErrorKind, Result};
use crate::support::text::count;
use crate::support::warning::{WarningKind, Warnings};

/// Marks the ends that name nothing in the document `name` as unresolved, with a warning, and takes
/// the mark off those that are found.
pub fn look_up_again(
    next: &mut Revision,
    name: &str,
    look_up: FileLookUp,
    warnings: &mut Warnings,
) -> Result<()> {
    for (container, mut statements) in containers(next)? {
        let ends = ends_into(next, name, &container, &statements);
        if ends.is_empty() {
            continue;
        }
        let mut targets = Targets::at(next, look_up)?;
        for (_, end) in &ends {
            targets.expect(end, None);
        }
        let mut faults = Vec::new();
        let mut has_changed = false;
        for (node, end) in &ends {
            match targets.find(end, None) {
                Ok(found) if found.unchecked.is_some() => {}
                Ok(_) => has_changed |= !statements.take(node, term!(icdd "unresolved")).is_empty(),
                Err(error) if error.kind() == ErrorKind::NotFound => {
                    statements.set(node, term!(icdd "unresolved"), Node::true_literal());
                    has_changed = true;
                    faults.push(error.message().to_owned());
                }
                Err(error) => return Err(error),
            }
        }
        if let Some(first) = faults.first() {
            let ends = count(faults.len(), "link end");
            let message = format!("{ends} of {container} will be marked as unresolved: {first}");
            warnings.push(WarningKind::Notice, 0_u32, message);
        }
        if has_changed {
            next.stage(&container, &Item::Graph(Arc::new(statements.to_graph())))?;
        }
    }
    Ok(())
}

/// Returns a container's ends that name a part of a document by a string.
fn ends_into(
    revision: &Revision,
    name: &str,
    container: &str,
    statements: &Statements,
) -> Vec<(Node, DocumentLinkEnd)> {
    let own_document = documents_by_name(container, statements).remove(name);
    let item = revision.iri(name);
    let mut found = Vec::new();
    for (document, ends) in ends_by_document(statements) {
        if own_document.as_ref() != Some(&document)
            && statements.text(&document, term!(icdd "item")) != Some(&item)
        {
            continue;
        }
        for node in ends {
            let identifier = statements.value(&node, term!(ls "hasIdentifier"));
            let text = |property| statements.text(identifier?, property);
            if let Some(value) = text(term!(ls "identifier")) {
                let field = text(term!(ls "identifierField")).unwrap_or_default();
                let end = DocumentLinkEnd::new(name).with_identifier(value).with_field(field);
                found.push((node, end));
            }
        }
    }
    found
}
