//! Runs the queries of constraints, targets and rules.

use std::rc::Rc;

use oxigraph::model::{Literal, Term};

use super::{Fault, Outcome, Validator};
use crate::check::shacl::shape::{QueryTest, Shape};
use crate::graph::mount::{Id, IdTriple};
use crate::graph::sparql::{ParameterizedQuery, QueryForm};
use crate::model::syntax::rdf::TermId;
use crate::support::error::{Error, Result};

/// A value or none for each column of a query.
type Solution = Vec<Option<Id>>;

impl Validator<'_> {
    /// The first `most` solutions of one of a shape's queries.
    pub(super) fn solutions(
        &mut self,
        shape: &Shape,
        query: &Rc<ParameterizedQuery>,
        arguments: &[Option<Id>],
        most: usize,
    ) -> Result<Vec<Solution>> {
        self.data.navigator.solutions(query, arguments, most).map_err(|error| shape.failure(error))
    }

    /// The values of the variables that are always pre-bound, and then those of a component's.
    fn arguments(&mut self, shape: &Shape, focus: Id, own: &[Option<TermId>]) -> Vec<Option<Id>> {
        let current_shape = self.data.navigator.id(self.shapes.graph.term(shape.node));
        let mut arguments = vec![Some(focus), Some(current_shape), Some(self.data.shapes_graph)];
        arguments.extend(own.iter().map(|term| term.map(|term| self.data.constant(term))));
        arguments
    }

    /// Plans one of a shape's queries.
    pub(super) fn prepare_query(
        &mut self,
        shape: &Shape,
        query: &Rc<ParameterizedQuery>,
    ) -> Result<()> {
        self.data.navigator.prepare(query).map_err(|error| shape.failure(error))?;
        for name in &query.features.functions {
            if let Some(function) = self.shapes.functions.get(name) {
                self.data
                    .navigator
                    .prepare(&function.body)
                    .map_err(|error| shape.failure(error))?;
            }
        }
        Ok(())
    }

    /// The focus nodes that the query of a target selects.
    pub(super) fn selected_nodes(
        &mut self,
        shape: &Shape,
        query: &Rc<ParameterizedQuery>,
        arguments: &[Option<TermId>],
    ) -> Result<Vec<Id>> {
        let arguments = arguments.iter().map(|term| term.map(|term| self.data.constant(term)));
        let arguments: Vec<_> = arguments.collect();
        let solutions = self.solutions(shape, query, &arguments, usize::MAX)?;
        Ok(solutions.iter().filter_map(|solution| solution[query.column("this")?]).collect())
    }

    /// What the query of a rule constructs for one focus node.
    pub fn construct(
        &mut self,
        shape: &Shape,
        query: &Rc<ParameterizedQuery>,
        focus: Id,
    ) -> Result<Vec<IdTriple>> {
        let arguments = self.arguments(shape, focus, &[]);
        self.data.navigator.construct(query, &arguments).map_err(|error| shape.failure(error))
    }

    pub(super) fn check_query(
        &mut self,
        shape: &Shape,
        test: &QueryTest,
        focus: Id,
        values: &[Id],
        outcome: &mut Outcome,
    ) -> Result<()> {
        let query = &test.query;
        let arguments = self.arguments(shape, focus, &test.arguments);
        if query.form() == QueryForm::Ask {
            for value in values {
                let arguments = [&arguments[..], &[Some(*value)]].concat();
                if !outcome.is_final() && self.solutions(shape, query, &arguments, 1)?.is_empty() {
                    let value_of = |name: &str| {
                        arguments
                            [query.parameters().iter().position(|each| each.as_str() == name)?]
                    };
                    let messages = self.messages(test, outcome, &value_of);
                    outcome.add(Fault { value: Some(*value), predicate: None, messages });
                }
            }
            return Ok(());
        }
        let is_one_enough = outcome.faults.is_none() && query.column("failure").is_none();
        let most = if is_one_enough { 1 } else { usize::MAX };
        for solution in self.solutions(shape, query, &arguments, most)? {
            let value_of = |name: &str| solution[query.column(name)?];
            if value_of("failure") == Some(Id::Boolean(true)) {
                let focus = self.data.navigator.term(focus);
                let cause = Error::invalid(format!("its query reports a failure for {focus}"));
                return Err(shape.failure(cause));
            }
            let messages = self.messages(test, outcome, &value_of);
            let value = value_of("value").or(shape.path.is_none().then_some(focus));
            outcome.add(Fault { value, predicate: value_of("path"), messages });
        }
        Ok(())
    }

    /// The value of `?message`, or else the test's templates with their variables filled in.
    fn messages(
        &mut self,
        test: &QueryTest,
        outcome: &Outcome,
        value_of: &dyn Fn(&str) -> Option<Id>,
    ) -> Vec<Literal> {
        if outcome.faults.is_none() {
            return Vec::new();
        }
        let mut term_of = |name: &str| value_of(name).map(|id| self.data.navigator.term(id));
        if let Some(Term::Literal(message)) = term_of("message").as_deref() {
            return vec![message.clone()];
        }
        let fill = |template: &Literal| {
            let text = fill_template(template.value(), &mut term_of);
            match template.language() {
                Some(language) => Literal::new_language_tagged_literal_unchecked(text, language),
                None => Literal::from(text),
            }
        };
        test.messages.iter().map(fill).collect()
    }
}

/// Replaces each `{?name}` and `{$name}` whose variable has a value. Values are not searched again.
fn fill_template(template: &str, term_of: &mut dyn FnMut(&str) -> Option<Rc<Term>>) -> String {
    let mut pieces = template.split('{');
    let mut text = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let variable = piece.strip_prefix(['?', '$']).and_then(|rest| rest.split_once('}'));
        match variable.and_then(|(name, after)| Some((term_of(name)?, after))) {
            Some((term, after)) => match &*term {
                Term::Literal(literal) => text.extend([literal.value(), after]),
                Term::NamedNode(iri) => text.extend([iri.as_str(), after]),
                other => text.extend([other.to_string().as_str(), after]),
            },
            None => text.extend(["{", piece]),
        }
    }
    text
}
