//! Reads the register of a revision, and stages a changed one.

use super::iris::ITEM;
use super::register::Register;
use crate::graph::sparql::PLAN;
use crate::history::repo::Revision;
use crate::support::error::Result;

impl Register {
    /// Reads the register of a revision.
    pub fn at(revision: &Revision) -> Result<Self> {
        Self::from_graph(&*revision.graph(ITEM)?)
    }

    /// Lets `edit` change the register, and stages it if it differs afterwards. Statements of the
    /// item that are not in the `plan:` vocabulary are kept.
    pub fn edit<T>(
        next: &mut Revision,
        edit: impl FnOnce(&mut Self, &Revision) -> Result<T>,
    ) -> Result<T> {
        let before = Self::at(next)?;
        let mut register = before.clone();
        let result = edit(&mut register, next)?;
        if register != before {
            next.stage_terms(ITEM, PLAN, register.to_graph(next.base()))?;
        }
        Ok(result)
    }
}
