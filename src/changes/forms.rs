//! The exact difference as a SPARQL Update, as TriG and as a double push-out rule.

use std::collections::BTreeSet;
use std::io::{self, Write};

use oxigraph::io::RdfFormat;
use oxigraph::model::{NamedNode, Triple};
use serde::Serialize;

use super::{Change, Diff, Item, ItemDiff, Sign};
use crate::delta::{Delta, RewriteRule};
use crate::formats::rdf;
use crate::ifcowl::{self, Space};
use crate::rdf::HISTORY;
use crate::support::error::{Error, Result};

/// Some stores refuse very long operations.
const TRIPLES_PER_OPERATION: usize = 5000;

pub fn write_update(diff: &Diff, out: &mut dyn Write) -> Result<()> {
    let has_blank = |(_, triple): (Sign, Triple)| {
        triple.subject.is_blank_node() || triple.object.is_blank_node()
    };
    let is_graph =
        |item: &&ItemDiff| matches!(item.old.as_ref().or(item.new.as_ref()), Some(Item::Graph(_)));
    let with_blanks: Vec<_> =
        diff.items.iter().filter(is_graph).filter(|item| item.rows().any(has_blank)).collect();
    let mut separator = "";
    for item in &diff.items {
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
        if with_blanks.iter().any(|other| std::ptr::eq(*other, item)) {
            continue;
        }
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
    let has_blank =
        |triple: &Triple| triple.subject.is_blank_node() || triple.object.is_blank_node();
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

/// The default graph says which graph is which, in the terms of the history.
pub fn write_trig(diff: &Diff, out: &mut dyn Write) -> Result<()> {
    let mut prefixes =
        vec![("history".to_owned(), HISTORY.to_owned()), ("xsd".into(), ifcowl::XSD.into())];
    if let Some(Item::Model(named)) =
        diff.items.first().and_then(|item| item.new.as_ref().or(item.old.as_ref()))
    {
        let namespace = ifcowl::default_namespace(named.model.schema());
        prefixes.extend(
            Space::ALL.map(|space| (space.prefix().into(), space.namespace(&namespace).into())),
        );
    }
    rdf::write(RdfFormat::TriG, &prefixes, out, |emit| {
        for item in &diff.items {
            let node =
                |ending: &str| NamedNode::new_unchecked(format!("{}/~change{ending}", item.iri));
            let term = |local: &str| NamedNode::new_unchecked(format!("{HISTORY}{local}"));
            let links = [
                ("item", NamedNode::new_unchecked(&item.iri)),
                ("removed", node("/removed")),
                ("added", node("/added")),
            ];
            for (link, object) in links {
                let triple = Triple::new(node(""), term(link), object);
                emit(triple.as_ref().in_graph(oxigraph::model::GraphNameRef::DefaultGraph))?;
            }
            for (sign, graph) in [(Sign::Deleted, node("/removed")), (Sign::Added, node("/added"))]
            {
                item.rows()
                    .filter(|row| row.0 == sign)
                    .try_for_each(|row| emit(row.1.as_ref().in_graph(&graph)))?;
            }
        }
        Ok(())
    })
}

pub fn write_rules(diff: &Diff, out: &mut dyn Write) -> Result<()> {
    #[derive(Serialize)]
    struct Entry<'a> {
        item: Option<&'a str>,
        graph: &'a str,
        #[serde(flatten)]
        rule: RewriteRule,
    }
    let mut rules = Vec::new();
    for item in &diff.items {
        let rule = match (&item.old, &item.new, &item.change) {
            (Some(Item::Model(old)), _, Some(Change::Model(delta))) => RewriteRule::new(old, delta),
            (Some(Item::Model(old)), None, _) => {
                RewriteRule::new(old, &Delta { before: old.clone(), after: old.part(&[])? })
            }
            (None, Some(Item::Model(new)), _) => {
                RewriteRule::new(&new.part(&[])?, &Delta::creating(new)?)
            }
            _ => {
                let name = item.name.as_deref().unwrap_or("this");
                return Err(Error::invalid(format!(
                    "a push-out rule is for models, and {name} is none"
                ))
                .with_hint(
                    "Compare the models alone, as in `purlin diff HEAD~1:NAME HEAD:NAME`.",
                ));
            }
        };
        rules.push(Entry { item: item.name.as_deref(), graph: &item.iri, rule });
    }
    serde_json::to_writer_pretty(&mut *out, &std::collections::BTreeMap::from([("rules", rules)]))
        .map_err(io::Error::from)?;
    Ok(writeln!(out)?)
}
