//! A value for each entity of a model.

use std::ops::{Deref, Index, IndexMut};

use super::{EntityId, Model};

#[derive(Clone, Debug, Default)]
pub struct PerEntity<T>(Vec<T>);

impl<T: Clone> PerEntity<T> {
    pub fn new(model: &Model, value: T) -> Self {
        Self(vec![value; model.len()])
    }
}

impl<T> FromIterator<T> for PerEntity<T> {
    fn from_iter<I: IntoIterator<Item = T>>(values: I) -> Self {
        Self(values.into_iter().collect())
    }
}

impl<T> Deref for PerEntity<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<T> Index<EntityId> for PerEntity<T> {
    type Output = T;

    fn index(&self, id: EntityId) -> &T {
        &self.0[id.index()]
    }
}

impl<T> IndexMut<EntityId> for PerEntity<T> {
    fn index_mut(&mut self, id: EntityId) -> &mut T {
        &mut self.0[id.index()]
    }
}
