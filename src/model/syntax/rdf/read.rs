//! Reads RDF in whichever syntax its content shows.

use oxigraph::io::{JsonLdProfileSet, RdfFormat, RdfParser};
use oxigraph::model::{BlankNode, GraphName, NamedOrBlankNode, Quad, Term};
use rustc_hash::FxHashMap;

use super::{GraphBuilder, RdfFile, json};
use crate::model::syntax::xml;
use crate::support::error::{Error, Result};
use crate::support::hash;
use crate::support::stack::with_large_stack;

/// Whether the first statement starts like RDF, so that a syntax error is worth reporting as one.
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

/// As [`read`], with the syntax that the text is in.
pub fn read_with_syntax(text: &str, base: &str) -> Result<(RdfFile, RdfFormat)> {
    let mut marks = text.chars().filter(|c| !c.is_whitespace());
    if matches!((marks.next(), marks.next()), (Some('{'), Some('"' | '}')) | (Some('['), Some('{')))
    {
        json::check_limits(text)?;
        let syntax = RdfFormat::JsonLd { profile: JsonLdProfileSet::empty() };
        return with_large_stack(|| Ok((parse(text, syntax, base)?, syntax)));
    }
    let read = |with_graphs, without| {
        let file = parse(text, with_graphs, base)?;
        let has_graphs = file.graphs.iter().any(|(name, _)| !name.is_default_graph());
        Ok((file, if has_graphs { with_graphs } else { without }))
    };
    // N-Quads includes N-Triples, and TriG includes Turtle. The one that gets further is meant.
    read(RdfFormat::NQuads, RdfFormat::NTriples).or_else(|first: Error| {
        let further = |second: Error| if first.line() > second.line() { first } else { second };
        read(RdfFormat::TriG, RdfFormat::Turtle).map_err(further)
    })
}

/// Reads RDF/XML that has been through `xml::decode`.
pub fn read_xml(text: &str, base: &str) -> Result<RdfFile> {
    // Oxigraph gives no line for malformed XML, takes a file that is cut off for complete, keeps
    // carriage returns, and refuses some entities and text in several parts.
    let plain = xml::plain(&xml::parse(text)?)?;
    parse(&plain, RdfFormat::RdfXml, base)
}

fn parse(text: &str, format: RdfFormat, base: &str) -> Result<RdfFile> {
    let parser = RdfParser::from_format(format).with_base_iri(base);
    let parser = parser.map_err(|error| Error::invalid(format!("{base} is no IRI: {error}")))?;
    let mut quads = parser.for_slice(text);
    let mut labels = (format != RdfFormat::NQuads).then(|| Labels { text, ..Labels::default() });
    let (mut graphs, mut positions) =
        (Vec::<(GraphName, GraphBuilder)>::new(), FxHashMap::default());
    for quad in &mut quads {
        let mut quad = quad.map_err(|error| {
            let line = error.location().map_or(0, |place| place.start.line + 1);
            let message = error.to_string();
            let cause =
                message.split_once(": ").filter(|(place, _)| place.starts_with("Parser error"));
            let cause = crate::support::text::printable(cause.map_or(&message, |(_, cause)| cause));
            let name = if format == RdfFormat::TriG { "Turtle" } else { format.name() };
            Error::syntax(format!("invalid {name}: {cause}")).at_line(line)
        })?;
        labels.iter_mut().for_each(|labels| labels.settle(&mut quad));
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

/// Replaces the random labels that the parser gives to `[]`, so that each run reads the same.
#[derive(Default)]
struct Labels<'a> {
    text: &'a str,
    salt: Option<u32>,
    given: FxHashMap<u128, usize>,
}

impl Labels<'_> {
    fn settle(&mut self, quad: &mut Quad) {
        if let NamedOrBlankNode::BlankNode(node) = &mut quad.subject {
            self.label(node);
        }
        if let Term::BlankNode(node) = &mut quad.object {
            self.label(node);
        }
        if let GraphName::BlankNode(node) = &mut quad.graph_name {
            self.label(node);
        }
    }

    fn label(&mut self, node: &mut BlankNode) {
        if let Some(random) = node.as_ref().unique_id().filter(|id| *id > u64::MAX.into()) {
            let next = self.given.len() + 1;
            let number = self.given.entry(random).or_insert(next);
            let salt = self.salt.get_or_insert_with(|| hash::text(self.text) as u32);
            *node = BlankNode::new_unchecked(format!("n{salt:x}x{number}"));
        }
    }
}
