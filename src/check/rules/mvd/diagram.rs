//! Collects what the outline shows of a concept besides its logic.

use super::Compiler;
use super::concepts::ConceptRoot;
use super::groups::GroupCompiler;
use crate::check::rules::logic::{Body, RuleDiagram};
use crate::check::rules::source::Node;

impl<'a> Compiler<'a> {
    /// Returns the diagram of a concept. `chain` is the concept and those that it builds on, and
    /// `root_position` is the position of its root.
    pub fn diagram(
        &self,
        chain: &[&'a Node],
        root_position: usize,
        body: &Body,
        groups: &GroupCompiler<'a, '_>,
    ) -> RuleDiagram {
        let ConceptRoot { node, view, applicability, .. } = &self.roots[root_position];
        let is_drawn = matches!(body, Body::Check(logic)
            if logic.leaves().iter().all(|leaf| leaf.card.is_some()));
        let is_faulty = matches!(body, Body::Faulty(_));
        let rules = chain.iter().filter(|_| is_faulty).flat_map(|concept| concept.descendants());
        let stated = node.get("applicableRootEntity").map(str::to_owned);
        RuleDiagram {
            view: Some(view.label().to_owned()),
            root: Some((root_position, super::concepts::applies_to(node))),
            classes: self.target.heading(groups.type_set).or(stated).unwrap_or_default(),
            applicability: applicability.clone(),
            is_overridden: false,
            template: chain.iter().filter(|_| !is_drawn).find_map(|user| groups.template(user)),
            written: rules.filter_map(|rule| rule.get("Parameters")).map(str::to_owned).collect(),
        }
    }
}
