//! The partOf facet.

use super::facets::{Facet, FacetCompiler};
use super::paths::RELATIONS;
use crate::check::rules::logic::{Compiled, Condition, Diagnostic, FOUND, Path, Probe};
use crate::check::rules::source::Node;
use crate::support::text::excerpt;

/// How many levels of aggregation or nesting are followed where a path cannot tell them apart.
const MAX_LEVELS: usize = 8;

impl FacetCompiler<'_> {
    /// Compiles a partOf facet.
    pub fn part_of(&mut self, node: &Node) -> Compiled<Facet> {
        let paths = self.paths;
        let target = self.paths.target;
        let whole = node
            .first("entity")
            .ok_or_else(|| Diagnostic::new(node, "<partOf> has no <entity>"))?;
        let entity = self.entity(whole, &target.named("IfcObjectDefinition"))?;
        let relations = relations(node)?;
        let up = Path::any(
            relations.iter().map(|(class, part, whole)| paths.across(class, part, whole)),
        );
        let above = |inner: Condition| match relations[..] {
            // IFC2X3 has the same two attributes for both, so each step must look at the class.
            [(class @ ("IfcRelAggregates" | "IfcRelNests"), part, whole)]
                if self.shares_attributes() =>
            {
                let step = |inner| {
                    let onward =
                        paths.class(class).and(Condition::some(paths.to(class, &[whole]), inner));
                    Condition::some(paths.to(class, &[part]).reversed(), onward)
                };
                (1..MAX_LEVELS)
                    .fold(step(inner.clone()), |further, _| step(inner.clone().or(further)))
            }
            _ => Condition::some(up.clone().then(up.clone().repeated()), inner),
        };
        let how =
            node.get("relation").map_or_else(String::new, |relation| format!(" by {relation}"));
        let subject = format!("the whole that it is part of{how}");
        let name = entity.statement.replace("the class is ", "").replace(" and the", " whose");
        let found = above(Condition::some(Path::CLASS, Condition::Mark(FOUND)));
        Ok(Facet {
            met: above(entity.met),
            exempt: !above(Condition::TRUE),
            statement: format!("it is part of {name}{how}"),
            probes: vec![Probe::of(subject, found, name)],
        })
    }

    /// Whether aggregation and nesting use the same properties, as they do in IFC2X3.
    fn shares_attributes(&self) -> bool {
        let [first, second] =
            ["IfcRelAggregates", "IfcRelNests"].map(|c| self.paths.to(c, &["RelatingObject"]));
        first == second
    }
}

/// Returns the members of [`RELATIONS`] that a `partOf` follows: those that it names, or else all.
pub fn relations(node: &Node) -> Compiled<Vec<(&'static str, &'static str, &'static str)>> {
    let Some(text) = node.get("relation") else { return Ok(RELATIONS.to_vec()) };
    let relation = |word| {
        let known = RELATIONS.into_iter().find(|(class, ..)| class.eq_ignore_ascii_case(word));
        known.ok_or_else(|| {
            Diagnostic::new(node, format!("'{}' is no relation of IDS", excerpt(word)))
        })
    };
    text.split_whitespace().map(relation).collect()
}
