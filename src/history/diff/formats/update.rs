//! The exact difference as a SPARQL Update.

use std::collections::BTreeSet;
use std::io::{self, Write};

use oxigraph::model::Triple;

use crate::history::diff::{Item, ItemDiff, Sign};
use crate::support::error::Result;

/// How many triples one operation has at most, since some stores refuse very long ones.
const TRIPLES_PER_OPERATION: usize = 5000;

/// Writes the operations for all items. Those whose blank nodes change come last.
pub fn write(items: &[ItemDiff], out: &mut dyn Write) -> Result<()> {
    let (with_blank_nodes, plain): (Vec<_>, Vec<_>) =
        items.iter().partition(|item| changes_blank_nodes(item));
    let mut writer = UpdateWriter { out, is_first_operation: true };
    for item in plain {
        writer.write_plain(item)?;
    }
    for item in with_blank_nodes {
        writer.write_with_blank_nodes(item)?;
    }
    Ok(())
}

struct UpdateWriter<'a> {
    out: &'a mut dyn Write,
    is_first_operation: bool,
}

impl UpdateWriter<'_> {
    /// Writes the semicolon that separates an operation from the one before it.
    fn start_operation(&mut self) -> io::Result<()> {
        if !self.is_first_operation {
            writeln!(self.out, ";")?;
        }
        self.is_first_operation = false;
        Ok(())
    }

    /// Writes `DELETE DATA` and `INSERT DATA` for an item whose rows have no blank nodes.
    fn write_plain(&mut self, item: &ItemDiff) -> io::Result<()> {
        let (open, close) = match item.name {
            Some(_) => (format!("GRAPH <{}> {{ ", item.iri), "} "),
            None => (String::new(), ""),
        };
        for (sign, verb) in [(Sign::Deleted, "DELETE"), (Sign::Added, "INSERT")] {
            let mut triples = item.triples(sign).peekable();
            while triples.peek().is_some() {
                self.start_operation()?;
                writeln!(self.out, "{verb} DATA {{ {open}")?;
                for triple in triples.by_ref().take(TRIPLES_PER_OPERATION) {
                    writeln!(self.out, "  {triple} .")?;
                }
                writeln!(self.out, "{close}}}")?;
            }
        }
        Ok(())
    }

    /// Writes the operations for a graph whose blank nodes change. An update cannot name a store's
    /// blank nodes, so all the triples that have any are deleted, and the new version's inserted.
    /// The insertion is never split, since a label has a meaning only within one operation.
    fn write_with_blank_nodes(&mut self, item: &ItemDiff) -> io::Result<()> {
        let graph = match item.name {
            Some(_) => format!("GRAPH <{}> ", item.iri),
            None => String::new(),
        };
        let pattern = format!("{graph}{{ ?s ?p ?o }}");
        let template = if graph.is_empty() { "?s ?p ?o" } else { &pattern };
        self.start_operation()?;
        writeln!(
            self.out,
            "DELETE {{ {template} }} WHERE {{ {pattern} FILTER(isBlank(?s) || isBlank(?o)) }}"
        )?;

        let mut reinserted = BTreeSet::new();
        if let Some(Item::Graph(new)) = &item.new {
            let triples = new.triples().map(Triple::from).filter(has_blank_node);
            reinserted.extend(triples.map(|triple| triple.to_string()));
        }
        let (open, close) =
            if graph.is_empty() { (String::new(), "") } else { (graph + "{", "} ") };
        for (sign, verb) in [(Sign::Deleted, "DELETE"), (Sign::Added, "INSERT")] {
            self.start_operation()?;
            writeln!(self.out, "{verb} DATA {{ {open}")?;
            for triple in item.triples(sign).filter(|triple| !has_blank_node(triple)) {
                writeln!(self.out, "  {triple} .")?;
            }
            if sign == Sign::Added {
                for triple in &reinserted {
                    writeln!(self.out, "  {triple} .")?;
                }
            }
            writeln!(self.out, "{close}}}")?;
        }
        Ok(())
    }
}

fn changes_blank_nodes(item: &ItemDiff) -> bool {
    let is_graph = matches!(item.old.as_ref().or(item.new.as_ref()), Some(Item::Graph(_)));
    is_graph && item.rows().any(|(_, triple)| has_blank_node(&triple))
}

fn has_blank_node(triple: &Triple) -> bool {
    triple.subject.is_blank_node() || triple.object.is_blank_node()
}
