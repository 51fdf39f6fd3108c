use clap::CommandFactory;
use clap_complete::Shell;

use crate::Result;
use crate::cli::ui::Ui;
use crate::cli::{Arguments, Outcome};

/// Print a script that completes commands and options in a shell
///
/// For bash, put `source <(purlin completions bash)` into ~/.bashrc. For zsh, save the script as
/// `_purlin` in a folder of $fpath. For fish, save it as ~/.config/fish/completions/purlin.fish.
#[derive(clap::Args)]
pub struct Args {
    /// The shell
    shell: Shell,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    // The generator panics if it cannot write, as on a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Arguments::command(), "purlin", &mut script);
    ui.output(None, |out, _| Ok(out.write_all(&script)?))?;
    Ok(Outcome::Success)
}
