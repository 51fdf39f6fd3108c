//! The namespaces of ifcOWL, ours and those in the wild.

use crate::model::schema::{Origin, Release, Schema};

pub const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
pub const RDFS: &str = "http://www.w3.org/2000/01/rdf-schema#";
pub const OWL: &str = "http://www.w3.org/2002/07/owl#";
pub const XSD: &str = "http://www.w3.org/2001/XMLSchema#";
pub const EXPRESS: &str = "https://w3id.org/express#";
pub const LIST: &str = "https://w3id.org/list#";
/// Our terms for what ifcOWL cannot say; see `ontologies/step.ttl`.
pub const STEP: &str = "urn:purlin:step#";
const OTHER_SCHEMAS: &str = "urn:purlin:schema:";

pub fn release_namespace(release: Release) -> &'static str {
    match release {
        Release::Ifc2x3 => "https://standards.buildingsmart.org/IFC/DEV/IFC2x3/TC1/OWL#",
        Release::Ifc4 => "https://standards.buildingsmart.org/IFC/DEV/IFC4/ADD2_TC1/OWL#",
        Release::Ifc4x3 => "https://w3id.org/ifc/IFC4X3_ADD2#",
        Release::Ifc4x1 => "https://standards.buildingsmart.org/IFC/DEV/IFC4_1/OWL#",
    }
}

/// The namespace that a schema's terms get unless the user chooses another.
pub fn default_namespace(schema: &Schema) -> String {
    let name = schema.name().to_ascii_uppercase();
    match (schema.origin(), Release::nearest(&name)) {
        (Origin::BuiltIn(release), _) => release_namespace(*release).to_owned(),
        // Repositories and patches have the terms of a user's IFC4X1 file in our own namespace.
        (_, Some((release, true))) if release != Release::Ifc4x1 => {
            release_namespace(release).to_owned()
        }
        _ => format!("{OTHER_SCHEMAS}{name}#"),
    }
}

/// The schema identifier that a known ifcOWL namespace stands for, such as `IFC4_ADD1`.
pub fn schema_of_namespace(namespace: &str) -> Option<String> {
    if let Some(name) = namespace.strip_prefix(OTHER_SCHEMAS) {
        return Some(name.strip_suffix('#')?.to_owned());
    }
    let path = namespace.strip_prefix("https://").or(namespace.strip_prefix("http://"))?;
    let hosts = [
        "standards.buildingsmart.org/IFC/DEV/",
        "standards.buildingsmart.org/IFC/RELEASE/",
        "ifcowl.openbimstandards.org/",
        "www.buildingsmart-tech.org/ifcOWL/",
        "buildingsmart-tech.org/ifcOWL/",
        "w3id.org/ifc/",
    ];
    let release = hosts.into_iter().find_map(|host| path.strip_prefix(host))?.strip_suffix('#')?;
    let name = release.trim_end_matches("/OWL").replace('/', "_").to_ascii_uppercase();
    let name =
        name.replace("IFC4_1", "IFC4X1").replace("IFC4_2", "IFC4X2").replace("IFC4_3", "IFC4X3");
    // The addenda of one release share the identifier that STEP files give.
    Some(match name.split('_').next()? {
        release @ ("IFC2X3" | "IFC4" | "IFC4X1" | "IFC4X2") => release.to_owned(),
        _ => name.starts_with("IFC").then_some(name)?,
    })
}
