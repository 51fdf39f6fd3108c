//! Answers that the standard defines, and how they are written.

use super::{answer, dataset, rows};
use crate::graph::sparql::Loading;
use crate::testing::{HOUSE, step_file};
use crate::{BuiltInQuery, Query, ResultFormat};

#[test]
fn documents_are_found_in_the_forms_of_both_schemas() {
    let wall = "#1=IFCWALL('w',$,'Wall',$,$,$,$,$";
    let old = format!(
        "{wall});#2=IFCDOCUMENTREFERENCE('a.pdf',$,$);#3=IFCDOCUMENTINFORMATION('S-1','Tied',$,(#2),$,$,$,'b',$,$,$,$,$,$,$,$,$);
         #4=IFCDOCUMENTREFERENCE($,'S-2','Bare');#5=IFCRELASSOCIATESDOCUMENT('r',$,$,$,(#1),#2);#6=IFCRELASSOCIATESDOCUMENT('s',$,$,$,(#1),#4);"
    );
    let new = format!(
        "{wall},$);#2=IFCDOCUMENTREFERENCE('new.pdf',$,$,$,#3);#3=IFCDOCUMENTINFORMATION('S-3','Tied',$,'old.pdf',$,$,$,$,$,$,$,$,$,$,$,$,$);
         #5=IFCRELASSOCIATESDOCUMENT('r',$,$,$,(#1),#2);#6=IFCRELASSOCIATESDOCUMENT('s',$,$,$,(#1),#3);"
    );
    let both = dataset(Loading::Mount, &[&step_file("IFC2X3", &old), &step_file("IFC4", &new)]);
    let found =
        answer(&both, BuiltInQuery::find("documents").unwrap().text(), ResultFormat::Csv).unwrap();
    let expected = ["S-1,Tied,b,a.pdf", "S-2,Bare,,", "S-3,Tied,,new.pdf", "S-3,Tied,,old.pdf"]
        .map(|row| format!("w,IfcWall,Wall,{row}"));
    assert_eq!(found.lines().skip(1).collect::<Vec<_>>(), expected);
    let ambiguous = answer(&both, "ASK { ?s a ifc:IfcWall }", ResultFormat::Table).unwrap_err();
    assert!(ambiguous.message().starts_with("`ifc:` is ambiguous"));
}

#[test]
fn a_table_is_aligned_and_keeps_control_characters_off_the_terminal() {
    let query = r#"SELECT ?class ?text { VALUES (?class ?text) { (ifc:IfcWall "a\u001B[0m\nb") (<urn:x> UNDEF) } }"#;
    let table = answer(&dataset(Loading::Mount, &[HOUSE]), query, ResultFormat::Table).unwrap();
    assert_eq!(
        table,
        "class        text\n-----------  -------------\nifc:IfcWall  a\\u{1b}[0m\\nb\n<urn:x>\n(2 rows)\n"
    );
}

#[test]
fn decimal_arithmetic_rounds_and_only_a_division_by_zero_fails() {
    let empty = dataset(Loading::Mount, &[]);
    for (expression, expected) in [
        ("0 / 2.5", "0"),
        ("0 * 2.5", "0"),
        ("2 / 3", "0.666666666666666667"),
        ("-2 / 3", "-0.666666666666666667"),
        ("2.0320000000000005 * 0.9144000000000001", "1.85806080000000066"),
        ("ROUND(-2.5)", "-2"),
        ("9223372036854775807 + 1", "9223372036854775808"),
        ("1 / 0", ""),
    ] {
        assert_eq!(
            rows(&empty, &format!("SELECT ({expression} AS ?value) {{}}")),
            [expected],
            "{expression}"
        );
    }
}

#[test]
fn a_literal_keeps_its_spelling_and_is_compared_by_value() {
    let data = dataset(
        Loading::Mount,
        &["<urn:a> <urn:n> '007'^^<http://www.w3.org/2001/XMLSchema#int> , 7 , 7.00 ."],
    );
    let query = "SELECT ?n (STRAFTER(STR(DATATYPE(?n)), '#') AS ?type) { ?s ?p ?n FILTER(?n = 7) } ORDER BY ?type";
    assert_eq!(rows(&data, query), ["7.00,decimal", "007,int", "7,integer"]);
    assert_eq!(rows(&data, "SELECT (COUNT(*) AS ?n) { ?s ?p 7 }"), ["1"]);
}

#[test]
fn a_graph_variable_scopes_subqueries_and_minus() {
    let data =
        dataset(Loading::Mount, &["<urn:s> <urn:p> 1, 2 ; <urn:q> 1 .", "<urn:s> <urn:p> 1 ."]);
    let counts =
        "SELECT ?g ?n { GRAPH ?g { SELECT (COUNT(*) AS ?n) { ?s <urn:p> ?o } } } ORDER BY ?g";
    assert_eq!(rows(&data, counts), ["urn:purlin:a,2", "urn:purlin:b,1"]);
    let minus = "SELECT ?g ?o { GRAPH ?g { ?s <urn:p> ?o MINUS { ?s <urn:q> ?o } } } ORDER BY ?g";
    assert_eq!(rows(&data, minus), ["urn:purlin:a,2", "urn:purlin:b,1"]);
    let disjoint = "SELECT (COUNT(*) AS ?n) { GRAPH ?g { ?s <urn:p> ?o MINUS { ?t <urn:q> ?u } } }";
    assert_eq!(rows(&data, disjoint), ["3"]);
}

#[test]
fn a_path_of_length_zero_matches_a_constant_that_the_data_lacks() {
    let data = dataset(Loading::Mount, &["<urn:s> <urn:p> <urn:o> ."]);
    assert_eq!(rows(&data, "SELECT ?x { <urn:absent> <urn:p>* ?x }"), ["urn:absent"]);
    assert_eq!(rows(&data, "SELECT ?x { ?x <urn:p>? 'text' }"), ["text"]);
    assert_eq!(rows(&data, "SELECT ?x { ?x <urn:q>* ?x } ORDER BY ?x"), ["urn:o", "urn:s"]);
}

#[test]
fn graphs_are_constructed_and_described() {
    let data =
        dataset(Loading::Mount, &["<urn:s> <urn:p> 1, 2, [ <urn:q> 3 ] . <urn:t> <urn:p> 4 ."]);
    let count = |query| answer(&data, query, ResultFormat::NTriples).unwrap().lines().count();
    assert_eq!(count("CONSTRUCT { ?s a <urn:C> } { ?s <urn:p> ?o }"), 2);
    assert_eq!(count("CONSTRUCT { ?s <urn:r> [] . ?o a ?unbound } { ?s <urn:p> ?o }"), 4);
    assert_eq!(count("CONSTRUCT { ?o a <urn:C> } { ?s <urn:p> ?o }"), 1);
    assert_eq!(count("DESCRIBE <urn:s>"), 4);
}

#[test]
fn xml_results_keep_carriage_returns() {
    let xml =
        answer(&dataset(Loading::Mount, &[]), r"SELECT ('a\r\nb' AS ?text) {}", ResultFormat::Xml)
            .unwrap();
    let parsed = roxmltree::Document::parse(&xml).unwrap();
    assert_eq!(
        parsed.descendants().find(|node| node.has_tag_name("literal")).unwrap().text(),
        Some("a\r\nb")
    );
}

#[test]
fn a_bound_variable_reaches_into_subqueries_and_stays_data() {
    let data = dataset(
        Loading::Mount,
        &["<urn:s> <urn:p> 'a' , '\" } UNION { ?s ?p ?o' . <urn:t> <urn:p> 'a' ."],
    );
    let query = Query::parse("SELECT ?n { { SELECT (COUNT(*) AS ?n) { ?s ?p ?text } } }").unwrap();
    for (text, expected) in [("a", 2), ("\" } UNION { ?s ?p ?o", 1), ("b", 0)] {
        let bound = query.clone().with_binding("text", text).unwrap();
        let row = data.query(&bound).unwrap().solutions().unwrap().next().unwrap().unwrap();
        assert_eq!(row.get("n").unwrap().as_i64(), Some(expected));
    }
    assert!(query.with_binding("txet", 1).is_err());
    let optional = |selected: &str| {
        let query =
            Query::parse(&format!("SELECT {selected} {{ ?s ?p 'a' OPTIONAL {{ ?s ?q ?text }} }}"))
                .unwrap();
        data.query(&query.with_binding("text", "b").unwrap())
    };
    assert!(optional("?s ?text").is_err());
    assert_eq!(optional("?s").unwrap().solutions().unwrap().count(), 2);
}

#[test]
fn counting_gives_as_many_rows_as_reading_them() {
    let data = [
        "<urn:x> <urn:p> <urn:x>, <urn:y> . <urn:y> <urn:q> 1 .",
        "<urn:x> <urn:p> <urn:y>, <urn:z> .",
    ];
    let data = dataset(Loading::Mount, &data);
    for (pattern, expected) in [
        ("?s ?p ?o", 4),
        ("?s ?p ?s", 1),
        ("GRAPH ?g { ?s ?p ?o }", 5),
        ("?s <urn:p> <urn:y> . ?s ?p ?o", 3),
    ] {
        assert_eq!(rows(&data, &format!("SELECT * {{ {pattern} }}")).len(), expected);
        let count = format!("SELECT (COUNT(*) AS ?n) {{ {pattern} }}");
        assert_eq!(rows(&data, &count), [expected.to_string()]);
    }
    let by_graph = "SELECT (COUNT(*) AS ?n) { GRAPH ?g { ?s ?p ?o } } GROUP BY ?g ORDER BY ?n";
    assert_eq!(rows(&data, by_graph), ["2", "3"]);
}
