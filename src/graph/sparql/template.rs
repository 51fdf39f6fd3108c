//! Fills in the templates of `CONSTRUCT`, `INSERT` and `DELETE` from solutions.

use oxigraph::model::{BlankNode, NamedNode, Term, Triple, Variable};
use rustc_hash::FxHashMap;
use spargebra::term::{NamedNodePattern, TermPattern};

use super::execution::Execution;
use crate::graph::algebra::Slot;
use crate::graph::mount::Id;
use crate::graph::plan::UNKNOWN_IFC;
use crate::support::error::{Error, Result};

/// One position of a template.
#[derive(Clone)]
pub(super) enum TemplateTerm {
    Constant(Id),
    /// `None` for a variable that the pattern never binds.
    Variable(Option<Slot>),
    /// Stands for a new blank node in each solution.
    Blank(BlankNode),
}

/// The blank nodes that have been made for the present solution, by their labels in the template.
pub(super) type FreshNodes = FxHashMap<BlankNode, BlankNode>;

/// The IRI with the namespace that `ifc:` stands for.
pub(super) fn resolve_ifc(node: &NamedNode, ifc_namespace: &Result<String>) -> Result<NamedNode> {
    match (node.as_str().strip_prefix(UNKNOWN_IFC), ifc_namespace) {
        (None, _) => Ok(node.clone()),
        (Some(local), Ok(namespace)) => Ok(NamedNode::new_unchecked([namespace, local].concat())),
        (Some(_), Err(error)) => {
            Err(Error::invalid(error.message()).with_hint(error.hint().unwrap_or_default()))
        }
    }
}

impl Execution {
    fn template_variable(&mut self, variable: &Variable) -> TemplateTerm {
        let slot = self.slot_of(variable);
        let message = format!(
            "WHERE does not bind {variable}, so the template's triples with it are left out"
        );
        if slot.is_none() && !self.advice.contains(&message) {
            self.advice.push(message);
        }
        TemplateTerm::Variable(slot)
    }

    pub(super) fn template_term(&mut self, term: &TermPattern) -> Result<TemplateTerm> {
        let constant: Term = match term {
            TermPattern::Variable(variable) => return Ok(self.template_variable(variable)),
            TermPattern::BlankNode(label) => return Ok(TemplateTerm::Blank(label.clone())),
            TermPattern::NamedNode(node) => resolve_ifc(node, &self.ifc_namespace)?.into(),
            TermPattern::Literal(literal) => literal.clone().into(),
            #[allow(unreachable_patterns, reason = "another crate can switch on RDF 1.2")]
            _ => {
                return Err(Error::invalid(
                    "triple terms, which are new in SPARQL 1.2, are not supported",
                ));
            }
        };
        Ok(TemplateTerm::Constant(self.context.view.dictionary.id(&constant)))
    }

    pub(super) fn template_triple(
        &mut self,
        subject: &TermPattern,
        predicate: &NamedNodePattern,
        object: &TermPattern,
    ) -> Result<[TemplateTerm; 3]> {
        Ok([
            self.template_term(subject)?,
            self.template_term(&predicate.clone().into())?,
            self.template_term(object)?,
        ])
    }

    /// The id of a position in the present solution, unless it is unbound or a new blank node.
    pub(super) fn template_id(&self, term: &TemplateTerm) -> Option<Id> {
        match term {
            TemplateTerm::Constant(id) => Some(*id),
            TemplateTerm::Variable(slot) => self.context.get((*slot)?),
            TemplateTerm::Blank(_) => None,
        }
    }

    pub(super) fn fill_term(
        &mut self,
        term: &TemplateTerm,
        fresh: &mut FreshNodes,
    ) -> Option<Term> {
        if let TemplateTerm::Blank(label) = term {
            return Some(fresh.entry(label.clone()).or_default().clone().into());
        }
        let id = self.template_id(term)?;
        Some(self.context.view.dictionary.term(id))
    }

    /// `None` if a position is unbound, or has a term that it cannot have. The standard leaves such
    /// a triple out.
    pub(super) fn fill_triple(
        &mut self,
        template: &[TemplateTerm; 3],
        fresh: &mut FreshNodes,
    ) -> Option<Triple> {
        let [subject, predicate, object] = template;
        Triple::from_terms(
            self.fill_term(subject, fresh)?,
            self.fill_term(predicate, fresh)?,
            self.fill_term(object, fresh)?,
        )
        .ok()
    }
}
