//! RDF Patch: writing it, reading it, and applying it.
//!
//! Our patches say in their headers what a plain file needs in order to take them; see
//! `docs/patches.md`. Other readers can ignore those headers.

mod apply;
mod apply_model;
mod apply_plain;
mod parse;
mod rows;
mod target;
mod tokens;
mod write;

use std::path::Path;

use self::rows::Row;
use self::target::Target;
pub(super) use self::write::write;
use super::Sign;
use crate::model::syntax::archive;
use crate::support::error::Result;
use crate::support::warning::Warnings;
use crate::support::{limits, text};

/// An RDF Patch, or a log of several.
///
/// ```
/// use purlin::{Diff, DiffFormat, Patch, Reader, Warnings};
///
/// let mut warnings = Warnings::new();
/// let old = Reader::new().read_path("data/house.ifc", &mut warnings)?;
/// let new = Reader::new().read_path("data/house-b.ifc", &mut warnings)?;
/// let mut text = Vec::new();
/// Diff::between(&old, &new, &mut warnings)?.write(DiffFormat::Patch, &mut text)?;
///
/// let patch = Patch::from_slice("wider.rdfp", &text)?;
/// let restored = patch.reversed().apply(&new, &mut warnings)?;
/// assert!(Diff::between(&old, &restored, &mut warnings)?.is_empty());
/// # Ok::<_, purlin::Error>(())
/// ```
#[derive(Clone)]
pub struct Patch {
    file: String,
    steps: Vec<Step>,
    is_reversed: bool,
}

/// One patch of a log, without its aborted transactions.
#[derive(Clone, Default)]
struct Step {
    /// Empty unless Purlin wrote it.
    targets: Vec<Target>,
    rows: Vec<Row>,
    /// A prefix, and its new namespace unless it is deleted.
    prefixes: Vec<(String, Option<String>)>,
}

impl Patch {
    /// Reads a file, which may be gzipped.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::from_slice(&path.display().to_string(), &limits::read_file(path)?)
    }

    /// Reads bytes. `name` is what messages call them.
    pub fn from_slice(name: &str, bytes: &[u8]) -> Result<Self> {
        let read = || {
            let unpacked = archive::unpack(bytes, &mut Warnings::new())?;
            parse::parse(&text::decode(unpacked.as_deref().unwrap_or(bytes))?)
        };
        let steps = read().map_err(|error| error.in_file(name))?;
        Ok(Self { file: name.to_owned(), steps, is_reversed: false })
    }

    /// The patch that undoes this one.
    #[must_use]
    pub fn reversed(mut self) -> Self {
        self.is_reversed = !self.is_reversed;
        self.steps.reverse();
        for step in &mut self.steps {
            step.targets.iter_mut().for_each(Target::reverse);
            step.rows.reverse();
            for row in &mut step.rows {
                row.sign = if row.sign == Sign::Added { Sign::Deleted } else { Sign::Added };
            }
        }
        self
    }
}
