//! Plans a query on a [`GraphSet`], and turns the evaluator's rows into results.

use std::sync::Arc;

use oxigraph::model::{Term, Triple, Variable};
use oxigraph::sparql::{QueryEvaluationError, QueryResults, QuerySolutionIter, QueryTripleIter};
use oxiri::Iri;
use spargebra::Query as Parsed;
use spargebra::algebra::{GraphPattern, QueryDataset};

use super::graph_results::{construct, describe};
use super::query::pattern_of;
use super::selection::{Selection, ifc_namespace};
use super::{Answer, GraphSet, Query, Survey, standard_prefixes, table};
use crate::graph::algebra::Slot;
use crate::graph::eval::{BoxedOperator, Context};
use crate::graph::plan::{self, PlanNode, PlanStep, Reading, Request, UNKNOWN_IFC};
use crate::support::cancellation::Cancellation;
use crate::support::error::{Error, Result};
use crate::support::warning::{WarningKind, Warnings};

/// A pattern to match: that of a query, or the `WHERE` of an update.
pub(super) struct Question<'a> {
    pub pattern: &'a GraphPattern,
    pub survey: &'a Survey,
    pub dataset: Option<&'a QueryDataset>,
    pub base: Option<&'a Iri<String>>,
    pub bindings: &'a [(Variable, Term)],
    pub cancellation: &'a Cancellation,
    pub is_explained: bool,
}

impl Query {
    fn question(&self, is_explained: bool) -> Question<'_> {
        Question {
            pattern: pattern_of(&self.parsed),
            survey: self.survey(),
            dataset: self.dataset.as_ref(),
            base: self.parsed.base_iri(),
            bindings: &self.bindings,
            cancellation: &self.cancellation,
            is_explained,
        }
    }
}

/// The solutions of a planned pattern, computed one at a time.
pub(super) struct Execution {
    pub context: Context,
    root: BoxedOperator,
    pub columns: Vec<(Variable, Slot)>,
    state: ExecutionState,
    /// What `ifc:` stands for, or why it stands for nothing.
    pub ifc_namespace: Result<String>,
    pub advice: Vec<String>,
    explanation: Vec<PlanNode>,
}

#[derive(Clone, Copy, PartialEq)]
enum ExecutionState {
    NotOpened,
    Running,
    Ended,
}

impl Execution {
    /// Makes the context's row the next solution. After the last one or an error, there is no more.
    pub fn advance(&mut self) -> Result<bool> {
        match std::mem::replace(&mut self.state, ExecutionState::Ended) {
            ExecutionState::Ended => return Ok(false),
            ExecutionState::NotOpened => self.root.open(&mut self.context)?,
            ExecutionState::Running => {}
        }
        let found = self.root.next(&mut self.context)?;
        if found {
            self.state = ExecutionState::Running;
        }
        Ok(found)
    }

    pub fn slot_of(&self, variable: &Variable) -> Option<Slot> {
        self.columns.iter().find(|(name, _)| name == variable).map(|(_, slot)| *slot)
    }

    /// The term that a variable has in the present solution.
    pub fn term(&mut self, slot: Slot) -> Option<Term> {
        let id = self.context.get(slot)?;
        Some(self.context.view.dictionary.term(id))
    }

    fn into_solutions(mut self) -> QueryResults<'static> {
        let (variables, slots): (Vec<_>, Vec<_>) = self.columns.iter().cloned().unzip();
        let rows = std::iter::from_fn(move || match self.advance() {
            Ok(true) => Some(Ok(slots.iter().map(|slot| self.term(*slot)).collect())),
            Ok(false) => None,
            Err(error) => Some(Err(carry(error))),
        });
        QueryResults::Solutions(QuerySolutionIter::from_tuples(Arc::from(variables), rows))
    }

    fn take_warnings(&mut self, warnings: &mut Warnings) {
        for message in self.advice.drain(..) {
            warnings.push(WarningKind::Notice, 0_u32, message);
        }
    }
}

/// Wraps an error so that it passes through Oxigraph's iterators of results unchanged.
fn carry(error: Error) -> QueryEvaluationError {
    QueryEvaluationError::Dataset(Box::new(error))
}

fn graph_results(triples: impl Iterator<Item = Result<Triple>> + 'static) -> QueryResults<'static> {
    QueryResults::Graph(QueryTripleIter::new(triples.map(|triple| triple.map_err(carry))))
}

fn prefixes_with(ifc_namespace: Option<&str>) -> Vec<(String, String)> {
    let ifc = ifc_namespace.map(|namespace| ("ifc".to_owned(), namespace.to_owned()));
    ifc.into_iter().chain(standard_prefixes()).collect()
}

impl GraphSet {
    /// Runs a query. Its results are computed as the answer is read.
    pub fn query(&self, query: &Query) -> Result<Answer> {
        let mut execution = self.start(&query.question(false))?;
        let mut warnings = Warnings::new();
        if !query.is_built_in() {
            execution.take_warnings(&mut warnings);
        }
        let prefixes = prefixes_with(execution.ifc_namespace.as_deref().ok());
        let results = match &*query.parsed {
            Parsed::Select { .. } => {
                if let Some(order) = query.column_order() {
                    let place = |variable: &Variable| {
                        order.iter().position(|name| name == variable.as_str())
                    };
                    execution
                        .columns
                        .sort_by_cached_key(|(variable, _)| place(variable).unwrap_or(usize::MAX));
                }
                execution.into_solutions()
            }
            Parsed::Ask { .. } => QueryResults::Boolean(execution.advance()?),
            Parsed::Construct { template, .. } => graph_results(construct(execution, template)?),
            Parsed::Describe { .. } => graph_results(describe(execution)),
        };
        Ok(Answer::new(results, prefixes, warnings))
    }

    /// Runs a query to its end, and returns its plan with the rows of each step.
    pub fn explain(&self, query: &Query, warnings: &mut Warnings) -> Result<PlanStep> {
        let mut execution = self.start(&query.question(true))?;
        if !query.is_built_in() {
            execution.take_warnings(warnings);
        }
        let needs_all_rows = !matches!(*query.parsed, Parsed::Ask { .. });
        while execution.advance()? && needs_all_rows {}
        let root =
            execution.explanation.pop().ok_or_else(|| Error::invalid("the query has no plan"))?;
        Ok(root.finish())
    }

    /// Runs a `SELECT` or an `ASK` that Purlin has generated for the default graph. Its terms are
    /// taken as they are written.
    pub(crate) fn evaluate(&self, query: &Parsed) -> Result<QueryResults<'static>> {
        let question = Question {
            pattern: pattern_of(query),
            survey: &Survey::default(),
            dataset: None,
            base: None,
            bindings: &[],
            cancellation: &Cancellation::new(),
            is_explained: false,
        };
        let mut execution = plan_on(self.select(question.survey, None)?, &question, false)?;
        match query {
            Parsed::Ask { .. } => execution.advance().map(QueryResults::Boolean),
            _ => Ok(execution.into_solutions()),
        }
    }

    /// Plans a user's pattern, with its terms fitted to the data.
    pub(super) fn start(&self, question: &Question) -> Result<Execution> {
        plan_on(self.select(question.survey, question.dataset)?, question, true)
    }
}

fn plan_on(selection: Selection, question: &Question, fits_terms: bool) -> Result<Execution> {
    let Selection { mut view, vocabularies, mut warnings } = selection;
    let ifc = match ifc_namespace(&vocabularies) {
        Err(error) if question.survey.has_iri_under(UNKNOWN_IFC) => return Err(error),
        resolved => resolved,
    };
    let reading = Reading {
        vocabularies: &vocabularies,
        ifc_namespace: ifc.as_deref().unwrap_or(UNKNOWN_IFC),
        iris: &question.survey.iris,
    };
    let prefixes =
        if question.is_explained { prefixes_with(ifc.as_deref().ok()) } else { Vec::new() };
    let show_term = |term: &Term| match term {
        Term::Literal(literal) if literal.datatype() == oxigraph::model::vocab::xsd::STRING => {
            literal.to_string()
        }
        other => table::show(other, &prefixes),
    };
    let request = Request {
        pattern: question.pattern,
        bindings: question.bindings,
        reading: fits_terms.then_some(reading),
        cancellation: question.cancellation,
        show_term: if question.is_explained { Some(&show_term) } else { None },
    };
    let plan = plan::plan(request, &mut view)?;
    let mut context =
        Context::new(view, plan.slot_count, question.base.cloned(), question.cancellation.clone());
    for (slot, value) in plan.bindings {
        context.bind(slot, value);
    }
    warnings.extend(plan.advice);
    Ok(Execution {
        context,
        root: plan.root,
        columns: plan.columns,
        state: ExecutionState::NotOpened,
        ifc_namespace: ifc.map(str::to_owned),
        advice: warnings,
        explanation: plan.explanation,
    })
}
