//! Proposes links for each pair of models.

mod boxes;
mod storeys;

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;
use serde::Serialize;

use super::deciding::no_such_model;
use super::network::{End, Link, Network};
use super::{ElementLinkMethod as Method, ElementLinkStatus, ElementLinks, LinkRelation};
use crate::history::repo::{Models, Resolver};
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

/// One model of a pair.
struct Side<'a> {
    name: &'a str,
    named: &'a NamedModel,
    geometry: Geometry,
}

/// An element of each side.
type Pair = [EntityId; 2];

/// Gives each element at most one counterpart in the other model, in the order of asking.
#[derive(Default)]
struct Counterparts {
    taken: [FxHashSet<EntityId>; 2],
    /// The pairs whose links stay as they are.
    settled: FxHashSet<Pair>,
}

impl Counterparts {
    fn take(&mut self, pair: Pair) {
        self.taken.iter_mut().zip(pair).for_each(|(taken, id)| _ = taken.insert(id));
    }

    fn claim(&mut self, pair: Pair) -> bool {
        let is_free = self.taken.iter().zip(pair).all(|(taken, id)| !taken.contains(&id))
            && !self.settled.contains(&pair);
        if is_free {
            self.take(pair);
        }
        is_free
    }
}

impl ElementLinks<'_> {
    /// Links the named models, or with no names all, by shared GlobalIds, storeys and bounding
    /// boxes. It replaces what it derived before, and keeps orphans and what a person decided.
    pub fn derive(&self, names: &[String], warnings: &mut Warnings) -> Result<DerivedLinks> {
        self.edit(|network, models| {
            let (sides, resolver) = (sides(names, models, warnings)?, Resolver::new(models));
            let before: BTreeSet<_> = network.links.keys().cloned().collect();
            for (position, first) in sides.iter().enumerate() {
                for second in &sides[position + 1..] {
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

/// The chosen models, by name, with their meshes.
fn sides<'a>(
    names: &[String],
    models: &'a Models,
    warnings: &mut Warnings,
) -> Result<Vec<Side<'a>>> {
    if let Some(unknown) = names.iter().find(|name| !models.contains_key(*name)) {
        return Err(no_such_model(unknown, models));
    }
    let chosen = models.iter().filter(|(name, _)| names.is_empty() || names.contains(name));
    if chosen.clone().count() < 2 {
        return Err(Error::invalid("links need at least two models")
            .with_hint("`purlin add FILE` stages another."));
    }
    let side = |(name, named): (&'a String, &'a NamedModel)| {
        let geometry = Geometry::of(named).map_err(|error| error.in_file(name))?;
        let is_linked = boxes::takes_part(&named.model);
        let unmeshed: Vec<_> = geometry.unmeshed.iter().filter(|id| is_linked(id)).collect();
        if let Some(first) = unmeshed.first() {
            let message = format!(
                "no boxes are compared for {} that could not be meshed, such as {} {}",
                count(unmeshed.len(), "element"),
                named.model.shown_class(**first),
                named.model.global_id(**first).unwrap_or_default(),
            );
            warnings.push_about(name, WarningKind::Notice, message);
        }
        Ok(Side { name, named, geometry })
    };
    chosen.map(side).collect()
}

fn derive_pair(
    sides: [&Side; 2],
    network: &mut Network,
    resolver: &Resolver,
    warnings: &mut Warnings,
) {
    let mut counterparts = withdraw(sides, network, resolver);
    let mut found = Vec::new();
    let model = &sides[0].named.model;
    for (global_id, id) in model.objects().filter(|(_, id)| !model.is_a(*id, "IfcTypeObject")) {
        // A GlobalId that a model repeats does not say which element is meant.
        if let [[_], [other]] = sides.map(|side| resolver.with_global_id(side.name, global_id))
            && counterparts.claim([id, *other])
        {
            found.push(([id, *other], LinkRelation::Identical, Method::GlobalId));
        }
    }
    for pair in storeys::alike(sides).into_iter().filter(|pair| counterparts.claim(*pair)) {
        found.push((pair, LinkRelation::Identical, Method::Storey));
    }
    for overlap in boxes::overlaps(sides, warnings) {
        let is_same = overlap.is_alike && counterparts.claim(overlap.pair);
        let relation = if is_same { LinkRelation::Identical } else { LinkRelation::Overlaps };
        found.push((overlap.pair, relation, Method::Geometry));
    }
    for (pair, relation, method) in found {
        let ends = [0, 1].map(|at| End::new(sides[at].name, sides[at].named, pair[at]));
        network.offer(Link::new(ends, relation, method));
    }
}

/// Takes out the pair's links that can be derived anew.
fn withdraw(sides: [&Side; 2], network: &mut Network, resolver: &Resolver) -> Counterparts {
    let mut counterparts = Counterparts::default();
    network.links.retain(|_, link| {
        let is_ours = link.ends.iter().zip(sides).all(|(end, side)| end.model == side.name);
        let found = link.ends.each_ref().map(|end| end.find(resolver).filter(|_| is_ours));
        let [Some((_, first)), Some((_, second))] = found else { return true };
        let pair = [first, second];
        let is_unmeshed = sides
            .iter()
            .zip(pair)
            .any(|(side, id)| side.geometry.unmeshed.binary_search(&id).is_ok());
        // Neither a renewed GlobalId nor a failed mesh is evidence against a link.
        let stays = link.is_decided()
            || link.method == Method::GlobalId
            || link.method == Method::Geometry && is_unmeshed;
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
