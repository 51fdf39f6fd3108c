//! Pairs the entities of two versions of a model, so that the new one can take over the old names.
//!
//! The matcher is greedy. Its stages go from the surest evidence to the weakest, and none undoes a
//! pair. They use two methods:
//!
//! - *Pairing by key* computes a hash for each unpaired candidate, and pairs those of the old and
//!   the new version whose hashes are equal.
//! - *Voting* lets each new pair propose pairs among the entities that it refers to. The proposals
//!   with the most votes are accepted first.
//!
//! Every choice among equals goes by canonical names, so the order of the files plays no part.

mod definitions;
mod geometry;
mod input;
mod objects;
mod relationships;
mod resources;

#[cfg(test)]
mod tests;

use std::sync::Arc;

use self::input::MatchInput;
use super::{NamedModel, Names, Structure, cell_keys, with_prefixes_of};
use crate::model::entities::{EntityId, Model, PerEntity, Section};

/// Two versions in which paired entities, and only those, have the same name.
pub struct Matched {
    pub old: NamedModel,
    pub new: NamedModel,
    /// The canonical names of the old and of the new version.
    pub canonical: [Arc<Names>; 2],
}

/// Matches two versions, and gives each paired entity of `new` the name of its partner in `old`.
/// Without `old_names`, the old version goes by its canonical names.
pub fn match_models(old: &Arc<Model>, old_names: Option<&Arc<Names>>, new: &Arc<Model>) -> Matched {
    let with_old_prefixes = with_prefixes_of(new, old);
    let compared = with_old_prefixes.as_ref().unwrap_or(new);
    let inputs = rayon::join(|| MatchInput::new(old), || MatchInput::new(compared)).into();
    let mut matcher = Matcher { inputs, pairs_to_vote: Vec::new() };
    matcher.pair_header();
    matcher.pair_global_ids();
    matcher.pair_named_features();
    let unused_definitions = matcher.pair_definitions();
    matcher.pair_renewed_objects();
    matcher.pair_relationships();
    matcher.pairs_to_vote.extend(unused_definitions);
    matcher.pair_unreferenced();
    matcher.pair_leftovers();
    matcher.pair_rebuilt_geometry();
    // The rest of the analysis is freed here, before the new names are built.
    let [(_, old_canonical), (partners, mut new_canonical)] =
        matcher.inputs.map(|input| (input.partners, Arc::new(input.canonical_names)));
    if with_old_prefixes.is_some() {
        new_canonical = Arc::new(Structure::new(new).names());
    }
    let old = NamedModel { model: old.clone(), names: old_names.unwrap_or(&old_canonical).clone() };
    let names = inherit_names(&old, new, &new_canonical, &partners);
    let new = NamedModel::new(new.clone(), names);
    Matched { old, new, canonical: [old_canonical, new_canonical] }
}

/// Returns the names and cell keys for `new`. An entity without a partner gets its canonical name,
/// with a suffix such as `~2` if the old version uses that name.
fn inherit_names(
    old: &NamedModel,
    new: &Model,
    canonical: &Names,
    partners: &PerEntity<Option<EntityId>>,
) -> Names {
    let mut names = Names::default();
    for id in new.ids() {
        let canonical_name = canonical.get(id);
        if let Some(partner) = partners[id] {
            names.push(old.names.get(partner), None);
        } else if old.names.find(canonical_name).is_none() {
            names.push(canonical_name, None);
        } else {
            let is_free = |name: &String| old.names.find(name).or(canonical.find(name)).is_none();
            let mut numbered = (2..).map(|number| format!("{canonical_name}~{number}"));
            names.push(&numbered.find(is_free).unwrap_or_default(), None);
        }
    }
    for id in new.ids() {
        let Some(partner) = partners[id] else { continue };
        let keys = cell_keys::inherit(old, partner, new, &names, id);
        if !keys.is_empty() {
            names.set_cells(id, keys);
        }
    }
    names
}

/// Positions in arrays of two. A parameter called `side` is one of these.
const OLD: usize = 0;
const NEW: usize = 1;

/// An entity of the old version and one of the new version.
type Pair = [EntityId; 2];

/// Some entities of the old version, and some of the new version.
type Candidates = [Vec<EntityId>; 2];

/// What to do where several entities of one version have the same key.
#[derive(Clone, Copy)]
enum Ties {
    /// Leave them all unpaired.
    Skip,
    /// Pair them only if none would be left over.
    PairIfEqualCounts,
    /// Pair as many as possible.
    Pair,
}

/// A candidate with its key. The order of the fields is the order in which candidates are sorted.
#[derive(Eq, Ord, PartialEq, PartialOrd)]
struct KeyedCandidate {
    key: u64,
    side: usize,
    /// Sorting by this lines up shapes that have moved together.
    real_sum: i64,
    name_hash: u64,
    id: EntityId,
}

struct Matcher<'a> {
    inputs: [MatchInput<'a>; 2],
    /// The pairs that have not yet voted on the entities that they refer to.
    pairs_to_vote: Vec<Pair>,
}

impl Matcher<'_> {
    /// Pairs two entities, unless one of them has a partner already.
    fn pair(&mut self, [old, new]: Pair) {
        if self.inputs[OLD].is_unpaired(old) && self.inputs[NEW].is_unpaired(new) {
            self.inputs[OLD].partners[old] = Some(new);
            self.inputs[NEW].partners[new] = Some(old);
            self.pairs_to_vote.push([old, new]);
        }
    }

    /// Returns the unpaired entities of the data section that pass the test.
    fn unpaired(&self, test: impl Fn(&MatchInput, EntityId) -> bool) -> Candidates {
        self.inputs.each_ref().map(|input| {
            let data = input.model().section(Section::Data);
            data.filter(|id| input.is_unpaired(*id) && test(input, *id)).collect()
        })
    }

    /// Returns a hash that the entity shares with its partner, or `None` if it is unpaired.
    fn pair_hash(&self, side: usize, id: EntityId) -> Option<u64> {
        let partner = self.inputs[side].partners[id]?;
        let old = if side == OLD { id } else { partner };
        Some(self.inputs[OLD].name_hashes[old])
    }

    /// Pairs the candidates that have equal keys, and drops all paired entities from the lists.
    /// A candidate whose key is `None` takes no part.
    fn pair_by(
        &mut self,
        candidates: &mut Candidates,
        ties: Ties,
        key: impl Fn(&Self, usize, EntityId) -> Option<u64>,
    ) {
        self.drop_paired(candidates);
        for pair in self.pairs_with_equal_keys(candidates, ties, |side, id| key(self, side, id)) {
            self.pair(pair);
        }
        self.drop_paired(candidates);
    }

    fn drop_paired(&self, candidates: &mut Candidates) {
        for (list, input) in candidates.iter_mut().zip(&self.inputs) {
            list.retain(|id| input.is_unpaired(*id));
        }
    }

    /// Returns the pairs of candidates that have equal keys, without recording them.
    fn pairs_with_equal_keys(
        &self,
        candidates: &Candidates,
        ties: Ties,
        key: impl Fn(usize, EntityId) -> Option<u64>,
    ) -> Vec<Pair> {
        if candidates.iter().any(Vec::is_empty) {
            return Vec::new();
        }
        let mut keyed = Vec::new();
        for (side, input) in self.inputs.iter().enumerate() {
            for &id in &candidates[side] {
                let Some(key) = key(side, id) else { continue };
                let real_sum = input.real_sums[id];
                let name_hash = input.name_hashes[id];
                keyed.push(KeyedCandidate { key, side, real_sum, name_hash, id });
            }
        }
        keyed.sort_unstable();
        let mut pairs = Vec::new();
        for group in keyed.chunk_by(|a, b| a.key == b.key) {
            let (old, new) = group.split_at(group.partition_point(|entry| entry.side == OLD));
            let is_accepted = match ties {
                Ties::Skip => old.len() == 1 && new.len() == 1,
                Ties::PairIfEqualCounts => old.len() == new.len(),
                Ties::Pair => true,
            };
            if is_accepted {
                pairs.extend(old.iter().zip(new).map(|(old, new)| [old.id, new.id]));
            }
        }
        pairs
    }

    /// Pairs the header records by their canonical names.
    fn pair_header(&mut self) {
        let mut header =
            self.inputs.each_ref().map(|input| input.model().section(Section::Header).collect());
        self.pair_by(&mut header, Ties::Pair, |this, side, id| {
            Some(this.inputs[side].name_hashes[id])
        });
    }
}
