//! The IRIs of a checked model's entities, which are worked out only if something asks for them.

use std::fmt;
use std::sync::{Arc, OnceLock};

use crate::graph::ifcowl::ModelGraph;
use crate::model::entities::Model;
use crate::model::identity::{NamedModel, Names, step_names};

/// No verdict depends on stable names and most reports show none, while they take a good part of
/// the time of a check.
pub struct Iris {
    model: Arc<Model>,
    names: Option<Arc<Names>>,
    iri: String,
    stable: OnceLock<ModelGraph>,
}

impl Iris {
    /// `names` are those that a repository has for the model.
    pub fn new(model: Arc<Model>, names: Option<Arc<Names>>, iri: String) -> Self {
        Self { model, names, iri, stable: OnceLock::new() }
    }

    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The model under the names that it has everywhere else.
    pub fn stable(&self) -> &ModelGraph {
        self.stable.get_or_init(|| self.named_or(NamedModel::canonical))
    }

    /// The model under whichever names are quickest to get.
    pub fn quick(&self) -> ModelGraph {
        self.named_or(|model| NamedModel::new(model.clone(), step_names(&model)))
    }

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
