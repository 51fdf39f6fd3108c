mod advanced;
mod constraints;
mod queries;
mod recursion;
mod refusals;

use super::ShapeResults;
use crate::support::error::Result;
use crate::support::warning::Warnings;
use crate::testing::{check_shapes, turtle};

fn run(data: &str, shapes: &str) -> Result<ShapeResults> {
    check_shapes(turtle(data), &turtle(shapes), &mut Warnings::new())
}

fn messages(data: &str, shapes: &str) -> Vec<String> {
    let results = run(data, shapes).unwrap().results;
    results.into_iter().map(|result| result.finding.message).collect()
}

/// The local name of each result's focus node, separated by spaces.
fn failing(data: &str, shapes: &str) -> String {
    let results = run(data, shapes).unwrap().results;
    let subjects = results.iter().filter_map(|result| result.finding.subject.as_deref());
    subjects.map(|iri| iri.trim_start_matches("urn:x:")).collect::<Vec<_>>().join(" ")
}

/// How many results some values have for the constraints of a property shape.
fn faults(values: &str, constraints: &str) -> usize {
    let shapes = format!(":S sh:targetNode :a ; sh:path :p ; {constraints} .");
    messages(&format!(":a :p {values} ."), &shapes).len()
}

fn refusal(data: &str, shapes: &str) -> String {
    run(data, shapes).err().expect(shapes).message().to_owned()
}

fn warnings(data: &str, shapes: &str) -> Vec<String> {
    let mut warnings = Warnings::new();
    check_shapes(turtle(data), &turtle(shapes), &mut warnings).unwrap();
    warnings.as_slice().iter().map(|warning| warning.message.clone()).collect()
}
