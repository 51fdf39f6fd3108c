//! Refuses elements and attributes that IDS 1.0 does not have, which would be passed over.

use crate::check::rules::logic::{Compiled, Remark};
use crate::check::rules::source::Node;
use crate::support::text::excerpt;

/// Each facet with its parameters.
const FACETS: [(&str, &[&str]); 6] = [
    ("entity", &["name", "predefinedType"]),
    ("attribute", &["name", "value"]),
    ("partOf", &["entity"]),
    ("classification", &["system", "value"]),
    ("property", &["propertySet", "baseName", "value"]),
    ("material", &["value"]),
];

/// Returns its applicability.
pub fn check_specification(node: &Node) -> Compiled<&Node> {
    let attributes = ["name", "ifcVersion", "identifier", "description", "instructions"];
    check_parts(node, &["applicability", "requirements"], &attributes)?;
    let applicability = node.first("applicability").filter(|node| !node.elements().is_empty());
    let applicability =
        applicability.ok_or_else(|| Remark::new(node, "it has no applicability"))?;
    check_attributes(applicability, &["minOccurs", "maxOccurs"])?;
    node.all("requirements").try_for_each(|node| check_attributes(node, &["description"]))?;
    match applicability.elements().into_iter().find(|facet| !is_required(facet)) {
        Some(facet) => Err(Remark::new(facet, "a facet of the applicability has no cardinality")),
        None => Ok(applicability),
    }
}

pub fn check_facet(node: &Node) -> Compiled<()> {
    let Some((name, parameters)) = FACETS.into_iter().find(|(name, _)| *name == node.name) else {
        return Err(Remark::new(node, format!("<{}> is no facet", excerpt(&node.name))));
    };
    let own = match name {
        "property" => "dataType",
        "partOf" => "relation",
        _ => "",
    };
    check_parts(node, parameters, &["cardinality", "instructions", "uri", own])?;
    if name == "entity" && node.get("cardinality") == Some("optional") {
        return Err(Remark::new(node, "<entity> cannot be optional in IDS 1.0"));
    }
    node.first("entity").map_or(Ok(()), |whole| check_parts(whole, FACETS[0].1, &["instructions"]))
}

pub fn is_required(facet: &Node) -> bool {
    facet.get("cardinality").is_none_or(|word| word == "required")
}

fn check_parts(node: &Node, allowed: &[&str], attributes: &[&str]) -> Compiled<()> {
    let parts = node.elements();
    for (at, part) in parts.iter().enumerate() {
        let is_repeat = parts[..at].iter().any(|earlier| earlier.name == part.name);
        if is_repeat || !allowed.contains(&&*part.name) {
            let what =
                format!("{}<{}>", if is_repeat { "second " } else { "" }, excerpt(&part.name));
            return Err(Remark::new(part, format!("<{}> has no {what} in IDS 1.0", node.name)));
        }
    }
    check_attributes(node, attributes)
}

fn check_attributes(node: &Node, attributes: &[&str]) -> Compiled<()> {
    let mut plain = node.attributes.iter().filter(|attribute| attribute.namespace.is_empty());
    match plain.find(|own| !attributes.iter().any(|known| known.eq_ignore_ascii_case(&own.name))) {
        Some(own) => {
            let message =
                format!("<{}> has no attribute {} in IDS 1.0", node.name, excerpt(&own.name));
            Err(Remark::new(node, message))
        }
        None => Ok(()),
    }
}
