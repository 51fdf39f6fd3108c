//! Answers triple patterns from graphs where they lie, without loading them anywhere.
//!
//! A [`Mount`] is one graph with its indexes, shared by all queries: a model, which has no triples
//! until they are asked for; a plain graph in memory; or a graph of an Oxigraph store. A [`View`] is
//! one query's access to several mounts. It gives each distinct term one [`Id`], whichever graphs
//! have it, so that the evaluator compares ids alone.

mod dictionary;
mod directory;
mod model;
mod plain;
mod stored;
mod view;

use std::ops::Add;
use std::sync::Arc;

use oxigraph::model::NamedOrBlankNode;

pub use self::dictionary::Dictionary;
pub use self::directory::Directory;
pub use self::model::ModelMount;
pub use self::plain::PlainMount;
pub use self::stored::{SharedStore, StoredMount};
pub use self::view::{ActiveGraph, InheritedTypes, Matches, Mounted, Scope, View};

/// A term within one query. Two ids are equal if and only if their terms are.
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
pub enum Id {
    /// An entity of a model, or one of its value nodes or list cells.
    Node(ModelNode),
    /// The bits of an `xsd:double` that is written as a model's are.
    Double(u64),
    /// An `xsd:integer` in its canonical form.
    Integer(i64),
    /// `true` or `false`.
    Boolean(bool),
    /// Any other term, by its position in the query's [`Dictionary`].
    Interned(u32),
}

impl Id {
    pub fn of_double(value: f64) -> Self {
        Self::Double(if value.is_nan() { f64::NAN } else { value }.to_bits())
    }
}

/// An entity, or a node of one part of its description.
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
pub struct ModelNode {
    /// The model's position in the [`Dictionary`].
    model: u16,
    /// 0 for the entity itself.
    part: u16,
    entity: u32,
    /// The node's position in the part. 0 is the entity itself.
    node: u32,
}

pub type IdTriple = [Id; 3];
/// A subject, a predicate and an object, each of which may be left open.
pub type IdPattern = [Option<Id>; 3];

#[derive(Clone)]
pub enum Mount {
    Model(Arc<ModelMount>),
    Plain(Arc<PlainMount>),
    Stored(StoredMount),
}

/// How far the matches of a pattern in one mount have been read.
#[derive(Default)]
struct Cursor {
    position: usize,
    stored: Option<Box<oxigraph::store::QuadIter<'static>>>,
}

/// Whether a mount has more matches than it has just given.
#[derive(Clone, Copy, Eq, PartialEq)]
enum Progress {
    More,
    Done,
}

impl Progress {
    fn until(position: usize, end: usize) -> Self {
        if position < end { Self::More } else { Self::Done }
    }
}

/// What the planner expects of one look-up, or of one run of a whole pattern.
#[derive(Clone, Copy, Debug, Default)]
pub struct Estimate {
    pub rows: f64,
    /// The work, in triples looked at.
    pub cost: f64,
}

impl Estimate {
    /// For a look-up that goes straight to its rows.
    pub fn indexed(rows: f64) -> Self {
        Self { rows, cost: 1.0 + rows }
    }
}

impl Add for Estimate {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { rows: self.rows + other.rows, cost: self.cost + other.cost }
    }
}

/// The statistics that a mount has for the triples of one predicate, or of all.
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
pub enum Statistic {
    /// All of the triples.
    Total,
    /// Those of a typical subject that has any.
    PerSubject,
    /// Those that share the object of a typical triple.
    PerObject,
    /// Those with this object.
    WithObject(Id),
}

/// The name of a graph.
pub type GraphName = NamedOrBlankNode;
