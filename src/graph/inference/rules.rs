//! The rules, under the names that the OWL 2 Profiles and the RDF Semantics give them.
//!
//! A rule is written `NAME AXIOMS | BODY => HEAD`. For each match of its axioms, the reasoner keeps
//! the body with those terms filled in, so a triple is only tried on rules that name its terms. A
//! rule without a `|` concludes its head from its axioms alone.
//!
//! Some rules of OWL 2 RL are not listed, since two others give their conclusions: `cax-eqc1` and
//! `cax-eqc2` (by `scm-eqc1`), `prp-eqp1` and `prp-eqp2` (by `scm-eqp1`), `cls-int2` (by `scm-int`)
//! and `cls-uni` (by `scm-uni`). The reasoner itself applies those on datatypes.

use std::sync::{Arc, LazyLock};

use oxigraph::model::{Literal, NamedNode, Term};

use super::Inference;
use crate::graph::ifcowl::{OWL, RDF, RDFS, XSD};
use crate::model::syntax::rdf::{TermId, Terms};

/// The rules that RDFS and OWL 2 RL share. In RDFS they are numbers 2, 3, 7, 5 and 11.
const SHARED: &str = "
prp-dom   ?p rdfs:domain ?c | ?x ?p ?y => ?x a ?c
prp-rng   ?p rdfs:range ?c | ?x ?p ?y => ?y a ?c
prp-spo1  ?p rdfs:subPropertyOf ?q | ?x ?p ?y => ?x ?q ?y
scm-spo   ?p rdfs:subPropertyOf ?q . ?q rdfs:subPropertyOf ?r => ?p rdfs:subPropertyOf ?r
scm-sco   ?c rdfs:subClassOf ?d . ?d rdfs:subClassOf ?e => ?c rdfs:subClassOf ?e
";

/// Inheritance of types, which is number 9 in RDFS.
const EVERY_TYPE: &str = "cax-sco ?c rdfs:subClassOf ?d | ?x a ?c => ?x a ?d";
/// The same for only those classes whose members another rule asks for.
const WANTED_TYPES: &str = "cax-sco ?d :wanted ?d . ?c rdfs:subClassOf ?d | ?x a ?c => ?x a ?d";

const RDFS_ONLY: &str = "
rdfs6     ?p a rdf:Property => ?p rdfs:subPropertyOf ?p
rdfs10    ?c a rdfs:Class => ?c rdfs:subClassOf ?c
rdfs12    ?p a rdfs:ContainerMembershipProperty => ?p rdfs:subPropertyOf rdfs:member
rdfs13    ?d a rdfs:Datatype => ?d rdfs:subClassOf rdfs:Literal
";

/// `?l :cell ?k` says that `?k` is a cell of the list `?l`, and `?x :in ?k` that `?x` is a member
/// of the class in that cell. A line that starts with a space continues a rule.
const OWL_ONLY: &str = "
eq-sym    ?x owl:sameAs ?y => ?y owl:sameAs ?x
eq-trans  ?x owl:sameAs ?y . ?y owl:sameAs ?z => ?x owl:sameAs ?z
eq-rep-s  ?s owl:sameAs ?t | ?s ?p ?o => ?t ?p ?o
eq-rep-p  ?p owl:sameAs ?q | ?s ?p ?o => ?s ?q ?o
eq-rep-o  ?o owl:sameAs ?t | ?s ?p ?o => ?s ?p ?t
eq-diff1  ?x owl:differentFrom ?x => false
eq-diff2  ?a a owl:AllDifferent . ?a owl:members ?l
          | ?l :cell ?j . ?j rdf:first ?x . ?k rdf:first ?x . ?l :cell ?k . ?j != ?k => false
eq-diff3  ?a a owl:AllDifferent . ?a owl:distinctMembers ?l
          | ?l :cell ?j . ?j rdf:first ?x . ?k rdf:first ?x . ?l :cell ?k . ?j != ?k => false

prp-fp    ?p a owl:FunctionalProperty | ?x ?p ?y . ?x ?p ?z . ?y != ?z => ?y owl:sameAs ?z
prp-ifp   ?p a owl:InverseFunctionalProperty | ?x ?p ?z . ?y ?p ?z . ?x != ?y => ?x owl:sameAs ?y
prp-irp   ?p a owl:IrreflexiveProperty | ?x ?p ?x => false
prp-symp  ?p a owl:SymmetricProperty | ?x ?p ?y => ?y ?p ?x
prp-asyp  ?p a owl:AsymmetricProperty | ?x ?p ?y . ?y ?p ?x => false
prp-trp   ?p a owl:TransitiveProperty | ?x ?p ?y . ?y ?p ?z => ?x ?p ?z
prp-spo2  ?p owl:propertyChainAxiom ?l => chain
prp-pdw   ?p owl:propertyDisjointWith ?q | ?x ?p ?y . ?x ?q ?y => false
prp-adp   ?a a owl:AllDisjointProperties . ?a owl:members ?l . ?l :cell ?j . ?j rdf:first ?p
          . ?l :cell ?k . ?k rdf:first ?q . ?j != ?k | ?x ?p ?y . ?x ?q ?y => false
prp-inv1  ?p owl:inverseOf ?q | ?x ?p ?y => ?y ?q ?x
prp-inv2  ?p owl:inverseOf ?q | ?x ?q ?y => ?y ?p ?x
prp-key   ?c owl:hasKey ?l => key
prp-npa1  ?a owl:sourceIndividual ?x . ?a owl:assertionProperty ?p . ?a owl:targetIndividual ?y
          | ?x ?p ?y => false
prp-npa2  ?a owl:sourceIndividual ?x . ?a owl:assertionProperty ?p . ?a owl:targetValue ?y
          | ?x ?p ?y => false

cls-nothing2 ?x a owl:Nothing => false
cls-int1  ?c owl:intersectionOf ?l => intersection
cls-com   ?c owl:complementOf ?d | ?x a ?c . ?x a ?d => false
cls-svf1  ?r owl:someValuesFrom ?c . ?r owl:onProperty ?p | ?x ?p ?y . ?y a ?c => ?x a ?r
cls-svf2  ?r owl:someValuesFrom owl:Thing . ?r owl:onProperty ?p | ?x ?p ?y => ?x a ?r
cls-avf   ?r owl:allValuesFrom ?c . ?r owl:onProperty ?p | ?x a ?r . ?x ?p ?y => ?y a ?c
cls-hv1   ?r owl:hasValue ?y . ?r owl:onProperty ?p | ?x a ?r => ?x ?p ?y
cls-hv2   ?r owl:hasValue ?y . ?r owl:onProperty ?p | ?x ?p ?y => ?x a ?r
cls-maxc1 ?r owl:maxCardinality 0 . ?r owl:onProperty ?p | ?x a ?r . ?x ?p ?y => false
cls-maxc2 ?r owl:maxCardinality 1 . ?r owl:onProperty ?p
          | ?x a ?r . ?x ?p ?y . ?x ?p ?z . ?y != ?z => ?y owl:sameAs ?z
cls-maxqc1 ?r owl:maxQualifiedCardinality 0 . ?r owl:onProperty ?p . ?r owl:onClass ?c
          | ?x a ?r . ?x ?p ?y . ?y a ?c => false
cls-maxqc2 ?r owl:maxQualifiedCardinality 0 . ?r owl:onProperty ?p . ?r owl:onClass owl:Thing
          | ?x a ?r . ?x ?p ?y => false
cls-maxqc3 ?r owl:maxQualifiedCardinality 1 . ?r owl:onProperty ?p . ?r owl:onClass ?c
          | ?x a ?r . ?x ?p ?y . ?y a ?c . ?x ?p ?z . ?z a ?c . ?y != ?z => ?y owl:sameAs ?z
cls-maxqc4 ?r owl:maxQualifiedCardinality 1 . ?r owl:onProperty ?p . ?r owl:onClass owl:Thing
          | ?x a ?r . ?x ?p ?y . ?x ?p ?z . ?y != ?z => ?y owl:sameAs ?z
cls-oo    ?c owl:oneOf ?l . ?l :cell ?k . ?k rdf:first ?x => ?x a ?c

cax-dw    ?c owl:disjointWith ?d | ?x a ?c . ?x a ?d => false
cax-adc   ?a a owl:AllDisjointClasses . ?a owl:members ?l . ?l :cell ?k . ?k rdf:first ?c
          | ?x a ?c => ?x :in ?k
cax-adc   ?x :in ?j . ?x :in ?k . ?l :cell ?j . ?l :cell ?k . ?j != ?k => false

scm-cls   ?c a owl:Class => ?c rdfs:subClassOf ?c . ?c owl:equivalentClass ?c
          . ?c rdfs:subClassOf owl:Thing . owl:Nothing rdfs:subClassOf ?c
scm-eqc1  ?c owl:equivalentClass ?d => ?c rdfs:subClassOf ?d . ?d rdfs:subClassOf ?c
scm-eqc2  ?c rdfs:subClassOf ?d . ?d rdfs:subClassOf ?c => ?c owl:equivalentClass ?d
scm-op    ?p a owl:ObjectProperty => ?p rdfs:subPropertyOf ?p . ?p owl:equivalentProperty ?p
scm-dp    ?p a owl:DatatypeProperty => ?p rdfs:subPropertyOf ?p . ?p owl:equivalentProperty ?p
scm-eqp1  ?p owl:equivalentProperty ?q => ?p rdfs:subPropertyOf ?q . ?q rdfs:subPropertyOf ?p
scm-eqp2  ?p rdfs:subPropertyOf ?q . ?q rdfs:subPropertyOf ?p => ?p owl:equivalentProperty ?q
scm-dom1  ?p rdfs:domain ?c . ?c rdfs:subClassOf ?d => ?p rdfs:domain ?d
scm-dom2  ?q rdfs:domain ?c . ?p rdfs:subPropertyOf ?q => ?p rdfs:domain ?c
scm-rng1  ?p rdfs:range ?c . ?c rdfs:subClassOf ?d => ?p rdfs:range ?d
scm-rng2  ?q rdfs:range ?c . ?p rdfs:subPropertyOf ?q => ?p rdfs:range ?c
scm-hv    ?r owl:hasValue ?y . ?r owl:onProperty ?p . ?s owl:hasValue ?y . ?s owl:onProperty ?q
          . ?p rdfs:subPropertyOf ?q => ?r rdfs:subClassOf ?s
scm-svf1  ?r owl:someValuesFrom ?c . ?r owl:onProperty ?p . ?s owl:someValuesFrom ?d
          . ?s owl:onProperty ?p . ?c rdfs:subClassOf ?d => ?r rdfs:subClassOf ?s
scm-svf2  ?r owl:someValuesFrom ?c . ?r owl:onProperty ?p . ?s owl:someValuesFrom ?c
          . ?s owl:onProperty ?q . ?p rdfs:subPropertyOf ?q => ?r rdfs:subClassOf ?s
scm-avf1  ?r owl:allValuesFrom ?c . ?r owl:onProperty ?p . ?s owl:allValuesFrom ?d
          . ?s owl:onProperty ?p . ?c rdfs:subClassOf ?d => ?r rdfs:subClassOf ?s
scm-avf2  ?r owl:allValuesFrom ?c . ?r owl:onProperty ?p . ?s owl:allValuesFrom ?c
          . ?s owl:onProperty ?q . ?p rdfs:subPropertyOf ?q => ?s rdfs:subClassOf ?r
scm-int   ?c owl:intersectionOf ?l . ?l :cell ?k . ?k rdf:first ?d => ?c rdfs:subClassOf ?d
scm-uni   ?c owl:unionOf ?l . ?l :cell ?k . ?k rdf:first ?d => ?d rdfs:subClassOf ?c

list      ?c owl:intersectionOf ?l => ?l :cell ?l
list      ?c owl:unionOf ?l => ?l :cell ?l
list      ?c owl:oneOf ?l => ?l :cell ?l
list      ?a owl:members ?l => ?l :cell ?l
list      ?a owl:distinctMembers ?l => ?l :cell ?l
list      ?l :cell ?j . ?j rdf:rest ?k => ?l :cell ?k

cls-thing => owl:Thing a owl:Class
cls-nothing1 => owl:Nothing a owl:Class
";

/// For `prp-ap`.
const ANNOTATION_PROPERTIES: &str = "rdfs:label rdfs:comment rdfs:seeAlso rdfs:isDefinedBy \
    owl:deprecated owl:versionInfo owl:priorVersion owl:backwardCompatibleWith owl:incompatibleWith";

/// For `dt-type1`.
const DATATYPES: &str = "rdf:PlainLiteral rdf:XMLLiteral rdfs:Literal xsd:decimal xsd:integer \
    xsd:nonNegativeInteger xsd:nonPositiveInteger xsd:positiveInteger xsd:negativeInteger xsd:long \
    xsd:int xsd:short xsd:byte xsd:unsignedLong xsd:unsignedInt xsd:unsignedShort xsd:unsignedByte \
    xsd:float xsd:double xsd:string xsd:normalizedString xsd:token xsd:language xsd:Name xsd:NCName \
    xsd:NMTOKEN xsd:boolean xsd:hexBinary xsd:base64Binary xsd:anyURI xsd:dateTime xsd:dateTimeStamp";

/// These rules follow a transitive relation. Whatever would follow from one of their own conclusions
/// as their first triple also follows without it, so they skip those.
const LINEAR: [&str; 11] = [
    "prp-spo1", "scm-spo", "scm-sco", "cax-sco", "eq-trans", "eq-rep-s", "eq-rep-p", "eq-rep-o",
    "prp-trp", "scm-dom1", "scm-rng1",
];

/// The terms that have the ids below.
const FIXED_TERMS: [&str; 10] = [
    ":cell",
    ":in",
    ":wanted",
    "a",
    "rdf:first",
    "rdf:rest",
    "rdfs:subClassOf",
    "owl:sameAs",
    "owl:onProperty",
    "owl:someValuesFrom",
];
pub const WANTED: TermId = 2;
pub const TYPE: TermId = 3;
pub const FIRST: TermId = 4;
pub const REST: TermId = 5;
pub const SUBCLASS_OF: TermId = 6;
pub const SAME_AS: TermId = 7;
pub const ON_PROPERTY: TermId = 8;
pub const SOME_VALUES_FROM: TermId = 9;

/// Whether a predicate only links the steps of rules, and is no part of the result.
pub fn is_auxiliary(predicate: TermId) -> bool {
    predicate <= WANTED
}

#[derive(Clone, Copy, Eq, PartialEq)]
pub enum Slot {
    Term(TermId),
    /// Variables are numbered in the order that the rule names them.
    Variable(usize),
}

pub type Atom = [Slot; 3];

#[derive(Clone, Copy)]
pub enum ListAxiom {
    Chain,
    Key,
    Intersection,
}

pub enum Head {
    Triples(Vec<Atom>),
    Contradiction,
    /// The rule for the list in the second variable is built from its members.
    List(ListAxiom),
}

pub struct Rule {
    pub name: &'static str,
    pub axioms: Vec<Atom>,
    pub body: Vec<Atom>,
    /// Two variables that must have different values.
    pub different: Option<[usize; 2]>,
    pub head: Head,
    pub variable_count: usize,
    /// See [`LINEAR`].
    pub is_linear: bool,
}

/// The parsed rules, with the terms that they name.
pub struct RuleBook {
    pub terms: Terms,
    shared: Vec<Arc<Rule>>,
    rdfs_only: Vec<Arc<Rule>>,
    owl_only: Vec<Arc<Rule>>,
    pub every_type: Arc<Rule>,
    pub wanted_types: Arc<Rule>,
}

pub static RULE_BOOK: LazyLock<RuleBook> = LazyLock::new(|| {
    let mut terms = Terms::default();
    for name in FIXED_TERMS {
        terms.add(term_named(name).as_ref());
    }
    let mut owl_only = parse_rules(OWL_ONLY, &mut terms);
    for (rule, names, class) in [
        ("prp-ap", ANNOTATION_PROPERTIES, "owl:AnnotationProperty"),
        ("dt-type1", DATATYPES, "rdfs:Datatype"),
    ] {
        let words = names.split_whitespace().flat_map(|name| [name, "a", class]);
        owl_only.push(parse_rule([rule, "=>"].into_iter().chain(words), &mut terms));
    }
    RuleBook {
        shared: parse_rules(SHARED, &mut terms),
        rdfs_only: parse_rules(RDFS_ONLY, &mut terms),
        owl_only,
        every_type: parse_rule(EVERY_TYPE.split_whitespace(), &mut terms),
        wanted_types: parse_rule(WANTED_TYPES.split_whitespace(), &mut terms),
        terms,
    }
});

impl RuleBook {
    /// All rules but that for the inheritance of types.
    pub fn rules(&self, inference: Inference) -> impl Iterator<Item = &Arc<Rule>> {
        self.shared.iter().chain(match inference {
            Inference::Rdfs => &self.rdfs_only,
            Inference::OwlRl => &self.owl_only,
        })
    }
}

fn term_named(name: &str) -> Term {
    let (namespace, local) = match name.split_once(':') {
        Some(("rdf", local)) => (RDF, local),
        Some(("rdfs", local)) => (RDFS, local),
        Some(("owl", local)) => (OWL, local),
        Some(("xsd", local)) => (XSD, local),
        Some((_, local)) => ("urn:purlin:inference#", local),
        None if name == "a" => (RDF, "type"),
        None => {
            return Literal::new_typed_literal(name, oxigraph::model::vocab::xsd::INTEGER).into();
        }
    };
    NamedNode::new_unchecked([namespace, local].concat()).into()
}

fn parse_rules(text: &'static str, terms: &mut Terms) -> Vec<Arc<Rule>> {
    let mut rules: Vec<Vec<&str>> = Vec::new();
    for line in text.lines().filter(|line| !line.is_empty()) {
        match rules.last_mut() {
            Some(words) if line.starts_with(' ') => words.extend(line.split_whitespace()),
            _ => rules.push(line.split_whitespace().collect()),
        }
    }
    rules.into_iter().map(|words| parse_rule(words.into_iter(), terms)).collect()
}

fn parse_rule(mut words: impl Iterator<Item = &'static str>, terms: &mut Terms) -> Arc<Rule> {
    let name = words.next().unwrap_or_default();
    // The slots of the axioms, the body and the head.
    let mut parts: [Vec<Slot>; 3] = Default::default();
    let mut part = 0;
    let mut variables = Vec::new();
    let mut number_of = |variable: &'static str| {
        variables.iter().position(|known| *known == variable).unwrap_or_else(|| {
            variables.push(variable);
            variables.len() - 1
        })
    };
    let mut different = None;
    let mut special_head = None;
    while let Some(word) = words.next() {
        match word {
            "." => {}
            "|" => part = 1,
            "=>" => part = 2,
            "false" => special_head = Some(Head::Contradiction),
            "chain" => special_head = Some(Head::List(ListAxiom::Chain)),
            "key" => special_head = Some(Head::List(ListAxiom::Key)),
            "intersection" => special_head = Some(Head::List(ListAxiom::Intersection)),
            "!=" => {
                if let (Some(Slot::Variable(left)), Some(right)) = (parts[part].pop(), words.next())
                {
                    different = Some([left, number_of(right)]);
                }
            }
            _ if word.starts_with('?') => parts[part].push(Slot::Variable(number_of(word))),
            _ => parts[part].push(Slot::Term(terms.add(term_named(word).as_ref()))),
        }
    }
    let [axioms, body, head] = parts.map(|slots| slots.as_chunks::<3>().0.to_vec());
    Arc::new(Rule {
        name,
        axioms,
        body,
        different,
        head: special_head.unwrap_or(Head::Triples(head)),
        variable_count: variables.len(),
        is_linear: LINEAR.contains(&name),
    })
}
