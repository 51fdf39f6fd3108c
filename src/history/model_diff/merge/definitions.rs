//! Finds the named definitions that merge as anchors, although their class is not always one.
//!
//! A profile with a name of its own is an entry of a library: whoever uses it wants it as it is
//! after both sides' edits. But a profile that only one shape ever has is a part of that shape,
//! whatever it is called, and is merged with it.

use rustc_hash::FxHashSet;

use super::BASE;
use crate::history::model_diff::compare::{Version, attaches_to};
use crate::model::entities::{EntityId, Role};
use crate::model::identity::Definitions;

/// The classes that each export writes anew, for its owner history.
const BOOKKEEPING: [&str; 3] = ["IFCPERSON", "IFCORGANIZATION", "IFCAPPLICATION"];

/// Returns the names of the library entries. Each is called the same in every input that has it,
/// has no namesake, and is used somewhere.
pub(super) fn library_entries<'a>(versions: [&'a Version<'a>; 3]) -> FxHashSet<&'a str> {
    let definitions = versions.map(|version| Definitions::new(version.model()));
    let mut names = FxHashSet::default();
    for (version, definitions) in versions.iter().zip(&definitions) {
        names.extend(definitions.ids().map(|id| version.name(id)));
    }
    names.retain(|name| {
        let mut keys = FxHashSet::default();
        let mut uses = [None; 3];
        let mut is_bookkeeping = false;
        for (side, version) in versions.iter().enumerate() {
            let Some(id) = version.named.own(name) else { continue };
            if !definitions[side].is_unique(id) {
                return false;
            }
            keys.insert(definitions[side].key(id).map(|key| key.short));
            uses[side] = Some(count_uses(version, id));
            is_bookkeeping |= BOOKKEEPING.iter().any(|class| version.model().is_a(id, class));
        }
        let most = uses.iter().flatten().copied().max().unwrap_or(0);
        let starts_unused = uses[BASE].map_or(uses.contains(&Some(0)), |count| count == 0);
        keys.len() == 1 && most > 0 && (starts_unused || (most > 1 && !is_bookkeeping))
    });
    names
}

/// Counts the users of a definition. A relationship counts once for each of its objects.
fn count_uses(version: &Version, id: EntityId) -> usize {
    let model = version.model();
    let mut count = 0;
    for user in version.references().to(id).iter().map(|user| user.other) {
        if model.role(user) == Role::Relationship {
            count += model.references(user).filter(|end| model.role(*end) == Role::Object).count();
        } else if attaches_to(model, user) != Some(id) {
            count += 1;
        }
    }
    count
}
