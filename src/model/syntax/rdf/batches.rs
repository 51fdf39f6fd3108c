//! Splits a large RDF/XML document between the children of its root.

use quick_xml::Reader;
use quick_xml::events::Event;

/// A document as several smaller ones, which each have its root and some of the root's children.
pub struct Batches<'a> {
    text: &'a str,
    /// Where each batch's children start. The first place is the end of the root's start tag.
    starts: Vec<usize>,
    pub end_tag: String,
}

impl<'a> Batches<'a> {
    /// Splits a document into batches of about `size` bytes. Returns `None` if that gives only one,
    /// or if the document has a DTD or another root than a plain `rdf:RDF`.
    pub fn of(text: &'a str, size: usize) -> Option<Self> {
        if text.len() <= size {
            return None;
        }
        let mut reader = Reader::from_str(text);
        let root = loop {
            match reader.read_event().ok()? {
                Event::Start(root) => break root,
                Event::DocType(_) | Event::Empty(_) | Event::Eof => return None,
                _ => {}
            }
        };
        let head = text.get(..reader.buffer_position() as usize)?;
        // Each batch repeats the head, so that must be short.
        if root.local_name().into_inner() != "RDF"
            || head.contains("parseType")
            || head.len() > size
        {
            return None;
        }
        let mut starts = vec![head.len()];
        let mut depth = 1;
        while depth > 0 {
            match reader.read_event().ok()? {
                Event::Start(_) => depth += 1,
                Event::End(_) => depth -= 1,
                Event::Empty(_) => {}
                Event::Eof => return None,
                _ => continue,
            }
            let position = reader.buffer_position() as usize;
            if depth == 1 && position - starts.last()? >= size {
                starts.push(position);
            }
        }
        let end_tag = format!("</{}>", root.name().into_inner());
        let are_sound = starts.len() > 1 && starts.iter().all(|at| text.as_bytes()[at - 1] == b'>');
        are_sound.then_some(Self { text, starts, end_tag })
    }

    pub fn count(&self) -> usize {
        self.starts.len()
    }

    /// Returns one batch as a document. The last has all that follows the root too.
    pub fn document(&self, position: usize) -> String {
        let head = &self.text[..self.starts[0]];
        let start = self.starts[position];
        match self.starts.get(position + 1) {
            Some(end) => [head, &self.text[start..*end], &self.end_tag].concat(),
            None => [head, &self.text[start..]].concat(),
        }
    }
}
