//! Applies rows to a model. Only the entities that they touch go through triples.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use oxigraph::model::{NamedOrBlankNode, Term};
use rustc_hash::FxHashMap;

use super::rows::{Row, edit, no_effect};
use super::target::Target;
use crate::graph::ifcowl::{EXPRESS, ModelGraph, Vocabulary, XSD};
use crate::history::diff::Sign;
use crate::history::diff::edit::replace_records;
use crate::model::entities::{Model, Section};
use crate::model::identity::{NamedModel, Names};
use crate::model::schema::Release;
use crate::model::syntax::rdf::{Graph, RdfFile};
use crate::support::error::{Error, Result};
use crate::support::warning::{WarningKind, Warnings};

/// `base` must have its canonical names.
pub fn apply_to_model<'a>(
    base: &NamedModel,
    target: &Target,
    rows: impl Iterator<Item = &'a Row>,
    warnings: &mut Warnings,
) -> Result<Arc<Model>> {
    let graph = ModelGraph::new(under_patch_names(base, target), &target.graph);
    let mut by_entity = BTreeMap::<_, Vec<_>>::new();
    for row in rows {
        let NamedOrBlankNode::NamedNode(subject) = &row.quad.subject else {
            return Err(Error::invalid("a model has no blank nodes").at_line(row.line));
        };
        warn_of_other_datatype(row, warnings);
        let row = row.in_default_graph();
        by_entity.entry(graph.owner(subject.as_str()).map(|(id, _)| id)).or_default().push(row);
    }
    // The header is no part of what makes a file the same model, so it may differ.
    by_entity.retain(|id, rows| {
        let Some(id) = id.filter(|id| base.model.section_of(*id) == Section::Header) else {
            return true;
        };
        let triples: Graph = graph.entity_triples(id).into_iter().collect();
        let fits = rows
            .iter()
            .all(|row| triples.contains(row.quad.as_ref().into()) == (row.sign == Sign::Deleted));
        if !fits {
            let record = &base.model.class(id).keyword;
            warnings.push(
                WarningKind::Notice,
                0_u32,
                format!(
                    "the file's {record} is not the one that the patch changes; it stays as it is"
                ),
            );
        }
        fits
    });
    let touched: BTreeSet<_> = by_entity.keys().flatten().copied().collect();
    let before: Graph = graph
        .own_triples()
        .chain(touched.iter().flat_map(|id| graph.entity_triples(*id)))
        .collect();
    let mut rows: Vec<_> = by_entity.into_values().flatten().collect();
    rows.sort_by_key(|row| (row.sign == Sign::Added, row.line));
    let after =
        edit(&RdfFile::of(before), rows.into_iter(), &mut |row| Err(no_effect(row)))?.union();
    let [from, to] =
        target.states.each_ref().map(|state| state.as_ref().map(|state| state.kind.as_str()));
    let release = to.filter(|_| from != to).and_then(Release::nearest);
    let vocabulary =
        release.map_or(graph.vocabulary.clone(), |(release, _)| Vocabulary::of(&release.schema()));
    let (result, unused) = replace_records(&graph, &touched, &after, &vocabulary)?;
    unused.first().map_or(Ok(result.model), |triple| {
        Err(Error::invalid(format!("the triple {triple} would be no part of the model")))
    })
}

/// A model holds values, and spells each kind in one datatype.
fn warn_of_other_datatype(row: &Row, warnings: &mut Warnings) {
    let (Sign::Added, Term::Literal(literal)) = (row.sign, &row.quad.object) else { return };
    let kind =
        row.quad.predicate.as_str().strip_prefix(EXPRESS).and_then(|p| p.strip_prefix("has"));
    let datatype = literal.datatype().as_str().strip_prefix(XSD).unwrap_or_default();
    if kind.is_some_and(|kind| !kind.eq_ignore_ascii_case(datatype)) {
        warnings.add(WarningKind::LeftOut, row.line, || {
            format!("the model keeps the value of {literal}, but not its datatype or language")
        });
    }
}

/// Gives the entities that the patch mentions its names for them, and moves others out of the way.
fn under_patch_names(base: &NamedModel, target: &Target) -> NamedModel {
    let used: FxHashMap<_, _> = target
        .names
        .iter()
        .filter_map(|(used, [own, _])| Some((own.as_deref()?, used.as_str())))
        .collect();
    let mut names = Names::default();
    for own in base.model.ids().map(|id| base.names.get(id)) {
        match used.get(own) {
            None if target.names.contains_key(own) => names.push(&format!("!{own}"), None),
            name => {
                let name = name.copied().unwrap_or(own);
                names.push(name, target.cells[0].get(name));
            }
        }
    }
    NamedModel::new(base.model.clone(), names)
}
