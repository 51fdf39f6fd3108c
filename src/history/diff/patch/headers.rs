//! What a patch's headers say about one graph that it changes.

use std::collections::BTreeMap;
use std::io::{self, Write};

use oxigraph::model::{GraphName, Literal, Term};

use super::rows::Row;
use crate::model::entities::Section;
use crate::model::identity::{CellKeys, Digest, NamedModel, SCHEME};
use crate::model::syntax::rdf::Graph;
use crate::support::error::{Error, Result};
use crate::support::limits;
use crate::support::text::excerpt;

// The positions of the two versions in each array of two.
pub const BEFORE: usize = 0;
pub const AFTER: usize = 1;

/// What the headers call the two versions.
const VERSION_WORDS: [&str; 2] = ["before", "after"];
/// Stands for the name of an entity that a version does not have.
const ABSENT: &str = "-";
/// The most keys that the `cells` headers of one log may expand to, since a range is short.
const MOST_CELL_KEYS: usize = 1 << 26;
/// The kind of a version that is no model.
const RDF_KIND: &str = "RDF";

/// Identifies a version, whatever its STEP numbers, blank node labels, order and file header.
#[derive(Clone, Debug, Eq, PartialEq)]
pub struct Fingerprint {
    pub digest: Digest,
    /// The number of entities or triples.
    pub size: usize,
    /// The schema's name, or `RDF` for what is no model.
    pub kind: String,
}

impl Fingerprint {
    /// Computes the fingerprint of a model, which must have its canonical names.
    pub fn of_model(canonical: &NamedModel) -> Self {
        Self {
            digest: Digest::of_records(canonical, canonical.model.section(Section::Data)),
            size: canonical.model.entity_count(),
            kind: canonical.model.schema().name().to_ascii_uppercase(),
        }
    }

    /// Computes the fingerprint of a graph, whose blank nodes must have their canonical labels.
    pub fn of_graph(canonical: &Graph) -> Self {
        Self { digest: Digest::of_graph(canonical), size: canonical.len(), kind: RDF_KIND.into() }
    }

    pub fn is_model(&self) -> bool {
        self.kind != RDF_KIND
    }
}

/// The headers about one graph. Each array is indexed by [`BEFORE`] and [`AFTER`].
#[derive(Clone, Default)]
pub struct GraphHeaders {
    pub graph: String,
    /// `None` for the version that is missing, if the patch adds or removes the whole item.
    pub fingerprints: [Option<Fingerprint>; 2],
    /// The canonical names for each patch name that is not canonical in both versions.
    pub names: BTreeMap<String, [Option<String>; 2]>,
    /// The keys of list cells by patch name, for the lists whose keys are not 1, 2, 3 and so on.
    pub cells: [BTreeMap<String, CellKeys>; 2],
    /// The written excerpt, by which the change is applied to other files.
    pub excerpt: Option<String>,
}

impl GraphHeaders {
    /// Whether the row belongs to this graph. A row without a graph belongs to any.
    pub fn covers(&self, row: &Row) -> bool {
        match &row.quad.graph_name {
            GraphName::NamedNode(graph) => graph.as_str() == self.graph,
            other => other.is_default_graph(),
        }
    }

    /// Swaps the two versions.
    pub fn reverse(&mut self) {
        self.fingerprints.reverse();
        self.cells.reverse();
        for names in self.names.values_mut() {
            names.reverse();
        }
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "H graph <{}> .", self.graph)?;
        let mut header =
            |key: &str, value: String| writeln!(out, "H {key} {} .", Literal::from(value));
        for (version, fingerprint) in VERSION_WORDS.into_iter().zip(&self.fingerprints) {
            if let Some(Fingerprint { digest, size, kind }) = fingerprint {
                header(version, format!("{digest} {size} {kind}"))?;
            }
        }
        for (patch_name, names) in &self.names {
            let [before, after] = names.each_ref().map(|name| name.as_deref().unwrap_or(ABSENT));
            header("name", format!("{patch_name} {before} {after}"))?;
        }
        for (version, cells) in VERSION_WORDS.into_iter().zip(&self.cells) {
            for (name, lists) in cells {
                for (path, keys) in lists {
                    let path = format_ranges(path);
                    let keys = format_ranges(keys);
                    header("cells", format!("{name} {version} {path} {keys}"))?;
                }
            }
        }
        if let Some(excerpt) = &self.excerpt {
            header("excerpt", excerpt.clone())?;
        }
        Ok(())
    }
}

/// Reads one header of a patch that has stated its naming scheme. A `graph` header adds to
/// `graphs`, and the others fill in the last of them. A header with an unknown key is ignored.
/// `cell_keys_read` counts towards [`MOST_CELL_KEYS`].
pub fn read_header(
    graphs: &mut Vec<GraphHeaders>,
    key: &str,
    value: &Term,
    cell_keys_read: &mut usize,
) -> Result<()> {
    if try_read_header(graphs, key, value, cell_keys_read).is_some() {
        Ok(())
    } else if *cell_keys_read > MOST_CELL_KEYS {
        Err(limits::exceeded("the number of list cells in the headers", MOST_CELL_KEYS))
    } else {
        let value = excerpt(&value.to_string());
        Err(Error::syntax(format!("the header {key} {value} is malformed")))
    }
}

/// Does the work of [`read_header`]. Returns `None` if the header is malformed or over the limit.
fn try_read_header(
    graphs: &mut Vec<GraphHeaders>,
    key: &str,
    value: &Term,
    cell_keys_read: &mut usize,
) -> Option<()> {
    let text = if let Term::Literal(literal) = value { literal.value() } else { "" };
    let words: Vec<_> = text.split(' ').collect();
    let version_of = |word: &str| VERSION_WORDS.iter().position(|known| *known == word);
    match (key, value, &words[..]) {
        ("graph", Term::NamedNode(graph), _) => {
            graphs.push(GraphHeaders { graph: graph.as_str().to_owned(), ..Default::default() });
        }
        ("before" | "after", _, [digest, size, kind]) => {
            let fingerprint = Fingerprint {
                digest: Digest(u128::from_str_radix(digest, 16).ok()?),
                size: size.parse().ok()?,
                kind: (*kind).to_owned(),
            };
            graphs.last_mut()?.fingerprints[version_of(key)?] = Some(fingerprint);
        }
        ("name", _, [patch_name, before, after]) => {
            let names = [before, after].map(|name| (*name != ABSENT).then(|| (*name).to_owned()));
            graphs.last_mut()?.names.insert((*patch_name).to_owned(), names);
        }
        ("cells", _, [name, version, path, keys]) => {
            let cells = &mut graphs.last_mut()?.cells[version_of(version)?];
            let path = parse_ranges(path, cell_keys_read)?;
            let keys = parse_ranges(keys, cell_keys_read)?;
            cells.entry((*name).to_owned()).or_default().insert(path, keys);
        }
        ("excerpt", ..) => graphs.last_mut()?.excerpt = Some(text.to_owned()),
        ("graph" | "before" | "after" | "name" | "cells", ..) => return None,
        _ => {}
    }
    Some(())
}

/// Refuses a `naming` header with any scheme but that of this release.
pub fn check_naming_scheme(value: &Term) -> Result<()> {
    match value {
        Term::Literal(scheme) if scheme.value() == SCHEME.to_string() => Ok(()),
        _ => Err(Error::invalid(format!(
            "the patch uses the naming scheme {value}, which this release does not know"
        ))
        .with_hint("Apply it with a newer Purlin.")),
    }
}

/// Writes numbers with each ascending run as a range, as in `1-40,101,41-100`.
fn format_ranges(numbers: &[u32]) -> String {
    let mut ranges = Vec::new();
    for run in numbers.chunk_by(|a, b| a.checked_add(1) == Some(*b)) {
        ranges.push(match run {
            [first, .., last] => format!("{first}-{last}"),
            _ => run[0].to_string(),
        });
    }
    ranges.join(",")
}

/// Reads what [`format_ranges`] writes, and adds the count of the numbers to `total`. Returns
/// `None` if the text is malformed, or before a range would take `total` over the limit.
fn parse_ranges(text: &str, total: &mut usize) -> Option<Vec<u32>> {
    let mut numbers = Vec::new();
    for range in text.split(',') {
        let (first, last) = range.split_once('-').unwrap_or((range, range));
        let first: u32 = first.parse().ok()?;
        let last: u32 = last.parse().ok()?;
        *total = total.saturating_add(last.checked_sub(first)? as usize).saturating_add(1);
        if *total > MOST_CELL_KEYS {
            return None;
        }
        numbers.extend(first..=last);
    }
    Some(numbers)
}
