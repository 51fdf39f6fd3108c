//! Computes what follows from a default graph.
//!
//! Plain graphs are given to the reasoner whole. Graphs of ifcOWL instances can have millions of
//! triples, so they only answer its requests: the patterns in the rules that the axioms give. The
//! types that their nodes inherit are not derived at all, but found by each look-up.
//!
//! ifcOWL has been published under many namespaces. The reasoner knows each term in that of the
//! first model of its schema, so an ontology applies whichever namespace it was written for.

use std::sync::Arc;

use oxigraph::model::{NamedNode, NamedNodeRef, Term, TermRef};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Inference;
use super::facts::{ANY, Facts, Row};
use super::justification::Justification;
use super::reasoner::Reasoner;
use super::rules::{SUBCLASS_OF, TYPE, is_auxiliary};
use crate::graph::ifcowl::{Vocabulary, split_iri};
use crate::graph::mount::{ActiveGraph, Id, IdPattern, Matches, Scope, View};
use crate::model::syntax::rdf::{Graph, GraphBuilder, TermId};
use crate::support::cancellation::Cancellation;
use crate::support::error::Result;
use crate::support::warning::WarningKind;

/// Further contradictions share one warning.
const MOST_CONTRADICTIONS_SHOWN: usize = 4;

/// Hands over the subject and the object of each triple that an inverse attribute stands for.
pub type InverseReader<'a> = dyn Fn(&NamedNode, &mut dyn FnMut(Term, Term)) -> Result<()> + 'a;

/// The graphs that are read on request.
pub struct Instances<'a> {
    /// Has them as its default graph.
    pub view: View,
    pub vocabularies: &'a [Arc<Vocabulary>],
    pub read_inverse: &'a InverseReader<'a>,
}

pub struct Closure {
    /// The derived triples. If there were [`Instances`], it lacks inherited types, and has the whole
    /// class hierarchy that they follow from.
    pub graph: Graph,
    pub warnings: Vec<(WarningKind, String)>,
}

pub fn closure(
    inference: Inference,
    graphs: &[Arc<Graph>],
    instances: Option<Instances>,
    cancellation: &Cancellation,
) -> Result<Closure> {
    let Some(instances) = instances else {
        let mut reasoner = Reasoner::new(inference);
        for graph in graphs {
            reasoner.state_graph(graph);
        }
        reasoner.run(cancellation)?;
        let facts = &reasoner.facts;
        let derived = (0..facts.len()).filter(|fact| facts.rule(*fact).is_some());
        let graph = rows_as_graph(facts, derived.map(|fact| facts.row(fact)));
        return Ok(Closure { graph, warnings: warnings(&reasoner)? });
    };
    let mut feeder = Feeder {
        reasoner: Reasoner::on_request(inference),
        instances,
        term_ids: FxHashMap::default(),
        inverses_read: FxHashSet::default(),
        respelled_types: Vec::new(),
    };
    for graph in graphs {
        feeder.state_graph(graph);
    }
    feeder.run(cancellation)?;
    Ok(Closure { graph: feeder.result(), warnings: warnings(&feeder.reasoner)? })
}

/// Leaves out the rows that are no triples of RDF.
fn rows_as_graph(facts: &Facts, rows: impl Iterator<Item = Row>) -> Graph {
    let terms = facts.terms();
    let is_triple = |&[subject, predicate, _]: &Row| {
        !is_auxiliary(predicate)
            && terms.get(predicate).is_named_node()
            && !facts.is_literal(subject)
    };
    let mut builder = GraphBuilder::default();
    builder.add_rows(terms, rows.filter(is_triple));
    builder.finish()
}

fn warnings(reasoner: &Reasoner) -> Result<Vec<(WarningKind, String)>> {
    let mut warnings = Vec::new();
    let mut contradictions = Justification::of_contradictions(reasoner);
    for (rule, mut cause) in contradictions.by_ref().take(MOST_CONTRADICTIONS_SHOWN) {
        cause.minimise_contradiction()?;
        let message = format!("the data is inconsistent, by the rule {rule}: {}", cause.text());
        let warning = (WarningKind::Inconsistent, message);
        if !warnings.contains(&warning) {
            warnings.push(warning);
        }
    }
    if contradictions.next().is_some() {
        warnings.push((WarningKind::Notice, "the data has further inconsistencies".to_owned()));
    }
    for axiom in &reasoner.broken_lists {
        let axiom = Justification::of(&reasoner.facts, &[*axiom]).text();
        let message =
            format!("an axiom is not applied, since its list is broken or empty: {axiom}");
        warnings.push((WarningKind::Notice, message));
    }
    Ok(warnings)
}

/// Answers a reasoner's requests from the instances.
struct Feeder<'a> {
    reasoner: Reasoner,
    instances: Instances<'a>,
    term_ids: FxHashMap<Id, TermId>,
    inverses_read: FxHashSet<TermId>,
    /// Types that a plain graph states in a namespace whose hierarchy the dataset may lack.
    respelled_types: Vec<Row>,
}

impl Feeder<'_> {
    fn intern(&mut self, term: TermRef) -> TermId {
        if let TermRef::NamedNode(node) = term
            && let Some(usual) = self.namesakes(node.as_str()).first()
        {
            return self.reasoner.facts.intern(NamedNodeRef::new_unchecked(usual).into());
        }
        self.reasoner.facts.intern(term)
    }

    /// The spellings that the instances may have for a term of ifcOWL. Empty for any other IRI.
    fn namesakes(&self, iri: &str) -> Vec<String> {
        let mut namesakes = Vec::new();
        for namesake in self.instances.vocabularies.iter().flat_map(|each| each.namesakes(iri)) {
            if !namesakes.contains(&namesake) {
                namesakes.push(namesake);
            }
        }
        namesakes
    }

    fn state_graph(&mut self, graph: &Graph) {
        let terms = 0..graph.terms().len() as TermId;
        let ids: Vec<_> = terms.map(|term| self.intern(graph.term(term).as_ref())).collect();
        for stated in graph.rows() {
            let row = stated.map(|term| ids[term as usize]);
            let facts = &mut self.reasoner.facts;
            facts.add(row, None, &[]);
            if row[1] == TYPE && facts.terms().get(row[2]) != graph.term(stated[2]) {
                self.respelled_types.push(row);
            }
        }
    }

    fn run(&mut self, cancellation: &Cancellation) -> Result<()> {
        // The axioms among the instances are read first, so that no list is met without its cells.
        let mut requests = self.reasoner.take_requests();
        while !requests.is_empty() {
            for pattern in requests {
                self.answer(pattern, cancellation)?;
            }
            self.reasoner.run(cancellation)?;
            requests = self.reasoner.take_requests();
        }
        Ok(())
    }

    fn answer(&mut self, pattern: Row, cancellation: &Cancellation) -> Result<()> {
        let [subjects, predicates, objects] = pattern.map(|term| self.spellings(term));
        for subject in &subjects {
            for predicate in &predicates {
                for object in &objects {
                    self.state_matches([*subject, *predicate, *object], cancellation)?;
                }
            }
        }
        self.state_inverse(pattern[1])
    }

    /// The ids that the view may have for a position of a pattern.
    fn spellings(&mut self, term: TermId) -> Vec<Option<Id>> {
        if term == ANY {
            return vec![None];
        }
        let term = self.reasoner.facts.terms().get(term);
        let namesakes = match term {
            Term::NamedNode(node) => self.namesakes(node.as_str()),
            _ => Vec::new(),
        };
        let dictionary = &mut self.instances.view.dictionary;
        if namesakes.is_empty() {
            return vec![Some(dictionary.id(term))];
        }
        namesakes.iter().map(|iri| Some(dictionary.id(NamedNodeRef::new_unchecked(iri)))).collect()
    }

    fn state_matches(&mut self, pattern: IdPattern, cancellation: &Cancellation) -> Result<()> {
        let scope = Scope { graph: ActiveGraph::Default, with_hierarchy: false };
        let mut matches = Matches::default();
        matches.start(&mut self.instances.view, scope, pattern);
        while let Some(triple) = matches.next(&mut self.instances.view)? {
            cancellation.check()?;
            let row = triple.map(|id| self.term_id(id));
            self.reasoner.facts.add(row, None, &[]);
        }
        Ok(())
    }

    fn term_id(&mut self, id: Id) -> TermId {
        if let Some(known) = self.term_ids.get(&id) {
            return *known;
        }
        let term = self.instances.view.dictionary.shared_term(id);
        let term_id = self.intern((*term).as_ref());
        self.term_ids.insert(id, term_id);
        term_id
    }

    /// If the predicate is an inverse attribute, states the triples that it stands for.
    fn state_inverse(&mut self, predicate: TermId) -> Result<()> {
        if predicate == ANY || !self.inverses_read.insert(predicate) {
            return Ok(());
        }
        let facts = &mut self.reasoner.facts;
        let Term::NamedNode(iri) = facts.terms().get(predicate).clone() else { return Ok(()) };
        let Some((namespace, local)) = split_iri(iri.as_str()) else { return Ok(()) };
        let mut vocabularies = self.instances.vocabularies.iter();
        if !vocabularies
            .any(|each| each.namespace() == namespace && each.find_inverse(local).is_some())
        {
            return Ok(());
        }
        (self.instances.read_inverse)(&iri, &mut |subject, object| {
            let row = [facts.intern(subject.as_ref()), predicate, facts.intern(object.as_ref())];
            facts.add(row, None, &[]);
        })
    }

    fn result(&mut self) -> Graph {
        let mut rows = std::mem::take(&mut self.respelled_types);
        let mut hierarchy = Vec::new();
        let facts = &self.reasoner.facts;
        for fact in 0..facts.len() {
            let row = facts.row(fact);
            if row[1] == SUBCLASS_OF {
                hierarchy.push(row);
            } else if facts.rule(fact).is_some_and(|rule| rule != "cax-sco") {
                rows.push(row);
            }
        }
        // A look-up follows the hierarchy in the namespace of each model.
        for vocabulary in self.instances.vocabularies.iter().skip(1) {
            let facts = &mut self.reasoner.facts;
            let mut respelled = FxHashMap::default();
            for row in &hierarchy {
                rows.push(row.map(|term| {
                    *respelled.entry(term).or_insert_with(|| in_namespace(vocabulary, term, facts))
                }));
            }
        }
        rows_as_graph(&self.reasoner.facts, rows.into_iter().chain(hierarchy))
    }
}

/// The term as this vocabulary spells it.
fn in_namespace(vocabulary: &Vocabulary, term: TermId, facts: &mut Facts) -> TermId {
    let Term::NamedNode(node) = facts.terms().get(term) else { return term };
    match vocabulary.namesakes(node.as_str()).first() {
        Some(iri) => facts.intern(NamedNodeRef::new_unchecked(iri).into()),
        None => term,
    }
}
