use oxigraph::model::Term;

use super::*;
use crate::testing::turtle;

const DATA: &str = ":Wall rdfs:subClassOf :Element .
    :a a :Wall ; :name 'A' ; :height 3 ; :on :floor . :b a :Wall ; :height -1 . :floor :name 7 .";

fn run(shapes: &str) -> Result<(Vec<String>, Warnings)> {
    let mut warnings = Warnings::new();
    let results = shacl(&turtle(DATA), &turtle(shapes), &mut warnings)?;
    Ok((results.findings.into_iter().map(|finding| finding.message).collect(), warnings))
}

fn on_elements(constraints: &str) -> String {
    format!(":S sh:targetClass :Element ; {constraints} .")
}

#[test]
fn targets_include_subclasses_and_findings_have_the_shapes_own_message() {
    let shapes = "sh:property [ sh:path :name ; sh:minCount 1 ; sh:message 'Name it' ]";
    let (findings, warnings) = run(&on_elements(shapes)).unwrap();
    assert_eq!(findings, ["<urn:x:b> name: Name it (MinCount, Violation)"]);
    assert_eq!(warnings.as_slice(), []);
}

#[test]
fn node_shapes_apply_to_literals_and_deactivated_ones_do_not() {
    let shapes = "sh:property [ sh:path :height ; sh:node [ sh:minInclusive 0 ] ],
        [ sh:path :name ; sh:minCount 5 ; sh:deactivated true ]";
    let (findings, _) = run(&on_elements(shapes)).unwrap();
    assert_eq!(findings.len(), 1);
    assert!(findings[0].starts_with("<urn:x:b> height \"-1\""), "{findings:?}");
    assert!(findings[0].ends_with("(Node, Violation)"), "{findings:?}");
}

#[test]
fn a_string_of_digits_breaks_a_numeric_bound_and_a_path_can_return_to_its_start() {
    let shapes = turtle(
        ":S sh:targetNode :a ; sh:property [ sh:path :size ; sh:maxExclusive 9 ],
            [ sh:path [ sh:oneOrMorePath :next ] ; sh:hasValue :a ],
            [ sh:path (:next [ sh:oneOrMorePath :next ]) ; sh:hasValue :b ] .",
    );
    let data = turtle(":a :size '5' ; :next :b . :b :next :a .");
    let findings = shacl(&data, &shapes, &mut Warnings::new()).unwrap().findings;
    assert_eq!(findings.len(), 1);
    assert!(findings[0].message.ends_with("with the bound (MaxExclusive, Violation)"));
}

#[test]
fn the_report_has_the_whole_path() {
    let shapes =
        turtle(&on_elements("sh:property [ sh:path (:on :name) ; sh:datatype xsd:string ]"));
    let report = shacl(&turtle(DATA), &shapes, &mut Warnings::new()).unwrap().report;
    let sh = |name| format!("{}{name}", crate::graph::sparql::SHACL);
    let root = report.instances(&sh("ValidationReport")).next().unwrap();
    let one = |node, name| report.objects(node, &sh(name)).next().unwrap();
    assert_eq!(*report.term(one(root, "conforms")), Term::Literal(false.into()));
    let steps = report.list(one(one(root, "result"), "resultPath")).unwrap();
    let steps: Vec<_> = steps.into_iter().filter_map(|step| report.iri(step)).collect();
    assert_eq!(steps, ["urn:x:on", "urn:x:name"]);
}

#[test]
fn what_would_not_be_evaluated_is_refused() {
    for (constraints, expected) in [
        ("sh:property [ sh:path :name ; sh:minCout 1 ]", "sh:minCout of a shape is not part"),
        ("sh:property [ sh:path :name ; sh:minCount 'one' ]", "in place of a count"),
        ("sh:property [ sh:path :name ; sh:maxCount 1, 2 ]", "has several values"),
        ("sh:property [ sh:minCount 1 ]", "has no sh:path"),
        ("sh:property [ sh:path :name ; sh:pattern '(' ]", "sh:pattern of a shape cannot be used"),
        ("sh:property [ sh:path [ sh:oneOrMorePath (:on :on) ] ]", "is not supported"),
        ("sh:property [ sh:path :on ; sh:node :S ]", "recursive shapes are not supported"),
        ("sh:node :Missing", "in place of a node that the file describes"),
        ("sh:sparql [ sh:select 'SELECT' ]", "is no SPARQL query"),
        ("sh:target [ sh:select 'SELECT * { SERVICE <urn:x:s> {} }' ]", "calls a service"),
        ("sh:property [ sh:path (:name [ sh:inversePath :name ]) ]", "goes back from a literal"),
        ("sh:js [ ]", "sh:js of <urn:x:S> is not part"),
        (
            "sh:property [ sh:path :name ; sh:qualifiedValueShape [ ] ; sh:qualifiedMinCount 1 ]",
            "values are literals",
        ),
    ] {
        let error = run(&on_elements(constraints)).unwrap_err();
        assert!(error.message().contains(expected), "{constraints}: {error}");
    }
    assert_eq!(run(":a :b :c .").unwrap_err().message(), "the file has no SHACL shape");
}

#[test]
fn shapes_without_targets_and_imports_are_warned_about() {
    let (findings, warnings) = run(":S sh:targetClass :Door . :o owl:imports :more .").unwrap();
    assert!(findings.is_empty());
    let messages: Vec<_> = warnings.as_slice().iter().map(|warning| &warning.message).collect();
    assert_eq!(
        messages,
        [
            "no shape has a target in the data, so nothing was checked",
            "<urn:x:more> is imported; imports are never fetched"
        ]
    );
}

#[test]
fn a_bound_passes_only_numbers_within_it() {
    let shapes = turtle(
        ":S sh:targetNode :a ; sh:property [ sh:path :n ; sh:maxInclusive 9007199254740992 ] .",
    );
    for (value, count) in [
        ("5, 5.5, 5e0, '5'^^xsd:byte, 9007199254740992", 0),
        ("'5'@en", 1),
        ("'2005'^^xsd:gYear", 1),
        ("'NaN'^^xsd:double, 5e0", 1),
        ("9007199254740993", 1),
    ] {
        let results = shacl(&turtle(&format!(":a :n {value} .")), &shapes, &mut Warnings::new());
        let findings = results.unwrap().findings;
        assert_eq!(findings.len(), count, "{value}");
        assert!(findings.iter().all(|f| f.message.ends_with("(MaxInclusive, Violation)")));
    }
}

#[test]
fn every_negation_of_a_shape_counts() {
    let shapes = "sh:property [ sh:path :height ; sh:not [ sh:hasValue 3 ], [ sh:hasValue -1 ] ]";
    let (findings, _) = run(&on_elements(shapes)).unwrap();
    assert_eq!(findings.len(), 2);
    assert!(findings.iter().all(|finding| finding.ends_with("(Not, Violation)")), "{findings:?}");
}
