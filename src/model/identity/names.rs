//! The names of a model's entities and list cells.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use hashbrown::HashTable;
use rustc_hash::FxHashMap;

use super::Structure;
use crate::model::entities::{EntityId, Model};
use crate::support::hash;

/// The keys of the cells of one entity's lists, for each list whose keys are not 1, 2, 3 and so on.
///
/// A cell keeps its key when members are inserted before it, and with it its IRI. A list is
/// found by its attribute's position, followed by the keys of the cells that it lies in.
pub type CellKeys = BTreeMap<Vec<u32>, Vec<u32>>;

/// A distinct name for each entity of one model. It ends an IRI, and has no full stop.
#[derive(Clone, Default)]
pub struct Names {
    spellings: OnceLock<Spellings>,
    /// The model whose canonical names these are, if they are worked out on first use. That work
    /// must stay off rayon's pool, all of whose threads may be waiting for it.
    deferred: Option<Arc<Model>>,
    cells: FxHashMap<EntityId, CellKeys>,
    index: OnceLock<HashTable<EntityId>>,
}

#[derive(Clone, Default)]
struct Spellings {
    text: String,
    ends: Vec<usize>,
}

impl Names {
    #[inline]
    fn spellings(&self) -> &Spellings {
        self.spellings.get_or_init(|| {
            let names = self.deferred.as_deref().map(|model| Structure::new(model).names());
            names.and_then(|names| names.spellings.into_inner()).unwrap_or_default()
        })
    }

    /// Works out deferred names now.
    pub fn settle(&self) {
        self.spellings();
    }

    /// Names the next entity with whatever `write` appends.
    pub fn push_with(&mut self, write: impl FnOnce(&mut String)) {
        self.settle();
        if let Some(Spellings { text, ends }) = self.spellings.get_mut() {
            write(text);
            ends.push(text.len());
        }
        self.index.take();
    }

    pub fn push(&mut self, name: &str, cells: Option<&CellKeys>) {
        if let Some(cells) = cells {
            self.set_cells(EntityId::from_index(self.spellings().ends.len()), cells.clone());
        }
        self.push_with(|text| text.push_str(name));
    }

    #[inline]
    pub fn get(&self, id: EntityId) -> &str {
        let Spellings { text, ends } = self.spellings();
        let start = id.index().checked_sub(1).map_or(0, |previous| ends[previous]);
        &text[start..ends[id.index()]]
    }

    pub fn find(&self, name: &str) -> Option<EntityId> {
        let index = self.index.get_or_init(|| {
            let count = self.spellings().ends.len();
            let mut index = HashTable::with_capacity(count);
            let hash = |id: &EntityId| hash::text(self.get(*id));
            for id in (0..count).map(EntityId::from_index) {
                index.insert_unique(hash(&id), id, hash);
            }
            index
        });
        index.find(hash::text(name), |id| self.get(*id) == name).copied()
    }

    pub fn cells(&self, id: EntityId) -> Option<&CellKeys> {
        if self.cells.is_empty() { None } else { self.cells.get(&id) }
    }

    pub fn set_cells(&mut self, id: EntityId, mut cells: CellKeys) {
        cells.retain(|_, keys| !keys.iter().zip(1..).all(|(key, position)| *key == position));
        if cells.is_empty() {
            self.cells.remove(&id)
        } else {
            self.cells.insert(id, cells)
        };
    }
}

/// A model, or a part of one, with the names that its entities go by.
#[derive(Clone)]
pub struct NamedModel {
    pub model: Arc<Model>,
    pub names: Arc<Names>,
}

impl NamedModel {
    pub fn new(model: impl Into<Arc<Model>>, names: Names) -> Self {
        Self { model: model.into(), names: Arc::new(names) }
    }

    /// The model under the names that it has on its own.
    pub fn canonical(model: Arc<Model>) -> Self {
        let names = Structure::new(&model).names();
        Self::new(model, names)
    }

    /// The same, with the names worked out on first use, so that other work can go on beside that.
    pub fn deferred(model: Arc<Model>) -> Self {
        let names = Names { deferred: Some(model.clone()), ..Names::default() };
        Self::new(model, names)
    }
}
