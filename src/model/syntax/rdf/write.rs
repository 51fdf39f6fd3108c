//! Writes any quads in any syntax.

use std::io::{self, Write};

use oxigraph::io::{RdfFormat, RdfSerializer};
use oxigraph::model::{BlankNode, NamedOrBlankNode, QuadRef, Term, Triple, TripleRef};

use crate::model::syntax::xml::{self, is_name_part, is_name_start};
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
    let is_json = matches!(format, RdfFormat::JsonLd { .. });
    if !is_json {
        for (prefix, namespace) in prefixes {
            serializer = serializer.clone().with_prefix(prefix, namespace).unwrap_or(serializer);
        }
    }
    let mut escaper = CarriageReturnEscaper { out, is_enabled: is_xml };
    let mut writer = serializer.for_writer(&mut escaper);
    produce(&mut |quad| {
        if is_xml {
            writer.serialize_triple(&for_xml(quad)?)?;
        } else if format.supports_datasets() {
            writer.serialize_quad(quad)?;
        } else {
            writer.serialize_triple(quad)?;
        }
        Ok(())
    })?;
    writer.finish()?;
    if is_xml || is_json {
        escaper.write_all(b"\n")?;
    }
    Ok(())
}

/// Returns the triple with blank node labels that are XML names. Fails if RDF/XML cannot hold it.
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
        _ => {}
    }
    Ok(triple)
}

/// Replaces a label that is not an XML name by `_` and its bytes in hexadecimal. A label that
/// starts with `_` is replaced too, so that a new label never equals an old one.
fn relabel(node: &mut BlankNode) {
    let label = node.as_str();
    if label.starts_with('_') || !xml::is_name(label) {
        *node = BlankNode::new_unchecked(format!("_{}", hex::encode(label)));
    }
}

/// Writes each carriage return as `&#13;`, because XML parsers turn a raw one into a line feed.
struct CarriageReturnEscaper<'a> {
    out: &'a mut dyn Write,
    is_enabled: bool,
}

impl Write for CarriageReturnEscaper<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match memchr::memchr(b'\r', bytes).filter(|_| self.is_enabled) {
            Some(0) => self.out.write_all(b"&#13;").map(|()| 1),
            Some(end) => self.out.write(&bytes[..end]),
            None => self.out.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}
