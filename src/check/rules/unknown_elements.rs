//! Finds unknown, misspelt and misplaced elements and attributes in a rule file.
//!
//! The compilers skip what they do not know. A typo could therefore hide a rule or change its
//! meaning, so the rules that it may affect are marked as not evaluable.

use rustc_hash::FxHashSet;

use super::logic::{Body, Diagnostic, Rule};
use super::report::Requirement;
use super::source::{Language, Node};
use crate::check::validate::FindingKind;
use crate::support::text::{excerpt, is_misspelling};

/// Elements whose content is free-form, and is not searched.
const FREE_FORM: [&str; 4] = ["Definition", "DefaultSettings", "annotation", "info"];

/// Elements that say what a model must have.
const DEMANDING_ELEMENTS: [&str; 6] =
    ["TemplateRule", "Requirement", "Template", "applicability", "requirements", "simpleValue"];

/// Groups of elements, each with the parents in which the compilers would skip them.
const MISPLACED: [(&[&str], &[&str]); 5] = [
    (&["TemplateRules", "TemplateRule", "Requirement"], &["ConceptRoot", "ModelView", "mvdXML"]),
    (&["Concept"], &["Applicability", "TemplateRules", "ModelView", "mvdXML"]),
    (&["ConceptRoot"], &["mvdXML"]),
    (&["Applicability"], &["Concept", "ModelView"]),
    (&["applicability", "requirements"], &["ids"]),
];

/// The optional attributes of mvdXML that affect a verdict, by element.
const VERDICT_ATTRIBUTES: [(&str, &[&str]); 5] = [
    ("TemplateRules", &["operator"]),
    ("TemplateRule", &["negation", "precision", "relativePrecision"]),
    ("Applicability", &["minOccurrence", "maxOccurrence"]),
    ("Requirement", &["exchangeRequirement", "applicability"]),
    ("Concept", &["override", "baseConcept"]),
];

/// An element that is unknown or misplaced, or that has a misspelt attribute.
pub struct UnknownElement<'a> {
    pub diagnostic: Diagnostic,
    node: &'a Node,
    /// The concept, specification or root whose rules it would be a part of.
    owner: Option<&'a Node>,
    /// Whether a verdict may depend on it.
    affects_verdict: bool,
}

/// Returns the unknown elements of a file in document order, without looking inside them.
pub fn find<'a>(language: &Language, file: &'a Node) -> Vec<UnknownElement<'a>> {
    let mut found = Vec::new();
    let mut pending = vec![(file, "", None)];
    while let Some((node, parent, owner)) = pending.pop() {
        let name = &*node.name;
        if FREE_FORM.contains(&name) {
            continue;
        }
        let diagnostic = |message| Diagnostic::of_kind(FindingKind::UnknownTerm, node, message);
        let is_misplaced =
            MISPLACED.iter().any(|(own, wrong)| own.contains(&name) && wrong.contains(&parent));
        if is_misplaced || !language.knows(node) {
            let message = if is_misplaced {
                format!("<{name}> has no place in <{parent}>")
            } else {
                format!("<{}> is no part of {}", excerpt(name), language.title)
            };
            let affects_verdict =
                node.descendants().any(|inner| DEMANDING_ELEMENTS.contains(&&*inner.name))
                    || node.get("requirement").is_some();
            let owner = owner.filter(|_| name != "Concept");
            found.push(UnknownElement {
                diagnostic: diagnostic(message),
                node,
                owner,
                affects_verdict,
            });
            continue;
        }
        let owner = if matches!(name, "Concept" | "specification") { Some(node) } else { owner };
        if let Some(attribute) = wrong_attribute(node) {
            let message = format!("<{name}> has no attribute {}", excerpt(attribute));
            found.push(UnknownElement {
                diagnostic: diagnostic(message),
                node,
                owner,
                affects_verdict: true,
            });
        }
        for child in node.elements().into_iter().rev() {
            let is_filter = name == "ConceptRoot" && child.name.starts_with("Applicability");
            pending.push((child, name, if is_filter { Some(node) } else { owner }));
        }
    }
    found
}

/// Returns an attribute that is probably a mistake. Exporters add attributes of their own, so only
/// two cases count: a near miss of an attribute that affects the verdict, and an attribute of
/// `TemplateRule` on a `TemplateRules`.
fn wrong_attribute(node: &Node) -> Option<&str> {
    let (_, known) = VERDICT_ATTRIBUTES.iter().find(|(element, _)| *element == node.name)?;
    let of_rule = if node.name == "TemplateRules" { VERDICT_ATTRIBUTES[1].1 } else { &[] };
    let plain = node.attributes.iter().filter(|attribute| attribute.namespace.is_empty());
    let is_unknown = |own: &&str| !known.iter().any(|word| own.eq_ignore_ascii_case(word));
    plain.map(|attribute| &*attribute.name).filter(is_unknown).find(|own| {
        known.iter().any(|word| is_misspelling(own, word))
            || of_rule.iter().any(|word| own.eq_ignore_ascii_case(word))
    })
}

impl UnknownElement<'_> {
    /// Marks the rules that this element belongs to as not evaluable. If it belongs to none and may
    /// hide one, a mandatory rule that is not evaluable is added in its place.
    ///
    /// `selects` says whether a concept or specification was selected for checking.
    pub fn mark_not_evaluable(&self, rules: &mut Vec<Rule>, selects: impl Fn(&Node) -> bool) {
        if !self.affects_verdict || !self.owner.unwrap_or(self.node).descendants().any(selects) {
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
                rule.body = Body::Faulty(self.diagnostic.clone());
            }
        }
        if !is_reported {
            let node = self.owner.unwrap_or(self.node);
            rules.push(Rule::blank(node, node.get("uuid"), Body::Faulty(self.diagnostic.clone())));
        }
    }
}
