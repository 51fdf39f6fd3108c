//! Conflicts, and the choices that settle them.

use std::io::Write;

use serde::{Deserialize, Serialize};
use serde_json::Value as Json;

use crate::history::model_diff::spell;
use crate::support::error::{Error, Result};
use crate::support::hash;
use crate::support::text::printable;

/// One of the two sides of a merge.
#[derive(Clone, Copy, Debug, Deserialize, Eq, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Side {
    /// The current branch, or the second file.
    Ours,
    /// The branch that is merged in, or the third file.
    Theirs,
}

/// Why two changes cannot both be taken.
#[derive(Clone, Copy, Debug, Eq, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ConflictKind {
    /// Both changed one value, placement or shape, in different ways.
    BothModified,
    /// Both added the same thing, with different values.
    BothAdded,
    /// One changed what the other deleted.
    ModifiedDeleted,
    /// One added a reference to what the other deleted.
    ReferenceToDeleted,
    /// Each side is valid, but together they are not.
    Invalid,
}

/// Two changes that cannot both be taken.
#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Conflict {
    /// A short name for choosing a side. It is the same each time the merge is tried.
    pub id: String,
    /// The repository's item.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub item: Option<String>,
    /// The element's GlobalId.
    pub global_id: Option<String>,
    /// The IRI of the element or resource.
    pub iri: String,
    /// Its class.
    pub class: String,
    /// Its name.
    pub name: Option<String>,
    /// Why the changes clash.
    pub kind: ConflictKind,
    /// The way from the element to the value.
    pub path: String,
    /// The value before both changes, or null.
    pub base: Json,
    /// Our value, or null.
    pub ours: Json,
    /// Their value, or null.
    pub theirs: Json,
    /// The side that was taken.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub choice: Option<Side>,
}

impl Conflict {
    pub(crate) fn about_resource(
        iri: &str,
        class: &str,
        name: Option<&str>,
        kind: ConflictKind,
        path: &str,
        [base, ours, theirs]: [Json; 3],
    ) -> Self {
        let id = format!("{:06x}", hash::mix(hash::text(iri), hash::text(path)) >> 40);
        let (iri, class, name, path) =
            (iri.to_owned(), class.to_owned(), name.map(str::to_owned), path.to_owned());
        Self {
            id,
            item: None,
            global_id: None,
            iri,
            class,
            name,
            kind,
            path,
            base,
            ours,
            theirs,
            choice: None,
        }
    }

    /// Writes conflicts for people, grouped by element.
    pub(crate) fn write_text(conflicts: &[Self], out: &mut dyn Write) -> Result<()> {
        for group in conflicts.chunk_by(|a, b| a.iri == b.iri) {
            let Self { class, name, global_id, iri, item, .. } = &group[0];
            let name = name.as_ref().map_or_else(String::new, |name| format!(" '{name}'"));
            let item = item.as_ref().map_or_else(String::new, |item| format!(" in {item}"));
            writeln!(
                out,
                "\n{}",
                printable(&format!("{class}{name}  {}{item}", global_id.as_ref().unwrap_or(iri)))
            )?;
            for conflict in group {
                let kind = serde_json::json!(conflict.kind);
                let heading = format!(
                    "  [{}] {}  {}",
                    conflict.id,
                    kind.as_str().unwrap_or_default(),
                    printable(&conflict.path)
                );
                writeln!(out, "{}", heading.trim_end())?;
                if let (ConflictKind::Invalid, Some(fault)) =
                    (conflict.kind, conflict.ours.as_str())
                {
                    writeln!(out, "      together: {}", printable(fault))?;
                    continue;
                }
                let rounded = spell(&conflict.ours, true) != spell(&conflict.theirs, true);
                let deleted = matches!(
                    conflict.kind,
                    ConflictKind::ModifiedDeleted | ConflictKind::ReferenceToDeleted
                );
                for (side, value) in [
                    ("base", &conflict.base),
                    ("ours", &conflict.ours),
                    ("theirs", &conflict.theirs),
                ] {
                    let text = if deleted && side != "base" && value.is_null() {
                        "(deleted)".to_owned()
                    } else {
                        spell(value, rounded)
                    };
                    writeln!(out, "      {side:6}  {text}")?;
                }
            }
        }
        Ok(())
    }
}

/// Which side to take where changes conflict.
#[derive(Clone, Debug, Default, Deserialize, PartialEq, Serialize)]
pub struct Choices {
    prefer: Option<Side>,
    /// Later ones win.
    single: Vec<(String, Side)>,
}

impl Choices {
    /// Takes this side for every conflict that has no choice of its own.
    #[must_use]
    pub fn with_preference(mut self, side: Side) -> Self {
        self.prefer = Some(side);
        self
    }

    /// Takes this side for the conflict with this id, or for all of the element with this
    /// GlobalId or IRI.
    #[must_use]
    pub fn with_choice(mut self, conflict: &str, side: Side) -> Self {
        self.single.push((conflict.to_owned(), side));
        self
    }

    pub(crate) fn extend(&mut self, later: &Self) {
        self.prefer = later.prefer.or(self.prefer);
        self.single.extend(later.single.iter().cloned());
    }
}

fn names(selector: &str, conflict: &Conflict) -> bool {
    selector == conflict.id
        || selector == conflict.iri
        || Some(selector) == conflict.global_id.as_deref()
}

/// Applies the choices during one merge, and keeps the record.
pub struct ConflictResolver<'a> {
    choices: &'a Choices,
    /// The item that is being merged.
    pub item: Option<String>,
    conflicts: Vec<Conflict>,
}

impl<'a> ConflictResolver<'a> {
    pub fn new(choices: &'a Choices) -> Self {
        Self { choices, item: None, conflicts: Vec::new() }
    }

    /// The side to go on with. For an open conflict the result is never used, so any will do.
    pub fn decide(&mut self, conflict: Conflict) -> Side {
        let single = || self.choices.single.iter().rev();
        let chosen = single()
            .find(|(selector, _)| *selector == conflict.id)
            .or_else(|| single().find(|(selector, _)| names(selector, &conflict)));
        let choice = chosen.map(|(_, side)| *side).or(self.choices.prefer);
        self.conflicts.push(Conflict { choice, item: self.item.clone(), ..conflict });
        choice.unwrap_or(Side::Ours)
    }

    pub fn has_open_conflicts(&self) -> bool {
        self.conflicts
            .iter()
            .any(|conflict| conflict.choice.is_none() && conflict.item == self.item)
    }

    /// The open and the settled conflicts. Each of the `newest` choices must have named one.
    pub fn finish(mut self, newest: &Choices) -> Result<(Vec<Conflict>, Vec<Conflict>)> {
        if let Some((selector, _)) = newest
            .single
            .iter()
            .find(|(selector, _)| !self.conflicts.iter().any(|c| names(selector, c)))
        {
            return Err(Error::not_found(format!(
                "no conflict has the id, GlobalId or IRI {selector}"
            )));
        }
        self.conflicts.sort_by(|a, b| {
            (&a.item, &a.class, &a.iri, &a.path).cmp(&(&b.item, &b.class, &b.iri, &b.path))
        });
        self.conflicts.dedup_by(|a, b| a.id == b.id && a.iri == b.iri);
        Ok(self.conflicts.into_iter().partition(|conflict| conflict.choice.is_none()))
    }
}
