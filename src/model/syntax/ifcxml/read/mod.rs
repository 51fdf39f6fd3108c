//! From ifcXML to a model, led by the schema and not by one XSD, since exporters differ.
//!
//! Elements first become [`Instance`]s, because an inverse attribute gives a value to another
//! entity than its own.

mod entities;
mod instances;
mod lists;
mod node;
mod values;

use std::collections::VecDeque;
use std::sync::Arc;

use roxmltree::Node;

use self::instances::{Backlink, Instance};
use self::node::{elements, name, text_of};
use super::header::{self, Header};
use super::notes::Notes;
use crate::model::entities::{Builder, Model, Section};
use crate::model::schema::Schema;
use crate::model::syntax::{step, xml};
use crate::support::error::{Error, Result};
use crate::support::text::excerpt;
use crate::support::warning::{WarningKind, Warnings};

/// Reads a decoded document with the given schema, or with the built-in one that it names.
///
/// Whether the values fit that schema is not checked here.
pub fn read(text: &str, schema: Option<Arc<Schema>>, warnings: &mut Warnings) -> Result<Model> {
    let document = xml::parse(text)?;
    let (root, line_starts) = (document.root_element(), line_starts(text, document.input_text()));
    let is_first_generation = matches!(name(root), "iso_10303_28" | "uos");
    let named = header::identifier(root);
    let identifier =
        named.or(schema.as_ref().map(|schema| schema.name().into())).unwrap_or_else(|| {
            let usual = if is_first_generation { "IFC2X3" } else { "IFC4" };
            let message =
                format!("the file names no schema; it is read as {usual}, as its root suggests");
            warnings.push(WarningKind::Schema, 1_u32, message);
            usual.into()
        });
    let schema = match schema {
        Some(schema) => schema,
        None => step::choose_schema(Some((identifier.clone(), 1)), &Builder::default(), warnings)?,
    };
    let (instances, pending, backlinks, header, notes) = Default::default();
    let mut reader = Reader {
        schema: &schema,
        line_starts,
        is_first_generation,
        instances,
        pending,
        backlinks,
        header,
        notes,
        warnings,
    };
    if super::is_container(name(root)) {
        reader.top_level(root);
    } else {
        reader.entity(root, None);
    }
    while let Some((node, index)) = reader.pending.pop_front() {
        reader.fill(node, index)?;
    }
    let Reader { mut instances, backlinks, header, notes, warnings, .. } = reader;
    let (noted, filler) = notes.read(&schema)?;
    instances
        .extend(noted.ids().filter(|id| *id != filler).map(|id| Instance::of_record(&noted, id)));
    if instances.iter().all(|instance| instance.section == Section::Header) {
        return Err(Error::invalid("the file is empty: it has no entities"));
    }
    let mut builder = Builder::default();
    if noted.section(Section::Header).next().is_none() {
        header.build(&identifier, &mut builder);
    }
    instances::build(instances, &backlinks, &schema, &mut builder, warnings);
    builder.finish(schema)
}

/// The offset in `parsed` of each line's start. Blank lines before it all start at 0.
fn line_starts(text: &str, parsed: &str) -> Vec<usize> {
    let (bytes, skipped) = (text.as_bytes(), text.len() - parsed.len());
    let is_end = |at: &usize| bytes[*at] == b'\n' || bytes.get(at + 1) != Some(&b'\n');
    let ends = memchr::memchr2_iter(b'\n', b'\r', bytes).filter(is_end);
    ends.map(|at| (at + 1).saturating_sub(skipped)).collect()
}

struct Reader<'a> {
    schema: &'a Schema,
    line_starts: Vec<usize>,
    /// Whether the root is that of IFC2X3, where an entity always has an element of its own.
    is_first_generation: bool,
    instances: Vec<Instance<'a>>,
    /// Instances whose attributes are still to be read. Recursion could exhaust the stack.
    pending: VecDeque<(Node<'a, 'a>, usize)>,
    backlinks: Vec<Backlink<'a>>,
    header: Header,
    notes: Notes,
    warnings: &'a mut Warnings,
}

impl<'a> Reader<'a> {
    fn line(&self, node: Node) -> u32 {
        self.line_starts.partition_point(|start| *start <= node.range().start) as u32 + 1
    }

    fn warn(&mut self, kind: WarningKind, node: Node, message: impl FnOnce() -> String) {
        let line = self.line(node);
        self.warnings.add(kind, line, message);
    }

    fn leave_out(&mut self, node: Node, what: impl FnOnce() -> String) {
        self.warn(WarningKind::LeftOut, node, || format!("{}; it is left out", what()));
    }

    /// Warns of text between the elements of a node.
    fn expect_no_text(&mut self, node: Node) {
        let texts = node.children().filter(Node::is_text).filter_map(|text| text.text());
        if let Some(text) = texts.map(str::trim).find(|text| !text.is_empty()) {
            self.leave_out(node, || {
                format!("<{}> has the stray text '{}'", name(node), excerpt(text))
            });
        }
    }

    fn top_level(&mut self, parent: Node<'a, 'a>) {
        self.expect_no_text(parent);
        for node in parent.children().filter(|node| node.is_element() || node.is_pi()) {
            match name(node) {
                _ if node.is_pi() => self.note(node),
                "header" | "iso_10303_28_header" => self.header(node),
                other if super::is_container(other) => self.top_level(node),
                "express" | "configuration" | "schema_population" => {
                    if elements(node).next().is_some() || !text_of(node).trim().is_empty() {
                        self.leave_out(node, || {
                            format!("<{}> is no part of the model", name(node))
                        });
                    }
                }
                _ => _ = self.entity(node, None),
            }
        }
    }

    fn note(&mut self, node: Node) {
        let is_replaced = self.notes.add(node, self.line(node), self.warnings);
        let last =
            self.pending.back().filter(|(last, _)| Some(*last) == node.prev_sibling_element());
        if let (true, Some((_, index))) = (is_replaced, last) {
            self.instances[*index].is_replaced = true;
        }
    }

    fn header(&mut self, node: Node<'a, 'a>) {
        self.header.line = self.line(node);
        let inline = node::data_attributes(node).map(|a| (a.name(), a.value().to_owned()));
        for (field, text) in inline.chain(elements(node).map(|e| (name(e), text_of(e).into()))) {
            if !self.header.set(field, text) {
                self.leave_out(node, || format!("a STEP header has no place for this {field}"));
            }
        }
    }
}
