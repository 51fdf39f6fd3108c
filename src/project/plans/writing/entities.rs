//! Makes, updates and removes the entities of a plan's document and its associations.

use std::collections::BTreeSet;

use super::Writer;
use crate::model::entities::EntityId;
use crate::model::entities::editor::NewValue;
use crate::project::plans::associations::{Association, CONFIRMED};
use crate::project::plans::{Plan, order};

fn text(value: &str) -> Option<NewValue> {
    Some(value).filter(|value| !value.is_empty()).map(|value| NewValue::Text(value.to_owned()))
}

/// A label has at most 255 characters.
fn label(value: &str) -> Option<NewValue> {
    text(&value.chars().take(255).collect::<String>())
}

fn location(plan: &Plan) -> Option<NewValue> {
    let files = &plan.current().files;
    let pdf = files.iter().find(|file| file.location.to_lowercase().ends_with(".pdf"));
    text(&pdf.or(files.first())?.location)
}

impl Writer<'_> {
    /// A reference that is tied to an information must have no name.
    pub(super) fn add_document(&mut self, plan: &Plan) -> EntityId {
        let (version, number) = (plan.current(), text(&plan.number));
        let identified = |names: [&'static str; 2]| names.map(|name| (name, number.clone()));
        let reference = identified(["Identification", "ItemReference"])
            .into_iter()
            .chain([("Location", location(plan))]);
        let reference = self.editor.add("IfcDocumentReference", reference);
        let details = [
            ("Name", label(version.title.as_ref().unwrap_or(&plan.number))),
            ("Location", location(plan)),
            ("Purpose", version.plan_type.as_deref().and_then(text)),
            ("Revision", label(&version.index)),
            ("DocumentReferences", Some(NewValue::Entities(vec![reference]))),
        ];
        let information = self.editor.add(
            "IfcDocumentInformation",
            identified(["Identification", "DocumentId"]).into_iter().chain(details),
        );
        self.editor.set(reference, "ReferencedDocument", Some(NewValue::Entity(information)));
        reference
    }

    /// The model's own description stays, unless the register has a later index.
    pub(super) fn update_document(
        &mut self,
        plan: &Plan,
        found: &Association,
        all: &[Association],
    ) {
        let is_earlier = plan.position(&found.version.index).map_or_else(
            || order::precedes(&found.version, plan.current()),
            |at| at + 1 < plan.versions.len(),
        );
        let Some(information) = found.information.filter(|_| is_earlier) else { return };
        self.editor.set(information, "Revision", label(&plan.current().index));
        if let Some(title) = &plan.current().title {
            self.editor.set(information, "Name", label(title));
        }
        let targets = all.iter().filter(|other| other.information == found.information);
        let listed = self.model.get(information, "DocumentReferences").references();
        let parts = targets.map(|other| other.target).chain(listed).chain([information]);
        for id in parts.collect::<BTreeSet<_>>() {
            self.editor.set(id, "Location", location(plan));
            // A reference must keep one of location, identification and name.
            let names = ["Identification", "ItemReference", "Name"];
            let is_bare = names.iter().all(|name| self.model.get(id, name).as_text().is_none());
            if is_bare && location(plan).is_none() {
                names[..2].iter().for_each(|name| self.editor.set(id, name, text(&plan.number)));
            }
        }
    }

    /// A document that only came with our associations goes with them.
    pub(super) fn remove_document(&mut self, found: &Association, emptied: &BTreeSet<EntityId>) {
        let parts = [Some(found.target), found.information];
        let users =
            || parts.iter().flatten().flat_map(|id| self.links.to(*id)).map(|link| link.other);
        let is_ours = |id| {
            emptied.contains(&id)
                && self
                    .model
                    .get(id, "Description")
                    .as_text()
                    .is_some_and(|d| d.starts_with(CONFIRMED))
        };
        if users().all(|id| is_ours(id) || parts.contains(&Some(id))) {
            parts.into_iter().flatten().for_each(|id| self.editor.remove(id));
        }
    }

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
            global_id(&format!("{project}\n{first}\n{}\n{description}\n{round}", plan.number))
        });
        let global_id =
            global_ids.find(|id| self.global_ids.insert(id.clone())).unwrap_or_default();
        let owner_history = self.is_old.then(|| NewValue::Entity(self.owner_history()));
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

    fn owner_history(&mut self) -> EntityId {
        let (editor, entity) = (&mut self.editor, |id| Some(NewValue::Entity(id)));
        *self.owner_history.get_or_insert_with(|| {
            let person = editor.add("IfcPerson", [("FamilyName", text("Unknown"))]);
            let maker = editor.add("IfcOrganization", [("Name", text("Purlin"))]);
            let user = editor.add(
                "IfcPersonAndOrganization",
                [("ThePerson", entity(person)), ("TheOrganization", entity(maker))],
            );
            let names =
                ["ApplicationFullName", "ApplicationIdentifier"].map(|name| (name, text("Purlin")));
            let others = [
                ("ApplicationDeveloper", entity(maker)),
                ("Version", text(env!("CARGO_PKG_VERSION"))),
            ];
            let application = editor.add("IfcApplication", names.into_iter().chain(others));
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

/// The same text gives the same GlobalId, so that two runs give the same file.
fn global_id(seed: &str) -> String {
    const DIGITS: &[u8] = b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz_$";
    let bits = xxhash_rust::xxh3::xxh3_128(seed.as_bytes());
    (0..22).rev().map(|at| char::from(DIGITS[(bits >> (6 * at)) as usize & 63])).collect()
}
