use serde_json::json;

use super::ReportOptions;
use crate::cli::input::repository;
use crate::cli::ui::Ui;
use crate::cli::{Outcome, table};
use crate::{PlanFilter, PlanVersion, Result};

/// List the plans at their current indexes
#[derive(clap::Args)]
pub struct Args {
    /// A part of the number or title
    text: Option<String>,
    /// Also list superseded indexes
    #[arg(long)]
    all: bool,
    /// Only this index
    #[arg(long)]
    index: Option<String>,
    /// Only plans of this type
    #[arg(long = "type", value_name = "TYPE")]
    plan_type: Option<String>,
    /// A part of the editor's name
    #[arg(long, value_name = "NAME")]
    editor: Option<String>,
    /// Issued on this day or later
    #[arg(long, value_name = "YYYY-MM-DD")]
    since: Option<String>,
    /// Issued on this day or earlier
    #[arg(long, value_name = "YYYY-MM-DD")]
    until: Option<String>,
    /// A part of a file's location
    #[arg(long, value_name = "TEXT")]
    location: Option<String>,
    /// Only plans that name this item
    #[arg(long, value_name = "NAME")]
    model: Option<String>,
    /// Only plans that name this storey
    #[arg(long, value_name = "NAME")]
    storey: Option<String>,
    /// Only plans that name this zone
    #[arg(long, value_name = "NAME")]
    zone: Option<String>,
    /// Only plans that name this element type
    #[arg(long, value_name = "TYPE")]
    element_type: Option<String>,
    /// Only plans that name this position
    #[arg(long)]
    position: Option<String>,
    /// Only plans with this approval, such as approved
    #[arg(long, value_name = "STATE")]
    approval: Option<String>,
    /// Only plans with a value that was guessed from their sheet
    #[arg(long)]
    guessed: bool,

    #[command(flatten)]
    report: ReportOptions,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    let filter = PlanFilter {
        text: args.text,
        all_versions: args.all,
        index: args.index,
        plan_type: args.plan_type,
        editor: args.editor,
        since: args.since,
        until: args.until,
        location: args.location,
        model: args.model,
        storey: args.storey,
        zone: args.zone,
        element_type: args.element_type,
        position: args.position,
        approval: args.approval,
        only_guessed: args.guessed,
    };
    let plans = repository()?.plans().at(&args.report.at).list(&filter)?;
    let rows = plans
        .iter()
        .flat_map(|plan| plan.versions.iter().map(|version| row(&plan.number, version.clone())));
    let headings = [
        "plan", "index", "type", "title", "date", "editor", "approval", "shows", "details",
        "files", "guessed",
    ];
    ui.report(args.report.format, &json!({ "plans": plans }), |out| {
        table::write(out, headings, rows, "No plans")
    })?;
    Ok(Outcome::Success)
}

fn row(number: &str, version: PlanVersion) -> [String; 11] {
    let lists = [
        &version.models,
        &version.storeys,
        &version.zones,
        &version.element_types,
        &version.positions,
        &version.global_ids,
    ];
    let mut shows: Vec<_> = lists.into_iter().flatten().cloned().collect();
    if shows.len() > 6 {
        let more = shows.split_off(5).len();
        shows.push(format!("{more} more"));
    }
    let files = version.files.iter().map(|file| {
        let page = file.page.map(|page| format!(" (page {page})")).unwrap_or_default();
        format!(
            "{}{page}{}",
            file.name(),
            if file.checksum.is_some() { "" } else { " (not stored)" }
        )
    });
    let files = files.collect::<Vec<_>>().join(", ");
    let [plan_type, title, date, editor, approval] =
        [version.plan_type, version.title, version.date, version.editor, version.approval]
            .map(Option::unwrap_or_default);
    let [details, guessed] =
        [version.details, version.guessed].map(|list| Vec::from_iter(list).join(", "));
    [
        number.to_owned(),
        version.index,
        plan_type,
        title,
        date,
        editor,
        approval,
        shows.join(", "),
        details,
        files,
        guessed,
    ]
}
