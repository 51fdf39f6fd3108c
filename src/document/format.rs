//! The formats that documents are read and written in.

use std::path::Path;
use std::str::FromStr;

use oxigraph::io::RdfFormat;

use crate::support::error::Error;
use crate::support::output::is_gzip;

/// A format to write. That of an input is recognised, unless `Reader::with_format` names it.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[non_exhaustive]
pub enum Format {
    /// An IFC file in STEP (ISO 10303-21).
    Step,
    /// ifcXML.
    IfcXml,
    /// A ZIP archive with one STEP file.
    IfcZip,
    /// Turtle.
    Turtle,
    /// N-Triples.
    NTriples,
    /// N-Quads.
    NQuads,
    /// TriG.
    TriG,
    /// RDF/XML.
    RdfXml,
    /// JSON-LD.
    JsonLd,
    /// The XML that suits the document: CityGML, LandXML, ifcXML or mvdXML.
    Xml,
    /// mvdXML.
    MvdXml,
    /// IDS.
    Ids,
    /// One SPARQL query with all the rules of a rule file.
    Sparql,
    /// SHACL shapes for the rules of a rule file, in Turtle.
    Shacl,
}

/// Each format's names, which are also its file extensions. The first is the usual one.
const NAMES: &[(Format, &[&str])] = &[
    (Format::Step, &["ifc", "step", "stp", "p21"]),
    (Format::IfcXml, &["ifcxml"]),
    (Format::IfcZip, &["ifczip"]),
    (Format::Turtle, &["ttl", "turtle"]),
    (Format::NTriples, &["nt", "ntriples", "n-triples"]),
    (Format::NQuads, &["nq", "nquads", "n-quads"]),
    (Format::TriG, &["trig"]),
    (Format::RdfXml, &["rdf", "rdfxml", "owl"]),
    (Format::JsonLd, &["jsonld", "json-ld", "json"]),
    (Format::Xml, &["xml", "gml", "citygml", "landxml"]),
    (Format::MvdXml, &["mvdxml"]),
    (Format::Ids, &["ids"]),
    (Format::Sparql, &["sparql", "rq"]),
    (Format::Shacl, &["shacl"]),
];

impl Format {
    /// Returns the format that a file's extension shows, before any `.gz`.
    pub fn from_path(path: &Path) -> Option<Self> {
        let plain = if is_gzip(path) { Path::new(path.file_stem()?) } else { path };
        plain.extension()?.to_str()?.parse().ok()
    }

    /// Returns the usual name, which is also the usual file extension.
    pub fn name(self) -> &'static str {
        NAMES.iter().find(|(format, _)| *format == self).map_or("", |(_, names)| names[0])
    }

    /// Returns the format for one of Oxigraph's RDF syntaxes.
    pub(super) fn of_syntax(syntax: RdfFormat) -> Option<Self> {
        NAMES.iter().map(|(format, _)| *format).find(|format| format.rdf() == Some(syntax))
    }

    /// Returns the usual names of all formats, for a message.
    pub(crate) fn names() -> String {
        NAMES.iter().map(|(_, names)| names[0]).collect::<Vec<_>>().join(", ")
    }

    /// Returns Oxigraph's syntax for the format, or `None` if the format cannot hold any RDF graph.
    pub(crate) fn rdf(self) -> Option<RdfFormat> {
        Some(match self {
            Self::Turtle => RdfFormat::Turtle,
            Self::NTriples => RdfFormat::NTriples,
            Self::NQuads => RdfFormat::NQuads,
            Self::TriG => RdfFormat::TriG,
            Self::RdfXml => RdfFormat::RdfXml,
            Self::JsonLd => RdfFormat::JsonLd { profile: Default::default() },
            _ => return None,
        })
    }
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let found = NAMES
            .iter()
            .find(|(_, names)| names.iter().any(|known| known.eq_ignore_ascii_case(name)));
        let unknown = || Error::invalid(format!("the formats are {}", Self::names()));
        found.map(|(format, _)| *format).ok_or_else(unknown)
    }
}
