//! Applies what a person decides: to accept, reject or forget links, or to remove plans.

use super::resolving::LinkResolver;
use super::{LinkKey, LinkMap, LinkMethod, LinkState, LinkStatus, Plans};
use crate::history::repo::Models;
use crate::support::error::{Error, Result};

/// What a person says about a link.
#[derive(Clone, Copy, Debug, Eq, PartialEq, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Decision {
    /// The plan shows the element, whatever linking finds.
    Accept,
    /// The plan does not show the element, whatever linking finds.
    Reject,
    /// Drops the link with any decision on it, and leaves it to the next linking.
    Forget,
}

impl Plans<'_> {
    /// Stages a decision on the links between a plan and some elements, and returns the number of
    /// those links. Without GlobalIds, accepting and rejecting apply to all of the plan's
    /// suggestions, and forgetting applies to all earlier decisions on it.
    pub fn decide(
        &self,
        decision: Decision,
        plan: &str,
        global_ids: &[String],
        model: Option<&str>,
    ) -> Result<usize> {
        self.edit(|register, next| {
            register.plan(plan)?;
            let models = next.models()?;
            let resolver = LinkResolver::new(&models);
            register.links = resolver.rebind(std::mem::take(&mut register.links));

            let selector = LinkSelector { plan, model, links: &register.links };
            let mut selected = Vec::new();
            if global_ids.is_empty() {
                selected = selector.stored(|link| match decision {
                    Decision::Forget => link.decided,
                    Decision::Accept | Decision::Reject => link.status == LinkStatus::Suggested,
                });
            }
            for global_id in global_ids {
                selected.extend(selector.with_global_id(global_id, &models, &resolver)?);
            }
            if selected.is_empty() {
                let noun = if decision == Decision::Forget { "decision" } else { "suggestion" };
                return Err(Error::not_found(format!("{plan} has no {noun}"))
                    .with_hint("Name elements by their GlobalIds."));
            }

            let count = selected.len();
            for (key, link) in selected {
                let decided = |status| LinkState { status, decided: true, score: None, ..link };
                match decision {
                    Decision::Accept => register.links.insert(key, decided(LinkStatus::Accepted)),
                    Decision::Reject => register.links.insert(key, decided(LinkStatus::Rejected)),
                    Decision::Forget => register.links.remove(&key),
                };
            }
            Ok(count)
        })
    }

    /// Stages the removal of a plan with its links, or of one of its versions. Removing the only
    /// version removes the plan.
    pub fn remove(&self, number: &str, index: Option<&str>) -> Result<()> {
        self.edit(|register, _| {
            let mut plan = register.plan(number)?.clone();
            match index {
                Some(index) => {
                    let removed = plan.version(index)?.clone();
                    plan.versions.retain(|version| *version != removed);
                }
                None => plan.versions.clear(),
            }
            if plan.versions.is_empty() {
                register.links.retain(|key, _| key.plan != number);
                register.plans.remove(number);
            } else {
                register.plans.insert(number.to_owned(), plan);
            }
            Ok(())
        })
    }
}

/// Selects the links of one plan that a decision applies to.
struct LinkSelector<'a> {
    plan: &'a str,
    /// The only model to look in, if the caller has named one.
    model: Option<&'a str>,
    links: &'a LinkMap,
}

impl LinkSelector<'_> {
    fn includes_model(&self, name: &str) -> bool {
        self.model.is_none_or(|model| model == name)
    }

    /// Returns copies of the plan's stored links that pass a test.
    fn stored(&self, test: impl Fn(&LinkState) -> bool) -> Vec<(LinkKey, LinkState)> {
        self.links
            .iter()
            .filter(|(key, _)| key.plan == self.plan && self.includes_model(&key.model))
            .filter(|(_, link)| test(link))
            .map(|(key, link)| (key.clone(), link.clone()))
            .collect()
    }

    /// Returns the plan's stored links to a GlobalId, or else new manual links to the elements that
    /// have it. It fails if there are none, or if they lead into several models.
    fn with_global_id(
        &self,
        global_id: &str,
        models: &Models,
        resolver: &LinkResolver,
    ) -> Result<Vec<(LinkKey, LinkState)>> {
        let mut found = self.stored(|link| link.global_id == global_id);
        if found.is_empty() {
            for (name, named) in models.iter().filter(|(name, _)| self.includes_model(name)) {
                for id in resolver.with_global_id(name, global_id) {
                    let key = LinkKey {
                        plan: self.plan.to_owned(),
                        model: name.clone(),
                        element: named.names.get(id).to_owned(),
                    };
                    let link = LinkState::new(global_id, LinkMethod::Manual, LinkStatus::Suggested);
                    found.push((key, link));
                }
            }
        }
        let (first, _) = found.first().ok_or_else(|| super::no_such_element(global_id))?;
        if let Some((other, _)) = found.iter().find(|(key, _)| key.model != first.model) {
            let message = format!("{global_id} is both in {} and in {}", first.model, other.model);
            return Err(Error::invalid(message).with_hint("Choose one with --model."));
        }
        Ok(found)
    }
}
