//! What a patch's headers say about one graph that it changes.

use std::collections::BTreeMap;
use std::fmt::Write as _;
use std::io::{self, Write};

use oxigraph::model::{GraphName, Literal, Term};

use super::rows::Row;
use crate::model::identity::Digest;
use crate::model::identity::{CellKeys, SCHEME};
use crate::support::error::{Error, Result};
use crate::support::limits;
use crate::support::text::excerpt;

const SIDES: [&str; 2] = ["before", "after"];
/// Stands for the name of an entity that a version does not have.
const ABSENT: &str = "-";
/// The most keys that the headers of one patch may spell out.
const MOST_KEYS: usize = 1 << 26;

/// A version, however it is numbered, ordered and headed.
#[derive(Clone, Debug, Eq, PartialEq)]
pub struct State {
    pub digest: Digest,
    /// Entities, or triples.
    pub size: usize,
    /// The schema's name, or `RDF` for what is no model.
    pub kind: String,
}

/// Each array has the version before the patch, and then the one after it.
#[derive(Clone, Default)]
pub struct Target {
    pub graph: String,
    pub states: [Option<State>; 2],
    /// For a name in the patch, the canonical one in each version, where any of them differs.
    pub names: BTreeMap<String, [Option<String>; 2]>,
    pub cells: [BTreeMap<String, CellKeys>; 2],
}

impl Target {
    /// Whether the row is one for this graph.
    pub fn takes(&self, row: &Row) -> bool {
        match &row.quad.graph_name {
            GraphName::NamedNode(graph) => graph.as_str() == self.graph,
            other => other.is_default_graph(),
        }
    }

    pub fn reverse(&mut self) {
        self.states.reverse();
        self.cells.reverse();
        self.names.values_mut().for_each(|names| names.reverse());
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "H graph <{}> .", self.graph)?;
        let mut header =
            |key: &str, value: String| writeln!(out, "H {key} {} .", Literal::from(value));
        for (side, state) in SIDES.into_iter().zip(&self.states) {
            state.iter().try_for_each(|State { digest, size, kind }| {
                header(side, format!("{digest} {size} {kind}"))
            })?;
        }
        for (used, names) in &self.names {
            let [before, after] = names.each_ref().map(|name| name.as_deref().unwrap_or(ABSENT));
            header("name", format!("{used} {before} {after}"))?;
        }
        for (side, cells) in SIDES.into_iter().zip(&self.cells) {
            for (name, path, keys) in cells
                .iter()
                .flat_map(|(name, lists)| lists.iter().map(move |(path, keys)| (name, path, keys)))
            {
                header(
                    "cells",
                    format!("{name} {side} {} {}", spell_runs(path), spell_runs(keys)),
                )?;
            }
        }
        Ok(())
    }

    /// Takes in one header of a patch that has stated its naming scheme. Others are ignored.
    pub fn read(
        targets: &mut Vec<Self>,
        key: &str,
        value: &Term,
        keys_read: &mut usize,
    ) -> Result<()> {
        let text = if let Term::Literal(literal) = value { literal.value() } else { "" };
        let words: Vec<_> = text.split(' ').collect();
        let side = |word: &str| SIDES.iter().position(|side| *side == word);
        let mut read = || {
            match (key, value, &words[..]) {
                ("graph", Term::NamedNode(graph), _) => {
                    targets.push(Self { graph: graph.as_str().to_owned(), ..Self::default() })
                }
                ("before" | "after", _, [digest, size, kind]) => {
                    let digest = Digest(u128::from_str_radix(digest, 16).ok()?);
                    targets.last_mut()?.states[side(key)?] =
                        Some(State { digest, size: size.parse().ok()?, kind: (*kind).to_owned() });
                }
                ("name", _, [used, before, after]) => {
                    let names =
                        [before, after].map(|name| (*name != ABSENT).then(|| (*name).to_owned()));
                    targets.last_mut()?.names.insert((*used).to_owned(), names);
                }
                ("cells", _, [name, version, path, keys]) => {
                    let lists = targets.last_mut()?.cells[side(version)?]
                        .entry((*name).to_owned())
                        .or_default();
                    lists.insert(read_runs(path, keys_read)?, read_runs(keys, keys_read)?);
                }
                ("graph" | "before" | "after" | "name" | "cells", ..) => return None,
                _ => {}
            }
            Some(())
        };
        read().ok_or_else(|| match *keys_read > MOST_KEYS {
            true => limits::exceeded("the number of list cells in the headers", MOST_KEYS),
            false => Error::syntax(format!(
                "the header {key} {} is malformed",
                excerpt(&value.to_string())
            )),
        })
    }

    pub fn check_scheme(value: &Term) -> Result<()> {
        match value {
            Term::Literal(scheme) if scheme.value() == SCHEME.to_string() => Ok(()),
            _ => Err(Error::invalid(format!(
                "the patch uses the naming scheme {value}, which this release does not know"
            ))
            .with_hint("Apply it with a newer Purlin.")),
        }
    }
}

/// `1-40,101,41-100`
fn spell_runs(numbers: &[u32]) -> String {
    let mut text = String::new();
    for run in numbers.chunk_by(|a, b| a.checked_add(1) == Some(*b)) {
        _ = write!(text, "{}{}", if text.is_empty() { "" } else { "," }, run[0]);
        run[1..].last().into_iter().for_each(|last| _ = write!(text, "-{last}"));
    }
    text
}

fn read_runs(text: &str, read: &mut usize) -> Option<Vec<u32>> {
    let mut numbers = Vec::new();
    for run in text.split(',') {
        let (first, last) = run.split_once('-').unwrap_or((run, run));
        let (first, last): (u32, u32) = (first.parse().ok()?, last.parse().ok()?);
        *read = read.saturating_add(last.checked_sub(first)? as usize).saturating_add(1);
        if *read > MOST_KEYS {
            return None;
        }
        numbers.extend(first..=last);
    }
    Some(numbers)
}
