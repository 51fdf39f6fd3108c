//! Explains why an element broke a rule.
//!
//! The probes of each leaf are queried for the offending elements only. The rule's logic is then
//! walked for each of them, to collect the *faults* that decided its result.

use oxigraph::model::Term;
use oxigraph::model::vocab::xsd;
use rustc_hash::FxHashMap;

use super::RuleEvaluation;
use super::batch::Batch;
use super::engine::{ElementSet, Engine};
use crate::check::rules::logic::{Junction, Logic};
use crate::model::entities::EntityId;
use crate::support::error::Result;

/// The most faults, values or alternatives that one reason lists.
const MAX_LISTED: usize = 4;

/// The values that a probe found for each element, as sorted text.
type Values = FxHashMap<EntityId, Vec<String>>;

/// The answers to all probes, for the elements that need a reason.
pub struct Evidence {
    passes: Vec<ElementSet>,
    found: Vec<Values>,
    /// Where each probe's answers are, by rule, leaf and probe.
    answer_positions: Vec<Vec<Vec<ProbeAnswers>>>,
}

/// The positions of one probe's answers in the lists of [`Evidence`].
struct ProbeAnswers {
    passes: usize,
    found: usize,
}

impl Evidence {
    /// Runs the probes of each leaf on the offenders that do not meet that leaf.
    pub(super) fn gather(engine: &Engine, evaluations: &[RuleEvaluation]) -> Result<Self> {
        let mut passes = Batch::default();
        let mut found = Batch::default();
        let mut answer_positions = Vec::new();
        for evaluation in evaluations {
            let mut of_leaves = Vec::new();
            for (leaf, set) in evaluation.leaves.iter().zip(&evaluation.sets) {
                let outside: ElementSet =
                    evaluation.offenders().filter(|id| set.binary_search(id).is_err()).collect();
                let probes = leaf.probes.iter().filter(|_| !outside.is_empty());
                let both = probes.map(|probe| ProbeAnswers {
                    passes: passes.add(&probe.passes, &outside),
                    found: found.add(&probe.found, &outside),
                });
                of_leaves.push(both.collect());
            }
            answer_positions.push(of_leaves);
        }
        let found = found.run(|condition, elements| {
            let mut values = Values::default();
            for (id, term) in engine.found(condition, elements)? {
                values.entry(id).or_default().push(quote_value(&term));
            }
            for all in values.values_mut() {
                all.sort_unstable();
                all.dedup();
            }
            Ok(values)
        })?;
        let passes =
            passes.run(|condition, elements| engine.meeting_locally(condition, elements))?;
        Ok(Self { passes, found, answer_positions })
    }

    pub(super) fn for_rule<'a>(
        &'a self,
        position: usize,
        evaluation: &'a RuleEvaluation,
    ) -> Explainer<'a> {
        Explainer { evidence: self, answer_positions: &self.answer_positions[position], evaluation }
    }
}

/// Returns a found value as a reason quotes it.
fn quote_value(term: &Term) -> String {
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

/// How near an element came to meeting a leaf, from the furthest to the nearest. If all the
/// alternatives of a group fail, a reason reports only those that came nearest.
#[derive(Clone, Copy, Eq, Ord, PartialEq, PartialOrd)]
enum Nearness {
    /// The leaf holds, and must not.
    Forbidden,
    /// The subject has no value.
    Missing,
    /// The subject has a value, but the wrong one.
    OtherValue,
}

/// One sentence of a reason.
#[derive(Clone, PartialEq)]
struct Fault<'a> {
    nearness: Nearness,
    subject: &'a str,
    /// What is said of the subject if it has no values.
    lack: &'a str,
    values: &'a [String],
    expected: Vec<&'a str>,
}

/// Writes the reasons for one rule.
pub struct Explainer<'a> {
    evidence: &'a Evidence,
    answer_positions: &'a [Vec<ProbeAnswers>],
    evaluation: &'a RuleEvaluation<'a>,
}

impl<'a> Explainer<'a> {
    /// Returns why the rule has its raw result for the element.
    pub fn reason(&self, id: EntityId) -> String {
        let faults = self.evaluation.logic.map(|logic| self.explain(logic, id, &mut 0).1);
        let mut distinct = Vec::new();
        for fault in faults.unwrap_or_default() {
            if !distinct.contains(&fault) {
                distinct.push(fault);
            }
        }
        if distinct.is_empty() {
            return "it is present, which is not allowed".to_owned();
        }
        let more = distinct.len().saturating_sub(MAX_LISTED);
        let sentences = distinct.iter().take(MAX_LISTED).map(Fault::sentence);
        let more = (more > 0).then(|| format!("{more} more like these"));
        sentences.chain(more).collect::<Vec<_>>().join(". ")
    }

    /// Returns whether this part of the rule holds, and the faults to report if that result is the
    /// wrong one. `next` is the position of the next leaf.
    fn explain(&self, logic: &'a Logic, id: EntityId, next: &mut usize) -> (bool, Vec<Fault<'a>>) {
        let (junction, parts) = match logic {
            Logic::Leaf(_) => return self.leaf(std::mem::replace(next, *next + 1), id),
            Logic::Not(inner) => {
                let (holds, faults) = self.explain(inner, id, next);
                return (!holds, faults);
            }
            Logic::Group(junction, parts) => (*junction, parts),
        };
        let mut holding = Vec::new();
        let mut failing = Vec::new();
        for (holds, faults) in parts.iter().map(|part| self.explain(part, id, next)) {
            if holds {
                holding.push(faults);
            } else {
                failing.push(faults);
            }
        }
        match junction {
            Junction::All if failing.is_empty() => (true, nearest(holding)),
            Junction::All => (false, failing.concat()),
            _ if holding.is_empty() => (false, nearest(failing)),
            _ => (junction == Junction::Any || holding.len() == 1, holding.concat()),
        }
    }

    fn leaf(&self, position: usize, id: EntityId) -> (bool, Vec<Fault<'a>>) {
        let leaf = self.evaluation.leaves[position];
        let Evidence { passes, found, .. } = self.evidence;
        if self.evaluation.sets[position].binary_search(&id).is_ok() {
            let fault = Fault {
                nearness: Nearness::Forbidden,
                subject: &leaf.statement,
                lack: "",
                values: &[],
                expected: Vec::new(),
            };
            return (true, vec![fault]);
        }
        let mut probes = leaf.probes.iter().zip(&self.answer_positions[position]);
        let failed = probes.find(|(_, answers)| passes[answers.passes].binary_search(&id).is_err());
        let fault = failed.map(|(probe, answers)| {
            let values = found[answers.found].get(&id).map_or(&[][..], Vec::as_slice);
            let nearness = if values.is_empty() { Nearness::Missing } else { Nearness::OtherValue };
            let expected =
                Some(&*probe.expected).filter(|text| !text.is_empty()).into_iter().collect();
            Fault { nearness, subject: &probe.subject, lack: probe.lack, values, expected }
        });
        (false, fault.into_iter().collect())
    }
}

/// Returns the faults of the alternatives that came nearest. Those with the same subject and values
/// are merged into one, which lists all that was expected.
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

/// Joins the first few items, and counts the rest.
fn list(items: &[impl AsRef<str>], between: &str) -> String {
    let listed = items.iter().take(MAX_LISTED).map(AsRef::as_ref).collect::<Vec<_>>().join(between);
    match items.len().saturating_sub(MAX_LISTED) {
        0 => listed,
        more => format!("{listed}{between}{more} more"),
    }
}
