//! Arguments that name a document: a file, `-` for standard input, or `REV:NAME`.

use std::path::{Path, PathBuf};

use super::ui::Ui;
use crate::support::limits::{read_file, read_input};
use crate::support::output::is_gzip;
use crate::{Document, Reader, Repository, Result, Schema};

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
        let schema = Schema::from_express(&read_file(path)?);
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
        if let Some(spelling) = argument.to_str().filter(|text| is_revision_item(text)) {
            return repository()?.get(spelling);
        }
        ui.inputs.extend(argument.canonicalize());
        self.reader()?.read_path(argument, &mut ui.warnings)
    }
}

/// The repository that the current folder is in.
pub fn repository() -> Result<Repository> {
    Repository::open(".")
}

/// A file of that name comes first, and `C:\model.ifc` is a path.
pub fn is_revision_item(argument: &str) -> bool {
    let name = argument.split_once(':').map(|(_, name)| name);
    name.is_some_and(|name| !name.contains(['/', '\\'])) && !Path::new(argument).exists()
}

/// The `NAME` of an argument that is `REV:NAME`.
pub fn item_name(argument: &Path) -> Option<&str> {
    Some(argument.to_str().filter(|text| is_revision_item(text))?.split_once(':')?.1)
}

/// The bytes of an argument that is `-` or names a file, with what messages call them.
pub fn file_content(argument: &str) -> Result<Option<(Vec<u8>, &str)>> {
    if argument == "-" {
        let name = "standard input";
        let bytes = read_input(std::io::stdin().lock(), 0).map_err(|error| error.in_file(name))?;
        return Ok(Some((bytes, name)));
    }
    // A pipe will do as well as a file.
    let path = Path::new(argument);
    (path.exists() && !path.is_dir()).then(|| Ok((read_file(path)?, argument))).transpose()
}

/// A file's name without its folder, its extension and any `.gz`.
pub fn stem(path: &Path) -> String {
    let plain = path.file_stem().filter(|_| is_gzip(path)).map_or(path, Path::new);
    plain.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

/// Returns how to reach the hub. The token comes from the environment, since a command line would
/// show it to others.
pub fn remote_options() -> crate::history::RemoteOptions {
    crate::history::RemoteOptions { token: std::env::var("PURLIN_TOKEN").ok() }
}
