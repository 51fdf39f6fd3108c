//! A model as triples, and questions to them.
//!
//! `ifcowl` is the one mapping between entities and ifcOWL triples. `sparql` mounts models and other
//! graphs side by side, and runs a [`Query`] or an [`Update`] on them. The [`Answer`] is read as
//! [`Solutions`] or [`Triples`], or written in a [`ResultFormat`]. An [`Endpoint`] is another
//! SPARQL server.

pub(crate) mod ifcowl;
pub(crate) mod sparql;

pub use self::sparql::{
    Answer, BuiltInQuery, Endpoint, Query, ResultFormat, Solution, Solutions, Term, Triples, Update,
};
