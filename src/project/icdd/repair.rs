//! Makes statements conformant without dropping any.
//!
//! There are two remedies. A *slip*, such as a term in the wrong letter case, has only one
//! plausible reading, and is *mended*. Any other statement that the standard does not allow is
//! *moved aside*: it is restated with a property of the same local name in the `kept:` namespace.
//! That conforms, since the standard allows foreign properties.

use std::collections::BTreeSet;

use jiff::civil::{Date, DateTime};

use crate::document::container::statements::{Node, Statements};
use crate::document::container::violations::{Violation, is_literal_of, violations_of};
use crate::document::container::vocabulary::*;
use crate::support::text::local_name;

/// A tally of the repairs made, for the warnings of an export.
#[derive(Default)]
pub struct Repairs {
    /// How many slips were mended.
    pub mended: usize,
    /// How many statements were moved aside.
    pub moved: usize,
    /// The properties and classes whose statements were moved aside, as prefixed names.
    pub terms: BTreeSet<String>,
}

/// Repairs `statements`, and counts what it does in `done`.
pub struct Repair<'a> {
    pub statements: &'a mut Statements,
    pub done: &'a mut Repairs,
}

impl Repair<'_> {
    /// Mends misspelled terms and literals, and adds the classes that properties make evident.
    pub fn mend(&mut self) {
        let corrections: Vec<_> = self
            .statements
            .triples()
            .filter_map(|(subject, property, value)| correction(subject, property, value))
            .collect();
        for Correction { subject, old_property, old_value, new_property, new_value } in corrections
        {
            self.statements.remove(&subject, &old_property, &old_value);
            self.statements.add(&subject, &new_property, new_value);
            self.done.mended += 1;
        }
        self.statements.normalize_inverses();
        // Each of these properties leaves no doubt about the class of its subject.
        let evidence = [
            (term!(ls "hasDocument"), LINK_END),
            (term!(ls "identifier"), BY_STRING),
            (term!(ls "queryExpression"), BY_QUERY),
            (term!(ls "uri"), BY_URI),
            (HAS_FROM_END, term!(ls "DirectedLink")),
            (HAS_END, LINK),
            (term!(ct "foldername"), FOLDER_DOCUMENT),
            (term!(ct "encryptionAlgorithm"), ENCRYPTED_DOCUMENT),
        ];
        for (property, class) in evidence {
            for (subject, _) in self.statements.pairs(property) {
                // Some tools state the folder that a file lies in, which does not make it one.
                let is_file = class == FOLDER_DOCUMENT
                    && self.statements.value(&subject, term!(ct "filename")).is_some();
                if !is_file && !self.statements.is_a(&subject, class) {
                    self.statements.add_class(&subject, class);
                    self.done.mended += 1;
                }
            }
        }
        for (_, linkset) in self.statements.pairs(term!(ct "containsLinkset")) {
            if self.statements.about(&linkset).is_some() {
                self.statements.add_class(&linkset, LINKSET);
            }
        }
    }

    /// Remedies violations until none is left.
    ///
    /// This iterates to a fixed point: a subject that loses a class can make the statements that
    /// refer to it invalid in turn.
    pub fn remedy_violations(&mut self) {
        loop {
            let mut has_changed = false;
            for subject in self.statements.subjects().cloned().collect::<Vec<_>>() {
                // One at a time, since a remedy can end or alter the subject's other violations.
                while let Some(violation) =
                    violations_of(self.statements, &subject).into_iter().next()
                {
                    self.remedy(&subject, violation);
                    has_changed = true;
                }
            }
            if !has_changed {
                return;
            }
        }
    }

    /// Ends one violation, usually by moving statements aside.
    fn remedy(&mut self, subject: &Node, violation: Violation) {
        match violation {
            Violation::UnknownClass(class) => self.move_value_aside(subject, TYPE, class),
            Violation::UnknownProperty(iri) => self.move_aside(subject, &iri),
            Violation::OutsideDomain(property) => self.move_aside(subject, property.iri),
            // Without its identifier the end would mean the whole document, so it loses its class.
            Violation::InvalidValue(property, _) if property.iri == term!(ls "hasIdentifier") => {
                self.remove_from_class(subject, LINK_END);
            }
            Violation::InvalidValue(property, value) => {
                // Where a plain string is due, the text of a language-tagged one can stand in.
                let untagged = match (&value, property.range) {
                    (Node::Tagged(text, _), Range::Literal(term!(xsd "string"))) => {
                        Some(Node::text(text))
                    }
                    _ => None,
                };
                self.move_value_aside(subject, property.iri, value);
                if let Some(untagged) = untagged {
                    self.statements.set_if_absent(subject, property.iri, untagged);
                }
            }
            Violation::Repeated(property) => self.move_extra_values_aside(subject, property.iri),
            Violation::WrongCount { allowed, found: 0, .. }
                if allowed.property == term!(ct "name") =>
            {
                let sources = [term!(ct "filename"), term!(ct "foldername"), term!(ct "url")];
                let known = sources.iter().find_map(|source| self.statements.text(subject, source));
                let name = Node::text(known.unwrap_or("unnamed"));
                self.statements.add(subject, term!(ct "name"), name);
                self.done.mended += 1;
            }
            Violation::WrongCount { class, .. } | Violation::NotOneSubclass(class) => {
                self.remove_from_class(subject, class.iri)
            }
        }
    }

    /// Takes a subject out of a class and its subclasses, by moving those types aside. The subject
    /// keeps every other class that they implied.
    pub fn remove_from_class(&mut self, subject: &Node, class: &str) {
        let types = self.statements.values(subject, TYPE);
        let removed: Vec<_> =
            types.filter(|stated| is_subclass(stated.as_str(), class)).cloned().collect();
        for stated in removed {
            for implied in CLASSES {
                if is_subclass(stated.as_str(), implied.iri) && !is_subclass(implied.iri, class) {
                    self.statements.add_class(subject, implied.iri);
                }
            }
            self.move_value_aside(subject, TYPE, stated);
        }
    }

    /// Moves all values of a property aside.
    pub fn move_aside(&mut self, subject: &Node, property: &str) {
        let values: Vec<_> = self.statements.values(subject, property).cloned().collect();
        for value in values {
            self.move_value_aside(subject, property, value);
        }
    }

    /// Moves all values of a property aside but the first.
    pub fn move_extra_values_aside(&mut self, subject: &Node, property: &str) {
        let extra: Vec<_> = self.statements.values(subject, property).skip(1).cloned().collect();
        for value in extra {
            self.move_value_aside(subject, property, value);
        }
    }

    /// Restates one statement in the `kept:` namespace.
    fn move_value_aside(&mut self, subject: &Node, property: &str, value: Node) {
        self.statements.remove(subject, property, &value);
        self.done.terms.insert(prefixed_name(if property == TYPE {
            value.as_str()
        } else {
            property
        }));
        self.done.moved += 1;
        let value = match &value {
            // A validator rejects an ill-typed literal under any property, so it becomes a string.
            Node::Literal(text, datatype) if !is_literal_of(&value, datatype) => Node::text(text),
            _ => value,
        };
        self.statements.add(subject, &format!("{}{}", term!(kept ""), local_name(property)), value);
    }
}

/// A statement with a slip, and what it should say.
struct Correction {
    subject: Node,
    old_property: String,
    old_value: Node,
    new_property: String,
    new_value: Node,
}

/// Returns the correction of a statement, or `None` if it has no slip.
fn correction(subject: &Node, property: &str, value: &Node) -> Option<Correction> {
    let mut new_property = property;
    let mut new_value = None;
    if property == TYPE {
        let class = value.as_str().replace("#Organization", "#Organisation");
        new_value = intended_term(&class, CLASSES.iter().map(|class| class.iri)).map(Node::iri);
    } else if is_standard(property) {
        let inverses = INVERSES.iter().map(|(inverse, _)| *inverse);
        let known = PROPERTIES.iter().map(|known| known.iri).chain(inverses);
        new_property = intended_term(property, known).unwrap_or(property);
        new_value = match (find_property(new_property).map(|property| property.range), value) {
            (Some(Range::Literal(datatype)), Node::Literal(text, _))
            | (Some(Range::Literal(datatype @ term!(xsd "anyURI"))), Node::Iri(text)) => {
                intended_literal(text, datatype)
            }
            (None, Node::Literal(text, datatype)) => intended_literal(text, datatype),
            _ => None,
        };
    }
    let new_value = new_value.unwrap_or_else(|| value.clone());
    if new_property == property && new_value == *value {
        return None;
    }
    Some(Correction {
        subject: subject.clone(),
        old_property: property.to_owned(),
        old_value: value.clone(),
        new_property: new_property.to_owned(),
        new_value,
    })
}

/// Returns the term of `known` that `iri` means. The IRI may have the wrong letter case, or the
/// wrong one of the standard's namespaces.
fn intended_term(iri: &str, mut known: impl Iterator<Item = &'static str>) -> Option<&'static str> {
    if !is_standard(iri) {
        return None;
    }
    known.find(|term| local_name(term).eq_ignore_ascii_case(local_name(iri)))
}

/// Returns the valid literal of a datatype that a text means, if it has exactly one reading.
fn intended_literal(text: &str, datatype: &str) -> Option<Node> {
    let valid =
        |text: String| Some(Node::typed(text, datatype)).filter(|n| is_literal_of(n, datatype));
    if let Some(literal) = valid(text.to_owned()) {
        return Some(literal);
    }
    let text = text.trim();
    if local_name(datatype) == "boolean" {
        return valid(text.to_lowercase());
    }
    valid(text.replacen(' ', "T", 1)).or_else(|| valid(parse_local_time(text)?))
}

/// Converts a date in a national format, with or without a time, to the form of `xsd:dateTime`.
///
/// With full stops, the day comes first. With slashes, the order depends on the country, so the
/// text is converted only if the two orders do not give different dates.
fn parse_local_time(text: &str) -> Option<String> {
    let read = |date: &str| {
        let timed = ["%H:%M:%S", "%H:%M", "%I:%M:%S %p"]
            .iter()
            .find_map(|time| DateTime::strptime(format!("{date} {time}"), text).ok());
        let time = timed.or_else(|| Date::strptime(date, text).ok().map(DateTime::from));
        time.filter(|time| time.year() >= 1000)
    };
    let readings: BTreeSet<_> =
        ["%Y-%m-%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y"].into_iter().filter_map(read).collect();
    let only = readings.first().filter(|_| readings.len() == 1)?;
    Some(only.strftime("%Y-%m-%dT%H:%M:%S").to_string())
}
