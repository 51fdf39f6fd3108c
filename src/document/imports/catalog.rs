//! XML catalogs as Protégé and ROBOT keep them, which say what file stands for an IRI.

use std::path::{Path, PathBuf};

use percent_encoding::percent_decode_str;
use roxmltree::{NS_XML_URI, Node};

use crate::model::syntax::xml;
use crate::support::error::{Error, Result};
use crate::support::limits::read_file;
use crate::support::text::excerpt;

/// The name under which Protégé keeps a folder's catalog.
pub const USUAL_NAME: &str = "catalog-v001.xml";

/// The entries `uri`, `rewriteURI` and `nextCatalog` of one OASIS catalog. An entry that leads to
/// the network is left out.
pub struct Catalog {
    /// Each IRI with its file.
    files: Vec<(String, PathBuf)>,
    /// Each start of IRIs with the start of their paths.
    prefixes: Vec<(String, PathBuf)>,
    pub next: Vec<PathBuf>,
}

impl Catalog {
    pub fn read(path: &Path) -> Result<Self> {
        let folder = path.parent().unwrap_or(Path::new(""));
        Self::parse(&read_file(path)?, folder).map_err(|error| error.in_file(path.display()))
    }

    fn parse(bytes: &[u8], folder: &Path) -> Result<Self> {
        let text = xml::decode(bytes)?;
        let document = xml::parse(&text)?;
        let root = document.root_element().tag_name().name();
        if root != "catalog" {
            let root = excerpt(root);
            return Err(Error::invalid(format!(
                "the root is <{root}>, where a catalog has <catalog>"
            )));
        }
        let mut catalog = Self { files: Vec::new(), prefixes: Vec::new(), next: Vec::new() };
        for entry in document.descendants().filter(Node::is_element) {
            let tag = entry.tag_name().name();
            let attribute = |name: &str| {
                entry.attribute(name).map(str::trim).ok_or_else(|| {
                    Error::invalid(format!("<{tag}> has no attribute {name}"))
                        .at_line(document.text_pos_at(entry.range().start).row)
                })
            };
            let path = |name| Ok::<_, Error>(resolve(entry, attribute(name)?, folder));
            match tag {
                "uri" => {
                    let iri = attribute("name")?.to_owned();
                    catalog.files.extend(path("uri")?.map(|file| (iri, file)));
                }
                "rewriteURI" => {
                    let start = attribute("uriStartString")?.to_owned();
                    catalog.prefixes.extend(path("rewritePrefix")?.map(|files| (start, files)));
                }
                "nextCatalog" => catalog.next.extend(path("catalog")?),
                _ => {}
            }
        }
        Ok(catalog)
    }

    /// Returns the file for an IRI: that of the first entry for it, or else by the longest prefix.
    pub fn find(&self, iri: &str) -> Option<PathBuf> {
        if let Some((_, file)) = self.files.iter().find(|(name, _)| is_same_iri(name, iri)) {
            return Some(file.clone());
        }
        let prefixes = self.prefixes.iter().filter(|(start, _)| iri.starts_with(start));
        let (start, files) = prefixes.max_by_key(|(start, _)| start.len())?;
        let mut path = files.clone().into_os_string();
        path.push(&*percent_decode_str(&iri[start.len()..]).decode_utf8_lossy());
        Some(path.into())
    }
}

/// Whether two IRIs name the same ontology. People write them with and without the `#` or `/` that
/// the namespace ends in.
pub fn is_same_iri(a: &str, b: &str) -> bool {
    a.trim_end_matches(['#', '/']) == b.trim_end_matches(['#', '/'])
}

/// Resolves a reference against each `xml:base` around an entry, and the catalog's folder. Returns
/// `None` if it names no local file.
fn resolve(entry: Node, reference: &str, folder: &Path) -> Option<PathBuf> {
    let mut path = local_path(reference)?;
    let mut is_absolute = path.has_root();
    for base in entry.ancestors().filter_map(|node| node.attribute((NS_XML_URI, "base"))) {
        if is_absolute {
            break;
        }
        // What follows the last slash of a base is a file's name.
        let base = local_path(&base[..base.rfind(['/', '\\']).map_or(0, |slash| slash + 1)])?;
        is_absolute = base.has_root();
        path = base.join(path);
    }
    Some(folder.join(path))
}

/// Returns the path that a relative reference or a `file:` URL of this machine stands for.
pub fn local_path(reference: &str) -> Option<PathBuf> {
    let reference = reference.replace('\\', "/");
    let path = match reference.split_once(':') {
        Some(("file", rest)) => rest.strip_prefix("//localhost").unwrap_or(rest),
        // One letter is a drive, and anything longer a scheme.
        Some((scheme, _)) if scheme.len() > 1 && !scheme.contains('/') => return None,
        _ => &reference,
    };
    let path = path.strip_prefix("//").filter(|rest| rest.starts_with('/')).unwrap_or(path);
    let mut path = percent_decode_str(path).decode_utf8_lossy().replace('\\', "/");
    // Two slashes lead to another host, which Windows would ask over the network.
    if path.starts_with("//") {
        return None;
    }
    if cfg!(windows) && path.starts_with('/') && path.get(2..3) == Some(":") {
        path.remove(0);
    }
    Some(path.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn find(entries: &str, iri: &str) -> Option<String> {
        let text = format!(
            "<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'>{entries}</catalog>"
        );
        let found = Catalog::parse(text.as_bytes(), Path::new("in")).unwrap().find(iri)?;
        Some(found.to_string_lossy().replace('\\', "/"))
    }

    #[test]
    fn entries_lead_to_local_files() {
        for (entries, expected) in [
            ("<uri name='urn:a/b' uri='b.ttl'/>", "in/b.ttl"),
            ("<uri name='urn:a/b#' uri='my%20files\\b.ttl'/>", "in/my files/b.ttl"),
            ("<group xml:base=''><uri name='urn:a/b' uri='../b.ttl'/></group>", "in/../b.ttl"),
            (
                "<group xml:base='x/'><uri xml:base='y/z' name='urn:a/b' uri='b'/></group>",
                "in/x/y/b",
            ),
            ("<uri name='urn:a/b' uri='file:/all/b.ttl'/>", "/all/b.ttl"),
            ("<uri name='urn:a/b' uri='file:///all/b.ttl'/>", "/all/b.ttl"),
            (
                "<rewriteURI uriStartString='urn:' rewritePrefix='short/'/>
                 <rewriteURI uriStartString='urn:a/' rewritePrefix='long/'/>",
                "in/long/b",
            ),
        ] {
            assert_eq!(find(entries, "urn:a/b").as_deref(), Some(expected), "{entries}");
        }
    }

    #[test]
    fn no_entry_leads_to_another_host() {
        for target in ["https://example.org/b", "file://example.org/b", "\\\\host\\b", "/%2Fhost/b"]
        {
            assert_eq!(find(&format!("<uri name='urn:b' uri='{target}'/>"), "urn:b"), None);
        }
        let remote = "<group xml:base='https://example.org/'><uri name='urn:b' uri='b'/></group>";
        assert_eq!(find(remote, "urn:b"), None);
    }

    #[test]
    fn a_faulty_catalog_is_an_error_with_its_line() {
        let parse = |text: &str| Catalog::parse(text.as_bytes(), Path::new("")).err().unwrap();
        let error = parse("<catalog>\n<uri name='urn:a'/></catalog>");
        assert_eq!((error.message(), error.line()), ("<uri> has no attribute uri", Some(2)));
        assert!(parse("<project/>").message().contains("<project>"));
    }
}
