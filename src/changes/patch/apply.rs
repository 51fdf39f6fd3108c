//! Applies a patch to a document: all of it, or nothing.

use std::sync::Arc;

use oxigraph::model::{GraphName, NamedNode, Quad, QuadRef};
use rustc_hash::FxHashMap;

use super::apply_model::apply_to_model;
use super::target::{State, Target};
use super::{Patch, Row, Step};
use crate::changes::Sign;
use crate::document::{Content, Document};
use crate::formats::rdf::{GraphBuilder, RdfFile};
use crate::identity::{BlankNodes, NamedModel};
use crate::ifcowl::{self, Dialect};
use crate::support::error::{Error, Result};
use crate::support::text::{count, excerpt};
use crate::support::warning::{WarningKind, Warnings};

impl Patch {
    /// Applies the patch. One of ours is refused unless `base` holds what it was made from,
    /// however that is numbered or labelled.
    pub fn apply(&self, base: &Document, warnings: &mut Warnings) -> Result<Document> {
        let targets = || self.steps.iter().flat_map(|step| &step.targets);
        let is_for_models =
            targets().any(|target| target.states.iter().flatten().any(|state| state.kind != "RDF"));
        let mut own = Warnings::new();
        let content = if targets().next().is_none() {
            self.apply_plain(base, warnings, &mut own)
        } else if base.is_model() && is_for_models {
            self.apply_to_model(NamedModel::canonical(base.model(warnings)?), &base.file, &mut own)
        } else {
            self.apply_to_graph(base, warnings, &mut own)
        };
        let content = content.map_err(|error| error.in_file(&self.file))?;
        warnings.append(own, Some(&self.file));
        Ok(Document::new(&base.file, content))
    }

    /// The steps from the first that fits a state on, each with its part for that graph.
    fn course(
        &self,
        fits: &mut dyn FnMut(&Target) -> Result<bool>,
        own: &mut Warnings,
    ) -> Result<Vec<(&Step, &Target)>> {
        let all = self
            .steps
            .iter()
            .flat_map(|step| step.targets.iter().map(move |target| (step, target)));
        let all: Vec<_> = all.collect();
        for (start, (_, first)) in all.iter().enumerate() {
            if first.states[1].is_some() && fits(first)? {
                let same_graph = |(_, target): &&(&Step, &Target)| target.graph == first.graph;
                let course: Vec<_> = all[start..]
                    .iter()
                    .filter(same_graph)
                    .take_while(|(_, t)| t.states[1].is_some())
                    .copied()
                    .collect();
                if course.len() < all.len() {
                    let skipped = count(all.len() - course.len(), "change");
                    let message = format!(
                        "the file takes the changes to <{}> that follow its version; {skipped} to other items or versions did not apply",
                        first.graph
                    );
                    own.push(WarningKind::Notice, 0_u32, message);
                }
                return Ok(course);
            }
        }
        Ok(Vec::new())
    }

    fn apply_to_model(
        &self,
        mut model: NamedModel,
        file: &str,
        own: &mut Warnings,
    ) -> Result<Content> {
        let mut state = State::of_model(&model);
        let course =
            self.course(&mut |target| Ok(target.states[0].as_ref() == Some(&state)), own)?;
        if course.is_empty() {
            let attempt = |step: &Step, target: &Target| {
                apply_to_model(&model, target, rows_of(step, target), &mut Warnings::new()).err()
            };
            return Err(self.wrong_base(file, &state, &attempt));
        }
        for (step, target) in course {
            check_state(&state, target, 0)?;
            model =
                NamedModel::canonical(apply_to_model(&model, target, rows_of(step, target), own)?);
            state = State::of_model(&model);
            check_state(&state, target, 1)?;
        }
        Ok(Content::Model(model.model, None))
    }

    fn apply_to_graph(
        &self,
        base: &Document,
        warnings: &mut Warnings,
        own: &mut Warnings,
    ) -> Result<Content> {
        let mut canonical =
            |iri: &str| Ok::<_, Error>(BlankNodes::of(&base.graph(iri, warnings)?)?.canonical(iri));
        let (mut graph, mut last) = (Arc::default(), None);
        let mut fits = |target: &Target| {
            if last.as_ref().is_none_or(|(iri, _)| *iri != target.graph) {
                graph = canonical(&target.graph)?;
                last = Some((target.graph.clone(), State::of_graph(&graph)));
            }
            Ok(target.states[0].as_ref() == last.as_ref().map(|(_, state)| state))
        };
        let course = self.course(&mut fits, own)?;
        let step_graph = |graph: &Arc<_>, step: &Step, target: &Target| {
            let mut labels: FxHashMap<_, _> =
                target.names.keys().map(|used| (used.clone(), format!("aside{used}"))).collect();
            labels.extend(
                target
                    .names
                    .iter()
                    .filter_map(|(used, [own, _])| Some((own.clone()?, used.clone()))),
            );
            let rows = rows_of(step, target).map(|row| Row {
                quad: Quad { graph_name: GraphName::DefaultGraph, ..row.quad.clone() },
                ..*row
            });
            let changed =
                edit(&RdfFile::of(BlankNodes::relabel(graph, &labels)), rows, &mut |row| {
                    Err(no_effect(row))
                })?;
            Ok::<_, Error>(BlankNodes::of(&changed.union())?.canonical(&target.graph))
        };
        if course.is_empty() {
            let attempt = |step: &Step, target: &Target| step_graph(&graph, step, target).err();
            return Err(self.wrong_base(&base.file, &State::of_graph(&graph), &attempt));
        }
        for (step, target) in course {
            check_state(&State::of_graph(&graph), target, 0)?;
            graph = step_graph(&graph, step, target)?;
            check_state(&State::of_graph(&graph), target, 1)?;
        }
        let prefixes = if let Content::Rdf(file, _) = &base.content {
            file.prefixes.clone()
        } else {
            crate::rdf::prefixes_in(&graph)
        };
        let dialect = Dialect::of(&graph, None).ok().flatten();
        Ok(Content::Rdf(RdfFile { prefixes, ..RdfFile::of(graph) }, dialect))
    }

    /// Says how a file differs from what the patch starts from, as far as the patch can tell.
    fn wrong_base(
        &self,
        file: &str,
        found: &State,
        attempt: &dyn Fn(&Step, &Target) -> Option<Error>,
    ) -> Error {
        let start = format!("the patch is not for {file}");
        let mut all = self
            .steps
            .iter()
            .flat_map(|step| step.targets.iter().map(move |target| (step, target)));
        if all.clone().any(|(_, target)| target.states[1].as_ref() == Some(found)) {
            let hint = if self.is_reversed {
                "Leave out --reverse to apply it."
            } else {
                "Use --reverse to undo it."
            };
            return Error::invalid(format!("{start}, which is what it leads to")).with_hint(hint);
        }
        let changes = |(_, target): &(&Step, &Target)| target.states.iter().all(Option::is_some);
        let alike = all.clone().filter(changes).find(|(_, target)| {
            target.states[0].as_ref().is_some_and(|state| state.kind == found.kind)
        });
        let Some((step, target @ Target { states: [Some(expected), _], .. })) =
            alike.or_else(|| all.find(changes))
        else {
            return Error::invalid(format!("{start}: it only adds or removes whole items"));
        };
        if expected.kind != found.kind {
            return Error::invalid(format!(
                "{start}: it is for {}, and the file is {}",
                expected.kind, found.kind
            ));
        }
        let unit = if found.kind == "RDF" { "triple" } else { "entity" };
        let sizes =
            format!("it expects {}, and the file has {}", count(expected.size, unit), found.size);
        match attempt(step, target) {
            Some(error) => Error::invalid(format!("{start}: {}; {sizes}", error.message()))
                .at_line(error.line().unwrap_or(0)),
            None => Error::invalid(format!(
                "{start}: its rows fit, but the rest of the file differs from its base; {sizes}"
            ))
            .with_hint("`purlin merge-file` combines changes that were made side by side."),
        }
    }

    /// Applies another tool's patch row by row.
    fn apply_plain(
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
        let rows = self.steps.iter().flat_map(|step| &step.rows).cloned().map(|mut row| {
            if !in_file && row.quad.graph_name == own_graph {
                row.quad.graph_name = GraphName::DefaultGraph;
            }
            row
        });
        let mut result = edit(&file, rows, &mut |row| {
            own.add(WarningKind::LeftOut, row.line, || {
                format!("{}; the row changes nothing", no_effect(row).message())
            });
            Ok(())
        })?;
        for (prefix, namespace) in
            self.steps.iter().flat_map(|step| &step.prefixes).filter(|_| !self.is_reversed)
        {
            result.prefixes.retain(|(known, _)| known != prefix);
            result
                .prefixes
                .extend(namespace.iter().map(|namespace| (prefix.clone(), namespace.clone())));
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

fn rows_of<'a>(step: &'a Step, target: &'a Target) -> impl Iterator<Item = &'a Row> + Clone {
    step.rows.iter().filter(|row| match &row.quad.graph_name {
        GraphName::NamedNode(graph) => graph.as_str() == target.graph,
        _ => true,
    })
}

fn check_state(state: &State, target: &Target, side: usize) -> Result<()> {
    if target.states[side].as_ref() == Some(state) {
        return Ok(());
    }
    Err(Error::invalid(
        [
            "a patch of the log does not follow on from the one before",
            "the patch is damaged or edited: its result does not have the digest that it states",
        ][side],
    ))
}

pub(super) fn no_effect(row: &Row) -> Error {
    let Quad { subject, predicate, object, .. } = &row.quad;
    let state = if row.sign == Sign::Added { "is there already" } else { "is not there" };
    Error::invalid(format!(
        "the triple {subject} {predicate} {} {state}",
        excerpt(&object.to_string())
    ))
    .at_line(row.line)
}

/// Applies rows in order. `idle` decides about one that changes nothing.
pub(super) fn edit(
    file: &RdfFile,
    rows: impl Iterator<Item = Row>,
    idle: &mut dyn FnMut(&Row) -> Result<()>,
) -> Result<RdfFile> {
    let graphs: FxHashMap<_, _> = file.graphs.iter().map(|(name, graph)| (name, graph)).collect();
    let (mut present, mut added) = (FxHashMap::<Quad, bool>::default(), Vec::new());
    for row in rows {
        let at_first = || {
            graphs
                .get(&row.quad.graph_name)
                .is_some_and(|graph| graph.contains(row.quad.as_ref().into()))
        };
        let is_added = row.sign == Sign::Added;
        if present.insert(row.quad.clone(), is_added).unwrap_or_else(at_first) == is_added {
            idle(&row)?;
        }
        added.extend(is_added.then_some(row.quad));
    }
    let (mut builders, mut positions) =
        (Vec::<(GraphName, GraphBuilder)>::new(), FxHashMap::default());
    let old = file
        .graphs
        .iter()
        .flat_map(|(name, graph)| graph.triples().map(move |triple| triple.in_graph(name)));
    for quad in old
        .chain(added.iter().map(Quad::as_ref))
        .filter(|quad: &QuadRef| present.get(&quad.into_owned()) != Some(&false))
    {
        let position = *positions.entry(quad.graph_name).or_insert_with(|| {
            builders.push((quad.graph_name.into_owned(), GraphBuilder::default()));
            builders.len() - 1
        });
        builders[position].1.insert(quad);
    }
    let graphs =
        builders.into_iter().map(|(name, graph)| (name, Arc::new(graph.finish()))).collect();
    Ok(RdfFile { graphs, prefixes: file.prefixes.clone() })
}
