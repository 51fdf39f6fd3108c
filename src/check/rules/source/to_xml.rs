//! Writes the tree of a rule file as XML.

use super::Node;
use super::node::{COMMENT, OUTSIDE, TEXT, XMLNS};
use crate::model::syntax::xml::{check_characters, escape};
use crate::support::error::{Error, Result};
use crate::support::text::excerpt;

const XML: &str = "http://www.w3.org/XML/1998/namespace";

/// Returns the XML document for a tree. It fails on a name or text that XML cannot hold.
pub fn to_xml(root: &Node) -> Result<String> {
    let declared = root.attributes.iter().filter(|attribute| attribute.namespace == XMLNS);
    let mut prefixes = vec![("xmlns", XMLNS), ("xml", XML)];
    prefixes.extend(declared.map(|attribute| (&*attribute.name, &*attribute.value)));
    let text = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>".to_owned();
    let mut writer = Writer { text, prefixes, root_namespace: &root.namespace };
    for comment in root.children.iter().filter(|child| child.wrapper == OUTSIDE) {
        writer.node(comment, "", Some(0))?;
    }
    writer.node(root, "", Some(0))?;
    Ok(writer.text + "\n")
}

struct Writer<'a> {
    text: String,
    prefixes: Vec<(&'a str, &'a str)>,
    /// The root's namespace, which is written without a prefix.
    root_namespace: &'a str,
}

impl<'a> Writer<'a> {
    /// Starts a new line. `depth` is `None` in mixed content, where white space would change the
    /// text.
    fn indent(&mut self, depth: Option<usize>) {
        if let Some(depth) = depth {
            self.text.push('\n');
            self.text.push_str(&"  ".repeat(depth));
        }
    }

    fn prefix(&self, namespace: &str) -> Option<&'a str> {
        self.prefixes.iter().find(|(_, known)| *known == namespace).map(|(prefix, _)| *prefix)
    }

    /// Writes a node. `default` is the default namespace that is in force around it.
    fn node(&mut self, node: &Node, default: &str, depth: Option<usize>) -> Result<()> {
        let text = node.text.as_deref().unwrap_or_default();
        self.indent(depth);
        match &*node.name {
            TEXT => self.content(text),
            COMMENT if text.contains("--") || text.ends_with('-') => {
                Err(Error::invalid(format!("'{}' cannot be an XML comment", excerpt(text))))
            }
            COMMENT => check_characters(text).map(|()| self.text.extend(["<!--", text, "-->"])),
            _ => self.element(node, default, depth),
        }
    }

    /// Writes text. Definitions are mostly HTML, which stays readable in a CDATA section.
    fn content(&mut self, text: &str) -> Result<()> {
        check_characters(text)?;
        if text.contains(['<', '\n']) && !text.contains('\r') && !text.contains("]]>") {
            self.text.extend(["<![CDATA[", text, "]]>"])
        } else {
            self.text.push_str(&escape(text)?)
        }
        Ok(())
    }

    fn element(&mut self, node: &Node, outer: &str, depth: Option<usize>) -> Result<()> {
        let prefix = self.prefix(&node.namespace).filter(|_| node.namespace != self.root_namespace);
        let tag = qualified(prefix, &node.name)?;
        let default = if prefix.is_some() { outer } else { &node.namespace };
        self.text.extend(["<", &tag]);
        if default != outer {
            self.text.extend([" xmlns=\"", &escape(default)?, "\""]);
        }
        for (index, attribute) in node.attributes.iter().enumerate() {
            let mut prefix = self.prefix(&attribute.namespace).map(str::to_owned);
            if prefix.is_none() && !attribute.namespace.is_empty() {
                let namespace = escape(&attribute.namespace)?;
                self.text.push_str(&format!(" xmlns:other{index}=\"{namespace}\""));
                prefix = Some(format!("other{index}"));
            }
            let name = qualified(prefix.as_deref(), &attribute.name)?;
            self.text.extend([" ", &name, "=\"", &escape(&attribute.value)?, "\""]);
        }
        let children: Vec<_> = node.children.iter().filter(|c| c.wrapper != OUTSIDE).collect();
        if children.is_empty() && node.text.is_none() {
            self.text.push_str("/>");
            return Ok(());
        }
        self.text.push('>');
        self.content(node.text.as_deref().unwrap_or_default())?;
        let is_mixed = node.text.is_some() || children.iter().any(|child| child.name == TEXT);
        let below = |levels: usize| depth.filter(|_| !is_mixed).map(|depth| depth + levels);
        for siblings in children.chunk_by(|a, b| a.wrapper == b.wrapper) {
            if siblings[0].wrapper.is_empty() {
                for child in siblings {
                    self.node(child, default, below(1))?;
                }
                continue;
            }
            let wrapper = qualified(prefix, &siblings[0].wrapper)?;
            self.indent(below(1));
            self.text.extend(["<", &wrapper, ">"]);
            for child in siblings {
                self.node(child, default, below(2))?;
            }
            self.indent(below(1));
            self.text.extend(["</", &wrapper, ">"]);
        }
        self.indent(below(0));
        self.text.extend(["</", &tag, ">"]);
        Ok(())
    }
}

/// Returns `prefix:name`. Both are checked, because they come from triples that anyone may have
/// written.
fn qualified(prefix: Option<&str>, name: &str) -> Result<String> {
    let is_name = |name: &str| {
        name.starts_with(|c: char| c.is_alphabetic() || c == '_')
            && name.chars().all(|c| c.is_alphanumeric() || matches!(c, '_' | '-' | '.'))
    };
    match prefix.into_iter().chain([name]).find(|part| !is_name(part)) {
        Some(part) => Err(Error::invalid(format!("'{}' is no XML name", excerpt(part)))),
        None => Ok(prefix.map_or_else(|| name.to_owned(), |prefix| format!("{prefix}:{name}"))),
    }
}
