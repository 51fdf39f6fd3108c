//! One mount within one query: look-ups and statistics in the query's ids.

use std::rc::Rc;

use oxigraph::model::vocab::xsd;
use oxigraph::model::{LiteralRef, NamedNodeRef, Term};
use rustc_hash::FxHashMap;

use crate::graph::ifcowl::Word;
use crate::graph::mount::model::{Found, NodeAddress, Object, PartCache, Subject, Wanted};
use crate::graph::mount::{
    Cursor, Dictionary, Estimate, Id, IdPattern, IdTriple, ModelMount, Mount, PlainMount, Progress,
    Statistic,
};
use crate::model::syntax::rdf::TermId;
use crate::support::error::Result;

pub struct Translator {
    pub mount: Mount,
    tables: Tables,
}

/// What has been found out about the mount's own numbers, which are a plain graph's term ids or a
/// model's words.
#[derive(Default)]
struct Tables {
    ids: FxHashMap<u32, Id>,
    numbers: FxHashMap<Id, Option<u32>>,
    /// A model's position in the dictionary. Without one, its nodes are translated by their IRIs.
    model: Option<u16>,
    node_ids: FxHashMap<NodeAddress, Id>,
    nodes: FxHashMap<Id, Option<NodeAddress>>,
}

impl Translator {
    pub fn new(mount: Mount, dictionary: &mut Dictionary) -> Self {
        let model =
            if let Mount::Model(model) = &mount { dictionary.add_model(model) } else { None };
        Self { mount, tables: Tables { model, ..Tables::default() } }
    }

    /// Appends some more triples that fit.
    pub fn find(
        &mut self,
        pattern: IdPattern,
        cursor: &mut Cursor,
        dictionary: &mut Dictionary,
        found: &mut Vec<IdTriple>,
    ) -> Result<Progress> {
        let tables = &mut self.tables;
        match &self.mount {
            Mount::Model(model) => {
                let object_term = pattern[2].and_then(|id| dictionary.interned(id).cloned());
                let Some(wanted) =
                    tables.model_pattern(model, pattern, object_term.as_deref(), dictionary)
                else {
                    return Ok(Progress::Done);
                };
                let mut collector = Collector { model, pattern, tables, dictionary, found };
                Ok(model.find(wanted, &mut cursor.position, &mut collector))
            }
            Mount::Plain(plain) => {
                let Some(local) = tables.plain_pattern(plain, pattern, dictionary) else {
                    return Ok(Progress::Done);
                };
                Ok(plain.find(local, &mut cursor.position, |row| {
                    found.push([0, 1, 2].map(|at| {
                        pattern[at].unwrap_or_else(|| tables.plain_id(plain, row[at], dictionary))
                    }));
                }))
            }
            Mount::Stored(stored) => {
                let terms = pattern.map(|id| id.map(|id| dictionary.term(id)));
                stored.find(terms, cursor, |triple| {
                    let terms = [
                        triple.subject.as_ref().into(),
                        triple.predicate.as_ref().into(),
                        triple.object.as_ref(),
                    ];
                    found.push(
                        [0, 1, 2].map(|at| pattern[at].unwrap_or_else(|| dictionary.id(terms[at]))),
                    );
                })
            }
        }
    }

    /// Counts the triples that [`Self::find`] would append.
    pub fn count(
        &mut self,
        pattern: IdPattern,
        cursor: &mut Cursor,
        dictionary: &mut Dictionary,
    ) -> Result<(u64, Progress)> {
        let mut count = 0;
        let progress = match &self.mount {
            Mount::Model(model) => {
                let object_term = pattern[2].and_then(|id| dictionary.interned(id).cloned());
                let wanted =
                    self.tables.model_pattern(model, pattern, object_term.as_deref(), dictionary);
                let mut counter = Counter { cache: &mut dictionary.parts, count: &mut count };
                wanted.map(|wanted| model.find(wanted, &mut cursor.position, &mut counter))
            }
            Mount::Plain(plain) => {
                let local = self.tables.plain_pattern(plain, pattern, dictionary);
                local.map(|local| plain.find(local, &mut cursor.position, |_| count += 1))
            }
            Mount::Stored(stored) => {
                let terms = pattern.map(|id| id.map(|id| dictionary.term(id)));
                Some(stored.find(terms, cursor, |_| count += 1)?)
            }
        };
        Ok((count, progress.unwrap_or(Progress::Done)))
    }

    /// Whether the graph may have a triple with this predicate.
    pub fn may_have(&mut self, predicate: Id, dictionary: &mut Dictionary) -> bool {
        match &self.mount {
            Mount::Model(model) => self
                .tables
                .word(model, predicate, dictionary)
                .is_some_and(|word| model.may_have(word)),
            Mount::Plain(plain) => self
                .tables
                .plain_term(plain, predicate, dictionary)
                .is_some_and(|term| plain.has_predicate(term)),
            Mount::Stored(_) => {
                self.statistic(Some(predicate), Statistic::PerSubject, dictionary).rows > 0.0
            }
        }
    }

    /// Whether the graph has the term. A model counts as having all the words of its vocabulary,
    /// and no literals.
    pub fn has_term(&mut self, term: Id, dictionary: &mut Dictionary) -> bool {
        match &self.mount {
            Mount::Model(model) => self.tables.word(model, term, dictionary).is_some(),
            Mount::Plain(plain) => self.tables.plain_term(plain, term, dictionary).is_some(),
            Mount::Stored(_) => (0..3).any(|at| {
                let mut pattern = [None; 3];
                pattern[at] = Some(term);
                let mut found = Vec::new();
                self.find(pattern, &mut Cursor::default(), dictionary, &mut found).is_err()
                    || !found.is_empty()
            }),
        }
    }

    /// Whether the term is an entity of this model or one of its nodes.
    pub fn owns(&self, term: Id) -> bool {
        matches!(term, Id::Node(node) if Some(node.model) == self.tables.model)
    }

    pub fn statistic(
        &mut self,
        predicate: Option<Id>,
        statistic: Statistic,
        dictionary: &mut Dictionary,
    ) -> Estimate {
        let object =
            if let Statistic::WithObject(object) = statistic { Some(object) } else { None };
        let pattern = [None, predicate, object];
        match &self.mount {
            Mount::Model(model) => {
                let object_term = object.and_then(|id| dictionary.interned(id).cloned());
                match self.tables.model_pattern(model, pattern, object_term.as_deref(), dictionary)
                {
                    Some(wanted) if wanted.predicate.is_some_and(|word| !model.may_have(word)) => {
                        Estimate::default()
                    }
                    Some(Wanted { predicate, object: Some(object), .. }) => {
                        model.count_with_object(predicate, object)
                    }
                    Some(wanted) => model.statistic(wanted.predicate, statistic),
                    None => Estimate::default(),
                }
            }
            Mount::Plain(plain) => match self.tables.plain_pattern(plain, pattern, dictionary) {
                Some([_, predicate, Some(object)]) => plain.count_with_object(predicate, object),
                Some([_, predicate, None]) => plain.statistic(predicate, statistic),
                None => Estimate::default(),
            },
            Mount::Stored(stored) => {
                let [_, predicate, object] = pattern.map(|id| id.map(|id| dictionary.term(id)));
                stored.statistic(predicate, statistic, object)
            }
        }
    }
}

/// Translates a position of a pattern. The outer `None` means that the graph lacks the term.
fn translate<T>(id: Option<Id>, find: impl FnOnce(Id) -> Option<T>) -> Option<Option<T>> {
    match id {
        Some(id) => find(id).map(Some),
        None => Some(None),
    }
}

impl Tables {
    fn plain_term(
        &mut self,
        plain: &PlainMount,
        id: Id,
        dictionary: &mut Dictionary,
    ) -> Option<TermId> {
        *self
            .numbers
            .entry(id)
            .or_insert_with(|| plain.graph.terms().find(&*dictionary.shared_term(id)))
    }

    fn plain_id(&mut self, plain: &PlainMount, term: TermId, dictionary: &mut Dictionary) -> Id {
        *self.ids.entry(term).or_insert_with(|| {
            let id = dictionary.id(plain.graph.term(term));
            self.numbers.insert(id, Some(term));
            id
        })
    }

    fn plain_pattern(
        &mut self,
        plain: &PlainMount,
        [subject, predicate, object]: IdPattern,
        dictionary: &mut Dictionary,
    ) -> Option<[Option<TermId>; 3]> {
        // The predicate comes first, since it rules most graphs out. Writing out a model's node,
        // to look for it here, may take the names of all its entities.
        let predicate = translate(predicate, |id| {
            self.plain_term(plain, id, dictionary).filter(|term| plain.has_predicate(*term))
        })?;
        let mut node = |id| match id {
            Id::Node(_) if plain.is_vocabulary => None,
            _ => self.plain_term(plain, id, dictionary),
        };
        Some([translate(subject, &mut node)?, predicate, translate(object, &mut node)?])
    }

    fn word(&mut self, model: &ModelMount, id: Id, dictionary: &Dictionary) -> Option<Word> {
        let Term::NamedNode(node) = &**dictionary.interned(id)? else { return None };
        let number = self
            .numbers
            .entry(id)
            .or_insert_with(|| model.graph.vocabulary.find(node.as_str()).map(|word| word.0));
        number.map(Word)
    }

    fn node(
        &mut self,
        model: &ModelMount,
        id: Id,
        dictionary: &mut Dictionary,
    ) -> Option<NodeAddress> {
        match id {
            Id::Node(node) if Some(node.model) == self.model => Some(NodeAddress::of(node)),
            // If the dictionary knows this model, it has given all its nodes ids of their own.
            _ if self.model.is_some() => None,
            Id::Node(_) | Id::Interned(_) => *self.nodes.entry(id).or_insert_with(|| {
                let term: Rc<Term> = dictionary.shared_term(id);
                let Term::NamedNode(iri) = &*term else { return None };
                model.find_node(iri.as_str(), &mut dictionary.parts)
            }),
            _ => None,
        }
    }

    /// `object_term` is the term of an interned object.
    fn model_pattern<'a>(
        &mut self,
        model: &ModelMount,
        [subject, predicate, object]: IdPattern,
        object_term: Option<&'a Term>,
        dictionary: &mut Dictionary,
    ) -> Option<Wanted<'a>> {
        let predicate = translate(predicate, |id| self.word(model, id, dictionary))?;
        let subject = translate(subject, |id| match dictionary.interned(id).map(|term| &**term) {
            Some(Term::NamedNode(node)) if node.as_str() == model.graph.iri => Some(Subject::Model),
            _ => self.node(model, id, dictionary).map(Subject::Node),
        })?;
        let object = translate(object, |id| match (id, object_term) {
            (Id::Double(bits), _) => Some(Object::Double(bits)),
            (Id::Integer(whole), _) => Some(Object::Integer(whole)),
            (Id::Boolean(value), _) => Some(Object::Boolean(value)),
            (_, Some(Term::Literal(literal))) => match literal.datatype() {
                xsd::STRING => Some(Object::String(literal.value())),
                xsd::HEX_BINARY => Some(Object::Binary(literal.value())),
                _ => None,
            },
            _ => match self.word(model, id, dictionary) {
                Some(word) => Some(Object::Word(word)),
                None => self.node(model, id, dictionary).map(Object::Node),
            },
        })?;
        Some(Wanted { subject, predicate, object })
    }
}

/// Counts the triples that a model finds.
struct Counter<'a> {
    cache: &'a mut PartCache,
    count: &'a mut u64,
}

impl Found for Counter<'_> {
    fn cache(&mut self) -> &mut PartCache {
        self.cache
    }

    fn add(&mut self, _: Subject, _: Word, _: Object) {
        *self.count += 1;
    }
}

/// Turns the triples that a model finds into ids.
struct Collector<'a> {
    model: &'a ModelMount,
    pattern: IdPattern,
    tables: &'a mut Tables,
    dictionary: &'a mut Dictionary,
    found: &'a mut Vec<IdTriple>,
}

impl Collector<'_> {
    fn word_id(&mut self, word: Word) -> Id {
        *self
            .tables
            .ids
            .entry(word.0)
            .or_insert_with(|| self.dictionary.id(&self.model.graph.word(word)))
    }

    fn node_id(&mut self, address: NodeAddress) -> Id {
        if let Some(model) = self.tables.model {
            return address.id(model);
        }
        *self.tables.node_ids.entry(address).or_insert_with(|| {
            let iri = self.model.node_iri(address, &mut self.dictionary.parts);
            let id = self.dictionary.id(NamedNodeRef::new_unchecked(&iri));
            self.tables.nodes.insert(id, Some(address));
            id
        })
    }
}

impl Found for Collector<'_> {
    fn cache(&mut self) -> &mut PartCache {
        &mut self.dictionary.parts
    }

    #[inline]
    fn add(&mut self, subject: Subject, predicate: Word, object: Object) {
        let subject = self.pattern[0].unwrap_or_else(|| match subject {
            Subject::Model => {
                self.dictionary.id(NamedNodeRef::new_unchecked(&self.model.graph.iri))
            }
            Subject::Node(address) => self.node_id(address),
        });
        let predicate = self.pattern[1].unwrap_or_else(|| self.word_id(predicate));
        let object = self.pattern[2].unwrap_or_else(|| match object {
            Object::Node(address) => self.node_id(address),
            Object::Word(word) => self.word_id(word),
            Object::Double(bits) => Id::Double(bits),
            Object::Integer(whole) => Id::Integer(whole),
            Object::Boolean(value) => Id::Boolean(value),
            Object::String(text) => {
                self.dictionary.intern(LiteralRef::new_simple_literal(text).into())
            }
            Object::Binary(digits) => self
                .dictionary
                .intern(LiteralRef::new_typed_literal(digits, xsd::HEX_BINARY).into()),
        });
        self.found.push([subject, predicate, object]);
    }
}
