//! Writes the register's links into a model, as document associations.
//!
//! The model's own documents and associations are reused, and changed as little as possible, so
//! writing a second time changes nothing. The module `associations` defines the terms.

mod entities;
mod information;
mod relations;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::associations::{self, Association, CONFIRMED, DERIVED};
use super::locations::Locations;
use super::notices::Notices;
use super::resolving::LinkResolver;
use super::{LinkMethod, LinkState, LinkStatus, Plan, Plans, Register};
use crate::document::{Content, Document};
use crate::history::repo::Models;
use crate::model::entities::editor::{Editor, NewValue};
use crate::model::entities::{EntityId, Model, ReferenceIndex};
use crate::support::error::{Error, Result};
use crate::support::warning::{WarningKind, Warnings};

/// The objects with an accepted or rejected link to one plan. An accepted one has the description
/// of the association that it belongs in, and a rejected one has `None`.
type WantedObjects = BTreeMap<EntityId, Option<&'static str>>;

/// Returns the description of the association that a link belongs in, or `None` if it does not hold.
fn description_for(link: &LinkState) -> Option<&'static str> {
    if link.status != LinkStatus::Accepted {
        return None;
    }
    let follows_from_criteria =
        matches!(link.method, LinkMethod::Attribute | LinkMethod::Structure);
    Some(if follows_from_criteria && !link.decided { DERIVED } else { CONFIRMED })
}

impl Plans<'_> {
    /// Returns a model with its accepted links as document associations, and with nothing else changed.
    pub fn write(&self, model: &str, warnings: &mut Warnings) -> Result<Document> {
        let revision = self.revision()?;
        let register = Register::at(&revision)?;
        let named = revision.model(model)?;
        if named.model.schema().is_xml() {
            return Err(Error::invalid(format!("the item {model} is no IFC model")));
        }

        let models = Models::from([(model.to_owned(), named.clone())]);
        let resolver = LinkResolver::new(&models);
        let mut wanted_by_plan = BTreeMap::<&str, WantedObjects>::new();
        for (key, link) in &register.links {
            // A link through a type or a sheet's drawing already follows from the model.
            let is_implied =
                link.method == LinkMethod::Association && link.reason.is_some() && !link.decided;
            if link.status != LinkStatus::Suggested
                && !is_implied
                && let Some((_, id)) = resolver.find(key, link)
            {
                wanted_by_plan.entry(&key.plan).or_default().insert(id, description_for(link));
            }
        }
        if wanted_by_plan.is_empty() {
            let message =
                format!("no plan is linked to {model}; `purlin plans link` finds the links");
            warnings.push(WarningKind::Notice, 0_u32, message);
        }
        let locations = Locations::new(&revision.models()?, &register);
        let existing = associations::read(&named.model, &register, &locations);
        let mut writer = AssociationWriter::new(&named.model, &register);
        writer.remove_relations(&existing);
        let mut existing_by_plan = BTreeMap::<String, Vec<Association>>::new();
        for association in existing {
            existing_by_plan.entry(association.plan.clone()).or_default().push(association);
        }

        for (number, plan) in &register.plans {
            let existing = existing_by_plan.remove(number).unwrap_or_default();
            let wanted = wanted_by_plan.remove(number.as_str()).unwrap_or_default();
            writer.write_plan(plan, &existing, &wanted);
        }
        let linked = writer.editor.finish()?;

        let mut notices = Notices::default();
        let written = associations::read(&linked, &register, &locations);
        let related = relations::add(&linked, &written, &register, &mut notices)?;
        notices.report(None, warnings);
        Ok(Document::new(model, Content::Model(Arc::new(related.unwrap_or(linked)), None)))
    }
}

/// An association that the model already has, and what is to become of it.
struct AssociationUpdate<'a> {
    association: &'a Association,
    /// The objects that it is to have.
    objects: Vec<EntityId>,
    /// Whether it may take further objects, and its document may move to the current index.
    is_reusable: bool,
}

/// Edits the documents and associations of one model, plan by plan.
struct AssociationWriter<'a> {
    /// The model as it was. The changes are only in `editor`.
    model: &'a Model,
    register: &'a Register,
    editor: Editor<'a>,
    references: ReferenceIndex,
    /// The GlobalIds that are taken, including those of new associations.
    global_ids: FxHashSet<String>,
    project: Option<EntityId>,
    /// The relationships between documents that are written anew, with their own informations.
    removed_relations: BTreeSet<EntityId>,
    /// Whether the schema is like IFC2X3, which demands an owner history.
    needs_owner_history: bool,
    owner_history: Option<EntityId>,
}

impl<'a> AssociationWriter<'a> {
    fn new(model: &'a Model, register: &'a Register) -> Self {
        let project = model.instances("IfcProject").next();
        let of_project = project.and_then(|id| model.get(id, "OwnerHistory").as_entity());
        Self {
            editor: Editor::new(model),
            references: ReferenceIndex::new(model),
            global_ids: model
                .ids()
                .filter_map(|id| model.global_id(id))
                .map(str::to_owned)
                .collect(),
            removed_relations: BTreeSet::new(),
            needs_owner_history: information::is_before_ifc4(model),
            owner_history: of_project.or_else(|| model.instances("IfcOwnerHistory").next()),
            model,
            register,
            project,
        }
    }

    /// Brings the associations of one plan in line with its links.
    fn write_plan(&mut self, plan: &Plan, existing: &[Association], wanted: &WantedObjects) {
        let mut updates = self.keep_objects(existing, wanted);
        // The document to reuse is preferably at the current index, and preferably a reference.
        let reusable = updates.iter().filter(|update| update.is_reusable);
        let reused = reusable.map(|update| update.association).max_by_key(|association| {
            let is_current = association.version.index == plan.current().index;
            let is_reference = Some(association.target) != association.information;
            (is_current, is_reference)
        });
        let target = reused.map(|association| association.target);
        let mut has_associations = self.add_missing_objects(plan, wanted, target, &mut updates);

        let mut emptied = BTreeSet::new();
        for AssociationUpdate { association, objects, .. } in updates {
            let before = self.model.get(association.relationship, "RelatedObjects").references();
            if objects.iter().copied().eq(before) {
                has_associations = true;
            } else if objects.is_empty() {
                emptied.insert(association.relationship);
            } else {
                let objects = Some(NewValue::Entities(objects));
                self.editor.set(association.relationship, "RelatedObjects", objects);
                has_associations = true;
            }
        }
        if let Some(reused) = reused
            && has_associations
            && !plan.from_model
        {
            self.update_document(plan, reused, existing);
        }
        for id in &emptied {
            self.editor.remove(*id);
        }
        if !has_associations {
            for association in existing {
                if association.description(self.model).starts_with(CONFIRMED) {
                    self.remove_document(association, &emptied);
                }
            }
        }
    }

    /// Decides which objects stay in each existing association, and which associations are reusable.
    fn keep_objects<'e>(
        &self,
        existing: &'e [Association],
        wanted: &WantedObjects,
    ) -> Vec<AssociationUpdate<'e>> {
        let mut updates = Vec::new();
        for association in existing {
            let is_derived = association.is_derived(self.model, self.register);
            let stays = |id: &EntityId| match wanted.get(id) {
                Some(description) => description.is_some(),
                None => !is_derived,
            };
            let before = self.model.get(association.relationship, "RelatedObjects").references();
            let objects = before.filter(stays).collect();
            updates.push(AssociationUpdate { association, objects, is_reusable: true });
        }
        // An undecided object of an outdated association is only a suggestion, and moving its document
        // to the current index would confirm it. If there is such an object, outdated documents stay at
        // their index, and the links that hold get a new document.
        let has_suggestions = updates.iter().any(|update| {
            update.association.is_outdated(self.register)
                && update.objects.iter().any(|id| !wanted.contains_key(id))
        });
        for update in &mut updates {
            if has_suggestions && update.association.is_outdated(self.register) {
                update.is_reusable = false;
                if update.association.is_derived(self.model, self.register) {
                    update.objects.clear();
                }
            }
        }
        updates
    }

    /// Puts each accepted object that no reusable association has into one with the right description.
    /// If there is none, it adds one that points to `target`, or to a new document. Returns whether it
    /// added an association.
    fn add_missing_objects(
        &mut self,
        plan: &Plan,
        wanted: &WantedObjects,
        mut target: Option<EntityId>,
        updates: &mut [AssociationUpdate],
    ) -> bool {
        let present: BTreeSet<EntityId> = updates
            .iter()
            .filter(|update| update.is_reusable)
            .flat_map(|update| update.objects.iter().copied())
            .collect();
        let mut has_added = false;
        for description in [DERIVED, CONFIRMED] {
            let missing: Vec<_> = wanted
                .iter()
                .filter(|(id, own)| **own == Some(description) && !present.contains(id))
                .map(|(id, _)| *id)
                .collect();
            if missing.is_empty() {
                continue;
            }
            let suitable = updates.iter_mut().find(|update| {
                update.is_reusable && update.association.description(self.model) == description
            });
            if let Some(update) = suitable {
                update.objects.extend(missing);
            } else {
                let target = *target.get_or_insert_with(|| self.add_document(plan));
                self.add_association(plan, description, missing, target);
                has_added = true;
            }
        }
        has_added
    }
}
