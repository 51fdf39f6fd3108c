//! The dataset of `HEAD` as an Oxigraph store on disk, which follows the log by deltas.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use oxigraph::model::{NamedNode, NamedOrBlankNode, Quad};
use oxigraph::store::{StorageError, Store};
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::Repo;
use super::storage::{ObjectId, RepoState, disk};
use super::versions::differing_items;
use crate::graph::ifcowl::Vocabulary;
use crate::graph::mount::SharedStore;
use crate::graph::sparql::{GraphSet, Source, Visibility};
use crate::history::diff::{Change, Item, Sign};
use crate::model::syntax::rdf::Graph;
use crate::support::error::{Error, Result};

/// From this many triples on, the bulk loader is quicker than a transaction.
const BULK: usize = 100_000;

/// Says that the store is complete, and for which commit. It is gone while the store changes.
#[derive(Deserialize, Serialize)]
struct Stamp {
    commit: ObjectId,
    /// The size and time of each file with data, by which damage and others' writes are noticed.
    files: BTreeMap<String, (u64, std::time::SystemTime)>,
}

fn data_files(folder: &Path) -> Result<BTreeMap<String, (u64, std::time::SystemTime)>> {
    let mut files = BTreeMap::new();
    for entry in fs::read_dir(folder)? {
        let (entry, name) = entry
            .map(|entry| (entry.metadata(), entry.file_name().to_string_lossy().into_owned()))?;
        let entry = entry?;
        if name.ends_with(".sst") || name.ends_with(".log") && entry.len() > 0 {
            files.insert(name, (entry.len(), entry.modified()?));
        }
    }
    Ok(files)
}

/// RocksDB gives no error code for a database that another process has open.
fn is_in_use(error: &StorageError) -> bool {
    error.to_string().to_lowercase().contains("lock")
}

impl Repo {
    fn store_path(&self) -> PathBuf {
        self.root.join("store")
    }

    /// The commit that the store holds, if it is whole and as we left it.
    fn stored_commit(&self) -> Option<ObjectId> {
        let stamp: Stamp =
            serde_json::from_slice(&fs::read(self.root.join("store.json")).ok()?).ok()?;
        (data_files(&self.store_path()).ok()? == stamp.files).then_some(stamp.commit)
    }

    /// The store at `tip`, opened for reading, with the lock that keeps it there.
    fn open_store(&self, tip: ObjectId) -> Option<(Store, File)> {
        let lock = self.lock_file("store.lock").ok()?;
        lock.try_lock_shared().ok()?;
        self.stored_commit().filter(|commit| *commit == tip)?;
        Some((Store::open_read_only(self.store_path()).ok()?, lock))
    }

    /// The dataset on the store. `None` if another process is in the way.
    pub(super) fn stored_dataset(
        &self,
        state: &RepoState,
        tip: ObjectId,
    ) -> Result<Option<GraphSet>> {
        let opened = self
            .open_store(tip)
            .or_else(|| self.follow_in_store().ok().and_then(|()| self.open_store(tip)));
        let Some((store, lock)) = opened else { return Ok(None) };
        let graphs: Vec<_> = store.named_graphs().collect::<Result<_, _>>()?;
        let shared = Arc::new(SharedStore { store, _lock: Some(lock) });
        let mut dataset = GraphSet::default();
        for (name, version) in self.tree(Some(tip))? {
            let graph = NamedOrBlankNode::from(NamedNode::new_unchecked(state.iri(&name)));
            dataset.adopt(graph.clone(), shared.clone(), Visibility::Default);
            // A model's own change tells its schema, which spares reading the whole version.
            let vocabulary = match self.stored_change(&self.version(version)?)? {
                Change::Model(delta) => Some(Vocabulary::of(delta.after.model.schema())),
                Change::Graph { .. } => self.item(version)?.vocabulary(),
            };
            if let Some(vocabulary) = vocabulary {
                dataset.set_schema(&graph, &vocabulary);
            }
        }
        for graph in graphs {
            if !dataset.has_graph(&graph) {
                dataset.adopt(graph, shared.clone(), Visibility::NamedOnly);
            }
        }
        Ok(Some(dataset))
    }

    /// Brings the store to `HEAD`: by deltas if it is whole, and otherwise from nothing.
    pub(super) fn follow_in_store(&self) -> Result<()> {
        let lock = self.lock_file("store.lock")?;
        lock.try_lock().map_err(std::io::Error::from)?;
        let (state, path) = (self.state()?, self.store_path());
        let Some(tip) = state.head_commit() else { return Ok(()) };
        // `gc` may have removed the commit that the store holds.
        let mut from = self.stored_commit().filter(|commit| self.objects.has(*commit));
        let opened = match Store::open(&path) {
            Err(error) if is_in_use(&error) => return Err(error.into()),
            opened => opened.ok().filter(|_| from.is_some()),
        };
        _ = fs::remove_file(self.root.join("store.json"));
        let store = match opened {
            Some(store) => store,
            None => {
                from = None;
                fs::remove_dir_all(&path)
                    .or_else(|error| if path.exists() { Err(error) } else { Ok(()) })?;
                Store::open(&path)?
            }
        };
        self.follow_items(&store, &state, from, tip)?;
        self.follow_history(&store, &state, from, tip)?;
        store.flush()?;
        drop(store);
        let stamp = serde_json::to_vec(&Stamp { commit: tip, files: data_files(&path)? })
            .map_err(std::io::Error::from)?;
        disk::replace(&self.root, &self.root.join("store.json"), &stamp)
    }

    fn follow_items(
        &self,
        store: &Store,
        state: &RepoState,
        from: Option<ObjectId>,
        tip: ObjectId,
    ) -> Result<()> {
        for (name, [old, new]) in differing_items(&self.tree(from)?, &self.tree(Some(tip))?) {
            let (iri, record) = (state.iri(name), new.map(|id| self.version(id)).transpose()?);
            let graph = NamedNode::new_unchecked(&iri);
            let change = match (old, new, record) {
                (Some(_), _, Some(record)) if record.parent == old => {
                    Some(self.stored_change(&record)?)
                }
                (Some(old), Some(new), _) => Change::between(&self.item(old)?, &self.item(new)?)?,
                _ => None,
            };
            // Two spellings of a number are one triple in the store, so only models go by deltas.
            if let Some(change @ Change::Model(_)) = change {
                apply(store, &graph, &change)?;
                continue;
            }
            store.remove_named_graph(&graph)?;
            new.iter().try_for_each(|new| load(store, &graph, &self.item(*new)?.source(&iri)))?;
        }
        Ok(())
    }

    fn follow_history(
        &self,
        store: &Store,
        state: &RepoState,
        from: Option<ObjectId>,
        tip: ObjectId,
    ) -> Result<()> {
        let ((old, old_steps), (new, steps)) =
            (self.history(state, from)?, self.history(state, Some(tip))?);
        let [old, new] = [old, new].map(|graph: Graph| Item::Graph(Arc::new(graph)));
        Change::between(&old, &new)?.iter().try_for_each(|change| {
            apply(store, &NamedNode::new_unchecked(state.history_iri()), change)
        })?;
        let [had, has] = [&old_steps, &steps]
            .map(|steps| steps.iter().map(|step| step.iri.as_str()).collect::<FxHashSet<_>>());
        for graph in old_steps
            .iter()
            .filter(|step| !has.contains(step.iri.as_str()))
            .flat_map(|step| step.graphs())
        {
            store.remove_named_graph(&graph)?;
        }
        for step in steps.iter().filter(|step| !had.contains(step.iri.as_str())) {
            step.graphs()
                .iter()
                .zip(self.delta_graphs(state, step)?)
                .try_for_each(|(graph, source)| load(store, graph, &source))?;
        }
        Ok(())
    }

    /// Reads the whole store. If it is damaged, the next query rebuilds it.
    pub(super) fn verify_store(&self) -> Result<()> {
        let Some((store, _lock)) = self.stored_commit().and_then(|commit| self.open_store(commit))
        else {
            return Ok(());
        };
        store.validate().map_err(|error| {
            _ = fs::remove_file(self.root.join("store.json"));
            Error::damaged(format!("the store is damaged, and the next query rebuilds it: {error}"))
                .in_file(self.store_path().display())
        })
    }
}

fn apply(store: &Store, graph: &NamedNode, change: &Change) -> Result<()> {
    let mut transaction = store.start_transaction()?;
    for (sign, triple) in change.rows(graph.as_str()) {
        let quad = triple.as_ref().in_graph(graph);
        if sign == Sign::Added { transaction.insert(quad) } else { transaction.remove(quad) }
    }
    Ok(transaction.commit()?)
}

fn load(store: &Store, graph: &NamedNode, source: &Source) -> Result<()> {
    store.insert_named_graph(graph)?;
    let quads = || source.triples().map(|triple| -> Quad { triple.in_graph(graph.clone()) });
    if source.size() < BULK {
        return Ok(store.extend(quads())?);
    }
    let mut loader = store.bulk_loader();
    loader.load_quads(quads())?;
    Ok(loader.commit()?)
}
