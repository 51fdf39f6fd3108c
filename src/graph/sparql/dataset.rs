//! The dataset: an Oxigraph store, and graphs that are mounted beside it.

use std::fs::File;
use std::sync::{Arc, Mutex, OnceLock};

use oxigraph::model::{GraphName, NamedNode, NamedOrBlankNode, Quad, QuadRef, Term, Triple};
use oxigraph::sparql::{QueryEvaluationError, QueryResults};
use oxigraph::store::{StorageError, Store};
use rustc_hash::FxHashSet;
use spareval::{CancellationToken, QueryEvaluator};
use spargebra::Query as Parsed;

use super::correlation::order_exists;
use super::fitting::Fitting;
use super::homes::TermIdCache;
use super::mount::Mount;
use super::view::View;
use super::{Answer, GraphScope, Query};
use crate::graph::ifcowl::{self, ModelGraph, Vocabulary};
use crate::model::schema::Release;
use crate::model::syntax::rdf::Graph;
use crate::support::error::{Error, ErrorKind, Result};

/// Up to about this many triples, loading a graph into the store takes no time to speak of.
const QUICK_TO_LOAD: usize = 20_000;
/// About how many triples an entity gives.
const TRIPLES_PER_ENTITY: usize = 10;

/// How graphs get into a [`GraphSet`]. The answers are the same either way.
#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
pub enum Loading {
    /// Load what is quick to load, and mount the rest.
    #[default]
    Automatic,
    /// Copy the triples into the Oxigraph store.
    Load,
    /// Query an index over the data where it lies.
    Mount,
}

/// What a graph's triples come from.
#[derive(Clone)]
pub(crate) enum Source {
    Model(ModelGraph),
    Graph(Arc<Graph>),
}

impl Source {
    /// About how many triples it has.
    pub fn size(&self) -> usize {
        match self {
            Self::Model(graph) => graph.named.model.len() * TRIPLES_PER_ENTITY,
            Self::Graph(graph) => graph.len(),
        }
    }

    pub fn triples(&self) -> Box<dyn Iterator<Item = Triple> + '_> {
        match self {
            Self::Model(graph) => Box::new(graph.triples()),
            Self::Graph(graph) => Box::new(graph.triples().map(Triple::from)),
        }
    }
}

/// Whether a named graph is also part of the default graph.
#[derive(Clone, Copy, Eq, PartialEq)]
pub(crate) enum Visibility {
    Default,
    NamedOnly,
}

#[derive(Clone)]
pub(super) struct Mounted {
    pub mount: Arc<Mount>,
    pub name: Option<NamedOrBlankNode>,
    pub in_default: bool,
}

#[derive(Clone)]
pub(super) struct Stored {
    pub store: Store,
    /// The store's graphs that belong to the dataset.
    pub graphs: FxHashSet<NamedOrBlankNode>,
    pub default: Vec<NamedOrBlankNode>,
    /// Those of the default graph, so that other patterns need not ask the store. `None` is unknown.
    default_predicates: Option<FxHashSet<NamedNode>>,
    /// Keeps writers away from a store on disk for as long as an answer reads it.
    _lock: Option<Arc<File>>,
}

impl Stored {
    pub fn default_may_have(&self, predicate: &Term) -> bool {
        let Term::NamedNode(predicate) = predicate else { return false };
        self.default_predicates.as_ref().is_none_or(|known| known.contains(predicate))
    }

    /// Whether the quad's graph is the first part of the default graph to have its triple.
    pub fn leads_default(
        &self,
        quad: &Quad,
        name: &NamedOrBlankNode,
    ) -> Result<bool, StorageError> {
        let Some(position) = self.default.iter().position(|known| known == name) else {
            return Ok(false);
        };
        for earlier in &self.default[..position] {
            let twin = QuadRef::new(&quad.subject, &quad.predicate, &quad.object, earlier.as_ref());
            if self.store.contains(twin)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// Named graphs that can be queried with SPARQL.
///
/// The default graph is the union of the models, rules and other documents in it, with the class
/// hierarchy of the models' schemas. A schema's whole ontology is the graph named by its namespace.
pub struct GraphSet {
    stored: Arc<Stored>,
    mounts: Vec<Mounted>,
    homes: Mutex<Arc<TermIdCache>>,
    loading: Loading,
    /// The schemas of the default graph's models, each with its ontology once a query needs it.
    schemas: Vec<(Arc<Vocabulary>, OnceLock<Arc<Mount>>)>,
    built_in_ontologies: [OnceLock<Arc<Mount>>; 3],
}

impl GraphSet {
    pub(crate) fn with_loading(loading: Loading) -> Result<Self> {
        let mut dataset = Self::on_store(Store::new()?, loading, None);
        Arc::make_mut(&mut dataset.stored).default_predicates = Some(FxHashSet::default());
        Ok(dataset)
    }

    /// A dataset that shows none of the store's graphs until they are adopted.
    pub(crate) fn on_store(store: Store, loading: Loading, lock: Option<File>) -> Self {
        let (graphs, default, mounts, homes, schemas, built_in_ontologies) = Default::default();
        let stored = Arc::new(Stored {
            store,
            graphs,
            default,
            default_predicates: None,
            _lock: lock.map(Arc::new),
        });
        Self { stored, mounts, homes, loading, schemas, built_in_ontologies }
    }

    pub(crate) fn loading(&self) -> Loading {
        self.loading
    }

    pub(crate) fn has_graph(&self, name: &NamedOrBlankNode) -> bool {
        self.stored.graphs.contains(name)
            || self.mounts.iter().any(|m| m.name.as_ref() == Some(name))
    }

    /// Adds a graph under a name that the dataset does not have yet.
    pub(crate) fn insert(
        &mut self,
        name: NamedOrBlankNode,
        source: Source,
        visibility: Visibility,
        loading: Loading,
    ) -> Result<()> {
        let in_default = visibility == Visibility::Default;
        if let (Source::Model(graph), true) = (&source, in_default) {
            self.add_schema(&graph.vocabulary);
        }
        if loading == Loading::Mount
            || loading == Loading::Automatic && source.size() > QUICK_TO_LOAD
        {
            let mount = match source {
                Source::Model(graph) => Mount::of_model(graph),
                Source::Graph(graph) => Mount::of_graph(&graph),
            };
            self.mounts.push(Mounted { mount, name: Some(name), in_default });
            return Ok(());
        }
        let Stored { store, default_predicates, .. } = Arc::make_mut(&mut self.stored);
        let mut predicates = default_predicates.as_mut().filter(|_| in_default);
        let quads = source.triples().map(|triple| {
            if let Some(known) =
                predicates.as_mut().filter(|known| !known.contains(&triple.predicate))
            {
                known.insert(triple.predicate.clone());
            }
            triple.in_graph(name.clone())
        });
        store.extend(quads)?;
        self.adopt(name, visibility);
        Ok(())
    }

    /// Makes a graph that the store already has part of the dataset.
    pub(crate) fn adopt(&mut self, name: NamedOrBlankNode, visibility: Visibility) {
        let stored = Arc::make_mut(&mut self.stored);
        stored.default.extend((visibility == Visibility::Default).then(|| name.clone()));
        stored.graphs.insert(name);
    }

    /// Says that the default graph has instances of this vocabulary, and adds its hierarchy.
    pub(crate) fn add_schema(&mut self, vocabulary: &Arc<Vocabulary>) {
        if self.vocabularies().all(|known| known.namespace() != vocabulary.namespace()) {
            let mount = Mount::of_graph(&ifcowl::hierarchy(vocabulary));
            self.mounts.push(Mounted { mount, name: None, in_default: true });
            self.schemas.push((vocabulary.clone(), OnceLock::new()));
        }
    }

    fn vocabularies(&self) -> impl Iterator<Item = &Arc<Vocabulary>> {
        self.schemas.iter().map(|(vocabulary, _)| vocabulary)
    }

    /// Runs a query. Its results are computed as the answer is read.
    pub fn query(&self, query: &Query) -> Result<Answer> {
        self.query_until(query, CancellationToken::new())
    }

    pub(crate) fn query_until(&self, query: &Query, cancel: CancellationToken) -> Result<Answer> {
        let namespaces: Vec<_> = self.vocabularies().map(|known| known.namespace()).collect();
        let (mut parsed, prefixes) = query.parse_for(&namespaces)?;
        let (Parsed::Select { pattern, .. }
        | Parsed::Construct { pattern, .. }
        | Parsed::Describe { pattern, .. }
        | Parsed::Ask { pattern, .. }) = &mut parsed;
        if query.is_built_in() {
            let has_predicate = &|predicate: &NamedNode| self.may_have(predicate);
            Fitting { aliases: self.aliases(), has_predicate }.fit(pattern);
        }
        order_exists(pattern);
        let evaluator = QueryEvaluator::new().with_cancellation_token(cancel);
        let mut prepared = evaluator.prepare(&parsed);
        // The evaluator would give a triple once for each `FROM` that has it. A view gives it once.
        let from = parsed.dataset().map(|graphs| &graphs.default[..]).filter(|all| all.len() > 1);
        if from.is_some() {
            prepared.dataset_mut().set_default_graph(vec![GraphName::DefaultGraph]);
        }
        Ok(Answer::new(prepared.execute(self.view_from(query.reach(), from))?, prefixes))
    }

    /// The other namespaces that a standard one's terms may be in.
    fn aliases(&self) -> Vec<(&str, &str)> {
        let own = self.vocabularies().map(|vocabulary| {
            let release = Release::nearest(vocabulary.schema().name());
            let release = release.map_or(Release::Ifc4, |(release, _)| release.base());
            (ifcowl::release_namespace(release), vocabulary.namespace())
        });
        let old = ifcowl::OLD_NAMESPACES.map(|(old, space)| (space.namespace(""), old));
        own.filter(|(standard, own)| standard != own).chain(old).collect()
    }

    fn may_have(&self, predicate: &NamedNode) -> bool {
        let ask =
            spargebra::SparqlParser::new().parse_query(&format!("ASK {{ ?s {predicate} ?o }}"));
        let answer = ask.ok().map(|ask| self.evaluate(&ask, &GraphScope::DEFAULT_GRAPH));
        !matches!(answer, Some(Ok(QueryResults::Boolean(false))))
    }

    /// Runs a parsed query that reads no more named graphs than `reach` says.
    pub(crate) fn evaluate(
        &self,
        query: &spargebra::Query,
        reach: &GraphScope,
    ) -> Result<QueryResults<'static>> {
        Ok(QueryEvaluator::new().prepare(query).execute(self.view(reach))?)
    }

    pub(super) fn view(&self, reach: &GraphScope) -> View {
        self.view_from(reach, None)
    }

    /// With `from`, the default graph is the union of those graphs.
    fn view_from(&self, reach: &GraphScope, from: Option<&[NamedNode]>) -> View {
        let mut mounts = self.mounts.clone();
        let mut add = |namespace: &str, mount: &dyn Fn() -> Arc<Mount>| {
            let name = NamedOrBlankNode::from(NamedNode::new_unchecked(namespace));
            if !self.has_graph(&name) {
                mounts.push(Mounted { mount: mount(), name: Some(name), in_default: false });
            }
        };
        let ontology = |vocabulary: &Vocabulary| Mount::of_graph(&ifcowl::ontology(vocabulary));
        for (vocabulary, cache) in
            self.schemas.iter().filter(|(v, _)| reach.includes(v.namespace()))
        {
            add(vocabulary.namespace(), &|| cache.get_or_init(|| ontology(vocabulary)).clone());
        }
        // The ontology of a schema that no model uses is there for a query that names it.
        for (release, cache) in Release::ALL.into_iter().zip(&self.built_in_ontologies) {
            let namespace = ifcowl::release_namespace(release);
            if reach.names(namespace)
                && self.vocabularies().all(|known| known.namespace() != namespace)
            {
                let build = || ontology(&Vocabulary::of(&release.schema()));
                add(namespace, &|| cache.get_or_init(build).clone());
            }
        }
        let mut stored = self.stored.clone();
        if let Some(from) = from {
            let is_chosen =
                |name: &NamedOrBlankNode| from.iter().any(|own| *name == own.clone().into());
            mounts.iter_mut().for_each(|own| own.in_default = own.name.iter().any(is_chosen));
            let stored = Arc::make_mut(&mut stored);
            stored.default = stored.graphs.iter().filter(|name| is_chosen(name)).cloned().collect();
            stored.default_predicates = None;
        }
        View::new(mounts, stored, &self.homes)
    }
}

#[doc(hidden)]
impl From<StorageError> for Error {
    fn from(error: StorageError) -> Self {
        Self::new(ErrorKind::Io, format!("the store failed: {error}"))
    }
}

#[doc(hidden)]
impl From<QueryEvaluationError> for Error {
    fn from(error: QueryEvaluationError) -> Self {
        match error {
            QueryEvaluationError::UnsupportedService(_) => Self::invalid(
                "SERVICE is not supported, since Purlin never fetches a URL for a query",
            ),
            error => Self::invalid(format!("the query failed: {error}")),
        }
    }
}
