//! The options of commands that write a document.

use std::path::{Path, PathBuf};

use super::ui::Ui;
use crate::{Document, Error, ErrorKind, Format, Result, Writer};

#[derive(clap::Args)]
pub struct OutputOptions {
    /// The file to write, gzipped if it ends in .gz [default: standard output]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,

    /// The output format [default: by the extension of OUT]
    ///
    /// One of ifc, ifcxml, ifczip, ttl, nt, nq, trig, rdf, jsonld, xml, mvdxml, ids, sparql and shacl.
    #[arg(long, value_name = "FORMAT")]
    to: Option<Format>,
}

impl OutputOptions {
    /// Returns the file to write, or `None` for standard output.
    pub fn path(&self) -> Option<&Path> {
        self.output.as_deref().filter(|path| *path != Path::new("-"))
    }

    /// Returns whether `--to` was given.
    pub fn names_format(&self) -> bool {
        self.to.is_some()
    }

    /// Returns the format of `--to`, or else that of the file's extension. `default` is the one for
    /// standard output.
    pub fn format(&self, default: Format) -> Result<Format> {
        if let Some(format) = self.to {
            return Ok(format);
        }
        let Some(path) = self.path() else { return Ok(default) };
        Format::from_path(path).ok_or_else(|| {
            Error::new(ErrorKind::Invalid, "the extension shows no format that Purlin writes")
                .in_file(path.display())
                .with_hint(format!(
                    "Use one of {}, or choose the format with --to.",
                    Format::names()
                ))
        })
    }

    /// Writes a document. Unlike [`Self::format`], this also uses `default` for a file without an
    /// extension, such as those that git gives its merge driver.
    pub fn write_with_default_format(
        &self,
        ui: &mut Ui,
        document: &Document,
        default: Format,
    ) -> Result<()> {
        let has_extension = self.path().is_some_and(|path| path.extension().is_some());
        let format = if has_extension { self.format(default)? } else { self.to.unwrap_or(default) };
        self.write(ui, &Writer::new(format), document)
    }

    pub fn write(&self, ui: &mut Ui, writer: &Writer, document: &Document) -> Result<()> {
        match self.path() {
            Some(path) => {
                ui.working(format!("Writing {}", path.display()));
                writer.write_path(document, path, &mut ui.warnings)
            }
            None => ui.print(|out, warnings| writer.write(document, out, warnings)),
        }
    }
}
