//! What is different between two reports.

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
        let mut before: FxHashMap<_, _> = keyed(&earlier.rules).zip(&earlier.rules).collect();
        let keys: Vec<_> = keyed(&self.rules).collect();
        for (rule, key) in self.rules.iter_mut().zip(keys) {
            rule.keep_changes(before.remove(&key));
        }
        for (key, old) in keyed(&earlier.rules).zip(&earlier.rules) {
            if before.contains_key(&key) {
                let (status, elements) = (Verdict::NotApplicable, Vec::new());
                let mut gone = RuleResult {
                    status,
                    reason: None,
                    applicable: 0,
                    failed: 0,
                    elements,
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

fn keyed(rules: &[RuleResult]) -> impl Iterator<Item = (String, usize)> {
    numbered(rules.iter().map(|rule| rule.id.clone()))
}

impl CheckedElement {
    fn key(&self) -> String {
        self.global_id.clone().unwrap_or_else(|| self.iri())
    }
}

impl RuleResult {
    fn keep_changes(&mut self, old: Option<&Self>) {
        self.change = match (old.is_some_and(|old| old.reason.is_some()), self.reason.is_some()) {
            (false, true) => Some(VerdictChange::Broken),
            (true, false) => Some(VerdictChange::Mended),
            _ => None,
        };
        let old_offenders = || old.into_iter().flat_map(Self::offenders);
        let mut broke = FxHashMap::<String, usize>::default();
        old_offenders().for_each(|result| *broke.entry(result.element.key()).or_default() += 1);
        let mut take = |element: &CheckedElement| {
            broke
                .get_mut(&element.key())
                .filter(|count| **count > 0)
                .map(|count| *count -= 1)
                .is_some()
        };
        // Elements may share a GlobalId, so those that still break the rule are paired first.
        for result in self.elements.iter_mut().filter(|result| result.reason.is_some()) {
            result.change = (!take(&result.element)).then_some(VerdictChange::Broken);
        }
        for result in self.elements.iter_mut().filter(|result| result.reason.is_none()) {
            result.change = take(&result.element).then_some(VerdictChange::Mended);
        }
        self.elements.retain(|result| result.change.is_some());
        // A rule that can no longer be evaluated has mended nothing.
        if self.status != Verdict::NotEvaluable {
            let gone = old_offenders().filter(|result| take(&result.element));
            let mended = |old: &ElementResult| ElementResult {
                reason: None,
                change: Some(VerdictChange::Mended),
                ..old.clone()
            };
            self.elements.extend(gone.map(mended));
        }
    }
}
