//! mvdXML, its expressions, and IDS.

use std::io;
use std::sync::LazyLock;

use super::{WALL, read, read_own, written};
use crate::check::rules::mvd::expression::parse;
use crate::{CheckFormat, Checker, Document, Error, Format, Query, Result, Warnings};

/// Reads a rule file. Asserts that writing it is stable, that it compiles to valid SPARQL, and that
/// it runs on a model.
pub fn rules(bytes: &[u8]) -> Result<()> {
    static MODEL: LazyLock<Document> = LazyLock::new(|| read(WALL).unwrap());
    let rules = read(bytes)?;
    let warnings = &mut Warnings::new();
    let xml = written(&rules, Format::Xml)?;
    let again = written(&read_own(&xml), Format::Xml).expect("own XML can be written");
    assert!(xml == again, "writing changes\n{xml}to\n{again}");
    rules.validate(warnings)?;
    let query = written(&rules, Format::Sparql)?;
    Query::parse(&query).unwrap_or_else(|error| panic!("own SPARQL is refused: {error}\n{query}"));
    let report = Checker::new().check(&MODEL, &rules, warnings).expect("compiled rules run");
    report.write(CheckFormat::FullText, &mut io::sink())
}

/// Parses the `Parameters` of an mvdXML rule, and asserts that they parse the same once printed.
pub fn expression(bytes: &[u8]) -> Result<()> {
    let Some(parsed) = parse(&String::from_utf8_lossy(bytes)).map_err(Error::syntax)? else {
        return Ok(());
    };
    let text = parsed.expression.spell();
    match parse(&text) {
        // Printing adds brackets. A bracket in an unquoted value could close one of them, and they
        // could exceed the limit on nesting.
        _ if parsed.expression.terms().iter().any(|term| term.text.contains(['(', ')'])) => {}
        Err(cause) if cause.contains("nesting exceeds") => {}
        back => assert_eq!(
            back.map(|back| Some(back?.expression)),
            Ok(Some(parsed.expression)),
            "{text}"
        ),
    }
    Ok(())
}
