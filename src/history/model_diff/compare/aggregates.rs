//! Compares lists and sets, after pairing their members.

use rustc_hash::FxHashMap;
use serde_json::{Value as Json, json};

use super::{Comparer, Differences, Version};
use crate::history::model_diff::shown::shown;
use crate::history::model_diff::tolerance::Measure;
use crate::model::entities::{EntityId, Model, Role, Value};
use crate::model::identity::{align, hash_value};
use crate::support::hash;
use crate::support::text::count;

/// How many differences of a list of numbers are told one by one.
const LISTED: usize = 4;

impl Comparer<'_> {
    pub(super) fn lists(
        &mut self,
        old: Vec<Value>,
        new: Vec<Value>,
        measure: Measure,
        whole: [Value; 2],
    ) -> Differences {
        let mut found = Differences::default();
        let is_simple = |value: &Value| value.members().is_none() && value.as_entity().is_none();
        let is_tuple = old.len().max(new.len()) <= 4 && old.iter().chain(&new).all(is_simple);
        // A product's representations are listed in no meaningful order.
        let is_representation = |id| self.new.model().class(id).keyword.ends_with("REPRESENTATION");
        if new.first().and_then(|member| member.as_entity()).is_some_and(is_representation) {
            return self.sets(old, new, measure);
        }
        let hashes = |of: &Version, members: &[Value]| -> Vec<u64> {
            // Reals are rounded, so that noise does not keep equal members apart.
            let rounded = |real: f64| (real * 1e4).round().to_bits();
            members
                .iter()
                .map(|member| {
                    hash_value(*member, &|id| hash::text(of.name(id)), &|r| rounded(r + 1e-9))
                })
                .collect()
        };
        // XML elements that came or went are told by their tags and ids, not by their places.
        if self.new.model().schema().is_xml() {
            let mut names = [hashes(self.old, &old), hashes(self.new, &new)];
            names.iter_mut().for_each(|names| names.sort_unstable());
            if names[0] != names[1] {
                return self.sets(old, new, measure);
            }
        }
        let same_length = old.len() == new.len();
        let by_position = same_length
            && (0..old.len()).all(|at| self.values(old[at], new[at], measure).total == 0);
        if !by_position {
            self.members(
                &old,
                &new,
                align(&hashes(self.old, &old), &hashes(self.new, &new)),
                measure,
                true,
                &mut found,
            );
        }
        // Nobody reads the vertices of a mesh one by one.
        if found.total > LISTED && whole.iter().all(|list| list.references().next().is_none()) {
            let differing = format!(
                "{}, with {}",
                count(new.len(), "member"),
                count(found.total, "difference")
            );
            return Differences::one(json!(count(old.len(), "member")), json!(differing));
        }
        if is_tuple && found.total > 0 {
            return Differences::one(
                shown(self.old.model(), whole[0]),
                shown(self.new.model(), whole[1]),
            );
        }
        found
    }

    pub fn sets<'v>(
        &mut self,
        mut old: Vec<Value<'v>>,
        mut new: Vec<Value<'v>>,
        measure: Measure,
    ) -> Differences {
        // The order of the result must not depend on that of the files.
        for (members, of) in [(&mut old, self.old), (&mut new, self.new)] {
            let weight = |member: &Value| member.as_entity().map(|id| of.profile.weights[id]);
            let label = |member: &Value| member.as_entity().and_then(|id| of.model().label(id));
            members.sort_by_cached_key(|m| {
                (label(m), weight(m), hash_value(*m, &|id| hash::text(of.name(id)), &f64::to_bits))
            });
        }
        type Key = fn(&Version, EntityId) -> Option<u64>;
        let keys: [Key; 5] = [
            |of, id| Some(hash::mix(hash::text(of.name(id)), of.profile.content(id))),
            |of, id| (of.model().role(id) != Role::Object).then(|| of.profile.content(id)),
            |of, id| (of.model().role(id) != Role::Object).then(|| of.profile.forms[id]),
            |of, id| {
                of.model().label(id).filter(|_| of.model().role(id) != Role::Object).map(hash::text)
            },
            |of, id| {
                of.model()
                    .label(id)
                    .map_or(Some(of.model().class(id).hash), |_| Some(hash::text(of.name(id))))
            },
        ];
        let (mut pairs, mut free) = (Vec::new(), [vec![true; old.len()], vec![true; new.len()]]);
        for (round, key) in keys.into_iter().enumerate() {
            let key = |of: &Version, member: &Value| match member.as_entity() {
                Some(id) => key(of, id),
                None if round == 0 => {
                    Some(hash_value(*member, &|id| of.profile.content(id), &f64::to_bits))
                }
                None => Some(0),
            };
            let mut waiting = FxHashMap::<u64, Vec<usize>>::default();
            for at in (0..old.len()).rev().filter(|at| free[0][*at]) {
                key(self.old, &old[at])
                    .into_iter()
                    .for_each(|key| waiting.entry(key).or_default().push(at));
            }
            for at in 0..new.len() {
                let partner = || waiting.get_mut(&key(self.new, &new[at])?)?.pop();
                if let Some(partner) = free[1][at].then(partner).flatten() {
                    (free[0][partner], free[1][at]) = (false, false);
                    pairs.push((partner, at));
                }
            }
        }
        pairs.sort_unstable_by_key(|pair| pair.1);
        let mut found = Differences::default();
        self.members(&old, &new, pairs, measure, false, &mut found);
        found
    }

    fn members(
        &mut self,
        old: &[Value],
        new: &[Value],
        pairs: Vec<(usize, usize)>,
        measure: Measure,
        ordered: bool,
        found: &mut Differences,
    ) {
        let (before, after) = (self.old.model(), self.new.model());
        let alone = old.len().max(new.len()) == 1;
        let step = |model: &Model, member: Value, at: usize| {
            let resource = member.as_entity().filter(|id| model.role(*id) != Role::Object);
            match resource.and_then(|id| model.label(id)).filter(|label| !label.is_empty()) {
                Some(label) => format!(".{label}"),
                None if alone || !ordered && resource.is_none() => String::new(),
                None => format!("[{}]", at + 1),
            }
        };
        let mut left = [vec![true; old.len()], vec![true; new.len()]];
        for (a, b) in pairs {
            (left[0][a], left[1][b]) = (false, false);
            found.nest(&self.values(old[a], new[b], measure), || step(after, new[b], b));
        }
        for at in (0..old.len()).filter(|at| left[0][*at]) {
            found.nest(&Differences::one(shown(before, old[at]), Json::Null), || {
                step(before, old[at], at)
            });
        }
        for at in (0..new.len()).filter(|at| left[1][*at]) {
            found.nest(&Differences::one(Json::Null, shown(after, new[at])), || {
                step(after, new[at], at)
            });
        }
    }
}
