//! An immutable set of triples in memory, which can be walked from a subject to its objects.
//!
//! Terms are interned as numbers. A *row* is a triple of such numbers: subject, predicate and
//! object. The rows are sorted, and an offset for each subject says where its rows start, as in the
//! compressed sparse row layout.

use std::hash::BuildHasher;
use std::ops::Range;

use hashbrown::HashTable;
use oxigraph::model::{BlankNode, NamedNodeRef, NamedOrBlankNodeRef, Term, TermRef, TripleRef};
use rustc_hash::FxBuildHasher;

/// A term of one graph. Terms are numbered in the order they were first seen.
pub type TermId = u32;

/// Interns terms: each distinct term is stored once, and has a [`TermId`].
#[derive(Clone, Default)]
pub struct Terms {
    terms: Vec<Term>,
    /// The ids, hashed by their terms.
    ids: HashTable<TermId>,
}

impl Terms {
    pub fn len(&self) -> usize {
        self.terms.len()
    }

    pub fn get(&self, id: TermId) -> &Term {
        &self.terms[id as usize]
    }

    pub fn find<'a>(&self, term: impl Into<TermRef<'a>>) -> Option<TermId> {
        let term = term.into();
        self.ids.find(FxBuildHasher.hash_one(term), |id| self.get(*id).as_ref() == term).copied()
    }

    /// Returns the id of a term, and interns the term first if it is new.
    pub fn add(&mut self, term: TermRef) -> TermId {
        self.find(term).unwrap_or_else(|| {
            let Self { terms, ids } = self;
            let id = terms.len() as TermId;
            terms.push(term.into_owned());
            let hash = |id: &TermId| FxBuildHasher.hash_one(terms[*id as usize].as_ref());
            ids.insert_unique(hash(&id), id, hash);
            id
        })
    }
}

/// Collects triples, in any order and with repeats, for a [`Graph`].
#[derive(Default)]
pub struct GraphBuilder {
    terms: Terms,
    rows: Vec<[TermId; 3]>,
}

impl GraphBuilder {
    pub fn add<'a>(
        &mut self,
        subject: impl Into<NamedOrBlankNodeRef<'a>>,
        predicate: impl Into<NamedNodeRef<'a>>,
        object: impl Into<TermRef<'a>>,
    ) {
        let terms = [subject.into().into(), predicate.into().into(), object.into()];
        let row = terms.map(|term| self.terms.add(term));
        self.rows.push(row);
    }

    pub fn insert<'a>(&mut self, triple: impl Into<TripleRef<'a>>) {
        let triple = triple.into();
        self.add(triple.subject, triple.predicate, triple.object);
    }

    /// Adds rows whose ids are those of other terms. Each must be a triple of RDF.
    pub fn add_rows(&mut self, terms: &Terms, rows: impl Iterator<Item = [TermId; 3]>) {
        let mut own_ids = vec![None; terms.len()];
        for row in rows {
            let row = row.map(|id| {
                *own_ids[id as usize].get_or_insert_with(|| self.terms.add(terms.get(id).as_ref()))
            });
            self.rows.push(row);
        }
    }

    pub fn finish(mut self) -> Graph {
        self.rows.sort_unstable();
        self.rows.dedup();
        let mut starts = vec![0_u32; self.terms.len() + 1];
        // Counts the rows of each subject, and turns the counts into offsets by a prefix sum.
        for row in &self.rows {
            starts[row[0] as usize + 1] += 1;
        }
        for subject in 1..starts.len() {
            starts[subject] += starts[subject - 1];
        }
        Graph { terms: self.terms, rows: self.rows, starts }
    }
}

/// A set of triples. Ids are only meaningful in the graph that gave them out.
#[derive(Clone, Default)]
pub struct Graph {
    terms: Terms,
    /// Sorted, without repeats.
    rows: Vec<[TermId; 3]>,
    /// The rows of the subject `s` are `rows[starts[s]..starts[s + 1]]`.
    starts: Vec<u32>,
}

impl Graph {
    /// Returns the triples of several graphs as one. Blank nodes are relabelled to keep them apart.
    pub fn merged(graphs: &[&Self]) -> Self {
        let mut builder = GraphBuilder::default();
        for (index, graph) in graphs.iter().enumerate() {
            let mut add = |term: &Term| match term {
                Term::BlankNode(node) if index > 0 => {
                    builder.terms.add(Self::merged_label(node, index).as_ref().into())
                }
                _ => builder.terms.add(term.as_ref()),
            };
            let ids: Vec<_> = graph.terms.terms.iter().map(&mut add).collect();
            builder.rows.extend(graph.rows.iter().map(|row| row.map(|term| ids[term as usize])));
        }
        builder.finish()
    }

    /// Returns what [`Self::merged`] makes of a blank node of the graph at this position.
    pub fn merged_label(node: &BlankNode, index: usize) -> BlankNode {
        if index == 0 {
            return node.clone();
        }
        BlankNode::new_unchecked(format!("g{index}x{}", node.as_str()))
    }

    /// Returns the number of triples.
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn terms(&self) -> &Terms {
        &self.terms
    }

    pub fn term(&self, id: TermId) -> &Term {
        self.terms.get(id)
    }

    /// Returns the IRI of a term, or `None` for a literal or a blank node.
    pub fn iri(&self, id: TermId) -> Option<&str> {
        if let Term::NamedNode(node) = self.term(id) { Some(node.as_str()) } else { None }
    }

    pub fn find_iri(&self, iri: &str) -> Option<TermId> {
        self.terms.find(NamedNodeRef::new_unchecked(iri))
    }

    /// Returns all triples as ids, sorted by subject, predicate and object.
    pub fn rows(&self) -> &[[TermId; 3]] {
        &self.rows
    }

    /// Returns the positions in [`Self::rows`] of the triples about a subject.
    pub fn about(&self, subject: TermId) -> Range<usize> {
        self.starts[subject as usize] as usize..self.starts[subject as usize + 1] as usize
    }

    /// Returns the objects that a subject has for the predicate with this IRI.
    pub fn objects(
        &self,
        subject: TermId,
        predicate: &str,
    ) -> impl Iterator<Item = TermId> + use<'_> {
        let rows = &self.rows[self.about(subject)];
        let predicate = self.find_iri(predicate);
        let first = rows.partition_point(|row| Some(row[1]) < predicate);
        rows[first..].iter().take_while(move |row| Some(row[1]) == predicate).map(|row| row[2])
    }

    /// Returns the members of an RDF list, or `None` if the node does not start a well-formed one.
    pub fn list(&self, mut cell: TermId) -> Option<Vec<TermId>> {
        use oxigraph::model::vocab::rdf::{FIRST, NIL, REST};
        let mut members = Vec::new();
        while self.iri(cell) != Some(NIL.as_str()) {
            members.push(self.objects(cell, FIRST.as_str()).next()?);
            // A list with as many members as the graph has triples must be a cycle.
            if members.len() >= self.len() {
                return None;
            }
            cell = self.objects(cell, REST.as_str()).next()?;
        }
        Some(members)
    }

    /// Returns the subjects that have the given class. This scans every triple.
    pub fn instances(&self, class: &str) -> impl Iterator<Item = TermId> + use<'_> {
        let type_and_class =
            self.find_iri(oxigraph::model::vocab::rdf::TYPE.as_str()).zip(self.find_iri(class));
        let rows = if type_and_class.is_some() { &self.rows[..] } else { &[] };
        rows.iter().filter(move |row| Some((row[1], row[2])) == type_and_class).map(|row| row[0])
    }

    pub fn contains(&self, triple: TripleRef) -> bool {
        let terms = [triple.subject.into(), triple.predicate.into(), triple.object];
        match terms.map(|term| self.terms.find(term)) {
            [Some(s), Some(p), Some(o)] => {
                self.rows[self.about(s)].binary_search(&[s, p, o]).is_ok()
            }
            _ => false,
        }
    }

    /// Calls `take` with each triple in N-Triples syntax, without the full stop. This is faster
    /// than formatting [`Self::triples`], because each term is formatted only once.
    pub fn for_each_line(&self, mut take: impl FnMut(&str)) {
        let formatted: Vec<_> = self.terms.terms.iter().map(Term::to_string).collect();
        let mut line = String::new();
        for [subject, predicate, object] in
            self.rows.iter().map(|row| row.map(|id| &*formatted[id as usize]))
        {
            line.clear();
            line.extend([subject, " ", predicate, " ", object]);
            take(&line);
        }
    }

    /// Returns every triple, grouped by subject.
    pub fn triples(&self) -> impl Iterator<Item = TripleRef<'_>> {
        self.rows.iter().filter_map(|&[subject, predicate, object]| {
            let subject = match self.term(subject) {
                Term::BlankNode(node) => NamedOrBlankNodeRef::from(node),
                _ => NamedNodeRef::new_unchecked(self.iri(subject)?).into(),
            };
            let predicate = NamedNodeRef::new_unchecked(self.iri(predicate)?);
            Some(TripleRef::new(subject, predicate, self.term(object)))
        })
    }
}

impl<'a> FromIterator<TripleRef<'a>> for Graph {
    fn from_iter<I: IntoIterator<Item = TripleRef<'a>>>(triples: I) -> Self {
        let mut builder = GraphBuilder::default();
        for triple in triples {
            builder.insert(triple);
        }
        builder.finish()
    }
}

impl FromIterator<oxigraph::model::Triple> for Graph {
    fn from_iter<I: IntoIterator<Item = oxigraph::model::Triple>>(triples: I) -> Self {
        let mut builder = GraphBuilder::default();
        for triple in triples {
            builder.insert(&triple);
        }
        builder.finish()
    }
}
