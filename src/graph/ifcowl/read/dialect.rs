//! Finds out whether a graph is ifcOWL, and of which schema in which namespace.

use std::sync::Arc;

use oxigraph::model::Term;
use oxigraph::model::vocab::rdf;
use rustc_hash::FxHashSet;

use crate::graph::ifcowl::OLD_NAMESPACES;
use crate::graph::ifcowl::{
    EXPRESS, LIST, OWL, STEP, Space, Vocabulary, Word, schema_of_namespace,
};
use crate::model::schema::{Release, Schema};
use crate::model::syntax::rdf::{Graph, TermId};
use crate::support::error::{Error, Result};
use crate::support::warning::{WarningKind, Warnings};

/// The kind of ifcOWL that a graph is in: its schema, and the namespace of that schema's terms.
#[derive(Clone)]
pub struct Dialect {
    pub vocabulary: Arc<Vocabulary>,
    /// What a STEP header would call the schema.
    pub identifier: String,
    /// The release that the namespace names, if it is not built in and the nearest one is used.
    substituted_release: Option<String>,
}

impl Dialect {
    /// Returns the vocabulary's IRI for a term, also for one in a namespace of earlier converters.
    pub fn usual_iri(&self, iri: &str) -> Option<String> {
        word(&self.vocabulary, iri).map(|word| self.vocabulary.iri(word))
    }

    /// Finds out a graph's dialect. Returns `None` if it has no instances of an ifcOWL namespace,
    /// and fails if it mixes two or its schema is unknown. `given` overrides the built-in schemas.
    pub fn of(graph: &Graph, given: Option<&Arc<Schema>>) -> Result<Option<Self>> {
        let (namespace, identifier) =
            match (&instantiated_namespaces(graph)[..], stated_dialect(graph)) {
                ([] | [_], Some(stated)) => stated,
                ([], None) => return Ok(None),
                ([only], None) => only.clone(),
                ([(first, _), (second, _), ..], _) => {
                    let message =
                        format!("the graph has instances of both <{first}> and <{second}>");
                    return Err(Error::invalid(message));
                }
            };
        // The terms are those of the namespace's schema, even where the header names another.
        let schema_name = schema_of_namespace(&namespace).unwrap_or_else(|| identifier.clone());
        let nearest = Release::nearest(&schema_name);
        let release = nearest.map(|(release, _)| release);
        let built_in = || release.map(Release::schema).or((schema_name == "XML").then(Schema::xml));
        let schema = given.cloned().or_else(built_in).ok_or_else(|| {
            Error::invalid(format!("the graph's schema, {schema_name}, is not built in"))
                .with_hint("Give its EXPRESS file with --schema.")
        })?;
        let substituted_release =
            (given.is_none() && matches!(nearest, Some((_, false)))).then_some(schema_name);
        let vocabulary = Vocabulary::in_namespace(&schema, namespace);
        Ok(Some(Self { vocabulary, identifier, substituted_release }))
    }

    /// Warns if the nearest built-in release stands in for that of the graph.
    pub fn warn_if_inexact(&self, warnings: &mut Warnings) {
        if let Some(release) = &self.substituted_release {
            let nearest = self.vocabulary.schema().name();
            warnings.push_tolerated(
                WarningKind::Schema,
                0_u32,
                format!("{release} is not built in"),
                format_args!("it is read as {nearest}"),
            );
        }
    }
}

/// Returns each known namespace whose classes have instances, with the name of its schema.
fn instantiated_namespaces(graph: &Graph) -> Vec<(String, String)> {
    let is_a = graph.find_iri(rdf::TYPE.as_str());
    let rows = graph.rows().iter().filter(|row| Some(row[1]) == is_a);
    // An ontology's own enumeration items are instances too, but no data.
    let in_data = |row: &&[TermId; 3]| namespace(graph, row[0]) != namespace(graph, row[2]);
    let classes: FxHashSet<_> = rows.filter(in_data).map(|row| row[2]).collect();
    let spaces: FxHashSet<_> =
        classes.into_iter().filter_map(|class| namespace(graph, class)).collect();
    let known = |space: &str| Some((space.to_owned(), schema_of_namespace(space)?));
    let mut known: Vec<_> = spaces.into_iter().filter_map(known).collect();
    known.sort();
    known
}

/// Returns a term's IRI up to and including its last `#`.
fn namespace(graph: &Graph, term: TermId) -> Option<&str> {
    graph.iri(term).and_then(|iri| Some(&iri[..=iri.rfind('#')?]))
}

/// Returns what Purlin's own output states: the namespace that it imports, and the schema that its
/// header names.
fn stated_dialect(graph: &Graph) -> Option<(String, String)> {
    let header = graph.find_iri(&format!("{STEP}header"))?;
    let model = graph.rows().iter().find(|row| row[1] == header)?[0];
    let namespace = graph.iri(graph.objects(model, &format!("{OWL}imports")).next()?)?;
    let path =
        [(STEP, "schemaIdentifiers_FileSchema"), (LIST, "hasContents"), (EXPRESS, "hasString")];
    let follow =
        |node, (space, local): (&str, &str)| graph.objects(node, &[space, local].concat()).next();
    let mut records = graph.objects(model, &format!("{STEP}header"));
    let identifier = match records.find_map(|record| path.into_iter().try_fold(record, follow)) {
        Some(term) if let Term::Literal(name) = graph.term(term) => name.value().to_owned(),
        _ => schema_of_namespace(namespace)?,
    };
    Some((namespace.to_owned(), identifier))
}

/// Looks an IRI up in the vocabulary, and else in the namespaces of earlier converters.
pub fn word(vocabulary: &Vocabulary, iri: &str) -> Option<Word> {
    let old =
        |(namespace, space): (&str, Space)| vocabulary.find_in(space, iri.strip_prefix(namespace)?);
    vocabulary.find(iri).or_else(|| OLD_NAMESPACES.into_iter().find_map(old))
}
