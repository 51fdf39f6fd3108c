use std::path::PathBuf;

use crate::cli::Outcome;
use crate::cli::input::ReadOptions;
use crate::cli::ui::{ReportFormat, Ui};
use crate::{Format, Result, Writer};

/// Findings of one kind that the text report lists without --all.
const MAX_LISTED: usize = 20;

/// Validate a model against its schema, or RDF against an ontology or SHACL shapes
///
/// A model is checked for required attributes, types, selects, enumerations, bounds, abstract
/// classes, inverse cardinalities, uniqueness and the form of GlobalIds. WHERE rules are not
/// evaluated.
///
/// ifcOWL is also checked against its ontology, read as a closed world: unknown terms, domains,
/// ranges and cardinalities. So are mvdOWL and IDS in RDF, besides the faults in their rules.
/// Other RDF needs --ontology or --shapes.
///
/// Exits with 1 if there are findings.
#[derive(clap::Args)]
pub struct Args {
    /// A file, `-` for standard input, or REV:NAME
    file: PathBuf,

    /// Validate against these SHACL shapes instead
    #[arg(long, value_name = "S.ttl")]
    shapes: Option<PathBuf>,

    /// Validate against this ontology instead; with --shapes it gives the class hierarchy
    #[arg(long, value_name = "O.ttl")]
    ontology: Option<PathBuf>,

    /// The format of the report
    #[arg(long, default_value = "text", requires_if("shacl", "shapes"))]
    format: ValidationFormat,

    /// List every finding in the text report, and not only the first of each kind
    #[arg(long)]
    all: bool,

    #[command(flatten)]
    read: ReadOptions,
}

#[derive(Clone, Copy, Eq, PartialEq, clap::ValueEnum)]
enum ValidationFormat {
    Text,
    Json,
    /// The standard SHACL validation report, in Turtle
    Shacl,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    let shapes = args.shapes.map(|path| args.read.read_criteria(ui, &path)).transpose()?;
    let ontology = args.ontology.map(|path| args.read.read_criteria(ui, &path)).transpose()?;
    let document = args.read.read(ui, &args.file)?;
    ui.working(format!("Validating {}", document.file()));
    let validation = match (&shapes, &ontology) {
        (Some(shapes), _) => {
            let (validation, report) =
                document.validate_with_shapes(shapes, ontology.as_ref(), &mut ui.warnings)?;
            if args.format == ValidationFormat::Shacl {
                ui.print(|out, warnings| {
                    Writer::new(Format::Turtle).write(&report, out, warnings)
                })?;
                return Ok(Outcome::positive_if(validation.valid));
            }
            validation
        }
        (None, Some(ontology)) => document.validate_with_ontology(ontology, &mut ui.warnings)?,
        (None, None) => document.validate(&mut ui.warnings)?,
    };
    let format =
        if args.format == ValidationFormat::Json { ReportFormat::Json } else { ReportFormat::Text };
    let limit = if args.all { usize::MAX } else { MAX_LISTED };
    ui.report(format, &validation, |out| validation.write_text(limit, out))?;
    Ok(Outcome::positive_if(validation.valid))
}
