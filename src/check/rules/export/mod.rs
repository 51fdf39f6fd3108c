//! Compiled rules in forms that other engines run.

mod layout;
mod shacl;
mod sparql;

pub use self::shacl::shapes;
pub use self::sparql::query;
