//! Applies a patch to a file that differs from its base.

use std::collections::BTreeMap;

use oxigraph::model::Triple;
use rustc_hash::FxHashMap;

use super::apply_directly::{NEW_PATCH_HINT, apply_directly};
use super::headers::GraphHeaders;
use super::rows::{Row, apply_rows, no_effect_error, row_hash};
use super::{LogEntry, Patch};
use crate::document::{Content, Document};
use crate::history::diff::context::{Applied, Excerpt, Outcome, apply_changes, check_rows};
use crate::history::diff::rule_parts::root_iri;
use crate::history::diff::{Item, Sign};
use crate::model::identity::NamedModel;
use crate::model::syntax::rdf::RdfFile;
use crate::support::error::{Error, Result};
use crate::support::warning::Warnings;

impl Patch {
    /// Applies the patch to any file in which its context is found, even one that has changes of
    /// its own. Where the file does not fit, the result has conflicts and no document.
    ///
    /// Another schema, other units and a patch that holds too little context are errors.
    /// [`Applied`] has an example.
    pub fn apply_by_context(&self, target: &Document, warnings: &mut Warnings) -> Result<Applied> {
        let applied = if self.entries.iter().all(|entry| entry.graphs.is_empty()) {
            self.apply_foreign_by_context(target, warnings)
        } else {
            self.apply_own_by_context(target, warnings)
        };
        applied.map_err(|error| error.in_file(&self.file))
    }

    fn apply_own_by_context(&self, target: &Document, warnings: &mut Warnings) -> Result<Applied> {
        let mut exact_warnings = Warnings::new();
        if let Ok(document) = self.apply(target, &mut exact_warnings) {
            warnings.append(exact_warnings, None);
            return Ok(Applied::changed(document));
        }
        let mut items = BTreeMap::<&str, Vec<_>>::new();
        for entry in &self.entries {
            for headers in &entry.graphs {
                if let [Some(before), Some(_)] = &headers.fingerprints
                    && before.is_model() == target.is_model()
                {
                    items.entry(&headers.graph).or_default().push((entry, headers));
                }
            }
        }
        if items.is_empty() {
            return Err(Error::invalid(format!(
                "the patch edits nothing of the kind of {}, which is {}",
                target.file,
                target.description()
            )));
        }
        let apply = |(entry, headers): &(&LogEntry, &GraphHeaders),
                     item: &Item,
                     warnings: &mut Warnings| {
            self.apply_change(entry, headers, item, warnings)
        };
        apply_changes(target, &Vec::from_iter(items), &apply, warnings)
    }

    fn apply_change(
        &self,
        entry: &LogEntry,
        headers: &GraphHeaders,
        target: &Item,
        warnings: &mut Warnings,
    ) -> Result<Outcome> {
        let rows = || entry.rows.iter().filter(|row| headers.covers(row));
        if let Some(text) = &headers.excerpt {
            let hash = |row: &Row| {
                let was_added = (row.sign == Sign::Added) != self.is_reversed;
                row_hash(was_added, &Triple::from(row.quad.clone()).to_string())
            };
            let checksum = rows().map(hash).fold(0, u64::wrapping_add);
            if let Some(excerpt) = Excerpt::read(text, checksum, warnings)? {
                return excerpt.apply(self.is_reversed, target, &headers.graph, warnings);
            }
        }
        let rows = net_rows(rows());
        match target {
            Item::Model(model) => apply_directly(model, headers, rows, warnings),
            Item::Graph(graph) => {
                let has_blank =
                    |row: &Row| row.quad.subject.is_blank_node() || row.quad.object.is_blank_node();
                if rows.iter().any(has_blank) || root_iri(graph).is_some() {
                    let message = "the patch has no excerpt, by which blank nodes and the parts of \
                                   a rule file are found in another file";
                    return Err(Error::invalid(message).with_hint(NEW_PATCH_HINT));
                }
                if let Some(outcome) = check_rows(graph, &as_triples(&rows)) {
                    return Ok(outcome);
                }
                let refuse = &mut |row: &Row| Err(no_effect_error(row));
                let result = apply_rows(&RdfFile::of(graph.clone()), rows.into_iter(), refuse)?;
                Ok(Outcome::Changed(Item::Graph(result.union())))
            }
        }
    }

    /// Applies another tool's patch if each of its rows fits.
    fn apply_foreign_by_context(
        &self,
        target: &Document,
        warnings: &mut Warnings,
    ) -> Result<Applied> {
        let rows = net_rows(self.entries.iter().flat_map(|entry| &entry.rows));
        let iri = target.iri();
        if let Content::Model(model, _) = &target.content {
            let headers = GraphHeaders { graph: iri, ..GraphHeaders::default() };
            let model = NamedModel::canonical(model.clone());
            return Ok(Applied::of(apply_directly(&model, &headers, rows, warnings)?, target));
        }
        match check_rows(&*target.graph(&iri, warnings)?, &as_triples(&rows)) {
            Some(outcome) => Ok(Applied::of(outcome, target)),
            None => Ok(Applied::changed(self.apply(target, warnings)?)),
        }
    }
}

/// Returns the rows without those that undo each other or repeat, and without their graphs.
fn net_rows<'a>(rows: impl Iterator<Item = &'a Row>) -> Vec<Row> {
    let mut by_triple = FxHashMap::<_, Row>::default();
    for row in rows.map(Row::in_default_graph) {
        if by_triple.remove(&row.quad).is_none_or(|earlier| earlier.sign == row.sign) {
            by_triple.insert(row.quad.clone(), row);
        }
    }
    let mut rows: Vec<_> = by_triple.into_values().collect();
    rows.sort_by_cached_key(|row| (row.line, row.quad.to_string()));
    rows
}

fn as_triples(rows: &[Row]) -> Vec<(Sign, Triple)> {
    rows.iter().map(|row| (row.sign, row.quad.clone().into())).collect()
}
