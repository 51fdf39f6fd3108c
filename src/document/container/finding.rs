//! The findings of a container's check, and the report that lists them.

use std::collections::HashMap;
use std::fmt;
use std::io::Write;

use serde::Serialize;

use super::statements::Node;
pub use crate::check::Severity;
use crate::support::error::Result;
use crate::support::text::{count, printable};

const BASIS: &str = "Checked against the standard's ontologies and the final draft of Part 1; \
                     the published text was not available.";

/// What a finding in a container is about.
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ContainerFault {
    /// The index file, the three standard folders, or the form of a name in the archive.
    Layout,
    /// A path that leads outside the container, or that two entries have.
    UnsafePath,
    /// A file that cannot be read.
    Syntax,
    /// A class or property that the standard does not have, or not for this subject.
    Term,
    /// A value of the wrong datatype or class.
    Value,
    /// Too few or too many values.
    Cardinality,
    /// A file that the index lists and the archive lacks.
    MissingFile,
    /// A file that the archive has and the index does not list.
    UnlistedFile,
    /// A checksum that is wrong or cannot be verified.
    Checksum,
    /// An identifier that names no element, or cannot be followed.
    Identifier,
    /// An index file or a linkset in another syntax of RDF than RDF/XML.
    Serialization,
    /// An `owl:imports` that the index file or a linkset must have, and lacks.
    Import,
}

/// One fault of a container, with its place.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ContainerFinding {
    /// Whether the finding makes the container not conformant.
    pub severity: Severity,
    /// What kind of fault it is.
    pub kind: ContainerFault,
    /// The path in the archive of the file that has the fault.
    pub file: String,
    /// The IRI or blank node at fault, or `None` if the finding is about the file as a whole.
    pub subject: Option<String>,
    /// What is wrong. Repeats of one fault have the same message, and differ in subject and value.
    pub message: String,
    /// The value that is at fault.
    pub value: Option<String>,
}

impl ContainerFinding {
    /// Sets the subject at fault.
    pub(crate) fn about(&mut self, subject: &Node) -> &mut Self {
        let mark = if matches!(subject, Node::Blank(_)) { "_:" } else { "" };
        self.subject = Some(format!("{mark}{}", subject.as_str()));
        self
    }

    /// Sets the value at fault.
    pub(crate) fn with_value(&mut self, value: &str) -> &mut Self {
        self.value = Some(value.to_owned());
        self
    }

    /// Returns the message, with the value and the subject.
    pub(crate) fn sentence(&self) -> String {
        let message = printable(&self.message);
        let occurrence = self.occurrence();
        if occurrence.is_empty() {
            message.into_owned()
        } else {
            format!("{message} ({occurrence})")
        }
    }

    /// Returns the value and the subject as `'value' at subject`, leaving out what is absent.
    fn occurrence(&self) -> String {
        let value = self.value.iter().map(|value| format!("'{value}'"));
        let subject = self.subject.iter().map(|subject| format!("at {subject}"));
        printable(&value.chain(subject).collect::<Vec<_>>().join(" ")).into_owned()
    }
}

impl fmt::Display for ContainerFinding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", printable(&self.file), self.sentence())
    }
}

/// Collects findings. Each method returns the new finding, so that a subject and a value can be set.
#[derive(Clone, Default)]
pub struct Findings(pub Vec<ContainerFinding>);

impl Findings {
    pub fn add(
        &mut self,
        severity: Severity,
        kind: ContainerFault,
        file: &str,
        message: impl Into<String>,
    ) -> &mut ContainerFinding {
        self.0.push_mut(ContainerFinding {
            severity,
            kind,
            file: file.to_owned(),
            subject: None,
            message: message.into(),
            value: None,
        })
    }

    pub fn error(
        &mut self,
        kind: ContainerFault,
        file: &str,
        message: impl Into<String>,
    ) -> &mut ContainerFinding {
        self.add(Severity::Error, kind, file, message)
    }

    pub fn warning(
        &mut self,
        kind: ContainerFault,
        file: &str,
        message: impl Into<String>,
    ) -> &mut ContainerFinding {
        self.add(Severity::Warning, kind, file, message)
    }
}

/// The result of checking a container against ISO 21597.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Conformance {
    /// Whether no finding is an error.
    pub conforms: bool,
    /// A sentence that names the sources against which the container was checked.
    pub basis: &'static str,
    /// How many documents the index has.
    pub documents: usize,
    /// How many links the linksets have.
    pub links: usize,
    /// The findings, with errors before warnings.
    pub findings: Vec<ContainerFinding>,
}

impl Conformance {
    pub(crate) fn new(Findings(mut findings): Findings, documents: usize, links: usize) -> Self {
        findings.sort_by_key(|finding| finding.severity);
        let conforms = findings.iter().all(|finding| finding.severity != Severity::Error);
        Self { conforms, basis: BASIS, documents, links, findings }
    }

    pub(crate) fn errors(&self) -> usize {
        self.findings.iter().filter(|finding| finding.severity == Severity::Error).count()
    }

    /// Writes the report for people. Repeats of a finding are grouped, and at most `limit` of their
    /// occurrences are listed.
    pub(crate) fn write_text(&self, limit: usize, out: &mut dyn Write) -> Result<()> {
        let mut groups = Vec::<Vec<&ContainerFinding>>::new();
        let mut positions = HashMap::new();
        for finding in &self.findings {
            let key = (finding.severity, &finding.file, &finding.message);
            let position = *positions.entry(key).or_insert(groups.len());
            if position == groups.len() {
                groups.push(Vec::new());
            }
            groups[position].push(finding);
        }
        for group in groups {
            let first = group[0];
            let label = if first.severity == Severity::Error { "error" } else { "warning" };
            writeln!(out, "{label}: {}: {}", printable(&first.file), printable(&first.message))?;
            let occurrences = group.iter().take(limit).map(|finding| finding.occurrence());
            for occurrence in occurrences.filter(|occurrence| !occurrence.is_empty()) {
                writeln!(out, "    {occurrence}")?;
            }
            if group.len() > limit {
                writeln!(out, "    and {} more", group.len() - limit)?;
            }
        }
        writeln!(
            out,
            "{} to ISO 21597: {} and {}, in {} and {}.\n{}",
            if self.conforms { "Conforms" } else { "Does not conform" },
            count(self.errors(), "error"),
            count(self.findings.len() - self.errors(), "warning"),
            count(self.documents, "document"),
            count(self.links, "link"),
            self.basis
        )?;
        Ok(())
    }
}
