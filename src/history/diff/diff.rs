//! The difference between two documents or two revisions.

use std::io::Write;
use std::sync::Arc;

use oxigraph::model::Triple;

use super::{Change, Item, Sign, Summary, forms, patch};
use crate::document::{Content, Document};
use crate::graph::ifcowl::ModelGraph;
use crate::model::identity::{Names, match_models};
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
    /// Only those that differ.
    pub(crate) items: Vec<ItemDiff>,
    /// What stands for the old and the new state in a patch log.
    pub(crate) states: [Option<u128>; 2],
    pub(super) tolerance: Option<f64>,
}

pub(crate) struct ItemDiff {
    /// The item's name in its repository. With one, the triples are in the graph `iri`.
    pub name: Option<String>,
    pub iri: String,
    pub old: Option<Item>,
    pub new: Option<Item>,
    /// `None` where one version is missing.
    pub change: Option<Change>,
    /// The canonical names of the two models, where they are known already.
    pub canonical: Option<[Arc<Names>; 2]>,
}

impl ItemDiff {
    /// Compares versions that share their names. Those of different kinds give two parts.
    pub fn all(
        name: Option<&str>,
        iri: &str,
        old: Option<Item>,
        new: Option<Item>,
    ) -> Result<Vec<Self>> {
        let change = old
            .as_ref()
            .zip(new.as_ref())
            .map(|(old, new)| Change::between(old, new))
            .transpose()?;
        let part = |old, new, change| Self {
            name: name.map(str::to_owned),
            iri: iri.to_owned(),
            old,
            new,
            change,
            canonical: None,
        };
        Ok(match change {
            Some(Some(change)) if change.is_empty() => Vec::new(),
            Some(None) => vec![part(old, None, None), part(None, new, None)],
            change => vec![part(old, new, change.flatten())],
        })
    }

    pub fn rows(&self) -> Box<dyn Iterator<Item = (Sign, Triple)> + '_> {
        let (sign, item) = match (&self.change, &self.old, &self.new) {
            (Some(change), ..) => return change.rows(&self.iri),
            (None, Some(old), _) => (Sign::Deleted, old),
            (None, None, Some(new)) => (Sign::Added, new),
            (None, None, None) => return Box::new(std::iter::empty()),
        };
        match item {
            Item::Graph(graph) => {
                Box::new(graph.triples().map(move |triple| (sign, triple.into_owned())))
            }
            Item::Model(named) => {
                let graph = ModelGraph::new(named.clone(), &self.iri);
                let own: Vec<_> = graph.own_triples().collect();
                let entities = named.model.own_ids().flat_map(move |id| graph.entity_triples(id));
                Box::new(own.into_iter().chain(entities).map(move |triple| (sign, triple)))
            }
        }
    }
}

impl Diff {
    /// Matches two models, two rule files or two graphs. The IRIs are those of `old`.
    pub fn between(old: &Document, new: &Document, warnings: &mut Warnings) -> Result<Self> {
        let iri = old.iri();
        // Two versions of one item have been matched already, through all that lies between them.
        let shared = old
            .item
            .as_ref()
            .filter(|_| iri == new.iri() && new.item.is_some())
            .map(|item| item.name.as_str());
        let (mut canonical, mut own) = (None, Warnings::new());
        let models = match (shared, old.is_model(), new.is_model()) {
            (None, true, true) => old.whole_model(&mut own)?.zip(new.whole_model(&mut own)?),
            _ => None,
        };
        warnings.append(own, None);
        let (before, after) = if let Some((before, after)) = models {
            let names =
                if let Content::Model(_, names) = &old.content { names.as_ref() } else { None };
            let matched = match_models(&before, names, &after);
            canonical = Some(matched.canonical);
            (Item::Model(matched.old), Item::Model(matched.new))
        } else if let (Some(_), Some(before), Some(after)) = (shared, old.tracked(), new.tracked())
        {
            (before, after)
        } else if old.is_model() != new.is_model() {
            let message = format!(
                "{} is {}, but {} is {}",
                old.file,
                old.description(),
                new.file,
                new.description()
            );
            return Err(Error::invalid(message));
        } else {
            let before = old.tracked().filter(|item| matches!(item, Item::Graph(_)));
            let before = before.map_or_else(|| Item::read_graph(old, &iri, None, warnings), Ok)?;
            let after = Item::read_graph(new, &iri, Some(&before), warnings)?;
            (before, after)
        };
        let mut items = ItemDiff::all(shared, &iri, Some(before), Some(after))?;
        items.iter_mut().for_each(|item| item.canonical = canonical.clone());
        Ok(Self::of(items, [None, None]))
    }

    pub(crate) fn of(items: Vec<ItemDiff>, states: [Option<u128>; 2]) -> Self {
        Self { items, states, tolerance: None }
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

    /// What changed, for people.
    pub fn summary(&self) -> Summary {
        Summary::of(self)
    }

    /// Writes the exact difference.
    pub fn write(&self, format: DiffFormat, out: &mut dyn Write) -> Result<()> {
        match format {
            DiffFormat::Patch => patch::write(self, out),
            DiffFormat::Sparql => forms::update::write(self, out),
            DiffFormat::TriG => forms::trig::write(self, out),
            DiffFormat::Dpo => forms::dpo::write(self, out),
        }
    }
}
