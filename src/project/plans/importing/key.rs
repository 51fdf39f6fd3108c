//! Reads file names by a *plan key*: a pattern such as `{type}_{storey}_{number:3}[_{index}]`.
//!
//! In a key, `{name}` or `{name:form}` is a *field*, `[…]` is optional, and the rest is literal. A
//! form is a length or a regular expression. The key is compiled to two regular expressions, in
//! which the fields without a form match lazily and greedily. If the two split a name differently,
//! the name is ambiguous.

use std::ops::Range;

use regex::Regex;

use super::column::Column;
use crate::project::plans::words::folded;
use crate::support::error::{Error, Result};

/// The preset `iso19650`: the seven fields of the UK annex, and then the status, revision and title
/// that offices often add.
const ISO_19650: &str = "{project}-{originator}-{zone}-{storey}-{form}-{role}-{number:[A-Za-z0-9]+}\
    [{:[-_ ]}{status:[SABD][0-9]|CR|PR}][{:[-_ ]}{index:[PC][0-9]{2}(?:\\.[0-9]{2})?}][{:[-_ ]+}{title}]";

/// A compiled plan key. The capture group `f0` is the first field, `f1` the second, and so on.
pub struct PlanKey {
    lazy: Regex,
    greedy: Regex,
    /// The column that each field fills, or `None` for a field without a name.
    fields: Vec<Option<Column>>,
}

/// The sources of the lazy and the greedy regular expression, or of a part of them.
#[derive(Default)]
struct Sources {
    lazy: String,
    greedy: String,
}

impl Sources {
    fn same(source: &str) -> Self {
        Self { lazy: source.to_owned(), greedy: source.to_owned() }
    }

    fn push(&mut self, source: &str) {
        self.lazy += source;
        self.greedy += source;
    }

    fn push_field(&mut self, number: usize, field: &Self) {
        self.lazy += &format!("(?P<f{number}>{})", field.lazy);
        self.greedy += &format!("(?P<f{number}>{})", field.greedy);
    }
}

impl PlanKey {
    /// Compiles a pattern, or the preset of that name.
    pub fn new(pattern: &str) -> Result<Self> {
        let invalid = |problem: &str| {
            Error::invalid(format!("the key {pattern} {problem}"))
                .with_hint("A key looks like {type}_{storey}_{number:3}[_{index}], or is iso19650.")
        };
        let mut rest = if folded(pattern) == "iso19650" { ISO_19650 } else { pattern };
        let mut sources = Sources::default();
        let mut fields = Vec::new();
        let mut last_literal = None;
        while let Some(first) = rest.chars().next() {
            let mut length = first.len_utf8();
            match first {
                '{' => {
                    let end =
                        closing_brace(rest).ok_or_else(|| invalid("has a { that is not closed"))?;
                    let inside = &rest[1..end];
                    let (name, form) = inside.split_once(':').unwrap_or((inside, ""));
                    let column = (!name.is_empty()).then(|| Column::of(name));
                    let next = rest[end + 1..].chars().find(|c| !"[]".contains(*c));
                    let field = field_sources(column.as_ref(), form, [last_literal.take(), next]);
                    sources.push_field(fields.len(), &field);
                    fields.push(column);
                    length = end + 1;
                }
                '[' => sources.push("(?:"),
                ']' => sources.push(")?"),
                _ => {
                    last_literal = Some(first);
                    sources.push(&regex::escape(&first.to_string()));
                }
            }
            rest = &rest[length..];
        }
        if fields.iter().all(Option::is_none) {
            return Err(invalid("has no named field"));
        }
        let compile = |source: &str| {
            Regex::new(&format!("^{source}$")).map_err(|error| {
                invalid("has a [ without its ], or a field whose form is no regular expression")
                    .with_cause(error)
            })
        };
        Ok(Self { lazy: compile(&sources.lazy)?, greedy: compile(&sources.greedy)?, fields })
    }

    /// Returns the values in a file name without its extension. If no field gives the plan's number,
    /// that is the name without the fields that change between issues. An error is the rest of a
    /// sentence about the name.
    pub fn read(&self, name: &str) -> Result<Vec<(Column, String)>, &'static str> {
        let ranges = self.field_ranges(&self.lazy, name).ok_or("does not fit the key")?;
        if self.field_ranges(&self.greedy, name).as_ref() != Some(&ranges) {
            return Err("fits the key in more than one way");
        }
        let mut values = Vec::new();
        let mut number = String::new();
        let mut previous_end = 0;
        for (column, range) in self.fields.iter().zip(ranges) {
            let (Some(column), Some(range)) = (column, range) else { continue };
            if !changes_between_issues(column) {
                number += &name[previous_end..range.end];
            }
            previous_end = range.end;
            let text = &name[range];
            if !is_placeholder(column, text) {
                values.push((column.clone(), text.to_owned()));
            }
        }
        number += &name[previous_end..];

        if values.iter().all(|(column, _)| *column != Column::Plan) {
            values.push((Column::Plan, number.trim_start_matches(['_', '-', ' ', '.']).to_owned()));
        }
        // Some offices have no index but the date.
        if !self.fields.contains(&Some(Column::Index))
            && let Some((_, date)) = values.iter().find(|(column, _)| *column == Column::Date)
        {
            values.push((Column::Index, date.clone()));
        }
        Ok(values)
    }

    /// Returns where each field is in a name that matches. An absent optional field has `None`.
    fn field_ranges(&self, regex: &Regex, name: &str) -> Option<Vec<Option<Range<usize>>>> {
        let captures = regex.captures(name)?;
        let range = |number| captures.name(&format!("f{number}")).map(|field| field.range());
        Some((0..self.fields.len()).map(range).collect())
    }
}

fn changes_between_issues(column: &Column) -> bool {
    matches!(column, Column::Index | Column::Date | Column::Title)
        || column.name().eq_ignore_ascii_case("status")
}

/// Returns whether a field's text stands for no value: hyphens, or `XX` and `ZZ` of ISO 19650.
fn is_placeholder(column: &Column, text: &str) -> bool {
    let is_identifier = matches!(column, Column::Plan | Column::Index);
    text.chars().all(|c| c == '-') || (!is_identifier && ["XX", "ZZ"].contains(&text))
}

/// Returns the offset of the brace that closes the one at the start of the text.
fn closing_brace(text: &str) -> Option<usize> {
    let mut depth = 0;
    text.bytes().position(|byte| {
        depth += i32::from(byte == b'{') - i32::from(byte == b'}');
        depth == 0
    })
}

/// Returns the regular expressions for one field. Without a form, a field may not contain the
/// separators among its `neighbours`, unless it is all hyphens. A date has its usual forms, and a
/// plan's number, a title or a position may contain anything.
fn field_sources(column: Option<&Column>, form: &str, neighbours: [Option<char>; 2]) -> Sources {
    if let Ok(length) = form.parse::<u8>() {
        return Sources::same(&format!(".{{{length}}}"));
    }
    if !form.is_empty() {
        return Sources::same(form);
    }
    if column == Some(&Column::Date) {
        return Sources::same(r"\d{4}-\d\d-\d\d|\d\d\.\d\d\.\d{2,4}|\d{8}|\d{6}|-+");
    }
    let separators: String = neighbours
        .into_iter()
        .flatten()
        .filter(|c| !c.is_alphanumeric() && *c != '{')
        .map(|c| regex::escape(&c.to_string()))
        .collect();
    let is_free_text = matches!(column, Some(Column::Plan | Column::Title | Column::Position));
    if is_free_text || separators.is_empty() {
        Sources { lazy: ".+?".into(), greedy: ".+".into() }
    } else {
        Sources { lazy: format!("[^{separators}]+?|-+"), greedy: format!("[^{separators}]+|-+") }
    }
}
