//! Writes any quads in any syntax.

use std::io::{self, Write};

use oxigraph::io::{RdfFormat, RdfSerializer};
use oxigraph::model::{QuadRef, TermRef};

use crate::formats::xml;
use crate::support::error::Result;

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
        if let (true, TermRef::Literal(literal)) = (is_xml, quad.object) {
            xml::check_characters(literal.value())?;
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
