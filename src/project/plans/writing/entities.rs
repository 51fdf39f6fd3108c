//! Adds, updates and removes the entities of a plan's document and its associations.
//!
//! Some attributes are set under both their IFC2X3 and their IFC4 name, and the editor skips the
//! one that the model's schema lacks.

use std::collections::BTreeSet;

use super::information::{self, DESCRIBING, label, main_file, text};
use super::{AssociationWriter, relations};
use crate::model::entities::EntityId;
use crate::model::entities::editor::NewValue;
use crate::project::plans::associations::{Association, CONFIRMED};
use crate::project::plans::words::global_id_of;
use crate::project::plans::{Plan, PlanVersion};

/// Returns the location of the current version's PDF, or else of its first file.
fn location(plan: &Plan) -> Option<NewValue> {
    text(&main_file(plan.current())?.location)
}

impl AssociationWriter<'_> {
    /// Adds an information and a reference for a plan's current version, and returns the reference.
    /// The reference has no name, since IFC forbids one if it belongs to an information.
    pub(super) fn add_document(&mut self, plan: &Plan) -> EntityId {
        let version = plan.current();
        let reference = self.editor.add(
            "IfcDocumentReference",
            [
                ("Identification", text(&plan.number)),
                ("ItemReference", text(&plan.number)),
                ("Location", location(plan)),
            ],
        );
        let information = information::add(&mut self.editor, self.model, &plan.number, version);
        self.editor.set(information, "Location", location(plan));
        self.editor.set(
            information,
            "DocumentReferences",
            Some(NewValue::Entities(vec![reference])),
        );
        self.editor.set(reference, "ReferencedDocument", Some(NewValue::Entity(information)));
        reference
    }

    /// Moves an association's document to the plan's current version, if it is at an earlier one.
    /// Otherwise the model's own wording stays, and only its editor, date and approval follow the
    /// register where that has others. `all` are the existing associations of the plan.
    pub(super) fn update_document(
        &mut self,
        plan: &Plan,
        association: &Association,
        all: &[Association],
    ) {
        let Some(information) = association.information else { return };
        let is_earlier = match plan.find_version(&association.version.index) {
            Some(at) => at + 1 < plan.versions.len(),
            None => association.version.precedes(plan.current()),
        };
        let version = plan.current();
        if !is_earlier {
            let stated = &association.version;
            let is_current = plan.find_version(&stated.index) == Some(plan.versions.len() - 1);
            for (attribute, own, registered) in [
                ("Editors", &stated.editor, &version.editor),
                ("LastRevisionTime", &stated.date, &version.date),
                ("Status", &stated.approval, &version.approval),
            ] {
                if is_current && registered.is_some() && own != registered {
                    self.describe(information, &[attribute], version);
                }
            }
            return;
        }
        self.describe(information, &DESCRIBING, version);
        self.editor.set(information, "Revision", label(&plan.current().index));
        if let Some(title) = &plan.current().title {
            self.editor.set(information, "Name", label(title));
        }
        let targets = all.iter().filter(|other| other.information == association.information);
        let listed = self.model.get(information, "DocumentReferences").references();
        let parts = targets.map(|other| other.target).chain(listed).chain([information]);
        for id in parts.collect::<BTreeSet<_>>() {
            self.editor.set(id, "Location", location(plan));
            // A reference must keep one of location, identification and name.
            let names = ["Identification", "ItemReference", "Name"];
            let is_bare = names.iter().all(|name| self.model.get(id, name).as_text().is_none());
            if is_bare && location(plan).is_none() {
                self.editor.set(id, "Identification", text(&plan.number));
                self.editor.set(id, "ItemReference", text(&plan.number));
            }
        }
    }

    /// Sets some of the [`DESCRIBING`] attributes of an information that the model already has.
    fn describe(&mut self, id: EntityId, attributes: &[&'static str], version: &PlanVersion) {
        self.remove_parts(id, attributes);
        for attribute in attributes {
            let value = information::value_of(attribute, version, &mut self.editor, self.model);
            self.editor.set(id, attribute, value);
        }
    }

    fn remove_parts(&mut self, information: EntityId, attributes: &[&str]) {
        for part in relations::own_parts(self.model, &self.references, information, attributes) {
            self.editor.remove(part);
        }
    }

    /// Removes the relations between documents that an earlier writing has added.
    pub(super) fn remove_relations(&mut self, existing: &[Association]) {
        let written =
            relations::written_earlier(self.model, &self.references, existing, self.register);
        for id in &written {
            self.remove_parts(*id, &DESCRIBING);
            self.editor.remove(*id);
        }
        self.removed_relations = written;
    }

    /// Removes an association's document, unless something still uses it other than Purlin's own
    /// associations among the `emptied` ones.
    pub(super) fn remove_document(
        &mut self,
        association: &Association,
        emptied: &BTreeSet<EntityId>,
    ) {
        let parts: Vec<_> =
            [association.target].into_iter().chain(association.information).collect();
        let is_own_and_emptied = |id| {
            let description = self.model.get(id, "Description").as_text();
            emptied.contains(&id) && description.is_some_and(|text| text.starts_with(CONFIRMED))
        };
        let mut users = parts.iter().flat_map(|id| self.references.to(*id)).map(|link| link.other);
        if users.all(|id| {
            is_own_and_emptied(id) || parts.contains(&id) || self.removed_relations.contains(&id)
        }) {
            for id in &parts {
                self.remove_parts(*id, &DESCRIBING);
                self.editor.remove(*id);
            }
        }
    }

    /// Adds an association between `objects` and the document `target`, with an unused GlobalId.
    pub(super) fn add_association(
        &mut self,
        plan: &Plan,
        description: &str,
        objects: Vec<EntityId>,
        target: EntityId,
    ) {
        let project = self.project.and_then(|id| self.model.global_id(id)).unwrap_or_default();
        let first = objects.first().and_then(|id| self.model.global_id(*id)).unwrap_or_default();
        let mut global_ids = (0..).map(|round| {
            global_id_from_seed(&format!(
                "{project}\n{first}\n{}\n{description}\n{round}",
                plan.number
            ))
        });
        let global_id =
            global_ids.find(|id| self.global_ids.insert(id.clone())).unwrap_or_default();
        let owner_history =
            self.needs_owner_history.then(|| NewValue::Entity(self.owner_history()));
        self.editor.add(
            "IfcRelAssociatesDocument",
            [
                ("GlobalId", text(&global_id)),
                ("OwnerHistory", owner_history),
                ("Name", label(&plan.number)),
                ("Description", text(description)),
                ("RelatedObjects", Some(NewValue::Entities(objects))),
                ("RelatingDocument", Some(NewValue::Entity(target))),
            ],
        );
    }

    /// Returns the model's owner history, and adds a minimal one if it has none.
    fn owner_history(&mut self) -> EntityId {
        let editor = &mut self.editor;
        let entity = |id| Some(NewValue::Entity(id));
        *self.owner_history.get_or_insert_with(|| {
            let person = editor.add("IfcPerson", [("FamilyName", text("Unknown"))]);
            let maker = editor.add("IfcOrganization", [("Name", text("Purlin"))]);
            let user = editor.add(
                "IfcPersonAndOrganization",
                [("ThePerson", entity(person)), ("TheOrganization", entity(maker))],
            );
            let attributes = [
                ("ApplicationFullName", text("Purlin")),
                ("ApplicationIdentifier", text("Purlin")),
                ("ApplicationDeveloper", entity(maker)),
                ("Version", text(env!("CARGO_PKG_VERSION"))),
            ];
            let application = editor.add("IfcApplication", attributes);
            editor.add(
                "IfcOwnerHistory",
                [
                    ("OwningUser", entity(user)),
                    ("OwningApplication", entity(application)),
                    ("ChangeAction", Some(NewValue::Item("NOCHANGE"))),
                    ("CreationDate", Some(NewValue::Integer(0))),
                ],
            )
        })
    }
}

/// Derives a GlobalId from a hash of `seed`, so that writing twice gives the same file.
fn global_id_from_seed(seed: &str) -> String {
    global_id_of(xxhash_rust::xxh3::xxh3_128(seed.as_bytes()))
}
