use serde_json::json;

use crate::Result;
use crate::cli::input::repository;
use crate::cli::ui::{ReportFormat, Ui};
use crate::cli::{Outcome, table};
use crate::hub::HubSettings;

/// Make this repository's hub post each commit and its impact to a URL
#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Add a webhook, and print the secret that its events are signed with
    Add {
        /// What the log calls it
        name: String,
        /// Where to post
        url: String,
    },
    /// List the webhooks
    List {
        /// The format of the report
        #[arg(long, default_value = "text")]
        format: ReportFormat,
    },
    /// Take a webhook away
    Rm {
        /// Its name
        name: String,
    },
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    let repository = repository()?;
    let settings = HubSettings::of(&repository);
    match args.action {
        Action::Add { name, url } => ui.line(settings.add_webhook(&name, &url)?)?,
        Action::Rm { name } => {
            settings.remove_webhook(&name)?;
            ui.line(format!("Removed the webhook {name}"))?;
        }
        Action::List { format } => {
            let webhooks = settings.webhooks()?;
            let rows = webhooks.iter().cloned().map(|webhook| [webhook.name, webhook.url]);
            ui.report(format, &json!({ "webhooks": webhooks }), |out| {
                table::write(out, ["name", "URL"], rows, "No webhooks")
            })?;
        }
    }
    Ok(Outcome::Success)
}
