//! Parses the `Parameters` of a TemplateRule and the `Expression` of a constraint.
//!
//! The parser is recursive descent, with one level for each row of [`CONNECTIVES`]. It has no
//! separate lexer, because an unquoted value may contain spaces and brackets.

use crate::check::rules::logic::Operator;
use crate::support::text::{excerpt, is_misspelling};

/// The deepest nesting of brackets, negations and connectives that cannot be flattened.
const MAX_DEPTH: usize = 32;
/// The most terms in one expression.
const MAX_TERMS: usize = 512;

#[derive(Clone, Debug, PartialEq)]
pub enum Expression {
    Term(Term),
    Not(Box<Expression>),
    And(Vec<Expression>),
    Or(Vec<Expression>),
    Xor(Box<[Expression; 2]>),
}

/// One comparison, such as `Name[Value]='A'`.
#[derive(Clone, Debug, PartialEq)]
pub struct Term {
    pub left: Parameter,
    pub operator: Operator,
    pub right: RightSide,
    /// The term as it is written.
    pub text: String,
}

/// A RuleID with a metric, such as `Name[Value]`.
#[derive(Clone, Debug, PartialEq)]
pub struct Parameter {
    /// The RuleID, or empty for the node that the expression belongs to.
    pub id: String,
    pub metric: Metric,
}

/// Which aspect of a column's value a term tests.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Metric {
    Value,
    Type,
    Size,
    Exists,
    Unique,
}

impl Metric {
    const ALL: [Self; 5] = [Self::Value, Self::Type, Self::Size, Self::Exists, Self::Unique];

    pub fn name(self) -> &'static str {
        ["Value", "Type", "Size", "Exists", "Unique"][self as usize]
    }
}

/// The right-hand side of a term.
#[derive(Clone, Debug, PartialEq)]
pub enum RightSide {
    Quoted(String),
    /// An unquoted number, truth value, RuleID or text.
    Bare(String),
    Pattern(String),
    Parameter(Parameter),
}

pub struct Parsed {
    pub expression: Expression,
    /// Whether different connectives meet without brackets, which checkers read differently.
    pub is_mixed: bool,
}

/// The connectives by level, from the loosest binding to the tightest. Each has its token, and
/// whether it negates its result.
const CONNECTIVES: [&[(&str, bool)]; 3] = [
    &[("OR", false), ("||", false), ("|", false), ("NOR", true)],
    &[("XOR", false), ("NXOR", true)],
    &[("AND", false), ("&&", false), ("&", false), (";", false), ("NAND", true)],
];

const OR_LEVEL: usize = 0;
const XOR_LEVEL: usize = 1;

const OPERATORS: [(&str, Operator); 14] = [
    ("!=", Operator::NotEqual),
    ("<>", Operator::NotEqual),
    ("<=", Operator::LessOrEqual),
    (">=", Operator::GreaterOrEqual),
    ("==", Operator::Equal),
    ("=", Operator::Equal),
    ("<", Operator::Less),
    (">", Operator::Greater),
    ("EQUAL", Operator::Equal),
    ("NOT_EQUAL", Operator::NotEqual),
    ("LESS_THAN", Operator::Less),
    ("LESS_THAN_OR_EQUAL", Operator::LessOrEqual),
    ("GREATER_THAN", Operator::Greater),
    ("GREATER_THAN_OR_EQUAL", Operator::GreaterOrEqual),
];

/// Parses an expression. A text without any term gives `None`.
pub fn parse(text: &str) -> Result<Option<Parsed>, String> {
    let text = text.trim_end_matches(|c: char| c == ';' || c.is_whitespace());
    if text.is_empty() {
        return Ok(None);
    }
    let mut parser = Parser { rest: text, brackets: 0, levels_used: 0, is_mixed: false };
    let expression = parser.group(0)?;
    match parser.rest.trim() {
        _ if expression.terms().len() > MAX_TERMS => {
            Err(format!("it exceeds the limit of {MAX_TERMS} terms"))
        }
        "" => Ok(Some(Parsed { expression, is_mixed: parser.is_mixed })),
        _ => Err(parser.expected("AND or OR")),
    }
}

impl Expression {
    pub fn terms(&self) -> Vec<&Term> {
        match self {
            Self::Term(term) => vec![term],
            Self::Not(inner) => inner.terms(),
            Self::And(parts) | Self::Or(parts) => parts.iter().flat_map(Self::terms).collect(),
            Self::Xor(parts) => parts.iter().flat_map(Self::terms).collect(),
        }
    }

    pub fn change_terms(&mut self, change: &mut impl FnMut(&mut Term)) {
        let parts = match self {
            Self::Term(term) => return change(term),
            Self::Not(inner) => std::slice::from_mut(&mut **inner),
            Self::And(parts) | Self::Or(parts) => &mut parts[..],
            Self::Xor(parts) => &mut parts[..],
        };
        for part in parts {
            part.change_terms(change);
        }
    }

    /// Returns the text of the expression, with brackets wherever connectives meet.
    pub fn spell(&self) -> String {
        let inner = |part: &Self| match part {
            Self::Term(_) | Self::Not(_) => part.spell(),
            _ => format!("({})", part.spell()),
        };
        let joined = |parts: &[Self], word| parts.iter().map(inner).collect::<Vec<_>>().join(word);
        match self {
            Self::Term(term) => term.text.clone(),
            Self::And(parts) | Self::Or(parts) if parts.len() == 1 => parts[0].spell(),
            Self::Not(part) => format!("NOT {}", inner(part)),
            Self::And(parts) => joined(parts, " AND "),
            Self::Or(parts) => joined(parts, " OR "),
            Self::Xor(parts) => joined(&parts[..], " XOR "),
        }
    }
}

impl Term {
    /// Returns the RuleIDs that it names. A bare word on the right counts only once it is resolved.
    pub fn ids(&self) -> impl Iterator<Item = &str> {
        let right = if let RightSide::Parameter(right) = &self.right { Some(right) } else { None };
        [&self.left].into_iter().chain(right).map(|parameter| &*parameter.id)
    }
}

struct Parser<'a> {
    rest: &'a str,
    /// How many brackets are open.
    brackets: usize,
    /// A bit for each level of connective that has occurred in the innermost brackets.
    levels_used: u8,
    is_mixed: bool,
}

/// Returns the rest of the text if it starts with `token`. A token of letters matches in any letter
/// case, and only as a whole word.
fn strip_token<'a>(text: &'a str, token: &str) -> Option<&'a str> {
    let (start, rest) = text.trim_start().split_at_checked(token.len())?;
    let is_word = token.starts_with(char::is_alphabetic);
    let ends = rest.chars().next().is_none_or(|c| c.is_whitespace() || "('!".contains(c));
    (start.eq_ignore_ascii_case(token) && (ends || !is_word)).then_some(rest)
}

impl<'a> Parser<'a> {
    /// Consumes the token if it comes next, and returns whether it did.
    fn eat(&mut self, token: &str) -> bool {
        let Some(rest) = strip_token(self.rest, token) else { return false };
        self.rest = rest;
        true
    }

    fn expected(&self, what: &str) -> String {
        match self.rest.trim() {
            "" => format!("{what} is expected at its end"),
            rest => format!("{what} is expected before `{}`", excerpt(rest)),
        }
    }

    /// Parses the whole text or the inside of brackets, and notes whether it mixes connectives.
    fn group(&mut self, depth: usize) -> Result<Expression, String> {
        let outer = std::mem::take(&mut self.levels_used);
        let expression = self.level(0, depth)?;
        self.is_mixed |= std::mem::replace(&mut self.levels_used, outer).count_ones() > 1;
        Ok(expression)
    }

    /// Parses operands that are joined by the connectives of this level, from left to right.
    fn level(&mut self, level: usize, mut depth: usize) -> Result<Expression, String> {
        let Some(connectives) = CONNECTIVES.get(level) else { return self.operand(depth) };
        let mut left = self.level(level + 1, depth)?;
        while let Some(&(_, negates)) = connectives.iter().find(|(token, _)| self.eat(token)) {
            self.levels_used |= 1 << level;
            depth += usize::from(negates || level == XOR_LEVEL);
            let right = self.level(level + 1, depth)?;
            left = match (level, left) {
                (OR_LEVEL, Expression::Or(mut parts)) => {
                    parts.push(right);
                    Expression::Or(parts)
                }
                (OR_LEVEL, left) => Expression::Or(vec![left, right]),
                (XOR_LEVEL, left) => Expression::Xor(Box::new([left, right])),
                (_, Expression::And(mut parts)) => {
                    parts.push(right);
                    Expression::And(parts)
                }
                (_, left) => Expression::And(vec![left, right]),
            };
            if negates {
                left = Expression::Not(Box::new(left));
            }
        }
        Ok(left)
    }

    fn operand(&mut self, depth: usize) -> Result<Expression, String> {
        if depth > MAX_DEPTH {
            return Err(format!("its nesting exceeds the limit of {MAX_DEPTH}"));
        }
        if self.eat("NOT") || self.eat("!") {
            return Ok(Expression::Not(Box::new(self.operand(depth + 1)?)));
        }
        if !self.eat("(") {
            return self.term().map(Expression::Term);
        }
        self.brackets += 1;
        let inner = self.group(depth + 1)?;
        self.brackets -= 1;
        if self.eat(")") { Ok(inner) } else { Err(self.expected("`)`")) }
    }

    fn term(&mut self) -> Result<Term, String> {
        let start = self.rest.trim_start();
        let name = self.bare_text(|c| "=<>!()'\"".contains(c));
        if name.is_empty() {
            return Err(self.expected("a RuleID"));
        }
        let left = parameter(name)?.unwrap_or_else(|| named(name, Metric::Value));
        let operator = OPERATORS.iter().find(|(token, _)| self.eat(token));
        let (_, operator) = operator.ok_or_else(|| self.expected("an operator such as `=`"))?;
        let right = self.right()?;
        let text = start[..start.len() - self.rest.len()].trim().to_owned();
        Ok(Term { left, operator: *operator, right, text })
    }

    fn right(&mut self) -> Result<RightSide, String> {
        if let Some(rest) =
            strip_token(self.rest, "reg").filter(|rest| strip_token(rest, "'").is_some())
        {
            self.rest = rest;
            return self.string().map(RightSide::Pattern);
        }
        if self.rest.trim_start().starts_with(['\'', '"']) {
            return self.string().map(RightSide::Quoted);
        }
        // Inside brackets, an unmatched `)` ends the value. Outside, it is a part of the value.
        let mut open = if self.brackets > 0 { 0 } else { isize::MAX / 2 };
        let text = self.bare_text(|c| {
            open += isize::from(c == '(') - isize::from(c == ')');
            open < 0 || "=<>'\"‘’“”".contains(c)
        });
        if text.is_empty() {
            return Err(self.expected("a value"));
        }
        // Square brackets may be a part of a bare value, such as a unit. They are an error only if
        // they hold a misspelt metric.
        let bracketed = text.strip_suffix(']').and_then(|text| text.rsplit_once('['));
        let is_metric =
            |(_, word): (&str, &str)| Metric::ALL.iter().any(|m| is_misspelling(word, m.name()));
        let parameter = parameter(text).or_else(|cause| {
            if bracketed.is_some_and(is_metric) { Err(cause) } else { Ok(None) }
        })?;
        Ok(parameter.map_or_else(|| RightSide::Bare(text.into()), RightSide::Parameter))
    }

    /// Consumes text up to a connective, an operator in words, or a character for which `ends` is
    /// true.
    fn bare_text(&mut self, mut ends: impl FnMut(char) -> bool) -> &'a str {
        let text = self.rest.trim_start();
        let tokens = || {
            let connectives = CONNECTIVES.iter().flat_map(|level| level.iter().map(|c| c.0));
            connectives.chain(OPERATORS.iter().map(|operator| operator.0))
        };
        let is_end = |&(at, c): &(usize, char)| {
            let is_gap = c.is_whitespace() && !text[..at].ends_with(char::is_whitespace)
                || text[..at].ends_with(']');
            ";&|".contains(c)
                || ends(c)
                || is_gap && tokens().any(|t| strip_token(&text[at..], t).is_some())
        };
        let end = text.char_indices().find(is_end).map_or(text.len(), |(at, _)| at);
        self.rest = &text[end..];
        text[..end].trim_end()
    }

    /// Consumes a quoted string. A backslash that starts no escape is kept, so that a pattern may
    /// have either `\w` or `\\w`.
    fn string(&mut self) -> Result<String, String> {
        let mut characters = self.rest.trim_start().chars();
        let quote = characters.next();
        let mut text = String::new();
        while let Some(c) = characters.next() {
            match c {
                _ if Some(c) == quote => {
                    self.rest = characters.as_str();
                    return Ok(text);
                }
                '\\' => match characters.next() {
                    Some(plain @ ('\\' | '\'' | '"')) => text.push(plain),
                    Some('n') => text.push('\n'),
                    Some('r') => text.push('\r'),
                    Some('t') => text.push('\t'),
                    next => text.extend([c].into_iter().chain(next)),
                },
                _ => text.push(c),
            }
        }
        Err(format!("the string `{}` is not closed", excerpt(self.rest.trim())))
    }
}

fn named(id: &str, metric: Metric) -> Parameter {
    let id = if id.trim() == "SELF" { "" } else { id.trim() };
    Parameter { id: id.to_owned(), metric }
}

/// Parses `Name[Metric]`. It returns `None` if the text does not end in square brackets.
fn parameter(text: &str) -> Result<Option<Parameter>, String> {
    let Some((id, metric)) = text.strip_suffix(']').and_then(|text| text.rsplit_once('[')) else {
        return Ok(None);
    };
    let known = Metric::ALL.into_iter().find(|m| m.name().eq_ignore_ascii_case(metric.trim()));
    known.map(|metric| Some(named(id, metric))).ok_or_else(|| {
        format!("[{}] is none of Value, Type, Size, Exists and Unique", excerpt(metric))
    })
}
