//! A facet's parameter: one value, or an XML Schema restriction.

use std::cmp::Ordering;

use crate::check::rules::logic::{
    Compiled, Condition, Kinds, Operator, Pattern, Remark, Target, number,
};
use crate::check::rules::source::Node;
use crate::graph::ifcowl::Word;
use crate::support::text::excerpt;

/// A real may be off by this much, and by this share of the number that it is compared with.
const TOLERANCE: f64 = 1e-6;

#[derive(Default)]
pub struct Restriction {
    /// One of these, if there are any.
    values: Vec<String>,
    /// One of these, if there are any, with their sources.
    patterns: Vec<(Pattern, String)>,
    bounds: Vec<(Operator, String)>,
    lengths: Vec<(Operator, i64)>,
}

/// The last factor keeps a value right on the edge from being lost to rounding.
fn near(operator: Operator, real: f64) -> Condition {
    Condition::near(operator, real, (real.abs() + 1.0) * TOLERANCE * (1.0 + 1e-9))
}

impl Restriction {
    /// The one that allows just this value.
    pub fn of(value: &str) -> Self {
        Self { values: vec![value.to_owned()], ..Self::default() }
    }

    /// The parameter of this name, which a facet must have.
    pub fn required(facet: &Node, name: &str) -> Compiled<Self> {
        let lacking = || Remark::new(facet, format!("<{}> has no <{name}>", facet.name));
        Self::optional(facet, name)?.ok_or_else(lacking)
    }

    pub fn optional(facet: &Node, name: &str) -> Compiled<Option<Self>> {
        let Some(parameter) = facet.first(name) else { return Ok(None) };
        match parameter.elements()[..] {
            [simple] if simple.name == "simpleValue" => Ok(Some(Self::of(&simple.content()))),
            [restriction] if restriction.name == "restriction" => Self::read(restriction).map(Some),
            _ => Err(Remark::new(
                parameter,
                format!("<{name}> needs one simpleValue or restriction"),
            )),
        }
    }

    fn read(restriction: &Node) -> Compiled<Self> {
        use Operator::{Equal, Greater, GreaterOrEqual, Less, LessOrEqual};
        if restriction.text.as_ref().is_some_and(|text| !text.trim().is_empty()) {
            return Err(Remark::new(
                restriction,
                "<restriction> cannot hold text; use simpleValue",
            ));
        }
        let mut this = Self::default();
        for part in restriction.elements().into_iter().filter(|part| part.name != "annotation") {
            let fault = |what: &str| Remark::new(part, format!("<{}> {what}", excerpt(&part.name)));
            let value = part.raw("value").ok_or_else(|| fault("has no value"))?.to_owned();
            let length = || value.trim().parse().map_err(|_| fault("needs a whole number"));
            let is_text = ["date", "dateTime", "time"].iter().any(|base| {
                restriction.get("base").is_some_and(|own| own.rsplit(':').next() == Some(base))
            });
            let bound = || match number(&value).is_some() || is_text {
                true => Ok(value.trim().to_owned()),
                false => Err(fault("needs a number")),
            };
            match &*part.name {
                "enumeration" => this.values.push(value),
                "pattern" => {
                    let pattern =
                        Pattern::xsd(&value).map_err(|message| Remark::new(part, message))?;
                    this.patterns.push((pattern, value));
                }
                "minInclusive" => this.bounds.push((GreaterOrEqual, bound()?)),
                "maxInclusive" => this.bounds.push((LessOrEqual, bound()?)),
                "minExclusive" => this.bounds.push((Greater, bound()?)),
                "maxExclusive" => this.bounds.push((Less, bound()?)),
                "length" => this.lengths.push((Equal, length()?)),
                "minLength" => this.lengths.push((GreaterOrEqual, length()?)),
                "maxLength" => this.lengths.push((LessOrEqual, length()?)),
                _ => return Err(fault("is no restriction of IDS")),
            }
        }
        Ok(this)
    }

    /// The one value that it allows, if that is all there is to it.
    pub fn only(&self) -> Option<&str> {
        let is_plain =
            self.patterns.is_empty() && self.bounds.is_empty() && self.lengths.is_empty();
        if let ([only], true) = (&self.values[..], is_plain) { Some(only) } else { None }
    }

    pub fn values(&self) -> &[String] {
        &self.values
    }

    /// Whether it has a lower, and whether it has an upper bound.
    pub fn ends(&self) -> [bool; 2] {
        // A lower bound rules out what is less.
        [Ordering::Less, Ordering::Greater]
            .map(|beyond| self.bounds.iter().any(|(operator, _)| !operator.accepts(beyond)))
    }

    /// Tests a name of the schema.
    pub fn accepts(&self, name: &str) -> bool {
        let length = name.chars().count() as i64;
        self.bounds.is_empty()
            && (self.values.is_empty() || self.values.iter().any(|value| value == name))
            && (self.patterns.is_empty() || self.patterns.iter().any(|(p, _)| p.accepts(name)))
            && self.lengths.iter().all(|(operator, bound)| operator.accepts(length.cmp(bound)))
    }

    /// The condition on a string.
    pub fn text(&self) -> Condition {
        let patterns = Condition::any(self.patterns.iter().map(|(pattern, _)| pattern.condition()));
        let lengths =
            self.lengths.iter().map(|(o, n)| Condition::length(Condition::compare(*o, *n)));
        // Dates and times are strings, whose order is that of their characters.
        let bounds = self.bounds.iter().map(|(operator, bound)| match number(bound) {
            Some(_) => Condition::FALSE,
            None => Condition::compare(*operator, &**bound),
        });
        Condition::all(lengths.chain(bounds))
            .and(Condition::one_of(&self.values).or(Condition::constant(self.values.is_empty())))
            .and(patterns.or(Condition::constant(self.patterns.is_empty())))
    }

    fn number(
        &self,
        equals: impl Fn(&str) -> Option<Condition>,
        within: impl Fn(Operator, f64) -> Condition,
    ) -> Condition {
        let bounds =
            self.bounds.iter().map(|(o, n)| number(n).map_or(Condition::FALSE, |n| within(*o, n)));
        let listed = Condition::any(self.values.iter().filter_map(|value| equals(value)));
        Condition::constant(self.patterns.is_empty() && self.lengths.is_empty())
            .and(listed.or(Condition::constant(self.values.is_empty())))
            .and(Condition::all(bounds))
    }

    /// The condition on a real.
    pub fn real(&self) -> Condition {
        self.number(|value| Some(near(Operator::Equal, number(value)?)), near)
    }

    /// The condition on a value of one of `kinds`, unless it is a real.
    pub fn other(&self, target: &Target, kinds: &Kinds) -> Condition {
        let equal = |whole: i64| Condition::compare(Operator::Equal, whole);
        let integer = self.number(|value| value.trim().parse().ok().map(equal), Condition::compare);
        let truths = [(true, "true", "1", Word::TRUE), (false, "false", "0", Word::FALSE)];
        let truths = truths.into_iter().filter(|(_, word, digit, _)| {
            self.patterns.is_empty() && (self.accepts(word) || self.accepts(digit))
        });
        let truth = |(truth, _, _, logical)| {
            let boolean =
                kinds.value(&[Word::HAS_BOOLEAN], Condition::compare(Operator::Equal, truth));
            boolean.or(kinds.value(&[Word::HAS_LOGICAL], Condition::among([logical])))
        };
        Condition::any([
            kinds.value(&[Word::HAS_STRING], self.text()),
            kinds.value(&[Word::HAS_INTEGER], integer),
            Condition::any(truths.map(truth)),
            target.items(kinds, |item| self.accepts(item)),
        ])
    }

    /// As the name of something, in a sentence.
    pub fn name(&self) -> String {
        let patterns = self.patterns.iter().map(|(_, source)| source);
        match self.values.iter().chain(patterns).map(String::as_str).collect::<Vec<_>>()[..] {
            [] => "*".to_owned(),
            [only] => only.to_owned(),
            [first, second, _, _, ..] => format!("({first}|{second}|…)"),
            ref few => format!("({})", few.join("|")),
        }
    }

    /// To follow "is" or "expected".
    pub fn words(&self) -> String {
        const SPELLED: usize = 6;
        let quoted =
            |value: &String| match number(value).is_some() || value == "true" || value == "false" {
                true => value.clone(),
                false => format!("'{value}'"),
            };
        let mut values: Vec<_> = self.values.iter().take(SPELLED).map(quoted).collect();
        values.extend(
            (self.values.len() > SPELLED).then(|| format!("{} more", self.values.len() - SPELLED)),
        );
        let patterns = self.patterns.iter().map(|(_, source)| format!("a match of '{source}'"));
        let bounds =
            self.bounds.iter().map(|(operator, bound)| format!("{}{bound}", operator.words()));
        let lengths = self.lengths.iter().map(|(o, n)| format!("{}{n} characters long", o.words()));
        let choices = [values.join(" or "), patterns.collect::<Vec<_>>().join(" or ")];
        let parts =
            choices.into_iter().filter(|part| !part.is_empty()).chain(bounds).chain(lengths);
        parts.collect::<Vec<_>>().join(" and ")
    }
}
