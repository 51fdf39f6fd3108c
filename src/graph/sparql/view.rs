//! What Oxigraph's evaluator sees during one query: the mounted graphs and the store as one dataset.

use std::cell::{OnceCell, RefCell};
use std::iter;
use std::rc::Rc;
use std::sync::{Arc, Mutex, PoisonError};

use oxigraph::model::{GraphName, NamedNode, NamedOrBlankNode, Quad, Term};
use oxigraph::store::StorageError;
use rustc_hash::FxHashMap;
use spareval::{ExpressionTerm, InternalQuad, QueryableDataset};

use super::dataset::{Mounted, Stored};
use super::homes::TermIdCache;
use super::mount::Twin;
use crate::model::syntax::rdf::{TermId, graph_node};

/// A term. One that mounted graphs have is given as that of the first, so equal terms are equal.
#[derive(Clone, Eq, Hash, PartialEq)]
pub enum Key {
    Mounted(u32, TermId),
    Other(Rc<Term>),
}

type Pattern = [Option<Key>; 3];
type Row = Result<InternalQuad<Key>, StorageError>;

/// A term as a store gives it back: numbers, booleans and times in one spelling.
pub fn canonical_literal(term: Term) -> Term {
    if term.is_literal() { ExpressionTerm::from(term).into() } else { term }
}

#[derive(Clone)]
pub struct View(Rc<Parts>);

struct Parts {
    /// The largest first, since its terms need no translation.
    mounts: Vec<Mounted>,
    names: Vec<Option<Key>>,
    stored: Arc<Stored>,
    homes: Arc<TermIdCache>,
    ids: RefCell<FxHashMap<(u32, Key), Option<TermId>>>,
    stored_predicates: RefCell<FxHashMap<Key, bool>>,
    stored_names: RefCell<FxHashMap<Key, bool>>,
}

impl View {
    /// `kept` has what earlier views have found out, and gets what this one does.
    pub fn new(
        mut mounts: Vec<Mounted>,
        stored: Arc<Stored>,
        kept: &Mutex<Arc<TermIdCache>>,
    ) -> Self {
        mounts.sort_by_key(|mounted| std::cmp::Reverse(mounted.mount.index.len()));
        let homes = {
            let mut kept = kept.lock().unwrap_or_else(PoisonError::into_inner);
            if !kept.is_for(&mounts) {
                *kept = Arc::new(TermIdCache::new(&mounts));
            }
            kept.clone()
        };
        let (names, ids, stored_predicates, stored_names) = Default::default();
        let mut parts =
            Parts { mounts, names, stored, homes, ids, stored_predicates, stored_names };
        let name = |mounted: &Mounted| mounted.name.clone().map(|name| parts.key_of(name.into()));
        parts.names = parts.mounts.iter().map(name).collect();
        Self(Rc::new(parts))
    }

    /// The triples of one mounted graph, reported as being in `graph`.
    fn mounted(
        &self,
        at: usize,
        pattern: &Pattern,
        graph: Option<Key>,
    ) -> Option<impl Iterator<Item = Row> + use<>> {
        let ids = self.0.ids_in(at, pattern)?;
        let mount = self.0.mounts[at].mount.clone();
        let mut cursor = mount.index.matches(ids);
        let view = self.clone();
        Some(iter::from_fn(move || {
            loop {
                let [subject, predicate, object] =
                    cursor.next(&mount.index)?.map(|id| view.0.key(at, id));
                let quad = InternalQuad { subject, predicate, object, graph_name: graph.clone() };
                if graph.is_some() || !view.0.is_mounted_before(at, &quad) {
                    return Some(Ok(quad));
                }
            }
        }))
    }

    /// The store's quads: of the default graph, of one named graph or of any.
    fn stored(
        &self,
        pattern: &Pattern,
        graph: Option<Option<&Key>>,
    ) -> Option<impl Iterator<Item = Row> + use<>> {
        let parts = &self.0;
        let in_default = graph == Some(None);
        if parts.stored.graphs.is_empty()
            || in_default && !parts.default_may_have(pattern[1].as_ref())
            || graph.flatten().is_some_and(|name| !parts.is_stored(name))
        {
            return None;
        }
        let term = |key: Option<&Key>| key.map(|key| parts.term(key));
        let node = |key| term(key).map(NamedOrBlankNode::try_from).transpose().ok();
        let (subject, name) =
            (node(pattern[0].as_ref())?, node(graph.flatten())?.map(GraphName::from));
        let predicate = term(pattern[1].as_ref()).map(NamedNode::try_from).transpose().ok()?;
        let quads = parts.stored.store.quads_for_pattern(
            subject.as_ref().map(NamedOrBlankNode::as_ref),
            predicate.as_ref().map(NamedNode::as_ref),
            term(pattern[2].as_ref()).as_ref().map(Term::as_ref),
            name.as_ref().map(GraphName::as_ref),
        );
        let view = self.clone();
        Some(quads.filter_map(move |quad| {
            quad.and_then(|quad| view.0.admit(quad, in_default)).transpose()
        }))
    }
}

impl Parts {
    fn term(&self, key: &Key) -> Term {
        match key {
            Key::Mounted(at, id) => self.mounts[*at as usize].mount.term(*id),
            Key::Other(term) => Term::clone(term),
        }
    }

    fn key_of(&self, term: Term) -> Key {
        let mut mounts = (0..).zip(&self.mounts);
        let found = mounts
            .find_map(|(at, mounted)| Some(Key::Mounted(at, mounted.mount.find(term.as_ref())?)));
        found.unwrap_or_else(|| Key::Other(Rc::new(term)))
    }

    #[inline]
    fn key(&self, at: usize, id: TermId) -> Key {
        let (first, id) =
            if at == 0 { (0, id) } else { self.homes.get_or(at, id, || self.home(at, id)) };
        Key::Mounted(first, id)
    }

    /// The first mounted graph with this term, and its number there.
    fn home(&self, at: usize, id: TermId) -> (u32, TermId) {
        let (own, spelled) = (&self.mounts[at].mount, OnceCell::new());
        let found = (0..).zip(&self.mounts[..at]).find_map(|(first, earlier)| {
            let twin = match own.twin(id, &earlier.mount) {
                Twin::At(twin) => twin,
                Twin::Absent => return None,
                Twin::Unknown => {
                    earlier.mount.find(spelled.get_or_init(|| own.term(id)).as_ref())?
                }
            };
            Some((first, twin))
        });
        found.unwrap_or((at as u32, id))
    }

    fn id_in(&self, at: usize, key: &Key) -> Option<TermId> {
        let &Key::Mounted(first, id) = key else { return None };
        let (home, mount) = (&self.mounts[first as usize].mount, &self.mounts[at].mount);
        if first as usize >= at {
            return (first as usize == at).then_some(id);
        }
        match home.twin(id, mount) {
            Twin::At(twin) => Some(twin),
            Twin::Absent => None,
            Twin::Unknown => {
                let mut ids = self.ids.borrow_mut();
                *ids.entry((at as u32, key.clone()))
                    .or_insert_with(|| mount.find(home.term(id).as_ref()))
            }
        }
    }

    /// The pattern in one mounted graph's numbers, or `None` if nothing there can fit it.
    fn ids_in(
        &self,
        at: usize,
        [subject, predicate, object]: &Pattern,
    ) -> Option<[Option<TermId>; 3]> {
        let id = |key: &Option<Key>| {
            key.as_ref().map_or(Some(None), |key| self.id_in(at, key).map(Some))
        };
        let index = &self.mounts[at].mount.index;
        let predicate = id(predicate).filter(|id| id.is_none_or(|id| index.has_predicate(id)))?;
        Some([id(subject)?, predicate, id(object)?])
    }

    /// Whether an earlier part of the default graph has the triple too. A union has it once.
    #[inline]
    fn is_mounted_before(&self, end: usize, quad: &InternalQuad<Key>) -> bool {
        (0..end).filter(|at| self.mounts[*at].in_default).any(|at| {
            let pattern =
                [&quad.subject, &quad.predicate, &quad.object].map(|key| Some(key.clone()));
            let index = &self.mounts[at].mount.index;
            self.ids_in(at, &pattern).is_some_and(|ids| index.matches(ids).next(index).is_some())
        })
    }

    fn default_may_have(&self, predicate: Option<&Key>) -> bool {
        let Some(key) = predicate else { return !self.stored.default.is_empty() };
        let known = || self.stored.default_may_have(&self.term(key));
        *self.stored_predicates.borrow_mut().entry(key.clone()).or_insert_with(known)
    }

    fn is_stored(&self, name: &Key) -> bool {
        *self.stored_names.borrow_mut().entry(name.clone()).or_insert_with(|| {
            let name = NamedOrBlankNode::try_from(self.term(name));
            name.is_ok_and(|name| self.stored.graphs.contains(&name))
        })
    }

    fn admit(
        &self,
        quad: Quad,
        in_default: bool,
    ) -> Result<Option<InternalQuad<Key>>, StorageError> {
        let Some(name) = graph_node(&quad.graph_name) else { return Ok(None) };
        let visible = if in_default {
            self.stored.leads_default(&quad, &name)?
        } else {
            self.stored.graphs.contains(&name)
        };
        if !visible {
            return Ok(None);
        }
        let quad = InternalQuad {
            subject: self.key_of(quad.subject.into()),
            predicate: self.key_of(quad.predicate.into()),
            object: self.key_of(quad.object),
            graph_name: (!in_default).then(|| self.key_of(name.into())),
        };
        Ok(Some(quad)
            .filter(|quad| !in_default || !self.is_mounted_before(self.mounts.len(), quad)))
    }
}

impl QueryableDataset<'static> for View {
    type InternalTerm = Key;
    type Error = StorageError;

    fn internal_quads_for_pattern(
        &self,
        subject: Option<&Key>,
        predicate: Option<&Key>,
        object: Option<&Key>,
        graph: Option<Option<&Key>>,
    ) -> impl Iterator<Item = Row> + use<> {
        let pattern = [subject, predicate, object].map(Option::<&Key>::cloned);
        let mut mounted = self.0.mounts.iter().zip(&self.0.names).enumerate().filter_map(
            |(at, (mount, name))| {
                let wanted = match graph {
                    Some(None) => mount.in_default,
                    Some(wanted) => wanted == name.as_ref(),
                    None => name.is_some(),
                };
                let name = name.as_ref().filter(|_| graph != Some(None));
                wanted.then(|| self.mounted(at, &pattern, name.cloned())).flatten()
            },
        );
        // Mostly one graph has matches, and then nothing is allocated.
        let (first, rest) = (mounted.next(), mounted.collect::<Vec<_>>());
        let stored = self.stored(&pattern, graph).map(Box::new);
        first.into_iter().chain(rest).flatten().chain(stored.into_iter().flatten())
    }

    fn internal_named_graphs(&self) -> impl Iterator<Item = Result<Key, StorageError>> + use<> {
        let stored = self.0.stored.graphs.iter().map(|name| self.0.key_of(name.clone().into()));
        self.0.names.iter().flatten().cloned().chain(stored).map(Ok).collect::<Vec<_>>().into_iter()
    }

    fn contains_internal_graph_name(&self, name: &Key) -> Result<bool, StorageError> {
        Ok(self.0.names.iter().flatten().any(|known| known == name) || self.0.is_stored(name))
    }

    fn internalize_term(&self, term: Term) -> Result<Key, StorageError> {
        Ok(self.0.key_of(canonical_literal(term)))
    }

    fn externalize_term(&self, key: Key) -> Result<Term, StorageError> {
        Ok(self.0.term(&key))
    }

    fn externalize_expression_term(&self, key: Key) -> Result<ExpressionTerm, StorageError> {
        if let Key::Mounted(at, id) = key
            && let Some(real) = self.0.mounts[at as usize].mount.double(id)
        {
            return Ok(ExpressionTerm::DoubleLiteral(real.into()));
        }
        Ok(self.0.term(&key).into())
    }
}
