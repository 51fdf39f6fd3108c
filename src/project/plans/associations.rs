//! Reads the document associations of a model, and tells which plan each document is.
//!
//! An *association* is an `IfcRelAssociatesDocument`. Its document is an *information*
//! (`IfcDocumentInformation`), or a *reference* (`IfcDocumentReference`) that may belong to one.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::information::{
    self, DETAILED_BY, NUMBER_ATTRIBUTES, Relation, SUPERSEDED_BY, first_text,
};
use super::locations::{Locations, information_by_reference};
use super::{PlanFile, PlanVersion, Register};
use crate::model::entities::relations::Neighbours;
use crate::model::entities::{EntityId, Model};

/// The description of the associations that `plans write` adds for links that follow from a plan's
/// criteria. These are not read back as links, or else no such link could ever be removed.
pub const DERIVED: &str = "Linked by Purlin from the plan register";
/// The description of the associations that it adds for any other link. [`DERIVED`] starts with it.
pub const CONFIRMED: &str = "Linked by Purlin";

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
    /// The plan's other indexes that the model relates to this one and that come before it.
    pub earlier_versions: Vec<PlanVersion>,
    /// Whether `plans write` has related the version's details, so that they follow the register.
    pub has_own_details: bool,
    /// The registered plans whose files are placed on it, if it is a sheet as Bonsai makes them: an
    /// information with a reference for each drawing.
    pub drawings: Vec<String>,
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
pub fn read(model: &Model, register: &Register, locations: &Locations) -> Vec<Association> {
    let reader = AssociationReader::new(model, register, locations);
    model.instances("IfcRelAssociatesDocument").filter_map(|id| reader.read(id)).collect()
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
    locations: &'a Locations,
    information_by_reference: FxHashMap<EntityId, EntityId>,
    references_by_information: Neighbours,
    titles_by_number: FxHashMap<&'a str, Vec<DocumentTitle<'a>>>,
    /// The relations in which each information is on either side.
    relations: FxHashMap<EntityId, Vec<Relation<'a>>>,
}

impl<'a> AssociationReader<'a> {
    fn new(model: &'a Model, register: &'a Register, locations: &'a Locations) -> Self {
        let mut titles_by_number = FxHashMap::<_, Vec<_>>::default();
        for id in model.instances("IfcDocumentInformation") {
            if let Some(number) = first_text(model, Some(id), NUMBER_ATTRIBUTES) {
                titles_by_number.entry(number).or_default().push(DocumentTitle {
                    name: first_text(model, Some(id), &["Name"]),
                    revision: first_text(model, Some(id), &["Revision"]),
                });
            }
        }
        let mut relations = FxHashMap::<_, Vec<_>>::default();
        for relation in information::relations(model) {
            relations.entry(relation.relating).or_default().push(relation);
            relations.entry(relation.related).or_default().push(relation);
        }
        let information_by_reference = information_by_reference(model);
        let references_by_information = model
            .instances("IfcDocumentReference")
            .filter_map(|id| Some((*information_by_reference.get(&id)?, id)))
            .collect();
        Self {
            model,
            register,
            locations,
            information_by_reference,
            references_by_information,
            titles_by_number,
            relations,
        }
    }

    fn read(&self, relationship: EntityId) -> Option<Association> {
        let model = self.model;
        let target = model.get(relationship, "RelatingDocument").as_entity()?;
        let reference = model.is_a(target, "IfcDocumentReference").then_some(target);
        let information = match reference {
            Some(id) => self.information_by_reference.get(&id).copied(),
            None => Some(target),
        };
        let (plan, version) = self.identify(reference, information)?;
        let mut association = Association {
            relationship,
            target,
            information,
            plan: plan.to_owned(),
            version,
            earlier_versions: Vec::new(),
            has_own_details: false,
            drawings: Vec::new(),
        };
        if let Some(information) = information {
            self.read_relations(information, &mut association);
            let placed = self.references_with_role(information, "DRAWING");
            let drawings = placed.filter_map(|location| self.locations.registered_plan(location));
            association.drawings = drawings.filter(|it| *it != plan).map(str::to_owned).collect();
        }
        Some(association)
    }

    /// Iterates over the locations of an information's references that have one of Bonsai's roles.
    fn references_with_role(
        &self,
        information: EntityId,
        role: &str,
    ) -> impl Iterator<Item = &'a str> {
        let references = self.references_by_information.of(information).iter();
        references
            .filter(move |id| {
                first_text(self.model, Some(**id), &["Description", "Name"]) == Some(role)
            })
            .filter_map(|id| first_text(self.model, Some(*id), &["Location"]))
    }

    /// Returns the number of the plan that a document is, and its version.
    fn identify(
        &self,
        reference: Option<EntityId>,
        information: Option<EntityId>,
    ) -> Option<(&'a str, PlanVersion)> {
        let model = self.model;
        let by_references = || {
            let sheet = self.references_with_role(information?, "SHEET").next();
            let first = self.references_by_information.of(information?).first().copied();
            sheet.or_else(|| first_text(model, first, &["Location"]))
        };
        let find = |name| {
            [reference, information].into_iter().find_map(|id| first_text(model, id, &[name]))
        };
        let location = find("Location").or_else(by_references);
        let title = find("Name");
        let mut version =
            information.map(|id| information::version_of(model, id)).unwrap_or_default();

        // The texts that may be the plan's number, the likeliest first.
        let numbers = [information, reference]
            .into_iter()
            .filter_map(|id| first_text(model, id, NUMBER_ATTRIBUTES))
            .filter(|number| self.identifies_one_plan(number));
        let registered = numbers.clone().chain(title).find(|number| self.is_registered(number));
        let by_file = location.and_then(|location| self.locations.registered_plan(location));
        let number = numbers.clone().find(|number| !self.locations.is_shared_number(number));
        let own_title = title.filter(|title| !self.locations.is_shared_name(title, &version.index));
        let plan = registered.or(by_file).or(number).or(own_title).or(location).or(title)?;

        version.title = title.filter(|title| *title != plan).map(str::to_owned);
        let file =
            |location: &str| PlanFile { location: location.to_owned(), ..PlanFile::default() };
        version.files.extend(location.map(file));
        Some((plan, version))
    }

    /// Reads the details of an information, and the chain of its earlier indexes.
    fn read_relations(&self, information: EntityId, association: &mut Association) {
        let mut seen = BTreeSet::from([information]);
        let mut pending = vec![information];
        while let Some(own) = pending.pop() {
            for relation in self.relations.get(&own).into_iter().flatten() {
                let other =
                    if relation.relating == own { relation.related } else { relation.relating };
                let Some((plan, version)) = self.identify(None, Some(other)) else { continue };
                if plan == association.plan {
                    let is_stated_earlier =
                        relation.kind == SUPERSEDED_BY && relation.related == own;
                    if (is_stated_earlier || version.precedes(&association.version))
                        && seen.insert(other)
                    {
                        association.earlier_versions.push(version);
                        pending.push(other);
                    }
                } else if relation.relating == information && !relation.is_replacement() {
                    association.version.details.insert(plan.to_owned());
                    association.has_own_details |= relation.kind == DETAILED_BY;
                }
            }
        }
        association.earlier_versions.reverse();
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
}
