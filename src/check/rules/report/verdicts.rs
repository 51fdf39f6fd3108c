//! Requirements, which say how binding a rule is, and the verdicts that a rule can get.

use serde::Serialize;

/// How binding a rule is.
#[derive(Clone, Copy, Debug, Eq, Hash, Ord, PartialEq, PartialOrd, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Requirement {
    /// It must hold.
    Mandatory,
    /// It must not hold.
    Excluded,
    /// It should hold.
    Recommended,
    /// It should not hold.
    NotRecommended,
    /// It does not matter.
    NotRelevant,
    /// The rule file does not say.
    None,
}

/// The verdict on one rule, with the gravest first.
#[derive(Clone, Copy, Debug, Eq, Hash, Ord, PartialEq, PartialOrd, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Verdict {
    /// A mandatory or excluded rule is broken.
    Fail,
    /// The rule has a fault.
    NotEvaluable,
    /// A recommendation is not followed.
    Warning,
    /// No element breaks the rule.
    Pass,
    /// The rule has no requirement, so its results bind nobody.
    Information,
    /// The rule is not relevant.
    Skipped,
    /// The model has no element that the rule applies to.
    NotApplicable,
    /// The concept demands nothing of an element.
    Documentation,
}

/// What became of a result since an earlier check.
#[derive(Clone, Copy, Debug, Eq, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum VerdictChange {
    /// It breaks the rule, and did not before.
    Broken,
    /// It broke the rule, and now meets it or is not subject to it.
    Mended,
}

impl Requirement {
    /// Returns the word that JSON uses for it.
    pub fn name(self) -> &'static str {
        ["mandatory", "excluded", "recommended", "not-recommended", "not-relevant", "none"]
            [self as usize]
    }

    /// Whether the rule must or should not hold.
    pub(crate) fn forbids(self) -> bool {
        matches!(self, Self::Excluded | Self::NotRecommended)
    }

    /// Whether an element with this raw result breaks the rule, and so gets a reason.
    pub(crate) fn is_broken_by(self, holds: bool) -> bool {
        self != Self::NotRelevant && holds == self.forbids()
    }

    /// Returns the local name of its severity in SHACL.
    pub(crate) fn severity(self) -> &'static str {
        match self.when_broken() {
            Verdict::Fail => "Violation",
            Verdict::Warning => "Warning",
            _ => "Info",
        }
    }

    /// Returns the verdict on a rule with this requirement that some element breaks.
    pub(crate) fn when_broken(self) -> Verdict {
        match self {
            Self::Mandatory | Self::Excluded => Verdict::Fail,
            Self::Recommended | Self::NotRecommended => Verdict::Warning,
            Self::NotRelevant => Verdict::Skipped,
            Self::None => Verdict::Information,
        }
    }
}

impl Verdict {
    /// Returns the word that JSON uses for it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Fail => "fail",
            Self::NotEvaluable => "not-evaluable",
            Self::Warning => "warning",
            Self::Pass => "pass",
            Self::Information => "information",
            Self::Skipped => "skipped",
            Self::NotApplicable => "not-applicable",
            Self::Documentation => "documentation",
        }
    }

    /// Returns the words that follow a number of rules in a sentence, as in "2 failed".
    pub(super) fn words(self) -> &'static str {
        match self {
            Self::Fail => "failed",
            Self::NotEvaluable => "not evaluable",
            Self::Warning => "with warnings",
            Self::Pass => "passed",
            Self::Information => "for information",
            Self::Skipped => "not relevant",
            Self::NotApplicable => "not applicable",
            Self::Documentation => "documentation only",
        }
    }
}

impl VerdictChange {
    pub(super) fn name(self) -> &'static str {
        if self == Self::Broken { "broken" } else { "mended" }
    }
}
