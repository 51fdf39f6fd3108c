//! Turns XML nodes into entities. White space between elements is layout, and is not kept.

use roxmltree::{Node, NodeType};
use rustc_hash::FxHashMap;

use crate::model::entities::{Builder, EntityId, Model, Section, Source, Value};
use crate::model::schema::Schema;
use crate::model::syntax::{step, xml};
use crate::support::error::Result;
use crate::support::stack::with_large_stack;
use crate::support::text::Lines;

const GML: &str = "http://www.opengis.net/gml";

/// Reads a decoded document as a model of the schema `XML`.
pub fn read(text: &str) -> Result<Model> {
    let document = xml::parse(text)?;
    // In CityGML a `name` only labels a generic attribute.
    let mut name_counts = FxHashMap::default();
    if document.root_element().tag_name().name() == "LandXML" {
        for name in document.descendants().filter_map(|node| node.attribute("name")) {
            *name_counts.entry(name).or_insert(0_usize) += 1;
        }
    }
    let mut reader = Reader {
        text: document.input_text(),
        builder: Builder::default(),
        lines: Lines::default(),
        name_counts,
    };
    step::add_default_header(&mut reader.builder, "XML");
    let children = with_large_stack(|| Ok(reader.add_children(document.root(), "")))?;
    reader.add_record("DOCUMENT", 1, &[Field::Text(Some("document")), Field::Nodes(&children)]);
    reader.builder.finish(Schema::xml())
}

/// The value of one attribute of a record.
enum Field<'a> {
    Text(Option<&'a str>),
    /// Unset if it is empty.
    Nodes(&'a [EntityId]),
}

struct Reader<'a> {
    text: &'a str,
    builder: Builder,
    lines: Lines,
    /// How many elements of a LandXML file have each name.
    name_counts: FxHashMap<&'a str, usize>,
}

impl Reader<'_> {
    fn add_record(&mut self, class: &str, line: u32, fields: &[Field]) -> EntityId {
        let id = self.builder.next_id();
        let class = self.builder.symbol(class);
        let record = self.builder.open_record(class, Section::Data);
        self.builder.set_source(Source { number: 0, line });
        for field in fields {
            match field {
                Field::Text(None) | Field::Nodes([]) => self.builder.value(Value::Unset),
                Field::Text(Some(text)) => self.builder.value(Value::Text(text)),
                Field::Nodes(nodes) => {
                    let list = self.builder.open_list();
                    for node in *nodes {
                        self.builder.value(Value::Reference(*node));
                    }
                    self.builder.close(list);
                }
            }
        }
        self.builder.close(record);
        id
    }

    /// Adds the children of a node. `scope` is the GlobalId of the nearest feature around them.
    fn add_children(&mut self, parent: Node, scope: &str) -> Vec<EntityId> {
        let is_layout =
            |node: &Node| node.is_text() && node.text().unwrap_or_default().trim_ascii().is_empty();
        let is_mixed = parent.children().any(|node| node.is_text() && !is_layout(&node));
        parent
            .children()
            .filter(|node| is_mixed || !is_layout(node))
            .map(|node| self.add_node(node, scope))
            .collect()
    }

    fn add_node(&mut self, node: Node, scope: &str) -> EntityId {
        let line = self.lines.at(self.text.as_bytes(), node.range().start);
        // The parser gives line ends as line feeds only in text and attributes.
        let raw = node.pi().map_or(node.text().filter(|_| node.is_comment()), |pi| pi.value);
        let raw = raw.map(|text| text.replace("\r\n", "\n").replace('\r', "\n"));
        let raw = Field::Text(raw.as_deref());
        match (node.node_type(), node.pi()) {
            (_, Some(pi)) => {
                self.add_record("INSTRUCTION", line, &[Field::Text(Some(pi.target)), raw])
            }
            (NodeType::Comment, _) => self.add_record("COMMENT", line, &[raw]),
            (NodeType::Text, _) => self.add_record("CHARACTERS", line, &[Field::Text(node.text())]),
            _ => self.add_element(node, line, scope),
        }
    }

    /// Adds an element, after its attributes and children.
    fn add_element(&mut self, node: Node, line: u32, scope: &str) -> EntityId {
        let text = self.text;
        let tag = xml::tag(node);
        let name =
            node.attribute_node("name").filter(|name| self.name_counts.contains_key(name.value()));
        let id = node.attributes().find(is_gml_id).or(name).filter(|id| !id.value().is_empty());
        // A name that several elements have only identifies one within its parent and its kind.
        let is_unique =
            |id: &roxmltree::Attribute| is_gml_id(id) || self.name_counts[id.value()] == 1;
        let global_id = id.map(|id| {
            if is_unique(&id) {
                id.value().to_owned()
            } else {
                format!("{scope}/{tag}/{}", id.value())
            }
        });
        let id_attribute = id.filter(is_unique).map(|id| &text[id.range_qname()]);
        let attributes = xml::attributes(node).filter(|(name, _)| Some(&**name) != id_attribute);
        let attributes: Vec<_> = attributes
            .map(|(name, value)| {
                self.add_record(
                    "ATTRIBUTE",
                    line,
                    &[Field::Text(Some(&name)), Field::Text(Some(value))],
                )
            })
            .collect();
        let content = node.text().filter(|_| node.children().all(|child| child.is_text()));
        let children = if content.is_some() {
            Vec::new()
        } else {
            self.add_children(node, global_id.as_deref().unwrap_or(scope))
        };
        let tag = Field::Text(Some(tag));
        let rest = [Field::Nodes(&attributes), Field::Text(content), Field::Nodes(&children)];
        let (class, start) = match &global_id {
            Some(id) => ("FEATURE", vec![Field::Text(Some(id)), tag, Field::Text(id_attribute)]),
            None if let Some(id) = wrapped_id(node) => ("MEMBER", vec![Field::Text(Some(id)), tag]),
            None => ("ELEMENT", vec![tag]),
        };
        self.add_record(class, line, &start.into_iter().chain(rest).collect::<Vec<_>>())
    }
}

fn is_gml_id(attribute: &roxmltree::Attribute) -> bool {
    attribute.name() == "id" && attribute.namespace().is_some_and(|space| space.starts_with(GML))
}

/// Returns the `gml:id` of the node's only child element.
///
/// It identifies a wrapper such as `<cityObjectMember>`. Without it all the wrappers of a city
/// would look alike, and a merge would mix them up.
fn wrapped_id<'a>(node: Node<'a, '_>) -> Option<&'a str> {
    let only = node.first_element_child().filter(|child| child.next_sibling_element().is_none())?;
    only.attributes().find(is_gml_id).map(|id| id.value())
}
