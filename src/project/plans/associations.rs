//! Reads the document associations of a model, and makes plan links of them.
//!
//! An *association* is an `IfcRelAssociatesDocument`. Its document is an *information*
//! (`IfcDocumentInformation`), or a *reference* (`IfcDocumentReference`) that may belong to one.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::notices::Notices;
use super::words::plan_type;
use super::{
    LinkKey, LinkMap, LinkMethod, LinkState, LinkStatus, Plan, PlanFile, PlanVersion, Register,
};
use crate::history::repo::Models;
use crate::model::entities::{EntityId, Model};
use crate::model::identity::NamedModel;

/// The description of the associations that `plans write` adds for links that follow from a plan's
/// criteria. These are not read back as links, or else no such link could ever be removed.
pub const DERIVED: &str = "Linked by Purlin from the plan register";
/// The description of the associations that it adds for any other link. [`DERIVED`] starts with it.
pub const CONFIRMED: &str = "Linked by Purlin";

/// The attributes that hold a document's number, in the different versions of IFC.
const NUMBER_ATTRIBUTES: &[&str] = &["Identification", "DocumentId", "ItemReference"];

/// An association, with its document read as a plan version.
pub struct Association {
    pub relationship: EntityId,
    /// The reference or the information that the relationship points to.
    pub target: EntityId,
    /// The target itself, or the information that the target belongs to.
    pub information: Option<EntityId>,
    /// The number of the plan that the document is.
    pub plan: String,
    pub version: PlanVersion,
}

impl Association {
    pub fn description<'a>(&self, model: &'a Model) -> &'a str {
        model.get(self.relationship, "Description").as_text().unwrap_or_default()
    }

    /// Returns whether its objects follow from the register: `plans write` has marked it as
    /// [`DERIVED`], and the plan still has criteria.
    pub fn is_derived(&self, model: &Model, register: &Register) -> bool {
        let plan = register.plans.get(&self.plan);
        self.description(model) == DERIVED && plan.is_some_and(|plan| plan.current().has_criteria())
    }

    /// Returns whether it refers to a superseded version whose criteria differ from the current.
    pub fn is_outdated(&self, register: &Register) -> bool {
        let Some(plan) = register.plans.get(&self.plan) else { return false };
        let Some(at) = plan.find_version(&self.version.index) else { return false };
        plan.versions[at].criteria() != plan.current().criteria()
    }
}

/// Returns a model's associations, except those whose document has no number, name or location.
pub fn read(model: &Model, register: &Register) -> Vec<Association> {
    let reader = AssociationReader::new(model, register);
    model.instances("IfcRelAssociatesDocument").filter_map(|id| reader.read(id)).collect()
}

/// Returns the trimmed text of the first of these attributes that is not blank.
fn first_text<'a>(model: &'a Model, id: Option<EntityId>, attributes: &[&str]) -> Option<&'a str> {
    let id = id?;
    let texts = attributes.iter().filter_map(|name| model.get(id, name).as_text());
    texts.map(str::trim).find(|text| !text.is_empty())
}

/// The name and the revision of an information.
struct DocumentTitle<'a> {
    name: Option<&'a str>,
    revision: Option<&'a str>,
}

/// The lookup tables that tell which plan a document is.
struct AssociationReader<'a> {
    model: &'a Model,
    register: &'a Register,
    /// The information of each reference in IFC2X3, where only the information states the tie.
    information_by_reference: FxHashMap<EntityId, EntityId>,
    titles_by_number: FxHashMap<&'a str, Vec<DocumentTitle<'a>>>,
    /// The numbers of the registered plans that have a file of each name.
    plans_by_file_name: FxHashMap<&'a str, Vec<&'a str>>,
}

impl<'a> AssociationReader<'a> {
    fn new(model: &'a Model, register: &'a Register) -> Self {
        let mut information_by_reference = FxHashMap::default();
        let mut titles_by_number = FxHashMap::<_, Vec<_>>::default();
        for id in model.instances("IfcDocumentInformation") {
            for reference in model.get(id, "DocumentReferences").references() {
                information_by_reference.insert(reference, id);
            }
            if let Some(number) = first_text(model, Some(id), NUMBER_ATTRIBUTES) {
                titles_by_number.entry(number).or_default().push(DocumentTitle {
                    name: first_text(model, Some(id), &["Name"]),
                    revision: first_text(model, Some(id), &["Revision"]),
                });
            }
        }
        let mut plans_by_file_name = FxHashMap::<_, Vec<_>>::default();
        for plan in register.plans.values().filter(|plan| !plan.from_model) {
            for file in plan.versions.iter().flat_map(|version| &version.files) {
                plans_by_file_name.entry(file.name()).or_default().push(plan.number.as_str());
            }
        }
        Self { model, register, information_by_reference, titles_by_number, plans_by_file_name }
    }

    fn read(&self, relationship: EntityId) -> Option<Association> {
        let model = self.model;
        let target = model.get(relationship, "RelatingDocument").as_entity()?;
        let reference = model.is_a(target, "IfcDocumentReference").then_some(target);
        let information = match reference {
            Some(id) => {
                let stated = model.get(id, "ReferencedDocument").as_entity();
                stated.or(self.information_by_reference.get(&id).copied())
            }
            None => Some(target),
        };
        let first_listed_reference =
            information.and_then(|id| model.get(id, "DocumentReferences").references().next());
        let location = [reference, information, first_listed_reference]
            .into_iter()
            .find_map(|id| first_text(model, id, &["Location"]));
        let file =
            location.map(|location| PlanFile { location: location.to_owned(), checksum: None });
        let title =
            [reference, information].into_iter().find_map(|id| first_text(model, id, &["Name"]));

        // The texts that may be the plan's number, the likeliest first.
        let candidates: Vec<_> = [information, reference]
            .into_iter()
            .filter_map(|id| first_text(model, id, NUMBER_ATTRIBUTES))
            .filter(|number| self.identifies_one_plan(number))
            .chain(title)
            .collect();
        let registered = candidates.iter().copied().find(|number| self.is_registered(number));
        let by_file = file.as_ref().and_then(|file| self.only_plan_with_file(file.name()));
        let plan = registered.or(by_file).or(candidates.first().copied()).or(location)?;

        let attribute = |name| first_text(model, information, &[name]);
        let version = PlanVersion {
            index: attribute("Revision").unwrap_or_default().to_owned(),
            title: title.filter(|title| *title != plan).map(str::to_owned),
            plan_type: attribute("Purpose").map(|purpose| plan_type(purpose).to_owned()),
            files: file.into_iter().collect(),
            ..PlanVersion::default()
        };
        Some(Association { relationship, target, information, plan: plan.to_owned(), version })
    }

    /// Returns whether the documents with a number can be taken as one plan. Bonsai gives every
    /// drawing the number `X`. Names may differ between revisions of a plan, but not within one.
    fn identifies_one_plan(&self, number: &str) -> bool {
        let titles = self.titles_by_number.get(number).map_or(&[][..], Vec::as_slice);
        let agrees_with_first = |title: &DocumentTitle| {
            title.name == titles[0].name || title.revision != titles[0].revision
        };
        number != "X" && titles.iter().all(agrees_with_first)
    }

    fn is_registered(&self, number: &str) -> bool {
        self.register.plans.get(number).is_some_and(|plan| !plan.from_model)
    }

    fn only_plan_with_file(&self, name: &str) -> Option<&'a str> {
        let (first, others) = self.plans_by_file_name.get(name)?.split_first()?;
        others.iter().all(|other| other == first).then_some(*first)
    }
}

/// Returns the links that the models' associations state. A document that the register lacks is
/// added to it as a plan.
pub fn links(register: &mut Register, models: &Models, notices: &mut Notices) -> LinkMap {
    let mut links = LinkMap::new();
    let mut unregistered = BTreeMap::<String, Plan>::new();
    for (name, named) in models {
        let model = &*named.model;
        let associations = read(model, register);
        if associations.len() < model.instances("IfcRelAssociatesDocument").count() {
            notices.add("unnamed", || {
                format!("{name} has a document without number, name or location; it is not linked")
            });
        }
        for association in associations {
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
            link_objects(&association, name, named, doubt.as_deref(), &mut links);

            let Association { plan: number, version, .. } = association;
            let Some(plan) = register.plans.get(&number).filter(|plan| !plan.from_model) else {
                merge_version(unregistered.entry(number).or_default(), version);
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

/// Adds a link for each object of an association. With a `doubt` they are suggestions, and do not
/// replace the links of other associations.
fn link_objects(
    association: &Association,
    model_name: &str,
    named: &NamedModel,
    doubt: Option<&str>,
    links: &mut LinkMap,
) {
    for id in named.model.get(association.relationship, "RelatedObjects").references() {
        let Some(global_id) = named.model.global_id(id) else { continue };
        let key = LinkKey {
            plan: association.plan.clone(),
            model: model_name.to_owned(),
            element: named.names.get(id).to_owned(),
        };
        let link = LinkState::new(global_id, LinkMethod::Association, LinkStatus::Accepted);
        if let Some(doubt) = doubt {
            links.entry(key).or_insert(LinkState {
                status: LinkStatus::Suggested,
                score: Some(0.5),
                reason: Some(doubt.to_owned()),
                ..link
            });
        } else {
            links.insert(key, link);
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
