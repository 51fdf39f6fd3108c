//! Reads the files of a container that hold a model, rules or RDF.

use std::path::Path;

use super::container::Container;
use super::{Document, Format, Reader};
use crate::check::rules::is_rule_root;
use crate::model::syntax::{ifcxml, step, xml, xml_tree};
use crate::support::error::Result;
use crate::support::warning::Warnings;

/// How much of a file is read to tell what it holds.
const START_BYTES: u64 = 16 << 10;

impl Container {
    /// Reads a file that holds a model, rules or RDF. Returns `None` for any other file.
    pub(crate) fn open(&self, path: &str, warnings: &mut Warnings) -> Option<Result<Document>> {
        self.open_with(&Reader::new(), path, self.archive.original_name(path), warnings)
    }

    /// Does what [`Self::open`] does. Messages call the file `name`.
    fn open_with(
        &self,
        reader: &Reader,
        path: &str,
        name: &str,
        warnings: &mut Warnings,
    ) -> Option<Result<Document>> {
        // A damaged file is judged by its name, and fails below if that promises a document.
        let start = self.archive.read_start(path, START_BYTES).unwrap_or_default();
        let is_step = step::is_step(&start);
        let format = Format::from_path(Path::new(path)).or(is_step.then_some(Format::Step))?;
        let mut read_warnings = Warnings::new();
        let document = self
            .archive
            .read(path)
            .map_err(|error| error.in_file(name))
            .and_then(|bytes| reader.read_slice(name, &bytes, &mut read_warnings));
        let is_supported =
            |read: &Document| read.is_model() || read.is_rules() || format.rdf().is_some();
        if !promises_document(path, format, &start) && !document.as_ref().is_ok_and(is_supported) {
            return None;
        }
        warnings.append(read_warnings, None);
        Some(document)
    }
}

/// Returns whether a file's name or start shows a model, rules or RDF. Schedules, CAD parts and much
/// else end in `.xml`, `.json` or `.stp` too, and failing to read one of those is no error.
fn promises_document(path: &str, format: Format, start: &[u8]) -> bool {
    let path = path.to_lowercase();
    let start = String::from_utf8_lossy(start);
    match format {
        Format::Step => {
            let schema =
                start.split_once("FILE_SCHEMA").and_then(|(_, rest)| rest.split(';').next());
            path.contains(".ifc") || schema.is_some_and(|s| s.to_uppercase().contains("'IFC"))
        }
        Format::Xml => xml::root_name(&start).is_some_and(|root| {
            ifcxml::is_root(&root) || is_rule_root(&root) || xml_tree::is_root(&root)
        }),
        Format::JsonLd => path.contains(".jsonld"),
        Format::Sparql => false,
        _ => true,
    }
}
