//! Makes statements conformant without dropping any.
//!
//! A slip with one reading is mended. Whatever else the standard does not allow is said with a
//! property of the same local name in the `kept:` namespace, since foreign properties are allowed.

use std::collections::BTreeSet;

use jiff::civil::{Date, DateTime};

use super::faults::{Fault, faults_of, is_literal_of};
use super::statements::{Node, Statements};
use super::vocabulary::*;

#[derive(Default)]
pub struct Repairs {
    pub mended: usize,
    pub moved: usize,
    /// The terms whose statements were moved.
    pub terms: BTreeSet<String>,
}

pub struct Repair<'a> {
    pub statements: &'a mut Statements,
    pub done: &'a mut Repairs,
}

impl Repair<'_> {
    /// Mends the spelling of terms and literals, and states classes that are evident.
    pub fn mend(&mut self) {
        let changes: Vec<_> = self.statements.triples().filter_map(mended).collect();
        for (subject, (property, value), (new_property, new_value)) in changes {
            self.statements.remove(&subject, &property, &value);
            self.statements.add(&subject, &new_property, new_value);
            self.done.mended += 1;
        }
        self.statements.turn_inverses();
        // Such a property leaves no doubt about the class of a subject that states none.
        let evidence = [
            (term!(ls "hasDocument"), END),
            (term!(ls "identifier"), BY_STRING),
            (term!(ls "queryExpression"), BY_QUERY),
            (term!(ls "uri"), BY_URI),
            (FROM, term!(ls "DirectedLink")),
            (ENDS, LINK),
            (term!(ct "foldername"), FOLDER),
            (term!(ct "encryptionAlgorithm"), ENCRYPTED),
        ];
        for (property, class) in evidence {
            for (subject, _) in self.statements.pairs(property) {
                if !self.statements.is_a(&subject, class) {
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

    /// Moves aside whatever is still at fault. That can put what refers to it at fault in turn.
    pub fn settle(&mut self) {
        loop {
            let mut has_changed = false;
            for subject in self.statements.subjects().cloned().collect::<Vec<_>>() {
                // One at a time, since each remedy can end or alter the subject's other faults.
                while let Some(fault) = faults_of(self.statements, &subject).into_iter().next() {
                    self.remedy(&subject, fault);
                    has_changed = true;
                }
            }
            if !has_changed {
                return;
            }
        }
    }

    fn remedy(&mut self, subject: &Node, fault: Fault) {
        match fault {
            Fault::Class(class) => self.keep(subject, TYPE, class),
            Fault::UnknownProperty(iri) => self.keep_from(subject, &iri, 0),
            Fault::Domain(property) => self.keep_from(subject, property.iri, 0),
            // Without its identifier, the end would mean the whole document.
            Fault::Value(property, _) if property.iri == term!(ls "hasIdentifier") => {
                self.leave(subject, END);
            }
            Fault::Value(property, value) => {
                // A name in some language is still the name.
                if let (Node::Tagged(text, _), Range::Literal(term!(xsd "string"))) =
                    (&value, property.range)
                {
                    let plain = Node::text(text);
                    self.keep(subject, property.iri, value);
                    return self.statements.fill(subject, property.iri, plain);
                }
                self.keep(subject, property.iri, value);
            }
            Fault::Repeated(property) => self.keep_from(subject, property.iri, 1),
            Fault::Count(_, (name @ term!(ct "name"), ..), 0) => {
                let sources = [term!(ct "filename"), term!(ct "foldername"), term!(ct "url")];
                let known = sources.iter().find_map(|source| self.statements.text(subject, source));
                let text = Node::text(known.unwrap_or("unnamed"));
                self.statements.add(subject, name, text);
                self.done.mended += 1;
            }
            Fault::Count(class, ..) | Fault::Kind(class) => self.leave(subject, class.iri),
        }
    }

    /// Takes a subject out of a class and its subclasses. It stays in the classes above.
    pub fn leave(&mut self, subject: &Node, class: &str) {
        let own = self.statements.values(subject, TYPE).filter(|c| is_subclass(c.as_str(), class));
        for own in own.cloned().collect::<Vec<_>>() {
            let above = CLASSES.iter().map(|above| above.iri);
            for above in above.filter(|c| is_subclass(own.as_str(), c) && !is_subclass(c, class)) {
                self.statements.add_class(subject, above);
            }
            self.keep(subject, TYPE, own);
        }
    }

    /// Moves aside the values of a property, but for the first `staying`.
    pub fn keep_from(&mut self, subject: &Node, property: &str, staying: usize) {
        let values: Vec<_> = self.statements.values(subject, property).cloned().collect();
        values.into_iter().skip(staying).for_each(|value| self.keep(subject, property, value));
    }

    fn keep(&mut self, subject: &Node, property: &str, value: Node) {
        self.statements.remove(subject, property, &value);
        self.done.terms.insert(short(if property == TYPE { value.as_str() } else { property }));
        self.done.moved += 1;
        let value = match &value {
            // A validator would still stumble over a literal that its datatype does not have.
            Node::Literal(text, datatype) if !is_literal_of(&value, datatype) => Node::text(text),
            _ => value,
        };
        self.statements.add(subject, &format!("{}{}", term!(kept ""), local_name(property)), value);
    }
}

type Said = (String, Node);

/// The subject with what is said about it before and after, if the statement has a slip.
fn mended((subject, property, value): (&Node, &str, &Node)) -> Option<(Node, Said, Said)> {
    // The wrong one of the standard's namespaces is as evident as the wrong case.
    let spelled = |iri: &str, known: &mut dyn Iterator<Item = &'static str>| {
        let mut alike =
            known.filter(|known| local_name(known).eq_ignore_ascii_case(local_name(iri)));
        is_standard(iri).then(|| alike.next()).flatten()
    };
    let (mut new_property, mut new_value) = (property, None);
    if property == TYPE {
        let class = value.as_str().replace("#Organization", "#Organisation");
        new_value = spelled(&class, &mut CLASSES.iter().map(|class| class.iri)).map(Node::iri);
    } else if is_standard(property) {
        let mut known = PROPERTIES.iter().map(|p| p.iri).chain(INVERSES.iter().map(|p| p.0));
        new_property = spelled(property, &mut known).unwrap_or(property);
        new_value = match (find_property(new_property).map(|property| property.range), value) {
            (Some(Range::Literal(datatype)), Node::Literal(text, _))
            | (Some(Range::Literal(datatype @ term!(xsd "anyURI"))), Node::Iri(text)) => {
                literal(text, datatype)
            }
            (None, Node::Literal(text, datatype)) => literal(text, datatype),
            _ => None,
        };
    }
    let new_value = new_value.unwrap_or_else(|| value.clone());
    (new_property != property || new_value != *value).then(|| {
        (
            subject.clone(),
            (property.to_owned(), value.clone()),
            (new_property.to_owned(), new_value),
        )
    })
}

/// The literal of a datatype that a text means, if it has one reading.
fn literal(text: &str, datatype: &str) -> Option<Node> {
    let valid =
        |text: String| Some(Node::typed(text, datatype)).filter(|n| is_literal_of(n, datatype));
    valid(text.to_owned()).or_else(|| match local_name(datatype) {
        "boolean" => valid(text.trim().to_lowercase()),
        _ => valid(text.trim().replacen(' ', "T", 1)).or_else(|| valid(local_time(text.trim())?)),
    })
}

/// With full stops the day comes first. With slashes it depends on the country, unless only one
/// order gives a date.
fn local_time(text: &str) -> Option<String> {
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
