//! mvdXML, its expressions, and IDS.

use std::io;
use std::sync::LazyLock;

use super::{WALL, read, read_own, written};
use crate::{CheckFormat, Checker, Document, Format, Query, Result, Warnings};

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
