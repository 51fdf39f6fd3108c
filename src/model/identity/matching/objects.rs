//! Pairs entities by GlobalId, and then the objects whose GlobalId was renewed.

use super::input::MatchInput;
use super::{Matcher, NEW, OLD, Ties};
use crate::model::entities::{EntityId, PerEntity, Role};
use crate::support::hash::{self, mix};

impl Matcher<'_> {
    /// Pairs the entities that have the same GlobalId.
    pub(super) fn pair_global_ids(&mut self) {
        let mut candidates = self.unpaired(|input, id| {
            input.structure.has_global_id[id] && !input.addresses.contains_key(&id)
        });
        let global_id = |input: &MatchInput, id| input.model().global_id(id).map_or(0, hash::text);
        // An element may change its class, but it does not turn into a relationship.
        self.pair_by(&mut candidates, Ties::Skip, |this, side, id| {
            let input = &this.inputs[side];
            Some(mix(global_id(input, id), input.model().role(id) as u64))
        });
        // Where a file repeats a GlobalId, further keys decide, from the strictest to the loosest.
        let tie_breakers: [fn(&MatchInput, EntityId) -> u64; 5] = [
            |input, id| input.content_and_name(id),
            |input, id| input.content(id),
            |input, id| input.structure.class_and_label(id),
            |input, id| input.class(id),
            |input, id| input.model().role(id) as u64,
        ];
        for tie_breaker in tie_breakers {
            self.pair_by(&mut candidates, Ties::Pair, |this, side, id| {
                let input = &this.inputs[side];
                Some(mix(global_id(input, id), tie_breaker(input, id)))
            });
        }
    }

    /// Pairs the objects that were given a new GlobalId. Where the evidence fits several objects,
    /// they stay unpaired, and so count as removed and added.
    pub(super) fn pair_renewed_objects(&mut self) {
        let mut objects = self.unpaired(|input, id| match input.model().role(id) {
            Role::Object => true,
            // A resource with a GlobalId is of a class that the schema lacks.
            Role::Resource => input.structure.has_global_id[id],
            Role::Definition | Role::Relationship => false,
        });
        if objects.iter().any(Vec::is_empty) {
            return;
        }
        // Objects that are alike in content and surroundings are interchangeable.
        let surroundings = self.inputs.each_ref().map(surroundings);
        self.pair_by(&mut objects, Ties::PairIfEqualCounts, |_, side, id| {
            Some(surroundings[side][id])
        });
        self.pair_by(&mut objects, Ties::Skip, |this, side, id| {
            Some(this.inputs[side].content(id))
        });
        // XML is matched by content alone. A tag there says no more than a class, and there is no
        // placement to tell features of the same name apart.
        if self.inputs[OLD].model().schema().is_xml() {
            return;
        }
        // Tags are given out again, so something else has to agree too.
        let class_and_tag = |side: usize, id| {
            let input = &self.inputs[side];
            Some(mix(input.class(id), hash_text(input, id, "Tag")?))
        };
        for [old, new] in self.pairs_with_equal_keys(&objects, Ties::Skip, class_and_tag) {
            let likeness = self.inputs[OLD].traits(old).compare(&self.inputs[NEW].traits(new));
            let is_serial_number = is_named_after_tag(&self.inputs[OLD], old)
                && is_named_after_tag(&self.inputs[NEW], new);
            if likeness.shared.len() > 1 || is_serial_number {
                self.pair([old, new]);
            }
        }
        self.pair_by(&mut objects, Ties::Skip, |this, side, id| {
            name_type_and_placement(&this.inputs[side], id)
        });
        self.pair_by(&mut objects, Ties::Skip, |this, side, id| {
            this.inputs[side].model().is_a(id, "IFCPROJECT").then_some(0)
        });
    }
}

/// Returns whether an object's tag is one of the fields of its name, as in `Basic Roof:184483`.
/// Revit writes its element ids so, and does not give them out again.
fn is_named_after_tag(input: &MatchInput, id: EntityId) -> bool {
    let tag = input.model().get(id, "Tag").as_text();
    let name = input.model().label(id).unwrap_or_default();
    name.split(':').skip(1).any(|field| Some(field) == tag)
}

/// Hashes an object's class, name, object type and placement. Returns `None` if it has neither a
/// name nor a placement.
fn name_type_and_placement(input: &MatchInput, id: EntityId) -> Option<u64> {
    let placement = input.model().get(id, "ObjectPlacement").as_entity().map(|placement| {
        // Dividing the sum hides float noise.
        mix(input.skeletons[placement], (input.real_sums[placement] / 1024) as u64)
    });
    if placement.is_none() && hash_text(input, id, "Name").is_none() {
        return None;
    }
    let object_type = hash_text(input, id, "ObjectType").unwrap_or(0);
    let description = mix(input.structure.class_and_label(id), object_type);
    Some(mix(description, placement.unwrap_or(0)))
}

/// Hashes the text of an attribute, unless it is unset or blank.
fn hash_text(input: &MatchInput, id: EntityId, attribute: &str) -> Option<u64> {
    let text = input.model().get(id, attribute).as_text();
    text.filter(|text| !text.trim().is_empty()).map(hash::text)
}

/// Hashes each entity's content together with that of its relationships and their other ends.
fn surroundings(input: &MatchInput) -> PerEntity<u64> {
    let model = input.model();
    let references = &input.structure.references;
    // A content hash stops at targets with a GlobalId, so their content is added here.
    let hash_with_targets = |id: EntityId| {
        let targets = references.from(id).iter();
        targets
            .filter(|target| input.structure.has_global_id[target.other])
            .map(|target| mix(target.place.into(), input.content(target.other)))
            .fold(input.content(id), u64::wrapping_add)
    };
    let with_targets: PerEntity<u64> = model.ids().map(hash_with_targets).collect();
    let hash_with_users = |id: EntityId| {
        let users = references.to(id).iter();
        let hashes = users.map(|user| mix(user.place.into(), with_targets[user.other]));
        mix(with_targets[id], hashes.fold(0, u64::wrapping_add))
    };
    model.ids().map(hash_with_users).collect()
}
