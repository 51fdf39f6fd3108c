//! Links a register's plans to a model, and delivers both as an ICDD container.
//!
//! `cargo run --example container -- data/house.ifc data/register.csv house.icdd`
#![expect(clippy::print_stdout, clippy::print_stderr, reason = "it is a program")]

use purlin::{ContainerWriter, Indexer, Reader, Repository, Warnings};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let paths: Vec<_> = std::env::args_os().skip(1).collect();
    let [model, register, output] = &paths[..] else {
        return Err("usage: container MODEL REGISTER OUT".into());
    };
    let folder = tempfile::tempdir()?;
    let repository = Repository::init(folder.path(), None)?;

    let mut warnings = Warnings::new();
    let model = Reader::new().read_path(model, &mut warnings)?;
    repository.add("model", &model, &mut warnings)?;
    repository.plans().add(&[register], &Indexer::new(), &mut warnings)?;
    repository.plans().link(&mut warnings)?;
    repository.commit("Delivery", None, &mut warnings)?;

    let mut container = Vec::new();
    let writer = ContainerWriter::new("Structural design");
    let exported = writer.write(&repository, &mut container, &mut warnings)?;
    std::fs::write(output, container)?;
    for warning in warnings.as_slice() {
        eprintln!("warning: {warning}");
    }
    println!("{} documents, {} links", exported.documents, exported.links);
    Ok(())
}
