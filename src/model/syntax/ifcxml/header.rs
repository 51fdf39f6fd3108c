//! The header, which has one text for each field of STEP's, and the schema, which it does not name.

use roxmltree::Node;

use super::lexical;
use crate::model::entities::{Builder, Model, Section, Value};
use crate::model::syntax::step;

/// Each field's element, in the XSD's order, and whether STEP has a list for it. The last is
/// FILE_DESCRIPTION's, and the others are FILE_NAME's.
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

/// The texts of each field.
#[derive(Default)]
pub struct Header {
    fields: [Vec<String>; 8],
    pub line: u32,
}

impl Header {
    /// Returns whether a header has such a field.
    pub fn set(&mut self, name: &str, text: String) -> bool {
        let Some(at) = FIELDS.iter().position(|(known, _)| known.eq_ignore_ascii_case(name)) else {
            return false;
        };
        let has_room = FIELDS[at].1 || self.fields[at].is_empty();
        self.fields[at].extend(has_room.then_some(text));
        has_room
    }

    /// Adds the three records of a STEP header.
    pub fn build(&self, identifier: &str, builder: &mut Builder) {
        step::add_header(builder, &self.fields, identifier, self.line);
    }
}

/// The header's element, and whether it gives back the model's header.
pub fn element(model: &Model) -> (String, bool) {
    let value = |keyword: &str, position| {
        let record =
            model.section(Section::Header).find(|id| *model.class(*id).keyword == *keyword);
        record.map_or(Value::Unset, |id| model.value(id, position))
    };
    let (mut text, mut header) = (String::from("  <header>\n"), Header::default());
    let mut is_exact = true;
    for (at, (name, _)) in FIELDS.into_iter().enumerate() {
        let value = if at == 7 { value("FILE_DESCRIPTION", 0) } else { value("FILE_NAME", at) };
        let members = value.members().into_iter().flatten().chain([value]);
        let joined = members.filter_map(Value::as_text).collect::<Vec<_>>().join(", ");
        let is_time =
            || joined.get(10..11) == Some("T") && joined.parse::<jiff::civil::DateTime>().is_ok();
        if !joined.is_empty() && (name != "time_stamp" || is_time()) {
            let (escaped, is_whole) = lexical::string(&joined);
            text += &format!("    <{name}>{escaped}</{name}>\n");
            is_exact &= is_whole;
            header.set(name, joined);
        }
    }
    let mut builder = Builder::default();
    header.build(model.schema().name(), &mut builder);
    let spell = |model: &Model| {
        let mut text = String::new();
        for id in model.section(Section::Header) {
            step::spell_record(model, id, &|_, _: &mut String| {}, &mut text);
        }
        text
    };
    is_exact &=
        builder.finish(model.schema().clone()).is_ok_and(|back| spell(&back) == spell(model));
    (text + "  </header>\n", is_exact)
}

/// The STEP identifier of the schema that a document names.
pub fn identifier(root: Node) -> Option<String> {
    let start = || root.descendants().filter(Node::is_element).take(32);
    // The entities' own namespace counts first: Revit wraps IFC2X3 in elements of IFC2X2.
    let entity = start().find(|node| node.tag_name().name().starts_with("Ifc"));
    entity.and_then(|entity| release(entity.tag_name().namespace()?)).or_else(|| {
        let names = ["schema_name", "schemaLocation", "express", "configuration", "schema"];
        let stated =
            start().flat_map(|node| node.attributes()).filter(|a| names.contains(&a.name()));
        let namespaces = start().flat_map(|node| node.namespaces()).map(|space| space.uri());
        stated.map(|attribute| attribute.value()).chain(namespaces).find_map(release)
    })
}

/// `IFC4X3_ADD2` for `…/RELEASE/IFC4_3/ADD2/XML`, and so on.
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
