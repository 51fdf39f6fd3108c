//! Property paths from one node of an ifcOWL graph to others, as in SPARQL.

use crate::graph::ifcowl::Word;

/// A property path. The constructors flatten nested paths and fold the empty ones.
#[derive(Clone, Debug, Eq, Hash, PartialEq)]
pub enum Path {
    Forward(Word),
    Backward(Word),
    /// Alternatives. With none, the path leads nowhere.
    Any(Vec<Path>),
    /// A sequence. With no steps, the path stays at its start.
    Then(Vec<Path>),
    /// Zero or more repetitions.
    Repeat(Box<Path>),
}

impl Path {
    pub const NOWHERE: Self = Self::Any(Vec::new());
    pub const STAY: Self = Self::Then(Vec::new());
    pub const CLASS: Self = Self::Forward(Word::TYPE);

    pub fn any(alternatives: impl IntoIterator<Item = Self>) -> Self {
        let flat = |alternative| {
            if let Self::Any(inner) = alternative { inner } else { vec![alternative] }
        };
        let mut alternatives: Vec<_> = alternatives.into_iter().flat_map(flat).collect();
        if alternatives.len() == 1 { alternatives.remove(0) } else { Self::Any(alternatives) }
    }

    pub fn then(self, next: Self) -> Self {
        if self == Self::NOWHERE || next == Self::NOWHERE {
            return Self::NOWHERE;
        }
        let flat = |step| if let Self::Then(inner) = step { inner } else { vec![step] };
        let mut steps: Vec<_> = [self, next].into_iter().flat_map(flat).collect();
        if steps.len() == 1 { steps.remove(0) } else { Self::Then(steps) }
    }

    pub fn repeated(self) -> Self {
        if self == Self::NOWHERE || self == Self::STAY {
            Self::STAY
        } else {
            Self::Repeat(Box::new(self))
        }
    }

    pub fn reversed(&self) -> Self {
        match self {
            Self::Forward(word) => Self::Backward(*word),
            Self::Backward(word) => Self::Forward(*word),
            Self::Any(alternatives) => Self::Any(alternatives.iter().map(Self::reversed).collect()),
            Self::Then(steps) => Self::Then(steps.iter().rev().map(Self::reversed).collect()),
            Self::Repeat(path) => path.reversed().repeated(),
        }
    }

    /// Specializes the path for a graph that has only the properties for which `occurs` is true.
    pub fn within(&self, occurs: &impl Fn(Word) -> bool) -> Self {
        match self {
            Self::Forward(word) | Self::Backward(word) if !occurs(*word) => Self::NOWHERE,
            Self::Forward(_) | Self::Backward(_) => self.clone(),
            Self::Any(alternatives) => {
                Self::any(alternatives.iter().map(|alternative| alternative.within(occurs)))
            }
            Self::Then(steps) => {
                steps.iter().map(|s| s.within(occurs)).fold(Self::STAY, Self::then)
            }
            Self::Repeat(path) => path.within(occurs).repeated(),
        }
    }
}
