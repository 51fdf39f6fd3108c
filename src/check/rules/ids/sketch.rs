//! A facet as boxes: the usual way through IFC to each of its parameters.

use super::facets::relations;
use super::restriction::Restriction;
use crate::check::rules::logic::{Figure, Line, Sketch, Target};
use crate::check::rules::source::Node;

/// The classes that an entity facet names, as the schema spells them.
pub fn classes(entity: Option<&Node>, target: &Target) -> Option<String> {
    let name = Restriction::required(entity?, "name").ok()?;
    let spelled = name.values().iter().map(|own| match target.schema.find(own) {
        Some(id) => target.name(id),
        None => own,
    });
    Some(match spelled.collect::<Vec<_>>()[..] {
        [] => format!("element whose class is {}", name.words()),
        ref names => names.join(" or "),
    })
}

/// `start` names the elements that the facet is asked of.
pub fn facet(node: &Node, start: &str, target: &Target) -> Sketch {
    let (rows, note) = match &*node.name {
        "entity" => (entity(node), None),
        "attribute" => {
            let name = Restriction::required(node, "name").map(|name| name.name());
            (vec![Line::new(name.unwrap_or_default(), [demanded(node, "value")])], None)
        }
        "property" => (
            vec![property(node)],
            Some("Quantities, other kinds of property and the sets of its type count too."),
        ),
        "classification" => (
            vec![classification(node)],
            Some("More general references and those of its type count too."),
        ),
        "material" => (
            vec![material(node)],
            Some("Categories, layers, profiles, constituents and its type's material count too."),
        ),
        _ => (part_of(node, target), Some("The whole may lie several steps away.")),
    };
    Sketch {
        note: note.map(str::to_owned),
        is_optional: node.get("cardinality") == Some("optional"),
        ..Sketch::new(Figure::entity(start, rows), node.get("instructions"))
    }
}

fn value(parameter: &str, metric: &'static str, words: String) -> Figure {
    Figure::Value { parameter: parameter.to_owned(), metric: Some(metric), words, within: None }
}

fn stated(node: &Node, parameter: &str, metric: &'static str) -> Option<Figure> {
    Some(value(parameter, metric, Restriction::optional(node, parameter).ok()??.words()))
}

/// A parameter that asks for any value where it is left out.
fn demanded(node: &Node, parameter: &str) -> Figure {
    stated(node, parameter, "Value").unwrap_or_else(|| value(parameter, "Exists", "present".into()))
}

fn line(attribute: &str, node: &Node, parameter: &str) -> Option<Line> {
    Some(Line::new(attribute, [stated(node, parameter, "Value")?]))
}

/// From an element across a relationship to what is at its other end.
fn across(inverse: &str, relationship: &str, attribute: &str, end: Figure) -> Line {
    Line::new(inverse, [Figure::entity(relationship, [Line::new(attribute, [end])])])
}

fn entity(node: &Node) -> Vec<Line> {
    let class = Line::new("", stated(node, "name", "Type"));
    [class].into_iter().chain(line("PredefinedType", node, "predefinedType")).collect()
}

fn property(node: &Node) -> Line {
    let data_type = node.get("dataType").map(|name| value("dataType", "Type", name.to_owned()));
    let values = Line::new("NominalValue", [demanded(node, "value")].into_iter().chain(data_type));
    let rows = line("Name", node, "baseName").into_iter().chain([values]);
    let members = Line::new("HasProperties", [Figure::entity("IfcPropertySingleValue", rows)]);
    let rows = line("Name", node, "propertySet").into_iter().chain([members]);
    let set = Figure::entity("IfcPropertySet", rows);
    across("IsDefinedBy", "IfcRelDefinesByProperties", "RelatingPropertyDefinition", set)
}

fn classification(node: &Node) -> Line {
    let system = line("Name", node, "system")
        .map(|name| Line::new("ReferencedSource", [Figure::entity("IfcClassification", [name])]));
    let rows = line("Identification", node, "value").into_iter().chain(system);
    let reference = Figure::entity("IfcClassificationReference", rows);
    across("HasAssociations", "IfcRelAssociatesClassification", "RelatingClassification", reference)
}

fn material(node: &Node) -> Line {
    let material = Figure::entity("IfcMaterial", line("Name", node, "value"));
    across("HasAssociations", "IfcRelAssociatesMaterial", "RelatingMaterial", material)
}

fn part_of(node: &Node, target: &Target) -> Vec<Line> {
    let whole = node.first("entity");
    let name = classes(whole, target).unwrap_or_default();
    let ways = relations(node).unwrap_or_default();
    let way = |(class, part, attribute): &(&str, &str, &str)| {
        let end = Figure::entity(&name, whole.map(entity).unwrap_or_default());
        across(&format!("is among {part} of"), class, attribute, end).alternative(ways.len() > 1)
    };
    ways.iter().map(way).collect()
}
