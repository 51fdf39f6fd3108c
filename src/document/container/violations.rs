//! Finds the statements that violate the standard's classes and properties.
//!
//! The ontologies are read as constraints, under the closed-world and unique-name assumptions:
//! what is not stated is false, and two IRIs are two things.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use regex::Regex;

use super::finding::ContainerFault;
use super::statements::{Node, Statements};
use super::vocabulary::*;
use crate::support::text::local_name;

/// One way in which the statements about a subject violate the standard.
pub enum Violation {
    /// The subject has a class that the standard lacks. That is a violation if the subject is an
    /// individual of the standard, or if the class lies in one of the standard's namespaces.
    UnknownClass(Node),
    /// The property lies in one of the standard's namespaces, but is not defined there.
    UnknownProperty(String),
    /// The subject has none of the classes that the property is for.
    OutsideDomain(&'static Property),
    /// The value has the wrong datatype or class.
    InvalidValue(&'static Property, Node),
    /// The property has several values, though it allows only one on any subject.
    Repeated(&'static Property),
    /// The subject has fewer or more values of a property than its class allows.
    WrongCount { class: &'static Class, allowed: Cardinality, found: usize },
    /// The subject has none or several of the subclasses that partition its class.
    NotOneSubclass(&'static Class),
}

impl Violation {
    /// Returns the kind of finding that reports the violation.
    pub fn kind(&self) -> ContainerFault {
        match self {
            Self::UnknownClass(_)
            | Self::UnknownProperty(_)
            | Self::OutsideDomain(_)
            | Self::NotOneSubclass(_) => ContainerFault::Term,
            Self::InvalidValue(..) => ContainerFault::Value,
            Self::Repeated(_) | Self::WrongCount { .. } => ContainerFault::Cardinality,
        }
    }

    /// Returns the finding's message. It names neither subject nor value, so that repeats of one
    /// violation can be grouped.
    pub fn message(&self) -> String {
        let any_of = |classes: &[&str]| {
            classes.iter().map(|class| prefixed_name(class)).collect::<Vec<_>>().join(" or ")
        };
        match self {
            Self::UnknownClass(class) => {
                format!("{} is not one of the standard's classes", prefixed_name(class.as_str()))
            }
            Self::UnknownProperty(iri) => {
                format!("the standard has no property {}", prefixed_name(iri))
            }
            Self::OutsideDomain(property) => {
                format!("{} is only for a {}", prefixed_name(property.iri), any_of(property.domain))
            }
            Self::InvalidValue(property, _) => {
                let expected = match property.range {
                    Range::Literal(datatype) => format!("a valid {}", prefixed_name(datatype)),
                    Range::One(class) | Range::Many(class) => {
                        format!("a declared {}", prefixed_name(class))
                    }
                    Range::Version => "the same kind of thing".to_owned(),
                };
                format!("{} must be {expected}", prefixed_name(property.iri))
            }
            Self::Repeated(property) => {
                format!("{} has several values", prefixed_name(property.iri))
            }
            Self::WrongCount { class, allowed, found } => {
                let expected = if allowed.min == allowed.max {
                    format!("exactly {}", allowed.min)
                } else if *found < allowed.min {
                    format!("at least {}", allowed.min)
                } else {
                    format!("at most {}", allowed.max)
                };
                let class = prefixed_name(class.iri);
                let property = prefixed_name(allowed.property);
                format!("a {class} needs {expected} {property}, and has {found}")
            }
            Self::NotOneSubclass(class) => {
                let subclasses = any_of(class.partition);
                format!("a {} must be exactly one of {subclasses}", prefixed_name(class.iri))
            }
        }
    }
}

/// Returns the violations of one subject: those of its classes, of its properties, and then of its
/// cardinalities. [`Statements::normalize_inverses`] must have been applied.
pub fn violations_of(statements: &Statements, subject: &Node) -> Vec<Violation> {
    let classes = classes_of(statements, subject);
    let has_class = |iri: &str| classes.iter().any(|class| class.iri == iri);
    let mut violations = Vec::new();
    let properties = || statements.about(subject).into_iter().flatten();
    // An individual of the standard has one of its classes, or a property that implies one.
    let is_individual = !classes.is_empty()
        || properties().any(|(iri, _)| find_property(iri).is_some_and(|p| !p.domain.is_empty()));
    for class in statements.values(subject, TYPE) {
        let iri = class.as_str();
        let is_known = find_class(iri).is_some() || iri.starts_with(term!(owl ""));
        if !is_known && (is_individual || is_standard(iri)) {
            violations.push(Violation::UnknownClass(class.clone()));
        }
    }
    for (iri, values) in properties().filter(|(iri, _)| is_standard(iri)) {
        let Some(property) = find_property(iri) else {
            violations.push(Violation::UnknownProperty(iri.to_owned()));
            continue;
        };
        if !property.domain.is_empty() && !property.domain.iter().any(|class| has_class(class)) {
            violations.push(Violation::OutsideDomain(property));
        }
        let fits = |value: &Node| match property.range {
            Range::Literal(datatype) => is_literal_of(value, datatype),
            Range::One(class) | Range::Many(class) => statements.is_a(value, class),
            Range::Version => [CONTAINER, DOCUMENT, LINKSET]
                .iter()
                .all(|class| !has_class(class) || statements.is_a(value, class)),
        };
        for value in values.iter().filter(|value| !fits(value)) {
            violations.push(Violation::InvalidValue(property, value.clone()));
        }
        if values.len() > 1 && !matches!(property.range, Range::Many(_)) {
            violations.push(Violation::Repeated(property));
        }
    }
    for class in &classes {
        for &allowed in class.cardinalities {
            let found = match allowed.property {
                HAS_END => ends_of(statements, subject).len(),
                property => statements.values(subject, property).count(),
            };
            // Too many values of a single-valued property have been reported as `Repeated`.
            let is_repeatable =
                find_property(allowed.property).is_some_and(|p| matches!(p.range, Range::Many(_)));
            if found < allowed.min || (found > allowed.max && is_repeatable) {
                violations.push(Violation::WrongCount { class, allowed, found });
            }
        }
        // The ontology makes every document internal (a file) or external (a URL). A folder is
        // neither, so it is exempt.
        let subclasses = class.partition.iter().filter(|subclass| has_class(subclass)).count();
        if !class.partition.is_empty()
            && (subclasses > 1 || (subclasses == 0 && !has_class(FOLDER_DOCUMENT)))
        {
            violations.push(Violation::NotOneSubclass(class));
        }
    }
    violations
}

/// Returns the standard's classes that a subject has, with their superclasses.
fn classes_of(statements: &Statements, subject: &Node) -> Vec<&'static Class> {
    let mut pending: Vec<_> = statements.values(subject, TYPE).map(Node::as_str).collect();
    let mut classes = Vec::<&Class>::new();
    while let Some(iri) = pending.pop() {
        if let Some(class) = find_class(iri)
            && classes.iter().all(|seen| seen.iri != iri)
        {
            classes.push(class);
            pending.extend(class.parents);
        }
    }
    classes
}

/// Returns the ends of a link, whatever their direction.
pub fn ends_of<'a>(statements: &'a Statements, link: &Node) -> BTreeSet<&'a Node> {
    [HAS_END, HAS_FROM_END, HAS_TO_END]
        .into_iter()
        .flat_map(|property| statements.values(link, property))
        .collect()
}

/// Returns whether a value is a literal of the datatype. For booleans and times, the lexical form
/// must be valid too.
pub fn is_literal_of(value: &Node, datatype: &str) -> bool {
    #[expect(clippy::expect_used, reason = "the pattern is a constant, and the tests use it")]
    static TIME: LazyLock<Regex> = LazyLock::new(|| {
        let time = r"(([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9](\.[0-9]+)?|24:00:00)";
        Regex::new(&format!("^[0-9-]{{10}}T{time}(Z|[+-](0[0-9]|1[0-4]):[0-5][0-9])?$"))
            .expect("a valid pattern")
    });
    let Node::Literal(text, stated_datatype) = value else { return false };
    if **stated_datatype != *datatype {
        return false;
    }
    match local_name(datatype) {
        "boolean" => matches!(&**text, "true" | "false" | "1" | "0"),
        "dateTime" => TIME.is_match(text) && text[..10].parse::<jiff::civil::Date>().is_ok(),
        _ => true,
    }
}
