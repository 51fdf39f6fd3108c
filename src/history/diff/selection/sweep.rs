//! Removes the resources that the chosen changes have left unused.

use super::sharing::{Sharing, is_layer};
use crate::history::diff::named_record::{Data, Edits, Record};
use crate::history::diff::ownership::{Ownership, is_shared_definition, members_position};
use crate::model::entities::{EntityId, PerEntity};
use crate::model::identity::NamedModel;

/// Returns the edits that remove what has lost its users, together with its styles and its places
/// on layers. What the new version keeps without a user stays too.
pub fn edits(result: &NamedModel, sharing: &Sharing) -> Edits {
    let Sharing { old, new, .. } = sharing;
    let ownership = Ownership::new(result);
    let model = ownership.model;
    let is_kept_unused = |id: EntityId| {
        new.named.own(ownership.name(id)).is_some_and(|partner| {
            is_shared_definition(model, id)
                || new.references.to(partner).is_empty()
                || (!new.is_owned[partner]
                    && old.named.own(ownership.name(id)).is_some_and(|id| old.is_owned[id]))
        })
    };
    let has_lost_its_use = |id: &EntityId| {
        let name = ownership.name(*id);
        let (version, original) = match old.named.own(name) {
            Some(original) => (old, Some(original)),
            None => (new, new.named.own(name)),
        };
        let was_owned = original.is_some_and(|id| version.is_owned[id]);
        let had_users = original.is_some_and(|id| !version.references.to(id).is_empty());
        !ownership.is_owned[*id]
            && (was_owned || (had_users && ownership.references.to(*id).is_empty()))
            && !is_kept_unused(*id)
    };
    let mut pending: Vec<_> = model.ids().filter(has_lost_its_use).collect();
    let mut is_removed = PerEntity::new(model, false);
    let mut edits = Edits::new();
    let mut layers = Vec::new();
    while let Some(id) = pending.pop() {
        if std::mem::replace(&mut is_removed[id], true) {
            continue;
        }
        edits.insert(ownership.name(id).to_owned(), None);
        for user in ownership.references.to(id).iter().map(|user| user.other) {
            if is_layer(model, user) {
                layers.push(user);
            } else {
                pending.push(user);
            }
        }
        let is_unused = |target: &EntityId| {
            ownership.references.to(*target).iter().all(|user| is_removed[user.other])
                && !ownership.is_owned[*target]
                && !is_kept_unused(*target)
        };
        pending.extend(model.references(id).filter(is_unused));
    }
    layers.sort_unstable();
    layers.dedup();
    for id in layers.into_iter().filter(|id| !is_removed[*id]) {
        let mut record = Record::of(result, id);
        let members = &mut record.values[members_position(model, id).unwrap_or_default()];
        members.retain_members(|name| result.own(name).is_some_and(|id| !is_removed[id]));
        let is_empty = *members == Data::List(Vec::new());
        edits.insert(ownership.name(id).to_owned(), (!is_empty).then_some(record));
    }
    edits
}
