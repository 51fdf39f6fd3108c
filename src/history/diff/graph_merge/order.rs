//! Merges the order of the parts of a rule file.

use std::collections::BTreeMap;

use oxigraph::model::{NamedNodeRef, NamedOrBlankNodeRef, TermRef, TripleRef};
use rustc_hash::{FxHashMap, FxHashSet};

use super::versions::{BASE, Decisions, OURS, THEIRS, Versions, held_class};
use crate::history::diff::resources::local_name;
use crate::history::model_diff::{ConflictKind, ConflictResolver};
use crate::model::syntax::rdf::{Graph, GraphBuilder};

/// Parts that are no elements of the file, and so have no place among those.
const UNORDERED: [&str; 3] = ["XmlAttribute", "Parameter", "Clause"];

/// The order in which the schemas of mvdXML and IDS want siblings of different classes.
const SCHEMA_ORDER: &str = "Definition Body Link Info Specification BaseView ExchangeRequirement \
    Applicability Requirements ConceptRoot References TemplateReference Requirement AttributeRule \
    EntityRule Constraint ConceptTemplate ModelView TemplateRules Concept Entity PartOf \
    Classification Attribute Property Material Name PredefinedType PropertySet BaseName Value System";

/// Siblings, each as the triple by which their container has it.
type Siblings<'a> = Vec<TripleRef<'a>>;

/// `merged` with the triples that say which part follows which.
pub fn restored<'a>(
    versions: &Versions<'a>,
    merged: &Graph,
    decisions: &Decisions,
    referee: &mut ConflictResolver,
) -> Graph {
    let mut families = BTreeMap::<String, [Siblings<'a>; 3]>::new();
    for (side, held) in versions.holders.iter().enumerate() {
        for triple in held.values() {
            if held_class(*triple).is_some_and(|class| !UNORDERED.contains(&class)) {
                families.entry(triple.subject.to_string()).or_default()[side].push(*triple);
            }
        }
    }
    let mut result = GraphBuilder::default();
    merged.triples().for_each(|triple| result.insert(triple));
    for family in families.into_values() {
        let Some(&any) = family.iter().flatten().next() else { continue };
        let namespace = any.predicate.as_str().trim_end_matches(local_name(any.predicate.as_str()));
        let follows = format!("{namespace}follows");
        let lists = [BASE, OURS, THEIRS].map(|side| {
            let mut list = in_order(versions.graphs[side], &family[side], &follows);
            list.retain(|part| merged.contains(*part));
            list
        });
        let list = merged_order(&lists, |orders| {
            let (container, kind) = (any.subject.into(), ConflictKind::BothModified);
            let owner = versions.owner(container).unwrap_or_default();
            let name = |part: &TripleRef| local_name(iri(part)).to_owned();
            let values = orders.each_ref().map(|order| order.iter().map(name).collect());
            decisions.get(owner).copied().unwrap_or_else(|| {
                versions.ask(referee, owner, kind, &versions.path(container, "order"), values)
            })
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

fn iri<'a>(part: &TripleRef<'a>) -> &'a str {
    if let TermRef::NamedNode(node) = part.object { node.as_str() } else { "" }
}

/// Puts each part after the one that it follows. Where that leaves a choice, IRIs decide.
fn in_order<'a>(graph: &'a Graph, parts: &[TripleRef<'a>], follows: &str) -> Siblings<'a> {
    let mut parts = parts.to_vec();
    parts.sort_by_key(iri);
    let siblings: FxHashSet<_> = parts.iter().map(|part| part.object).collect();
    let mut followers = FxHashMap::<_, Vec<_>>::default();
    for part in parts.iter().rev() {
        let links = graph.terms().find(part.object).map(|id| graph.objects(id, follows));
        let mut before = links.into_iter().flatten().map(|id| graph.term(id).as_ref());
        followers.entry(before.find(|term| siblings.contains(term))).or_default().push(part.object);
    }
    let (mut ranks, mut pending) =
        (FxHashMap::default(), followers.remove(&None).unwrap_or_default());
    while let Some(part) = pending.pop() {
        ranks.insert(part, ranks.len());
        pending.extend(followers.remove(&Some(part)).unwrap_or_default());
    }
    parts.sort_by_key(|part| ranks.get(&part.object).copied().unwrap_or(usize::MAX));
    parts
}

/// The parts that all versions have are in the order of the side that changed it, or else of the
/// side that `choose` names. Each of the others stays behind the one that it follows on its side.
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
    let mut runs = FxHashMap::<_, [Siblings; 2]>::default();
    for (side, list) in lists[OURS..].iter().enumerate() {
        let mut anchor = None;
        for part in list {
            match is_common(part) {
                true => anchor = Some(*part),
                false => runs.entry(anchor).or_default()[side].push(*part),
            }
        }
    }
    let (mut order, mut placed) = (Vec::new(), FxHashSet::default());
    for anchor in std::iter::once(None).chain(common[leader].iter().copied().map(Some)) {
        let mut both = runs.remove(&anchor).unwrap_or_default();
        // By name, so that it does not matter which side is ours.
        both.sort_by(|a, b| a.iter().map(iri).cmp(b.iter().map(iri)));
        order.extend(anchor);
        order.extend(both.into_iter().flatten().filter(|part| placed.insert(*part)));
    }
    if lists[OURS..].iter().all(|list| list.iter().filter_map(schema_rank).is_sorted()) {
        sort_by_schema(&mut order);
    }
    order
}

fn schema_rank(part: &TripleRef) -> Option<usize> {
    let class = held_class(*part)?;
    SCHEMA_ORDER.split_whitespace().position(|known| known == class)
}

/// A part that has no place in the schema, such as a comment, stays before the next that has.
fn sort_by_schema(order: &mut Siblings) {
    let (mut ranks, mut rank) = (FxHashMap::default(), usize::MAX);
    for part in order.iter().rev() {
        rank = schema_rank(part).unwrap_or(rank);
        ranks.insert(part.object, rank);
    }
    order.sort_by_key(|part| ranks.get(&part.object).copied());
}
