//! Puts the links into a model, as document information, references and associations.

mod entities;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::associations::{self, Association, CONFIRMED, DERIVED};
use super::{LinkMethod, LinkStatus, Plan, Plans, Register};
use crate::document::{Content, Document};
use crate::history::repo::{Models, Resolver};
use crate::model::entities::editor::{Editor, NewValue};
use crate::model::entities::{EntityId, Model, ReferenceIndex};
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
    links: ReferenceIndex,
    global_ids: FxHashSet<String>,
    project: Option<EntityId>,
    /// IFC2X3 demands an owner history, and ties an information to its references.
    is_old: bool,
    owner_history: Option<EntityId>,
}

impl<'a> Writer<'a> {
    fn new(model: &'a Model, register: &'a Register) -> Self {
        let (schema, project) = (model.schema(), model.instances("IfcProject").next());
        let information = schema.find("IfcDocumentInformation");
        let of_project = project.and_then(|id| model.get(id, "OwnerHistory").as_entity());
        Self {
            editor: Editor::new(model),
            links: ReferenceIndex::new(model),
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
        // Bringing a document up to the current index would confirm what is only suggested. It
        // then stays at its own, and the links that hold get a new one.
        let has_doubts = existing.iter().zip(&members).any(|(found, members)| {
            found.is_outdated(self.register) && members.iter().any(|id| !wanted.contains_key(id))
        });
        let register = self.register;
        let is_open = |found: &Association| !has_doubts || !found.is_outdated(register);
        let mut present = BTreeSet::<EntityId>::new();
        for (found, members) in existing.iter().zip(&mut members) {
            if is_open(found) {
                present.extend(&*members);
            } else if found.is_derived(model, register) {
                members.clear();
            }
        }
        let best = existing.iter().filter(|found| is_open(found)).max_by_key(|found| {
            (found.version.index == plan.current().index, Some(found.target) != found.information)
        });
        let (mut target, mut is_used) = (best.map(|found| found.target), false);
        for description in [DERIVED, CONFIRMED] {
            let lacking = wanted
                .iter()
                .filter(|(id, own)| **own == Some(description) && !present.contains(id));
            let lacking: Vec<_> = lacking.map(|(id, _)| *id).collect();
            match existing
                .iter()
                .position(|found| is_open(found) && found.description(model) == description)
            {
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
            self.update_document(plan, found, existing);
        }
        emptied.iter().for_each(|id| self.editor.remove(*id));
        for found in existing
            .iter()
            .filter(|found| !is_used && found.description(model).starts_with(CONFIRMED))
        {
            self.remove_document(found, &emptied);
        }
    }
}
