//! What has been decided in a merge, beyond the rule that each side's changes are taken.
//!
//! A *fault* is something wrong with a result. Its *scope* lists the parts of the model that make
//! it. When the user chooses a side for a fault, those parts get a *ruling*: the merge is made
//! again, with them as that side has them.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::entities::EntityId;

/// A part of an entity that can be taken from one side.
#[derive(Clone, Eq, Ord, PartialEq, PartialOrd)]
pub(super) enum Aspect {
    /// Whether it exists, its attributes and its memberships.
    Whole,
    /// Its class, and the attributes that refine it, such as `PredefinedType`.
    Class,
    /// Its memberships in the relationships with this keyword.
    Membership(String),
}

/// Parts of a model, each as the name of an entity and an aspect of it.
pub(super) type Scope = Vec<(String, Aspect)>;

/// Something wrong with the result of a merge.
pub(super) struct Fault {
    /// The input that has the entity at fault, or `RESULT`.
    pub model: usize,
    pub id: EntityId,
    pub path: String,
    pub message: String,
    pub scope: Scope,
}

/// For each entity that has rulings, the side from which each ruled aspect is taken.
#[derive(Default)]
pub(super) struct Rulings(BTreeMap<String, BTreeMap<Aspect, usize>>);

impl Rulings {
    /// Rules those parts of a scope that have no ruling yet. Returns whether there were any.
    pub fn add(&mut self, scope: &Scope, side: usize) -> bool {
        let mut is_new = false;
        for (name, aspect) in scope {
            if self.side(name, aspect).is_none() {
                self.0.entry(name.clone()).or_default().insert(aspect.clone(), side);
                is_new = true;
            }
        }
        is_new
    }

    /// Returns the side from which an aspect of an entity must be taken.
    pub fn side(&self, name: &str, aspect: &Aspect) -> Option<usize> {
        let aspects = self.0.get(name)?;
        aspects.get(aspect).or(aspects.get(&Aspect::Whole)).copied()
    }

    /// Returns the sides from which any aspect of an entity is taken.
    pub fn sides(&self, name: &str) -> impl Iterator<Item = usize> {
        self.0.get(name).into_iter().flat_map(|aspects| aspects.values().copied())
    }

    /// Returns the names of the entities that are taken whole, each with its side.
    pub fn wholes(&self) -> impl Iterator<Item = (&str, usize)> {
        self.0.iter().filter_map(|(name, aspects)| Some((&**name, *aspects.get(&Aspect::Whole)?)))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

/// What the user is told about a result. Only this excuses a change that the result lacks.
#[derive(Default)]
pub(super) struct Disclosures<'a> {
    /// For each entity that conflicts were about, the side that won each.
    pub winners: FxHashMap<&'a str, Vec<usize>>,
    /// The entities that stay although a side deleted them.
    pub restored: FxHashSet<&'a str>,
    /// The new elements that a warning names as left out.
    pub left_out: FxHashSet<&'a str>,
    pub warnings: Vec<String>,
}
