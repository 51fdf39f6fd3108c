use super::*;
use crate::testing::turtle;

const ONTOLOGY: &str = "
    :Element a owl:Class ; rdfs:subClassOf [ owl:unionOf (:Wall :Door) ],
        [ owl:onProperty :name ; owl:cardinality 1 ] .
    :Wall rdfs:subClassOf :Element ; owl:disjointWith :Door .
    :Door rdfs:subClassOf :Element, [ owl:onProperty :fills ; owl:someValuesFrom :Wall ] .
    :Colour a owl:Class . :red a :Colour .
    :name a owl:DatatypeProperty ; rdfs:range xsd:string .
    :built rdfs:range xsd:date .
    :mark rdfs:subPropertyOf :name .
    :leaves a owl:FunctionalProperty ; rdfs:domain :Door ; rdfs:range xsd:positiveInteger .
    :colour a owl:ObjectProperty ; rdfs:range :Colour .
    :holds a owl:ObjectProperty ; owl:inverseOf :fills .
    :fills a owl:ObjectProperty .";

fn messages(data: &str) -> Vec<String> {
    let findings = validate_graph(&turtle(data), &turtle(ONTOLOGY)).unwrap();
    findings.into_iter().map(|finding| finding.message.replace("urn:x:", "")).collect()
}

#[test]
fn subclasses_subproperties_inverses_and_individuals_count() {
    let data = ":w a :Wall ; :name 'W' ; :colour :red ; :holds :d ; rdfs:comment 'fine' .
        :d a :Door ; :mark 'D' ; :leaves 2, 02 ; :built '2024-02-29'^^xsd:date .";
    assert_eq!(messages(data), [""; 0]);
}

#[test]
fn each_fault_is_found_once() {
    let door = ":w a :Wall ; :name 'W' . :d a :Door ; :name 'D' ; :fills :w ;";
    for (data, expected) in [
        (
            ":a a :Wal ; :leaves 1 . :b a :Wal .",
            "<a> is a <Wal>, which is no class of the ontology (first of 2)",
        ),
        (":a :nmae 'A' .", "<a> has <nmae>, which is no property of the ontology"),
        (":a :colour :rde .", "<a> has as colour <rde>, which is not in the ontology"),
        (":a a :Wall .", "<a> has 0 values for name, outside its bounds [1:1]"),
        (":a a :Wall ; :name 'A'@en .", "<a> has as name \"A\"@en in place of string"),
        (":a a :Element ; :name 'A' .", "<a> must also be in Wall or Door"),
        (
            ":a a :Wall ; :name 'A' ; :leaves 1 .",
            "<a> is of class Wall, and has leaves, which is for Door",
        ),
        (":a :fills 'text' .", "<a> has as fills \"text\" in place of a node"),
        (&format!("{door} :leaves 1, 2 ."), "<d> has 2 values for leaves, which takes one"),
        (
            &format!("{door} :colour :w ."),
            "<d> has as colour <w>, which is of class Wall, in place of Colour",
        ),
        (&format!("{door} a :Wall ."), "<d> is in both Wall and Door, which are disjoint"),
    ] {
        assert_eq!(messages(data), [expected]);
    }
    assert_eq!(messages(&format!("{door} :leaves 0 .")).len(), 1);
    assert_eq!(messages(":a :built '29.02.2024'^^xsd:date .").len(), 1);
}

#[test]
fn a_file_without_declarations_is_no_ontology() {
    let error = validate_graph(&turtle(":a :b :c ."), &turtle(":a :b :c .")).unwrap_err();
    assert_eq!(error.message(), "the ontology declares no class and no property");
}
