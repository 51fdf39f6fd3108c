//! Applies a patch to a document: all of it, or nothing.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::apply_model::apply_to_model;
use super::rows::{Row, edit, no_effect};
use super::target::{State, Target};
use super::{Patch, Step};
use crate::document::{Content, Document};
use crate::graph::ifcowl::Dialect;
use crate::model::identity::{BlankNodes, NamedModel};
use crate::model::syntax::rdf::RdfFile;
use crate::support::error::{Error, Result};
use crate::support::text::count;
use crate::support::warning::{WarningKind, Warnings};

impl Patch {
    /// Applies the patch. One of ours is refused unless `base` holds what it was made from,
    /// however that is numbered or labelled.
    pub fn apply(&self, base: &Document, warnings: &mut Warnings) -> Result<Document> {
        let targets = || self.parts().map(|(_, target)| target);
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

    /// Each step, once for each graph that it changes.
    fn parts(&self) -> impl Iterator<Item = (&Step, &Target)> + Clone {
        self.steps.iter().flat_map(|step| step.targets.iter().map(move |target| (step, target)))
    }

    /// The steps from the first that fits a state on, each with its part for that graph.
    fn course(
        &self,
        fits: &mut dyn FnMut(&Target) -> Result<bool>,
        own: &mut Warnings,
    ) -> Result<Vec<(&Step, &Target)>> {
        let all: Vec<_> = self.parts().collect();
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
            let rows = rows_of(step, target).map(Row::in_default_graph);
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
            crate::graph::sparql::prefixes_in(&graph)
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
        let mut all = self.parts();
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
}

fn rows_of<'a>(step: &'a Step, target: &'a Target) -> impl Iterator<Item = &'a Row> + Clone {
    step.rows.iter().filter(|row| target.takes(row))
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
