//! A rule file for people to look at: its tree, and each rule as a drawing and in words.
//!
//! All of it comes from the rules as they are compiled for a check, so that what is shown cannot
//! differ from what is checked.

mod drawing;
mod sentence;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use serde::Serialize;

use self::drawing::Part;
use super::logic::{Body, Junction, Logic, Remark, Sketch};
use super::{Options, Requirement, Rule, RuleFile};
use crate::graph::ifcowl::Vocabulary;
use crate::support::error::Result;
use crate::support::warning::Warnings;

/// The rules of a file for one schema, in the order that a report has them in.
pub struct Outline {
    language: &'static str,
    vocabulary: Arc<Vocabulary>,
    rules: Vec<Rule>,
}

#[derive(Debug, Serialize)]
pub struct Tree<'a> {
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
    #[serde(skip)]
    key: Option<usize>,
    name: Option<&'a str>,
    rules: Vec<Entry<'a>>,
}

#[derive(Debug, Serialize)]
struct Entry<'a> {
    /// Ids may repeat, and positions do not.
    position: usize,
    id: &'a str,
    name: &'a str,
    requirement: Requirement,
    kind: Kind,
}

#[derive(Clone, Copy, Debug, Serialize)]
#[serde(rename_all = "kebab-case")]
enum Kind {
    Check,
    Documentation,
    NotEvaluable,
}

/// All that is shown of one rule.
#[derive(Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Portrait<'a> {
    #[serde(flatten)]
    entry: Entry<'a>,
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
    applicability: Option<Part<'a>>,
    demands: Option<Part<'a>>,
    template: Option<&'a Sketch>,
    /// None if there is nothing to ask a model.
    sparql: Option<String>,
}

impl Outline {
    /// With no vocabulary of a model's, the rules are read for the release that they name.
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

    pub fn tree(&self) -> Tree<'_> {
        let mut views = Vec::<View>::new();
        for (position, rule) in self.rules.iter().enumerate() {
            let name = rule.picture.view.as_deref();
            let view = entry(&mut views, |view| view.name == name, View { name, roots: vec![] });
            let (key, name) = rule.picture.root.as_ref().map(|(at, name)| (*at, &**name)).unzip();
            let fresh = Root { key, name, rules: Vec::new() };
            let root = entry(&mut view.roots, |root| root.key == key, fresh);
            root.rules.push(Entry::of(position, rule));
        }
        Tree { language: self.language, schema: self.vocabulary.schema().name(), views }
    }

    pub fn portrait(&self, position: usize) -> Option<Portrait<'_>> {
        let rule = self.rules.get(position)?;
        let picture = &rule.picture;
        let applicability = Part::all(&picture.applicability);
        let demands = match &rule.body {
            Body::Check(Logic::Group(Junction::All, parts)) => Part::all(parts),
            Body::Check(logic) => Part::all(std::slice::from_ref(logic)),
            _ => None,
        };
        let asks = matches!(rule.body, Body::Check(_))
            || rule.fault().is_none() && sentence::number(rule).is_some();
        Some(Portrait {
            entry: Entry::of(position, rule),
            root: picture.root.as_ref().map(|(_, name)| &**name),
            description: rule.description.as_deref(),
            line: Some(rule.line).filter(|line| *line > 0),
            sentence: sentence::rule(rule, applicability.as_ref(), demands.as_ref()),
            applies_to: sentence::applicability(rule, applicability.as_ref()),
            fault: rule.fault().map(Remark::sentence),
            written: &picture.written,
            notes: notes(rule),
            applicability,
            demands,
            template: picture.template.as_ref(),
            sparql: asks.then(|| super::query(std::slice::from_ref(rule), &self.vocabulary)),
        })
    }
}

impl<'a> Entry<'a> {
    fn of(position: usize, rule: &'a Rule) -> Self {
        let kind = match rule.body {
            Body::Check(_) => Kind::Check,
            Body::Documentation => Kind::Documentation,
            Body::Faulty(_) => Kind::NotEvaluable,
        };
        Self { position, id: &rule.id, name: &rule.name, requirement: rule.requirement, kind }
    }
}

fn notes(rule: &Rule) -> Vec<String> {
    let mut seen = rustc_hash::FxHashSet::default();
    let fresh = rule.remarks.iter().filter(|remark| seen.insert(&remark.message));
    fresh.map(Remark::sentence).collect()
}

/// The member that passes the test, or else the fresh one, added at the end.
fn entry<T>(all: &mut Vec<T>, test: impl Fn(&T) -> bool, fresh: T) -> &mut T {
    let at = all.iter().rposition(test).unwrap_or_else(|| {
        all.push(fresh);
        all.len() - 1
    });
    &mut all[at]
}
