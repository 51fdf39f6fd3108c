//! What changed for each element, as a person would put it.

mod placement;
mod relations;

#[cfg(test)]
mod tests;

use serde::Serialize;
use serde_json::{Value as Json, json};

use self::placement::Poses;
use super::Delta;
use super::compare::{Comparer, Differences, Version, attaches_to};
use super::tolerance::Tolerance;
use crate::model::entities::{EntityId, Model, PerEntity, ReferenceEnd, Role, Section, Value};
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
    /// Null if there was none.
    pub old: Json,
    /// Null if there is none.
    pub new: Json,
}

/// An element that was added, removed or modified.
#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct ElementChange {
    /// The newest that it has.
    pub global_id: Option<String>,
    /// The newest that it has.
    pub class: String,
    /// The newest that it has.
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

/// The elements that a change is about, each list by class, name and GlobalId.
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

    /// All the elements of a model.
    pub(crate) fn all(named: &NamedModel) -> Vec<Self> {
        sorted(elements(&named.model).map(|id| Self::of(named, id)).collect())
    }

    fn add(&mut self, kind: ChangeKind, path: &str, found: &Differences) {
        self.more_changes = self.more_changes.saturating_add(found.total - found.first.len());
        self.changes.extend(found.first.iter().map(|difference| ValueChange {
            kind,
            path: format!("{path}{}", difference.path).trim_start_matches('.').to_owned(),
            old: difference.old.clone(),
            new: difference.new.clone(),
        }));
    }
}

/// What has a GlobalId and is no relationship or property set, even if the schema lacks its class.
fn elements(model: &Model) -> impl Iterator<Item = EntityId> {
    let is_unknown = |id| model.role(id) == Role::Resource && model.global_id(id).is_some();
    let is_element = move |id: &EntityId| {
        model.role(*id) == Role::Object
            || is_unknown(*id) && !model.class(*id).keyword.starts_with("IFCREL")
    };
    model.section(Section::Data).filter(is_element)
}

fn sorted(mut elements: Vec<ElementChange>) -> Vec<ElementChange> {
    elements.sort_by(|a, b| (&a.class, &a.name, &a.iri).cmp(&(&b.class, &b.name, &b.iri)));
    elements
}

/// Compares the elements of two versions that share their names. `delta` is between the two.
pub fn summarise(
    old: &NamedModel,
    new: &NamedModel,
    delta: &Delta,
    tolerance: Option<f64>,
) -> ElementChanges {
    if delta.counts() == super::EntityCounts::default() {
        return ElementChanges::default();
    }
    let (before, after) = rayon::join(|| Version::new(old), || Version::new(new));
    let tolerance =
        tolerance.map_or_else(|| Tolerance::of_models(&[&old.model, &new.model]), Tolerance::Given);
    let mut walk = Walk {
        comparer: Comparer::new(&before, &after, tolerance, Some(touched(&after, delta))),
        poses: [Poses::new(&old.model), Poses::new(&new.model)],
    };
    let mut changes = ElementChanges::default();
    for id in elements(&new.model) {
        match old.own(new.names.get(id)) {
            Some(partner) => changes
                .modified
                .extend(Some(walk.element(partner, id)).filter(|e| !e.changes.is_empty())),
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

/// The entities of the new version with a touched record in them, below them or attached to them.
fn touched(new: &Version, delta: &Delta) -> PerEntity<bool> {
    let (model, links) = (new.model(), &new.profile.structure.links);
    let mut todo = Vec::new();
    for part in [&delta.before, &delta.after] {
        let find = |id| new.named.own(part.names.get(id));
        for id in part.model.own_ids() {
            let is_layer = part.model.class(id).keyword.starts_with("IFCPRESENTATIONLAYER");
            let members = part.model.references(id).filter(|_| is_layer);
            todo.extend(
                [id].into_iter()
                    .chain(attaches_to(&part.model, id))
                    .chain(members)
                    .filter_map(find),
            );
        }
    }
    let mut touched = PerEntity::new(model, false);
    while let Some(id) = todo.pop() {
        if !std::mem::replace(&mut touched[id], true) && model.role(id) != Role::Object {
            let counts = |link: &&ReferenceEnd| {
                model.class(link.other).owner_history != Some(link.attribute.into())
            };
            todo.extend(
                links
                    .to(id)
                    .iter()
                    .filter(counts)
                    .map(|link| link.other)
                    .chain(attaches_to(model, id)),
            );
        }
    }
    touched
}

struct Walk<'a> {
    comparer: Comparer<'a>,
    poses: [Poses<'a>; 2],
}

impl Walk<'_> {
    fn element(&mut self, old: EntityId, new: EntityId) -> ElementChange {
        let (before, after) = (self.comparer.old.model(), self.comparer.new.model());
        let mut element = ElementChange::of(self.comparer.new.named, new);
        let [old_class, new_class] =
            [before.class(old), after.class(new)].map(|class| class.name());
        if old_class != new_class {
            element.add(
                ChangeKind::Class,
                "Class",
                &Differences::one(json!(old_class), json!(new_class)),
            );
        }
        // With another class or schema the attributes may be at other positions.
        let named = |model: &Model, id| {
            (0..model.values(id).len()).map(|at| model.attribute_name(id, at)).collect()
        };
        let [old_names, new_names]: [Vec<String>; 2] = [named(before, old), named(after, new)];
        for name in
            new_names.iter().chain(old_names.iter().filter(|name| !new_names.contains(name)))
        {
            let [from, to] =
                [&old_names, &new_names].map(|names| names.iter().position(|known| known == name));
            let values = [(before, old, from), (after, new, to)].map(|(model, id, position)| {
                position.map_or(Value::Unset, |position| model.value(id, position))
            });
            let (kind, path) = match name.as_str() {
                // A type's property sets are compared with those of its relationships.
                "OwnerHistory" | "HasPropertySets" => continue,
                "ObjectPlacement" if self.placement(values, &mut element) => continue,
                "ObjectPlacement" => (ChangeKind::Placement, name.as_str()),
                "Representation" | "RepresentationMaps" => (ChangeKind::Geometry, name.as_str()),
                "Children" | "Attributes" => (ChangeKind::Attribute, ""),
                _ => (ChangeKind::Attribute, name.as_str()),
            };
            let found = self.comparer.attribute(
                (old, values[0]),
                (new, values[1]),
                to.unwrap_or(usize::MAX),
            );
            element.add(kind, path, &found);
        }
        self.relations(old, new, &mut element);
        element.changes.sort_by_key(|change| change.kind);
        element
    }
}
