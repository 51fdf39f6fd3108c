//! A query's terms are fitted to the data, and those that fit nothing get a warning.

use super::{answer, dataset, rows, warnings};
use crate::ResultFormat;
use crate::graph::sparql::Loading;
use crate::testing::step_file;

fn walls(schema: &str) -> String {
    let last = if schema == "IFC2X3" { "" } else { ",$" };
    let records = format!(
        "#1=IFCWALL('w',$,'North',$,$,$,$,${last});#2=IFCWALLSTANDARDCASE('v',$,'South',$,$,$,$,${last});
         #3=IFCBUILDINGSTOREY('s',$,'Ground',$,$,$,$,$,$,$);#4=IFCRELCONTAINEDINSPATIALSTRUCTURE('r',$,$,$,(#1,#2),#3);
         #5=IFCRELAGGREGATES('a',$,$,$,#3,(#1));"
    );
    step_file(schema, &records)
}

#[test]
fn the_class_hierarchy_works_in_a_named_graph_and_with_from() {
    let data = dataset(Loading::Mount, &[&walls("IFC4"), &walls("IFC4")]);
    let pattern = "?w a/rdfs:subClassOf* ifc:IfcWall";
    assert_eq!(
        rows(&data, &format!("SELECT (COUNT(*) AS ?n) {{ GRAPH ?g {{ {pattern} }} }} GROUP BY ?g")),
        ["2", "2"]
    );
    assert_eq!(
        rows(&data, &format!("SELECT (COUNT(*) AS ?n) FROM <urn:purlin:a> {{ {pattern} }}")),
        ["2"]
    );
    let in_steps = "SELECT (COUNT(*) AS ?n) { GRAPH <urn:purlin:b> { ?w a ?c . ?c rdfs:subClassOf ifc:IfcWall } }";
    assert_eq!(rows(&data, in_steps), ["1"]);
    let all = "SELECT (COUNT(*) AS ?n) { GRAPH <urn:purlin:b> { ?s ?p ?o FILTER(STRENDS(STR(?p), 'subClassOf')) } }";
    assert_eq!(rows(&data, all), ["0"]);
}

#[test]
fn other_published_namespaces_of_the_schema_get_their_rows_once() {
    let data = dataset(Loading::Mount, &[&walls("IFC4")]);
    for namespace in [
        "https://standards.buildingsmart.org/IFC/DEV/IFC4/ADD2/OWL#",
        "http://ifcowl.openbimstandards.org/IFC4_ADD1#",
    ] {
        let name = "ifc:name_IfcRoot/<http://purl.org/voc/express#hasString> ?name";
        for pattern in [
            format!("?w a ifc:IfcWall ; {name}"),
            format!("?w a ?class ; {name} FILTER(?class = ifc:IfcWall)"),
            format!("VALUES ?class {{ ifc:IfcWall ifc4:IfcWall }} ?w a ?class ; {name}"),
        ] {
            let query = format!("PREFIX ifc: <{namespace}> SELECT ?name {{ {pattern} }}");
            assert_eq!(rows(&data, &query), ["North"], "{query}");
        }
        let mapped = format!("CONSTRUCT {{ ?w a ifc4:IfcWall }} {{ ?w a <{namespace}IfcWall> }}");
        assert_eq!(answer(&data, &mapped, ResultFormat::NTriples).unwrap().lines().count(), 1);
    }
}

#[test]
fn an_inverse_attribute_gives_the_relations_of_its_own_class() {
    let data = dataset(Loading::Mount, &[&walls("IFC2X3")]);
    let contained = "SELECT ?name { ?s ifc:containsElements_IfcSpatialStructureElement
        /ifc:relatedElements_IfcRelContainedInSpatialStructure/ifc:name_IfcRoot/express:hasString ?name } ORDER BY ?name";
    assert_eq!(rows(&data, contained), ["North", "South"]);
    let loose = "SELECT ?name { ?w a/rdfs:subClassOf* ifc:IfcWall ; ifc:name_IfcRoot/express:hasString ?name
        FILTER NOT EXISTS { ?w ifc:decomposes_IfcObjectDefinition ?whole } }";
    assert_eq!(rows(&data, loose), ["South"]);
    assert!(warnings(&data, loose).is_empty());
}

#[test]
fn what_can_match_nothing_gets_one_warning() {
    let data = dataset(Loading::Mount, &[&walls("IFC4")]);
    for (query, expected) in [
        (
            "ASK { ?r ifc:relatedObjects_IfcRelDefines ?w }",
            "the nearest is ifc:relatedObjects_IfcRelDefinesBy",
        ),
        ("ASK { ?w ifc:name_IfcWall ?n }", "the nearest is ifc:name_IfcRoot"),
        ("ASK { ?w express:hasstring ?n }", "the nearest is express:hasString"),
        ("ASK { ?w a ifc2x3:IfcWall ; ifc2x3:name_IfcRoot ?n }", "is a term of IFC2X3"),
        ("ASK { ?w a <http://example.org/ifc#IfcWall> }", "no known namespace"),
        ("ASK { ?w a ifc:IfcElement }", "only its subclasses"),
        ("ASK { ?w ifc:name_IfcRoot 'North' }", "express:hasString"),
        ("ASK { ?v express:hasDouble 3 }", "xsd:double"),
        ("ASK { GRAPH <urn:purlin:z> { ?s ?p ?o } }", "no named graph <urn:purlin:z>"),
        ("ASK FROM <urn:purlin:z> { ?s ?p ?o }", "no graph <urn:purlin:z>"),
        ("ASK { ?s ?p ?o FILTER(REGEX(?o, '(')) }", "is invalid"),
    ] {
        let found = warnings(&data, query);
        assert!(matches!(&found[..], [only] if only.contains(expected)), "{query}: {found:?}");
    }
    for query in
        ["ASK { ?d a ifc:IfcDoor }", "ASK { { ?w a ifc2x3:IfcWall } UNION { ?w a ifc4:IfcWall } }"]
    {
        assert_eq!(warnings(&data, query), [""; 0], "{query}");
    }
}

#[test]
fn the_prefix_ifc_follows_the_models_that_a_query_reads() {
    let data = dataset(Loading::Mount, &[&walls("IFC2X3"), &walls("IFC4")]);
    assert_eq!(rows(&data, "SELECT ?w FROM <urn:purlin:a> { ?w a ifc:IfcWall }").len(), 1);
    assert_eq!(rows(&data, "SELECT ?w { GRAPH <urn:purlin:b> { ?w a ifc:IfcWall } }").len(), 1);
    assert!(answer(&data, "ASK { GRAPH ?g { ?w a ifc:IfcWall } }", ResultFormat::Table).is_err());
}
