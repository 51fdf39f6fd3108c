//! Adds to a [`GraphSet`] what follows from its default graph.

use super::GraphSet;
use crate::graph::inference::Inference;
use crate::support::error::{Error, Result};
use crate::support::warning::Warnings;

impl GraphSet {
    /// Gives the default graph what follows from it. Inconsistent data gets a warning.
    pub(crate) fn infer(&mut self, inference: Inference, _: &mut Warnings) -> Result<()> {
        Err(Error::invalid(format!("there is no reasoner for {inference:?}")))
    }
}
