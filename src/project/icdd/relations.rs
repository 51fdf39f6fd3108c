//! The link types that stand for relations between elements.

use crate::document::container::vocabulary::term;
use crate::project::links::LinkRelation;

/// The relations between elements that Part 2 has a type for.
pub const RELATIONS: [(LinkRelation, &str); 3] = [
    (LinkRelation::Identical, term!(els "IsIdenticalTo")),
    (LinkRelation::Alternative, term!(els "IsAlternativeTo")),
    (LinkRelation::Conflicts, term!(els "ConflictsWith")),
];
