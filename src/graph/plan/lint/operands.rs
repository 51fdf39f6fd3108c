//! Operands that can never be of the kind that an expression takes them for.

use oxigraph::model::Term;
use oxigraph::model::vocab::xsd;
use spargebra::algebra::{AggregateFunction, Function};

use super::{Linter, Surroundings};
use crate::graph::algebra::{Aggregate, Expr, Operand, Operation, Slot};
use crate::graph::eval::Number;
use crate::graph::ifcowl::{imported_space, schema_of_namespace, split_iri};
use crate::graph::mount::Id;

/// Whether the operation fails on any operand that is no literal.
fn needs_literals(operation: &Operation) -> bool {
    use Function as F;
    match operation {
        Operation::Less | Operation::LessOrEqual | Operation::Arithmetic(_) | Operation::Negate => {
            true
        }
        Operation::Function(function) => matches!(
            function,
            F::Contains
                | F::StrStarts
                | F::StrEnds
                | F::StrBefore
                | F::StrAfter
                | F::Regex
                | F::Replace
                | F::LCase
                | F::UCase
                | F::StrLen
                | F::SubStr
                | F::Concat
                | F::Abs
                | F::Round
                | F::Ceil
                | F::Floor
        ),
        _ => false,
    }
}

impl Linter<'_, '_> {
    /// Warns of an attribute's node that is compared with a literal, or calculated with.
    pub(super) fn check_operands(&mut self, expression: &Expr, around: &Surroundings) {
        if let Expr::Constant(constant) = expression {
            self.check_text(*constant);
        }
        let Expr::Call(operation, operands) = expression else { return };
        if let Operation::Equal | Operation::Less | Operation::LessOrEqual = operation
            && let [Expr::Variable(slot), Expr::Constant(constant)]
            | [Expr::Constant(constant), Expr::Variable(slot)] = operands[..]
            && !self.terms.vocabularies().is_empty()
        {
            self.check_comparison(slot, constant, around);
        }
        let is_comparison =
            matches!(operation, Operation::Equal | Operation::SameTerm | Operation::In);
        let mut is_literal =
            |operand: &Expr| matches!(operand, Expr::Constant(id) if self.literal(*id).is_some());
        let takes_literals =
            needs_literals(operation) || is_comparison && operands.iter().any(&mut is_literal);
        for operand in operands {
            if takes_literals {
                self.check_literal_operand(operand, around);
                self.check_text_operand(operand, around);
            }
            self.check_operands(operand, around);
        }
    }

    pub(super) fn check_aggregate(&mut self, aggregate: &Aggregate, around: &Surroundings) {
        if let (AggregateFunction::Sum | AggregateFunction::Avg, Some(argument)) =
            (&aggregate.function, &aggregate.argument)
        {
            self.check_literal_operand(&argument.root, around);
        }
    }

    fn check_literal_operand(&mut self, operand: &Expr, around: &Surroundings) {
        if let Expr::Variable(slot) = operand
            && let Some(attribute) =
                self.attribute_leading_to(*slot, around.triples.iter().copied())
        {
            self.warn_of_node_as_literal(attribute);
        }
    }

    /// Warns of `STR(?node)` where the text in the node is meant.
    fn check_text_operand(&mut self, operand: &Expr, around: &Surroundings) {
        if let Expr::Call(Operation::Function(Function::Str), arguments) = operand
            && let [Expr::Variable(slot)] = arguments[..]
            && let Some(attribute) = self.attribute_leading_to(slot, around.triples.iter().copied())
            && attribute.leads_to_value_node()
        {
            let (name, way) = (&self.slot_names[slot], attribute.way_to_value());
            self.terms.advice.add(format!("STR({name}) is the IRI of a node; {way}"));
        }
    }

    /// Warns of comparing a model's number with a text, or its text with a number.
    fn check_comparison(&mut self, slot: Slot, constant: Id, around: &Surroundings) {
        let Some(term) = self.literal(constant) else { return };
        let Term::Literal(literal) = &*term else { return };
        let sources =
            around.triples.iter().filter(|triple| triple.terms[2] == Operand::Variable(slot));
        let predicates: Vec<_> =
            sources.map(|triple| self.iri(triple.terms[1].constant()?)).collect();
        let [Some(predicate)] = &predicates[..] else { return };
        let Some((_, local)) =
            split_iri(predicate).filter(|(namespace, _)| imported_space(namespace).is_some())
        else {
            return;
        };
        let name = &self.slot_names[slot];
        let (kind, help) = match local {
            "hasDouble" | "hasInteger" if literal.datatype() == xsd::STRING => {
                ("a number", "leave the quotation marks out".to_owned())
            }
            "hasString" if Number::parse(literal.as_ref()).is_some() => {
                ("a text", format!("quote the number, or cast with xsd:double({name})"))
            }
            _ => return,
        };
        self.terms.advice.add(format!(
            "{name} is {kind}, so it is never equal to, less or greater than {literal}; {help}"
        ));
    }

    /// Warns of a text that holds a namespace of ifcOWL which the data does not use.
    fn check_text(&mut self, constant: Id) {
        let vocabularies = self.terms.vocabularies();
        if let Some(term) = self.literal(constant)
            && let Term::Literal(literal) = &*term
            && let Some((namespace, _)) = split_iri(literal.value())
            && schema_of_namespace(namespace).is_some()
            && !vocabularies.is_empty()
            && vocabularies.iter().all(|vocabulary| vocabulary.namespace() != namespace)
        {
            self.terms.advice.add(format!("a text has the namespace {namespace}, which is not the data's; STR(ifc:) gives the data's"));
        }
    }
}
