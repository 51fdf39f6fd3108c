//! Adds what nothing refers to, such as styles and layers, for the shapes that the result has.

use rustc_hash::FxHashSet;

use super::assemble::{Assembly, Job, Key};
use super::values::{Out, Place};
use super::{BASE, FIRST, Merger, SECOND, any};
use crate::delta::shown::title;
use crate::model::{EntityId, Value};

impl<'a> Merger<'a, '_, '_> {
    /// A shape that one side deleted and that stays all the same keeps its styles and layers.
    pub(super) fn revive_shapes(&mut self, assembly: &Assembly<'a>) {
        let base = &self.inputs[BASE];
        for id in base.model().ids().filter(|id| base.owned[*id] && !base.anchor[*id]) {
            let name = base.name(id);
            if assembly.versions.contains_key(name) && self.find(name).contains(&None) {
                self.revived.insert(name);
            }
        }
    }

    pub(super) fn add_loose(&mut self, name: &'a str, assembly: &mut Assembly<'a>) {
        let ids = self.find(name);
        let Some((side, id)) = any(&ids).filter(|_| !assembly.versions.contains_key(name)) else {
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
        if is_deleted && !is_layer && !is_needed {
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
        is_weak.then(|| assembly.versions.get(input.name(id)).map_or(&[][..], Vec::as_slice))
    }
}
