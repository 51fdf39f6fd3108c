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
use crate::check::rules::logic::{
    Condition, Scope, SparqlTranslator, THIS, bind, select, units, values,
};
use crate::check::rules::report::CheckedElement;
use crate::graph::ifcowl::{ModelGraph, Shape, Word};
use crate::graph::sparql::{GraphSet, Source, parse_with};
use crate::model::entities::{EntityId, Section};
use crate::support::error::Result;

/// A query for more elements than this is split, so that it can use several cores.
const ELEMENTS_PER_QUERY: usize = 1024;

/// Entities sorted by id, which is their order in the model.
pub type ElementSet = Vec<EntityId>;

/// One model, mounted as a graph for the queries of a check.
pub struct Engine {
    pub graph: ModelGraph,
    pub iris: Arc<Iris>,
    /// A server that must confirm each set behind a verdict, if the check has one.
    pub remote: Option<RemoteModel>,
    dataset: GraphSet,
    /// The classes and properties that do not occur in the model. Queries leave them out.
    absent: FxHashSet<Word>,
    units: OnceLock<Literal>,
}

impl Engine {
    pub fn new(iris: Iris) -> Result<Self> {
        let graph = iris.quick();
        let iris = Arc::new(iris);
        let dataset = GraphSet::mounting([(
            NamedNode::new_unchecked(&graph.iri),
            Source::Model(graph.clone()),
        )]);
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
        match self.dataset.evaluate(query)? {
            QueryResults::Solutions(solutions) => Ok(solutions.collect::<Result<_, _>>()?),
            _ => Ok(Vec::new()),
        }
    }

    /// Returns the condition specialized for this model, and a translator for it.
    fn prepare(&self, condition: &Condition) -> Result<(Condition, SparqlTranslator<'_>)> {
        let condition = condition.within(&|word| !self.absent.contains(&word));
        let units = if condition.converts() { self.units()? } else { Literal::from("") };
        Ok((
            condition,
            SparqlTranslator { vocabulary: &self.graph.vocabulary, units: units.into() },
        ))
    }

    /// Returns the model's table of units, which is queried on first use.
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

    /// Returns the entity that a term names. Nodes inside an entity, such as list cells, give
    /// `None`.
    pub fn entity(&self, term: &Term) -> Option<EntityId> {
        let Term::NamedNode(node) = term else { return None };
        self.graph.owner(node.as_str()).filter(|(_, steps)| steps.is_empty()).map(|(id, _)| id)
    }

    /// Returns a `VALUES` table that binds `?this` to each element.
    fn table(&self, elements: &[EntityId]) -> GraphPattern {
        values(&[THIS], elements.iter().map(|id| vec![self.graph.entity(*id).into()]))
    }

    /// Returns the solutions of `elements` that meet the condition, and has `remote` confirm them.
    fn select_elements(
        &self,
        sparql: &SparqlTranslator,
        elements: GraphPattern,
        condition: &Condition,
        remote: Option<&RemoteModel>,
    ) -> Result<ElementSet> {
        let remote = remote.map(|remote| (remote, elements.clone()));
        let pattern = sparql.filtered(elements, condition);
        let solutions = self.solutions(&select(&[THIS], pattern))?;
        let mut set: ElementSet =
            solutions.iter().filter_map(|row| self.entity(row.get(THIS)?)).collect();
        set.sort_unstable();
        if let Some((remote, elements)) = remote {
            let nodes = set.iter().map(|id| self.graph.entity(*id)).collect();
            remote.confirm(sparql, &elements, condition, &nodes)?;
        }
        Ok(set)
    }

    /// Returns the elements in a scope.
    pub fn scope(&self, scope: &Scope) -> Result<ElementSet> {
        let classes: Vec<_> =
            scope.classes.iter().copied().filter(|c| !self.absent.contains(c)).collect();
        if classes.is_empty() {
            return Ok(ElementSet::new());
        }
        let (filter, sparql) = self.prepare(&scope.filter)?;
        let typed = sparql.scope(&Scope { classes, filter: Condition::TRUE }, THIS);
        self.select_elements(&sparql, typed, &filter, self.remote.as_ref())
    }

    /// Returns those of the elements that meet the condition.
    pub fn meeting(&self, condition: &Condition, elements: &[EntityId]) -> Result<ElementSet> {
        self.meeting_on(self.remote.as_ref(), condition, elements)
    }

    /// Does the same as [`Self::meeting`] without asking the server, for sets that no verdict
    /// depends on.
    pub fn meeting_locally(
        &self,
        condition: &Condition,
        elements: &[EntityId],
    ) -> Result<ElementSet> {
        self.meeting_on(None, condition, elements)
    }

    fn meeting_on(
        &self,
        remote: Option<&RemoteModel>,
        condition: &Condition,
        elements: &[EntityId],
    ) -> Result<ElementSet> {
        let (condition, sparql) = self.prepare(condition)?;
        if condition == Condition::FALSE {
            return Ok(ElementSet::new());
        }
        let parts = elements.par_chunks(ELEMENTS_PER_QUERY);
        let sets =
            parts.map(|part| self.select_elements(&sparql, self.table(part), &condition, remote));
        Ok(sets.collect::<Result<Vec<_>>>()?.concat())
    }

    /// Returns each node that the condition marks, with the element that it was reached from.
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

    /// Returns the raw result for each element, given the set of each leaf.
    ///
    /// Elements that are in the same sets form one *case*, and the query has one row for each case.
    pub fn verdicts(
        &self,
        verdict: &Condition,
        sets: &[&ElementSet],
        elements: &[EntityId],
    ) -> Result<Vec<bool>> {
        let mut cases = FxHashMap::default();
        let mut case_of_element = Vec::with_capacity(elements.len());
        for id in elements {
            let memberships: Vec<_> =
                sets.iter().map(|set| set.binary_search(id).is_ok()).collect();
            let next_case = cases.len();
            case_of_element.push(*cases.entry(memberships).or_insert(next_case));
        }
        let names = (1..=sets.len()).map(|position| format!("rule{position}"));
        let names: Vec<_> = names.chain(["case".to_owned()]).collect();
        let rows = cases.iter().map(|(flags, case)| {
            let flags = flags.iter().map(|flag| Literal::from(*flag));
            flags.chain([Literal::from(*case as u64)]).map(GroundTerm::from).collect()
        });
        let table = values(&names.iter().map(String::as_str).collect::<Vec<_>>(), rows);
        let (verdict, sparql) = self.prepare(verdict)?;
        let query = select(&["case", "holds"], bind(table, "holds", sparql.test(&verdict, THIS)));
        let mut holds = vec![false; cases.len()];
        let yes = Term::from(Literal::from(true));
        for row in self.solutions(&query)? {
            if let Some(Term::Literal(case)) = row.get("case")
                && let Some(slot) =
                    case.value().parse().ok().and_then(|case: usize| holds.get_mut(case))
            {
                *slot = row.get("holds") == Some(&yes);
            }
        }
        Ok(case_of_element.into_iter().map(|case| holds[case]).collect())
    }

    /// Returns what a report says about an entity.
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

/// Returns the classes and properties of the schema that the model's graph cannot contain.
fn absent(graph: &ModelGraph) -> FxHashSet<Word> {
    let model = &graph.named.model;
    let vocabulary = &graph.vocabulary;
    let schema = model.schema();
    let classes = model.section(Section::Data).filter_map(|id| model.class(id).declaration);
    let classes: FxHashSet<_> = classes.collect();
    let slots = classes.iter().flat_map(|class| schema.slots(*class));
    let attributes: FxHashSet<_> = slots.map(|slot| slot.attribute).collect();
    let unused_classes = schema
        .declarations()
        .filter(|(id, _)| schema.entity(*id).is_some() && !classes.contains(id));
    let unused_attributes = schema.attributes().filter(|(id, _)| !attributes.contains(id));
    let mut types = model.symbols().iter().filter_map(|symbol| symbol.declaration);
    let has_set_types = types.any(|id| schema.resolve_named(id).is_set())
        || attributes
            .iter()
            .any(|id| matches!(vocabulary.property(*id).shape, Shape::Set { class: Some(_), .. }));
    let mut absent: FxHashSet<_> = unused_classes.map(|(id, _)| vocabulary.class(id)).collect();
    absent.extend(unused_attributes.map(|(id, _)| vocabulary.property(id).word));
    if !has_set_types {
        absent.insert(Word::HAS_SET);
    }
    absent
}
