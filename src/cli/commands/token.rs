use serde_json::json;

use crate::Result;
use crate::cli::input::repository;
use crate::cli::ui::{ReportFormat, Ui};
use crate::cli::{Outcome, table};
use crate::hub::{HubSettings, Role};

/// Make, list and revoke the tokens of this repository's hub
#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Make a token and print it. It cannot be shown again
    Add {
        /// Whose it is
        name: String,
        /// read or write
        #[arg(long)]
        role: Role,
        /// Only let it change this item, or those that start so, as in 'mep-*'
        #[arg(long = "item", value_name = "NAME", value_delimiter = ',')]
        items: Vec<String>,
    },
    /// List the tokens' names and rights
    List {
        /// The format of the report
        #[arg(long, default_value = "text")]
        format: ReportFormat,
    },
    /// Revoke a token, also for a hub that is running
    #[command(alias = "revoke")]
    Rm {
        /// Its name
        name: String,
    },
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    let repository = repository()?;
    let settings = HubSettings::of(&repository);
    match args.action {
        Action::Add { name, role, items } => ui.line(settings.add_token(&name, role, &items)?)?,
        Action::Rm { name } => {
            settings.remove_token(&name)?;
            ui.line(format!("Revoked {name}"))?;
        }
        Action::List { format } => {
            let tokens = settings.tokens()?;
            let rows = tokens
                .iter()
                .map(|token| [token.name.clone(), token.role.to_string(), token.items.join(", ")]);
            ui.report(format, &json!({ "tokens": tokens }), |out| {
                table::write(out, ["name", "role", "items"], rows, "No tokens")
            })?;
        }
    }
    Ok(Outcome::Success)
}
