//! ifcXML (ISO 10303-28): both generations in, and that of IFC4 out. `docs/ifcxml.md` has the rules.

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

/// Whether a document with this root element is ifcXML. Some are a single entity.
pub fn is_root(name: &str) -> bool {
    let class = name.strip_prefix("Ifc");
    is_container(name) || class.is_some_and(|rest| rest.starts_with(char::is_uppercase))
}

fn is_container(name: &str) -> bool {
    ["ifcXML", "iso_10303_28", "uos"].iter().any(|root| root.eq_ignore_ascii_case(name))
}

/// The STEP number in an id such as `i12`.
fn number_of(id: &str) -> Option<u64> {
    let number = id.strip_prefix('i')?.parse::<i64>().ok().and_then(|n| u64::try_from(n).ok())?;
    (itoa::Buffer::new().format(number) == &id[1..]).then_some(number)
}
