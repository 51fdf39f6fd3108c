//! Faults that a reader tolerates, counted by kind.

use std::fmt;

use super::error::{Error, write_place};

/// A kind of fault that does not stop the work.
#[derive(Clone, Copy, Debug, Eq, Hash, Ord, PartialEq, PartialOrd)]
#[non_exhaustive]
pub enum WarningKind {
    /// The grammar is broken in a way that has one sensible reading.
    Syntax,
    /// Text is not encoded as the format demands.
    Encoding,
    /// Text is in an undeclared code page, which is taken to be Windows-1252.
    CodePage,
    /// A backslash in a STEP string starts no valid escape.
    Escape,
    /// A number is spelled in a way that the format does not allow.
    Number,
    /// The header is missing or malformed.
    Header,
    /// The file's schema is not known, and the nearest one is used.
    Schema,
    /// Two records have the same STEP number.
    DuplicateNumber,
    /// A reference names no record.
    DanglingReference,
    /// The schema has no such entity or type.
    UnknownClass,
    /// An enumeration has no such item.
    UnknownItem,
    /// A record has too many or too few attributes.
    AttributeCount,
    /// A value is not of its attribute's type.
    WrongType,
    /// Two entities have the same GlobalId.
    DuplicateGlobalId,
    /// Part of the input has no place in the output.
    LeftOut,
    /// A rule file has a fault.
    Rule,
    /// Something about the request deserves attention.
    Notice,
    /// Inference has found that the data contradicts its ontology.
    Inconsistent,
}

impl WarningKind {
    /// Whether strict reading refuses it. Types and uniqueness are left to validation.
    pub(crate) fn breaks_strict(self) -> bool {
        !matches!(
            self,
            Self::WrongType
                | Self::DuplicateGlobalId
                | Self::Rule
                | Self::Notice
                | Self::Inconsistent
        )
    }
}

/// All the faults of one kind in one file, described by the first.
#[derive(Clone, Debug, Eq, PartialEq)]
#[non_exhaustive]
pub struct Warning {
    /// The kind of fault.
    pub kind: WarningKind,
    /// What is wrong at the first place.
    pub message: String,
    /// The file, if known.
    pub file: Option<String>,
    /// The line of the first place, counted from 1.
    pub line: Option<u64>,
    /// How many places have this kind of fault.
    pub count: u64,
    /// The part of the message that says what is wrong, without how it was tolerated.
    fault: String,
}

impl Warning {
    fn new(kind: WarningKind, message: String) -> Self {
        Self { kind, fault: message.clone(), message, file: None, line: None, count: 1 }
    }

    /// What is wrong, without how it was tolerated.
    pub(crate) fn fault(&self) -> &str {
        &self.fault
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_place(f, self.file.as_deref(), self.line)?;
        f.write_str(&self.message)?;
        if self.count > 1 {
            write!(f, " (first of {})", self.count)?;
        }
        Ok(())
    }
}

/// Collects the warnings of the calls that it is passed to.
#[derive(Clone, Debug, Default)]
pub struct Warnings(Vec<Warning>);

impl Warnings {
    /// Creates an empty collection.
    pub fn new() -> Self {
        Self::default()
    }

    /// The warnings so far.
    pub fn as_slice(&self) -> &[Warning] {
        &self.0
    }

    /// Counts a fault. The message is only built for the first of its kind. Line 0 is unknown.
    pub(crate) fn add(
        &mut self,
        kind: WarningKind,
        line: impl Into<u64>,
        message: impl FnOnce() -> String,
    ) {
        match self.0.iter_mut().find(|known| known.kind == kind && known.file.is_none()) {
            Some(known) => known.count += 1,
            None => self.push(kind, line, message()),
        }
    }

    /// As [`Self::add`], for a fault that a reader works around. The message is the fault, a
    /// semicolon and `handling`. Strict reading and validation report the fault alone.
    pub(crate) fn tolerate(
        &mut self,
        kind: WarningKind,
        line: impl Into<u64>,
        fault: impl FnOnce() -> String,
        handling: impl fmt::Display,
    ) {
        let known_before = self.0.len();
        self.add(kind, line, fault);
        if let Some(new) = self.0.get_mut(known_before) {
            new.message = format!("{}; {handling}", new.fault);
        }
    }

    /// Adds a warning that stands on its own, beside any others of its kind.
    pub(crate) fn push(&mut self, kind: WarningKind, line: impl Into<u64>, message: String) {
        let line = Some(line.into()).filter(|line| *line > 0);
        self.0.push(Warning { line, ..Warning::new(kind, message) });
    }

    /// Adds a warning as [`Self::tolerate`] does, but beside any others of its kind.
    pub(crate) fn push_tolerated(
        &mut self,
        kind: WarningKind,
        line: impl Into<u64>,
        fault: impl Into<String>,
        handling: impl fmt::Display,
    ) {
        let mut single = Self::new();
        single.tolerate(kind, line, || fault.into(), handling);
        self.append(single, None);
    }

    /// Adds a warning about a file as a whole.
    pub(crate) fn push_about(&mut self, file: &str, kind: WarningKind, message: String) {
        self.0.push(Warning { file: Some(file.to_owned()), ..Warning::new(kind, message) });
    }

    #[cfg(feature = "cli")]
    pub(crate) fn extend_from(&mut self, warnings: &[Warning]) {
        self.0.extend_from_slice(warnings);
    }

    /// Takes over the warnings about one file.
    pub(crate) fn append(&mut self, other: Self, file: Option<&str>) {
        for mut warning in other.0 {
            warning.file = warning.file.or_else(|| file.map(str::to_owned));
            self.0.push(warning);
        }
    }

    /// The error that strict reading makes of these warnings.
    pub(crate) fn strict_error(&self) -> Option<Error> {
        let refused = self.0.iter().filter(|warning| warning.kind.breaks_strict());
        let first = refused.min_by_key(|warning| warning.line)?;
        let error = Error::syntax(first.fault()).at_line(first.line.unwrap_or(0));
        Some(error.with_hint("Without --strict the file is read, with a warning."))
    }
}
