//! Commits, branches, and the dataset that follows from them.

mod blame;
mod blobs;
mod branches;
mod dataset;
pub(crate) mod exchange;
mod history;
mod log;
mod merging;
mod policy;
mod private;
mod publish;
mod resolver;
mod results;
mod revision;
mod spellings;
mod staging;
pub(crate) mod storage;
#[cfg(feature = "rocksdb")]
mod store;
mod update;
mod verify;
pub(crate) mod versions;

#[cfg(test)]
mod tests;

use std::fs::{self, File};
use std::path::{Path, PathBuf};

pub(crate) use self::blobs::Blob;
pub use self::branches::Reference;
pub(crate) use self::exchange::{IncomingPack, Move, ORIGIN, Pack, References};
pub use self::log::{Commit, LogFilter};
pub use self::merging::MergeOutcome;
pub(crate) use self::policy::CommitPolicy;
pub use self::publish::{Publication, PublishOptions};
pub(crate) use self::resolver::Resolver;
pub(crate) use self::revision::{Models, Revision};
pub(crate) use self::staging::check_item_name;
pub use self::staging::{ItemState, Status};
pub use self::storage::ItemKind;
pub(crate) use self::storage::ObjectId;
use self::storage::{Head, Objects, State, disk};
use crate::document::{check_base, item_iri};
use crate::graph::sparql::DEFAULT_BASE;
use crate::support::error::{Error, Result};

const FOLDER: &str = ".purlin";
/// The newest format that this release reads, and the one that it writes.
const FORMAT: u32 = 1;
const CONFIG_KEYS: [&str; 2] = ["author", "remote"];

/// The commits, references and staged changes in a `.purlin` folder.
///
/// It knows nothing of plans, links or containers. The public `Repository` wraps it and adds those.
#[derive(Clone)]
pub(crate) struct Repo {
    /// The `.purlin` folder.
    root: PathBuf,
    objects: Objects,
    policy: CommitPolicy,
}

impl Repo {
    /// Creates a repository in a folder. Its items' IRIs start with `base`, or with `urn:purlin:`.
    pub fn init(folder: &Path, base: Option<&str>, policy: CommitPolicy) -> Result<Self> {
        Self::create(folder, base.unwrap_or(DEFAULT_BASE), policy, |_| Ok(()))
    }

    /// The repository only appears once `fill` has succeeded.
    pub(crate) fn create(
        folder: &Path,
        base: &str,
        policy: CommitPolicy,
        fill: impl FnOnce(&Self) -> Result<()>,
    ) -> Result<Self> {
        check_base(base)?;
        if folder.join(FOLDER).exists() {
            return Err(Error::invalid("there is a repository here already")
                .in_file(folder.join(FOLDER).display()));
        }
        let create = || {
            // It is put together under another name, so that it appears whole.
            fs::create_dir_all(folder)?;
            let unfinished = tempfile::Builder::new().prefix(".purlin-").tempdir_in(folder)?;
            let root = unfinished.path().join(FOLDER);
            let (config, branches, tags, remote, staged) = Default::default();
            let head = Head::Branch("main".to_owned());
            disk::replace(
                &root,
                &root.join("format"),
                format!("purlin repository {FORMAT}\n").as_bytes(),
            )?;
            Self::at(root.clone(), policy).save(&State {
                base: base.to_owned(),
                config,
                head,
                branches,
                tags,
                remote,
                staged,
                merge: None,
            })?;
            fill(&Self::at(root.clone(), policy))?;
            crate::support::output::rename(&root, &folder.join(FOLDER))?;
            Ok::<_, Error>(disk::sync_folder(folder)?)
        };
        create().map_err(|error| error.in_file(folder.display()))?;
        Self::open(folder, policy)
    }

    /// Opens the repository in this folder or in the nearest one above it.
    pub fn open(folder: &Path, policy: CommitPolicy) -> Result<Self> {
        let start = std::path::absolute(folder)?;
        let root = start
            .ancestors()
            .map(|folder| folder.join(FOLDER))
            .find(|root| root.is_dir())
            .ok_or_else(|| {
            Error::not_found("there is no repository in this folder or above it")
                .with_hint("`purlin init` creates one.")
        })?;
        let path = root.join("format");
        let text = fs::read(&path).map_err(|error| Error::from(error).in_file(path.display()))?;
        let number = str::from_utf8(&text).ok().and_then(|text| {
            text.strip_prefix("purlin repository ")?.strip_suffix('\n')?.parse::<u32>().ok()
        });
        match number {
            Some(FORMAT) => Ok(Self::at(root, policy)),
            Some(newer) if newer > FORMAT => Err(Error::invalid(format!(
                "the repository has format {newer}, and this release reads formats up to {FORMAT}"
            ))
            .in_file(path.display())
            .with_hint("Open it with a newer Purlin.")),
            _ => Err(Error::damaged("the file that states the repository's format is damaged")
                .in_file(path.display())),
        }
    }

    fn at(root: PathBuf, policy: CommitPolicy) -> Self {
        Self { objects: Objects::new(&root), root, policy }
    }

    /// The settings: `base`, and `author` and the hub's URL `remote` if they are set.
    pub(crate) fn config(&self) -> Result<std::collections::BTreeMap<String, String>> {
        let State { mut config, base, .. } = self.state()?;
        config.insert("base".to_owned(), base);
        Ok(config)
    }

    /// Changes a setting. An empty value removes it.
    pub(crate) fn set_config(&self, key: &str, value: &str) -> Result<()> {
        if !CONFIG_KEYS.contains(&key) {
            let why = if key == "base" {
                "is fixed by `init`, since all IRIs start with it"
            } else {
                "is not known"
            };
            return Err(Error::invalid(format!("the setting {key} {why}"))
                .with_hint(format!("You can set: {}.", CONFIG_KEYS.join(", "))));
        }
        if key == "remote" && !value.trim().is_empty() {
            crate::support::http::parse(value.trim())?;
        }
        self.change(|state| {
            // What another hub had says nothing about this one.
            state.remote.retain(|_, _| key != "remote");
            state.config.insert(key.to_owned(), value.trim().to_owned());
            state.config.retain(|_, value| !value.is_empty());
            Ok(())
        })
    }

    fn state(&self) -> Result<State> {
        let path = self.root.join("state");
        let bytes = fs::read(&path).map_err(|error| Error::from(error).in_file(path.display()))?;
        let json = bytes
            .split_at_checked(65)
            .filter(|(sum, json)| *sum == format!("{}\n", ObjectId::of(json)).as_bytes());
        json.and_then(|(_, json)| serde_json::from_slice(json).ok()).ok_or_else(|| {
            Error::damaged(
                "the state is damaged, which affects the branches, the tags and what is staged",
            )
            .in_file(path.display())
            .with_hint(
                "The commits are intact. docs/repository-format.md says how to mend the state.",
            )
        })
    }

    fn save(&self, state: &State) -> Result<()> {
        let json = serde_json::to_string_pretty(state).map_err(std::io::Error::from)? + "\n";
        let text = format!("{}\n{json}", ObjectId::of(json.as_bytes()));
        disk::replace(&self.root, &self.root.join("state"), text.as_bytes())
    }

    /// A lock that the operating system releases when its process ends, however it ends.
    fn lock_file(&self, name: &str) -> Result<File> {
        let path = self.root.join(name);
        let file = File::options().create(true).truncate(false).write(true).open(&path);
        file.map_err(|error| Error::from(error).in_file(path.display()))
    }

    /// Changes the state, with no other writer in between. Objects are written first and the
    /// state last, so a failure at any point leaves the old state.
    fn change<T>(&self, edit: impl FnOnce(&mut State) -> Result<T>) -> Result<T> {
        let lock = self.lock_file("lock")?;
        lock.lock()
            .map_err(|error| Error::from(error).in_file(self.root.join("lock").display()))?;
        // Whatever is here was left by a writer that died, or is a reader's dispensable snapshot.
        for entry in fs::read_dir(self.root.join(disk::UNFINISHED)).into_iter().flatten().flatten()
        {
            _ = fs::remove_file(entry.path());
        }
        let before = self.state()?;
        let mut state = before.clone();
        let result = edit(&mut state)?;
        if state != before {
            self.save(&state)?;
        }
        drop(lock);
        #[cfg(feature = "rocksdb")]
        if state.head_commit() != before.head_commit() {
            // The store is derived. If it cannot follow now, the next query brings it up to date.
            _ = self.follow_in_store();
        }
        Ok(result)
    }
}

impl State {
    fn iri(&self, name: &str) -> String {
        item_iri(&self.base, name)
    }
}
