//! Compares what relationships give an element: properties, type, material, container and more.

use std::collections::BTreeMap;

use serde_json::{Value as Json, json};

use super::{ChangeKind, ElementChange, Walk};
use crate::history::model_diff::compare::{Differences, Version};
use crate::history::model_diff::shown::title;
use crate::history::model_diff::tolerance::Measure;
use crate::model::entities::{EntityId, Role, Value};

/// For each kind and path, the entities that an element has there.
type Facts = BTreeMap<(ChangeKind, String), [Vec<EntityId>; 2]>;

impl Walk<'_> {
    pub(super) fn relations(&mut self, old: EntityId, new: EntityId, element: &mut ElementChange) {
        let (before, after) = (self.comparer.old, self.comparer.new);
        let mut facts = Facts::new();
        collect(before, after, old, 0, &mut facts);
        collect(after, before, new, 1, &mut facts);
        for ((kind, path), mut sides) in facts {
            sides.iter_mut().for_each(|ids| {
                ids.sort_unstable();
                ids.dedup();
            });
            let found = match (kind, &sides[0][..], &sides[1][..]) {
                (ChangeKind::Attribute, ..) => self.other_relationships(&sides),
                (ChangeKind::Property | ChangeKind::Quantity, [old], [new]) => {
                    Differences::clone(&self.comparer.entities(*old, *new))
                }
                (ChangeKind::Property | ChangeKind::Quantity, ..) => self.property_sets(&sides),
                (_, [old], [new]) => self.replaced(*old, *new),
                _ => self.as_sets(&sides),
            };
            element.add(kind, &path, &found);
        }
    }

    fn as_sets(&mut self, sides: &[Vec<EntityId>; 2]) -> Differences {
        let [old, new] =
            sides.each_ref().map(|ids| ids.iter().copied().map(Value::Reference).collect());
        self.comparer.sets(old, new, Measure::Other)
    }

    /// Another material or document is one change, and not one for each of its attributes.
    fn replaced(&mut self, old: EntityId, new: EntityId) -> Differences {
        let found = self.comparer.entities(old, new);
        let titles = (title(self.comparer.old.model(), old), title(self.comparer.new.model(), new));
        match found.total > 0 && titles.0 != titles.1 {
            true => Differences::one(json!(titles.0), json!(titles.1)),
            false => Differences::clone(&found),
        }
    }

    /// A new or removed set is shown by its properties. Sets of one name count as one.
    fn property_sets(&mut self, sides: &[Vec<EntityId>; 2]) -> Differences {
        let [old, new] =
            [(self.comparer.old, &sides[0]), (self.comparer.new, &sides[1])].map(|(of, sets)| {
                let contents = |id: &EntityId| {
                    let members = ["HasProperties", "Quantities"]
                        .into_iter()
                        .find_map(|name| of.model().get(*id, name).members());
                    let members: Vec<_> =
                        members.into_iter().flatten().filter_map(Value::as_entity).collect();
                    if members.is_empty() { vec![*id] } else { members }
                };
                sets.iter().flat_map(contents).collect()
            });
        self.as_sets(&[old, new])
    }

    /// Relationships with the same ends are compared, and the others are listed by their ends.
    fn other_relationships(&mut self, sides: &[Vec<EntityId>; 2]) -> Differences {
        let (before, after) = (self.comparer.old, self.comparer.new);
        let mut by_end = BTreeMap::<Vec<&str>, [Vec<EntityId>; 2]>::new();
        for (side, of) in [before, after].into_iter().enumerate() {
            for &id in &sides[side] {
                let ends = relating(of, id).filter(|end| of.model().role(*end) == Role::Object);
                by_end.entry(ends.map(|end| of.name(end)).collect()).or_default()[side].push(id);
            }
        }
        let mut found = Differences::default();
        for [mut old, mut new] in by_end.into_values() {
            for (ids, of) in [(&mut old, before), (&mut new, after)] {
                ids.sort_by_key(|id| {
                    (of.profile.forms[*id], of.profile.weights[*id], of.name(*id))
                });
            }
            let end = |of: &Version, id: Option<&EntityId>| match id {
                Some(id) => json!(title(of.model(), relating(of, *id).next().unwrap_or(*id))),
                None => Json::Null,
            };
            for at in 0..old.len().max(new.len()) {
                let (Some(&a), Some(&b)) = (old.get(at), new.get(at)) else {
                    found.nest(
                        &Differences::one(end(before, old.get(at)), end(after, new.get(at))),
                        String::new,
                    );
                    continue;
                };
                // The other members are other elements' business.
                for position in 2..after.model().values(b).len() {
                    let name = after.model().attribute_name(b, position);
                    let values =
                        (before.model().value(a, position), after.model().value(b, position));
                    let is_link = values
                        .1
                        .as_entity()
                        .is_some_and(|id| after.model().role(id) == Role::Relationship);
                    if !is_link
                        && (!name.starts_with("Related") || values.1.references().next().is_none())
                    {
                        let differences =
                            self.comparer.attribute((a, values.0), (b, values.1), position);
                        found.nest(&differences, || format!(".{name}"));
                    }
                }
            }
        }
        found
    }
}

/// The entities at the `Relating…` end of a relationship.
fn relating<'a>(of: &'a Version, id: EntityId) -> impl Iterator<Item = EntityId> + 'a {
    let model = of.model();
    let positions = (4..model.values(id).len())
        .filter(move |at| model.attribute_name(id, *at).starts_with("Relating"));
    positions.flat_map(move |position| model.value(id, position).references())
}

fn collect(of: &Version, other: &Version, element: EntityId, side: usize, facts: &mut Facts) {
    let model = of.model();
    let mut add =
        |kind, path: &str, id| facts.entry((kind, path.to_owned())).or_default()[side].push(id);
    let mut property_sets: Vec<_> = model.get(element, "HasPropertySets").references().collect();
    for link in of.profile.structure.links.to(element) {
        let (id, position) = (link.other, usize::from(link.attribute));
        if model.role(id) != Role::Relationship {
            continue;
        }
        let attribute = model.attribute_name(id, position);
        let (kind, path) = match &*model.class(id).keyword {
            "IFCRELDEFINESBYPROPERTIES" if attribute == "RelatedObjects" => {
                property_sets.extend(relating(of, id));
                continue;
            }
            // A boundary without an element at its other side can only be the space's.
            _ if attribute == "RelatingSpace"
                && model.get(id, "RelatedBuildingElement").as_entity().is_none() =>
            {
                (ChangeKind::Attribute, "")
            }
            _ if attribute.starts_with("Relating") => continue,
            "IFCRELDEFINESBYTYPE" => (ChangeKind::Type, "Type"),
            "IFCRELASSOCIATESMATERIAL" => (ChangeKind::Material, "Material"),
            "IFCRELASSOCIATESCLASSIFICATION" => (ChangeKind::Classification, "Classification"),
            "IFCRELASSOCIATESDOCUMENT" => (ChangeKind::Document, "Document"),
            "IFCRELCONTAINEDINSPATIALSTRUCTURE" | "IFCRELAGGREGATES" | "IFCRELNESTS" => {
                (ChangeKind::Container, "Container")
            }
            _ => (ChangeKind::Attribute, ""),
        };
        if kind != ChangeKind::Attribute {
            relating(of, id).for_each(|target| add(kind, path, target));
            continue;
        }
        // A connection to an element that was added or removed goes without saying.
        let single_ends = model
            .values(id)
            .filter_map(Value::as_entity)
            .filter(|end| model.role(*end) == Role::Object);
        let is_assignment = model.is_a(id, "IFCRELASSIGNS");
        if is_assignment || { single_ends }.all(|end| other.named.own(of.name(end)).is_some()) {
            add(kind, &inverse_name(of, element, id, position), id);
        }
    }
    for set in property_sets {
        let kind = if model.is_a(set, "IFCELEMENTQUANTITY") {
            ChangeKind::Quantity
        } else {
            ChangeKind::Property
        };
        // A predefined set is known by its class. Revit names it after some one of its users.
        let is_named = kind == ChangeKind::Quantity || model.is_a(set, "IFCPROPERTYSET");
        add(
            kind,
            model
                .label(set)
                .filter(|name| is_named && !name.is_empty())
                .unwrap_or(model.class(set).name()),
            set,
        );
    }
}

/// What the element calls the relationship, or else the relationship's class.
fn inverse_name(
    of: &Version,
    element: EntityId,
    relationship: EntityId,
    position: usize,
) -> String {
    let (model, schema) = (of.model(), of.model().schema());
    let name = || {
        let attribute =
            schema.slots(model.class(relationship).declaration?).get(position)?.attribute;
        schema
            .inverses(model.class(element).declaration?)
            .find(|inverse| inverse.attribute == attribute)
    };
    name().map_or(model.class(relationship).name(), |inverse| &inverse.name).to_owned()
}
