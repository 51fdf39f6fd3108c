use std::collections::BTreeSet;

use super::{Inference, Loading, advice, holds, inferred, rows, with_prefixes};
use crate::testing::document;
use crate::{Dataset, ErrorKind, Format, Warnings, Writer};

/// Stated triples, what follows, and what does not.
const CASES: &[[&str; 3]] = &[
    [":p rdfs:domain :A ; rdfs:range :B . :x :p :y .", ":x a :A . :y a :B", ":x a :B"],
    [
        ":p rdfs:subPropertyOf :q . :q owl:equivalentProperty :r . :x :p :y . :u :r :v .",
        ":x :r :y . :u :q :v",
        ":u :p :v",
    ],
    [
        ":A rdfs:subClassOf :B . :B owl:equivalentClass :C . :x a :A . :y a :C .",
        ":x a :C . :y a :B . :A rdfs:subClassOf :C",
        ":y a :A",
    ],
    [
        ":x owl:sameAs :y . :z owl:sameAs :y . :x :p :o . :s :p :z . :p owl:sameAs :q .",
        ":z :q :o . :s :q :x . :x owl:sameAs :z",
        ":s :p :o",
    ],
    [
        ":p a owl:FunctionalProperty . :x :p :a, :b . :y :p :c .",
        ":a owl:sameAs :b",
        ":a owl:sameAs :c",
    ],
    [
        ":p a owl:InverseFunctionalProperty . :x :p 1 . :y :p '01'^^xsd:int . :z :p 2 .",
        ":x owl:sameAs :y",
        ":x owl:sameAs :z",
    ],
    [":p a owl:SymmetricProperty . :x :p :y .", ":y :p :x", ":x :p :x"],
    [
        ":p a owl:TransitiveProperty . :c :p :d . :a :p :b . :b :p :c .",
        ":a :p :d . :b :p :d",
        ":d :p :a",
    ],
    [":p owl:inverseOf :q . :x :p :y . :u :q :v .", ":y :q :x . :v :p :u", ":x :q :y"],
    [
        ":r owl:propertyChainAxiom (:p [ owl:inverseOf :q ] :p) . :a :p :b . :c :q :b ; :p :d .",
        ":a :r :d",
        ":a :r :c",
    ],
    [
        ":A owl:hasKey (:p :q) . :x a :A ; :p 1 ; :q 'a' . :y a :A ; :p 1.0 ; :q 'a' . :z :p 1 ; :q 'a' .",
        ":x owl:sameAs :y",
        ":x owl:sameAs :z",
    ],
    [
        ":C owl:intersectionOf (:A :B) . :x a :A, :B . :y a :C . :z a :A .",
        ":x a :C . :y a :A, :B",
        ":z a :C",
    ],
    [":C owl:unionOf (:A :B) . :x a :B .", ":x a :C", ":x a :A"],
    [":C owl:oneOf (:x :y) .", ":x a :C . :y a :C", ":x owl:sameAs :y"],
    [
        ":R owl:someValuesFrom :A ; owl:onProperty :p . :x :p [ a :A ] . :y :p :z .",
        ":x a :R",
        ":y a :R",
    ],
    [":R owl:someValuesFrom owl:Thing ; owl:onProperty :p . :x :p :y .", ":x a :R", ":y a :R"],
    [
        ":R owl:someValuesFrom xsd:byte ; owl:onProperty :p . :x :p 100 . :y :p 200 .",
        ":x a :R",
        ":y a :R",
    ],
    [
        ":R owl:allValuesFrom :A ; owl:onProperty :p . :x a :R ; :p :y . :u :p :v .",
        ":y a :A",
        ":v a :A",
    ],
    [
        ":R owl:hasValue 1 ; owl:onProperty :p . :x a :R . :y :p '+1'^^xsd:int . :z :p 1e0 .",
        ":x :p 1 . :y a :R",
        ":z a :R",
    ],
    [
        ":R owl:maxCardinality '1'^^xsd:nonNegativeInteger ; owl:onProperty :p . :x a :R ; :p :a, :b . :y :p :c, :d .",
        ":a owl:sameAs :b",
        ":c owl:sameAs :d",
    ],
    [
        ":R owl:maxQualifiedCardinality 1 ; owl:onProperty :p ; owl:onClass :A . :x a :R ; :p :a, :b, :c . :a a :A . :b a :A .",
        ":a owl:sameAs :b",
        ":a owl:sameAs :c",
    ],
    [
        ":R owl:maxQualifiedCardinality 1 ; owl:onProperty :p ; owl:onClass owl:Thing . :x a :R ; :p :a, :b .",
        ":a owl:sameAs :b",
        ":a owl:sameAs :x",
    ],
    [
        ":A a owl:Class . :x a :A .",
        ":x a owl:Thing . owl:Nothing rdfs:subClassOf :A",
        ":x a owl:Nothing",
    ],
    [
        ":p rdfs:subPropertyOf :q . :q rdfs:domain :A ; rdfs:range :A . :A rdfs:subClassOf :B .",
        ":p rdfs:domain :B ; rdfs:range :B",
        ":q rdfs:subPropertyOf :p",
    ],
    [
        ":p rdfs:subPropertyOf :q . :R owl:allValuesFrom :A ; owl:onProperty :p . :S owl:allValuesFrom :A ; owl:onProperty :q .",
        ":S rdfs:subClassOf :R",
        ":R rdfs:subClassOf :S",
    ],
    [
        ":A rdfs:subClassOf :B . :R owl:someValuesFrom :A ; owl:onProperty :p . :S owl:someValuesFrom :B ; owl:onProperty :p .",
        ":R rdfs:subClassOf :S",
        ":S rdfs:subClassOf :R",
    ],
    [
        ":r owl:propertyChainAxiom (rdf:type :code) . :x a :A . :A rdfs:subClassOf :B . :B :code :c .",
        ":x :r :c",
        ":A :r :c",
    ],
    [
        ":Link rdfs:subClassOf owl:SymmetricProperty . :p a :Link . :x :p :y .",
        ":y :p :x",
        ":x :p :x",
    ],
];

/// A store is read on request, as a model is, and a mounted graph is read whole.
#[test]
fn each_rule_concludes_what_it_should_and_no_more() {
    for [stated, follows, does_not_follow] in CASES {
        for loading in [Loading::Mount, Loading::Load] {
            let (dataset, warnings) =
                inferred(Inference::OwlRl, loading, &[&with_prefixes(stated)]);
            assert!(holds(&dataset, follows), "{loading:?}: {stated}");
            assert!(!holds(&dataset, does_not_follow), "{loading:?}: {stated}");
            assert_eq!(warnings, [""; 0], "{stated}");
        }
    }
}

#[test]
fn each_contradiction_is_warned_of_by_its_rule() {
    for (rule, stated) in [
        ("eq-diff1", ":x owl:sameAs :y ; owl:differentFrom :y ."),
        ("eq-diff2", "[] a owl:AllDifferent ; owl:members (:x :y :z) . :x owl:sameAs :z ."),
        ("eq-diff3", "[] a owl:AllDifferent ; owl:distinctMembers (:x :y :x) ."),
        ("prp-irp", ":p a owl:IrreflexiveProperty . :x :p :x ."),
        ("prp-asyp", ":p a owl:AsymmetricProperty . :x :p :y . :y :p :x ."),
        ("prp-pdw", ":p owl:propertyDisjointWith :q . :x :p :y ; :q :y ."),
        ("prp-adp", "[] a owl:AllDisjointProperties ; owl:members (:p :q :r) . :x :p :y ; :r :y ."),
        (
            "prp-npa1",
            "[] owl:sourceIndividual :x ; owl:assertionProperty :p ; owl:targetIndividual :y . :x :p :y .",
        ),
        (
            "prp-npa2",
            "[] owl:sourceIndividual :x ; owl:assertionProperty :p ; owl:targetValue 1 . :x :p 1.0 .",
        ),
        ("cls-nothing2", ":A rdfs:subClassOf owl:Nothing . :x a :A ."),
        ("cls-com", ":A owl:complementOf :B . :x a :A, :B ."),
        ("cls-maxc1", ":R owl:maxCardinality 0 ; owl:onProperty :p . :x a :R ; :p :y ."),
        (
            "cls-maxqc1",
            ":R owl:maxQualifiedCardinality 0 ; owl:onProperty :p ; owl:onClass :A . :x a :R ; :p [ a :A ] .",
        ),
        (
            "cls-maxqc2",
            ":R owl:maxQualifiedCardinality 0 ; owl:onProperty :p ; owl:onClass owl:Thing . :x a :R ; :p :y .",
        ),
        ("cax-dw", ":A owl:disjointWith :B . :x a :A, :B ."),
        ("cax-adc", "[] a owl:AllDisjointClasses ; owl:members (:A :B :C) . :x a :A, :C ."),
        ("dt-diff", ":p a owl:FunctionalProperty . :x :p 1, 2 ."),
        ("dt-not-type", ":p rdfs:range xsd:nonNegativeInteger . :x :p -1 ."),
    ] {
        for loading in [Loading::Mount, Loading::Load] {
            let (_, warnings) = inferred(Inference::OwlRl, loading, &[&with_prefixes(stated)]);
            assert_eq!(warnings.len(), 1, "{stated}: {warnings:?}");
            assert!(warnings[0].contains(rule), "{warnings:?}");
        }
        assert!(inferred(Inference::Rdfs, Loading::Mount, &[&with_prefixes(stated)]).1.is_empty());
    }
}

#[test]
fn a_contradiction_shows_only_its_causes() {
    let stated = "[] a owl:AllDisjointClasses ; owl:members (:A :B :C :D) . :p rdfs:range :C ; rdfs:domain :E .
        :x a :A, :E . :y :p :x, :z .";
    let (_, warnings) = inferred(Inference::OwlRl, Loading::Mount, &[&with_prefixes(stated)]);
    let (start, causes) = warnings[0].split_once(": ").unwrap();
    assert_eq!(start, "the data is inconsistent, by the rule cax-adc");
    let expected = [
        "[ a owl:AllDisjointClasses ; owl:members ( <urn:x:A> … <urn:x:C> … ) ]",
        "<urn:x:p> rdfs:range <urn:x:C>",
        "<urn:x:x> a <urn:x:A>",
        "<urn:x:y> <urn:x:p> <urn:x:x>",
    ];
    assert_eq!(BTreeSet::from_iter(causes.split(" . ")), expected.into());
}

#[test]
fn literals_keep_their_spelling_and_are_compared_by_value() {
    let stated = ":p a owl:FunctionalProperty ; rdfs:subPropertyOf :q ; rdfs:range xsd:decimal .
        :x :p '007'^^xsd:int . :y :p 7, 7.0 . :t a owl:FunctionalProperty . :x :t 'a'^^:own, 'b'^^:own .
        :y :t '2020-01-01T01:00:00+01:00'^^xsd:dateTime, '2020-01-01T00:00:00Z'^^xsd:dateTime .";
    let (dataset, warnings) = inferred(Inference::OwlRl, Loading::Mount, &[&with_prefixes(stated)]);
    assert_eq!(warnings, [""; 0]);
    assert_eq!(rows(&dataset, "SELECT ?v { :x :q ?v }"), ["007"]);
}

#[test]
fn rdfs_has_no_rules_of_owl() {
    let stated = ":p rdfs:subPropertyOf :q ; owl:inverseOf :r . :q rdfs:range :A . :A a rdfs:Class ; rdfs:subClassOf :B . :x :p :y .";
    let (dataset, _) = inferred(Inference::Rdfs, Loading::Mount, &[&with_prefixes(stated)]);
    assert!(holds(&dataset, ":x :q :y . :y a :B . :A rdfs:subClassOf :A"));
    assert!(!holds(&dataset, ":y :r :x"));
    assert!(advice(&dataset, "ASK { :x a rdfs:Resource }")[0].contains("rdfs:Resource"));
}

#[test]
fn a_bad_list_is_named() {
    let circular = ":r owl:propertyChainAxiom _:l . _:l rdf:first :p ; rdf:rest _:l .";
    for stated in [circular, ":r owl:propertyChainAxiom :p .", ":A owl:hasKey () ."] {
        let (_, warnings) = inferred(Inference::OwlRl, Loading::Mount, &[&with_prefixes(stated)]);
        assert!(warnings[0].contains("its list is broken or empty"), "{warnings:?}");
    }
    let long = with_prefixes(&format!(":r owl:propertyChainAxiom ({}) .", ":p ".repeat(501)));
    let mut dataset = Dataset::new().unwrap();
    dataset.add("a", &document(&long), &mut Warnings::new()).unwrap();
    let error = dataset.infer(Inference::OwlRl, &mut Warnings::new()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Limit);
}

#[test]
fn named_graphs_have_no_inferences_and_say_so() {
    let stated = with_prefixes(":A rdfs:subClassOf :B . :x a :A .");
    let (mut dataset, _) = inferred(Inference::Rdfs, Loading::Mount, &[&stated]);
    assert!(advice(&dataset, "ASK { :x a :B }").is_empty());
    for (text, word) in [
        ("SELECT ?x { GRAPH ?g { ?x a :B } }", "GRAPH"),
        ("SELECT ?x FROM <urn:purlin:a> { ?x a :B }", "FROM"),
    ] {
        assert!(rows(&dataset, text).is_empty());
        assert!(advice(&dataset, text)[0].contains(word));
    }
    dataset.add("b", &document(&with_prefixes(":y a :A .")), &mut Warnings::new()).unwrap();
    assert_eq!(rows(&dataset, "SELECT ?x { ?x a :B }"), ["urn:x:x", "urn:x:y"]);
}

#[test]
fn a_writer_adds_each_inference_once() {
    let stated = document(&with_prefixes(":A rdfs:subClassOf :B . :x a :A . :y a :A, :B ."));
    let mut out = Vec::new();
    let writer = Writer::new(Format::NTriples).with_inference(Inference::Rdfs);
    writer.write(&stated, &mut out, &mut Warnings::new()).unwrap();
    let text = String::from_utf8(out).unwrap();
    assert_eq!(text.lines().count(), 5);
    assert!(
        text.ends_with("<urn:x:x> <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <urn:x:B> .\n")
    );
}

/// The two ways share the rules, but not which triples they read, nor how types are inherited.
#[test]
fn reading_on_request_gives_what_reading_all_does() {
    const SHAPES: [&str; 16] = [
        "C rdfs:subClassOf C",
        "C rdfs:subClassOf C",
        "C owl:equivalentClass C",
        "P rdfs:domain C",
        "P rdfs:subPropertyOf P",
        "P owl:inverseOf P",
        "P a owl:TransitiveProperty",
        "P a owl:FunctionalProperty",
        "P owl:propertyChainAxiom ( P P )",
        "C owl:hasKey ( P )",
        "C owl:intersectionOf ( C C )",
        "C owl:someValuesFrom C ; owl:onProperty P",
        "C owl:allValuesFrom C ; owl:onProperty P",
        "C owl:hasValue I ; owl:onProperty P",
        "C owl:unionOf ( C C )",
        "I owl:sameAs I",
    ];
    for seed in 0..30 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut shapes: Vec<_> = (0..8).map(|_| SHAPES[random.usize(..SHAPES.len())]).collect();
        shapes.extend(["I a C", "I P I"].repeat(5));
        let mut stated = String::new();
        for word in shapes.join(" . ").split(' ') {
            stated += &match word {
                "C" | "P" | "I" => format!(":{word}{} ", random.u8(..6)),
                _ => format!("{word} "),
            };
        }
        let stated = with_prefixes(&(stated + "."));
        let [all, on_request] = [Loading::Mount, Loading::Load].map(|loading| {
            let (dataset, _) = inferred(Inference::OwlRl, loading, &[&stated]);
            let every = rows(&dataset, "SELECT * { ?s ?p ?o FILTER(isIRI(?s) && isIRI(?o)) }");
            (
                every,
                rows(&dataset, "SELECT * { ?s a :C0 }"),
                rows(&dataset, "SELECT * { :I0 a ?c }"),
            )
        });
        assert_eq!(all, on_request, "{stated}");
    }
}
