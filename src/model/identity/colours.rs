//! Gives every entity a distinct colour that depends on the graph alone.
//!
//! Twins, which hold the same content, are told apart by their neighbours (colour refinement).
//! What is still alike after that is interchangeable: one is singled out, and refinement goes on.

use rustc_hash::FxHashMap;

use super::Structure;
use super::seen::Seen;
use crate::model::entities::{EntityId, PerEntity};
use crate::support::hash::{self, mix};

/// Past these bounds, which only contrived graphs reach, file order decides among twins.
const VISITS_PER_ENTITY: usize = 400;
const MOST_CHOICES: usize = 200;

pub fn colours(structure: &Structure) -> PerEntity<u64> {
    let model = structure.model;
    let start = |id| {
        let own = model.global_id(id).map_or(model.section_of(id) as u64, hash::text);
        mix(structure.content[id], own)
    };
    let mut colouring = Colouring {
        structure,
        colours: model.ids().map(start).collect(),
        unvisited: PerEntity::new(model, false),
        budget: VISITS_PER_ENTITY * (model.len() + 1000),
    };
    let twins = colouring.refine(structure.order.clone());
    colouring.break_ties(&twins, 0);
    colouring.colours
}

struct Colouring<'a> {
    structure: &'a Structure<'a>,
    colours: PerEntity<u64>,
    /// All false, except while components are being found.
    unvisited: PerEntity<bool>,
    budget: usize,
}

impl Colouring<'_> {
    /// Splits colours until they are stable, and returns the entities that still share theirs.
    /// Both lists are by rising height.
    fn refine(&mut self, mut entities: Vec<EntityId>) -> Vec<EntityId> {
        let mut shared = self.keep_twins(&mut entities).1;
        let mut fresh = Vec::new();
        while !entities.is_empty() && self.budget > 0 {
            self.budget = self.budget.saturating_sub(entities.len());
            // Going down and then up carries a difference along a whole chain in one round.
            let height = &self.structure.height;
            let levels = entities.chunk_by(|a, b| height[*a] == height[*b]);
            for level in levels.clone().rev().chain(levels.skip(1)) {
                fresh.clear();
                fresh.extend(
                    level.iter().map(|id| self.with_neighbours(*id, |id| self.colours[id])),
                );
                level.iter().zip(&fresh).for_each(|(id, colour)| self.colours[*id] = *colour);
            }
            let (distinct, still_shared) = self.keep_twins(&mut entities);
            if distinct == shared {
                break;
            }
            shared = still_shared;
        }
        entities
    }

    fn with_neighbours(&self, id: EntityId, of: impl Fn(EntityId) -> u64) -> u64 {
        let links = &self.structure.links;
        let sums = [links.from(id), links.to(id)].map(|links| {
            links
                .iter()
                .map(|link| mix(link.place.into(), of(link.other)))
                .fold(0, u64::wrapping_add)
        });
        sums.into_iter().fold(self.colours[id], mix)
    }

    /// Drops the entities with a colour of their own. Returns the colours before and after.
    fn keep_twins(&self, entities: &mut Vec<EntityId>) -> (usize, usize) {
        let mut seen = Seen::with_capacity(entities.len());
        let shared = seen.repeats(entities.iter().map(|id| self.colours[*id]));
        entities.retain(|id| shared.contains(&self.colours[*id]));
        (seen.count(), shared.len())
    }

    /// Makes colours distinct within each connected group of twins, and then between the groups.
    fn break_ties(&mut self, twins: &[EntityId], choices: usize) {
        let mut copies = FxHashMap::<u64, u64>::default();
        for group in self.components(twins) {
            if group.len() > 1 {
                self.separate(&group, choices);
            }
            let colours = group.iter().map(|id| self.with_neighbours(*id, |id| self.colours[id]));
            let form = colours.fold(0, u64::wrapping_add);
            let copy = copies.entry(form).or_default();
            *copy += 1;
            group
                .iter()
                .for_each(|id| self.colours[*id] = mix(self.colours[*id], mix(form, *copy)));
        }
    }

    fn separate(&mut self, group: &[EntityId], choices: usize) {
        let mut alike = group.to_vec();
        self.keep_twins(&mut alike);
        let Some(&first) = alike.iter().min_by_key(|id| self.colours[**id]) else { return };
        if choices < MOST_CHOICES && self.budget > 0 {
            // Those with the very same neighbours can all be singled out at once.
            let neighbours = |id| self.with_neighbours(id, |id| id.index() as u64);
            let wanted = neighbours(first);
            alike.retain(|id| neighbours(*id) == wanted);
        }
        for (id, rank) in alike.into_iter().zip(1..) {
            self.colours[id] = mix(self.colours[id], rank);
        }
        let mut group = group.to_vec();
        group.sort_by_key(|id| self.structure.height[*id]);
        let twins = self.refine(group);
        self.break_ties(&twins, choices + 1);
    }

    fn components(&mut self, entities: &[EntityId]) -> Vec<Vec<EntityId>> {
        let links = &self.structure.links;
        entities.iter().for_each(|id| self.unvisited[*id] = true);
        let mut visit = |id| std::mem::take(&mut self.unvisited[id]);
        let mut components = Vec::new();
        for &start in entities {
            if !visit(start) {
                continue;
            }
            let (mut component, mut next) = (vec![start], 0);
            while let Some(&id) = component.get(next) {
                next += 1;
                let neighbours = links.from(id).iter().chain(links.to(id)).map(|link| link.other);
                component.extend(neighbours.filter(|id| visit(*id)));
            }
            components.push(component);
        }
        components
    }
}
