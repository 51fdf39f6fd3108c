//! ifcOWL against its ontology, and as a model against its schema.

use rustc_hash::{FxHashMap, FxHashSet};

use super::ontology::{self, Fault};
use super::{Finding, FindingKind, local_name, validate_model};
use crate::graph::ifcowl::{self, Dialect, EXPRESS, LIST, OWL, RDFS, STEP, Vocabulary, XSD};
use crate::model::schema::Simple;
use crate::model::syntax::rdf::{self, Graph, TermId};
use crate::support::error::{ErrorKind, Result};
use crate::support::warning::{WarningKind, Warnings};

const STEP_ONTOLOGY: &str = include_str!("../../../ontologies/step.ttl");

/// The value properties of ifcOWL: name, the simple types that have it, and its range.
const VALUE_PROPERTIES: [(&str, &str, &str); 6] = [
    ("hasString", "e:STRING", "xsd:string"),
    ("hasDouble", "e:REAL e:NUMBER", "xsd:double"),
    ("hasInteger", "e:INTEGER e:NUMBER", "xsd:integer"),
    ("hasBoolean", "e:BOOLEAN", "xsd:boolean"),
    ("hasLogical", "e:LOGICAL", "e:LogicalEnum"),
    ("hasHexBinary", "e:BINARY", "xsd:hexBinary"),
];

/// A fault that both checks see is reported as the schema's, which knows more about it.
pub fn validate_ifcowl(
    graph: &Graph,
    dialect: &Dialect,
    warnings: &mut Warnings,
) -> Result<Vec<Finding>> {
    dialect.warn_if_inexact(warnings);
    let ontology = whole_ontology(&dialect.vocabulary)?;
    let mut faults = ontology::faults(graph, &ontology, &|iri| dialect.usual_iri(iri));
    // The triples that reading would warn about are unknown terms or out of their domain.
    let read = ifcowl::read_part(graph, &dialect.vocabulary, &|_| false, &mut Warnings::new());
    let (model, terms, _) = match read {
        Ok(read) => read,
        Err(error) if error.kind() == ErrorKind::Limit => return Err(error),
        Err(error) => {
            let mut findings = ontology::findings(graph, faults);
            if findings.is_empty() {
                findings.push(Finding::new(FindingKind::Type, error.message().to_owned()));
            }
            let message =
                format!("the schema's further demands were not checked, as {}", error.message());
            warnings.push(WarningKind::Notice, 0_u32, message);
            return Ok(findings);
        }
    };
    let mut covered = Covered::new(graph, &terms);
    let mut findings = Vec::new();
    for (id, finding) in validate_model(&model) {
        let term = terms[id.index()];
        covered.add(term, finding.attribute.as_deref(), finding.kind);
        let message = format!("{}: {}", graph.term(term), finding.message);
        findings.push(Finding { message, ..finding }.about(graph.term(term).as_ref()));
    }
    faults.retain(|fault| !covered.has(fault));
    findings.extend(ontology::findings(graph, faults));
    Ok(findings)
}

/// The parts of a graph that the schema's findings are about.
struct Covered<'a> {
    graph: &'a Graph,
    entities: FxHashSet<TermId>,
    /// By entity. `None` stands for its class.
    attributes: FxHashMap<TermId, Vec<Option<String>>>,
    /// Value nodes and list cells, and entities of unknown classes.
    nodes: FxHashSet<TermId>,
    /// The entities that a faulty value refers to, whose inverse attributes it may be meant to fill.
    targets: FxHashSet<TermId>,
}

/// Whether `property` is the local name that ifcOWL gives an attribute.
fn is_property_of(property: &str, attribute: &str) -> bool {
    property.rsplit_once('_').is_some_and(|(name, _)| name.eq_ignore_ascii_case(attribute))
}

impl<'a> Covered<'a> {
    fn new(graph: &'a Graph, entities: &[TermId]) -> Self {
        let (attributes, nodes, targets) = Default::default();
        Self { graph, entities: entities.iter().copied().collect(), attributes, nodes, targets }
    }

    fn add(&mut self, entity: TermId, attribute: Option<&str>, kind: FindingKind) {
        let graph = self.graph;
        self.attributes.entry(entity).or_default().push(attribute.map(str::to_owned));
        let is_whole = matches!(kind, FindingKind::UnknownClass | FindingKind::AttributeCount);
        if is_whole && attribute.is_none() {
            self.nodes.insert(entity);
        }
        let is_meant = |row: &&[TermId; 3]| {
            let property = local_name(graph.iri(row[1]).unwrap_or_default());
            attribute.map_or(is_whole, |attribute| is_property_of(property, attribute))
        };
        let rows = |node| graph.rows()[graph.about(node)].iter();
        let mut pending: Vec<_> = rows(entity).filter(is_meant).map(|row| row[2]).collect();
        while let Some(node) = pending.pop() {
            if self.entities.contains(&node) {
                self.targets.insert(node);
            } else if !graph.about(node).is_empty() && self.nodes.insert(node) {
                pending.extend(rows(node).map(|row| row[2]));
            }
        }
    }

    fn has(&self, fault: &Fault) -> bool {
        let is_same = |attribute: &Option<String>| match (attribute, &fault.property) {
            (Some(attribute), Some(property)) => is_property_of(property, attribute),
            (attribute, property) => attribute.is_none() && property.is_none(),
        };
        let is_unknown_entity = |term: TermId| {
            let mut classes = self.graph.objects(term, oxigraph::model::vocab::rdf::TYPE.as_str());
            classes.any(|class| {
                self.graph.iri(class).and_then(|iri| iri.strip_prefix(STEP))
                    == Some("UnknownEntity")
            })
        };
        self.nodes.contains(&fault.subject)
            || fault.kind == FindingKind::Cardinality && self.targets.contains(&fault.subject)
            || fault.term.is_some_and(is_unknown_entity)
            || self.attributes.get(&fault.subject).is_some_and(|all| all.iter().any(is_same))
    }
}

/// The generated ontology with everything that it and our output import.
fn whole_ontology(vocabulary: &Vocabulary) -> Result<Graph> {
    let imported = rdf::read(&imported_terms(), STEP)?.union();
    let own = rdf::read(STEP_ONTOLOGY, STEP)?.union();
    Ok(Graph::merged(&[&ifcowl::ontology(vocabulary), &imported, &own]))
}

/// The EXPRESS and list terms, in Turtle.
fn imported_terms() -> String {
    let mut text = format!(
        "PREFIX e: <{EXPRESS}> PREFIX l: <{LIST}> PREFIX owl: <{OWL}> PREFIX rdfs: <{RDFS}>
        PREFIX xsd: <{XSD}>
        e:SELECT a owl:Class . e:ENUMERATION a owl:Class . e:LogicalEnum a owl:Class .
        e:TRUE a e:LogicalEnum . e:FALSE a e:LogicalEnum . e:UNKNOWN a e:LogicalEnum .
        e:hasSet a owl:ObjectProperty . l:OWLList a owl:Class .
        l:EmptyList rdfs:subClassOf l:OWLList, [ owl:onProperty l:hasContents ; owl:cardinality 0 ] .
        l:hasContents a owl:ObjectProperty, owl:FunctionalProperty ; rdfs:domain l:OWLList .
        l:isFollowedBy a owl:ObjectProperty ; rdfs:domain l:OWLList ; rdfs:range l:OWLList .
        l:hasNext a owl:ObjectProperty, owl:FunctionalProperty ; rdfs:subPropertyOf l:isFollowedBy ."
    );
    for (name, domain, range) in VALUE_PROPERTIES {
        let class = domain.split(' ').next().unwrap_or_default();
        text += &format!(
            "\ne:{name} a owl:FunctionalProperty ; rdfs:range {range} ;
                rdfs:domain [ owl:unionOf ({domain}) ] .
            {class} rdfs:subClassOf [ owl:onProperty e:{name} ; owl:minCardinality 1 ] ."
        );
    }
    for simple in Simple::ALL.map(Simple::keyword) {
        text += &format!("\ne:{simple} a owl:Class .");
        for member in [format!("e:{simple}"), format!("e:{simple}_List")] {
            text += &format!(
                "\n{member}_EmptyList rdfs:subClassOf {member}_List, l:EmptyList .
                {member}_List rdfs:subClassOf l:OWLList,
                    [ owl:onProperty l:hasContents ; owl:allValuesFrom {member} ],
                    [ owl:onProperty l:hasNext ; owl:allValuesFrom {member}_List ] ."
            );
        }
    }
    text
}
