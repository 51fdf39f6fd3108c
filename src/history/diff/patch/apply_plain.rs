//! Applies another tool's patch, which has no digests, row by row.

use std::collections::BTreeMap;
use std::sync::Arc;

use oxigraph::model::{GraphName, NamedNode};

use super::Patch;
use super::rows::{edit, no_effect};
use crate::document::{Content, Document};
use crate::graph::ifcowl::{self, Dialect};
use crate::model::syntax::rdf::RdfFile;
use crate::support::error::{Error, Result};
use crate::support::warning::{WarningKind, Warnings};

impl Patch {
    /// `warnings` are about `base`, and `own` about the patch.
    pub(super) fn apply_plain(
        &self,
        base: &Document,
        warnings: &mut Warnings,
        own: &mut Warnings,
    ) -> Result<Content> {
        let iri = base.iri();
        let (file, in_file) = match &base.content {
            Content::Model(..) if self.steps.iter().all(|step| step.rows.is_empty()) => {
                return Ok(base.content.clone());
            }
            Content::Rdf(file, _) => (file.clone(), true),
            _ => (RdfFile::of(base.graph(&iri, warnings)?), false),
        };
        let own_graph = GraphName::from(NamedNode::new_unchecked(&iri));
        let rows = self.steps.iter().flat_map(|step| &step.rows).map(|row| {
            let is_own = !in_file && row.quad.graph_name == own_graph;
            if is_own { row.in_default_graph() } else { row.clone() }
        });
        let mut result = edit(&file, rows, &mut |row| {
            own.add(WarningKind::LeftOut, row.line, || {
                format!("{}; the row changes nothing", no_effect(row).message())
            });
            Ok(())
        })?;
        // A row for a prefix does not say what was there before, so it cannot be undone.
        if !self.is_reversed {
            let changes = self.steps.iter().flat_map(|step| &step.prefixes);
            let last: BTreeMap<_, _> = changes.map(|(prefix, to)| (prefix, to)).collect();
            result.prefixes.retain(|(known, _)| !last.contains_key(known));
            let added = last.into_iter().filter_map(|(name, to)| Some((name.clone(), to.clone()?)));
            result.prefixes.extend(added);
        }
        let union = result.union();
        Ok(match &base.content {
            Content::Model(model, _) => {
                let dialect = Dialect::of(&union, Some(model.schema()))?
                    .ok_or_else(|| Error::invalid("the patch leaves no model"))?;
                Content::Model(Arc::new(ifcowl::read(&union, &dialect, own)?), None)
            }
            _ => Content::Rdf(result, Dialect::of(&union, None).ok().flatten()),
        })
    }
}
