//! Derives links for each pair of models.
//!
//! Counterparts are found by greedy matching: first by shared GlobalIds, then among storeys, then by
//! bounding boxes, with the best candidates first. Any other overlap gives an `overlaps` link.

mod boxes;
mod storeys;

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;
use serde::Serialize;

use super::network::{LinkEnd, LinkNetwork, StoredLink};
use super::selector::no_such_model;
use super::{ElementLinkMethod as Method, ElementLinkStatus, ElementLinks, LinkRelation};
use crate::history::repo::{ElementResolver, Models};
use crate::model::entities::EntityId;
use crate::model::geometry::Geometry;
use crate::model::identity::NamedModel;
use crate::support::error::{Error, Result};
use crate::support::text::count;
use crate::support::warning::{WarningKind, Warnings};

/// How the links stand after [`ElementLinks::derive`].
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct DerivedLinks {
    /// The links that hold.
    pub accepted: usize,
    /// Of those, the ones between the same thing in two models.
    pub identical: usize,
    /// The links that a person has removed.
    pub rejected: usize,
    /// The links of deleted elements.
    pub orphans: usize,
    /// The links that are new.
    pub added: usize,
    /// The derived links that are no longer found.
    pub removed: usize,
}

/// A model with its item's name and its meshes.
struct MeshedModel<'a> {
    name: &'a str,
    named: &'a NamedModel,
    geometry: Geometry,
}

/// An element of the first model and one of the second.
type ElementPair = [EntityId; 2];

/// A one-to-one matching between the elements of two models, in which the first claim wins.
#[derive(Default)]
struct Counterparts {
    /// For each model, the elements that have a counterpart.
    taken: [FxHashSet<EntityId>; 2],
    /// The pairs whose existing links stay as they are, and which therefore cannot be claimed.
    settled: FxHashSet<ElementPair>,
}

impl Counterparts {
    /// Records that both elements have a counterpart.
    fn take(&mut self, [first, second]: ElementPair) {
        self.taken[0].insert(first);
        self.taken[1].insert(second);
    }

    /// Makes two elements counterparts if both are still free, and returns whether they were.
    fn claim(&mut self, pair: ElementPair) -> bool {
        let is_free = self.taken.iter().zip(pair).all(|(taken, id)| !taken.contains(&id))
            && !self.settled.contains(&pair);
        if is_free {
            self.take(pair);
        }
        is_free
    }
}

impl ElementLinks<'_> {
    /// Links the elements of the named models by shared GlobalIds, storeys and bounding boxes. With
    /// no names, it links all models.
    ///
    /// Links that were derived from storeys and boxes are replaced. Orphans, links by GlobalId and
    /// what a person decided are kept.
    pub fn derive(&self, names: &[String], warnings: &mut Warnings) -> Result<DerivedLinks> {
        self.edit(|network, models| {
            let meshed = mesh_models(names, models, warnings)?;
            let resolver = ElementResolver::new(models);
            let before: BTreeSet<_> = network.links.keys().cloned().collect();
            for (position, first) in meshed.iter().enumerate() {
                for second in &meshed[position + 1..] {
                    derive_pair([first, second], network, &resolver, warnings);
                }
            }
            let mut counts = DerivedLinks {
                added: network.links.keys().filter(|key| !before.contains(*key)).count(),
                removed: before.iter().filter(|key| !network.links.contains_key(*key)).count(),
                ..DerivedLinks::default()
            };
            for link in network.links.values() {
                match link.status(&resolver) {
                    ElementLinkStatus::Rejected => counts.rejected += 1,
                    ElementLinkStatus::Orphan => counts.orphans += 1,
                    ElementLinkStatus::Accepted => {
                        counts.accepted += 1;
                        counts.identical += usize::from(link.relation == LinkRelation::Identical);
                    }
                }
            }
            Ok(counts)
        })
    }
}

/// Meshes the named models, or with no names all, and returns them in the order of their names.
fn mesh_models<'a>(
    names: &[String],
    models: &'a Models,
    warnings: &mut Warnings,
) -> Result<Vec<MeshedModel<'a>>> {
    if let Some(unknown) = names.iter().find(|name| !models.contains_key(*name)) {
        return Err(no_such_model(unknown, models));
    }
    let chosen = models.iter().filter(|(name, _)| names.is_empty() || names.contains(name));
    if chosen.clone().count() < 2 {
        return Err(Error::invalid("links need at least two models")
            .with_hint("`purlin add FILE` stages another."));
    }
    let mut meshed = Vec::new();
    for (name, named) in chosen {
        let geometry = Geometry::of(named).map_err(|error| error.in_file(name))?;
        let is_compared = boxes::compared_elements(&named.model);
        let unmeshed: Vec<_> = geometry.unmeshed.iter().filter(|id| is_compared(id)).collect();
        if let Some(first) = unmeshed.first() {
            let message = format!(
                "no boxes are compared for {} that could not be meshed, such as {} {}",
                count(unmeshed.len(), "element"),
                named.model.shown_class(**first),
                named.model.global_id(**first).unwrap_or_default(),
            );
            warnings.push_about(name, WarningKind::Notice, message);
        }
        meshed.push(MeshedModel { name, named, geometry });
    }
    Ok(meshed)
}

/// Derives the links between two models anew.
fn derive_pair(
    meshed: [&MeshedModel; 2],
    network: &mut LinkNetwork,
    resolver: &ElementResolver,
    warnings: &mut Warnings,
) {
    let mut counterparts = remove_derivable_links(meshed, network, resolver);
    let mut found = Vec::new();
    let model = &meshed[0].named.model;
    for (global_id, id) in model.objects().filter(|(_, id)| !model.is_a(*id, "IfcTypeObject")) {
        // A GlobalId that a model repeats does not say which element is meant.
        if let [[_], [other]] =
            meshed.map(|meshed_model| resolver.with_global_id(meshed_model.name, global_id))
            && counterparts.claim([id, *other])
        {
            found.push(([id, *other], LinkRelation::Identical, Method::GlobalId));
        }
    }
    for pair in storeys::matching_pairs(meshed) {
        if counterparts.claim(pair) {
            found.push((pair, LinkRelation::Identical, Method::Storey));
        }
    }
    for overlap in boxes::overlaps(meshed, warnings) {
        let is_same = overlap.is_alike && counterparts.claim(overlap.pair);
        let relation = if is_same { LinkRelation::Identical } else { LinkRelation::Overlaps };
        found.push((overlap.pair, relation, Method::Geometry));
    }
    for (pair, relation, method) in found {
        let ends = [0, 1].map(|at| LinkEnd::new(meshed[at].name, meshed[at].named, pair[at]));
        network.add_if_absent(StoredLink::new(ends, relation, method));
    }
}

/// Removes those links between two models that can be derived anew, and returns the matching that
/// the remaining links give.
fn remove_derivable_links(
    meshed: [&MeshedModel; 2],
    network: &mut LinkNetwork,
    resolver: &ElementResolver,
) -> Counterparts {
    let mut counterparts = Counterparts::default();
    network.links.retain(|_, link| {
        let joins_these_models =
            link.ends.iter().zip(meshed).all(|(end, meshed_model)| end.model == meshed_model.name);
        if !joins_these_models {
            return true;
        }
        let found = link.ends.each_ref().map(|end| end.find(resolver));
        // An orphan stays, so that it holds again if its element returns.
        let [Some((_, first)), Some((_, second))] = found else { return true };
        let pair = [first, second];
        let is_unmeshed = meshed
            .iter()
            .zip(pair)
            .any(|(meshed_model, id)| meshed_model.geometry.unmeshed.binary_search(&id).is_ok());
        // Neither a renewed GlobalId nor a failed mesh is evidence against a link.
        let stays = link.is_decided()
            || link.method == Method::GlobalId
            || (link.method == Method::Geometry && is_unmeshed);
        if stays {
            counterparts.settled.insert(pair);
            if !link.rejected && link.relation == LinkRelation::Identical {
                counterparts.take(pair);
            }
        }
        stays
    });
    counterparts
}
