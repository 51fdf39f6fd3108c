//! Reads and writes CityGML and LandXML as models, so that they can be compared and merged.
//!
//! Their schema, `schema/facts/XML.exp`, fits any XML: each node becomes an entity. An element with
//! an identifier is a `FEATURE`, and the identifier is its GlobalId. An element that only wraps one
//! with a `gml:id` is a `MEMBER`. Any other is an `ELEMENT`.

mod reader;
mod writer;

#[cfg(test)]
mod tests;

pub use self::reader::read;
pub use self::writer::write;

/// Returns whether XML with this root element is CityGML or LandXML.
pub fn is_root(name: &str) -> bool {
    matches!(name, "CityModel" | "LandXML")
}
