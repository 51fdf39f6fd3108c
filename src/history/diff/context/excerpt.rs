//! The excerpt that a patch or a rule carries, and its written form.
//!
//! That form is the number of its layout, a checksum of the rows or the rule that it belongs to, and
//! deflated JSON in Base64, with spaces between the three.

use std::io::{self, Read};

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use flate2::Compression;
use flate2::read::{ZlibDecoder, ZlibEncoder};
use serde::{Deserialize, Serialize};

use super::Outcome;
use super::cut::{ModelExcerpt, cut};
use super::graphs::GraphExcerpt;
use super::models::merge_into;
use crate::history::diff::item::{Change, Item};
use crate::history::diff::item_diff::ItemDiff;
use crate::support::error::{Error, Result};
use crate::support::limits;
use crate::support::warning::{WarningKind, Warnings};

const LAYOUT: &str = "1";
/// An excerpt may take this many bytes, and half of what the change itself takes.
const FREE_BYTES: usize = 32 << 10;

/// The parts of two versions that a change is about.
#[derive(Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Excerpt {
    Model(ModelExcerpt),
    Graph(GraphExcerpt),
}

impl Excerpt {
    /// Returns the written excerpt for a change. `measure` returns the checksum and the size in
    /// bytes of the change as it is written. There is no excerpt for an item that is added, removed
    /// or moved to another schema, or if it would be too large.
    pub fn write(
        item: &ItemDiff,
        measure: impl FnOnce() -> (u64, usize),
    ) -> Result<Option<String>> {
        let excerpt = match (&item.old, &item.new, &item.change) {
            (Some(Item::Model(old)), Some(Item::Model(new)), Some(Change::Model(delta))) => {
                cut(old, new, delta).map(Self::Model)
            }
            (Some(Item::Graph(old)), _, Some(Change::Graph { removed, added })) => {
                GraphExcerpt::cut(old, removed, added).map(Self::Graph)
            }
            _ => None,
        };
        let Some(excerpt) = excerpt else { return Ok(None) };
        let json = serde_json::to_vec(&excerpt).map_err(io::Error::from)?;
        let mut packed = Vec::new();
        ZlibEncoder::new(&json[..], Compression::default()).read_to_end(&mut packed)?;
        let text = BASE64_STANDARD.encode(packed);
        let (checksum, size) = measure();
        Ok((text.len() <= FREE_BYTES + size / 2)
            .then(|| format!("{LAYOUT} {checksum:016x} {text}")))
    }

    /// Reads a written excerpt. Returns `None`, with a warning, if it has a later release's layout
    /// or was written for other rows than those with this checksum.
    pub fn read(text: &str, checksum: u64, warnings: &mut Warnings) -> Result<Option<Self>> {
        let damaged = || Error::syntax("the excerpt is damaged");
        let words: Vec<_> = text.split(' ').collect();
        let reason = match words[..] {
            [LAYOUT, stated, packed] if stated == format!("{checksum:016x}") => {
                let packed = BASE64_STANDARD.decode(packed).map_err(|_| damaged())?;
                let mut json = Vec::new();
                let mut decoder =
                    ZlibDecoder::new(&packed[..]).take(limits::expansion(packed.len()));
                decoder.read_to_end(&mut json).map_err(|error| damaged().with_cause(error))?;
                return serde_json::from_slice(&json).map_err(|error| damaged().with_cause(error));
            }
            [LAYOUT, _, _] => "the change was edited after its excerpt was written",
            [LAYOUT, ..] => return Err(damaged()),
            _ => "the excerpt is of a later release",
        };
        warnings.push(WarningKind::Notice, 0_u32, format!("{reason}, so that is not used"));
        Ok(None)
    }

    /// Applies the change, or undoes it. `iri` is that of the item, for use in conflicts.
    pub fn apply(
        mut self,
        is_reversed: bool,
        target: &Item,
        iri: &str,
        warnings: &mut Warnings,
    ) -> Result<Outcome> {
        match (&mut self, target) {
            (Self::Model(excerpt), Item::Model(target)) => {
                if is_reversed {
                    excerpt.reverse();
                }
                merge_into(excerpt, target, iri, warnings)
            }
            (Self::Graph(excerpt), Item::Graph(target)) => {
                if is_reversed {
                    excerpt.reverse();
                }
                excerpt.merge_into(target, iri)
            }
            _ => Err(Error::invalid("only one of the change and the file is about a model")),
        }
    }
}
