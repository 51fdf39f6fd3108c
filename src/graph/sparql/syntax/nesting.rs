//! Keeps the parser's time linear and its stack small.
//!
//! The parser backtracks: it reads the operand of `!`, and the arguments of a few functions, twice.
//! Nested `n` deep, they would be read 2ⁿ times. So the work is estimated from the tokens first. If
//! it is too much, those functions are called by an IRI instead, which is read once. If it is still
//! too much, the text is refused.

use std::borrow::Cow;

use super::tokens::{Token, TokenKind, tokens};
use crate::graph::plan::RENAMED_FUNCTIONS;
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::limits;

/// The parser may read this many tokens more than [`MOST_READS_OF_A_TOKEN`] allows.
const SPARE_READS: u64 = 50_000;
/// On average, over the whole text.
const MOST_READS_OF_A_TOKEN: u64 = 8;

/// Returns a text with the same meaning that parses in linear time.
pub fn make_safe_to_parse(text: &str) -> Result<Cow<'_, str>> {
    if is_quick_to_parse(text)? {
        return Ok(text.into());
    }
    let renamed = with_renamed_functions(text);
    if is_quick_to_parse(&renamed)? {
        return Ok(renamed.into());
    }
    Err(Error::new(ErrorKind::Limit, "the query nests `!` or GROUP_CONCAT too deeply to be parsed")
        .with_hint("Give the inner expressions names with BIND."))
}

/// The state within one pair of brackets.
#[derive(Clone, Copy)]
struct Level {
    /// How often the parser reads each token.
    reads: u64,
    /// Whether a `!` or a function's name waits for its brackets.
    doubles_next: bool,
    /// How deep the tree is here. Each operator of a chain such as `a + b + c` adds a level.
    tree_depth: usize,
    is_in_parentheses: bool,
}

/// Fails for a text whose tree would be too deep for the stack.
fn is_quick_to_parse(text: &str) -> Result<bool> {
    let mut outer = Vec::new();
    let mut level =
        Level { reads: 1, doubles_next: false, tree_depth: 0, is_in_parentheses: false };
    let mut reads = 0_u64;
    let mut allowed = SPARE_READS;
    let mut previous = "";
    for token in tokens(text) {
        reads = reads.saturating_add(level.reads);
        allowed += MOST_READS_OF_A_TOKEN;
        match token.kind {
            TokenKind::Open => {
                let factor = if std::mem::take(&mut level.doubles_next) { 2 } else { 1 };
                outer.push(level);
                level.reads = level.reads.saturating_mul(factor);
                level.is_in_parentheses = token.text == "(";
            }
            TokenKind::Close => level = outer.pop().unwrap_or(level),
            _ if token.text == "=" && previous == "!" => level.doubles_next = false,
            _ if token.text == "!" || is_read_twice(&token) => level.doubles_next = true,
            TokenKind::Variable => level.doubles_next = false,
            _ => {}
        }
        level.tree_depth += usize::from(lengthens_chain(&token, previous, level.is_in_parentheses));
        if outer.len() > limits::DOCUMENT_DEPTH {
            return Err(limits::exceeded("the nesting of the query", limits::DOCUMENT_DEPTH));
        }
        if level.tree_depth > limits::QUERY_CHAIN {
            return Err(limits::exceeded("the number of operators in a row", limits::QUERY_CHAIN)
                .with_hint("List alternatives with VALUES or IN."));
        }
        previous = token.text;
    }
    Ok(reads <= allowed)
}

fn is_read_twice(token: &Token) -> bool {
    token.is_keyword("GROUP_CONCAT")
        || RENAMED_FUNCTIONS.iter().any(|(keyword, ..)| token.is_keyword(keyword))
}

/// Whether the token is an operator that puts all before it one level deeper in the tree. The signs
/// of numbers in a long list of data are none, nor are the slashes of IRIs.
fn lengthens_chain(token: &Token, previous: &str, is_in_parentheses: bool) -> bool {
    match token.text {
        "|" | "&" => !token.may_be_in_iri && previous != token.text,
        "/" | "*" => !token.may_be_in_iri,
        "+" | "-" => !token.may_be_in_iri && is_in_parentheses && previous != ",",
        _ => ["UNION", "OPTIONAL", "MINUS", "BIND", "FILTER"]
            .iter()
            .any(|keyword| token.is_keyword(keyword)),
    }
}

fn with_renamed_functions(text: &str) -> String {
    let mut renamed = String::new();
    let mut copied = 0;
    let mut tokens = tokens(text).filter(|token| !token.may_be_in_iri).peekable();
    while let Some(token) = tokens.next() {
        if let Some((_, iri, _)) =
            RENAMED_FUNCTIONS.iter().find(|(keyword, ..)| token.is_keyword(keyword))
            && tokens.peek().is_some_and(|next| next.text == "(")
        {
            renamed.push_str(&text[copied..token.start]);
            renamed.push_str(&format!(" <{iri}>"));
            copied = token.start + token.text.len();
        }
    }
    renamed + &text[copied..]
}
