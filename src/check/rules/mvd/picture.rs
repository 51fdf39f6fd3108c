//! What is drawn of a concept besides its logic.

use super::Compiler;
use super::concepts::Root;
use super::groups::Groups;
use crate::check::rules::logic::{Body, Picture};
use crate::check::rules::source::Node;

impl<'a> Compiler<'a> {
    /// `chain` is the concept and those that it builds on, and `at` the position of its root.
    pub fn picture(
        &self,
        chain: &[&'a Node],
        at: usize,
        body: &Body,
        groups: &Groups<'a, '_>,
    ) -> Picture {
        let Root { node, view, applicability, .. } = &self.roots[at];
        let is_drawn = matches!(body, Body::Check(logic)
            if logic.leaves().iter().all(|leaf| leaf.sketch.is_some()));
        let is_faulty = matches!(body, Body::Faulty(_));
        let rules = chain.iter().filter(|_| is_faulty).flat_map(|concept| concept.descendants());
        let stated = node.get("applicableRootEntity").map(str::to_owned);
        Picture {
            view: Some(view.label().to_owned()),
            root: Some((at, super::concepts::applies_to(node))),
            classes: self.target.heading(groups.kinds).or(stated).unwrap_or_default(),
            applicability: applicability.clone(),
            is_overridden: false,
            template: chain.iter().filter(|_| !is_drawn).find_map(|user| groups.template(user)),
            written: rules.filter_map(|rule| rule.get("Parameters")).map(str::to_owned).collect(),
        }
    }
}
