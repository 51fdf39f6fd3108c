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
            format!("?w a ifc:IfcWall, ifc4:IfcWall ; {name}"),
            format!("?w a ?class ; {name} FILTER(STRAFTER(STR(?class), STR(ifc:)) = 'IfcWall')"),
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
        ("ASK { VALUES ?n { 0 40 } ?v express:hasDouble ?n }", "xsd:double"),
        ("ASK { ?v express:hasLogical true }", "express:TRUE"),
        ("ASK { ?v <https://w3id.org/express/hasString> ?n }", "no known namespace"),
        ("ASK { ?w a ?c FILTER(?c = ifc:IfcElement) }", "only its subclasses"),
        ("ASK { ?w ifc:name_IfcRoot ?n FILTER(?n = 'North') }", "at /express:hasString"),
        (
            "ASK { ?w a ?c OPTIONAL { ?w ifc:name_IfcRoot ?n } FILTER(CONTAINS(?n, 'N')) }",
            "at /express:hasString",
        ),
        (
            "SELECT (SUM(?z) AS ?sum) { ?s ifc:elevation_IfcBuildingStorey ?z }",
            "at /express:hasDouble",
        ),
        (
            "ASK { ?s ifc:elevation_IfcBuildingStorey/express:hasString ?z }",
            "at /express:hasDouble",
        ),
        ("ASK { ?w ifc:predefinedType_IfcWall 'SHEAR' }", "IRIs such as ifc:"),
        ("ASK { ?r ifc:relatedObjects_IfcRelAggregates/list:hasContents ?w }", "it is a set"),
        ("ASK { ?w a ifc:IfcWall ; ifc:name_IfcProperty ?n }", "an ifc:IfcWall has no"),
        ("ASK { VALUES ?p { ifc:decomposes_IfcObjectDefinition } ?w ?p ?r }", "through a variable"),
        ("ASK { ?w a/rdfs:subclassOf* ifc:IfcWall }", "the nearest is rdfs:subClassOf"),
        ("ASK { ?d ifc2x3:overalWidth_IfcDoor ?w }", "has no term ifc:overalWidth_IfcDoor"),
        ("ASK { ?v express:hasDouble ?z FILTER(?z > '0') }", "?z is a number"),
        ("ASK { ?v express:hasString ?tag FILTER(?tag = 12) }", "?tag is a text"),
        (
            "ASK { ?s ifc:materialLayers_IfcMaterialLayerSet/ifc:layerThickness_IfcMaterialLayer ?t }",
            "list:hasNext*",
        ),
        (
            "ASK { ?w a ?c FILTER(STRSTARTS(STR(?c), 'http://ifcowl.openbimstandards.org/IFC4#')) }",
            "STR(ifc:)",
        ),
        ("ASK { ?w rdfs:type ?c }", "the nearest is rdf:type"),
        ("ASK { ?w a ifc:IfcWall ; rdfs:label ?name }", "ifc:name_IfcRoot"),
        ("ASK { ?w ifc:name_IfcRoot ?n FILTER(REGEX(STR(?n), 'Wall')) }", "STR(?n) is the IRI"),
        ("ASK { ?w ifc:name_IfcRoot ?n FILTER(LCASE(STR(?n)) = 'wall') }", "/express:hasString"),
        ("ASK { ?list rdf:first ?member }", "list:hasContents"),
        ("ASK { ?p rdfs:domain ifc:IfcWall }", "GRAPH ifc:"),
        ("SELECT ?nmae { ?w ?p ?name }", "the nearest is ?name"),
        ("SELECT * { BIND(STR(?w) AS ?text) ?w a ?c }", "nothing binds ?w"),
        ("SELECT * { ?w a ?c { FILTER(?c = 1) } UNION { ?w ?p ?o } }", "nothing binds ?c"),
        ("SELECT ?c { ?w a ?c } GROUP BY ?c ORDER BY ?w", "nothing binds ?w"),
        ("CONSTRUCT { ?w a ?typo } { ?w a ?c }", "does not bind ?typo"),
        ("ASK FROM NAMED <urn:purlin:a> { ?s ?p ?o }", "default graph empty"),
        ("ASK { GRAPH <urn:purlin:z> { ?s ?p ?o } }", "no named graph <urn:purlin:z>"),
        ("ASK FROM <urn:purlin:z> { ?s ?p ?o }", "no graph <urn:purlin:z>"),
        ("ASK { ?s ?p ?o FILTER(REGEX(?o, '(')) }", "is invalid"),
    ] {
        let found = warnings(&data, query);
        assert!(matches!(&found[..], [only] if only.contains(expected)), "{query}: {found:?}");
    }
    for query in [
        "ASK { ?d a ifc:IfcDoor }",
        "ASK { { ?w a ifc:IfcElement } UNION { ?w a ifc:IfcWall } }",
        "ASK { { ?w a <http://ifcowl.openbimstandards.org/IFC4#IfcWall> } UNION { ?w a ifc:IfcWall } }",
        "ASK { ?s ?p ?o FILTER(STRSTARTS(STR(?p), STR(ifc:name_))) }",
        "ASK { ?w a ?c OPTIONAL { ?w ?p ?o FILTER(?o != ?c) } FILTER EXISTS { FILTER(?c != ?w) } }",
        "SELECT (IF(?c = 1, ?c, ?nothing) AS ?one) { ?w a ?c }",
        "ASK { ?w ifc:name_IfcRoot ?n OPTIONAL { ?n express:hasDouble ?v } FILTER(?n != ?w) }",
        "ASK { GRAPH ifc: { ?p rdfs:domain ifc:IfcWall } }",
        "ASK { { ?w a ifc2x3:IfcWall } UNION { ?w a ifc4:IfcWall } }",
    ] {
        assert_eq!(warnings(&data, query), [""; 0], "{query}");
    }
}

#[test]
fn the_prefix_ifc_follows_the_models_that_a_query_reads() {
    let data = dataset(Loading::Mount, &[&walls("IFC2X3"), &walls("IFC4")]);
    assert_eq!(rows(&data, "SELECT ?w FROM <urn:purlin:a> { ?w a ifc:IfcWall }").len(), 1);
    assert_eq!(rows(&data, "SELECT ?w { GRAPH <urn:purlin:b> { ?w a ifc:IfcWall } }").len(), 1);
    assert!(
        warnings(&data, "ASK { GRAPH <urn:purlin:b> { ?w a ifc2x3:IfcWall } }")[0]
            .contains("IFC2X3")
    );
    assert!(answer(&data, "ASK { GRAPH ?g { ?w a ifc:IfcWall } }", ResultFormat::Table).is_err());
}
