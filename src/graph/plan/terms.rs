//! Fits a query's terms to the data.
//!
//! ifcOWL has been published under many namespaces for each schema, and so have the `express:` and
//! `list:` terms that it imports. A *namesake* of a term has its local name in another of those
//! namespaces. A term in a query stands for each of its namesakes that the data has.

use std::collections::BTreeSet;
use std::sync::Arc;

use oxigraph::model::vocab::{rdf, xsd};
use oxigraph::model::{Literal, NamedNode, NamedNodeRef, Term};
use rustc_hash::FxHashMap;

use super::advice::{Advice, Remark};
use crate::graph::algebra::Path;
use crate::graph::ifcowl::{Shape, Vocabulary, Word, imported_space, namespaces_of, split_iri};
use crate::graph::mount::{Id, Scope, View};
use crate::model::schema::{DeclarationId, Inverse};

/// Stands for `ifc:` while it is not known which models a query is for.
pub const UNKNOWN_IFC: &str = "urn:purlin:unknown-schema#";

/// How a user's query is read.
#[derive(Clone, Copy)]
pub struct Reading<'a> {
    /// Those of the dataset's models.
    pub vocabularies: &'a [Arc<Vocabulary>],
    /// What `ifc:` stands for.
    pub ifc_namespace: &'a str,
    /// Every IRI in the query.
    pub iris: &'a BTreeSet<String>,
}

pub struct TermResolver<'a> {
    pub(super) view: &'a mut View,
    reading: Option<Reading<'a>>,
    /// For each namesake, the term of the query that stands for it.
    claimed: FxHashMap<String, String>,
    /// Whether the present term is in a `UNION`, in `VALUES` or in a path's `|`.
    pub(super) is_alternative: bool,
    pub(super) advice: Advice,
}

impl<'a> TermResolver<'a> {
    pub fn new(view: &'a mut View, reading: Option<Reading<'a>>) -> Self {
        Self {
            view,
            reading,
            claimed: FxHashMap::default(),
            is_alternative: false,
            advice: Advice::default(),
        }
    }

    pub(super) fn gives_advice(&self) -> bool {
        self.reading.is_some()
    }

    pub(super) fn vocabularies(&self) -> &'a [Arc<Vocabulary>] {
        self.reading.map_or(&[], |reading| reading.vocabularies)
    }

    fn id(&mut self, iri: &str) -> Id {
        self.view.dictionary.id(NamedNodeRef::new_unchecked(iri))
    }

    /// The IRI with the namespace that `ifc:` stands for.
    pub fn with_ifc_namespace(&self, iri: &str) -> String {
        match self.reading.zip(iri.strip_prefix(UNKNOWN_IFC)) {
            Some((reading, local)) => [reading.ifc_namespace, local].concat(),
            None => iri.to_owned(),
        }
    }

    /// The IRI itself, and then its namesakes.
    fn candidates(&mut self, iri: &str) -> Vec<String> {
        let iri = self.with_ifc_namespace(iri);
        let mut candidates = vec![iri.clone()];
        let (Some(reading), Some((namespace, local))) = (self.reading, split_iri(&iri)) else {
            return candidates;
        };
        let namespaces: Vec<&str> = match imported_space(namespace) {
            Some(_) if reading.vocabularies.is_empty() => Vec::new(),
            Some(space) => namespaces_of(space).collect(),
            None => {
                let fitting = reading
                    .vocabularies
                    .iter()
                    .filter(|vocabulary| vocabulary.is_same_schema(namespace));
                fitting.map(|vocabulary| vocabulary.namespace()).collect()
            }
        };
        for other in namespaces.into_iter().filter(|other| *other != namespace) {
            let namesake = [other, local].concat();
            let is_listed = reading.iris.contains(&namesake)
                || other == reading.ifc_namespace
                    && reading.iris.contains(&[UNKNOWN_IFC, local].concat());
            let is_left_out = if self.is_alternative {
                // Alternatives that list a term in several namespaces must not each get its rows.
                is_listed
                    || *self.claimed.entry(namesake.clone()).or_insert_with(|| iri.clone()) != iri
            } else {
                // A query that names the terms of two of its models tells them apart.
                is_listed
                    && reading
                        .vocabularies
                        .iter()
                        .any(|vocabulary| vocabulary.namespace() == namespace)
            };
            if !is_left_out {
                candidates.push(namesake);
            }
        }
        candidates
    }

    /// The terms of the data that an IRI stands for. There is at least one.
    pub fn iri_variants(&mut self, node: &NamedNode) -> Vec<Id> {
        if self.reading.is_none() {
            return vec![self.view.dictionary.id(node)];
        }
        let candidates = self.candidates(node.as_str());
        self.check(&candidates);
        let ids: Vec<_> = candidates.iter().map(|iri| self.id(iri)).collect();
        if ids.len() == 1 {
            return ids;
        }
        let present: Vec<_> = ids
            .iter()
            .copied()
            .filter(|id| self.view.has_graph(*id) || self.view.has_term(*id))
            .collect();
        if present.is_empty() { vec![ids[0]] } else { present }
    }

    /// The IRI in the namespace that the data has, for `STR`. It may be only the start of a term.
    pub(super) fn iri_for_text(&mut self, node: &NamedNode) -> Id {
        let candidates = self.candidates(node.as_str());
        let is_own = |iri: &&String| {
            self.vocabularies().iter().any(|vocabulary| iri.starts_with(vocabulary.namespace()))
        };
        self.id(candidates.iter().find(is_own).unwrap_or(&candidates[0]))
    }

    pub fn into_advice(self) -> Vec<Remark> {
        let vocabularies = self.vocabularies();
        self.advice.into_remarks(vocabularies)
    }

    fn check(&mut self, candidates: &[String]) {
        let vocabularies = self.vocabularies();
        if self.reading.is_some() && Advice::concerns(&candidates[0], vocabularies) {
            let ids: Vec<_> = candidates.iter().map(|iri| self.id(iri)).collect();
            let is_in_data = ids.into_iter().any(|id| self.view.has_term(id));
            self.advice.check_term(&candidates[0], is_in_data, vocabularies);
        }
    }

    /// The terms of the data that a literal stands for. There is at least one.
    ///
    /// A model's double has no text of its own, and converters write it in different ways. So where
    /// there are models, a double stands for every double of its value.
    pub fn literal_variants(&mut self, literal: &Literal) -> Vec<Id> {
        let double = |literal: &Literal| {
            literal.value().parse::<f64>().ok().filter(|_| literal.datatype() == xsd::DOUBLE)
        };
        let Some(value) = double(literal).filter(|_| !self.vocabularies().is_empty()) else {
            return vec![self.view.dictionary.id(literal)];
        };
        let mut variants = vec![Id::of_double(value)];
        for plain in self.view.plain_graphs().cloned().collect::<Vec<_>>() {
            for term in (0..plain.graph.terms().len() as u32).map(|id| plain.graph.term(id)) {
                if matches!(term, Term::Literal(other) if double(other) == Some(value)) {
                    let id = self.view.dictionary.id(term);
                    if !variants.contains(&id) {
                        variants.push(id);
                    }
                }
            }
        }
        variants
    }

    /// The one term that stands for a literal which a variable is bound to.
    pub(super) fn bound_literal(&mut self, literal: &Literal) -> Id {
        let written = self.view.dictionary.id(literal);
        let variants = self.literal_variants(literal);
        if variants.contains(&written) { written } else { variants[0] }
    }

    /// What a predicate stands for: links for its namesakes, and the way back along the attribute
    /// that it is the inverse of. Links that the scope has no triples for are left out.
    pub fn predicate(&mut self, node: &NamedNode, scope: Scope) -> Path {
        let candidates = self.candidates(node.as_str());
        self.check(&candidates);
        let mut ways = self.links(&candidates, scope);
        for (namespace, local) in candidates.iter().filter_map(|iri| split_iri(iri)) {
            for vocabulary in
                self.vocabularies().iter().filter(|each| each.namespace() == namespace)
            {
                if let Some(inverse) = vocabulary.find_inverse(local) {
                    ways.push(self.inverse_path(vocabulary, inverse, scope));
                }
            }
        }
        Path::any_of(ways)
    }

    fn links(&mut self, iris: &[String], scope: Scope) -> Vec<Path> {
        let ids: Vec<_> = iris.iter().map(|iri| self.id(iri)).collect();
        ids.into_iter().filter(|id| self.view.may_have(scope, *id)).map(Path::Link).collect()
    }

    fn word_path(&mut self, vocabulary: &Vocabulary, word: Word, scope: Scope) -> Path {
        let iris = vocabulary.namesakes(&vocabulary.iri(word));
        Path::any_of(self.links(&iris, scope))
    }

    /// From an entity of the class that declares the inverse, to those of its source class that
    /// refer to it: directly, in a list, or in a set that has a node of its own.
    fn inverse_path(&mut self, vocabulary: &Vocabulary, inverse: &Inverse, scope: Scope) -> Path {
        let property = vocabulary.property(inverse.attribute);
        let mut forward = vec![self.word_path(vocabulary, property.word, scope)];
        if let Shape::List { .. } = property.shape {
            forward
                .push(Path::ZeroOrMore(self.word_path(vocabulary, Word::HAS_NEXT, scope).into()));
            forward.push(self.word_path(vocabulary, Word::HAS_CONTENTS, scope));
        } else {
            forward.push(Path::ZeroOrOne(self.word_path(vocabulary, Word::HAS_SET, scope).into()));
        }
        Path::Sequence(vec![
            self.class_test(vocabulary, inverse.owner),
            Path::Reverse(Path::Sequence(forward).into()),
            self.class_test(vocabulary, inverse.source),
        ])
    }

    fn class_test(&mut self, vocabulary: &Vocabulary, class: DeclarationId) -> Path {
        let objects = self.subclasses(vocabulary, class);
        Path::Test { predicate: self.view.dictionary.id(rdf::TYPE), objects }
    }

    /// A class and all its subclasses.
    pub(super) fn subclasses(&mut self, vocabulary: &Vocabulary, class: DeclarationId) -> Vec<Id> {
        let schema = vocabulary.schema();
        let subclasses =
            schema.declarations().map(|(id, _)| id).filter(|id| schema.is_subtype(*id, class));
        subclasses.map(|id| self.id(&vocabulary.iri(vocabulary.class(id)))).collect()
    }
}
