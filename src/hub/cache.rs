//! Keeps the last few results of costly work, and does each piece only once at a time.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, PoisonError};

use crate::support::error::Result;

type Slot<T> = Arc<Mutex<Option<Arc<T>>>>;

pub struct Cache<T> {
    capacity: usize,
    /// The most recently used last.
    slots: Mutex<VecDeque<(String, Slot<T>)>>,
}

impl<T> Cache<T> {
    pub fn new(capacity: usize) -> Self {
        Self { capacity, slots: Mutex::default() }
    }

    /// A failure is not kept.
    pub fn get(&self, key: String, make: impl FnOnce() -> Result<T>) -> Result<Arc<T>> {
        let slot = {
            let mut slots = self.slots.lock().unwrap_or_else(PoisonError::into_inner);
            let known =
                slots.iter().position(|(known, _)| *known == key).and_then(|at| slots.remove(at));
            let (key, slot) = known.unwrap_or((key, Slot::default()));
            let excess = (slots.len() + 1).saturating_sub(self.capacity);
            slots.drain(..excess);
            slots.push_back((key, slot.clone()));
            slot
        };
        let mut value = slot.lock().unwrap_or_else(PoisonError::into_inner);
        match &*value {
            Some(value) => Ok(value.clone()),
            None => Ok(value.insert(Arc::new(make()?)).clone()),
        }
    }
}
