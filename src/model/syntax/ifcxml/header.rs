//! Converts between the headers of ifcXML and STEP, and finds out a document's schema.
//!
//! An ifcXML header has one text for each field of STEP's, but it does not name the schema. That is
//! taken from namespaces and attributes.

use roxmltree::Node;

use super::lexical;
use crate::model::entities::{Builder, Model, Section, Value};
use crate::model::syntax::step;

/// The element name of each field, in the XSD's order, and whether STEP has a list for it. The last
/// field belongs to FILE_DESCRIPTION, and the others to FILE_NAME.
const FIELDS: [(&str, bool); 8] = [
    ("name", false),
    ("time_stamp", false),
    ("author", true),
    ("organization", true),
    ("preprocessor_version", false),
    ("originating_system", false),
    ("authorization", false),
    ("documentation", true),
];

/// The position of `documentation` in [`FIELDS`].
const DOCUMENTATION: usize = 7;

/// The texts of each of the [`FIELDS`].
#[derive(Default)]
pub struct Header {
    fields: [Vec<String>; 8],
    pub line: u32,
}

impl Header {
    /// Adds a text to a field. Returns `false` if there is no such field, or if it takes one text
    /// and has it already.
    pub fn add(&mut self, name: &str, text: String) -> bool {
        let Some(at) = FIELDS.iter().position(|(known, _)| known.eq_ignore_ascii_case(name)) else {
            return false;
        };
        let (_, is_list) = FIELDS[at];
        let has_room = is_list || self.fields[at].is_empty();
        if has_room {
            self.fields[at].push(text);
        }
        has_room
    }

    /// Adds the three records of a STEP header.
    pub fn build(&self, identifier: &str, builder: &mut Builder) {
        step::add_header(builder, &self.fields, identifier, self.line);
    }
}

/// Returns the `<header>` element, and whether reading it would give the model's header exactly.
pub fn element(model: &Model) -> (String, bool) {
    let value = |keyword: &str, position| {
        let record =
            model.section(Section::Header).find(|id| *model.class(*id).keyword == *keyword);
        record.map_or(Value::Unset, |id| model.value(id, position))
    };
    let mut text = String::from("  <header>\n");
    let mut header = Header::default();
    let mut is_exact = true;
    for (at, (name, _)) in FIELDS.into_iter().enumerate() {
        let value =
            if at == DOCUMENTATION { value("FILE_DESCRIPTION", 0) } else { value("FILE_NAME", at) };
        let members = value.members().into_iter().flatten().chain([value]);
        let joined = members.filter_map(Value::as_text).collect::<Vec<_>>().join(", ");
        let is_time =
            || joined.get(10..11) == Some("T") && joined.parse::<jiff::civil::DateTime>().is_ok();
        if !joined.is_empty() && (name != "time_stamp" || is_time()) {
            let (escaped, is_whole) = lexical::string(&joined);
            text += &format!("    <{name}>{escaped}</{name}>\n");
            is_exact &= is_whole;
            header.add(name, joined);
        }
    }
    // Builds the header as a reader would, and compares the two as STEP.
    let mut builder = Builder::default();
    header.build(model.schema().name(), &mut builder);
    let as_step = |model: &Model| {
        let mut text = String::new();
        for id in model.section(Section::Header) {
            step::push_record(model, id, &|_, _: &mut String| {}, &mut text);
        }
        text
    };
    is_exact &=
        builder.finish(model.schema().clone()).is_ok_and(|back| as_step(&back) == as_step(model));
    (text + "  </header>\n", is_exact)
}

/// Returns the schema that a document's first elements name, as a STEP header would call it.
pub fn identifier(root: Node) -> Option<String> {
    let start = || root.descendants().filter(Node::is_element).take(32);
    let stated =
        start().chain(root.children()).find_map(|node| release(node.attribute("schema_name")?));
    let entity = start().find(|node| node.tag_name().name().starts_with("Ifc"));
    let of_entities = entity.and_then(|entity| release(entity.tag_name().namespace()?));
    // Revit writes the namespace of IFC2X2 or IFC2X3 whatever the schema is, and wraps IFC2X3 in
    // elements of IFC2X2. So a stated name counts first, unless it is older than the namespace.
    let is_outdated =
        |stated: &String| stated.starts_with("IFC2") && stated != "IFC2X3" && of_entities.is_some();
    stated.filter(|stated| !is_outdated(stated)).or(of_entities).or_else(|| {
        let names = ["schemaLocation", "express", "configuration", "schema"];
        let addresses =
            start().flat_map(|node| node.attributes()).filter(|a| names.contains(&a.name()));
        let namespaces = start().flat_map(|node| node.namespaces()).map(|space| space.uri());
        addresses.map(|attribute| attribute.value()).chain(namespaces).find_map(release)
    })
}

/// Returns the release in an address, such as `IFC4X3_ADD2` for `…/RELEASE/IFC4_3/ADD2/XML`.
fn release(address: &str) -> Option<String> {
    let address = address.to_ascii_uppercase();
    let release = address.split("IFC").skip(1).find_map(|rest| match *rest.as_bytes() {
        [major @ b'1'..=b'9', b'X' | b'_', minor @ b'1'..=b'9', ..] => {
            Some(format!("IFC{}X{}", major as char, minor as char))
        }
        [b'2', b'X', ..] => Some("IFC2X_FINAL".to_owned()),
        [major @ b'1'..=b'9', ..] => Some(format!("IFC{}", major as char)),
        _ => None,
    })?;
    Some(if release == "IFC4X3" && address.contains("ADD2") { release + "_ADD2" } else { release })
}
