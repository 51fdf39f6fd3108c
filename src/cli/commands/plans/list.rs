use serde_json::json;

use super::View;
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

    #[command(flatten)]
    view: View,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    let mut f = PlanFilter::default();
    (f.text, f.all_versions, f.index, f.plan_type) =
        (args.text, args.all, args.index, args.plan_type);
    (f.editor, f.since, f.until, f.location) = (args.editor, args.since, args.until, args.location);
    (f.model, f.storey, f.zone) = (args.model, args.storey, args.zone);
    (f.element_type, f.position) = (args.element_type, args.position);
    let plans = repository()?.plans().at(&args.view.at).list(&f)?;
    let rows = plans
        .iter()
        .flat_map(|plan| plan.versions.iter().map(|version| row(&plan.number, version.clone())));
    let headings = ["plan", "index", "type", "title", "date", "editor", "shows", "files"];
    ui.report(args.view.format, &json!({ "plans": plans }), |out| {
        table::write(out, headings, rows, "No plans")
    })?;
    Ok(Outcome::Success)
}

fn row(number: &str, v: PlanVersion) -> [String; 8] {
    let lists = [&v.models, &v.storeys, &v.zones, &v.element_types, &v.positions, &v.global_ids];
    let mut shows: Vec<_> = lists.into_iter().flatten().cloned().collect();
    if shows.len() > 6 {
        let more = shows.split_off(5).len();
        shows.push(format!("{more} more"));
    }
    let files = v.files.iter().map(|file| {
        format!("{}{}", file.name(), if file.checksum.is_some() { "" } else { " (not stored)" })
    });
    let files = files.collect::<Vec<_>>().join(", ");
    let [plan_type, title, date, editor] =
        [v.plan_type, v.title, v.date, v.editor].map(Option::unwrap_or_default);
    [number.to_owned(), v.index, plan_type, title, date, editor, shows.join(", "), files]
}
