//! Finds a type for a value in a select, where the value's node has no class that the select allows.
//!
//! IFCtoRDF shares one node between all values of the same spelling, and gives it the class of the
//! first. A property's value may thus be a bare `express:INTEGER`, or an `IfcDimensionCount`. STEP
//! needs one of the select's own types there.

use super::Reader;
use crate::graph::ifcowl::Word;
use crate::model::schema::{DeclarationId, Resolved, Simple, Type};
use crate::model::syntax::rdf::TermId;
use crate::support::warning::WarningKind;

/// The types that say nothing about a value but its simple type.
const NEUTRAL_TYPES: [&str; 6] =
    ["IfcInteger", "IfcReal", "IfcText", "IfcBoolean", "IfcLogical", "IfcBinary"];

impl Reader<'_> {
    /// Returns the type to write around the value in `node`. That is `stated`, the node's class,
    /// unless the select needs another. `declared` is the attribute's type.
    pub fn type_in_select(
        &mut self,
        node: TermId,
        stated: Option<DeclarationId>,
        declared: &Type,
    ) -> Option<DeclarationId> {
        // Purlin's own triples have a node for each value, so a wrong class there is the model's.
        if stated.is_some() && !self.is_foreign {
            return stated;
        }
        let schema = self.vocabulary.schema();
        let mut kind = schema.resolve(declared);
        while let Resolved::Aggregate(list) = kind {
            kind = schema.resolve(&list.member);
        }
        let (Resolved::Select(select), Some(simple)) = (kind, self.simple_type(node)) else {
            return stated;
        };
        let leaves =
            self.select_leaves.entry(select).or_insert_with(|| schema.select_leaves(select));
        if stated.is_some_and(|stated| schema.renamings(stated).any(|id| leaves.contains(&id))) {
            return stated;
        }
        let can_hold = |leaf: &DeclarationId| match schema.resolve_named(*leaf) {
            Resolved::Simple(Simple::Number, _) => matches!(simple, Simple::Integer | Simple::Real),
            Resolved::Simple(own, _) => own == simple,
            _ => false,
        };
        let name = |id: DeclarationId| schema.declaration(id).name.as_str();
        let mut candidates = leaves.iter().copied().filter(can_hold);
        let neutral = candidates.clone().find(|id| NEUTRAL_TYPES.contains(&name(*id)));
        let Some(chosen) = neutral.or_else(|| candidates.next()) else { return stated };
        let node = self.graph.term(node);
        self.warnings.tolerate(
            WarningKind::WrongType,
            0_u32,
            || format!("{node} has no class that {} allows", name(select)),
            format_args!("it is read as an {}", name(chosen)),
        );
        Some(chosen)
    }

    /// Returns the simple type that a value node's property shows.
    fn simple_type(&self, node: TermId) -> Option<Simple> {
        self.graph.rows()[self.graph.about(node)].iter().find_map(|row| {
            match self.word(row[1])? {
                Word::HAS_INTEGER => Some(Simple::Integer),
                Word::HAS_DOUBLE => Some(Simple::Real),
                Word::HAS_STRING => Some(Simple::String),
                Word::HAS_BOOLEAN => Some(Simple::Boolean),
                Word::HAS_LOGICAL => Some(Simple::Logical),
                Word::HAS_HEX_BINARY => Some(Simple::Binary),
                _ => None,
            }
        })
    }
}
