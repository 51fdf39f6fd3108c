//! The difference between two documents or two revisions.

use std::fmt;
use std::io::Write;
use std::sync::Arc;

use super::item::whole_model;
use super::{Item, ItemDiff, Summary, formats, patch};
use crate::document::{Content, Document};
use crate::model::entities::Model;
use crate::model::identity::match_models;
use crate::support::error::{Error, Result};
use crate::support::warning::Warnings;

/// The forms of the exact difference.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[non_exhaustive]
pub enum DiffFormat {
    /// RDF Patch, with the headers that let it apply to any file of the same model.
    Patch,
    /// A SPARQL Update.
    Sparql,
    /// TriG with the removed and the added graph.
    TriG,
    /// A double push-out rule as JSON, for models.
    Dpo,
}

/// The difference between two documents, or between two revisions of a repository.
///
/// ```
/// use purlin::{Diff, Reader, Warnings};
///
/// let mut warnings = Warnings::new();
/// let old = Reader::new().read_path("data/house.ifc", &mut warnings)?;
/// let new = Reader::new().read_path("data/house-b.ifc", &mut warnings)?;
/// let summary = Diff::between(&old, &new, &mut warnings)?.summary();
/// let columns = summary.elements.modified.iter().filter(|element| element.class == "IfcColumn");
/// assert_eq!(columns.count(), 4);
/// # Ok::<_, purlin::Error>(())
/// ```
pub struct Diff {
    /// The items that differ.
    items: Vec<ItemDiff>,
    /// The first bits of the old and the new commit's id, from which a patch takes its `prev` and
    /// `id` headers. Both are `None` between files.
    commit_ids: [Option<u128>; 2],
    tolerance: Option<f64>,
}

impl fmt::Debug for Diff {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let items: Vec<_> =
            self.items.iter().map(|item| item.name.as_ref().unwrap_or(&item.iri)).collect();
        f.debug_struct("Diff")
            .field("items", &items)
            .field("tolerance", &self.tolerance)
            .finish_non_exhaustive()
    }
}

impl Diff {
    /// Compares two models, two rule files or two graphs. The IRIs are those of `old`.
    pub fn between(old: &Document, new: &Document, warnings: &mut Warnings) -> Result<Self> {
        let iri = old.iri();
        // Two versions of one item have been matched already, by the commits between them.
        let item_name = match (&old.item, &new.item) {
            (Some(item), Some(_)) if iri == new.iri() => Some(item.name.as_str()),
            _ => None,
        };
        let models = if item_name.is_none() { whole_models(old, new, warnings)? } else { None };
        let mut canonical_names = None;
        let (before, after) = if let Some((before, after)) = models {
            let old_names = match &old.content {
                Content::Model(_, names) => names.as_ref(),
                _ => None,
            };
            let matched = match_models(&before, old_names, &after);
            canonical_names = Some(matched.canonical);
            (Item::Model(matched.old), Item::Model(matched.new))
        } else if item_name.is_some()
            && let Some(before) = Item::tracked(old)
            && let Some(after) = Item::tracked(new)
        {
            (before, after)
        } else if old.is_model() != new.is_model() {
            return Err(Error::invalid(format!(
                "{} is {}, but {} is {}",
                old.file,
                old.description(),
                new.file,
                new.description()
            )));
        } else {
            let before = match Item::tracked(old) {
                Some(graph @ Item::Graph(_)) => graph,
                _ => Item::read_graph(old, &iri, None, warnings)?,
            };
            let after = Item::read_graph(new, &iri, Some(&before), warnings)?;
            (before, after)
        };
        let mut items = ItemDiff::between(item_name, &iri, Some(before), Some(after))?;
        for item in &mut items {
            item.canonical_names = canonical_names.clone();
        }
        Ok(Self::of(items, [None, None]))
    }

    pub(crate) fn of(items: Vec<ItemDiff>, commit_ids: [Option<u128>; 2]) -> Self {
        Self { items, commit_ids, tolerance: None }
    }

    /// Leaves differences up to this size between any reals out of the summary. By default
    /// lengths are compared with the model's own precision, and other reals more finely.
    #[must_use]
    pub fn with_tolerance(mut self, tolerance: f64) -> Self {
        self.tolerance = Some(tolerance);
        self
    }

    /// Whether the two are exactly the same, down to their headers.
    pub fn is_empty(&self) -> bool {
        self.items.is_empty()
    }

    /// Sums up the changes for people, without bookkeeping and float noise.
    pub fn summary(&self) -> Summary {
        Summary::of(&self.items, self.tolerance)
    }

    /// Writes the exact difference.
    pub fn write(&self, format: DiffFormat, out: &mut dyn Write) -> Result<()> {
        match format {
            DiffFormat::Patch => patch::write(&self.items, self.commit_ids, out),
            DiffFormat::Sparql => formats::update::write(&self.items, out),
            DiffFormat::TriG => formats::trig::write(&self.items, out),
            DiffFormat::Dpo => formats::dpo::write(&self.items, out),
        }
    }
}

/// Returns the two models, if each document is a model and nothing more.
fn whole_models(
    old: &Document,
    new: &Document,
    warnings: &mut Warnings,
) -> Result<Option<(Arc<Model>, Arc<Model>)>> {
    if !old.is_model() || !new.is_model() {
        return Ok(None);
    }
    let mut model_warnings = Warnings::new();
    let old_model = whole_model(old, &mut model_warnings)?;
    let new_model = whole_model(new, &mut model_warnings)?;
    warnings.append(model_warnings, None);
    Ok(old_model.zip(new_model))
}
