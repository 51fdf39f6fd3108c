//! Errors for files that Purlin does not read, which name the format where that is known.

use crate::support::error::Error;
use crate::support::text::excerpt;

const UNPACK: &str = "Unpack it first. Of archives, Purlin reads ZIP and gzip.";
const USE_IFC: &str = "Export the model as IFC.";
const FORMATS: &str =
    "Purlin reads IFC, ifcXML, ifcZIP, RDF, mvdXML, IDS, EXPRESS, CityGML and LandXML.";

/// The first bytes of a format, its name, and what to do.
const SIGNATURES: [(&[u8], &str, &str); 11] = [
    (b"BZh", "a bzip2 archive", UNPACK),
    (b"\xFD7zXZ\0", "an xz archive", UNPACK),
    (b"\x28\xB5\x2F\xFD", "a Zstandard archive", UNPACK),
    (b"7z\xBC\xAF\x27\x1C", "a 7z archive", UNPACK),
    (b"Rar!\x1A\x07", "a RAR archive", UNPACK),
    (b"glTF", "binary glTF", USE_IFC),
    (b"AC10", "a DWG drawing", USE_IFC),
    (b"\xD0\xCF\x11\xE0", "a compound file, as of Revit or Excel", FORMATS),
    (b"%PDF-", "a PDF", FORMATS),
    (b"```", "a code block of Markdown", "Remove its first and last line."),
    (b"//", "text with a // comment", "JSON-LD has no comments, and those of Turtle start with #."),
];

/// Returns the error for a file that is neither XML nor in a format that Purlin reads.
pub fn unknown(bytes: &[u8]) -> Error {
    if bytes.starts_with(b"version https://git-lfs") {
        return Error::invalid("this is a Git LFS pointer, and not the file that it stands for")
            .with_hint("Fetch the file with `git lfs pull`.");
    }
    match SIGNATURES.iter().find(|(signature, ..)| bytes.starts_with(signature)) {
        Some((_, format, hint)) => {
            Error::syntax(format!("this is {format}, which Purlin does not read")).with_hint(*hint)
        }
        None => Error::syntax("the file is in no format that Purlin reads").with_hint(FORMATS),
    }
}

/// Returns the error for XML with a root element that Purlin does not know.
pub fn unknown_xml(root: &str) -> Error {
    match root {
        "ifc" => Error::invalid("this is IfcConvert's XML summary of a model, and not ifcXML")
            .with_hint("It lacks the geometry and more. Use the IFC file that it was made from."),
        "Ontology" => Error::invalid("this is OWL/XML, which Purlin does not read")
            .with_hint("Save the ontology as Turtle or RDF/XML."),
        _ => {
            let root = excerpt(root);
            Error::invalid(format!(
                "this is XML with the root <{root}>, which Purlin does not read"
            ))
        }
    }
}
