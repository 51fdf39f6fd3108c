//! Makes sure that the definitions of an excerpt are paired with their namesakes in the target.
//!
//! The matcher takes two whole versions. Given an excerpt, it may take a definition that was left
//! out for a renamed one, and a new wall would then get another material or context.

use rustc_hash::FxHashMap;

use crate::history::diff::named_record::Data;
use crate::history::diff::ownership::is_shared_definition;
use crate::model::entities::{EntityId, Model};
use crate::model::identity::{NamedModel, Names, Structure};
use crate::support::text::excerpt;
use crate::support::warning::{WarningKind, Warnings};

/// The classes, beside the shared definitions, whose instances people know by their names.
const NAMED_CLASSES: [&str; 7] = [
    "IFCMATERIALLAYERSET",
    "IFCMATERIALPROFILESET",
    "IFCMATERIALCONSTITUENTSET",
    "IFCCLASSIFICATION",
    "IFCDOCUMENTINFORMATION",
    "IFCPROPERTYENUMERATION",
    "IFCPRESENTATIONLAYERASSIGNMENT",
];

/// A definition's class, and the values by which it is known.
type Key<'a> = (&'a str, Option<&'a str>, [Data; 2]);

/// Returns the matched target, in which a definition has a name of `old` only if its key is equal.
pub fn paired_by_name(old: &NamedModel, target: NamedModel) -> NamedModel {
    let mut renamed = FxHashMap::default();
    let mut unpaired = Vec::new();
    for id in old.model.ids().filter(|id| is_definition(&old.model, *id)) {
        let name = old.names.get(id);
        let found = target.own(name);
        if found.is_none_or(|found| key(&target, found) != key(old, id)) {
            renamed.extend(found.map(|found| (found, format!("{name}~other"))));
            unpaired.push(id);
        }
    }
    if unpaired.is_empty() {
        return target;
    }
    let [old_content, content] = [old, &target].map(|named| Structure::new(&named.model).content);
    let model = &target.model;
    let is_free =
        |id: &EntityId| renamed.contains_key(id) || old.own(target.names.get(*id)).is_none();
    let mut free: Vec<_> =
        model.ids().filter(is_free).filter(|id| is_definition(model, *id)).collect();
    free.sort_by_key(|id| target.names.get(*id));
    for id in unpaired {
        let wanted = key(old, id);
        let namesakes: Vec<_> =
            free.iter().filter(|other| key(&target, **other) == wanted).collect();
        let equal = namesakes.iter().find(|other| content[***other] == old_content[id]);
        let only = namesakes.first().filter(|_| namesakes.len() == 1 && wanted.1.is_some());
        if let Some(&&partner) = equal.or(only) {
            renamed.insert(partner, old.names.get(id).to_owned());
            free.retain(|other| *other != partner);
        }
    }
    let mut names = Names::default();
    for id in model.ids() {
        let name = renamed.get(&id).map_or(target.names.get(id), String::as_str);
        names.push(name, target.names.cells(id));
    }
    NamedModel::new(model.clone(), names)
}

/// Warns of each definition that the change only uses, and that the result has although the target
/// lacks it. The target may have it under another name.
pub fn warn_of_restored(
    old: &NamedModel,
    target: &NamedModel,
    result: &NamedModel,
    warnings: &mut Warnings,
) {
    for id in old.model.ids().filter(|id| is_definition(&old.model, *id)) {
        let name = old.names.get(id);
        if let Some(label) = old.model.label(id)
            && target.own(name).is_none()
            && result.own(name).is_some()
        {
            let (class, label) = (old.model.shown_class(id), excerpt(label));
            let message = format!(
                "the file lacks the {class} '{label}' that the change uses, or has changed it, so it is added"
            );
            warnings.push(WarningKind::Notice, 0_u32, message);
        }
    }
}

fn is_definition(model: &Model, id: EntityId) -> bool {
    is_shared_definition(model, id) || NAMED_CLASSES.iter().any(|class| model.is_a(id, class))
}

fn key(named: &NamedModel, id: EntityId) -> Key<'_> {
    let model = &named.model;
    let view = ["ContextType", "TargetView"].map(|name| Data::of(named, model.get(id, name)));
    (&model.class(id).keyword, model.label(id), view)
}
