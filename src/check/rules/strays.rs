//! What is misspelt or misplaced in a rule file, and so might hide a rule or change its meaning.

use rustc_hash::FxHashSet;

use super::logic::{Body, Remark, Rule};
use super::report::Requirement;
use super::source::{Language, Node};
use crate::check::validate::FindingKind;
use crate::support::text::{excerpt, is_misspelling};

/// Elements that may hold anything.
const FREE: [&str; 4] = ["Definition", "DefaultSettings", "annotation", "info"];

/// Elements that say what a model must have.
const DEMANDS: [&str; 6] =
    ["TemplateRule", "Requirement", "Template", "applicability", "requirements", "simpleValue"];

/// Elements, with the parents in which they would be passed over.
const MISPLACED: [(&[&str], &[&str]); 5] = [
    (&["TemplateRules", "TemplateRule", "Requirement"], &["ConceptRoot", "ModelView", "mvdXML"]),
    (&["Concept"], &["Applicability", "TemplateRules", "ModelView", "mvdXML"]),
    (&["ConceptRoot"], &["mvdXML"]),
    (&["Applicability"], &["Concept", "ModelView"]),
    (&["applicability", "requirements"], &["ids"]),
];

/// The attributes of mvdXML that bear on a verdict, and may be absent.
const WEIGHTY: [(&str, &[&str]); 5] = [
    ("TemplateRules", &["operator"]),
    ("TemplateRule", &["negation", "precision", "relativePrecision"]),
    ("Applicability", &["minOccurrence", "maxOccurrence"]),
    ("Requirement", &["exchangeRequirement", "applicability"]),
    ("Concept", &["override", "baseConcept"]),
];

pub struct Stray<'a> {
    pub remark: Remark,
    node: &'a Node,
    /// The concept, specification or root whose rules it would be a part of.
    owner: Option<&'a Node>,
    /// Whether a verdict may depend on it.
    matters: bool,
}

pub fn find<'a>(language: &Language, file: &'a Node) -> Vec<Stray<'a>> {
    let (mut found, mut pending) = (Vec::new(), vec![(file, "", None)]);
    while let Some((node, parent, owner)) = pending.pop() {
        let name = &*node.name;
        if FREE.contains(&name) {
            continue;
        }
        let remark = |message| Remark::of_kind(FindingKind::UnknownTerm, node, message);
        let is_misplaced =
            MISPLACED.iter().any(|(own, wrong)| own.contains(&name) && wrong.contains(&parent));
        if is_misplaced || !language.knows(node) {
            let message = match is_misplaced {
                true => format!("<{name}> has no place in <{parent}>"),
                false => format!("<{}> is no part of {}", excerpt(name), language.title),
            };
            let matters = node.descendants().any(|inner| DEMANDS.contains(&&*inner.name))
                || node.get("requirement").is_some();
            let owner = owner.filter(|_| name != "Concept");
            found.push(Stray { remark: remark(message), node, owner, matters });
            continue;
        }
        let owner = if matches!(name, "Concept" | "specification") { Some(node) } else { owner };
        if let Some(attribute) = wrong_attribute(node) {
            let message = format!("<{name}> has no attribute {}", excerpt(attribute));
            found.push(Stray { remark: remark(message), node, owner, matters: true });
        }
        for child in node.elements().into_iter().rev() {
            let is_filter = name == "ConceptRoot" && child.name.starts_with("Applicability");
            pending.push((child, name, if is_filter { Some(node) } else { owner }));
        }
    }
    found
}

/// Exporters add attributes of their own, so only a near miss or a rule's attribute counts.
fn wrong_attribute(node: &Node) -> Option<&str> {
    let (_, known) = WEIGHTY.iter().find(|(element, _)| *element == node.name)?;
    let of_rule = if node.name == "TemplateRules" { WEIGHTY[1].1 } else { &[] };
    let plain = node.attributes.iter().filter(|attribute| attribute.namespace.is_empty());
    let is_unknown = |own: &&str| !known.iter().any(|word| own.eq_ignore_ascii_case(word));
    plain.map(|attribute| &*attribute.name).filter(is_unknown).find(|own| {
        known.iter().any(|word| is_misspelling(own, word))
            || of_rule.iter().any(|word| own.eq_ignore_ascii_case(word))
    })
}

impl Stray<'_> {
    /// Makes the rules that it belongs to not evaluable, or stands for the rule that it may hide.
    pub fn spoil(&self, rules: &mut Vec<Rule>, selects: impl Fn(&Node) -> bool) {
        if !self.matters || !self.owner.unwrap_or(self.node).descendants().any(selects) {
            return;
        }
        let is_demand = |node: &Node| node.get("requirement").is_some();
        let hides_requirement = self.node.descendants().any(is_demand);
        let inside = self.owner.into_iter().flat_map(Node::descendants);
        let inside: FxHashSet<_> = inside.map(|node| &*node.iri).collect();
        let mut is_reported = self.owner.is_some() && !hides_requirement;
        for rule in rules.iter_mut().filter(|rule| inside.contains(&*rule.iri)) {
            is_reported = true;
            if hides_requirement {
                rule.requirement = Requirement::Mandatory;
            }
            if rule.fault().is_none() {
                rule.body = Body::Faulty(self.remark.clone());
            }
        }
        if !is_reported {
            let node = self.owner.unwrap_or(self.node);
            rules.push(Rule::blank(node, node.get("uuid"), Body::Faulty(self.remark.clone())));
        }
    }
}
