//! Decides which plan and index a plan file is, from its name and from what its content says.

use std::sync::LazyLock;

use regex::Regex;

use super::column::Column;
use super::draft::Draft;
use super::drawing::Drawing;
use super::patterns::compile;
use super::{Hyphen, Indexer, PlanKey};
use crate::project::plans::notices::Notices;
use crate::project::plans::{PlanFile, Register, index_order};
use crate::support::error::{Error, Result};

/// Returns a file name without its extension.
fn stem(name: &str) -> &str {
    name.rsplit_once('.').map_or(name, |(stem, _)| stem)
}

/// Reads file names by a key if there is one, and by guessing otherwise.
pub struct NameReader<'a> {
    pub key: Option<&'a PlanKey>,
    pub options: &'a Indexer,
}

impl NameReader<'_> {
    /// Returns the drafts of a plan file: one for each of its sheets if it has several, unless the
    /// caller or the register says that the whole file is one plan.
    pub fn read_drawing(
        &self,
        file: PlanFile,
        drawing: Drawing,
        given: &Draft,
        register: &Register,
        notices: &mut Notices,
    ) -> Result<Vec<Draft>> {
        let is_one_plan = given.get(&Column::Plan).is_some()
            || version_missing_file(file.name(), register).is_some();
        let mut about_set = Notices::default();
        let sheets = drawing.sheets(if is_one_plan { &mut about_set } else { notices });
        let mut drafts = Vec::new();
        match sheets {
            Some(sheets) if !is_one_plan => {
                for (page, mut draft) in sheets {
                    draft.override_with(given);
                    draft.only_fills_gaps = given.values.is_empty();
                    draft.files = vec![PlanFile { page: Some(page), ..file.clone() }];
                    drafts.push(draft);
                }
            }
            _ => {
                if let Some(sheets) = &sheets {
                    let count = sheets.len();
                    notices.add("set", || format!("the file has {count} sheets with their own numbers, but is taken as one plan"));
                }
                let is_read = !drawing.pages.is_empty();
                let content = drawing.into_one(sheets.is_some(), notices);
                drafts.push(self.read_plan_file(file, content, is_read, given, register, notices)?);
            }
        }
        for draft in drafts.iter().filter(|draft| !draft.guessed.is_empty()) {
            let guesses = draft
                .guessed
                .iter()
                .filter_map(|column| Some(format!("the {} {}", column.name(), draft.get(column)?)));
            notices.add("guessed", || {
                format!("guessed, since no label states it: {}", Vec::from_iter(guesses).join(", "))
            });
        }
        Ok(drafts)
    }

    /// Returns the draft of a file that is one plan.
    /// Each value comes from the first of these that has it:
    ///
    /// 1. the `given` values;
    /// 2. the one version that lists a missing file of this name, or else the key;
    /// 3. the name, if it reads as a plan's number and an index;
    /// 4. `content`, which is what the file says about itself, if its format `is_read`;
    /// 5. the whole name, as the plan's number.
    fn read_plan_file(
        &self,
        file: PlanFile,
        mut content: Draft,
        is_read: bool,
        given: &Draft,
        register: &Register,
        notices: &mut Notices,
    ) -> Result<Draft> {
        let mut draft = Draft { only_fills_gaps: given.values.is_empty(), ..given.clone() };
        let name = file.name();
        let stem = stem(name);
        if let Some(listed) = version_missing_file(name, register) {
            draft.fill_from(listed);
        } else if let Some(key) = self.key {
            match self.read_by_key(key, name, notices) {
                Ok(from_key) => draft.fill_from(from_key),
                Err(_) if given.get(&Column::Plan).is_some() => {}
                Err(error) => return Err(error),
            }
        }

        let known_number = draft.get(&Column::Plan);
        let pdf_number = content.get(&Column::Plan);
        // The PDF's number shows where the index starts, but only in a name that starts with it.
        let number = known_number.or(pdf_number.filter(|number| stem.starts_with(number)));
        let mut guess = guess_from_name(stem, number, register);
        // In `Depot_C01`, what looks like an index may be the sheet's number.
        if pdf_number.is_some_and(|number| number.eq_ignore_ascii_case(guess.index())) {
            guess = draft_of(stem, "");
        }
        if self.key.is_some() {
            guess.values.remove(&Column::Index);
        }
        let plan = guess.number();
        let index = guess.index();
        if known_number.is_none() && pdf_number.is_none() && !register.plans.contains_key(plan) {
            let cause = if is_read { "no plan number is found on the sheet and " } else { "" };
            notices.add("guess", || {
                format!("{cause}no key is set, so the name is read as plan {plan} with index '{index}'; `purlin plans config key` sets one")
            });
            if is_read && index.is_empty() {
                draft.guessed.insert(Column::Plan);
            }
        }
        if !index.is_empty() {
            draft.fill_from(guess.clone());
        }

        warn_of_disagreement(&draft, &content, stem, notices);
        // A title that only repeats the file's name is no title.
        content.fallback_title.take_if(|title| title.eq_ignore_ascii_case(stem));
        draft.fill_from(content);
        draft.fill_from(guess);
        Ok(Draft { files: vec![file], ..draft })
    }

    /// Returns what a file's name alone says.
    pub fn read_name(
        &self,
        name: &str,
        register: &Register,
        notices: &mut Notices,
    ) -> Result<Draft> {
        match self.key {
            Some(key) => self.read_by_key(key, name, notices),
            None => Ok(guess_from_name(stem(name), None, register)),
        }
    }

    fn read_by_key(&self, key: &PlanKey, name: &str, notices: &mut Notices) -> Result<Draft> {
        let fields = key.read(stem(name)).map_err(|problem| {
            Error::invalid(format!("the name {name} {problem}"))
                .with_hint("Give another pattern with --key, or the plan's number with --plan.")
        })?;
        let options = self.options.clone().with_hyphen(Hyphen::Text);
        let mut draft = Draft::default();
        for (column, text) in &fields {
            draft.set(column, text, "the name", &options, notices)?;
        }
        Ok(draft)
    }
}

/// Warns if a sheet's plan number or index differs from what is `known` without it, or if its number is
/// not in the file's name.
fn warn_of_disagreement(known: &Draft, content: &Draft, stem: &str, notices: &mut Notices) {
    let gives = |column| if content.guessed.contains(&column) { "seems to give" } else { "gives" };
    let gives_number = gives(Column::Plan);
    match (known.get(&Column::Plan), content.get(&Column::Plan)) {
        (Some(own), Some(other)) if !own.eq_ignore_ascii_case(other) => {
            notices.add("other plan", || {
                format!("the sheet {gives_number} {other} as its plan number; {own} is taken")
            });
        }
        (_, Some(number)) if !contains_number(stem, number) => notices.add("unnamed", || {
            format!("the sheet {gives_number} {number} as its plan number, which is not in the file's name; it is taken")
        }),
        _ => {}
    }
    if let Some((own, other)) = known.get(&Column::Index).zip(content.get(&Column::Index))
        && !index_order::is_same_index(own, other)
    {
        notices.add("other index", || {
            format!("the sheet {} {other} as its index; {own} is taken", gives(Column::Index))
        });
    }
}

/// Returns whether a name contains a plan's number. Only whole runs of digits or letters are
/// compared, so `S-101` does not contain `S-1`. Separators are ignored, since a number may have some
/// that a file name cannot.
fn contains_number(stem: &str, number: &str) -> bool {
    static TOKEN: LazyLock<Regex> = LazyLock::new(|| compile(r"\d+|\p{L}+"));
    let tokens = |text: &str| -> Vec<String> {
        TOKEN.find_iter(text).map(|token| token.as_str().to_lowercase()).collect()
    };
    let wanted = tokens(number);
    !wanted.is_empty() && tokens(stem).windows(wanted.len()).any(|part| part == wanted)
}

/// Returns a draft with only a plan's number and an index, each unless it is empty.
fn draft_of(number: &str, index: &str) -> Draft {
    let mut draft = Draft::default();
    for (column, text) in [(Column::Plan, number), (Column::Index, index)] {
        if !text.is_empty() {
            draft.values.insert(column, [text.to_owned()].into());
        }
    }
    draft
}

/// Finds the version that lists a file of this name without having its content. Returns `None`
/// unless there is exactly one.
fn version_missing_file(name: &str, register: &Register) -> Option<Draft> {
    let is_missing = |file: &PlanFile| file.name() == name && file.checksum.is_none();
    let mut found = None;
    for plan in register.plans.values() {
        for version in plan.versions.iter().filter(|version| version.files.iter().any(is_missing)) {
            if found.is_some() {
                return None;
            }
            found = Some(draft_of(&plan.number, &version.index));
        }
    }
    found
}

/// Splits a name into a plan's number and an index, without a key.
///
/// An underscore before a date or a letter starts the index: `S-101_b` is index b of S-101. After a
/// known number, any separator and a numeric index will do too. The known number is `number`, or
/// without that, any in the register.
fn guess_from_name(stem: &str, number: Option<&str>, register: &Register) -> Draft {
    static WITH_INDEX: LazyLock<Regex> =
        LazyLock::new(|| compile(r"^(.+)[-_ .]([A-Za-z]|[PC]\d\d|\d\d?|\d{4}-\d\d-\d\d)$"));
    static WORK_IN_PROGRESS: LazyLock<Regex> =
        LazyLock::new(|| compile(r"^(.+)[-_ ]([PC]\d\d\.\d\d)$"));
    // A date is looked for first, since its day alone would also pass as an index.
    if let Some(at) = stem.len().checked_sub("_YYYY-MM-DD".len())
        && let Some((plan, end)) = stem.split_at_checked(at)
        && let Some(date) = end.strip_prefix('_')
        && !plan.is_empty()
        && date.parse::<jiff::civil::Date>().is_ok()
    {
        return draft_of(plan, date);
    }
    let is_known = |plan: &str| match number {
        Some(number) => number == plan,
        None => register.plans.contains_key(plan),
    };
    if !is_known(stem)
        && let Some(captures) =
            WORK_IN_PROGRESS.captures(stem).or_else(|| WITH_INDEX.captures(stem))
    {
        let (_, [plan, index]) = captures.extract();
        let is_underscore_and_letter =
            stem[plan.len()..].starts_with('_') && index.starts_with(char::is_alphabetic);
        if is_known(plan) || is_underscore_and_letter {
            return draft_of(plan, index);
        }
    }
    draft_of(stem, "")
}
