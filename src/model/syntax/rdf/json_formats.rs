//! Tells JSON-LD from other JSON.
//!
//! To a JSON-LD parser any JSON is valid, and what it does not understand gives no triples. Two
//! CityJSON files would thus be equal, as two empty graphs.

use std::collections::BTreeMap;

use oxigraph::model::NamedNodeRef;
use serde::Deserialize;
use serde::de::{DeserializeOwned, IgnoredAny};

use crate::support::error::{Error, Result};

/// The keys of an object.
type Keys = BTreeMap<String, IgnoredAny>;

/// Returns whether the text is JSON. TriG and Turtle may also start with `{` or `[`.
pub fn is_json(text: &str) -> bool {
    let mut marks = text.chars().filter(|c| !c.is_whitespace());
    match (marks.next(), marks.next()) {
        (Some('{'), Some('"')) | (Some('['), Some('{')) => true,
        (Some('{' | '['), _) => serde_json::from_str::<IgnoredAny>(text).is_ok(),
        _ => false,
    }
}

/// Fails for JSON of another format, and names that if it is a known one. Malformed JSON passes,
/// since the parser reports that with its line.
pub fn check_is_json_ld(text: &str) -> Result<()> {
    if first_value::<IgnoredAny>(text).is_none() {
        return Ok(());
    }
    let objects = first_value::<Keys>(text).map(|keys| vec![keys]).or_else(|| first_value(text));
    let Some(objects) = objects else { return Err(not_json_ld()) };
    let has = |key: &str| objects.iter().any(|keys| keys.contains_key(key));
    if has("@context") {
        return Ok(());
    }
    if let Some((format, hint)) = other_format(text, &has) {
        let message = format!("this is {format}, which Purlin does not read");
        return Err(Error::invalid(message).with_hint(hint));
    }
    // Without a context, only keywords and whole IRIs mean anything.
    let is_meaningful = |key: &String| key.starts_with('@') || NamedNodeRef::new(key).is_ok();
    let mut keys = objects.iter().flat_map(Keys::keys).peekable();
    if keys.peek().is_none() || keys.any(is_meaningful) { Ok(()) } else { Err(not_json_ld()) }
}

/// Returns the error for JSON of no known format.
pub fn not_json_ld() -> Error {
    Error::invalid("this is JSON, but no JSON-LD: its keys stand for no IRIs")
        .with_hint("JSON-LD needs a @context that gives each key an IRI, or a @vocab for all.")
}

/// Parses the first value of the text. Some formats have one on each line.
fn first_value<T: DeserializeOwned>(text: &str) -> Option<T> {
    serde_json::Deserializer::from_str(text).into_iter().next()?.ok()
}

/// Returns the name of a format that its outermost keys show, and what to use in its place.
fn other_format(text: &str, has: &dyn Fn(&str) -> bool) -> Option<(&'static str, &'static str)> {
    const USE_IFC: &str = "Export the model as IFC in STEP (.ifc) or as ifcXML.";
    const ONLY_JSON_LD: &str = "Of the formats in JSON, Purlin reads only JSON-LD.";

    #[derive(Default, Deserialize)]
    struct Marks {
        #[serde(rename = "type", default)]
        kind: String,
        #[serde(default)]
        header: Keys,
    }
    let Marks { kind, header } = first_value(text).unwrap_or_default();
    Some(match &*kind.to_ascii_lowercase() {
        "cityjson" | "cityjsonfeature" => ("CityJSON", "Convert it to CityGML."),
        "ifcjson" | "ifc.json" => ("ifcJSON", USE_IFC),
        "topology" => ("TopoJSON", ONLY_JSON_LD),
        "featurecollection" | "feature" | "geometrycollection" => ("GeoJSON", ONLY_JSON_LD),
        _ if has("type") && has("coordinates") => ("GeoJSON", ONLY_JSON_LD),
        _ if header.contains_key("ifcxVersion")
            || has("header") && has("schemas") && has("data") =>
        {
            ("IFCX (IFC 5)", USE_IFC)
        }
        // The first drafts were a list of definitions.
        _ if has("def") && has("name") => ("IFCX (IFC 5)", USE_IFC),
        _ if has("type") && (has("globalId") || has("GlobalId")) => ("ifcJSON", USE_IFC),
        _ if has("asset") && has("geometricError") => ("a tileset of 3D Tiles", USE_IFC),
        _ if has("asset") && !has("@id") => ("glTF", USE_IFC),
        _ if has("schema_version") && has("meshes") => ("dotbim", USE_IFC),
        _ if has("speckle_type") => ("a Speckle object", USE_IFC),
        _ if has("head") && (has("results") || has("boolean")) => {
            ("the result of a SPARQL query", "A CONSTRUCT query gives triples.")
        }
        _ => return None,
    })
}
