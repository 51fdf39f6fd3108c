//! The documents that a model itself associates with its objects.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::indexing::Remarks;
use super::linking::Links;
use super::{
    LinkKey, LinkMethod, LinkState, LinkStatus, Plan, PlanFile, PlanVersion, Register, order,
};
use crate::history::repo::Models;
use crate::model::entities::{EntityId, Model};

/// The description of what `plans write` adds for links that follow from the register. Those are
/// not read back as links, or else none could ever be removed.
pub const DERIVED: &str = "Linked by Purlin from the plan register";
/// The description of what it adds for any other link.
pub const CONFIRMED: &str = "Linked by Purlin";

pub struct Association {
    pub relationship: EntityId,
    /// The reference or the information that it points to.
    pub target: EntityId,
    pub information: Option<EntityId>,
    /// The number of the plan that the document is.
    pub plan: String,
    pub version: PlanVersion,
}

impl Association {
    pub fn description<'a>(&self, model: &'a Model) -> &'a str {
        model.get(self.relationship, "Description").as_text().unwrap_or_default()
    }

    /// Whether the register decides which objects it has.
    pub fn is_derived(&self, model: &Model, register: &Register) -> bool {
        let plan = register.plans.get(&self.plan);
        self.description(model) == DERIVED && plan.is_some_and(|plan| plan.current().has_criteria())
    }

    /// Whether it refers to a superseded index, and the current one names other things.
    pub fn is_outdated(&self, register: &Register) -> bool {
        register.plans.get(&self.plan).is_some_and(|plan| {
            let at = plan.position(&self.version.index);
            at.is_some_and(|at| plan.versions[at].criteria() != plan.current().criteria())
        })
    }
}

fn text<'a>(model: &'a Model, id: Option<EntityId>, attributes: &[&str]) -> Option<&'a str> {
    let texts = attributes.iter().filter_map(|name| model.get(id?, name).as_text());
    texts.map(str::trim).find(|text| !text.is_empty())
}

pub fn read(model: &Model, register: &Register) -> Vec<Association> {
    const NUMBER: &[&str] = &["Identification", "DocumentId", "ItemReference"];
    let (mut owners, mut names) = (FxHashMap::default(), FxHashMap::<_, Vec<_>>::default());
    for id in model.instances("IfcDocumentInformation") {
        owners.extend(
            model.get(id, "DocumentReferences").references().map(|reference| (reference, id)),
        );
        names
            .entry(text(model, Some(id), NUMBER))
            .or_default()
            .push((text(model, Some(id), &["Name"]), text(model, Some(id), &["Revision"])));
    }
    // Bonsai calls each drawing X. Two revisions of one plan may differ in their titles.
    let tells_apart = |number: &&str| {
        let all = names.get(&Some(*number)).map_or(&[][..], Vec::as_slice);
        *number != "X"
            && all.iter().all(|(name, revision)| *name == all[0].0 || *revision != all[0].1)
    };
    let mut by_file = FxHashMap::<_, Vec<_>>::default();
    for plan in register.plans.values().filter(|plan| !plan.from_model) {
        plan.versions
            .iter()
            .flat_map(|v| &v.files)
            .for_each(|file| by_file.entry(file.name()).or_default().push(&plan.number));
    }
    let association = |relationship| {
        let target = model.get(relationship, "RelatingDocument").as_entity()?;
        let reference = Some(target).filter(|id| model.is_a(*id, "IfcDocumentReference"));
        let information = match reference {
            Some(id) => {
                model.get(id, "ReferencedDocument").as_entity().or(owners.get(&id).copied())
            }
            None => Some(target),
        };
        let listed =
            information.and_then(|id| model.get(id, "DocumentReferences").references().next());
        let location = [reference, information, listed]
            .into_iter()
            .find_map(|id| text(model, id, &["Location"]));
        let file =
            location.map(|location| PlanFile { location: location.to_owned(), checksum: None });
        let numbers = [information, reference]
            .into_iter()
            .filter_map(|id| text(model, id, NUMBER))
            .filter(tells_apart);
        let title = [reference, information].into_iter().find_map(|id| text(model, id, &["Name"]));
        let spellings: Vec<_> = numbers.chain(title).collect();
        let is_registered =
            |number: &&str| register.plans.get(*number).is_some_and(|plan| !plan.from_model);
        let with_file = file
            .as_ref()
            .and_then(|file| by_file.get(file.name()))
            .filter(|all| all.iter().all(|n| *n == all[0]));
        let plan = (spellings.iter().copied().find(is_registered))
            .or(with_file.map(|all| all[0].as_str()))
            .or(spellings.first().copied())
            .or(location)?;
        let own = |name| text(model, information, &[name]).map(str::to_owned);
        let version = PlanVersion {
            index: own("Revision").unwrap_or_default(),
            title: title.filter(|title| *title != plan).map(str::to_owned),
            plan_type: own("Purpose").map(|purpose| super::words::plan_type(&purpose).to_owned()),
            files: file.iter().cloned().collect(),
            ..PlanVersion::default()
        };
        Some(Association { relationship, target, information, plan: plan.to_owned(), version })
    };
    model.instances("IfcRelAssociatesDocument").filter_map(association).collect()
}

/// The models' associations as links. A document that the register lacks becomes a plan.
pub fn links(register: &mut Register, models: &Models, remarks: &mut Remarks) -> Links {
    let (mut links, mut unregistered) = (Links::new(), BTreeMap::<_, Plan>::new());
    for (name, named) in models {
        let model = &*named.model;
        let all = read(model, register);
        if all.len() < model.instances("IfcRelAssociatesDocument").count() {
            remarks.add("unnamed", || {
                format!("{name} has a document without number, name or location; it is not linked")
            });
        }
        for association in all.into_iter().filter(|found| !found.is_derived(model, register)) {
            let doubt = association.is_outdated(register).then(|| {
                let (old, new) = (&association.version, register.plans[&association.plan].current());
                format!(
                    "the model refers to index '{}', but '{}' names other storeys, zones, types or positions",
                    old.index, new.index
                )
            });
            if let Some(doubt) = &doubt {
                remarks.add("outdated", || {
                    format!(
                        "the associations of {} in {name} no longer make links: {doubt}",
                        association.plan
                    )
                });
            }
            for id in model.get(association.relationship, "RelatedObjects").references() {
                let Some(global_id) = model.global_id(id) else { continue };
                let key = LinkKey {
                    plan: association.plan.clone(),
                    model: name.clone(),
                    element: named.names.get(id).to_owned(),
                };
                let link = LinkState::new(global_id, LinkMethod::Association, LinkStatus::Accepted);
                if doubt.is_none() {
                    links.insert(key, link);
                } else {
                    let (status, reason) = (LinkStatus::Suggested, doubt.clone());
                    links.entry(key).or_insert(LinkState {
                        status,
                        score: Some(0.5),
                        reason,
                        ..link
                    });
                }
            }
            let Association { plan: number, version, .. } = association;
            match register.plans.get(&number).filter(|plan| !plan.from_model) {
                Some(plan)
                    if plan.position(&version.index).is_none()
                        && order::precedes(plan.current(), &version) =>
                {
                    remarks.add("later", || format!("{name} refers to index {} of {number}, which the register does not have yet", version.index));
                }
                Some(_) => {}
                None => note(unregistered.entry(number).or_default(), version),
            }
        }
    }
    for (number, found) in unregistered {
        let plan = register.plans.entry(number.clone()).or_insert(Plan {
            number,
            from_model: true,
            versions: Vec::new(),
        });
        for version in found.versions {
            match plan.position(&version.index) {
                Some(at) => {
                    let arrived_stale = plan.versions[at].arrived_stale;
                    plan.versions[at] = PlanVersion { arrived_stale, ..version };
                }
                None => _ = plan.insert(version),
            }
        }
    }
    links
}

/// The information and a reference to it may each be associated, and give different locations.
fn note(plan: &mut Plan, version: PlanVersion) {
    let Some(at) = plan.position(&version.index) else {
        plan.insert(version);
        return;
    };
    let files = &mut plan.versions[at].files;
    files.extend(version.files);
    files.sort();
    let mut seen = std::collections::BTreeSet::new();
    files.retain(|file| seen.insert(file.name().to_owned()));
}
