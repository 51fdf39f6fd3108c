//! Reads and writes ifcXML (ISO 10303-28). `docs/ifcxml.md` has the rules.
//!
//! There are two *generations* of the layout: that of IFC2X3, with the root `iso_10303_28`, and
//! that of IFC4, with the root `ifcXML`. Both are read, and the second is written.

mod header;
mod layout;
mod lexical;
mod notes;
mod read;
mod writer;

#[cfg(test)]
mod tests;

pub use self::read::read;
pub use self::writer::write;

/// Returns whether a document with this root element is ifcXML. The root may be a single entity.
pub fn is_root(name: &str) -> bool {
    let class = name.strip_prefix("Ifc");
    is_container(name) || class.is_some_and(|rest| rest.starts_with(char::is_uppercase))
}

/// Returns whether an element of this name holds the entities of a document.
fn is_container(name: &str) -> bool {
    ["ifcXML", "iso_10303_28", "uos"].iter().any(|root| root.eq_ignore_ascii_case(name))
}

/// Returns the STEP number in an id such as `i12`. Ids such as `i012` and `i+12` have none.
fn number_of(id: &str) -> Option<u64> {
    let number = id.strip_prefix('i')?.parse::<i64>().ok().and_then(|n| u64::try_from(n).ok())?;
    (itoa::Buffer::new().format(number) == &id[1..]).then_some(number)
}
