use super::{failing, refusal};

const NAMED: &str = "sh:property [ sh:path :name ; sh:minCount 1 ]";

#[test]
fn a_fault_at_the_end_of_a_long_chain_reaches_its_start() {
    let chain: String = (0..100_000).map(|n| format!(":n{n} :next :n{} . ", n + 1)).collect();
    let shapes = ":S sh:targetNode :n0, :other ; sh:not [ sh:hasValue :n100000 ] ;
        sh:property [ sh:path :next ; sh:node :S ] .
        :T sh:targetNode :n0 ; sh:path :next ; sh:property :T ; sh:minCount 1 .";
    assert_eq!(failing(&chain, shapes), "n0 n100000");
}

#[test]
fn a_cycle_conforms_unless_a_node_that_it_reaches_does_not() {
    let shapes = format!(
        ":S sh:targetSubjectsOf :next ; {NAMED} ; sh:property [ sh:path :next ; sh:node :S ] ."
    );
    let cycle = ":a :name 1 ; :next :b . :b :name 1 ; :next :a, :b .";
    assert_eq!(failing(cycle, &shapes), "");
    assert_eq!(failing(&format!("{cycle} :a :next :nameless ."), &shapes), "a a b b");
}

#[test]
fn negation_is_decided_wherever_the_data_decides_it() {
    let even = ":Even sh:targetSubjectsOf :next ; sh:property [ sh:path :next ; sh:not :Even ] .";
    assert_eq!(failing(":a :next :b . :b :next :c . :c :next :d .", even), "a c");
    assert_eq!(failing(":a :next :b, :end . :b :next :a .", even), "a a");
    let error = refusal(":a :next :b . :b :next :a .", even);
    assert!(error.contains("<urn:x:Even>") && error.contains("negation in a cycle"), "{error}");

    let above_a_cycle = ":S sh:targetNode :a ; sh:node [ sh:not :Loop ] .
        :Loop sh:property [ sh:path :next ; sh:minCount 1 ; sh:node :Loop ] .";
    assert_eq!(failing(":a :next :a .", above_a_cycle), "a");
    assert_eq!(failing(":a :next :b .", above_a_cycle), "");
}

#[test]
fn shapes_may_nest_deeply_and_share_their_parts() {
    for depth in [30, 5_000] {
        let level = |n| format!(":s{} sh:and (:s{n} :s{n}) . ", n + 1);
        let levels: String = (0..depth).map(level).collect();
        let shapes = format!(":s0 {NAMED} . {levels} :s{depth} sh:targetNode :a, :b .");
        assert_eq!(failing(":a :name 1 .", &shapes), "b");
    }
}
