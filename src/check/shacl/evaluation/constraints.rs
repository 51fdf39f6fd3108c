//! Evaluates the constraints of SHACL Core.

use std::collections::BTreeMap;

use oxigraph::model::LiteralRef;
use rustc_hash::FxHashSet;

use super::truth::{Tally, Truth};
use super::{Fault, Outcome, Polarity, Validator};
use crate::check::shacl::shape::{Qualification, Shape, Test, ValueTest};
use crate::graph::mount::Id;
use crate::model::syntax::rdf::TermId;
use crate::support::error::Result;

impl Validator<'_> {
    /// Applies one test of a shape to a focus node and its value nodes.
    pub(super) fn check(
        &mut self,
        shape: &Shape,
        test: &Test,
        focus: Id,
        values: &[Id],
        outcome: &mut Outcome,
    ) -> Result<()> {
        match test {
            Test::EachValue(test) => {
                for value in values {
                    outcome.demand(self.passes(shape, test, *value)?, Some(*value));
                    if outcome.is_final() {
                        break;
                    }
                }
            }
            Test::Property(inner) => {
                for value in values {
                    outcome.demand(self.conformance(*inner, *value, Polarity::Positive)?, None);
                    if outcome.is_final() {
                        break;
                    }
                }
            }
            Test::MinCount(least) => outcome.demand(values.len() >= *least, None),
            Test::MaxCount(most) => outcome.demand(values.len() <= *most, None),
            Test::HasValue(wanted) => {
                let variants = self.data.variants(*wanted);
                outcome.demand(values.iter().any(|value| variants.contains(value)), None);
            }
            Test::UniqueLanguage => self.check_unique_languages(values, outcome),
            Test::Equals(other) => {
                let others = self.data.values(other, focus)?;
                for (these, those) in [(values, &others[..]), (&others[..], values)] {
                    let those: FxHashSet<_> = those.iter().collect();
                    for value in these {
                        outcome.demand(those.contains(value), Some(*value));
                    }
                }
            }
            Test::Disjoint(other) => {
                let others: FxHashSet<_> = self.data.values(other, focus)?.into_iter().collect();
                for value in values {
                    outcome.demand(!others.contains(value), Some(*value));
                }
            }
            Test::LessThan { other, or_equal } => {
                for other in self.data.values(other, focus)? {
                    for value in values {
                        outcome.demand(self.data.is_less(*value, other, *or_equal), Some(*value));
                    }
                }
            }
            Test::Closed(allowed) => self.check_closed(allowed, values, outcome)?,
            Test::QualifiedMinCount(counted, least) => {
                outcome
                    .demand(self.has_at_least(*least, counted, values, Polarity::Positive)?, None);
            }
            Test::QualifiedMaxCount(counted, most) => {
                let too_many = most.saturating_add(1);
                outcome.demand(
                    !self.has_at_least(too_many, counted, values, Polarity::Negative)?,
                    None,
                );
            }
            Test::Query(test) => self.check_query(shape, test, focus, values, outcome)?,
        }
        Ok(())
    }

    fn passes(&mut self, shape: &Shape, test: &ValueTest, value: Id) -> Result<Truth> {
        let data = &mut self.data;
        Ok(match test {
            ValueTest::Class(class) => data.is_instance(value, *class)?.into(),
            ValueTest::Datatype(datatype) => data.has_datatype(value, datatype).into(),
            ValueTest::NodeKind(kinds) => kinds.contains(&data.kind(value)).into(),
            ValueTest::Minimum { bound, is_inclusive } => {
                let bound = data.constant(*bound);
                data.is_less(bound, value, *is_inclusive).into()
            }
            ValueTest::Maximum { bound, is_inclusive } => {
                let bound = data.constant(*bound);
                data.is_less(value, bound, *is_inclusive).into()
            }
            ValueTest::MinLength(least) => {
                data.has_text(value, |text| text.chars().count() >= *least).into()
            }
            ValueTest::MaxLength(most) => {
                data.has_text(value, |text| text.chars().count() <= *most).into()
            }
            ValueTest::Pattern(regex) => data.has_text(value, |text| regex.is_match(text)).into(),
            ValueTest::LanguageIn(ranges) => {
                let fits =
                    |own: LiteralRef| own.language().is_some_and(|tag| is_in_any(tag, ranges));
                (data.with_literal(value, fits) == Some(true)).into()
            }
            ValueTest::In(list) => data.members(*list).contains(&value).into(),
            ValueTest::Node(inner) => self.conformance(*inner, value, Polarity::Positive)?,
            ValueTest::Not(inner) => !self.conformance(*inner, value, Polarity::Negative)?,
            ValueTest::And(inner) => {
                let mut all = Truth::Yes;
                for inner in inner {
                    if all != Truth::No {
                        all = all.min(self.conformance(*inner, value, Polarity::Positive)?);
                    }
                }
                all
            }
            ValueTest::Or(inner) => {
                let mut any = Truth::No;
                for inner in inner {
                    if any != Truth::Yes {
                        any = any.max(self.conformance(*inner, value, Polarity::Positive)?);
                    }
                }
                any
            }
            ValueTest::ExactlyOne(inner) => {
                let mut met = Tally::default();
                for inner in inner {
                    met.add(self.conformance(*inner, value, Polarity::Negative)?);
                }
                met.is_at_least(1).min(!met.is_at_least(2))
            }
            ValueTest::Expression { expression, .. } => {
                (self.nodes_of(shape, expression, value)? == [Id::Boolean(true)]).into()
            }
        })
    }

    /// Whether so many values count. `polarity` says whether more of them are good or bad.
    fn has_at_least(
        &mut self,
        count: usize,
        counted: &Qualification,
        values: &[Id],
        polarity: Polarity,
    ) -> Result<Truth> {
        let mut tally = Tally::default();
        for value in values {
            if tally.is_at_least(count) == Truth::Yes {
                break;
            }
            let mut counts = self.conformance(counted.shape, *value, polarity)?;
            for sibling in &counted.siblings {
                if counts != Truth::No {
                    counts = counts.min(!self.conformance(*sibling, *value, Polarity::Negative)?);
                }
            }
            tally.add(counts);
        }
        Ok(tally.is_at_least(count))
    }

    fn check_unique_languages(&mut self, values: &[Id], outcome: &mut Outcome) {
        let mut uses = BTreeMap::<String, usize>::new();
        for value in values {
            let language = |own: LiteralRef| own.language().map(str::to_ascii_lowercase);
            if let Some(Some(language)) = self.data.with_literal(*value, language) {
                *uses.entry(language).or_default() += 1;
            }
        }
        for count in uses.into_values() {
            outcome.demand(count == 1, None);
        }
    }

    fn check_closed(
        &mut self,
        allowed: &[TermId],
        values: &[Id],
        outcome: &mut Outcome,
    ) -> Result<()> {
        let allowed: Vec<_> =
            allowed.iter().map(|predicate| self.data.variants(*predicate)).collect();
        for value in values {
            for [_, predicate, object] in self.data.navigator.triples([Some(*value), None, None])? {
                if !allowed.iter().any(|variants| variants.contains(&predicate)) {
                    let predicate = Some(predicate);
                    outcome.add(Fault { value: Some(object), predicate, messages: Vec::new() });
                }
            }
        }
        Ok(())
    }
}

/// SPARQL's `langMatches`, for ranges in lower case.
fn is_in_any(tag: &str, ranges: &[String]) -> bool {
    let tag = tag.to_ascii_lowercase();
    ranges.iter().any(|range| {
        let rest = tag.strip_prefix(range.as_str());
        range == "*" || rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('-'))
    })
}
