//! Arguments that name a document: a file, `-` for standard input, or `REV:NAME`.

use std::path::{Path, PathBuf};

use purlin::{Document, Error, Reader, Result, Schema};

use super::ui::Ui;

#[derive(clap::Args, Default)]
pub struct ReadOptions {
    /// Read models with this EXPRESS schema in place of a built-in one
    #[arg(long, value_name = "S.exp")]
    schema: Option<PathBuf>,

    /// Refuse faults in syntax, encoding, header, references, classes and attribute counts
    #[arg(long)]
    pub strict: bool,
}

impl ReadOptions {
    pub fn reader(&self) -> Result<Reader> {
        let reader = Reader::new().with_strict(self.strict);
        let Some(path) = &self.schema else { return Ok(reader) };
        let schema =
            std::fs::read(path).map_err(Error::from).and_then(|bytes| Schema::from_express(&bytes));
        Ok(reader.with_schema(schema.map_err(|error| error.in_file(path.display()))?))
    }

    pub fn read(&self, ui: &mut Ui, argument: &Path) -> Result<Document> {
        ui.working(format!("Reading {}", argument.display()));
        if argument == Path::new("-") {
            return self.reader()?.read(
                "standard input",
                std::io::stdin().lock(),
                &mut ui.warnings,
            );
        }
        self.reader()?.read_path(argument, &mut ui.warnings)
    }
}

/// A file's name without its folder, its extension and any `.gz`.
pub fn stem(path: &Path) -> String {
    let gzipped = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz"));
    let plain = path.file_stem().filter(|_| gzipped).map_or(path, Path::new);
    plain.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}
