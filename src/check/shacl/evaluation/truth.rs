//! Kleene's logic of three values.

use std::ops::Not;

/// Whether a node conforms. That is only open while a recursive shape is being solved. The order
/// makes `min` the conjunction and `max` the disjunction.
#[derive(Clone, Copy, Debug, Eq, Ord, PartialEq, PartialOrd)]
pub enum Truth {
    No,
    Open,
    Yes,
}

impl From<bool> for Truth {
    fn from(holds: bool) -> Self {
        if holds { Self::Yes } else { Self::No }
    }
}

impl Not for Truth {
    type Output = Self;

    fn not(self) -> Self {
        match self {
            Self::No => Self::Yes,
            Self::Open => Self::Open,
            Self::Yes => Self::No,
        }
    }
}

/// How many of some statements are true, and how many may yet turn out to be.
#[derive(Default)]
pub struct Tally {
    certain: usize,
    possible: usize,
}

impl Tally {
    pub fn add(&mut self, truth: Truth) {
        self.certain += usize::from(truth == Truth::Yes);
        self.possible += usize::from(truth != Truth::No);
    }

    pub fn is_at_least(&self, count: usize) -> Truth {
        if self.certain >= count {
            Truth::Yes
        } else if self.possible >= count {
            Truth::Open
        } else {
            Truth::No
        }
    }
}
