//! Rows that are kept, and joined with the present row by a hash of their shared variables.

use std::hash::{BuildHasher, Hash, Hasher};

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::comparison::equality_hash;
use super::{BoxedOperator, Context, Evaluator, Mark, Operator};
use crate::graph::algebra::Slot;
use crate::graph::mount::Id;
use crate::support::error::Result;

/// Rows with a value or none for each of some variables.
#[derive(Default)]
pub struct Relation {
    slots: Vec<Slot>,
    cells: Vec<Option<Id>>,
    length: usize,
}

impl Relation {
    pub fn new(slots: Vec<Slot>) -> Self {
        Self { slots, cells: Vec::new(), length: 0 }
    }

    pub fn push(&mut self, row: impl IntoIterator<Item = Option<Id>>) {
        self.cells.extend(row);
        self.length += 1;
    }

    /// Keeps the present values of its variables.
    pub(super) fn push_current(&mut self, context: &Context) {
        self.cells.extend(self.slots.iter().map(|slot| context.get(*slot)));
        self.length += 1;
    }

    pub(super) fn clear(&mut self) {
        self.cells.clear();
        self.length = 0;
    }

    pub(super) fn len(&self) -> usize {
        self.length
    }

    fn bindings(&self, row: usize) -> impl Iterator<Item = (Slot, Id)> {
        let cells = &self.cells[row * self.slots.len()..][..self.slots.len()];
        self.slots.iter().zip(cells).filter_map(|(slot, cell)| Some((*slot, (*cell)?)))
    }

    /// Binds the values of a row. False if they disagree with those that are bound.
    pub(super) fn bind(&self, row: usize, context: &mut Context) -> bool {
        self.bindings(row).all(|(slot, value)| context.bind(slot, value))
    }
}

/// A relation, and its rows by the hash of their keys.
#[derive(Default)]
struct IndexedRelation {
    relation: Relation,
    by_key: FxHashMap<u64, Vec<u32>>,
}

/// A position among the rows that may join with the present one.
#[derive(Default)]
struct Probe {
    /// `None` goes through all rows.
    key: Option<u64>,
    position: usize,
}

impl Probe {
    fn next_row(&mut self, rows: &IndexedRelation) -> Option<usize> {
        self.position += 1;
        match self.key {
            Some(key) => rows.by_key.get(&key)?.get(self.position - 1).map(|row| *row as usize),
            None => Some(self.position - 1).filter(|row| *row < rows.relation.len()),
        }
    }
}

/// `None` if a key is unbound.
fn hash_of_keys(keys: impl Iterator<Item = Option<Id>>) -> Option<u64> {
    let mut hasher = FxBuildHasher.build_hasher();
    for key in keys {
        key?.hash(&mut hasher);
    }
    Some(hasher.finish())
}

/// Joins the rows of `VALUES`.
pub struct ValuesScan {
    rows: IndexedRelation,
    keys: Vec<Slot>,
    probe: Probe,
    mark: Mark,
}

impl ValuesScan {
    /// `keys` are variables that every row has, and that are expected to be bound.
    pub fn new(relation: Relation, keys: Vec<Slot>) -> Self {
        let mut by_key = FxHashMap::<_, Vec<_>>::default();
        if !keys.is_empty() {
            for row in 0..relation.len() {
                let value_of = |key: &Slot| {
                    relation.bindings(row).find(|(slot, _)| slot == key).map(|(_, value)| value)
                };
                by_key
                    .entry(hash_of_keys(keys.iter().map(value_of)).unwrap_or_default())
                    .or_default()
                    .push(row as u32);
            }
        }
        Self {
            rows: IndexedRelation { relation, by_key },
            keys,
            probe: Probe::default(),
            mark: Mark::default(),
        }
    }
}

impl Operator for ValuesScan {
    fn open(&mut self, context: &mut Context) -> Result<()> {
        self.mark = context.mark();
        let key = hash_of_keys(self.keys.iter().map(|key| context.get(*key)));
        self.probe = Probe { key: key.filter(|_| !self.keys.is_empty()), position: 0 };
        Ok(())
    }

    fn next(&mut self, context: &mut Context) -> Result<bool> {
        while let Some(row) = self.probe.next_row(&self.rows) {
            context.start_solution(self.mark)?;
            if self.rows.relation.bind(row, context) {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// The two sides of a filter `a = b`, where one is about a table's rows and one about the row that
/// it is joined with. The filter itself is still applied afterwards.
pub struct EqualityKey {
    pub of_table: Evaluator,
    pub of_row: Evaluator,
}

#[derive(Default)]
pub struct TableOptions {
    /// The variables that are kept.
    pub slots: Vec<Slot>,
    /// The variables whose bindings the inner operator must not see.
    pub hidden: Vec<Slot>,
    /// The variables whose bindings it does see, so that each combination has a table of its own.
    pub parameters: Vec<Slot>,
    /// The variables that every kept row has, and that are expected to be bound.
    pub keys: Vec<Slot>,
    pub equality: Option<EqualityKey>,
    /// Whether a kept row only matches if it shares a bound variable with the row, as in `MINUS`.
    pub needs_overlap: bool,
    /// Whether the first run may be passed on without being kept. Many tables are used only once.
    pub may_stream: bool,
}

/// A hash join: evaluates its inner operator once on its own, and joins the kept rows with each row.
pub struct Table {
    inner: BoxedOperator,
    options: TableOptions,
    /// By the values of the parameters: the position of a table.
    known: FxHashMap<Vec<Option<Id>>, usize>,
    tables: Vec<IndexedRelation>,
    reading: Reading,
    mark: Mark,
}

enum Reading {
    NotYet,
    /// With the bindings that are hidden from the inner operator.
    Stream(Vec<(Slot, Id)>),
    Kept(usize, Probe),
    Nothing,
}

impl Table {
    /// With more combinations of parameters than this, they are unlikely to come again.
    const MOST_TABLES: usize = 4096;

    pub fn new(inner: BoxedOperator, options: TableOptions) -> Self {
        Self {
            inner,
            options,
            known: FxHashMap::default(),
            tables: Vec::new(),
            reading: Reading::NotYet,
            mark: Mark::default(),
        }
    }

    fn hide(&self, context: &mut Context) -> Vec<(Slot, Id)> {
        let hidden: Vec<_> = self
            .options
            .hidden
            .iter()
            .filter_map(|slot| Some((*slot, context.get(*slot)?)))
            .collect();
        for (slot, _) in &hidden {
            context.unbind(*slot);
        }
        hidden
    }

    fn fill(&mut self, context: &mut Context) -> Result<IndexedRelation> {
        let mut rows = IndexedRelation {
            relation: Relation::new(self.options.slots.clone()),
            by_key: FxHashMap::default(),
        };
        self.hide(context);
        let TableOptions { keys, equality, .. } = &mut self.options;
        context.for_each_solution(&mut *self.inner, |context| {
            let key = match equality {
                Some(equality) => {
                    equality.of_table.value(context)?.map(|value| equality_hash(&value, context))
                }
                None if keys.is_empty() => None,
                None => hash_of_keys(keys.iter().map(|key| context.get(*key))),
            };
            if let Some(key) = key {
                rows.by_key.entry(key).or_default().push(rows.relation.len() as u32);
            }
            rows.relation.push_current(context);
            Ok(())
        })?;
        context.undo_to(self.mark);
        Ok(rows)
    }

    fn table_for_row(&mut self, context: &mut Context) -> Result<usize> {
        let parameters: Vec<_> =
            self.options.parameters.iter().map(|slot| context.get(*slot)).collect();
        if let Some(known) = self.known.get(&parameters) {
            return Ok(*known);
        }
        if self.tables.len() == Self::MOST_TABLES {
            self.known.clear();
            self.tables.clear();
        }
        let table = self.fill(context)?;
        self.known.insert(parameters, self.tables.len());
        self.tables.push(table);
        Ok(self.tables.len() - 1)
    }
}

impl Operator for Table {
    fn open(&mut self, context: &mut Context) -> Result<()> {
        self.mark = context.mark();
        if self.options.may_stream && matches!(self.reading, Reading::NotYet) {
            self.reading = Reading::Stream(self.hide(context));
            return self.inner.open(context);
        }
        let table = self.table_for_row(context)?;
        let key = match &mut self.options.equality {
            Some(equality) => {
                let Some(value) = equality.of_row.value(context)? else {
                    self.reading = Reading::Nothing;
                    return Ok(());
                };
                Some(equality_hash(&value, context))
            }
            None if self.options.keys.is_empty() => None,
            None => hash_of_keys(self.options.keys.iter().map(|key| context.get(*key))),
        };
        self.reading = Reading::Kept(table, Probe { key, position: 0 });
        Ok(())
    }

    fn next(&mut self, context: &mut Context) -> Result<bool> {
        match &mut self.reading {
            Reading::NotYet | Reading::Nothing => {}
            Reading::Stream(hidden) => {
                while self.inner.next(context)? {
                    if hidden.iter().all(|&(slot, value)| context.bind(slot, value)) {
                        return Ok(true);
                    }
                }
            }
            Reading::Kept(table, probe) => {
                let table = &self.tables[*table];
                while let Some(row) = probe.next_row(table) {
                    context.start_solution(self.mark)?;
                    let overlaps = || {
                        table.relation.bindings(row).any(|(slot, _)| context.get(slot).is_some())
                    };
                    if (!self.options.needs_overlap || overlaps())
                        && table.relation.bind(row, context)
                    {
                        return Ok(true);
                    }
                }
            }
        }
        Ok(false)
    }
}
