//! Tolerated faults that are reported one by one, and not counted by kind.

use std::fmt;

use super::warning::{WarningKind, Warnings};

impl Warnings {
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
}
