//! The exact difference as a SPARQL Update.

use std::collections::BTreeSet;
use std::io::{self, Write};

use oxigraph::model::Triple;

use crate::history::diff::{Diff, Item, ItemDiff, Sign};
use crate::support::error::Result;

/// Some stores refuse very long operations.
const TRIPLES_PER_OPERATION: usize = 5000;

pub fn write(diff: &Diff, out: &mut dyn Write) -> Result<()> {
    let changes_blanks = |item: &&ItemDiff| {
        matches!(item.old.as_ref().or(item.new.as_ref()), Some(Item::Graph(_)))
            && item.rows().any(|(_, triple)| has_blank(&triple))
    };
    let (with_blanks, plain): (Vec<_>, Vec<_>) = diff.items.iter().partition(changes_blanks);
    let mut separator = "";
    for item in plain {
        let (open, close) = item
            .name
            .as_ref()
            .map_or_else(Default::default, |_| (format!("GRAPH <{}> {{ ", item.iri), "} "));
        let mut operation =
            |verb: &str, triples: &mut dyn Iterator<Item = Triple>| -> io::Result<()> {
                writeln!(out, "{}{verb} DATA {{ {open}", std::mem::replace(&mut separator, ";\n"))?;
                for triple in triples {
                    writeln!(out, "  {triple} .")?;
                }
                writeln!(out, "{close}}}")
            };
        for (sign, verb) in [(Sign::Deleted, "DELETE"), (Sign::Added, "INSERT")] {
            let mut triples = item.rows().filter(|row| row.0 == sign).map(|row| row.1).peekable();
            while triples.peek().is_some() {
                operation(verb, &mut triples.by_ref().take(TRIPLES_PER_OPERATION))?;
            }
        }
    }
    for item in with_blanks {
        write_with_blank_nodes(item, std::mem::replace(&mut separator, ";\n"), out)?;
    }
    Ok(())
}

/// An update cannot name a store's blank nodes, so all the triples that have any are replaced.
fn write_with_blank_nodes(item: &ItemDiff, separator: &str, out: &mut dyn Write) -> io::Result<()> {
    let graph = item.name.as_ref().map_or_else(String::new, |_| format!("GRAPH <{}> ", item.iri));
    let all = format!("{graph}{{ ?s ?p ?o }}");
    let template = if graph.is_empty() { "?s ?p ?o" } else { &all };
    writeln!(
        out,
        "{separator}DELETE {{ {template} }} WHERE {{ {all} FILTER(isBlank(?s) || isBlank(?o)) }}"
    )?;
    let kept: BTreeSet<_> = match &item.new {
        Some(Item::Graph(new)) => {
            new.triples().map(Triple::from).filter(has_blank).map(|t| t.to_string()).collect()
        }
        _ => BTreeSet::new(),
    };
    let (open, close) = if graph.is_empty() { (String::new(), "") } else { (graph + "{", "} ") };
    for (sign, verb, more) in
        [(Sign::Deleted, "DELETE", BTreeSet::new()), (Sign::Added, "INSERT", kept)]
    {
        writeln!(out, ";\n{verb} DATA {{ {open}")?;
        let named = item
            .rows()
            .filter(|row| row.0 == sign && !has_blank(&row.1))
            .map(|row| row.1.to_string());
        named.chain(more).try_for_each(|triple| writeln!(out, "  {triple} ."))?;
        writeln!(out, "{close}}}")?;
    }
    Ok(())
}

fn has_blank(triple: &Triple) -> bool {
    triple.subject.is_blank_node() || triple.object.is_blank_node()
}
