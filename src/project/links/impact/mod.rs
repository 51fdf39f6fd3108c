//! What a commit affects, as the queries `impact-elements`, `impact-plans` and `impact-rules` say.

mod facts;

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use self::facts::Facts;
pub use self::facts::add_facts;
use super::network::End;
use super::{LinkRelation, LinkedElement};
use crate::graph::sparql::{GraphSet, Loading, Row};
use crate::history::model_diff::Effect;
use crate::history::repo::{ItemKind, Repo, Resolver};
use crate::support::error::Result;

/// What a commit affects, against its first parent.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Impact {
    /// The commit's id.
    pub commit: String,
    /// The elements of other models, counterparts before neighbours.
    pub elements: Vec<AffectedElement>,
    /// The plans that show a changed element, by number.
    pub plans: Vec<AffectedPlan>,
    /// The rules whose verdicts differ.
    pub rules: Vec<AffectedRule>,
    /// The changes that reach those elements and plans, whose `causes` are positions in this list.
    pub changes: Vec<Effect>,
}

/// An element that is linked to a changed one.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct AffectedElement {
    /// Which it is.
    #[serde(flatten)]
    pub element: LinkedElement,
    /// The closest of its relations to changed elements.
    pub relation: LinkRelation,
    /// Positions in [`Impact::changes`], the most closely related first.
    pub causes: Vec<usize>,
}

/// A plan that shows a changed element.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct AffectedPlan {
    /// The plan's number.
    pub plan: String,
    /// Positions in [`Impact::changes`].
    pub causes: Vec<usize>,
}

/// A rule whose verdict on a model, or on some of its elements, differs.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct AffectedRule {
    /// The item that is checked.
    pub model: String,
    /// The item that has the rule.
    pub rules: String,
    /// The rule's name. It is empty where the rule file as a whole cannot be checked.
    pub name: String,
    /// Its node among the rule file's triples, as in a report.
    pub iri: Option<String>,
    /// The verdicts that differ: that on the whole model first, then those on elements.
    pub verdicts: Vec<AffectedVerdict>,
}

/// A verdict that differs. Having none counts as a pass.
#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct AffectedVerdict {
    /// The element that it is about, or `None` for the whole model.
    pub iri: Option<String>,
    /// Its GlobalId, if it has one.
    pub global_id: Option<String>,
    /// `None` if the rule did not apply to it.
    pub before: Option<String>,
    /// `None` if the rule no longer applies to it.
    pub after: Option<String>,
    /// Why it fails now, or else why it failed.
    pub reason: Option<String>,
}

impl Impact {
    /// Whether the commit affects no element of another model, no plan and no rule.
    pub fn is_empty(&self) -> bool {
        self.elements.is_empty() && self.plans.is_empty() && self.rules.is_empty()
    }

    /// The impact of all that differs between two revisions. `old` defaults to the parent of `new`.
    pub(crate) fn between(repo: &Repo, old: Option<&str>, new: &str) -> Result<Self> {
        let commit = repo.find_commit(new)?.id;
        let after = repo.revision(&commit)?;
        let before = old.map_or_else(|| after.parent(), |old| repo.revision(old))?;
        let mut facts = Facts::of(before, &after, false)?;
        let mut dataset = GraphSet::with_loading(Loading::Mount)?;
        facts.add_to(&mut dataset)?;
        let mut causes = Causes { facts: &facts, positions: BTreeMap::new(), changes: Vec::new() };
        Ok(Impact {
            commit,
            elements: elements(&dataset, &mut causes)?,
            plans: plans(&dataset, &mut causes)?,
            rules: rules(&dataset, &facts)?,
            changes: causes.changes,
        })
    }
}

/// Lists each change once, however much it affects.
struct Causes<'a> {
    facts: &'a Facts<'a>,
    positions: BTreeMap<String, usize>,
    changes: Vec<Effect>,
}

impl Causes<'_> {
    fn add(&mut self, row: &Row, causes: &mut Vec<usize>) {
        let iri = row.text("change");
        let Ok(number) = last_segment(iri).parse() else { return };
        causes.push(*self.positions.entry(iri.to_owned()).or_insert_with(|| {
            self.changes.push(self.facts.effects.get(number).clone());
            self.changes.len() - 1
        }));
    }
}

fn last_segment(iri: &str) -> &str {
    iri.rsplit('/').next().unwrap_or_default()
}

fn optional(row: &Row, variable: &str) -> Option<String> {
    Some(row.text(variable).to_owned()).filter(|text| !text.is_empty())
}

fn elements(dataset: &GraphSet, causes: &mut Causes) -> Result<Vec<AffectedElement>> {
    let Facts { before, after, .. } = causes.facts;
    let (old, new) = (Resolver::new(&before.models), Resolver::new(&after.models));
    let (mut found, mut places, mut seen) = (Vec::new(), BTreeMap::new(), BTreeSet::new());
    for row in dataset.rows("impact-elements")? {
        let row = row?;
        let (iri, relation) = (row.text("element"), row.text("relation").parse()?);
        let place = *places.entry(iri.to_owned()).or_insert_with(|| {
            let [model, element, global_id] =
                [row.text("model"), last_segment(iri), row.text("globalId")].map(str::to_owned);
            let end = End { model, element, global_id };
            let resolver = if end.find(&new).is_some() { &new } else { &old };
            let element = LinkedElement::of(&end, &after.revision, resolver);
            found.push(AffectedElement { element, relation, causes: Vec::new() });
            found.len() - 1
        });
        if seen.insert((place, row.text("change").to_owned())) {
            causes.add(&row, &mut found[place].causes);
        }
    }
    Ok(found)
}

fn plans(dataset: &GraphSet, causes: &mut Causes) -> Result<Vec<AffectedPlan>> {
    let mut found = BTreeMap::<String, Vec<usize>>::new();
    for row in dataset.rows("impact-plans")? {
        let row = row?;
        causes.add(&row, found.entry(row.text("plan").to_owned()).or_default());
    }
    Ok(found.into_iter().map(|(plan, causes)| AffectedPlan { plan, causes }).collect())
}

fn rules(dataset: &GraphSet, facts: &Facts) -> Result<Vec<AffectedRule>> {
    let mut items = BTreeMap::new();
    for revision in [&facts.before.revision, &facts.after.revision] {
        for name in [revision.names(ItemKind::Model)?, revision.names(ItemKind::Rules)?].concat() {
            items.insert(revision.iri(&name), name);
        }
    }
    let mut found = BTreeMap::new();
    for row in dataset.rows("impact-rules")? {
        let row = row?;
        let item = |variable| items.get(row.text(variable)).cloned().unwrap_or_default();
        let key = ["model", "rules", "name", "rule"].map(|variable| row.text(variable).to_owned());
        let rule = found.entry(key).or_insert_with(|| AffectedRule {
            model: item("model"),
            rules: item("rules"),
            name: row.text("name").to_owned(),
            iri: optional(&row, "rule"),
            verdicts: Vec::new(),
        });
        let [iri, global_id, before, after, reason] =
            ["element", "globalId", "before", "after", "reason"].map(|own| optional(&row, own));
        rule.verdicts.push(AffectedVerdict { iri, global_id, before, after, reason });
    }
    Ok(found.into_values().collect())
}
