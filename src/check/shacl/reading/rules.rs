//! Reads rules and node expressions, which are among SHACL's advanced features.

use std::rc::Rc;

use oxigraph::model::Variable;

use super::Reader;
use super::paths::Budget;
use crate::check::shacl::shape::{Inference, NodeExpression, PRE_BOUND, Rule};
use crate::graph::sparql::ParameterizedQuery;
use crate::model::syntax::rdf::TermId;
use crate::support::error::{Error, Result};

impl Reader<'_> {
    /// Reads a value of `sh:rule`, unless it is deactivated.
    pub(super) fn rule(&mut self, shape: TermId, node: TermId) -> Result<Option<Rule>> {
        if self.triples.flag(node, "deactivated")? {
            return Ok(None);
        }
        let mut conditions = Vec::new();
        for value in self.triples.values(node, "condition") {
            for condition in self.triples.graph.list(value).unwrap_or_else(|| vec![value]) {
                conditions.push(self.shape("condition", condition)?);
            }
        }
        let mut makes_fresh_terms = false;
        let inference = if self.triples.has(node, "construct") {
            let query = self.query(node, &["construct"], &PRE_BOUND, None)?;
            makes_fresh_terms = self.makes_fresh_terms(&query);
            Inference::Construct(query)
        } else {
            let mut position = |name| match self.triples.single(node, name)? {
                Some(value) => self.node_expression(value),
                None => {
                    Err(Error::invalid(format!("a rule has neither sh:construct nor sh:{name}")))
                }
            };
            let positions = [position("subject")?, position("predicate")?, position("object")?];
            for part in positions.iter().flat_map(NodeExpression::parts) {
                if let NodeExpression::Call(query, _) = part {
                    makes_fresh_terms |= self.makes_fresh_terms(query);
                }
            }
            Inference::Triples(Box::new(positions))
        };
        let order = [self.triples.order(shape)?, self.triples.order(node)?];
        Ok(Some(Rule { order, conditions, inference, makes_fresh_terms }))
    }

    /// Whether a query or a function that it calls can give other terms on each run.
    fn makes_fresh_terms(&self, query: &ParameterizedQuery) -> bool {
        let mut unvisited = self.functions.clone();
        let mut pending = query.features.functions.clone();
        while let Some(name) = pending.pop() {
            let Some(function) = unvisited.remove(&name) else { continue };
            if function.body.features.makes_fresh_terms {
                return true;
            }
            pending.extend_from_slice(&function.body.features.functions);
        }
        query.features.makes_fresh_terms
    }

    pub(super) fn node_expression(&mut self, node: TermId) -> Result<NodeExpression> {
        self.expression_part(node, 0, &mut Budget::new("a node expression"))
    }

    fn expression_part(
        &mut self,
        node: TermId,
        depth: usize,
        budget: &mut Budget,
    ) -> Result<NodeExpression> {
        budget.spend(depth)?;
        if self.triples.name(node) == Some("this") {
            return Ok(NodeExpression::FocusNode);
        }
        if !self.triples.graph.term(node).is_blank_node() {
            return Ok(NodeExpression::Constant(node));
        }
        let mut properties = self.triples.properties(node);
        properties.retain(|(name, _)| !matches!(*name, "message" | "nodes"));
        let input = match self.triples.single(node, "nodes")? {
            Some(input) => self.expression_part(input, depth + 1, budget)?,
            None => NodeExpression::FocusNode,
        };
        let mut members = |this: &mut Self, list: Vec<TermId>| -> Result<Vec<NodeExpression>> {
            list.into_iter().map(|member| this.expression_part(member, depth + 1, budget)).collect()
        };
        Ok(match properties[..] {
            [("path", path)] => NodeExpression::Path(self.triples.path(path)?, input.into()),
            [(name @ "filterShape", shape)] => {
                NodeExpression::Filter(self.shape(name, shape)?, input.into())
            }
            [(name @ "union", list)] => {
                let list = self.triples.list(name, list)?;
                NodeExpression::Union(members(self, list)?)
            }
            [(name @ "intersection", list)] => {
                let list = self.triples.list(name, list)?;
                NodeExpression::Intersection(members(self, list)?)
            }
            [] => {
                let (query, arguments) = self.call(node)?;
                NodeExpression::Call(query, members(self, arguments)?)
            }
            _ => {
                let names: Vec<_> = properties.iter().map(|(name, _)| *name).collect();
                let names = names.join(" and sh:");
                return Err(Error::invalid(format!(
                    "a node expression with sh:{names} is not supported"
                )));
            }
        })
    }

    /// Reads `[ function ( arguments ) ]`, as a query that calls the function with its parameters.
    fn call(&mut self, node: TermId) -> Result<(Rc<ParameterizedQuery>, Vec<TermId>)> {
        let graph = self.triples.graph;
        let rows = &graph.rows()[graph.about(node)];
        let mut calls =
            rows.iter().filter_map(|row| Some((graph.term(row[1]), graph.list(row[2])?)));
        let (Some((function, arguments)), None) = (calls.next(), calls.next()) else {
            return Err(Error::invalid("a blank node stands in place of a node expression"));
        };
        let parameters: Vec<_> = (0..arguments.len())
            .map(|at| Variable::new_unchecked(format!("argument{at}")))
            .collect();
        let listed: Vec<_> = parameters.iter().map(Variable::to_string).collect();
        let text = format!("SELECT ({function}({}) AS ?result) {{}}", listed.join(", "));
        let query = ParameterizedQuery::parse(&text, &[], parameters)?;
        self.read_functions(&query)?;
        Ok((Rc::new(query), arguments))
    }
}
