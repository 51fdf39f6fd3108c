//! The element index, which lets `blame` pass over the commits that left an element alone.
//!
//! A *step* leads from one version of a model to the next. For each step, the index has the
//! GlobalIds in its change, and the names of the elements that its summary lists. Both are kept as
//! short hashes, so the index can only say that a step *may* concern an element. The answer itself
//! always comes from the versions.
//!
//! The index is a cache. Its file is a row of records, to which any process appends without a lock.
//! A record that is torn, damaged, or from a build that may summarise otherwise fails its checksum.
//! It is then left out, and computed again when it is needed.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use super::storage::codec::{Input, Output};
use super::storage::{ObjectId, disk};
use crate::history::model_diff::{Delta, summarise};
use crate::model::entities::{EntityId, Role};
use crate::model::identity::NamedModel;
use crate::support::error::Result;

const FILE: &str = "element-index";
/// What each record starts with. After damage, reading goes on at the next one.
const MARKER: &[u8] = b"\xffel";
/// A hash of the source code that decides what a summary lists. `build.rs` computes it.
const SUMMARY_CODE: u64 = include!(concat!(env!("OUT_DIR"), "/summary_code.rs"));

/// Identifies the step between two versions.
#[derive(Clone, Copy, Eq, Ord, PartialEq, PartialOrd)]
pub struct Step([u8; 16]);

impl Step {
    pub fn new(old: ObjectId, new: ObjectId) -> Self {
        let halves = [old, new].map(|id| id.first_bits().to_be_bytes());
        Self(ObjectId::of(halves.as_flattened()).first_bits().to_be_bytes())
    }
}

/// A set of texts, as sorted hashes. It may seem to have a text that it lacks, but never the reverse.
#[derive(Clone)]
struct HashedSet(Vec<u32>);

impl HashedSet {
    fn of<'a>(texts: impl Iterator<Item = &'a str>) -> Self {
        let mut hashes: Vec<_> = texts.map(Self::hash).collect();
        hashes.sort_unstable();
        hashes.dedup();
        Self(hashes)
    }

    fn hash(text: &str) -> u32 {
        xxh3_64(text.as_bytes()) as u32
    }

    fn may_have(&self, text: &str) -> bool {
        self.0.binary_search(&Self::hash(text)).is_ok()
    }

    fn write(&self, out: &mut Output) {
        out.keys(&self.0);
    }

    fn read(input: &mut Input) -> Option<Self> {
        input.keys().map(Self)
    }
}

/// What the index knows of one step.
#[derive(Clone)]
pub struct StepFacts {
    /// The GlobalIds of the records that the change adds or alters.
    global_ids: HashedSet,
    /// The names of the elements that differ. `None` until the versions have been compared.
    changed: Option<HashedSet>,
}

impl StepFacts {
    /// Returns what a change tells by itself.
    pub fn of_change(Delta { after, .. }: &Delta) -> Self {
        let global_ids = after.model.own_ids().filter_map(|id| after.model.global_id(id));
        Self { global_ids: HashedSet::of(global_ids), changed: None }
    }

    /// Compares two versions as they are read from the repository. `delta` is the one between them.
    pub fn of_versions(old: &NamedModel, new: &NamedModel, delta: &Delta) -> Self {
        let modified = summarise(old, new, delta, None).modified;
        let names = modified.iter().map(|element| element.iri.as_str());
        let removed = only_in(&delta.before, new);
        let added = only_in(&delta.after, old);
        let changed = HashedSet::of(names.chain(removed).chain(added));
        Self { changed: Some(changed), ..Self::of_change(delta) }
    }

    pub fn may_give(&self, global_id: &str) -> bool {
        self.global_ids.may_have(global_id)
    }

    /// Returns whether the step may change the element with this stored name, if that is known.
    pub fn may_change(&self, name: &str) -> Option<bool> {
        self.changed.as_ref().map(|changed| changed.may_have(name))
    }
}

/// Yields the names in one part of a delta that the other version lacks, as far as their records can
/// ever have a GlobalId. That includes relationships and property sets, which `blame` also follows.
fn only_in<'a>(part: &'a NamedModel, other: &'a NamedModel) -> impl Iterator<Item = &'a str> {
    let model = &part.model;
    let can_have_global_id = move |id: &EntityId| {
        model.role(*id) != Role::Resource
            || model.global_id(*id).is_some()
            || model.class(*id).declaration.is_none()
            || model.schema().is_xml()
    };
    let names = model.own_ids().filter(can_have_global_id).map(|id| part.names.get(id));
    names.filter(|name| other.own(name).is_none())
}

/// The index of a repository, as it was when it was read.
pub struct ElementIndex {
    /// The `.purlin` folder.
    root: PathBuf,
    steps: BTreeMap<Step, StepFacts>,
}

impl ElementIndex {
    /// Reads the index in a `.purlin` folder. A missing one is empty, and a damaged one is written
    /// again with its intact records.
    pub fn read(root: &Path) -> Self {
        let bytes = fs::read(root.join(FILE)).unwrap_or_default();
        let mut index = Self { root: root.to_owned(), steps: BTreeMap::new() };
        let mut is_intact = true;
        let mut rest = &bytes[..];
        while !rest.is_empty() {
            let mut input = Input(rest);
            if let Some((step, facts)) = read_record(&mut input) {
                if facts.changed.is_some() || !index.steps.contains_key(&step) {
                    index.steps.insert(step, facts);
                }
                rest = input.0;
            } else {
                is_intact = false;
                let next = memchr::memmem::find(&rest[1..], MARKER);
                rest = next.map_or(&[], |offset| &rest[1 + offset..]);
            }
        }
        if !is_intact {
            _ = index.rewrite();
        }
        index
    }

    pub fn get(&self, step: Step) -> Option<&StepFacts> {
        self.steps.get(&step)
    }

    /// Adds facts here and to the file.
    pub fn insert(&mut self, step: Step, facts: StepFacts) {
        Self::append(&self.root, step, &facts);
        self.steps.insert(step, facts);
    }

    /// Adds facts to the file in a `.purlin` folder. A failure is ignored, so that a read-only
    /// repository works. It is only slower.
    pub fn append(root: &Path, step: Step, facts: &StepFacts) {
        if let Ok(mut file) = File::options().create(true).append(true).open(root.join(FILE)) {
            _ = file.write_all(&record(step, facts));
        }
    }

    /// Writes the file again, with only these steps.
    pub fn retain(mut self, steps: impl Iterator<Item = Step>) -> Result<()> {
        if self.steps.is_empty() {
            return Ok(());
        }
        self.steps = steps.filter_map(|step| self.steps.remove_entry(&step)).collect();
        self.rewrite()
    }

    fn rewrite(&self) -> Result<()> {
        let bytes: Vec<_> =
            self.steps.iter().flat_map(|(step, facts)| record(*step, facts)).collect();
        disk::replace(&self.root, &self.root.join(FILE), &bytes)
    }
}

fn record(step: Step, facts: &StepFacts) -> Vec<u8> {
    let mut body = Output(step.0.to_vec());
    facts.global_ids.write(&mut body);
    if let Some(changed) = &facts.changed {
        changed.write(&mut body);
    }
    let mut out = Output(MARKER.to_vec());
    out.bytes(&body.0);
    out.0.extend(xxh3_64_with_seed(&body.0, SUMMARY_CODE).to_le_bytes());
    out.0
}

fn read_record(input: &mut Input) -> Option<(Step, StepFacts)> {
    input.0 = input.0.strip_prefix(MARKER)?;
    let body = input.bytes()?;
    if input.fixed()? != xxh3_64_with_seed(body, SUMMARY_CODE) {
        return None;
    }
    let (step, rest) = body.split_first_chunk()?;
    let mut body = Input(rest);
    let global_ids = HashedSet::read(&mut body)?;
    Some((Step(*step), StepFacts { global_ids, changed: HashedSet::read(&mut body) }))
}
