//! Merges the order of the parts of a rule file.
//!
//! Order triples cannot be merged one by one, since the result might not be a chain. The children
//! of each container are read into three lists, the lists are merged, and the triples are made
//! anew.

use std::collections::BTreeMap;

use oxigraph::model::{NamedNodeRef, NamedOrBlankNodeRef, TermRef, TripleRef};
use rustc_hash::{FxHashMap, FxHashSet};

use super::versions::{BASE, Decisions, OURS, THEIRS, Versions, contained_class};
use crate::history::diff::terms::local_name;
use crate::history::model_diff::{ConflictKind, ConflictResolver};
use crate::model::syntax::rdf::{Graph, GraphBuilder};

/// The classes of the parts that are no XML elements, and so have no position among those.
const UNORDERED_CLASSES: [&str; 3] = ["XmlAttribute", "Parameter", "Clause"];

/// The order in which the schemas of mvdXML and IDS want siblings of different classes.
const SCHEMA_ORDER: &str = "Definition Body Link Info Specification BaseView ExchangeRequirement \
    Applicability Requirements ConceptRoot References TemplateReference Requirement AttributeRule \
    EntityRule Constraint ConceptTemplate ModelView TemplateRules Concept Entity PartOf \
    Classification Attribute Property Material Name PredefinedType PropertySet BaseName Value System";

/// Parts that have one container, each given by its containment triple.
type Siblings<'a> = Vec<TripleRef<'a>>;

/// Adds the order triples to `merged`, which has none.
pub fn with_merged_order<'a>(
    versions: &Versions<'a>,
    merged: &Graph,
    decisions: &Decisions,
    resolver: &mut ConflictResolver,
) -> Graph {
    let mut by_container = BTreeMap::<String, [Siblings<'a>; 3]>::new();
    for (side, parts) in versions.containment.iter().enumerate() {
        for triple in parts.values() {
            if contained_class(*triple).is_some_and(|class| !UNORDERED_CLASSES.contains(&class)) {
                by_container.entry(triple.subject.to_string()).or_default()[side].push(*triple);
            }
        }
    }
    let mut result = GraphBuilder::default();
    for triple in merged.triples() {
        result.insert(triple);
    }
    for children in by_container.into_values() {
        let Some(&any) = children.iter().flatten().next() else { continue };
        let namespace = any.predicate.as_str().trim_end_matches(local_name(any.predicate.as_str()));
        let follows = format!("{namespace}follows");
        let lists = [BASE, OURS, THEIRS].map(|side| {
            let mut list = in_file_order(versions.graphs[side], &children[side], &follows);
            list.retain(|part| merged.contains(*part));
            list
        });
        let list = merged_order(&lists, |orders| {
            let container = any.subject.into();
            let owner = versions.owner(container).unwrap_or_default();
            if let Some(&side) = decisions.get(owner) {
                return side;
            }
            let name = |part: &TripleRef| local_name(part_iri(part)).to_owned();
            let values = orders.each_ref().map(|order| order.iter().map(name).collect());
            let path = versions.path(container, "order");
            versions.resolve(resolver, owner, ConflictKind::BothModified, &path, values)
        });
        for pair in list.windows(2) {
            let later = match pair[1].object {
                TermRef::NamedNode(node) => NamedOrBlankNodeRef::from(node),
                TermRef::BlankNode(node) => node.into(),
                _ => continue,
            };
            result.add(later, NamedNodeRef::new_unchecked(&follows), pair[0].object);
        }
    }
    result.finish()
}

/// Returns the IRI of the contained part, or an empty string for a blank node.
fn part_iri<'a>(part: &TripleRef<'a>) -> &'a str {
    if let TermRef::NamedNode(node) = part.object { node.as_str() } else { "" }
}

/// Sorts siblings so that each comes after the one that it follows. Where that leaves a choice,
/// their IRIs decide. Parts that follow each other in a cycle come last.
fn in_file_order<'a>(graph: &'a Graph, parts: &[TripleRef<'a>], follows: &str) -> Siblings<'a> {
    let mut parts = parts.to_vec();
    parts.sort_by_key(part_iri);
    let siblings: FxHashSet<_> = parts.iter().map(|part| part.object).collect();
    // The parts by the sibling that they follow, and under `None` those that follow none.
    let mut followers = FxHashMap::<_, Vec<_>>::default();
    for part in parts.iter().rev() {
        let predecessor = graph.terms().find(part.object).and_then(|id| {
            let mut followed = graph.objects(id, follows).map(|id| graph.term(id).as_ref());
            followed.find(|term| siblings.contains(term))
        });
        followers.entry(predecessor).or_default().push(part.object);
    }
    // A depth-first walk numbers the parts.
    let mut ranks = FxHashMap::default();
    let mut pending = followers.remove(&None).unwrap_or_default();
    while let Some(part) = pending.pop() {
        ranks.insert(part, ranks.len());
        pending.extend(followers.remove(&Some(part)).unwrap_or_default());
    }
    parts.sort_by_key(|part| ranks.get(&part.object).copied().unwrap_or(usize::MAX));
    parts
}

/// Merges three orders of siblings.
///
/// The parts that all versions have are put in the order of the side that changed it. If both
/// changed it differently, `choose` names the side. These common parts are *anchors*: each of the
/// other parts stays behind the anchor that it follows on its own side.
fn merged_order<'a>(
    lists: &[Siblings<'a>; 3],
    choose: impl FnOnce(&[Siblings<'a>; 3]) -> usize,
) -> Siblings<'a> {
    let members = lists.each_ref().map(|list| list.iter().copied().collect::<FxHashSet<_>>());
    let is_common = |part: &TripleRef<'a>| members.iter().all(|all| all.contains(part));
    let common: [Siblings; 3] =
        lists.each_ref().map(|list| list.iter().copied().filter(is_common).collect());
    let leader = match &common {
        [base, ours, _] if ours == base => THEIRS,
        [base, ours, theirs] if theirs == base || theirs == ours => OURS,
        _ => choose(&common),
    };
    // For each anchor, or `None` for the start, the parts that follow it in ours and in theirs.
    let mut runs = FxHashMap::<_, [Siblings; 2]>::default();
    for (side, list) in lists[OURS..].iter().enumerate() {
        let mut anchor = None;
        for part in list {
            if is_common(part) {
                anchor = Some(*part);
            } else {
                runs.entry(anchor).or_default()[side].push(*part);
            }
        }
    }
    let mut order = Vec::new();
    let mut placed = FxHashSet::default();
    for anchor in std::iter::once(None).chain(common[leader].iter().copied().map(Some)) {
        let mut both = runs.remove(&anchor).unwrap_or_default();
        // The two runs are sorted by IRI, so that it does not matter which side is ours.
        both.sort_by(|a, b| a.iter().map(part_iri).cmp(b.iter().map(part_iri)));
        if let Some(anchor) = anchor {
            order.push(anchor);
        }
        for part in both.into_iter().flatten() {
            if placed.insert(part) {
                order.push(part);
            }
        }
    }
    // If both sides keep to the order that the schema demands, the result must too.
    if lists[OURS..].iter().all(|list| list.iter().filter_map(schema_rank).is_sorted()) {
        sort_by_schema(&mut order);
    }
    order
}

/// Returns the position of the part's class in [`SCHEMA_ORDER`].
fn schema_rank(part: &TripleRef) -> Option<usize> {
    let class = contained_class(*part)?;
    SCHEMA_ORDER.split_whitespace().position(|known| known == class)
}

/// Sorts siblings by [`SCHEMA_ORDER`]. A part that has no position there, such as a comment, stays
/// before the next part that has one.
fn sort_by_schema(order: &mut Siblings) {
    let mut ranks = FxHashMap::default();
    let mut rank = usize::MAX;
    for part in order.iter().rev() {
        rank = schema_rank(part).unwrap_or(rank);
        ranks.insert(part.object, rank);
    }
    order.sort_by_key(|part| ranks.get(&part.object).copied());
}
