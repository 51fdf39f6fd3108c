//! The options and the report that `merge`, `merge-file`, `revert` and `cherry-pick` share.

use std::io::Write;

use super::history::{announce_commit, headline};
use super::ui::{ReportFormat, Ui};
use super::{Outcome, table};
use crate::{Choices, Conflict, MergeOutcome, Result, Side};

#[derive(clap::Args)]
pub struct ChoiceOptions {
    /// Settle every other conflict for this side
    #[arg(long, value_name = "SIDE")]
    prefer: Option<Preference>,

    /// Take our side of the conflict with this id, or of the element with this GlobalId
    #[arg(long = "ours", id = "take_ours", value_name = "CONFLICT")]
    ours: Vec<String>,

    /// Take their side of it
    #[arg(long = "theirs", id = "take_theirs", value_name = "CONFLICT")]
    theirs: Vec<String>,

    /// The format of the report
    #[arg(long, default_value = "text")]
    pub format: ReportFormat,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Preference {
    Ours,
    Theirs,
}

impl ChoiceOptions {
    pub fn choices(&self) -> Choices {
        let mut choices = match self.prefer {
            Some(Preference::Ours) => Choices::default().with_preference(Side::Ours),
            Some(Preference::Theirs) => Choices::default().with_preference(Side::Theirs),
            None => Choices::default(),
        };
        for id in &self.ours {
            choices = choices.with_choice(id, Side::Ours);
        }
        for id in &self.theirs {
            choices = choices.with_choice(id, Side::Theirs);
        }
        choices
    }

    /// Reports a merge or revert in a repository.
    pub fn report(&self, ui: &mut Ui, outcome: &MergeOutcome) -> Result<Outcome> {
        let advice = "Settle them with `purlin merge --ours ID`, `--theirs ID` or `--prefer SIDE`,\nor give up with `purlin merge --abort`.";
        ui.report(self.format, outcome, |out| {
            write_conflicts(&outcome.conflicts, &outcome.settled, advice, out)
        })?;
        match (&outcome.commit, self.format) {
            (Some(commit), ReportFormat::Text) if outcome.fast_forward => {
                ui.line(format!("Moved forward to {}", headline(commit, ui.colour())))?;
            }
            (Some(commit), ReportFormat::Text) => announce_commit(ui, commit)?,
            (None, ReportFormat::Text) if outcome.conflicts.is_empty() => {
                ui.line("Nothing to do: the branch has this already")?
            }
            _ => {}
        }
        Ok(Outcome::positive_if(outcome.conflicts.is_empty()))
    }
}

/// Writes how many conflicts were settled, and lists the open ones. `advice` says how to settle
/// those.
pub fn write_conflicts(
    open: &[Conflict],
    settled: &[Conflict],
    advice: &str,
    out: &mut dyn Write,
) -> Result<()> {
    if !settled.is_empty() {
        writeln!(out, "Settled {}", table::count(settled.len(), "conflict"))?;
    }
    if !open.is_empty() {
        writeln!(out, "The merge stopped at {}", table::count(open.len(), "conflict"))?;
        Conflict::write_text(open, out)?;
        writeln!(out, "\n{advice}")?;
    }
    Ok(())
}
