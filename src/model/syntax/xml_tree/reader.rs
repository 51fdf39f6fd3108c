//! Turns XML nodes into entities. White space between elements is layout, and is not kept.
//!
//! A terrain has millions of elements, so no tree is built. The document is streamed twice: a
//! survey finds what cannot be known at an element's start, and the second pass adds the records.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::entities::{Builder, EntityId, Model, Section, Source, Value};
use crate::model::schema::Schema;
use crate::model::syntax::step;
use crate::model::syntax::xml::{self, Attribute, Event};
use crate::support::error::Result;
use crate::support::text::Lines;

const GML: &str = "http://www.opengis.net/gml";

/// Reads a decoded document as a model of the schema `XML`.
pub fn read(text: &str) -> Result<Model> {
    let text = &*xml::with_entities_expanded(text)?;
    let mut reader = Reader {
        survey: Survey::of(text)?,
        builder: Builder::default(),
        open: Vec::new(),
        top_level: Vec::new(),
    };
    step::add_default_header(&mut reader.builder, "XML");
    let mut lines = Lines::default();
    xml::for_each_event(text, &mut |event, offset| {
        reader.take(event, offset, lines.at(text.as_bytes(), offset));
    })?;
    let Reader { mut builder, top_level, .. } = reader;
    let fields = [Field::Text(Some("document")), Field::Nodes(&top_level)];
    add_record(&mut builder, "DOCUMENT", 1, &fields);
    builder.finish(Schema::xml())
}

/// What the first pass finds out.
#[derive(Default)]
struct Survey {
    /// How many elements of a LandXML file have each name. In CityGML a `name` only labels a
    /// generic attribute, and is not counted.
    name_counts: FxHashMap<Box<str>, usize>,
    /// The offsets of the elements that have both text and other nodes. All their white space is
    /// kept.
    mixed: FxHashSet<usize>,
}

impl Survey {
    fn of(text: &str) -> Result<Self> {
        #[derive(Default)]
        struct Open {
            offset: usize,
            has_text: bool,
            has_other_nodes: bool,
        }
        let is_landxml = xml::root_name(text).is_some_and(|root| root == "LandXML");
        let mut survey = Self::default();
        let mut open = Vec::<Open>::new();
        xml::for_each_event(text, &mut |event, offset| {
            if let Some(parent) = open.last_mut() {
                match event {
                    Event::Text(text) => parent.has_text |= !text.trim_ascii().is_empty(),
                    Event::End => {}
                    _ => parent.has_other_nodes = true,
                }
            }
            match event {
                Event::Start { attributes, .. } => {
                    open.push(Open { offset, ..Open::default() });
                    if is_landxml && let Some(name) = name_attribute(attributes) {
                        *survey.name_counts.entry((*name.value).into()).or_default() += 1;
                    }
                }
                Event::End => {
                    if let Some(Open { offset, has_text: true, has_other_nodes: true }) = open.pop()
                    {
                        survey.mixed.insert(offset);
                    }
                }
                _ => {}
            }
        })?;
        Ok(survey)
    }
}

/// The state of the second pass.
struct Reader {
    survey: Survey,
    builder: Builder,
    /// The elements that have started and not ended, innermost last.
    open: Vec<Element>,
    /// The root element, and the comments and instructions around it.
    top_level: Vec<EntityId>,
}

/// An element whose record is added at its end, after those of its attributes and children.
#[derive(Default)]
struct Element {
    tag: String,
    line: u32,
    global_id: Option<String>,
    /// The attribute whose value is the GlobalId.
    id_attribute: Option<String>,
    attributes: Vec<EntityId>,
    is_mixed: bool,
    /// Its text, which counts if it has no children.
    text: Option<String>,
    children: Vec<EntityId>,
    child_elements: usize,
    /// The `gml:id` of its only child element. It identifies a wrapper such as `<cityObjectMember>`.
    /// Without it all the wrappers of a city would look alike, and a merge would mix them up.
    wrapped_id: Option<String>,
}

impl Reader {
    fn take(&mut self, event: Event, offset: usize, line: u32) {
        let builder = &mut self.builder;
        let node = match event {
            Event::Start { tag, attributes } => {
                return self.start_element(tag, attributes, offset, line);
            }
            Event::End => {
                let Some(element) = self.open.pop() else { return };
                add_element(builder, &element)
            }
            Event::Text(text) => {
                if let Some(parent) = self.open.last_mut().filter(|parent| !parent.is_mixed) {
                    parent.text = parent.children.is_empty().then(|| text.to_owned());
                    return;
                }
                add_record(builder, "CHARACTERS", line, &[Field::Text(Some(text))])
            }
            Event::Comment(text) => {
                add_record(builder, "COMMENT", line, &[Field::Text(Some(text))])
            }
            Event::Instruction { target, data } => {
                let fields = [Field::Text(Some(target)), Field::Text(data)];
                add_record(builder, "INSTRUCTION", line, &fields)
            }
        };
        self.open.last_mut().map_or(&mut self.top_level, |parent| &mut parent.children).push(node);
    }

    fn start_element(&mut self, tag: &str, attributes: &[Attribute], offset: usize, line: u32) {
        let gml_id = attributes.iter().find(|attribute| is_gml_id(attribute));
        if let Some(parent) = self.open.last_mut() {
            parent.child_elements += 1;
            let is_only = parent.child_elements == 1;
            parent.wrapped_id = gml_id.filter(|_| is_only).map(|id| id.value.to_string());
        }
        let is_mixed = self.survey.mixed.contains(&offset);
        let mut element = Element { tag: tag.to_owned(), line, is_mixed, ..Element::default() };
        let name_count = |name: &Attribute| self.survey.name_counts.get(&*name.value).copied();
        let name = name_attribute(attributes).filter(|name| name_count(name).is_some());
        if let Some(id) = gml_id.or(name).filter(|id| !id.value.is_empty()) {
            if gml_id.is_some() || name_count(id) == Some(1) {
                element.global_id = Some(id.value.to_string());
                element.id_attribute = Some(id.name.to_owned());
            } else {
                // A name that several elements have only identifies one within the nearest feature
                // around it, and within its kind.
                let scope = self.open.iter().rev().find_map(|outer| outer.global_id.as_deref());
                element.global_id = Some(format!("{}/{tag}/{}", scope.unwrap_or(""), id.value));
            }
        }
        for Attribute { name, value, .. } in attributes {
            if element.id_attribute.as_deref() != Some(name) {
                let fields = [Field::Text(Some(name)), Field::Text(Some(value))];
                element.attributes.push(add_record(&mut self.builder, "ATTRIBUTE", line, &fields));
            }
        }
        self.open.push(element);
    }
}

fn is_gml_id(attribute: &Attribute) -> bool {
    attribute.namespace.is_some_and(|namespace| namespace.starts_with(GML))
        && attribute.local_name() == Some("id")
}

fn name_attribute<'a>(attributes: &'a [Attribute<'a>]) -> Option<&'a Attribute<'a>> {
    attributes.iter().find(|attribute| attribute.local_name() == Some("name"))
}

fn add_element(builder: &mut Builder, element: &Element) -> EntityId {
    let tag = Field::Text(Some(&element.tag));
    let attributes = Field::Nodes(&element.attributes);
    let text = Field::Text(element.text.as_deref().filter(|_| element.children.is_empty()));
    let children = Field::Nodes(&element.children);
    let line = element.line;
    if let Some(id) = &element.global_id {
        let id_attribute = Field::Text(element.id_attribute.as_deref());
        let fields = [Field::Text(Some(id)), tag, id_attribute, attributes, text, children];
        add_record(builder, "FEATURE", line, &fields)
    } else if let Some(id) = &element.wrapped_id {
        add_record(
            builder,
            "MEMBER",
            line,
            &[Field::Text(Some(id)), tag, attributes, text, children],
        )
    } else {
        add_record(builder, "ELEMENT", line, &[tag, attributes, text, children])
    }
}

/// The value of one attribute of a record.
enum Field<'a> {
    Text(Option<&'a str>),
    /// Unset if it is empty.
    Nodes(&'a [EntityId]),
}

fn add_record(builder: &mut Builder, class: &str, line: u32, fields: &[Field]) -> EntityId {
    let id = builder.next_id();
    let class = builder.symbol(class);
    let record = builder.open_record(class, Section::Data);
    builder.set_source(Source { number: 0, line });
    for field in fields {
        match field {
            Field::Text(None) | Field::Nodes([]) => builder.value(Value::Unset),
            Field::Text(Some(text)) => builder.value(Value::Text(text)),
            Field::Nodes(nodes) => {
                let list = builder.open_list();
                for node in *nodes {
                    builder.value(Value::Reference(*node));
                }
                builder.close(list);
            }
        }
    }
    builder.close(record);
    id
}
