//! Writes RDF/XML again in a plain form, which Oxigraph's parser reads rightly.
//!
//! On its own, that parser gives no line for malformed XML, takes a file that is cut off for
//! complete, keeps carriage returns, and refuses some entities and text in several parts. It also
//! refuses `xml:lang=""` and empty XML literals, and does not give XML literals their canonical form.

use std::collections::BTreeMap;

use oxigraph::model::{Literal, Term};
use quick_xml::NsReader;
use quick_xml::events::Event;
use quick_xml::name::{Namespace, ResolveResult};
use roxmltree::{NS_XML_URI, Node};
use rustc_hash::FxHashMap;

use super::batches::Batches;
use super::language_tags::is_language_tag;
use crate::model::syntax::xml;
use crate::support::error::{Error, Result};
use crate::support::stack::with_large_stack;
use crate::support::text::{excerpt, line_at};

const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
/// What a language's number is appended to, which gives a tag for private use.
const PLACEHOLDER: &str = "x-";
/// About how much of a large document is parsed into one tree.
const BATCH_BYTES: usize = 1 << 20;

/// Returns whether the root of an XML document describes a resource. A document about a single
/// resource needs no `rdf:RDF` around it.
pub fn has_rdf_root(text: &str) -> bool {
    let mut reader = NsReader::from_str(text);
    let root = loop {
        match reader.read_event() {
            Ok(Event::Start(root) | Event::Empty(root)) => break root,
            Ok(Event::Eof) | Err(_) => return false,
            Ok(_) => {}
        }
    };
    let rdf = ResolveResult::Bound(Namespace(RDF));
    let resolver = reader.resolver();
    resolver.resolve_element(root.name()).0 == rdf
        || root
            .attributes()
            .flatten()
            .any(|attribute| resolver.resolve_attribute(attribute.key).0 == rdf)
}

/// A document in the plain form. Each `xml:lang` in it is a placeholder.
#[derive(Default)]
pub struct PlainRdfXml {
    pub text: String,
    /// The language that each placeholder's number stands for.
    languages: Vec<String>,
    numbers: FxHashMap<String, usize>,
}

impl PlainRdfXml {
    pub fn of(text: &str) -> Result<Self> {
        // A fault is looked for again in the whole text, which gives it the right line.
        if let Some(plain) = Self::in_batches(text, BATCH_BYTES) {
            return Ok(plain);
        }
        let document = xml::parse(text)?;
        let mut plain = Self::default();
        with_large_stack(|| plain.write_element(document.root_element()))?;
        Ok(plain)
    }

    /// Does what [`Self::of`] does, for about `size` bytes of the root's children at a time. The tree
    /// of a whole document takes three times the memory of its text.
    ///
    /// Returns `None` for a document that is small, cannot be split or has a fault.
    fn in_batches(text: &str, size: usize) -> Option<Self> {
        let batches = Batches::of(text, size)?;
        let mut plain = Self::default();
        for position in 0..batches.count() {
            let batch = batches.document(position);
            let document = xml::parse(&batch).ok()?;
            let root = document.root_element();
            if position == 0 {
                with_large_stack(|| plain.write_element(root)).ok()?;
                plain.text.truncate(plain.text.len() - batches.end_tag.len());
            } else {
                with_large_stack(|| plain.write_children(root)).ok()?;
            }
        }
        plain.text += &batches.end_tag;
        Some(plain)
    }

    /// Gives a literal of the plain form the language that it has in the original.
    pub fn restore_language(&self, term: &mut Term) {
        let Term::Literal(literal) = term else { return };
        let number = literal.language().and_then(|tag| tag.strip_prefix(PLACEHOLDER)?.parse().ok());
        match number.and_then(|number: usize| self.languages.get(number)).map(String::as_str) {
            Some("") => *literal = Literal::new_simple_literal(literal.value()),
            Some(tag) => {
                *literal = Literal::new_language_tagged_literal_unchecked(literal.value(), tag);
            }
            None => {}
        }
    }

    fn write_element(&mut self, element: Node) -> Result<()> {
        // Any other parse type than these two means an XML literal.
        let literal_marker = element
            .attribute_node((RDF, "parseType"))
            .filter(|marker| !matches!(marker.value(), "Resource" | "Collection"))
            .map(|marker| &element.document().input_text()[marker.range_qname()]);
        self.text.extend(["<", xml::tag(element)]);
        for (name, value) in xml::attributes(element) {
            if name == "xml:lang" {
                let placeholder = self.placeholder(element, value)?;
                self.text.extend([" xml:lang=\"", &placeholder, "\""]);
            } else if literal_marker == Some(&name) {
                let prefix = name.trim_end_matches("parseType");
                self.text.extend([" ", prefix, "datatype=\"", RDF, "XMLLiteral\""]);
            } else {
                self.text.extend([" ", &name, "=\"", &xml::escape(value)?, "\""]);
            }
        }
        self.text.push('>');
        if literal_marker.is_some() {
            check_literal_attributes(element)?;
            let mut literal = String::new();
            write_canonical_children(element, &BTreeMap::new(), &mut literal);
            self.text += &xml::character_data(&literal)?;
        } else {
            self.write_children(element)?;
        }
        self.text.extend(["</", xml::tag(element), ">"]);
        Ok(())
    }

    fn write_children(&mut self, element: Node) -> Result<()> {
        for child in element.children() {
            if child.is_element() {
                self.write_element(child)?;
            } else if child.is_text() {
                self.text += &xml::character_data(child.text().unwrap_or_default())?;
            }
        }
        Ok(())
    }

    fn placeholder(&mut self, element: Node, language: &str) -> Result<String> {
        if !language.is_empty() && !is_language_tag(language) {
            return Err(invalid(element, &format!("'{}' is no language tag", excerpt(language))));
        }
        let number = *self.numbers.entry(language.to_owned()).or_insert(self.languages.len());
        if number == self.languages.len() {
            self.languages.push(language.to_ascii_lowercase());
        }
        Ok(format!("{PLACEHOLDER}{number}"))
    }
}

fn invalid(element: Node, fault: &str) -> Error {
    let line = line_at(element.document().input_text().as_bytes(), element.range().start);
    Error::syntax(format!("invalid RDF/XML: {fault}")).at_line(line)
}

/// Fails if the element around an XML literal has an attribute that would give it another value.
fn check_literal_attributes(element: Node) -> Result<()> {
    for attribute in element.attributes() {
        match (attribute.namespace(), attribute.name()) {
            (Some(RDF), "parseType" | "ID") | (Some(NS_XML_URI), _) => {}
            (_, name) => {
                return Err(invalid(
                    element,
                    &format!("an XML literal cannot have {}", excerpt(name)),
                ));
            }
        }
    }
    Ok(())
}

/// Writes the content of an element by Exclusive XML Canonicalization, with comments. `declared`
/// has the namespace of each prefix that the output declares around it.
fn write_canonical_children(parent: Node, declared: &BTreeMap<&str, &str>, out: &mut String) {
    for node in parent.children() {
        let text = node.text().unwrap_or_default();
        if node.is_element() {
            write_canonical_element(node, declared, out);
        } else if node.is_comment() {
            out.extend(["<!--", text, "-->"]);
        } else if let Some(pi) = node.pi() {
            let space = if pi.value.is_some() { " " } else { "" };
            out.extend(["<?", pi.target, space, pi.value.unwrap_or_default(), "?>"]);
        } else {
            *out += &escape_canonically(text).replace('>', "&gt;");
        }
    }
}

fn write_canonical_element(element: Node, declared: &BTreeMap<&str, &str>, out: &mut String) {
    fn prefix(name: &str) -> &str {
        name.split_once(':').map_or("", |(prefix, _)| prefix)
    }
    let source = element.document().input_text();
    let tag = xml::tag(element);
    let mut attributes: Vec<_> = element.attributes().collect();
    attributes.sort_by_key(|attribute| (attribute.namespace(), attribute.name()));
    // An element declares the prefixes that it uses itself, unless the output has them already.
    let mut used = BTreeMap::from([(prefix(tag), element.tag_name().namespace().unwrap_or(""))]);
    for attribute in &attributes {
        if let Some(namespace) = attribute.namespace().filter(|space| *space != NS_XML_URI) {
            used.insert(prefix(&source[attribute.range_qname()]), namespace);
        }
    }
    used.retain(|prefix, namespace| declared.get(prefix).unwrap_or(&"") != namespace);
    out.extend(["<", tag]);
    let mut write_attribute = |name: &str, value: &str| {
        let value = escape_canonically(value).replace('"', "&quot;");
        out.extend([" ", name, "=\"", &value.replace('\t', "&#x9;").replace('\n', "&#xA;"), "\""]);
    };
    for (prefix, namespace) in &used {
        write_attribute(format!("xmlns:{prefix}").trim_end_matches(':'), namespace);
    }
    for attribute in &attributes {
        write_attribute(&source[attribute.range_qname()], attribute.value());
    }
    out.push('>');
    let mut inner = declared.clone();
    inner.extend(used);
    write_canonical_children(element, &inner, out);
    out.extend(["</", tag, ">"]);
}

/// Escapes the characters that the canonical form escapes both in text and in attributes.
fn escape_canonically(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('\r', "&#xD;")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn batches_give_the_plain_form_of_the_whole() {
        let children = r#"<e:A r:about="a" xml:lang="de"><e:p>x &amp; ä</e:p></e:A> <!-- > -->
            <e:B xmlns:f="urn:f" f:q="1"/><e:A><e:p r:parseType="Literal"><b>y</b></e:p></e:A>"#;
        let text = format!(
            r#"<?xml version="1.0"?><r:RDF xmlns:r="{RDF}" xmlns:e="urn:e" xml:lang="en">{}</r:RDF >"#,
            children.repeat(9)
        );
        let whole = PlainRdfXml::of(&text).unwrap();
        for size in [150, 200, 500] {
            let batched = PlainRdfXml::in_batches(&text, size).unwrap();
            assert_eq!((&batched.text, &batched.languages), (&whole.text, &whole.languages));
        }
        for faulty in
            [&text[..text.len() - 9], &format!("{text}<more/>"), &text.replace("&amp;", "&")]
        {
            assert!(PlainRdfXml::in_batches(faulty, 200).is_none());
        }
    }
}
