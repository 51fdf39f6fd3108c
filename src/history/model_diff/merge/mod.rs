//! Three-way merge of models whose entities share their names.
//!
//! The *inputs* are the *base* and the two *sides* that were derived from it. Three kinds of thing
//! are merged in three ways:
//!
//! - *Anchors* have an identity: elements, placements, materials, contexts. They merge attribute
//!   by attribute, and all that refers to one sees its changes.
//! - *Values* are all else below them: shapes, properties. Each use is merged on its own, and a
//!   shared value is copied where its users now need different versions of it.
//! - *Memberships* say that an element is in a storey, or has a type or a property set. They merge
//!   element by element, and the relationships that hold them are put together again afterwards.
//!
//! A merge has these steps:
//!
//! 1. Sides with different schemas or units are refused (`compatibility`).
//! 2. What both sides added is given one name (`additions`).
//! 3. Relationships are taken apart into memberships (`memberships`).
//! 4. It is decided which deletions stand (`deletions`).
//! 5. The memberships are merged, and grouped into relationships again (`memberships`).
//! 6. The result is built from the anchors down (`assemble`, with `records`, `values` and
//!    `aggregates`). Styles, layers and the like are added last (`unreferenced`).
//! 7. The result is checked for faults that neither side has (`validity`).

mod additions;
mod aggregates;
mod assemble;
mod clash;
mod compatibility;
mod conflict;
mod deletions;
mod inputs;
mod memberships;
mod records;
mod subject;
mod unreferenced;
mod validity;
mod values;

#[cfg(test)]
mod tests;

use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::Value as Json;

pub use self::conflict::{
    Choices, Conflict, ConflictDifference, ConflictKind, ConflictResolver, Side,
};
use self::inputs::MergeInput;
use self::values::MergedRecord;
use super::Delta;
use super::compare::{Comparer, Version};
use super::tolerance::Tolerance;
use crate::model::entities::{EntityId, Role, Value};
use crate::model::identity::{Digest, NamedModel};
use crate::support::error::Result;
use crate::support::warning::{WarningKind, Warnings};

/// The positions of the inputs in arrays of three. A variable called `side` is one of these.
///
/// The two sides are ordered by their digests, and not as ours and theirs, so that no tie-break
/// depends on who merges whom.
const BASE: usize = 0;
const FIRST: usize = 1;
const SECOND: usize = 2;

/// The pairs of inputs that are compared, from and to. At `BASE` is the pair of the two sides, and
/// at each side is the pair of the base and that side.
const COMPARISONS: [(usize, usize); 3] = [(FIRST, SECOND), (BASE, FIRST), (BASE, SECOND)];

/// One thing in each of the three inputs, or `None` where an input lacks it.
type PerInput<T> = [Option<T>; 3];

/// An entity of one of the inputs.
#[derive(Clone, Copy)]
struct InputEntity {
    side: usize,
    id: EntityId,
}

impl InputEntity {
    /// Returns the entity of the first side that has one, or else that of the base.
    fn first_of(ids: PerInput<EntityId>) -> Option<Self> {
        first_present(&ids).map(|(side, id)| Self { side, id })
    }
}

/// Merges two matched versions of `base`. `iri` is the IRI of the model, for use in conflicts.
///
/// Each conflict goes to the resolver. If any stays open, the result must not be used.
pub fn merge_models(
    base: &NamedModel,
    ours: &NamedModel,
    theirs: &NamedModel,
    iri: &str,
    resolver: &mut ConflictResolver,
    warnings: &mut Warnings,
) -> Result<NamedModel> {
    let [base_digest, our_digest, their_digest] = map_in_parallel([base, ours, theirs], |named| {
        (named.model.schema().name(), Digest::of_model(named))
    });
    if their_digest == base_digest || their_digest == our_digest {
        return Ok(ours.clone());
    }
    if our_digest == base_digest {
        return Ok(theirs.clone());
    }
    compatibility::check_compatible(base, ours, theirs)?;
    let ours_first = our_digest < their_digest;
    let (first, second) = if ours_first { (ours, theirs) } else { (theirs, ours) };
    let second = additions::unify_additions(base, first, second);
    let our_side = if ours_first { FIRST } else { SECOND };
    let merged = combine([base, first, &second], our_side, iri, resolver, warnings)?;
    // This gives the result the order and the STEP numbers of ours, as far as it has them.
    let delta = Delta::between(ours, &merged)?;
    drop(merged);
    let merged = Delta::apply_all(ours, &[delta])?;
    if !resolver.has_open_conflicts() {
        validity::check_validity(&merged, [first, &second], iri, resolver)?;
    }
    Ok(merged)
}

/// Runs the steps 3 to 6 of the module's description.
fn combine(
    models: [&NamedModel; 3],
    our_side: usize,
    iri: &str,
    resolver: &mut ConflictResolver,
    warnings: &mut Warnings,
) -> Result<NamedModel> {
    let versions = map_in_parallel(models, Version::new);
    let versions = versions.each_ref();
    let inputs = MergeInput::all(versions);
    let tolerance = Tolerance::of_models(&[&models[FIRST].model, &models[SECOND].model]);
    let mut merger = Merger {
        inputs: &inputs,
        comparers: COMPARISONS
            .map(|(from, to)| Comparer::new(versions[from], versions[to], tolerance, None)),
        resolver,
        our_side,
        iri,
        deleted: FxHashSet::default(),
        restored: FxHashSet::default(),
        overruled: FxHashSet::default(),
        combined: Vec::new(),
        combined_positions: FxHashMap::default(),
        warnings,
    };
    let memberships = merger.collect_memberships();
    merger.settle_deletions(&memberships);
    let relationships = merger.merge_memberships(&memberships);
    merger.assemble(relationships)
}

/// The state of one merge. Each step adds its methods in its own module.
struct Merger<'a, 'r, 'c> {
    inputs: &'a [MergeInput<'a>; 3],
    /// A comparer for each of the [`COMPARISONS`].
    comparers: [Comparer<'a>; 3],
    resolver: &'r mut ConflictResolver<'c>,
    /// `FIRST` or `SECOND`.
    our_side: usize,
    iri: &'a str,
    /// The names of the elements and relationships that the result lacks.
    deleted: FxHashSet<&'a str>,
    /// The names of the entities that stay although one side deleted them.
    restored: FxHashSet<&'a str>,
    /// The parts of the shapes that lost a conflict, each as the losing side and the part's name.
    overruled: FxHashSet<(usize, &'a str)>,
    /// The values that were put together from both sides, such as a property set that both edited.
    combined: Vec<MergedRecord<'a>>,
    /// The position in `combined` of what was made from these entities.
    combined_positions: FxHashMap<PerInput<EntityId>, usize>,
    warnings: &'r mut Warnings,
}

impl<'a> Merger<'a, '_, '_> {
    /// Returns the entity with this name in each input.
    fn find(&self, name: &str) -> PerInput<EntityId> {
        self.inputs.each_ref().map(|input| input.find(name))
    }

    fn name(&self, entity: InputEntity) -> &'a str {
        self.inputs[entity.side].name(entity.id)
    }

    /// Returns whether a value of one input refers to an object that has one of these names.
    fn refers_to(&self, side: usize, value: Value, names: &FxHashSet<&str>) -> bool {
        let input = &self.inputs[side];
        value
            .references()
            .any(|id| input.model().role(id) == Role::Object && names.contains(input.name(id)))
    }

    /// Reports a conflict about an entity, and returns the side to go on with. `values` are in the
    /// order of the inputs.
    fn decide(
        &mut self,
        about: InputEntity,
        kind: ConflictKind,
        path: &str,
        mut values: [Json; 3],
    ) -> usize {
        if self.our_side == SECOND {
            values.swap(FIRST, SECOND);
        }
        let version = self.inputs[about.side].version;
        let conflict = subject::conflict_about(version, about.id, self.iri, kind, path, values);
        match self.resolver.decide(conflict) {
            Side::Ours => self.our_side,
            Side::Theirs => other_side(self.our_side),
        }
    }

    /// Adds a warning about the result, unless an open conflict means that there will be none.
    fn warn(&mut self, message: impl FnOnce() -> String) {
        if !self.resolver.has_open_conflicts() {
            self.warnings.add(WarningKind::Notice, 0_u32, message);
        }
    }
}

fn map_in_parallel<T: Send, U: Send>([a, b, c]: [T; 3], work: impl Fn(T) -> U + Sync) -> [U; 3] {
    let (a, (b, c)) = rayon::join(|| work(a), || rayon::join(|| work(b), || work(c)));
    [a, b, c]
}

/// Returns `SECOND` for `FIRST`, and the reverse.
fn other_side(side: usize) -> usize {
    FIRST + SECOND - side
}

/// Returns the first side that has the thing, or else the base, together with the thing.
fn first_present<T: Copy>(things: &PerInput<T>) -> Option<(usize, T)> {
    [FIRST, SECOND, BASE].into_iter().find_map(|side| Some((side, things[side]?)))
}

/// Returns the entities with all but that of one input left out.
fn only_side(ids: PerInput<EntityId>, side: usize) -> PerInput<EntityId> {
    let mut only = [None; 3];
    only[side] = ids[side];
    only
}
