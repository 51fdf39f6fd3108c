//! One file for each command. The doc comment of its `Args` is its help text.

/// Defines the enum `Command` with a variant for each `Variant module` pair, and a method `run` that
/// calls the module's `run`. The help lists the commands in the order of the pairs.
macro_rules! commands {
    ($($variant:ident $module:ident,)*) => {
        #[derive(clap::Subcommand)]
        #[allow(clippy::large_enum_variant, reason = "a run has only one command")]
        pub enum Command {
            $($variant($module::Args),)*
        }

        impl Command {
            pub fn run(self, ui: &mut crate::cli::ui::Ui) -> crate::Result<crate::cli::Outcome> {
                match self {
                    $(Self::$variant(args) => $module::run(ui, args),)*
                }
            }
        }
    };
}

mod add;
mod apply;
mod blame;
mod branch;
mod check;
mod checkout;
mod cherry_pick;
mod clone;
mod commit;
mod completions;
mod config;
mod convert;
mod demo;
mod diff;
mod documents;
mod dump;
mod fetch;
mod filter;
mod gate;
mod gc;
mod get;
mod git_diff;
mod icdd;
mod impact;
mod init;
mod links;
mod log;
mod manual;
mod merge;
mod merge_file;
mod plans;
mod publish;
mod pull;
mod push;
mod query;
mod revert;
mod rm;
mod serve;
mod show;
mod status;
mod tag;
mod token;
mod unstage;
mod update;
mod validate;
mod verify;
mod webhook;

commands! {
    Convert convert,
    Query query,
    Check check,
    Filter filter,
    Validate validate,
    Diff diff,
    Apply apply,
    MergeFile merge_file,
    GitDiff git_diff,
    Demo demo,
    Init init,
    Config config,
    Add add,
    Rm rm,
    Unstage unstage,
    Status status,
    Commit commit,
    Log log,
    Show show,
    Get get,
    Blame blame,
    Dump dump,
    Verify verify,
    Gc gc,
    Branch branch,
    Checkout checkout,
    Tag tag,
    Merge merge,
    Revert revert,
    CherryPick cherry_pick,
    Update update,
    Documents documents,
    Plans plans,
    Links links,
    Impact impact,
    Icdd icdd,
    Publish publish,
    Serve serve,
    Token token,
    Gate gate,
    Webhook webhook,
    Clone clone,
    Fetch fetch,
    Pull pull,
    Push push,
    Completions completions,
    Manual manual,
}
