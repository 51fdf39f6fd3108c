//! STEP, ifcXML, CityGML, LandXML, ifcOWL and EXPRESS.

use super::{lenient_turtle, read, read_own, written};
use crate::document::Content;
use crate::graph::ifcowl::Dialect;
use crate::history::diff::Item;
use crate::history::repo::exchange::verify_incoming::is_well_formed;
use crate::model::identity::Digest;
use crate::model::identity::NamedModel;
use crate::model::syntax::rdf::RdfFile;
use crate::{Document, Format, Reader, Result, Schema, Warnings};

/// Reads a model file, and asserts that it comes back the same from each format that can hold it.
pub fn model(bytes: &[u8]) -> Result<()> {
    assert_round_trips(&read(bytes)?, &Reader::new())
}

/// Does the same as [`model`] for ifcOWL in Turtle, given without its prefixes.
pub fn ifcowl(bytes: &[u8]) -> Result<()> {
    let graph = lenient_turtle(bytes);
    let dialect = Dialect::of(&graph, None)?;
    assert_round_trips(
        &Document::new("input", Content::Rdf(RdfFile::of(graph), dialect)),
        &Reader::new(),
    )
}

/// Reads a schema, and asserts that its ontology is valid Turtle. A second part of the input is a
/// STEP file, which is read with the schema and must come back the same.
pub fn express(bytes: &[u8]) -> Result<()> {
    let parts = super::parts(bytes);
    read_own(&written(&read(parts[0])?, Format::Turtle)?);
    let reader = Reader::new().with_schema(Schema::from_express(parts[0])?);
    let Some(file) = parts.get(1) else { return Ok(()) };
    assert_round_trips(&reader.read_slice("input", file, &mut Warnings::new())?, &reader)
}

fn digest(document: &Document) -> Result<Digest> {
    Ok(Digest::of_model(&NamedModel::canonical(document.model(&mut Warnings::new())?)))
}

/// Asserts that a hub would accept the model, and that STEP, Turtle and XML keep its digest. XML
/// may refuse to hold it.
pub fn assert_round_trips(document: &Document, reader: &Reader) -> Result<()> {
    let named = NamedModel::canonical(document.model(&mut Warnings::new())?);
    let expected = Digest::of_model(&named);
    let document = Document::new("input", Content::Model(named.model.clone(), None));
    assert!(is_well_formed(&Item::Model(named)), "a hub would refuse the model");
    document.validate(&mut Warnings::new())?;
    for format in [Format::Step, Format::Turtle, Format::Xml] {
        let text = match written(&document, format) {
            Err(_) if format == Format::Xml => continue,
            text => text.expect("STEP and Turtle hold any model"),
        };
        let back = reader.read_slice("output", text.as_bytes(), &mut Warnings::new());
        let (found, back) = back
            .and_then(|back| Ok((digest(&back)?, back)))
            .unwrap_or_else(|error| panic!("own {format:?} is refused: {error}\n{text}"));
        let step = |document| written(document, Format::Step).unwrap();
        assert!(found == expected, "{format:?} changes\n{}to\n{}", step(&document), step(&back));
    }
    Ok(())
}
