//! Keeps the statements of imported containers apart.
//!
//! Two deliveries often use the same IRIs for different links, ends, identifiers, documents and
//! parties. In one graph they would give links that neither has. So where two *clash* on an IRI,
//! the later one gets an IRI of its own. An import does that before it stages a container. Queries
//! and exports do it again, for imports that met in a merge or that an earlier release staged.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::Repo;
use super::storage::{ItemKind, RepoState, Tree};
use crate::document::container::reading::iri_segment;
use crate::document::container::statements::{Node, Statements};
use crate::document::container::vocabulary::{TYPE, is_standard, term};
use crate::history::diff::Item;
use crate::model::syntax::rdf::Graph;
use crate::support::error::Result;
use crate::support::warning::{WarningKind, Warnings};

/// Returns whether the RDF item with this graph and IRI is the item of an imported container.
pub(crate) fn is_import(graph: &Graph, iri: &str) -> bool {
    graph.instances(term!(icdd "Import")).any(|subject| graph.iri(subject) == Some(iri))
}

/// Returns what a container has as its own: the subjects that it describes in the standard's terms,
/// and what those refer to. A prior version is left out, since it is meant to be another's.
fn individuals(statements: &Statements) -> BTreeSet<&Node> {
    let mut found = BTreeSet::new();
    for (subject, property, value) in statements.triples() {
        let has_standard_class = property == TYPE && is_standard(value.as_str());
        if is_standard(property) || has_standard_class || property == term!(icdd "file") {
            found.insert(subject);
        }
        let is_reference = is_standard(property)
            && ![term!(ct "priorVersion"), term!(ct "url"), term!(ls "uri")].contains(&property);
        if is_reference && value.is_resource() {
            found.insert(value);
        }
    }
    found
}

/// Returns the statements `new` of the import `name`, made safe to add to `known`.
///
/// An individual that the two describe differently gets an IRI of its own in `new`, unless
/// `is_exempt` accepts it. That changes the descriptions which refer to it, so the step repeats
/// until nothing clashes. `icdd:deliveredAs` keeps the IRI that the container had.
pub(crate) fn kept_apart(
    known: &Statements,
    mut new: Statements,
    name: &str,
    is_exempt: &dyn Fn(&Node) -> bool,
) -> Statements {
    let known_individuals = individuals(known);
    loop {
        let new_individuals = individuals(&new);
        let mut names = BTreeMap::new();
        for node in new.subjects().chain(new_individuals.iter().copied()) {
            let is_shared = known_individuals.contains(node)
                || (new_individuals.contains(node) && known.about(node).is_some());
            if is_shared && known.about(node) != new.about(node) && !is_exempt(node) {
                let [name, old] = [name, node.as_str()].map(iri_segment);
                names.insert(
                    node.clone(),
                    Node::iri(format!("urn:purlin:icdd:import/{name}/{old}")),
                );
            }
        }
        if names.is_empty() {
            return new;
        }
        new = new.renamed(|node| names.get(node).cloned());
        for (old, renamed) in &names {
            if matches!(old, Node::Iri(_)) && new.about(renamed).is_some() {
                new.set_if_absent(renamed, term!(icdd "deliveredAs"), Node::text(old.as_str()));
            }
        }
    }
}

/// Keeps the imports among a revision's items apart, for a dataset that has them all. The RDF files
/// that a container brought follow its new IRIs, so that they stay about its own links.
pub(super) fn keep_imports_apart(state: &RepoState, items: &mut BTreeMap<String, Item>) {
    let mut imports = Vec::new();
    for (name, item) in items.iter() {
        if let Item::Graph(graph) = item
            && is_import(graph, &state.iri(name))
        {
            imports.push((name.clone(), graph.clone()));
        }
    }
    if imports.len() < 2 {
        return;
    }
    let mut known = Statements::default();
    // For the IRI of each item that came in a container, the new IRIs of each such container.
    let mut renamings = BTreeMap::<String, Vec<BTreeMap<Node, Node>>>::new();
    for (name, graph) in imports {
        let statements = kept_apart(&known, Statements::of(&graph), &name, &|_| false);
        let renamed = statements.pairs(term!(icdd "deliveredAs")).into_iter();
        let renaming: BTreeMap<_, _> =
            renamed.map(|(new, old)| (Node::iri(old.as_str()), new)).collect();
        for (_, item) in statements.pairs(term!(icdd "item")) {
            if items.iter().any(|(name, content)| {
                matches!(content, Item::Graph(_)) && state.iri(name) == item.as_str()
            }) {
                renamings.entry(item.as_str().to_owned()).or_default().push(renaming.clone());
            }
        }
        if !renaming.is_empty() {
            items.insert(name, Item::Graph(Arc::new(statements.to_graph())));
        }
        known.extend(statements);
    }
    for (name, item) in items {
        let (Item::Graph(graph), Some(renamings)) = (item, renamings.get(&state.iri(name))) else {
            continue;
        };
        if renamings.iter().all(BTreeMap::is_empty) {
            continue;
        }
        // A file that several containers brought is about each of them.
        let delivered = Statements::of(graph);
        let mut statements = Statements::default();
        for renaming in renamings {
            statements.extend(delivered.renamed(|node| renaming.get(node).cloned()));
        }
        *graph = Arc::new(statements.to_graph());
    }
}

impl Repo {
    /// Returns whether the imports of a tree clash as they are stored.
    pub(super) fn has_clashing_imports(&self, state: &RepoState, tree: &Tree) -> Result<bool> {
        let mut known = Statements::default();
        for (name, version) in tree {
            if self.version(*version)?.kind != ItemKind::Rdf {
                continue;
            }
            let Item::Graph(graph) = self.item(*version)? else { continue };
            if is_import(&graph, &state.iri(name)) {
                let statements = Statements::of(&graph);
                if kept_apart(&known, statements.clone(), name, &|_| false) != statements {
                    return Ok(true);
                }
                known.extend(statements);
            }
        }
        Ok(false)
    }

    /// Warns if imports clash, for a command that has to take the items as they are stored.
    pub(super) fn warn_of_clashing_imports(
        &self,
        state: &RepoState,
        tree: &Tree,
        warnings: &mut Warnings,
    ) -> Result<()> {
        if self.has_clashing_imports(state, tree)? {
            let message = "two imported containers use the same IRIs for different things, so a pattern \
                           across their graphs can find links that neither has";
            warnings.push(WarningKind::Notice, 0_u32, message.to_owned());
        }
        Ok(())
    }
}
