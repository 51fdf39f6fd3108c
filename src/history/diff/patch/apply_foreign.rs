//! Applies another tool's patch, which has no fingerprints, row by row.

use std::collections::BTreeMap;
use std::sync::Arc;

use oxigraph::model::{GraphName, NamedNode};

use super::Patch;
use super::rows::{apply_rows, no_effect_error};
use crate::document::{Content, Document};
use crate::graph::ifcowl::{self, Dialect};
use crate::model::syntax::rdf::RdfFile;
use crate::support::error::{Error, Result};
use crate::support::warning::{WarningKind, Warnings};

impl Patch {
    /// Applies all rows of the log to the triples of `base`. A model is read back from the result.
    pub(super) fn apply_foreign(
        &self,
        base: &Document,
        base_warnings: &mut Warnings,
        patch_warnings: &mut Warnings,
    ) -> Result<Content> {
        let iri = base.iri();
        let file = match &base.content {
            Content::Model(..) if self.entries.iter().all(|entry| entry.rows.is_empty()) => {
                return Ok(base.content.clone());
            }
            Content::Rdf(file, _) => file.clone(),
            _ => RdfFile::of(base.graph(&iri, base_warnings)?),
        };
        // A document that is not RDF is one graph, which a row may name by the document's IRI.
        let is_rdf = matches!(base.content, Content::Rdf(..));
        let document_graph = GraphName::from(NamedNode::new_unchecked(&iri));
        let rows = self.entries.iter().flat_map(|entry| &entry.rows).map(|row| {
            if !is_rdf && row.quad.graph_name == document_graph {
                row.in_default_graph()
            } else {
                row.clone()
            }
        });
        let mut result = apply_rows(&file, rows, &mut |row| {
            let fault = || no_effect_error(row).message().to_owned();
            patch_warnings.tolerate(
                WarningKind::LeftOut,
                row.line,
                fault,
                "the row changes nothing",
            );
            Ok(())
        })?;
        // A row for a prefix does not say what was there before, so it cannot be undone.
        if !self.is_reversed {
            self.change_prefixes(&mut result.prefixes);
        }
        let union = result.union();
        Ok(match &base.content {
            Content::Model(model, _) => {
                let dialect = Dialect::of(&union, Some(model.schema()))?
                    .ok_or_else(|| Error::invalid("the patch leaves no model"))?;
                Content::Model(Arc::new(ifcowl::read(&union, &dialect, patch_warnings)?), None)
            }
            _ => Content::Rdf(result, Dialect::of(&union, None).ok().flatten()),
        })
    }

    /// Applies the last change that the log makes to each prefix.
    fn change_prefixes(&self, prefixes: &mut Vec<(String, String)>) {
        let mut last_changes = BTreeMap::new();
        for (name, namespace) in self.entries.iter().flat_map(|entry| &entry.prefixes) {
            last_changes.insert(name, namespace);
        }
        prefixes.retain(|(name, _)| !last_changes.contains_key(name));
        for (name, namespace) in last_changes {
            if let Some(namespace) = namespace {
                prefixes.push((name.clone(), namespace.clone()));
            }
        }
    }
}
