//! The report as triples: in mvdOWL's terms, or as a SHACL validation report.

use oxigraph::model::vocab::rdf;
use oxigraph::model::{Literal, NamedNode, Term};

use super::Report;
use crate::formats::rdf::{Graph, GraphBuilder};
use crate::rdf::SHACL;
use crate::rules::source::{MVD_XML, Triples};

impl Report {
    /// Every result, with its nodes under `iri`. They link to the nodes of the rules and the model.
    pub(crate) fn to_graph(&self, iri: &str) -> Graph {
        let mut triples = Triples::new(&MVD_XML);
        triples.instance(iri, "Report");
        triples.label(iri, &self.headline());
        triples.literal(iri, "conforms", &Literal::from(self.conforms));
        for (rule, position) in self.rules.iter().zip(1..) {
            let own = format!("{iri}/{position}");
            triples.part(iri, "RuleResult", &own);
            triples.label(&own, &rule.name);
            triples.link(&own, "rule", &rule.iri);
            triples.literal(&own, "requirement", rule.requirement.name());
            triples.literal(&own, "verdict", rule.status.name());
            rule.reason.iter().for_each(|reason| triples.literal(&own, "reason", &**reason));
            for (result, position) in rule.elements.iter().zip(1..) {
                let node = format!("{own}/{position}");
                triples.part(&own, "ElementResult", &node);
                triples.link(&node, "element", &result.element.iri());
                triples.literal(&node, "holds", &Literal::from(result.holds));
                triples.literal(&node, "verdict", rule.status_of(result).name());
                let texts = [("globalId", &result.element.global_id), ("reason", &result.reason)];
                for (property, text) in texts {
                    text.iter().for_each(|text| triples.literal(&node, property, &**text));
                }
            }
        }
        triples.finish()
    }

    /// The results that the exported shapes give, with reasons as their messages.
    pub(super) fn to_shacl(&self, iri: &str) -> Graph {
        let (mut graph, report, mut count) =
            (GraphBuilder::default(), NamedNode::new_unchecked(iri), 0);
        let sh = |local: &str| NamedNode::new_unchecked([SHACL, local].concat());
        graph.add(&report, rdf::TYPE, &sh("ValidationReport"));
        for rule in &self.rules {
            let whole = rule.reason.iter().map(|reason| (rule.iri.clone(), reason));
            let each =
                rule.elements.iter().filter_map(|r| Some((r.element.iri(), r.reason.as_ref()?)));
            for (focus, reason) in whole.chain(each) {
                count += 1;
                let result = NamedNode::new_unchecked(format!("{iri}/{count}"));
                graph.add(&report, &sh("result"), &result);
                graph.add(&result, rdf::TYPE, &sh("ValidationResult"));
                let statements: [(_, Term); 5] = [
                    ("focusNode", NamedNode::new_unchecked(focus).into()),
                    ("sourceShape", NamedNode::new_unchecked(&rule.iri).into()),
                    ("sourceConstraintComponent", sh("OrConstraintComponent").into()),
                    ("resultSeverity", sh(rule.requirement.severity()).into()),
                    ("resultMessage", Literal::from(&**reason).into()),
                ];
                statements
                    .iter()
                    .for_each(|(property, object)| graph.add(&result, &sh(property), object));
            }
        }
        // In SHACL a result of any severity is one too many.
        graph.add(&report, &sh("conforms"), &Literal::from(count == 0));
        graph.finish()
    }
}
