//! `GROUP BY` and the aggregate functions.

use std::cmp::Ordering;

use rustc_hash::{FxHashMap, FxHashSet};
use spargebra::algebra::AggregateFunction;

use super::comparison::SortKey;
use super::number::Number;
use super::value::Value;
use super::{BoxedOperator, Context, Evaluator, Mark, Operator, Relation};
use crate::graph::algebra::{Arithmetic, Slot};
use crate::graph::mount::Id;
use crate::support::error::Result;

/// One aggregate of a query.
pub struct Accumulation {
    pub target: Slot,
    pub function: AggregateFunction,
    /// `None` for `COUNT(*)`.
    pub argument: Option<Evaluator>,
    pub distinct: bool,
}

pub struct Aggregator {
    inner: BoxedOperator,
    keys: Vec<Slot>,
    aggregates: Vec<Accumulation>,
    /// What `COUNT(DISTINCT *)` tells rows apart by.
    named_variables: Vec<Slot>,
    results: Relation,
    next_row: usize,
    mark: Mark,
}

impl Aggregator {
    pub fn new(
        inner: BoxedOperator,
        keys: Vec<Slot>,
        aggregates: Vec<Accumulation>,
        named_variables: Vec<Slot>,
    ) -> Self {
        let slots = keys.iter().copied().chain(aggregates.iter().map(|each| each.target));
        let results = Relation::new(slots.collect());
        Self {
            inner,
            keys,
            aggregates,
            named_variables,
            results,
            next_row: 0,
            mark: Mark::default(),
        }
    }
}

impl Operator for Aggregator {
    fn open(&mut self, context: &mut Context) -> Result<()> {
        self.mark = context.mark();
        let width = self.aggregates.len();
        // Groups are numbered as they appear, and each has `width` accumulators in a row.
        let mut numbers = FxHashMap::<Vec<Option<Id>>, usize>::default();
        let mut accumulators = Vec::new();
        let mut seen_values = FxHashSet::default();
        let mut seen_rows = FxHashSet::default();
        let mut key = Vec::new();
        if self.keys.is_empty() {
            numbers.insert(Vec::new(), 0);
            accumulators
                .extend(self.aggregates.iter().map(|each| Accumulator::new(&each.function)));
        }
        let only_counts_rows =
            self.aggregates.iter().all(|each| each.argument.is_none() && !each.distinct);
        self.inner.open(context)?;
        loop {
            let solutions = if only_counts_rows {
                self.inner.next_run(context, &self.keys)?
            } else {
                u64::from(self.inner.next(context)?)
            };
            if solutions == 0 {
                break;
            }
            key.clear();
            key.extend(self.keys.iter().map(|slot| context.get(*slot)));
            let group = numbers.get(&key).copied().unwrap_or(numbers.len());
            if group == numbers.len() {
                numbers.insert(key.clone(), group);
                accumulators
                    .extend(self.aggregates.iter().map(|each| Accumulator::new(&each.function)));
            }
            for (at, aggregate) in (group * width..).zip(&mut self.aggregates) {
                let value = match &mut aggregate.argument {
                    Some(argument) if aggregate.distinct => match argument.id(context)? {
                        Some(id) if !seen_values.insert((at, id)) => continue,
                        id => id.map(Value::Id),
                    },
                    Some(argument) => argument.value(context)?,
                    None => {
                        let row = || {
                            self.named_variables
                                .iter()
                                .map(|slot| context.get(*slot))
                                .collect::<Vec<_>>()
                        };
                        if aggregate.distinct && !seen_rows.insert((at, row())) {
                            continue;
                        }
                        if let Accumulator::Count(count) = &mut accumulators[at] {
                            *count += solutions as i64;
                        }
                        continue;
                    }
                };
                accumulators[at].add(&aggregate.function, value, context);
            }
        }
        context.undo_to(self.mark);
        let mut groups: Vec<_> = numbers.into_iter().collect();
        groups.sort_unstable_by_key(|(_, number)| *number);
        let mut accumulators = accumulators.into_iter();
        self.results.clear();
        for (mut row, _) in groups {
            for (aggregate, accumulator) in self.aggregates.iter().zip(&mut accumulators) {
                row.push(accumulator.finish(&aggregate.function).map(|value| value.id(context)));
            }
            self.results.push(row);
        }
        self.next_row = 0;
        Ok(())
    }

    fn next(&mut self, context: &mut Context) -> Result<bool> {
        while self.next_row < self.results.len() {
            context.start_solution(self.mark)?;
            self.next_row += 1;
            if self.results.bind(self.next_row - 1, context) {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// What one aggregate has gathered for one group.
enum Accumulator {
    Count(i64),
    Sum {
        total: Number,
        count: i64,
    },
    /// The least or the greatest value so far.
    Extreme(Option<Box<(SortKey, Value)>>),
    Sample(Option<Value>),
    Text(Option<String>),
    /// A value was unbound or of the wrong type, which leaves the aggregate unbound.
    Failed,
}

impl Accumulator {
    fn new(function: &AggregateFunction) -> Self {
        match function {
            AggregateFunction::Count => Self::Count(0),
            AggregateFunction::Sum | AggregateFunction::Avg => {
                Self::Sum { total: Number::Integer(0), count: 0 }
            }
            AggregateFunction::Min | AggregateFunction::Max => Self::Extreme(None),
            AggregateFunction::Sample => Self::Sample(None),
            AggregateFunction::GroupConcat { .. } => Self::Text(None),
            AggregateFunction::Custom(_) => Self::Failed,
        }
    }

    fn add(&mut self, function: &AggregateFunction, value: Option<Value>, context: &mut Context) {
        if self.try_add(function, value, context).is_none() {
            *self = Self::Failed;
        }
    }

    fn try_add(
        &mut self,
        function: &AggregateFunction,
        value: Option<Value>,
        context: &mut Context,
    ) -> Option<()> {
        match self {
            Self::Count(count) => *count += i64::from(value.is_some()),
            Self::Sum { total, count } => {
                *total = total.apply(Arithmetic::Add, value?.number(context)?)?;
                *count += 1;
            }
            Self::Extreme(extreme) => {
                let value = value?;
                let key = SortKey::of(Some(&value), context);
                let better = if *function == AggregateFunction::Min {
                    Ordering::Less
                } else {
                    Ordering::Greater
                };
                if extreme.as_ref().is_none_or(|known| key.cmp(&known.0) == better) {
                    *extreme = Some(Box::new((key, value)));
                }
            }
            Self::Sample(sample) => *sample = sample.take().or(value),
            Self::Text(text) => {
                if let (Some(text), AggregateFunction::GroupConcat { separator }) =
                    (text.as_mut(), function)
                {
                    text.push_str(separator.as_deref().unwrap_or(" "));
                }
                text.get_or_insert_default()
                    .push_str(super::value::lexical_form(&value?.term(context))?);
            }
            Self::Failed => {}
        }
        Some(())
    }

    fn finish(self, function: &AggregateFunction) -> Option<Value> {
        match self {
            Self::Count(count) => Some(Value::Id(Id::Integer(count))),
            Self::Sum { total, count } if *function == AggregateFunction::Avg && count > 0 => {
                total.apply(Arithmetic::Divide, Number::Integer(count.into())).map(Value::from)
            }
            Self::Sum { total, .. } => Some(total.into()),
            Self::Extreme(extreme) => Some(extreme?.1),
            Self::Sample(sample) => sample,
            Self::Text(text) => Some(Value::text(text.unwrap_or_default(), None)),
            Self::Failed => None,
        }
    }
}
