//! Reads the files of a container that hold a model, rules or RDF.

use std::collections::BTreeMap;
use std::path::Path;

use super::container::Container;
use super::container::layout::{INDEX_FILE, ONTOLOGY_FOLDER};
use super::container::reading::superseded;
use super::container::statements::Node;
use super::container::vocabulary::{ENCRYPTED_DOCUMENT, LINKSET, term};
use super::{Content, Document, Format, Reader};
use crate::check::rules::is_rule_root;
use crate::model::syntax::{ifcxml, step, xml, xml_tree};
use crate::support::error::{Error, Result};
use crate::support::text::{count, printable};
use crate::support::warning::{WarningKind, Warnings};

/// How much of a file is read to tell what it holds.
const START_BYTES: u64 = 16 << 10;

impl Container {
    /// Reads a file that holds a model, rules or RDF. Returns `None` for any other file.
    pub(crate) fn open(&self, path: &str, warnings: &mut Warnings) -> Option<Result<Document>> {
        self.open_with(&Reader::new(), path, self.archive.original_name(path), warnings)
    }

    /// Does what [`Self::open`] does. Messages call the file `name`.
    pub(crate) fn open_with(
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
        if let Some(inner) = document.as_ref().ok().filter(|read| read.as_container().is_some()) {
            return Some(Err(inner.unsuitable("a model")));
        }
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

/// A *part* of a container: one of its files that holds a model, rules or RDF.
pub(crate) struct Part {
    pub path: String,
    /// The documents whose file it is. An unlisted file stands for itself, so there is at least one.
    pub nodes: Vec<Node>,
    pub document: Document,
}

/// A container, with the reader for its parts.
#[derive(Clone, Copy)]
pub(crate) struct Payload<'a> {
    pub container: &'a Container,
    reader: &'a Reader,
}

impl Payload<'_> {
    /// Returns the path of each file that may be a part, with its documents. Files that are
    /// encrypted, or that an export has derived from other files, are none.
    pub fn candidates(self) -> BTreeMap<String, Vec<Node>> {
        let container = self.container;
        let mut files = BTreeMap::new();
        for path in container.archive.files.keys() {
            if path != INDEX_FILE && !path.starts_with(ONTOLOGY_FOLDER) {
                files.insert(path.clone(), Vec::new());
            }
        }
        for (node, path) in container.document_files() {
            files.entry(path).and_modify(|nodes| nodes.push(node));
        }
        for path in container.linksets.values() {
            files.remove(path);
        }
        let stays_a_file = |node: &Node| {
            container.statements.is_a(node, ENCRYPTED_DOCUMENT)
                || container.statements.is_true(node, term!(icdd "derived"))
        };
        files.retain(|_, nodes| !nodes.iter().any(stays_a_file));
        for (path, nodes) in files.iter_mut().filter(|(_, nodes)| nodes.is_empty()) {
            nodes.push(Node::iri(container.file_iri(path)));
        }
        files
    }

    /// Returns what messages call a file of the container.
    pub fn file_name(self, path: &str) -> String {
        format!("{}/{}", self.container.name, self.container.archive.original_name(path))
    }

    /// Reads a file. Returns `None` if it is no part.
    pub fn open(self, path: &str, warnings: &mut Warnings) -> Option<Result<Document>> {
        self.container.open_with(self.reader, path, &self.file_name(path), warnings)
    }

    /// Reads all parts, and fails if one of them or a statement cannot be read.
    pub fn parts(self, warnings: &mut Warnings) -> Result<Vec<Part>> {
        self.read_parts(true, warnings)
    }

    /// Reads the parts that can be read. Each other one gets a warning, unless the reader is strict.
    pub fn readable_parts(self, warnings: &mut Warnings) -> Result<Vec<Part>> {
        self.read_parts(self.reader.is_strict(), warnings)
    }

    fn read_parts(self, needs_all: bool, warnings: &mut Warnings) -> Result<Vec<Part>> {
        self.container.require_whole()?;
        self.warn_of_unread_files(warnings);
        let mut parts = Vec::new();
        for (path, nodes) in self.candidates() {
            match self.open(&path, warnings) {
                Some(Ok(document)) => parts.push(Part { path, nodes, document }),
                Some(Err(error)) if needs_all => return Err(error),
                Some(Err(error)) => {
                    let message = format!("{}; the file is left out", error.message());
                    warnings.push_about(&self.file_name(&path), WarningKind::LeftOut, message);
                }
                None => {}
            }
        }
        Ok(parts)
    }

    /// Warns of each listed linkset or model that is absent or encrypted.
    fn warn_of_unread_files(self, warnings: &mut Warnings) {
        let container = self.container;
        let statements = &container.statements;
        let files = container.document_files();
        let earlier = superseded(statements);
        for (node, name) in statements.pairs(term!(ct "filename")) {
            let format = Format::from_path(Path::new(name.as_str()));
            let is_model = matches!(format, Some(Format::Step | Format::IfcXml | Format::IfcZip));
            let is_due =
                !earlier.contains(&node) && !statements.is_true(&node, term!(ct "requested"));
            if !is_due || !(is_model || statements.is_a(&node, LINKSET)) {
                continue;
            }
            let fault = if !files.contains_key(&node) && !container.linksets.contains_key(&node) {
                "is listed, but is not in the container"
            } else if statements.is_a(&node, ENCRYPTED_DOCUMENT) {
                "is encrypted, and is left out"
            } else {
                continue;
            };
            let message = format!("{} {fault}", printable(name.as_str()));
            warnings.push_about(&container.name, WarningKind::LeftOut, message);
        }
    }

    /// Returns the only part for which `is_wanted` holds. `noun` says what that is.
    pub fn only_part(
        self,
        noun: &str,
        is_wanted: fn(&Document) -> bool,
        warnings: &mut Warnings,
    ) -> Result<Document> {
        let mut parts = self.parts(warnings)?;
        parts.retain(|part| is_wanted(&part.document));
        let message = match &parts[..] {
            [only] => return Ok(only.document.clone()),
            [] => format!("the container holds no {noun}"),
            [first, second, ..] => format!(
                "the container holds {}, such as {} and {}, where one is needed",
                count(parts.len(), noun),
                printable(&first.path),
                printable(&second.path)
            ),
        };
        let hint = "Take its files out with `purlin icdd extract`, and name the one that you mean.";
        Err(Error::invalid(message).with_hint(hint).in_file(&self.container.name))
    }
}

impl Document {
    /// Returns the container that it is, if it is one.
    ///
    /// ```
    /// use purlin::{Reader, Warnings};
    ///
    /// let delivery = Reader::new().read_path("tests/releases/0.1.0/delivery.icdd", &mut Warnings::new())?;
    /// assert!(delivery.as_container().is_some_and(|container| container.check().conforms));
    /// # Ok::<_, purlin::Error>(())
    /// ```
    pub fn as_container(&self) -> Option<&Container> {
        self.payload().map(|payload| payload.container)
    }

    /// Reads the models, rule files and RDF files of a container, in the order of their paths. One
    /// that cannot be read is an error, and so is a document that is no container.
    ///
    /// ```
    /// use purlin::{Container, Document, Warnings};
    ///
    /// let delivery = Document::from(Container::read_path("tests/releases/0.1.0/delivery.icdd")?);
    /// let documents = delivery.contained_documents(&mut Warnings::new())?;
    /// assert!(documents.iter().any(Document::is_model));
    /// # Ok::<_, purlin::Error>(())
    /// ```
    pub fn contained_documents(&self, warnings: &mut Warnings) -> Result<Vec<Self>> {
        let payload = self.payload().ok_or_else(|| self.unsuitable("a container"))?;
        Ok(payload.parts(warnings)?.into_iter().map(|part| part.document).collect())
    }

    pub(crate) fn payload(&self) -> Option<Payload<'_>> {
        match &self.content {
            Content::Container(container, reader) => Some(Payload { container, reader }),
            _ => None,
        }
    }
}

impl From<Container> for Document {
    /// Makes a document of a container, to query, validate, check, convert or compare it.
    fn from(container: Container) -> Self {
        Reader::new().read_container(container)
    }
}
