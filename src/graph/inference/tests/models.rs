use std::collections::BTreeSet;

use super::{Inference, Loading, advice, holds, inferred, rows, with_prefixes};
use crate::testing::{document, room, written};
use crate::{Dataset, Format, Warnings, Writer};

const NAMES: &str = "ifc:name_IfcRoot/express:hasString ?name";

fn names(dataset: &Dataset, pattern: &str) -> Vec<String> {
    rows(dataset, &format!("SELECT ?name {{ {pattern} . ?x {NAMES} }}"))
}

/// The model as it is mounted, as a file of ifcOWL, and in a store.
fn in_each_form(inference: Inference, ontology: &str) -> Vec<(Dataset, Vec<String>)> {
    let model = room(&[]);
    let turtle = written(&document(&model), Format::Turtle);
    let ontology = with_prefixes(ontology);
    [(Loading::Mount, &model), (Loading::Mount, &turtle), (Loading::Load, &model)]
        .map(|(loading, model)| inferred(inference, loading, &[model, &ontology]))
        .into()
}

#[test]
fn inherited_types_are_found_but_not_stored() {
    for (dataset, warnings) in in_each_form(Inference::OwlRl, ":a :b :c .") {
        assert_eq!(warnings, [""; 0]);
        assert_eq!(names(&dataset, "?x a ifc:IfcElement"), ["Door", "Wall"]);
        assert_eq!(
            advice(&dataset, "ASK { ?x a ifc:IfcElement ; ifc:overallHeight_IfcDoor ?h }"),
            [""; 0]
        );
        let by_path = "SELECT DISTINCT ?x ?c { GRAPH ?g { ?x a/rdfs:subClassOf* ?c } FILTER(STRSTARTS(STR(?x), 'urn:purlin:')) }";
        let direct = "SELECT ?x ?c { ?x a ?c FILTER(STRSTARTS(STR(?x), 'urn:purlin:')) }";
        let any_predicate =
            "SELECT ?x ?c { ?x ?p ?c FILTER(?p = rdf:type && STRSTARTS(STR(?x), 'urn:purlin:')) }";
        assert_eq!(rows(&dataset, direct), rows(&dataset, by_path));
        assert_eq!(rows(&dataset, direct), rows(&dataset, any_predicate));
        assert!(holds(&dataset, "?x a ifc:IfcWall . ?x a ifc:IfcRoot, ifc:IfcProductSelect"));
        assert!(!holds(&dataset, "?x a ifc:IfcWall . ?x a ifc:IfcSpatialElement"));
        let mut derived = dataset.graphs.derived_triples();
        assert!(!derived.any(|triple| triple.subject.to_string().starts_with("<urn:purlin:")));
    }
}

#[test]
fn an_ontology_applies_to_a_model() {
    let ontology = "ifc4:IfcBuildingElement rdfs:subClassOf :Part .
        :holds owl:propertyChainAxiom ( [ owl:inverseOf ifc4:relatingStructure_IfcRelContainedInSpatialStructure ]
            ifc4:relatedElements_IfcRelContainedInSpatialStructure ) .
        :liesIn owl:propertyChainAxiom ( ifc4:containedInStructure_IfcElement
            ifc4:relatingStructure_IfcRelContainedInSpatialStructure ) .
        [ owl:onProperty :holds ; owl:someValuesFrom :Part ] rdfs:subClassOf :Occupied .";
    let older = ontology.replace("ifc4:", "old:");
    let older = format!("PREFIX old: <http://ifcowl.openbimstandards.org/IFC4_ADD2#> {older}");
    for ontology in [ontology, &older] {
        for (dataset, warnings) in in_each_form(Inference::OwlRl, ontology) {
            assert_eq!(warnings, [""; 0]);
            assert_eq!(names(&dataset, "?x a :Part"), ["Door", "Wall"]);
            assert_eq!(names(&dataset, "?x a ifc:IfcElement"), ["Door", "Wall"]);
            assert_eq!(names(&dataset, "?storey :holds ?x"), ["Door", "Wall"]);
            assert_eq!(names(&dataset, "?element :liesIn ?x"), ["Lower", "Lower"]);
            assert_eq!(names(&dataset, "?x a :Occupied"), ["Lower"]);
        }
    }
}

#[test]
fn an_element_can_have_another_name_and_be_contradicted() {
    let model = room(&[]);
    let (plain, _) = inferred(Inference::Rdfs, Loading::Mount, &[&model]);
    let wall = rows(&plain, "SELECT ?x { ?x a ifc:IfcWall }").remove(0);
    let ontology = format!(
        ":w owl:sameAs <{wall}> ; :cost 5 ; a :Soft . :Soft owl:disjointWith ifc4:IfcElement ."
    );
    let (dataset, warnings) =
        inferred(Inference::OwlRl, Loading::Mount, &[&model, &with_prefixes(&ontology)]);
    assert_eq!(
        rows(&dataset, &format!("SELECT ?name {{ :w a ifc:IfcProduct ; {NAMES} }}")),
        ["Wall"]
    );
    assert!(holds(
        &dataset,
        &format!("<{wall}> :cost 5 . :w ifc:containedInStructure_IfcElement ?r")
    ));
    assert!(warnings[0].contains("cax-dw") && warnings[0].contains(&wall), "{warnings:?}");
}

#[test]
fn an_axiom_that_fits_no_model_is_warned_of() {
    let warnings = |ontology| {
        inferred(Inference::Rdfs, Loading::Mount, &[&room(&[]), &with_prefixes(ontology)]).1
    };
    assert!(warnings("ifc4:IfcWal rdfs:subClassOf :Part .")[0].contains("ifc:IfcWal,"));
    assert!(warnings("ifc2x3:IfcWall rdfs:subClassOf :Part .")[0].contains("IFC2X3"));
    assert!(warnings(":Part owl:unionOf (ifc2x3:IfcWall ifc4:IfcWall) .").is_empty());
}

#[test]
fn models_in_two_namespaces_both_inherit() {
    let model = room(&[]);
    let writer = Writer::new(Format::Turtle).with_base("urn:other:").unwrap();
    let writer =
        writer.with_ifc_namespace("http://ifcowl.openbimstandards.org/IFC4_ADD2#").unwrap();
    let mut other = Vec::new();
    writer.write(&document(&model), &mut other, &mut Warnings::new()).unwrap();
    let ontology = with_prefixes("ifc4:IfcBuildingElement rdfs:subClassOf :Part .");
    let files = [&String::from_utf8(other).unwrap(), &model, &*ontology];
    let (dataset, _) = inferred(Inference::Rdfs, Loading::Mount, &files);
    for class in [":Part", "ifc:IfcElement"] {
        assert_eq!(names(&dataset, &format!("?x a {class}")), ["Door", "Door", "Wall", "Wall"]);
    }
}

#[test]
fn a_model_is_written_with_its_inherited_types_and_inverses() {
    let model = document(&room(&[]));
    let write = |format, inference| {
        let mut out = Vec::new();
        let writer = Writer::new(format).with_inference(inference);
        writer
            .write(&model, &mut out, &mut Warnings::new())
            .map(|()| String::from_utf8(out).unwrap())
    };
    let stated = written(&model, Format::NTriples);
    let [rdfs, owl] =
        [Inference::Rdfs, Inference::OwlRl].map(|rules| write(Format::NTriples, rules).unwrap());
    let lines = BTreeSet::from_iter(owl.lines());
    assert_eq!(lines.len(), owl.lines().count());
    assert!(stated.lines().chain(rdfs.lines()).all(|line| lines.contains(line)));
    assert_eq!(rdfs.matches("#IfcElement> .").count(), 2);
    assert_eq!(rdfs.matches("#containedInStructure_IfcElement>").count(), 0);
    assert_eq!(owl.matches("#containedInStructure_IfcElement>").count(), 2);
    assert!(write(Format::Step, Inference::Rdfs).unwrap_err().message().contains("inferred"));
}
