//! Gives every entity a distinct *colour*, a hash that depends on the reference graph alone.
//!
//! An entity starts with a colour made of its content and GlobalId. Entities that share a colour
//! are *twins*. They are told apart by individualisation and refinement:
//!
//! 1. Colour refinement (1-dimensional Weisfeiler-Leman) mixes the colours of each twin's
//!    neighbours into its own, until that splits no more colours.
//! 2. The twins that remain are taken to be interchangeable. One of them is given a new colour
//!    (it is *individualised*), and refinement goes on.
//!
//! Canonical names depend on the exact colours.

use rustc_hash::FxHashMap;

use super::Structure;
use super::sharded_set::ShardedSet;
use crate::model::entities::{EntityId, PerEntity, ReferenceEnd};
use crate::support::hash::{self, mix};

/// Bounds the work of refinement. Past this bound or the next, which only contrived graphs reach,
/// the order of the file decides among twins.
const VISITS_PER_ENTITY: usize = 400;
/// Bounds how deeply individualisations are nested.
const MAX_DEPTH: usize = 200;

/// Returns the colour of each entity.
pub fn colours(structure: &Structure) -> PerEntity<u64> {
    let model = structure.model;
    let initial_colour = |id| {
        let identity = model.global_id(id).map_or(model.section_of(id) as u64, hash::text);
        mix(structure.content[id], identity)
    };
    let mut colouring = Colouring {
        structure,
        colours: model.ids().map(initial_colour).collect(),
        unvisited: PerEntity::new(model, false),
        visits_left: VISITS_PER_ENTITY * (model.len() + 1000),
    };
    let twins = colouring.refine(structure.by_height.clone());
    colouring.break_ties(&twins, 0);
    colouring.colours
}

struct Colouring<'a> {
    structure: &'a Structure<'a>,
    colours: PerEntity<u64>,
    /// Scratch space for [`Self::components`]. It is all false between calls.
    unvisited: PerEntity<bool>,
    visits_left: usize,
}

/// How many colours some entities have.
struct ColourCounts {
    distinct: usize,
    /// The colours that more than one of the entities has.
    shared: usize,
}

impl Colouring<'_> {
    /// Refines the entities' colours until they are stable, and returns those that are still
    /// twins. The argument and the result are both sorted by rising height.
    fn refine(&mut self, mut entities: Vec<EntityId>) -> Vec<EntityId> {
        let mut colours_before = self.retain_twins(&mut entities).shared;
        let mut new_colours = Vec::new();
        while !entities.is_empty() && self.visits_left > 0 {
            self.visits_left = self.visits_left.saturating_sub(entities.len());
            // Going down and then up carries a difference along a whole chain in one round.
            let height = &self.structure.height;
            let levels = entities.chunk_by(|a, b| height[*a] == height[*b]);
            for level in levels.clone().rev().chain(levels.skip(1)) {
                new_colours.clear();
                new_colours.extend(level.iter().map(|id| self.refined_colour(*id)));
                for (&id, &colour) in level.iter().zip(&new_colours) {
                    self.colours[id] = colour;
                }
            }
            let counts = self.retain_twins(&mut entities);
            if counts.distinct == colours_before {
                break;
            }
            colours_before = counts.shared;
        }
        entities
    }

    /// Returns the entity's colour mixed with those of its neighbours.
    fn refined_colour(&self, id: EntityId) -> u64 {
        self.mix_with_neighbours(id, |neighbour| self.colours[neighbour])
    }

    /// Returns the entity's colour mixed with a hash of each of its targets and users.
    fn mix_with_neighbours(&self, id: EntityId, hash_neighbour: impl Fn(EntityId) -> u64) -> u64 {
        let sum = |ends: &[ReferenceEnd]| {
            ends.iter()
                .map(|end| mix(end.place.into(), hash_neighbour(end.other)))
                .fold(0, u64::wrapping_add)
        };
        let references = &self.structure.references;
        let with_targets = mix(self.colours[id], sum(references.from(id)));
        mix(with_targets, sum(references.to(id)))
    }

    /// Drops the entities whose colour is unique in the list. The counts are from before that.
    fn retain_twins(&self, entities: &mut Vec<EntityId>) -> ColourCounts {
        let mut seen = ShardedSet::with_capacity(entities.len());
        let shared = seen.insert_all(entities.iter().map(|id| self.colours[*id]));
        entities.retain(|id| shared.contains(&self.colours[*id]));
        ColourCounts { distinct: seen.count(), shared: shared.len() }
    }

    /// Makes colours distinct within each connected component of twins, and then between the
    /// components, by numbering those that are copies of each other.
    fn break_ties(&mut self, twins: &[EntityId], depth: usize) {
        let mut copies = FxHashMap::<u64, u64>::default();
        for component in self.components(twins) {
            if component.len() > 1 {
                self.individualise(&component, depth);
            }
            let signature =
                component.iter().map(|id| self.refined_colour(*id)).fold(0, u64::wrapping_add);
            let copy = copies.entry(signature).or_default();
            *copy += 1;
            for id in component {
                self.colours[id] = mix(self.colours[id], mix(signature, *copy));
            }
        }
    }

    /// Gives a new colour to the component's twin with the least colour, and goes on refining.
    /// Once a bound is reached, it gives new colours to all the twins at once.
    fn individualise(&mut self, component: &[EntityId], depth: usize) {
        let mut chosen = component.to_vec();
        self.retain_twins(&mut chosen);
        let Some(&least) = chosen.iter().min_by_key(|id| self.colours[**id]) else { return };
        if depth < MAX_DEPTH && self.visits_left > 0 {
            // Its twins with the very same neighbours can be individualised in the same step.
            let neighbourhood = |id| self.mix_with_neighbours(id, |id| id.index() as u64);
            let least_neighbourhood = neighbourhood(least);
            chosen.retain(|id| neighbourhood(*id) == least_neighbourhood);
        }
        for (id, rank) in chosen.into_iter().zip(1..) {
            self.colours[id] = mix(self.colours[id], rank);
        }
        let mut by_height = component.to_vec();
        by_height.sort_by_key(|id| self.structure.height[*id]);
        let twins = self.refine(by_height);
        self.break_ties(&twins, depth + 1);
    }

    /// Returns the connected components of the subgraph that the entities induce.
    fn components(&mut self, entities: &[EntityId]) -> Vec<Vec<EntityId>> {
        let references = &self.structure.references;
        for &id in entities {
            self.unvisited[id] = true;
        }
        let mut is_first_visit = |id| std::mem::take(&mut self.unvisited[id]);
        let mut components = Vec::new();
        for &start in entities {
            if !is_first_visit(start) {
                continue;
            }
            // The component is also the queue of a breadth-first search.
            let mut component = vec![start];
            let mut next = 0;
            while let Some(&id) = component.get(next) {
                next += 1;
                let ends = references.from(id).iter().chain(references.to(id));
                component.extend(ends.map(|end| end.other).filter(|id| is_first_visit(*id)));
            }
            components.push(component);
        }
        components
    }
}
