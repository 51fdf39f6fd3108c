//! Detects values that are misspelt truth values or enumeration items.
//!
//! No instance has such a value. In an applicability, or after `!=`, the typo would therefore let
//! every element pass.

use std::cell::RefCell;
use std::collections::BTreeMap;

use crate::check::rules::logic::{Compiled, Diagnostic, TargetSchema, TypeSet};
use crate::check::rules::source::Node;
use crate::check::validate::FindingKind;
use crate::model::schema::{DeclarationId, Resolved, Schema, Simple};
use crate::support::text::{excerpt, is_misspelling};

const TRUTH_VALUES: [&str; 2] = ["TRUE", "FALSE"];

/// The constants that one rule compares with, each with its best plausibility so far. One RuleID
/// may stand for several attributes, so a constant is only doubted if none of them can have it.
#[derive(Default)]
pub struct TypoDetector(RefCell<BTreeMap<String, Plausibility>>);

/// How plausible a constant is as the value of an attribute, from the least to the most.
#[derive(Eq, Ord, PartialEq, PartialOrd)]
enum Plausibility {
    /// It is none of the attribute's items.
    Unknown,
    /// It is none of them, but is a near miss of this one.
    Near(String),
    /// The attribute can have it.
    Possible,
}

impl TypoDetector {
    /// Records that a value with the types `type_set` is compared with `text`. `can_equal` says
    /// whether the comparison can ever hold.
    pub fn note(
        &self,
        target: &TargetSchema,
        type_set: &TypeSet,
        text: &str,
        is_quoted: bool,
        can_equal: bool,
    ) {
        let is_truth = |simple: &Simple| matches!(simple, Simple::Boolean | Simple::Logical);
        let has_truths = type_set.simple.iter().any(is_truth);
        let has_fixed_values = type_set.entities.is_empty() && type_set.simple.iter().all(is_truth);
        let truths = TRUTH_VALUES.into_iter().filter(|_| has_truths);
        let word = item_name(text);
        let plausibility = if has_fixed_values && !can_equal {
            let items = type_set.types.iter().flat_map(|id| items(target.schema, *id));
            let candidates: Vec<_> = truths.chain(items).collect();
            if candidates.is_empty() {
                return;
            }
            let near =
                candidates.into_iter().filter(|item| word.len() > 2 && is_misspelling(&word, item));
            let nearest = near.min_by_key(|item| strsim::osa_distance(&word, item));
            nearest.map_or(Plausibility::Unknown, |item| Plausibility::Near(item.to_owned()))
        } else if can_equal {
            // The attribute may hold text, so only a very near miss of a truth value counts. Quotes
            // say that the text is meant, unless two letters are swapped.
            let is_typo = |truth: &&str| {
                word.len().abs_diff(truth.len()) <= 1
                    && strsim::osa_distance(&word, truth) == 1
                    && (!is_quoted || strsim::levenshtein(&word, truth) == 2)
            };
            let near = truths.into_iter().find(is_typo).filter(|_| !has_fixed_values);
            near.map_or(Plausibility::Possible, |truth| Plausibility::Near(truth.to_owned()))
        } else {
            return;
        };
        let mut all = self.0.borrow_mut();
        if all.get(text).is_none_or(|known| *known < plausibility) {
            all.insert(text.to_owned(), plausibility);
        }
    }

    /// Returns a note for each doubted constant. A near miss is a fault instead, unless it is an
    /// item in another IFC release.
    pub fn diagnostics(&self, target: &TargetSchema, node: &Node) -> Compiled<Vec<Diagnostic>> {
        let mut diagnostics = Vec::new();
        for (text, plausibility) in self.0.take() {
            let diagnostic = |message| Diagnostic::of_kind(FindingKind::Enumeration, node, message);
            let has_it = |schema: &Schema| {
                let word = item_name(&text);
                schema.declarations().any(|(id, _)| items(schema, id).any(|item| item == word))
            };
            match plausibility {
                Plausibility::Possible => {}
                Plausibility::Near(item) if !target.anywhere(has_it) => {
                    return Err(diagnostic(format!(
                        "'{}' looks like a misspelling of {item}",
                        excerpt(&text)
                    )));
                }
                _ => {
                    let text = excerpt(&text);
                    let schema = target.schema.name();
                    diagnostics.push(diagnostic(format!(
                        "'{text}' is no value that the attribute can have in {schema}"
                    )));
                }
            }
        }
        Ok(diagnostics)
    }
}

/// Normalizes a text to the form of an enumeration item: upper case, without the dots of STEP.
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
