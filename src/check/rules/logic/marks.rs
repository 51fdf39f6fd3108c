//! Conditions that relate the marked nodes of another one.

use super::{Condition, Name};

impl Condition {
    pub fn has_mark(&self, names: &[Name]) -> bool {
        self.has(&|inner| matches!(inner, Self::Mark(name) if names.contains(name)))
    }

    pub fn without_marks(&self) -> Self {
        if let Self::Mark(_) = self { Self::TRUE } else { self.map(&mut Self::without_marks) }
    }

    /// This condition, met in such a way that `last` holds of its marked nodes.
    ///
    /// A name only reaches down, so the branches with marks are put one inside the other.
    pub fn with_marked(&self, names: &[Name], last: &Self, fresh: &dyn Fn() -> Name) -> Self {
        match self {
            Self::Mark(name) if names.contains(name) => Self::named(*name, last.clone()),
            Self::All(parts) => {
                let (marked, plain): (Vec<_>, Vec<_>) =
                    parts.iter().partition(|part| part.has_mark(names));
                let here = fresh();
                let nested = marked.iter().fold(last.clone(), |rest, part| {
                    Self::at(here, part.with_marked(names, &rest, fresh))
                });
                Self::all(plain.into_iter().cloned()).and(Self::named(here, nested))
            }
            _ => self.map(&mut |inner| match inner.has_mark(names) {
                true => inner.with_marked(names, last, fresh),
                false => inner.clone(),
            }),
        }
    }

    /// A condition on the marked node: this one leads to it from a node that meets `start`.
    pub fn seen_from(&self, mark: Name, start: Self) -> Self {
        match self {
            Self::Mark(name) if *name == mark => start,
            Self::Some(path, inner) => inner.seen_from(mark, Self::some(path.reversed(), start)),
            Self::Any(ways) => Self::any(ways.iter().map(|way| way.seen_from(mark, start.clone()))),
            Self::All(parts) => {
                let (marked, plain): (Vec<_>, Vec<_>) =
                    parts.iter().partition(|part| part.has_mark(&[mark]));
                let start = Self::all(plain.into_iter().map(Self::without_marks)).and(start);
                Self::any(marked.iter().map(|part| part.seen_from(mark, start.clone())))
            }
            Self::Let(_, inner) | Self::At(_, inner) => inner.seen_from(mark, start),
            _ => Self::FALSE,
        }
    }
}
