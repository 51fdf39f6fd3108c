//! Checks every byte of a repository, and that each version has the content that was recorded.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::Repo;
use super::storage::{ObjectId, State};
use super::versions::replay;
use crate::history::diff::Item;
use crate::support::error::{Error, Result};

/// One damaged or missing file.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Damage {
    /// The file.
    pub file: String,
    /// What is wrong with it.
    pub message: String,
    /// The versions, as `REV:NAME`, the commits or the names that cannot be read because of it.
    pub affects: Vec<String>,
}

/// The result of checking a repository.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Verification {
    /// Whether nothing is damaged.
    pub intact: bool,
    /// How many commits were checked.
    pub commits: usize,
    /// How many versions were rebuilt and compared with their digests.
    pub versions: usize,
    /// How many stored objects were checked.
    pub objects: usize,
    /// What is damaged.
    pub damage: Vec<Damage>,
}

/// By file: the message, and what is affected.
type Faults = BTreeMap<String, (String, BTreeSet<String>)>;

fn note(faults: &mut Faults, error: &Error, affects: impl IntoIterator<Item = String>) {
    let entry = faults.entry(error.file().unwrap_or_default().to_owned());
    entry.or_insert_with(|| (error.message().to_owned(), BTreeSet::new())).1.extend(affects);
}

impl Repo {
    /// Checks all stored files, and rebuilds every version from its changes.
    pub(crate) fn verify(&self) -> Result<Verification> {
        let (mut faults, mut report) = (Faults::new(), Verification::default());
        match self.state() {
            Ok(state) => {
                let uses = self.verify_commits(&state, &mut faults, &mut report);
                self.verify_versions(&uses, &mut faults, &mut report);
            }
            Err(error) => note(&mut faults, &error, ["all branches and tags".to_owned()]),
        }
        for id in self.objects.starting_with("")? {
            report.objects += 1;
            self.objects.get(id).err().iter().for_each(|error| note(&mut faults, error, None));
        }
        for entry in std::fs::read_dir(self.root.join("snapshots")).into_iter().flatten() {
            let path = entry?.path();
            let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
            // Others' files, such as `.DS_Store`, are never read.
            let Ok(id) = ObjectId::try_from(name) else { continue };
            let item = self.snapshot(id).and_then(|snapshot| {
                Some((self.version(id).ok()?, replay(None, vec![snapshot]).ok()?))
            });
            if item.is_none_or(|(version, item)| version.digest != item.digest().to_string()) {
                let error = Error::damaged(
                    "the snapshot is damaged; it is derived, so deleting it loses nothing",
                );
                note(&mut faults, &error.in_file(path.display()), None);
            }
        }
        #[cfg(feature = "rocksdb")]
        self.verify_store().err().iter().for_each(|error| note(&mut faults, error, None));
        let damage = |(file, (message, affects)): (String, (String, BTreeSet<String>))| Damage {
            file,
            message,
            affects: affects.into_iter().collect(),
        };
        report.damage = faults.into_iter().map(damage).collect();
        Ok(Verification { intact: report.damage.is_empty(), ..report })
    }

    /// Returns, for each version in use, its spellings as `REV:NAME`.
    fn verify_commits(
        &self,
        state: &State,
        faults: &mut Faults,
        report: &mut Verification,
    ) -> BTreeMap<ObjectId, Vec<String>> {
        let mut uses = BTreeMap::<_, Vec<_>>::new();
        for (name, version) in &state.staged {
            version.iter().for_each(|version| {
                uses.entry(*version).or_default().push(format!(":{name} (staged)"))
            });
        }
        let named = state
            .branches
            .iter()
            .chain(&state.tags)
            .chain(&state.remote)
            .map(|(name, id)| (*id, name.clone()));
        let mut todo: Vec<_> = state
            .head_commit()
            .map(|id| (id, "HEAD".to_owned()))
            .into_iter()
            .chain(named)
            .collect();
        let mut seen = BTreeSet::new();
        while let Some((id, from)) = todo.pop() {
            match self.commit_record(id) {
                Err(error) => note(
                    faults,
                    &error,
                    [format!("commit {} and those before it, in {from}", id.short())],
                ),
                Ok(commit) if seen.insert(id) => {
                    report.commits += 1;
                    todo.extend(commit.parents.iter().map(|parent| (*parent, from.clone())));
                    commit.items.iter().for_each(|(name, version)| {
                        uses.entry(*version).or_default().push(format!("{}:{name}", id.short()))
                    });
                }
                Ok(_) => {}
            }
        }
        uses
    }

    /// Goes from each first version down to all that follow it, without any snapshot.
    fn verify_versions(
        &self,
        uses: &BTreeMap<ObjectId, Vec<String>>,
        faults: &mut Faults,
        report: &mut Verification,
    ) {
        let mut children = FxHashMap::<Option<ObjectId>, Vec<ObjectId>>::default();
        for id in uses.keys() {
            let parent = self.version(*id).ok().and_then(|version| version.parent);
            children
                .entry(parent.filter(|parent| uses.contains_key(parent)))
                .or_default()
                .push(*id);
        }
        type Start = Result<Option<Item>, std::rc::Rc<Error>>;
        let mut todo: Vec<(ObjectId, Start)> =
            children.remove(&None).into_iter().flatten().map(|id| (id, Ok(None))).collect();
        while let Some((id, start)) = todo.pop() {
            let rebuilt = start.and_then(|start| Ok(Some(self.rebuild(id, start)?)));
            match &rebuilt {
                Ok(_) => report.versions += 1,
                Err(error) => note(faults, error, uses[&id].clone()),
            }
            let files =
                self.version(id).into_iter().flat_map(|v| v.source.into_iter().chain(v.blobs));
            for error in files.filter_map(|file| self.objects.get(file).err()) {
                note(faults, &error, uses[&id].clone());
            }
            todo.extend(
                children
                    .remove(&Some(id))
                    .into_iter()
                    .flatten()
                    .map(|child| (child, rebuilt.clone())),
            );
        }
    }

    pub(super) fn rebuild(&self, id: ObjectId, start: Option<Item>) -> Result<Item> {
        let (version, file) = (self.version(id)?, self.objects.path(id));
        let start = start.map_or_else(
            || version.parent.map(|parent| self.item(parent)).transpose(),
            |item| Ok(Some(item)),
        )?;
        let item = replay(start, vec![self.stored_change(&version)?])
            .map_err(|error| error.in_file(file.display()))?;
        if item.digest().to_string() != version.digest {
            return Err(Error::damaged("the version does not have the content that was recorded")
                .in_file(file.display()));
        }
        Ok(item)
    }
}
