//! Finds the changes that matter to whoever depends on an element, such as a plan that shows it.
//!
//! An *effect* is a change to one element. It *reaches* that element and its *dependants*: the
//! element that it is a part or an opening of, and for a type the objects of that type. A change of
//! the project's unit of length reaches every product.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::{ChangeKind, Delta, ElementChange, ElementChanges, ItemStatus, summarise};
use crate::model::entities::relations::{AGGREGATES, NESTS, Neighbours, PROJECTS, TYPES, VOIDS};
use crate::model::entities::{Model, Value};
use crate::model::identity::NamedModel;
use crate::support::error::Result;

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
    /// Returns the kinds of its changed values, each once, under the names that they have in JSON.
    pub(crate) fn aspects(&self) -> Vec<String> {
        let kinds: BTreeSet<_> = self.element.changes.iter().map(|change| change.kind).collect();
        let word = |kind| Some(serde_json::to_value(kind).ok()?.as_str()?.to_owned());
        kinds.into_iter().filter_map(word).collect()
    }
}

/// The effects between two states of a repository. Each has a number, which [`Self::get`] takes.
#[derive(Default)]
pub struct Effects {
    all: Vec<Effect>,
    /// The numbers of the effects that reach each element, by its item and then by its name.
    reaching: FxHashMap<String, FxHashMap<String, Vec<usize>>>,
}

impl Effects {
    /// Finds the effects between two sets of models, which are keyed by the names of their items.
    /// `iri` returns the IRI of an item.
    pub fn between(
        old: &BTreeMap<String, NamedModel>,
        new: &BTreeMap<String, NamedModel>,
        iri: impl Fn(&str) -> String,
    ) -> Result<Self> {
        let mut effects = Self::default();
        for item in old.keys().chain(new.keys().filter(|item| !old.contains_key(*item))) {
            let versions = [old.get(item), new.get(item)];
            let changes = match versions {
                [Some(old), Some(new)] => summarise(old, new, &Delta::between(old, new)?, None),
                [old, new] => ElementChanges {
                    added: new.map(ElementChange::all).unwrap_or_default(),
                    removed: old.map(ElementChange::all).unwrap_or_default(),
                    modified: Vec::new(),
                },
            };
            effects.add_item(item, &iri(item), changes, versions);
        }
        Ok(effects)
    }

    /// Adds the effects of the changes between the old and the new version of one item.
    fn add_item(
        &mut self,
        item: &str,
        iri: &str,
        changes: ElementChanges,
        versions: [Option<&NamedModel>; 2],
    ) {
        let is_rescaled = match versions {
            [Some(old), Some(new)] => length_unit(&old.model) != length_unit(&new.model),
            _ => false,
        };
        let dependants_by_version: Vec<_> = versions
            .into_iter()
            .flatten()
            .map(|named| (named, dependants(&named.model, is_rescaled)))
            .collect();
        for (status, elements) in [
            (ItemStatus::Removed, changes.removed),
            (ItemStatus::Modified, changes.modified),
            (ItemStatus::Added, changes.added),
        ] {
            for mut element in elements {
                element.changes.retain(|change| {
                    !matches!(change.kind, ChangeKind::Document | ChangeKind::Order)
                        && change.path != "GlobalId"
                });
                if status == ItemStatus::Modified && element.changes.is_empty() {
                    continue;
                }
                let number = self.all.len();
                let reaching = self.reaching.entry(item.to_owned()).or_default();
                for (named, dependants) in &dependants_by_version {
                    // An added or removed type reaches nothing. An element that gets another type
                    // has that as a change of its own.
                    let spreads = |id: &_| {
                        status == ItemStatus::Modified || !named.model.is_a(*id, "IfcTypeObject")
                    };
                    for id in dependants.closure(named.own(&element.iri).filter(spreads)) {
                        let numbers = reaching.entry(named.names.get(id).to_owned()).or_default();
                        if numbers.last() != Some(&number) {
                            numbers.push(number);
                        }
                    }
                }
                element.iri = format!("{iri}/{}", element.iri);
                element.item = Some(item.to_owned());
                self.all.push(Effect { status, element });
            }
        }
    }

    pub fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    /// Returns the effect with this number.
    pub fn get(&self, number: usize) -> &Effect {
        &self.all[number]
    }

    /// Returns the item and the name of each element that is reached, with the numbers of the
    /// effects that reach it.
    pub fn reached(&self) -> impl Iterator<Item = (&str, &str, &[usize])> {
        self.reaching.iter().flat_map(|(item, all)| {
            all.iter().map(move |(name, numbers)| (&**item, &**name, &**numbers))
        })
    }

    /// Returns the numbers of the effects that reach one element.
    pub fn on(&self, item: &str, name: &str) -> &[usize] {
        self.reaching.get(item).and_then(|all| all.get(name)).map_or(&[], Vec::as_slice)
    }
}

/// Returns the direct dependants of each entity.
fn dependants(model: &Model, is_rescaled: bool) -> Neighbours {
    let part_to_whole = model
        .pairs(&[AGGREGATES, NESTS, VOIDS, PROJECTS])
        .filter(|(_, whole)| model.is_a(*whole, "IfcElement"));
    let type_to_object = model.pairs(&[TYPES]).map(|(object, its_type)| (its_type, object));
    // A new unit of length changes only the project's record, but moves and resizes everything.
    let projects = model.instances("IfcProject").filter(|_| is_rescaled);
    let project_to_product =
        projects.flat_map(|project| model.instances("IfcProduct").map(move |id| (project, id)));
    part_to_whole.chain(type_to_object).chain(project_to_product).collect()
}

/// Returns the prefix and the name of the project's unit of length.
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
