//! Generated models through every format and back, and through validation.

mod code_pages;
mod encodings;
mod generator;
mod limits;
mod other_converters;
mod rdf;
mod recognition;
mod releases;
mod validation;

use std::sync::Arc;

use self::generator::Faults;
use super::{Content, Document, Format, Reader, Writer};
use crate::model::entities::Model;
use crate::model::schema::Release;
use crate::support::error::Result;
use crate::support::warning::Warnings;
use crate::testing::canonical_records;

fn document(model: Model) -> Document {
    Document::new("generated", Content::Model(Arc::new(model), None))
}

/// Writes the document in a format, and reads it back.
fn through(document: &Document, format: Format) -> Result<Document> {
    let mut bytes = Vec::new();
    let mut warnings = Warnings::new();
    Writer::new(format).write(document, &mut bytes, &mut warnings)?;
    Reader::new().read_slice(format.name(), &bytes, &mut warnings)
}

fn records(document: &Document) -> Result<Vec<String>> {
    document.model(&mut Warnings::new()).map(canonical_records)
}

const FAULTS: [Faults; 3] = [Faults::None, Faults::Misfits, Faults::Controls];

/// Asserts that a generated model survives each format, or is refused for the expected reason.
fn assert_comes_back(
    release: Release,
    classes: usize,
    faults: Faults,
    seed: u64,
    formats: &[Format],
) {
    let original = document(generator::model(&release.schema(), classes, faults, seed));
    let expected = records(&original).unwrap();
    for &format in formats {
        let case = format!("{release:?} as {format:?} with {faults:?} and seed {seed}");
        let refusal = match format {
            // ifcXML holds it as a model of IFC4, whose records have other names.
            Format::IfcXml if release == Release::Ifc4x1 => continue,
            Format::IfcXml if release != Release::Ifc4 => Some("ifcXML is only written for IFC4"),
            Format::RdfXml if faults == Faults::Controls => Some("XML cannot hold the character"),
            _ => None,
        };
        match (through(&original, format).and_then(|back| records(&back)), refusal) {
            (Ok(found), None) => {
                let lost = expected.iter().find(|record| found.binary_search(record).is_err());
                let new = found.iter().find(|record| expected.binary_search(record).is_err());
                assert_eq!((lost, new, found.len()), (None, None, expected.len()), "{case}");
            }
            (Err(error), Some(refusal)) => {
                assert!(error.message().starts_with(refusal), "{case}: {error}")
            }
            (result, _) => panic!("{case}: {:?}", result.err()),
        }
    }
}

#[test]
fn models_come_back_from_every_format() {
    use Format::*;
    let formats = [Step, IfcZip, IfcXml, Turtle, NTriples, NQuads, TriG, RdfXml, JsonLd];
    let cases = Release::ALL.into_iter().flat_map(|release| FAULTS.map(|faults| (release, faults)));
    for ((release, faults), seed) in cases.zip(1..) {
        assert_comes_back(release, 50, faults, seed, &formats);
    }
}

#[test]
fn every_class_comes_back() {
    for release in Release::ALL {
        assert_comes_back(release, 1000, Faults::None, 0, &[Format::Step, Format::Turtle]);
    }
    for (faults, seed) in FAULTS.into_iter().zip(1..) {
        assert_comes_back(Release::Ifc4, 1000, faults, seed, &[Format::IfcXml]);
    }
}
