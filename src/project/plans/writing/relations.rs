//! Writes the relations between documents: from a plan to its details, and from an index to the next.
//!
//! An earlier index, and a detail that is linked to nothing in the model, get an information that
//! is only there to be related. The relations of registered plans follow the register, so they are
//! removed with those informations before the associations are written, and added again afterwards.
//!
//! IFC lets an information be the relating document of one relationship. That is why an earlier
//! index points to the later one: the current index needs its one relationship for its details.

use std::collections::{BTreeMap, BTreeSet};

use super::information::{self, DESCRIBING, main_file, text};
use crate::model::entities::editor::{Editor, NewValue};
use crate::model::entities::{EntityId, Model, ReferenceIndex};
use crate::project::plans::associations::Association;
use crate::project::plans::index_order::index_key;
use crate::project::plans::information::{
    DETAILED_BY, NUMBER_ATTRIBUTES, SUPERSEDED_BY, first_text, relations,
};
use crate::project::plans::notices::Notices;
use crate::project::plans::{Plan, PlanVersion, Register};
use crate::support::error::Result;

/// The description of an information that is only there to be related.
const ONLY_RELATED: &str = "Related by Purlin from the plan register";

/// Returns the relationships that an earlier writing has added for registered plans, and the
/// informations that nothing else uses.
pub fn written_earlier(
    model: &Model,
    references: &ReferenceIndex,
    associations: &[Association],
    register: &Register,
) -> BTreeSet<EntityId> {
    let plans: BTreeMap<_, _> =
        associations.iter().filter_map(|it| Some((it.information?, it.plan.as_str()))).collect();
    let is_own = |id: &EntityId| {
        let kind = first_text(model, Some(*id), &["RelationshipType"]);
        let relating = model.get(*id, "RelatingDocument").as_entity();
        let number = relating.and_then(|id| plans.get(&id).copied());
        let number = number.or_else(|| first_text(model, relating, NUMBER_ATTRIBUTES));
        let plan = number.and_then(|number| register.plans.get(number));
        matches!(kind, Some(DETAILED_BY | SUPERSEDED_BY)) && plan.is_some_and(|it| !it.from_model)
    };
    let mut found: BTreeSet<_> =
        model.instances("IfcDocumentInformationRelationship").filter(is_own).collect();
    for id in model.instances("IfcDocumentInformation") {
        if first_text(model, Some(id), &["Description"]) == Some(ONLY_RELATED)
            && references.to(id).iter().all(|link| found.contains(&link.other))
        {
            found.insert(id);
        }
    }
    found
}

/// Returns the entities that these attributes of an information lead to, and that nothing else uses.
pub fn own_parts(
    model: &Model,
    references: &ReferenceIndex,
    information: EntityId,
    attributes: &[&str],
) -> Vec<EntityId> {
    let used_only_by = |owner: EntityId, attribute: &str| {
        let is_only_user = move |id: &EntityId| references.to(*id).len() == 1;
        model.get(owner, attribute).references().filter(is_only_user).collect::<Vec<_>>()
    };
    let mut parts = Vec::new();
    for attribute in attributes.iter().filter(|name| DESCRIBING.contains(name)) {
        for part in used_only_by(information, attribute) {
            parts.push(part);
            parts.extend(used_only_by(part, "DateComponent"));
            parts.extend(used_only_by(part, "TimeComponent"));
        }
    }
    parts
}

/// Returns the model with the relations of each registered plan whose current index it has, or
/// `None` if there are none to add.
pub fn add(
    model: &Model,
    associations: &[Association],
    register: &Register,
    notices: &mut Notices,
) -> Result<Option<Model>> {
    let mut writer = RelationWriter {
        model,
        editor: Editor::new(model),
        informations: BTreeMap::new(),
        related: BTreeMap::new(),
        has_changed: false,
    };
    for Association { plan, version, information, .. } in associations {
        let key = (plan.clone(), index_key(&version.index));
        writer.informations.extend(information.map(|id| (key, id)));
    }
    for relation in relations(model) {
        writer.related.entry(relation.relating).or_default().insert(relation.related);
    }
    let associated = writer.informations.clone();
    // What other programs have related is reused as well.
    for id in model.instances("IfcDocumentInformation") {
        let attribute = |names: &[&str]| first_text(model, Some(id), names).unwrap_or_default();
        let key = (attribute(NUMBER_ATTRIBUTES).to_owned(), index_key(attribute(&["Revision"])));
        writer.informations.entry(key).or_insert(id);
    }
    for plan in register.plans.values().filter(|plan| !plan.from_model) {
        if let Some(current) =
            associated.get(&(plan.number.clone(), index_key(&plan.current().index)))
        {
            writer.write_plan(plan, *current, register, notices);
        }
    }
    writer.has_changed.then(|| writer.editor.finish()).transpose()
}

struct RelationWriter<'a> {
    model: &'a Model,
    editor: Editor<'a>,
    /// By the plan's number and the key of the index.
    informations: BTreeMap<(String, String), EntityId>,
    /// The related documents of each relating one, as the model had them.
    related: BTreeMap<EntityId, BTreeSet<EntityId>>,
    has_changed: bool,
}

impl RelationWriter<'_> {
    fn write_plan(
        &mut self,
        plan: &Plan,
        current: EntityId,
        register: &Register,
        notices: &mut Notices,
    ) {
        let number = &plan.number;
        let mut later = current;
        for version in plan.versions.iter().rev().skip(1) {
            // An earlier index has no location, so that nobody is led to a superseded file.
            let without_files = PlanVersion { files: Vec::new(), ..version.clone() };
            let earlier = self.information(number, &without_files);
            if !self.related.contains_key(&earlier) {
                self.relate(earlier, vec![later], SUPERSEDED_BY);
            }
            later = earlier;
        }
        let unknown = PlanVersion::default();
        let details = plan.current().details.iter().filter(|detail| *detail != number);
        let details =
            details.map(|it| (it, register.plans.get(it).map_or(&unknown, Plan::current)));
        if let Some(related) = self.related.get(&current) {
            for (detail, version) in details {
                let id = self.informations.get(&(detail.clone(), index_key(&version.index)));
                if !id.is_some_and(|id| related.contains(id)) {
                    notices.add("relation", || {
                        format!("the model already relates {number} to other documents, and IFC allows one such relationship; its detail {detail} is not written")
                    });
                }
            }
            return;
        }
        let details: Vec<_> = details.map(|(it, version)| self.information(it, version)).collect();
        if !details.is_empty() {
            self.relate(current, details, DETAILED_BY);
        }
    }

    /// Returns the information of a version, and adds it if the model has none.
    fn information(&mut self, number: &str, version: &PlanVersion) -> EntityId {
        let key = (number.to_owned(), index_key(&version.index));
        *self.informations.entry(key).or_insert_with(|| {
            let id = information::add(&mut self.editor, self.model, number, version);
            self.editor.set(id, "Description", text(ONLY_RELATED));
            self.editor.set(id, "Location", main_file(version).and_then(|it| text(&it.location)));
            id
        })
    }

    fn relate(&mut self, relating: EntityId, related: Vec<EntityId>, kind: &str) {
        self.has_changed = true;
        self.editor.add(
            "IfcDocumentInformationRelationship",
            [
                ("RelatingDocument", Some(NewValue::Entity(relating))),
                ("RelatedDocuments", Some(NewValue::Entities(related))),
                ("RelationshipType", text(kind)),
            ],
        );
    }
}
