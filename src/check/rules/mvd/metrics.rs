//! What each metric means for one value.

use super::Options;
use super::demands::{Check, Test, truth};
use super::expression::Metric;
use super::spellings::{Spellings, item_name};
use crate::check::rules::logic::{Condition, FOUND, Kinds, Operator, Path, Target, number};
use crate::graph::ifcowl::Word;
use crate::model::schema::DeclarationId;

/// How far a number may be from the one in a rule.
#[derive(Clone, Copy, Default)]
pub struct Precision {
    pub margin: f64,
    pub is_relative: bool,
}

pub struct Metrics<'a> {
    pub target: &'a Target<'a>,
    pub options: &'a Options,
    pub precision: Precision,
    pub spellings: Spellings,
}

/// The condition on the number of a collection's members, or on a string's length.
pub fn size(test: &Test) -> Condition {
    match test.check {
        Check::Size(operator, size) => Condition::compare(operator, size).is(test.wanted),
        Check::Mark(name) => Condition::Mark(name),
        _ => Condition::FALSE,
    }
}

impl Metrics<'_> {
    /// The condition on a node that is one of `kinds`.
    pub fn test(&self, test: &Test, kinds: &Kinds) -> Condition {
        let text = |inner| kinds.value(&[Word::HAS_STRING], inner);
        let is_type = test.metric == Metric::Type;
        let plain = match &test.check {
            _ if test.metric == Metric::Size => {
                let fits_one = matches!(test.check, Check::Size(operator, size)
                    if operator.accepts(1.0_f64.total_cmp(&size)) == test.wanted);
                let single = Condition::constant(fits_one).and(!text(Condition::TRUE));
                return text(Condition::length(size(test))).or(single);
            }
            Check::Mark(name) => {
                let mark = || Condition::Mark(*name);
                let class = Condition::some(Path::CLASS, mark());
                let item = self.target.items(kinds, |_| true).and(mark());
                // A reason names an entity by its class, while two parameters compare entities.
                let entity = if *name == FOUND { class.clone() } else { mark() };
                let literal = |inner| Condition::value(&kinds.carriers(), inner);
                let entity = Condition::constant(!kinds.entities.is_empty())
                    .and(!literal(Condition::TRUE))
                    .and(entity);
                if is_type {
                    class.or(item)
                } else {
                    Condition::any([literal(mark()), item, entity])
                }
            }
            Check::Present => !text(!Condition::Matches(r"\S".to_owned())),
            Check::Pattern(pattern) => {
                let by_name = |id: &DeclarationId| pattern.accepts(self.target.name(*id));
                let named =
                    self.of_type(kinds, |id| by_name(&id) && (is_type || self.is_entity(id)));
                let items = self.target.items(kinds, |item| pattern.accepts(item));
                if is_type {
                    named
                } else {
                    Condition::any([text(pattern.condition()), items, named])
                }
            }
            Check::Text(Operator::NotEqual, text, quoted) => {
                let check = Check::Text(Operator::Equal, text.clone(), *quoted);
                return self.test(&Test { check, wanted: !test.wanted, ..*test }, kinds);
            }
            Check::Text(operator, name, _) if is_type => self.related(kinds, *operator, name),
            Check::Text(operator, text, quoted) => self.value(kinds, *operator, text, *quoted),
            Check::Size(..) => Condition::FALSE,
        };
        plain.is(test.wanted)
    }

    fn is_entity(&self, id: DeclarationId) -> bool {
        self.target.schema.entity(id).is_some()
    }

    fn of_type(&self, kinds: &Kinds, keep: impl Fn(DeclarationId) -> bool) -> Condition {
        self.target.instance(&self.target.narrowed(kinds, keep), Condition::TRUE)
    }

    /// A subtype is greater than its supertype.
    fn related(&self, kinds: &Kinds, operator: Operator, name: &str) -> Condition {
        let Some(named) = self.target.schema.find(name.trim()) else { return Condition::FALSE };
        self.of_type(kinds, |id| match operator {
            _ if id == named => operator.accepts(std::cmp::Ordering::Equal),
            Operator::Equal if self.options.exact_types => false,
            Operator::Less | Operator::LessOrEqual => self.target.is_a(named, id),
            _ => self.target.is_a(id, named),
        })
    }

    /// Compares by the data type of the value that the model has.
    fn value(&self, kinds: &Kinds, operator: Operator, text: &str, quoted: bool) -> Condition {
        let mut ways = Vec::new();
        let (number, is_equal) = (number(text), operator == Operator::Equal);
        if is_equal || quoted || number.is_none() {
            let strings = [Word::HAS_STRING];
            ways.push(kinds.value(&strings, Condition::compare(operator, text)));
            let name = item_name(text);
            ways.push(self.target.items(kinds, |item| operator.accepts(item.cmp(&name))));
        }
        if let Some(number) = number {
            let Precision { margin, is_relative } = self.precision;
            let margin = if is_relative { margin * number.abs() } else { margin };
            let real = Condition::near(operator, number, margin);
            let whole = text.trim().parse::<i64>().map(|whole| Condition::compare(operator, whole));
            ways.push(kinds.value(&[Word::HAS_DOUBLE], real));
            let whole = whole.unwrap_or_else(|_| Condition::compare(operator, number));
            ways.push(kinds.value(&[Word::HAS_INTEGER], whole));
        }
        if let Some(truth) = truth(text).filter(|_| is_equal) {
            let logical = truth.map_or(Word::UNKNOWN, |t| if t { Word::TRUE } else { Word::FALSE });
            ways.push(kinds.value(&[Word::HAS_LOGICAL], Condition::among([logical])));
            let boolean = truth.map(|truth| Condition::compare(operator, truth));
            ways.extend(boolean.map(|boolean| kinds.value(&[Word::HAS_BOOLEAN], boolean)));
        }
        // The value of an entity is its type's name, and IfcDoc tests other types this way too.
        if self.target.schema.find(text.trim()).is_some() {
            ways.push(self.related(kinds, operator, text));
        }
        let condition = Condition::any(ways);
        if is_equal {
            self.spellings.note(self.target, kinds, (text, quoted), condition != Condition::FALSE);
        }
        condition
    }
}
