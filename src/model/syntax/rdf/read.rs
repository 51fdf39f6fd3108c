//! Reads RDF in whichever syntax its content shows.

use oxigraph::io::{JsonLdProfileSet, RdfFormat, RdfParser, RdfSyntaxError};
use oxigraph::model::{
    BlankNode, BlankNodeRef, GraphName, Literal, NamedNodeRef, NamedOrBlankNode, Quad, Term,
    TermRef,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::language_tags::{self, is_language_tag};
use super::rdf_xml::PlainRdfXml;
use super::{GraphBuilder, RdfFile, json, json_formats};
use crate::support::error::{Error, Result};
use crate::support::hash;
use crate::support::stack::with_large_stack;
use crate::support::text::{excerpt, printable};
use crate::support::warning::{WarningKind, Warnings};

const JSON_LD: RdfFormat = RdfFormat::JsonLd { profile: JsonLdProfileSet::empty() };

/// Returns whether the first statement starts like RDF, so that a syntax error is worth reporting
/// as one.
pub fn may_be_rdf(bytes: &[u8]) -> bool {
    let mut lines = bytes.split(|byte| b"\r\n".contains(byte)).map(<[u8]>::trim_ascii);
    let first = lines.find(|line| !line.is_empty() && !line.starts_with(b"#")).unwrap_or_default();
    let word = first.split(u8::is_ascii_whitespace).next().unwrap_or_default().to_ascii_uppercase();
    matches!(
        &word[..],
        b"PREFIX" | b"BASE" | b"GRAPH" | [b'@' | b'<' | b'_' | b'[' | b'{' | b'(', ..]
    ) || word.contains(&b':')
}

/// Returns whether the text is valid in Turtle or one of its kin. For XML this fails within the
/// first tags.
pub fn is_turtle(bytes: &[u8]) -> bool {
    str::from_utf8(bytes).is_ok_and(|text| read_turtle_family(text, "urn:base/").is_ok())
}

/// Reads any syntax but RDF/XML. Relative IRIs are resolved against `base`.
pub fn read(text: &str, base: &str) -> Result<RdfFile> {
    read_with_syntax(text, base, &mut Warnings::new()).map(|(file, _)| file)
}

/// Does what [`read`] does, and also returns the syntax that the text is in.
pub fn read_with_syntax(
    text: &str,
    base: &str,
    warnings: &mut Warnings,
) -> Result<(RdfFile, RdfFormat)> {
    if json_formats::is_json(text) {
        return Ok((read_json_ld(text, base, warnings)?, JSON_LD));
    }
    read_turtle_family(text, base)
}

/// Reads a text in the given syntax, and in no other.
pub fn read_as(
    text: &str,
    syntax: RdfFormat,
    base: &str,
    warnings: &mut Warnings,
) -> Result<RdfFile> {
    match syntax {
        RdfFormat::JsonLd { .. } => read_json_ld(text, base, warnings),
        RdfFormat::RdfXml => read_xml(text, base),
        _ => read_turtle(text, syntax, base),
    }
}

fn read_turtle_family(text: &str, base: &str) -> Result<(RdfFile, RdfFormat)> {
    let read = |with_graphs, without| {
        let file = read_turtle(text, with_graphs, base)?;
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

/// Reads Turtle, TriG, N-Triples or N-Quads.
fn read_turtle(text: &str, syntax: RdfFormat, base: &str) -> Result<RdfFile> {
    let parser = parser(syntax, base)?;
    let result = match parse(text, parser.clone(), &mut |_| true) {
        Err(error) if language_tags::irregular_tag(text, &error).is_some() => {
            match language_tags::first_other_fault(text, &parser) {
                Some(fault) => Err(fault),
                None => parse(text, parser.lenient(), &mut |_| true),
            }
        }
        result => result,
    };
    result.map_err(|error| syntax_error(error, syntax))
}

/// Reads RDF/XML that has been through `xml::decode`.
pub fn read_xml(text: &str, base: &str) -> Result<RdfFile> {
    let plain = PlainRdfXml::of(text)?;
    let mut restore = |quad: &mut Quad| {
        plain.restore_language(&mut quad.object);
        true
    };
    parse(&plain.text, parser(RdfFormat::RdfXml, base)?, &mut restore)
        .map_err(|error| syntax_error(error, RdfFormat::RdfXml))
}

/// Reads JSON-LD, and warns of the values that its rules leave out.
fn read_json_ld(text: &str, base: &str, warnings: &mut Warnings) -> Result<RdfFile> {
    json::check_limits(text)?;
    json_formats::check_is_json_ld(text)?;
    // A strict parser drops a triple with an invalid term in silence. A lenient one hands it over.
    let strict = parser(JSON_LD, base)?;
    let mut left_out = Warnings::new();
    let file = with_large_stack(|| {
        let mut has_unreachable_nodes = false;
        let mut keep = |quad: &mut Quad| {
            let Some(fault) = json_ld_fault(quad) else { return true };
            has_unreachable_nodes |= !is_iri(quad.predicate.as_ref()) && !quad.object.is_literal();
            left_out.tolerate(WarningKind::LeftOut, 0_u32, || fault, "its triple is left out");
            false
        };
        let mut file = parse(text, strict.clone().lenient(), &mut keep);
        // All that lies below a key without an IRI is left out too, which only the strict one knows.
        if has_unreachable_nodes {
            file = parse(text, strict, &mut |_| true);
        }
        file.map_err(|error| syntax_error(error, JSON_LD))
    })?;
    if file.graphs.is_empty() && !left_out.as_slice().is_empty() {
        return Err(json_formats::not_json_ld());
    }
    warnings.append(left_out, None);
    Ok(file)
}

/// Returns what keeps a quad of a lenient parser from being RDF.
fn json_ld_fault(quad: &Quad) -> Option<String> {
    if !is_iri(quad.predicate.as_ref()) {
        return Some(format!("the key '{}' stands for no IRI", excerpt(quad.predicate.as_str())));
    }
    let graph = super::graph_node(&quad.graph_name);
    let nodes = graph.iter().chain([&quad.subject]).map(|node| node.as_ref().into());
    nodes.chain([quad.object.as_ref()]).find_map(|term| {
        let iri = match term {
            TermRef::NamedNode(node) => node,
            TermRef::Literal(literal) => match literal.language() {
                Some(tag) if !is_language_tag(tag) => {
                    return Some(format!("'{}' is no language tag", excerpt(tag)));
                }
                _ => literal.datatype(),
            },
            _ => return None,
        };
        (!is_iri(iri)).then(|| format!("'{}' is no IRI", excerpt(iri.as_str())))
    })
}

fn is_iri(node: NamedNodeRef) -> bool {
    NamedNodeRef::new(node.as_str()).is_ok()
}

fn parser(syntax: RdfFormat, base: &str) -> Result<RdfParser> {
    RdfParser::from_format(syntax)
        .with_base_iri(base)
        .map_err(|error| Error::invalid(format!("{base} is no IRI: {error}")).with_cause(error))
}

/// Collects the quads of a text. `keep` may change each one, and returns whether it counts.
fn parse(
    text: &str,
    parser: RdfParser,
    keep: &mut (dyn FnMut(&mut Quad) -> bool + Send),
) -> Result<RdfFile, RdfSyntaxError> {
    let has_unlabelled_nodes = !matches!(parser.format(), RdfFormat::NQuads | RdfFormat::NTriples);
    let is_json = matches!(parser.format(), RdfFormat::JsonLd { .. });
    let mut labels =
        has_unlabelled_nodes.then(|| StableLabels { text, is_json, ..StableLabels::default() });
    let mut quads = parser.for_slice(text);
    let mut graphs = Vec::<(GraphName, GraphBuilder)>::new();
    let mut positions = FxHashMap::default();
    for quad in &mut quads {
        let mut quad = quad?;
        if !keep(&mut quad) {
            continue;
        }
        if let Term::Literal(literal) = &mut quad.object
            && let Some(tag) = literal.language().filter(|tag| tag.contains(char::is_uppercase))
        {
            let tag = tag.to_ascii_lowercase();
            *literal = Literal::new_language_tagged_literal_unchecked(literal.value(), tag);
        }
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
    let mut prefixes: Vec<_> = quads
        .prefixes()
        .filter(|(_, namespace)| NamedNodeRef::new(namespace).is_ok())
        .map(|(prefix, namespace)| (prefix.to_owned(), namespace.to_owned()))
        .collect();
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
    /// JSON-LD allows any label, also one that no other syntax could write.
    is_json: bool,
    /// A hash of the text, which keeps the labels of different files apart. It is made on first
    /// use.
    salt: Option<u32>,
    /// The number that each random label has been given, in order of appearance.
    numbers: FxHashMap<u128, usize>,
    /// The long hexadecimal numbers in the text, found on first use. The parser gives such a label
    /// the same form as a random one.
    written: Option<FxHashSet<u128>>,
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
        if let Some(random) = node.as_ref().unique_id().filter(|id| *id > u128::from(u64::MAX))
            && !self.written.get_or_insert_with(|| long_numbers(self.text)).contains(&random)
        {
            let next = self.numbers.len() + 1;
            let number = self.numbers.entry(random).or_insert(next);
            let salt = self.salt.get_or_insert_with(|| hash::text(self.text) as u32);
            *node = BlankNode::new_unchecked(format!("n{salt:x}x{number}"));
        } else if self.is_json && BlankNodeRef::new(node.as_str()).is_err() {
            *node = BlankNode::new_unchecked(format!("x{}", hex::encode(node.as_str())));
        }
    }
}

/// Returns the values of all runs of 17 to 32 lower-case hexadecimal digits.
fn long_numbers(text: &str) -> FxHashSet<u128> {
    let runs = text.split(|c| !matches!(c, '0'..='9' | 'a'..='f')).filter(|run| run.len() > 16);
    runs.filter_map(|run| u128::from_str_radix(run, 16).ok()).collect()
}
