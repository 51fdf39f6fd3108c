//! The positions of a model's elements.

use std::sync::Arc;

use oxigraph::model::vocab::xsd;
use oxigraph::model::{NamedNode, Term};
use rustc_hash::FxHashMap;

use crate::graph::ifcowl::ModelGraph;
use crate::graph::sparql::{GraphSet, Source};
use crate::model::entities::EntityId;
use crate::model::identity::NamedModel;
use crate::model::syntax::rdf::GraphBuilder;
use crate::project::plans::triples::Iris;
use crate::project::plans::words::composed;
use crate::project::plans::{PlanSettings, Register};
use crate::support::error::Result;

#[derive(Clone, Debug, Eq, Ord, PartialEq, PartialOrd)]
pub struct Position {
    pub text: String,
    /// An integer in the model has no spelling, so it is also `02`.
    pub is_integer: bool,
}

pub fn of(
    named: &NamedModel,
    settings: &PlanSettings,
) -> Result<FxHashMap<EntityId, Vec<Position>>> {
    const IRI: &str = "urn:purlin:model";
    let mut configured = GraphBuilder::default();
    Register { settings: settings.clone(), ..Register::default() }
        .describe_plans(Iris("urn:purlin:"), &mut configured);
    let dataset = GraphSet::mounting([
        (NamedNode::new_unchecked(IRI), Source::Model(ModelGraph::new(named.clone(), IRI))),
        (Iris("urn:purlin:").register(), Source::Graph(Arc::new(configured.finish()))),
    ])?;
    let (mut own, mut typed) =
        (FxHashMap::<_, Vec<_>>::default(), FxHashMap::<_, Vec<_>>::default());
    for row in dataset.rows("positions")? {
        let row = row?;
        let id = row.text("element").get(IRI.len() + 1..).and_then(|name| named.own(name));
        let is_integer = matches!(row.get("position"), Some(Term::Literal(value)) if value.datatype() != xsd::STRING);
        let text = composed(row.text("position").trim());
        if let Some(id) = id.filter(|_| !text.is_empty()) {
            let found = if row.text("source") == "type" { &mut typed } else { &mut own };
            found.entry(id).or_default().push(Position { text, is_integer });
        }
    }
    let model = &named.model;
    let attribute = |id, name: &str| {
        let text = model.get(id, name).as_text().map(str::trim).filter(|text| !text.is_empty())?;
        Some(Position { text: composed(text), is_integer: false })
    };
    for name in ["Tag", "Name", "ObjectType"]
        .into_iter()
        .filter(|name| settings.position_properties.contains(*name))
    {
        for id in model.built_elements() {
            attribute(id, name)
                .into_iter()
                .for_each(|position| own.entry(id).or_default().push(position));
        }
    }
    // Tekla has the mark in an assembly's tag, and other elements have internal ids there.
    let assemblies =
        model.instances("IfcElementAssembly").filter(|_| settings.position_properties.is_empty());
    let tags = assemblies.filter_map(|id| Some((id, vec![attribute(id, "Tag")?])));
    typed
        .into_iter()
        .chain(tags)
        .for_each(|(id, positions)| _ = own.entry(id).or_insert(positions));
    for positions in own.values_mut() {
        positions.sort();
        positions.dedup();
    }
    Ok(own)
}
