use super::Fixture;
use crate::graph::sparql::Loading;
use crate::testing::{document, room};
use crate::{Update, Warnings};

const WALL: &str = "<urn:purlin:model/000000000000000000Wall>";

fn run(fixture: &Fixture, text: &str) -> crate::Result<usize> {
    fixture.update(&Update::parse(text)?).map(|changed| changed.len())
}

#[test]
fn one_statement_fixes_a_property() {
    let fixture = Fixture::new();
    let fix = "DELETE { ?v express:hasString ?old } INSERT { ?v express:hasString 'F30' }
        WHERE { ?p ifc:name_IfcProperty/express:hasString 'Fire' ; ifc:nominalValue_IfcPropertySingleValue ?v . ?v express:hasString ?old }";
    assert_eq!(run(&fixture, fix).unwrap(), 1);
    assert_eq!(run(&fixture, fix).unwrap(), 0);
    fixture.commit("Fix", None, &mut Warnings::new()).unwrap();
    assert!(fixture.holds("HEAD:model", &room(&[("'F90'", "'F30'")])));
}

#[test]
fn new_entities_may_be_blank_nodes_and_later_operations_see_earlier_ones() {
    let fixture = Fixture::new();
    fixture.record_file("notes", "<urn:a> <urn:b> 01 .");
    let text = format!(
        "INSERT {{ ?set ifc:hasProperties_IfcPropertySet [ a ifc:IfcPropertySingleValue ; ifc:name_IfcProperty [ express:hasString 'New' ] ] }}
         WHERE {{ ?set a ifc:IfcPropertySet }} ;
         INSERT {{ ?p ifc:nominalValue_IfcPropertySingleValue [ a ifc:IfcLengthMeasure ; express:hasDouble 2.5 ] }}
         WHERE {{ ?p ifc:name_IfcProperty/express:hasString 'New' }} ;
         DELETE WHERE {{ {WALL} ifc:tag_IfcElement ?tag }} ; DELETE DATA {{ <urn:a> <urn:b> 01 }} ; INSERT DATA {{ GRAPH <urn:purlin:notes> {{ <urn:c> <urn:d> 2 }} }}"
    );
    assert_eq!(run(&fixture, &text).unwrap(), 2);
    let added = ("", "#80=IFCPROPERTYSINGLEVALUE('New',$,IFCLENGTHMEASURE(2.5),$);");
    assert!(
        fixture.holds(":model", &room(&[("(#62,#63)", "(#62,#63,#80)"), added, ("'W1'", "$")]))
    );
    assert!(fixture.holds(":notes", "<urn:c> <urn:d> 2 ."));
}

#[test]
fn an_update_that_leaves_no_valid_model_is_refused_whole() {
    let fixture = Fixture::new();
    fixture.add("notes", &document("<urn:a> <urn:b> 1 ."), &mut Warnings::new()).unwrap();
    fixture.commit("Notes", None, &mut Warnings::new()).unwrap();
    for (text, reason) in [
        (format!("DELETE WHERE {{ {WALL} ?p ?o }}"), "which would not exist"),
        (format!("DELETE WHERE {{ {WALL} ifc:globalId_IfcRoot ?o }}"), "GlobalId is required"),
        (
            format!("INSERT DATA {{ {WALL} ifc:name_IfcRoot [ express:hasString 'second' ] }}"),
            "has 2 values",
        ),
        (
            format!(
                "INSERT DATA {{ {WALL} ifc:description_IfcRoot [ express:hasString 'Wand'@de ] }}"
            ),
            "texts have no language",
        ),
        (format!("INSERT DATA {{ {WALL} rdfs:comment 'x' }}"), "is no term of the schema"),
        (format!("INSERT DATA {{ {WALL} express:hasString 'x' }}"), "would be no part of it"),
        ("INSERT DATA { <urn:new> <urn:b> 1 }".to_owned(), "it is not clear which item"),
        (
            "INSERT DATA { GRAPH <urn:purlin:history> { <urn:a> <urn:b> 1 } }".to_owned(),
            "is not the graph of an item",
        ),
        ("DELETE WHERE { ?s ?p ?o }".to_owned(), "the header would lack FILE_DESCRIPTION"),
        ("LOAD <urn:elsewhere>".to_owned(), "LOAD is not supported"),
    ] {
        let error =
            run(&fixture, &format!("INSERT DATA {{ <urn:a> <urn:b> 2 }} ; {text}")).unwrap_err();
        assert!(error.message().contains(reason), "{error}");
        assert!(fixture.status().unwrap().items.iter().all(|item| item.status.is_none()));
    }
}

#[test]
fn a_moved_literal_keeps_its_spelling_and_only_that_spelling_is_deleted() {
    let fixture = Fixture::new();
    let seats = "'012'^^<http://www.w3.org/2001/XMLSchema#int>";
    fixture.record_file("notes", &format!("<urn:a> <urn:seats> {seats} ; <urn:size> 1.0, 1.00 ."));
    let text =
        "DELETE { ?s <urn:seats> ?o } INSERT { ?s <urn:places> ?o } WHERE { ?s <urn:seats> ?o } ;
        DELETE DATA { <urn:a> <urn:size> 1.0 }";
    run(&fixture, text).unwrap();
    assert!(fixture.holds(":notes", &format!("<urn:a> <urn:places> {seats} ; <urn:size> 1.00 .")));
}

#[test]
fn a_template_in_another_namespace_changes_what_its_pattern_matched() {
    let fixture = Fixture::new();
    let text = "PREFIX old: <http://purl.org/voc/express#> PREFIX ifc: <http://ifcowl.openbimstandards.org/IFC4_ADD1#>
        DELETE { ?v old:hasString 'F90' . ?w ifc:tag_IfcElement ?tag } INSERT { ?v old:hasString 'F30' }
        WHERE { ?v old:hasString 'F90' . ?w a ifc:IfcWall ; ifc:tag_IfcElement ?tag }";
    run(&fixture, text).unwrap();
    assert!(fixture.holds(":model", &room(&[("'F90'", "'F30'"), ("'W1'", "$")])));
}

#[test]
fn an_update_reads_the_verdicts_and_warns_as_a_query_does() {
    let fixture = Fixture::new();
    fixture.record_file("view", include_str!("../../../../data/view.mvdxml"));
    fixture.record_file("notes", "<urn:a> <urn:b> 1 .");
    let count = |graph: &str| {
        fixture.rows(
            None,
            Loading::Mount,
            &format!("SELECT (COUNT(*) AS ?n) {{ {graph} {{ ?s ?p ?o }} }}"),
        )
    };
    let all = count("GRAPH <urn:purlin:results>");
    assert_ne!(all, ["0"]);
    assert_eq!(count("VALUES ?g { <urn:purlin:results> } GRAPH ?g"), all);
    assert_eq!(count("FILTER(STRENDS(STR(?g), 'results')) GRAPH ?g"), all);
    let copy = "INSERT { GRAPH <urn:purlin:notes> { <urn:a> <urn:count> ?n } }
        USING <urn:purlin:results> USING <urn:purlin:results> WHERE { SELECT (COUNT(*) AS ?n) { ?s ?p ?o } }";
    run(&fixture, copy).unwrap();
    assert!(fixture.holds(":notes", &format!("<urn:a> <urn:b> 1 ; <urn:count> {} .", all[0])));

    let mut warnings = Warnings::new();
    fixture
        .update_with_warnings(
            &Update::parse("DELETE WHERE { ?w ifc:tag_IfcWall ?t }").unwrap(),
            &mut warnings,
        )
        .unwrap();
    assert!(warnings.as_slice()[0].message.ends_with("ifc:tag_IfcElement"));
    for (template, expected) in [
        ("DELETE { ?w ifc:tag_IfcWall ?t }", "none is deleted"),
        ("INSERT { ?w ifc:tag_IfcElement ?typo }", "?typo"),
    ] {
        let update =
            Update::parse(&format!("{template} WHERE {{ ?w ifc:tag_IfcElement ?t }}")).unwrap();
        fixture.update_with_warnings(&update, &mut warnings).unwrap();
        assert!(warnings.as_slice().last().unwrap().message.contains(expected), "{warnings:?}");
    }
}
