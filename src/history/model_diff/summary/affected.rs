//! Finds the elements that have not changed themselves, but whose type or openings have.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::{ChangeKind, ElementChange, ElementChanges, ItemStatus};
use crate::model::entities::relations::{PROJECTS, TYPES, VOIDS};
use crate::model::identity::NamedModel;

/// An element with no change of its own, whose type, opening or projection has changed.
///
/// ```
/// use purlin::{Diff, Reader, Warnings};
///
/// let mut warnings = Warnings::new();
/// let text = std::fs::read_to_string("data/house.ifc")?;
/// let edited = text.replace("IFCWALLTYPE(", "IFCMEMBERTYPE(");
/// let old = Reader::new().read_slice("old.ifc", text.as_bytes(), &mut warnings)?;
/// let new = Reader::new().read_slice("new.ifc", edited.as_bytes(), &mut warnings)?;
/// let summary = Diff::between(&old, &new, &mut warnings)?.summary();
/// assert_eq!(summary.affected[0].causes[0].element.class, "IfcMemberType");
/// # Ok::<_, purlin::Error>(())
/// ```
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct DependentElement {
    /// The element, which has no changes.
    #[serde(flatten)]
    pub element: ElementChange,
    /// What has changed.
    pub causes: Vec<Cause>,
}

/// The type, opening or projection through which an element is affected. See [`DependentElement`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Cause {
    /// The list of [`ElementChanges`] that has it, with its changes.
    pub status: ItemStatus,
    /// The type, opening or projection, without its changes.
    #[serde(flatten)]
    pub element: ElementChange,
}

/// Returns the affected elements, sorted by class, name and IRI.
pub(super) fn affected(
    versions: [&NamedModel; 2],
    changes: &ElementChanges,
) -> Vec<DependentElement> {
    let changed: FxHashMap<_, _> =
        changes.iter().map(|(status, element)| (&*element.iri, (status, element))).collect();
    let mut causes = BTreeMap::<&str, BTreeMap<&str, Cause>>::new();
    for named in versions {
        let model = &named.model;
        let features =
            model.pairs(&[VOIDS, PROJECTS]).map(|(feature, host)| (host, feature, false));
        let types = model.pairs(&[TYPES]).map(|(object, its_type)| (object, its_type, true));
        for (dependant, source, is_type) in features.chain(types) {
            let name = named.names.get(dependant);
            if let Some(&(status, source)) = changed.get(named.names.get(source))
                && !changed.contains_key(name)
                && reaches_dependants(status, source, is_type)
            {
                let cause = Cause { status, element: source.without_changes() };
                causes.entry(name).or_default().insert(&source.iri, cause);
            }
        }
    }
    let describe = |(name, causes): (&str, BTreeMap<_, _>)| {
        let element = ElementChange::of(versions[1], versions[1].own(name)?);
        Some(DependentElement { element, causes: causes.into_values().collect() })
    };
    let mut affected: Vec<_> = causes.into_iter().filter_map(describe).collect();
    affected.sort_by(|a, b| a.element.sort_key().cmp(&b.element.sort_key()));
    affected
}

/// Returns whether a change matters to the host of a feature or to the objects of a type. A new
/// GlobalId does not, and neither do a feature's name and properties.
fn reaches_dependants(status: ItemStatus, source: &ElementChange, is_type: bool) -> bool {
    status != ItemStatus::Modified
        || source.changes.iter().any(|change| match change.kind {
            ChangeKind::Class | ChangeKind::Placement | ChangeKind::Geometry => true,
            _ if is_type => change.path != "GlobalId",
            _ => ["VoidsElements", "ProjectsElements"].contains(&&*change.path),
        })
}
