//! Conflicts, and the choices that settle them.

use std::io::Write;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use serde_json::{Value as Json, json};

use crate::history::model_diff::compare::Differences;
use crate::history::model_diff::display::format_value;
use crate::support::error::{Error, Result};
use crate::support::hash;
use crate::support::text::{count, printable};
use crate::support::warning::{WarningKind, Warnings};

/// How many of a conflict's differences its text shows.
const SHOWN_DIFFERENCES: usize = 6;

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
    /// Where the two sides differ within a value that is taken whole, such as a shape. It is empty
    /// if the three values above say it all.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub differences: Vec<ConflictDifference>,
    /// In how many further places they differ. At most 20 are listed.
    #[serde(skip_serializing_if = "is_zero")]
    pub more_differences: usize,
}

fn is_zero(number: &usize) -> bool {
    *number == 0
}

/// One place in which the two sides of a [`Conflict`] differ.
///
/// ```
/// use purlin::{Choices, Merge, Reader, Warnings};
///
/// let text = std::fs::read_to_string("data/house.ifc")?;
/// let version = |size: &str| {
///     let edited = text.replace(",0.3,0.3)", size);
///     Reader::new().read_slice("house.ifc", edited.as_bytes(), &mut Warnings::new())
/// };
/// let [base, ours, theirs] = [version(",0.3,0.3)")?, version(",0.4,0.4)")?, version(",0.5,0.6)")?];
/// let merge = Merge::of(&base, &ours, &theirs, &Choices::default(), &mut Warnings::new())?;
/// let last = merge.conflicts[0].differences.last().unwrap();
/// assert!(last.path.ends_with("YDim") && last.ours == 0.4 && last.theirs == 0.6);
/// # Ok::<_, purlin::Error>(())
/// ```
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ConflictDifference {
    /// The way from the value that is taken whole to this place.
    pub path: String,
    /// What we have there, or null.
    pub ours: Json,
    /// What they have there, or null.
    pub theirs: Json,
}

impl Conflict {
    /// Makes an open conflict, without an item or a GlobalId. Its id is a hash of the IRI and the
    /// path.
    pub(crate) fn about_resource(
        iri: &str,
        class: &str,
        name: Option<&str>,
        kind: ConflictKind,
        path: &str,
        [base, ours, theirs]: [Json; 3],
    ) -> Self {
        let id = short_id(iri, path);
        Self {
            id,
            item: None,
            global_id: None,
            iri: iri.to_owned(),
            class: class.to_owned(),
            name: name.map(str::to_owned),
            kind,
            path: path.to_owned(),
            base,
            ours,
            theirs,
            choice: None,
            differences: Vec::new(),
            more_differences: 0,
        }
    }

    /// Writes conflicts for people, grouped by element.
    pub(crate) fn write_text(conflicts: &[Self], out: &mut dyn Write) -> Result<()> {
        for group in conflicts.chunk_by(|a, b| a.iri == b.iri) {
            let Self { class, name, global_id, iri, item, .. } = &group[0];
            let name = name.as_ref().map_or_else(String::new, |name| format!(" '{name}'"));
            let item = item.as_ref().map_or_else(String::new, |item| format!(" in {item}"));
            let heading = format!("{class}{name}  {}{item}", global_id.as_ref().unwrap_or(iri));
            writeln!(out, "\n{}", printable(&heading))?;
            for conflict in group {
                conflict.write_details(out)?;
            }
        }
        Ok(())
    }

    /// Writes the conflict's id, kind and path, and then its three values.
    fn write_details(&self, out: &mut dyn Write) -> Result<()> {
        let kind = json!(self.kind);
        let kind = kind.as_str().unwrap_or_default();
        let heading = format!("  [{}] {kind}  {}", self.id, printable(&self.path));
        writeln!(out, "{}", heading.trim_end())?;
        if self.kind == ConflictKind::Invalid
            && let Some(fault) = self.ours.as_str()
        {
            writeln!(out, "      together: {}", printable(fault))?;
            return Ok(());
        }
        // Reals are rounded, unless the two sides would then look the same.
        let rounded = format_value(&self.ours, true) != format_value(&self.theirs, true);
        let is_about_deletion =
            matches!(self.kind, ConflictKind::ModifiedDeleted | ConflictKind::ReferenceToDeleted);
        for (side, value) in [("base", &self.base), ("ours", &self.ours), ("theirs", &self.theirs)]
        {
            let text = if is_about_deletion && side != "base" && value.is_null() {
                "(deleted)".to_owned()
            } else {
                format_value(value, rounded)
            };
            writeln!(out, "      {side:6}  {text}")?;
        }
        self.write_differences(out)
    }

    fn write_differences(&self, out: &mut dyn Write) -> Result<()> {
        if !self.differences.is_empty() {
            writeln!(out, "      The sides differ in:")?;
        }
        for ConflictDifference { path, ours, theirs } in
            self.differences.iter().take(SHOWN_DIFFERENCES)
        {
            let rounded = format_value(ours, true) != format_value(theirs, true);
            let [ours, theirs] = [ours, theirs].map(|value| format_value(value, rounded));
            writeln!(out, "        {}: ours {ours}, theirs {theirs}", printable(path))?;
        }
        let unshown = self.differences.len().saturating_sub(SHOWN_DIFFERENCES);
        let more = self.more_differences.saturating_add(unshown);
        if more > 0 {
            writeln!(out, "        … and {}", count(more, "more place"))?;
        }
        Ok(())
    }

    /// Returns whether another conflict is this one, reported again.
    fn is_same_as(&self, other: &Self) -> bool {
        (&self.iri, &self.path, self.kind) == (&other.iri, &other.path, other.kind)
            && [&self.base, &self.ours, &self.theirs] == [&other.base, &other.ours, &other.theirs]
    }

    /// Returns whether a user's selector is the conflict's id, or its element's IRI or GlobalId.
    fn is_selected_by(&self, selector: &str) -> bool {
        selector == self.id || selector == self.iri || Some(selector) == self.global_id.as_deref()
    }
}

fn short_id(first: &str, second: &str) -> String {
    format!("{:06x}", hash::mix(hash::text(first), hash::text(second)) >> 40)
}

/// Which side to take where changes conflict.
#[derive(Clone, Debug, Default, Deserialize, PartialEq, Serialize)]
pub struct Choices {
    /// The side for every conflict that has no choice of its own.
    prefer: Option<Side>,
    /// Each selector, which is an id, a GlobalId or an IRI, with its side. Later ones win.
    single: Vec<(String, Side)>,
}

impl Choices {
    /// Takes this side for every conflict that has no choice of its own.
    #[must_use]
    pub fn with_preference(mut self, side: Side) -> Self {
        self.prefer = Some(side);
        self
    }

    /// Takes this side for the conflict with this id, or for all conflicts of the element with this
    /// GlobalId or IRI.
    #[must_use]
    pub fn with_choice(mut self, conflict: &str, side: Side) -> Self {
        self.single.push((conflict.to_owned(), side));
        self
    }

    /// Adds choices that were made later, and that win over these.
    pub(crate) fn extend(&mut self, later: &Self) {
        self.prefer = later.prefer.or(self.prefer);
        self.single.extend(later.single.iter().cloned());
    }
}

/// Applies the user's choices to the conflicts of one merge, and collects the conflicts.
///
/// A conflict with a choice is *settled*, and one without is *open*.
pub struct ConflictResolver<'a> {
    choices: &'a Choices,
    /// The item that is being merged.
    pub item: Option<String>,
    conflicts: Vec<Conflict>,
    /// The position in `conflicts` of each id.
    positions: FxHashMap<String, usize>,
    /// The position of the conflict that was recorded or met again most recently.
    latest: usize,
}

impl<'a> ConflictResolver<'a> {
    pub fn new(choices: &'a Choices) -> Self {
        Self {
            choices,
            item: None,
            conflicts: Vec::new(),
            positions: FxHashMap::default(),
            latest: 0,
        }
    }

    /// Records a conflict, and returns the side to go on with. A choice by id comes before one for
    /// the whole element, and that before the preference.
    ///
    /// An open conflict gives our side. Any would do, since the result is then never used.
    pub fn decide(&mut self, conflict: Conflict) -> Side {
        let choices = self.choices;
        let conflict = self.record(conflict);
        let newest_first = || choices.single.iter().rev();
        let chosen = newest_first()
            .find(|(selector, _)| *selector == conflict.id)
            .or_else(|| newest_first().find(|(selector, _)| conflict.is_selected_by(selector)));
        conflict.choice = chosen.map(|(_, side)| *side).or(choices.prefer);
        conflict.choice.unwrap_or(Side::Ours)
    }

    /// Records that a merge has a fault which no smaller choice mends, and returns the side whose
    /// whole file is to be taken. That drops the other side's work, so only a choice by id counts.
    pub fn decide_whole_file(&mut self, iri: &str, fault: &str, warnings: &mut Warnings) -> Side {
        let choices = self.choices;
        let text = json!(format!(
            "{fault}. Correct one side and merge again, or choose a side by this id to take its \
             whole file"
        ));
        let values = [Json::Null, text.clone(), text];
        let conflict =
            Conflict::about_resource(iri, "File", None, ConflictKind::Invalid, "", values);
        let conflict = self.record(conflict);
        let chosen = choices.single.iter().rev().find(|(selector, _)| *selector == conflict.id);
        conflict.choice = chosen.map(|(_, side)| *side);
        if conflict.choice.is_some() {
            let message = "one side's file is taken whole, without the other side's changes";
            warnings.push(WarningKind::Notice, 0_u32, message.to_owned());
        }
        conflict.choice.unwrap_or(Side::Ours)
    }

    /// Adds a conflict unless it is known, and returns it. It gets another id if its own is taken.
    fn record(&mut self, mut conflict: Conflict) -> &mut Conflict {
        while let Some(&position) = self.positions.get(&conflict.id) {
            if self.conflicts[position].is_same_as(&conflict) {
                self.latest = position;
                return &mut self.conflicts[position];
            }
            // The values are added up, so that the id does not depend on which side is ours.
            let values = [&conflict.base, &conflict.ours, &conflict.theirs];
            let sum = values
                .map(|value| hash::text(&value.to_string()))
                .into_iter()
                .fold(0, u64::wrapping_add);
            conflict.id = short_id(&conflict.id, &sum.to_string());
        }
        let position = self.conflicts.len();
        self.positions.insert(conflict.id.clone(), position);
        self.latest = position;
        self.conflicts.push(Conflict { item: self.item.clone(), ..conflict });
        &mut self.conflicts[position]
    }

    /// Returns the IRIs that the current item's conflicts are about.
    pub fn disputed_iris(&self) -> Vec<&str> {
        let own = self.conflicts.iter().filter(|conflict| conflict.item == self.item);
        own.map(|conflict| conflict.iri.as_str()).collect()
    }

    /// Returns the conflicts so far, so that a later step can say more about them.
    pub(super) fn conflicts_mut(&mut self) -> &mut [Conflict] {
        &mut self.conflicts
    }

    /// Tells the latest conflict where its sides differ, unless that is only at the path `shown`.
    /// `between` leads from one side to the other, and `from_ours` says which way.
    pub(super) fn add_differences(&mut self, between: &Differences, shown: &str, from_ours: bool) {
        let Some(conflict) = self.conflicts.get_mut(self.latest) else { return };
        if between.total == 1 && between.listed[0].path == shown {
            return;
        }
        conflict.differences.clear();
        conflict.more_differences = between.total - between.listed.len();
        for difference in between.listed.iter().cloned() {
            let path = difference.path.trim_start_matches('.').to_owned();
            let [ours, theirs] = if from_ours {
                [difference.old, difference.new]
            } else {
                [difference.new, difference.old]
            };
            conflict.differences.push(ConflictDifference { path, ours, theirs });
        }
    }

    /// Returns whether the current item has an open conflict.
    pub fn has_open_conflicts(&self) -> bool {
        self.conflicts
            .iter()
            .any(|conflict| conflict.choice.is_none() && conflict.item == self.item)
    }

    /// Returns the open and the settled conflicts, sorted. Fails if one of the `newest` choices
    /// selects no conflict.
    pub fn finish(mut self, newest: &Choices) -> Result<(Vec<Conflict>, Vec<Conflict>)> {
        for (selector, _) in &newest.single {
            if !self.conflicts.iter().any(|conflict| conflict.is_selected_by(selector)) {
                let message = format!("no conflict has the id, GlobalId or IRI {selector}");
                return Err(Error::not_found(message));
            }
        }
        self.conflicts.sort_by(|a, b| {
            (&a.item, &a.class, &a.iri, &a.path).cmp(&(&b.item, &b.class, &b.iri, &b.path))
        });
        Ok(self.conflicts.into_iter().partition(|conflict| conflict.choice.is_none()))
    }
}
