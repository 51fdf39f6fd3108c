//! Summarises a delta for people: which elements were added, removed and modified, and how.

mod placement;
mod relations;

#[cfg(test)]
mod tests;

use serde::Serialize;
use serde_json::{Value as Json, json};

use self::placement::Poses;
use super::compare::{Comparer, Differences, Version, attaches_to};
use super::tolerance::Tolerance;
use super::{Delta, EntityCounts};
use crate::model::entities::{EntityId, Model, PerEntity, Role, Section, Value};
use crate::model::identity::NamedModel;

/// Which aspect of an element changed.
#[derive(Clone, Copy, Debug, Eq, Hash, Ord, PartialEq, PartialOrd, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ChangeKind {
    /// Its class.
    Class,
    /// One of its attributes, or a relationship that no other kind covers.
    Attribute,
    /// Its type object.
    Type,
    /// The storey, space or whole that it is in.
    Container,
    /// Where it is in the world.
    Placement,
    /// Its shape, with styles and layers.
    Geometry,
    /// Its material.
    Material,
    /// A property.
    Property,
    /// A quantity.
    Quantity,
    /// A classification reference.
    Classification,
    /// A document reference.
    Document,
}

/// One changed value of an element.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ValueChange {
    /// The aspect that it belongs to.
    pub kind: ChangeKind,
    /// The way from the element to the value, such as `Pset_WallCommon.FireRating`.
    pub path: String,
    /// The old value, or null if there was none.
    pub old: Json,
    /// The new value, or null if there is none.
    pub new: Json,
}

/// An element that was added, removed or modified.
#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct ElementChange {
    /// Its GlobalId, in the newest version that has the element.
    pub global_id: Option<String>,
    /// Its class, in the newest version that has the element.
    pub class: String,
    /// Its name, in the newest version that has the element.
    pub name: Option<String>,
    /// Its IRI, which stays the same when its GlobalId is renewed.
    pub iri: String,
    /// The repository's item that it belongs to.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub item: Option<String>,
    /// Empty unless it was modified.
    pub changes: Vec<ValueChange>,
    /// How many further values changed. At most 20 are listed for one shape or property set.
    pub more_changes: usize,
}

/// The elements that a change is about. Each list is sorted by class, name and IRI.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct ElementChanges {
    /// Only in the new version.
    pub added: Vec<ElementChange>,
    /// Only in the old version.
    pub removed: Vec<ElementChange>,
    /// In both, with a difference that is neither bookkeeping nor noise.
    pub modified: Vec<ElementChange>,
}

impl ElementChange {
    /// Describes an element, with no changes yet.
    pub(crate) fn of(named: &NamedModel, id: EntityId) -> Self {
        let model = &named.model;
        Self {
            global_id: model.global_id(id).map(str::to_owned),
            class: model.shown_class(id).to_owned(),
            name: model.label(id).map(str::to_owned),
            item: None,
            changes: Vec::new(),
            more_changes: 0,
            // The caller puts the graph's IRI in front.
            iri: named.names.get(id).to_owned(),
        }
    }

    /// Describes all the elements of a model, in sorted order.
    pub(crate) fn all(named: &NamedModel) -> Vec<Self> {
        sorted(elements(&named.model).map(|id| Self::of(named, id)).collect())
    }

    /// Adds differences as changes of one kind, with `path` in front of their paths.
    fn add(&mut self, kind: ChangeKind, path: &str, found: &Differences) {
        self.more_changes = self.more_changes.saturating_add(found.total - found.listed.len());
        self.changes.extend(found.listed.iter().map(|difference| ValueChange {
            kind,
            path: format!("{path}{}", difference.path).trim_start_matches('.').to_owned(),
            old: difference.old.clone(),
            new: difference.new.clone(),
        }));
    }
}

/// Returns the elements of a model. Those are its objects, and the entities with a GlobalId whose
/// class the schema lacks, unless that class is named like a relationship.
fn elements(model: &Model) -> impl Iterator<Item = EntityId> {
    let is_unknown = |id| model.role(id) == Role::Resource && model.global_id(id).is_some();
    let is_element = move |id: &EntityId| {
        model.role(*id) == Role::Object
            || (is_unknown(*id) && !model.class(*id).keyword.starts_with("IFCREL"))
    };
    model.section(Section::Data).filter(is_element)
}

fn sorted(mut elements: Vec<ElementChange>) -> Vec<ElementChange> {
    elements.sort_by(|a, b| (&a.class, &a.name, &a.iri).cmp(&(&b.class, &b.name, &b.iri)));
    elements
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
    let tolerance =
        tolerance.map_or_else(|| Tolerance::of_models(&[&old.model, &new.model]), Tolerance::Given);
    let mut summariser = Summariser {
        comparer: Comparer::new(&before, &after, tolerance, Some(touched(&after, delta))),
        poses: [Poses::new(&old.model), Poses::new(&new.model)],
    };
    let mut changes = ElementChanges::default();
    for id in elements(&new.model) {
        match old.own(new.names.get(id)) {
            Some(partner) => {
                let element = summariser.compare_element(partner, id);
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

impl Summariser<'_> {
    /// Returns an element with all its changes, sorted by kind.
    fn compare_element(&mut self, old: EntityId, new: EntityId) -> ElementChange {
        let mut element = ElementChange::of(self.comparer.new.named, new);
        let old_class = self.comparer.old.model().class(old).name();
        let new_class = self.comparer.new.model().class(new).name();
        if old_class != new_class {
            let found = Differences::one(json!(old_class), json!(new_class));
            element.add(ChangeKind::Class, "Class", &found);
        }
        self.add_attribute_changes(old, new, &mut element);
        self.add_relationship_changes(old, new, &mut element);
        element.changes.sort_by_key(|change| change.kind);
        element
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
