//! Reads the constraint components that a shapes graph declares, and their use by a shape.

use oxigraph::model::NamedNode;

use super::Reader;
use super::queries::{Parameter, check_pre_binding};
use super::triples::Triples;
use crate::check::shacl::shape::{Constraint, PRE_BOUND, QueryTest, Shape, Test};
use crate::check::validate::local_name;
use crate::graph::sparql::SHACL;
use crate::model::syntax::rdf::TermId;
use crate::support::error::{Error, Result};

#[derive(Clone)]
pub struct Component {
    node: TermId,
    iri: NamedNode,
    parameters: Vec<Parameter>,
}

/// SHACL's own components are left out. They are declared in its vocabulary, which shapes import.
pub fn declared(triples: &Triples) -> Result<Vec<Component>> {
    let mut components = Vec::new();
    for node in triples.instances(&format!("{SHACL}ConstraintComponent")) {
        if triples.name(node).is_some() {
            continue;
        }
        let Some(iri) = triples.graph.iri(node).map(NamedNode::new_unchecked) else {
            return Err(Error::invalid("a constraint component is a blank node, and needs an IRI"));
        };
        let parameters = triples.parameters(node).map_err(|error| in_component(&iri, &error))?;
        components.push(Component { node, iri, parameters });
    }
    // A slip in a component's type or parameters would otherwise switch it off.
    for (node, _) in ["validator", "nodeValidator", "propertyValidator"]
        .into_iter()
        .flat_map(|name| triples.with_property(name))
    {
        let is_usable = components
            .iter()
            .any(|component| component.node == *node && !component.parameters.is_empty());
        if !is_usable && triples.name(*node).is_none() {
            return Err(Error::invalid(format!(
                "{} has a validator, but is no sh:ConstraintComponent with an sh:parameter",
                triples.show(*node)
            )));
        }
    }
    Ok(components)
}

fn in_component(iri: &NamedNode, cause: &Error) -> Error {
    Error::new(cause.kind(), format!("in the component {iri}, {}", cause.message()))
}

impl Reader<'_> {
    /// Whether a declared component takes the SHACL property of this name, and SHACL itself does not.
    pub(super) fn is_parameter_of_component(&self, name: &str) -> bool {
        let mut parameters = self.components.iter().flat_map(|component| &component.parameters);
        parameters.any(|parameter| parameter.predicate.as_str().strip_prefix(SHACL) == Some(name))
            && !super::survey::CONSTRAINTS.contains(&name)
            && !name.starts_with("qualified")
    }

    /// The constraints of the components whose mandatory parameters a shape has values for.
    pub(super) fn component_constraints(&mut self, shape: &Shape) -> Result<Vec<Constraint>> {
        let graph = self.triples.graph;
        let values =
            |parameter: &Parameter| graph.objects(shape.node, parameter.predicate.as_str());
        let is_given = |parameter: &Parameter| values(parameter).next().is_some();
        let used = self.components.iter().filter(|Component { parameters, .. }| {
            parameters.iter().any(is_given)
                && parameters.iter().all(|parameter| parameter.is_optional || is_given(parameter))
        });
        let mut constraints = Vec::new();
        for component in used.cloned().collect::<Vec<_>>() {
            // Each value of a sole parameter is a constraint of its own.
            let uses = match &component.parameters[..] {
                [sole] => values(sole).map(|value| vec![Some(value)]).collect(),
                several => vec![self.triples.arguments(shape.node, several)?],
            };
            for arguments in uses {
                let constraint = self.component_constraint(shape, &component, arguments);
                constraints
                    .extend(constraint.map_err(|error| in_component(&component.iri, &error))?);
            }
        }
        Ok(constraints)
    }

    fn component_constraint(
        &mut self,
        shape: &Shape,
        component: &Component,
        arguments: Vec<Option<TermId>>,
    ) -> Result<Option<Constraint>> {
        let (own_kind, other_kind) = match shape.path {
            Some(_) => ("propertyValidator", "nodeValidator"),
            None => ("nodeValidator", "propertyValidator"),
        };
        let triples = &self.triples;
        let validator_of = |kind| {
            let mut validators = triples.values(component.node, kind).into_iter();
            validators.find(|node| triples.has(*node, "select") || triples.has(*node, "ask"))
        };
        let Some(validator) = validator_of(own_kind).or_else(|| validator_of("validator")) else {
            if validator_of(other_kind).is_none() {
                return Err(Error::invalid("no validator has sh:select or sh:ask"));
            }
            let iri = &component.iri;
            self.remarks.push(format!("is not checked for {iri}, which has no sh:{own_kind}"));
            return Ok(None);
        };
        let mut messages = shape.messages.clone();
        for source in [validator, component.node] {
            if messages.is_empty() {
                messages = triples.messages(source)?;
            }
        }
        let mut parameters = PRE_BOUND.to_vec();
        parameters.extend(component.parameters.iter().map(Parameter::name));
        let (property, needed) = if triples.has(validator, "ask") {
            parameters.push("value");
            ("ask", &["this", "value"][..])
        } else {
            ("select", &["this"][..])
        };
        let query = self.query(validator, &[property], &parameters, Some(shape))?;
        check_pre_binding(&query.features, needed)?;
        Ok(Some(Constraint {
            component: component.iri.clone(),
            test: Test::Query(QueryTest { query, arguments, messages, constraint: None }),
            explanation: format!("does not meet {}", local_name(component.iri.as_str())),
        }))
    }
}
