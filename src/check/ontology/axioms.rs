//! Checks the form of axioms: the kinds of their properties, their lists, restrictions and literals.

use std::collections::{BTreeMap, BTreeSet};

use super::built_in::is_datatype;
use super::catalogue::{
    MALFORMED_LIST, MALFORMED_LITERAL, MALFORMED_RESTRICTION, OBJECT_ONLY_CHARACTERISTIC,
    PROPERTY_KIND_CLASH, VALUE_KIND_CLASH,
};
use super::report::Report;
use super::source::{Ontology, declared, ids, rows_with};
use crate::graph::inference::is_malformed;
use crate::model::syntax::rdf::TermId;

/// Only an object property can be of these classes.
const OBJECT_PROPERTY_KINDS: &str =
    "owl:ObjectProperty owl:TransitiveProperty owl:SymmetricProperty owl:ReflexiveProperty";
/// OWL DL keeps these for object properties too, but they have a sound meaning for literals.
const OBJECT_ONLY_CHARACTERISTICS: &str =
    "owl:AsymmetricProperty owl:IrreflexiveProperty owl:InverseFunctionalProperty";
const TO_LIST: &str = "owl:unionOf owl:intersectionOf owl:disjointUnionOf owl:oneOf owl:members \
    owl:distinctMembers owl:propertyChainAxiom owl:hasKey owl:withRestrictions owl:onProperties";
const CONSTRAINTS: &str = "owl:someValuesFrom owl:allValuesFrom owl:hasValue owl:hasSelf \
    owl:cardinality owl:minCardinality owl:maxCardinality owl:qualifiedCardinality \
    owl:minQualifiedCardinality owl:maxQualifiedCardinality";

pub fn check(ontology: &Ontology, report: &mut Report) {
    let kinds = Kinds {
        object: declared(&ontology.all, OBJECT_PROPERTY_KINDS),
        datatype: declared(&ontology.all, "owl:DatatypeProperty"),
    };
    check_declared_kinds(ontology, report);
    check_characteristics(ontology, &kinds, report);
    check_property_axioms(ontology, &kinds, report);
    check_values(ontology, &kinds, report);
    check_lists(ontology, report);
    check_restrictions(ontology, report);
    check_cardinalities(ontology, report);
    check_class_positions(ontology, &kinds, report);
}

struct Kinds {
    object: BTreeSet<TermId>,
    datatype: BTreeSet<TermId>,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Object,
    Datatype,
}

impl Kinds {
    /// `None` for a property of neither kind, or of both.
    fn of(&self, property: TermId) -> Option<Kind> {
        match (self.object.contains(&property), self.datatype.contains(&property)) {
            (true, false) => Some(Kind::Object),
            (false, true) => Some(Kind::Datatype),
            _ => None,
        }
    }
}

impl Kind {
    fn name(self) -> &'static str {
        match self {
            Self::Object => "an object property",
            Self::Datatype => "a datatype property",
        }
    }
}

fn check_declared_kinds(ontology: &Ontology, report: &mut Report) {
    let is_a = ids(&ontology.all, "rdf:type");
    let groups = [OBJECT_PROPERTY_KINDS, "owl:DatatypeProperty", "owl:AnnotationProperty"];
    let in_file: BTreeSet<_> =
        groups.iter().flat_map(|kinds| declared(ontology.own, kinds)).collect();
    let groups = groups.map(|kinds| ids(&ontology.all, kinds));
    for property in in_file {
        let types = ontology.values(property, &is_a);
        let one_of_each =
            groups.iter().filter_map(|group| group.iter().find(|kind| types.contains(kind)));
        let kinds: Vec<_> = one_of_each.map(|kind| ontology.show(*kind)).collect();
        if kinds.len() > 1 {
            let message =
                format!("{} is declared as {}", ontology.show(property), kinds.join(" and as "));
            report.add(PROPERTY_KIND_CLASH, property, message);
        }
    }
}

fn check_characteristics(ontology: &Ontology, kinds: &Kinds, report: &mut Report) {
    let characteristics = ids(ontology.own, OBJECT_ONLY_CHARACTERISTICS);
    for [property, _, class] in rows_with(ontology.own, "rdf:type") {
        if characteristics.contains(&class) && kinds.of(property) == Some(Kind::Datatype) {
            let (name, class) = (ontology.show(property), ontology.show(class));
            let message =
                format!("{name} is a datatype property, and OWL DL allows no such {class}");
            report.add(OBJECT_ONLY_CHARACTERISTIC, property, message);
        }
    }
}

fn check_property_axioms(ontology: &Ontology, kinds: &Kinds, report: &mut Report) {
    let mut clash = |property, kind: Kind, fault: String| {
        let message = format!("{} is {}, but {fault}", ontology.show(property), kind.name());
        report.add(PROPERTY_KIND_CLASH, property, message);
    };
    let datatypes = declared(&ontology.all, "rdfs:Datatype");
    let mut classes = declared(&ontology.all, "owl:Class");
    classes.extend(ids(&ontology.all, "owl:Thing"));
    for [property, _, range] in rows_with(ontology.own, "rdfs:range") {
        let is_datatype =
            datatypes.contains(&range) || ontology.all.iri(range).is_some_and(is_datatype);
        match kinds.of(property) {
            Some(kind @ Kind::Object) if is_datatype => {
                clash(property, kind, format!("its range {} is a datatype", ontology.show(range)));
            }
            Some(kind @ Kind::Datatype) if !is_datatype && classes.contains(&range) => {
                clash(property, kind, format!("its range {} is a class", ontology.show(range)));
            }
            _ => {}
        }
    }
    for [property, relation, other] in
        rows_with(ontology.own, "rdfs:subPropertyOf owl:equivalentProperty")
    {
        if let Some((kind, other_kind)) = kinds.of(property).zip(kinds.of(other))
            && kind != other_kind
        {
            let (relation, other) = (ontology.show(relation), ontology.show(other));
            clash(
                property,
                kind,
                format!("it has {relation} {other}, which is {}", other_kind.name()),
            );
        }
    }
    for [subject, relation, object] in
        rows_with(ontology.own, "owl:inverseOf owl:propertyChainAxiom")
    {
        let members = ontology.own.list(object).unwrap_or_else(|| vec![object]);
        for property in [subject].into_iter().chain(members) {
            if kinds.of(property) == Some(Kind::Datatype) {
                clash(
                    property,
                    Kind::Datatype,
                    format!("{} is used with it", ontology.show(relation)),
                );
            }
        }
    }
}

fn check_values(ontology: &Ontology, kinds: &Kinds, report: &mut Report) {
    for &[subject, property, value] in ontology.own.rows() {
        let literal = ontology.literal(value);
        let statement = || {
            let [subject, property, value] =
                [ontology.owner(subject), property, value].map(|term| ontology.show(term));
            format!("{subject} has {value} for {property}")
        };
        if let Some(kind) = kinds.of(property)
            && literal.is_some() != (kind == Kind::Datatype)
        {
            report.add(
                VALUE_KIND_CLASH,
                subject,
                format!("{}, which is {}", statement(), kind.name()),
            );
        }
        if literal.is_some_and(|literal| is_malformed(literal.as_ref())) {
            let message = format!("{}, and that text does not fit its datatype", statement());
            report.add(MALFORMED_LITERAL, subject, message);
        }
    }
}

fn check_lists(ontology: &Ontology, report: &mut Report) {
    for [subject, predicate, list] in rows_with(ontology.own, TO_LIST) {
        if ontology.all.list(list).is_none() {
            let (owner, predicate) =
                (ontology.show(ontology.owner(subject)), ontology.show(predicate));
            let message =
                format!("the {predicate} in {owner} is no list, or one that does not end");
            report.add(MALFORMED_LIST, subject, message);
        }
    }
}

fn check_restrictions(ontology: &Ontology, report: &mut Report) {
    let own = ontology.own;
    // For each restriction: how many properties and how many constraints it has.
    let mut restrictions = BTreeMap::<TermId, (usize, usize)>::new();
    let class = ids(own, "owl:Restriction");
    for row in rows_with(own, "rdf:type").filter(|row| class.contains(&row[2])) {
        restrictions.entry(row[0]).or_default();
    }
    for row in rows_with(own, "owl:onProperty owl:onProperties") {
        restrictions.entry(row[0]).or_default().0 += 1;
    }
    for row in rows_with(own, CONSTRAINTS) {
        restrictions.entry(row[0]).or_default().1 += 1;
    }
    for (restriction, counts) in restrictions {
        let fault = match counts {
            (0, _) => "has no owl:onProperty",
            (2.., _) => "has several properties",
            (_, 0) => "says nothing about the values of its property",
            _ => continue,
        };
        let owner = ontology.show(ontology.owner(restriction));
        report.add(MALFORMED_RESTRICTION, restriction, format!("a restriction in {owner} {fault}"));
    }
}

fn check_cardinalities(ontology: &Ontology, report: &mut Report) {
    const PLAIN: &str = "owl:cardinality owl:minCardinality owl:maxCardinality";
    const QUALIFIED: &str =
        "owl:qualifiedCardinality owl:minQualifiedCardinality owl:maxQualifiedCardinality";
    let own = ontology.own;
    let mut add = |[restriction, predicate, _]: [TermId; 3], fault: &str| {
        let (owner, predicate) =
            (ontology.show(ontology.owner(restriction)), ontology.show(predicate));
        report.add(
            MALFORMED_RESTRICTION,
            restriction,
            format!("the {predicate} in {owner} {fault}"),
        );
    };
    for row in rows_with(own, PLAIN).chain(rows_with(own, QUALIFIED)) {
        if ontology.literal(row[2]).is_none_or(|count| count.value().trim().parse::<u64>().is_err())
        {
            add(row, "is no count");
        }
    }
    let qualified: BTreeSet<_> =
        rows_with(own, "owl:onClass owl:onDataRange").map(|row| row[0]).collect();
    for row in rows_with(own, QUALIFIED).filter(|row| !qualified.contains(&row[0])) {
        add(row, "has neither owl:onClass nor owl:onDataRange");
    }
}

/// Finds a literal or a property where an axiom needs a class.
fn check_class_positions(ontology: &Ontology, kinds: &Kinds, report: &mut Report) {
    const TO_CLASS: &str = "rdfs:subClassOf rdfs:domain rdfs:range owl:equivalentClass owl:disjointWith \
        owl:someValuesFrom owl:allValuesFrom owl:onClass";
    let classes = declared(&ontology.all, "owl:Class rdfs:Class");
    for [subject, predicate, object] in rows_with(ontology.own, TO_CLASS) {
        let (check, kind) = match kinds.of(object) {
            _ if ontology.literal(object).is_some() => (VALUE_KIND_CLASH, "a literal"),
            Some(kind) if !classes.contains(&object) => (PROPERTY_KIND_CLASH, kind.name()),
            _ => continue,
        };
        let [owner, predicate, object] =
            [ontology.owner(subject), predicate, object].map(|term| ontology.show(term));
        report.add(
            check,
            subject,
            format!("{owner} has {predicate} {object}, which is {kind} and no class"),
        );
    }
}
