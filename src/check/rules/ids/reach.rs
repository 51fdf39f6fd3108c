//! What a specification covers besides its elements, for filtering.

use super::routes::Routes;
use super::{associations, facets, property};
use crate::check::rules::logic::{Path, Reach};
use crate::check::rules::source::Node;

/// The relationships and sets that a specification's facets read.
pub fn reach(specification: &Node, routes: Routes) -> Vec<Reach> {
    let holder = |path: Path, class: &str, attribute: &str| Reach {
        path: path.then(routes.to(class, &[attribute]).reversed()),
        filter: routes.class(class),
        beyond: Vec::new(),
    };
    let here = || Path::STAY;
    let mut all = vec![holder(here(), "IfcRelDefinesByType", "RelatedObjects")];
    for facet in specification.descendants() {
        let holders = match &*facet.name {
            "property" => {
                [&[("IfcRelDefinesByProperties", "RelatedObjects")][..], &property::RESOURCE_SETS]
                    .concat()
            }
            "classification" => {
                associations::CLASSIFIERS.map(|(class, from, _)| (class, from)).to_vec()
            }
            "material" => vec![("IfcRelAssociatesMaterial", "RelatedObjects")],
            "partOf" => {
                let relations = facets::relations(facet).unwrap_or_default();
                let up =
                    relations.iter().map(|(class, part, whole)| routes.across(class, part, whole));
                let up = Path::any(up).repeated();
                all.extend(
                    relations.iter().map(|(class, part, _)| holder(up.clone(), class, part)),
                );
                continue;
            }
            _ => continue,
        };
        for (class, attribute) in holders {
            all.extend([here(), routes.to_type()].map(|path| holder(path, class, attribute)));
        }
    }
    all
}
