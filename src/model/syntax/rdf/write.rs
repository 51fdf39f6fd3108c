//! Writes any quads in any syntax.

use std::io::{self, Write};

use oxigraph::io::{RdfFormat, RdfSerializer};
use oxigraph::model::{BlankNode, NamedOrBlankNode, QuadRef, Term, Triple, TripleRef};

use crate::model::syntax::xml;
use crate::support::error::{Error, Result};

/// Writes the quads that `produce` hands to its argument. Syntaxes without graphs drop the names.
pub fn write(
    format: RdfFormat,
    prefixes: &[(String, String)],
    out: &mut dyn Write,
    produce: impl FnOnce(&mut dyn FnMut(QuadRef) -> Result<()>) -> Result<()>,
) -> Result<()> {
    let mut serializer = RdfSerializer::from_format(format);
    let is_xml = format == RdfFormat::RdfXml;
    // In JSON-LD a prefix such as `step` would also rewrite IRIs that start with `step:`.
    for (prefix, namespace) in
        prefixes.iter().filter(|_| !matches!(format, RdfFormat::JsonLd { .. }))
    {
        serializer = serializer.clone().with_prefix(prefix, namespace).unwrap_or(serializer);
    }
    let mut guarded = ReturnsEscaped(out, is_xml);
    let mut writer = serializer.for_writer(&mut guarded);
    produce(&mut |quad| {
        if is_xml {
            return Ok(writer.serialize_triple(&for_xml(quad)?)?);
        }
        match format.supports_datasets() {
            true => Ok(writer.serialize_quad(quad)?),
            false => Ok(writer.serialize_triple(quad)?),
        }
    })?;
    writer.finish()?;
    let needs_line_end = is_xml || matches!(format, RdfFormat::JsonLd { .. });
    Ok(guarded.write_all(if needs_line_end { b"\n" } else { b"" })?)
}

/// The triple with labels that are XML names, unless RDF/XML cannot hold it.
fn for_xml(quad: QuadRef) -> Result<Triple> {
    let mut triple = TripleRef::from(quad).into_owned();
    let mut ending = triple.predicate.as_str().chars().rev().take_while(|c| is_name_part(*c));
    if !ending.any(is_name_start) {
        let message = format!(
            "RDF/XML cannot hold the predicate {}, which does not end in an XML name",
            triple.predicate
        );
        return Err(Error::invalid(message).with_hint("Choose a format that is not XML."));
    }
    if let NamedOrBlankNode::BlankNode(node) = &mut triple.subject {
        relabel(node);
    }
    match &mut triple.object {
        Term::BlankNode(node) => relabel(node),
        Term::Literal(literal) => xml::check_characters(literal.value())?,
        Term::NamedNode(_) => {}
    }
    Ok(triple)
}

/// New labels start with `_`. Those that did so already are replaced too, so that no two meet.
fn relabel(node: &mut BlankNode) {
    let label = node.as_str();
    if !label.starts_with(|c| c != '_' && is_name_start(c)) || !label.chars().all(is_name_part) {
        *node = BlankNode::new_unchecked(format!("_{}", hex::encode(label)));
    }
}

/// XML's `NameStartChar`, without the colon.
fn is_name_start(c: char) -> bool {
    matches!(c, 'A'..='Z' | '_' | 'a'..='z' | '\u{C0}'..='\u{D6}' | '\u{D8}'..='\u{F6}'
        | '\u{F8}'..='\u{2FF}' | '\u{370}'..='\u{37D}' | '\u{37F}'..='\u{1FFF}' | '\u{200C}' | '\u{200D}'
        | '\u{2070}'..='\u{218F}' | '\u{2C00}'..='\u{2FEF}' | '\u{3001}'..='\u{D7FF}'
        | '\u{F900}'..='\u{FDCF}' | '\u{FDF0}'..='\u{FFFD}' | '\u{10000}'..='\u{EFFFF}')
}

fn is_name_part(c: char) -> bool {
    is_name_start(c)
        || matches!(c, '-' | '.' | '0'..='9' | '\u{B7}' | '\u{300}'..='\u{36F}' | '\u{203F}' | '\u{2040}')
}

/// XML parsers turn a raw carriage return into a line feed, so in XML it must be a reference.
struct ReturnsEscaped<'a>(&'a mut dyn Write, bool);

impl Write for ReturnsEscaped<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match memchr::memchr(b'\r', bytes).filter(|_| self.1) {
            Some(0) => self.0.write_all(b"&#13;").map(|()| 1),
            Some(end) => self.0.write(&bytes[..end]),
            None => self.0.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
