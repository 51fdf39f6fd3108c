use std::path::PathBuf;

use clap::Parser;
use purlin::{Error, ErrorKind, Result};

use crate::cli::ui::Ui;
use crate::cli::{Arguments, Outcome};

/// Walk through the main job on a built-in sample project
#[derive(clap::Args)]
pub struct Args {
    /// A new or empty folder in which to keep the result [default: a temporary one]
    #[arg(value_name = "DIR")]
    folder: Option<PathBuf>,
}

const FILES: [(&str, &str); 3] = [
    ("house.ifc", include_str!("../../../data/house.ifc")),
    ("house-b.ifc", include_str!("../../../data/house-b.ifc")),
    ("view.mvdxml", include_str!("../../../data/view.mvdxml")),
];

const WALLS: &str = "SELECT ?w ?name { ?w a/rdfs:subClassOf* ifc:IfcWall ; ifc:name_IfcRoot/express:hasString ?name } ORDER BY ?name";

/// A remark, if the step starts a new part, and a command.
const STEPS: &[(&str, &[&str])] = &[
    ("A model becomes ifcOWL.", &["convert", "house.ifc", "-o", "house.ttl"]),
    ("A repository tracks the model, and a view that it has to meet.", &["init"]),
    ("", &["config", "author", "Structural design"]),
    ("", &["add", "house.ifc", "--as", "architecture"]),
    ("", &["add", "view.mvdxml"]),
    ("", &["commit", "-m", "First issue"]),
    ("", &["check", "HEAD:architecture", "HEAD:view"]),
    (
        "The next export has other STEP numbers throughout.",
        &["add", "house-b.ifc", "--as", "architecture"],
    ),
    ("", &["commit", "-m", "Wider columns"]),
    ("", &["diff", "HEAD~1", "HEAD"]),
    (
        "The exact change is an RDF Patch, with one D and one A row for each value.",
        &["diff", "HEAD~1", "HEAD", "--format", "patch", "-o", "wider.rdfp"],
    ),
    (
        "The revision also lowered a fire rating, which the view does not allow.",
        &["check", "HEAD:architecture", "HEAD:view"],
    ),
    (
        "SPARQL finds each element's plans, the history, and any past version.",
        &["query", "documents"],
    ),
    ("", &["query", "changes"]),
    ("", &["query", "--at", "HEAD~1", WALLS]),
];

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    let (temporary, start) = (tempfile::tempdir()?, std::env::current_dir()?);
    let folder = args.folder.as_deref().unwrap_or(temporary.path());
    let in_folder = |error: std::io::Error| Error::from(error).in_file(folder.display());
    std::fs::create_dir_all(folder).map_err(in_folder)?;
    if std::fs::read_dir(folder).map_err(in_folder)?.next().is_some() {
        return Err(Error::new(ErrorKind::Invalid, "the folder is not empty")
            .in_file(folder.display())
            .with_hint("Name a new one."));
    }
    std::env::set_current_dir(folder).map_err(in_folder)?;
    let result = walk_through(ui);
    std::env::set_current_dir(start)?;
    result?;
    match &args.folder {
        Some(folder) => {
            ui.line(format!("\nThe files and the repository are in {}", folder.display()))?
        }
        None => ui.line("\n`purlin demo DIR` keeps the files and the repository, to try more.")?,
    }
    Ok(Outcome::Success)
}

fn walk_through(ui: &mut Ui) -> Result<()> {
    FILES.iter().try_for_each(|(name, content)| std::fs::write(name, content))?;
    let bold = if ui.colour() { anstyle::Style::new().bold() } else { anstyle::Style::new() };
    ui.line("# The sample project is a concrete house: house.ifc, its revision house-b.ifc, and view.mvdxml.")?;
    for (remark, words) in STEPS {
        if !remark.is_empty() {
            ui.line(format!("\n# {remark}"))?;
        }
        let quoted = words
            .iter()
            .map(|word| if word.contains(' ') { format!("'{word}'") } else { (*word).to_owned() });
        ui.line(format!("{bold}$ purlin {}{bold:#}", quoted.collect::<Vec<_>>().join(" ")))?;
        if Arguments::parse_from(["purlin"].iter().chain(*words)).command.run(ui)?
            == Outcome::Negative
        {
            ui.line("(exit status 1)")?;
        }
        if let [.., "-o", file] = words {
            show_part(ui, file)?;
        }
    }
    Ok(())
}

/// Shows a few lines about a column from a file that a step has written.
fn show_part(ui: &mut Ui, file: &str) -> Result<()> {
    let text = std::fs::read_to_string(file)?;
    let from_column = text
        .lines()
        .skip_while(|line| !line.contains("a ifc:IfcColumn ;") && !line.contains(".XDim>"));
    let shown: Vec<_> = from_column.take(4).collect();
    ui.line(format!(
        "{file} has {} lines, among them:\n    {}",
        text.lines().count(),
        shown.join("\n    ")
    ))
}
