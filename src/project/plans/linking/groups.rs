//! Sorts a model's elements into groups of one class, type, storey and zone.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::model::entities::relations::{
    AGGREGATES, BOUNDS, CONTAINS, GROUPS, NESTS, Neighbours, REFERENCES, TYPES,
};
use crate::model::entities::{EntityId, Model};
use crate::project::plans::PlanSettings;
use crate::project::plans::words::{classes, folded, storey_key};

#[derive(Clone, Default, Eq, Hash, PartialEq)]
pub struct Group<'a> {
    pub class: &'a str,
    pub type_object: Option<EntityId>,
    pub storeys: Vec<EntityId>,
    /// Spaces, zones, buildings, facility parts and other groups.
    pub zones: Vec<EntityId>,
}

/// The groups, and each built element with the number of its group.
pub fn of(model: &Model, with_zones: bool) -> (Vec<Group<'_>>, Vec<(EntityId, usize)>) {
    let relations = [CONTAINS, REFERENCES, AGGREGATES, NESTS, GROUPS, BOUNDS];
    let above: Neighbours = model.pairs(&relations[..4]).collect();
    // A wall that bounds a room of another storey is in that room's zone, but not on its storey.
    let around: Neighbours = model.pairs(&relations[..if with_zones { 6 } else { 0 }]).collect();
    let types: Neighbours = model.pairs(&[TYPES]).collect();
    let (mut groups, mut numbers, mut known) =
        (Vec::new(), FxHashMap::default(), FxHashMap::default());
    let mut place = |id: EntityId| {
        let (class, type_object) = (model.class(id).name(), types.of(id).first().copied());
        *known.entry((class, type_object, above.of(id), around.of(id))).or_insert_with(|| {
            let [mut storeys, mut zones] =
                [&above, &around].map(|up| up.closure(up.of(id).iter().copied()));
            storeys.retain(|id| model.is_a(*id, "IfcBuildingStorey"));
            zones.retain(|id| !model.is_a(*id, "IfcElement"));
            *numbers.entry(Group { class, type_object, storeys, zones }).or_insert_with_key(
                |group| {
                    groups.push(group.clone());
                    groups.len() - 1
                },
            )
        })
    };
    let members = model.built_elements().map(|id| (id, place(id))).collect();
    (groups, members)
}

/// The words that a register uses for one thing, by what they are compared as.
pub struct Words<'a> {
    by_key: FxHashMap<String, Vec<&'a str>>,
    key: fn(&str) -> String,
}

impl<'a> Words<'a> {
    pub fn new(
        words: &BTreeSet<&'a str>,
        settings: &PlanSettings,
        key: fn(&str) -> String,
    ) -> Self {
        let mut by_key = FxHashMap::<_, Vec<_>>::default();
        for word in words {
            settings
                .meanings(word)
                .into_iter()
                .for_each(|meaning| by_key.entry(key(meaning)).or_default().push(*word));
        }
        by_key.remove("");
        Self { by_key, key }
    }

    pub fn for_storeys(words: &BTreeSet<&'a str>, settings: &PlanSettings) -> Self {
        Self::new(words, settings, storey_key)
    }

    pub fn for_names(words: &BTreeSet<&'a str>, settings: &PlanSettings) -> Self {
        Self::new(words, settings, |name| name.trim().to_lowercase())
    }

    pub fn naming(&self, name: &str) -> impl Iterator<Item = &'a str> + use<'_, 'a> {
        self.by_key.get(&(self.key)(name)).into_iter().flatten().copied()
    }

    /// By the entity's name, long name or GlobalId, or by a code that its name starts with.
    pub fn of(&self, model: &Model, id: EntityId) -> Vec<&'a str> {
        let name = model.label(id);
        let is_code = |word: &&str| folded(word).len() <= 3 && !word.ends_with('.');
        let code = name.and_then(|name| name.split(' ').next()).filter(is_code);
        let names = [name, code, model.get(id, "LongName").as_text(), model.global_id(id)];
        names.into_iter().flatten().flat_map(|name| self.naming(name)).collect()
    }
}

/// The words that name a group's class or one above it.
pub fn class_words<'a>(
    model: &Model,
    class: &str,
    words: &BTreeSet<&'a str>,
    settings: &PlanSettings,
) -> Vec<&'a str> {
    let schema = model.schema();
    let is_above = |meant: String| {
        schema
            .find(class)
            .zip(schema.find(&meant))
            .is_some_and(|(own, meant)| schema.is_subtype(own, meant))
    };
    let fits = |word: &&str| settings.meanings(word).into_iter().flat_map(classes).any(is_above);
    words.iter().copied().filter(fits).collect()
}
