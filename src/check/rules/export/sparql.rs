//! All the rules of a file as one standard SPARQL query.

use oxigraph::model::Literal;

use super::layout::{comment, lay_out};
use crate::check::rules::logic::{Body, Condition, Rule, Sparql, THIS, units, variable};
use crate::graph::ifcowl::{EXPRESS, LIST, RDF, Vocabulary, XSD};

const HEAD: &str = "\
# Each row has a rule, an element that it applies to, and in ?holds the rule's raw result.
# A row with ?problem is about the rule as a whole. Each block of the union can be run on its own.
";

pub fn query(rules: &[Rule], vocabulary: &Vocabulary) -> String {
    let prefixes = [
        ("ifc", vocabulary.namespace()),
        ("express", EXPRESS),
        ("list", LIST),
        ("rdf", RDF),
        ("xsd", XSD),
    ];
    let mut text = format!("# Rules for {} models in ifcOWL.\n{HEAD}", vocabulary.schema().name());
    prefixes.iter().for_each(|(prefix, iri)| text.push_str(&format!("PREFIX {prefix}: <{iri}>\n")));
    text.push_str("\nSELECT ?rule ?requirement ?this ?globalId ?holds ?problem {\n");
    let (sparql, mut is_first) = (Sparql { vocabulary, units: variable("units").into() }, true);
    for rule in rules {
        text.push_str(&comment(&format!("{}, for {}", rule.name, rule.applies_to), 1));
        let [id, requirement] = [&*rule.id, rule.requirement.name()].map(Literal::from);
        let blocks = blocks(rule, &sparql);
        text.push_str(if blocks.is_empty() { ": nothing to check\n\n" } else { "\n" });
        for clauses in blocks {
            text.push_str(if std::mem::take(&mut is_first) { "  {\n" } else { "  UNION {\n" });
            let ending = format!("BIND({id} AS ?rule) BIND({requirement} AS ?requirement)");
            for (remark, clause) in clauses.into_iter().chain([(None, ending)]) {
                text.extend(remark.map(|remark| comment(remark, 2) + "\n"));
                text.push_str(&(lay_out(&clause, &prefixes, 2) + "\n"));
            }
            text.push_str("  }\n\n");
        }
    }
    text.trim_end().to_owned() + if is_first { "\n  FILTER(false)\n}\n" } else { "\n}\n" }
}

/// The parts of each block, with their comments. Users' text is in them only as printed terms.
fn blocks<'a>(rule: &'a Rule, sparql: &Sparql) -> Vec<Vec<(Option<&'a str>, String)>> {
    let problem = |text: &str| (None, format!("BIND({} AS ?problem)", Literal::from(text)));
    if let Body::Faulty(remark) = &rule.body {
        return vec![vec![problem(&format!("not evaluable: {}", remark.message))]];
    }
    let leaves = if let Body::Check(logic) = &rule.body { logic.leaves() } else { Vec::new() };
    let converts =
        rule.scope.filter.converts() || leaves.iter().any(|leaf| leaf.condition.converts());
    let units = if converts { format!("{{ {} }} ", units::query()) } else { String::new() };
    let (mut blocks, scope) = (Vec::new(), format!("{units}{}", sparql.scope(&rule.scope, THIS)));
    let is_possible = rule.scope.condition() != Condition::FALSE;
    if let (Body::Check(logic), true) = (&rule.body, is_possible) {
        let mut clauses = vec![(Some("The elements that it applies to"), format!("{{ {scope} }}"))];
        for (leaf, position) in leaves.into_iter().zip(1..) {
            let test = sparql.test(&leaf.condition, THIS);
            clauses.push((Some(&leaf.statement), format!("BIND({test} AS ?rule{position})")));
        }
        clauses.push((None, format!("BIND({} AS ?holds)", sparql.test(&logic.verdict(), THIS))));
        let global_id =
            "OPTIONAL { ?this ifc:globalId_IfcRoot ?id . ?id express:hasString ?globalId }";
        clauses.push((None, global_id.to_owned()));
        blocks.push(clauses);
    }
    if let Some(wrong) = miscount(rule, "?number") {
        let counted = match is_possible {
            true => format!("{{ SELECT (COUNT(?this) AS ?number) {{ {scope} }} }}"),
            false => "BIND(0 AS ?number)".to_owned(),
        };
        let test = (Some("The number of its elements"), format!("{counted} FILTER({wrong})"));
        blocks.push(vec![
            test,
            problem(&format!("the number of elements must be in {}", rule.occurs)),
        ]);
    }
    blocks
}

/// The test that `number` is one that the rule does not allow, if there are any such.
pub fn miscount(rule: &Rule, number: &str) -> Option<String> {
    let few = (rule.occurs.least > 0).then(|| format!("{number} < {}", rule.occurs.least));
    let tests: Vec<_> =
        few.into_iter().chain(rule.occurs.most.map(|most| format!("{number} > {most}"))).collect();
    (!tests.is_empty() && !rule.requirement.forbids()).then(|| tests.join(" || "))
}
