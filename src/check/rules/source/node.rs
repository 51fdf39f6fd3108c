//! One element of a rule file.

/// The name of a node that is an XML comment.
pub const COMMENT: &str = "#comment";
/// The name of a node that is text between elements.
pub const TEXT: &str = "#text";
/// The wrapper of a comment that stands before or after the root element.
pub const OUTSIDE: &str = "/";
/// The namespace of an attribute that declares a prefix.
pub const XMLNS: &str = "http://www.w3.org/2000/xmlns/";

/// An element, a comment or a run of text in a rule file.
#[derive(Debug, Default)]
pub struct Node {
    pub name: String,
    /// Its XML namespace, or empty for none.
    pub namespace: String,
    pub attributes: Vec<Attribute>,
    /// Its content, if that is nothing but text.
    pub text: Option<String>,
    /// The name of the wrapper that listed this node, such as `Concepts`, or empty for none.
    pub wrapper: String,
    pub children: Vec<Node>,
    /// Whether it is a wrapper that had to stay a node, because its children could not restore it.
    pub is_wrapper: bool,
    /// Its subject among the rule file's triples.
    pub iri: String,
    /// Its line, or 0 if the rules were not read from XML.
    pub line: u32,
}

#[derive(Debug)]
pub struct Attribute {
    pub name: String,
    pub namespace: String,
    pub value: String,
}

impl Node {
    /// Returns an attribute's value as it is written. The name matches in any letter case, because
    /// files differ in that.
    pub fn raw(&self, name: &str) -> Option<&str> {
        let mut plain = self.attributes.iter().filter(|known| known.namespace.is_empty());
        plain.find(|known| known.name.eq_ignore_ascii_case(name)).map(|known| &*known.value)
    }

    /// Returns an attribute's trimmed value, or `None` if it is absent or blank.
    pub fn get(&self, name: &str) -> Option<&str> {
        self.raw(name).map(str::trim).filter(|value| !value.is_empty())
    }

    /// Returns the child elements, with each wrapper replaced by its own children.
    pub fn elements(&self) -> Vec<&Self> {
        let elements = self.children.iter().filter(|child| !child.name.starts_with('#'));
        elements.flat_map(|c| if c.is_wrapper { c.elements() } else { vec![c] }).collect()
    }

    /// Returns the child elements of this name.
    pub fn all<'a>(&'a self, name: &str) -> impl Iterator<Item = &'a Self> {
        self.elements().into_iter().filter(move |child| child.name == name)
    }

    pub fn first(&self, name: &str) -> Option<&Self> {
        self.all(name).next()
    }

    /// Returns this node and all below it, in document order.
    pub fn descendants(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let node = pending.pop()?;
            pending.extend(node.children.iter().rev());
            Some(node)
        })
    }

    /// Returns all the text in it, without comments.
    pub fn content(&self) -> String {
        let texts = self.descendants().filter(|node| node.name != COMMENT);
        texts.filter_map(|node| node.text.as_deref()).collect()
    }

    /// Returns a name for messages: the first identifying attribute that it has, or else its tag.
    pub fn label(&self) -> &str {
        let known = ["name", "applicableRootEntity", "identifier", "uuid"];
        known.iter().find_map(|attribute| self.get(attribute)).unwrap_or(&self.name)
    }
}
