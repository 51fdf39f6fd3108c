//! Notices values that are misspelt truth values or enumeration items.
//!
//! Nothing has such a value. So in an applicability, or after `!=`, it would let everything pass.

use std::cell::RefCell;
use std::collections::BTreeMap;

use crate::check::rules::logic::{Compiled, Kinds, Remark, Target};
use crate::check::rules::source::Node;
use crate::check::validate::FindingKind;
use crate::model::schema::{DeclarationId, Resolved, Schema, Simple};
use crate::support::text::{excerpt, is_misspelling};

const TRUTHS: [&str; 2] = ["TRUE", "FALSE"];

/// The values that one rule compares with. One RuleID may stand for several attributes, so a
/// value is only doubted if none of them can have it.
#[derive(Default)]
pub struct Spellings(RefCell<BTreeMap<String, Spelling>>);

/// From the least that speaks for a value to the most.
#[derive(Eq, Ord, PartialEq, PartialOrd)]
enum Spelling {
    /// It is none of the attribute's items.
    Unknown,
    /// It is none of them, and near this one.
    Near(String),
    Possible,
}

impl Spellings {
    /// Takes note that a value of `kinds` is compared with a text, and whether one can be equal.
    pub fn note(
        &self,
        target: &Target,
        kinds: &Kinds,
        (text, quoted): (&str, bool),
        can_equal: bool,
    ) {
        let is_truth = |simple: &Simple| matches!(simple, Simple::Boolean | Simple::Logical);
        let has_truths = kinds.simple.iter().any(is_truth);
        let is_closed = kinds.entities.is_empty() && kinds.simple.iter().all(is_truth);
        let truths = TRUTHS.into_iter().filter(|_| has_truths);
        let word = item_name(text);
        let spelling = if is_closed && !can_equal {
            let items = kinds.types.iter().flat_map(|id| items(target.schema, *id));
            let candidates: Vec<_> = truths.chain(items).collect();
            if candidates.is_empty() {
                return;
            }
            let near =
                candidates.into_iter().filter(|item| word.len() > 2 && is_misspelling(&word, item));
            let nearest = near.min_by_key(|item| strsim::osa_distance(&word, item));
            nearest.map_or(Spelling::Unknown, |item| Spelling::Near(item.to_owned()))
        } else if can_equal {
            // Text may be anything, and quotes say that it is meant, unless letters are swapped.
            let is_slip = |truth: &&str| {
                word.len().abs_diff(truth.len()) <= 1
                    && strsim::osa_distance(&word, truth) == 1
                    && (!quoted || strsim::levenshtein(&word, truth) == 2)
            };
            let near = truths.into_iter().find(is_slip).filter(|_| !is_closed);
            near.map_or(Spelling::Possible, |truth| Spelling::Near(truth.to_owned()))
        } else {
            return;
        };
        let mut all = self.0.borrow_mut();
        if all.get(text).is_none_or(|known| *known < spelling) {
            all.insert(text.to_owned(), spelling);
        }
    }

    /// A near miss is a fault, unless it is another release's item. The rest are remarks.
    pub fn remarks(&self, target: &Target, node: &Node) -> Compiled<Vec<Remark>> {
        let mut remarks = Vec::new();
        for (text, spelling) in self.0.take() {
            let remark = |message| Remark::of_kind(FindingKind::Enumeration, node, message);
            let has_it = |schema: &Schema| {
                let word = item_name(&text);
                schema.declarations().any(|(id, _)| items(schema, id).any(|item| item == word))
            };
            match spelling {
                Spelling::Possible => {}
                Spelling::Near(item) if !target.anywhere(has_it) => {
                    return Err(remark(format!(
                        "'{}' looks like a misspelling of {item}",
                        excerpt(&text)
                    )));
                }
                _ => {
                    let (text, schema) = (excerpt(&text), target.schema.name());
                    remarks.push(remark(format!(
                        "'{text}' is no value that the attribute can have in {schema}"
                    )));
                }
            }
        }
        Ok(remarks)
    }
}

/// A text as an enumeration would spell it.
pub fn item_name(text: &str) -> String {
    text.trim().trim_matches('.').to_uppercase()
}

fn items(schema: &Schema, id: DeclarationId) -> impl Iterator<Item = &str> {
    let items = match schema.resolve_named(id) {
        Resolved::Enumeration(_, items) => items,
        _ => &[],
    };
    items.iter().map(|item| &**item)
}
