//! Query results as a table for people.

use std::io::Write;

use oxigraph::model::Term;
use oxigraph::sparql::{QuerySolution, QuerySolutionIter};
use unicode_width::UnicodeWidthStr;

use crate::support::error::Result;
use crate::support::text::{count, printable};

/// The widths come from this many rows, so that a long answer starts at once.
const SAMPLE: usize = 1000;
/// A longer value is shown whole, and pushes the rest of its own row to the right.
const WIDEST: usize = 72;

pub fn write(
    mut rows: QuerySolutionIter,
    prefixes: &[(String, String)],
    out: &mut dyn Write,
) -> Result<()> {
    let variables = rows.variables().to_vec();
    let cells = |row: QuerySolution| -> Vec<String> {
        let cell =
            |variable| row.get(variable).map_or_else(String::new, |term| show(term, prefixes));
        variables.iter().map(cell).collect()
    };
    let sample: Vec<_> =
        rows.by_ref().take(SAMPLE).map(|row| row.map(cells)).collect::<Result<_, _>>()?;
    let heading: Vec<_> = variables.iter().map(|variable| variable.as_str().to_owned()).collect();
    let widest =
        |column: usize| sample.iter().chain([&heading]).map(|row| row[column].width()).max();
    let widths: Vec<_> =
        (0..heading.len()).map(|column| widest(column).unwrap_or(0).min(WIDEST)).collect();
    let mut line = |row: &[String]| {
        let pad = |(cell, width): (&String, &usize)| {
            format!("{cell}{}", " ".repeat(width.saturating_sub(cell.width()) + 2))
        };
        writeln!(out, "{}", row.iter().zip(&widths).map(pad).collect::<String>().trim_end())
    };
    line(&heading)?;
    line(&widths.iter().map(|width| "-".repeat(*width)).collect::<Vec<_>>())?;
    let mut total = 0;
    for row in sample.into_iter().map(Ok).chain(rows.map(|row| row.map(cells))) {
        line(&row?)?;
        total += 1;
    }
    Ok(writeln!(out, "({})", count(total, "row"))?)
}

/// A term for people: an IRI with its prefix, and a literal without its datatype.
pub fn show(term: &Term, prefixes: &[(String, String)]) -> String {
    match term {
        Term::NamedNode(node) => {
            let shorten = |(prefix, namespace): &(String, String)| {
                Some(format!("{prefix}:{}", node.as_str().strip_prefix(namespace)?))
            };
            prefixes.iter().find_map(shorten).unwrap_or_else(|| node.to_string())
        }
        Term::Literal(literal) => match literal.language() {
            Some(language) => format!("{}@{language}", printable(literal.value())),
            None => printable(literal.value()).into_owned(),
        },
        other => other.to_string(),
    }
}
