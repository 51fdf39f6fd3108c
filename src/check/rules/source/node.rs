//! One element of a rule file.

/// The name of a node that is an XML comment.
pub const COMMENT: &str = "#comment";
/// The name of a node that is text between elements.
pub const TEXT: &str = "#text";
/// The wrapper of a comment that stands before or after the root element.
pub const OUTSIDE: &str = "/";
/// The namespace of an attribute that declares a prefix.
pub const XMLNS: &str = "http://www.w3.org/2000/xmlns/";

#[derive(Debug, Default)]
pub struct Node {
    pub name: String,
    /// Empty for none.
    pub namespace: String,
    pub attributes: Vec<Attribute>,
    /// What it holds, if that is nothing but text.
    pub text: Option<String>,
    /// The element that only lists this node and its like, such as `Concepts`. Empty for none.
    pub wrapper: String,
    pub children: Vec<Node>,
    /// Whether it is a wrapper that had to stay a node, for being empty or odd.
    pub is_wrapper: bool,
    pub iri: String,
    /// Zero where the rules were not read from XML.
    pub line: u32,
}

#[derive(Debug)]
pub struct Attribute {
    pub name: String,
    pub namespace: String,
    pub value: String,
}

impl Node {
    /// An attribute as it is written. Files differ in the case of its name.
    pub fn raw(&self, name: &str) -> Option<&str> {
        let mut plain = self.attributes.iter().filter(|known| known.namespace.is_empty());
        plain.find(|known| known.name.eq_ignore_ascii_case(name)).map(|known| &*known.value)
    }

    /// An attribute without white space around it, unless that leaves nothing.
    pub fn get(&self, name: &str) -> Option<&str> {
        self.raw(name).map(str::trim).filter(|value| !value.is_empty())
    }

    /// The child elements, with those of any wrappers in their place.
    pub fn elements(&self) -> Vec<&Self> {
        let elements = self.children.iter().filter(|child| !child.name.starts_with('#'));
        elements.flat_map(|c| if c.is_wrapper { c.elements() } else { vec![c] }).collect()
    }

    pub fn all<'a>(&'a self, name: &str) -> impl Iterator<Item = &'a Self> {
        self.elements().into_iter().filter(move |child| child.name == name)
    }

    pub fn first(&self, name: &str) -> Option<&Self> {
        self.all(name).next()
    }

    /// This node and all below it, in the order of the file.
    pub fn descendants(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let node = pending.pop()?;
            pending.extend(node.children.iter().rev());
            Some(node)
        })
    }

    /// All the text in it, without comments.
    pub fn content(&self) -> String {
        let texts = self.descendants().filter(|node| node.name != COMMENT);
        texts.filter_map(|node| node.text.as_deref()).collect()
    }

    /// What people call it: its name, or else the next best thing.
    pub fn label(&self) -> &str {
        let known = ["name", "applicableRootEntity", "identifier", "uuid"];
        known.iter().find_map(|attribute| self.get(attribute)).unwrap_or(&self.name)
    }
}
