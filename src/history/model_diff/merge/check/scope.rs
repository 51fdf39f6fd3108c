//! Describes a fault of a model, and finds the parts that a choice must take from one side.

use rustc_hash::FxHashSet;

use crate::history::model_diff::compare::Version;
use crate::history::model_diff::merge::RESULT;
use crate::history::model_diff::merge::memberships::Grouping;
use crate::history::model_diff::merge::rulings::{Aspect, Fault, Scope};
use crate::model::entities::{EntityId, Role};
use crate::support::hash::{self, mix};

/// A fault that a side may have too. It is new if it has a key that no flaw of a side has.
pub(super) struct Flaw {
    pub keys: Vec<u64>,
    pub fault: Fault,
}

impl Flaw {
    /// Makes a flaw that is known by its entity and its path.
    pub fn new(version: &Version, id: EntityId, path: &str, message: String, scope: Scope) -> Self {
        let keys = vec![mix(hash::text(version.name(id)), hash::text(path))];
        Self { keys, fault: Fault { model: RESULT, id, path: path.to_owned(), message, scope } }
    }
}

pub(super) fn part(version: &Version, id: EntityId, aspect: Aspect) -> (String, Aspect) {
    (version.name(id).to_owned(), aspect)
}

/// Returns the parts that tie an object into a relationship: its membership, the memberships of
/// the objects that it is the target of, or else the whole relationship.
pub(super) fn tie(version: &Version, relationship: EntityId, object: EntityId) -> Scope {
    let model = version.model();
    let Some(grouping) = Grouping::of(model, relationship) else {
        return vec![part(version, relationship, Aspect::Whole)];
    };
    let aspect = Aspect::Membership(model.class(relationship).keyword.to_string());
    if grouping.target.references().any(|target| target == object) {
        return grouping.members(model).map(|id| part(version, id, aspect.clone())).collect();
    }
    vec![part(version, object, aspect)]
}

/// Returns a resource and all that leads to it, up to the nearest objects and relationships. The
/// way up ends early at an entity for which `is_last` holds.
pub(super) fn with_users(
    version: &Version,
    start: EntityId,
    is_last: impl Fn(EntityId) -> bool,
) -> Scope {
    let model = version.model();
    let mut scope = Vec::new();
    let mut visited = FxHashSet::from_iter([start]);
    let mut todo = vec![start];
    while let Some(id) = todo.pop() {
        scope.push(part(version, id, Aspect::Whole));
        if is_last(id) {
            continue;
        }
        for user in version.references().to(id).iter().map(|user| user.other) {
            if !visited.insert(user) {
                continue;
            }
            match model.role(user) {
                Role::Relationship => scope.extend(tie(version, user, id)),
                Role::Object => scope.push(part(version, user, Aspect::Whole)),
                Role::Definition | Role::Resource => todo.push(user),
            }
        }
    }
    scope
}
