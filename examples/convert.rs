//! Converts a model to the format that the output's extension names.
//!
//! `cargo run --example convert -- data/house.ifc house.ttl`
#![expect(clippy::print_stderr, reason = "it is a program")]

use std::path::PathBuf;

use purlin::{Format, Reader, Warnings, Writer};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let paths: Vec<_> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    let [input, output] = &paths[..] else { return Err("usage: convert IN OUT".into()) };
    let format = Format::from_path(output).ok_or("the output's extension names no format")?;

    let mut warnings = Warnings::new();
    let document = Reader::new().read_path(input, &mut warnings)?;
    Writer::new(format).write_path(&document, output, &mut warnings)?;
    for warning in warnings.as_slice() {
        eprintln!("warning: {warning}");
    }
    Ok(())
}
