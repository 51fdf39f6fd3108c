//! A least-recently-used cache for costly results, in which only one thread computes each value.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, PoisonError};

use crate::support::error::Result;

/// The value for one key, or `None` until it is computed. Its lock is held while computing, so
/// other threads that want the same key wait for the result.
type Slot<T> = Arc<Mutex<Option<Arc<T>>>>;

/// Holds the values of at most `capacity` keys.
pub struct Cache<T> {
    capacity: usize,
    /// Ordered by use, with the most recently used last.
    slots: Mutex<VecDeque<(String, Slot<T>)>>,
}

impl<T> Cache<T> {
    pub fn new(capacity: usize) -> Self {
        Self { capacity, slots: Mutex::default() }
    }

    /// Returns the value for `key`, and calls `make` if there is none yet. An error is not cached.
    pub fn get(&self, key: String, make: impl FnOnce() -> Result<T>) -> Result<Arc<T>> {
        let slot = self.slot(key);
        let mut value = slot.lock().unwrap_or_else(PoisonError::into_inner);
        match &*value {
            Some(value) => Ok(value.clone()),
            None => Ok(value.insert(Arc::new(make()?)).clone()),
        }
    }

    /// Returns the slot for `key`, and marks it as the most recently used. A new slot may evict the
    /// least recently used one.
    fn slot(&self, key: String) -> Slot<T> {
        let mut slots = self.slots.lock().unwrap_or_else(PoisonError::into_inner);
        let position = slots.iter().position(|(cached_key, _)| *cached_key == key);
        let existing = position.and_then(|position| slots.remove(position));
        let slot = existing.map(|(_, slot)| slot).unwrap_or_default();
        let excess = (slots.len() + 1).saturating_sub(self.capacity);
        slots.drain(..excess);
        slots.push_back((key, slot.clone()));
        slot
    }
}
