//! Applies a change to a file that is not the one it was made from.
//!
//! The file is the *target*. A patch or a rule carries an *excerpt*: the parts of its two versions
//! that the change is about, each a small model or graph of its own. Applying it is a three-way
//! merge, in which the old excerpt is the base, the new one is theirs and the target is ours. All
//! that the excerpts leave out counts as added by the target, so it stays.
//!
//! A change without an excerpt is applied *directly*, row by row or edge by edge. It does not say
//! who shared a resource in its base, so `checks` refuses it wherever that would matter.

mod checks;
mod cut;
mod definitions;
mod excerpt;
mod graphs;
mod models;

#[cfg(test)]
mod tests;

use std::fmt;
use std::io::Write;

use serde::Serialize;

pub(super) use self::checks::{check_direct_result, conflict_at, is_noise, missing_entity};
pub(super) use self::excerpt::Excerpt;
pub(super) use self::graphs::check_rows;
use super::item::Item;
use crate::document::{Content, Document};
use crate::history::model_diff::{Conflict, ConflictKind, format_value};
use crate::model::identity::NamedModel;
use crate::support::error::{Error, Result};
use crate::support::text::printable;
use crate::support::warning::{WarningKind, Warnings};

/// The result of applying a patch or a rule by its context.
///
/// ```
/// use purlin::{Diff, DiffFormat, Patch, Reader, Warnings};
///
/// let mut warnings = Warnings::new();
/// let old = Reader::new().read_path("data/house.ifc", &mut warnings)?;
/// let new = Reader::new().read_path("data/house-b.ifc", &mut warnings)?;
/// let mut text = Vec::new();
/// Diff::between(&old, &new, &mut warnings)?.write(DiffFormat::Patch, &mut text)?;
///
/// let applied = Patch::from_slice("wider.rdfp", &text)?.apply_by_context(&new, &mut warnings)?;
/// assert!(applied.conflicts.is_empty() && applied.already_applied);
/// # Ok::<_, purlin::Error>(())
/// ```
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Applied {
    /// Where the file does not fit. In each, `base` is the value that the change expects, `ours` is
    /// the one that was found, and `theirs` is the one that the change would write.
    pub conflicts: Vec<Conflict>,
    /// Whether the file had the whole change before.
    pub already_applied: bool,
    /// The file with the change, unless there are conflicts.
    #[serde(skip)]
    pub document: Option<Document>,
}

impl fmt::Debug for Applied {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Applied")
            .field("conflicts", &self.conflicts)
            .field("already_applied", &self.already_applied)
            .field("document", &self.document.as_ref().map(Document::file))
            .finish()
    }
}

impl Applied {
    pub(super) fn changed(document: Document) -> Self {
        Self { conflicts: Vec::new(), already_applied: false, document: Some(document) }
    }

    pub(super) fn of(outcome: Outcome, target: &Document) -> Self {
        match outcome {
            Outcome::Conflicts(conflicts) => {
                Self { conflicts, already_applied: false, document: None }
            }
            Outcome::AlreadyApplied => {
                let unchanged = Document::new(&target.file, target.content.clone());
                Self { already_applied: true, ..Self::changed(unchanged) }
            }
            Outcome::Changed(item) => {
                let mut document = item.into_document(target.file.clone(), None);
                match (&mut document.content, &target.content) {
                    (Content::Model(_, names), _) => *names = None,
                    (Content::Rdf(result, _), Content::Rdf(file, _)) => {
                        result.prefixes.clone_from(&file.prefixes);
                    }
                    _ => {}
                }
                Self::changed(document)
            }
        }
    }

    /// Writes the conflicts for people.
    pub fn write_conflicts(&self, out: &mut dyn Write) -> Result<()> {
        for conflict in &self.conflicts {
            let Conflict { class, name, global_id, iri, path, base, ours, theirs, .. } = conflict;
            let name = name.as_ref().map_or_else(String::new, |name| format!(" '{name}'"));
            let heading = format!("{class}{name}  {}  {path}", global_id.as_ref().unwrap_or(iri));
            writeln!(out, "{}", printable(heading.trim()))?;
            if conflict.kind == ConflictKind::Invalid {
                writeln!(out, "    {}", printable(ours.as_str().unwrap_or_default()))?;
                continue;
            }
            let is_about_deletion = matches!(
                conflict.kind,
                ConflictKind::ModifiedDeleted | ConflictKind::ReferenceToDeleted
            );
            for (word, value, absent) in [
                ("expected", base, None),
                ("found", ours, Some("(missing)")),
                ("wanted", theirs, Some("(deleted)")),
            ] {
                let text = match absent {
                    Some(absent) if is_about_deletion && value.is_null() => absent.to_owned(),
                    _ => format_value(value, false),
                };
                writeln!(out, "    {word:8}  {text}")?;
            }
        }
        Ok(())
    }
}

/// What one change, or a series of them, makes of a target.
pub(super) enum Outcome {
    Changed(Item),
    AlreadyApplied,
    Conflicts(Vec<Conflict>),
}

/// Applies the changes that are meant for the target. `items` has the IRI of each item that a patch
/// or a file of rules is about, with its changes in order. Of several, the target must fit one.
pub(super) fn apply_changes<C>(
    target: &Document,
    items: &[(&str, Vec<C>)],
    apply: &dyn Fn(&C, &Item, &mut Warnings) -> Result<Outcome>,
    warnings: &mut Warnings,
) -> Result<Applied> {
    if matches!(&target.content, Content::Rdf(file, _) if file.graphs.len() > 1) {
        return Err(Error::invalid(format!(
            "{} has several graphs, and a change is applied by context to one",
            target.file
        )));
    }
    let model = if target.is_model() { Some(target.model(warnings)?) } else { None };
    let mut attempts = Vec::new();
    for (iri, changes) in items {
        let item = match &model {
            Some(model) => Item::Model(NamedModel::deferred(model.clone())),
            None => Item::Graph(target.graph(iri, warnings)?),
        };
        let mut own_warnings = Warnings::new();
        let outcome = apply_series(item, changes, apply, &mut own_warnings);
        attempts.push((iri, outcome, own_warnings));
    }
    let rank = |outcome: &Result<Outcome>| match outcome {
        Ok(Outcome::Changed(_)) => 0,
        Ok(Outcome::Conflicts(conflicts)) => 1 + conflicts.len(),
        Ok(Outcome::AlreadyApplied) => usize::MAX - 1,
        Err(_) => usize::MAX,
    };
    attempts.sort_by_key(|(_, outcome, _)| rank(outcome));
    if let [(first, ..), (second, Ok(Outcome::Changed(_)), _), ..] = &attempts[..] {
        let message = format!("the changes to both <{first}> and <{second}> fit {}", target.file);
        return Err(Error::invalid(message)
            .with_hint("Compare one item alone, as in `purlin diff HEAD~1:NAME HEAD:NAME`."));
    }
    let Some((iri, outcome, own_warnings)) = attempts.into_iter().next() else {
        return Ok(Applied::of(Outcome::AlreadyApplied, target));
    };
    if items.len() > 1 {
        let message = format!("the changes to <{iri}> fit best; those to other items are left out");
        warnings.push(WarningKind::Notice, 0_u32, message);
    }
    let applied = Applied::of(outcome?, target);
    if applied.document.is_some() {
        warnings.append(own_warnings, None);
    }
    Ok(applied)
}

fn apply_series<C>(
    mut item: Item,
    changes: &[C],
    apply: &dyn Fn(&C, &Item, &mut Warnings) -> Result<Outcome>,
    warnings: &mut Warnings,
) -> Result<Outcome> {
    let mut has_changed = false;
    for change in changes {
        item = match apply(change, &item, warnings)? {
            Outcome::AlreadyApplied => continue,
            conflicts @ Outcome::Conflicts(_) => return Ok(conflicts),
            // The next change looks its entities up by their canonical names.
            Outcome::Changed(Item::Model(named)) => Item::Model(NamedModel::deferred(named.model)),
            Outcome::Changed(graph) => graph,
        };
        has_changed = true;
    }
    Ok(if has_changed { Outcome::Changed(item) } else { Outcome::AlreadyApplied })
}
