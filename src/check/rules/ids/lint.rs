//! Finds facets that are well formed, but cannot match what their author meant.

use super::facets::FacetCompiler;
use super::restriction::Restriction;
use crate::check::rules::logic::{Compiled, Condition, Diagnostic, Path};
use crate::check::rules::source::Node;
use crate::check::validate::FindingKind;
use crate::model::schema::Simple;
use crate::support::text::excerpt;

impl FacetCompiler<'_> {
    /// Adds a note for each likely mistake in a facet, or fails on one that could go unnoticed.
    ///
    /// `must_match` is true for a required facet. If that can match nothing, every element fails,
    /// and a note is enough. Anywhere else such a facet would let every element pass, so it is a
    /// fault.
    pub fn lint_facet(&mut self, facet: &Node, must_match: bool) -> Compiled<()> {
        let patterns = facet.descendants().filter(|node| node.name == "pattern");
        let is_anchored =
            |text: &str| text.starts_with('^') || text.ends_with('$') && !text.ends_with("\\$");
        for pattern in patterns.filter(|node| node.get("value").is_some_and(is_anchored)) {
            let message = "`^` and `$` are ordinary characters in a pattern of IDS, and no anchors";
            self.diagnostics.push(Diagnostic::of_kind(FindingKind::UnknownTerm, pattern, message));
        }
        match self.impossible_value(facet)? {
            Some(diagnostic) if must_match => self.diagnostics.push(diagnostic),
            Some(diagnostic) => return Err(diagnostic),
            None => {}
        }
        if must_match || facet.name != "attribute" {
            return Ok(());
        }
        let is_known =
            |name: &&String| self.paths.target.anywhere(|schema| schema.has_attribute_named(name));
        match Restriction::required(facet, "name")?.values().iter().find(|name| !is_known(name)) {
            Some(name) => {
                let message = format!("no IFC schema has an attribute '{}'", excerpt(name));
                Err(Diagnostic::of_kind(FindingKind::UnknownTerm, facet, message))
            }
            None => Ok(()),
        }
    }

    /// Returns a diagnostic if the facet asks for a value that its `dataType` cannot have.
    fn impossible_value(&self, facet: &Node) -> Compiled<Option<Diagnostic>> {
        let (Some(name), Some(value)) =
            (facet.get("dataType"), Restriction::optional(facet, "value")?)
        else {
            return Ok(None);
        };
        let type_set = self.paths.target.named(name);
        let [simple @ (Simple::Boolean | Simple::Integer | Simple::Real | Simple::Number)] =
            type_set.simple[..]
        else {
            return Ok(None);
        };
        let fits = |value: &Restriction| {
            self.paths.fits(value, &type_set, &Path::NOWHERE) != Condition::FALSE
        };
        let message = match value.values().iter().find(|text| !fits(&Restriction::of(text))) {
            Some(text) if simple == Simple::Boolean => {
                format!("'{}' is neither true nor false", excerpt(text))
            }
            Some(text) => format!("'{}' is no {name}", excerpt(text)),
            None if !fits(&value) => format!("no {name} is {}", excerpt(&value.words())),
            None => return Ok(None),
        };
        Ok(Some(Diagnostic::of_kind(FindingKind::Enumeration, facet, message)))
    }
}
