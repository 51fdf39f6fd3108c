//! Puts drafts into the register, as new plan versions or as changes to known ones.

use std::collections::{BTreeMap, BTreeSet};

use super::column::Column;
use super::draft::Draft;
use super::{IndexedPlan, positions};
use crate::history::diff::ItemStatus;
use crate::project::plans::notices::Notices;
use crate::project::plans::{Plan, PlanFile, PlanSettings, PlanVersion, Register, words};
use crate::support::error::Result;

/// Applies the drafts of one file, and appends the versions that they describe to `indexed`.
pub fn apply_drafts(
    mut drafts: Vec<Draft>,
    register: &mut Register,
    notices: &mut Notices,
    indexed: &mut Vec<IndexedPlan>,
) -> Result<()> {
    // A file may list the newest index first, but each version inherits from the one before it. So
    // the drafts are sorted in the order that they would have in an empty register.
    let mut ordered = BTreeMap::<String, Plan>::new();
    for draft in &drafts {
        ordered.entry(draft.number().to_owned()).or_default().insert(empty_version(draft));
    }
    drafts.sort_by_cached_key(|draft| {
        (draft.number().to_owned(), ordered[draft.number()].find_version(draft.index()))
    });
    warn_of_letter_case(ordered.keys(), register, notices);

    let mut position_count = 0;
    for draft in drafts {
        let applied = apply_draft(draft, register, notices);
        let IndexedPlan { plan: number, index, status, .. } = &applied;
        let plan = &register.plans[number];
        position_count += plan.version(index)?.positions.len();
        positions::check_total(position_count)?;
        let current = &plan.current().index;
        if *status == Some(ItemStatus::Added) && current != index {
            notices.add("earlier", || {
                format!("index '{index}' of {number} comes before '{current}', which stays the current one")
            });
        }
        if *status == Some(ItemStatus::Added) {
            warn_of_unknown_order(plan, index, notices);
        }
        // Several files of one version in a row, such as a PDF and a DWG, are reported once.
        match indexed.last_mut() {
            Some(last) if last.plan == *number && last.index == *index => {
                last.status = last.status.or(*status);
                last.guessed = applied.guessed;
            }
            _ => indexed.push(applied),
        }
    }
    Ok(())
}

/// Warns if neither the indexes nor the dates tell where a new version belongs.
fn warn_of_unknown_order(plan: &Plan, index: &str, notices: &mut Notices) {
    let mut neighbours = plan.versions.iter().zip(&plan.versions[1..]);
    if let Some((first, second)) = neighbours.find(|(first, second)| {
        (first.index == index || second.index == index) && !first.precedes(second)
    }) {
        notices.add("order", || {
            format!(
                "it is not known whether index '{}' of {} comes before '{}'; it is taken to, unless their dates say otherwise",
                first.index, plan.number, second.index
            )
        });
    }
}

/// Returns a version with only the index and the date of a draft, which decide where it sorts.
fn empty_version(draft: &Draft) -> PlanVersion {
    PlanVersion {
        index: draft.index().to_owned(),
        date: draft.get(&Column::Date).map(str::to_owned),
        ..PlanVersion::default()
    }
}

/// Warns of a new plan number that differs from another only in letter case, since `s-101` beside
/// `S-101` is more often a typo than a second plan.
fn warn_of_letter_case<'a>(
    numbers: impl Iterator<Item = &'a String>,
    register: &Register,
    notices: &mut Notices,
) {
    let mut warn = |first: &str, second: &str| {
        notices.add("case", || {
            format!("{first} and {second} differ only in letter case; they are kept as two plans")
        });
    };
    let mut new_by_lowercase = BTreeMap::new();
    for number in numbers.filter(|number| !register.plans.contains_key(*number)) {
        if let Some(other) = new_by_lowercase.insert(number.to_lowercase(), number) {
            warn(other, number);
        }
    }
    if new_by_lowercase.is_empty() {
        return;
    }
    for known in register.plans.keys() {
        if let Some(number) = new_by_lowercase.get(&known.to_lowercase()) {
            warn(known, number);
        }
    }
}

/// Adds or changes the version that a draft describes.
fn apply_draft(draft: Draft, register: &mut Register, notices: &mut Notices) -> IndexedPlan {
    let number = draft.number().to_owned();
    let plan = register.plans.entry(number.clone()).or_default();
    plan.number.clone_from(&number);
    let was_from_model = std::mem::replace(&mut plan.from_model, false);
    let known_at = plan.find_version(draft.index());
    let before = known_at.map(|at| plan.versions[at].clone());
    let at = known_at.unwrap_or_else(|| {
        let at = plan.insert(empty_version(&draft));
        inherit(plan, at);
        at
    });
    warn_of_kept_lists(&draft, plan, at, notices);

    let version = &mut plan.versions[at];
    if version.title.is_none() && !draft.values.contains_key(&Column::Title) {
        version.title = draft.fallback_title;
    }
    let keep_known = draft.only_fills_gaps && before.is_some();
    let stated_approval = approval_by_status(&draft.values, &register.settings);
    for (column, values) in draft.values {
        let is_guess = draft.guessed.contains(&column);
        let mark = if column == Column::Plan { "plan" } else { column.name() }.to_owned();
        let has_value = match column {
            Column::Title => version.title.is_some(),
            Column::Date => before.as_ref().is_some_and(|known| known.date.is_some()),
            _ => before.is_some(),
        };
        // A guess never replaces a value, and a stated value always replaces a guess.
        if !is_guess {
            let was_guess = version.guessed.remove(&mark);
            assign(version, column, values, keep_known && !was_guess, &register.settings);
        } else if !has_value {
            version.guessed.insert(mark);
            assign(version, column, values, false, &register.settings);
        }
    }
    if let Some(approval) = stated_approval
        && (!keep_known || version.approval.is_none())
    {
        version.approval = Some(approval.to_owned());
    }
    let page = draft.files.first().and_then(|file| file.page);
    for file in draft.files {
        attach_file(&number, version, file, notices);
    }
    let status = match before {
        None => Some(ItemStatus::Added),
        Some(before) if was_from_model || before != *version => Some(ItemStatus::Modified),
        Some(_) => None,
    };
    let index = version.index.clone();
    let guessed = version.guessed.clone();
    if plan.restore_order() {
        let current = &plan.current().index;
        notices.add("reordered", || {
            format!("the indexes of {number} are put in another order, and '{current}' is the current one")
        });
    }
    IndexedPlan { plan: number, index, status, page, guessed }
}

/// Returns the approval that a further column `Status` or `Suitability` states, if there is no column
/// for the approval itself.
fn approval_by_status(
    values: &BTreeMap<Column, BTreeSet<String>>,
    settings: &PlanSettings,
) -> Option<&'static str> {
    if values.contains_key(&Column::Approval) {
        return None;
    }
    let is_status = |column: &Column| {
        ["status", "planstatus", "statut", "suitability"].contains(&&*words::folded(column.name()))
    };
    let (_, status) = values.iter().find(|(column, _)| is_status(column))?;
    settings.expand_alias(status.first()?).into_iter().find_map(words::standard_approval)
}

/// Gives the new version at `at` the title, the type and the lists of the version before it.
fn inherit(plan: &mut Plan, at: usize) {
    if at == 0 {
        return;
    }
    let PlanVersion { index, date, .. } = std::mem::take(&mut plan.versions[at]);
    // Only the title is inherited of what can be a guess.
    let guessed = plan.versions[at - 1].guessed.iter().filter(|name| *name == "title");
    plan.versions[at] = PlanVersion {
        guessed: guessed.cloned().collect(),
        approval: None,
        approver: None,
        index,
        date,
        editor: None,
        files: Vec::new(),
        fields: BTreeMap::new(),
        arrived_stale: false,
        ..plan.versions[at - 1].clone()
    };
}

/// Warns where a cell is empty and the version has a list there that it did not inherit. The user
/// may have emptied the cell in order to clear the list.
fn warn_of_kept_lists(draft: &Draft, plan: &mut Plan, at: usize, notices: &mut Notices) {
    let mut earlier = if at == 0 { PlanVersion::default() } else { plan.versions[at - 1].clone() };
    for (column, place) in &draft.empty_lists {
        if !draft.values.contains_key(column)
            && let Some(list) = list_mut(&mut plan.versions[at], column)
            && !list.is_empty()
            && Some(list) != list_mut(&mut earlier, column)
        {
            let number = &plan.number;
            let name = column.name();
            notices.add("blank", || {
                format!(
                    "{place} is empty, so {number} keeps its {name}; a - in the cell clears them"
                )
            });
        }
    }
}

/// Returns the list of texts that a column fills, if it fills one.
fn list_mut<'a>(version: &'a mut PlanVersion, column: &Column) -> Option<&'a mut BTreeSet<String>> {
    match column {
        Column::Model => Some(&mut version.models),
        Column::Storey => Some(&mut version.storeys),
        Column::Zone => Some(&mut version.zones),
        Column::ElementType => Some(&mut version.element_types),
        Column::Position => Some(&mut version.positions),
        Column::Detail => Some(&mut version.details),
        Column::GlobalId => Some(&mut version.global_ids),
        _ => None,
    }
}

/// Sets the field of a version that a column fills. With `keep_known`, only an empty field is set.
fn assign(
    version: &mut PlanVersion,
    column: Column,
    mut values: BTreeSet<String>,
    keep_known: bool,
    settings: &PlanSettings,
) {
    if let Some(list) = list_mut(version, &column) {
        if !keep_known || list.is_empty() {
            *list = values;
        }
        return;
    }
    let set = |field: &mut Option<String>, value| {
        if !keep_known || field.is_none() {
            *field = value;
        }
    };
    let value = values.pop_first();
    match column {
        Column::Title => set(&mut version.title, value),
        Column::Editor => set(&mut version.editor, value),
        Column::Date => set(&mut version.date, value),
        Column::Approver => set(&mut version.approver, value),
        Column::Approval => {
            let name =
                value.as_deref().and_then(|code| settings.expand_alias(code).first().copied());
            set(&mut version.approval, name.map(|name| words::approval(name).to_owned()));
        }
        Column::Type => {
            let name =
                value.as_deref().and_then(|code| settings.expand_alias(code).first().copied());
            set(&mut version.plan_type, name.map(|name| words::plan_type(name).to_owned()));
        }
        Column::Other(name) => {
            let mut field = version.fields.remove(&name);
            set(&mut field, value);
            if let Some(value) = field {
                version.fields.insert(name, value);
            }
        }
        _ => {}
    }
}

/// Adds a file to a version, or updates its file of the same name. Stored content is never replaced
/// by a mere location.
fn attach_file(number: &str, version: &mut PlanVersion, file: PlanFile, notices: &mut Notices) {
    match version.files.iter_mut().find(|known| known.name() == file.name()) {
        None => version.files.push(file),
        Some(known) if file.checksum.is_some() => {
            if known.checksum.is_some() && known.checksum != file.checksum {
                let location = &file.location;
                notices.add("replaced", || {
                    format!("{location} differs from the stored file of {number}, but has no new index; it takes its place")
                });
            }
            // A register that names the same file again does not know the page.
            if known.checksum != file.checksum || file.page.is_some() {
                known.page = file.page;
            }
            known.checksum = file.checksum;
        }
        Some(known) if known.checksum.is_none() => known.location = file.location,
        Some(_) => {}
    }
    version.files.sort();
}
