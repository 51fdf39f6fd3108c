//! Reduces a report to its differences from an earlier one.

use rustc_hash::FxHashMap;

use super::{CheckedElement, ElementResult, Report, RuleResult, Verdict, VerdictChange, numbered};

impl Report {
    /// Keeps only what was broken or mended since an earlier check. The verdict and the totals
    /// stay those of the whole check, and so do the rules that JUnit and SHACL give as broken.
    ///
    /// Rules are paired by their ids, and elements by GlobalId or else by IRI. An element that
    /// broke a rule is also mended if it is gone, or if the rule is.
    #[must_use]
    pub fn since(mut self, earlier: &Self) -> Self {
        let mut before: FxHashMap<_, _> =
            pairing_keys(&earlier.rules).zip(&earlier.rules).collect();
        let keys: Vec<_> = pairing_keys(&self.rules).collect();
        for (rule, key) in self.rules.iter_mut().zip(keys) {
            rule.keep_changes(before.remove(&key));
        }
        for (key, old) in pairing_keys(&earlier.rules).zip(&earlier.rules) {
            if before.contains_key(&key) {
                let mut gone = RuleResult {
                    status: Verdict::NotApplicable,
                    reason: None,
                    applicable: 0,
                    failed: 0,
                    elements: Vec::new(),
                    ..old.clone()
                };
                gone.keep_changes(Some(old));
                self.rules.push(gone);
            }
        }
        self.whole = self.rules.clone();
        self.rules.retain(|rule| rule.change.is_some() || !rule.elements.is_empty());
        self.since = Some(earlier.model.clone());
        self
    }
}

/// Returns a key for each rule that pairs it across reports: its id, and how often that came
/// before.
fn pairing_keys(rules: &[RuleResult]) -> impl Iterator<Item = (String, usize)> {
    numbered(rules.iter().map(|rule| rule.id.clone()))
}

impl CheckedElement {
    /// Returns what pairs the element across reports.
    fn key(&self) -> String {
        self.global_id.clone().unwrap_or_else(|| self.iri())
    }
}

impl RuleResult {
    /// Records what changed since `old`, and drops the elements for which nothing did.
    fn keep_changes(&mut self, old: Option<&Self>) {
        self.change = match (old.is_some_and(|old| old.reason.is_some()), self.reason.is_some()) {
            (false, true) => Some(VerdictChange::Broken),
            (true, false) => Some(VerdictChange::Mended),
            _ => None,
        };
        let old_offenders = || old.into_iter().flat_map(Self::offenders);
        // How many of the old offenders with each key have not been paired yet.
        let mut unpaired = FxHashMap::<String, usize>::default();
        for result in old_offenders() {
            *unpaired.entry(result.element.key()).or_default() += 1;
        }
        let mut pair_with_old = |element: &CheckedElement| match unpaired.get_mut(&element.key()) {
            Some(count) if *count > 0 => {
                *count -= 1;
                true
            }
            _ => false,
        };
        // Elements may share a GlobalId, so those that still break the rule are paired first.
        for result in self.elements.iter_mut().filter(|result| result.reason.is_some()) {
            result.change = (!pair_with_old(&result.element)).then_some(VerdictChange::Broken);
        }
        for result in self.elements.iter_mut().filter(|result| result.reason.is_none()) {
            result.change = pair_with_old(&result.element).then_some(VerdictChange::Mended);
        }
        self.elements.retain(|result| result.change.is_some());
        // A rule that can no longer be evaluated has mended nothing.
        if self.status != Verdict::NotEvaluable {
            let gone = old_offenders().filter(|result| pair_with_old(&result.element));
            let mended = |old: &ElementResult| ElementResult {
                reason: None,
                change: Some(VerdictChange::Mended),
                ..old.clone()
            };
            self.elements.extend(gone.map(mended));
        }
    }
}
