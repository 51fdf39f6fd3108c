//! Tells documents apart by their locations, where their names and numbers do not.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::Register;
use super::information::{NUMBER_ATTRIBUTES, first_text};
use super::words::to_nfc;
use crate::history::repo::Models;
use crate::model::entities::{EntityId, Model};

/// The parts of a path or URL, in the form in which they are compared.
pub type Path = Vec<String>;

/// Splits a location. The kind of slash, letter case and escapes such as `%20` do not matter.
pub fn path_of(location: &str) -> Path {
    let decoded = percent_encoding::percent_decode_str(location).decode_utf8_lossy();
    let lower = to_nfc(&decoded).to_lowercase();
    let parts = lower.split(['/', '\\']).filter(|part| !matches!(*part, "" | "." | ".."));
    parts.map(str::to_owned).collect()
}

/// Returns whether two paths may lead to one file, since one is the end of the other.
fn may_be_same(first: &Path, second: &Path) -> bool {
    first.ends_with(second) || second.ends_with(first)
}

/// Returns whether some of the paths lead to different documents. A PDF and a DWG that only differ
/// in their extension are one.
fn are_different(paths: &BTreeSet<Path>) -> bool {
    let without_extension = |path: &Path| {
        let mut path = path.clone();
        if let Some(name) = path.last_mut() {
            name.truncate(name.rfind('.').unwrap_or(name.len()));
        }
        path
    };
    let paths: Vec<_> = paths.iter().map(without_extension).collect();
    let longest = paths.iter().max_by_key(|path| path.len());
    longest.is_some_and(|longest| !paths.iter().all(|path| longest.ends_with(path)))
}

/// Where the documents of all models and the files of the register lie.
#[derive(Default)]
pub struct Locations {
    /// The documents that have a name and a revision.
    by_name: FxHashMap<(String, String), BTreeSet<Path>>,
    /// The references without an information that have a number, and their names.
    by_number: FxHashMap<String, (BTreeSet<Path>, BTreeSet<String>)>,
    by_file_name: FxHashMap<String, BTreeSet<Path>>,
    /// The files of registered plans by their names, each with its plan's number.
    registered: FxHashMap<String, Vec<(Path, String)>>,
}

impl Locations {
    pub fn new(models: &Models, register: &Register) -> Self {
        let mut locations = Self::default();
        for named in models.values() {
            locations.add_model(&named.model);
        }
        for plan in register.plans.values().filter(|plan| !plan.from_model) {
            for file in plan.versions.iter().flat_map(|version| &version.files) {
                let path = path_of(&file.location);
                let name = path.last().cloned().unwrap_or_default();
                locations.registered.entry(name).or_default().push((path, plan.number.clone()));
            }
        }
        locations
    }

    fn add_model(&mut self, model: &Model) {
        let owners = information_by_reference(model);
        // An information is one document, however many locations it and its references give.
        let mut documents = FxHashMap::<EntityId, &str>::default();
        let informations = model.instances("IfcDocumentInformation");
        for id in informations.chain(model.instances("IfcDocumentReference")) {
            if let Some(location) = first_text(model, Some(id), &["Location"]) {
                documents.entry(owners.get(&id).copied().unwrap_or(id)).or_insert(location);
            }
        }
        for (id, location) in documents {
            let text = |names: &[&str]| first_text(model, Some(id), names).unwrap_or("").to_owned();
            let path = path_of(location);
            let name = text(&["Name"]);
            if model.is_a(id, "IfcDocumentReference") {
                let (paths, names) = self.by_number.entry(text(NUMBER_ATTRIBUTES)).or_default();
                paths.insert(path.clone());
                names.insert(name.clone());
            }
            self.by_name.entry((name, text(&["Revision"]))).or_default().insert(path.clone());
            let file_name = path.last().cloned().unwrap_or_default();
            self.by_file_name.entry(file_name).or_default().insert(path);
        }
    }

    /// Returns whether documents at different locations have this name and revision.
    pub fn is_shared_name(&self, name: &str, revision: &str) -> bool {
        self.by_name.get(&(name.to_owned(), revision.to_owned())).is_some_and(are_different)
    }

    /// Returns whether references with different names and locations have this number.
    pub fn is_shared_number(&self, number: &str) -> bool {
        let found = self.by_number.get(number);
        found.is_some_and(|(paths, names)| names.len() > 1 && are_different(paths))
    }

    /// Returns the only registered plan that has the file at a location. A file that is registered
    /// with less of its path does not count if other documents of the models end in the same.
    pub fn registered_plan(&self, location: &str) -> Option<&str> {
        let path = path_of(location);
        let name = path.last()?;
        let fits_others = |short: &Path| {
            let mut others = self.by_file_name.get(name).into_iter().flatten();
            others.any(|other| other.ends_with(short) && !may_be_same(other, &path))
        };
        let files = self.registered.get(name)?;
        let has_exact = files.iter().any(|(own, _)| *own == path);
        let mut matching = files.iter().filter(|(own, _)| {
            *own == path || (!has_exact && may_be_same(own, &path) && !fits_others(own))
        });
        let (_, number) = matching.next()?;
        matching.all(|(_, other)| other == number).then_some(number)
    }
}

/// Returns the information that each reference belongs to. IFC2X3 states that on the information,
/// and later versions on the reference.
pub fn information_by_reference(model: &Model) -> FxHashMap<EntityId, EntityId> {
    let mut owners = FxHashMap::default();
    for id in model.instances("IfcDocumentInformation") {
        owners.extend(model.get(id, "DocumentReferences").references().map(|own| (own, id)));
    }
    for id in model.instances("IfcDocumentReference") {
        owners.extend(model.get(id, "ReferencedDocument").as_entity().map(|owner| (id, owner)));
    }
    owners
}
