//! The options and the report that `merge`, `merge-file` and `revert` share.

use std::io::Write;

use super::Outcome;
use super::history::{announce, headline};
use super::ui::{ReportFormat, Ui};
use crate::{Choices, Conflict, ConflictKind, MergeOutcome, Result, Side};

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
        let choices = match self.prefer {
            Some(Preference::Ours) => Choices::default().with_preference(Side::Ours),
            Some(Preference::Theirs) => Choices::default().with_preference(Side::Theirs),
            None => Choices::default(),
        };
        let single = self
            .ours
            .iter()
            .map(|id| (id, Side::Ours))
            .chain(self.theirs.iter().map(|id| (id, Side::Theirs)));
        single.fold(choices, |choices, (id, side)| choices.with_choice(id, side))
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
            (Some(commit), ReportFormat::Text) => announce(ui, commit)?,
            (None, ReportFormat::Text) if outcome.conflicts.is_empty() => {
                ui.line("Nothing to do: the branch has this already")?
            }
            _ => {}
        }
        Ok(Outcome::positive_if(outcome.conflicts.is_empty()))
    }
}

pub fn write_conflicts(
    open: &[Conflict],
    settled: &[Conflict],
    advice: &str,
    out: &mut dyn Write,
) -> Result<()> {
    let count = |conflicts: &[Conflict]| {
        format!("{} conflict{}", conflicts.len(), if conflicts.len() == 1 { "" } else { "s" })
    };
    if !settled.is_empty() {
        writeln!(out, "Settled {}", count(settled))?;
    }
    if !open.is_empty() {
        writeln!(out, "The merge stopped at {}", count(open))?;
        Conflict::write_text(open, out)?;
        if open.iter().all(|conflict| conflict.kind == ConflictKind::Invalid) {
            writeln!(out, "\nNo choice settles this. Mend one side, and merge again.")?;
        } else {
            writeln!(out, "\n{advice}")?;
        }
    }
    Ok(())
}
