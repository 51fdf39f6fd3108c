//! Which elements are chosen.

use std::collections::BTreeSet;

use crate::history::diff::ownership::{Ownership, is_element};
use crate::history::model_diff::title;
use crate::model::entities::EntityId;
use crate::support::error::{Error, Result};
use crate::support::text::excerpt;

/// The relationships by which an element brings another along: the class, the attribute with the
/// chosen element, the attribute with the other, and the class that the other must have.
const COMPANIONS: [[&str; 4]; 5] = [
    ["IfcRelVoidsElement", "RelatingBuildingElement", "RelatedOpeningElement", "IfcElement"],
    ["IfcRelProjectsElement", "RelatingElement", "RelatedFeatureElement", "IfcElement"],
    ["IfcRelFillsElement", "RelatedBuildingElement", "RelatingOpeningElement", "IfcElement"],
    ["IfcRelNests", "RelatingObject", "RelatedObjects", "IfcPort"],
    ["IfcRelConnectsPortToElement", "RelatedElement", "RelatingPort", "IfcPort"],
];

/// The same for what is only brought along if it is new.
const NEW_COMPANIONS: [[&str; 4]; 2] = [
    ["IfcRelDefinesByType", "RelatedObjects", "RelatingType", "IfcTypeObject"],
    ["IfcRelAssignsToGroup", "RelatedObjects", "RelatingGroup", "IfcGroup"],
];

/// Some elements of a model, by their GlobalIds or their classes.
///
/// [`Repository::add_elements`](crate::Repository::add_elements) has an example.
#[derive(Clone, Debug, Default)]
pub struct ElementSelection {
    global_ids: Vec<String>,
    classes: Vec<String>,
}

impl ElementSelection {
    /// Adds the element that has this GlobalId in the old or in the new version.
    #[must_use]
    pub fn with_element(mut self, global_id: &str) -> Self {
        self.global_ids.push(global_id.to_owned());
        self
    }

    /// Adds the elements of a class and its subclasses, such as `IfcWall`.
    #[must_use]
    pub fn with_class(mut self, class: &str) -> Self {
        self.classes.push(class.to_owned());
        self
    }

    /// Returns the names of the selected elements, and of their openings, ports and new types.
    pub(super) fn find<'a>(
        &self,
        old: &Ownership<'a>,
        new: &Ownership<'a>,
    ) -> Result<BTreeSet<&'a str>> {
        let mut pending = Vec::new();
        let mut add = |what: String, test: &dyn Fn(&Ownership, EntityId) -> bool| {
            let count = pending.len();
            for version in [old, new] {
                let elements = version.model.ids().filter(|id| is_element(version.model, *id));
                pending.extend(elements.filter(|id| test(version, *id)).map(|id| version.name(id)));
            }
            if pending.len() > count {
                return Ok(());
            }
            Err(Error::not_found(format!("neither the file nor the item has an element {what}")))
        };
        for global_id in &self.global_ids {
            let what = format!("with the GlobalId {}", excerpt(global_id));
            add(what, &|version, id| version.model.global_id(id) == Some(global_id))?;
        }
        for class in &self.classes {
            let what = format!("of the class {}", excerpt(class));
            add(what, &|version, id| version.model.is_a(id, class))?;
        }

        let mut chosen = BTreeSet::new();
        while let Some(name) = pending.pop() {
            if chosen.insert(name) {
                pending.extend(companions(old, name, &COMPANIONS));
                pending.extend(companions(new, name, &COMPANIONS));
                let if_new = companions(new, name, &NEW_COMPANIONS).into_iter();
                pending.extend(if_new.filter(|name| old.named.own(name).is_none()));
            }
        }
        Ok(chosen)
    }
}

fn companions<'a>(version: &Ownership<'a>, name: &str, relations: &[[&str; 4]]) -> Vec<&'a str> {
    let model = version.model;
    let Some(id) = version.named.own(name) else { return Vec::new() };
    let mut found = Vec::new();
    for user in version.references.to(id) {
        for [class, own_end, other_end, other_class] in relations {
            if model.is_a(user.other, class)
                && model.attribute_name(user.other, user.attribute.into()) == *own_end
            {
                let others = model.get(user.other, other_end).references();
                found.extend(
                    others.filter(|id| model.is_a(*id, other_class)).map(|id| version.name(id)),
                );
            }
        }
    }
    found
}

/// The error for a chosen change that needs the change of another element.
pub fn dependency_error(chosen: (&Ownership, EntityId), other: (&Ownership, EntityId)) -> Error {
    let [chosen_title, other_title] = [chosen, other].map(|(version, id)| title(version.model, id));
    let error = Error::invalid(format!(
        "the change to {chosen_title} depends on the change to {other_title}, which is not chosen"
    ));
    match other.0.model.global_id(other.1) {
        Some(global_id) => {
            error.with_hint(format!("Choose that too, with --element '{global_id}'."))
        }
        None => error,
    }
}
