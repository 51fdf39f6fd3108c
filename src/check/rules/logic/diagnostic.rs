//! Faults and doubts that compiling finds in a rule file.

use crate::check::rules::source::Node;
use crate::check::validate::{Finding, FindingKind};

/// A fault or doubt at one place in a rule file.
///
/// As the error of a [`Compiled`] it makes a rule not evaluable. In a rule's list of diagnostics it
/// is a note, and the rule is still checked.
#[derive(Clone, Debug, Eq, Hash, PartialEq)]
pub struct Diagnostic {
    pub kind: FindingKind,
    pub message: String,
    pub line: u32,
    pub iri: String,
}

/// The result of compiling a part of a rule.
pub type Compiled<T> = Result<T, Diagnostic>;

impl Diagnostic {
    pub fn new(node: &Node, message: impl Into<String>) -> Self {
        Self::of_kind(FindingKind::Rule, node, message)
    }

    pub fn of_kind(kind: FindingKind, node: &Node, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), line: node.line, iri: node.iri.clone() }
    }

    /// Returns the message followed by its line, for a report.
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
