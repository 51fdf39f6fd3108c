//! A building as entities.
//!
//! A [`Schema`] has the EXPRESS facts of an IFC release. The readers in `syntax` turn a file into
//! the entity table of `entities`, and the writers turn it back. `identity` gives each entity a
//! name that does not depend on STEP numbers, and matches the entities of two versions. `geometry`
//! meshes a model's products.
//!
//! Programs get a [`Model`] from [`Document::to_model`](crate::Document::to_model), and walk it by
//! [`Entity`] and [`AttributeValue`].

pub(crate) mod entities;
pub(crate) mod geometry;
pub(crate) mod identity;
pub(crate) mod releases;
pub(crate) mod schema;
pub(crate) mod syntax;

pub use self::entities::{AttributeValue, Entity, Model};
pub use self::schema::Schema;
