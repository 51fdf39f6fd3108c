//! Says why an element broke a rule, with the values that further queries find.

use oxigraph::model::Term;
use oxigraph::model::vocab::xsd;
use rustc_hash::FxHashMap;

use super::Run;
use super::engine::{Batch, Engine, Set};
use crate::check::rules::logic::{Junction, Logic};
use crate::model::entities::EntityId;
use crate::support::error::Result;

/// How many faults, values or alternatives one reason spells out.
const SPELLED: usize = 4;

type Values = FxHashMap<EntityId, Vec<String>>;

/// The answers to all probes, for the elements that need a reason.
pub struct Evidence {
    passes: Vec<Set>,
    found: Vec<Values>,
    /// By run, leaf and probe: the positions of its two answers.
    tickets: Vec<Vec<Vec<(usize, usize)>>>,
}

impl Evidence {
    pub(super) fn gather(engine: &Engine, runs: &[Run]) -> Result<Self> {
        let (mut passes, mut found, mut tickets) = (Batch::default(), Batch::default(), Vec::new());
        for run in runs {
            let mut of_leaves = Vec::new();
            for (leaf, set) in run.leaves.iter().zip(&run.sets) {
                let outside: Set =
                    run.offenders().filter(|id| set.binary_search(id).is_err()).collect();
                let probes = leaf.probes.iter().filter(|_| !outside.is_empty());
                let both = probes
                    .map(|p| (passes.add(&p.passes, &outside), found.add(&p.found, &outside)));
                of_leaves.push(both.collect());
            }
            tickets.push(of_leaves);
        }
        let found = found.run(|condition, elements| {
            let mut values = Values::default();
            for (id, term) in engine.found(condition, elements)? {
                values.entry(id).or_default().push(spell(&term));
            }
            values.values_mut().for_each(|all| all.sort_unstable());
            values.values_mut().for_each(Vec::dedup);
            Ok(values)
        })?;
        let passes = passes.run(|condition, elements| engine.meeting_here(condition, elements))?;
        Ok(Self { passes, found, tickets })
    }

    pub(super) fn for_run<'a>(&'a self, position: usize, run: &'a Run) -> Explainer<'a> {
        Explainer { evidence: self, tickets: &self.tickets[position], run }
    }
}

fn spell(term: &Term) -> String {
    match term {
        Term::Literal(literal) => match (literal.datatype(), literal.value()) {
            (xsd::STRING, text) => format!("'{text}'"),
            (xsd::BOOLEAN, text) => text.to_uppercase(),
            // Converting a unit leaves noise in the last digits.
            (xsd::DOUBLE, text) => {
                let rounded =
                    text.parse::<f64>().and_then(|real| format!("{real:.14e}").parse::<f64>());
                rounded.map_or_else(|_| text.to_owned(), |real| real.to_string())
            }
            (_, text) => text.to_owned(),
        },
        Term::NamedNode(node) => {
            node.as_str().rsplit(['#', '/']).next().unwrap_or_default().to_owned()
        }
        other => other.to_string(),
    }
}

/// Of alternatives that all fail, a reason tells of those that came nearest.
#[derive(Clone, Copy, Eq, Ord, PartialEq, PartialOrd)]
enum Nearness {
    Forbidden,
    Missing,
    OtherValue,
}

#[derive(Clone, PartialEq)]
struct Fault<'a> {
    nearness: Nearness,
    subject: &'a str,
    /// What is said of the subject if it has no values.
    lack: &'a str,
    values: &'a [String],
    expected: Vec<&'a str>,
}

pub struct Explainer<'a> {
    evidence: &'a Evidence,
    tickets: &'a [Vec<(usize, usize)>],
    run: &'a Run<'a>,
}

impl<'a> Explainer<'a> {
    /// Why the rule has its raw result for the element.
    pub fn reason(&self, id: EntityId) -> String {
        let faults = self.run.logic.map(|logic| self.explain(logic, id, &mut 0).1);
        let mut distinct = Vec::new();
        for fault in faults.unwrap_or_default() {
            distinct.extend(Some(fault).filter(|fault| !distinct.contains(fault)));
        }
        if distinct.is_empty() {
            return "it is present, which is not allowed".to_owned();
        }
        let more = distinct.len().saturating_sub(SPELLED);
        let sentences = distinct.iter().take(SPELLED).map(Fault::sentence);
        let more = (more > 0).then(|| format!("{more} more like these"));
        sentences.chain(more).collect::<Vec<_>>().join(". ")
    }

    /// Whether this part of the rule holds, and what to say if that is unwanted. `next` counts
    /// the leaves.
    fn explain(&self, logic: &'a Logic, id: EntityId, next: &mut usize) -> (bool, Vec<Fault<'a>>) {
        let (junction, parts) = match logic {
            Logic::Leaf(_) => return self.leaf(std::mem::replace(next, *next + 1), id),
            Logic::Not(inner) => {
                let (holds, faults) = self.explain(inner, id, next);
                return (!holds, faults);
            }
            Logic::Group(junction, parts) => (*junction, parts),
        };
        let (mut holding, mut failing) = (Vec::new(), Vec::new());
        for (holds, faults) in parts.iter().map(|part| self.explain(part, id, next)) {
            if holds { &mut holding } else { &mut failing }.push(faults);
        }
        match junction {
            Junction::All if failing.is_empty() => (true, nearest(holding)),
            Junction::All => (false, failing.concat()),
            _ if holding.is_empty() => (false, nearest(failing)),
            _ => (junction == Junction::Any || holding.len() == 1, holding.concat()),
        }
    }

    fn leaf(&self, position: usize, id: EntityId) -> (bool, Vec<Fault<'a>>) {
        let (leaf, Evidence { passes, found, .. }) = (self.run.leaves[position], self.evidence);
        if self.run.sets[position].binary_search(&id).is_ok() {
            let (nearness, subject, lack) = (Nearness::Forbidden, &*leaf.statement, "");
            return (
                true,
                vec![Fault { nearness, subject, lack, values: &[], expected: Vec::new() }],
            );
        }
        let mut probes = leaf.probes.iter().zip(&self.tickets[position]);
        let failed = probes.find(|(_, (ticket, _))| passes[*ticket].binary_search(&id).is_err());
        let fault = failed.map(|(probe, (_, ticket))| {
            let values = found[*ticket].get(&id).map_or(&[][..], Vec::as_slice);
            let nearness = if values.is_empty() { Nearness::Missing } else { Nearness::OtherValue };
            let expected =
                Some(&*probe.expected).filter(|text| !text.is_empty()).into_iter().collect();
            Fault { nearness, subject: &probe.subject, lack: probe.lack, values, expected }
        });
        (false, fault.into_iter().collect())
    }
}

/// The faults of the alternatives that came nearest, with what they expect of one subject merged.
fn nearest(alternatives: Vec<Vec<Fault>>) -> Vec<Fault> {
    let nearness = |faults: &[Fault]| faults.iter().map(|fault| fault.nearness).min();
    let best = alternatives.iter().map(|faults| nearness(faults)).max().flatten();
    let mut merged = Vec::<Fault>::new();
    for fault in alternatives.into_iter().filter(|faults| nearness(faults) == best).flatten() {
        match merged
            .iter_mut()
            .find(|known| (known.subject, known.values) == (fault.subject, fault.values))
        {
            Some(known) if fault.expected.iter().all(|text| known.expected.contains(text)) => {}
            Some(known) => known.expected.extend(fault.expected),
            None => merged.push(fault),
        }
    }
    merged
}

impl Fault<'_> {
    fn sentence(&self) -> String {
        let Self { subject, lack, values, expected, .. } = self;
        let found = match values {
            _ if self.nearness == Nearness::Forbidden => format!("{subject}, which is not allowed"),
            [] => format!("{subject} {lack}"),
            _ => format!("{subject} is {}", list(values, ", ")),
        };
        if expected.is_empty() {
            found
        } else {
            format!("{found}; expected {}", list(expected, " or "))
        }
    }
}

fn list(items: &[impl AsRef<str>], between: &str) -> String {
    let spelled = items.iter().take(SPELLED).map(AsRef::as_ref).collect::<Vec<_>>().join(between);
    match items.len().saturating_sub(SPELLED) {
        0 => spelled,
        more => format!("{spelled}{between}{more} more"),
    }
}
