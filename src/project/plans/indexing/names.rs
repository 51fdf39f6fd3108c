//! Which plan and index a file is: by its name, weighed against what its PDF says.

use std::sync::LazyLock;

use regex::Regex;

use super::Key;
use super::column::Column;
use super::entry::{Entry, Remarks};
use super::files::Run;
use super::positions::pattern;
use crate::project::plans::{PlanFile, Register, order};
use crate::support::error::{Error, Result};

pub fn stem(name: &str) -> &str {
    name.rsplit_once('.').map_or(name, |(stem, _)| stem)
}

impl Run<'_> {
    /// What is given counts most, then a name that fits the key or reads as plan and index, then
    /// the PDF, and then the name as a whole.
    pub fn plan(
        &self,
        file: PlanFile,
        mut said: Entry,
        given: &Entry,
        register: &Register,
        remarks: &mut Remarks,
    ) -> Result<Entry> {
        let mut entry = Entry { is_weak: given.values.is_empty(), ..given.clone() };
        let (name, stem) = (file.name(), stem(file.name()));
        if let Some(listed) = listed(name, register) {
            entry.fill_from(listed);
        } else if let Some(key) = &self.key {
            match self.by_key(key, name, remarks) {
                Ok(named) => entry.fill_from(named),
                Err(_) if given.get(&Column::Plan).is_some() => {}
                Err(error) => return Err(error),
            }
        }
        let (own, stated) = (entry.get(&Column::Plan), said.get(&Column::Plan));
        // The PDF's number shows where the index starts, but only in a name that has the number.
        let number = own.or(stated.filter(|number| stem.starts_with(number)));
        let mut guess = guessed(stem, number, register);
        if self.key.is_some() {
            guess.values.remove(&Column::Index);
        }
        let [plan, index] =
            [Column::Plan, Column::Index].map(|c| guess.get(&c).unwrap_or_default());
        if own.is_none() && stated.is_none() && !register.plans.contains_key(plan) {
            remarks.add("guess", || format!(
                "no key is set, so the name is read as plan {plan} with index '{index}'; `purlin plans config key` sets one"
            ));
        }
        if !index.is_empty() {
            entry.fill_from(guess.clone());
        }
        compare(&entry, &said, stem, remarks);
        said.spare_title.take_if(|title| title.eq_ignore_ascii_case(stem));
        entry.fill_from(said);
        entry.fill_from(guess);
        Ok(Entry { files: vec![file], ..entry })
    }

    pub fn by_key(&self, key: &Key, name: &str, remarks: &mut Remarks) -> Result<Entry> {
        let fields = key.read(stem(name)).map_err(|problem| {
            Error::invalid(format!("the name {name} {problem}"))
                .with_hint("Give another pattern with --key, or the plan's number with --plan.")
        })?;
        let (mut entry, options) =
            (Entry::default(), self.options.clone().with_hyphen(super::Hyphen::Text));
        fields.iter().try_for_each(|(column, text)| {
            entry.set(column, text, "the name", &options, remarks)
        })?;
        Ok(entry)
    }
}

/// Warns where the PDF and what is known without it do not bear each other out.
fn compare(known: &Entry, said: &Entry, stem: &str, remarks: &mut Remarks) {
    match (known.get(&Column::Plan), said.get(&Column::Plan)) {
        (Some(own), Some(other)) if !own.eq_ignore_ascii_case(other) => {
            remarks.add("other plan", || {
                format!("the PDF gives {other} as its plan number; {own} is taken")
            });
        }
        (_, Some(number)) if !has_number(stem, number) => remarks.add("unnamed", || {
            format!("the PDF gives {number} as its plan number, which is not in the file's name; it is taken")
        }),
        _ => {}
    }
    if let Some((own, other)) = known.get(&Column::Index).zip(said.get(&Column::Index))
        && !order::is_same_index(own, other)
    {
        remarks
            .add("other index", || format!("the PDF gives {other} as its index; {own} is taken"));
    }
}

/// Separators do not count, since a name cannot have all of them. `S-101` does not have `S-1`.
fn has_number(stem: &str, number: &str) -> bool {
    static RUN: LazyLock<Regex> = LazyLock::new(|| pattern(r"\d+|\p{L}+"));
    let runs = |text| RUN.find_iter(text).map(|run| run.as_str().to_lowercase()).collect();
    let (all, wanted): (Vec<_>, Vec<_>) = (runs(stem), runs(number));
    !wanted.is_empty() && all.windows(wanted.len()).any(|part| part == wanted)
}

fn naming(plan: &str, index: &str) -> Entry {
    let values = [(Column::Plan, plan), (Column::Index, index)]
        .into_iter()
        .filter(|(_, text)| !text.is_empty());
    Entry {
        values: values.map(|(column, text)| (column, [text.to_owned()].into())).collect(),
        ..Entry::default()
    }
}

/// The one version that waits for a file of this name.
fn listed(name: &str, register: &Register) -> Option<Entry> {
    let versions = register
        .plans
        .values()
        .flat_map(|plan| plan.versions.iter().map(move |version| (plan, version)));
    let mut waiting = versions.filter(|(_, version)| {
        version.files.iter().any(|file| file.name() == name && file.checksum.is_none())
    });
    waiting
        .next()
        .filter(|_| waiting.next().is_none())
        .map(|(plan, version)| naming(&plan.number, &version.index))
}

/// `S-101_b` is index b of S-101. After a known number, any separator will do.
pub fn guessed(stem: &str, number: Option<&str>, register: &Register) -> Entry {
    static INDEX: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"^(.+)[-_ .]([A-Za-z]|[PC]\d\d|\d\d?|\d{4}-\d\d-\d\d)$"));
    let is_known =
        |plan: &str| number.map_or(register.plans.contains_key(plan), |number| number == plan);
    let parts = INDEX.captures(stem).filter(|_| !is_known(stem)).map(|found| found.extract().1);
    // The end of a date also looks like a number.
    let dated = stem.len().checked_sub(11).and_then(|at| stem.split_at_checked(at));
    let dated = dated.filter(|(plan, end)| {
        !plan.is_empty() && end.starts_with('_') && end[1..].parse::<jiff::civil::Date>().is_ok()
    });
    match (dated, parts) {
        (Some((plan, end)), _) => naming(plan, &end[1..]),
        (_, Some([plan, index]))
            if is_known(plan)
                || stem[plan.len()..].starts_with('_')
                    && index.starts_with(char::is_alphabetic) =>
        {
            naming(plan, index)
        }
        _ => naming(stem, ""),
    }
}
