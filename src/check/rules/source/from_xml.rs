//! Reads the XML of a rule file, and gives each node its IRI.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use roxmltree::NodeType;
use rustc_hash::FxHashMap;

use super::node::{Attribute, COMMENT, OUTSIDE, TEXT, XMLNS};
use super::{Language, Node};
use crate::model::syntax::xml;
use crate::support::error::{Error, Result};
use crate::support::hash;
use crate::support::text::{Lines, excerpt};
use crate::support::warning::{WarningKind, Warnings};

/// Reads a rule file, and returns its language and its root. The root has the IRI `iri`, and all
/// other IRIs lie under it.
pub fn from_xml(
    text: &str,
    iri: &str,
    warnings: &mut Warnings,
) -> Result<(&'static Language, Node)> {
    let document = xml::parse(text)?;
    let element = document.root_element();
    let language = Language::of_root(element.tag_name().name()).ok_or_else(|| {
        Error::invalid(format!("<{}> starts no rule file", excerpt(element.tag_name().name())))
    })?;
    let skipped = text.len() - document.input_text().len();
    let mut reader = Reader { language, text, skipped, lines: Lines::default(), warnings };
    let mut root = reader.element(element);
    let outside = document.root().children().filter(|node| !node.is_element());
    let outside: Vec<_> =
        outside.filter_map(|node| reader.comment_or_text(node, "", false)).collect();
    let namespace = root.namespace.clone();
    let moved = |node| Node { wrapper: OUTSIDE.into(), namespace: namespace.clone(), ..node };
    root.children.splice(0..0, outside.into_iter().map(moved));
    // Attribute values such as `xs:string` use prefixes, so the declarations must be kept.
    for declared in element.descendants().flat_map(|node| node.namespaces()) {
        let Some(prefix) = declared.name() else { continue };
        if !root.attributes.iter().any(|known| known.namespace == XMLNS && known.name == prefix) {
            let name = prefix.to_owned();
            let value = declared.uri().to_owned();
            root.attributes.push(Attribute { name, namespace: XMLNS.to_owned(), value });
        }
    }
    root.iri = iri.to_owned();
    assign_iris(&mut root, language, iri, &mut FxHashMap::default());
    Ok((language, root))
}

struct Reader<'a> {
    language: &'static Language,
    text: &'a str,
    /// How many bytes at the start of `text` the parser did not see.
    skipped: usize,
    lines: Lines,
    warnings: &'a mut Warnings,
}

impl Reader<'_> {
    fn line(&mut self, source: roxmltree::Node) -> u32 {
        self.lines.at(self.text.as_bytes(), self.skipped + source.range().start)
    }

    fn element(&mut self, source: roxmltree::Node) -> Node {
        let attribute = |found: roxmltree::Attribute| Attribute {
            name: found.name().to_owned(),
            namespace: found.namespace().unwrap_or_default().to_owned(),
            value: found.value().to_owned(),
        };
        let mut node = Node {
            name: source.tag_name().name().to_owned(),
            namespace: source.tag_name().namespace().unwrap_or_default().to_owned(),
            attributes: source.attributes().map(attribute).collect(),
            is_wrapper: self.language.is_wrapper(source.tag_name().name()),
            line: self.line(source),
            ..Node::default()
        };
        let texts = || source.children().filter(|c| c.is_text()).filter_map(|c| c.text());
        let has_words = texts().any(|text| !text.trim().is_empty());
        if source.children().all(|child| child.is_text()) {
            let is_content = has_words || self.language.fields.contains(&&*node.name);
            node.text =
                Some(texts().collect()).filter(|text: &String| is_content && !text.is_empty());
            return node;
        }
        for child in source.children() {
            if !child.is_element() {
                node.children.extend(self.comment_or_text(child, &node.namespace, has_words));
                continue;
            }
            let child = self.element(child);
            if can_dissolve(&child, &node) {
                let wrapped = |inner| Node { wrapper: child.name.clone(), ..inner };
                node.children.extend(child.children.into_iter().map(wrapped));
            } else {
                node.children.push(child);
            }
        }
        node
    }

    /// Reads a node that is no element. Text is kept only if its parent has mixed content.
    fn comment_or_text(
        &mut self,
        source: roxmltree::Node,
        namespace: &str,
        is_mixed: bool,
    ) -> Option<Node> {
        let name = match source.node_type() {
            NodeType::Comment => COMMENT,
            NodeType::Text if is_mixed => TEXT,
            NodeType::PI => {
                let line = self.line(source);
                let message = "a processing instruction is left out";
                self.warnings.add(WarningKind::LeftOut, line, || message.to_owned());
                return None;
            }
            _ => return None,
        };
        let name = name.to_owned();
        let namespace = namespace.to_owned();
        Some(Node { name, namespace, text: source.text().map(str::to_owned), ..Node::default() })
    }
}

/// Whether a wrapper needs no node, because it can be written again from its children alone.
fn can_dissolve(wrapper: &Node, parent: &Node) -> bool {
    wrapper.is_wrapper
        && !parent.is_wrapper
        && wrapper.attributes.is_empty()
        && wrapper.namespace == parent.namespace
        && !wrapper.children.is_empty()
        && parent.children.last().is_none_or(|last| last.wrapper != wrapper.name)
}

/// Gives each node below `parent` its IRI. `taken` counts the uses of each IRI so far, because
/// files repeat uuids and siblings repeat names.
fn assign_iris(
    parent: &mut Node,
    language: &Language,
    file: &str,
    taken: &mut FxHashMap<String, u32>,
) {
    const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_');
    for child in &mut parent.children {
        let owner = language.owners.iter().find(|(name, _)| *name == child.name);
        let (above, key) = match owner {
            Some((_, folder)) => {
                let key = child.get("uuid").or(child.get("identifier")).unwrap_or(child.label());
                (format!("{file}/{folder}"), key.to_owned())
            }
            None => (parent.iri.clone(), iri_segment(child, language)),
        };
        let iri = format!("{above}/{}", utf8_percent_encode(&key, ESCAPED));
        child.iri = match taken.entry(iri.clone()).and_modify(|count| *count += 1).or_insert(1) {
            1 => iri,
            count => format!("{iri}~{count}"),
        };
        assign_iris(child, language, file, taken);
    }
}

/// Returns the last segment of a node's IRI. It is derived from what the node is about, so that it
/// survives an insertion before the node and a change of the value that it demands.
fn iri_segment(node: &Node, language: &Language) -> String {
    let kind = if language.knows(node) { node.name.trim_start_matches('#') } else { "element" };
    let subject = match &*node.name {
        "AttributeRule" | "EntityRule" => {
            return node.get("AttributeName").or(node.get("EntityName")).unwrap_or(kind).to_owned();
        }
        "TemplateRule" => node.get("Parameters").map(|text| {
            let text = text.rsplit_once(['=', '<', '>']).map_or(text, |(before, _)| before);
            text.split_whitespace().collect()
        }),
        "property" => node.first("baseName").map(|name| name.content().trim().to_owned()),
        "enumeration" => node.raw("value").map(str::to_owned),
        _ => node.get("uuid").or(node.get("exchangeRequirement")).map(str::to_owned),
    };
    subject.map_or(kind.to_owned(), |text| format!("{kind}-{:08x}", hash::text(&text) as u32))
}
