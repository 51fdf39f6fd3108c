//! Writes the files, the linksets and the index file into the archive.

use std::collections::{BTreeMap, HashSet};
use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};

use oxigraph::io::RdfFormat;
use oxigraph::model::GraphNameRef;
use rayon::prelude::*;

use super::folder::{Folder, SourceFile};
use super::inventory::Inventory;
use super::link::{End, Link};
use crate::document::container::archive::{INDEX_FILE, TRIPLES_FOLDER};
use crate::document::container::checksum;
use crate::document::container::reading::iri_segment;
use crate::document::container::statements::{Node, Statements};
use crate::document::container::vocabulary::*;
use crate::model::syntax::rdf;
use crate::project::icdd::export::zip_file::{Compressed, SAMPLE_BYTES, ZipFile};
use crate::support::error::{Error, Result};

/// Files up to this size are read whole, and compressed side by side. Larger ones are streamed.
const WHOLE_FILE_BYTES: u64 = 16 << 20;
/// How much is read at once. About twice as much memory is needed for it.
const BATCH_BYTES: u64 = 32 << 20;

/// Adds a folder's content below `prefix`, and returns the checksum of each file.
pub fn add_files<'a>(
    zip: &mut ZipFile,
    prefix: &str,
    folder: &'a Folder,
) -> Result<BTreeMap<&'a str, String>> {
    for path in &folder.folders {
        zip.add_folder(&format!("{prefix}{path}/"))?;
    }
    let mut checksums = BTreeMap::new();
    let mut files = folder.files.iter().peekable();
    while let Some((path, file)) = files.next() {
        if file.size > WHOLE_FILE_BYTES {
            let sample =
                sample_of(file).map_err(|e| Error::from(e).in_file(file.path.display()))?;
            let out = zip.start(&format!("{prefix}{path}"), file.size, &sample)?;
            checksums.insert(path.as_str(), file.copy_to(out)?);
            continue;
        }
        let mut batch = vec![(path, file)];
        let mut size = file.size;
        while let Some(next) = files
            .next_if(|(_, next)| next.size <= WHOLE_FILE_BYTES && size + next.size <= BATCH_BYTES)
        {
            size += next.1.size;
            batch.push(next);
        }
        let read =
            |(path, file): &(&String, &SourceFile)| Ok((format!("{prefix}{path}"), file.read()?));
        let contents: Vec<_> = batch.par_iter().map(read).collect::<Result<_>>()?;
        let prepared: Vec<_> = contents
            .par_iter()
            .map(|(name, bytes)| (Compressed::new(name, bytes), checksum::of(bytes)))
            .collect();
        for ((path, _), (compressed, sum)) in batch.into_iter().zip(prepared) {
            zip.add(compressed?)?;
            checksums.insert(path.as_str(), sum);
        }
    }
    Ok(checksums)
}

/// Returns pieces from all over a large file.
fn sample_of(source: &SourceFile) -> io::Result<Vec<u8>> {
    const PIECES: u64 = 16;
    let mut file = File::open(&source.path)?;
    let mut sample = Vec::new();
    for piece in 0..PIECES {
        file.seek(SeekFrom::Start(source.size / (2 * PIECES) * (2 * piece + 1)))?;
        (&file).take(SAMPLE_BYTES as u64).read_to_end(&mut sample)?;
    }
    Ok(sample)
}

/// The links that are written one by one, and never held as statements.
pub struct StreamedLinks<'a> {
    /// Sorted by linkset.
    pub links: &'a [Link],
    /// The start of their IRIs.
    pub base: &'a str,
    pub unresolved: &'a HashSet<End>,
}

/// Adds the linksets, and then the index file with all remaining statements.
pub fn add_statements(zip: &mut ZipFile, mut draft: Inventory, new: &StreamedLinks) -> Result<()> {
    let mut parts = BTreeMap::<_, Statements>::new();
    for (subject, linksets) in std::mem::take(&mut draft.stated_in) {
        let description = draft.statements.remove_subject(&subject);
        for linkset in linksets {
            parts.entry(linkset).or_default().add_description(&subject, description.clone());
        }
    }
    for (name, node) in &draft.linksets {
        let start = new.links.partition_point(|link| link.linkset < *name);
        let end = new.links.partition_point(|link| link.linkset <= *name);
        let links = &new.links[start..end];
        let mut part = parts.remove(node).unwrap_or_default();
        add_header(&mut part, &draft.container, name, links);
        let path = format!("{TRIPLES_FOLDER}{name}");
        let mut out =
            BufWriter::with_capacity(1 << 16, zip.start(&path, most_bytes(&part, links), &[])?);
        let numbered = (start + 1..).zip(links);
        let streamed = numbered.map(|(number, link)| statements_of(link, number, new, &draft));
        write_linkset([part].into_iter().chain(streamed), &mut out)?;
        out.flush()?;
    }
    // The Dutch shapes want this inverse stated, and for one container only.
    let members = draft.statements.pairs(term!(ct "containsDocument"));
    let (own, earlier): (Vec<_>, Vec<_>) =
        members.into_iter().partition(|(c, _)| *c == draft.container);
    for (container, document) in own.into_iter().chain(earlier) {
        draft.statements.set_if_absent(&document, term!(ct "belongsToContainer"), container);
    }
    zip.add(Compressed::new(INDEX_FILE, &draft.statements.write(RdfFormat::RdfXml)?)?)
}

/// Makes a linkset import the index file and the ontologies of its links.
fn add_header(part: &mut Statements, container: &Node, name: &str, links: &[Link]) {
    const IMPORTS: &str = term!(owl "imports");
    let own = part.pairs(IMPORTS).into_iter().find(|(_, imported)| imported == container);
    let separator = if container.as_str().contains('#') { "-" } else { "/" };
    let new =
        || Node::iri(format!("{}{separator}header/{}", container.as_str(), iri_segment(name)));
    let header = own.map_or_else(new, |(header, _)| header);
    let stated = part.triples().map(|(.., value)| value.as_str());
    let has_part_2 =
        links.iter().map(|link| link.class).chain(stated).any(|iri| iri.starts_with(term!(els "")));
    part.add_class(&header, term!(owl "Ontology"));
    part.add(&header, IMPORTS, container.clone());
    part.add(&header, IMPORTS, Node::iri(term!(ls "").trim_end_matches('#')));
    if has_part_2 {
        part.add(&header, IMPORTS, Node::iri(term!(els "").trim_end_matches('#')));
    }
}

/// Returns a generous bound for the size of a linkset's file, which decides about ZIP64.
fn most_bytes(part: &Statements, links: &[Link]) -> u64 {
    const MARKUP: usize = 1_000;
    const ESCAPING: usize = 6;
    let stated = part.triples().map(|(s, p, o)| s.as_str().len() + p.len() + o.as_str().len());
    let ends =
        links.iter().flat_map(Link::ends).map(|e| e.document.len() + e.id.len() + e.field.len());
    let texts = links.iter().map(|link| link.name.len() + link.description.len());
    stated.chain(ends).chain(texts).map(|length| (MARKUP + ESCAPING * length) as u64).sum()
}

fn statements_of(link: &Link, number: usize, new: &StreamedLinks, draft: &Inventory) -> Statements {
    let node = Node::iri(format!("{}/link/{number}", new.base));
    let mut statements = Statements::default();
    link.state_class(&node, &mut statements);
    for (property, text) in link.texts().into_iter().filter(|(_, text)| !text.is_empty()) {
        statements.add(&node, property, Node::text(text));
    }
    for (number, (property, end)) in (1..).zip(link.ends_with_properties()) {
        let end_node = Node::iri(format!("{}/end/{number}", node.as_str()));
        end.state(&end_node, &draft.documents[&end.document], &mut statements);
        if new.unresolved.contains(end) {
            statements.add(&end_node, term!(icdd "unresolved"), Node::true_literal());
        }
        statements.add(&node, property, end_node);
    }
    statements
}

fn write_linkset(parts: impl Iterator<Item = Statements>, out: &mut dyn Write) -> Result<()> {
    let prefixes = [
        ("ct", term!(ct "")),
        ("els", term!(els "")),
        ("ls", term!(ls "")),
        ("owl", term!(owl "")),
    ]
    .map(|(prefix, namespace)| (prefix.to_owned(), namespace.to_owned()));
    rdf::write(RdfFormat::RdfXml, &prefixes, out, |write| {
        for part in parts {
            for triple in part.rdf_triples() {
                write(triple.as_ref().in_graph(GraphNameRef::DefaultGraph))?;
            }
        }
        Ok(())
    })
}
