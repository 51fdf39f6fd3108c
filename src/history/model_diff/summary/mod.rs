//! Summarises a delta for people: which elements were added, removed and modified, and how.
//!
//! [`summarise`] gives only that. A [`ModelSummary`] adds what follows from it, such as splits, and
//! what changed outside the elements.

mod affected;
mod changes;
mod costs;
mod definitions;
mod order;
mod ownership;
mod placement;
mod reach;
mod relations;
mod remainder;
mod renames;
mod splits;

#[cfg(test)]
mod tests;

use serde_json::json;

pub use self::affected::{Cause, DependentElement};
pub use self::changes::{
    ChangeKind, ElementChange, ElementChanges, ItemStatus, Rename, ValueChange,
};
use self::changes::{elements, sorted};
use self::definitions::Definitions;
use self::placement::Poses;
pub use self::remainder::ClassChange;
pub use self::splits::Partition;
use super::compare::{Comparer, Differences, Version, attaches_to};
use super::tolerance::Tolerance;
use super::{Delta, EntityCounts};
use crate::model::entities::{EntityId, Model, PerEntity, Role, Value};
use crate::model::identity::NamedModel;

/// All that a summary says about one model. Its elements have their names in place of IRIs.
#[derive(Default)]
pub struct ModelSummary {
    pub elements: ElementChanges,
    pub splits: Vec<Partition>,
    pub joins: Vec<Partition>,
    pub affected: Vec<DependentElement>,
    pub definitions: ElementChanges,
    pub other: Vec<ClassChange>,
}

impl ModelSummary {
    /// Compares two matched versions. The arguments are those of [`summarise`].
    pub fn between(
        old: &NamedModel,
        new: &NamedModel,
        delta: &Delta,
        tolerance: Option<f64>,
    ) -> Self {
        if delta.counts() == EntityCounts::default() {
            return Self::default();
        }
        let (before, after) = rayon::join(|| Version::new(old), || Version::new(new));
        let mut summariser = Summariser::new(&before, &after, delta, tolerance);
        let mut elements = summariser.compare_elements();
        costs::add_amounts(new, ItemStatus::Added, &mut elements.added);
        costs::add_amounts(old, ItemStatus::Removed, &mut elements.removed);
        let all_definitions = [&before, &after].map(Definitions::of);
        let definitions = summariser.compare_definitions(&all_definitions);
        let other = summariser.count_remainder(delta, &all_definitions, [&elements, &definitions]);
        let [splits, joins] = splits::splits_and_joins([old, new], &elements);
        let affected = affected::affected([old, new], &elements);
        Self { elements, splits, joins, affected, definitions, other }
    }

    /// Lists the elements of a model that was added or removed as a whole.
    pub fn of_whole(named: &NamedModel, status: ItemStatus) -> Self {
        let mut all = ElementChange::all(named);
        costs::add_amounts(named, status, &mut all);
        let mut summary = Self::default();
        if status == ItemStatus::Added {
            summary.elements.added = all;
        } else {
            summary.elements.removed = all;
        }
        summary
    }
}

/// Compares the elements of two matched versions. `delta` must be the delta between the two.
/// Without a `tolerance`, the precision that the models state is used.
pub fn summarise(
    old: &NamedModel,
    new: &NamedModel,
    delta: &Delta,
    tolerance: Option<f64>,
) -> ElementChanges {
    if delta.counts() == EntityCounts::default() {
        return ElementChanges::default();
    }
    let (before, after) = rayon::join(|| Version::new(old), || Version::new(new));
    Summariser::new(&before, &after, delta, tolerance).compare_elements()
}

/// Marks the entities of the new version that may differ from their old selves. Those are the ones
/// with a record of the delta in them, below them or attached to them.
fn touched(new: &Version, delta: &Delta) -> PerEntity<bool> {
    let mut todo = Vec::new();
    for part in [&delta.before, &delta.after] {
        let in_new_version = |id| new.named.own(part.names.get(id));
        for id in part.model.own_ids() {
            let affected = [id].into_iter().chain(attaches_to(&part.model, id));
            todo.extend(affected.filter_map(in_new_version));
            if part.model.class(id).keyword.starts_with("IFCPRESENTATIONLAYER") {
                todo.extend(part.model.references(id).filter_map(in_new_version));
            }
        }
    }
    let model = new.model();
    let mut touched = PerEntity::new(model, false);
    while let Some(id) = todo.pop() {
        let was_touched = std::mem::replace(&mut touched[id], true);
        // A reference to an object is compared by name, so the object's changes spread no further.
        if was_touched || model.role(id) == Role::Object {
            continue;
        }
        for user in new.references().to(id) {
            let is_owner_history =
                model.class(user.other).owner_history == Some(user.attribute.into());
            if !is_owner_history {
                todo.push(user.other);
            }
        }
        if let Some(resource) = attaches_to(model, id) {
            todo.push(resource);
        }
    }
    touched
}

/// Compares the elements of two versions, one at a time.
struct Summariser<'a> {
    comparer: Comparer<'a>,
    /// The poses of the old and of the new version.
    poses: [Poses<'a>; 2],
}

impl<'a> Summariser<'a> {
    fn new(old: &'a Version, new: &'a Version, delta: &Delta, tolerance: Option<f64>) -> Self {
        let models = [old.model(), new.model()];
        let tolerance = tolerance.map_or_else(|| Tolerance::of_models(&models), Tolerance::Given);
        Self {
            comparer: Comparer::new(old, new, tolerance, Some(touched(new, delta))),
            poses: models.map(Poses::new),
        }
    }

    fn compare_elements(&mut self) -> ElementChanges {
        let old = self.comparer.old.named;
        let new = self.comparer.new.named;
        let mut changes = ElementChanges::default();
        for id in elements(&new.model) {
            match old.own(new.names.get(id)) {
                Some(partner) => {
                    let element = self.compare_element(partner, id);
                    if !element.changes.is_empty() {
                        changes.modified.push(element);
                    }
                }
                None => changes.added.push(ElementChange::of(new, id)),
            }
        }
        let removed = elements(&old.model).filter(|id| new.own(old.names.get(*id)).is_none());
        ElementChanges {
            added: sorted(changes.added),
            removed: sorted(removed.map(|id| ElementChange::of(old, id)).collect()),
            modified: sorted(changes.modified),
        }
    }

    /// Returns an element with all its changes, sorted by kind.
    fn compare_element(&mut self, old: EntityId, new: EntityId) -> ElementChange {
        let mut element = ElementChange::of(self.comparer.new.named, new);
        self.add_class_change(old, new, &mut element);
        self.add_attribute_changes(old, new, &mut element);
        let groups = self.add_relationship_changes(old, new, &mut element);
        self.add_renames(&groups, &mut element);
        self.add_order_changes(old, new, &mut element);
        element.changes.sort_by_key(|change| change.kind);
        element
    }

    fn add_class_change(&self, old: EntityId, new: EntityId, element: &mut ElementChange) {
        let old_class = self.comparer.old.model().class(old).name();
        let new_class = self.comparer.new.model().class(new).name();
        if old_class != new_class {
            let found = Differences::one(json!(old_class), json!(new_class));
            element.add(ChangeKind::Class, "Class", &found);
        }
    }

    /// Adds the changes in an element's attributes. They are paired by name, since another class
    /// or schema may have them at other positions.
    fn add_attribute_changes(&mut self, old: EntityId, new: EntityId, element: &mut ElementChange) {
        let before = self.comparer.old.model();
        let after = self.comparer.new.model();
        let old_names = attribute_names(before, old);
        let new_names = attribute_names(after, new);
        let dropped_names = old_names.iter().filter(|name| !new_names.contains(name));
        for name in new_names.iter().chain(dropped_names) {
            let old_position = old_names.iter().position(|other| other == name);
            let new_position = new_names.iter().position(|other| other == name);
            let values = [
                old_position.map_or(Value::Unset, |position| before.value(old, position)),
                new_position.map_or(Value::Unset, |position| after.value(new, position)),
            ];
            let (kind, path) = match name.as_str() {
                "OwnerHistory" => continue,
                // A type's property sets are compared along with those from relationships.
                "HasPropertySets" => continue,
                "ObjectPlacement" => {
                    if self.add_placement_changes(values, element) {
                        continue;
                    }
                    (ChangeKind::Placement, name.as_str())
                }
                "Representation" | "RepresentationMaps" => (ChangeKind::Geometry, name.as_str()),
                "Children" | "Attributes" => (ChangeKind::Attribute, ""),
                _ => (ChangeKind::Attribute, name.as_str()),
            };
            // No attribute has this position, so the comparer finds no declaration for it.
            let position = new_position.unwrap_or(usize::MAX);
            element.add(kind, path, &self.comparer.compare_attribute(values, new, position));
        }
    }
}

fn attribute_names(model: &Model, id: EntityId) -> Vec<String> {
    (0..model.values(id).len()).map(|position| model.attribute_name(id, position)).collect()
}
