use std::path::{Path, PathBuf};

use crate::cli::Outcome;
use crate::cli::input::ReadOptions;
use crate::cli::output::OutputOptions;
use crate::cli::ui::{ReportFormat, Ui};
use crate::history::{Applied, PushOutRule};
use crate::support::limits::{read_file, read_input};
use crate::support::text::count;
use crate::{Document, Error, ErrorKind, Patch, Result, WarningKind};

/// Apply an RDF Patch to a file: all of it, or nothing
///
/// A patch from `purlin diff` or `purlin log` applies to any file that holds the same model,
/// however it is numbered, and is refused for any other. Other tools' patches apply row by row.
///
/// With --context, a patch or a rule from `purlin diff --format dpo` also applies to a file that
/// differs elsewhere. Conflicts are listed, nothing is written, and the exit status is 1.
#[derive(clap::Args)]
pub struct Args {
    /// A file, or REV:NAME
    base: PathBuf,

    /// A patch, a patch log or a push-out rule, or `-` for standard input
    patch: PathBuf,

    #[command(flatten)]
    output: OutputOptions,

    /// Undo the patch
    #[arg(long)]
    reverse: bool,

    /// Apply it to any file in which its context is found
    #[arg(long)]
    context: bool,

    /// The format of the report of --context
    #[arg(long, default_value = "text", requires = "context")]
    format: ReportFormat,

    #[command(flatten)]
    read: ReadOptions,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    let (name, bytes) = if args.patch == Path::new("-") {
        ("standard input".to_owned(), read_input(std::io::stdin().lock(), 0)?)
    } else {
        (args.patch.display().to_string(), read_file(&args.patch)?)
    };
    if PushOutRule::is_rule(&bytes) {
        let rule = PushOutRule::from_slice(&name, &bytes)?;
        if !args.context {
            return Err(Error::new(ErrorKind::Syntax, "this is a push-out rule, and no RDF Patch")
                .in_file(name)
                .with_hint("Apply it with --context."));
        }
        let rule = if args.reverse { rule.reversed() } else { rule };
        let base = args.read.read(ui, &args.base)?;
        ui.working("Applying the rule".to_owned());
        let applied = rule.apply_by_context(&base, &mut ui.warnings)?;
        return report(ui, &args, &base, &applied);
    }
    let patch = Patch::from_slice(&name, &bytes)?;
    drop(bytes);
    let base = args.read.read(ui, &args.base)?;
    ui.working("Applying the patch".to_owned());
    let patch = if args.reverse { patch.reversed() } else { patch };
    if args.context {
        let applied = patch.apply_by_context(&base, &mut ui.warnings)?;
        return report(ui, &args, &base, &applied);
    }
    let result = patch.apply(&base, &mut ui.warnings)?;
    args.output.write_with_default_format(ui, &result, base.format())?;
    Ok(Outcome::Success)
}

/// Writes the result of `--context`, or else its conflicts.
fn report(ui: &mut Ui, args: &Args, base: &Document, applied: &Applied) -> Result<Outcome> {
    if let Some(result) = &applied.document {
        if applied.already_applied {
            let message = "the change is already applied, so the file stays as it is".to_owned();
            ui.warnings.push_about(base.file(), WarningKind::Notice, message);
        }
        args.output.write_with_default_format(ui, result, base.format())?;
    }
    // A result on standard output leaves no room for a report.
    if applied.document.is_none() || args.output.path().is_some() {
        ui.report(args.format, applied, |out| {
            if applied.conflicts.is_empty() {
                return Ok(());
            }
            let conflicts = count(applied.conflicts.len(), "conflict");
            writeln!(out, "The change does not fit: {conflicts}. Nothing was written.\n")?;
            applied.write_conflicts(out)
        })?;
    }
    Ok(Outcome::positive_if(applied.conflicts.is_empty()))
}
