//! mvdXML, its expressions, and IDS.

use std::io;
use std::sync::LazyLock;

use super::{WALL, read, read_own, written};
use crate::check::rules::mvd::expression::parse;
use crate::{CheckFormat, Checker, Document, Error, Format, Query, Result, Warnings};

/// A rule file. It is the same after writing it, compiles to valid SPARQL, and runs on a model.
pub fn rules(bytes: &[u8]) -> Result<()> {
    static MODEL: LazyLock<Document> = LazyLock::new(|| read(WALL).unwrap());
    let (rules, warnings) = (read(bytes)?, &mut Warnings::new());
    let xml = written(&rules, Format::Xml)?;
    let again = written(&read_own(&xml), Format::Xml).expect("own XML can be written");
    assert!(xml == again, "writing changes\n{xml}to\n{again}");
    rules.validate(warnings)?;
    let query = written(&rules, Format::Sparql)?;
    Query::parse(&query).unwrap_or_else(|error| panic!("own SPARQL is refused: {error}\n{query}"));
    let report = Checker::new().check(&MODEL, &rules, warnings).expect("compiled rules run");
    report.write(CheckFormat::FullText, &mut io::sink())
}

/// The `Parameters` of an mvdXML rule. They mean the same once they are spelled out again.
pub fn expression(bytes: &[u8]) -> Result<()> {
    let Some(parsed) = parse(&String::from_utf8_lossy(bytes)).map_err(Error::syntax)? else {
        return Ok(());
    };
    let text = parsed.expression.spell();
    match parse(&text) {
        // Spelling adds brackets, which nest, and which a bare value's own could close.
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
