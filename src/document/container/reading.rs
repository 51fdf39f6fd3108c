//! An opened container: its archive, and the statements of its index file and linksets.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::Path;

use percent_encoding::{NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

use super::archive::{Archive, DOCUMENTS_FOLDER, INDEX_FILE, TRIPLES_FOLDER, safe_relative_path};
use super::finding::ContainerFault::{Layout, Serialization, Syntax, Term, UnlistedFile, Value};
use super::finding::Findings;
use super::imports;
use super::input::Input;
use super::layout::{index_rank, split_folder};
use super::statements::{Node, Statements};
use super::vocabulary::*;
use crate::model::syntax::{rdf, xml};
use crate::support::error::{Error, Result};
use crate::support::{hash, text};

/// An ICDD container (ISO 21597), read as leniently as it can be without guessing.
///
/// A fault in a container does not make reading fail. [`Container::check`] lists the faults.
/// Only the index file and the linksets are held in memory. Other files are read when needed.
pub struct Container {
    /// The name by which messages refer to the container.
    pub(crate) name: String,
    pub(crate) archive: Archive,
    /// The statements of the index file and of all linksets. Terms of the standard's drafts are
    /// replaced by the published ones, and inverse properties are normalised.
    pub(crate) statements: Statements,
    /// The path of each linkset that has a file.
    pub(crate) linksets: BTreeMap<Node, String>,
    /// For each subject that the index file does not describe, the linksets that do.
    pub(crate) stated_in: BTreeMap<Node, Vec<Node>>,
    /// The faults that were found while reading.
    pub(crate) findings: Findings,
    /// The IRI of the archive's root, against which relative IRIs are resolved.
    pub(crate) base: String,
}

impl std::fmt::Debug for Container {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Container")
            .field("name", &self.name)
            .field("files", &self.archive.files.len())
            .field("linksets", &self.linksets.len())
            .finish_non_exhaustive()
    }
}

/// The index file or a linkset's file, parsed.
struct ParsedFile {
    statements: Statements,
    /// Whether the file used a namespace of the standard's drafts.
    uses_draft: bool,
    is_rdf_xml: bool,
}

impl Container {
    /// Reads a container from a file, which stays open for as long as the container lives.
    pub fn read_path(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let input = Input::of_path(path).map_err(|error| error.in_file(path.display()))?;
        Self::read_file(path, input)
    }

    /// Reads a container from memory. Messages refer to it as `name`.
    pub fn read_slice(name: &str, bytes: &[u8]) -> Result<Self> {
        Self::read_input(name, Input::of_slice(bytes).map_err(|error| error.in_file(name))?)
    }

    /// Reads the input that was opened at `path`, and checks the file's name.
    pub(crate) fn read_file(path: &Path, input: Input) -> Result<Self> {
        let mut container = Self::read_input(&path.display().to_string(), input)?;
        // A link such as `/dev/stdin` has not the name of the file behind it.
        let has_extension =
            |path: &Path| path.extension().is_some_and(|e| e.eq_ignore_ascii_case("icdd"));
        if path.is_file()
            && !has_extension(path)
            && !path.canonicalize().is_ok_and(|real| has_extension(&real))
        {
            container.findings.error(Layout, "/", "the name of the file must end in .icdd");
        }
        Ok(container)
    }

    pub(crate) fn read_input(name: &str, input: Input) -> Result<Self> {
        let mut findings = Findings::default();
        let archive = Archive::open(input, &mut findings).map_err(|error| error.in_file(name))?;
        // The `arcp` scheme names an archive. Naming it by a hash of its content keeps the relative
        // IRIs of two containers apart.
        let base = format!("arcp://name,{:016x}/", archive.fingerprint());
        let mut container = Self {
            name: name.to_owned(),
            archive,
            statements: Statements::default(),
            linksets: BTreeMap::new(),
            stated_in: BTreeMap::new(),
            findings,
            base,
        };
        if container.archive.files.contains_key(INDEX_FILE) {
            container.statements = container.parse_or_report(INDEX_FILE).unwrap_or_default();
            let name = container.archive.original_name(INDEX_FILE);
            imports::check_index(&container.statements, name, &mut container.findings);
            container.read_linksets();
        } else {
            container.findings.error(Layout, INDEX_FILE, "the index is missing");
        }
        container.statements.normalize_inverses();
        Ok(container)
    }

    /// Adds the statements of all linksets to those of the index file.
    fn read_linksets(&mut self) {
        let index = self.statements.clone();
        let mut parsed = self.read_listed_linksets(&index);
        parsed.extend(self.read_unlisted_linksets());
        for (linkset, statements) in parsed {
            let name = self.archive.original_name(&self.linksets[&linkset]);
            imports::check_linkset(&statements, &index, name, &mut self.findings);
            let statements = self.correct_index_references(&index, &linkset, statements);
            for subject in statements.subjects().filter(|subject| index.about(subject).is_none()) {
                // Nearly every subject is in one linkset, and there may be very many.
                let linksets =
                    self.stated_in.entry(subject.clone()).or_insert_with(|| Vec::with_capacity(1));
                linksets.push(linkset.clone());
            }
            self.statements.extend(statements);
        }
    }

    /// Parses the linksets that the index file lists, and returns each with its statements.
    fn read_listed_linksets(&mut self, index: &Statements) -> Vec<(Node, Statements)> {
        let mut parsed = Vec::new();
        let listed = index.pairs(term!(ct "containsLinkset")).into_iter().map(|(_, node)| node);
        let linksets: BTreeSet<_> = listed.chain(index.instances(LINKSET)).collect();
        let earlier = superseded(index);
        let (prior, current): (Vec<_>, Vec<_>) =
            linksets.into_iter().partition(|linkset| earlier.contains(linkset));
        for linkset in current.into_iter().chain(prior) {
            let Some(path) = self.locate(&linkset, TRIPLES_FOLDER).map(str::to_owned) else {
                continue;
            };
            // A superseded linkset often has the same file name as its successor, whose file it is.
            if earlier.contains(&linkset) && self.linksets.values().any(|taken| *taken == path) {
                continue;
            }
            if let Some(statements) = self.parse_or_report(&path) {
                parsed.push((linkset.clone(), statements));
            }
            self.linksets.insert(linkset, path);
        }
        parsed
    }

    /// Finds the unlisted files in the linksets' folder that hold links. Reports each, declares it
    /// as a linkset, and returns it with its statements.
    fn read_unlisted_linksets(&mut self) -> Vec<(Node, Statements)> {
        let mut listed: BTreeSet<_> = self.linksets.values().cloned().collect();
        listed.extend(self.document_files().into_values());
        let in_folder = self.archive.files.keys().filter(|path| path.starts_with(TRIPLES_FOLDER));
        let unlisted: Vec<_> = in_folder.filter(|path| !listed.contains(*path)).cloned().collect();
        let mut parsed = Vec::new();
        for path in unlisted {
            let Ok(file) = self.parse(&path) else { continue };
            if file.statements.instances(LINK).is_empty() {
                continue;
            }
            let message = "the index does not list this linkset";
            self.findings.error(UnlistedFile, self.archive.original_name(&path), message);
            let linkset = Node::iri(self.file_iri(&path));
            self.statements.add_class(&linkset, LINKSET);
            self.statements.add(
                &linkset,
                term!(ct "filename"),
                Node::text(&path[TRIPLES_FOLDER.len()..]),
            );
            self.linksets.insert(linkset.clone(), path);
            parsed.push((linkset, file.statements));
        }
        parsed
    }

    /// Corrects and reports a linkset's inexact references to subjects of the index file.
    ///
    /// A relative reference such as `index.rdf#id` resolves to the wrong folder or letter case. It
    /// is replaced if exactly one subject of the index file has the same fragment.
    fn correct_index_references(
        &mut self,
        index: &Statements,
        linkset: &Node,
        statements: Statements,
    ) -> Statements {
        let mut by_fragment = HashMap::<_, Vec<_>>::new();
        for subject in index.subjects() {
            if let Some((_, fragment)) = subject.as_str().split_once('#') {
                by_fragment.entry(fragment).or_default().push(subject);
            }
        }
        let corrected = |node: &Node| {
            let Node::Iri(iri) = node else { return None };
            let (file, fragment) = iri.split_once('#')?;
            if index_rank(split_folder(file).1).is_none() || index.about(node).is_some() {
                return None;
            }
            match by_fragment.get(fragment)?[..] {
                [only] => Some(only.clone()),
                _ => None,
            }
        };
        let values = statements.triples().map(|(_, _, value)| value);
        let inexact: BTreeSet<_> = values.filter(|value| corrected(value).is_some()).collect();
        for reference in &inexact {
            let file = self.archive.original_name(&self.linksets[linkset]);
            let message = "the IRI matches one in the index only by its fragment";
            self.findings.error(Value, file, message).about(reference);
        }
        if inexact.is_empty() { statements } else { statements.renamed(corrected) }
    }

    /// Returns the statements of a file, and reports a syntax error or a draft's namespace.
    fn parse_or_report(&mut self, path: &str) -> Option<Statements> {
        let name = self.archive.original_name(path);
        match self.parse(path) {
            Ok(file) => {
                if file.uses_draft {
                    self.findings.error(Term, name, "the namespace is that of a draft");
                }
                if !file.is_rdf_xml {
                    self.findings.error(Serialization, name, "the file must be in RDF/XML");
                }
                Some(file.statements)
            }
            Err(error) => {
                self.findings.error(Syntax, name, error.to_string());
                None
            }
        }
    }

    /// Parses an RDF file. Terms of drafts become the published ones, and blank nodes get labels
    /// that no other file of the container has.
    fn parse(&self, path: &str) -> Result<ParsedFile> {
        let bytes = self.archive.read(path)?;
        let plain = text::without_bom(&bytes)?;
        // An empty file is valid Turtle, but here it is more likely the result of a failed export.
        if plain.trim_ascii().is_empty() {
            return Err(Error::syntax("the file is empty"));
        }
        let base = self.file_iri(path);
        let is_rdf_xml = xml::is_xml(&plain) && !rdf::is_turtle(&plain);
        let parsed = if is_rdf_xml {
            rdf::read_xml(&xml::decode(&bytes)?, &base)?
        } else {
            rdf::read(&text::decode(&bytes)?, &base)?
        };
        drop(bytes);
        let mut uses_draft = false;
        let scope = hash::text(path);
        let statements = Statements::of_renamed(&parsed.union(), |node| match node {
            Node::Iri(iri) => {
                let published = published_iri(iri)?;
                uses_draft = true;
                Some(Node::iri(published))
            }
            Node::Blank(label) => Some(Node::Blank(format!("f{scope:x}x{label}").into())),
            _ => None,
        });
        Ok(ParsedFile { statements, uses_draft, is_rdf_xml })
    }

    /// Returns the IRI of a file of the archive.
    pub(crate) fn file_iri(&self, path: &str) -> String {
        format!("{}{}", self.base, path.split('/').map(iri_segment).collect::<Vec<_>>().join("/"))
    }

    /// Returns the path of the file of a document or linkset.
    ///
    /// The file belongs below `folder`, but is also looked for at the root and in both payload
    /// folders. Its name is tried as stated, trimmed, and percent-decoded.
    pub(crate) fn locate(&self, subject: &Node, folder: &str) -> Option<&str> {
        let Some(name) = self.statements.text(subject, term!(ct "filename")) else {
            // Some tools list RDF beside the linksets under a class of their own, by its name.
            let name = self.statements.text(subject, term!(ct "name"))?;
            let folder = if self.statements.is_a(subject, INTERNAL_DOCUMENT) {
                folder
            } else {
                TRIPLES_FOLDER
            };
            return self.archive.find(&format!("{folder}{name}"));
        };
        let variants = [name, name.trim(), &percent_decode_str(name).decode_utf8_lossy()]
            .map(|name| safe_relative_path(name.trim_start_matches(['/', '\\'])));
        for folder in [folder, "", DOCUMENTS_FOLDER, TRIPLES_FOLDER] {
            for variant in variants.iter().flatten() {
                if let Some(path) = self.archive.find(&format!("{folder}{variant}"))
                    && path != INDEX_FILE
                {
                    return Some(path);
                }
            }
        }
        None
    }

    /// Returns the container's documents, as [`documents`] defines them.
    pub(crate) fn documents(&self) -> BTreeSet<Node> {
        documents(&self.statements)
    }

    /// Returns the path of each document that has a file.
    pub(crate) fn document_files(&self) -> BTreeMap<Node, String> {
        let located =
            |node: Node| self.locate(&node, DOCUMENTS_FOLDER).map(|path| (node, path.to_owned()));
        let mut files: BTreeMap<_, _> = self.documents().into_iter().filter_map(located).collect();
        // A superseded document often has the same file name as its successor, whose file it is.
        let earlier = superseded(&self.statements);
        let current = files.iter().filter(|(node, _)| !earlier.contains(node));
        let current: BTreeSet<_> = current.map(|(_, path)| path.clone()).collect();
        files.retain(|node, path| !earlier.contains(node) || !current.contains(path));
        files
    }

    /// Returns the name of the file that describes a subject, for use in a finding.
    pub(crate) fn describing_file(&self, subject: &Node) -> &str {
        let linkset = self.stated_in.get(subject).and_then(|linksets| linksets.first());
        let path = linkset.and_then(|node| self.linksets.get(node)).map_or(INDEX_FILE, |path| path);
        self.archive.original_name(path)
    }
}

/// Returns the subjects that have a document class, or that a container lists as its documents.
pub fn documents(statements: &Statements) -> BTreeSet<Node> {
    let listed = statements.pairs(term!(ct "containsDocument")).into_iter().map(|(_, node)| node);
    let described = listed.filter(|node| statements.about(node).is_some());
    described.chain(statements.instances(DOCUMENT)).collect()
}

/// Returns the link ends that point into each document.
pub fn ends_by_document(statements: &Statements) -> BTreeMap<Node, Vec<Node>> {
    let mut ends = BTreeMap::<_, Vec<_>>::new();
    for (end, document) in statements.pairs(term!(ls "hasDocument")) {
        ends.entry(document).or_default().push(end);
    }
    ends
}

/// Returns whatever has a later version. The file of such a document may be absent. Versions that
/// only follow each other in a circle do not count, since none of them is the later one.
pub fn superseded(statements: &Statements) -> BTreeSet<Node> {
    let pairs = statements.pairs(term!(ct "priorVersion"));
    let priors: BTreeSet<_> = pairs.iter().map(|(_, prior)| prior).collect();
    let from_latest = pairs.iter().filter(|(later, _)| !priors.contains(later));
    let mut pending: Vec<_> = from_latest.map(|(_, prior)| prior).collect();
    let mut earlier = BTreeSet::new();
    while let Some(version) = pending.pop() {
        if earlier.insert(version.clone()) {
            pending.extend(statements.values(version, term!(ct "priorVersion")));
        }
    }
    earlier
}

/// Percent-encodes a text for use as one segment of an IRI.
pub fn iri_segment(text: &str) -> String {
    const ESCAPED: &percent_encoding::AsciiSet =
        &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.');
    utf8_percent_encode(text, ESCAPED).to_string()
}
