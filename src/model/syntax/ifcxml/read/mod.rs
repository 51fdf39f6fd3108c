//! Reads ifcXML as a model. The EXPRESS schema guides it and not an XSD, since exporters differ.
//!
//! There are two passes. The first turns elements into [`Instance`]s, whose values can still
//! change. The second, in `linking`, resolves ids and builds the model. One pass would not do,
//! because an inverse attribute gives a value to another entity than its own.

mod entities;
mod instances;
mod linking;
mod lists;
mod node;
mod values;

use std::collections::VecDeque;
use std::sync::Arc;

use roxmltree::Node;

use self::instances::{Instance, StatedInverse};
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
    let root = document.root_element();
    let line_starts = line_starts(text, document.input_text());
    let is_first_generation = matches!(name(root), "iso_10303_28" | "uos");
    let named = header::identifier(root);
    let identifier =
        named.or(schema.as_ref().map(|schema| schema.name().into())).unwrap_or_else(|| {
            let usual = if is_first_generation { "IFC2X3" } else { "IFC4" };
            warnings.push_tolerated(
                WarningKind::Schema,
                1_u32,
                "the file names no schema",
                format_args!("it is read as {usual}, as its root suggests"),
            );
            usual.into()
        });
    let schema = match schema {
        Some(schema) => schema,
        None => step::choose_schema(Some((identifier.clone(), 1)), &Builder::default(), warnings)?,
    };
    let mut reader = Reader {
        schema: &schema,
        line_starts,
        is_first_generation,
        instances: Vec::new(),
        pending: VecDeque::new(),
        stated_inverses: Vec::new(),
        header: Header::default(),
        notes: Notes::default(),
        warnings,
    };
    if super::is_container(name(root)) {
        reader.read_top_level(root);
    } else {
        reader.read_entity(root, None);
    }
    while let Some((node, index)) = reader.pending.pop_front() {
        reader.read_attributes(node, index)?;
    }
    let Reader { mut instances, stated_inverses, header, notes, warnings, .. } = reader;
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
    linking::build(instances, &stated_inverses, &schema, &mut builder, warnings);
    builder.finish(schema)
}

/// Returns the offset in `parsed` at which each line of `text` after the first starts. `parsed` is
/// `text` without any leading blank lines, whose offsets are all 0.
fn line_starts(text: &str, parsed: &str) -> Vec<usize> {
    let bytes = text.as_bytes();
    let skipped = text.len() - parsed.len();
    let is_end = |at: &usize| bytes[*at] == b'\n' || bytes.get(at + 1) != Some(&b'\n');
    let ends = memchr::memchr2_iter(b'\n', b'\r', bytes).filter(is_end);
    ends.map(|at| (at + 1).saturating_sub(skipped)).collect()
}

/// The state of the first pass.
struct Reader<'a> {
    schema: &'a Schema,
    line_starts: Vec<usize>,
    /// Whether the root is that of IFC2X3, where an entity always has an element of its own.
    is_first_generation: bool,
    instances: Vec<Instance<'a>>,
    /// The elements whose attributes are still to be read, each with its position in `instances`.
    /// This is a queue because recursion into nested entities could exhaust the stack.
    pending: VecDeque<(Node<'a, 'a>, usize)>,
    stated_inverses: Vec<StatedInverse<'a>>,
    header: Header,
    notes: Notes,
    warnings: &'a mut Warnings,
}

impl<'a> Reader<'a> {
    fn line(&self, node: Node) -> u32 {
        self.line_starts.partition_point(|start| *start <= node.range().start) as u32 + 1
    }

    /// Warns that something at the node has no place in the model.
    fn leave_out(&mut self, node: Node, fault: impl FnOnce() -> String) {
        let line = self.line(node);
        self.warnings.tolerate(WarningKind::LeftOut, line, fault, "it is left out");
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

    /// Reads the header, the notes and the entities in a container of the document.
    fn read_top_level(&mut self, parent: Node<'a, 'a>) {
        self.expect_no_text(parent);
        for node in parent.children().filter(|node| node.is_element() || node.is_pi()) {
            match name(node) {
                _ if node.is_pi() => self.read_note(node),
                "header" | "iso_10303_28_header" => self.read_header(node),
                other if super::is_container(other) => self.read_top_level(node),
                "express" | "configuration" | "schema_population" => {
                    if elements(node).next().is_some() || !text_of(node).trim().is_empty() {
                        self.leave_out(node, || {
                            format!("<{}> is no part of the model", name(node))
                        });
                    }
                }
                _ => _ = self.read_entity(node, None),
            }
        }
    }

    /// Collects a note, and marks the instance that it replaces.
    fn read_note(&mut self, node: Node) {
        let is_replaced = self.notes.add(node, self.line(node), self.warnings);
        let last =
            self.pending.back().filter(|(last, _)| Some(*last) == node.prev_sibling_element());
        if is_replaced && let Some((_, index)) = last {
            self.instances[*index].is_replaced = true;
        }
    }

    fn read_header(&mut self, node: Node<'a, 'a>) {
        self.header.line = self.line(node);
        let inline = node::data_attributes(node).map(|a| (a.name(), a.value().to_owned()));
        for (field, text) in inline.chain(elements(node).map(|e| (name(e), text_of(e).into()))) {
            if !self.header.add(field, text) {
                self.leave_out(node, || format!("a STEP header has no place for this {field}"));
            }
        }
    }
}
