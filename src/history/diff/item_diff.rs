//! The difference between two versions of one item.

use std::sync::Arc;

use oxigraph::model::Triple;

use super::{Change, Item, Sign};
use crate::graph::ifcowl::ModelGraph;
use crate::model::identity::{NamedModel, Names, with_prefixes_of};
use crate::support::error::Result;

/// An item that was added, removed or changed. If it has two versions, they are of one kind and
/// share their names.
#[derive(Clone)]
pub(crate) struct ItemDiff {
    /// The item's name in its repository. The rows of an item with a name are written in the graph
    /// `iri`, and those of a plain file in the default graph.
    pub name: Option<String>,
    pub iri: String,
    pub old: Option<Item>,
    pub new: Option<Item>,
    /// `None` if one version is missing.
    pub change: Option<Change>,
    /// The canonical names of the old and the new model, if matching has computed them already.
    pub canonical_names: Option<[Arc<Names>; 2]>,
}

impl ItemDiff {
    /// Compares two versions that share their names. Equal versions give no difference. A model
    /// and a graph give two: the removal of the old version, and the addition of the new one.
    pub fn between(
        name: Option<&str>,
        iri: &str,
        old: Option<Item>,
        new: Option<Item>,
    ) -> Result<Vec<Self>> {
        let diff = |old, new, change| Self {
            name: name.map(str::to_owned),
            iri: iri.to_owned(),
            old,
            new,
            change,
            canonical_names: None,
        };
        let (Some(old_item), Some(new_item)) = (&old, &new) else {
            return Ok(vec![diff(old, new, None)]);
        };
        Ok(match Change::between(old_item, new_item)? {
            Some(change) if change.is_empty() => Vec::new(),
            Some(change) => vec![diff(old, new, Some(change))],
            None => vec![diff(old, None, None), diff(None, new, None)],
        })
    }

    /// Returns the difference that is left once the new version of an XML model has the namespace
    /// prefixes of the old one.
    pub fn with_old_prefixes(&self) -> Self {
        if let (Some(old @ Item::Model(before)), Some(Item::Model(after))) = (&self.old, &self.new)
            && let Some(model) = with_prefixes_of(&after.model, &before.model)
        {
            let new = Item::Model(NamedModel { model: model.into(), names: after.names.clone() });
            if let Ok(change) = Change::between(old, &new) {
                return Self { new: Some(new), change, ..self.clone() };
            }
        }
        self.clone()
    }

    /// Returns the deleted and added triples. For an item that is added or removed as a whole,
    /// these are all its triples.
    pub fn rows(&self) -> Box<dyn Iterator<Item = (Sign, Triple)> + '_> {
        match (&self.change, &self.old, &self.new) {
            (Some(change), ..) => change.rows(&self.iri),
            (None, Some(old), _) => self.whole_item_rows(Sign::Deleted, old),
            (None, None, Some(new)) => self.whole_item_rows(Sign::Added, new),
            (None, None, None) => Box::new(std::iter::empty()),
        }
    }

    /// Returns only the deleted or only the added triples.
    pub fn triples(&self, wanted: Sign) -> impl Iterator<Item = Triple> {
        self.rows().filter(move |(sign, _)| *sign == wanted).map(|(_, triple)| triple)
    }

    fn whole_item_rows<'a>(
        &self,
        sign: Sign,
        item: &'a Item,
    ) -> Box<dyn Iterator<Item = (Sign, Triple)> + 'a> {
        match item {
            Item::Graph(graph) => {
                Box::new(graph.triples().map(move |triple| (sign, triple.into_owned())))
            }
            Item::Model(named) => {
                let graph = ModelGraph::new(named.clone(), &self.iri);
                let about_model: Vec<_> = graph.own_triples().collect();
                let entities = named.model.own_ids().flat_map(move |id| graph.entity_triples(id));
                Box::new(about_model.into_iter().chain(entities).map(move |triple| (sign, triple)))
            }
        }
    }
}
