//! `ORDER BY`, `DISTINCT`, `OFFSET` and `LIMIT`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::comparison::SortKey;
use super::value::Value;
use super::{BoxedOperator, Context, Evaluator, Mark, Operator, Relation};
use crate::graph::algebra::Slot;
use crate::graph::mount::Id;
use crate::support::error::Result;

/// A stable sort. Each distinct value of a key is ranked once, and rows are compared by ranks.
pub struct Sort {
    inner: BoxedOperator,
    /// Each with whether it is descending.
    keys: Vec<(Evaluator, bool)>,
    rows: Relation,
    /// The positions of the rows that are still to come.
    order: std::vec::IntoIter<u32>,
    mark: Mark,
}

impl Sort {
    /// `kept` are the variables that are used afterwards.
    pub fn new(inner: BoxedOperator, keys: Vec<(Evaluator, bool)>, kept: Vec<Slot>) -> Self {
        Self {
            inner,
            keys,
            rows: Relation::new(kept),
            order: Vec::new().into_iter(),
            mark: Mark::default(),
        }
    }
}

/// The values of one key: the distinct ones, and for each row the position of its own among them.
#[derive(Default)]
struct KeyColumn {
    positions: FxHashMap<Option<Id>, u32>,
    of_rows: Vec<u32>,
}

impl KeyColumn {
    fn push(&mut self, value: Option<Id>) {
        let next = self.positions.len() as u32;
        self.of_rows.push(*self.positions.entry(value).or_insert(next));
    }

    /// For each row, a number that sorts as its value does.
    fn into_ranks(mut self, descending: bool, context: &mut Context) -> Vec<u32> {
        let mut distinct: Vec<_> = (self.positions.into_iter())
            .map(|(value, position)| {
                (SortKey::of(value.map(Value::Id).as_ref(), context), position)
            })
            .collect();
        distinct.sort_unstable_by(|a, b| a.0.cmp(&b.0));
        let mut ranks = vec![0; distinct.len()];
        for (rank, equal) in (0_u32..).zip(distinct.chunk_by(|a, b| a.0 == b.0)) {
            for (_, position) in equal {
                ranks[*position as usize] = if descending { !rank } else { rank };
            }
        }
        for position in &mut self.of_rows {
            *position = ranks[*position as usize];
        }
        self.of_rows
    }
}

impl Operator for Sort {
    fn open(&mut self, context: &mut Context) -> Result<()> {
        self.mark = context.mark();
        self.rows.clear();
        let mut columns: Vec<_> = self.keys.iter().map(|_| KeyColumn::default()).collect();
        context.for_each_solution(&mut *self.inner, |context| {
            for ((key, _), column) in self.keys.iter_mut().zip(&mut columns) {
                column.push(key.id(context)?);
            }
            self.rows.push_current(context);
            Ok(())
        })?;
        let mut ranks = Vec::new();
        for (column, (_, descending)) in columns.into_iter().zip(&self.keys) {
            context.cancellation.check()?;
            ranks.push(column.into_ranks(*descending, context));
        }
        let ranks_of = |row: u32| ranks.iter().map(move |column| column[row as usize]);
        let mut order: Vec<_> = (0..self.rows.len() as u32).collect();
        order.sort_by(|a, b| ranks_of(*a).cmp(ranks_of(*b)));
        self.order = order.into_iter();
        Ok(())
    }

    fn next(&mut self, context: &mut Context) -> Result<bool> {
        context.start_solution(self.mark)?;
        Ok(self.order.next().is_some_and(|row| self.rows.bind(row as usize, context)))
    }
}

pub struct Distinct {
    inner: BoxedOperator,
    slots: Vec<Slot>,
    seen: FxHashSet<Box<[Option<Id>]>>,
    current: Vec<Option<Id>>,
}

impl Distinct {
    pub fn new(inner: BoxedOperator, slots: Vec<Slot>) -> Self {
        Self { inner, slots, seen: FxHashSet::default(), current: Vec::new() }
    }
}

impl Operator for Distinct {
    fn open(&mut self, context: &mut Context) -> Result<()> {
        self.seen = FxHashSet::default();
        self.inner.open(context)
    }

    fn next(&mut self, context: &mut Context) -> Result<bool> {
        while self.inner.next(context)? {
            self.current.clear();
            self.current.extend(self.slots.iter().map(|slot| context.get(*slot)));
            if !self.seen.contains(&self.current[..]) {
                self.seen.insert(self.current[..].into());
                return Ok(true);
            }
        }
        Ok(false)
    }
}

pub struct Slice {
    inner: BoxedOperator,
    offset: usize,
    limit: Option<usize>,
    /// How many inner solutions have been read.
    read: usize,
}

impl Slice {
    pub fn new(inner: BoxedOperator, offset: usize, limit: Option<usize>) -> Self {
        Self { inner, offset, limit, read: 0 }
    }
}

impl Operator for Slice {
    fn open(&mut self, context: &mut Context) -> Result<()> {
        self.read = 0;
        self.inner.open(context)
    }

    fn next(&mut self, context: &mut Context) -> Result<bool> {
        let end = self.limit.map_or(usize::MAX, |limit| self.offset.saturating_add(limit));
        while self.read < end && self.inner.next(context)? {
            self.read += 1;
            if self.read > self.offset {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
