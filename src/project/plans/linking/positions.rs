//! Finds the positions that a model's elements have.

use std::sync::Arc;

use oxigraph::model::vocab::xsd;
use oxigraph::model::{NamedNode, Term};
use rustc_hash::FxHashMap;

use crate::graph::ifcowl::ModelGraph;
use crate::graph::sparql::{GraphSet, Source};
use crate::model::entities::EntityId;
use crate::model::identity::NamedModel;
use crate::model::syntax::rdf::GraphBuilder;
use crate::project::plans::iris::Iris;
use crate::project::plans::words::to_nfc;
use crate::project::plans::{PlanSettings, Register};
use crate::support::error::Result;

#[derive(Clone, Debug, Eq, Ord, PartialEq, PartialOrd)]
pub struct Position {
    pub text: String,
    /// Whether the model has it as a number. That has no leading zeros, so 2 also matches a plan's `02`.
    pub is_integer: bool,
}

/// The positions of each element that has any.
pub type PositionsByElement = FxHashMap<EntityId, Vec<Position>>;

/// Returns the positions of a model's elements, sorted. An element's own positions come first. If
/// it has none, those of its type count, and then the `Tag` of an assembly.
pub fn of_model(named: &NamedModel, settings: &PlanSettings) -> Result<PositionsByElement> {
    let model = &named.model;
    let PropertyPositions { mut own, of_type } = query_properties(named, settings)?;
    let from_attribute = |id, name: &str| {
        let text = model.get(id, name).as_text().map(str::trim).filter(|text| !text.is_empty())?;
        Some(Position { text: to_nfc(text), is_integer: false })
    };
    for name in ["Tag", "Name", "ObjectType"] {
        if !settings.position_properties.contains(name) {
            continue;
        }
        for id in model.built_elements() {
            if let Some(position) = from_attribute(id, name) {
                own.entry(id).or_default().push(position);
            }
        }
    }
    for (id, positions) in of_type {
        own.entry(id).or_insert(positions);
    }
    if settings.position_properties.is_empty() {
        // Tekla puts the mark into an assembly's tag. Other elements have internal ids there.
        for id in model.instances("IfcElementAssembly") {
            if let Some(position) = from_attribute(id, "Tag") {
                own.entry(id).or_insert_with(|| vec![position]);
            }
        }
    }
    for positions in own.values_mut() {
        positions.sort();
        positions.dedup();
    }
    Ok(own)
}

/// The positions in property sets, by whether an element or its type has the set.
#[derive(Default)]
struct PropertyPositions {
    own: PositionsByElement,
    of_type: PositionsByElement,
}

/// Runs the query `positions` on a model. The query reads the configured property names from a
/// register, so it gets one that has only the settings.
fn query_properties(named: &NamedModel, settings: &PlanSettings) -> Result<PropertyPositions> {
    const MODEL_IRI: &str = "urn:purlin:model";
    let iris = Iris("urn:purlin:");
    let register = Register { settings: settings.clone(), ..Register::default() };
    let mut settings_graph = GraphBuilder::default();
    register.describe_plans(iris, &mut settings_graph);
    let model_graph = ModelGraph::new(named.clone(), MODEL_IRI);
    let dataset = GraphSet::mounting([
        (NamedNode::new_unchecked(MODEL_IRI), Source::Model(model_graph)),
        (iris.register(), Source::Graph(Arc::new(settings_graph.finish()))),
    ]);

    let mut found = PropertyPositions::default();
    for row in dataset.rows("positions")? {
        let row = row?;
        let name = row.text("element").get(MODEL_IRI.len() + 1..);
        let Some(id) = name.and_then(|name| named.own(name)) else { continue };
        let text = to_nfc(row.text("position").trim());
        if text.is_empty() {
            continue;
        }
        let is_integer = match row.get("position") {
            Some(Term::Literal(value)) => value.datatype() != xsd::STRING,
            _ => false,
        };
        let positions =
            if row.text("source") == "type" { &mut found.of_type } else { &mut found.own };
        positions.entry(id).or_default().push(Position { text, is_integer });
    }
    Ok(found)
}
