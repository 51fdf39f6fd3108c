//! The changes that matter to whoever depends on an element: its own, and those of its parts,
//! its openings, its type and its unit of length.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::{ChangeKind, Delta, ElementChange, ElementChanges, summarise};
use crate::model::entities::relations::{AGGREGATES, NESTS, Neighbours, PROJECTS, TYPES, VOIDS};
use crate::model::entities::{Model, Value};
use crate::model::identity::NamedModel;
use crate::support::error::Result;

/// What happened to an item or an element as a whole.
#[derive(Clone, Copy, Debug, Eq, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ItemStatus {
    /// Only the new state has it.
    Added,
    /// Only the old state has it.
    Removed,
    /// Both have it, and it differs.
    Modified,
}

impl ItemStatus {
    pub(crate) fn of(in_old: bool, in_new: bool) -> Self {
        match (in_old, in_new) {
            (false, _) => Self::Added,
            (_, false) => Self::Removed,
            _ => Self::Modified,
        }
    }
}

impl std::fmt::Display for ItemStatus {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(["added", "removed", "modified"][*self as usize])
    }
}

/// A change to an element that is more than bookkeeping.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Effect {
    /// Whether the element was added, removed or modified.
    pub status: ItemStatus,
    /// The element, with its changed values.
    #[serde(flatten)]
    pub element: ElementChange,
}

impl Effect {
    /// The kinds of its changed values, each once, by their words in JSON.
    pub(crate) fn aspects(&self) -> Vec<String> {
        let kinds: BTreeSet<_> = self.element.changes.iter().map(|change| change.kind).collect();
        let word = |kind| Some(serde_json::to_value(kind).ok()?.as_str()?.to_owned());
        kinds.into_iter().filter_map(word).collect()
    }
}

#[derive(Default)]
pub struct Effects {
    all: Vec<Effect>,
    /// By item and by an element's name there.
    reaching: FxHashMap<String, FxHashMap<String, Vec<usize>>>,
}

impl Effects {
    /// Between models by their items' names. `iri` gives an item's IRI.
    pub fn between(
        old: &BTreeMap<String, NamedModel>,
        new: &BTreeMap<String, NamedModel>,
        iri: impl Fn(&str) -> String,
    ) -> Result<Self> {
        let mut effects = Self::default();
        for item in old.keys().chain(new.keys().filter(|item| !old.contains_key(*item))) {
            let sides = [old.get(item), new.get(item)];
            let [removed, added] =
                sides.map(|side| move || side.map(ElementChange::all).unwrap_or_default());
            let changes = match sides {
                [Some(old), Some(new)] => summarise(old, new, &Delta::between(old, new)?, None),
                _ => ElementChanges { added: added(), removed: removed(), modified: Vec::new() },
            };
            effects.add(item, &iri(item), changes, sides);
        }
        Ok(effects)
    }

    fn add(
        &mut self,
        item: &str,
        iri: &str,
        changes: ElementChanges,
        sides: [Option<&NamedModel>; 2],
    ) {
        let units = sides.map(|side| side.map(|named| length_unit(&named.model)));
        let is_rescaled = matches!(&units, [Some(old), Some(new)] if old != new);
        let dependants: Vec<_> = sides
            .into_iter()
            .flatten()
            .map(|named| (named, dependants(named, is_rescaled)))
            .collect();
        let lists = [
            (ItemStatus::Removed, changes.removed),
            (ItemStatus::Modified, changes.modified),
            (ItemStatus::Added, changes.added),
        ];
        for (status, mut element) in lists
            .into_iter()
            .flat_map(|(status, all)| all.into_iter().map(move |one| (status, one)))
        {
            element
                .changes
                .retain(|change| change.kind != ChangeKind::Document && change.path != "GlobalId");
            if status == ItemStatus::Modified && element.changes.is_empty() {
                continue;
            }
            let reaching = self.reaching.entry(item.to_owned()).or_default();
            for (named, dependants) in &dependants {
                // An element that gets another type has that as a change of its own.
                let spreads = |id: &_| {
                    status == ItemStatus::Modified || !named.model.is_a(*id, "IfcTypeObject")
                };
                for id in dependants.closure(named.own(&element.iri).filter(spreads)) {
                    let own = reaching.entry(named.names.get(id).to_owned()).or_default();
                    own.extend((own.last() != Some(&self.all.len())).then_some(self.all.len()));
                }
            }
            let iri = format!("{iri}/{}", element.iri);
            self.all.push(Effect {
                status,
                element: ElementChange { item: Some(item.to_owned()), iri, ..element },
            });
        }
    }

    pub fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    pub fn get(&self, number: usize) -> &Effect {
        &self.all[number]
    }

    /// The item and the name of each element that any effect reaches, with their numbers.
    pub fn reached(&self) -> impl Iterator<Item = (&str, &str, &[usize])> {
        self.reaching.iter().flat_map(|(item, all)| {
            all.iter().map(move |(name, numbers)| (&**item, &**name, &**numbers))
        })
    }

    /// The numbers of the effects on one element.
    pub fn on(&self, item: &str, name: &str) -> &[usize] {
        self.reaching.get(item).and_then(|all| all.get(name)).map_or(&[], Vec::as_slice)
    }
}

fn dependants(NamedModel { model, .. }: &NamedModel, is_rescaled: bool) -> Neighbours {
    let wholes = model
        .pairs(&[AGGREGATES, NESTS, VOIDS, PROJECTS])
        .filter(|(_, whole)| model.is_a(*whole, "IfcElement"));
    // Another unit of length is a change to the project alone, and moves and resizes everything.
    let projects = model.instances("IfcProject").filter(|_| is_rescaled);
    let scaled =
        projects.flat_map(|project| model.instances("IfcProduct").map(move |id| (project, id)));
    wholes
        .chain(model.pairs(&[TYPES]).map(|(object, of_type)| (of_type, object)))
        .chain(scaled)
        .collect()
}

/// The prefix and the name of the project's unit of length.
fn length_unit(model: &Model) -> Option<[String; 2]> {
    let word = |id, attribute| match model.get(id, attribute) {
        Value::Item(item) => item.keyword.to_string(),
        other => other.as_text().unwrap_or_default().to_uppercase(),
    };
    let assignment =
        model.get(model.instances("IfcProject").next()?, "UnitsInContext").as_entity()?;
    let unit = model
        .get(assignment, "Units")
        .references()
        .find(|id| word(*id, "UnitType") == "LENGTHUNIT")?;
    Some([word(unit, "Prefix"), word(unit, "Name")])
}
