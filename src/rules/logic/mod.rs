//! What mvdXML and IDS both compile to, and its translation to SPARQL.

mod condition;
mod marks;
mod path;
mod pattern;
mod rule;
mod sparql;
mod target;

pub use self::condition::{Condition, Name, Operand, Operator};
pub use self::path::Path;
pub use self::pattern::Pattern;
pub use self::rule::*;
pub use self::sparql::{Sparql, THIS, UNITS, bind, select, units, values, variable};
pub use self::target::{Access, Kinds, Target};
