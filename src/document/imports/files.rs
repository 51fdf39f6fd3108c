//! Looks for an imported ontology on disk: in catalogs, and in the folders of the files so far.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::catalog::{Catalog, USUAL_NAME, local_path};
use super::module::Module;
use crate::document::Reader;
use crate::document::origin::rdf_files;
use crate::document::relative_iris::BASE;
use crate::support::error::{Error, Result};
use crate::support::warning::Warnings;

/// The places to look in. Nothing is read before an import needs it.
#[derive(Default)]
pub struct Files {
    /// The catalogs that the user has named, which come before those of the folders.
    named_catalogs: Vec<PathBuf>,
    folders: Vec<PathBuf>,
    /// By canonical path.
    catalogs: BTreeMap<PathBuf, Catalog>,
    /// The RDF files of each folder that has been searched.
    modules: BTreeMap<PathBuf, Vec<Module>>,
    /// Why files in those folders could not be read. One of them may be what an import names.
    pub unreadable: Vec<String>,
}

impl Files {
    /// Reads a catalog at once, so that a wrong path is an error even if nothing is imported.
    pub fn add_catalog(&mut self, path: &Path) -> Result<()> {
        self.catalog(path)?;
        self.named_catalogs.push(path.to_owned());
        Ok(())
    }

    pub fn add_folder(&mut self, folder: &Path) {
        if !self.folders.iter().any(|known| known == folder) {
            self.folders.push(folder.to_owned());
        }
    }

    /// Returns the file that the first catalog with an entry for the IRI names. It may not exist.
    pub fn in_catalogs(&mut self, iri: &str, importer: &Module) -> Result<Option<PathBuf>> {
        let beside = self.folders_for(importer).into_iter().map(|folder| folder.join(USUAL_NAME));
        let mut pending: Vec<_> = self.named_catalogs.iter().cloned().chain(beside).collect();
        pending.reverse();
        let mut seen = Vec::new();
        while let Some(path) = pending.pop() {
            let Ok(canonical) = path.canonicalize() else { continue };
            let is_readable = path.is_file() || self.catalogs.contains_key(&canonical);
            if !is_readable || seen.contains(&canonical) {
                continue;
            }
            seen.push(canonical);
            let catalog = self.catalog(&path)?;
            if let Some(file) = catalog.find(iri) {
                return Ok(Some(file));
            }
            pending.extend(catalog.next.iter().rev().cloned());
        }
        Ok(None)
    }

    /// Returns the file that holds the ontology, from the first folder that has one.
    pub fn in_folders(&mut self, iri: &str, importer: &Module) -> Result<Option<Module>> {
        for folder in self.folders_for(importer) {
            if !self.modules.contains_key(&folder) {
                let modules = self.read_folder(&folder);
                self.modules.insert(folder.clone(), modules);
            }
            if let Some(module) = choose(&self.modules[&folder], iri)? {
                return Ok(Some(module));
            }
        }
        Ok(None)
    }

    /// Returns the catalogs that have been read.
    pub fn catalog_paths(&self) -> impl Iterator<Item = PathBuf> {
        self.catalogs.keys().cloned()
    }

    /// Returns the folders to search, with the importer's own first.
    fn folders_for(&self, importer: &Module) -> Vec<PathBuf> {
        let own = importer.path.as_deref().and_then(Path::parent);
        let mut folders = self.folders.clone();
        folders.sort_by_key(|folder| Some(folder.as_path()) != own);
        folders
    }

    fn catalog(&mut self, path: &Path) -> Result<&Catalog> {
        let canonical = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        if !self.catalogs.contains_key(&canonical) {
            self.catalogs.insert(canonical.clone(), Catalog::read(path)?);
        }
        Ok(&self.catalogs[&canonical])
    }

    /// Reads the ontologies of a folder. The user has not asked for its other files, so their
    /// faults stop nothing.
    fn read_folder(&mut self, folder: &Path) -> Vec<Module> {
        let paths = rdf_files(folder, false).unwrap_or_else(|error| {
            self.unreadable.push(error.to_string());
            Vec::new()
        });
        let mut modules = Vec::new();
        for path in paths {
            match read_module(&path, &mut Warnings::new()) {
                Ok(module) if module.is_ontology() => modules.push(module),
                Ok(_) => {}
                Err(error) => self.unreadable.push(error.to_string()),
            }
        }
        modules
    }
}

pub fn read_module(path: &Path, warnings: &mut Warnings) -> Result<Module> {
    Module::of_document(&Reader::new().read_path(path, warnings)?, "an ontology")
}

/// Returns the file that a relative import such as `<core.ttl>` names, if there is one.
pub fn relative_file(iri: &str, importer: &Module) -> Option<PathBuf> {
    // The reader has resolved the reference against its own base.
    let reference = iri.strip_prefix(BASE)?;
    let relative = local_path(reference).filter(|path| !path.has_root())?;
    Some(importer.path.as_deref()?.parent()?.join(relative)).filter(|path| path.is_file())
}

/// Picks the module that holds an ontology. A version IRI counts before an ontology IRI. Two that
/// differ are an error, since either choice could be the wrong one.
pub fn choose(modules: &[Module], iri: &str) -> Result<Option<Module>> {
    let mut candidates: Vec<_> = modules.iter().filter(|module| module.holds(iri)).collect();
    if candidates.iter().any(|module| module.has_version(iri)) {
        candidates.retain(|module| module.has_version(iri));
    }
    let Some(first) = candidates.first() else { return Ok(None) };
    if let Some(other) = candidates[1..].iter().find(|other| !other.is_copy_of(first)) {
        let message =
            format!("both {} and {} hold <{iri}>, and they differ", first.name, other.name);
        return Err(Error::invalid(message)
            .with_hint("Import one by its version IRI, or name it in a catalog."));
    }
    Ok(Some((*first).clone()))
}
