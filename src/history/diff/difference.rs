//! The difference between two documents or two revisions.

use std::fmt;
use std::io::Write;
use std::path::Path;
use std::sync::Arc;

use super::containers::{self, ChangedFile, ContainerChanges};
use super::{Item, ItemDiff, Summary, bcf, formats, patch};
use crate::document::{Content, Document, Payload, item_iri};
use crate::graph::sparql::DEFAULT_BASE;
use crate::model::entities::Model;
use crate::model::identity::match_models;
use crate::support::error::{Error, Result};
use crate::support::warning::{WarningKind, Warnings};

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
    /// Between two containers, all that differs beside the items, which are their files.
    container: Option<ContainerChanges>,
    /// Between two files, the new one's name without its folder.
    file: String,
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
    /// Compares two models, two rule files, two graphs or two containers. The IRIs are those of
    /// `old`.
    pub fn between(old: &Document, new: &Document, warnings: &mut Warnings) -> Result<Self> {
        let diff = match (old.payload(), new.payload()) {
            (None, None) => Self::of(Self::items(old, new, old.iri(), warnings)?, [None, None]),
            (Some(old), Some(new)) => Self::between_containers([old, new], warnings)?,
            _ => {
                return Err(different_kinds(old, new).with_hint(
                    "To compare one of its files, take that out with `purlin icdd extract`.",
                ));
            }
        };
        let file = Path::new(&new.file).file_name().unwrap_or_default().to_string_lossy();
        Ok(Self { file: file.into_owned(), ..diff })
    }

    fn between_containers(payloads: [Payload; 2], warnings: &mut Warnings) -> Result<Self> {
        let (changes, files) = containers::compare(payloads.map(|payload| payload.container))?;
        let candidates = payloads.map(Payload::candidates);
        let mut items = Vec::new();
        for ChangedFile { label, paths } in files {
            let [old, new] = [0, 1].map(|side| {
                let path = paths[side].as_ref().filter(|path| candidates[side].contains_key(*path));
                path.and_then(|path| payloads[side].open(path, warnings)).transpose()
            });
            match old.and_then(|old| Self::items_of_file(&label, old, new?, warnings)) {
                Ok(found) => items.extend(found),
                // The file itself is listed as changed, so the answer stays true.
                Err(error) => {
                    let message = format!("{error}; so what changed inside {label} is not shown");
                    warnings.push(WarningKind::LeftOut, 0_u32, message);
                }
            }
        }
        Ok(Self { container: Some(changes), ..Self::of(items, [None, None]) })
    }

    /// Compares two versions of a container's file, as far as they hold a model, rules or RDF.
    fn items_of_file(
        label: &str,
        old: Option<Document>,
        new: Option<Document>,
        warnings: &mut Warnings,
    ) -> Result<Vec<ItemDiff>> {
        let iri = item_iri(DEFAULT_BASE, label);
        let mut whole = |document| Item::read(document, &iri, None, warnings).map(Some);
        let mut items = match (&old, &new) {
            (None, None) => Vec::new(),
            (Some(old), None) => ItemDiff::between(None, &iri, whole(old)?, None)?,
            (None, Some(new)) => ItemDiff::between(None, &iri, None, whole(new)?)?,
            (Some(old), Some(new)) => Self::items(old, new, iri, warnings)?,
        };
        for item in &mut items {
            item.name = Some(label.to_owned());
        }
        Ok(items)
    }

    /// Compares two documents that are no containers, as versions of the graph `iri`.
    fn items(
        old: &Document,
        new: &Document,
        iri: String,
        warnings: &mut Warnings,
    ) -> Result<Vec<ItemDiff>> {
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
            return Err(different_kinds(old, new));
        } else {
            let before = match Item::tracked(old) {
                Some(graph @ Item::Graph(_)) => graph,
                // With the file's own labels, another tool can apply a patch to that file.
                _ => Item::Graph(Item::triples_of(old, &iri, warnings)?),
            };
            let after = Item::read_graph(new, &iri, Some(&before), warnings)?;
            (before, after)
        };
        let mut items = ItemDiff::between(item_name, &iri, Some(before), Some(after))?;
        for item in &mut items {
            item.canonical_names = canonical_names.clone();
        }
        Ok(items)
    }

    pub(crate) fn of(items: Vec<ItemDiff>, commit_ids: [Option<u128>; 2]) -> Self {
        Self { items, commit_ids, tolerance: None, container: None, file: String::new() }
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
        self.items.is_empty() && self.container.as_ref().is_none_or(ContainerChanges::is_empty)
    }

    /// Sums up the changes for people, without bookkeeping and float noise.
    pub fn summary(&self) -> Summary {
        let items: Vec<_> = self.items.iter().map(ItemDiff::with_old_prefixes).collect();
        Summary { container: self.container.clone(), ..Summary::of(&items, self.tolerance) }
    }

    /// Writes the summary as a BCF 2.1 archive, with a topic for each changed element or group of
    /// like changes. The same two versions always give the same bytes.
    ///
    /// ```
    /// use purlin::{Diff, Reader, Warnings};
    ///
    /// let mut warnings = Warnings::new();
    /// let old = Reader::new().read_path("data/house.ifc", &mut warnings)?;
    /// let new = Reader::new().read_path("data/house-b.ifc", &mut warnings)?;
    /// let mut archive = Vec::new();
    /// Diff::between(&old, &new, &mut warnings)?.write_bcf(&mut archive)?;
    /// assert!(archive.starts_with(b"PK"));
    /// # Ok::<_, purlin::Error>(())
    /// ```
    pub fn write_bcf(&self, out: &mut dyn Write) -> Result<()> {
        let container = Summary { container: self.container.clone(), ..Summary::default() };
        bcf::write(&self.items, &container, &self.file, self.tolerance, out)
    }

    /// Writes the exact difference. That of two containers has no such form, and is an error.
    pub fn write(&self, format: DiffFormat, out: &mut dyn Write) -> Result<()> {
        if self.container.is_some() {
            return Err(Error::invalid(
                "a patch cannot hold the files that differ between containers",
            )
            .with_hint(
                "Use --format text or json, or compare two models from `purlin icdd extract`.",
            ));
        }
        match format {
            DiffFormat::Patch => patch::write(&self.items, self.commit_ids, out),
            DiffFormat::Sparql => formats::update::write(&self.items, out),
            DiffFormat::TriG => formats::trig::write(&self.items, out),
            DiffFormat::Dpo => formats::dpo::write(&self.items, out),
        }
    }
}

fn different_kinds(old: &Document, new: &Document) -> Error {
    Error::invalid(format!(
        "{} is {}, but {} is {}",
        old.file,
        old.description(),
        new.file,
        new.description()
    ))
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
    let old_model = old.whole_model(&mut model_warnings)?;
    let new_model = new.whole_model(&mut model_warnings)?;
    warnings.append(model_warnings, None);
    Ok(old_model.zip(new_model))
}
