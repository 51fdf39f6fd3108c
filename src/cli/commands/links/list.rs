use serde_json::json;

use crate::cli::input::repository;
use crate::cli::ui::{ReportFormat, Ui};
use crate::cli::{Outcome, table};
use crate::{ElementLink, ElementLinkMethod, ElementLinkStatus, LinkRelation, Result};

/// List the links, or those of one element
#[derive(clap::Args)]
pub struct Args {
    /// An element, as GLOBALID or MODEL:GLOBALID
    element: Option<String>,

    /// Only identical, alternative, conflicts, related or overlaps
    #[arg(long)]
    relation: Option<LinkRelation>,

    /// Only global-id, storey, geometry or manual
    #[arg(long)]
    method: Option<ElementLinkMethod>,

    /// Only accepted, rejected or orphan
    #[arg(long)]
    status: Option<ElementLinkStatus>,

    /// Read this revision [default: HEAD with what is staged]
    #[arg(long, value_name = "REV", default_value = "", hide_default_value = true)]
    at: String,

    /// The format of the report
    #[arg(long, default_value = "text")]
    format: ReportFormat,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    let mut links = repository()?.links().at(&args.at).list(args.element.as_deref())?;
    let empty_message = if links.is_empty() {
        "No links; `purlin links derive` finds them"
    } else {
        "No such links"
    };
    links.retain(|link| {
        args.relation.is_none_or(|relation| relation == link.relation)
            && args.method.is_none_or(|method| method == link.method)
            && args.status.is_none_or(|status| status == link.status)
    });
    let headings = ["element", "class", "relation", "other", "class", "method", "status"];
    ui.report(args.format, &json!({ "links": links }), |out| {
        table::write(out, headings, links.iter().map(row), empty_message)
    })?;
    Ok(Outcome::Success)
}

fn row(ElementLink { elements, relation, method, status, .. }: &ElementLink) -> [String; 7] {
    let [(first, first_class), (second, second_class)] = elements.each_ref().map(|element| {
        let class = element.class.as_deref().unwrap_or("(deleted)");
        (format!("{}:{}", element.model, element.global_id), class.to_owned())
    });
    let [relation, method, status] =
        [relation.name(), method.name(), status.name()].map(str::to_owned);
    [first, first_class, relation, second, second_class, method, status]
}
