//! Puts the links into a model, as document information, references and associations.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::associations::{self, Association, CONFIRMED, DERIVED};
use super::{LinkMethod, LinkStatus, Plan, Plans, Register, order};
use crate::document::{Content, Document};
use crate::model::editor::{Editor, NewValue};
use crate::model::{EntityId, Links, Model};
use crate::repo::{Models, Resolver};
use crate::support::error::{Error, Result};
use crate::support::warning::{WarningKind, Warnings};

/// For each object with a stored link to one plan: how to describe its association, if it holds.
type Wanted = BTreeMap<EntityId, Option<&'static str>>;

impl Plans<'_> {
    /// A model with its accepted links as document associations, and with nothing else changed.
    pub fn write(&self, model: &str, warnings: &mut Warnings) -> Result<Document> {
        let revision = self.revision()?;
        let (register, named) = (Register::at(&revision)?, revision.model(model)?);
        if named.model.schema().is_xml() {
            return Err(Error::invalid(format!("the item {model} is no IFC model")));
        }
        let models = Models::from([(model.to_owned(), named.clone())]);
        let (resolver, mut wanted) = (Resolver::new(&models), BTreeMap::<&str, Wanted>::new());
        for (key, link) in
            register.links.iter().filter(|(_, link)| link.status != LinkStatus::Suggested)
        {
            let is_derived = !link.decided
                && matches!(link.method, LinkMethod::Attribute | LinkMethod::Structure);
            let description = (link.status == LinkStatus::Accepted).then_some(if is_derived {
                DERIVED
            } else {
                CONFIRMED
            });
            if let Some((_, id)) = resolver.find(key, link) {
                wanted.entry(&key.plan).or_default().insert(id, description);
            }
        }
        if wanted.is_empty() {
            let message =
                format!("no plan is linked to {model}; `purlin plans link` finds the links");
            warnings.push(WarningKind::Notice, 0_u32, message);
        }
        let mut existing = BTreeMap::<String, Vec<Association>>::new();
        for association in associations::read(&named.model, &register) {
            existing.entry(association.plan.clone()).or_default().push(association);
        }
        let mut writer = Writer::new(&named.model, &register);
        for (number, plan) in &register.plans {
            writer.plan(
                plan,
                &existing.remove(number).unwrap_or_default(),
                &wanted.remove(&**number).unwrap_or_default(),
            );
        }
        Ok(Document::new(model, Content::Model(Arc::new(writer.editor.finish()?), None)))
    }
}

struct Writer<'a> {
    model: &'a Model,
    register: &'a Register,
    editor: Editor<'a>,
    links: Links,
    global_ids: FxHashSet<String>,
    project: Option<EntityId>,
    /// IFC2X3 demands an owner history, and ties an information to its references.
    is_old: bool,
    owner_history: Option<EntityId>,
}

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

impl<'a> Writer<'a> {
    fn new(model: &'a Model, register: &'a Register) -> Self {
        let (schema, project) = (model.schema(), model.instances("IfcProject").next());
        let information = schema.find("IfcDocumentInformation");
        let of_project = project.and_then(|id| model.get(id, "OwnerHistory").as_entity());
        Self {
            editor: Editor::new(model),
            links: Links::new(model),
            global_ids: model
                .ids()
                .filter_map(|id| model.global_id(id))
                .map(str::to_owned)
                .collect(),
            is_old: information
                .and_then(|class| schema.position(class, "DocumentReferences"))
                .is_some(),
            owner_history: of_project.or_else(|| model.instances("IfcOwnerHistory").next()),
            model,
            register,
            project,
        }
    }

    fn plan(&mut self, plan: &Plan, existing: &[Association], wanted: &Wanted) {
        let model = self.model;
        let related =
            |found: &Association| model.get(found.relationship, "RelatedObjects").references();
        let stays = |found: &Association, id: &EntityId| {
            wanted.get(id).map_or(!found.is_derived(model, self.register), Option::is_some)
        };
        let mut members: Vec<Vec<_>> = existing
            .iter()
            .map(|found| related(found).filter(|id| stays(found, id)).collect())
            .collect();
        let present: BTreeSet<_> = members.iter().flatten().copied().collect();
        let best = existing.iter().max_by_key(|found| {
            (found.version.index == plan.current().index, Some(found.target) != found.information)
        });
        let (mut target, mut is_used) = (best.map(|found| found.target), false);
        for description in [DERIVED, CONFIRMED] {
            let lacking = wanted
                .iter()
                .filter(|(id, own)| **own == Some(description) && !present.contains(id));
            let lacking: Vec<_> = lacking.map(|(id, _)| *id).collect();
            match existing.iter().position(|found| found.description(model) == description) {
                _ if lacking.is_empty() => {}
                Some(at) => members[at].extend(lacking),
                None => {
                    let target = *target.get_or_insert_with(|| self.add_document(plan));
                    self.add_association(plan, description, lacking, target);
                    is_used = true;
                }
            }
        }
        let mut emptied = BTreeSet::new();
        for (found, members) in existing.iter().zip(members) {
            if members.iter().copied().eq(related(found)) {
                is_used = true;
            } else if members.is_empty() {
                emptied.insert(found.relationship);
            } else {
                self.editor.set(
                    found.relationship,
                    "RelatedObjects",
                    Some(NewValue::Entities(members)),
                );
                is_used = true;
            }
        }
        if let Some(found) = best.filter(|_| is_used && !plan.from_model) {
            self.update_document(plan, found);
        }
        emptied.iter().for_each(|id| self.editor.remove(*id));
        for found in existing
            .iter()
            .filter(|found| !is_used && found.description(model).starts_with(CONFIRMED))
        {
            self.remove_document(found, &emptied);
        }
    }

    /// A reference that is tied to an information must have no name.
    fn add_document(&mut self, plan: &Plan) -> EntityId {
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
    fn update_document(&mut self, plan: &Plan, found: &Association) {
        let is_earlier = plan.position(&found.version.index).map_or_else(
            || order::precedes(&found.version, plan.current()),
            |at| at + 1 < plan.versions.len(),
        );
        let Some(information) = found.information.filter(|_| is_earlier) else { return };
        self.editor.set(information, "Revision", label(&plan.current().index));
        if let Some(title) = &plan.current().title {
            self.editor.set(information, "Name", label(title));
        }
        for id in [information, found.target].into_iter().filter(|_| location(plan).is_some()) {
            self.editor.set(id, "Location", location(plan));
        }
    }

    /// A document that only came with our associations goes with them.
    fn remove_document(&mut self, found: &Association, emptied: &BTreeSet<EntityId>) {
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

    fn add_association(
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
