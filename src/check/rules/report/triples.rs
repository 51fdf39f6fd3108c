//! The report as triples in mvdOWL's terms.

use oxigraph::model::Literal;

use super::Report;
use crate::check::rules::source::{MVD_XML, Triples};
use crate::model::syntax::rdf::Graph;

impl Report {
    /// Returns every result as triples under `iri`, which refer to the nodes of the rules and the
    /// model.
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
            if let Some(reason) = &rule.reason {
                triples.literal(&own, "reason", &**reason);
            }
            for (result, position) in rule.elements.iter().zip(1..) {
                let node = format!("{own}/{position}");
                triples.part(&own, "ElementResult", &node);
                triples.link(&node, "element", &result.element.iri());
                triples.literal(&node, "holds", &Literal::from(result.holds));
                triples.literal(&node, "verdict", rule.status_of(result).name());
                let texts = [("globalId", &result.element.global_id), ("reason", &result.reason)];
                for (property, text) in texts {
                    if let Some(text) = text {
                        triples.literal(&node, property, &**text);
                    }
                }
            }
        }
        triples.finish()
    }
}
