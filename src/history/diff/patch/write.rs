//! Writes a difference as RDF Patch.

use std::collections::BTreeSet;
use std::io::Write;

use oxigraph::model::{NamedOrBlankNodeRef, TermRef, Triple};
use rustc_hash::FxHashMap;

use super::headers::{AFTER, BEFORE, Fingerprint, GraphHeaders};
use super::rows::row_hash;
use crate::history::diff::context::Excerpt;
use crate::history::diff::{Change, Item, ItemDiff, Sign};
use crate::history::model_diff::Delta;
use crate::model::entities::Section;
use crate::model::identity::{BlankNodes, Digest, NamedModel, SCHEME};
use crate::support::error::Result;

/// Writes one patch with one transaction. `commit_ids` identify the old and the new commit, if the
/// difference is one between commits.
pub fn write(items: &[ItemDiff], commit_ids: [Option<u128>; 2], out: &mut dyn Write) -> Result<()> {
    let mut graphs = Vec::new();
    let mut digests = [Digest(0); 2];
    for item in items {
        let (before, after) = rayon::join(
            || CanonicalVersion::of(item, BEFORE),
            || CanonicalVersion::of(item, AFTER),
        );
        let versions = [before?, after?];
        for (total, version) in digests.iter_mut().zip(&versions) {
            if let Some(version) = version {
                *total = [*total, version.digest_with_header].into_iter().sum();
            }
        }
        let excerpt = Excerpt::write(item, || checksum_and_size(item))?;
        graphs.push(GraphHeaders { excerpt, ..graph_headers(item, &versions) });
    }
    // Between files, a version's digest is its id, so that successive patches form a log.
    let [previous, id] =
        if commit_ids[AFTER].is_some() { commit_ids } else { digests.map(|digest| Some(digest.0)) };
    write_id("id", id, out)?;
    if previous != id {
        write_id("prev", previous, out)?;
    }
    writeln!(out, "H naming \"{SCHEME}\" .")?;
    for headers in &graphs {
        headers.write(out)?;
    }
    writeln!(out, "TX .")?;
    for item in items {
        let graph = if item.name.is_some() { format!(" <{}>", item.iri) } else { String::new() };
        for (sign, triple) in item.rows() {
            let code = if sign == Sign::Added { 'A' } else { 'D' };
            writeln!(out, "{code} {triple}{graph} .")?;
        }
    }
    Ok(writeln!(out, "TC .")?)
}

/// Returns the checksum of an item's rows, and how many bytes they take.
fn checksum_and_size(item: &ItemDiff) -> (u64, usize) {
    let mut checksum = 0_u64;
    let mut size = 0;
    for (sign, triple) in item.rows() {
        let text = triple.to_string();
        checksum = checksum.wrapping_add(row_hash(sign == Sign::Added, &text));
        size += text.len();
    }
    (checksum, size)
}

/// Writes a header with the id as a UUID, if there is an id.
fn write_id(key: &str, id: Option<u128>, out: &mut dyn Write) -> Result<()> {
    if let Some(id) = id {
        let uuid = uuid::Builder::from_custom_bytes(id.to_be_bytes()).into_uuid();
        writeln!(out, "H {key} <uuid:{uuid}> .")?;
    }
    Ok(())
}

/// One version of an item, as someone who has only its file would name it.
struct CanonicalVersion {
    fingerprint: Fingerprint,
    /// Unlike the fingerprint's digest, this one covers a model's header.
    digest_with_header: Digest,
    names: NameMapping,
}

/// The way from the patch names of one version to its canonical names.
enum NameMapping {
    /// The same model under both sets of names.
    Entities { in_patch: NamedModel, canonical: NamedModel },
    /// The canonical labels by those in the patch, and on their own.
    BlankNodes { labels: FxHashMap<String, String>, canonical: BTreeSet<String> },
}

impl CanonicalVersion {
    /// Names the version `BEFORE` or `AFTER`. Returns `None` if the item does not exist in it.
    fn of(item: &ItemDiff, version: usize) -> Result<Option<Self>> {
        let Some(content) = [&item.old, &item.new][version] else { return Ok(None) };
        Ok(Some(match content {
            Item::Model(named) => {
                let model = named.model.clone();
                let canonical = match &item.canonical_names {
                    Some(names) => NamedModel { model, names: names[version].clone() },
                    None => NamedModel::canonical(model),
                };
                let fingerprint = Fingerprint::of_model(&canonical);
                let header =
                    Digest::of_records(&canonical, canonical.model.section(Section::Header));
                Self {
                    digest_with_header: [fingerprint.digest, header].into_iter().sum(),
                    fingerprint,
                    names: NameMapping::Entities { in_patch: named.clone(), canonical },
                }
            }
            Item::Graph(graph) => {
                let labels = BlankNodes::of(graph)?.canonical_labels(&item.iri);
                let fingerprint = Fingerprint::of_graph(&BlankNodes::relabel(graph, &labels));
                let canonical = labels.values().cloned().collect();
                Self {
                    digest_with_header: fingerprint.digest,
                    fingerprint,
                    names: NameMapping::BlankNodes { labels, canonical },
                }
            }
        }))
    }

    /// Returns the canonical name of what has this patch name, if this version has it.
    fn canonical_name(&self, patch_name: &str) -> Option<String> {
        match &self.names {
            NameMapping::Entities { in_patch, canonical } => {
                Some(canonical.names.get(in_patch.own(patch_name)?).to_owned())
            }
            NameMapping::BlankNodes { labels, .. } => labels.get(patch_name).cloned(),
        }
    }

    /// Whether a reader would go wrong in taking the patch name for a canonical one: either its
    /// entity has another canonical name, or is missing here while another entity has this name.
    fn needs_name_header(&self, patch_name: &str) -> bool {
        if let Some(canonical_name) = self.canonical_name(patch_name) {
            return canonical_name != patch_name;
        }
        match &self.names {
            NameMapping::Entities { canonical, .. } => canonical.own(patch_name).is_some(),
            NameMapping::BlankNodes { canonical, .. } => canonical.contains(patch_name),
        }
    }
}

fn graph_headers(item: &ItemDiff, versions: &[Option<CanonicalVersion>; 2]) -> GraphHeaders {
    let mut headers = GraphHeaders { graph: item.iri.clone(), ..GraphHeaders::default() };
    headers.fingerprints =
        versions.each_ref().map(|version| Some(version.as_ref()?.fingerprint.clone()));
    if let (Some(change), [Some(before), Some(after)]) = (&item.change, versions) {
        for name in patch_names(item, change) {
            if before.needs_name_header(&name) || after.needs_name_header(&name) {
                let canonical_names = [before.canonical_name(&name), after.canonical_name(&name)];
                headers.names.insert(name, canonical_names);
            }
        }
    }
    if let Some(Change::Model(Delta { before, after })) = &item.change {
        headers.cells = [before, after].map(|part| {
            let cells = |id| Some((part.names.get(id).to_owned(), part.names.cells(id)?.clone()));
            part.model.own_ids().filter_map(cells).collect()
        });
    }
    headers
}

/// Returns the names of the entities or blank nodes that the rows depend on.
fn patch_names(item: &ItemDiff, change: &Change) -> BTreeSet<String> {
    let prefix = format!("{}/", item.iri);
    let mut names = BTreeSet::new();
    let mut has_repeated_members = false;
    for (_, Triple { subject, object, .. }) in item.rows() {
        for term in [TermRef::from(NamedOrBlankNodeRef::from(&subject)), object.as_ref()] {
            let node_name = match (term, change) {
                (TermRef::BlankNode(node), _) => node.as_str(),
                (TermRef::NamedNode(node), Change::Model(_)) => {
                    node.as_str().strip_prefix(&prefix).unwrap_or_default()
                }
                _ => continue,
            };
            has_repeated_members |= node_name.contains("._repeats");
            // The name of a value node or a list cell is its entity's, a full stop and a path.
            let name = if term.is_blank_node() {
                node_name
            } else {
                node_name.split('.').next().unwrap_or_default()
            };
            if !name.is_empty() && !names.contains(name) {
                names.insert(name.to_owned());
            }
        }
    }
    // The repeated members of a set are listed in the order of their names, so the rows then depend
    // even on names that none of them has.
    if has_repeated_members && let Change::Model(Delta { before, after }) = change {
        for part in [before, after] {
            names.extend(part.model.ids().map(|id| part.names.get(id).to_owned()));
        }
    }
    names
}
