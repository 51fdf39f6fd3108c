//! Draws a facet as a card. It shows the most common path through IFC to each parameter, and a note
//! names the others.

use super::part_of::relations;
use super::restriction::Restriction;
use crate::check::rules::logic::{AttributeRow, Card, DiagramNode, TargetSchema};
use crate::check::rules::source::Node;

/// Returns the classes that an entity facet names, in the letter case of the schema.
pub fn classes(entity: Option<&Node>, target: &TargetSchema) -> Option<String> {
    let name = Restriction::required(entity?, "name").ok()?;
    let names_in_schema = name.values().iter().map(|own| match target.schema.find(own) {
        Some(id) => target.name(id),
        None => own,
    });
    Some(match names_in_schema.collect::<Vec<_>>()[..] {
        [] => format!("element whose class is {}", name.words()),
        ref names => names.join(" or "),
    })
}

/// Draws a facet. `start` is the heading of the box for the element.
pub fn facet(node: &Node, start: &str, target: &TargetSchema) -> Card {
    let (rows, note) = match &*node.name {
        "entity" => (entity(node), None),
        "attribute" => {
            let name = Restriction::required(node, "name").map(|name| name.name());
            (vec![AttributeRow::new(name.unwrap_or_default(), [demanded(node, "value")])], None)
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
    Card {
        note: note.map(str::to_owned),
        is_optional: node.get("cardinality") == Some("optional"),
        ..Card::new(DiagramNode::entity(start, rows), node.get("instructions"))
    }
}

fn value(parameter: &str, metric: &'static str, words: String) -> DiagramNode {
    DiagramNode::Value {
        parameter: parameter.to_owned(),
        metric: Some(metric),
        words,
        within: None,
    }
}

/// Returns the box for a parameter, if the facet has it.
fn stated(node: &Node, parameter: &str, metric: &'static str) -> Option<DiagramNode> {
    Some(value(parameter, metric, Restriction::optional(node, parameter).ok()??.words()))
}

/// Returns the box for a parameter that asks for any value when it is left out.
fn demanded(node: &Node, parameter: &str) -> DiagramNode {
    stated(node, parameter, "Value").unwrap_or_else(|| value(parameter, "Exists", "present".into()))
}

fn parameter_row(attribute: &str, node: &Node, parameter: &str) -> Option<AttributeRow> {
    Some(AttributeRow::new(attribute, [stated(node, parameter, "Value")?]))
}

/// Returns the row that leads from an element, across a relationship, to the box `end`.
fn across(inverse: &str, relationship: &str, attribute: &str, end: DiagramNode) -> AttributeRow {
    AttributeRow::new(
        inverse,
        [DiagramNode::entity(relationship, [AttributeRow::new(attribute, [end])])],
    )
}

fn entity(node: &Node) -> Vec<AttributeRow> {
    let class = AttributeRow::new("", stated(node, "name", "Type"));
    [class].into_iter().chain(parameter_row("PredefinedType", node, "predefinedType")).collect()
}

fn property(node: &Node) -> AttributeRow {
    let data_type = node.get("dataType").map(|name| value("dataType", "Type", name.to_owned()));
    let values =
        AttributeRow::new("NominalValue", [demanded(node, "value")].into_iter().chain(data_type));
    let rows = parameter_row("Name", node, "baseName").into_iter().chain([values]);
    let members =
        AttributeRow::new("HasProperties", [DiagramNode::entity("IfcPropertySingleValue", rows)]);
    let rows = parameter_row("Name", node, "propertySet").into_iter().chain([members]);
    let set = DiagramNode::entity("IfcPropertySet", rows);
    across("IsDefinedBy", "IfcRelDefinesByProperties", "RelatingPropertyDefinition", set)
}

fn classification(node: &Node) -> AttributeRow {
    let system = parameter_row("Name", node, "system").map(|name| {
        AttributeRow::new("ReferencedSource", [DiagramNode::entity("IfcClassification", [name])])
    });
    let rows = parameter_row("Identification", node, "value").into_iter().chain(system);
    let reference = DiagramNode::entity("IfcClassificationReference", rows);
    across("HasAssociations", "IfcRelAssociatesClassification", "RelatingClassification", reference)
}

fn material(node: &Node) -> AttributeRow {
    let material = DiagramNode::entity("IfcMaterial", parameter_row("Name", node, "value"));
    across("HasAssociations", "IfcRelAssociatesMaterial", "RelatingMaterial", material)
}

fn part_of(node: &Node, target: &TargetSchema) -> Vec<AttributeRow> {
    let whole = node.first("entity");
    let name = classes(whole, target).unwrap_or_default();
    let followed = relations(node).unwrap_or_default();
    let row_for = |(class, part, attribute): &(&str, &str, &str)| {
        let end = DiagramNode::entity(&name, whole.map(entity).unwrap_or_default());
        across(&format!("is among {part} of"), class, attribute, end)
            .alternative(followed.len() > 1)
    };
    followed.iter().map(row_for).collect()
}
