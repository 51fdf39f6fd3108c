//! Gives a product's placement the same name on a side as it has in the base.
//!
//! The matcher pairs a placement with what most of its users point to. If all the walls of a storey
//! are put into another, that pairs the placements of two different storeys. That makes a small
//! delta, but a merge needs a placement to stay with its product.

use rustc_hash::{FxHashMap, FxHashSet};

use super::frames::placed_products;
use crate::model::entities::EntityId;
use crate::model::identity::{NamedModel, Names, join_hashed};
use crate::support::hash::{self, mix};

/// Returns `side` with its placements named after those that their products have in the base.
pub(super) fn name_after_products(base: &NamedModel, side: &NamedModel) -> NamedModel {
    // The placements that have the right name already. One product is enough for a shared one.
    let mut settled = FxHashSet::default();
    let mut misnamed = Vec::new();
    for (product, placement) in placed_products(&side.model) {
        let product = side.names.get(product);
        let old =
            base.own(product).and_then(|id| base.model.get(id, "ObjectPlacement").as_entity());
        let old_name = old.map(|id| base.names.get(id));
        if old_name == Some(side.names.get(placement)) {
            settled.insert(placement);
        } else {
            misnamed.push((product, placement, old_name));
        }
    }
    misnamed.sort_unstable();

    let mut renamed = FxHashMap::<EntityId, String>::default();
    let mut taken: FxHashSet<_> = settled.iter().map(|id| side.names.get(*id)).collect();
    let mut displaced = Vec::new();
    for &(_, placement, old_name) in &misnamed {
        if let Some(name) = old_name
            && !settled.contains(&placement)
            && taken.insert(name)
        {
            settled.insert(placement);
            renamed.insert(placement, name.to_owned());
            displaced.extend(side.own(name).map(|holder| (name, holder)));
        }
    }
    // A new placement must not go by the name of another product's. One that placed no product, and
    // was only the frame of others, stays what it was.
    let placing: FxHashSet<_> =
        placed_products(&base.model).map(|(_, placement)| placement).collect();
    for &(product, placement, _) in &misnamed {
        let was_placing =
            base.own(side.names.get(placement)).is_some_and(|id| placing.contains(&id));
        if was_placing && settled.insert(placement) {
            renamed.insert(placement, unused_name(base, side, placement, product));
        }
    }
    for (name, holder) in displaced {
        if settled.insert(holder) {
            renamed.insert(holder, unused_name(base, side, holder, name));
        }
    }
    if renamed.is_empty() {
        return side.clone();
    }
    let mut names = Names::default();
    for id in side.model.ids() {
        let name = renamed.get(&id).map_or(side.names.get(id), String::as_str);
        names.push(name, side.names.cells(id));
    }
    NamedModel::new(side.model.clone(), names)
}

/// Returns a name for a placement that depends on `seed`, and that neither model uses.
fn unused_name(base: &NamedModel, side: &NamedModel, placement: EntityId, seed: &str) -> String {
    let class = side.model.class(placement).name();
    derived_name(class, seed, |name| base.own(name).or(side.own(name)).is_some())
}

/// Returns a name of the canonical form that depends on `seed`, and that is not taken.
pub(super) fn derived_name(class: &str, seed: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let mut hash = hash::text(seed);
    loop {
        hash = mix(hash, hash::text(class));
        let mut name = class.to_owned();
        join_hashed("", hash, &mut name);
        if !is_taken(&name) {
            return name;
        }
    }
}
