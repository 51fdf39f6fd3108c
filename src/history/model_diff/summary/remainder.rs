//! Counts the records of a delta that no listed element or definition accounts for, so that a
//! summary leaves out nothing but bookkeeping and noise.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;
use serde::Serialize;

use super::definitions::Definitions;
use super::ownership::{Compared, explained};
use super::relations::{kind_and_path, relating};
use super::{ElementChanges, Summariser};
use crate::history::model_diff::compare::Version;
use crate::history::model_diff::{Delta, EntityCounts};
use crate::model::entities::{EntityId, Model, PerEntity, Role, Value};
use crate::model::identity::hash_value;
use crate::support::hash;

/// How many records of one class changed outside all listed elements and definitions.
///
/// ```
/// use purlin::{Diff, Reader, Warnings};
///
/// let mut warnings = Warnings::new();
/// let text = std::fs::read_to_string("data/house.ifc")?;
/// let edited = text.replace("DATA;", "DATA;#999999=IFCCARTESIANPOINT((7.,8.,9.));");
/// let old = Reader::new().read_slice("old.ifc", text.as_bytes(), &mut warnings)?;
/// let new = Reader::new().read_slice("new.ifc", edited.as_bytes(), &mut warnings)?;
/// let other = Diff::between(&old, &new, &mut warnings)?.summary().other;
/// assert_eq!((other[0].class.as_str(), other[0].entities.added), ("IfcCartesianPoint", 1));
/// # Ok::<_, purlin::Error>(())
/// ```
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ClassChange {
    /// The class.
    pub class: String,
    /// The repository's item that the records belong to.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub item: Option<String>,
    /// The numbers of records.
    #[serde(flatten)]
    pub entities: EntityCounts,
}

impl<'a> Summariser<'a> {
    /// Counts the remaining records by class. `listed` are the changed elements and definitions.
    pub(super) fn count_remainder(
        &mut self,
        delta: &Delta,
        definitions: &[Definitions; 2],
        listed: [&ElementChanges; 2],
    ) -> Vec<ClassChange> {
        let versions = [self.comparer.old, self.comparer.new];
        let explained = [0, 1].map(|side| explained(versions[side], versions[1 - side], listed));
        // What was compared and found equal has only been written anew.
        let mut compared =
            [0, 1].map(|side| Compared::new(versions[side], definitions[side].ids()));
        let mut counts = BTreeMap::<&str, EntityCounts>::new();
        let mut unpaired = [Vec::new(), Vec::new()];
        for (name, _) in delta.records() {
            let ids = versions.map(|version| version.named.own(name));
            let is_explained = |side: usize| ids[side].is_some_and(|id| explained[side][id]);
            if is_explained(0) || is_explained(1) {
                continue;
            }
            let side = usize::from(ids[1].is_some());
            let Some(id) = ids[side] else { continue };
            let model = versions[side].model();
            if let [Some(old), Some(new)] = ids {
                if self.differs_unseen(old, new, &explained) {
                    counts.entry(model.shown_class(id)).or_default().changed += 1;
                }
            } else if model.role(id) == Role::Relationship {
                if relates_unseen(versions[side], versions[1 - side], id, &explained[side]) {
                    unpaired[side].push(id);
                }
            } else if !compared[side].has(id) {
                unpaired[side].push(id);
            }
        }
        let [removed, added] = self.without_rewritten(unpaired);
        for id in removed {
            counts.entry(versions[0].model().shown_class(id)).or_default().removed += 1;
        }
        for id in added {
            counts.entry(versions[1].model().shown_class(id)).or_default().added += 1;
        }
        let describe = |(class, entities): (&str, _)| ClassChange {
            class: class.to_owned(),
            item: None,
            entities,
        };
        counts.into_iter().map(describe).collect()
    }

    /// Returns whether the two versions of a record differ in a way that comparing the elements
    /// would not have shown. Changes below the record are left to their own records.
    fn differs_unseen(
        &mut self,
        old: EntityId,
        new: EntityId,
        explained: &[PerEntity<bool>; 2],
    ) -> bool {
        let before = self.comparer.old;
        let after = self.comparer.new;
        let model = after.model();
        if before.model().class(old).hash != model.class(new).hash {
            return true;
        }
        if model.role(new) == Role::Relationship && is_about_elements(model, new) {
            return relates_unseen(before, after, old, &explained[0])
                || relates_unseen(after, before, new, &explained[1])
                || has_unseen_text([before.model(), model], [old, new]);
        }
        let start = usize::from(model.global_id(new).is_some());
        let end = before.model().values(old).len().max(model.values(new).len());
        (start..end).any(|position| {
            let values = [before.model().value(old, position), model.value(new, position)];
            if Some(position) == model.class(new).owner_history
                || shallow_hash(before, values[0]) == shallow_hash(after, values[1])
            {
                return false;
            }
            if model.attribute_name(new, position) == "AssignedItems" {
                return changed_layer(before, after, values[0], &explained[0])
                    || changed_layer(after, before, values[1], &explained[1]);
            }
            self.comparer.compare_attribute(values, new, position).total > 0
        })
    }

    /// Leaves out each removed record for which an equal one was added, and that one too.
    fn without_rewritten(&mut self, unpaired: [Vec<EntityId>; 2]) -> [Vec<EntityId>; 2] {
        let versions = [self.comparer.old, self.comparer.new];
        let mut by_skeleton = BTreeMap::<u64, [Vec<EntityId>; 2]>::new();
        for (side, mut ids) in unpaired.into_iter().enumerate() {
            let fingerprints = &versions[side].fingerprints;
            ids.sort_by_key(|id| fingerprints.real_sums[*id]);
            for id in ids {
                by_skeleton.entry(fingerprints.skeletons[id]).or_default()[side].push(id);
            }
        }
        let mut left = [Vec::new(), Vec::new()];
        for [mut old, mut new] in by_skeleton.into_values() {
            // Both lists are sorted by their reals, so they are merged from their ends.
            while let (Some(&from), Some(&to)) = (old.last(), new.last()) {
                let sums = versions.map(|version| &version.fingerprints.real_sums);
                if self.comparer.compare_entities(from, to).total == 0 {
                    old.pop();
                    new.pop();
                } else if sums[0][from] > sums[1][to] {
                    left[0].extend(old.pop());
                } else {
                    left[1].extend(new.pop());
                }
            }
            left[0].append(&mut old);
            left[1].append(&mut new);
        }
        left
    }
}

/// Returns the entities at the `Related…` end of a relationship.
fn related(model: &Model, id: EntityId) -> impl Iterator<Item = EntityId> {
    let positions = (4..model.values(id).len())
        .filter(move |at| model.attribute_name(id, *at).starts_with("Related"));
    positions.flat_map(move |position| model.value(id, position).references())
}

/// Returns whether a relationship is compared as a part of its elements, which it is if it has only
/// elements at its related end. A space boundary is compared for its space otherwise.
fn is_about_elements(model: &Model, id: EntityId) -> bool {
    let mut members = related(model, id).peekable();
    (members.peek().is_some() || model.is_a(id, "IfcRelSpaceBoundary"))
        && members.all(|member| model.role(member) == Role::Object)
}

/// Returns whether a relationship of `version` says something that `other` does not, and that no
/// listed element accounts for. Regrouping the members of relationships says nothing new.
fn relates_unseen(
    version: &Version,
    other: &Version,
    relationship: EntityId,
    explained: &PerEntity<bool>,
) -> bool {
    let model = version.model();
    if !is_about_elements(model, relationship) {
        return related(model, relationship).next().is_none()
            || related(model, relationship).any(|member| !explained[member]);
    }
    let is_unpaired =
        |id| model.role(id) == Role::Object && other.named.own(version.name(id)).is_none();
    if relating(model, relationship).any(is_unpaired) {
        return false;
    }
    let class = model.class(relationship).hash;
    related(model, relationship).filter(|member| !explained[*member]).any(|member| {
        let partner = other.named.own(version.name(member));
        let mut users = partner.into_iter().flat_map(|id| other.references().to(id));
        !users.any(|user| other.model().class(user.other).hash == class)
    })
}

/// Returns whether the name or description of a relationship changed, where elements do not compare
/// them and they are no bookkeeping either.
fn has_unseen_text(models: [&Model; 2], ids: [EntityId; 2]) -> bool {
    const BOOKKEEPING: [&str; 3] =
        ["IFCRELCONTAINEDINSPATIALSTRUCTURE", "IFCRELDEFINESBYTYPE", "IFCRELASSOCIATESMATERIAL"];
    let class = &*models[1].class(ids[1]).keyword;
    let texts = |side: usize| [2, 3].map(|at| models[side].value(ids[side], at).as_text());
    kind_and_path(class).is_some() && !BOOKKEEPING.contains(&class) && texts(0) != texts(1)
}

/// Returns whether one of a layer's `items` is on other layers in `other`, and belongs to no listed
/// element.
fn changed_layer(
    version: &Version,
    other: &Version,
    items: Value,
    explained: &PerEntity<bool>,
) -> bool {
    let unexplained: FxHashSet<_> = items.references().filter(|id| !explained[*id]).collect();
    unexplained.into_iter().any(|id| {
        let partner = other.named.own(version.name(id));
        partner.is_some_and(|partner| version.layers(id) != other.layers(partner))
    })
}

/// Hashes a value, with each reference as the name of its target.
fn shallow_hash(version: &Version, value: Value) -> u64 {
    hash_value(value, &|id| hash::text(version.name(id)), &f64::to_bits)
}
