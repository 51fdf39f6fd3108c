//! Pairs the blank nodes of two versions of a graph.
//!
//! Nodes are paired from the top down, in *groups*: the objects that a subject has for one
//! predicate, the members of a list, or all the nodes that nothing refers to. Within a group the
//! evidence goes from equal content, over what a node is about, to the statements that two nodes
//! share. Every choice among equals goes by canonical names, so labels and order play no part.

use std::cmp::Reverse;
use std::collections::{BTreeMap, VecDeque};

use oxigraph::model::Term;
use rustc_hash::{FxHashMap, FxHashSet};

use super::align;
use super::blank_subjects::{ListCell, is_identifying, plain_lists};
use crate::model::syntax::rdf::{Graph, TermId};
use crate::support::hash::{self, mix};

const OWL: &str = "http://www.w3.org/2002/07/owl#";

/// The hashes of one blank node.
#[derive(Clone, Copy)]
pub struct NodeHashes {
    /// Covers its statements and all the blank nodes below it.
    pub content: u64,
    pub canonical_name: u64,
}

/// One version of the graph.
pub struct BlankGraph<'a> {
    graph: &'a Graph,
    nodes: FxHashMap<TermId, NodeHashes>,
    /// The cells of each list, by its head.
    lists: FxHashMap<TermId, Vec<ListCell>>,
}

/// Computes the key by which a node is paired, if it has one.
type KeyFn = fn(&BlankGraph, TermId) -> Option<u64>;

const CONTENT_AND_NAME: KeyFn =
    |side, node| Some(mix(side.hash(node), side.nodes[&node].canonical_name));
const CONTENT: KeyFn = |side, node| Some(side.hash(node));
const TOPIC: KeyFn = |side, node| side.topic(node);
const TOPIC_AND_PREDICATES: KeyFn =
    |side, node| Some(mix(side.topic(node).unwrap_or(0), side.predicates(node)));

impl<'a> BlankGraph<'a> {
    pub fn new(graph: &'a Graph, nodes: FxHashMap<TermId, NodeHashes>) -> Self {
        let lists = plain_lists(graph).into_iter().map(|cells| (cells[0].node, cells)).collect();
        Self { graph, nodes, lists }
    }

    fn hash(&self, term: TermId) -> u64 {
        match self.nodes.get(&term) {
            Some(hashes) => hashes.content,
            None => hash::text(&self.graph.term(term).to_string()),
        }
    }

    /// Returns the predicate and the object of each triple about a subject.
    fn statements(&self, subject: TermId) -> impl Iterator<Item = (&'a str, TermId)> + use<'a> {
        let graph = self.graph;
        let rows = graph.rows()[graph.about(subject)].iter();
        rows.map(move |row| (graph.iri(row[1]).unwrap_or_default(), row[2]))
    }

    fn hash_statement(&self, (predicate, object): (&str, TermId)) -> u64 {
        mix(hash::text(predicate), self.hash(object))
    }

    /// Hashes what a node is about, if it says so.
    fn topic(&self, node: TermId) -> Option<u64> {
        let identifying = self.statements(node).filter(|(predicate, _)| is_identifying(predicate));
        identifying.map(|statement| self.hash_statement(statement)).reduce(u64::wrapping_add)
    }

    fn predicates(&self, node: TermId) -> u64 {
        let predicates: FxHashSet<_> = self.statements(node).map(|(name, _)| name).collect();
        predicates.into_iter().map(hash::text).fold(0, u64::wrapping_add)
    }

    /// Hashes what makes two new nodes rivals. A class may well have several restrictions on one
    /// property, so these must agree in all but their literals.
    fn claim(&self, node: TermId) -> Option<u64> {
        let mut claim = self.topic(node)?;
        if self.statements(node).any(|(name, _)| name.strip_prefix(OWL) == Some("onProperty")) {
            for (predicate, object) in self.statements(node) {
                let value =
                    if self.graph.term(object).is_literal() { 0 } else { self.hash(object) };
                claim = claim.wrapping_add(mix(hash::text(predicate), value));
            }
        }
        Some(claim)
    }

    /// Hashes each member of a list, or each statement about another node.
    fn features(&self, node: TermId) -> Vec<u64> {
        match self.lists.get(&node) {
            Some(cells) => cells.iter().map(|cell| self.hash(cell.member)).collect(),
            None => self.statements(node).map(|statement| self.hash_statement(statement)).collect(),
        }
    }

    /// Returns the blank nodes that nothing refers to.
    fn roots(&self) -> Vec<TermId> {
        let objects: FxHashSet<_> = self.graph.rows().iter().map(|row| row[2]).collect();
        self.nodes.keys().copied().filter(|node| !objects.contains(node)).collect()
    }
}

/// A node of the old version and one of the new version.
type Pair = [TermId; 2];

/// Some nodes of the old version, and some of the new version.
type Group = [Vec<TermId>; 2];

/// Returns the old node for each new one that has a partner.
pub fn pair_versions(old: &BlankGraph, new: &BlankGraph) -> FxHashMap<TermId, TermId> {
    let mut matcher = Matcher::new([old, new], true);
    matcher.pair_from_the_top();
    // What is left may have moved to another subject, or lie on a cycle.
    let mut rest = [old, new].map(|side| {
        let tails = side.lists.values().flat_map(|cells| &cells[1..]);
        let tails: FxHashSet<_> = tails.map(|cell| cell.node).collect();
        side.nodes.keys().copied().filter(|node| !tails.contains(node)).collect()
    });
    for key in [CONTENT_AND_NAME, CONTENT] {
        for pair in matcher.pairs_with_equal_keys(&mut rest, key, true) {
            matcher.pair(pair);
            matcher.descend();
        }
    }
    matcher.partners
}

/// Pairs the nodes that two versions have both added to `base`, in the same place. The nodes of the
/// base must have its labels. Returns the node of `first` for each of `second` that has a partner.
pub fn pair_additions(
    base: &Graph,
    first: &BlankGraph,
    second: &BlankGraph,
) -> FxHashMap<TermId, TermId> {
    let mut matcher = Matcher::new([first, second], false);
    let mut inherited = Vec::new();
    for (side, version) in [first, second].into_iter().enumerate() {
        for &node in version.nodes.keys() {
            let term = version.graph.term(node);
            if base.terms().find(term).is_some() {
                matcher.taken[side].insert(node);
                if side == 0 {
                    inherited.extend(second.graph.terms().find(term).map(|other| [node, other]));
                }
            }
        }
    }
    inherited.sort_unstable_by_key(|[node, _]| first.nodes[node].canonical_name);
    matcher.partners.extend(inherited.iter().map(|[node, other]| (*other, *node)));
    matcher.queue.extend(inherited);
    matcher.pair_from_the_top();
    matcher.partners
}

struct Matcher<'a> {
    sides: [&'a BlankGraph<'a>; 2],
    /// Whether the new version was made from the old one, so that a node may have been edited.
    follows_edits: bool,
    taken: [FxHashSet<TermId>; 2],
    /// The old node for each new one.
    partners: FxHashMap<TermId, TermId>,
    /// The pairs whose objects have yet to be paired.
    queue: VecDeque<Pair>,
}

impl<'a> Matcher<'a> {
    fn new(sides: [&'a BlankGraph<'a>; 2], follows_edits: bool) -> Self {
        let taken = Default::default();
        Self { sides, follows_edits, taken, partners: FxHashMap::default(), queue: VecDeque::new() }
    }

    /// Records a pair, unless either node has a partner. Returns whether it did.
    fn link(&mut self, [old, new]: Pair) -> bool {
        if self.taken[0].contains(&old) || self.taken[1].contains(&new) {
            return false;
        }
        self.taken[0].insert(old);
        self.taken[1].insert(new);
        self.partners.insert(new, old);
        true
    }

    fn pair(&mut self, pair: Pair) {
        if self.link(pair) {
            self.queue.push_back(pair);
        }
    }

    /// Pairs all that IRIs lead to, and then all that the unreferenced nodes lead to.
    fn pair_from_the_top(&mut self) {
        let [old, new] = self.sides;
        let mut named = BTreeMap::new();
        for &[subject, _, object] in old.graph.rows() {
            if old.nodes.contains_key(&object)
                && let Term::NamedNode(iri) = old.graph.term(subject)
                && let Some(other) = new.graph.terms().find(iri)
            {
                named.insert(iri.as_str(), [subject, other]);
            }
        }
        self.queue.extend(named.into_values());
        self.descend();
        self.pair_group([old.roots(), new.roots()]);
        self.descend();
    }

    fn descend(&mut self) {
        let [before, after] = self.sides;
        while let Some(pair) = self.queue.pop_front() {
            if let (Some(old), Some(new)) = (before.lists.get(&pair[0]), after.lists.get(&pair[1]))
            {
                self.pair_list([old, new]);
                continue;
            }
            let mut groups = BTreeMap::<&str, Group>::new();
            for (side, version) in self.sides.into_iter().enumerate() {
                for (predicate, object) in version.statements(pair[side]) {
                    if version.nodes.contains_key(&object) {
                        groups.entry(predicate).or_default()[side].push(object);
                    }
                }
            }
            for group in groups.into_values() {
                // The only object of a predicate is known by its place.
                let only = match [&group[0][..], &group[1][..]] {
                    [[old], [new]] => Some([*old, *new]),
                    _ => None,
                };
                self.pair_group(group);
                if let Some(pair) = only.filter(|pair| self.follows_edits && self.may_pair(*pair)) {
                    self.pair(pair);
                }
            }
        }
    }

    /// Pairs the members of two lists, and then the cells that line up. The heads are a pair
    /// already, whatever their members are, since a head stands for its list.
    fn pair_list(&mut self, lists: [&[ListCell]; 2]) {
        let members = [0, 1].map(|side| {
            let members = lists[side].iter().map(|cell| cell.member);
            members.filter(|member| self.sides[side].nodes.contains_key(member)).collect()
        });
        self.pair_group(members);
        let [before, after] = self.sides;
        let old: Vec<_> = lists[0][1..].iter().map(|cell| before.hash(cell.member)).collect();
        let hash_new = |cell: &ListCell| match self.partners.get(&cell.member) {
            Some(partner) => before.hash(*partner),
            None => after.hash(cell.member),
        };
        let new: Vec<_> = lists[1][1..].iter().map(hash_new).collect();
        for (from, to) in align(&old, &new) {
            self.link([lists[0][from + 1].node, lists[1][to + 1].node]);
        }
    }

    fn pair_group(&mut self, mut group: Group) {
        self.pair_by(&mut group, CONTENT_AND_NAME, true);
        self.pair_by(&mut group, CONTENT, true);
        if !self.follows_edits {
            self.pair_by(&mut group, |side, node| side.claim(node), false);
            return;
        }
        let with_topic: KeyFn = |side, node| side.topic(node).and(TOPIC_AND_PREDICATES(side, node));
        self.pair_by(&mut group, with_topic, false);
        self.pair_by_shared_features(&mut group);
        self.pair_by(&mut group, TOPIC, false);
        // This is a guess. It keeps two rewordings of one node from passing for two new nodes, and
        // a merge carries no edit across a pair that has so little in common.
        self.pair_by(&mut group, TOPIC_AND_PREDICATES, true);
    }

    /// Returns whether two nodes are not about different things, and both lists or neither.
    fn may_pair(&self, [old, new]: Pair) -> bool {
        let [before, after] = self.sides;
        before.topic(old).zip(after.topic(new)).is_none_or(|(old, new)| old == new)
            && before.lists.contains_key(&old) == after.lists.contains_key(&new)
    }

    /// Drops the paired nodes and the repeats from a group, and sorts the rest.
    fn tidy(&self, group: &mut Group) {
        for (side, nodes) in group.iter_mut().enumerate() {
            nodes.retain(|node| !self.taken[side].contains(node));
            nodes.sort_unstable_by_key(|node| self.sides[side].nodes[node].canonical_name);
            nodes.dedup();
        }
    }

    fn pair_by(&mut self, group: &mut Group, key: KeyFn, pairs_ties: bool) {
        for pair in self.pairs_with_equal_keys(group, key, pairs_ties) {
            self.pair(pair);
        }
    }

    /// Returns the pairs with equal keys. Without `pairs_ties`, a key must be unique on both sides.
    fn pairs_with_equal_keys(&self, group: &mut Group, key: KeyFn, pairs_ties: bool) -> Vec<Pair> {
        self.tidy(group);
        if group.iter().any(Vec::is_empty) {
            return Vec::new();
        }
        let mut by_key = BTreeMap::<u64, Group>::new();
        for (side, nodes) in group.iter().enumerate() {
            for &node in nodes {
                if let Some(key) = key(self.sides[side], node) {
                    by_key.entry(key).or_default()[side].push(node);
                }
            }
        }
        let mut pairs = Vec::new();
        for [old, new] in by_key.into_values() {
            if pairs_ties || (old.len() == 1 && new.len() == 1) {
                pairs.extend(old.into_iter().zip(new).map(Pair::from));
            }
        }
        pairs
    }

    /// Lets each feature that only one node has on each side vote for these two. Features count
    /// only among nodes that are about the same thing.
    fn pair_by_shared_features(&mut self, group: &mut Group) {
        self.tidy(group);
        let mut holders = FxHashMap::<u64, Group>::default();
        for (side, version) in self.sides.into_iter().enumerate() {
            for &node in &group[side] {
                let topic = version.topic(node).unwrap_or(0);
                for feature in version.features(node) {
                    holders.entry(mix(topic, feature)).or_default()[side].push(node);
                }
            }
        }
        let mut votes = FxHashMap::<Pair, usize>::default();
        for [old, new] in holders.values() {
            if let ([old], [new]) = (&old[..], &new[..]) {
                *votes.entry([*old, *new]).or_default() += 1;
            }
        }
        let mut ranked: Vec<_> = votes.into_iter().collect();
        ranked.sort_unstable_by_key(|(pair, count)| {
            (Reverse(*count), [0, 1].map(|side| self.sides[side].nodes[&pair[side]].canonical_name))
        });
        for (pair, _) in ranked {
            self.pair(pair);
        }
    }
}
