//! Lines up the parts of two versions of a rule file by their content.
//!
//! A part with no uuid is named by its place among its like (`attribute~2`), so removing one gives
//! its name to the next. Stored versions and patches keep those names, since they must follow from
//! the file alone. Merges and summaries compare what this module has renamed.

use std::collections::{BTreeMap, BTreeSet};

use oxigraph::model::{NamedNodeRef, TermRef};
use rustc_hash::FxHashMap;

use crate::graph::sparql::{IDS, MVD};
use crate::model::syntax::rdf::{Graph, GraphBuilder};
use crate::support::hash;

/// Parts are not compared for likeness where there would be more pairs than this.
const COMPARED_PAIRS: usize = 1 << 16;

/// What becomes of a facet that is now about something else, such as another attribute.
#[derive(Clone, Copy, PartialEq)]
pub enum Retargeted {
    /// It is the same facet with a changed value, which reads best in a summary.
    Edited,
    /// It is another facet, so that an edit of the old one cannot land on it.
    Replaced,
}

/// The IRI of the rule file itself, under which its parts are named.
pub fn root(graph: &Graph) -> Option<&str> {
    let classes = [format!("{MVD}MvdXml"), format!("{IDS}Ids")];
    graph.iri(classes.iter().find_map(|class| graph.instances(class).next())?)
}

/// `new` with the names that `old` has for the same parts, and names that `old` lacks for the
/// others. `None` if that changes nothing, or if the two are not versions of one rule file.
pub fn named_after(new: &Graph, old: &Graph, retargeted: Retargeted) -> Option<Graph> {
    let file = root(new).filter(|file| root(old) == Some(file))?;
    let (old, new) = (Tree::of(old, file), Tree::of(new, file));
    let retitled = match retargeted {
        Retargeted::Edited => FxHashMap::default(),
        Retargeted::Replaced => retitled(&old, &new, &format!("{file}/specification")),
    };
    let mut names = FxHashMap::default();
    let mut pending = vec![(file, file.to_owned())];
    while let Some((part, name)) = pending.pop() {
        let before = old.groups(&name, retargeted);
        for (key, group) in new.groups(part, retargeted) {
            let earlier = before.get(&key).map_or(&[][..], Vec::as_slice);
            let mut free = (1..)
                .map(|n| if n == 1 { format!("{name}/{key}") } else { format!("{name}/{key}~{n}") })
                .filter(|name| old.graph.find_iri(name).is_none());
            for (child, partner) in group.iter().zip(partners((&old, earlier), (&new, &group))) {
                let partner = partner.or_else(|| retitled.get(child).copied());
                pending.push((child, partner.map(str::to_owned).or_else(|| free.next())?));
            }
        }
        if part != name {
            names.insert(part, name);
        }
    }
    (!names.is_empty()).then(|| renamed(new.graph, &names))
}

/// For each specification of which only the name has changed, and with it the IRI, the old IRI.
fn retitled<'a>(old: &Tree<'a>, new: &Tree<'a>, folder: &str) -> FxHashMap<&'a str, &'a str> {
    let mut by_body = BTreeMap::<_, [Vec<_>; 2]>::new();
    for (side, (tree, other)) in [(old, new), (new, old)].into_iter().enumerate() {
        let others = other.groups(folder, Retargeted::Edited);
        for (key, group) in tree.groups(folder, Retargeted::Edited) {
            for part in group.into_iter().filter(|_| !others.contains_key(&key)) {
                by_body.entry(tree.content_but(part, &["name", "label"])).or_default()[side]
                    .push(part);
            }
        }
    }
    let pairs = by_body.into_values().filter(|[old, new]| old.len() == 1 && new.len() == 1);
    pairs.map(|[old, new]| (new[0], old[0])).collect()
}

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

/// For each of the new parts, the old one that it is. A part in doubt gets none, which makes a
/// conflict of any other change to it.
fn partners<'a>(old: (&Tree, &[&'a str]), new: (&Tree, &[&str])) -> Vec<Option<&'a str>> {
    if old.1.len() <= 1 && new.1.len() == 1 {
        return vec![old.1.first().copied()];
    }
    let [before, after] = [old, new]
        .map(|(tree, parts)| parts.iter().map(|part| tree.content(part)).collect::<Vec<_>>());
    let mut equal = BTreeMap::<_, Vec<_>>::new();
    for (at, content) in before.iter().enumerate().rev() {
        equal.entry(content).or_default().push(at);
    }
    let mut found: Vec<_> = after.iter().map(|content| equal.get_mut(content)?.pop()).collect();
    let mut gone: Vec<_> = equal.into_values().flatten().collect();
    let mut come: Vec<_> = (0..after.len()).filter(|at| found[*at].is_none()).collect();
    if gone.len().saturating_mul(come.len()) <= COMPARED_PAIRS {
        let likeness = |from: usize, to: usize| {
            let shared = before[from].intersection(&after[to]).count();
            if 2 * shared > before[from].len().min(after[to].len()) { shared } else { 0 }
        };
        for &to in &come {
            found[to] = clear_best(&gone, |from| likeness(from, to))
                .filter(|from| clear_best(&come, |other| likeness(*from, other)) == Some(to));
        }
        gone.retain(|from| !come.iter().any(|to| found[*to] == Some(*from)));
        come.retain(|to| found[*to].is_none());
    }
    if gone.len() == 1 && gone == come && before.len() == after.len() {
        found[come[0]] = Some(gone[0]);
    }
    found.into_iter().map(|at| Some(old.1[at?])).collect()
}

/// The candidate that scores above zero and above all others.
fn clear_best(candidates: &[usize], score: impl Fn(usize) -> usize) -> Option<usize> {
    let best = candidates.iter().map(|at| score(*at)).max().filter(|best| *best > 0)?;
    let mut winners = candidates.iter().copied().filter(|at| score(*at) == best);
    winners.next().filter(|_| winners.next().is_none())
}

/// The last step of an IRI, and which repeat of that step it is.
fn step(iri: &str) -> (&str, u32) {
    let last = iri.rsplit('/').next().unwrap_or(iri);
    let repeat = last.rsplit_once('~').and_then(|(stem, count)| Some((stem, count.parse().ok()?)));
    repeat.unwrap_or((last, 1))
}

/// The parts of a rule file, nested as their IRIs are.
struct Tree<'a> {
    graph: &'a Graph,
    children: FxHashMap<&'a str, BTreeSet<&'a str>>,
}

impl<'a> Tree<'a> {
    fn of(graph: &'a Graph, file: &str) -> Self {
        let (mut children, prefix) = (FxHashMap::<_, BTreeSet<_>>::default(), format!("{file}/"));
        let subjects = graph.rows().chunk_by(|a, b| a[0] == b[0]);
        for mut iri in subjects.filter_map(|rows| graph.iri(rows[0][0])) {
            while iri.starts_with(&prefix)
                && let Some((parent, _)) = iri.rsplit_once('/')
                && children.entry(parent).or_default().insert(iri)
            {
                iri = parent;
            }
        }
        Self { graph, children }
    }

    /// The children that could be taken for each other, in the order of the file, by the name that
    /// a new one gets.
    fn groups(&self, parent: &str, retargeted: Retargeted) -> BTreeMap<String, Vec<&'a str>> {
        let mut groups = BTreeMap::<_, Vec<_>>::new();
        for &child in self.children.get(parent).into_iter().flatten() {
            let stem = step(child).0;
            let target = match stem {
                _ if retargeted == Retargeted::Edited => None,
                "attribute" => Some(format!("{child}/name")),
                "classification" => Some(format!("{child}/system")),
                "comment" => Some(child.to_owned()),
                _ => None,
            };
            let key = target.map_or(stem.to_owned(), |target| {
                format!("{stem}-{:016x}", self.content(&target).into_iter().fold(0, hash::mix))
            });
            groups.entry(key).or_default().push(child);
        }
        groups.values_mut().for_each(|group| group.sort_by_key(|child| step(child).1));
        groups
    }

    /// A hash for each value in a part or below it, and for each part that it holds by a name of
    /// that part's own.
    fn content(&self, part: &str) -> BTreeSet<u64> {
        self.content_but(part, &[])
    }

    fn content_but(&self, part: &str, properties: &[&str]) -> BTreeSet<u64> {
        let (graph, mut content, mut pending) = (self.graph, BTreeSet::new(), vec![(part, 0)]);
        while let Some((iri, path)) = pending.pop() {
            let rows = graph.find_iri(iri).map_or(&[][..], |id| &graph.rows()[graph.about(id)]);
            for &[_, predicate, object] in rows {
                let name = super::resources::local_name(graph.iri(predicate).unwrap_or_default());
                let is_outside = |to: &str| name.starts_with("has") && !to.starts_with(iri);
                if graph.iri(object).is_none_or(is_outside) && !properties.contains(&name) {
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
