//! Differences between two versions of a model: exact ones, summaries for people, and merges.

mod compare;
mod effects;
mod exact;
mod merge;
mod rewrite_rule;
mod shown;
mod summary;
mod tolerance;

pub use self::effects::{Effect, Effects, ItemStatus};
pub use self::exact::{Delta, EntityCounts};
pub use self::merge::{Choices, Conflict, ConflictKind, ConflictResolver, Side, merge_models};
pub use self::rewrite_rule::RewriteRule;
pub use self::shown::{main_attribute, shown, spell, title};
pub use self::summary::{ChangeKind, ElementChange, ElementChanges, ValueChange, summarise};
