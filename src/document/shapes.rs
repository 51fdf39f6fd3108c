//! Checks a document against SHACL shapes.

use std::sync::Arc;

use super::{Content, Document};
use crate::check::shacl::ShapeResults;
use crate::check::validate::{Finding, shacl};
use crate::graph::ifcowl::{self, ModelGraph};
use crate::model::syntax::rdf::Graph;
use crate::support::error::Result;
use crate::support::warning::Warnings;

impl Document {
    /// The shapes see the document's triples, a model's class hierarchy, and `ontology`. Errors and
    /// warnings about them name `shapes_file`.
    pub(crate) fn check_shapes(
        &self,
        shapes: &Arc<Graph>,
        shapes_file: &str,
        ontology: Option<&Arc<Graph>>,
        warnings: &mut Warnings,
    ) -> Result<ShapeResults> {
        let model = matches!(self.content, Content::Model(..))
            .then(|| self.model_graph(warnings))
            .transpose()?;
        let (mut data, vocabulary) = match (&model, &self.content) {
            (Some(model), _) => (Arc::new(model.triples().collect()), Some(&model.vocabulary)),
            (_, Content::Rdf(file, dialect)) => {
                (file.union(), dialect.as_ref().map(|d| &d.vocabulary))
            }
            _ => (self.graph(&self.iri(), warnings)?, None),
        };
        if let Some(vocabulary) = vocabulary {
            data = Arc::new(Graph::merged(&[&data, &ifcowl::hierarchy(vocabulary)]));
        }
        if let Some(ontology) = ontology {
            data = Arc::new(Graph::merged(&[&data, ontology]));
        }
        let mut own = Warnings::new();
        let results = shacl(&data, shapes, &mut own);
        warnings.append(own, Some(shapes_file));
        let mut results = results.map_err(|error| error.in_file(shapes_file))?;
        if let Some(model) = &model {
            for result in &mut results.results {
                place_in_model(&mut result.finding, model);
            }
        }
        Ok(results)
    }
}

/// Adds the record that the finding's node belongs to.
fn place_in_model(finding: &mut Finding, graph: &ModelGraph) {
    if let Some((id, _)) = finding.subject.as_deref().and_then(|iri| graph.owner(iri)) {
        finding.set_entity(&graph.named.model, id);
    }
}
