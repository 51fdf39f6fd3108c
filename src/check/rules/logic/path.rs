//! Ways from one node of an ifcOWL graph to others.

use crate::graph::ifcowl::Word;

#[derive(Clone, Debug, Eq, Hash, PartialEq)]
pub enum Path {
    Forward(Word),
    Backward(Word),
    /// One of several ways. With none, it leads nowhere.
    Any(Vec<Path>),
    /// One way after another. With none, it stays.
    Then(Vec<Path>),
    /// A way that is taken any number of times, or not at all.
    Repeat(Box<Path>),
}

impl Path {
    pub const NOWHERE: Self = Self::Any(Vec::new());
    pub const STAY: Self = Self::Then(Vec::new());
    pub const CLASS: Self = Self::Forward(Word::TYPE);

    pub fn any(ways: impl IntoIterator<Item = Self>) -> Self {
        let flat = |way| if let Self::Any(inner) = way { inner } else { vec![way] };
        let ways: Vec<_> = ways.into_iter().flat_map(flat).collect();
        <[_; 1]>::try_from(ways).map_or_else(Self::Any, |[only]| only)
    }

    pub fn then(self, next: Self) -> Self {
        if self == Self::NOWHERE || next == Self::NOWHERE {
            return Self::NOWHERE;
        }
        let flat = |way| if let Self::Then(inner) = way { inner } else { vec![way] };
        let steps: Vec<_> = [self, next].into_iter().flat_map(flat).collect();
        <[_; 1]>::try_from(steps).map_or_else(Self::Then, |[only]| only)
    }

    pub fn repeated(self) -> Self {
        match self == Self::NOWHERE || self == Self::STAY {
            true => Self::STAY,
            false => Self::Repeat(Box::new(self)),
        }
    }

    pub fn reversed(&self) -> Self {
        match self {
            Self::Forward(word) => Self::Backward(*word),
            Self::Backward(word) => Self::Forward(*word),
            Self::Any(ways) => Self::Any(ways.iter().map(Self::reversed).collect()),
            Self::Then(steps) => Self::Then(steps.iter().rev().map(Self::reversed).collect()),
            Self::Repeat(way) => way.reversed().repeated(),
        }
    }

    /// The same way in a graph that has only the properties for which `occurs` is true.
    pub fn within(&self, occurs: &impl Fn(Word) -> bool) -> Self {
        match self {
            Self::Forward(word) | Self::Backward(word) if !occurs(*word) => Self::NOWHERE,
            Self::Forward(_) | Self::Backward(_) => self.clone(),
            Self::Any(ways) => Self::any(ways.iter().map(|way| way.within(occurs))),
            Self::Then(steps) => {
                steps.iter().map(|s| s.within(occurs)).fold(Self::STAY, Self::then)
            }
            Self::Repeat(way) => way.within(occurs).repeated(),
        }
    }
}
