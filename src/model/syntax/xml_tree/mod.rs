//! CityGML and LandXML, as models of a schema that fits any XML: `schema/facts/XML.exp`.

mod reader;
mod writer;

#[cfg(test)]
mod tests;

pub use self::reader::read;
pub use self::writer::write;

/// Whether XML with this root element is read as a tree.
pub fn is_root(name: &str) -> bool {
    matches!(name, "CityModel" | "LandXML")
}
