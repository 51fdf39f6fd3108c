//! Runs one plan in the middle of another, as the call of a defined function does.

use std::mem::{replace, take};

use oxigraph::model::NamedNode;
use oxiri::Iri;

use super::Context;
use crate::graph::mount::Id;
use crate::support::error::Result;

/// The functions that the caller of a query adds to SPARQL's own.
pub trait DefinedFunctions {
    /// `None` stands for a type error, among the arguments and as the result.
    fn call(
        &self,
        name: &NamedNode,
        arguments: &[Option<Id>],
        context: &mut Context,
    ) -> Result<Option<Id>>;
}

impl Context {
    /// Does some work on an empty row of its own, and then puts the present row back.
    pub fn with_fresh_row<T>(
        &mut self,
        slots: usize,
        base: Option<Iri<String>>,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer_row = replace(&mut self.row, vec![None; slots]);
        let outer_trail = take(&mut self.trail);
        let outer_base = replace(&mut self.base, base);
        let outer_nodes = take(&mut self.labelled_nodes);
        let outcome = work(self);
        self.row = outer_row;
        self.trail = outer_trail;
        self.base = outer_base;
        self.labelled_nodes = outer_nodes;
        outcome
    }
}
