//! Plan keys: what a file's name says, by a project's pattern.

use regex::Regex;

use super::column::Column;
use crate::support::error::{Error, Result};

/// The UK annex's seven fields, and after them a status, a revision and a title, as offices add.
const ISO_19650: &str = "{project}-{originator}-{zone}-{storey}-{form}-{role}-{number:[A-Za-z0-9]+}\
    [{:[-_ ]}{status:[SABD][0-9]|CR|PR}][{:[-_ ]}{index:[PC][0-9]{2}(?:\\.[0-9]{2})?}][{:[-_ ]+}{title}]";

pub struct Key {
    /// With free text as short and as long as possible. A name must read the same with both.
    patterns: [Regex; 2],
    /// `None` for a field without a name.
    fields: Vec<Option<Column>>,
}

impl Key {
    pub fn new(spelling: &str) -> Result<Self> {
        let is_preset = crate::project::plans::words::folded(spelling) == "iso19650";
        let mut rest = if is_preset { ISO_19650 } else { spelling };
        let invalid = |problem: &str| {
            Error::invalid(format!("the key {spelling} {problem}"))
                .with_hint("A key looks like {type}_{storey}_{number:3}[_{index}], or is iso19650.")
        };
        let (mut sources, mut fields) = ([String::new(), String::new()], Vec::new());
        let mut before = None;
        while let Some(first) = rest.chars().next() {
            let (parts, length) = match first {
                '{' => {
                    let end = closing(rest).ok_or_else(|| invalid("has a { that is not closed"))?;
                    let (name, form) = rest[1..end].split_once(':').unwrap_or((&rest[1..end], ""));
                    let column = (!name.is_empty()).then(|| Column::of(name));
                    let after = rest[end + 1..].chars().find(|c| !"[]".contains(*c));
                    let forms = forms(column.as_ref(), form, [before.take(), after]);
                    fields.push(column);
                    (forms.map(|form| format!("(?P<f{}>{form})", fields.len() - 1)), end + 1)
                }
                '[' => (["(?:".into(), "(?:".into()], 1),
                ']' => ([")?".into(), ")?".into()], 1),
                _ => {
                    before = Some(first);
                    let literal = regex::escape(&first.to_string());
                    ([literal.clone(), literal], first.len_utf8())
                }
            };
            sources.iter_mut().zip(parts).for_each(|(source, part)| *source += &part);
            rest = &rest[length..];
        }
        if fields.iter().all(Option::is_none) {
            return Err(invalid("has no named field"));
        }
        let [short, long] = sources.map(|source| {
            Regex::new(&format!("^{source}$")).map_err(|_| {
                invalid("has a [ without its ], or a field whose form is no regular expression")
            })
        });
        Ok(Self { patterns: [short?, long?], fields })
    }

    /// The fields of a name without its extension. An error is the end of a sentence about it.
    pub fn read(&self, name: &str) -> Result<Vec<(Column, String)>, &'static str> {
        let [short, long] = self.patterns.each_ref().map(|pattern| {
            let found = pattern.captures(name)?;
            let range = |at| found.name(&format!("f{at}")).map(|field| field.range());
            Some((0..self.fields.len()).map(range).collect::<Vec<_>>())
        });
        let ranges = short.ok_or("does not fit the key")?;
        if Some(&ranges) != long.as_ref() {
            return Err("fits the key in more than one way");
        }
        let (mut fields, mut number, mut end) = (Vec::new(), String::new(), 0);
        for (column, range) in self.fields.iter().zip(ranges) {
            let Some((column, range)) = column.clone().zip(range) else { continue };
            let text = &name[range.clone()];
            // What changes from one issue to the next is no part of the plan's number.
            let varies = matches!(column, Column::Index | Column::Date | Column::Title)
                || column.name().eq_ignore_ascii_case("status");
            number += if varies { "" } else { &name[end..range.end] };
            end = range.end;
            let is_placeholder = text.chars().all(|c| c == '-')
                || !matches!(column, Column::Plan | Column::Index) && ["XX", "ZZ"].contains(&text);
            if !is_placeholder {
                fields.push((column, text.to_owned()));
            }
        }
        let value =
            |wanted| fields.iter().find(|field| field.0 == wanted).map(|field| field.1.clone());
        let number = (number + &name[end..]).trim_start_matches(['_', '-', ' ', '.']).to_owned();
        let plan = value(Column::Plan).is_none().then_some((Column::Plan, number));
        // Some offices have no index but the date.
        let dated = value(Column::Date).filter(|_| !self.fields.contains(&Some(Column::Index)));
        fields.extend(plan.into_iter().chain(dated.map(|date| (Column::Index, date))));
        Ok(fields)
    }
}

/// The position of the brace that closes the first.
fn closing(text: &str) -> Option<usize> {
    let mut depth = 0;
    text.bytes().position(|byte| {
        depth += i32::from(byte == b'{') - i32::from(byte == b'}');
        depth == 0
    })
}

/// A field has neither of the separators around it, unless it is all hyphens.
fn forms(column: Option<&Column>, form: &str, around: [Option<char>; 2]) -> [String; 2] {
    let separators = around.into_iter().flatten().filter(|c| !c.is_alphanumeric() && *c != '{');
    let separators: String = separators.map(|c| regex::escape(&c.to_string())).collect();
    let only = match (form.parse::<u8>(), column) {
        (Ok(width), _) => format!(".{{{width}}}"),
        _ if !form.is_empty() => form.to_owned(),
        (_, Some(Column::Date)) => r"\d{4}-\d\d-\d\d|\d\d\.\d\d\.\d{2,4}|\d{8}|\d{6}|-+".to_owned(),
        (_, Some(Column::Plan | Column::Title | Column::Position)) => {
            return [".+?".into(), ".+".into()];
        }
        _ if separators.is_empty() => return [".+?".into(), ".+".into()],
        _ => return [format!("[^{separators}]+?|-+"), format!("[^{separators}]+|-+")],
    };
    [only.clone(), only]
}
