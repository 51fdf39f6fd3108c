//! Prepares a rule file for the hub's viewer: its table of contents, and each rule as a drawing and
//! in words.
//!
//! Everything comes from the rules as they are compiled for a check, so what is shown cannot differ
//! from what is checked. The serialized types are the JSON that the pages read.

mod drawing;
mod sentence;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use serde::Serialize;

use self::drawing::DrawnLogic;
use super::logic::{Body, Card, Diagnostic, Junction, Logic};
use super::{Options, Requirement, Rule, RuleFile};
use crate::graph::ifcowl::Vocabulary;
use crate::support::error::Result;
use crate::support::warning::Warnings;

/// The rules of a file, compiled for one schema, in the same order as in a report.
pub struct Outline {
    language: &'static str,
    vocabulary: Arc<Vocabulary>,
    rules: Vec<Rule>,
}

/// The table of contents of a rule file.
#[derive(Debug, Serialize)]
pub struct Contents<'a> {
    language: &'static str,
    schema: &'a str,
    /// The model views. IDS has one without a name.
    views: Vec<View<'a>>,
}

#[derive(Debug, Serialize)]
struct View<'a> {
    name: Option<&'a str>,
    roots: Vec<Root<'a>>,
}

/// A concept root. Specifications have one without a name.
#[derive(Debug, Serialize)]
struct Root<'a> {
    /// The position of the root in the file, which tells apart roots with the same name.
    #[serde(skip)]
    position_in_file: Option<usize>,
    name: Option<&'a str>,
    rules: Vec<RuleSummary<'a>>,
}

/// A rule's line in the table of contents.
#[derive(Debug, Serialize)]
struct RuleSummary<'a> {
    /// Its position among the rules. It identifies the rule, because ids may repeat.
    position: usize,
    id: &'a str,
    name: &'a str,
    requirement: Requirement,
    kind: RuleKind,
}

#[derive(Clone, Copy, Debug, Serialize)]
#[serde(rename_all = "kebab-case")]
enum RuleKind {
    Check,
    Documentation,
    NotEvaluable,
}

/// Everything that the viewer shows of one rule.
#[derive(Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct RuleDetails<'a> {
    #[serde(flatten)]
    summary: RuleSummary<'a>,
    root: Option<&'a str>,
    description: Option<&'a str>,
    line: Option<u32>,
    sentence: String,
    applies_to: String,
    /// Why it cannot be evaluated.
    fault: Option<String>,
    /// Its conditions as the file has them, if it cannot be evaluated.
    written: &'a [String],
    notes: Vec<String>,
    applicability: Option<DrawnLogic<'a>>,
    demands: Option<DrawnLogic<'a>>,
    template: Option<&'a Card>,
    /// The rule as a query, or `None` if it asks nothing of a model.
    sparql: Option<String>,
}

impl Outline {
    /// Compiles a file for a model's vocabulary, or without one for the release that the file
    /// names.
    pub fn new(
        file: &RuleFile,
        vocabulary: Option<Arc<Vocabulary>>,
        warnings: &mut Warnings,
    ) -> Result<Self> {
        let vocabulary = vocabulary.unwrap_or_else(|| Vocabulary::of(&file.release().schema()));
        let options = Options { draws: true, ..Options::default() };
        let rules = file.compile(&vocabulary, &options, warnings)?;
        Ok(Self { language: file.title(), vocabulary, rules })
    }

    pub fn tree(&self) -> Contents<'_> {
        let mut views = Vec::<View>::new();
        for (position, rule) in self.rules.iter().enumerate() {
            let name = rule.diagram.view.as_deref();
            let view =
                find_or_push(&mut views, |view| view.name == name, View { name, roots: vec![] });
            let (position_in_file, name) =
                rule.diagram.root.as_ref().map(|(at, name)| (*at, &**name)).unzip();
            let fresh = Root { position_in_file, name, rules: Vec::new() };
            let root = find_or_push(
                &mut view.roots,
                |root| root.position_in_file == position_in_file,
                fresh,
            );
            root.rules.push(RuleSummary::of(position, rule));
        }
        Contents { language: self.language, schema: self.vocabulary.schema().name(), views }
    }

    /// Returns the details of the rule at this position.
    pub fn details(&self, position: usize) -> Option<RuleDetails<'_>> {
        let rule = self.rules.get(position)?;
        let diagram = &rule.diagram;
        let applicability = DrawnLogic::all(&diagram.applicability);
        let demands = match &rule.body {
            Body::Check(Logic::Group(Junction::All, parts)) => DrawnLogic::all(parts),
            Body::Check(logic) => DrawnLogic::all(std::slice::from_ref(logic)),
            _ => None,
        };
        let asks = matches!(rule.body, Body::Check(_))
            || rule.fault().is_none() && sentence::number(rule).is_some();
        Some(RuleDetails {
            summary: RuleSummary::of(position, rule),
            root: diagram.root.as_ref().map(|(_, name)| &**name),
            description: rule.description.as_deref(),
            line: Some(rule.line).filter(|line| *line > 0),
            sentence: sentence::rule(rule, applicability.as_ref(), demands.as_ref()),
            applies_to: sentence::applicability(rule, applicability.as_ref()),
            fault: rule.fault().map(Diagnostic::sentence),
            written: &diagram.written,
            notes: notes(rule),
            applicability,
            demands,
            template: diagram.template.as_ref(),
            sparql: asks.then(|| super::query(std::slice::from_ref(rule), &self.vocabulary)),
        })
    }
}

impl<'a> RuleSummary<'a> {
    fn of(position: usize, rule: &'a Rule) -> Self {
        let kind = match rule.body {
            Body::Check(_) => RuleKind::Check,
            Body::Documentation => RuleKind::Documentation,
            Body::Faulty(_) => RuleKind::NotEvaluable,
        };
        Self { position, id: &rule.id, name: &rule.name, requirement: rule.requirement, kind }
    }
}

/// Returns the rule's notes, without repeated messages.
fn notes(rule: &Rule) -> Vec<String> {
    let mut seen = rustc_hash::FxHashSet::default();
    let fresh = rule.diagnostics.iter().filter(|diagnostic| seen.insert(&diagnostic.message));
    fresh.map(Diagnostic::sentence).collect()
}

/// Returns the last member that passes the test. If there is none, it appends `fresh` and returns
/// that.
fn find_or_push<T>(all: &mut Vec<T>, test: impl Fn(&T) -> bool, fresh: T) -> &mut T {
    let at = all.iter().rposition(test).unwrap_or_else(|| {
        all.push(fresh);
        all.len() - 1
    });
    &mut all[at]
}
