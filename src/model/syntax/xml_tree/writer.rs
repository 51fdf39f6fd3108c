//! Turns the entities of a model of the schema `XML` back into XML.

use std::io::Write;

use crate::model::entities::{EntityId, Model, PerEntity, Section};
use crate::model::syntax::xml;
use crate::support::error::{Error, Result};
use crate::support::limits;
use crate::support::stack::with_large_stack;
use crate::support::text::excerpt;

/// Writes the document. Fails if an entity is not part of it, or the result is not well formed.
pub fn write(model: &Model, out: &mut dyn Write) -> Result<()> {
    let mut writer = Writer {
        model,
        text: String::from("<?xml version=\"1.0\" encoding=\"UTF-8\"?>"),
        written: PerEntity::new(model, false),
        repeats: 0,
    };
    for document in
        model.section(Section::Data).filter(|id| &*model.class(*id).keyword == "DOCUMENT")
    {
        writer.written[document] = true;
        with_large_stack(|| writer.write_children(document, 0, true))?;
    }
    if let Some(left) = model.section(Section::Data).find(|id| !writer.written[*id]) {
        return Err(Error::invalid(format!(
            "{} is not inside the document, so XML cannot hold it",
            model.describe(left)
        )));
    }
    writer.text.push('\n');
    // An update or a merge may have left a prefix undeclared, or an attribute twice.
    xml::for_each_event(&writer.text, &mut |_, _| {}).map_err(|error| {
        Error::invalid(format!("the model is no XML: {}", error.message())).with_cause(error)
    })?;
    Ok(out.write_all(writer.text.as_bytes())?)
}

struct Writer<'a> {
    model: &'a Model,
    text: String,
    written: PerEntity<bool>,
    /// How often a node has been written again.
    repeats: usize,
}

impl<'a> Writer<'a> {
    fn field(&self, id: EntityId, name: &str) -> Option<&'a str> {
        self.model.get(id, name).as_text()
    }

    /// Returns the XML name in an attribute. Names are written unescaped, so this refuses one that
    /// could pass for markup.
    fn name(&self, id: EntityId, attribute: &str) -> Result<&'a str> {
        let name = self.field(id, attribute).unwrap_or_default();
        let is_name = !name.is_empty()
            && name.chars().all(|c| c.is_alphanumeric() || ":_-.".contains(c) || !c.is_ascii());
        if !is_name {
            return Err(Error::invalid(format!("'{}' is no XML name", excerpt(name))));
        }
        Ok(name)
    }

    /// Writes the children of a node, and returns whether they are on lines of their own.
    fn write_children(&mut self, parent: EntityId, depth: usize, may_indent: bool) -> Result<bool> {
        if depth > limits::DOCUMENT_DEPTH {
            return Err(xml::too_deep());
        }
        let children: Vec<_> = self.model.get(parent, "Children").references().collect();
        let indents =
            may_indent && children.iter().all(|id| &*self.model.class(*id).keyword != "CHARACTERS");
        for id in &children {
            if indents {
                self.text.extend(["\n", &"  ".repeat(depth)]);
            }
            self.write_node(*id, depth)?;
        }
        Ok(indents && !children.is_empty())
    }

    fn write_node(&mut self, id: EntityId, depth: usize) -> Result<()> {
        // A node may be the child of several others. Such repeats are limited, because a chain of
        // nodes that each hold the next one twice would expand exponentially.
        if std::mem::replace(&mut self.written[id], true) {
            let limit = limits::VALUES_PER_TRIPLE;
            self.repeats += 1;
            if self.repeats > limit * self.model.len()
                || self.text.len() as u64 > limits::INPUT_BYTES
            {
                let limit = format_args!("{limit} for each node");
                return Err(limits::exceeded("the number of places of shared XML nodes", limit));
            }
        }
        let content = self.field(id, "Text").unwrap_or_default();
        let unescaped = |terminator: &str| {
            if content.contains(terminator) {
                let content = excerpt(content);
                return Err(Error::invalid(format!(
                    "'{content}' cannot stand in a comment or instruction"
                )));
            }
            xml::check_characters(content).map(|()| content)
        };
        let markup = match &*self.model.class(id).keyword {
            "CHARACTERS" => xml::character_data(content)?,
            "COMMENT" => format!("<!--{}-->", unescaped("--")?),
            "INSTRUCTION" => format!("<?{} {}?>", self.name(id, "Name")?, unescaped("?>")?),
            keyword => {
                let tag = self.name(id, if keyword == "ELEMENT" { "Name" } else { "Tag" })?;
                return self.write_element(id, tag, content, depth);
            }
        };
        self.text.push_str(&markup);
        Ok(())
    }

    fn write_element(
        &mut self,
        id: EntityId,
        tag: &str,
        content: &str,
        depth: usize,
    ) -> Result<()> {
        let mut attributes = Vec::new();
        if self.field(id, "IdAttribute").is_some() {
            attributes.push((self.name(id, "IdAttribute")?, self.field(id, "GlobalId")));
        }
        for attribute in self.model.get(id, "Attributes").references() {
            self.written[attribute] = true;
            attributes.push((self.name(attribute, "Name")?, self.field(attribute, "Text")));
        }
        self.text.extend(["<", tag]);
        for (name, value) in attributes {
            self.text.extend([" ", name, "=\"", &xml::escape(value.unwrap_or_default())?, "\""]);
        }
        if content.is_empty() && self.model.get(id, "Children").references().next().is_none() {
            self.text.push_str("/>");
            return Ok(());
        }
        self.text.extend([">", &xml::character_data(content)?]);
        if self.write_children(id, depth + 1, content.is_empty())? {
            self.text.extend(["\n", &"  ".repeat(depth)]);
        }
        self.text.extend(["</", tag, ">"]);
        Ok(())
    }
}
