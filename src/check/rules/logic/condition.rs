//! Conditions on one node of an ifcOWL graph. The constructors simplify as they build.

use std::hash::BuildHasher;
use std::sync::Arc;

use oxigraph::model::Literal;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::{Operator, Path};
use crate::graph::ifcowl::Word;

/// Up to so many alternatives are compared one by one.
const FEW: usize = 32;

/// A name for a node, by which a condition further down refers to it.
pub type Name = u32;

#[derive(Clone, Debug, Eq, Hash, PartialEq)]
pub enum Condition {
    All(Vec<Condition>),
    Any(Vec<Condition>),
    ExactlyOne(Vec<Condition>),
    Not(Box<Condition>),
    /// The path leads to a node that meets the condition.
    Some(Path, Box<Condition>),
    /// The path leads to nodes that meet the first condition, and their number meets the second.
    Count(Path, Box<Condition>, Box<Condition>),
    /// The length of this string meets the condition.
    Length(Box<Condition>),
    /// This is a unit or a measure's class, and the named number in SI units meets the condition.
    Converts(Name, Box<Condition>),
    /// The node is one of these classes or individuals, which are sorted.
    Among(Vec<Word>),
    Compare(Operator, Operand),
    /// This string has a match of the regular expression.
    Matches(String),
    /// This string is one of the lines of the text.
    Listed(Arc<str>),
    /// Names this node for the condition.
    Let(Name, Box<Condition>),
    /// The named node meets the condition.
    At(Name, Box<Condition>),
    /// True, and says which node is wanted by whoever built the condition.
    Mark(Name),
    /// The result of a rule's leaf with this position.
    Leaf(usize),
}

#[derive(Clone, Debug, Eq, Hash, PartialEq)]
pub enum Operand {
    Constant(Literal),
    Named(Name),
}

impl Condition {
    pub const TRUE: Self = Self::All(Vec::new());
    pub const FALSE: Self = Self::Any(Vec::new());

    pub fn constant(value: bool) -> Self {
        if value { Self::TRUE } else { Self::FALSE }
    }

    /// The conditions that must all be met for this one.
    pub fn parts(&self) -> &[Self] {
        if let Self::All(parts) = self { parts } else { std::slice::from_ref(self) }
    }

    /// The cheapest parts come first.
    pub fn all(conditions: impl IntoIterator<Item = Self>) -> Self {
        let mut parts = Vec::<Self>::new();
        let flat = |part| if let Self::All(inner) = part { inner } else { vec![part] };
        for mut part in conditions.into_iter().flat_map(flat) {
            // A node has one class, so two tests of it are one.
            if let Some(own) = part.classes()
                && let Some(at) = parts.iter().position(|known| known.classes().is_some())
            {
                let other = parts.remove(at);
                let shared = own.iter().filter(|c| other.classes().is_some_and(|o| o.contains(c)));
                part = Self::class(shared.copied());
            }
            if part == Self::FALSE {
                return part;
            } else if !parts.contains(&part) {
                parts.push(part);
            }
        }
        parts.sort_by_cached_key(Self::depth);
        <[_; 1]>::try_from(parts).map_or_else(Self::All, |[only]| only)
    }

    /// What the alternatives share is tested once.
    pub fn any(conditions: impl IntoIterator<Item = Self>) -> Self {
        Self::factored(conditions.into_iter().collect())
    }

    /// Not generic, since it calls itself.
    fn factored(conditions: Vec<Self>) -> Self {
        let (mut ways, mut hashes) = (Vec::<Self>::new(), FxHashSet::default());
        let flat = |way| if let Self::Any(inner) = way { inner } else { vec![way] };
        for way in conditions.into_iter().flat_map(flat) {
            if way == Self::TRUE {
                return way;
            }
            let is_new = ways.len() > FEW
                && !matches!(way, Self::Some(..) | Self::Among(_))
                && hashes.insert(FxBuildHasher.hash_one(&way));
            // The first few have no hashes.
            let like = ways.iter_mut().take(if is_new { FEW + 1 } else { usize::MAX }).find(
                |known| match (&**known, &way) {
                    (Self::Some(own, _), Self::Some(other, _)) => own == other,
                    (Self::Among(_), Self::Among(_)) => true,
                    (known, way) => known == way,
                },
            );
            match (like, way) {
                (Some(Self::Some(_, own)), Self::Some(_, other)) => {
                    **own = std::mem::replace(&mut **own, Self::TRUE).or(*other);
                }
                (Some(Self::Among(own)), Self::Among(other)) => {
                    own.extend(other);
                    own.sort_unstable();
                    own.dedup();
                }
                (Some(_), _) => {}
                (None, way) => ways.push(way),
            }
        }
        let [first, _, ..] = &ways[..] else { return ways.pop().unwrap_or(Self::FALSE) };
        let is_shared = |part: &&Self| ways[1..].iter().all(|way| way.parts().contains(part));
        let shared: Vec<_> = first.parts().iter().filter(is_shared).cloned().collect();
        if shared.is_empty() {
            return Self::Any(ways);
        }
        let rest =
            |way: &Self| Self::all(way.parts().iter().filter(|p| !shared.contains(p)).cloned());
        let rests = Self::any(ways.iter().map(rest));
        Self::all(shared).and(rests)
    }

    pub fn exactly_one(conditions: impl IntoIterator<Item = Self>) -> Self {
        let ways: Vec<_> = conditions.into_iter().filter(|way| *way != Self::FALSE).collect();
        if ways.len() < 2 { Self::any(ways) } else { Self::ExactlyOne(ways) }
    }

    pub fn and(self, other: Self) -> Self {
        Self::all([self, other])
    }

    pub fn or(self, other: Self) -> Self {
        Self::any([self, other])
    }

    /// The condition, or with `false` its opposite.
    pub fn is(self, wanted: bool) -> Self {
        if wanted { self } else { !self }
    }

    pub fn some(path: Path, inner: Self) -> Self {
        match path {
            _ if path == Path::NOWHERE => Self::FALSE,
            Path::Then(steps) => {
                steps.into_iter().rfold(inner, |rest, step| Self::some(step, rest))
            }
            _ => inner.unless_false(|inner| Self::Some(path, inner)),
        }
    }

    pub fn count(path: Path, member: Self, number: Self) -> Self {
        if path == Path::NOWHERE || member == Self::FALSE || number == Self::TRUE {
            return Self::some(path, member);
        }
        number.unless_false(|number| Self::Count(path, Box::new(member), number))
    }

    pub fn length(inner: Self) -> Self {
        inner.unless_false(Self::Length)
    }

    pub fn named(name: Name, inner: Self) -> Self {
        inner.unless_false(|inner| Self::Let(name, inner))
    }

    pub fn at(name: Name, inner: Self) -> Self {
        if inner == Self::TRUE { inner } else { inner.unless_false(|inner| Self::At(name, inner)) }
    }

    fn unless_false(self, wrap: impl FnOnce(Box<Self>) -> Self) -> Self {
        if self == Self::FALSE { self } else { wrap(Box::new(self)) }
    }

    pub fn among(words: impl IntoIterator<Item = Word>) -> Self {
        let mut words: Vec<_> = words.into_iter().collect();
        words.sort_unstable();
        words.dedup();
        if words.is_empty() { Self::FALSE } else { Self::Among(words) }
    }

    pub fn class(classes: impl IntoIterator<Item = Word>) -> Self {
        Self::some(Path::CLASS, Self::among(classes))
    }

    fn classes(&self) -> Option<&[Word]> {
        let Self::Some(Path::CLASS, inner) = self else { return None };
        if let Self::Among(classes) = &**inner { Some(classes) } else { None }
    }

    /// The node is a wrapper whose literal, under one of the properties, meets the condition.
    pub fn value(properties: &[Word], inner: Self) -> Self {
        Self::some(Path::any(properties.iter().copied().map(Path::Forward)), inner)
    }

    pub fn compare(operator: Operator, constant: impl Into<Literal>) -> Self {
        Self::relate(operator, Operand::Constant(constant.into()))
    }

    /// This string is one of these. Engines are slow with thousands of `||`, and quick to search a text.
    pub fn one_of(strings: &[String]) -> Self {
        let (listed, single): (Vec<_>, Vec<_>) = strings
            .iter()
            .map(String::as_str)
            .partition(|text| strings.len() > FEW && !text.contains('\n'));
        let listed = (!listed.is_empty()).then(|| Self::Listed(listed.join("\n").into()));
        Self::any(single.into_iter().map(|text| Self::compare(Operator::Equal, text)).chain(listed))
    }

    pub fn relate(operator: Operator, operand: Operand) -> Self {
        match operator {
            Operator::NotEqual => !Self::Compare(Operator::Equal, operand),
            _ => Self::Compare(operator, operand),
        }
    }

    /// Compares a number with one that has a margin on both sides.
    pub fn near(operator: Operator, number: f64, margin: f64) -> Self {
        use Operator::{Equal, Greater, GreaterOrEqual, Less, LessOrEqual, NotEqual};
        let (low, high) = (number - margin, number + margin);
        match operator {
            _ if margin == 0.0 || !number.is_finite() => Self::compare(operator, number),
            Equal | NotEqual => (Self::compare(GreaterOrEqual, low))
                .and(Self::compare(LessOrEqual, high))
                .is(operator == Equal),
            Less | GreaterOrEqual => Self::compare(operator, low),
            Greater | LessOrEqual => Self::compare(operator, high),
        }
    }

    /// The conditions right below this one.
    pub fn inner(&self) -> Vec<&Self> {
        match self {
            Self::All(parts) | Self::Any(parts) | Self::ExactlyOne(parts) => parts.iter().collect(),
            Self::Count(_, member, number) => vec![member, number],
            Self::Not(inner) | Self::Some(_, inner) | Self::Length(inner) => vec![inner],
            Self::Converts(_, inner) | Self::Let(_, inner) | Self::At(_, inner) => vec![inner],
            _ => Vec::new(),
        }
    }

    /// Builds the condition again from changed inner ones.
    pub fn map(&self, change: &mut dyn FnMut(&Self) -> Self) -> Self {
        match self {
            Self::All(parts) => Self::all(parts.iter().map(change)),
            Self::Any(ways) => Self::any(ways.iter().map(change)),
            Self::ExactlyOne(ways) => Self::exactly_one(ways.iter().map(change)),
            Self::Not(inner) => !change(inner),
            Self::Some(path, inner) => Self::some(path.clone(), change(inner)),
            Self::Count(path, member, n) => Self::count(path.clone(), change(member), change(n)),
            Self::Length(inner) => Self::length(change(inner)),
            Self::Converts(name, inner) => change(inner).unless_false(|c| Self::Converts(*name, c)),
            Self::Let(name, inner) => Self::named(*name, change(inner)),
            Self::At(name, inner) => Self::at(*name, change(inner)),
            _ => self.clone(),
        }
    }

    /// Whether this condition or one in it passes the test.
    pub fn has(&self, test: &impl Fn(&Self) -> bool) -> bool {
        test(self) || self.inner().into_iter().any(|inner| inner.has(test))
    }

    /// Whether it needs the model's units.
    pub fn converts(&self) -> bool {
        self.has(&|inner| matches!(inner, Self::Converts(..)))
    }

    /// The most steps that it takes from the node, as a measure of its cost.
    pub fn depth(&self) -> usize {
        let own = usize::from(matches!(self, Self::Some(..) | Self::Count(..)));
        own + self.inner().into_iter().map(Self::depth).max().unwrap_or(0)
    }

    /// The same condition for a graph that has only the terms for which `occurs` is true.
    pub fn within(&self, occurs: &impl Fn(Word) -> bool) -> Self {
        match self {
            Self::Some(path, inner) => Self::some(path.within(occurs), inner.within(occurs)),
            Self::Among(words) => Self::among(words.iter().copied().filter(|word| occurs(*word))),
            _ => self.map(&mut |inner| inner.within(occurs)),
        }
    }
}

impl std::ops::Not for Condition {
    type Output = Self;

    fn not(self) -> Self {
        match self {
            Self::Not(inner) => *inner,
            _ if self == Self::TRUE || self == Self::FALSE => Self::constant(self == Self::FALSE),
            _ => Self::Not(Box::new(self)),
        }
    }
}
