//! Rules that would take exponential time or memory are checked at once, or refused.

use purlin::Verdict;

use crate::support::*;

fn fault(templates: &str, concepts: &str) -> String {
    let mut report = check(&file(templates, &root("IfcWall", concepts)));
    let rule = report.rules.pop().unwrap();
    assert_eq!(rule.status, Verdict::NotEvaluable);
    rule.reason.unwrap()
}

#[test]
fn deep_groups_get_a_reason() {
    let nested = (0..63).fold(rule("Name='A'"), |inner, _| group("nxor", &inner));
    assert_eq!(reasons(&check(&view([nested])).rules[0]), ["Name is 'A', which is not allowed"]);
}

#[test]
fn a_long_rule_reports_its_last_terms_together() {
    let terms: String = (0..23).map(|n| format!("Tag!='{n}' AND ")).collect();
    let report = check(&view([rule(&(terms + "Tag!='x' AND Name!='B'"))]));
    assert_eq!(reasons(&report.rules[0]), ["`Tag!='x' AND Name!='B'` does not hold"]);
}

#[test]
fn dead_ends_count_towards_the_limit_of_alternatives() {
    let twice: String = (0..40).map(|n| attribute(&format!("Name a{n}"), "").repeat(2)).collect();
    let overlapping = attribute("Name x", &entity("IfcLabel y", ""))
        + &attribute("Name y", &entity("IfcLabel z", ""));
    let terms: String = (0..40).map(|n| format!("a{n}=A AND ")).collect();
    let reason = fault(
        &template("t", "IfcWall", &(twice + &overlapping)),
        &concept("c", &rule(&(terms + "x=A AND y=A AND z=A"))),
    );
    assert!(reason.contains("limit of 512 alternatives"), "{reason}");
}

#[test]
fn a_long_chain_of_base_concepts_is_no_circle() {
    let based = |n: usize| concept_with(&format!("c{n}"), &format!("baseConcept='c{}'", n - 1), "");
    let concepts = concept("c0", "") + &(1..=33).map(based).collect::<String>();
    assert!(fault(&templates(), &concepts).contains("limit of 32"));
}

#[test]
fn many_comparisons_of_parameters_are_refused() {
    for count in [18, 200] {
        let terms = vec!["Name[Value]=Tag[Value]"; count].join(" AND ");
        let reason = fault(&templates(), &concept("c", &rule(&terms)));
        assert!(reason.contains("limit of 36 steps in a row"), "{reason}");
    }
}
