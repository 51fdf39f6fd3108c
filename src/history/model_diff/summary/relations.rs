//! Compares what relationships give an element: properties, type, material, container and more.

use std::collections::BTreeMap;

use serde_json::{Value as Json, json};

use super::{ChangeKind, ElementChange, Summariser};
use crate::history::model_diff::compare::{Differences, Version};
use crate::history::model_diff::display::title;
use crate::history::model_diff::tolerance::Measure;
use crate::model::entities::{EntityId, Model, Role, Value};

/// Some entities of the old version, and some of the new version.
type OldAndNew = [Vec<EntityId>; 2];

/// What an element has through relationships, by the kind and the path of its changes.
pub(super) type Groups = BTreeMap<(ChangeKind, String), OldAndNew>;

/// Something that an element has through a relationship.
struct Related {
    kind: ChangeKind,
    /// The path under which its changes are reported.
    path: String,
    /// The property set, type, material and so on. For [`ChangeKind::Attribute`] it is the
    /// relationship itself.
    id: EntityId,
}

impl Summariser<'_> {
    /// Adds the changes in what an element has through relationships, and returns all of that.
    pub(super) fn add_relationship_changes(
        &mut self,
        old: EntityId,
        new: EntityId,
        element: &mut ElementChange,
    ) -> Groups {
        let before = self.comparer.old;
        let after = self.comparer.new;
        let mut groups = Groups::new();
        let both = [related_to(before, old, after), related_to(after, new, before)];
        for (side, related) in both.into_iter().enumerate() {
            for Related { kind, path, id } in related {
                groups.entry((kind, path)).or_default()[side].push(id);
            }
        }
        for ((kind, path), group) in &mut groups {
            for ids in group.iter_mut() {
                ids.sort_unstable();
                ids.dedup();
            }
            let [old, new] = &*group;
            let found = match (kind, &old[..], &new[..]) {
                (ChangeKind::Attribute, ..) => self.compare_relationships(group),
                (ChangeKind::Property | ChangeKind::Quantity, [old], [new]) => {
                    Differences::clone(&self.comparer.compare_entities(*old, *new))
                }
                (ChangeKind::Property | ChangeKind::Quantity, ..) => {
                    // A new or removed set is shown by its properties. Sets of one name count as
                    // one.
                    let old = properties_of(before.model(), old);
                    let new = properties_of(after.model(), new);
                    self.compare_as_sets(&old, &new)
                }
                (_, [old], [new]) => self.compare_single(*old, *new),
                _ => self.compare_as_sets(old, new),
            };
            element.add(*kind, path, &found);
        }
        groups
    }

    pub(super) fn compare_as_sets(&mut self, old: &[EntityId], new: &[EntityId]) -> Differences {
        let [old, new] = [old, new].map(|ids| ids.iter().copied().map(Value::Reference).collect());
        self.comparer.compare_sets(old, new, Measure::Other)
    }

    /// Compares an element's only material, document or the like. If it has been replaced by one
    /// with another title, that is one change, and not one for each attribute.
    fn compare_single(&mut self, old: EntityId, new: EntityId) -> Differences {
        let found = self.comparer.compare_entities(old, new);
        let old_title = title(self.comparer.old.model(), old);
        let new_title = title(self.comparer.new.model(), new);
        if found.total > 0 && old_title != new_title {
            Differences::one(json!(old_title), json!(new_title))
        } else {
            Differences::clone(&found)
        }
    }

    /// Compares relationships that have no kind of their own, such as connections. Those with the
    /// same relating objects are paired. The others are reported by their relating end.
    fn compare_relationships(&mut self, relationships: &OldAndNew) -> Differences {
        let before = self.comparer.old;
        let after = self.comparer.new;
        let mut by_relating = BTreeMap::<Vec<&str>, OldAndNew>::new();
        for (side, version) in [before, after].into_iter().enumerate() {
            let model = version.model();
            for &id in &relationships[side] {
                let objects = relating(model, id).filter(|end| model.role(*end) == Role::Object);
                let names = objects.map(|end| version.name(end)).collect();
                by_relating.entry(names).or_default()[side].push(id);
            }
        }
        let relating_title = |model: &Model, id: Option<&EntityId>| match id {
            Some(&id) => json!(title(model, relating(model, id).next().unwrap_or(id))),
            None => Json::Null,
        };
        let mut found = Differences::default();
        for [mut old, mut new] in by_relating.into_values() {
            for (ids, version) in [(&mut old, before), (&mut new, after)] {
                let fingerprints = &version.fingerprints;
                ids.sort_by_key(|&id| {
                    (fingerprints.skeletons[id], fingerprints.real_sums[id], version.name(id))
                });
            }
            for at in 0..old.len().max(new.len()) {
                match (old.get(at), new.get(at)) {
                    (Some(&old), Some(&new)) => {
                        self.add_relationship_attributes(old, new, &mut found)
                    }
                    (old, new) => {
                        let old = relating_title(before.model(), old);
                        let new = relating_title(after.model(), new);
                        found.add_part(&Differences::one(old, new), String::new);
                    }
                }
            }
        }
        found
    }

    /// Adds the differences in the attributes of one relationship.
    fn add_relationship_attributes(
        &mut self,
        old: EntityId,
        new: EntityId,
        found: &mut Differences,
    ) {
        let before = self.comparer.old.model();
        let after = self.comparer.new.model();
        // The first two attributes are the GlobalId and the owner history.
        for position in 2..after.values(new).len() {
            let name = after.attribute_name(new, position);
            let old_value = before.value(old, position);
            let new_value = after.value(new, position);
            let is_relationship =
                new_value.as_entity().is_some_and(|id| after.role(id) == Role::Relationship);
            // A change among the other members is reported for those elements.
            let holds_members =
                name.starts_with("Related") && new_value.references().next().is_some();
            if !is_relationship && !holds_members {
                let part = self.comparer.compare_attribute([old_value, new_value], new, position);
                found.add_part(&part, || format!(".{name}"));
            }
        }
    }
}

/// Returns the properties or quantities of some sets. A set that has neither stands for itself.
pub(super) fn properties_of(model: &Model, sets: &[EntityId]) -> Vec<EntityId> {
    let properties = |&set: &EntityId| {
        let members = ["HasProperties", "Quantities"]
            .into_iter()
            .find_map(|name| model.get(set, name).members());
        let members: Vec<_> = members.into_iter().flatten().filter_map(Value::as_entity).collect();
        if members.is_empty() { vec![set] } else { members }
    };
    sets.iter().flat_map(properties).collect()
}

/// Returns the entities at the `Relating…` end of a relationship.
pub(super) fn relating(model: &Model, id: EntityId) -> impl Iterator<Item = EntityId> {
    // The first four attributes are those of `IfcRoot`.
    let positions = (4..model.values(id).len())
        .filter(move |at| model.attribute_name(id, *at).starts_with("Relating"));
    positions.flat_map(move |position| model.value(id, position).references())
}

/// Returns all that an element of `version` has through relationships. `other` is the version that
/// it is compared with.
fn related_to(version: &Version, element: EntityId, other: &Version) -> Vec<Related> {
    let model = version.model();
    let mut related = Vec::new();
    let mut property_sets: Vec<_> = model.get(element, "HasPropertySets").references().collect();
    for user in version.references().to(element) {
        let relationship = user.other;
        if model.role(relationship) != Role::Relationship {
            continue;
        }
        let position = usize::from(user.attribute);
        let attribute = model.attribute_name(relationship, position);
        let class = &*model.class(relationship).keyword;
        if class == "IFCRELDEFINESBYPROPERTIES" && attribute == "RelatedObjects" {
            property_sets.extend(relating(model, relationship));
            continue;
        }
        // A relationship is reported for its related end. A space boundary may have no element
        // there, and is then reported for the space.
        let is_open_boundary = attribute == "RelatingSpace"
            && model.get(relationship, "RelatedBuildingElement").as_entity().is_none();
        if attribute.starts_with("Relating") && !is_open_boundary {
            continue;
        }
        if !is_open_boundary && let Some((kind, path)) = kind_and_path(class) {
            for id in relating(model, relationship) {
                related.push(Related { kind, path: path.to_owned(), id });
            }
            continue;
        }
        // A connection to an element that was added or removed goes without saying.
        let single_ends = model.values(relationship).filter_map(Value::as_entity);
        let mut objects = single_ends.filter(|end| model.role(*end) == Role::Object);
        let is_in_both = |end| other.named.own(version.name(end)).is_some();
        if model.is_a(relationship, "IFCRELASSIGNS") || objects.all(is_in_both) {
            let path = inverse_name(model, element, relationship, position);
            related.push(Related { kind: ChangeKind::Attribute, path, id: relationship });
        }
    }
    for set in property_sets {
        let is_quantities = model.is_a(set, "IFCELEMENTQUANTITY");
        let kind = if is_quantities { ChangeKind::Quantity } else { ChangeKind::Property };
        // A predefined set goes by its class, since Revit names it after any one of its users.
        let goes_by_name = is_quantities || model.is_a(set, "IFCPROPERTYSET");
        let name = model.label(set).filter(|name| goes_by_name && !name.is_empty());
        let path = name.unwrap_or(model.class(set).name()).to_owned();
        related.push(Related { kind, path, id: set });
    }
    related
}

/// Returns the kind and the path for a class of relationship that has a kind of its own.
pub(super) fn kind_and_path(class: &str) -> Option<(ChangeKind, &'static str)> {
    Some(match class {
        "IFCRELDEFINESBYTYPE" => (ChangeKind::Type, "Type"),
        "IFCRELASSOCIATESMATERIAL" => (ChangeKind::Material, "Material"),
        "IFCRELASSOCIATESCLASSIFICATION" => (ChangeKind::Classification, "Classification"),
        "IFCRELASSOCIATESDOCUMENT" => (ChangeKind::Document, "Document"),
        "IFCRELCONTAINEDINSPATIALSTRUCTURE" | "IFCRELAGGREGATES" | "IFCRELNESTS" => {
            (ChangeKind::Container, "Container")
        }
        _ => return None,
    })
}

/// Returns the name of the element's inverse attribute for a relationship that refers to it at
/// `position`. If there is none, returns the relationship's class.
pub(super) fn inverse_name(
    model: &Model,
    element: EntityId,
    relationship: EntityId,
    position: usize,
) -> String {
    let schema = model.schema();
    let inverse = || {
        let slots = schema.slots(model.class(relationship).declaration?);
        let attribute = slots.get(position)?.attribute;
        schema
            .inverses(model.class(element).declaration?)
            .find(|inverse| inverse.attribute == attribute)
    };
    inverse().map_or(model.class(relationship).name(), |inverse| &inverse.name).to_owned()
}
