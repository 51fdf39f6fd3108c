//! Applies a patch to a document: all of it, or nothing.
//!
//! A log of Purlin's may cover several items and many versions, while the document is one version
//! of one item. Its fingerprint selects the changes that follow on from it.

use std::sync::Arc;

use super::Patch;
use super::apply_graph::apply_to_graph;
use super::apply_model::apply_to_model;
use super::headers::{AFTER, BEFORE, Fingerprint, GraphHeaders};
use super::rows::Row;
use crate::document::{Content, Document};
use crate::graph::ifcowl::Dialect;
use crate::graph::sparql::prefixes_in;
use crate::model::entities::Model;
use crate::model::identity::{BlankNodes, NamedModel};
use crate::model::releases;
use crate::model::schema::Release;
use crate::model::syntax::rdf::RdfFile;
use crate::support::error::{Error, Result};
use crate::support::text::count;
use crate::support::warning::{WarningKind, Warnings};

const CONTEXT_HINT: &str = "With --context, it applies wherever its context is found. \
                            `purlin merge-file` combines changes that were made side by side.";

/// What one patch of a log does to one graph.
#[derive(Clone, Copy)]
struct GraphChange<'a> {
    headers: &'a GraphHeaders,
    /// The rows of the patch, for all its graphs.
    all_rows: &'a [Row],
}

impl<'a> GraphChange<'a> {
    fn rows(self) -> impl Iterator<Item = &'a Row> {
        self.all_rows.iter().filter(move |row| self.headers.covers(row))
    }

    /// Returns the fingerprint that the change starts from, or `None` if it adds the item.
    fn before(self) -> Option<&'a Fingerprint> {
        self.headers.fingerprints[BEFORE].as_ref()
    }

    /// Returns the fingerprint that the change leads to, or `None` if it removes the item.
    fn after(self) -> Option<&'a Fingerprint> {
        self.headers.fingerprints[AFTER].as_ref()
    }

    fn check_base(self, base: &Fingerprint) -> Result<()> {
        if self.before() == Some(base) {
            return Ok(());
        }
        Err(Error::invalid("a patch of the log does not follow on from the one before"))
    }

    fn check_result(self, result: &Fingerprint) -> Result<()> {
        if self.after() == Some(result) {
            return Ok(());
        }
        Err(Error::invalid(
            "the patch is damaged or edited: its result does not have the digest that it states",
        ))
    }
}

impl Patch {
    /// Applies the patch. One that Purlin wrote is refused unless `base` holds what it was made
    /// from, however that is numbered or labelled.
    pub fn apply(&self, base: &Document, warnings: &mut Warnings) -> Result<Document> {
        let is_foreign = self.changes().next().is_none();
        let is_for_models = self
            .changes()
            .any(|change| change.headers.fingerprints.iter().flatten().any(Fingerprint::is_model));
        let mut patch_warnings = Warnings::new();
        let content = if is_foreign {
            self.apply_foreign(base, warnings, &mut patch_warnings)
        } else if base.is_model() && is_for_models {
            let model = NamedModel::canonical(self.in_expected_release(base.model(warnings)?)?);
            self.replay_on_model(model, &base.file, &mut patch_warnings)
        } else {
            self.replay_on_graph(base, warnings, &mut patch_warnings)
        };
        let content = content.map_err(|error| error.in_file(&self.file))?;
        warnings.append(patch_warnings, Some(&self.file));
        Ok(Document::new(&base.file, content))
    }

    /// Returns the model as the patch knows it. Purlin 0.1 had no schema for IFC4X1, so its patches
    /// for such files state another.
    fn in_expected_release(&self, model: Arc<Model>) -> Result<Arc<Model>> {
        let stated: Vec<_> = self
            .changes()
            .filter_map(|change| Some(Release::nearest(&change.before()?.kind)?.0))
            .collect();
        if !releases::is_ifc4x1(&model) || stated.contains(&Release::Ifc4x1) {
            return Ok(model);
        }
        match stated.into_iter().find(|release| *release != Release::Ifc2x3) {
            Some(release) => releases::read_as(&model, release),
            None => Ok(model),
        }
    }

    /// Returns the changes of all patches to all graphs, in the order of the log.
    fn changes(&self) -> impl Iterator<Item = GraphChange<'_>> {
        self.entries.iter().flat_map(|entry| {
            entry.graphs.iter().map(|headers| GraphChange { headers, all_rows: &entry.rows })
        })
    }

    /// Selects the first change that `fits_base`, and the later ones to the same graph until the
    /// item is removed. Warns if that leaves changes out. Returns none if no change fits.
    fn select_changes(
        &self,
        fits_base: &mut dyn FnMut(GraphChange) -> Result<bool>,
        patch_warnings: &mut Warnings,
    ) -> Result<Vec<GraphChange<'_>>> {
        let all: Vec<_> = self.changes().collect();
        for (start, &first) in all.iter().enumerate() {
            if first.after().is_none() || !fits_base(first)? {
                continue;
            }
            let graph = &first.headers.graph;
            let selected: Vec<_> = all[start..]
                .iter()
                .copied()
                .filter(|change| change.headers.graph == *graph)
                .take_while(|change| change.after().is_some())
                .collect();
            if selected.len() < all.len() {
                let skipped = count(all.len() - selected.len(), "change");
                let message = format!(
                    "the file takes the changes to <{graph}> that follow its version; {skipped} to other items or versions did not apply"
                );
                patch_warnings.push(WarningKind::Notice, 0_u32, message);
            }
            return Ok(selected);
        }
        Ok(Vec::new())
    }

    /// Applies the changes that follow on from `model`, which has its canonical names.
    fn replay_on_model(
        &self,
        mut model: NamedModel,
        file: &str,
        patch_warnings: &mut Warnings,
    ) -> Result<Content> {
        let mut fingerprint = Fingerprint::of_model(&model);
        let mut fits_base = |change: GraphChange| Ok(change.before() == Some(&fingerprint));
        let changes = self.select_changes(&mut fits_base, patch_warnings)?;
        if changes.is_empty() {
            let try_rows = |change: GraphChange| {
                apply_to_model(&model, change.headers, change.rows(), &mut Warnings::new()).err()
            };
            return Err(self.wrong_base_error(file, &fingerprint, &try_rows));
        }
        for change in changes {
            change.check_base(&fingerprint)?;
            let changed = apply_to_model(&model, change.headers, change.rows(), patch_warnings)?;
            model = NamedModel::canonical(changed);
            fingerprint = Fingerprint::of_model(&model);
            change.check_result(&fingerprint)?;
        }
        Ok(Content::Model(model.model, None))
    }

    /// Applies the changes that follow on from the triples of `base`.
    fn replay_on_graph(
        &self,
        base: &Document,
        base_warnings: &mut Warnings,
        patch_warnings: &mut Warnings,
    ) -> Result<Content> {
        // Canonical labels and the IRIs of a rule file depend on the graph's IRI. So the base is
        // read again whenever a change is about another graph than the one tried before it.
        let mut graph = Arc::default();
        let mut read_as = None;
        let mut fingerprint = None;
        let mut fits_base = |change: GraphChange| {
            let iri = &change.headers.graph;
            if read_as.as_ref() != Some(iri) {
                graph = BlankNodes::of(&base.graph(iri, base_warnings)?)?.canonical(iri);
                read_as = Some(iri.clone());
                fingerprint = Some(Fingerprint::of_graph(&graph));
            }
            Ok(change.before() == fingerprint.as_ref())
        };
        let changes = self.select_changes(&mut fits_base, patch_warnings)?;
        if changes.is_empty() {
            let try_rows =
                |change: GraphChange| apply_to_graph(&graph, change.headers, change.rows()).err();
            let found = Fingerprint::of_graph(&graph);
            return Err(self.wrong_base_error(&base.file, &found, &try_rows));
        }
        for change in changes {
            change.check_base(&Fingerprint::of_graph(&graph))?;
            graph = apply_to_graph(&graph, change.headers, change.rows())?;
            change.check_result(&Fingerprint::of_graph(&graph))?;
        }
        let prefixes = match &base.content {
            Content::Rdf(file, _) => file.prefixes.clone(),
            _ => prefixes_in(&graph),
        };
        let dialect = Dialect::of(&graph, None).ok().flatten();
        Ok(Content::Rdf(RdfFile { prefixes, ..RdfFile::of(graph) }, dialect))
    }

    /// Explains how a file differs from what the patch starts from, as far as the patch can tell.
    /// `try_rows` applies a change regardless of fingerprints, and returns its error, if any.
    fn wrong_base_error(
        &self,
        file: &str,
        found: &Fingerprint,
        try_rows: &dyn Fn(GraphChange) -> Option<Error>,
    ) -> Error {
        let start = format!("the patch is not for {file}");
        if self.changes().any(|change| change.after() == Some(found)) {
            let hint = if self.is_reversed {
                "Leave out --reverse to apply it."
            } else {
                "Use --reverse to undo it."
            };
            return Error::invalid(format!("{start}, which is what it leads to")).with_hint(hint);
        }
        // The changes that have both versions, each with the fingerprint that it expects.
        let modifications = || {
            let with_result = self.changes().filter(|change| change.after().is_some());
            with_result.filter_map(|change| Some((change, change.before()?)))
        };
        let of_same_kind = modifications().find(|(_, expected)| expected.kind == found.kind);
        let Some((change, expected)) = of_same_kind.or_else(|| modifications().next()) else {
            return Error::invalid(format!("{start}: it only adds or removes whole items"));
        };
        if expected.kind != found.kind {
            return Error::invalid(format!(
                "{start}: it is for {}, and the file is {}",
                expected.kind, found.kind
            ));
        }
        let unit = if found.is_model() { "entity" } else { "triple" };
        let sizes =
            format!("it expects {}, and the file has {}", count(expected.size, unit), found.size);
        match try_rows(change) {
            Some(error) => Error::invalid(format!("{start}: {}; {sizes}", error.message()))
                .at_line(error.line().unwrap_or(0))
                .with_hint(CONTEXT_HINT),
            None => Error::invalid(format!(
                "{start}: its rows fit, but the rest of the file differs from its base; {sizes}"
            ))
            .with_hint(CONTEXT_HINT),
        }
    }
}
