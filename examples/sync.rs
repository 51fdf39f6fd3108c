//! Clones a hub, commits `data/house-b.ifc` as the item `architecture`, pulls, and pushes.
//!
//! `PURLIN_TOKEN=purlin_… cargo run --example sync -- http://127.0.0.1:7878 my-clone`
#![expect(clippy::print_stdout, clippy::print_stderr, reason = "it is a program")]

use std::process::ExitCode;

use purlin::history::{MergeOptions, PushOptions, RemoteOptions};
use purlin::{Reader, Repository, Warnings};

fn main() -> purlin::Result<ExitCode> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [url, folder] = &arguments[..] else {
        eprintln!("usage: sync URL FOLDER");
        return Ok(ExitCode::from(2));
    };
    let mut warnings = Warnings::new();
    let result = sync(url, folder, &mut warnings);
    for warning in warnings.as_slice() {
        eprintln!("warning: {warning}");
    }
    result
}

fn sync(url: &str, folder: &str, warnings: &mut Warnings) -> purlin::Result<ExitCode> {
    let mut remote = RemoteOptions::default();
    remote.token = std::env::var("PURLIN_TOKEN").ok();

    let repository = Repository::clone_from_hub(url, folder, &remote, warnings)?;
    repository.set_config("author", "Structural design")?;

    let export = Reader::new().read_path("data/house-b.ifc", warnings)?;
    if repository.add("architecture", &export, warnings)?.is_none() {
        println!("The hub has this version already");
        return Ok(ExitCode::SUCCESS);
    }
    repository.commit("Wider columns", None, warnings)?;

    // Others may have pushed since the clone. A fetch only gets their commits. A pull fetches too,
    // and then merges them.
    let fetched = repository.fetch(&remote, warnings)?;
    println!("New commits on the hub: {}", fetched.commits);
    let pulled = repository.pull(&remote, &MergeOptions::default(), warnings)?;
    if !pulled.conflicts.is_empty() {
        eprintln!("The merge has stopped at conflicts. `purlin merge` in {folder} lists them.");
        return Ok(ExitCode::FAILURE);
    }

    let pushed = repository.push(&remote, &PushOptions::default(), warnings)?;
    if !pushed.accepted {
        for gate in &pushed.gates {
            eprintln!("{}", gate.text);
        }
        eprintln!("Refused: {}", pushed.refusal.unwrap_or_default());
        return Ok(ExitCode::FAILURE);
    }
    println!("Commits pushed to {}: {}", pushed.branch, pushed.commits);
    Ok(ExitCode::SUCCESS)
}
