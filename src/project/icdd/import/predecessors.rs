//! Says what an import means for the deliveries before it.

use super::Import;
use super::items::Origin;
use crate::document::container::vocabulary::term;
use crate::history::diff::{Item, ItemStatus};
use crate::project::documents::imported::containers;
use crate::support::error::Result;
use crate::support::text::count;

impl Import<'_, '_> {
    /// Warns of each item that another container has delivered, and that this one has changed.
    pub(super) fn warn_of_replaced_items(&mut self) -> Result<()> {
        let changed =
            self.result.items.iter().filter(|item| item.status == Some(ItemStatus::Modified));
        let changed: Vec<_> = changed.map(|item| item.name.clone()).collect();
        if changed.is_empty() {
            return Ok(());
        }
        for (container, statements) in containers(self.revision)? {
            let delivered = statements.pairs(term!(icdd "item"));
            for name in &changed {
                let iri = self.revision.iri(name);
                if container == self.name || delivered.iter().all(|(_, item)| item.as_str() != iri)
                {
                    continue;
                }
                let mut message =
                    format!("{name} takes the place of the version that {container} delivered");
                if let Some(Item::Model(model)) = self.revision.item(name)? {
                    let prefix = format!("{iri}/");
                    let ends = statements.pairs(term!(icdd "element"));
                    let elements = ends
                        .iter()
                        .filter_map(|(_, element)| element.as_str().strip_prefix(&prefix));
                    let lost = elements.filter(|element| model.own(element).is_none()).count();
                    if lost > 0 {
                        message += &format!(
                            ", and lacks the element of {} there",
                            count(lost, "link end")
                        );
                    }
                }
                self.warn(message);
            }
        }
        Ok(())
    }

    /// Warns of each item that the last import under this name brought, and that this one does not.
    pub(super) fn warn_of_withdrawn_items(&mut self, origin: &Origin) {
        for (iri, name) in self.revision.names_by_iri() {
            if origin.last_imported.contains_key(&iri)
                && self.result.items.iter().all(|item| item.name != name)
            {
                self.warn(format!("{name} is no longer delivered, but stays an item, and is exported, until it is removed"));
            }
        }
    }
}
