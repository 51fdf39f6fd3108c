//! Where the placements of one model are, in the world and relative to each other.
//!
//! A *frame* is a placement, or the world, from which another placement is seen. A placement is
//! *opaque* if its pose takes geometry to compute, as that of a grid placement or a linear
//! placement does. What is placed below an opaque placement is only known relative to it.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::history::model_diff::pose::Pose;
use crate::model::entities::{EntityId, Model, Role};
use crate::model::identity::NamedModel;

/// The name of a placement, or `None` for the world.
pub(super) type Frame<'a> = Option<&'a str>;

/// A pose, with the frame from which it is seen.
#[derive(Clone, Copy)]
pub(super) struct Position<'a> {
    pub frame: Frame<'a>,
    pub pose: Pose,
}

/// A forest of placements, by their names.
pub(super) struct Positions<'a> {
    nodes: FxHashMap<&'a str, Node<'a>>,
}

struct Node<'a> {
    /// The position in the parent. It is `None` for an opaque placement.
    local: Option<Position<'a>>,
    /// The position in the world, or else in the nearest opaque placement.
    global: Position<'a>,
    depth: usize,
}

impl<'a> Positions<'a> {
    /// Follows each placement's chain of parents. A cycle is cut by making one placement opaque.
    pub fn new(locals: &BTreeMap<&'a str, Option<Position<'a>>>) -> Self {
        let mut nodes = FxHashMap::<&str, Node>::default();
        let mut visited = FxHashSet::default();
        for start in locals.keys() {
            let mut chain = Vec::new();
            let mut next = Some(*start);
            while let Some(name) = next.filter(|name| visited.insert(*name)) {
                let local = locals.get(name).copied().flatten();
                chain.push((name, local));
                next = local.and_then(|local| local.frame);
            }
            for (name, local) in chain.into_iter().rev() {
                let attached = local.and_then(|local| {
                    let Some(parent) = local.frame else { return Some((local, 0)) };
                    let Node { global, depth, .. } = nodes.get(parent)?;
                    Some((
                        Position { pose: global.pose.compose(&local.pose), ..*global },
                        depth + 1,
                    ))
                });
                let node = match attached {
                    Some((global, depth)) => Node { local, global, depth },
                    None => {
                        let global = Position { frame: Some(name), pose: Pose::IDENTITY };
                        Node { local: None, global, depth: 0 }
                    }
                };
                nodes.insert(name, node);
            }
        }
        Self { nodes }
    }

    /// Reads the placements of a model.
    pub fn of_model(named: &'a NamedModel) -> Self {
        let model = &*named.model;
        let mut locals = BTreeMap::new();
        for id in placements(model) {
            let parent = model.get(id, "PlacementRelTo").as_entity();
            let frame = parent.map(|parent| named.names.get(parent));
            let local = Pose::of_local_placement(model, id).map(|pose| Position { frame, pose });
            locals.insert(named.names.get(id), local);
        }
        Self::new(&locals)
    }

    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        self.nodes.keys().copied()
    }

    /// Returns how many placements are above this one.
    pub fn depth(&self, name: &str) -> Option<usize> {
        Some(self.nodes.get(name)?.depth)
    }

    /// Returns a placement's position in its parent, unless it is opaque.
    pub fn local(&self, name: &str) -> Option<Position<'a>> {
        self.nodes.get(name)?.local
    }

    /// Returns a frame's position in the world, or else in the nearest opaque placement.
    pub fn global(&self, frame: Frame) -> Option<Position<'a>> {
        match frame {
            Some(name) => Some(self.nodes.get(name)?.global),
            None => Some(Position { frame: None, pose: Pose::IDENTITY }),
        }
    }

    /// Returns a placement's pose as it is seen from a frame, which need not be above it.
    pub fn seen_from(&self, name: &str, frame: Frame) -> Option<Pose> {
        let node = self.nodes.get(name)?;
        if let Some(local) = node.local.filter(|local| local.frame == frame) {
            return Some(local.pose);
        }
        let frame = self.global(frame)?;
        (node.global.frame == frame.frame).then(|| node.global.pose.relative_to(&frame.pose))
    }

    /// Returns the frames above a placement, the nearest first.
    pub fn frames_above(&self, name: &str) -> impl Iterator<Item = Frame<'a>> + use<'a, '_> {
        let parent = self.local(name).map(|local| local.frame);
        std::iter::successors(parent, |frame| Some(self.local((*frame)?)?.frame))
    }
}

/// Returns the object placements of a model.
pub(super) fn placements(model: &Model) -> impl Iterator<Item = EntityId> {
    let schema = model.schema();
    let placement = schema.find("IFCOBJECTPLACEMENT");
    let is_placement: Vec<_> = model
        .symbols()
        .iter()
        .map(|symbol| symbol.declaration.zip(placement))
        .map(|classes| classes.is_some_and(|(own, placement)| schema.is_subtype(own, placement)))
        .collect();
    model.ids().filter(move |id| is_placement[model.class(*id).id.index()])
}

/// Returns each product that has a placement, with that placement.
pub(super) fn placed_products(model: &Model) -> impl Iterator<Item = (EntityId, EntityId)> {
    let objects = model.ids().filter(|id| model.role(*id) == Role::Object);
    objects.filter_map(|id| Some((id, model.get(id, "ObjectPlacement").as_entity()?)))
}
