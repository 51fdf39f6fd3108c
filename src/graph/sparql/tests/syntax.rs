use super::{answer, dataset, rows};
use crate::graph::sparql::Loading;
use crate::{ErrorKind, Query, ResultFormat};

#[test]
fn a_bad_query_has_its_line_and_no_url_is_fetched() {
    assert_eq!(Query::parse("SELECT *\n{ ?s ?p }").unwrap_err().line(), Some(2));
    let service = answer(
        &dataset(Loading::Mount, &[]),
        "SELECT * { SERVICE <urn:x> { ?s ?p ?o } }",
        ResultFormat::Csv,
    );
    assert!(service.unwrap_err().message().starts_with("SERVICE is not supported"));
}

#[test]
fn an_undeclared_prefix_is_named() {
    for query in ["SELECT * { ?s foo:x ?o }", "SELECT * { ?s ?p foo:x }", "ASK { foo:x ?p ?o }"] {
        let error = Query::parse(query).unwrap_err();
        assert!(error.message().ends_with("the prefix foo: is not declared"), "{error}");
    }
    let error = Query::parse("PREFIX foo: <urn:x:> ASK { ?s foo:x }").unwrap_err();
    assert!(!error.message().contains("not declared"), "{error}");
}

#[test]
fn deeply_nested_calls_are_parsed_or_refused_at_once() {
    let empty = dataset(Loading::Mount, &[]);
    let replaced =
        (0..60).fold("'a(a'".to_owned(), |inner, _| format!("replace({inner}, 'a', 'b')"));
    let cut = (0..60).fold(replaced, |inner, _| format!("SUBSTR({inner}, 1)"));
    assert_eq!(rows(&empty, &format!("SELECT ({cut} AS ?text) {{}}")), ["b(b"]);

    let negated = (0..60).fold("true".to_owned(), |inner, _| format!("!({inner})"));
    for condition in [negated.clone(), format!("1<{negated}&&1>0")] {
        let error = Query::parse(&format!("ASK {{ FILTER({condition}) }}")).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Limit);
    }
    let unequal = (0..40).fold("true".to_owned(), |inner, _| format!("false != ({inner})"));
    assert_eq!(rows(&empty, &format!("SELECT ({unequal} AS ?truth) {{}}")), ["true"]);
}

#[test]
fn a_chain_too_long_for_the_stack_is_refused_and_a_long_list_is_not() {
    let error = Query::parse(&format!("ASK {{ FILTER(1{}) }}", "+1".repeat(100_000))).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Limit);
    let listed = format!(
        "SELECT (COUNT(*) AS ?n) {{ VALUES ?v {{ {} }} }}",
        "-1 <http://a/b-c> ".repeat(25_000)
    );
    assert_eq!(rows(&dataset(Loading::Mount, &[]), &listed), ["50000"]);
}

#[test]
fn all_columns_come_in_the_order_of_their_first_appearance() {
    let empty = dataset(Loading::Mount, &[]);
    let heading = |query| answer(&empty, query, ResultFormat::Csv).unwrap().trim_end().to_owned();
    assert_eq!(
        heading("# SELECT ?a\nSELECT DISTINCT * { ?z <urn:x?a> '?b' . ?m ?b [ ?p ?a ] }"),
        "z,m,b,p,a"
    );
    assert_eq!(heading("SELECT ?a ?z { { SELECT * { ?z ?p ?a } } }"), "a,z");
}

#[test]
fn booleans_may_have_any_letter_case() {
    let query = "PREFIX : <urn:> SELECT (TRUE AS ?a) (False AS ?b) (:x.True AS ?c) (<urn:/TRUE> AS ?d) ('TRUE' AS ?e) {}";
    assert_eq!(
        rows(&dataset(Loading::Mount, &[]), query),
        ["true,false,urn:x.True,urn:/TRUE,TRUE"]
    );
}
