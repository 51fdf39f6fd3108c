//! Faults of an mvdXML file that lie outside any one concept.

use rustc_hash::FxHashSet;

use super::constraints::unreadable;
use super::expression::parse;
use super::requirements::base_view;
use super::template::{Templates, index, uuid};
use super::words;
use crate::check::rules::logic::{Kinds, Remark, Target};
use crate::check::rules::source::Node;
use crate::check::validate::FindingKind;
use crate::support::text::excerpt;

/// What bears on every verdict of the file.
pub fn general(file: &Node) -> Vec<Remark> {
    let views = index(file, "ModelView");
    let bases = file.descendants().filter(|node| node.name == "ModelView").filter_map(base_view);
    let missing = bases.filter(|(_, id)| !views.contains_key(id)).map(|(base, id)| {
        let message =
            format!("the base view '{}' is not in the file, so it is not checked", excerpt(&id));
        Remark::of_kind(FindingKind::DanglingReference, base, message)
    });
    let units = file.first("DefaultSettings").and_then(|settings| settings.first("Units"));
    let units = units
        .map(|units| Remark::new(units, "numbers are compared in the model's units, not in these"));
    missing.chain(units).collect()
}

pub fn lint(file: &Node, target: &Target) -> Vec<Remark> {
    let (templates, exchanges) = (Templates::new(file), index(file, "ExchangeRequirement"));
    let (mut remarks, mut seen) = (general(file), FxHashSet::default());
    for node in file.descendants() {
        let id = node.get("uuid").filter(|id| id.contains(|c| !matches!(c, '0' | '-')));
        if let Some(id) = id.filter(|id| !seen.insert((&node.name, uuid(id)))) {
            let message = format!("an earlier {} has the uuid '{}' too", node.name, excerpt(id));
            remarks.push(Remark::of_kind(FindingKind::Unique, node, message));
        }
        match &*node.name {
            "Template" => remarks.extend(templates.find(node).err()),
            "Requirement" => {
                let id = node.get("exchangeRequirement").unwrap_or_default();
                if !exchanges.contains_key(&uuid(id)) {
                    let message = format!("no exchange has the uuid '{}'", excerpt(id));
                    remarks.push(Remark::of_kind(FindingKind::DanglingReference, node, message));
                }
            }
            "TemplateRule" | "Constraint" => {
                let text = node.raw("Parameters").or(node.raw("Expression")).unwrap_or_default();
                remarks.extend(parse(text).err().map(|cause| unreadable(node, text, &cause)));
            }
            "ConceptTemplate" => template(node, target, &mut remarks),
            _ => {}
        }
    }
    remarks
}

/// What the templates name, and the schema lacks.
pub fn unknown_names(file: &Node, target: &Target) -> Vec<Remark> {
    let mut remarks = Vec::new();
    let templates = file.descendants().filter(|node| node.name == "ConceptTemplate");
    templates.for_each(|node| template(node, target, &mut remarks));
    remarks
}

fn template(node: &Node, target: &Target, remarks: &mut Vec<Remark>) {
    let mut entities = Vec::new();
    for name in words(node, "applicableEntity") {
        entities.extend(&known(node, name, target, remarks).entities);
    }
    rules(node, &Kinds::of_entities(entities), target, remarks);
}

fn known(
    node: &Node,
    name: &str,
    target: &Target,
    remarks: &mut Vec<Remark>,
) -> std::rc::Rc<Kinds> {
    let is_simple =
        crate::model::schema::Simple::ALL.iter().any(|s| s.keyword().eq_ignore_ascii_case(name));
    if target.schema.find(name).is_none() && !is_simple {
        let message = format!("{} has no entity or type '{}'", target.schema.name(), excerpt(name));
        remarks.push(Remark::of_kind(FindingKind::UnknownClass, node, message));
    }
    target.named(name)
}

/// Checks the names in the rules below a template or an entity rule that is for `holders`.
fn rules(parent: &Node, holders: &Kinds, target: &Target, remarks: &mut Vec<Remark>) {
    for attribute in parent.all("AttributeRule") {
        let name = attribute.get("AttributeName").unwrap_or_default();
        let accesses = target.attribute(holders, name);
        if accesses.is_empty() && !holders.entities.is_empty() {
            let holder =
                parent.get("EntityName").or(parent.get("applicableEntity")).unwrap_or_default();
            let message = format!(
                "{} and its subtypes have no attribute '{}'",
                excerpt(holder),
                excerpt(name)
            );
            remarks.push(Remark::of_kind(FindingKind::UnknownTerm, attribute, message));
        }
        for entity in attribute.all("EntityRule") {
            let class = entity.get("EntityName").unwrap_or_default();
            let kinds = known(entity, class, target, remarks);
            let is_held =
                |id| accesses.iter().any(|access| access.kinds.entities.binary_search(id).is_ok());
            if !accesses.is_empty()
                && !kinds.entities.is_empty()
                && !kinds.entities.iter().any(is_held)
            {
                let message = format!("{name} never holds an {class} in {}", target.schema.name());
                remarks.push(Remark::of_kind(FindingKind::Type, entity, message));
            }
            rules(entity, &kinds, target, remarks);
        }
    }
}
