//! Sorts a model's elements into groups that agree in class, type, storeys and zones.
//!
//! A model has far fewer groups than elements, so the linking queries join plans to groups.

use rustc_hash::FxHashMap;

use crate::model::entities::relations::{
    AGGREGATES, BOUNDS, CONTAINS, GROUPS, NESTS, Neighbours, REFERENCES, TYPES,
};
use crate::model::entities::{EntityId, Model};

/// What the elements of one group have in common.
#[derive(Clone, Default, Eq, Hash, PartialEq)]
pub struct Group<'a> {
    pub class: &'a str,
    pub type_object: Option<EntityId>,
    pub storeys: Vec<EntityId>,
    /// Spaces, zones, buildings, facility parts and other groups.
    pub zones: Vec<EntityId>,
}

/// A model's built elements, in groups.
pub struct Grouping<'a> {
    pub groups: Vec<Group<'a>>,
    /// Each element, with the place of its group in `groups`.
    pub members: Vec<(EntityId, usize)>,
}

/// Groups the built elements of a model. Without `with_zones`, zones are not looked for.
pub fn group_elements(model: &Model, with_zones: bool) -> Grouping<'_> {
    // A wall that bounds a room of another storey is in that room's zone, but not on its storey.
    let storey_relations = [CONTAINS, REFERENCES, AGGREGATES, NESTS];
    let zone_relations = [CONTAINS, REFERENCES, AGGREGATES, NESTS, GROUPS, BOUNDS];
    let storey_parents: Neighbours = model.pairs(&storey_relations).collect();
    let zone_parents: Neighbours =
        model.pairs(if with_zones { &zone_relations } else { &[] }).collect();
    let types: Neighbours = model.pairs(&[TYPES]).collect();

    let mut groups = Vec::new();
    let mut numbers_by_group = FxHashMap::default();
    // Elements with the same direct parents have the same ancestors, which are then found once.
    let mut numbers_by_parents = FxHashMap::default();
    let mut members = Vec::new();
    for id in model.built_elements() {
        let class = model.class(id).name();
        let type_object = types.of(id).first().copied();
        let parents = (class, type_object, storey_parents.of(id), zone_parents.of(id));
        let number = *numbers_by_parents.entry(parents).or_insert_with(|| {
            let ancestors = |parents: &Neighbours| parents.closure(parents.of(id).iter().copied());
            let mut storeys = ancestors(&storey_parents);
            storeys.retain(|id| model.is_a(*id, "IfcBuildingStorey"));
            let mut zones = ancestors(&zone_parents);
            zones.retain(|id| !model.is_a(*id, "IfcElement"));
            let group = Group { class, type_object, storeys, zones };
            *numbers_by_group.entry(group).or_insert_with_key(|group| {
                groups.push(group.clone());
                groups.len() - 1
            })
        });
        members.push((id, number));
    }
    Grouping { groups, members }
}
