//! RDF Patch: writing it, reading it, and applying it. `docs/patches.md` describes the format.
//!
//! A file is a *log* of one or more patches. A patch that Purlin wrote has headers that let it
//! apply to any file of the same model, however that is numbered. For each graph, they give a
//! *fingerprint* of the version before and after, and they map the *patch names* that the rows use
//! for entities and blank nodes to the *canonical names* that these have in a file on its own.
//! Other readers can ignore those headers. A *foreign* patch is one without them.

mod apply;
mod apply_directly;
mod apply_foreign;
mod apply_graph;
mod apply_model;
mod by_context;
mod headers;
mod parse;
mod rows;
mod tokens;
mod write;

use std::fmt;
use std::path::Path;

use self::headers::GraphHeaders;
use self::rows::Row;
pub(super) use self::write::write;
use super::Sign;
use crate::document::container::layout::refuse_container;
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
    /// What messages call it.
    file: String,
    entries: Vec<LogEntry>,
    is_reversed: bool,
}

impl fmt::Debug for Patch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rows: usize = self.entries.iter().map(|entry| entry.rows.len()).sum();
        f.debug_struct("Patch")
            .field("file", &self.file)
            .field("patches", &self.entries.len())
            .field("rows", &rows)
            .field("is_reversed", &self.is_reversed)
            .finish()
    }
}

/// One patch of a log, without its aborted transactions.
#[derive(Clone, Default)]
struct LogEntry {
    /// The headers for each graph that the patch changes. A foreign patch has none.
    graphs: Vec<GraphHeaders>,
    rows: Vec<Row>,
    /// The changes to prefixes: a name with its new namespace, or with `None` if it is deleted.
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
            refuse_container(bytes, "a patch")?;
            let unpacked = archive::unpack(bytes, &mut Warnings::new())?;
            parse::parse(&text::decode(unpacked.as_deref().unwrap_or(bytes))?)
        };
        let entries = read().map_err(|error| error.in_file(name))?;
        Ok(Self { file: name.to_owned(), entries, is_reversed: false })
    }

    /// Returns the patch that undoes this one.
    #[must_use]
    pub fn reversed(mut self) -> Self {
        self.is_reversed = !self.is_reversed;
        self.entries.reverse();
        for entry in &mut self.entries {
            for headers in &mut entry.graphs {
                headers.reverse();
            }
            entry.rows.reverse();
            for row in &mut entry.rows {
                row.sign = if row.sign == Sign::Added { Sign::Deleted } else { Sign::Added };
            }
        }
        self
    }
}
