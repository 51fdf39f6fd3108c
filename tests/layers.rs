//! Holds the source to the wings of `docs/architecture.md`, as the compiler would if each wing
//! were a crate:
//!
//! - A wing uses only the wings above it in the table.
//! - The modules of one folder do not use each other in a circle.
//! - A type gets its methods in the room that defines it. Otherwise a call could reach code that no
//!   import shows.
#![expect(clippy::unwrap_used, reason = "a failed step fails the test")]

#[path = "layers/modules.rs"]
mod modules;

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use regex::Regex;

use self::modules::{Crate, Names};

/// The wings whose modules are rooms of their own. Each other wing is one room.
const WINGS_WITH_ROOMS: [&str; 5] = ["model", "graph", "check", "history", "project"];

fn room(module: &[String]) -> &[String] {
    let has_rooms = module.first().is_some_and(|wing| WINGS_WITH_ROOMS.contains(&wing.as_str()));
    &module[..module.len().min(if has_rooms { 2 } else { 1 })]
}

/// A sentence for each breach of the rules.
fn breaches(source: &Crate, wings: &[String]) -> BTreeSet<String> {
    let rank = |module: &[String]| wings.iter().position(|wing| Some(wing) == module.first());
    let mut breaches = BTreeSet::new();
    let mut uses = BTreeMap::new();
    for (name, module) in &source.modules {
        // The root lists the API, and the fuzz targets call into every wing.
        if name.first().is_none_or(|first| first == "fuzzing") {
            continue;
        }
        let shown = name.join("::");
        if rank(name).is_none() {
            breaches.insert(format!("{shown} is in no wing"));
        }
        for loophole in &module.loopholes {
            breaches.insert(format!("{shown} has {loophole}"));
        }
        for path in &module.paths {
            let Some(target) = source.definition(name, path) else { continue };
            if rank(&target).is_none() || rank(&target) > rank(name) {
                breaches.insert(format!("{shown} uses {}, which is not above it", path.join("::")));
            } else if let Some((from, to)) = siblings(name, &target) {
                uses.entry((from, to)).or_insert(format!("{shown} uses {}", path.join("::")));
            }
        }
        for header in &module.impl_headers {
            let mut owners =
                header.iter().filter_map(|path| source.definition(name, path)).peekable();
            if owners.peek().is_some() && owners.all(|owner| room(&owner) != room(name)) {
                breaches
                    .insert(format!("{shown} extends {} of another room", header[0].join("::")));
            }
        }
    }
    for ((from, to), example) in &uses {
        if leads_to(&uses, to, from) {
            let (from, to) = (from.join("::"), to.join("::"));
            breaches.insert(format!("{from} and {to} are in a circle: {example}"));
        }
    }
    breaches
}

/// The two modules of one folder that hold these. `None` if one holds the other.
fn siblings(first: &[String], second: &[String]) -> Option<(Names, Names)> {
    let fork = first.iter().zip(second).position(|(a, b)| a != b)?;
    Some((first[..=fork].to_vec(), second[..=fork].to_vec()))
}

fn leads_to(uses: &BTreeMap<(Names, Names), String>, start: &Names, goal: &Names) -> bool {
    let mut seen = BTreeSet::from([start]);
    let mut open = vec![start];
    while let Some(current) = open.pop() {
        for (from, to) in uses.keys() {
            if from == current && seen.insert(to) {
                open.push(to);
            }
        }
    }
    seen.contains(goal)
}

#[test]
fn the_source_keeps_to_its_wings() {
    let manual = include_str!("../docs/architecture.md");
    let wing_row = Regex::new(r"(?m)^\| \*\*`(\w+)`\*\* \|").unwrap();
    let wings: Vec<_> = wing_row.captures_iter(manual).map(|row| row[1].to_owned()).collect();
    let source = Crate::read(&|module| {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(module.join("/"));
        let file = path.join(if module.is_empty() { "lib.rs" } else { "mod.rs" });
        fs::read_to_string(file).or_else(|_| fs::read_to_string(path.with_extension("rs"))).unwrap()
    });
    let breaches = Vec::from_iter(breaches(&source, &wings));
    assert!(breaches.is_empty(), "\n{}\n", breaches.join("\n"));
}

/// The breaches in a crate of two wings, `low` and `high`, with this code in each.
fn breaches_with(low: &str, high: &str) -> Vec<String> {
    let root = format!(
        "mod low {{ pub struct Low; pub trait Hook {{}} {low} }}
         mod high {{ use crate::low::{{Hook, Low}}; pub struct High; {high} }}
         pub use high::High;"
    );
    let wings = ["low".to_owned(), "high".to_owned()];
    Vec::from_iter(breaches(&Crate::read(&|_| root.clone()), &wings))
}

#[test]
fn each_way_round_the_wings_is_found() {
    assert_eq!(breaches_with("", "impl Hook for High {} impl From<High> for Low {}"), [""; 0]);
    for low in [
        "use crate::high::High;",
        "use crate::{high::High as Other};",
        "use crate::High;",
        "use crate::*;",
        "use crate as root;",
        "fn f(_: super::high::High) {}",
        "fn f() { println!(\"{:?}\", crate::high::High); }",
        "macro_rules! m { () => { $crate::High } }",
        "extern crate self as root;",
        "#[path = \"../high.rs\"] mod copy {}",
        "include!(\"../high.rs\");",
        "mod a { use super::b::B; pub struct A; } mod b { use super::A; pub struct B; } use a::A;",
    ] {
        assert!(!breaches_with(low, "").is_empty(), "{low}");
    }
    for high in [
        "impl Low { fn hidden() {} }",
        "impl Hook for Low {}",
        "#[macro_export] macro_rules! m { () => {} }",
    ] {
        assert!(!breaches_with("", high).is_empty(), "{high}");
    }
}
