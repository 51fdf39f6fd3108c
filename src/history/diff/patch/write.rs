//! Writes a difference as RDF Patch.

use std::collections::BTreeSet;
use std::io::Write;

use oxigraph::model::{NamedOrBlankNodeRef, TermRef, Triple};

use super::target::{State, Target};
use crate::history::diff::{Change, Diff, Item, ItemDiff, Sign};
use crate::history::model_diff::Delta;
use crate::model::entities::Section;
use crate::model::identity::Digest;
use crate::model::identity::{BlankNodes, NamedModel, SCHEME};
use crate::model::syntax::rdf::Graph;
use crate::support::error::Result;

pub fn write(diff: &Diff, out: &mut dyn Write) -> Result<()> {
    let mut targets = Vec::new();
    let mut digests = [Digest(0); 2];
    for item in &diff.items {
        let (target, whole) = describe(item)?;
        digests = [0, 1].map(|side| [digests[side], whole[side]].into_iter().sum());
        targets.push(target);
    }
    // Between files, a state's digest stands for it, so that successive patches form a log.
    let [previous, id] =
        if diff.states[1].is_some() { diff.states } else { digests.map(|digest| Some(digest.0)) };
    for (key, state) in [("id", id), ("prev", previous.filter(|_| previous != id))] {
        if let Some(state) = state {
            let uuid = uuid::Builder::from_custom_bytes(state.to_be_bytes()).into_uuid();
            writeln!(out, "H {key} <uuid:{uuid}> .")?;
        }
    }
    writeln!(out, "H naming \"{SCHEME}\" .")?;
    targets.iter().try_for_each(|target| target.write(out))?;
    writeln!(out, "TX .")?;
    for item in &diff.items {
        let graph = item.name.as_ref().map_or_else(String::new, |_| format!(" <{}>", item.iri));
        for (sign, triple) in item.rows() {
            writeln!(out, "{} {triple}{graph} .", if sign == Sign::Added { 'A' } else { 'D' })?;
        }
    }
    Ok(writeln!(out, "TC .")?)
}

impl State {
    /// `canonical` must have its canonical names.
    pub fn of_model(canonical: &NamedModel) -> Self {
        let digest = Digest::of_records(canonical, canonical.model.section(Section::Data));
        Self {
            digest,
            size: canonical.model.entity_count(),
            kind: canonical.model.schema().name().to_ascii_uppercase(),
        }
    }

    /// `canonical` must have its canonical labels.
    pub fn of_graph(canonical: &Graph) -> Self {
        Self { digest: Digest::of_graph(canonical), size: canonical.len(), kind: "RDF".to_owned() }
    }
}

type Lookup<T> = Box<dyn Fn(&str) -> T + Send>;

/// One version under its canonical names.
struct Canonical {
    state: State,
    /// With the header.
    whole: Digest,
    /// The canonical name for a name in the patch.
    name_of: Lookup<Option<String>>,
    has_name: Lookup<bool>,
}

fn canonical(item: &ItemDiff, side: usize) -> Result<Option<Canonical>> {
    Ok(match [&item.old, &item.new][side] {
        None => None,
        Some(Item::Model(named)) => {
            let (used, model) = (named.clone(), named.model.clone());
            let own = match &item.canonical {
                Some(names) => NamedModel { model, names: names[side].clone() },
                None => NamedModel::canonical(model),
            };
            let state = State::of_model(&own);
            let whole =
                [state.digest, Digest::of_records(&own, own.model.section(Section::Header))]
                    .into_iter()
                    .sum();
            let names = own.names.clone();
            let name_of = Box::new(move |name: &str| Some(names.get(used.own(name)?).to_owned()));
            Some(Canonical {
                state,
                whole,
                name_of,
                has_name: Box::new(move |name| own.own(name).is_some()),
            })
        }
        Some(Item::Graph(graph)) => {
            let labels = BlankNodes::of(graph)?.canonical_labels(&item.iri);
            let state = State::of_graph(&BlankNodes::relabel(graph, &labels));
            let taken: BTreeSet<_> = labels.values().cloned().collect();
            let name_of = Box::new(move |name: &str| labels.get(name).cloned());
            Some(Canonical {
                whole: state.digest,
                state,
                name_of,
                has_name: Box::new(move |name| taken.contains(name)),
            })
        }
    })
}

fn describe(item: &ItemDiff) -> Result<(Target, [Digest; 2])> {
    let (before, after) = rayon::join(|| canonical(item, 0), || canonical(item, 1));
    let versions = [before?, after?];
    let mut target = Target { graph: item.iri.clone(), ..Target::default() };
    target.states = versions.each_ref().map(|version| Some(version.as_ref()?.state.clone()));
    if let (Some(change), [Some(before), Some(after)]) = (&item.change, &versions) {
        for used in mentioned(item, change) {
            let names = [before, after].map(|version| (version.name_of)(&used));
            // A name that one version lacks needs a line if another entity there has it.
            let differs = |(name, version): (&Option<String>, &Canonical)| {
                name.as_ref().map_or((version.has_name)(&used), |name| *name != used)
            };
            if names.iter().zip([before, after]).any(differs) {
                target.names.insert(used, names);
            }
        }
    }
    if let Some(Change::Model(Delta { before, after })) = &item.change {
        target.cells = [before, after].map(|part| {
            let cells = |id| Some((part.names.get(id).to_owned(), part.names.cells(id)?.clone()));
            part.model.own_ids().filter_map(cells).collect()
        });
    }
    Ok((target, versions.map(|version| version.map_or(Digest(0), |version| version.whole))))
}

/// The entities or blank nodes whose names the rows depend on.
fn mentioned(item: &ItemDiff, change: &Change) -> BTreeSet<String> {
    let prefix = format!("{}/", item.iri);
    let mut names = BTreeSet::new();
    let mut depends_on_order = false;
    for (_, Triple { subject, object, .. }) in item.rows() {
        for term in [TermRef::from(NamedOrBlankNodeRef::from(&subject)), object.as_ref()] {
            let name = match (term, change) {
                (TermRef::BlankNode(node), _) => node.as_str(),
                (TermRef::NamedNode(node), Change::Model(_)) => {
                    node.as_str().strip_prefix(&prefix).unwrap_or_default()
                }
                _ => continue,
            };
            depends_on_order |= name.contains("._repeats");
            let name = if term.is_blank_node() {
                name
            } else {
                name.split('.').next().unwrap_or_default()
            };
            if !name.is_empty() && !names.contains(name) {
                names.insert(name.to_owned());
            }
        }
    }
    // Repeated members are listed in the order of their names, even those that no row has.
    if let (Change::Model(Delta { before, after }), true) = (change, depends_on_order) {
        names.extend(
            [before, after]
                .into_iter()
                .flat_map(|part| part.model.ids().map(|id| part.names.get(id).to_owned())),
        );
    }
    names
}
