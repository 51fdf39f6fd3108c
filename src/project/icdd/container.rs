//! A container in memory: its files, and the statements of its index and linksets.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::Path;

use percent_encoding::{NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

use super::archive::{Archive, DOCUMENTS, INDEX, TRIPLES, inner_path};
use super::finding::ContainerFault::{Layout, Syntax, Term, UnlistedFile, Value};
use super::finding::Findings;
use super::statements::{Node, Statements};
use super::vocabulary::*;
use crate::document::{Document, Format, Reader};
use crate::model::syntax::{rdf, xml};
use crate::support::error::{Error, Result};
use crate::support::warning::Warnings;
use crate::support::{hash, limits, text};

/// An ICDD container (ISO 21597), read as leniently as it can be without guessing.
///
/// Its faults are not errors: [`Container::check`] lists them.
pub struct Container {
    /// What messages call it.
    pub(super) name: String,
    pub(super) archive: Archive,
    /// Those of the index and all linksets, in the published namespaces.
    pub(super) statements: Statements,
    /// The path of each linkset that has a file.
    pub(super) linksets: BTreeMap<Node, String>,
    /// The linksets that describe a subject, for those that the index does not describe.
    pub(super) stated_in: BTreeMap<Node, BTreeSet<Node>>,
    /// What reading found.
    pub(super) findings: Findings,
    /// What relative IRIs are resolved against.
    pub(super) base: String,
}

impl Container {
    /// Reads a file.
    pub fn read_path(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::read_slice(&path.display().to_string(), &limits::read_file(path)?)
    }

    /// Reads bytes. `name` is what messages call them.
    pub fn read_slice(name: &str, bytes: &[u8]) -> Result<Self> {
        let mut findings = Findings::default();
        let archive = Archive::read(bytes, &mut findings).map_err(|error| error.in_file(name))?;
        // The `arcp` scheme names an archive, here by its content, so that two never share IRIs.
        let base = format!("arcp://name,{:016x}/", xxhash_rust::xxh3::xxh3_64(bytes));
        let (statements, linksets, stated_in) = Default::default();
        let name = name.to_owned();
        let mut container = Self { name, archive, statements, linksets, stated_in, findings, base };
        if container.archive.files.contains_key(INDEX) {
            container.statements = container.parse_or_report(INDEX).unwrap_or_default();
            container.read_linksets();
        } else {
            container.findings.error(Layout, INDEX, "the index is missing");
        }
        container.statements.turn_inverses();
        Ok(container)
    }

    fn read_linksets(&mut self) {
        let index = self.statements.clone();
        let mut parts = Vec::new();
        let listed = index.pairs(term!(ct "containsLinkset")).into_iter().map(|(_, node)| node);
        for linkset in listed.chain(index.instances(LINKSET)).collect::<BTreeSet<_>>() {
            if let Some(path) = self.locate(&linkset, TRIPLES).map(str::to_owned) {
                parts.extend(self.parse_or_report(&path).map(|part| (linkset.clone(), part)));
                self.linksets.insert(linkset, path);
            }
        }
        let listed = self.linksets.values().cloned().chain(self.document_files().into_values());
        let listed: BTreeSet<_> = listed.collect();
        let others = self.archive.files.keys().filter(|p| p.starts_with(TRIPLES));
        for path in others.filter(|path| !listed.contains(*path)).cloned().collect::<Vec<_>>() {
            let has_links = |(part, _): &(Statements, bool)| !part.instances(LINK).is_empty();
            let Some((part, _)) = self.parse(&path).ok().filter(has_links) else { continue };
            let message = "the index does not list this linkset";
            self.findings.error(UnlistedFile, self.archive.name(&path), message);
            let linkset = Node::iri(self.file_iri(&path));
            self.statements.add_class(&linkset, LINKSET);
            self.statements.add(&linkset, term!(ct "filename"), Node::text(&path[TRIPLES.len()..]));
            self.linksets.insert(linkset.clone(), path);
            parts.push((linkset, part));
        }
        for (linkset, part) in parts {
            let part = self.with_index_iris(&index, &linkset, part);
            for subject in part.subjects().filter(|subject| index.about(subject).is_none()) {
                self.stated_in.entry(subject.clone()).or_default().insert(linkset.clone());
            }
            self.statements.extend(part);
        }
    }

    /// Follows references such as `index.rdf#id`, which miss the index's IRIs by a folder or by case.
    fn with_index_iris(
        &mut self,
        index: &Statements,
        linkset: &Node,
        part: Statements,
    ) -> Statements {
        let mut by_fragment = HashMap::<_, Vec<_>>::new();
        for subject in index.subjects() {
            by_fragment.entry(local_name(subject.as_str())).or_default().push(subject);
        }
        let meant = |node: &Node| {
            let Node::Iri(iri) = node else { return None };
            let (file, fragment) = iri.split_once('#')?;
            let is_stray =
                file.to_lowercase().ends_with("index.rdf") && index.about(node).is_none();
            match by_fragment.get(fragment).filter(|_| is_stray)?[..] {
                [only] => Some(only.clone()),
                _ => None,
            }
        };
        let strays: BTreeSet<_> =
            part.triples().map(|t| t.2).filter(|o| meant(o).is_some()).collect();
        for stray in &strays {
            let file = self.archive.name(&self.linksets[linkset]);
            let message = "the IRI matches one in the index only by its fragment";
            self.findings.error(Value, file, message).about(stray);
        }
        if strays.is_empty() { part } else { part.renamed(meant) }
    }

    fn parse_or_report(&mut self, path: &str) -> Option<Statements> {
        let (parsed, file) = (self.parse(path), self.archive.name(path));
        match &parsed {
            Ok((_, false)) => {}
            Ok((_, true)) => {
                _ = self.findings.error(Term, file, "the namespace is that of a draft")
            }
            Err(error) => _ = self.findings.error(Syntax, file, error.to_string()),
        }
        parsed.ok().map(|(statements, _)| statements)
    }

    /// The statements of a file, and whether it uses a draft's namespace.
    fn parse(&self, path: &str) -> Result<(Statements, bool)> {
        let file = self.archive.files.get(path).ok_or_else(|| Error::not_found("no such file"))?;
        // It would pass for Turtle without statements, but is what a failed export leaves.
        if text::without_mark(&file.bytes)?.trim_ascii().is_empty() {
            return Err(Error::syntax("the file is empty"));
        }
        let base = self.file_iri(path);
        let file = match xml::is_xml(&text::without_mark(&file.bytes)?) {
            true => rdf::read_xml(&xml::decode(&file.bytes)?, &base)?,
            false => rdf::read(&text::decode(&file.bytes)?, &base)?,
        };
        let is_draft = std::cell::Cell::new(false);
        let statements = Statements::of(&file.union()).renamed(|node| match node {
            Node::Iri(iri) => upgraded(iri).inspect(|_| is_draft.set(true)).map(Node::Iri),
            Node::Blank(label) => Some(Node::Blank(format!("f{:x}x{label}", hash::text(path)))),
            _ => None,
        });
        Ok((statements, is_draft.get()))
    }

    pub(super) fn file_iri(&self, path: &str) -> String {
        format!("{}{}", self.base, path.split('/').map(encoded).collect::<Vec<_>>().join("/"))
    }

    /// The path of the file of a document or linkset, which belongs below `folder`.
    pub(super) fn locate(&self, subject: &Node, folder: &str) -> Option<&str> {
        let Some(name) = self.statements.text(subject, term!(ct "filename")) else {
            // Some tools list RDF beside the linksets under a class of their own, by its name.
            let name = self.statements.text(subject, term!(ct "name"))?;
            let folder = if self.statements.is_a(subject, INTERNAL) { folder } else { TRIPLES };
            return self.archive.find(&format!("{folder}{name}"));
        };
        let spellings = [name, name.trim(), &percent_decode_str(name).decode_utf8_lossy()]
            .map(|name| inner_path(name.trim_start_matches(['/', '\\'])));
        [folder, "", DOCUMENTS, TRIPLES].into_iter().find_map(|folder| {
            let found =
                spellings.iter().flatten().map(|n| self.archive.find(&format!("{folder}{n}")));
            found.flatten().find(|path| *path != INDEX)
        })
    }

    /// Those of a document class, and whatever else the index lists as a document.
    pub(super) fn documents(&self) -> BTreeSet<Node> {
        documents(&self.statements)
    }

    /// The path of each document that has a file.
    pub(super) fn document_files(&self) -> BTreeMap<Node, String> {
        let located =
            |node: Node| self.locate(&node, DOCUMENTS).map(|path| (node, path.to_owned()));
        let mut files: BTreeMap<_, _> = self.documents().into_iter().filter_map(located).collect();
        // An earlier version often has the name of the file that has taken its place.
        let earlier = superseded(&self.statements);
        let current = files.iter().filter(|(node, _)| !earlier.contains(node));
        let current: BTreeSet<_> = current.map(|(_, path)| path.clone()).collect();
        files.retain(|node, path| !earlier.contains(node) || !current.contains(path));
        files
    }

    /// The file that describes a subject, as the archive spells it.
    pub(super) fn place(&self, subject: &Node) -> &str {
        let linkset = self.stated_in.get(subject).and_then(BTreeSet::first);
        self.archive
            .name(linkset.and_then(|node| self.linksets.get(node)).map_or(INDEX, |path| path))
    }

    /// Reads a file that is a model, rules or RDF. `None` if it is of another kind.
    pub(super) fn open(&self, path: &str, warnings: &mut Warnings) -> Option<Result<Document>> {
        let file = self.archive.files.get(path)?;
        let is_step =
            crate::model::syntax::step::is_step(&file.bytes[..file.bytes.len().min(4096)]);
        let format = Format::from_path(Path::new(path)).or(is_step.then_some(Format::Step))?;
        let mut own = Warnings::new();
        let document = Reader::new().read_slice(&file.name, &file.bytes, &mut own);
        // These extensions are also those of schedules, of CAD parts and of much else.
        let is_vague = matches!(format, Format::Xml | Format::JsonLd | Format::Sparql)
            || format == Format::Step && !path.to_lowercase().contains(".ifc");
        let is_fit = |d: &Document| d.is_model() || d.is_rules() || format.rdf().is_some();
        if is_vague && !document.as_ref().is_ok_and(is_fit) {
            return None;
        }
        warnings.append(own, None);
        Some(document)
    }
}

pub fn documents(statements: &Statements) -> BTreeSet<Node> {
    let listed = statements.pairs(term!(ct "containsDocument")).into_iter().map(|(_, node)| node);
    let described = listed.filter(|node| statements.about(node).is_some());
    described.chain(statements.instances(DOCUMENT)).collect()
}

/// The link elements that point into each document.
pub fn ends_by_document(statements: &Statements) -> BTreeMap<Node, Vec<Node>> {
    let mut ends = BTreeMap::<_, Vec<_>>::new();
    for (end, document) in statements.pairs(term!(ls "hasDocument")) {
        ends.entry(document).or_default().push(end);
    }
    ends
}

/// The things that have a later version. Their files may be absent.
pub fn superseded(statements: &Statements) -> BTreeSet<Node> {
    statements.pairs(term!(ct "priorVersion")).into_iter().map(|(_, prior)| prior).collect()
}

/// A user's text as one segment of an IRI.
pub fn encoded(text: &str) -> String {
    const ESCAPED: &percent_encoding::AsciiSet =
        &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.');
    utf8_percent_encode(text, ESCAPED).to_string()
}
