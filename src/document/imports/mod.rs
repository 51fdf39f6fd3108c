//! Follows `owl:imports`, and never over the network.
//!
//! An import is looked for in this order:
//!
//! 1. among the documents that were given, by ontology IRI or version IRI;
//! 2. in the catalogs;
//! 3. among the ontologies that Purlin has itself;
//! 4. in the folders of the files so far.
//!
//! Only a document that was read from a path brings a folder with it. So an item of a repository or
//! an upload to a hub makes Purlin read no file.

mod built_in;
mod catalog;
mod files;
mod module;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use self::built_in::BuiltIn;
use self::files::{Files, choose, read_module, relative_file};
use self::module::Module;
use super::origin::{merged, warn_of_shared_relative_iris};
use super::{Document, Origin};
use crate::check::validate::{Gap, MISSING_IMPORT};
use crate::model::syntax::rdf::Graph;
use crate::support::error::Result;
use crate::support::warning::{WarningKind, Warnings};

/// Where imports may come from.
pub(super) struct Importer {
    given: Vec<Module>,
    /// `None` if no file may be read.
    files: Option<Files>,
}

/// Some documents, with all that they import. Each file is in it once.
#[derive(Default)]
pub(super) struct Closure {
    modules: Vec<Module>,
    /// How many of the modules are the documents' own. They come first.
    own: usize,
    built_in: Vec<BuiltIn>,
    catalogs: Vec<PathBuf>,
    /// One for each import that was not found.
    pub gaps: Vec<Gap>,
}

enum Found {
    Module(Module),
    BuiltIn(BuiltIn),
    /// With a remark on where it was expected, which may be empty.
    Nothing(String),
}

impl Importer {
    /// Any RDF among `documents` can be imported. With `catalogs`, so can files.
    pub fn new<'a>(
        documents: impl Iterator<Item = &'a Document>,
        catalogs: Option<&[PathBuf]>,
    ) -> Result<Self> {
        let mut importer = Self { given: Vec::new(), files: catalogs.map(|_| Files::default()) };
        if let (Some(files), Some(catalogs)) = (&mut importer.files, catalogs) {
            for catalog in catalogs {
                files.add_catalog(catalog)?;
            }
        }
        for document in documents {
            if let (Some(files), Origin::Folder(folder, _)) =
                (&mut importer.files, &document.origin)
            {
                files.add_folder(folder);
            }
            for part in document.parts() {
                importer.add_folder_of(part.path());
                importer.given.extend(Module::of_document(part, "RDF"));
            }
        }
        Ok(importer)
    }

    fn add_folder_of(&mut self, file: Option<&Path>) {
        if let (Some(files), Some(folder)) = (&mut self.files, file.and_then(Path::parent)) {
            files.add_folder(folder);
        }
    }

    /// `wanted` names the documents' role, for the error if one is no RDF.
    pub fn closure(
        &mut self,
        documents: &[Document],
        wanted: &str,
        warnings: &mut Warnings,
    ) -> Result<Closure> {
        let mut closure = Closure::default();
        for part in documents.iter().flat_map(Document::parts) {
            closure.add(Module::of_document(part, wanted)?);
        }
        closure.own = closure.modules.len();
        let mut missing = Vec::new();
        let mut next = 0;
        while let Some(importer) = closure.modules.get(next).cloned() {
            next += 1;
            for iri in &importer.imports {
                if closure.holds(iri) {
                    continue;
                }
                match self.find(iri, &importer, warnings)? {
                    Found::Module(module) => {
                        if module.is_other_version_than(iri) {
                            let message = format!(
                                "it is read for the import <{iri}>, although it states another version IRI"
                            );
                            warnings.push_about(&module.name, WarningKind::Notice, message);
                        }
                        self.add_folder_of(module.path.as_deref());
                        closure.add(module);
                    }
                    Found::BuiltIn(built_in) => closure.add_built_in(built_in),
                    Found::Nothing(remark) => {
                        missing.push((importer.name.clone(), iri.clone(), remark))
                    }
                }
            }
        }
        // A file that was reached later may hold what an earlier one imports.
        for (importer, iri, remark) in missing {
            if !closure.holds(&iri) {
                let message = format!("{importer} imports <{iri}>, which was not found{remark}");
                closure.gaps.push(Gap::new(MISSING_IMPORT, message));
            }
        }
        let files = closure.modules.iter().map(|module| (&*module.name, module.graph.clone()));
        warn_of_shared_relative_iris(&files.collect::<Vec<_>>(), warnings);
        closure.catalogs.extend(self.files.iter().flat_map(Files::catalog_paths));
        Ok(closure)
    }

    fn find(&mut self, iri: &str, importer: &Module, warnings: &mut Warnings) -> Result<Found> {
        if let Some(module) = choose(&self.given, iri)? {
            return Ok(Found::Module(module));
        }
        let mut remark = String::new();
        if let Some(files) = &mut self.files {
            match files.in_catalogs(iri, importer)?.or_else(|| relative_file(iri, importer)) {
                Some(path) if path.is_file() => {
                    return read_module(&path, warnings).map(Found::Module);
                }
                Some(path) => {
                    remark = format!("; a catalog names {}, which is no file", path.display())
                }
                None => {}
            }
        }
        if let Some(built_in) = BuiltIn::find(iri) {
            return Ok(Found::BuiltIn(built_in));
        }
        if let Some(files) = &mut self.files {
            if let Some(module) = files.in_folders(iri, importer)? {
                return Ok(Found::Module(module));
            }
            if let Some(error) = files.unreadable.first() {
                remark += &format!("; it may be in a file that cannot be read: {error}");
            }
        }
        Ok(Found::Nothing(remark))
    }
}

impl Closure {
    fn add(&mut self, module: Module) {
        if !self.modules.iter().any(|known| known.is_same_file(&module)) {
            self.modules.push(module);
        }
    }

    fn add_built_in(&mut self, built_in: BuiltIn) {
        if self.built_in.contains(&built_in) {
            return;
        }
        let needs_express = matches!(built_in, BuiltIn::IfcOwl(..));
        self.built_in.push(built_in);
        if needs_express {
            self.add_built_in(BuiltIn::EXPRESS);
        }
    }

    fn holds(&self, iri: &str) -> bool {
        self.modules.iter().any(|module| module.holds(iri))
    }

    /// Whether a document is among the files.
    pub fn includes(&self, document: &Document) -> bool {
        let is_same =
            |own: &Module, other: &Module| own.is_same_file(other) || own.is_copy_of(other);
        Module::of_document(document, "RDF")
            .is_ok_and(|other| self.modules.iter().any(|own| is_same(own, &other)))
    }

    /// Returns all the triples, with the blank nodes of each file apart.
    pub fn graph(&self) -> Result<Arc<Graph>> {
        Ok(merged(&self.graphs(&self.modules, |_| true)?))
    }

    /// Returns the triples that may hold shapes. ifcOWL has none, and is large.
    pub fn shapes_graph(&self) -> Result<Arc<Graph>> {
        Ok(merged(&self.graphs(&self.modules, |built_in| matches!(built_in, BuiltIn::Own(_)))?))
    }

    /// Returns a graph for each ontology that is imported, without those of the documents themselves.
    pub fn imported_graphs(&self) -> Result<Vec<Arc<Graph>>> {
        self.graphs(&self.modules[self.own..], |_| true)
    }

    /// Returns the files that were read.
    pub fn paths(&self) -> impl Iterator<Item = PathBuf> {
        self.modules.iter().filter_map(|module| module.path.clone()).chain(self.catalogs.clone())
    }

    fn graphs(
        &self,
        modules: &[Module],
        is_wanted: fn(&BuiltIn) -> bool,
    ) -> Result<Vec<Arc<Graph>>> {
        let mut graphs: Vec<_> = modules.iter().map(|module| module.graph.clone()).collect();
        for built_in in &self.built_in {
            if *built_in != BuiltIn::Standard && is_wanted(built_in) {
                graphs.push(built_in.graph()?);
            }
        }
        Ok(graphs)
    }
}
