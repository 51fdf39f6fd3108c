//! Exports all the rules of a file as one standard SPARQL query.

use oxigraph::model::Literal;

use super::layout::{comment, lay_out};
use crate::check::rules::logic::{Body, Condition, Rule, SparqlTranslator, THIS, units, variable};
use crate::graph::ifcowl::{EXPRESS, LIST, RDF, Vocabulary, XSD};

const HEAD: &str = "\
# Each row has a rule, an element that it applies to, and in ?holds the rule's raw result.
# A row with ?problem is about the rule as a whole. Each block of the union can be run on its own.
";

/// Returns the text of the query, which is a union of commented blocks.
pub fn query(rules: &[Rule], vocabulary: &Vocabulary) -> String {
    let prefixes = [
        ("ifc", vocabulary.namespace()),
        ("express", EXPRESS),
        ("list", LIST),
        ("rdf", RDF),
        ("xsd", XSD),
    ];
    let mut text = format!("# Rules for {} models in ifcOWL.\n{HEAD}", vocabulary.schema().name());
    for (prefix, iri) in prefixes {
        text.push_str(&format!("PREFIX {prefix}: <{iri}>\n"));
    }
    text.push_str("\nSELECT ?rule ?requirement ?this ?globalId ?holds ?problem {\n");
    let sparql = SparqlTranslator { vocabulary, units: variable("units").into() };
    let mut is_first = true;
    for rule in rules {
        text.push_str(&comment(&format!("{}, for {}", rule.name, rule.applies_to), 1));
        let [id, requirement] = [&*rule.id, rule.requirement.name()].map(Literal::from);
        let blocks = blocks(rule, &sparql);
        text.push_str(if blocks.is_empty() { ": nothing to check\n\n" } else { "\n" });
        for clauses in blocks {
            text.push_str(if std::mem::take(&mut is_first) { "  {\n" } else { "  UNION {\n" });
            let ending = format!("BIND({id} AS ?rule) BIND({requirement} AS ?requirement)");
            for clause in clauses.into_iter().chain([Clause::plain(ending)]) {
                if let Some(words) = clause.comment {
                    text.push_str(&(comment(words, 2) + "\n"));
                }
                text.push_str(&(lay_out(&clause.text, &prefixes, 2) + "\n"));
            }
            text.push_str("  }\n\n");
        }
    }
    text.trim_end().to_owned() + if is_first { "\n  FILTER(false)\n}\n" } else { "\n}\n" }
}

/// One part of a block of the union.
struct Clause<'a> {
    comment: Option<&'a str>,
    text: String,
}

impl<'a> Clause<'a> {
    fn plain(text: String) -> Self {
        Self { comment: None, text }
    }

    fn commented(comment: &'a str, text: String) -> Self {
        Self { comment: Some(comment), text }
    }
}

/// Returns a rule's blocks: one for its elements and one for their number, each only if needed.
/// Text from the rule file enters a clause only as an escaped literal.
fn blocks<'a>(rule: &'a Rule, sparql: &SparqlTranslator) -> Vec<Vec<Clause<'a>>> {
    let problem = |text: &str| Clause::plain(format!("BIND({} AS ?problem)", Literal::from(text)));
    if let Body::Faulty(diagnostic) = &rule.body {
        return vec![vec![problem(&format!("not evaluable: {}", diagnostic.message))]];
    }
    let leaves = if let Body::Check(logic) = &rule.body { logic.leaves() } else { Vec::new() };
    let converts =
        rule.scope.filter.converts() || leaves.iter().any(|leaf| leaf.condition.converts());
    let units = if converts { format!("{{ {} }} ", units::query()) } else { String::new() };
    let mut blocks = Vec::new();
    let scope = format!("{units}{}", sparql.scope(&rule.scope, THIS));
    let is_possible = rule.scope.condition() != Condition::FALSE;
    if is_possible && let Body::Check(logic) = &rule.body {
        let mut clauses =
            vec![Clause::commented("The elements that it applies to", format!("{{ {scope} }}"))];
        for (leaf, position) in leaves.into_iter().zip(1..) {
            let test = sparql.test(&leaf.condition, THIS);
            clauses.push(Clause::commented(
                &leaf.statement,
                format!("BIND({test} AS ?rule{position})"),
            ));
        }
        clauses.push(Clause::plain(format!(
            "BIND({} AS ?holds)",
            sparql.test(&logic.verdict(), THIS)
        )));
        let global_id =
            "OPTIONAL { ?this ifc:globalId_IfcRoot ?id . ?id express:hasString ?globalId }";
        clauses.push(Clause::plain(global_id.to_owned()));
        blocks.push(clauses);
    }
    if let Some(wrong) = wrong_count_test(rule, "?number") {
        let counted = if is_possible {
            format!("{{ SELECT (COUNT(?this) AS ?number) {{ {scope} }} }}")
        } else {
            "BIND(0 AS ?number)".to_owned()
        };
        let test =
            Clause::commented("The number of its elements", format!("{counted} FILTER({wrong})"));
        blocks.push(vec![
            test,
            problem(&format!("the number of elements must be in {}", rule.occurs)),
        ]);
    }
    blocks
}

/// Returns a SPARQL test for whether `number` is outside the rule's bounds on its elements, or
/// `None` if every number is allowed.
pub fn wrong_count_test(rule: &Rule, number: &str) -> Option<String> {
    let few = (rule.occurs.least > 0).then(|| format!("{number} < {}", rule.occurs.least));
    let tests: Vec<_> =
        few.into_iter().chain(rule.occurs.most.map(|most| format!("{number} > {most}"))).collect();
    (!tests.is_empty() && !rule.requirement.forbids()).then(|| tests.join(" || "))
}
