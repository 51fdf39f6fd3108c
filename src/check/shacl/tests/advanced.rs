use super::{failing, refusal};

const DATA: &str = ":a a :C ; :width 2 ; :depth 3 ; :next :b . :b a :C ; :width 5 ; :next :c .";

const FUNCTIONS: &str = "
    :o sh:declare [ sh:prefix '' ; sh:namespace 'urn:x:' ] .
    :minus a sh:SPARQLFunction ; sh:select 'SELECT ($z - COALESCE($y, 1) AS ?r) {}' ;
        sh:parameter [ sh:path :z ; sh:order 1 ], [ sh:path :y ; sh:order 2 ; sh:optional true ] .
    :isWide a sh:SPARQLFunction ; sh:parameter [ sh:path :it ] ;
        sh:ask 'ASK { $it :width ?w FILTER (?w > 3) }' .
    :factorial a sh:SPARQLFunction ; sh:parameter [ sh:path :n ] ;
        sh:select 'SELECT (IF($n = 0, 1, $n * :factorial(:minus($n))) AS ?r) {}' .";

/// The subjects and the values that rules give the property `:out`.
fn inferred(rules: &str) -> String {
    let shapes =
        format!("{FUNCTIONS} {rules} . :Out sh:targetSubjectsOf :out ; sh:path :out ; sh:in () .");
    let pairs = super::messages(DATA, &shapes).into_iter().map(|message| {
        let words: Vec<_> = message.split([' ', '^']).collect();
        format!("{}={}", words[0], words[2]).replace("urn:x:", "").replace(['<', '>', '"', ':'], "")
    });
    pairs.collect::<Vec<_>>().join(" ")
}

#[test]
fn triple_rules_evaluate_node_expressions_under_their_conditions() {
    let width = "[ sh:path :width ]";
    for (object, expected) in [
        ("1 ; sh:condition [ sh:path :depth ; sh:minCount 1 ]", "a=1"),
        ("1 ; sh:deactivated true", ""),
        ("[ sh:path :width ; sh:nodes [ sh:path :next ] ]", "a=5"),
        (&format!("[ sh:union ({width} [ sh:path :depth ]) ]"), "a=2 a=3 b=5"),
        (&format!("[ sh:intersection ({width} 5) ]"), "b=5"),
        (&format!("[ sh:filterShape [ sh:maxInclusive 3 ] ; sh:nodes {width} ]"), "a=2"),
        (&format!("[ :minus ({width} [ sh:path :depth ]) ]"), "a=-1 b=4"),
        ("[ :factorial ([ sh:path :depth ]) ]", "a=6"),
    ] {
        let rule = format!("[ sh:subject sh:this ; sh:predicate :out ; sh:object {object} ]");
        assert_eq!(
            inferred(&format!(":S sh:targetClass :C ; sh:rule {rule}")),
            expected,
            "{object}"
        );
    }
}

#[test]
fn rules_of_one_order_run_to_their_end_and_see_nothing_of_later_ones() {
    let rules = |order| {
        format!(
            ":S sh:targetClass :C ; sh:rule
            [ sh:construct 'CONSTRUCT {{ $this :far ?n }} {{ $this :next|(:next/:far) ?n }}' ],
            [ sh:construct 'CONSTRUCT {{ $this :out ?n }} {{ $this :far ?n }}' ; sh:order {order} ]"
        )
    };
    assert_eq!(inferred(&rules(0)), "a=b a=c b=c");
    assert_eq!(inferred(&rules(1)), "a=b a=c b=c");
    assert_eq!(inferred(&rules(-1)), "");
}

#[test]
fn a_rule_makes_its_blank_nodes_once_and_one_without_an_end_is_an_error() {
    let rule =
        |query| format!("{FUNCTIONS} :S sh:targetNode :a ; sh:rule [ sh:construct '{query}' ]");
    let once = "sh:path :part ; sh:minCount 1 ; sh:maxCount 1 .";
    assert_eq!(failing(DATA, &format!("{} ; {once}", rule("CONSTRUCT { $this :part [] } {}"))), "");
    let part = format!(
        "{} . :T sh:targetObjectsOf :part ; sh:in () .",
        rule("CONSTRUCT { $this :part [] } {}")
    );
    assert_eq!(failing(DATA, &part), failing(DATA, &part), "a label is the same on every run");
    let counting = rule("CONSTRUCT { $this :n ?m } { { SELECT (COUNT(*) AS ?m) { ?s :n ?n } } }");
    let error = refusal(DATA, &format!("{counting} ."));
    assert!(error.contains("<urn:x:S>") && error.contains("rounds of its rules"), "{error}");
}

#[test]
fn queries_select_targets_and_call_functions() {
    for (shape, expected) in [
        ("sh:target [ sh:select 'SELECT ?this { ?this :next [] FILTER :isWide(?this) }' ] ; sh:in ()", "b"),
        (
            "sh:target [ a :Having ; :property :depth ] ; sh:in () .
            :Having sh:parameter [ sh:path :property ] ; sh:select 'SELECT ?this { ?this $property [] }'",
            "a",
        ),
        (
            "sh:targetClass :C ;
            sh:sparql [ sh:select 'SELECT $this { $this :width ?w FILTER (:factorial(?w) = 120) }' ]",
            "b",
        ),
        ("sh:targetClass :C ; sh:expression [ :isWide (sh:this) ]", "a"),
    ] {
        assert_eq!(failing(DATA, &format!("{FUNCTIONS} :S {shape} .")), expected, "{shape}");
    }
    for (call, expected) in
        [(":factorial (-1)", "nesting of calls"), (":isWide (1 2)", "take 2 arguments")]
    {
        let error =
            refusal(DATA, &format!("{FUNCTIONS} :S sh:targetNode :a ; sh:expression [ {call} ] ."));
        assert!(error.contains(expected), "{error}");
    }
}
