use super::{failing, faults, messages};

const DATA: &str = ":a a :C ; :size 1, 2 ; :on :b . :b a :C ; :size 7 .";

fn selecting(query: &str) -> String {
    format!(
        ":S sh:targetClass :C ; :limit 5 ; sh:sparql [ sh:prefixes :o ; sh:select '''{query}''' ] .
        :o owl:imports :p . :p sh:declare [ sh:prefix '' ; sh:namespace 'urn:x:' ] ."
    )
}

#[test]
fn one_plan_gives_each_focus_node_its_own_answer() {
    for (query, expected) in [
        ("SELECT $this { FILTER NOT EXISTS { $this :on ?other } }", "b"),
        ("SELECT $this { { FILTER ($this = :a) } UNION { FILTER (!BOUND($this)) } }", "a"),
        ("SELECT $this { { SELECT $this { $this :size ?n } LIMIT 1 } }", "a b"),
        ("SELECT $this { $this :size ?n } GROUP BY $this HAVING (SUM(?n) > 3)", "b"),
        ("SELECT $this { $this :size ?n . ?other :size ?m FILTER (?m = ?n + 5) }", "a"),
        (
            "SELECT $this { $this :size ?n GRAPH $shapesGraph { $currentShape :limit ?most }
                FILTER (?n > ?most) }",
            "b",
        ),
        ("SELECT $this { $currentShape :limit ?most }", ""),
    ] {
        assert_eq!(failing(DATA, &selecting(query)), expected, "{query}");
    }
}

#[test]
fn a_solution_gives_the_value_the_path_and_the_message() {
    let query = "SELECT $this ?value (:size AS ?path) { $this :size ?n BIND (?n * 2 AS ?value) FILTER (?n > 5) }";
    let shapes = selecting(query)
        .replace("sh:prefixes", "sh:message '{$this}: {?value} {?no} {' ; sh:prefixes");
    let value = "\"14\"^^<http://www.w3.org/2001/XMLSchema#integer>";
    let expected = format!("<urn:x:b> size {value}: urn:x:b: 14 {{?no}} {{ (SPARQL, Violation)");
    assert_eq!(messages(DATA, &shapes), [expected]);
    let own_message = selecting("SELECT $this ('Too low' AS ?message) { $this :on [] }");
    assert_eq!(messages(DATA, &own_message), ["<urn:x:a>: Too low (SPARQL, Violation)"]);
}

#[test]
fn the_placeholder_stands_for_any_path_and_only_outside_strings() {
    let shapes = r#":S sh:targetClass :C ; sh:path [ sh:alternativePath ((:on :size) :none) ] ;
        sh:sparql [ sh:select 'SELECT $this { 7 ^$PATH $this FILTER (STRLEN("$PATH") = 5) }' ] ."#;
    assert_eq!(failing(DATA, shapes), "a");
}

#[test]
fn components_validate_with_ask_and_select() {
    let components = "
        :Multiple a sh:ConstraintComponent ; sh:parameter [ sh:path :multipleOf ] ;
            sh:validator [ sh:message 'No multiple of {$multipleOf}' ;
                sh:ask 'ASK { FILTER (FLOOR($value / $multipleOf) = $value / $multipleOf) }' ] .
        :Sum a sh:ConstraintComponent ;
            sh:parameter [ sh:path :total ], [ sh:path :slack ; sh:optional true ] ;
            sh:propertyValidator [ sh:select '''SELECT $this { $this $PATH ?n } GROUP BY $this
                HAVING (SUM(?n) > $total + COALESCE($slack, 0))''' ]";
    for (constraints, expected) in [
        (":multipleOf 2", 1),
        (":multipleOf 2, 3", 2),
        (":total 4", 1),
        (":total 4 ; :slack 1", 0),
        (":slack -9", 0),
    ] {
        assert_eq!(
            faults("2, 3", &format!("{constraints} . {components}")),
            expected,
            "{constraints}"
        );
    }
    let found = messages("", &format!(":S sh:targetNode 3 ; :multipleOf 2 . {components} ."));
    assert!(found[0].ends_with(": No multiple of 2 (Multiple, Violation)"), "{found:?}");
}
