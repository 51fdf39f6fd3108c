use std::path::PathBuf;

use clap::Parser;

use crate::cli::ui::Ui;
use crate::cli::{Arguments, Outcome};
use crate::{Error, ErrorKind, Result};

/// Walk through the main job on a built-in sample project
#[derive(clap::Args)]
pub struct Args {
    /// A new or empty folder in which to keep the result [default: a temporary one]
    #[arg(value_name = "DIR")]
    folder: Option<PathBuf>,

    /// Only write the sample files, to follow a guide with
    #[arg(long, requires = "folder")]
    files_only: bool,
}

/// Pairs each name with the content of that file in `data/`.
macro_rules! sample {
    ($($name:literal),*) => { &[$(($name, include_bytes!(concat!("../../../data/", $name)))),*] };
}

const FILES: &[(&str, &[u8])] = sample!(
    "house.ifc",
    "house-b.ifc",
    "view.mvdxml",
    "handover.ids",
    "register.csv",
    "plans/S-101_a.pdf",
    "plans/S-102_a.pdf",
    "plans/R-201_a.pdf",
    "plans/R-202_a.pdf",
    "plans/R-203_a.pdf",
    "plans/D-301_a.pdf",
    "rooms/meters.ttl",
    "rooms/office.ttl",
    "rooms/office-b.ttl",
    "rooms/ontology/catalog-v001.xml",
    "rooms/ontology/rooms.ttl",
    "rooms/ontology/sensors.ttl",
    "rooms/shapes.ttl",
    "rooms/vendor/places.ttl"
);

/// Pairs each name with the content of another file in `data/`.
macro_rules! copies {
    ($($name:literal = $source:literal),*) => {
        &[$(($name, include_bytes!(concat!("../../../data/", $source)))),*]
    };
}

/// The two folders that the guide to containers packs.
const DELIVERIES: &[(&str, &[u8])] = copies!(
    "march/costs.csv" = "deliveries/costs.csv",
    "march/house.ifc" = "house.ifc",
    "march/plans/R-201.pdf" = "plans/R-201_a.pdf",
    "march/plans/S-101.pdf" = "plans/S-101_a.pdf",
    "march-links.csv" = "deliveries/march-links.csv",
    "april/costs.csv" = "deliveries/costs.csv",
    "april/house.ifc" = "house-b.ifc",
    "april/icdd.toml" = "deliveries/april.toml",
    "april/links.csv" = "deliveries/april-links.csv",
    "april/plans/D-301.pdf" = "plans/D-301_a.pdf",
    "april/plans/S-101.pdf" = "plans/S-101_a.pdf"
);

const WALLS_QUERY: &str = "SELECT ?w ?name { ?w a/rdfs:subClassOf* ifc:IfcWall ; ifc:name_IfcRoot/express:hasString ?name } ORDER BY ?name";

/// The demo's steps. Each is a remark that introduces a new part, or an empty text, and the
/// arguments of a command.
const STEPS: &[(&str, &[&str])] = &[
    ("A model becomes ifcOWL.", &["convert", "house.ifc", "-o", "house.ttl"]),
    ("A repository tracks the model, and a view that it has to meet.", &["init"]),
    ("", &["config", "author", "Structural design"]),
    ("", &["add", "house.ifc", "--as", "architecture"]),
    ("", &["add", "view.mvdxml"]),
    (
        "Plans come with a register, and are linked by position and by storey.",
        &["plans", "add", "register.csv"],
    ),
    ("", &["plans", "link"]),
    ("", &["commit", "-m", "First issue"]),
    ("", &["plans", "of", "0SRBnXO1XKRgRIeU8VO$SU"]),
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
    ("It has outdated the plans that show those elements.", &["plans", "stale"]),
    ("SPARQL answers on the history, and on any past version.", &["query", "changes"]),
    ("", &["query", "--at", "HEAD~1", WALLS_QUERY]),
    (
        "An ICDD container takes it all to the client.",
        &["icdd", "export", "--publisher", "Structural design", "-o", "house.icdd"],
    ),
    ("", &["icdd", "check", "house.icdd"]),
];

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    let temporary = tempfile::tempdir()?;
    let original_folder = std::env::current_dir()?;
    let folder = args.folder.as_deref().unwrap_or(temporary.path());
    let in_folder = |error: std::io::Error| Error::from(error).in_file(folder.display());
    std::fs::create_dir_all(folder).map_err(in_folder)?;
    if std::fs::read_dir(folder).map_err(in_folder)?.next().is_some() {
        return Err(Error::new(ErrorKind::Invalid, "the folder is not empty")
            .in_file(folder.display())
            .with_hint("Name a new one."));
    }
    let deliveries = if args.files_only { DELIVERIES } else { &[] };
    for (name, content) in FILES.iter().chain(deliveries) {
        let path = folder.join(name);
        std::fs::create_dir_all(path.parent().unwrap_or(folder)).map_err(in_folder)?;
        std::fs::write(path, content).map_err(in_folder)?;
    }
    if args.files_only {
        ui.line(format!("The sample files are in {}", folder.display()))?;
        return Ok(Outcome::Success);
    }
    std::env::set_current_dir(folder).map_err(in_folder)?;
    let result = walk_through(ui);
    std::env::set_current_dir(original_folder)?;
    result?;
    match &args.folder {
        Some(folder) => {
            ui.line(format!("\nThe files and the repository are in {}", folder.display()))?
        }
        None => ui.line("\n`purlin demo DIR` keeps the files and the repository, to try more.")?,
    }
    Ok(Outcome::Success)
}

/// Prints and runs each step in the current folder.
fn walk_through(ui: &mut Ui) -> Result<()> {
    let bold = if ui.colour() { anstyle::Style::new().bold() } else { anstyle::Style::new() };
    ui.line("# The sample project is a concrete house: house.ifc, its revision house-b.ifc, a view, and plans.")?;
    for (remark, words) in STEPS {
        if !remark.is_empty() {
            ui.line(format!("\n# {remark}"))?;
        }
        let quoted = words.iter().map(|word| {
            if word.contains([' ', '$']) { format!("'{word}'") } else { (*word).to_owned() }
        });
        ui.line(format!("{bold}$ purlin {}{bold:#}", quoted.collect::<Vec<_>>().join(" ")))?;
        let command = Arguments::parse_from(["purlin"].iter().chain(*words)).command;
        if command.run(ui)? == Outcome::Negative {
            ui.line("(exit status 1)")?;
        }
        if let [.., "-o", file] = words
            && !file.ends_with(".icdd")
        {
            show_excerpt(ui, file)?;
        }
    }
    Ok(())
}

/// Shows a few lines about a column from a file that a step has written.
fn show_excerpt(ui: &mut Ui, file: &str) -> Result<()> {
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
