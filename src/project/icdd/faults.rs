//! Holds statements against the standard's table: a closed world, with unique names.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use regex::Regex;

use super::finding::ContainerFault;
use super::statements::{Node, Statements};
use super::vocabulary::*;

pub enum Fault {
    /// A class that is not the standard's, on an individual of the standard or in its namespace.
    Class(Node),
    UnknownProperty(String),
    Domain(&'static Property),
    Value(&'static Property, Node),
    /// Several values, where any subject has one at most.
    Repeated(&'static Property),
    /// The class's demand on a property, and the number of values.
    Count(&'static Class, (&'static str, usize, usize), usize),
    /// None or several of the class's kinds.
    Kind(&'static Class),
}

impl Fault {
    /// The kind of finding, its message, and the value at fault.
    pub fn describe(&self) -> (ContainerFault, String, Option<&Node>) {
        let any =
            |classes: &[&str]| classes.iter().map(|c| short(c)).collect::<Vec<_>>().join(" or ");
        let (kind, message) = match self {
            Self::Class(class) => (
                ContainerFault::Term,
                format!("{} is not one of the standard's classes", short(class.as_str())),
            ),
            Self::UnknownProperty(iri) => {
                (ContainerFault::Term, format!("the standard has no property {}", short(iri)))
            }
            Self::Domain(property) => (
                ContainerFault::Term,
                format!("{} is only for a {}", short(property.iri), any(property.domain)),
            ),
            Self::Value(property, value) => {
                let wanted = match property.range {
                    Range::Literal(datatype) => format!("a valid {}", short(datatype)),
                    Range::One(class) | Range::Many(class) => {
                        format!("a declared {}", short(class))
                    }
                    Range::Version => "the same kind of thing".to_owned(),
                };
                let message = format!("{} must be {wanted}", short(property.iri));
                return (ContainerFault::Value, message, Some(value));
            }
            Self::Repeated(property) => {
                (ContainerFault::Cardinality, format!("{} has several values", short(property.iri)))
            }
            Self::Count(class, (property, least, most), found) => {
                let wanted = match (least, most) {
                    _ if least == most => format!("exactly {least}"),
                    _ if found < least => format!("at least {least}"),
                    _ => format!("at most {most}"),
                };
                let (class, property) = (short(class.iri), short(property));
                let message = format!("a {class} needs {wanted} {property}, and has {found}");
                (ContainerFault::Cardinality, message)
            }
            Self::Kind(class) => (
                ContainerFault::Term,
                format!("a {} must be exactly one of {}", short(class.iri), any(class.kinds)),
            ),
        };
        (kind, message, None)
    }
}

/// The faults of one subject. Inverse properties must have been turned.
pub fn faults_of(statements: &Statements, subject: &Node) -> Vec<Fault> {
    let classes = classes_of(statements, subject);
    let has = |iri: &str| classes.iter().any(|class| class.iri == iri);
    let mut faults = Vec::new();
    let properties = || statements.about(subject).into_iter().flatten();
    let is_individual = !classes.is_empty()
        || properties().any(|(iri, _)| find_property(iri).is_some_and(|p| !p.domain.is_empty()));
    for class in statements.values(subject, TYPE) {
        let iri = class.as_str();
        let is_known = find_class(iri).is_some() || iri.starts_with(term!(owl ""));
        if !is_known && (is_individual || is_standard(iri)) {
            faults.push(Fault::Class(class.clone()));
        }
    }
    for (iri, values) in properties().filter(|(iri, _)| is_standard(iri)) {
        let Some(property) = find_property(iri) else {
            faults.push(Fault::UnknownProperty(iri.clone()));
            continue;
        };
        if !property.domain.is_empty() && !property.domain.iter().any(|class| has(class)) {
            faults.push(Fault::Domain(property));
        }
        let fits = |value: &Node| match property.range {
            Range::Literal(datatype) => is_literal_of(value, datatype),
            Range::One(class) | Range::Many(class) => statements.is_a(value, class),
            Range::Version => [CONTAINER, DOCUMENT, LINKSET]
                .iter()
                .all(|class| !has(class) || statements.is_a(value, class)),
        };
        let misfits = values.iter().filter(|value| !fits(value));
        faults.extend(misfits.map(|value| Fault::Value(property, value.clone())));
        if values.len() > 1 && !matches!(property.range, Range::Many(_)) {
            faults.push(Fault::Repeated(property));
        }
    }
    for class in &classes {
        for &demand @ (property, least, most) in class.counts {
            let found = match property {
                ENDS => ends_of(statements, subject).len(),
                _ => statements.values(subject, property).count(),
            };
            let is_repeatable =
                find_property(property).is_some_and(|p| matches!(p.range, Range::Many(_)));
            if found < least || found > most && is_repeatable {
                faults.push(Fault::Count(class, demand, found));
            }
        }
        // A folder is neither a file nor a URL, though the ontology leaves it no third choice.
        let kinds = class.kinds.iter().filter(|kind| has(kind)).count();
        if !class.kinds.is_empty() && (kinds > 1 || kinds == 0 && !has(FOLDER)) {
            faults.push(Fault::Kind(class));
        }
    }
    faults
}

/// The standard's classes that a subject has, with their superclasses.
pub fn classes_of(statements: &Statements, subject: &Node) -> Vec<&'static Class> {
    let mut open: Vec<_> = statements.values(subject, TYPE).map(Node::as_str).collect();
    let mut classes = Vec::<&Class>::new();
    while let Some(iri) = open.pop() {
        if let Some(class) = find_class(iri).filter(|_| classes.iter().all(|c| c.iri != iri)) {
            classes.push(class);
            open.extend(class.parents);
        }
    }
    classes
}

/// The link elements of a link, whatever their direction.
pub fn ends_of<'a>(statements: &'a Statements, link: &Node) -> BTreeSet<&'a Node> {
    [ENDS, FROM, TO].into_iter().flat_map(|property| statements.values(link, property)).collect()
}

pub fn is_literal_of(value: &Node, datatype: &str) -> bool {
    #[expect(clippy::expect_used, reason = "the pattern is a constant, and the tests use it")]
    static TIME: LazyLock<Regex> = LazyLock::new(|| {
        let time = r"(([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9](\.[0-9]+)?|24:00:00)";
        Regex::new(&format!("^[0-9-]{{10}}T{time}(Z|[+-](0[0-9]|1[0-4]):[0-5][0-9])?$"))
            .expect("a valid pattern")
    });
    let Node::Literal(text, own) = value else { return false };
    own == datatype
        && match local_name(datatype) {
            "boolean" => matches!(text.as_str(), "true" | "false" | "1" | "0"),
            "dateTime" => TIME.is_match(text) && text[..10].parse::<jiff::civil::Date>().is_ok(),
            _ => true,
        }
}
