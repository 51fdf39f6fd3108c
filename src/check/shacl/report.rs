//! Validation results as SHACL defines them, and the standard validation report.

use std::sync::Arc;

use oxigraph::model::vocab::rdf;
use oxigraph::model::{BlankNode, Literal, NamedNode, Term};

use super::path::PropertyPath;
use super::sh;
use crate::model::syntax::rdf::{Graph, GraphBuilder};

pub struct ValidationResult {
    pub focus: Term,
    pub path: Option<Arc<PropertyPath>>,
    pub value: Option<Term>,
    pub messages: Vec<Literal>,
    pub severity: NamedNode,
    pub component: NamedNode,
    pub source_shape: Term,
    /// The IRI of the source shape, or for a blank node a description.
    pub source_shape_name: String,
    pub source_constraint: Option<Term>,
}

pub fn report<'a>(results: impl ExactSizeIterator<Item = &'a ValidationResult>) -> Graph {
    let mut report = ReportBuilder::default();
    let root = BlankNode::new_unchecked("report");
    report.graph.add(&root, rdf::TYPE, &sh("ValidationReport"));
    report.graph.add(&root, &sh("conforms"), &Literal::from(results.len() == 0));
    for (result, number) in results.zip(1..) {
        let node = BlankNode::new_unchecked(format!("result{number}"));
        report.graph.add(&root, &sh("result"), &node);
        report.add_result(&node, result);
    }
    report.graph.finish()
}

#[derive(Default)]
struct ReportBuilder {
    graph: GraphBuilder,
    path_nodes: usize,
}

impl ReportBuilder {
    fn add_result(&mut self, node: &BlankNode, result: &ValidationResult) {
        let path = result.path.as_ref().map(|path| self.add_path(path));
        let graph = &mut self.graph;
        graph.add(node, rdf::TYPE, &sh("ValidationResult"));
        graph.add(node, &sh("focusNode"), &result.focus);
        graph.add(node, &sh("resultSeverity"), &result.severity);
        graph.add(node, &sh("sourceShape"), &result.source_shape);
        graph.add(node, &sh("sourceConstraintComponent"), &result.component);
        let optional = [
            ("sourceConstraint", &result.source_constraint),
            ("value", &result.value),
            ("resultPath", &path),
        ];
        for (property, value) in optional {
            if let Some(value) = value {
                graph.add(node, &sh(property), value);
            }
        }
        for message in &result.messages {
            graph.add(node, &sh("resultMessage"), message);
        }
    }

    /// Adds the triples of a path, and returns the node that stands for it.
    fn add_path(&mut self, path: &PropertyPath) -> Term {
        let (property, value) = match path {
            PropertyPath::Predicate(predicate) => return predicate.clone().into(),
            PropertyPath::Sequence(steps) => return self.add_list(steps),
            PropertyPath::Alternative(ways) => ("alternativePath", self.add_list(ways)),
            PropertyPath::Inverse(inner) => ("inversePath", self.add_path(inner)),
            PropertyPath::ZeroOrMore(inner) => ("zeroOrMorePath", self.add_path(inner)),
            PropertyPath::OneOrMore(inner) => ("oneOrMorePath", self.add_path(inner)),
            PropertyPath::ZeroOrOne(inner) => ("zeroOrOnePath", self.add_path(inner)),
        };
        let node = self.path_node();
        self.graph.add(&node, &sh(property), &value);
        node.into()
    }

    fn add_list(&mut self, members: &[PropertyPath]) -> Term {
        let mut rest: Term = rdf::NIL.into_owned().into();
        for member in members.iter().rev() {
            let first = self.add_path(member);
            let cell = self.path_node();
            self.graph.add(&cell, rdf::FIRST, &first);
            self.graph.add(&cell, rdf::REST, &rest);
            rest = cell.into();
        }
        rest
    }

    fn path_node(&mut self) -> BlankNode {
        self.path_nodes += 1;
        BlankNode::new_unchecked(format!("resultpath{}", self.path_nodes))
    }
}
