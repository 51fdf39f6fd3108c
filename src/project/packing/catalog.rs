//! The documents and linksets of the container that is being packed, and how a list names them.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use percent_encoding::percent_decode_str;

use super::faults::{Faults, suggestion};
use super::folder::{Folder, SourceFile};
use super::manifest::{Entry, Kind, MANIFEST_FILE, Manifest};
use crate::document::container::archive::{DOCUMENTS_FOLDER, composed, safe_relative_path};
use crate::project::icdd::export::payload::portable;
use crate::support::error::Result;
use crate::support::text::{excerpt, printable};

/// The linkset of a link whose row names none, unless the manifest has exactly one.
const DEFAULT_LINKSET: &str = "links.rdf";

pub struct Catalog<'a> {
    pub folder: &'a Folder,
    /// By label. Each file of the folder has an entry, and paths are spelled as the folder's are.
    pub documents: BTreeMap<String, Entry>,
    /// By file name.
    pub linksets: BTreeMap<String, Entry>,
    default_linkset: String,
    /// The folder's paths, by their lower-case form.
    paths: HashMap<String, &'a str>,
    /// The label of the first document at each location.
    by_location: HashMap<String, String>,
}

impl<'a> Catalog<'a> {
    /// Joins the manifest's entries to the folder's files. It fails with all that do not fit.
    pub fn new(manifest: &Manifest, folder: &'a Folder) -> Result<Self> {
        let paths = folder.files.keys().chain(&folder.folders);
        let mut catalog = Self {
            folder,
            documents: BTreeMap::new(),
            linksets: BTreeMap::new(),
            default_linkset: DEFAULT_LINKSET.to_owned(),
            paths: paths.map(|path| (path.to_lowercase(), path.as_str())).collect(),
            by_location: HashMap::new(),
        };
        let mut faults = Faults::default();
        for entry in manifest.of_kind(Kind::Document) {
            if let Err(fault) = catalog.add_described(entry.clone()) {
                faults.add(|| entry.fault(fault));
            }
        }
        for path in folder.files.keys() {
            if catalog.by_location.contains_key(path) {
                continue;
            }
            match catalog.documents.get(path) {
                Some(other) => {
                    faults.add(|| other.fault(format!("the id {path} is a file's path")))
                }
                None => _ = catalog.insert(Entry::new(Kind::Document).with("file", path)),
            }
        }
        let mut described = BTreeSet::new();
        for entry in manifest.of_kind(Kind::Linkset) {
            match catalog.linkset(entry.location()) {
                Ok(name) if described.insert(name.clone()) => {
                    catalog.linksets.insert(name.clone(), entry.clone().with("file", name));
                }
                Ok(name) => faults.add(|| entry.fault(format!("{name} is described twice"))),
                Err(fault) => faults.add(|| entry.fault(fault)),
            }
        }
        if let Some(only) = described.first().filter(|_| described.len() == 1) {
            catalog.default_linkset = only.clone();
        }
        faults.into_result()?;
        Ok(catalog)
    }

    fn add_described(&mut self, mut entry: Entry) -> Result<(), String> {
        let stated = entry.location().to_owned();
        if entry.get("url").is_none() {
            let key = if entry.get("file").is_some() { "file" } else { "folder" };
            let path = match self.path(&stated) {
                Some(path) if self.folder.files.contains_key(path) == (key == "file") => {
                    path.to_owned()
                }
                Some(path) => return Err(format!("{path} is no {key}")),
                None if entry.get("requested") == Some("true") => checked_path(&stated)?,
                None => return Err(self.explain_absence(&stated)),
            };
            entry = entry.with(key, path);
        }
        if self.documents.contains_key(entry.label()) {
            return Err(format!("{} is described twice", printable(entry.label())));
        }
        self.insert(entry);
        Ok(())
    }

    /// Adds a document, and returns its label.
    fn insert(&mut self, entry: Entry) -> String {
        let label = entry.label().to_owned();
        self.by_location.entry(entry.location().to_owned()).or_insert_with(|| label.clone());
        self.documents.insert(label.clone(), entry);
        label
    }

    /// Returns the path in the folder that a text means, which may be written as on another system.
    fn path(&self, text: &str) -> Option<&'a str> {
        let find = |text: &str| {
            let path = safe_relative_path(text)?.trim_end_matches('/').to_lowercase();
            let below_payload = path.strip_prefix(&DOCUMENTS_FOLDER.to_lowercase());
            self.paths.get(&path).or_else(|| self.paths.get(below_payload?)).copied()
        };
        find(text).or_else(|| find(&percent_decode_str(text).decode_utf8().ok()?))
    }

    /// Returns the label of the document that a text names, among those that there are.
    pub fn find(&self, text: &str) -> Option<String> {
        if self.documents.contains_key(text) {
            return Some(text.to_owned());
        }
        let by_path = || self.by_location.get(self.path(text)?);
        let requested = || self.by_location.get(&safe_relative_path(text)?);
        self.by_location.get(text).or_else(by_path).or_else(requested).cloned()
    }

    /// Returns the label of the document that a cell names. A folder or a web address becomes a
    /// document by being named.
    pub fn document(&mut self, text: &str) -> Option<String> {
        if let Some(label) = self.find(text) {
            return Some(label);
        }
        let entry = Entry::new(Kind::Document);
        if let Some(path) = self.path(text) {
            return Some(self.insert(entry.with("folder", path)));
        }
        let url = url::Url::parse(text).ok()?;
        (url.has_host() && url.scheme() != "file").then(|| self.insert(entry.with("url", text)))
    }

    /// Returns the file of a document, if it has one.
    pub fn file(&self, label: &str) -> Option<&'a SourceFile> {
        self.folder.files.get(self.documents.get(label)?.get("file")?)
    }

    /// Says that a text names no document, and which it may mean.
    pub fn explain_absence(&self, text: &str) -> String {
        let known = || self.folder.files.keys().chain(self.documents.keys()).map(String::as_str);
        let name = |path: &str| path.rsplit(['/', '\\']).next().map(str::to_lowercase);
        let wanted = name(&composed(text));
        let mut advice = match known().find(|path| name(path) == wanted) {
            Some(path) => format!("; did you mean '{}'?", printable(path)),
            None => suggestion(text, known()),
        };
        if advice.is_empty() {
            advice = format!(", nor requested in {MANIFEST_FILE}");
        }
        format!("'{}' is not among the folder's documents{advice}", printable(text))
    }

    /// Returns the file name of the linkset that a cell names, and adds the linkset if it is new.
    pub fn linkset(&mut self, text: &str) -> Result<String, String> {
        let text = if text.is_empty() { &self.default_linkset } else { text };
        if self.linksets.contains_key(text) {
            return Ok(text.to_owned());
        }
        let suffix = if text.to_lowercase().ends_with(".rdf") { "" } else { ".rdf" };
        let name = checked_path(&format!("{text}{suffix}"))?;
        if let Some(known) = self.linksets.keys().find(|k| k.to_lowercase() == name.to_lowercase())
        {
            return Ok(known.clone());
        }
        self.linksets.insert(name.clone(), Entry::new(Kind::Linkset).with("file", &name));
        Ok(name)
    }
}

/// Returns a path that is not on disk in its usual form, if any system could unpack it.
fn checked_path(text: &str) -> Result<String, String> {
    let path = safe_relative_path(text).map(|path| path.trim_end_matches('/').to_owned());
    path.filter(|path| *path == portable(path)).ok_or_else(|| {
        format!("not every system can unpack '{}'; write {}", excerpt(text), portable(text))
    })
}
