//! Chooses the checks that a validator's inputs call for, and runs them.

use std::sync::Arc;

use oxigraph::model::vocab::{rdf, rdfs};
use oxigraph::model::{Literal, NamedNodeRef};
use rustc_hash::FxHashSet;

use super::Validator;
use super::skipping::Skipped;
use crate::check::shacl::ShapeResults;
use crate::check::validate::{
    Checked, Finding, Gap, KindRules, NO_TARGET, Validation, declares_terms, validate_graph,
};
use crate::document::imports::Closure;
use crate::document::{Content, Document};
use crate::graph::sparql::{SHACL, prefixes_in};
use crate::model::syntax::rdf::{Graph, GraphBuilder, RdfFile};
use crate::support::error::{Error, Result};
use crate::support::text::count;
use crate::support::warning::{WarningKind, Warnings};

pub const SHAPES: &str = "a file of SHACL shapes";
const ONTOLOGY: &str = "an ontology";

/// A validation, before lines and a baseline are added.
pub struct Outcome {
    pub validation: Validation,
    /// The shapes that were applied, and their results without the skipped ones.
    shapes: Option<(Arc<Graph>, ShapeResults)>,
    skipped: Skipped,
}

impl Validator {
    pub(super) fn check(&self, document: &Document, warnings: &mut Warnings) -> Result<Outcome> {
        let skipped = Skipped::new(&self.skipped, self.shapes.iter().chain(&self.ontologies));
        let mut outcome = if !self.shapes.is_empty() {
            self.check_against_shapes(document, skipped, warnings)?
        } else if !self.ontologies.is_empty() {
            self.check_against_ontologies(document, skipped, warnings)?
        } else {
            Outcome { validation: self.check_alone(document, warnings)?, shapes: None, skipped }
        };
        outcome.skipped.apply(&mut outcome.validation);
        Ok(outcome)
    }

    fn check_against_shapes(
        &self,
        document: &Document,
        skipped: Skipped,
        warnings: &mut Warnings,
    ) -> Result<Outcome> {
        let mut importer = self.importer(None)?;
        let shapes = importer.closure(&self.shapes, SHAPES, warnings)?;
        let ontologies = importer.closure(&self.ontologies, ONTOLOGY, warnings)?;
        let shapes_graph = shapes.shapes_graph()?;
        let axioms = if self.sees_hierarchy_of_shapes {
            Some(Arc::new(class_hierarchy(&shapes_graph)))
        } else if self.ontologies.is_empty() {
            warn_of_unseen_hierarchy(document, &shapes_graph, warnings);
            None
        } else {
            Some(ontologies.graph()?)
        };
        for ontology in self.ontologies.iter().flat_map(Document::parts) {
            if ontology.holds_shapes() && !shapes.includes(ontology) {
                let message =
                    "its shapes are not applied, since other shapes were named".to_owned();
                warnings.push_about(&ontology.file, WarningKind::Notice, message);
            }
        }

        let against = names(&self.shapes);
        let results = document.check_shapes(&shapes_graph, &against, axioms.as_ref(), warnings)?;
        let mut validation = Validation::new(&document.file, against, Vec::new());
        add_imports(&mut validation, shapes);
        add_imports(&mut validation, ontologies);
        let mut outcome = Outcome { validation, shapes: None, skipped };
        outcome.add_shape_results(shapes_graph, results);
        outcome.require_target();
        Ok(outcome)
    }

    fn check_against_ontologies(
        &self,
        document: &Document,
        skipped: Skipped,
        warnings: &mut Warnings,
    ) -> Result<Outcome> {
        let closure = self.importer(None)?.closure(&self.ontologies, ONTOLOGY, warnings)?;
        let against = names(&self.ontologies);
        let axioms = closure.graph()?;
        let data = document.graph(&document.iri(), warnings)?;
        let has_shapes = holds_shapes(&axioms);
        let has_only_shapes = has_shapes && !declares_terms(&axioms);
        let mut validation = Validation::new(&document.file, against.clone(), Vec::new());
        if !has_only_shapes {
            validation.findings = validate_graph(&data, &axioms).map_err(|error| {
                let error = error.in_file(&against);
                match closure.gaps.first() {
                    Some(gap) => error.with_hint(format!("{}.", gap.message)),
                    None => error,
                }
            })?;
            validation = validation.with_rules(KindRules::CLOSED_WORLD.rules());
        }
        let shapes = has_shapes.then(|| closure.shapes_graph()).transpose()?;
        add_imports(&mut validation, closure);
        let mut outcome = Outcome { validation, shapes: None, skipped };
        if let Some(shapes) = shapes {
            let mut results = document.check_shapes(&shapes, &against, Some(&axioms), warnings)?;
            // The shapes also see the ontology's own nodes, whose faults are not the document's.
            results.results.retain(|result| !is_about_ontology(&result.finding, &data, &axioms));
            outcome.add_shape_results(shapes, results);
        }
        if has_only_shapes {
            outcome.require_target();
        }
        Ok(outcome)
    }

    fn check_alone(&self, document: &Document, warnings: &mut Warnings) -> Result<Validation> {
        if self.inference.is_some() {
            return Err(Error::invalid(
                "inference needs shapes or an ontology to validate against",
            ));
        }
        document.validate_by_content(warnings)
    }
}

impl Outcome {
    fn add_shape_results(&mut self, shapes: Arc<Graph>, mut results: ShapeResults) {
        for result in &mut results.results {
            result.finding.shape = Some(results.shapes[result.targeted_shape].name.clone());
        }
        results.results.retain(|result| {
            !self.skipped.covers(&result.finding) && !self.skipped.has(&result.source_shape)
        });
        let validation = &mut self.validation;
        validation.findings.extend(results.results.iter().map(|result| result.finding.clone()));
        validation.checked.extend(results.shapes.iter().map(|shape| Checked {
            name: shape.name.clone(),
            text: count(shape.focus_nodes, "focus node"),
            applies: shape.focus_nodes > 0,
            is_skipped: self.skipped.has_shape(&shape.name),
        }));
        self.shapes = Some((shapes, results));
    }

    /// Adds a gap if no shape that counts has a focus node.
    fn require_target(&mut self) {
        if !self.validation.checked.iter().any(|shape| shape.applies && !shape.is_skipped) {
            let message = "no shape has a target in the data, so nothing was checked".to_owned();
            self.validation.gaps.push(Gap::new(NO_TARGET, message));
        }
    }

    /// Fails if one of the skipped codes is neither a rule nor one of the shapes.
    pub fn require_known(&self) -> Result<()> {
        let shapes = self.shapes.as_ref().map(|(graph, _)| &**graph);
        self.skipped.require_known(&self.validation, shapes)
    }

    /// Returns SHACL's validation report, with a comment for each gap.
    pub fn standard_report(&self) -> Document {
        let mut graph = GraphBuilder::default();
        if let Some((_, results)) = &self.shapes {
            let report = results.report();
            let class = format!("{SHACL}ValidationReport");
            let class = NamedNodeRef::new_unchecked(&class);
            for triple in report.triples() {
                graph.insert(triple);
                if triple.predicate == rdf::TYPE && triple.object == class.into() {
                    for gap in &self.validation.gaps {
                        graph.add(triple.subject, rdfs::COMMENT, &Literal::from(&*gap.message));
                    }
                }
            }
        }
        let graph = graph.finish();
        let mut prefixes = prefixes_in(&graph);
        prefixes.retain(|(prefix, _)| prefix == "sh" || prefix == "rdfs");
        let content = Content::Rdf(RdfFile { prefixes, ..RdfFile::of(graph) }, None);
        Document::new("the validation report", content)
    }
}

impl Document {
    /// Whether it is RDF with a SHACL shape.
    pub(crate) fn holds_shapes(&self) -> bool {
        match &self.content {
            Content::Rdf(file, _) => file.graphs.iter().any(|(_, graph)| holds_shapes(graph)),
            _ => false,
        }
    }
}

fn holds_shapes(graph: &Graph) -> bool {
    let targets = ["targetClass", "targetNode", "targetSubjectsOf", "targetObjectsOf", "target"];
    let targets = targets.map(|name| graph.find_iri(&format!("{SHACL}{name}")));
    let has_instance = |name| graph.instances(&format!("{SHACL}{name}")).next().is_some();
    has_instance("NodeShape")
        || has_instance("PropertyShape")
        || graph.rows().iter().any(|row| targets.contains(&Some(row[1])))
}

/// Names some documents in a few words.
fn names(documents: &[Document]) -> String {
    let names: Vec<_> = documents.iter().map(Document::file).collect();
    match &names[..] {
        [first, second, rest @ ..] if rest.len() > 1 => {
            format!("{first}, {second} and {} more", rest.len())
        }
        [others @ .., last] if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => names.concat(),
    }
}

fn add_imports(validation: &mut Validation, closure: Closure) {
    validation.files_read.extend(closure.paths());
    for gap in closure.gaps {
        if !validation.gaps.iter().any(|known| known.message == gap.message) {
            validation.gaps.push(gap);
        }
    }
}

/// Whether a finding's node is one that only the ontology describes.
fn is_about_ontology(finding: &Finding, data: &Graph, ontology: &Graph) -> bool {
    let Some(subject) = &finding.subject else { return false };
    let describes =
        |graph: &Graph| graph.find_iri(subject).is_some_and(|id| !graph.about(id).is_empty());
    describes(ontology) && !describes(data)
}

/// Returns the `rdfs:subClassOf` triples between named classes.
fn class_hierarchy(graph: &Graph) -> Graph {
    let named = graph
        .triples()
        .filter(|triple| triple.subject.is_named_node() && triple.object.is_named_node());
    named.filter(|triple| triple.predicate == rdfs::SUB_CLASS_OF).collect()
}

/// SHACL takes subclasses from the data alone. That surprises whoever keeps classes and shapes in
/// one file, and the instances of a subclass would go unchecked without a word.
fn warn_of_unseen_hierarchy(document: &Document, shapes: &Graph, warnings: &mut Warnings) {
    let Content::Rdf(file, None) = &document.content else { return };
    let data = file.union();
    let is_a = data.find_iri(rdf::TYPE.as_str());
    let types: FxHashSet<_> =
        data.rows().iter().filter(|row| Some(row[1]) == is_a).map(|row| row[2]).collect();
    let hierarchy = class_hierarchy(shapes);
    let unseen = hierarchy.triples().find(|triple| {
        data.terms().find(triple.subject).is_some_and(|class| types.contains(&class))
            && !data.contains(*triple)
    });
    if let Some(triple) = unseen {
        let message = format!(
            "only the shapes say that {} is a subclass of {}, and SHACL reads that from the data; \
             name them as an ontology too",
            triple.subject, triple.object
        );
        warnings.push_about(&document.file, WarningKind::Notice, message);
    }
}
