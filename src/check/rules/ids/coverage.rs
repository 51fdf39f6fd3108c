//! Lists what a specification reads besides its elements, so that filtering a model keeps it.

use super::paths::IfcPaths;
use super::{associations, part_of, property};
use crate::check::rules::logic::{CoverageStep, Path};
use crate::check::rules::source::Node;

/// Returns the steps to the relationships and sets that a specification's facets read.
pub fn coverage(specification: &Node, paths: IfcPaths) -> Vec<CoverageStep> {
    let step_to_referrer = |path: Path, class: &str, attribute: &str| CoverageStep {
        path: path.then(paths.to(class, &[attribute]).reversed()),
        filter: paths.class(class),
        next_steps: Vec::new(),
    };
    let here = || Path::STAY;
    let mut all = vec![step_to_referrer(here(), "IfcRelDefinesByType", "RelatedObjects")];
    for facet in specification.descendants() {
        let referrers = match &*facet.name {
            "property" => {
                [&[("IfcRelDefinesByProperties", "RelatedObjects")][..], &property::RESOURCE_SETS]
                    .concat()
            }
            "classification" => {
                associations::CLASSIFIERS.map(|(class, from, _)| (class, from)).to_vec()
            }
            "material" => vec![("IfcRelAssociatesMaterial", "RelatedObjects")],
            "partOf" => {
                let relations = part_of::relations(facet).unwrap_or_default();
                let up =
                    relations.iter().map(|(class, part, whole)| paths.across(class, part, whole));
                let up = Path::any(up).repeated();
                all.extend(
                    relations
                        .iter()
                        .map(|(class, part, _)| step_to_referrer(up.clone(), class, part)),
                );
                continue;
            }
            _ => continue,
        };
        for (class, attribute) in referrers {
            all.extend(
                [here(), paths.to_type()].map(|path| step_to_referrer(path, class, attribute)),
            );
        }
    }
    all
}
