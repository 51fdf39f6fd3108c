//! The value of `--infer`, which several commands take.

use crate::graph::Inference;

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
pub(super) enum InferenceName {
    /// Subclasses, subproperties, domains and ranges
    Rdfs,
    /// OWL 2 RL: also inverses, property chains, restrictions, keys and owl:sameAs
    OwlRl,
}

impl From<InferenceName> for Inference {
    fn from(name: InferenceName) -> Self {
        match name {
            InferenceName::Rdfs => Self::Rdfs,
            InferenceName::OwlRl => Self::OwlRl,
        }
    }
}
