//! The work of a plan, counted in rows, does not depend on how the query is written.

use super::dataset;
use crate::graph::PlanStep;
use crate::graph::sparql::Loading;
use crate::testing::HOUSE;
use crate::{Dataset, Query, Warnings};

fn rows_of_all_steps(step: &PlanStep) -> u64 {
    step.rows + step.steps.iter().map(rows_of_all_steps).sum::<u64>()
}

fn work(dataset: &Dataset, pattern: &str) -> u64 {
    let query = Query::parse(&format!("SELECT * {{ {pattern} }}")).unwrap();
    let plan = dataset.explain(&query, &mut Warnings::new()).unwrap();
    assert!(plan.rows > 0, "{pattern}");
    rows_of_all_steps(&plan)
}

#[test]
fn any_order_of_the_patterns_does_the_same_work() {
    let house = dataset(Loading::Mount, &[HOUSE]);
    let mut patterns = [
        "?e a/rdfs:subClassOf* ifc:IfcWall",
        "?r ifc:relatedObjects_IfcRelDefinesByProperties ?e",
        "?r ifc:relatingPropertyDefinition_IfcRelDefinesByProperties ?set",
        "?set ifc:hasProperties_IfcPropertySet ?p",
        "?p ifc:name_IfcProperty/express:hasString 'FireRating'",
        "?e ifc:name_IfcRoot/express:hasString ?name",
    ];
    let first = work(&house, &patterns.join(" . "));
    let mut random = fastrand::Rng::with_seed(15);
    for _ in 0..20 {
        random.shuffle(&mut patterns);
        let shuffled = work(&house, &patterns.join(" . "));
        assert!(
            shuffled <= first * 3 / 2 && first <= shuffled * 3 / 2,
            "{first} and {shuffled} for {patterns:?}"
        );
    }
}

#[test]
fn no_construct_makes_the_work_quadratic() {
    const THINGS: u64 = 300;
    let thing = |n| {
        format!(
            "<urn:e{n}> a <urn:Door> ; <urn:code> {n} . <urn:r{n}> <urn:about> <urn:e{n}> ; <urn:text> '{n}' ; <urn:list> (1 2) ."
        )
    };
    let data = dataset(Loading::Mount, &[&(0..THINGS).map(thing).collect::<String>()]);
    for pattern in [
        "?r <urn:list> ?list BIND(1 AS ?one) ?list rdf:rest*/rdf:first ?member",
        "?e a <urn:Door> FILTER NOT EXISTS { { ?r <urn:text> 'x' ; <urn:about> ?e } UNION { ?r <urn:text> ?t ; <urn:other> ?e } }",
        "?e <urn:code> ?code . ?r <urn:text> ?text FILTER(STR(?code) = ?text)",
        "?e <urn:code> ?code FILTER EXISTS { ?r <urn:text> ?text FILTER(?text = STR(?code)) }",
        "?e <urn:code> ?code OPTIONAL { ?r <urn:text> ?text FILTER(?text = STR(?code)) }",
        "?e a <urn:Door> MINUS { ?r <urn:about> ?e ; <urn:text> '7' }",
        "?e a <urn:Door> { SELECT ?e (COUNT(*) AS ?n) { ?r <urn:about> ?e } GROUP BY ?e }",
        "?e a <urn:Door> OPTIONAL { ?r <urn:text> ?text . ?r <urn:about> ?e } ?e <urn:code> ?code",
    ] {
        let rows = work(&data, pattern);
        assert!(rows < 12 * THINGS, "{rows} rows for {pattern}");
    }
}

#[test]
fn a_class_in_a_variable_is_followed_down_to_its_instances() {
    let house = dataset(Loading::Mount, &[HOUSE]);
    let instances = "?e a/rdfs:subClassOf* ?t";
    for pattern in [
        format!("VALUES ?t {{ ifc:IfcWall ifc:IfcColumn }} {instances}"),
        format!("BIND(ifc:IfcWall AS ?t) {instances}"),
        format!("{instances} FILTER(?t IN (ifc:IfcWall, ifc:IfcSlab))"),
        format!("?t rdfs:subClassOf ifc:IfcBuildingElement . {instances}"),
        format!("?t rdfs:subClassOf* ifc:IfcBuildingElement OPTIONAL {{ {instances} }}"),
        format!("VALUES ?t {{ ifc:IfcWall ifc:IfcRamp }} FILTER NOT EXISTS {{ {instances} }}"),
        format!("BIND(IRI(CONCAT(STR(ifc:), 'IfcWall')) AS ?t) OPTIONAL {{ {instances} }}"),
    ] {
        let rows = work(&house, &pattern);
        assert!(rows < 600, "{rows} rows for {pattern}");
    }
}

#[test]
fn a_graph_that_a_triple_names_is_read_alone() {
    let large: String = (0..300).map(|n| format!("<urn:s> <urn:p> {n} .")).collect();
    let listing = "<urn:c> <urn:added> <urn:purlin:c>, <urn:purlin:d>, <urn:x>, <urn:y> .";
    let mut data =
        dataset(Loading::Mount, &[&large, listing, "<urn:s> <urn:p> 1 .", "<urn:s> <urn:p> 2 ."]);
    data.add("e", &crate::testing::document(&large), &mut Warnings::new()).unwrap();
    for inner in ["?s ?p ?o", "?s ?p ?o FILTER(?o > 0)"] {
        let rows = work(&data, &format!("GRAPH ?g {{ {inner} }} GRAPH ?h {{ ?c <urn:added> ?g }}"));
        assert!(rows < 30, "{rows} rows for {inner}");
    }
}
