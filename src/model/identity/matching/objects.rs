//! Pairs by GlobalId, and then the objects whose GlobalId was renewed.

use super::side::Side;
use super::{Matcher, Ties};
use crate::model::entities::{EntityId, PerEntity, Role};
use crate::support::hash::{self, mix};

impl Matcher<'_> {
    pub(super) fn pair_global_ids(&mut self) {
        let mut keyed = self.free(|side, id| side.structure.keyed[id]);
        let global_id = |side: &Side, id| side.model().global_id(id).map_or(0, hash::text);
        // An element may change its class, but it does not turn into a relationship.
        let role = |side: &Side, id| mix(global_id(side, id), side.model().role(id) as u64);
        self.pair_by(&mut keyed, Ties::Skip, |this, side, id| Some(role(&this.sides[side], id)));
        // The rest share their GlobalId with another entity of the same file.
        let details: [fn(&Side, EntityId) -> u64; 5] = [
            |side, id| mix(side.content(id), side.name_hashes[id]),
            |side, id| side.content(id),
            |side, id| side.structure.kind(id),
            |side, id| side.class(id),
            |side, id| side.model().role(id) as u64,
        ];
        for detail in details {
            self.pair_by(&mut keyed, Ties::Pair, |this, side, id| {
                let side = &this.sides[side];
                Some(mix(global_id(side, id), detail(side, id)))
            });
        }
    }

    /// Where the evidence fits several objects, they stay unpaired: one removed, another added.
    pub(super) fn pair_renewed_objects(&mut self) {
        let is_unknown =
            |side: &Side, id| side.structure.keyed[id] && side.model().role(id) == Role::Resource;
        let mut objects =
            self.free(|side, id| side.model().role(id) == Role::Object || is_unknown(side, id));
        if objects.iter().any(Vec::is_empty) {
            return;
        }
        // Objects that are alike in content and surroundings are interchangeable.
        let surroundings = self.sides.each_ref().map(surroundings);
        self.pair_by(&mut objects, Ties::PairIfEven, |_, side, id| Some(surroundings[side][id]));
        let keys: [fn(&Side, EntityId) -> Option<u64>; 4] = [
            |side, id| Some(side.content(id)),
            |side, id| Some(mix(side.class(id), text(side, id, "Tag")?)),
            |side, id| {
                let kind = mix(side.structure.kind(id), text(side, id, "ObjectType").unwrap_or(0));
                let placement = side.model().get(id, "ObjectPlacement").as_entity();
                // A weight this coarse hides float noise.
                let place = placement.map(|placement| {
                    mix(side.forms[placement], (side.weights[placement] / 1024) as u64)
                });
                text(side, id, "Name").or(place).map(|_| mix(kind, place.unwrap_or(0)))
            },
            |side, id| side.model().is_a(id, "IFCPROJECT").then_some(0),
        ];
        // In XML a tag is a class, and there is no placement to tell namesakes apart.
        let count = if self.sides[0].model().schema().is_xml() { 1 } else { keys.len() };
        for key in keys.into_iter().take(count) {
            self.pair_by(&mut objects, Ties::Skip, |this, side, id| key(&this.sides[side], id));
        }
    }
}

fn text(side: &Side, id: EntityId, attribute: &str) -> Option<u64> {
    side.model().get(id, attribute).as_text().filter(|text| !text.trim().is_empty()).map(hash::text)
}

/// For each entity, its content with that of the other ends of its relationships.
fn surroundings(side: &Side) -> PerEntity<u64> {
    let (model, links) = (side.model(), &side.structure.links);
    let ends = |id: EntityId| {
        let keyed = links.from(id).iter().filter(|link| side.structure.keyed[link.other]);
        keyed
            .map(|link| mix(link.place.into(), side.content(link.other)))
            .fold(side.content(id), u64::wrapping_add)
    };
    let with_ends: PerEntity<u64> = model.ids().map(ends).collect();
    let around = |id: EntityId| {
        let users = links.to(id).iter().map(|link| mix(link.place.into(), with_ends[link.other]));
        mix(with_ends[id], users.fold(0, u64::wrapping_add))
    };
    model.ids().map(around).collect()
}
