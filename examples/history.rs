//! Commits exports of one model in turn, and asks each version how many products it has.
//!
//! `cargo run --example history -- data/house.ifc data/house-b.ifc`
#![expect(clippy::print_stdout, clippy::print_stderr, reason = "it is a program")]

use purlin::{Query, Reader, Repository, Warnings};

fn main() -> purlin::Result<()> {
    let folder = tempfile::tempdir()?;
    let repository = Repository::init(folder.path(), None)?;
    let count = Query::parse("SELECT (COUNT(*) AS ?n) { ?p a/rdfs:subClassOf* ifc:IfcProduct }")?;

    let mut warnings = Warnings::new();
    for path in std::env::args_os().skip(1) {
        let export = Reader::new().read_path(&path, &mut warnings)?;
        if repository.add("model", &export, &mut warnings)?.is_none() {
            println!("{}: unchanged", export.file());
            continue;
        }
        let commit = repository.commit(export.file(), None, &mut warnings)?;
        let modified = repository.changes(&commit.id, None)?.summary().elements.modified;
        for solution in repository.query(&commit.id, &count)?.solutions()? {
            if let Some(products) = solution?.get("n") {
                let (file, products) = (export.file(), products.value());
                println!("{file}: {products} products, {} modified", modified.len());
            }
        }
    }
    for warning in warnings.as_slice() {
        eprintln!("warning: {warning}");
    }
    Ok(())
}
