//! The relationships between a model's objects, as pairs.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{EntityId, Model, Role};

/// A class of relationship, its `Relating…` attribute (the upper end, such as a storey) and its
/// `Related…` attribute (the lower end, such as the storey's elements).
pub type Relation = (&'static str, &'static str, &'static str);

pub const CONTAINS: Relation =
    ("IfcRelContainedInSpatialStructure", "RelatingStructure", "RelatedElements");
pub const REFERENCES: Relation =
    ("IfcRelReferencedInSpatialStructure", "RelatingStructure", "RelatedElements");
pub const AGGREGATES: Relation = ("IfcRelAggregates", "RelatingObject", "RelatedObjects");
pub const NESTS: Relation = ("IfcRelNests", "RelatingObject", "RelatedObjects");
pub const VOIDS: Relation =
    ("IfcRelVoidsElement", "RelatingBuildingElement", "RelatedOpeningElement");
pub const PROJECTS: Relation =
    ("IfcRelProjectsElement", "RelatingElement", "RelatedFeatureElement");
pub const TYPES: Relation = ("IfcRelDefinesByType", "RelatingType", "RelatedObjects");
pub const GROUPS: Relation = ("IfcRelAssignsToGroup", "RelatingGroup", "RelatedObjects");
pub const BOUNDS: Relation = ("IfcRelSpaceBoundary", "RelatingSpace", "RelatedBuildingElement");

/// For each entity, the entities that some relationships lead to from it.
#[derive(Default)]
pub struct Neighbours(FxHashMap<EntityId, Vec<EntityId>>);

impl Neighbours {
    pub fn of(&self, id: EntityId) -> &[EntityId] {
        self.0.get(&id).map_or(&[], Vec::as_slice)
    }

    /// The given entities and all that they lead to, the nearest first.
    pub fn closure(&self, start: impl IntoIterator<Item = EntityId>) -> Vec<EntityId> {
        let mut seen = FxHashSet::default();
        let mut found: Vec<_> = start.into_iter().filter(|id| seen.insert(*id)).collect();
        let mut next = 0;
        while let Some(id) = found.get(next) {
            found.extend(self.of(*id).iter().filter(|id| seen.insert(**id)));
            next += 1;
        }
        found
    }
}

impl FromIterator<(EntityId, EntityId)> for Neighbours {
    fn from_iter<I: IntoIterator<Item = (EntityId, EntityId)>>(pairs: I) -> Self {
        let mut all = Self::default();
        for (from, to) in pairs {
            all.0.entry(from).or_default().push(to);
        }
        all
    }
}

impl Model {
    /// The entities of a class and its subtypes.
    pub(crate) fn instances(&self, class: &str) -> impl Iterator<Item = EntityId> + use<'_> {
        let wanted = self.schema.find(class);
        let fits = |symbol: &super::Symbol| {
            symbol
                .declaration
                .zip(wanted)
                .is_some_and(|(own, class)| self.schema.is_subtype(own, class))
        };
        let fitting: Vec<_> = self.symbols().iter().map(fits).collect();
        self.ids().filter(move |id| fitting[self.record(*id).class.index()])
    }

    /// The objects and types that have a GlobalId, with it.
    pub(crate) fn objects(&self) -> impl Iterator<Item = (&str, EntityId)> {
        let objects = self.ids().filter(|id| self.role(*id) == Role::Object);
        objects.filter_map(|id| Some((self.global_id(id)?, id)))
    }

    /// The lower and the upper end of each such relationship.
    pub(crate) fn pairs(
        &self,
        relations: &[Relation],
    ) -> impl Iterator<Item = (EntityId, EntityId)> {
        relations.iter().flat_map(move |(class, upper, lower)| {
            self.instances(class).flat_map(move |id| {
                let upper = self.get(id, upper).as_entity();
                self.get(id, lower).references().filter_map(move |lower| Some((lower, upper?)))
            })
        })
    }

    /// The physical elements: all but openings and virtual elements.
    pub(crate) fn built_elements(&self) -> impl Iterator<Item = EntityId> {
        let others = ["IfcFeatureElementSubtraction", "IfcVirtualElement"];
        let others: FxHashSet<_> = others.iter().flat_map(|class| self.instances(class)).collect();
        self.instances("IfcElement").filter(move |id| !others.contains(id))
    }
}
