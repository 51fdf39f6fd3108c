//! Finds the features of a CityGML or LandXML document that are misplaced or missing.

use rustc_hash::FxHashSet;

use super::scope::{Flaw, with_users};
use crate::history::model_diff::compare::Version;
use crate::model::entities::{EntityId, Model, PerEntity, Role};
use crate::support::hash::{self, mix};

pub(super) fn flaws(version: &Version) -> Vec<Flaw> {
    let model = version.model();
    let mut flaws = Vec::new();
    for (id, message) in misplaced_features(model).into_iter().chain(dangling_hrefs(model)) {
        let keys = vec![mix(hash::text(version.name(id)), hash::text(&message))];
        let scope = with_users(version, id, |_| false);
        flaws.push(Flaw { keys, ..Flaw::new(version, id, "", message, scope) });
    }
    flaws
}

/// Returns the XML features that the document does not contain exactly once. One that two elements
/// contain would be written twice with one id, and one that lies inside itself not at all.
fn misplaced_features(model: &Model) -> Vec<(EntityId, String)> {
    let is_root = |id: &EntityId| &*model.class(*id).keyword == "DOCUMENT";
    let mut todo: Vec<_> = model.ids().filter(is_root).collect();
    let mut visits = PerEntity::new(model, 0_u8);
    while let Some(id) = todo.pop() {
        visits[id] = visits[id].saturating_add(1);
        if visits[id] <= 2 {
            todo.extend(model.references(id));
        }
    }
    let features = model.ids().filter(|id| model.role(*id) == Role::Object && visits[*id] != 1);
    let text = |id| if visits[id] == 0 { "it is in no place" } else { "it is in two places" };
    features.map(|id| (id, text(id).to_owned())).collect()
}

/// Returns the `href` attributes of an XML document that point to an id which it lacks.
fn dangling_hrefs(model: &Model) -> impl Iterator<Item = (EntityId, String)> {
    let known: FxHashSet<_> = model.ids().filter_map(|id| model.global_id(id)).collect();
    model.ids().filter(|id| &*model.class(*id).keyword == "ATTRIBUTE").filter_map(move |id| {
        let target = model.get(id, "Text").as_text()?.strip_prefix('#')?;
        let is_dangling = model.label(id)?.ends_with(":href") && !known.contains(target);
        is_dangling.then(|| (id, format!("it links to #{target}, which is deleted")))
    })
}
