//! Three-way merges of documents of any kind.

use std::sync::Arc;

use serde::Serialize;

use super::Item;
use super::graph_merge::merge_graphs;
use crate::document::{Content, Document};
use crate::history::model_diff::{Choices, Conflict, ConflictResolver, merge_models};
use crate::model::identity::{BlankNodes, match_models};
use crate::support::error::{Error, Result};
use crate::support::warning::Warnings;

/// The result of merging two documents that come from one base.
///
/// ```
/// use purlin::{Choices, Merge, Reader, Warnings};
///
/// let mut warnings = Warnings::new();
/// let base = Reader::new().read_path("data/house.ifc", &mut warnings)?;
/// let wider = Reader::new().read_path("data/house-b.ifc", &mut warnings)?;
/// let merge = Merge::of(&base, &base, &wider, &Choices::default(), &mut warnings)?;
/// assert!(merge.conflicts.is_empty() && merge.document.is_some());
/// # Ok::<_, purlin::Error>(())
/// ```
#[derive(Serialize)]
#[non_exhaustive]
pub struct Merge {
    /// The conflicts that are still open.
    pub conflicts: Vec<Conflict>,
    /// The conflicts that a choice has settled.
    pub settled: Vec<Conflict>,
    /// The merged document, unless conflicts are open.
    #[serde(skip)]
    pub document: Option<Document>,
}

impl Merge {
    /// Merges what `ours` and `theirs` changed against `base`.
    pub fn of(
        base: &Document,
        ours: &Document,
        theirs: &Document,
        choices: &Choices,
        warnings: &mut Warnings,
    ) -> Result<Self> {
        let iri = base.iri();
        let (old, our_item) = if let (Content::Model(old, names), Content::Model(new, _)) =
            (&base.content, &ours.content)
        {
            // Matching names the base on its way.
            let matched = match_models(old, names.as_ref(), new);
            (Item::Model(matched.old), Item::Model(matched.new))
        } else {
            let old = base.tracked().map_or_else(|| Item::read(base, &iri, None, warnings), Ok)?;
            let new = Item::read(ours, &iri, Some(&old), warnings)?;
            (old, new)
        };
        let their_item = Item::read(theirs, &iri, Some(&old), warnings)?;
        let mut referee = ConflictResolver::new(choices);
        let merged = merge_items(Some(&old), &our_item, &their_item, &iri, &mut referee, warnings)?
            .ok_or_else(|| {
                let [base, ours, theirs] = [base, ours, theirs]
                    .map(|document| format!("{} is {}", document.file, document.description()));
                Error::invalid(format!(
                    "the three are not of one kind: {base}, {ours} and {theirs}"
                ))
            })?;
        let (conflicts, settled) = referee.finish(choices)?;
        let mut document = merged.into_document(
            ours.file.clone(),
            base.item.clone().map(|item| crate::document::Tracked { source: None, ..item }),
        );
        if let (Content::Rdf(result, _), Content::Rdf(file, _)) =
            (&mut document.content, &ours.content)
        {
            result.prefixes = file.prefixes.clone();
        }
        Ok(Self { document: conflicts.is_empty().then_some(document), conflicts, settled })
    }
}

/// Merges versions that share their names. `None` if they are not of one kind.
pub(crate) fn merge_items(
    base: Option<&Item>,
    ours: &Item,
    theirs: &Item,
    iri: &str,
    referee: &mut ConflictResolver,
    warnings: &mut Warnings,
) -> Result<Option<Item>> {
    Ok(Some(match (base, ours, theirs) {
        (Some(Item::Model(base)), Item::Model(ours), Item::Model(theirs)) => {
            Item::Model(merge_models(base, ours, theirs, iri, referee, warnings)?)
        }
        (None, Item::Model(ours), Item::Model(theirs)) => {
            Item::Model(merge_models(&ours.part(&[])?, ours, theirs, iri, referee, warnings)?)
        }
        (Some(Item::Graph(base)), Item::Graph(ours), Item::Graph(theirs)) => {
            Item::Graph(merge_graphs([base, ours, theirs], referee))
        }
        (None, Item::Graph(ours), Item::Graph(theirs)) => {
            let theirs = BlankNodes::of(theirs)?.named_after(&BlankNodes::of(ours)?, iri);
            Item::Graph(merge_graphs([&Arc::default(), ours, &theirs], referee))
        }
        _ => return Ok(None),
    }))
}
