//! One file for each command. The doc comment of its `Args` is its help text.

macro_rules! commands {
    ($($variant:ident $module:ident,)*) => {
        #[derive(clap::Subcommand)]
        pub enum Command {
            $($variant($module::Args),)*
        }

        impl Command {
            pub fn run(self, ui: &mut crate::cli::ui::Ui) -> purlin::Result<crate::cli::Outcome> {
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
mod commit;
mod config;
mod convert;
mod demo;
mod diff;
mod dump;
mod filter;
mod get;
mod git_diff;
mod icdd;
mod impact;
mod init;
mod links;
mod log;
mod merge;
mod merge_file;
mod plans;
mod publish;
mod query;
mod revert;
mod rm;
mod show;
mod status;
mod tag;
mod unstage;
mod update;
mod validate;
mod verify;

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
    Branch branch,
    Checkout checkout,
    Tag tag,
    Merge merge,
    Revert revert,
    Update update,
    Plans plans,
    Links links,
    Impact impact,
    Icdd icdd,
    Publish publish,
}
