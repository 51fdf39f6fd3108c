//! The types of ICDD links, as people write them.

use crate::document::container::vocabulary::{CLASSES, LINK, is_subclass};
use crate::support::text::local_name;

/// Returns the link classes of Parts 1 and 2.
pub fn link_types() -> impl Iterator<Item = &'static str> {
    static TYPES: std::sync::LazyLock<Vec<&str>> = std::sync::LazyLock::new(|| {
        CLASSES.iter().map(|class| class.iri).filter(|iri| is_subclass(iri, LINK)).collect()
    });
    TYPES.iter().copied()
}

/// Returns a text's letters and digits, in lower case.
pub fn folded(text: &str) -> String {
    text.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// Returns the class that a text names, in any letter case, with or without spaces and a prefix.
pub fn link_type(text: &str) -> Option<&'static str> {
    let name = folded(text.rsplit(['#', ':']).next()?).replace("specializ", "specialis");
    link_types().find(|class| local_name(class).eq_ignore_ascii_case(&name))
}
