//! Shows the amounts of cost items that were added or removed, since their names say little.

use serde_json::Value as Json;

use super::{ChangeKind, ElementChange, ItemStatus, ValueChange};
use crate::history::model_diff::display::entity_as_json;
use crate::model::identity::NamedModel;

/// Gives each cost item among `elements` a change for each of its values and quantities. `named` is
/// the only version that has the elements.
pub(super) fn add_amounts(named: &NamedModel, status: ItemStatus, elements: &mut [ElementChange]) {
    let model = &named.model;
    for element in elements.iter_mut().filter(|element| element.class == "IfcCostItem") {
        let Some(item) = named.own(&element.iri) else { continue };
        for attribute in ["CostValues", "CostQuantities"] {
            for (position, id) in model.get(item, attribute).references().enumerate() {
                let label = model.label(id).or(model.get(id, "Category").as_text());
                let path = match label.filter(|label| !label.is_empty()) {
                    Some(label) => format!("{attribute}.{label}"),
                    None => format!("{attribute}[{}]", position + 1),
                };
                let amount = entity_as_json(model, id);
                let [old, new] = if status == ItemStatus::Added {
                    [Json::Null, amount]
                } else {
                    [amount, Json::Null]
                };
                element.changes.push(ValueChange::new(ChangeKind::Attribute, path, old, new));
            }
        }
    }
}
