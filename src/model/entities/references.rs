//! The references of a model, indexed from both ends, for naming and matching entities.

use super::{EntityId, Model, Value};
use crate::support::hash::mix;

/// One reference, seen from one of its ends.
#[derive(Clone, Copy, Debug)]
pub struct ReferenceEnd {
    /// The entity at the other end.
    pub other: EntityId,
    /// The position of the attribute that holds the reference.
    pub attribute: u16,
    /// A hash of the attribute and of any list positions in it. A set's members share theirs.
    pub place: u32,
}

pub struct ReferenceIndex {
    outgoing: Adjacency,
    incoming: Adjacency,
}

struct Adjacency {
    starts: Vec<u32>,
    links: Vec<ReferenceEnd>,
}

impl Adjacency {
    fn of(&self, id: EntityId) -> &[ReferenceEnd] {
        &self.links[self.starts[id.index()] as usize..self.starts[id.index() + 1] as usize]
    }
}

impl ReferenceIndex {
    pub fn new(model: &Model) -> Self {
        let mut outgoing = Adjacency { starts: vec![0], links: Vec::new() };
        for id in model.ids() {
            if model.references(id).next().is_some() {
                for (position, value) in model.values(id).enumerate() {
                    let attribute = u16::try_from(position).unwrap_or(u16::MAX);
                    collect(value, attribute, position as u64, &mut outgoing.links);
                }
            }
            outgoing.starts.push(outgoing.links.len() as u32);
        }
        let mut starts = vec![0_u32; model.len() + 2];
        // A counting sort by target turns the outgoing references into the incoming ones.
        for link in &outgoing.links {
            starts[link.other.index() + 2] += 1;
        }
        for index in 1..starts.len() {
            starts[index] += starts[index - 1];
        }
        let mut links = outgoing.links.clone();
        for id in model.ids() {
            for link in outgoing.of(id) {
                let next = &mut starts[link.other.index() + 1];
                links[*next as usize] = ReferenceEnd { other: id, ..*link };
                *next += 1;
            }
        }
        Self { outgoing, incoming: Adjacency { starts, links } }
    }

    /// What the entity refers to, in the order of its record.
    pub fn from(&self, id: EntityId) -> &[ReferenceEnd] {
        self.outgoing.of(id)
    }

    /// What refers to the entity, in the order of the model.
    pub fn to(&self, id: EntityId) -> &[ReferenceEnd] {
        self.incoming.of(id)
    }
}

fn collect(value: Value, attribute: u16, place: u64, links: &mut Vec<ReferenceEnd>) {
    match value {
        Value::Reference(other) => {
            links.push(ReferenceEnd { other, attribute, place: place as u32 })
        }
        Value::List(members) => {
            for (index, member) in (0..).zip(members) {
                collect(member, attribute, mix(place, index), links);
            }
        }
        Value::Set(members) => {
            for member in members {
                collect(member, attribute, place, links);
            }
        }
        Value::Typed(_, inner) => collect(inner.get(), attribute, place, links),
        _ => {}
    }
}
