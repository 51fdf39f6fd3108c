//! What one source says of one plan version, and how that enters the register.

use std::collections::{BTreeMap, BTreeSet};

use super::column::Column;
use super::{Indexer, dates, positions};
use crate::history::diff::ItemStatus;
use crate::model::entities::is_guid;
use crate::project::plans::{Plan, PlanFile, PlanSettings, PlanVersion, Register, words};
use crate::support::error::{Error, Result};
use crate::support::text::excerpt;
use crate::support::warning::{WarningKind, Warnings};

/// Counts like faults as one warning, which names the first.
#[derive(Default)]
pub struct Remarks(Vec<(&'static str, Warnings)>);

impl Remarks {
    pub fn add(&mut self, topic: &'static str, message: impl FnOnce() -> String) {
        let at = self.0.iter().position(|known| known.0 == topic).unwrap_or_else(|| {
            self.0.push((topic, Warnings::new()));
            self.0.len() - 1
        });
        self.0[at].1.add(WarningKind::Notice, 0_u32, message);
    }

    pub fn report(self, file: Option<&str>, warnings: &mut Warnings) {
        self.0.into_iter().for_each(|(_, own)| warnings.append(own, file));
    }
}

#[derive(Clone, Default)]
pub struct Entry {
    /// A column with no values is to be cleared, and one that is not here stays as it is.
    pub values: BTreeMap<Column, BTreeSet<String>>,
    pub files: Vec<PlanFile>,
    /// The empty cells of lists, which leave what an earlier run has put there.
    pub blanks: Vec<(Column, String)>,
    /// The title that a program gave a PDF, which only counts for a version without any.
    pub spare_title: Option<String>,
    /// Whether it only fills what the register lacks.
    pub is_weak: bool,
}

impl Entry {
    pub fn get(&self, column: &Column) -> Option<&str> {
        self.values.get(column)?.first().map(String::as_str)
    }

    /// Reads the text of a cell, a field or an option. `place` is the subject of messages.
    pub fn set(
        &mut self,
        column: &Column,
        text: &str,
        place: &str,
        options: &Indexer,
        remarks: &mut Remarks,
    ) -> Result<()> {
        let is_prose = matches!(column, Column::Title | Column::Editor | Column::Other(_));
        let text = &if is_prose { text.trim().to_owned() } else { words::composed(text.trim()) };
        let list =
            || text.split([',', ';', '|', '\n', '\r']).map(str::trim).filter(|v| !v.is_empty());
        let values = match column {
            _ if text.is_empty() => return Ok(()),
            _ if text.chars().all(|c| "-–—".contains(c)) => Vec::new(),
            Column::Position => {
                let found = positions::parse(text, options.hyphen)
                    .map_err(|problem| Error::invalid(format!("{place} {problem}")))?;
                if let Some(entry) = found.doubtful {
                    remarks.add("range", || format!(
                        "{place} has {}, which is taken as one position; a list has commas and a \
                         range is 1..5, or --hyphen range or text says what a hyphen means",
                        excerpt(&entry)
                    ));
                }
                found.all
            }
            Column::GlobalId => {
                let all: Vec<_> =
                    list().flat_map(str::split_whitespace).map(str::to_owned).collect();
                if let Some(odd) = all.iter().find(|id| !is_guid(id)) {
                    remarks.add("guid", || {
                        format!(
                            "{place} has {}, which has not the form of a GlobalId",
                            excerpt(odd)
                        )
                    });
                }
                all
            }
            Column::Date => match dates::parse(text, options.dates) {
                Ok(date) => vec![date],
                Err(problem) => {
                    remarks.add("date", || format!("{place} {problem}; it is kept as text"));
                    return self.set(&Column::Other("date".into()), text, place, options, remarks);
                }
            },
            // A file's name may have a comma.
            Column::File => text
                .split([';', '|', '\n'])
                .map(|file| file.trim().to_owned())
                .filter(|file| !file.is_empty())
                .collect(),
            column if column.is_list() => list().map(str::to_owned).collect(),
            _ => vec![text.to_owned()],
        };
        self.values.entry(column.clone()).or_default().extend(values);
        positions::check_total(self.positions())
    }

    /// How many positions it has.
    pub fn positions(&self) -> usize {
        self.values.get(&Column::Position).map_or(0, BTreeSet::len)
    }

    /// Takes over what it lacks.
    pub fn fill_from(&mut self, other: Self) {
        for (column, values) in other.values {
            self.values.entry(column).or_insert(values);
        }
        self.spare_title = self.spare_title.take().or(other.spare_title);
    }

    /// The plan, the index, and what this did to the register.
    pub fn enter(
        self,
        register: &mut Register,
        remarks: &mut Remarks,
    ) -> (String, String, Option<ItemStatus>) {
        let [number, index] = [Column::Plan, Column::Index]
            .map(|column| self.get(&column).unwrap_or_default().to_owned());
        let plan = register.plans.entry(number.clone()).or_default();
        plan.number.clone_from(&number);
        let before = plan.position(&index).map(|at| (plan.from_model, plan.versions[at].clone()));
        let at = plan.position(&index).unwrap_or_else(|| {
            let date = self.get(&Column::Date).map(str::to_owned);
            let at = plan.insert(PlanVersion { index, date, ..PlanVersion::default() });
            inherit(plan, at);
            at
        });
        plan.from_model = false;
        let mut earlier = at.checked_sub(1).map(|at| plan.versions[at].clone()).unwrap_or_default();
        let version = &mut plan.versions[at];
        for (column, place) in self.blanks.iter().filter(|(c, _)| !self.values.contains_key(c)) {
            if list(version, column)
                .is_some_and(|own| !own.is_empty() && Some(own) != list(&mut earlier, column))
            {
                remarks.add("blank", || {
                    format!(
                        "{place} is empty, so {number} keeps its {}; a - in the cell clears them",
                        column.name()
                    )
                });
            }
        }
        let keeps = self.is_weak && before.is_some();
        version.title = version
            .title
            .take()
            .or(self.spare_title.filter(|_| !self.values.contains_key(&Column::Title)));
        for (column, values) in self.values {
            assign(version, column, values, keeps, &register.settings);
        }
        self.files.into_iter().for_each(|file| attach(&number, version, file, remarks));
        let status = match before {
            None => Some(ItemStatus::Added),
            Some(before) => (before != (false, version.clone())).then_some(ItemStatus::Modified),
        };
        (number, version.index.clone(), status)
    }
}

/// A new index shows what the one before it does, until something says otherwise.
fn inherit(plan: &mut Plan, at: usize) {
    let Some(earlier) = at.checked_sub(1).map(|at| plan.versions[at].clone()) else { return };
    let PlanVersion { index, date, .. } = std::mem::take(&mut plan.versions[at]);
    let (editor, files, fields, arrived_stale) = Default::default();
    plan.versions[at] =
        PlanVersion { index, date, editor, files, fields, arrived_stale, ..earlier };
}

fn list<'a>(version: &'a mut PlanVersion, column: &Column) -> Option<&'a mut BTreeSet<String>> {
    Some(match column {
        Column::Model => &mut version.models,
        Column::Storey => &mut version.storeys,
        Column::Zone => &mut version.zones,
        Column::ElementType => &mut version.element_types,
        Column::Position => &mut version.positions,
        Column::GlobalId => &mut version.global_ids,
        _ => return None,
    })
}

fn assign(
    version: &mut PlanVersion,
    column: Column,
    mut values: BTreeSet<String>,
    keeps: bool,
    settings: &PlanSettings,
) {
    if let Some(own) = list(version, &column) {
        *own = if keeps && !own.is_empty() { std::mem::take(own) } else { values };
        return;
    }
    let mut value = values.pop_first();
    let own = match column {
        Column::Title => &mut version.title,
        Column::Editor => &mut version.editor,
        Column::Date => &mut version.date,
        Column::Type => {
            let meant = |code: &str| {
                settings.meanings(code).into_iter().map(words::plan_type).next().map(str::to_owned)
            };
            value = value.as_deref().and_then(meant);
            &mut version.plan_type
        }
        Column::Other(name) => {
            let kept = version.fields.remove(&name).filter(|_| keeps).or(value);
            return version.fields.extend(kept.map(|value| (name, value)));
        }
        _ => return,
    };
    *own = own.take().filter(|_| keeps).or(value);
}

fn attach(number: &str, version: &mut PlanVersion, file: PlanFile, remarks: &mut Remarks) {
    match version.files.iter_mut().find(|known| known.name() == file.name()) {
        None => version.files.push(file),
        Some(known) if file.checksum.is_some() => {
            if known.checksum.is_some() && known.checksum != file.checksum {
                remarks.add("replaced", || format!(
                    "{} differs from the stored file of {number}, but has no new index; it takes its place",
                    file.location
                ));
            }
            known.checksum = file.checksum;
        }
        Some(known) if known.checksum.is_none() => known.location = file.location,
        Some(_) => {}
    }
    version.files.sort();
}
