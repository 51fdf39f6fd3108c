//! A concept or specification, compiled for one schema.

use super::{Condition, Name, Path, Picture, Sketch};
use crate::check::rules::report::Requirement;
use crate::check::rules::source::Node;
use crate::check::validate::{Finding, FindingKind};
use crate::graph::ifcowl::Word;
use crate::model::schema::Bounds;
use crate::support::text::excerpt;

/// The mark on the value that a reason quotes.
pub const FOUND: Name = 0;

pub struct Rule {
    pub id: String,
    pub iri: String,
    pub name: String,
    pub description: Option<String>,
    /// The elements that it is about, in words.
    pub applies_to: String,
    pub line: u32,
    pub requirement: Requirement,
    /// What the reader of a verdict should know about how the rule was read.
    pub remarks: Vec<Remark>,
    pub scope: Scope,
    /// How many elements there must be.
    pub occurs: Bounds,
    pub body: Body,
    /// What it covers, from the elements on. Only filled for filtering.
    pub reach: Vec<Reach>,
    pub picture: Picture,
}

impl Rule {
    /// A mandatory rule for a node, which applies to no element so far.
    pub fn blank(node: &Node, id: Option<&str>, body: Body) -> Self {
        Self {
            id: id.unwrap_or(node.label()).to_owned(),
            iri: node.iri.clone(),
            name: node.label().to_owned(),
            description: None,
            applies_to: "no element".to_owned(),
            line: node.line,
            requirement: Requirement::Mandatory,
            remarks: Vec::new(),
            scope: Scope::EMPTY,
            occurs: Bounds::default(),
            body,
            reach: Vec::new(),
            picture: Picture::default(),
        }
    }

    /// Why it cannot be evaluated.
    pub fn fault(&self) -> Option<&Remark> {
        if let Body::Faulty(remark) = &self.body { Some(remark) } else { None }
    }
}

pub enum Body {
    Check(Logic),
    /// It demands nothing of an element.
    Documentation,
    Faulty(Remark),
}

/// The elements that a rule applies to.
#[derive(Clone, Debug, Eq, Hash, PartialEq)]
pub struct Scope {
    pub classes: Vec<Word>,
    pub filter: Condition,
}

impl Scope {
    pub const EMPTY: Self = Self { classes: Vec::new(), filter: Condition::TRUE };

    pub fn condition(&self) -> Condition {
        Condition::class(self.classes.iter().copied()).and(self.filter.clone())
    }
}

#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Junction {
    All,
    Any,
    ExactlyOne,
}

#[derive(Clone)]
pub enum Logic {
    Leaf(Leaf),
    Not(Box<Logic>),
    Group(Junction, Vec<Logic>),
}

impl Logic {
    pub fn negated(self) -> Self {
        Self::Not(Box::new(self))
    }

    /// The leaves in the order of their positions.
    pub fn leaves(&self) -> Vec<&Leaf> {
        match self {
            Self::Leaf(leaf) => vec![leaf],
            Self::Not(inner) => inner.leaves(),
            Self::Group(_, parts) => parts.iter().flat_map(Self::leaves).collect(),
        }
    }

    /// As one condition on an element.
    pub fn condition(&self) -> Condition {
        self.combine(&mut |leaf| leaf.condition.clone())
    }

    /// As a condition on the results of its leaves.
    pub fn verdict(&self) -> Condition {
        let mut positions = 0..;
        self.combine(&mut |_| Condition::Leaf(positions.next().unwrap_or_default()))
    }

    fn combine(&self, of_leaf: &mut dyn FnMut(&Leaf) -> Condition) -> Condition {
        match self {
            Self::Leaf(leaf) => of_leaf(leaf),
            Self::Not(inner) => !inner.combine(of_leaf),
            Self::Group(junction, parts) => {
                let parts: Vec<_> = parts.iter().map(|part| part.combine(of_leaf)).collect();
                match junction {
                    Junction::All => Condition::all(parts),
                    Junction::Any => Condition::any(parts),
                    Junction::ExactlyOne => Condition::exactly_one(parts),
                }
            }
        }
    }
}

/// A TemplateRule or a facet: one set of elements, and what to say of those in and out of it.
#[derive(Clone)]
pub struct Leaf {
    pub condition: Condition,
    /// What is so of an element in the set.
    pub statement: String,
    /// The first that an element does not pass says why it is not in the set.
    pub probes: Vec<Probe>,
    /// Only filled for drawing.
    pub sketch: Option<Sketch>,
}

#[derive(Clone)]
pub struct Probe {
    pub passes: Condition,
    pub subject: String,
    /// Leads to the values that the element has instead, which are marked [`FOUND`].
    pub found: Condition,
    /// What to say of the subject if there are none.
    pub lack: &'static str,
    pub expected: String,
}

impl Probe {
    /// A probe that nothing passes, for a subject that may be missing.
    pub fn of(subject: impl Into<String>, found: Condition, expected: impl Into<String>) -> Self {
        let (subject, expected) = (subject.into(), expected.into());
        Self { passes: Condition::FALSE, subject, found, lack: "is missing", expected }
    }
}

/// A step to further entities that a rule covers.
#[derive(Clone, Debug, Eq, Hash, PartialEq)]
pub struct Reach {
    pub path: Path,
    pub filter: Condition,
    pub beyond: Vec<Reach>,
}

/// A fault or doubt at one place in a rule file.
#[derive(Clone, Debug, Eq, Hash, PartialEq)]
pub struct Remark {
    pub kind: FindingKind,
    pub message: String,
    pub line: u32,
    pub iri: String,
}

/// The result of compiling a part of a rule.
pub type Compiled<T> = Result<T, Remark>;

impl Remark {
    pub fn new(node: &Node, message: impl Into<String>) -> Self {
        Self::of_kind(FindingKind::Rule, node, message)
    }

    pub fn of_kind(kind: FindingKind, node: &Node, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), line: node.line, iri: node.iri.clone() }
    }

    /// The message with its line, for a report.
    pub fn sentence(&self) -> String {
        match self.line {
            0 => self.message.clone(),
            line => format!("{} (line {line})", self.message),
        }
    }

    pub fn finding(self) -> Finding {
        let line = Some(self.line.into()).filter(|line| *line > 0);
        // Without a line, only the node says where the fault is.
        let place = if line.is_some() { String::new() } else { format!("<{}>: ", self.iri) };
        Finding { line, subject: Some(self.iri), ..Finding::new(self.kind, place + &self.message) }
    }
}

/// How many elements an applicability wants, by its attributes for the least and the most.
pub fn occurrences(node: &Node, names: [&str; 2], least: u32) -> Compiled<Bounds> {
    let bound = |name| {
        let text = node.get(name).filter(|text| *text != "unbounded");
        let fault =
            |text| Remark::new(node, format!("{name} is '{}', and no count", excerpt(text)));
        text.map(|text| text.parse().map_err(|_| fault(text))).transpose()
    };
    let most = bound(names[1])?;
    Ok(Bounds { least: bound(names[0])?.unwrap_or(least.min(most.unwrap_or(least))), most })
}

/// The number that a text spells, unless it is infinite or NaN.
pub fn number(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|number: &f64| number.is_finite())
}
