use std::collections::BTreeSet;

use super::{check_ontology, is_ontology, ontology_checks};
use crate::check::{Finding, Severity};
use crate::model::syntax::rdf;
use crate::testing::turtle;

const SOUND: &str = "
    : a owl:Ontology ; dcterms:title 'Site' ; dcterms:description 'Parts of a site.' ; dcterms:license <urn:licence> .
    :Part a owl:Class ; rdfs:label 'Part'@en, 'Teil'@de ; skos:definition 'A built thing.' .
    :Wall a owl:Class ; rdfs:label 'Wall' ; rdfs:comment 'Upright.' ; rdfs:subClassOf :Part .
    :Room a owl:Class ; rdfs:label 'Room' ; rdfs:comment 'A space.' ; owl:disjointWith :Part .
    :bounds a owl:ObjectProperty ; rdfs:label 'bounds' ; rdfs:comment 'Limits.' ; rdfs:domain :Part ; rdfs:range :Room .
    :area a owl:DatatypeProperty ; rdfs:label 'area' ; rdfs:comment 'Size.' ; rdfs:range xsd:decimal .
    skos:definition a owl:AnnotationProperty .
";

fn findings(more: &str) -> Vec<Finding> {
    check_ontology(&turtle(&format!("{SOUND} {more}")), &[], &[]).unwrap()
}

fn codes(findings: &[Finding]) -> Vec<&str> {
    findings.iter().map(|finding| finding.rule.as_str()).collect()
}

/// The code, what is added to the sound ontology, and a part of the message.
const FAULTS: &[[&str; 3]] = &[
    ["inconsistent", ":w a :Wall . :v :bounds :w .", "<urn:x:bounds> rdfs:range <urn:x:Room>"],
    ["unsatisfiable-class", ":Wall rdfs:subClassOf :Room .", "<urn:x:Wall> can have no members"],
    [
        "unsatisfiable-class",
        ":Wall rdfs:subClassOf [ owl:onProperty :bounds ; owl:someValuesFrom :Part ] .",
        "[ owl:onProperty <urn:x:bounds> ; owl:someValuesFrom <urn:x:Part> ]",
    ],
    [
        "malformed-restriction",
        ":Wall rdfs:subClassOf [ owl:onProperty :bounds ; owl:maxCardinality 'one' ] .",
        "is no count",
    ],
    [
        "malformed-restriction",
        ":Wall rdfs:subClassOf [ owl:onProperty :bounds ; owl:minQualifiedCardinality 1 ] .",
        "owl:onClass",
    ],
    ["value-kind-clash", ":Wall rdfs:subClassOf 'Part' .", "a literal and no class"],
    ["property-kind-clash", ":Wall rdfs:subClassOf :bounds .", "an object property and no class"],
    ["misspelt-term", ":Wall rdfs:subClassOf :Parts .", "the nearest is <urn:x:Part>"],
    ["misspelt-term", ":Wall rdfs:subclassOf :Part .", "the nearest is rdfs:subClassOf"],
    ["misspelt-term", ":Wall owl:subClassOf :Part .", "the nearest is rdfs:subClassOf"],
    [
        "misspelt-term",
        ":Wall a <https://www.w3.org/2002/07/owl#Class> .",
        "the nearest is owl:Class",
    ],
    ["misspelt-term", ":w :area '1'^^xsd:interger .", "the nearest is xsd:integer"],
    [
        "undeclared-term",
        ":Wall rdfs:subClassOf [ owl:unionOf (:Part :Foundation) ] .",
        "<urn:x:Foundation>",
    ],
    ["subclass-cycle", ":Part rdfs:subClassOf :Wall .", "runs in a circle"],
    ["subproperty-cycle", ":bounds rdfs:subPropertyOf :bounds .", "<urn:x:bounds>, <urn:x:bounds>"],
    [
        "property-kind-clash",
        ":area a owl:TransitiveProperty .",
        "owl:TransitiveProperty and as owl:DatatypeProperty",
    ],
    [
        "property-kind-clash",
        ":bounds rdfs:range xsd:string .",
        "its range xsd:string is a datatype",
    ],
    ["property-kind-clash", ":area rdfs:range :Room .", "is a class"],
    ["property-kind-clash", ":area rdfs:subPropertyOf :bounds .", "which is an object property"],
    ["property-kind-clash", ":bounds owl:inverseOf :area .", "owl:inverseOf is used with it"],
    ["object-only-characteristic", ":area a owl:AsymmetricProperty .", "owl:AsymmetricProperty"],
    ["value-kind-clash", ":w :bounds 'Kitchen' .", "which is an object property"],
    ["malformed-list", ":Part owl:unionOf :Wall .", "is no list"],
    [
        "malformed-restriction",
        ":Wall rdfs:subClassOf [ a owl:Restriction ; owl:minCardinality 1 ] .",
        "in <urn:x:Wall> has no owl:onProperty",
    ],
    ["malformed-literal", ": dcterms:issued '2020-13-01'^^xsd:date .", "2020-13-01"],
    ["deprecated-not-boolean", ":area owl:deprecated 'true' .", "no xsd:boolean"],
    [
        "deprecated-term",
        ":Old a owl:Class ; owl:deprecated true . :Wall rdfs:subClassOf [ owl:complementOf :Old ] .",
        "<urn:x:Wall> uses <urn:x:Old>",
    ],
    ["replaced-not-deprecated", ":Wall dcterms:isReplacedBy :Part .", "not deprecated"],
    ["redefined-built-in", "rdfs:seeAlso rdfs:domain :Wall .", "rdfs:seeAlso"],
    ["equivalent-classes", ":Wall owl:equivalentClass :Part .", "two names"],
    [
        "multiple-equivalences",
        ":Part owl:equivalentClass [ owl:unionOf (:Wall) ], [ owl:complementOf :Room ] .",
        "2 class expressions",
    ],
    [
        "equivalence-without-genus",
        ":Wall owl:equivalentClass [ owl:onProperty :bounds ; owl:someValuesFrom :Room ] .",
        "<urn:x:bounds> alone",
    ],
    [
        "missing-label",
        ":Door a owl:Class ; rdfs:label '' ; rdfs:comment 'Opens.' .",
        "<urn:x:Door> has no label",
    ],
    ["multiple-labels", ":Part rdfs:label 'Piece'@en .", "\"Piece\"@en"],
    [
        "duplicate-label",
        ":Door a owl:Class ; rdfs:label 'Wall' ; rdfs:comment 'Opens.' .",
        "<urn:x:Wall>, <urn:x:Door>",
    ],
    ["label-whitespace", ":Wall rdfs:label 'Wand '@de .", "ends with a space"],
    ["annotation-whitespace", ":Wall rdfs:comment ' Tall.' .", "ends with a space"],
    [
        "missing-definition",
        ":Door a owl:Class ; rdfs:label 'Door' .",
        "<urn:x:Door> has no definition",
    ],
    ["multiple-definitions", ":Part skos:definition 'Any piece.' .", "Any piece."],
    ["duplicate-definition", ":Wall skos:definition 'A built thing.' .", "A built thing."],
];

#[test]
fn each_fault_gives_one_finding() {
    assert_eq!(codes(&findings("")), [""; 0]);
    for [code, more, part] in FAULTS {
        let found = findings(more);
        assert_eq!(codes(&found), [*code], "{more}");
        assert!(found[0].message.contains(part), "{}", found[0].message);
        assert!(
            found[0].subject.as_ref().is_some_and(|subject| !subject.starts_with("_:")),
            "{more}"
        );
        let graph = turtle(&format!("{SOUND} {more}"));
        assert!(check_ontology(&graph, &[], &[(*code).to_owned()]).unwrap().is_empty());
    }
}

#[test]
fn the_header_is_checked_and_every_check_is_tested() {
    let check = |text| check_ontology(&turtle(text), &[], &[]).unwrap();
    let found = [check(":a :b :c ."), check(": a owl:Ontology .")].concat();
    assert_eq!(found.len(), 4);
    let tested: BTreeSet<_> = FAULTS.iter().map(|fault| fault[0]).chain(codes(&found)).collect();
    assert_eq!(tested, ontology_checks().iter().map(|check| check.code).collect());
}

#[test]
fn what_is_usual_raises_no_alarm() {
    for more in [
        ":Wall rdfs:subClassOf <http://xmlns.com/foaf/0.1/Agent> . prov:Entity a owl:Class .",
        ":Old a owl:Class ; owl:deprecated true ; rdfs:subClassOf owl:Nothing . :Older a owl:DeprecatedClass ; rdfs:subClassOf :Old .",
        ":Old a owl:Class ; owl:deprecated true . :Wall owl:equivalentClass :Old .",
        "[] a owl:AllDifferent ; owl:members (:a :b) . :bag rdf:_1 :a . : owl:imports <http://www.w3.org/2002/07/owl> .",
        ":size a owl:DatatypeProperty ; rdfs:label 'area' ; rdfs:comment 'Size.' ; rdfs:domain :Room .",
    ] {
        assert_eq!(codes(&findings(more)), [""; 0], "{more}");
    }
}

#[test]
fn a_cause_has_no_needless_triple() {
    let found =
        findings(":Wall rdfs:subClassOf [ owl:onProperty :bounds ; owl:hasValue :r ], :Room .");
    let (_, causes) = found[0].message.split_once(": ").unwrap();
    let expected = [
        "<urn:x:Room> owl:disjointWith <urn:x:Part>",
        "<urn:x:Wall> rdfs:subClassOf <urn:x:Part>",
        "<urn:x:Wall> rdfs:subClassOf <urn:x:Room>",
    ];
    assert_eq!(BTreeSet::from_iter(causes.split(" . ")), expected.into());
}

#[test]
fn one_supposed_member_leaves_no_trace_for_the_next() {
    let graph = turtle(
        ":A rdfs:subClassOf :R . :B rdfs:subClassOf :R . :C rdfs:subClassOf :S . :D rdfs:subClassOf :S .
        :R owl:onProperty :p ; owl:hasValue :v . :p rdfs:range :Y . :v a :X . :X owl:disjointWith :Y .
        :S owl:onProperty :id ; owl:hasValue 1 . :id a owl:InverseFunctionalProperty . :C owl:disjointWith :D .",
    );
    let found = check_ontology(&graph, &[], &[]).unwrap();
    let empty = found.iter().filter(|finding| finding.rule == "unsatisfiable-class");
    let subjects: Vec<_> = empty.filter_map(|finding| finding.subject.as_deref()).collect();
    assert_eq!(subjects, ["urn:x:A", "urn:x:B"]);
}

#[test]
fn imports_are_read_and_not_faulted() {
    let imported = turtle(
        "<urn:y:> a owl:Ontology . <urn:y:Zone> a owl:Class ; owl:disjointWith <urn:y:Thing> . <urn:y:Thing> a owl:Class .
        <urn:y:Odd> a owl:Class ; rdfs:subClassOf <urn:y:Zone>, <urn:y:Thing>, <urn:y:Odd> ; rdfs:lable 'odd' .
        <urn:y:Untyped> rdfs:subClassOf <urn:y:Zone> .",
    );
    let check = |more: &str| {
        check_ontology(&turtle(&format!("{SOUND} {more}")), std::slice::from_ref(&imported), &[])
            .unwrap()
    };
    assert_eq!(codes(&check(":Room rdfs:subClassOf <urn:y:Zone>, <urn:y:Untyped> .")), [""; 0]);
    assert_eq!(codes(&check(":Room rdfs:subClassOf <urn:y:Zones> .")), ["misspelt-term"]);
    assert_eq!(codes(&check(":Room rdfs:subClassOf :Zone .")), ["misspelt-term"]);
    assert_eq!(
        codes(&check(":Room rdfs:subClassOf <urn:y:Zone>, <urn:y:Thing> .")),
        ["unsatisfiable-class"]
    );
}

#[test]
fn data_is_no_ontology() {
    assert!(is_ontology(&turtle(SOUND)) && is_ontology(&turtle(":A rdfs:subClassOf :B .")));
    assert!(!is_ontology(&turtle(": a owl:Ontology . :w a :Wall .")));
}

#[test]
fn our_own_ontologies_are_sound() {
    for file in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/ontologies")).unwrap() {
        let path = file.unwrap().path();
        let graph = rdf::read(&std::fs::read_to_string(&path).unwrap(), "urn:x:").unwrap().union();
        let found = check_ontology(&graph, &[], &[]).unwrap();
        let messages: Vec<_> = found.iter().map(|finding| &finding.message).collect();
        assert!(messages.is_empty(), "{}: {messages:#?}", path.display());
    }
}

#[test]
fn the_manual_lists_the_catalogue() {
    let page = include_str!("../../../docs/ontologies.md");
    let (_, section) = page.split_once("\n## The checks\n").unwrap();
    let rows = section.lines().skip_while(|line| !line.starts_with("| `"));
    let listed: Vec<_> = rows.take_while(|line| line.starts_with('|')).collect();
    let expected: Vec<_> = (ontology_checks().iter())
        .map(|check| {
            let severity = if check.severity == Severity::Error { "error" } else { "warning" };
            format!("| `{}` | {severity} | {} |", check.code, check.text)
        })
        .collect();
    assert_eq!(listed, expected);
}
