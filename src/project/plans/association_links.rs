//! Makes plan links of the models' document associations, and plans of their documents.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::associations::{self, Association};
use super::locations::Locations;
use super::notices::Notices;
use super::{LinkKey, LinkMap, LinkMethod, LinkState, LinkStatus, Plan, PlanVersion, Register};
use crate::history::repo::Models;
use crate::model::entities::EntityId;
use crate::model::entities::relations::{Neighbours, TYPES};
use crate::model::identity::NamedModel;

/// Returns the links that the models' associations state. A document that the register lacks is
/// added to it as a plan.
pub fn links(register: &mut Register, models: &Models, notices: &mut Notices) -> LinkMap {
    let mut links = LinkMap::new();
    let mut unregistered = BTreeMap::<String, Plan>::new();
    let locations = Locations::new(models, register);
    for (name, named) in models {
        let model = &*named.model;
        let associations = associations::read(model, register, &locations);
        if associations.len() < model.instances("IfcRelAssociatesDocument").count() {
            notices.add("unnamed", || {
                format!("{name} has a document without number, name or location; it is not linked")
            });
        }
        if associations.is_empty() {
            continue;
        }
        let linker = ModelLinker::new(name, named);
        for association in associations {
            adopt_details(&association, register);
            if association.is_derived(model, register) {
                continue;
            }
            let doubt = reason_to_doubt(&association, register);
            if let Some(doubt) = &doubt {
                let number = &association.plan;
                notices.add("outdated", || {
                    format!("the associations of {number} in {name} no longer make links: {doubt}")
                });
            }
            linker.link(&association, register, doubt.as_deref(), &mut links);

            let Association { plan: number, version, earlier_versions, drawings, .. } = association;
            let Some(plan) = register.plans.get(&number).filter(|plan| !plan.from_model) else {
                let svg = version.files.iter().find(|file| file.location.ends_with(".svg"));
                if let Some(file) = svg.filter(|_| drawings.is_empty()) {
                    notices.add("svg", || {
                        format!("{name} has the drawing {}; `purlin plans add` with that file links the elements that it shows", file.location)
                    });
                }
                let plan = unregistered.entry(number).or_default();
                for version in earlier_versions.into_iter().chain([version]) {
                    merge_version(plan, version);
                }
                continue;
            };
            if plan.find_version(&version.index).is_none() && plan.current().precedes(&version) {
                let index = &version.index;
                notices.add("later", || {
                    format!("{name} refers to index {index} of {number}, which the register does not have yet")
                });
            }
        }
    }
    for (number, found) in unregistered {
        register_model_plan(register, number, found.versions);
    }
    links
}

/// Says why an association only gives suggestions, or returns `None` if its links hold.
fn reason_to_doubt(association: &Association, register: &Register) -> Option<String> {
    if !association.is_outdated(register) {
        return None;
    }
    let old = &association.version.index;
    let new = &register.plans[&association.plan].current().index;
    Some(format!(
        "the model refers to index '{old}', but '{new}' names other storeys, zones, types or positions"
    ))
}

/// Gives a registered version without details those that another program has related to it.
fn adopt_details(association: &Association, register: &mut Register) {
    if !association.has_own_details
        && let Some(plan) = register.plans.get_mut(&association.plan)
        && let Some(at) = plan.find_version(&association.version.index)
        && plan.versions[at].details.is_empty()
    {
        plan.versions[at].details.clone_from(&association.version.details);
    }
}

/// Makes the links of one model's associations.
struct ModelLinker<'a> {
    name: &'a str,
    named: &'a NamedModel,
    elements_by_type: Neighbours,
    objects_by_global_id: FxHashMap<&'a str, EntityId>,
}

impl<'a> ModelLinker<'a> {
    fn new(name: &'a str, named: &'a NamedModel) -> Self {
        let typed = named.model.pairs(&[TYPES]).map(|(element, of_type)| (of_type, element));
        let objects_by_global_id = named.model.objects().collect();
        Self { name, named, elements_by_type: typed.collect(), objects_by_global_id }
    }

    /// Adds a link for each object of an association, for each element of a type among them, and for
    /// each element of a drawing on the sheet. With a `doubt` they are suggestions, and do not replace
    /// the links of other associations.
    fn link(
        &self,
        association: &Association,
        register: &Register,
        doubt: Option<&str>,
        links: &mut LinkMap,
    ) {
        let model = &self.named.model;
        // An object that the association does not name itself comes with the reason for its link.
        let mut objects = Vec::new();
        for id in model.get(association.relationship, "RelatedObjects").references() {
            objects.push((id, None));
            let reason = || Some("the document is associated with its type".to_owned());
            objects.extend(self.elements_by_type.of(id).iter().map(|id| (*id, reason())));
        }
        for drawing in &association.drawings {
            let shown = register.plans[drawing].current().global_ids.iter();
            let shown = shown.filter_map(|id| self.objects_by_global_id.get(id.as_str()));
            objects.extend(
                shown.map(|id| (*id, Some(format!("the sheet has the drawing {drawing}")))),
            );
        }
        for (id, reason) in objects {
            let Some(global_id) = model.global_id(id) else { continue };
            let key = LinkKey {
                plan: association.plan.clone(),
                model: self.name.to_owned(),
                element: self.named.names.get(id).to_owned(),
            };
            let link = LinkState::new(global_id, LinkMethod::Association, LinkStatus::Accepted);
            let holds = links.get(&key).is_some_and(|known| known.status == LinkStatus::Accepted);
            if let Some(doubt) = doubt {
                links.entry(key).or_insert(LinkState {
                    status: LinkStatus::Suggested,
                    score: Some(0.5),
                    reason: Some(doubt.to_owned()),
                    ..link
                });
            } else if reason.is_none() || !holds {
                links.insert(key, LinkState { reason, ..link });
            }
        }
    }
}

/// Adds a version to a plan, or only its files if the plan has that index. An information and a
/// reference to it may each have an association, and give different locations.
fn merge_version(plan: &mut Plan, version: PlanVersion) {
    let Some(at) = plan.find_version(&version.index) else {
        plan.insert(version);
        return;
    };
    let files = &mut plan.versions[at].files;
    files.extend(version.files);
    files.sort();
    let mut seen = BTreeSet::new();
    files.retain(|file| seen.insert(file.name().to_owned()));
}

/// Adds or updates a plan that only the models know. A known version keeps its `arrived_stale`.
fn register_model_plan(register: &mut Register, number: String, versions: Vec<PlanVersion>) {
    let new = Plan { number: number.clone(), from_model: true, versions: Vec::new() };
    let plan = register.plans.entry(number).or_insert(new);
    for version in versions {
        if let Some(at) = plan.find_version(&version.index) {
            let arrived_stale = plan.versions[at].arrived_stale;
            plan.versions[at] = PlanVersion { arrived_stale, ..version };
        } else {
            plan.insert(version);
        }
    }
}
