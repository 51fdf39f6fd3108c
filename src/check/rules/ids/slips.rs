//! Notices facets that are well formed, and still cannot match what their author meant.

use super::facets::Facets;
use super::restriction::Restriction;
use crate::check::rules::logic::{Compiled, Condition, Path, Remark};
use crate::check::rules::source::Node;
use crate::check::validate::FindingKind;
use crate::model::schema::Simple;
use crate::support::text::excerpt;

impl Facets<'_> {
    /// `must_match` is false where not matching is no failure. There a facet that nothing can
    /// match would let everything pass, and so is a fault.
    pub fn check_slips(&mut self, facet: &Node, must_match: bool) -> Compiled<()> {
        let patterns = facet.descendants().filter(|node| node.name == "pattern");
        let is_anchored =
            |text: &str| text.starts_with('^') || text.ends_with('$') && !text.ends_with("\\$");
        for pattern in patterns.filter(|node| node.get("value").is_some_and(is_anchored)) {
            let message = "`^` and `$` are ordinary characters in a pattern of IDS, and no anchors";
            self.remarks.push(Remark::of_kind(FindingKind::UnknownTerm, pattern, message));
        }
        match self.impossible_value(facet)? {
            Some(remark) if must_match => self.remarks.push(remark),
            Some(remark) => return Err(remark),
            None => {}
        }
        if must_match || facet.name != "attribute" {
            return Ok(());
        }
        let is_known =
            |name: &&String| self.routes.0.anywhere(|schema| schema.has_attribute_named(name));
        match Restriction::required(facet, "name")?.values().iter().find(|name| !is_known(name)) {
            Some(name) => {
                let message = format!("no IFC schema has an attribute '{}'", excerpt(name));
                Err(Remark::of_kind(FindingKind::UnknownTerm, facet, message))
            }
            None => Ok(()),
        }
    }

    /// A value that a property cannot have, if it is of the facet's data type.
    fn impossible_value(&self, facet: &Node) -> Compiled<Option<Remark>> {
        let (Some(name), Some(value)) =
            (facet.get("dataType"), Restriction::optional(facet, "value")?)
        else {
            return Ok(None);
        };
        let kinds = self.routes.0.named(name);
        let [simple @ (Simple::Boolean | Simple::Integer | Simple::Real | Simple::Number)] =
            kinds.simple[..]
        else {
            return Ok(None);
        };
        let fits = |value: &Restriction| {
            self.routes.fits(value, &kinds, &Path::NOWHERE) != Condition::FALSE
        };
        let message = match value.values().iter().find(|text| !fits(&Restriction::of(text))) {
            Some(text) if simple == Simple::Boolean => {
                format!("'{}' is neither true nor false", excerpt(text))
            }
            Some(text) => format!("'{}' is no {name}", excerpt(text)),
            None if !fits(&value) => format!("no {name} is {}", excerpt(&value.words())),
            None => return Ok(None),
        };
        Ok(Some(Remark::of_kind(FindingKind::Enumeration, facet, message)))
    }
}
