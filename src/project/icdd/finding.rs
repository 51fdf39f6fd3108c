//! What checking a container finds.

use std::collections::HashMap;
use std::fmt;
use std::io::Write;

use serde::Serialize;

use super::statements::Node;
use crate::support::error::Result;
use crate::support::text::{count, printable};

const BASIS: &str = "Checked against the standard's ontologies and the final draft of Part 1; \
                     the published text was not available.";

/// Whether a finding makes a container not conformant.
#[derive(Clone, Copy, Debug, Eq, Hash, Ord, PartialEq, PartialOrd, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Severity {
    /// It does.
    Error,
    /// It does not.
    Warning,
}

/// What a finding in a container is about.
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ContainerFault {
    /// The index and the three folders, and the spelling of names in the archive.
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
}

/// One fault of a container, with its place.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ContainerFinding {
    /// Whether it makes the container not conformant.
    pub severity: Severity,
    /// What it is about.
    pub kind: ContainerFault,
    /// The path in the archive.
    pub file: String,
    /// The IRI or blank node that it is about, unless it is about the file as a whole.
    pub subject: Option<String>,
    /// What is wrong, in the same words for each repeat.
    pub message: String,
    /// The value that is at fault.
    pub value: Option<String>,
}

impl ContainerFinding {
    pub(super) fn about(&mut self, subject: &Node) -> &mut Self {
        let mark = if matches!(subject, Node::Blank(_)) { "_:" } else { "" };
        self.subject = Some(format!("{mark}{}", subject.as_str()));
        self
    }

    pub(super) fn with_value(&mut self, value: &str) -> &mut Self {
        self.value = Some(value.to_owned());
        self
    }

    fn instance(&self) -> String {
        let value = self.value.iter().map(|value| format!("'{value}'"));
        let subject = self.subject.iter().map(|subject| format!("at {subject}"));
        printable(&value.chain(subject).collect::<Vec<_>>().join(" ")).into_owned()
    }
}

impl fmt::Display for ContainerFinding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", printable(&self.file), printable(&self.message))?;
        match self.instance() {
            instance if instance.is_empty() => Ok(()),
            instance => write!(f, " ({instance})"),
        }
    }
}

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
        let (file, message) = (file.to_owned(), message.into());
        self.0.push_mut(ContainerFinding {
            severity,
            kind,
            file,
            subject: None,
            message,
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
    /// What the verdict rests on.
    pub basis: &'static str,
    /// How many documents the index has.
    pub documents: usize,
    /// How many links the linksets have.
    pub links: usize,
    /// Errors first.
    pub findings: Vec<ContainerFinding>,
}

impl Conformance {
    pub(super) fn new(Findings(mut findings): Findings, documents: usize, links: usize) -> Self {
        findings.sort_by_key(|finding| finding.severity);
        let conforms = findings.iter().all(|finding| finding.severity != Severity::Error);
        Self { conforms, basis: BASIS, documents, links, findings }
    }

    pub(super) fn errors(&self) -> usize {
        self.findings.iter().filter(|finding| finding.severity == Severity::Error).count()
    }

    /// Writes the report for people, with at most `most` places for each repeated finding.
    pub(crate) fn write_text(&self, most: usize, out: &mut dyn Write) -> Result<()> {
        let (mut groups, mut positions) = (Vec::<Vec<&ContainerFinding>>::new(), HashMap::new());
        for finding in &self.findings {
            let key = (finding.severity, &finding.file, &finding.message);
            let position = *positions.entry(key).or_insert(groups.len());
            groups.resize_with(groups.len().max(position + 1), Vec::new);
            groups[position].push(finding);
        }
        for group in groups {
            let first = group[0];
            let label = if first.severity == Severity::Error { "error" } else { "warning" };
            writeln!(out, "{label}: {}: {}", printable(&first.file), printable(&first.message))?;
            let places = group.iter().take(most).map(|finding| finding.instance());
            for place in places.filter(|place| !place.is_empty()) {
                writeln!(out, "    {place}")?;
            }
            if group.len() > most {
                writeln!(out, "    and {} more", group.len() - most)?;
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
