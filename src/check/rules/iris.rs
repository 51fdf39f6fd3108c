//! The IRIs of a checked model's entities, computed on first use.

use std::fmt;
use std::sync::{Arc, OnceLock};

use crate::graph::ifcowl::ModelGraph;
use crate::model::entities::Model;
use crate::model::identity::{NamedModel, Names, step_names};

/// A model whose stable entity names are computed lazily.
///
/// Computing them takes a good part of the time of a check, while no verdict depends on them and
/// most reports show none.
pub struct Iris {
    model: Arc<Model>,
    names: Option<Arc<Names>>,
    iri: String,
    stable: OnceLock<ModelGraph>,
}

impl Iris {
    /// Wraps a model. `names` are those that a repository already has for it, if any.
    pub fn new(model: Arc<Model>, names: Option<Arc<Names>>, iri: String) -> Self {
        Self { model, names, iri, stable: OnceLock::new() }
    }

    pub fn model(&self) -> &Model {
        &self.model
    }

    /// Returns the model's graph under the stable names that every other command gives it.
    pub fn stable(&self) -> &ModelGraph {
        self.stable.get_or_init(|| self.named_or(NamedModel::canonical))
    }

    /// Returns the model's graph under the cheapest names: the repository's, or else STEP numbers.
    pub fn quick(&self) -> ModelGraph {
        self.named_or(|model| NamedModel::new(model.clone(), step_names(&model)))
    }

    /// Returns the graph under the repository's names, or else under those that `name` gives.
    fn named_or(&self, name: impl FnOnce(Arc<Model>) -> NamedModel) -> ModelGraph {
        let named = match self.names.clone() {
            Some(names) => NamedModel { model: self.model.clone(), names },
            None => name(self.model.clone()),
        };
        ModelGraph::new(named, &self.iri)
    }
}

impl fmt::Debug for Iris {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Iris({})", self.iri)
    }
}
