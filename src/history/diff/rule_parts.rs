//! Lines up the parts of two versions of a rule file by their content.
//!
//! A *part* is a node whose IRI lies under the file's, and parts nest as their IRIs do. A part with
//! no uuid is named by its position among the siblings of its kind (`attribute~2`), so removing one
//! gives its name to the next. Stored versions and patches keep those names, since they must follow
//! from the file alone. Merges and summaries compare what this module has renamed.
//!
//! The two trees are matched from the root down. At each part, the children are divided into groups
//! that could be taken for each other, and [`match_siblings`] pairs those of each group.

use std::collections::{BTreeMap, BTreeSet};

use oxigraph::model::{NamedNodeRef, TermRef};
use rustc_hash::FxHashMap;

use super::terms::local_name;
use crate::graph::sparql::{IDS, MVD};
use crate::model::syntax::rdf::{Graph, GraphBuilder};
use crate::support::hash;

/// Siblings are not compared for similarity if there would be more pairs than this.
const MOST_COMPARED_PAIRS: usize = 1 << 16;

/// What becomes of a facet that is now about something else, such as another attribute.
#[derive(Clone, Copy, PartialEq)]
pub enum Retargeted {
    /// It is the same facet with a changed value, which reads best in a summary.
    Edited,
    /// It is another facet, so that an edit of the old one cannot land on it.
    Replaced,
}

/// Returns the IRI of the rule file itself, under which its parts are named.
pub fn root_iri(graph: &Graph) -> Option<&str> {
    let classes = [format!("{MVD}MvdXml"), format!("{IDS}Ids")];
    graph.iri(classes.iter().find_map(|class| graph.instances(class).next())?)
}

/// Renames the parts of `new`. Those that `old` has too get their IRIs from there, and the others
/// get IRIs that `old` lacks. Returns `None` if that changes nothing, or if the two are not
/// versions of one rule file.
pub fn named_after(new: &Graph, old: &Graph, retargeted: Retargeted) -> Option<Graph> {
    let file = root_iri(new).filter(|file| root_iri(old) == Some(file))?;
    let old = PartTree::of(old, file);
    let new = PartTree::of(new, file);
    let retitled = match retargeted {
        Retargeted::Edited => FxHashMap::default(),
        Retargeted::Replaced => retitled_specifications(&old, &new, file),
    };
    let mut names = FxHashMap::default();
    // Each entry is a part of `new`, and the IRI that it gets.
    let mut pending = vec![(file, file.to_owned())];
    while let Some((part, name)) = pending.pop() {
        let old_groups = old.groups(&name, retargeted);
        for (key, group) in new.groups(part, retargeted) {
            let old_group = old_groups.get(&key).map_or(&[][..], Vec::as_slice);
            let mut unused_names = (1..)
                .map(|n| if n == 1 { format!("{name}/{key}") } else { format!("{name}/{key}~{n}") })
                .filter(|name| old.graph.find_iri(name).is_none());
            let partners = match_siblings(&old, old_group, &new, &group);
            for (child, partner) in group.iter().zip(partners) {
                let child_name = match partner.or_else(|| retitled.get(child).copied()) {
                    Some(old_name) => old_name.to_owned(),
                    None => unused_names.next()?,
                };
                pending.push((child, child_name));
            }
        }
        if part != name {
            names.insert(part, name);
        }
    }
    (!names.is_empty()).then(|| renamed(new.graph, &names))
}

/// Finds the IDS specifications of which only the name has changed, and with it the IRI. Returns
/// their old IRIs by their new ones.
fn retitled_specifications<'a>(
    old: &PartTree<'a>,
    new: &PartTree<'a>,
    file: &str,
) -> FxHashMap<&'a str, &'a str> {
    let parent = format!("{file}/specification");
    // The specifications that only the old and only the new version has, by their other content.
    let mut by_content = BTreeMap::<_, [Vec<_>; 2]>::new();
    for (version, (tree, other)) in [(old, new), (new, old)].into_iter().enumerate() {
        let other_groups = other.groups(&parent, Retargeted::Edited);
        for (key, group) in tree.groups(&parent, Retargeted::Edited) {
            if other_groups.contains_key(&key) {
                continue;
            }
            for part in group {
                let content = tree.content_without(part, &["name", "label"]);
                by_content.entry(content).or_default()[version].push(part);
            }
        }
    }
    let unambiguous =
        by_content.into_values().filter(|[old, new]| old.len() == 1 && new.len() == 1);
    unambiguous.map(|[old, new]| (new[0], old[0])).collect()
}

/// Returns the graph with the IRIs in `names` replaced, as subjects and as objects.
fn renamed(graph: &Graph, names: &FxHashMap<&str, String>) -> Graph {
    let name = |term: TermRef| match term {
        TermRef::NamedNode(node) => {
            names.get(node.as_str()).map(|n| NamedNodeRef::new_unchecked(n))
        }
        _ => None,
    };
    let mut builder = GraphBuilder::default();
    for triple in graph.triples() {
        let subject = name(triple.subject.into()).map_or(triple.subject, Into::into);
        let object = name(triple.object).map_or(triple.object, Into::into);
        builder.add(subject, triple.predicate, object);
    }
    builder.finish()
}

/// Returns, for each of the new siblings, the old one that it is. A part in doubt gets none, which
/// makes a conflict of any other change to it.
///
/// Parts with equal content are paired first, and then those that are each other's most similar.
/// If that leaves one part in each version, at the same position, the two are paired too.
fn match_siblings<'a>(
    old: &PartTree,
    old_parts: &[&'a str],
    new: &PartTree,
    new_parts: &[&str],
) -> Vec<Option<&'a str>> {
    if old_parts.len() <= 1 && new_parts.len() == 1 {
        return vec![old_parts.first().copied()];
    }
    let before: Vec<_> = old_parts.iter().map(|part| old.content(part)).collect();
    let after: Vec<_> = new_parts.iter().map(|part| new.content(part)).collect();

    // The positions go in backwards, so that `pop` pairs equal parts in the order of the file.
    let mut by_content = BTreeMap::<_, Vec<_>>::new();
    for (at, content) in before.iter().enumerate().rev() {
        by_content.entry(content).or_default().push(at);
    }
    let mut partners: Vec<_> =
        after.iter().map(|content| by_content.get_mut(content)?.pop()).collect();
    let mut unpaired_old: Vec<_> = by_content.into_values().flatten().collect();
    let mut unpaired_new: Vec<_> = (0..after.len()).filter(|at| partners[*at].is_none()).collect();

    if unpaired_old.len().saturating_mul(unpaired_new.len()) <= MOST_COMPARED_PAIRS {
        let score = |from: usize, to: usize| similarity(&before[from], &after[to]);
        for &to in &unpaired_new {
            if let Some(from) = unique_best(&unpaired_old, |from| score(from, to))
                && unique_best(&unpaired_new, |other| score(from, other)) == Some(to)
            {
                partners[to] = Some(from);
            }
        }
        unpaired_old.retain(|from| !unpaired_new.iter().any(|to| partners[*to] == Some(*from)));
        unpaired_new.retain(|to| partners[*to].is_none());
    }

    if unpaired_old.len() == 1 && unpaired_old == unpaired_new && before.len() == after.len() {
        partners[unpaired_new[0]] = Some(unpaired_old[0]);
    }
    partners.into_iter().map(|at| Some(old_parts[at?])).collect()
}

/// Counts the values that two parts share, if that is more than half of the smaller one's.
/// Returns 0 otherwise.
fn similarity(old: &BTreeSet<u64>, new: &BTreeSet<u64>) -> usize {
    let shared = old.intersection(new).count();
    if 2 * shared > old.len().min(new.len()) { shared } else { 0 }
}

/// Returns the candidate that scores above zero and above all others, if there is one.
fn unique_best(candidates: &[usize], score: impl Fn(usize) -> usize) -> Option<usize> {
    let best = candidates.iter().map(|at| score(*at)).max().filter(|best| *best > 0)?;
    let mut winners = candidates.iter().copied().filter(|at| score(*at) == best);
    let winner = winners.next()?;
    winners.next().is_none().then_some(winner)
}

/// Splits the last segment of an IRI into its stem and its position: `attribute~2` gives
/// `("attribute", 2)`, and `attribute` gives `("attribute", 1)`.
fn stem_and_position(iri: &str) -> (&str, u32) {
    let last = iri.rsplit('/').next().unwrap_or(iri);
    if let Some((stem, position)) = last.rsplit_once('~')
        && let Ok(position) = position.parse()
    {
        return (stem, position);
    }
    (last, 1)
}

/// The parts of a rule file, nested as their IRIs are.
struct PartTree<'a> {
    graph: &'a Graph,
    /// By the parent's IRI, which need not be a subject of the graph itself.
    children: FxHashMap<&'a str, BTreeSet<&'a str>>,
}

impl<'a> PartTree<'a> {
    fn of(graph: &'a Graph, file: &str) -> Self {
        let mut children = FxHashMap::<_, BTreeSet<_>>::default();
        let prefix = format!("{file}/");
        let subjects = graph.rows().chunk_by(|a, b| a[0] == b[0]);
        for mut iri in subjects.filter_map(|rows| graph.iri(rows[0][0])) {
            // Enter the part and its ancestors, up to the first that is in the tree already.
            while iri.starts_with(&prefix)
                && let Some((parent, _)) = iri.rsplit_once('/')
                && children.entry(parent).or_default().insert(iri)
            {
                iri = parent;
            }
        }
        Self { graph, children }
    }

    /// Divides the children of a part into groups that could be taken for each other. Each group is
    /// in the order of the file, and its key is the stem of the IRI that a new member gets.
    fn groups(&self, parent: &str, retargeted: Retargeted) -> BTreeMap<String, Vec<&'a str>> {
        let mut groups = BTreeMap::<_, Vec<_>>::new();
        for &child in self.children.get(parent).into_iter().flatten() {
            groups.entry(self.group_key(child, retargeted)).or_default().push(child);
        }
        for group in groups.values_mut() {
            group.sort_by_key(|child| stem_and_position(child).1);
        }
        groups
    }

    /// Returns the part's stem. Where a retargeted facet counts as replaced, a hash of what the
    /// facet is about is added, so that it is only paired with one that is about the same.
    fn group_key(&self, part: &str, retargeted: Retargeted) -> String {
        let (stem, _) = stem_and_position(part);
        let target = match (retargeted, stem) {
            (Retargeted::Replaced, "attribute") => format!("{part}/name"),
            (Retargeted::Replaced, "classification") => format!("{part}/system"),
            (Retargeted::Replaced, "comment") => part.to_owned(),
            _ => return stem.to_owned(),
        };
        format!("{stem}-{:016x}", self.content(&target).into_iter().fold(0, hash::mix))
    }

    /// Returns a hash for each value in a part or below it, and for each contained part whose IRI
    /// lies elsewhere, as that of a part with a uuid does. The part's own IRI has no influence.
    fn content(&self, part: &str) -> BTreeSet<u64> {
        self.content_without(part, &[])
    }

    /// Returns [`Self::content`] without the values of the properties with these local names.
    fn content_without(&self, part: &str, ignored: &[&str]) -> BTreeSet<u64> {
        let graph = self.graph;
        let mut content = BTreeSet::new();
        // Each entry is a part, and a hash of the path that leads to it.
        let mut pending = vec![(part, 0)];
        while let Some((iri, path)) = pending.pop() {
            let rows = graph.find_iri(iri).map_or(&[][..], |id| &graph.rows()[graph.about(id)]);
            for &[_, predicate, object] in rows {
                let name = local_name(graph.iri(predicate).unwrap_or_default());
                let is_content = match graph.iri(object) {
                    Some(object) => name.starts_with("has") && !object.starts_with(iri),
                    None => true,
                };
                if is_content && !ignored.contains(&name) {
                    let value = hash::text(&format!("{name} {}", graph.term(object)));
                    content.insert(hash::mix(path, value));
                }
            }
            for &child in self.children.get(iri).into_iter().flatten() {
                pending.push((child, hash::mix(path, hash::text(&child[iri.len()..]))));
            }
        }
        content
    }
}
