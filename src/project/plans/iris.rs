//! The IRIs of the register's vocabulary, and of the plans, versions, files and links in it.

use oxigraph::model::NamedNode;

use super::{LinkKey, PlanFile};
use crate::document::item_iri;
use crate::graph::sparql::PLAN;

/// The name of the register's item.
pub const ITEM: &str = "plans";

/// Returns the IRI of a term of `ontologies/plan.ttl`.
pub fn term(local: &str) -> NamedNode {
    NamedNode::new_unchecked([PLAN, local].concat())
}

/// Builds the IRIs of a register. The field is the base IRI of its repository.
#[derive(Clone, Copy)]
pub struct Iris<'a>(pub &'a str);

/// Returns `{parent}/{folder}{name}`, with the name escaped. `folder` is empty or ends in a slash.
pub fn child_iri(parent: &str, folder: &str, name: &str) -> NamedNode {
    // An empty or dotted segment would vanish when the IRI is resolved.
    let tilde = if name.bytes().all(|byte| byte == b'.') { "~" } else { "" };
    NamedNode::new_unchecked(item_iri(&[parent, "/", folder, tilde].concat(), name))
}

impl Iris<'_> {
    pub fn register(self) -> NamedNode {
        NamedNode::new_unchecked(item_iri(self.0, ITEM))
    }

    pub fn plan(self, number: &str) -> NamedNode {
        child_iri(self.register().as_str(), "", number)
    }

    pub fn version(self, number: &str, index: &str) -> NamedNode {
        child_iri(self.plan(number).as_str(), "index/", index)
    }

    pub fn file(self, number: &str, index: &str, file: &PlanFile) -> NamedNode {
        child_iri(self.version(number, index).as_str(), "file/", file.name())
    }

    pub fn link(self, key: &LinkKey) -> NamedNode {
        let model = child_iri(self.plan(&key.plan).as_str(), "link/", &key.model);
        NamedNode::new_unchecked([model.as_str(), "/", &key.element].concat())
    }

    /// Returns the IRI that a link's element has in its model.
    pub fn element(self, key: &LinkKey) -> NamedNode {
        NamedNode::new_unchecked([&item_iri(self.0, &key.model), "/", &key.element].concat())
    }
}
