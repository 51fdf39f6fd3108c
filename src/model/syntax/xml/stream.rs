//! Parses XML as a stream of events, for documents that are too large to hold as a tree.
//!
//! `quick_xml` finds the tokens. This module adds the rules of well-formedness that it leaves to its
//! callers: names, characters, declared prefixes and a single root.

use std::borrow::Cow;

use quick_xml::XmlVersion;
use quick_xml::errors::Error as TokenError;
use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesRef, BytesStart, Event as Token};
use rustc_hash::FxHashMap;

use super::escape::check_characters;
use super::limits::cut_off;
use super::names::is_name;
use crate::support::error::{Error, Result};
use crate::support::text::{excerpt, line_at};

const XML_NAMESPACE: &str = "http://www.w3.org/XML/1998/namespace";

/// A part of a document. All line ends in it are line feeds.
pub enum Event<'a> {
    /// The start of an element. The namespaces that it declares come first among its attributes,
    /// apart from those that are in scope already.
    Start {
        tag: &'a str,
        attributes: &'a [Attribute<'a>],
    },
    End,
    /// All the text between two other events, with its references and CDATA sections.
    Text(&'a str),
    Comment(&'a str),
    Instruction {
        target: &'a str,
        data: Option<&'a str>,
    },
}

pub struct Attribute<'a> {
    /// With its prefix.
    pub name: &'a str,
    pub value: Cow<'a, str>,
    /// That of its prefix. The declaration of a namespace has none.
    pub namespace: Option<&'a str>,
}

impl Attribute<'_> {
    /// Returns the name without its prefix, or `None` for the declaration of a namespace.
    pub fn local_name(&self) -> Option<&str> {
        let local = self.name.split_once(':').map_or(self.name, |(_, local)| local);
        declared_prefix(self.name).is_none().then_some(local)
    }
}

/// Calls `visit` with each event of a document, and the offset at which it starts. Fails if the
/// document is not well formed, or uses an entity of its DTD.
pub fn for_each_event(text: &str, visit: &mut dyn FnMut(Event, usize)) -> Result<()> {
    let mut tokens = quick_xml::Reader::from_str(text);
    tokens.config_mut().expand_empty_elements = true;
    tokens.config_mut().check_comments = true;
    let mut parser = Parser::default();
    loop {
        let offset = tokens.buffer_position() as usize;
        let result = match tokens.read_event() {
            Ok(Token::Eof) if parser.has_root && parser.open.is_empty() => {
                return parser.end_text(visit).map_err(|fault| malformed(&fault, text, offset));
            }
            Ok(Token::Eof) => return Err(cut_off(text)),
            Err(TokenError::Syntax(_)) if tokens.buffer_position() as usize >= text.len() => {
                return Err(cut_off(text));
            }
            Ok(token) => parser.take(token, offset, visit),
            Err(error) => Err(error.to_string()),
        };
        result.map_err(|fault| malformed(&fault, text, offset))?;
    }
}

fn malformed(fault: &str, text: &str, offset: usize) -> Error {
    let fault = fault.trim_start_matches("ill-formed document: ");
    let line = line_at(text.as_bytes(), offset);
    Error::syntax(format!("the XML is not well formed: {fault}")).at_line(line)
}

/// What makes a document malformed.
type Fault = String;

#[derive(Default)]
struct Parser {
    /// For each open element, the prefixes that it declares.
    open: Vec<Vec<String>>,
    /// For each prefix, the namespaces that open elements give it, innermost last. The default
    /// namespace has the empty prefix.
    namespaces: FxHashMap<String, Vec<String>>,
    has_root: bool,
    /// The text since the last event, and where it starts.
    text: String,
    text_offset: usize,
}

impl Parser {
    fn take(
        &mut self,
        token: Token,
        offset: usize,
        visit: &mut dyn FnMut(Event, usize),
    ) -> Result<(), Fault> {
        if self.text.is_empty() {
            self.text_offset = offset;
        }
        match &token {
            Token::Text(text) => self.text.push_str(&text.xml10_content()),
            Token::CData(text) => self.text.push_str(&text.xml10_content()),
            Token::GeneralRef(reference) => self.text.push_str(&resolve(reference)?),
            _ => self.end_text(visit)?,
        }
        match token {
            Token::Start(start) => self.start_element(&start, offset, visit)?,
            Token::End(_) => {
                for prefix in self.open.pop().unwrap_or_default() {
                    self.namespaces.entry(prefix).or_default().pop();
                }
                visit(Event::End, offset);
            }
            Token::Comment(comment) => {
                let comment = comment.xml10_content();
                check_text(&comment)?;
                visit(Event::Comment(&comment), offset);
            }
            Token::PI(instruction) => {
                let data = instruction.content().trim_ascii_start();
                let data = data.replace("\r\n", "\n").replace('\r', "\n");
                check_text(&data)?;
                let data = Some(&*data).filter(|data| !data.is_empty());
                visit(Event::Instruction { target: instruction.target(), data }, offset);
            }
            Token::Decl(_) | Token::DocType(_) if self.has_root => {
                return Err("a declaration follows the start of the root element".into());
            }
            _ => {}
        }
        Ok(())
    }

    fn end_text(&mut self, visit: &mut dyn FnMut(Event, usize)) -> Result<(), Fault> {
        if self.open.is_empty() {
            let stray = self.text.trim();
            if !stray.is_empty() {
                return Err(format!("the text '{}' is outside the root element", excerpt(stray)));
            }
        } else if !self.text.is_empty() {
            check_text(&self.text)?;
            visit(Event::Text(&self.text), self.text_offset);
        }
        self.text.clear();
        Ok(())
    }

    fn start_element(
        &mut self,
        start: &BytesStart,
        offset: usize,
        visit: &mut dyn FnMut(Event, usize),
    ) -> Result<(), Fault> {
        let tag = start.name().into_inner();
        if self.open.is_empty() && self.has_root {
            return Err(format!("<{}> follows the end of the root element", excerpt(tag)));
        }
        self.has_root = true;
        let mut declared = Vec::new();
        let mut attributes = Vec::new();
        for attribute in start.attributes() {
            let attribute = attribute.map_err(|error| error.to_string())?;
            let name = attribute.key.into_inner();
            if attribute.value.contains('<') {
                return Err(format!("the attribute {} has a `<` in its value", excerpt(name)));
            }
            let value = attribute.normalized_value(XmlVersion::Implicit1_0);
            let value = value.map_err(|error| error.to_string())?;
            check_text(&value)?;
            match declared_prefix(name) {
                Some(prefix) if self.namespace(prefix) == Some(&*value) => {}
                Some(prefix) => {
                    self.namespaces.entry(prefix.to_owned()).or_default().push(value.to_string());
                    attributes.insert(declared.len(), Attribute { name, value, namespace: None });
                    declared.push(prefix.to_owned());
                }
                None => attributes.push(Attribute { name, value, namespace: None }),
            }
        }
        let declarations = declared.len();
        self.open.push(declared);
        self.namespace_of(tag)?;
        for attribute in &mut attributes[declarations..] {
            attribute.namespace = self.namespace_of(attribute.name)?;
        }
        visit(Event::Start { tag, attributes: &attributes }, offset);
        Ok(())
    }

    fn namespace(&self, prefix: &str) -> Option<&str> {
        if prefix == "xml" {
            return Some(XML_NAMESPACE);
        }
        self.namespaces.get(prefix)?.last().map(String::as_str)
    }

    /// Checks a name, and returns the namespace of its prefix if it has one.
    fn namespace_of(&self, name: &str) -> Result<Option<&str>, Fault> {
        match name.split_once(':') {
            None if is_name(name) => Ok(None),
            Some((prefix, local)) if is_name(prefix) && is_name(local) => {
                let undeclared = || format!("the prefix {} is not declared", excerpt(prefix));
                self.namespace(prefix).map(Some).ok_or_else(undeclared)
            }
            _ => Err(format!("'{}' is no name", excerpt(name))),
        }
    }
}

/// Returns the prefix that an attribute of this name declares, if it is `xmlns` or `xmlns:prefix`.
fn declared_prefix(name: &str) -> Option<&str> {
    if name == "xmlns" { Some("") } else { name.strip_prefix("xmlns:") }
}

/// Returns the text that a reference such as `&amp;` or `&#10;` stands for.
fn resolve(reference: &BytesRef) -> Result<Cow<'static, str>, Fault> {
    if let Some(character) = reference.resolve_char_ref().map_err(|error| error.to_string())? {
        return Ok(character.to_string().into());
    }
    let unknown = || format!("the entity {} is not declared", excerpt(reference));
    resolve_xml_entity(reference).map(Cow::Borrowed).ok_or_else(unknown)
}

fn check_text(text: &str) -> Result<(), Fault> {
    check_characters(text).map_err(|error| error.message().to_owned())
}
