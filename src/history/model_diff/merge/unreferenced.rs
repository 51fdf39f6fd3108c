//! Adds what nothing refers to, such as styles and layers, for the shapes that the result has.

use rustc_hash::FxHashSet;

use super::assemble::{Assembly, Job, Key};
use super::deletions::modified;
use super::values::{Out, Place};
use super::{BASE, FIRST, Merger, SECOND, Three, any, other};
use crate::history::model_diff::shown::title;
use crate::model::entities::{EntityId, Role, Value};

/// What describes the faces or parts of one version of a shape.
const FITTED: [&str; 3] = ["IFCINDEXEDCOLOURMAP", "IFCTEXTURECOORDINATE", "IFCSHAPEASPECT"];

/// Geometry that exporters leave behind. With nothing referring to it, it is no part of the design.
const LITTER: [&str; 5] = [
    "IFCGEOMETRICREPRESENTATIONITEM",
    "IFCTOPOLOGICALREPRESENTATIONITEM",
    "IFCREPRESENTATION",
    "IFCPROFILEDEF",
    "IFCOBJECTPLACEMENT",
];

impl<'a> Merger<'a, '_, '_> {
    /// A shape or material that one side deleted and that stays all the same keeps its styles,
    /// layers and properties.
    pub(super) fn revive_shapes(&mut self, assembly: &Assembly<'a>) {
        let (base, mut next) = (&self.inputs[BASE], [0; 3]);
        for id in base.model().ids().filter(|id| {
            (base.owned[*id] || base.anchor[*id]) && base.model().role(*id) != Role::Relationship
        }) {
            let name = base.name(id);
            let is_deleted = [FIRST, SECOND].into_iter().any(|side| {
                self.inputs[side].version.named.own_in_turn(name, &mut next[side]).is_none()
            });
            if is_deleted && assembly.has(name) {
                self.revived.insert(name);
            }
        }
    }

    pub(super) fn add_loose(&mut self, name: &'a str, assembly: &mut Assembly<'a>) {
        let ids = self.following_its_shape(self.find(name), assembly);
        let Some((side, id)) = any(&ids).filter(|_| !assembly.has(name)) else {
            return;
        };
        let (input, is_deleted) = (
            &self.inputs[side],
            ids[BASE].is_some() && (ids[FIRST].is_none() || ids[SECOND].is_none()),
        );
        let model = input.model();
        let is_layer = model.class(id).keyword.starts_with("IFCPRESENTATIONLAYER");
        // A side deletes a layer that has become empty, which says nothing about new members.
        let is_needed =
            model.references(id).any(|target| self.revived.contains(input.name(target)));
        if is_deleted && !is_layer && !is_needed && !self.outlives_deletion(ids, assembly) {
            return;
        }
        if input.anchor[id] || model.global_id(id).is_some() {
            self.reference(side, id, assembly);
            return;
        }
        let Some(mut record) = self.record(ids, &Place::new((side, id), "", true), &[]) else {
            return;
        };
        let mut copies = vec![None];
        for value in &mut record.values {
            let versions = |side: usize, id| self.weak_targets(side, id, assembly);
            match value {
                Out::Copy(side, Value::Reference(target)) => match versions(*side, *target) {
                    Some([]) => {
                        let is_wanted = ids[BASE].is_none()
                            && self.find(self.inputs[*side].name(*target))[BASE].is_some();
                        if is_wanted {
                            let what = title(model, id);
                            self.warn(|| {
                                format!("a new {what} is left out, since its shape is replaced")
                            });
                        }
                        return;
                    }
                    Some(all) if copies == [None] && all.len() > 1 => {
                        copies = all.iter().copied().map(Some).collect()
                    }
                    _ => {}
                },
                Out::Copy(side, Value::Set(members)) => {
                    *value = Out::Members(members.map(|member| Out::Copy(*side, member)).collect())
                }
                _ => {}
            }
            if let Out::Members(members) = value {
                let before = members.len();
                let base_members: FxHashSet<_> = ids[BASE]
                    .filter(|_| is_deleted && is_layer)
                    .into_iter()
                    .flat_map(|id| self.inputs[BASE].model().references(id))
                    .map(|id| self.inputs[BASE].name(id))
                    .filter(|name| !self.revived.contains(name))
                    .collect();
                members.retain(|member| match member {
                    Out::Copy(side, Value::Reference(id)) => {
                        versions(*side, *id) != Some(&[])
                            && !base_members.contains(self.inputs[*side].name(*id))
                    }
                    _ => true,
                });
                if members.is_empty() && before > 0 {
                    return;
                }
            }
        }
        for (copy, target) in copies.into_iter().enumerate() {
            let key = (copy == 0).then_some(Key::Identity(input.identity[id]));
            assembly.request(key, name, Job::Record(record.clone(), target));
        }
    }

    /// A colour map or an aspect only fits the shape that it was made for, so it comes from the
    /// side whose shape won a conflict.
    fn following_its_shape(
        &self,
        ids: Three<EntityId>,
        assembly: &Assembly<'a>,
    ) -> Three<EntityId> {
        let has_lost = |loser: &usize| {
            [*loser, BASE].into_iter().filter_map(|side| Some((side, ids[side]?))).any(
                |(side, id)| {
                    let (input, model) = (&self.inputs[side], self.inputs[side].model());
                    FITTED.iter().any(|class| model.is_a(id, class))
                        && model.references(id).any(|target| {
                            self.overruled.contains(&(*loser, input.name(target)))
                                && self.weak_targets(side, target, assembly).is_some()
                        })
                },
            )
        };
        let Some(loser) = [FIRST, SECOND].into_iter().find(has_lost) else { return ids };
        let mut only = [None; 3];
        only[other(loser)] = ids[other(loser)];
        only
    }

    /// Whether what one side deleted stays, because the other changed it and wins the conflict.
    fn outlives_deletion(&mut self, ids: Three<EntityId>, assembly: &Assembly<'a>) -> bool {
        let (Some((keeper, id)), Some(_)) = (any(&ids), ids[BASE]) else { return false };
        let model = self.inputs[keeper].model();
        if LITTER.iter().any(|class| model.is_a(id, class)) {
            return false;
        }
        let edit = (0..model.values(id).len()).find_map(|position| {
            let values = self.values_at(ids, position);
            let hashes = self.hashes(values, true);
            let found = (hashes[BASE] != hashes[keeper])
                .then(|| self.differences(values, BASE, keeper, Some((ids, position))))?;
            modified(&model.attribute_name(id, position), &found)
        });
        let Some(edit) = edit else { return false };
        if model.references(id).any(|to| self.weak_targets(keeper, to, assembly) == Some(&[])) {
            let what = title(model, id);
            self.warn(|| format!("a changed {what} is left out, since its shape is gone"));
            return false;
        }
        self.keeps(keeper, id, edit)
    }

    /// Warns of each material, style and the like that one side changed and the other deleted,
    /// where nothing uses it any more.
    pub(super) fn warn_of_unused_edits(&mut self, assembly: &Assembly<'a>) {
        let (inputs, model) = (self.inputs, self.inputs[BASE].model());
        for old in model.ids().filter(|id| inputs[BASE].anchor[*id] && !inputs[BASE].loose[*id]) {
            let name = inputs[BASE].name(old);
            if model.role(old) != Role::Resource
                || assembly.has(name)
                || model.is_a(old, "IFCOBJECTPLACEMENT")
            {
                continue;
            }
            let ids = self.find(name);
            if let Some((keeper, id)) = any(&ids).filter(|(side, _)| *side != BASE)
                && self.record_differences(ids, BASE, keeper).total > 0
            {
                let what = title(inputs[keeper].model(), id);
                self.warn(|| format!("the changed {what} is left out, since nothing uses it"));
            }
        }
    }

    /// What the result has for something of an element that a style or layer refers to.
    /// `None` if the reference is an ordinary one.
    pub(super) fn weak_targets<'s>(
        &self,
        side: usize,
        id: EntityId,
        assembly: &'s Assembly<'a>,
    ) -> Option<&'s [EntityId]> {
        let input = &self.inputs[side];
        let is_shape = ["IFCREPRESENTATIONITEM", "IFCREPRESENTATION", "IFCPRODUCTREPRESENTATION"]
            .iter()
            .any(|class| input.model().is_a(id, class));
        let is_weak = input.owned[id] && (is_shape || input.model().global_id(id).is_some());
        is_weak.then(|| assembly.versions(input.name(id)))
    }
}
