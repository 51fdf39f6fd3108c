//! Keeps what only depends on how an XML file is spelled out of a merge.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::model::identity::{NamedModel, addresses, match_models, with_prefixes_of};
use crate::model::syntax::xml_tree;

/// Returns a model with the namespace prefixes of `pattern`.
pub(super) fn with_prefixes(named: &NamedModel, pattern: &NamedModel) -> NamedModel {
    match with_prefixes_of(&named.model, &pattern.model) {
        Some(model) => NamedModel { model: Arc::new(model), names: named.names.clone() },
        None => named.clone(),
    }
}

/// Returns a merged LandXML model with distinct GlobalIds. Each side may have added the only
/// feature of some name, which then serves as its GlobalId. Reading the result again gives such
/// namesakes the GlobalIds that they would have in a file.
pub(super) fn with_distinct_ids(merged: NamedModel) -> NamedModel {
    let mut seen = FxHashSet::default();
    if addresses(&merged.model).keys().all(|id| seen.insert(merged.model.global_id(*id))) {
        return merged;
    }
    let mut text = Vec::new();
    let written = xml_tree::write(&merged.model, &mut text);
    match written.and_then(|()| xml_tree::read(&String::from_utf8_lossy(&text))) {
        Ok(model) => match_models(&merged.model, Some(&merged.names), &Arc::new(model)).new,
        // The checks of the result say what is wrong with it.
        Err(_) => merged,
    }
}
