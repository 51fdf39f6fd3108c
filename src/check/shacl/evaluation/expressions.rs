//! Evaluates node expressions.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::{Validator, distinct};
use crate::check::shacl::shape::{NodeExpression, Shape};
use crate::graph::mount::Id;
use crate::graph::sparql::ParameterizedQuery;
use crate::support::error::Result;

impl Validator<'_> {
    /// Fits an expression's terms to the data, and plans its calls.
    pub(super) fn prepare_expression(
        &mut self,
        shape: &Shape,
        whole: &NodeExpression,
    ) -> Result<()> {
        for part in whole.parts() {
            match part {
                NodeExpression::Constant(term) => _ = self.data.constant(*term),
                NodeExpression::Path(path, _) => _ = self.data.path(path),
                NodeExpression::Call(query, _) => self.prepare_query(shape, query)?,
                _ => {}
            }
        }
        Ok(())
    }

    /// The distinct nodes that one of a shape's expressions gives for a focus node.
    pub fn nodes_of(
        &mut self,
        shape: &Shape,
        expression: &NodeExpression,
        focus: Id,
    ) -> Result<Vec<Id>> {
        let mut nodes = Vec::new();
        match expression {
            NodeExpression::FocusNode => return Ok(vec![focus]),
            NodeExpression::Constant(term) => return Ok(vec![self.data.constant(*term)]),
            NodeExpression::Path(path, input) => {
                for start in self.nodes_of(shape, input, focus)? {
                    nodes.extend(self.data.values(path, start)?);
                }
            }
            NodeExpression::Filter(filter, input) => {
                for node in self.nodes_of(shape, input, focus)? {
                    if self.conforms(*filter, node)? {
                        nodes.push(node);
                    }
                }
            }
            NodeExpression::Union(members) => {
                for member in members {
                    nodes.extend(self.nodes_of(shape, member, focus)?);
                }
            }
            NodeExpression::Intersection(members) => {
                for (position, member) in members.iter().enumerate() {
                    let own = self.nodes_of(shape, member, focus)?;
                    if position == 0 {
                        nodes = own;
                    } else {
                        let own: FxHashSet<_> = own.into_iter().collect();
                        nodes.retain(|node| own.contains(node));
                    }
                }
            }
            NodeExpression::Call(query, arguments) => {
                nodes = self.call(shape, query, arguments, focus)?
            }
        }
        Ok(distinct(nodes))
    }

    /// Calls a function with every combination of its arguments' nodes. An argument that gives no
    /// node is left unbound.
    fn call(
        &mut self,
        shape: &Shape,
        query: &Rc<ParameterizedQuery>,
        arguments: &[NodeExpression],
        focus: Id,
    ) -> Result<Vec<Id>> {
        let mut combinations = vec![Vec::new()];
        for argument in arguments {
            let mut choices: Vec<_> =
                self.nodes_of(shape, argument, focus)?.into_iter().map(Some).collect();
            if choices.is_empty() {
                choices.push(None);
            }
            let extended = combinations.iter().flat_map(|earlier: &Vec<Option<Id>>| {
                choices.iter().map(move |choice| [&earlier[..], &[*choice]].concat())
            });
            combinations = extended.collect();
        }
        let mut results = Vec::new();
        for combination in combinations {
            let solutions = self.solutions(shape, query, &combination, 1)?;
            results.extend(solutions.first().and_then(|solution| solution[0]));
        }
        Ok(results)
    }
}
