//! mvdXML, mvdOWL and IDS, their compilation to SPARQL and SHACL, and verdicts.
//!
//! ```text
//! XML ⇄ source ⇄ triples → mvd | ids → logic → run → report
//!                                        └──→ export, outline
//! ```

mod export;
mod extract;
mod file;
mod ids;
mod iris;
mod logic;
pub(crate) mod mvd;
mod outline;
mod report;
mod run;
mod source;
mod strays;

use std::io::Write;

pub(crate) use self::export::{query, shapes};
pub(crate) use self::extract::extract;
pub(crate) use self::file::{Options, RuleFile};
pub(crate) use self::iris::Iris;
pub(crate) use self::logic::Rule;
pub use self::mvd::Direction;
pub(crate) use self::outline::Outline;
pub use self::report::{
    CheckFormat, CheckedElement, ElementResult, Report, Requirement, RuleResult, Verdict,
    VerdictChange,
};
pub(crate) use self::run::{Engine, RemoteModel, check, cover};
use self::source::{Language, Lines, Node, Triples};
use crate::model::syntax::rdf::Graph;
use crate::support::error::Result;
use crate::support::warning::Warnings;

/// Whether XML with this root element is a rule file.
pub(crate) fn is_rule_root(name: &str) -> bool {
    Language::of_root(name).is_some()
}

/// Whether a graph holds rules.
pub(crate) fn is_rule_graph(graph: &Graph) -> bool {
    Language::of_graph(graph).is_some()
}

/// Whether the rules in a graph are IDS, and not mvdOWL.
pub(crate) fn is_ids(graph: &Graph) -> bool {
    Language::of_graph(graph).is_some_and(Language::is_ids)
}

/// The triples of a rule file, with its nodes under `iri`.
pub(crate) fn read_xml(text: &str, iri: &str, warnings: &mut Warnings) -> Result<Graph> {
    let (language, root) = source::from_xml(text, iri, warnings)?;
    Ok(triples(language, &root))
}

fn triples(language: &'static Language, root: &Node) -> Graph {
    let mut triples = Triples::new(language);
    triples.file(root);
    if !language.is_ids() {
        mvd::add_links(root, &mut triples);
    }
    triples.finish()
}

/// Writes the triples of a rule file as the XML that they came from: mvdXML or IDS.
pub(crate) fn write_xml(graph: &Graph, out: &mut dyn Write) -> Result<()> {
    let (_, root) = source::from_graph(graph, &Lines::default(), &mut Warnings::new())?;
    Ok(out.write_all(source::to_xml(&root)?.as_bytes())?)
}
