//! The options that select rules and decide how they are read.

use super::source::Node;

/// The direction in which a model moves in an exchange.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[non_exhaustive]
pub enum Direction {
    /// Into an application.
    Import,
    /// Out of an application.
    Export,
}

/// Which rules to compile, and how to read them.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// The name, code or uuid of the only exchange requirement that counts.
    pub exchange: Option<String>,
    /// The name, code, uuid or identifier of the only concept or specification to compile.
    pub concept: Option<String>,
    /// The only direction whose requirements count.
    pub direction: Option<Direction>,
    /// Whether `[Type]=` leaves out subtypes.
    pub exact_types: bool,
    /// Whether `reg'…'` may match a part of a string instead of the whole.
    pub searches_patterns: bool,
    /// Whether a concept's flat `and` list of rules is read as `or`.
    pub tables_as_alternatives: bool,
    /// The absolute tolerance for reals in mvdXML rules that state no precision.
    pub tolerance: f64,
    /// Whether to fill in each rule's `coverage`, which filtering a model needs.
    pub with_coverage: bool,
    /// Whether to fill in each rule's diagram and cards, which the outline needs.
    pub draws: bool,
}

impl Options {
    /// Whether a concept or specification is selected. Names match in any letter case.
    pub(super) fn selects(&self, node: &Node) -> bool {
        let mut names =
            ["name", "uuid", "identifier", "code"].into_iter().filter_map(|a| node.get(a));
        let wanted = self.concept.as_ref().map(|wanted| wanted.trim().to_lowercase());
        wanted.is_none_or(|wanted| names.any(|name| name.to_lowercase() == wanted))
    }
}
