//! mvdXML and mvdOWL, their compilation to SPARQL, and verdicts.

use std::io::Write;

use crate::formats::rdf::Graph;
use crate::support::error::{Error, Result};
use crate::support::warning::Warnings;

/// Whether XML with this root element is a rule file.
pub(crate) fn is_rule_root(name: &str) -> bool {
    name == "mvdXML"
}

/// Whether a graph holds rules.
pub(crate) fn is_rule_graph(graph: &Graph) -> bool {
    graph.instances(&format!("{}MvdXml", crate::rdf::MVD)).next().is_some()
}

/// The triples of a rule file, with its nodes under `iri`.
pub(crate) fn read_xml(_text: &str, _iri: &str, _warnings: &mut Warnings) -> Result<Graph> {
    Err(Error::invalid("rule files cannot be read yet"))
}

/// Writes mvdOWL as mvdXML.
pub(crate) fn write_xml(_graph: &Graph, _out: &mut dyn Write) -> Result<()> {
    Err(Error::invalid("rule files cannot be written yet"))
}
