//! Adds, updates and removes the entities of a plan's document and its associations.
//!
//! Some attributes are set under both their IFC2X3 and their IFC4 name, and the editor skips the
//! one that the model's schema lacks.

use std::collections::BTreeSet;

use super::AssociationWriter;
use crate::model::entities::EntityId;
use crate::model::entities::editor::NewValue;
use crate::project::plans::Plan;
use crate::project::plans::associations::{Association, CONFIRMED};

/// Returns a text value, or `None` for an empty text.
fn text(value: &str) -> Option<NewValue> {
    Some(value).filter(|value| !value.is_empty()).map(|value| NewValue::Text(value.to_owned()))
}

/// Returns a text value that is cut to the 255 characters of an `IfcLabel`.
fn label(value: &str) -> Option<NewValue> {
    text(&value.chars().take(255).collect::<String>())
}

/// Returns the location of the current version's PDF, or else of its first file.
fn location(plan: &Plan) -> Option<NewValue> {
    let files = &plan.current().files;
    let pdf = files.iter().find(|file| file.location.to_lowercase().ends_with(".pdf"));
    text(&pdf.or(files.first())?.location)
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
        let information = self.editor.add(
            "IfcDocumentInformation",
            [
                ("Identification", text(&plan.number)),
                ("DocumentId", text(&plan.number)),
                ("Name", label(version.title.as_ref().unwrap_or(&plan.number))),
                ("Location", location(plan)),
                ("Purpose", version.plan_type.as_deref().and_then(text)),
                ("Revision", label(&version.index)),
                ("DocumentReferences", Some(NewValue::Entities(vec![reference]))),
            ],
        );
        self.editor.set(reference, "ReferencedDocument", Some(NewValue::Entity(information)));
        reference
    }

    /// Moves an association's document to the plan's current version, if it is at an earlier one.
    /// Otherwise the model's own wording stays. `all` are the existing associations of the plan.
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
        if !is_earlier {
            return;
        }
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
        if users.all(|id| is_own_and_emptied(id) || parts.contains(&id)) {
            for id in &parts {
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
    const DIGITS: &[u8] = b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz_$";
    let bits = xxhash_rust::xxh3::xxh3_128(seed.as_bytes());
    (0..22).rev().map(|at| char::from(DIGITS[(bits >> (6 * at)) as usize & 63])).collect()
}
