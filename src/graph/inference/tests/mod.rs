mod models;
mod rules;

use super::Inference;
use crate::graph::sparql::{Loading, standard_prefixes};
use crate::testing::document;
use crate::{Dataset, Query, ResultFormat, Warnings};

/// Turtle with the standard prefixes, and `:` for `urn:x:`.
fn with_prefixes(text: &str) -> String {
    let prefixes = standard_prefixes().into_iter();
    let prefixes: String = prefixes.map(|(name, iri)| format!("PREFIX {name}: <{iri}> ")).collect();
    format!("{prefixes}PREFIX : <urn:x:> {text}")
}

/// The files as the graphs `urn:purlin:a`, `urn:purlin:b` and so on, and the warnings of inference.
fn inferred(inference: Inference, loading: Loading, files: &[&str]) -> (Dataset, Vec<String>) {
    let mut dataset = Dataset::with_loading(loading).unwrap();
    for (file, name) in files.iter().zip(["a", "b", "c"]) {
        dataset.add(name, &document(file), &mut Warnings::new()).unwrap();
    }
    let mut warnings = Warnings::new();
    dataset.infer(inference, &mut warnings).unwrap();
    (dataset, warnings.as_slice().iter().map(|warning| warning.message.clone()).collect())
}

fn query(text: &str) -> Query {
    Query::parse(&format!("PREFIX : <urn:x:> {text}")).unwrap()
}

fn holds(dataset: &Dataset, pattern: &str) -> bool {
    dataset.query(&query(&format!("ASK {{ {pattern} }}"))).unwrap().boolean().unwrap()
}

/// The sorted rows in CSV, without the heading.
fn rows(dataset: &Dataset, text: &str) -> Vec<String> {
    let mut csv = Vec::new();
    dataset.query(&query(text)).unwrap().write(ResultFormat::Csv, &mut csv).unwrap();
    let mut rows: Vec<_> =
        String::from_utf8(csv).unwrap().lines().skip(1).map(Into::into).collect();
    rows.sort();
    rows
}

fn advice(dataset: &Dataset, text: &str) -> Vec<String> {
    let answer = dataset.query(&query(text)).unwrap();
    answer.warnings().iter().map(|warning| warning.message.clone()).collect()
}
