//! What a person does to the register: decisions on links, removals and settings.

use super::indexing::Key;
use super::{LinkKey, LinkMethod, LinkState, LinkStatus, PlanSettings, Plans, Register};
use crate::history::repo::Resolver;
use crate::support::error::{Error, Result};

/// What a person says about a link.
#[derive(Clone, Copy, Debug, Eq, PartialEq, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Decision {
    /// The plan shows the element, whatever linking finds.
    Accept,
    /// It does not, whatever linking finds.
    Reject,
    /// Drops the link with any decision on it, and leaves it to the next linking.
    Forget,
}

impl Plans<'_> {
    /// Stages a decision on the links between a plan and some elements, and returns how many those
    /// are. Without GlobalIds it is about all the plan's suggestions, or to forget, its decisions.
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
            let resolver = Resolver::new(&models);
            register.links = resolver.rebound(std::mem::take(&mut register.links));
            let in_scope = |name: &str| model.is_none_or(|model| model == name);
            let own = || {
                register.links.iter().filter(|(key, _)| key.plan == plan && in_scope(&key.model))
            };
            let is_open = |link: &LinkState| {
                if decision == Decision::Forget {
                    link.decided
                } else {
                    link.status == LinkStatus::Suggested
                }
            };
            let pair = |(key, link): (&LinkKey, &LinkState)| (key.clone(), link.clone());
            let mut chosen: Vec<_> = own()
                .filter(|(_, link)| global_ids.is_empty() && is_open(link))
                .map(pair)
                .collect();
            for global_id in global_ids {
                let mut found: Vec<_> =
                    own().filter(|(_, link)| link.global_id == *global_id).map(pair).collect();
                for (name, named) in models
                    .iter()
                    .filter(|(name, _)| in_scope(name))
                    .take(if found.is_empty() { usize::MAX } else { 0 })
                {
                    found.extend(resolver.with_global_id(name, global_id).iter().map(|id| {
                        let key = LinkKey {
                            plan: plan.to_owned(),
                            model: name.clone(),
                            element: named.names.get(*id).to_owned(),
                        };
                        (key, LinkState::new(global_id, LinkMethod::Manual, LinkStatus::Suggested))
                    }));
                }
                let (first, _) = found.first().ok_or_else(|| super::no_such_element(global_id))?;
                if let Some((other, _)) = found.iter().find(|(key, _)| key.model != first.model) {
                    return Err(Error::invalid(format!(
                        "{global_id} is both in {} and in {}",
                        first.model, other.model
                    ))
                    .with_hint("Choose one with --model."));
                }
                chosen.extend(found);
            }
            if chosen.is_empty() {
                let noun = if decision == Decision::Forget { "decision" } else { "suggestion" };
                return Err(Error::not_found(format!("{plan} has no {noun}"))
                    .with_hint("Name elements by their GlobalIds."));
            }
            let count = chosen.len();
            for (key, link) in chosen {
                let status = if decision == Decision::Accept {
                    LinkStatus::Accepted
                } else {
                    LinkStatus::Rejected
                };
                match decision {
                    Decision::Forget => register.links.remove(&key),
                    _ => register
                        .links
                        .insert(key, LinkState { status, decided: true, score: None, ..link }),
                };
            }
            Ok(count)
        })
    }

    /// Stages the removal of a plan with its links, or of one of its versions.
    pub fn remove(&self, number: &str, index: Option<&str>) -> Result<()> {
        self.edit(|register, _| {
            let mut plan = register.plan(number)?.clone();
            let removed = index.map(|index| plan.version(index).cloned()).transpose()?;
            plan.versions.retain(|version| removed.as_ref().is_some_and(|only| only != version));
            register.links.retain(|key, _| key.plan != number || !plan.versions.is_empty());
            register.plans.insert(number.to_owned(), plan);
            register.plans.retain(|_, plan| !plan.versions.is_empty());
            Ok(())
        })
    }

    /// The project's settings.
    pub fn settings(&self) -> Result<PlanSettings> {
        Ok(Register::at(&self.revision()?)?.settings)
    }

    /// Stages changed settings.
    pub fn configure(&self, change: impl FnOnce(&mut PlanSettings)) -> Result<()> {
        self.edit(|register, _| {
            change(&mut register.settings);
            register.settings.key.as_deref().map(Key::new).transpose()?;
            let is_whole = |alias: &&String| {
                alias
                    .split_once('=')
                    .is_some_and(|(a, b)| !a.trim().is_empty() && !b.trim().is_empty())
            };
            register.settings.aliases.iter().find(|alias| !is_whole(alias)).map_or(
                Ok(()),
                |alias| {
                    Err(Error::invalid(format!("{alias} is no alias"))
                        .with_hint("An alias looks like 'E02=Second floor'."))
                },
            )
        })
    }
}
