use super::Fixture;
use crate::graph::sparql::Loading;
use crate::{BuiltInQuery, Warnings};

const PREFIXES: &str = "PREFIX : <urn:x:> PREFIX sh: <http://www.w3.org/ns/shacl#>
    PREFIX owl: <http://www.w3.org/2002/07/owl#> PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
    PREFIX ifc: <https://standards.buildingsmart.org/IFC/DEV/IFC4/ADD2_TC1/OWL#>";

impl Fixture {
    fn record_turtle(&self, name: &str, text: &str) {
        self.record_file(name, &format!("{PREFIXES} {text}"));
    }

    /// Returns the rows of `failures` up to their verdicts.
    fn failures(&self) -> Vec<String> {
        let rows = self.rows(None, Loading::Mount, BuiltInQuery::find("failures").unwrap().text());
        rows.iter().map(|row| row.split(',').take(4).collect::<Vec<_>>().join(" ")).collect()
    }
}

#[test]
fn the_results_have_the_verdicts_of_shapes_on_models_and_on_rdf() {
    let fixture = Fixture::new();
    fixture.record_turtle("rooms", ":hall a :Office . [] a :Room .");
    fixture.record_turtle("notes", ":a :b :c .");
    fixture.record_turtle("classes", ":classes a owl:Ontology . :Office rdfs:subClassOf :Room .");
    fixture.record_turtle(
        "shapes",
        ":shapes owl:imports :classes .
        :Named sh:targetClass :Room ; sh:property [ sh:path :name ; sh:minCount 1 ] .
        :Priced sh:targetClass ifc:IfcProject ; sh:property [ sh:path :price ; sh:minCount 1 ] .",
    );
    let room = "rooms shapes urn:x:Named fail";
    assert_eq!(fixture.failures(), ["model shapes urn:x:Priced fail", room, room]);
    let checks = "SELECT ?item ?conforms { GRAPH ?g { ?c history:model ?item ; mvd:conforms ?conforms } } ORDER BY ?item";
    assert_eq!(
        fixture.rows(None, Loading::Mount, checks),
        ["urn:purlin:model,false", "urn:purlin:rooms,false"]
    );

    let state = fixture.repo.state().unwrap();
    let results = fixture.repo.results(&state, state.head_commit().unwrap()).unwrap();
    let results: String = results.triples().map(|triple| format!("{triple} .\n")).collect();
    let vocabulary = crate::testing::document(include_str!("../../../../ontologies/mvdowl.ttl"));
    let checked = crate::testing::document(&results).validate_with_shapes(
        &vocabulary,
        None,
        &mut Warnings::new(),
    );
    assert_eq!(checked.unwrap().0.findings.first().map(|finding| &finding.message), None);
}

#[test]
fn shapes_that_check_nothing_or_not_all_are_failures() {
    let fixture = Fixture::new();
    fixture.record_turtle("shapes", ":S sh:targetClass :Nothing .");
    assert_eq!(fixture.failures(), ["model shapes no-target not-evaluable"]);
    fixture.record_turtle("shapes", ":S sh:targetClass ifc:IfcProject . [] owl:imports :absent .");
    assert_eq!(fixture.failures(), ["model shapes missing-import not-evaluable"]);
    fixture.record_turtle("shapes", ":S sh:targetClass ifc:IfcProject ; sh:pattern '(' .");
    assert_eq!(fixture.failures(), ["model shapes  "]);
}
