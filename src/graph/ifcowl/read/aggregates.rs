//! Reads lists and sets.

use super::Reader;
use crate::graph::ifcowl::{Shape, Word};
use crate::model::schema::Type;
use crate::model::syntax::rdf::TermId;
use crate::support::error::Result;

impl Reader<'_> {
    /// Returns whether a node with these classes is an empty list, or the terminator of a list.
    pub fn is_empty_list(&self, classes: &[Word]) -> bool {
        classes.iter().any(|class| self.vocabulary.spelling(*class).1.ends_with("EmptyList"))
    }

    /// Adds the members of the list whose first cell is `first`. `depth` is that of the members.
    pub fn read_cells(
        &mut self,
        first: TermId,
        member: &Shape,
        declared: Option<&Type>,
        depth: usize,
    ) -> Result<()> {
        let mut next = Some(first);
        let mut length = 0;
        while let Some(cell) = next {
            let classes = self.take_known_classes(cell);
            if self.is_empty_list(&classes) {
                break;
            }
            length += 1;
            if length > self.graph.len() {
                return Err(self.fault(first, "starts a list that never ends"));
            }
            let contents = self.require(cell, Word::HAS_CONTENTS)?;
            self.read_value(cell, contents, member, declared, depth)?;
            next = self.take(cell, Word::HAS_NEXT)?;
        }
        Ok(())
    }

    /// Adds a set. `members` are the objects that `subject` has for `property`.
    ///
    /// RDF cannot state a triple twice, so members that STEP repeats come from `step:repeats`.
    pub fn read_set(
        &mut self,
        subject: TermId,
        property: Word,
        members: Vec<TermId>,
        member: &Shape,
        declared: Option<&Type>,
        depth: usize,
    ) -> Result<()> {
        let set = self.builder.open_list();
        for object in members {
            self.read_value(subject, object, member, declared, depth + 1)?;
        }
        for repeats in self.take_all(subject, Word::REPEATS) {
            let attribute = self.require(repeats, Word::ATTRIBUTE)?;
            if self.word(attribute) == Some(property) {
                self.take_known_classes(repeats);
                let list = self.require(repeats, Word::VALUE)?;
                self.read_cells(list, member, declared, depth + 1)?;
            }
        }
        self.builder.close(set);
        Ok(())
    }
}
