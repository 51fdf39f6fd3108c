//! Checks every byte of a repository, and that each version has the content that was recorded.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::Repo;
use super::storage::{ObjectId, RepoState};
use super::versions::replay;
use crate::history::diff::Item;
use crate::support::error::{Error, Result};

/// How often a check that found damage is repeated because the state changed under it.
const REPEATS: usize = 2;

/// One damaged or missing file.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Damage {
    /// The path of the file.
    pub file: String,
    /// What is wrong with it.
    pub message: String,
    /// What cannot be read because of it, in words for people: versions as `REV:NAME`, commits, or
    /// the branches and tags. It is empty if nothing uses the file.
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
    /// The damaged and missing files, in the order of their paths.
    pub damage: Vec<Damage>,
}

/// The damage found so far, by the path of the file.
#[derive(Default)]
struct DamageLog(BTreeMap<String, DamagedFile>);

struct DamagedFile {
    /// The message of the first error that named the file.
    message: String,
    affects: BTreeSet<String>,
}

impl DamageLog {
    fn add(&mut self, error: &Error, affects: &[String]) {
        let path = error.file().unwrap_or_default().to_owned();
        let file = self.0.entry(path).or_insert_with(|| DamagedFile {
            message: error.message().to_owned(),
            affects: BTreeSet::new(),
        });
        file.affects.extend(affects.iter().cloned());
    }

    fn finish(self) -> Vec<Damage> {
        let damage = self.0.into_iter().map(|(file, DamagedFile { message, affects })| Damage {
            file,
            message,
            affects: affects.into_iter().collect(),
        });
        damage.collect()
    }
}

/// For each version that a commit has or that is staged, the places that use it, as `REV:NAME`.
type VersionUses = BTreeMap<ObjectId, Vec<String>>;

/// The content of a version's parent, `None` if it has not been rebuilt here, or the error that
/// kept it from being rebuilt. All later versions share that error.
type RebuiltParent = Result<Option<Item>, Rc<Error>>;

impl Repo {
    /// Checks all stored files, and rebuilds every version from its changes.
    pub(crate) fn verify(&self) -> Result<Verification> {
        // No lock is held, so `gc` may remove what was in use when the check began. That is no
        // damage. It takes a change of the state, and the check is then repeated.
        let mut repeats = 0;
        loop {
            let state = self.state().ok();
            let report = self.reopened().verify_once()?;
            if report.intact || repeats == REPEATS || self.state().ok() == state {
                return Ok(report);
            }
            repeats += 1;
        }
    }

    fn verify_once(&self) -> Result<Verification> {
        let mut log = DamageLog::default();
        let mut report = Verification::default();
        match self.state() {
            Ok(state) => {
                let mut uses = staged_uses(&state);
                report.commits = self.verify_commits(&state, &mut uses, &mut log);
                report.versions = self.verify_versions(&uses, &mut log);
            }
            Err(error) => log.add(&error, &["all branches and tags".to_owned()]),
        }
        report.objects = self.objects.keys()?.len();
        for error in self.objects.check_files()? {
            log.add(&error, &[]);
        }
        self.verify_snapshots(&mut log)?;
        #[cfg(feature = "rocksdb")]
        if let Err(error) = self.verify_store() {
            log.add(&error, &[]);
        }
        report.damage = log.finish();
        report.intact = report.damage.is_empty();
        Ok(report)
    }

    /// Reads every commit that can be reached from a tip, and adds its versions to `uses`. Returns
    /// the number of intact commits.
    fn verify_commits(
        &self,
        state: &RepoState,
        uses: &mut VersionUses,
        log: &mut DamageLog,
    ) -> usize {
        // Each commit is paired with the name of the tip from which it was reached.
        let mut pending = Vec::new();
        if let Some(head) = state.head_commit() {
            pending.push((head, "HEAD"));
        }
        if let Some(merge) = &state.merge {
            pending.push((merge.commit, "the merge that has stopped"));
        }
        for (name, id) in state.branches.iter().chain(&state.tags).chain(&state.remote) {
            pending.push((*id, name.as_str()));
        }
        let mut seen = BTreeSet::new();
        while let Some((id, tip_name)) = pending.pop() {
            let commit = match self.commit_record(id) {
                Ok(commit) => commit,
                Err(error) => {
                    let lost = format!("commit {} and those before it, in {tip_name}", id.short());
                    log.add(&error, &[lost]);
                    continue;
                }
            };
            if !seen.insert(id) {
                continue;
            }
            pending.extend(commit.parents.iter().map(|parent| (*parent, tip_name)));
            for (name, version) in &commit.items {
                uses.entry(*version).or_default().push(format!("{}:{name}", id.short()));
            }
        }
        seen.len()
    }

    /// Rebuilds each version in use from its parent, depth first from the first version of each
    /// chain, so that no snapshot is relied on. Returns the number of intact versions.
    fn verify_versions(&self, uses: &VersionUses, log: &mut DamageLog) -> usize {
        let mut pending: Vec<(ObjectId, RebuiltParent)> = Vec::new();
        let mut children = FxHashMap::<ObjectId, Vec<ObjectId>>::default();
        for &id in uses.keys() {
            match self.version(id).ok().and_then(|version| version.parent) {
                Some(parent) if uses.contains_key(&parent) => {
                    children.entry(parent).or_default().push(id);
                }
                _ => pending.push((id, Ok(None))),
            }
        }
        let mut intact = 0;
        while let Some((id, parent)) = pending.pop() {
            let rebuilt =
                parent.and_then(|parent| self.rebuild(id, parent).map(Some).map_err(Rc::new));
            match &rebuilt {
                Ok(_) => intact += 1,
                Err(error) => log.add(error, &uses[&id]),
            }
            if let Ok(Some(item)) = &rebuilt
                && let Err(error) = self.original(id, item)
            {
                log.add(&error, &uses[&id]);
            }
            if let Ok(version) = self.version(id) {
                for file in version.source.into_iter().chain(version.blobs) {
                    if let Err(error) = self.objects.get(file) {
                        log.add(&error, &uses[&id]);
                    }
                }
            }
            for child in children.remove(&id).unwrap_or_default() {
                pending.push((child, rebuilt.clone()));
            }
        }
        intact
    }

    fn verify_snapshots(&self, log: &mut DamageLog) -> Result<()> {
        for id in self.snapshot_ids()? {
            let path = self.snapshot_path(id);
            // `gc` may have removed the snapshot just now, or its version while a reader wrote it.
            if !self.has_intact_snapshot(id) && path.exists() && self.objects.has(id) {
                let error = Error::damaged(
                    "the snapshot is damaged; it is derived, so deleting it loses nothing",
                );
                log.add(&error.in_file(path.display()), &[]);
            }
        }
        Ok(())
    }

    fn has_intact_snapshot(&self, id: ObjectId) -> bool {
        let Some(snapshot) = self.snapshot(id) else { return false };
        let Ok(version) = self.version(id) else { return false };
        replay(None, vec![snapshot]).is_ok_and(|item| item.digest().to_string() == version.digest)
    }

    /// Applies a version's change to its parent, and checks the result against the recorded digest.
    /// `parent` is the parent's content if the caller has it. Otherwise it is read.
    pub(super) fn rebuild(&self, id: ObjectId, parent: Option<Item>) -> Result<Item> {
        let version = self.version(id)?;
        let path = self.objects.path(id);
        let parent = match parent {
            Some(item) => Some(item),
            None => version.parent.map(|parent| self.item(parent)).transpose()?,
        };
        let item = replay(parent, vec![self.stored_change(&version)?])
            .map_err(|error| error.in_file(path.display()))?;
        if item.digest().to_string() != version.digest {
            return Err(Error::damaged("the version does not have the content that was recorded")
                .in_file(path.display()));
        }
        Ok(item)
    }
}

fn staged_uses(state: &RepoState) -> VersionUses {
    let mut uses = VersionUses::new();
    for (name, version) in &state.staged {
        if let Some(version) = version {
            uses.entry(*version).or_default().push(format!(":{name} (staged)"));
        }
    }
    uses
}
