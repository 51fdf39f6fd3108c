//! Standard output for results, and standard error for warnings, errors and progress.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use anstyle::{AnsiColor, Style};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressState, ProgressStyle};
use serde::Serialize;

use crate::{Error, Result, Warnings};

/// The two formats that every report has.
#[derive(Clone, Copy, Default, Eq, PartialEq, clap::ValueEnum)]
pub enum ReportFormat {
    #[default]
    Text,
    Json,
}

/// A command's access to the terminal. All output goes through it, so that the progress line is
/// cleared and warnings are shown before a result.
pub struct Ui {
    /// Pass this to the library. What it collects is shown before the next result.
    pub warnings: Warnings,
    /// The files that have been read, as canonical paths.
    pub inputs: Vec<PathBuf>,
    /// How many of the warnings have been printed.
    warnings_shown: usize,
    progress: Option<ProgressBar>,
}

impl Ui {
    pub fn new() -> Self {
        Self { warnings: Warnings::new(), inputs: Vec::new(), warnings_shown: 0, progress: None }
    }

    /// Returns whether results should have colour, by the terminal, `NO_COLOR` and
    /// `CLICOLOR_FORCE`.
    pub fn colour(&self) -> bool {
        anstream::AutoStream::choice(&io::stdout()) != anstream::ColorChoice::Never
    }

    /// Shows on a terminal what is being done, once that has taken half a second.
    pub fn working(&mut self, activity: String) {
        if !io::stderr().is_terminal() {
            return;
        }
        let progress = self.progress.get_or_insert_with(|| {
            let bar = ProgressBar::with_draw_target(None, ProgressDrawTarget::stderr());
            bar.set_style(ProgressStyle::with_template("").unwrap_or_else(|_| bar.style()));
            bar.enable_steady_tick(Duration::from_millis(100));
            bar
        });
        let line = move |state: &ProgressState, out: &mut dyn std::fmt::Write| {
            if state.elapsed() > Duration::from_millis(500) {
                let spinner = ["|", "/", "-", "\\"][state.elapsed().as_millis() as usize / 100 % 4];
                _ = write!(out, "{spinner} {activity} ({} s)", state.elapsed().as_secs());
            }
        };
        if let Ok(style) = ProgressStyle::with_template("{line}") {
            progress.set_style(style.with_key("line", line));
        }
    }

    fn stop_progress(&mut self) {
        if let Some(progress) = self.progress.take() {
            progress.finish_and_clear();
        }
    }

    /// Writes a result to standard output. A closed pipe is no error, so the command still ends
    /// with its own exit status.
    pub fn print(
        &mut self,
        write: impl FnOnce(&mut dyn Write, &mut Warnings) -> Result<()>,
    ) -> Result<()> {
        // A query does its work while it is written, so the progress line stays until the first bytes.
        let progress = self.progress.take();
        match &progress {
            Some(progress) => progress.suspend(|| self.show_warnings()),
            None => self.show_warnings(),
        }
        // Windows needs colour switched on; the bytes themselves pass through unchanged.
        let stdout = anstream::AutoStream::always_ansi(io::stdout().lock());
        let mut out = BufWriter::with_capacity(1 << 16, AfterProgress { progress, out: stdout });
        match write(&mut out, &mut self.warnings).and_then(|()| Ok(out.flush()?)) {
            Err(error) if error.io_kind() == Some(io::ErrorKind::BrokenPipe) => Ok(()),
            Err(error) => {
                // What is still buffered would only be the start of a result.
                drop(out.into_parts());
                Err(error)
            }
            Ok(()) => Ok(()),
        }
    }

    /// Writes a result to a file, whole or not at all. Without a path, or with `-`, it prints the
    /// result.
    pub fn output(
        &mut self,
        path: Option<&Path>,
        write: impl FnOnce(&mut dyn Write, &mut Warnings) -> Result<()>,
    ) -> Result<()> {
        match path.filter(|path| *path != Path::new("-")) {
            Some(path) => {
                crate::support::output::write_file(path, |out| write(out, &mut self.warnings))
            }
            None => self.print(write),
        }
    }

    /// Writes a report as [`Self::output`] does, but refuses to overwrite a file that the command
    /// has read.
    pub fn output_report(
        &mut self,
        path: Option<&Path>,
        write: impl FnOnce(&mut dyn Write, &mut Warnings) -> Result<()>,
    ) -> Result<()> {
        let existing = path.and_then(|path| path.canonicalize().ok());
        if let Some(input) = existing.filter(|path| self.inputs.contains(path)) {
            let message = format!("the output would replace the input {}", input.display());
            return Err(Error::new(crate::ErrorKind::Invalid, message));
        }
        self.output(path, write)
    }

    pub fn line(&mut self, text: impl std::fmt::Display) -> Result<()> {
        self.print(|out, _| Ok(writeln!(out, "{text}")?))
    }

    /// Prints a report as JSON, or as `text` writes it.
    pub fn report(
        &mut self,
        format: ReportFormat,
        report: &impl Serialize,
        text: impl FnOnce(&mut dyn Write) -> Result<()>,
    ) -> Result<()> {
        self.print(|out, _| match format {
            ReportFormat::Json => write_json(report, out),
            ReportFormat::Text => text(out),
        })
    }

    /// Clears the progress line, and prints the warnings that have not been printed yet.
    pub fn show_warnings(&mut self) {
        self.stop_progress();
        for warning in &self.warnings.as_slice()[self.warnings_shown..] {
            print_diagnostic(AnsiColor::Yellow, "warning", &warning.to_string());
        }
        self.warnings_shown = self.warnings.as_slice().len();
    }

    pub fn show_error(&mut self, error: &Error) {
        print_diagnostic(AnsiColor::Red, "error", &error.to_string());
        if let Some(hint) = error.hint() {
            print_diagnostic(AnsiColor::Cyan, "hint", hint);
        }
    }
}

/// Clears the progress line before the first bytes are written, or else when it is dropped.
struct AfterProgress<W> {
    progress: Option<ProgressBar>,
    out: W,
}

impl<W> AfterProgress<W> {
    fn clear(&mut self) {
        if let Some(progress) = self.progress.take() {
            progress.finish_and_clear();
        }
    }
}

impl<W: Write> Write for AfterProgress<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.clear();
        self.out.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

impl<W> Drop for AfterProgress<W> {
    fn drop(&mut self) {
        self.clear();
    }
}

pub fn write_json(report: &impl Serialize, out: &mut dyn Write) -> Result<()> {
    serde_json::to_writer_pretty(&mut *out, report).map_err(io::Error::from)?;
    Ok(writeln!(out)?)
}

/// Prints `label: text` to standard error. Control characters are replaced, since the text may
/// quote a file, which must not steer the terminal.
fn print_diagnostic(colour: AnsiColor, label: &str, text: &str) {
    let style = Style::new().fg_color(Some(colour.into())).bold();
    let text: String =
        text.chars().map(|c| if c.is_control() && c != '\n' { '\u{FFFD}' } else { c }).collect();
    _ = writeln!(anstream::stderr(), "{style}{label}:{style:#} {text}");
}
