use std::path::{Path, PathBuf};

use unicode_normalization::UnicodeNormalization;

use crate::cli::Outcome;
use crate::cli::input::{ReadOptions, default_item_name, item_name, read_bytes, repository};
use crate::cli::ui::Ui;
use crate::history::ElementSelection;
use crate::project::SourceFile;
use crate::{Error, ErrorKind, ItemKind, Repository, Result};

/// Stage a file as the next version of an item
///
/// It may be a model in any format, a rule file, or any RDF. Its entities keep the IRIs that they
/// have in the item's last version.
///
/// Any other file, such as a spreadsheet or a drawing, is kept byte for byte as a document. A model
/// or RDF that cannot be read is an error.
#[derive(clap::Args)]
pub struct Args {
    /// A file, `-` for standard input, or REV:NAME to bring back an earlier version
    #[arg(required = true)]
    files: Vec<PathBuf>,

    /// The item's name [default: the file's name, without its extension unless it is a document]
    #[arg(long = "as", value_name = "NAME")]
    name: Option<String>,

    /// Keep the file as a document, without reading it
    #[arg(long, conflicts_with_all = ["from", "encoding", "schema", "strict"])]
    document: bool,

    /// What the document is about
    #[arg(long, value_name = "TEXT")]
    description: Option<String>,

    /// Stage only the changes to the elements with these GlobalIds
    #[arg(long, value_name = "GLOBALID", num_args = 1.., conflicts_with_all = ["document", "description"])]
    element: Vec<String>,

    /// Stage only the changes to the elements of these classes, such as IfcWall
    #[arg(long, value_name = "CLASS", num_args = 1.., conflicts_with_all = ["document", "description"])]
    class: Vec<String>,

    #[command(flatten)]
    read: ReadOptions,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    let repository = repository()?;
    if !args.element.is_empty() || !args.class.is_empty() {
        return add_elements(ui, &repository, &args);
    }
    let items = repository.status()?.items;
    // All are read first, so that one bad file stages none.
    let mut files = Vec::<(String, SourceFile)>::new();
    for path in &args.files {
        let mut file = read(ui, &repository, &args, path)?;
        let name = match (&args.name, path.file_name()) {
            (Some(name), _) => name.clone(),
            (None, Some(name)) if file.is_document() && item_name(path).is_none() => {
                name.to_string_lossy().nfc().collect()
            }
            (None, _) => default_item_name(path),
        };
        if name == "-" || files.iter().any(|(earlier, _)| *earlier == name) {
            return Err(Error::new(ErrorKind::Invalid, "the file needs an item name of its own")
                .in_file(path.display())
                .with_hint("Add it alone, with --as NAME."));
        }
        // A file that was meant as a model's next version is more likely damaged than a document.
        let item = items.iter().find(|item| item.name == name && item.kind != ItemKind::Document);
        if let Some(item) = item.filter(|_| file.is_document() && !args.document) {
            let message = format!(
                "the item {name} is of the kind {}, and this file cannot be read as that",
                item.kind
            );
            return Err(Error::new(ErrorKind::Invalid, message).in_file(path.display()).with_hint(
                "`purlin validate` says why. For a document, choose another name with --as.",
            ));
        }
        if let Some(description) = &args.description {
            file = file.with_description(description)?;
        }
        files.push((name, file));
    }
    for (name, file) in files {
        ui.working(format!("Staging {name}"));
        let kind = if file.is_document() { " as a document" } else { "" };
        match repository.add_file(&name, file, &mut ui.warnings)? {
            Some(status) => ui.line(format!("Staged {name} ({status}){kind}"))?,
            None => ui.line(format!("Nothing to stage: {name} is the same as in HEAD"))?,
        }
    }
    Ok(Outcome::Success)
}

fn add_elements(ui: &mut Ui, repository: &Repository, args: &Args) -> Result<Outcome> {
    let [path] = &args.files[..] else {
        return Err(Error::new(ErrorKind::Invalid, "elements are chosen from one file at a time"));
    };
    let mut selection = ElementSelection::default();
    for global_id in &args.element {
        selection = selection.with_element(global_id);
    }
    for class in &args.class {
        selection = selection.with_class(class);
    }
    let name = args.name.clone().unwrap_or_else(|| default_item_name(path));
    let document = args.read.read(ui, path)?;
    ui.working(format!("Staging {name}"));
    match repository.add_elements(&name, &document, &selection, &mut ui.warnings)? {
        Some(status) => ui.line(format!("Staged the chosen elements of {name} ({status})"))?,
        None => {
            ui.line(format!("Nothing to stage: the chosen elements of {name} are as in HEAD"))?
        }
    }
    Ok(Outcome::Success)
}

fn read(ui: &mut Ui, repository: &Repository, args: &Args, path: &Path) -> Result<SourceFile> {
    ui.working(format!("Reading {}", path.display()));
    if let Some(specifier) = path.to_str().filter(|_| item_name(path).is_some()) {
        let file = SourceFile::of_version(&repository.repo, specifier)?;
        if args.document && !file.is_document() {
            return Err(Error::new(ErrorKind::Invalid, format!("{specifier} is no document")));
        }
        return Ok(file);
    }
    let is_piped = path == Path::new("-");
    let bytes = read_bytes(path)?;
    let name = if is_piped { "standard input".to_owned() } else { path.display().to_string() };
    if args.document {
        let name = args.name.as_ref().filter(|_| is_piped).unwrap_or(&name);
        Ok(SourceFile::document(name, bytes))
    } else if is_piped || args.read.names_format() {
        SourceFile::read(&name, bytes, &args.read.reader()?, &mut ui.warnings)
    } else {
        SourceFile::recognise(&name, bytes, &args.read.reader()?, &mut ui.warnings)
    }
}
