//! The report as a SHACL validation report.

use oxigraph::model::vocab::rdf;
use oxigraph::model::{Literal, NamedNode, Term};

use super::{Report, Requirement, RuleResult, Verdict};
use crate::graph::sparql::SHACL;
use crate::model::syntax::rdf::{Graph, GraphBuilder};

/// Returns a term of the SHACL vocabulary.
pub fn sh(local: &str) -> NamedNode {
    NamedNode::new_unchecked([SHACL, local].concat())
}

/// Returns the IRI of a rule's shape, given the IRI of the rule before it. A concept that two
/// exchanges disagree on gives two consecutive rules with one IRI, so the second gets its
/// requirement as a suffix.
pub fn shape_iri(rule: &str, requirement: Requirement, previous: Option<&str>) -> String {
    if previous == Some(rule) { format!("{rule}/{}", requirement.name()) } else { rule.to_owned() }
}

/// Returns the IRI of the shape about a rule as a whole, whose only focus node is the rule's shape.
pub fn whole_shape_iri(shape: &str) -> String {
    format!("{shape}/whole")
}

struct Violation {
    focus: String,
    shape: String,
    component: &'static str,
    message: String,
}

impl Report {
    /// Returns the results that the exported shapes would give, with reasons as their messages.
    pub(super) fn to_shacl(&self, iri: &str) -> Graph {
        let mut graph = GraphBuilder::default();
        let report = NamedNode::new_unchecked(iri);
        graph.add(&report, rdf::TYPE, &sh("ValidationReport"));
        let mut count = 0;
        let mut previous = None;
        for rule in self.every_rule() {
            let shape = shape_iri(&rule.iri, rule.requirement, previous.replace(&*rule.iri));
            for Violation { focus, shape, component, message } in violations(rule, &shape) {
                count += 1;
                let result = NamedNode::new_unchecked(format!("{iri}/{count}"));
                graph.add(&report, &sh("result"), &result);
                graph.add(&result, rdf::TYPE, &sh("ValidationResult"));
                let focus = Term::from(NamedNode::new_unchecked(focus));
                let statements: [(_, Term); 6] = [
                    ("focusNode", focus.clone()),
                    ("value", focus),
                    ("sourceShape", NamedNode::new_unchecked(shape).into()),
                    ("sourceConstraintComponent", sh(component).into()),
                    ("resultSeverity", sh(rule.requirement.severity()).into()),
                    ("resultMessage", Literal::from(message).into()),
                ];
                for (property, object) in &statements {
                    graph.add(&result, &sh(property), object);
                }
            }
        }
        // In SHACL a result of any severity makes `sh:conforms` false.
        graph.add(&report, &sh("conforms"), &Literal::from(count == 0));
        graph.finish()
    }
}

fn violations(rule: &RuleResult, shape: &str) -> Vec<Violation> {
    if rule.requirement == Requirement::NotRelevant {
        return Vec::new();
    }
    let each = rule.elements.iter().filter_map(|result| {
        let message = result.reason.clone()?;
        let focus = result.element.iri();
        let shape = shape.to_owned();
        Some(Violation { focus, shape, component: "OrConstraintComponent", message })
    });
    let each: Vec<_> = each.collect();
    // In a report of changes, one result stands for the elements that broke the rule before too.
    let whole = (rule.reason.is_some() || each.len() < rule.failed).then(|| Violation {
        focus: shape.to_owned(),
        shape: whole_shape_iri(shape),
        component: match rule.status {
            Verdict::NotEvaluable => "InConstraintComponent",
            _ => "SPARQLConstraintComponent",
        },
        message: rule.summary(),
    });
    whole.into_iter().chain(each).collect()
}
