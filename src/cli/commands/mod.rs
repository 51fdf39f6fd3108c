//! One file for each command. The doc comment of its `Args` is its help text.

use purlin::Result;

use super::Outcome;
use super::ui::Ui;

macro_rules! commands {
    ($($variant:ident $module:ident,)*) => {
        #[derive(clap::Subcommand)]
        pub enum Command {
            $($variant($module::Args),)*
        }

        impl Command {
            pub fn run(self, ui: &mut Ui) -> Result<Outcome> {
                match self {
                    $(Self::$variant(args) => $module::run(ui, args),)*
                }
            }
        }
    };
}

mod convert;
mod query;
mod validate;

commands! {
    Convert convert,
    Query query,
    Validate validate,
}
