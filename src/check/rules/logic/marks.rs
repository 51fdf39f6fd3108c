//! Rewrites a condition so that it can compare nodes on different branches.
//!
//! A *mark* ([`Condition::Mark`]) is a placeholder at a node of interest. A *name*
//! ([`Condition::Let`]) binds a node, and is in scope only inside the condition that it wraps. To
//! compare two marked nodes, both names must be in scope at once, so the branch to one mark has to
//! be nested inside the other mark.

use super::{Condition, NodeName};

impl Condition {
    /// Whether the condition contains a mark with one of these names.
    pub fn has_mark(&self, names: &[NodeName]) -> bool {
        self.has(&|inner| matches!(inner, Self::Mark(name) if names.contains(name)))
    }

    pub fn without_marks(&self) -> Self {
        if let Self::Mark(_) = self { Self::TRUE } else { self.map(&mut Self::without_marks) }
    }

    /// Returns this condition with the added demand that `last` holds, where `last` refers to the
    /// marked nodes by `names`. `fresh` gives unused names.
    ///
    /// Each mark becomes a binding. Where a conjunction has several marked branches, its node is
    /// named too, and each branch returns there to go on with the next. `last` ends up innermost,
    /// where all the names are in scope.
    pub fn with_marked(
        &self,
        names: &[NodeName],
        last: &Self,
        fresh: &dyn Fn() -> NodeName,
    ) -> Self {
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
            _ => self.map(&mut |inner| {
                if inner.has_mark(names) {
                    inner.with_marked(names, last, fresh)
                } else {
                    inner.clone()
                }
            }),
        }
    }

    /// Reverses the condition. The result is tested at the marked node, and holds if this condition
    /// leads there from some node that meets `start`.
    pub fn seen_from(&self, mark: NodeName, start: Self) -> Self {
        match self {
            Self::Mark(name) if *name == mark => start,
            Self::Some(path, inner) => inner.seen_from(mark, Self::some(path.reversed(), start)),
            Self::Any(alternatives) => Self::any(
                alternatives.iter().map(|alternative| alternative.seen_from(mark, start.clone())),
            ),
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
