//! Three-way merges of documents of any kind.

use std::collections::BTreeMap;
use std::sync::Arc;

use oxigraph::model::{TermRef, TripleRef};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;
use serde_json::Value as Json;

use super::Item;
use super::resources::{Owners, described, local_name, shown};
use crate::delta::{Choices, Conflict, ConflictKind, Referee, Side, merge_models};
use crate::document::{Content, Document};
use crate::formats::rdf::Graph;
use crate::identity::BlankNodes;
use crate::support::error::{Error, Result};
use crate::support::warning::Warnings;

/// The result of merging two documents that come from one base.
///
/// ```
/// use purlin::{Choices, Merge, Reader, Warnings};
///
/// let mut warnings = Warnings::new();
/// let base = Reader::new().read_path("data/house.ifc", &mut warnings)?;
/// let wider = Reader::new().read_path("data/house-b.ifc", &mut warnings)?;
/// let merge = Merge::of(&base, &base, &wider, &Choices::default(), &mut warnings)?;
/// assert!(merge.conflicts.is_empty() && merge.document.is_some());
/// # Ok::<_, purlin::Error>(())
/// ```
#[derive(Serialize)]
#[non_exhaustive]
pub struct Merge {
    /// The conflicts that are still open.
    pub conflicts: Vec<Conflict>,
    /// The conflicts that a choice has settled.
    pub settled: Vec<Conflict>,
    /// The merged document, unless conflicts are open.
    #[serde(skip)]
    pub document: Option<Document>,
}

impl Merge {
    /// Merges what `ours` and `theirs` changed against `base`.
    pub fn of(
        base: &Document,
        ours: &Document,
        theirs: &Document,
        choices: &Choices,
        warnings: &mut Warnings,
    ) -> Result<Self> {
        let iri = base.iri();
        let old = base.tracked().map_or_else(|| Item::read(base, &iri, None, warnings), Ok)?;
        let (our_item, their_item) = (
            Item::read(ours, &iri, Some(&old), warnings)?,
            Item::read(theirs, &iri, Some(&old), warnings)?,
        );
        let mut referee = Referee::new(choices);
        let merged = merge_items(Some(&old), &our_item, &their_item, &iri, &mut referee, warnings)?
            .ok_or_else(|| {
                let [base, ours, theirs] = [base, ours, theirs]
                    .map(|document| format!("{} is {}", document.file, document.description()));
                Error::invalid(format!(
                    "the three are not of one kind: {base}, {ours} and {theirs}"
                ))
            })?;
        let (conflicts, settled) = referee.finish(choices)?;
        let mut document = merged.into_document(
            ours.file.clone(),
            base.item.clone().map(|item| crate::document::Tracked { source: None, ..item }),
        );
        if let (Content::Rdf(result, _), Content::Rdf(file, _)) =
            (&mut document.content, &ours.content)
        {
            result.prefixes = file.prefixes.clone();
        }
        Ok(Self { document: conflicts.is_empty().then_some(document), conflicts, settled })
    }
}

/// Merges versions that share their names. `None` if they are not of one kind.
pub(crate) fn merge_items(
    base: Option<&Item>,
    ours: &Item,
    theirs: &Item,
    iri: &str,
    referee: &mut Referee,
    warnings: &mut Warnings,
) -> Result<Option<Item>> {
    Ok(Some(match (base, ours, theirs) {
        (Some(Item::Model(base)), Item::Model(ours), Item::Model(theirs)) => {
            Item::Model(merge_models(base, ours, theirs, iri, referee, warnings)?)
        }
        (None, Item::Model(ours), Item::Model(theirs)) => {
            Item::Model(merge_models(&ours.part(&[])?, ours, theirs, iri, referee, warnings)?)
        }
        (Some(Item::Graph(base)), Item::Graph(ours), Item::Graph(theirs)) => {
            Item::Graph(merge_graphs([base, ours, theirs], referee))
        }
        (None, Item::Graph(ours), Item::Graph(theirs)) => {
            let theirs = BlankNodes::of(theirs)?.named_after(&BlankNodes::of(ours)?, iri);
            Item::Graph(merge_graphs([&Arc::default(), ours, &theirs], referee))
        }
        _ => return Ok(None),
    }))
}

/// For each subject and predicate, the objects in the base, in ours and in theirs.
type Statements<'a> = BTreeMap<(String, &'a str), [Vec<TripleRef<'a>>; 3]>;

/// Triples merge one by one. Where two changes clash, all that belongs to the same template,
/// concept or subject is taken from one side.
fn merge_graphs(graphs: [&Arc<Graph>; 3], referee: &mut Referee) -> Arc<Graph> {
    let are_rules = graphs.iter().any(|graph| crate::rules::is_rule_graph(graph));
    let (mut by_owner, mut owner_of) =
        (BTreeMap::<String, Statements>::new(), FxHashMap::default());
    let mut repeatable = FxHashSet::default();
    for (side, graph) in graphs.into_iter().enumerate() {
        let owners = Owners::new(graph, are_rules);
        for (triple, row) in graph.triples().zip(graph.rows()) {
            let owner = owner_of
                .entry(TermRef::from(triple.subject))
                .or_insert_with(|| owners.of(row[0]).0)
                .clone();
            let objects = &mut by_owner
                .entry(owner)
                .or_default()
                .entry((triple.subject.to_string(), triple.predicate.as_str()))
                .or_default()[side];
            objects.push(triple);
            repeatable.extend((objects.len() > 1).then_some(triple.predicate.as_str()));
        }
    }
    let is_in = |side: usize, triple: &TripleRef| graphs[side].contains(*triple);
    let differs = |sides: &[Vec<TripleRef>; 3], a: usize, b: usize| {
        sides[a].len() != sides[b].len() || !sides[a].iter().all(|t| is_in(b, t))
    };
    let describes = |side: usize, term: TermRef| {
        graphs[side].terms().find(term).is_some_and(|id| !graphs[side].about(id).is_empty())
    };
    // What one side has deleted and the other has come to refer to, with the referring triple.
    let mut needed = FxHashMap::default();
    for side in [1, 2] {
        let new = graphs[side].triples().filter(|t| {
            !is_in(0, t)
                && describes(0, t.object)
                && describes(side, t.object)
                && !describes(3 - side, t.object)
        });
        needed.extend(new.map(|triple| (triple.object, triple)));
    }
    let mut decided = BTreeMap::new();
    for (owner, statements) in &by_owner {
        let clash = statements.iter().find_map(|((_, predicate), sides)| {
            let subject = TermRef::from(sides.iter().flatten().next()?.subject);
            let deleter =
                [1, 2].into_iter().find(|side| describes(0, subject) && !describes(*side, subject));
            let both_differ = differs(sides, 0, 1) && differs(sides, 0, 2) && differs(sides, 1, 2);
            let replaced = sides[0].iter().any(|t| !is_in(1, t) && !is_in(2, t));
            let is_single = sides[0].is_empty()
                && sides[1].iter().all(|t| t.object.is_literal())
                && !repeatable.contains(predicate);
            let kind = match deleter {
                Some(_) if needed.contains_key(&subject) => ConflictKind::ReferenceToDeleted,
                Some(side) if sides[3 - side].iter().any(|t| !is_in(0, t)) => {
                    ConflictKind::ModifiedDeleted
                }
                None if both_differ && replaced && sides[0].len() == 1 => {
                    ConflictKind::BothModified
                }
                None if both_differ && is_single => ConflictKind::BothAdded,
                _ => return None,
            };
            Some((kind, local_name(predicate), sides))
        });
        let Some((kind, path, sides)) = clash else { continue };
        let values = sides.each_ref().map(|triples| {
            triples.first().map_or(Json::Null, |triple| shown(&triple.object.into_owned()))
        });
        let about = graphs.iter().rev().find_map(|graph| described(graph, owner));
        let (class, name) = about
            .as_ref()
            .map_or(("Resource", None), |about| (&about.class, about.name.as_deref()));
        let side = referee.decide(Conflict::about_resource(owner, class, name, kind, path, values));
        decided.insert(owner, if side == Side::Ours { 1 } else { 2 });
    }
    let decision =
        |term: TermRef| owner_of.get(&term).and_then(|owner| decided.get(owner)).copied();
    let is_kept =
        |triple: &TripleRef| match (decision(triple.subject.into()), decision(triple.object)) {
            (Some(side), _) => is_in(side, triple),
            // A link to a resource comes and goes with the resource.
            (None, Some(side)) if describes(1, triple.object) != describes(2, triple.object) => {
                describes(side, triple.object) && is_in(side, triple)
            }
            _ => !is_in(0, triple) || is_in(1, triple) && is_in(2, triple),
        };
    Arc::new(graphs[1].triples().chain(graphs[2].triples()).filter(is_kept).collect())
}
