//! Three-way merge of models whose entities share their names.
//!
//! Three kinds of thing are merged in three ways:
//! - *Anchors* have an identity: elements, placements, materials, contexts. They merge attribute
//!   by attribute, and all that refers to one sees its changes.
//! - *Values* are all else below them: shapes, properties. Each use is merged on its own, and a
//!   shared value is copied where its users now need different versions of it.
//! - *Memberships* say that an element is in a storey, or has a type or a property set. They merge
//!   element by element, and the relationships that hold them are put together again afterwards.

mod aggregates;
mod assemble;
mod coherence;
mod conflict;
mod deletions;
mod loose;
mod memberships;
mod records;
mod sides;
mod values;

#[cfg(test)]
mod tests;

use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::{Value as Json, json};

pub use self::conflict::{Choices, Conflict, ConflictKind, ConflictResolver, Side};
use self::sides::Input;
use self::values::Record;
use super::Delta;
use super::compare::{Comparer, Version};
use super::tolerance::Tolerance;
use crate::check::validate::new_findings;
use crate::model::entities::{EntityId, Role};
use crate::model::identity::Digest;
use crate::model::identity::NamedModel;
use crate::support::error::{Error, Result};
use crate::support::warning::{WarningKind, Warnings};

/// Positions in arrays of three. The two sides are ordered by their digests, and not as ours and
/// theirs, so that no tie-break depends on who merges whom.
const BASE: usize = 0;
const FIRST: usize = 1;
const SECOND: usize = 2;

/// One thing in the base and on both sides, where they have it.
type Three<T> = [Option<T>; 3];

pub fn merge_models(
    base: &NamedModel,
    ours: &NamedModel,
    theirs: &NamedModel,
    iri: &str,
    referee: &mut ConflictResolver,
    warnings: &mut Warnings,
) -> Result<NamedModel> {
    let [base_digest, our_digest, their_digest] = each_of([base, ours, theirs], |named| {
        (named.model.schema().name(), Digest::of_model(named))
    });
    if their_digest == base_digest || their_digest == our_digest {
        return Ok(ours.clone());
    }
    if our_digest == base_digest {
        return Ok(theirs.clone());
    }
    sides::check_compatible(ours, theirs, base)?;
    let ours_first = our_digest < their_digest;
    let (first, second) = if ours_first { (ours, theirs) } else { (theirs, ours) };
    let second = sides::unify_additions(base, first, second);
    let our_side = if ours_first { FIRST } else { SECOND };
    let merged = combine([base, first, &second], our_side, iri, referee, warnings)?;
    // This gives the result the order and the STEP numbers of ours, as far as it has them.
    let delta = Delta::between(ours, &merged)?;
    drop(merged);
    let merged = Delta::apply_all(ours, &[delta])?;
    if !referee.has_open_conflicts() {
        check_validity(&merged, [first, &second], iri, referee)?;
    }
    Ok(merged)
}

fn combine(
    models: [&NamedModel; 3],
    ours: usize,
    iri: &str,
    referee: &mut ConflictResolver,
    warnings: &mut Warnings,
) -> Result<NamedModel> {
    let versions = each_of(models, Version::new);
    let versions = versions.each_ref();
    let (inputs, tolerance) = (
        Input::all(versions),
        Tolerance::of_models(&[&models[FIRST].model, &models[SECOND].model]),
    );
    let mut merger = Merger {
        inputs: &inputs,
        comparers: [(FIRST, SECOND), (BASE, FIRST), (BASE, SECOND)]
            .map(|(a, b)| Comparer::new(versions[a], versions[b], tolerance, None)),
        referee,
        ours,
        iri,
        dead: FxHashSet::default(),
        revived: FxHashSet::default(),
        overruled: FxHashSet::default(),
        nodes: Vec::new(),
        known_nodes: FxHashMap::default(),
        warnings,
    };
    let memberships = merger.memberships();
    merger.settle_deletions(&memberships);
    let relationships = merger.regroup(&memberships);
    merger.assemble(relationships)
}

/// No side can be taken for a fault that only the combination has, so it always stops the merge.
fn check_validity(
    merged: &NamedModel,
    sides: [&NamedModel; 2],
    iri: &str,
    referee: &mut ConflictResolver,
) -> Result<()> {
    let finding = new_findings(merged, &sides).into_iter().next();
    let fault = finding
        .map(|(id, finding)| (id, finding.attribute.unwrap_or_default(), finding.message))
        .or_else(|| {
            coherence::new_fault(merged, sides).map(|(id, text)| (id, String::new(), text))
        });
    let Some((id, path, message)) = fault else { return Ok(()) };
    let values = [Json::Null, json!(message), json!(message)];
    let about = conflict(&Version::new(merged), id, iri, ConflictKind::Invalid, &path, values);
    let element = format!("{} {}", about.class, about.global_id.as_ref().unwrap_or(&about.iri));
    referee.decide(about);
    if referee.has_open_conflicts() {
        return Ok(());
    }
    Err(Error::invalid(format!("together the two sides break {element}: {message}"))
        .with_hint("Mend one side, and merge again."))
}

/// A conflict about an entity, reported for the nearest element that uses it.
fn conflict(
    of: &Version,
    id: EntityId,
    iri: &str,
    kind: ConflictKind,
    path: &str,
    values: [Json; 3],
) -> Conflict {
    let (model, links) = (of.model(), &of.profile.structure.links);
    let (mut element, mut seen) = (id, FxHashSet::from_iter([id]));
    while model.role(element) != Role::Object {
        let ends = links.from(element).iter().filter(|link| model.role(link.other) == Role::Object);
        let next = if model.role(element) == Role::Relationship {
            ends.collect::<Vec<_>>()
        } else if model.is_a(element, "IFCSTYLEDITEM") && links.to(element).is_empty() {
            links.from(element).iter().take(1).collect()
        } else {
            links.to(element).iter().collect()
        };
        let related = |link: &&&crate::model::entities::ReferenceEnd| {
            !model.attribute_name(element, link.attribute.into()).starts_with("Related")
        };
        let nearest = next.iter().min_by_key(|link| {
            let is_dead_end =
                links.to(link.other).is_empty() && model.role(link.other) == Role::Resource;
            (
                model.role(link.other) != Role::Object,
                is_dead_end,
                related(link),
                of.name(link.other),
            )
        });
        match nearest.filter(|link| seen.insert(link.other)) {
            Some(link) => element = link.other,
            None => break,
        }
    }
    let is_own = element == id || model.is_a(id, "IFCOBJECTPLACEMENT");
    let path = path.trim_start_matches('.');
    let path =
        if is_own { path.to_owned() } else { format!("{}.{path}", super::shown::title(model, id)) };
    let about = Conflict::about_resource(
        &format!("{iri}/{}", of.name(element)),
        model.shown_class(element),
        model.label(element),
        kind,
        path.trim_matches('.'),
        values,
    );
    Conflict { global_id: model.global_id(element).map(str::to_owned), ..about }
}

struct Merger<'a, 'r, 'c> {
    inputs: &'a [Input<'a>; 3],
    /// At `BASE` the one between the two sides, and at each side the one from the base to it.
    comparers: [Comparer<'a>; 3],
    referee: &'r mut ConflictResolver<'c>,
    ours: usize,
    iri: &'a str,
    /// The names of the elements and relationships that the result lacks.
    dead: FxHashSet<&'a str>,
    /// The names of the elements that one side deleted, and that stay.
    revived: FxHashSet<&'a str>,
    /// The parts of shapes that lost a conflict, as the losing side and the part's name.
    overruled: FxHashSet<(usize, &'a str)>,
    /// Values that were put together from both sides.
    nodes: Vec<Record<'a>>,
    known_nodes: FxHashMap<Three<EntityId>, usize>,
    warnings: &'r mut Warnings,
}

impl<'a> Merger<'a, '_, '_> {
    fn find(&self, name: &str) -> Three<EntityId> {
        self.inputs.each_ref().map(|input| input.version.named.own(name))
    }

    /// Reports a conflict about an entity of one input, and returns the side to go on with.
    fn decide(
        &mut self,
        (side, id): (usize, EntityId),
        kind: ConflictKind,
        path: &str,
        mut values: [Json; 3],
    ) -> usize {
        if self.ours == SECOND {
            values.swap(FIRST, SECOND);
        }
        match self.referee.decide(conflict(
            self.inputs[side].version,
            id,
            self.iri,
            kind,
            path,
            values,
        )) {
            Side::Ours => self.ours,
            Side::Theirs => other(self.ours),
        }
    }

    fn warn(&mut self, message: impl FnOnce() -> String) {
        if !self.referee.has_open_conflicts() {
            self.warnings.add(WarningKind::Notice, 0_u32, message);
        }
    }
}

/// Works on the three inputs side by side.
fn each_of<T: Send, U: Send>([a, b, c]: [T; 3], work: impl Fn(T) -> U + Sync) -> [U; 3] {
    let (a, (b, c)) = rayon::join(|| work(a), || rayon::join(|| work(b), || work(c)));
    [a, b, c]
}

fn other(side: usize) -> usize {
    FIRST + SECOND - side
}

/// The first side that has the thing, or else the base.
fn any<T: Copy>(three: &Three<T>) -> Option<(usize, T)> {
    [FIRST, SECOND, BASE].into_iter().find_map(|side| Some((side, three[side]?)))
}
