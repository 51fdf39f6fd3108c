use super::{failing, refusal, warnings};

#[test]
fn a_slip_never_switches_a_constraint_off() {
    let validator = "sh:validator [ sh:ask 'ASK { FILTER($value <= $max) }' ]";
    for (shapes, expected) in [
        (
            format!(":K a sh:ConstraintComponent ; sh:parameters [ sh:path :max ] ; {validator}"),
            "has a validator",
        ),
        (format!(":K sh:parameter [ sh:path :max ] ; {validator}"), "has a validator"),
        (":S <https://www.w3.org/ns/shacl#nodeKind> sh:Literal".to_owned(), "no term of SHACL"),
        (
            r#":S sh:sparql [ sh:select 'SELECT $this { FILTER REGEX("a", "(?!a)") }' ]"#
                .to_owned(),
            "regular expression",
        ),
    ] {
        let message = refusal(":a :p 2 .", &format!(":S sh:targetNode :a ; :max 1 . {shapes} ."));
        assert!(message.contains(expected), "{message}");
    }
    assert_eq!(failing(":a a :C .", ":C a sh:ShapeClass ; sh:nodeKind sh:Literal ."), "a");
}

#[test]
fn what_would_not_be_evaluated_is_an_error_that_names_the_shape() {
    let select = |query: &str| format!("sh:sparql [ sh:select '{query}' ]");
    for (constraints, expected) in [
        ("sh:property [ sh:path :name ; sh:minCout 1 ]", "sh:minCout is not a property"),
        ("sh:property [ sh:path :name ; sh:minCount 'one' ]", "in place of a count"),
        ("sh:property [ sh:path :name ; sh:maxCount 1, 2 ]", "has several values"),
        ("sh:property [ sh:minCount 1 ]", "a shape that has an sh:path"),
        ("sh:path _:p . _:p sh:inversePath _:p", "the nesting of a path"),
        ("sh:path 'name'", "in place of a path"),
        ("sh:pattern '('", "cannot be used"),
        (r"sh:pattern '(a)\\1'", "backreferences are not supported"),
        ("sh:node :Missing", "in place of a node that the file describes"),
        ("sh:in :NoList", "in place of a list"),
        ("sh:js [ ]", "sh:js is not a property"),
        ("sh:rule [ a sh:JSRule ]", "neither sh:construct nor sh:subject"),
        ("sh:target [ a :Unknown ]", "sh:target is only supported with sh:select"),
        ("sh:target [ sh:select 'SELECT ?x { ?x ?p ?o }' ]", "does not select ?this"),
        ("sh:expression [ sh:count sh:this ]", "with sh:count is not supported"),
        (":p 1 . :K a sh:ConstraintComponent ; sh:parameter [ sh:path :p ]", "no validator"),
        (&select("SELECT"), "sh:select has a fault"),
        (&select("ASK {}"), "is no SELECT"),
        (&select("SELECT $this { FILTER <urn:x:f>($this) }"), "<urn:x:f> is not supported"),
        (&select("SELECT $this { $this a ifc:IfcWall }"), "there is no model"),
        (&select("SELECT $this { $this $PATH ?o }"), "has no sh:path"),
        (&select("SELECT $this { SERVICE SILENT <urn:x:s> {} }"), "SERVICE"),
        (&select("SELECT $this { FILTER EXISTS { ?s ?p ?o MINUS { ?s ?p 1 } } }"), "MINUS"),
        (&select("SELECT $this { VALUES ?n { 1 } }"), "VALUES"),
        (&select("SELECT $this { BIND (1 AS $this) }"), "is pre-bound"),
        (&select("SELECT $this { { SELECT ?s { ?s ?p ?o } } }"), "does not select $this"),
    ] {
        // No node is a focus node, so the fault must be found without one.
        let error = refusal("", &format!(":S sh:targetClass :C ; {constraints} ."));
        assert!(error.contains(expected) && error.contains("<urn:x:S>"), "{constraints}: {error}");
    }
    let failure = format!(":S sh:targetNode :a ; {} .", select("SELECT (true AS ?failure) {}"));
    assert!(refusal("", &failure).contains("reports a failure for <urn:x:a>"));
    assert!(refusal("", ":S sh:tagetClass :C ; sh:class :D .").contains("sh:tagetClass"));
    assert!(refusal("", ":o sh:entailment :Own . :S sh:in () .").contains("entailment"));
    assert_eq!(refusal("", ":a :b :c ."), "the file has no SHACL shape");
}

#[test]
fn triples_outside_the_shapes_in_use_are_harmless() {
    let shapes =
        ":S sh:targetNode :a ; sh:in () . [] sh:conforms false ; sh:result [ sh:value 1 ] .
        :Unused a sh:NodeShape ; sh:js [] . _:p sh:inversePath _:p .";
    assert_eq!(failing("", shapes), "a");
}

#[test]
fn shapes_that_check_less_than_they_seem_to_are_warned_about() {
    assert_eq!(
        warnings("", ":S sh:targetClass :Door ; sh:minCount 1 ."),
        ["the shape <urn:x:S> has no sh:path, so sh:minCount is about the focus node itself",]
    );
    let optional = ":S sh:targetNode :a ; :p 1 . :K a sh:ConstraintComponent ;
        sh:parameter [ sh:path :p ], [ sh:path :q ; sh:optional true ] ;
        sh:validator [ sh:ask 'ASK { FILTER ($value != COALESCE($q, $p)) }' ] .";
    assert_eq!(warnings("", optional), [""; 0]);
}
