//! Checks that a specification has only the elements and attributes of IDS 1.0. The compiler would
//! silently skip any others.

use crate::check::rules::logic::{Compiled, Diagnostic};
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

/// Checks a specification down to its facets, and returns its applicability.
pub fn check_specification(node: &Node) -> Compiled<&Node> {
    let attributes = ["name", "ifcVersion", "identifier", "description", "instructions"];
    check_parts(node, &["applicability", "requirements"], &attributes)?;
    let applicability = node.first("applicability").filter(|node| !node.elements().is_empty());
    let applicability =
        applicability.ok_or_else(|| Diagnostic::new(node, "it has no applicability"))?;
    check_attributes(applicability, &["minOccurs", "maxOccurs"])?;
    for requirements in node.all("requirements") {
        check_attributes(requirements, &["description"])?;
    }
    match applicability.elements().into_iter().find(|facet| !is_required(facet)) {
        Some(facet) => {
            Err(Diagnostic::new(facet, "a facet of the applicability has no cardinality"))
        }
        None => Ok(applicability),
    }
}

/// Checks a facet's name, parameters and attributes.
pub fn check_facet(node: &Node) -> Compiled<()> {
    let Some((name, parameters)) = FACETS.into_iter().find(|(name, _)| *name == node.name) else {
        return Err(Diagnostic::new(node, format!("<{}> is no facet", excerpt(&node.name))));
    };
    let own = match name {
        "property" => "dataType",
        "partOf" => "relation",
        _ => "",
    };
    check_parts(node, parameters, &["cardinality", "instructions", "uri", own])?;
    if name == "entity" && node.get("cardinality") == Some("optional") {
        return Err(Diagnostic::new(node, "<entity> cannot be optional in IDS 1.0"));
    }
    node.first("entity").map_or(Ok(()), |whole| check_parts(whole, FACETS[0].1, &["instructions"]))
}

pub fn is_required(facet: &Node) -> bool {
    facet.get("cardinality").is_none_or(|word| word == "required")
}

/// Checks that a node has each `allowed` child at most once, no other child, and only these
/// attributes.
fn check_parts(node: &Node, allowed: &[&str], attributes: &[&str]) -> Compiled<()> {
    let parts = node.elements();
    for (at, part) in parts.iter().enumerate() {
        let is_repeat = parts[..at].iter().any(|earlier| earlier.name == part.name);
        if is_repeat || !allowed.contains(&&*part.name) {
            let what =
                format!("{}<{}>", if is_repeat { "second " } else { "" }, excerpt(&part.name));
            return Err(Diagnostic::new(part, format!("<{}> has no {what} in IDS 1.0", node.name)));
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
            Err(Diagnostic::new(node, message))
        }
        None => Ok(()),
    }
}
