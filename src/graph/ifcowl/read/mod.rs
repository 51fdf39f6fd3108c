//! From ifcOWL triples back to a model: ours, and those of other converters.

mod aggregates;
mod dialect;
mod entities;
mod literals;
mod values;

use oxigraph::model::{Term, Triple, TripleRef};
use rustc_hash::{FxHashMap, FxHashSet};

pub use self::dialect::{Dialect, OLD_NAMESPACES};
use super::{Vocabulary, Word};
use crate::model::entities::{Builder, EntityId, Model};
use crate::model::schema::DeclarationId;
use crate::model::syntax::rdf::{Graph, TermId};
use crate::model::syntax::step;
use crate::support::error::{Error, Result};
use crate::support::limits;
use crate::support::warning::{WarningKind, Warnings};

/// Reads a whole model. Triples that are no part of it are warned about.
pub fn read(graph: &Graph, dialect: &Dialect, warnings: &mut Warnings) -> Result<Model> {
    dialect.warn_if_inexact(warnings);
    let mut reader = Reader::new(graph, &dialect.vocabulary, warnings);
    check_one_model(reader.count_models())?;
    reader.is_foreign = !reader.has_header() && !reader.has_our_node_names();
    let subjects = reader.find_entities()?;
    if subjects.is_empty() {
        return Err(Error::invalid("the graph has no IFC entities"));
    }
    reader.records(&subjects)?;
    if !reader.has_header() {
        step::add_default_header(&mut reader.builder, &dialect.identifier);
    }
    reader.warn_of_unused();
    reader.finish()
}

/// Refuses to fuse several models into one.
pub fn check_one_model(count: usize) -> Result<()> {
    if count > 1 {
        return Err(Error::invalid(format!("the file has {count} models, where one is needed"))
            .with_hint(
                "Put each model in a file of its own; a CONSTRUCT query can take one out.",
            ));
    }
    Ok(())
}

/// Reads some entities of a model, and returns the term of each record and the unused triples.
/// Terms for which `is_outside` holds and which the graph does not describe become stand-ins.
pub fn read_part(
    graph: &Graph,
    vocabulary: &Vocabulary,
    is_outside: &dyn Fn(&str) -> bool,
    warnings: &mut Warnings,
) -> Result<(Model, Vec<TermId>, Vec<Triple>)> {
    let mut reader = Reader::new(graph, vocabulary, warnings);
    let subjects = reader.find_entities()?;
    let mut terms: Vec<_> = subjects.iter().map(|subject| subject.term).collect();
    for term in 0..graph.terms().len() as TermId {
        if graph.about(term).is_empty() && graph.iri(term).is_some_and(is_outside) {
            reader.entities[term as usize] = Some(EntityId::from_index(terms.len()));
            terms.push(term);
        }
    }
    reader.records(&subjects)?;
    (subjects.len()..terms.len()).for_each(|_| _ = reader.builder.outside());
    let unused = reader.unused().map(Triple::from).collect();
    Ok((reader.finish()?, terms, unused))
}

/// The length of the literals in all triples.
fn text_bytes(graph: &Graph) -> usize {
    let length = |id| if let Term::Literal(text) = graph.term(id) { text.value().len() } else { 0 };
    graph.rows().iter().map(|row| length(row[2])).sum()
}

struct Reader<'a> {
    graph: &'a Graph,
    vocabulary: &'a Vocabulary,
    /// By term.
    words: Vec<Option<Word>>,
    entities: Vec<Option<EntityId>>,
    classes: FxHashMap<Word, DeclarationId>,
    /// By row of the graph: whether it has gone into the model.
    used: Vec<bool>,
    /// How many more values may be read. Shared and circular nodes could give any number.
    budget: usize,
    is_foreign: bool,
    builder: Builder,
    warnings: &'a mut Warnings,
}

impl<'a> Reader<'a> {
    fn new(graph: &'a Graph, vocabulary: &'a Vocabulary, warnings: &'a mut Warnings) -> Self {
        let terms = 0..graph.terms().len() as TermId;
        let declarations = vocabulary.schema().declarations();
        Self {
            graph,
            vocabulary,
            words: terms.map(|term| dialect::word(vocabulary, graph.iri(term)?)).collect(),
            entities: vec![None; graph.terms().len()],
            classes: declarations.map(|(id, _)| (vocabulary.class(id), id)).collect(),
            used: vec![false; graph.len()],
            budget: limits::VALUES_PER_TRIPLE * (graph.len() + 10_000)
                + text_bytes(graph) / limits::BYTES_PER_VALUE,
            is_foreign: false,
            builder: Builder::default(),
            warnings,
        }
    }

    fn finish(self) -> Result<Model> {
        let model = self.builder.finish(self.vocabulary.schema().clone())?;
        step::check_spelling(&model).map(|()| model)
    }

    fn word(&self, term: TermId) -> Option<Word> {
        self.words[term as usize]
    }

    fn has_header(&self) -> bool {
        self.words.contains(&Some(Word::HEADER))
    }

    /// Our models each have a header. Those of others each import the ontology and have a project.
    fn count_models(&self) -> usize {
        let subjects = |predicate, object: &dyn Fn(TermId) -> bool| {
            let rows = self.graph.rows().iter();
            let rows = rows.filter(|row| self.word(row[1]) == Some(predicate) && object(row[2]));
            rows.map(|row| row[0]).collect::<FxHashSet<_>>().len()
        };
        let namespace = self.vocabulary.namespace().trim_end_matches('#');
        let is_ontology =
            |o| self.graph.iri(o).is_some_and(|o| o.trim_end_matches('#') == namespace);
        let projects = || subjects(Word::TYPE, &|class| self.local(class) == Some("IfcProject"));
        match subjects(Word::HEADER, &|_| true) {
            headers @ 2.. => headers,
            _ => subjects(Word::IMPORTS, &is_ontology).min(projects()),
        }
    }

    /// Whether a value node is named by its entity and attribute, as no other converter does.
    fn has_our_node_names(&self) -> bool {
        let is_ours = |&[subject, predicate, object]: &[TermId; 3]| {
            let step = self.graph.iri(object)?.strip_prefix(self.graph.iri(subject)?)?;
            let (attribute, _) = self.local(predicate)?.split_once('_')?;
            Some(step.strip_prefix('.')?.eq_ignore_ascii_case(attribute))
        };
        self.graph.rows().iter().any(|row| is_ours(row) == Some(true))
    }

    /// The objects of a subject's triples with this predicate, which then count as used.
    fn take_all(&mut self, subject: TermId, predicate: Word) -> Vec<TermId> {
        let rows = self.graph.rows();
        let found = self
            .graph
            .about(subject)
            .filter(|row| self.words[rows[*row][1] as usize] == Some(predicate));
        found.inspect(|row| self.used[*row] = true).map(|row| rows[row][2]).collect()
    }

    fn take(&mut self, subject: TermId, predicate: Word) -> Result<Option<TermId>> {
        match self.take_all(subject, predicate)[..] {
            [] => Ok(None),
            [object] => Ok(Some(object)),
            ref objects => {
                let (count, name) = (objects.len(), self.vocabulary.spelling(predicate).1);
                Err(self.fault(subject, &format!("has {count} values for {name}, which takes one")))
            }
        }
    }

    fn require(&mut self, subject: TermId, predicate: Word) -> Result<TermId> {
        let name = self.vocabulary.spelling(predicate).1;
        self.take(subject, predicate)?.ok_or_else(|| self.fault(subject, &format!("has no {name}")))
    }

    fn fault(&self, subject: TermId, problem: &str) -> Error {
        Error::invalid(format!("{} {problem}", self.graph.term(subject)))
    }

    /// The triples that have not gone into the model, but for those about the model as a whole.
    fn unused(&self) -> impl Iterator<Item = TripleRef<'a>> {
        let rows =
            self.graph.rows().iter().zip(&self.used).map(|(&[_, predicate, object], used)| {
                *used
                    || matches!(self.word(predicate), Some(Word::IMPORTS | Word::HEADER))
                    || self.word(object) == Some(Word::ONTOLOGY)
            });
        self.graph.triples().zip(rows).filter(|(_, used)| !used).map(|(triple, _)| triple)
    }

    fn warn_of_unused(&mut self) {
        for TripleRef { subject, predicate, .. } in self.unused().collect::<Vec<_>>() {
            self.warnings.add(WarningKind::LeftOut, 0_u32, || {
                format!("the triple {subject} {predicate} is no part of the model; it is left out")
            });
        }
    }
}
