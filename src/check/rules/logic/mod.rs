//! What mvdXML and IDS both compile to, and its translation to SPARQL.

mod access;
mod algebra;
mod condition;
mod marks;
mod operator;
mod path;
mod pattern;
mod rule;
mod sketch;
mod sparql;
mod target;
pub mod units;
mod xsd_pattern;

pub use self::access::{Access, Kinds};
pub use self::algebra::{bind, select, values, variable};
pub use self::condition::{Condition, Name, Operand};
pub use self::operator::Operator;
pub use self::path::Path;
pub use self::pattern::Pattern;
pub use self::rule::*;
pub use self::sketch::{Figure, Joint, Line, Picture, Sketch};
pub use self::sparql::{Sparql, THIS};
pub use self::target::Target;
