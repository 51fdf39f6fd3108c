//! Reads RDF in whichever syntax its content shows.

use oxigraph::io::{JsonLdProfileSet, RdfFormat, RdfParser, RdfSyntaxError};
use oxigraph::model::{BlankNode, GraphName, NamedOrBlankNode, Quad, Term};
use rustc_hash::FxHashMap;

use super::{GraphBuilder, RdfFile, json};
use crate::model::syntax::xml;
use crate::support::error::{Error, Result};
use crate::support::hash;
use crate::support::stack::with_large_stack;
use crate::support::text::printable;

/// Returns whether the first statement starts like RDF, so that a syntax error is worth reporting
/// as one.
pub fn may_be_rdf(bytes: &[u8]) -> bool {
    let mut lines = bytes.split(|byte| b"\r\n".contains(byte)).map(<[u8]>::trim_ascii);
    let first = lines.find(|line| !line.is_empty() && !line.starts_with(b"#")).unwrap_or_default();
    let word = first.split(u8::is_ascii_whitespace).next().unwrap_or_default().to_ascii_uppercase();
    matches!(&word[..], b"PREFIX" | b"BASE" | b"GRAPH" | [b'@' | b'<' | b'_' | b'[' | b'{', ..])
        || word.contains(&b':')
}

/// Reads any syntax but RDF/XML. Relative IRIs are resolved against `base`.
pub fn read(text: &str, base: &str) -> Result<RdfFile> {
    read_with_syntax(text, base).map(|(file, _)| file)
}

/// Does what [`read`] does, and also returns the syntax that the text is in.
pub fn read_with_syntax(text: &str, base: &str) -> Result<(RdfFile, RdfFormat)> {
    if is_json(text) {
        json::check_limits(text)?;
        let syntax = RdfFormat::JsonLd { profile: JsonLdProfileSet::empty() };
        return with_large_stack(|| Ok((parse(text, syntax, base)?, syntax)));
    }
    let read = |with_graphs, without| {
        let file = parse(text, with_graphs, base)?;
        let has_graphs = file.graphs.iter().any(|(name, _)| !name.is_default_graph());
        Ok((file, if has_graphs { with_graphs } else { without }))
    };
    // N-Quads includes N-Triples, and TriG includes Turtle, so two attempts cover all four. If both
    // fail, the one that got further was the right syntax.
    read(RdfFormat::NQuads, RdfFormat::NTriples).or_else(|first: Error| {
        let further = |second: Error| if first.line() > second.line() { first } else { second };
        read(RdfFormat::TriG, RdfFormat::Turtle).map_err(further)
    })
}

/// Returns whether the text is JSON. TriG and Turtle may also start with `{` or `[`, so the second
/// character decides.
fn is_json(text: &str) -> bool {
    let mut marks = text.chars().filter(|c| !c.is_whitespace());
    matches!((marks.next(), marks.next()), (Some('{'), Some('"' | '}')) | (Some('['), Some('{')))
}

/// Reads RDF/XML that has been through `xml::decode`.
pub fn read_xml(text: &str, base: &str) -> Result<RdfFile> {
    // The XML is parsed and written again first. On its own, Oxigraph gives no line for malformed
    // XML, takes a file that is cut off for complete, keeps carriage returns, and refuses some
    // entities and text in several parts.
    let normalized = xml::normalized(&xml::parse(text)?)?;
    parse(&normalized, RdfFormat::RdfXml, base)
}

fn parse(text: &str, format: RdfFormat, base: &str) -> Result<RdfFile> {
    let parser = RdfParser::from_format(format).with_base_iri(base);
    let parser = parser
        .map_err(|error| Error::invalid(format!("{base} is no IRI: {error}")).with_cause(error))?;
    let mut quads = parser.for_slice(text);
    let mut labels =
        (format != RdfFormat::NQuads).then(|| StableLabels { text, ..StableLabels::default() });
    let mut graphs = Vec::<(GraphName, GraphBuilder)>::new();
    let mut positions = FxHashMap::default();
    for quad in &mut quads {
        let mut quad = quad.map_err(|error| syntax_error(error, format))?;
        if let Some(labels) = &mut labels {
            labels.relabel_quad(&mut quad);
        }
        let position = positions.get(&quad.graph_name).copied().unwrap_or_else(|| {
            positions.insert(quad.graph_name.clone(), graphs.len());
            graphs.push((quad.graph_name.clone(), GraphBuilder::default()));
            graphs.len() - 1
        });
        graphs[position].1.add(&quad.subject, &quad.predicate, &quad.object);
    }
    let mut prefixes: Vec<_> =
        quads.prefixes().map(|(a, b)| (a.to_owned(), b.to_owned())).collect();
    prefixes.sort();
    let graphs = graphs.into_iter().map(|(name, graph)| (name, graph.finish().into())).collect();
    Ok(RdfFile { graphs, prefixes })
}

/// Turns the parser's error into ours, with the line in its own field and not in the message.
fn syntax_error(error: RdfSyntaxError, format: RdfFormat) -> Error {
    let line = error.location().map_or(0, |place| place.start.line + 1);
    let message = error.to_string();
    let reason = match message.split_once(": ") {
        Some((place, reason)) if place.starts_with("Parser error") => reason,
        _ => &message,
    };
    let name = if format == RdfFormat::TriG { "Turtle" } else { format.name() };
    Error::syntax(format!("invalid {name}: {}", printable(reason))).at_line(line).with_cause(error)
}

/// Replaces the random labels that the parser gives to `[]`, so that each run reads the same.
#[derive(Default)]
struct StableLabels<'a> {
    text: &'a str,
    /// A hash of the text, which keeps the labels of different files apart. It is made on first
    /// use.
    salt: Option<u32>,
    /// The number that each random label has been given, in order of appearance.
    numbers: FxHashMap<u128, usize>,
}

impl StableLabels<'_> {
    fn relabel_quad(&mut self, quad: &mut Quad) {
        if let NamedOrBlankNode::BlankNode(node) = &mut quad.subject {
            self.relabel(node);
        }
        if let Term::BlankNode(node) = &mut quad.object {
            self.relabel(node);
        }
        if let GraphName::BlankNode(node) = &mut quad.graph_name {
            self.relabel(node);
        }
    }

    fn relabel(&mut self, node: &mut BlankNode) {
        if let Some(random) = node.as_ref().unique_id().filter(|id| *id > u128::from(u64::MAX)) {
            let next = self.numbers.len() + 1;
            let number = self.numbers.entry(random).or_insert(next);
            let salt = self.salt.get_or_insert_with(|| hash::text(self.text) as u32);
            *node = BlankNode::new_unchecked(format!("n{salt:x}x{number}"));
        }
    }
}
