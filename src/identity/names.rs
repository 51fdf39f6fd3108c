//! The names of a model's entities and list cells.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use hashbrown::HashTable;
use rustc_hash::FxHashMap;

use super::Structure;
use crate::model::{EntityId, Model};
use crate::support::hash;

/// The keys of the cells of one entity's lists, for each list whose keys are not 1, 2, 3 and so on.
///
/// A cell keeps its key when members are inserted before it, and with it its IRI. A list is
/// found by its attribute's position, followed by the keys of the cells that it lies in.
pub type CellKeys = BTreeMap<Vec<u32>, Vec<u32>>;

/// A distinct name for each entity of one model. It ends an IRI, and has no full stop.
#[derive(Clone, Default)]
pub struct Names {
    text: String,
    ends: Vec<usize>,
    cells: FxHashMap<EntityId, CellKeys>,
    index: OnceLock<HashTable<EntityId>>,
}

impl Names {
    /// Names the next entity with whatever `write` appends.
    pub fn push_with(&mut self, write: impl FnOnce(&mut String)) {
        write(&mut self.text);
        self.ends.push(self.text.len());
        self.index.take();
    }

    pub fn push(&mut self, name: &str, cells: Option<&CellKeys>) {
        if let Some(cells) = cells {
            self.set_cells(EntityId::from_index(self.ends.len()), cells.clone());
        }
        self.push_with(|text| text.push_str(name));
    }

    pub fn get(&self, id: EntityId) -> &str {
        let start = id.index().checked_sub(1).map_or(0, |previous| self.ends[previous]);
        &self.text[start..self.ends[id.index()]]
    }

    pub fn find(&self, name: &str) -> Option<EntityId> {
        let index = self.index.get_or_init(|| {
            let mut index = HashTable::with_capacity(self.ends.len());
            let hash = |id: &EntityId| hash::text(self.get(*id));
            for id in (0..self.ends.len()).map(EntityId::from_index) {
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
}
