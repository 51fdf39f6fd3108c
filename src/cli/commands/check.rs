use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use crate::cli::Outcome;
use crate::cli::input::{ReadOptions, as_revision, item_name, repository};
use crate::cli::server::endpoint;
use crate::cli::ui::Ui;
use crate::{CheckFormat, Checker, Direction, Document, Error, ErrorKind, Result, Warnings};

/// Check a model against mvdXML, mvdOWL or IDS
///
/// Each failure says which element breaks which rule, and what was found. A faulty rule is
/// reported as not evaluable, and the others are still checked. Of a container, each IFC model
/// is checked.
///
/// Exits with 1 if a mandatory or excluded rule is broken or cannot be evaluated.
#[derive(clap::Args)]
pub struct Args {
    /// A file, `-` for standard input, or REV:NAME
    model: PathBuf,

    /// A rule file, its triples, or REV:NAME
    rules: PathBuf,

    /// The format of the report [default: by the extension of OUT, or text]
    #[arg(long)]
    format: Option<Format>,

    /// Write the report to this file
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,

    /// Show only what was broken or mended since this revision, file or REV:NAME
    ///
    /// The exit status is still that of the whole check, and JUnit and SHACL still have every
    /// broken rule.
    #[arg(long, value_name = "REV")]
    since: Option<String>,

    /// List every rule, note and failing element in the text report
    #[arg(long)]
    all: bool,

    /// Run the queries on this SPARQL server, which the model has been published to
    ///
    /// Credentials are those of `publish`. The earlier model of --since is checked here.
    #[arg(long, value_name = "URL")]
    endpoint: Option<String>,

    /// How long one request to the server may take
    #[arg(long, value_name = "SECONDS", default_value = "300", requires = "endpoint", value_parser = clap::value_parser!(u32).range(1..))]
    timeout: u32,

    #[command(flatten)]
    rule_options: RuleOptions,

    #[command(flatten)]
    read: ReadOptions,
}

/// Which rules count, and how they are read.
#[derive(clap::Args)]
pub struct RuleOptions {
    /// Count only what this exchange requires [default: all exchanges]
    #[arg(long, value_name = "NAME")]
    exchange: Option<String>,

    /// Use only the concepts or specifications with this name or id
    #[arg(long, value_name = "NAME")]
    concept: Option<String>,

    /// Count only the requirements for this direction [default: both]
    #[arg(long)]
    direction: Option<DirectionOption>,

    /// mvdXML: `[Type]=` is false for a subtype
    #[arg(long)]
    exact_types: bool,

    /// mvdXML: `reg'…'` may match any part of a string
    #[arg(long)]
    pattern_search: bool,

    /// mvdXML: read a concept's plain list of rules, as IfcDoc writes its tables, as alternatives
    #[arg(long)]
    tables_as_alternatives: bool,

    /// mvdXML: how far a real may be from the rule's, in the model's units
    #[arg(long, value_name = "T", default_value = "0")]
    tolerance: f64,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum DirectionOption {
    Import,
    Export,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    #[value(alias = "txt")]
    Text,
    Json,
    Csv,
    #[value(alias = "htm")]
    Html,
    #[value(alias = "bcfzip")]
    Bcf,
    #[value(alias = "xml")]
    Junit,
    Shacl,
    #[value(alias = "turtle")]
    Ttl,
}

impl RuleOptions {
    pub fn checker(&self) -> Result<Checker> {
        let mut checker = Checker::new()
            .with_exact_types(self.exact_types)
            .with_pattern_search(self.pattern_search)
            .with_tables_as_alternatives(self.tables_as_alternatives)
            .with_tolerance(self.tolerance)?;
        if let Some(exchange) = &self.exchange {
            checker = checker.with_exchange(exchange);
        }
        if let Some(concept) = &self.concept {
            checker = checker.with_concept(concept);
        }
        Ok(match self.direction {
            Some(DirectionOption::Import) => checker.with_direction(Direction::Import),
            Some(DirectionOption::Export) => checker.with_direction(Direction::Export),
            None => checker,
        })
    }
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    let checker = args.rule_options.checker()?;
    let format = args.format()?;
    let server = args.endpoint.as_deref().map(|url| endpoint(url, args.timeout)).transpose()?;
    let rules = args.read.read_criteria(ui, &args.rules)?;
    let model = args.read.read(ui, &args.model)?;
    ui.working(format!("Checking {}", args.model.display()));
    // Only the current model is on the server, so `checker` stays local for --since.
    let current_checker = match server {
        Some(server) => checker.clone().with_endpoint(server),
        None => checker.clone(),
    };
    let mut report = current_checker.check(&model, &rules, &mut ui.warnings)?;
    if let Some(since) = &args.since {
        let (model, rules) = earlier_versions(ui, &args, since, rules)?;
        // The first check has already shown the warnings about the rules.
        report = report.since(&checker.check(&model, &rules, &mut Warnings::new())?);
    }
    ui.output_report(args.output.as_deref(), |out, _| report.write(format, out))?;
    Ok(Outcome::positive_if(report.conforms))
}

/// Returns the model and the rules that `--since` compares with. The rules are those of that
/// revision if it has them, and otherwise the current `rules`.
fn earlier_versions(
    ui: &mut Ui,
    args: &Args,
    since: &str,
    rules: Document,
) -> Result<(Document, Document)> {
    if as_revision(Path::new(since)).is_none() {
        return Ok((args.read.read(ui, Path::new(since))?, rules));
    }
    let repository = repository()?;
    repository.find_commit(since)?;
    let at_that_time = |argument: &Path| Some(format!("{since}:{}", item_name(argument)?));
    let model = at_that_time(&args.model).ok_or_else(|| {
        Error::new(
            ErrorKind::Invalid,
            format!("it is not clear which model of {since} to compare with"),
        )
        .with_hint(format!("Name it: --since {since}:NAME"))
    })?;
    let model = repository.get(&model)?;
    let Some(earlier_rules) = at_that_time(&args.rules) else { return Ok((model, rules)) };
    match repository.get(&earlier_rules) {
        Ok(earlier_rules) => Ok((model, earlier_rules)),
        Err(error) if error.kind() == ErrorKind::NotFound => Ok((model, rules)),
        Err(error) => Err(error),
    }
}

impl Args {
    /// Returns the report's format: that of `--format`, or else of the output's extension, or else
    /// text.
    fn format(&self) -> Result<CheckFormat> {
        let extension = self.output.as_deref().and_then(Path::extension);
        let format = match (self.format, extension.map(|text| text.to_string_lossy())) {
            (Some(format), _) => format,
            (None, None) => Format::Text,
            (None, Some(extension)) => clap::ValueEnum::from_str(&extension, true).map_err(|_| {
                Error::new(ErrorKind::Invalid, format!("no report has the extension .{extension}"))
                    .with_hint("Use .txt, .json, .csv, .html, .bcf, .xml (JUnit) or .ttl, or give --format.")
            })?,
        };
        Ok(match format {
            Format::Text if self.all => CheckFormat::FullText,
            Format::Text => CheckFormat::Text,
            Format::Json => CheckFormat::Json,
            Format::Csv => CheckFormat::Csv,
            Format::Html => CheckFormat::Html,
            Format::Bcf if self.output.is_none() && std::io::stdout().is_terminal() => {
                let error =
                    Error::new(ErrorKind::Invalid, "a BCF report is a ZIP archive, and no text");
                return Err(error.with_hint("Write it to a file with -o report.bcf"));
            }
            Format::Bcf => CheckFormat::Bcf,
            Format::Junit => CheckFormat::JUnit,
            Format::Shacl => CheckFormat::Shacl,
            Format::Ttl => CheckFormat::Turtle,
        })
    }
}
