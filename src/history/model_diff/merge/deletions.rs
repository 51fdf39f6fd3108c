//! Decides about the elements and relationships that one side deleted and the other still has.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;
use serde_json::{Value as Json, json};

use super::memberships::{Holder, Memberships, path_of};
use super::sides::Input;
use super::{BASE, ConflictKind, FIRST, Merger, SECOND, other};
use crate::history::model_diff::compare::Differences;
use crate::history::model_diff::shown::title;
use crate::model::entities::{EntityId, Role, Value};

/// Relationships whose related end makes no sense without the relating one.
const SUPPORTS: [&str; 5] = [
    "IFCRELVOIDSELEMENT",
    "IFCRELFILLSELEMENT",
    "IFCRELAGGREGATES",
    "IFCRELNESTS",
    "IFCRELCONTAINEDINSPATIALSTRUCTURE",
];

/// Why a deletion is a conflict: its kind, a path, and the values in the base and on the other side.
type Objection = (ConflictKind, String, Json, Json);

pub(super) fn modified(path: &str, found: &Differences) -> Option<Objection> {
    let first = found.first.first()?;
    let new = if first.new.is_null() { json!("(removed)") } else { first.new.clone() };
    Some((ConflictKind::ModifiedDeleted, format!("{path}{}", first.path), first.old.clone(), new))
}

impl<'a> Merger<'a, '_, '_> {
    pub(super) fn settle_deletions(&mut self, memberships: &Memberships<'a>) {
        let inputs = self.inputs;
        let mut objections = self.membership_objections(memberships);
        let (mut kept, mut dropped, mut relationships) = (Vec::new(), Vec::new(), Vec::new());
        let model = inputs[BASE].model();
        for old in
            model.ids().filter(|id| inputs[BASE].anchor[*id] && model.global_id(*id).is_some())
        {
            let name = inputs[BASE].name(old);
            let ids = self.find(name);
            if ids[FIRST].is_some() && ids[SECOND].is_some() || Holder::of(model, old).is_some() {
                continue;
            }
            self.dead.insert(name);
            let Some((keeper, id)) =
                [FIRST, SECOND].into_iter().find_map(|side| Some((side, ids[side]?)))
            else {
                continue;
            };
            if model.role(old) == Role::Relationship {
                relationships.push((keeper, id));
            } else if let Some(objection) =
                self.own_objection(keeper, id).or(objections.remove(name))
            {
                if self.keeps(keeper, id, objection) { &mut kept } else { &mut dropped }
                    .push((keeper, id));
            }
        }
        self.revive(kept, &dropped.iter().map(|(side, id)| inputs[*side].name(*id)).collect());
        self.drop_dependants(dropped);
        for (keeper, id) in relationships {
            let all = Value::List(inputs[keeper].model().values(id));
            let stays = !self.refers_to(keeper, all, |name| self.dead.contains(name))
                && (self.refers_to(keeper, all, |name| self.revived.contains(name)) || {
                    let found =
                        self.record_differences(self.find(inputs[keeper].name(id)), BASE, keeper);
                    modified("", &found).is_some_and(|objection| self.keeps(keeper, id, objection))
                });
            if stays {
                self.dead.remove(inputs[keeper].name(id));
            }
        }
    }

    pub(super) fn keeps(
        &mut self,
        keeper: usize,
        id: EntityId,
        (kind, path, old, new): Objection,
    ) -> bool {
        let mut values = [old, Json::Null, Json::Null];
        values[keeper] = new;
        self.decide((keeper, id), kind, &path, values) == keeper
    }

    /// Changes to the element itself, and new references to it other than memberships.
    fn own_objection(&mut self, keeper: usize, id: EntityId) -> Option<Objection> {
        let (input, base) = (&self.inputs[keeper], &self.inputs[BASE]);
        let (model, ids) = (input.model(), self.find(input.name(id)));
        let placement = model
            .get(id, "ObjectPlacement")
            .as_entity()
            .map(|placement| self.find(input.name(placement)));
        let moved = |this: &mut Self| {
            modified(
                "ObjectPlacement",
                &this.record_differences(
                    placement.filter(|ids| ids[BASE].is_some())?,
                    BASE,
                    keeper,
                ),
            )
        };
        let users = |of: &Input<'a>, id| {
            of.version
                .profile
                .structure
                .links
                .to(id)
                .iter()
                .map(|link| link.other)
                .collect::<Vec<_>>()
        };
        let known: FxHashSet<_> =
            users(base, ids[BASE]?).into_iter().map(|user| base.name(user)).collect();
        let is_new = |user: &EntityId| {
            !known.contains(input.name(*user)) && Holder::of(model, *user).is_none()
        };
        let new_user =
            users(input, id).into_iter().filter(is_new).min_by_key(|user| input.name(*user));
        modified("", &self.record_differences(ids, BASE, keeper)).or_else(|| moved(self)).or_else(
            || {
                let user = new_user?;
                let partner = model
                    .references(user)
                    .find(|end| *end != id && model.role(*end) == Role::Object);
                Some((
                    ConflictKind::ReferenceToDeleted,
                    model.class(user).name().to_owned(),
                    Json::Null,
                    json!(title(model, partner.unwrap_or(user))),
                ))
            },
        )
    }

    /// By the name of a deleted element: a membership of it that the other side changed, or a
    /// new membership in it.
    fn membership_objections(
        &mut self,
        memberships: &Memberships<'a>,
    ) -> BTreeMap<&'a str, Objection> {
        let (inputs, mut objections) = (self.inputs, BTreeMap::new());
        for ((member, ..), three) in memberships {
            for (keeper, holder) in
                [FIRST, SECOND].into_iter().filter_map(|side| Some((side, three[side]?)))
            {
                let input = &inputs[keeper];
                let is_deleted = |name: &&str| {
                    inputs[other(keeper)].version.named.own(name).is_none()
                        && inputs[BASE].version.named.own(name).is_some()
                };
                let target = holder
                    .target
                    .as_entity()
                    .filter(|id| input.model().role(*id) == Role::Object)
                    .map(|id| input.name(id))
                    .filter(is_deleted);
                if target.is_none() && !is_deleted(member) {
                    continue;
                }
                let found = self.differences(
                    three.map(|holder| holder.map(|holder| holder.target)),
                    BASE,
                    keeper,
                    None,
                );
                let Some(objection) = modified(path_of(input, &holder), &found) else { continue };
                if is_deleted(member) {
                    objections.entry(*member).or_insert(objection);
                } else if let Some((target, id)) = target.zip(input.version.named.own(member)) {
                    let class = input.model().class(holder.id).name().to_owned();
                    objections.entry(target).or_insert((
                        ConflictKind::ReferenceToDeleted,
                        class,
                        Json::Null,
                        json!(title(input.model(), id)),
                    ));
                }
            }
        }
        objections
    }

    /// The other ends of an element's relationships of some classes, in which it is at `own` end.
    fn neighbours(
        &self,
        (side, id): (usize, EntityId),
        own: &str,
        classes: &[&str],
    ) -> Vec<(usize, EntityId)> {
        let (model, links) =
            (self.inputs[side].model(), &self.inputs[side].version.profile.structure.links);
        let at_own_end = |user: EntityId, position: u16| {
            model.attribute_name(user, position.into()).starts_with(own)
        };
        let users = links.to(id).iter().filter(|link| {
            classes.contains(&&*model.class(link.other).keyword)
                && at_own_end(link.other, link.attribute)
        });
        let ends = users.flat_map(|user| {
            links.from(user.other).iter().filter(move |end| end.attribute != user.attribute)
        });
        ends.filter(|end| model.role(end.other) == Role::Object)
            .map(|end| (side, end.other))
            .collect()
    }

    /// In XML, the elements with an identity that lie nearest inside or around one, and the
    /// entities on the way there. IFC's elements only meet through relationships.
    fn nested(&self, (side, id): (usize, EntityId), outwards: bool) -> [Vec<(usize, EntityId)>; 2] {
        let (model, links) =
            (self.inputs[side].model(), &self.inputs[side].version.profile.structure.links);
        let (mut found, mut seen) = ([Vec::new(), Vec::new()], FxHashSet::default());
        let mut todo: Vec<_> = model.schema().is_xml().then_some(id).into_iter().collect();
        while let Some(id) = todo.pop() {
            for next in if outwards { links.to(id) } else { links.from(id) }
                .iter()
                .map(|link| link.other)
                .filter(|id| seen.insert(*id))
            {
                let is_between = model.role(next) != Role::Object;
                found[usize::from(is_between)].push((side, next));
                todo.extend(is_between.then_some(next));
            }
        }
        found
    }

    /// An element that stays keeps what it stands in, its type, its openings and its parts.
    fn revive(&mut self, mut todo: Vec<(usize, EntityId)>, refused: &FxHashSet<&str>) {
        while let Some((side, id)) = todo.pop() {
            let name = self.inputs[side].name(id);
            if !refused.contains(name) && self.dead.remove(name) {
                self.revived.insert(name);
                let ([around, between], [inside, _]) =
                    (self.nested((side, id), true), self.nested((side, id), false));
                self.revived.extend(between.into_iter().map(|(_, id)| self.inputs[side].name(id)));
                todo.extend(around.into_iter().chain(inside));
                todo.extend(self.neighbours((side, id), "Related", &SUPPORTS));
                todo.extend(self.neighbours((side, id), "Related", &["IFCRELDEFINESBYTYPE"]));
                let is_assembly = self.inputs[side].model().is_a(id, "IFCELEMENT");
                todo.extend(self.neighbours(
                    (side, id),
                    "Relating",
                    if is_assembly { &SUPPORTS[..4] } else { &[] },
                ));
            }
        }
    }

    /// What was added into an element goes with it.
    fn drop_dependants(&mut self, mut todo: Vec<(usize, EntityId)>) {
        while let Some(gone) = todo.pop() {
            let [inside, _] = self.nested(gone, false);
            for (side, id) in self.neighbours(gone, "Relating", &SUPPORTS).into_iter().chain(inside)
            {
                let (model, name) = (self.inputs[side].model(), self.inputs[side].name(id));
                let ids = self.find(name);
                if ids[BASE].is_none() && ids[other(side)].is_none() && self.dead.insert(name) {
                    self.warn(|| {
                        format!(
                            "the new {} is left out, since {} is deleted",
                            title(model, id),
                            title(model, gone.1)
                        )
                    });
                    todo.push((side, id));
                }
            }
        }
    }
}
