//! Runs the few forms of query that checking needs on one model.

use std::sync::{Arc, OnceLock};

use oxigraph::model::{Literal, NamedNode, Term};
use oxigraph::sparql::{QueryResults, QuerySolution};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use spargebra::algebra::GraphPattern;
use spargebra::term::GroundTerm;
use spargebra::{Query, SparqlParser};

use super::RemoteModel;
use crate::check::rules::Iris;
use crate::check::rules::logic::{Condition, Scope, Sparql, THIS, bind, select, units, values};
use crate::check::rules::report::CheckedElement;
use crate::graph::ifcowl::{ModelGraph, Word};
use crate::graph::sparql::{GraphScope, GraphSet, Loading, Source, Visibility, parse_with};
use crate::model::entities::{EntityId, Section};
use crate::support::error::Result;

/// A query for more elements than this is split, so that it can use several cores.
const ELEMENTS_PER_QUERY: usize = 1024;

/// Entities in the order of the model.
pub type Set = Vec<EntityId>;

pub struct Engine {
    pub graph: ModelGraph,
    pub iris: Arc<Iris>,
    /// Where the sets behind the verdicts are asked for, if not only here.
    pub remote: Option<RemoteModel>,
    dataset: GraphSet,
    /// The classes and properties that the model cannot have, which queries leave out.
    absent: FxHashSet<Word>,
    units: OnceLock<Literal>,
}

impl Engine {
    pub fn new(iris: Iris) -> Result<Self> {
        let (graph, iris) = (iris.quick(), Arc::new(iris));
        let mut dataset = GraphSet::with_loading(Loading::Mount)?;
        let (name, source) = (NamedNode::new_unchecked(&graph.iri), Source::Model(graph.clone()));
        dataset.insert(name.into(), source, Visibility::Default, Loading::Mount)?;
        Ok(Self {
            absent: absent(&graph),
            graph,
            iris,
            remote: None,
            dataset,
            units: OnceLock::new(),
        })
    }

    fn solutions(&self, query: &Query) -> Result<Vec<QuerySolution>> {
        match self.dataset.evaluate(query, &GraphScope::DEFAULT_GRAPH)? {
            QueryResults::Solutions(solutions) => Ok(solutions.collect::<Result<_, _>>()?),
            _ => Ok(Vec::new()),
        }
    }

    /// The condition as it stands for this model, and what translates it.
    fn prepare(&self, condition: &Condition) -> Result<(Condition, Sparql<'_>)> {
        let condition = condition.within(&|word| !self.absent.contains(&word));
        let units = if condition.converts() { self.units()? } else { Literal::from("") };
        Ok((condition, Sparql { vocabulary: &self.graph.vocabulary, units: units.into() }))
    }

    fn units(&self) -> Result<Literal> {
        if let Some(known) = self.units.get() {
            return Ok(known.clone());
        }
        let namespace = Some(self.graph.vocabulary.namespace());
        let rows =
            self.solutions(&parse_with(&units::query(), namespace, SparqlParser::parse_query)?)?;
        let text = rows.first().and_then(|row| row.get("units")?.clone().try_into().ok());
        Ok(self.units.get_or_init(|| text.unwrap_or_else(|| Literal::from(""))).clone())
    }

    pub fn entity(&self, term: &Term) -> Option<EntityId> {
        let Term::NamedNode(node) = term else { return None };
        self.graph.owner(node.as_str()).filter(|(_, steps)| steps.is_empty()).map(|(id, _)| id)
    }

    fn table(&self, elements: &[EntityId]) -> GraphPattern {
        values(&[THIS], elements.iter().map(|id| vec![self.graph.entity(*id).into()]))
    }

    fn set(
        &self,
        sparql: &Sparql,
        elements: GraphPattern,
        condition: &Condition,
        remote: Option<&RemoteModel>,
    ) -> Result<Set> {
        let remote = remote.map(|remote| (remote, elements.clone()));
        let pattern = sparql.filtered(elements, condition);
        let solutions = self.solutions(&select(&[THIS], pattern))?;
        let mut set: Set = solutions.iter().filter_map(|row| self.entity(row.get(THIS)?)).collect();
        set.sort_unstable();
        if let Some((remote, elements)) = remote {
            let nodes = set.iter().map(|id| self.graph.entity(*id)).collect();
            remote.confirm(sparql, &elements, condition, &nodes)?;
        }
        Ok(set)
    }

    pub fn scope(&self, scope: &Scope) -> Result<Set> {
        let classes: Vec<_> =
            scope.classes.iter().copied().filter(|c| !self.absent.contains(c)).collect();
        if classes.is_empty() {
            return Ok(Set::new());
        }
        let (filter, sparql) = self.prepare(&scope.filter)?;
        let typed = sparql.scope(&Scope { classes, filter: Condition::TRUE }, THIS);
        self.set(&sparql, typed, &filter, self.remote.as_ref())
    }

    /// Those of the elements that meet the condition.
    pub fn meeting(&self, condition: &Condition, elements: &[EntityId]) -> Result<Set> {
        self.meeting_on(self.remote.as_ref(), condition, elements)
    }

    /// As [`Self::meeting`], for what no verdict depends on, and so no server is asked for.
    pub fn meeting_here(&self, condition: &Condition, elements: &[EntityId]) -> Result<Set> {
        self.meeting_on(None, condition, elements)
    }

    fn meeting_on(
        &self,
        remote: Option<&RemoteModel>,
        condition: &Condition,
        elements: &[EntityId],
    ) -> Result<Set> {
        let (condition, sparql) = self.prepare(condition)?;
        if condition == Condition::FALSE {
            return Ok(Set::new());
        }
        let parts = elements.par_chunks(ELEMENTS_PER_QUERY);
        let sets = parts.map(|part| self.set(&sparql, self.table(part), &condition, remote));
        Ok(sets.collect::<Result<Vec<_>>>()?.concat())
    }

    /// For each of the elements, the nodes that the condition marks.
    pub fn found(
        &self,
        condition: &Condition,
        elements: &[EntityId],
    ) -> Result<Vec<(EntityId, Term)>> {
        let (condition, sparql) = self.prepare(condition)?;
        if condition == Condition::FALSE {
            return Ok(Vec::new());
        }
        let parts = elements.par_chunks(ELEMENTS_PER_QUERY).map(|part| {
            let query = select(&[THIS, "found"], sparql.found(self.table(part), &condition));
            let pair = |row: &QuerySolution| {
                Some((self.entity(row.get(THIS)?)?, row.get("found")?.clone()))
            };
            Ok(self.solutions(&query)?.iter().filter_map(pair).collect())
        });
        Ok(parts.collect::<Result<Vec<Vec<_>>>>()?.concat())
    }

    /// The verdict for each element. Elements that are in the same sets share a row of the query.
    pub fn verdicts(
        &self,
        verdict: &Condition,
        sets: &[&Set],
        elements: &[EntityId],
    ) -> Result<Vec<bool>> {
        let mut cases = FxHashMap::default();
        let mut case = |id| {
            let (flags, next) = (sets.iter().map(|set| set.binary_search(id).is_ok()), cases.len());
            *cases.entry(flags.collect::<Vec<_>>()).or_insert(next)
        };
        let of_elements: Vec<_> = elements.iter().map(&mut case).collect();
        let names = (1..=sets.len()).map(|position| format!("rule{position}"));
        let names: Vec<_> = names.chain(["case".to_owned()]).collect();
        let rows = cases.iter().map(|(flags, case)| {
            let flags = flags.iter().map(|flag| Literal::from(*flag));
            flags.chain([Literal::from(*case as u64)]).map(GroundTerm::from).collect()
        });
        let table = values(&names.iter().map(String::as_str).collect::<Vec<_>>(), rows);
        let (verdict, sparql) = self.prepare(verdict)?;
        let query = select(&["case", "holds"], bind(table, "holds", sparql.test(&verdict, THIS)));
        let (mut holds, yes) = (vec![false; cases.len()], Term::from(Literal::from(true)));
        for row in self.solutions(&query)? {
            if let Some(Term::Literal(case)) = row.get("case")
                && let Some(slot) =
                    case.value().parse().ok().and_then(|case: usize| holds.get_mut(case))
            {
                *slot = row.get("holds") == Some(&yes);
            }
        }
        Ok(of_elements.into_iter().map(|case| holds[case]).collect())
    }

    pub fn element(&self, id: EntityId) -> Arc<CheckedElement> {
        let model = &self.graph.named.model;
        Arc::new(CheckedElement {
            global_id: model.global_id(id).map(str::to_owned),
            class: model.class(id).name().to_owned(),
            name: model.label(id).map(str::to_owned),
            number: Some(model.source(id).number).filter(|number| *number > 0),
            id,
            iris: self.iris.clone(),
        })
    }
}

fn absent(graph: &ModelGraph) -> FxHashSet<Word> {
    let (model, vocabulary) = (&graph.named.model, &graph.vocabulary);
    let schema = model.schema();
    let classes = model.section(Section::Data).filter_map(|id| model.class(id).declaration);
    let classes: FxHashSet<_> = classes.collect();
    let slots = classes.iter().flat_map(|class| schema.slots(*class));
    let attributes: FxHashSet<_> = slots.map(|slot| slot.attribute).collect();
    let unused = schema
        .declarations()
        .filter(|(id, _)| schema.entity(*id).is_some() && !classes.contains(id));
    let properties = schema.attributes().filter(|(id, _)| !attributes.contains(id));
    let mut types = model.symbols().iter().filter_map(|symbol| symbol.declaration);
    let has_set_types = types.any(|id| schema.resolve_named(id).is_set())
        || attributes.iter().any(|id| {
            matches!(
                vocabulary.property(*id).shape,
                crate::graph::ifcowl::Shape::Set { class: Some(_), .. }
            )
        });
    let words = unused.map(|(id, _)| vocabulary.class(id));
    let words = words.chain(properties.map(|(id, _)| vocabulary.property(id).word));
    words.chain((!has_set_types).then_some(Word::HAS_SET)).collect()
}

/// Conditions to be evaluated, each once, for all the elements that anyone wants it for.
#[derive(Default)]
pub struct Batch<'a> {
    tickets: FxHashMap<&'a Condition, usize>,
    jobs: Vec<(&'a Condition, Set)>,
}

impl<'a> Batch<'a> {
    /// Returns the position that the answer will have.
    pub fn add(&mut self, condition: &'a Condition, elements: &[EntityId]) -> usize {
        let ticket = *self.tickets.entry(condition).or_insert(self.jobs.len());
        self.jobs.resize_with(self.jobs.len().max(ticket + 1), || (condition, Set::new()));
        self.jobs[ticket].1.extend(elements);
        ticket
    }

    pub fn run<T: Send>(
        self,
        query: impl Fn(&Condition, &[EntityId]) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let answer = |(condition, mut elements): (_, Set)| {
            elements.sort();
            elements.dedup();
            query(condition, &elements)
        };
        self.jobs.into_par_iter().with_max_len(1).map(answer).collect()
    }
}
