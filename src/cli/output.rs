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
    pub fn path(&self) -> Option<&Path> {
        self.output.as_deref().filter(|path| *path != Path::new("-"))
    }

    /// The format that the options ask for. `default` is the one for standard output.
    pub fn format(&self, default: Format) -> Result<Format> {
        let (None, Some(path)) = (self.to, self.path()) else {
            return Ok(self.to.unwrap_or(default));
        };
        Format::from_path(path).ok_or_else(|| {
            Error::new(ErrorKind::Invalid, "the extension shows no format that Purlin writes")
                .in_file(path.display())
                .with_hint(format!(
                    "Use one of {}, or choose the format with --to.",
                    Format::names()
                ))
        })
    }

    /// Writes a document, in its own format where the options name none. Git, for one, gives its
    /// merge driver files without an extension.
    pub fn write_like(&self, ui: &mut Ui, document: &Document, default: Format) -> Result<()> {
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
