//! The plan register, its links, and decisions on them.

use std::sync::PoisonError;

use axum::body::Body;
use axum::extract::State;
use axum::http::StatusCode;
use axum::{Extension, Json};
use serde::Deserialize;
use serde_json::json;

use super::{Answer, Asked, Hub};
use crate::hub::guard::Visitor;
use crate::hub::reply::{self, Failure, blocking};
use crate::project::plans::{Decision, ITEM, LinkFilter, LinkStatus, PlanFilter, PlanLink};
use crate::support::warning::Warnings;

pub fn register(asked: &Asked) -> Answer {
    let (commit, filter) =
        (asked.commit()?, PlanFilter { all_versions: true, ..PlanFilter::default() });
    let plans = asked.cached(format!("plans {commit}"), || {
        asked.hub.repository.plans().at(&commit).list(&filter)
    })?;
    Ok(Json((*plans).clone()))
}

pub fn stale(asked: &Asked) -> Answer {
    let commit = asked.commit()?;
    let plans = asked
        .cached(format!("stale {commit}"), || asked.hub.repository.plans().at(&commit).stale())?;
    Ok(Json((*plans).clone()))
}

pub fn links(asked: &Asked) -> Answer {
    let commit = asked.commit()?;
    let all = asked.hub.pages.plan_links.get(commit.clone(), || {
        asked.hub.repository.plans().at(&commit).links(&LinkFilter::default())
    })?;
    let wanted = ["plan", "item", "element", "status"].map(|name| asked.parameters.get(name));
    let wanted: Vec<_> = wanted.into_iter().collect::<Result<_, _>>()?;
    let fits = |link: &&PlanLink| {
        let own = [&*link.plan, &link.model, &link.global_id, link.status.name()];
        wanted.iter().zip(own).all(|(wanted, own)| wanted.is_none_or(|wanted| wanted == own))
    };
    Ok(Json(json!(all.iter().filter(fits).collect::<Vec<_>>())))
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Decided {
    decision: Decision,
    /// The one that the page shows.
    branch: Option<String>,
    plan: String,
    model: String,
    global_id: String,
}

/// It is committed at once, since the pages and all clones only see commits.
pub async fn decide(State(hub): Hub, Extension(visitor): Extension<Visitor>, body: Body) -> Answer {
    if !visitor.may_change(ITEM) {
        return Err(Failure::new(StatusCode::FORBIDDEN, "you may not change the plans")
            .with_hint("Sign in with a token that may write, or open the link that `purlin serve` has printed."));
    }
    let Decided { decision, branch, plan, model, global_id } = reply::json(body).await?;
    blocking(move || {
        let (_alone, repository) =
            (hub.pages.deciding.lock().unwrap_or_else(PoisonError::into_inner), &hub.repository);
        let status = repository.status()?;
        if status.items.iter().any(|item| item.status.is_some()) {
            return Err(Failure::new(
                StatusCode::CONFLICT,
                "something is staged in the hub's own folder",
            )
            .with_hint("Commit or unstage it there first."));
        }
        let filter = LinkFilter {
            plan: Some(plan.clone()),
            model: Some(model.clone()),
            global_id: Some(global_id.clone()),
            statuses: vec![LinkStatus::Suggested],
            method: None,
        };
        let Some(link) =
            repository.plans().links(&filter)?.pop().filter(|_| status.branch == branch)
        else {
            return Err(Failure::new(
                StatusCode::CONFLICT,
                "this has changed since the page was loaded",
            )
            .with_hint("Reload to see how it stands."));
        };
        let message =
            format!("{decision:?} {plan} for {}", link.name.as_ref().unwrap_or(&global_id));
        repository.plans().decide(decision, &plan, &[global_id], Some(&model))?;
        let commit = repository
            .commit(&message, visitor.name(), &mut Warnings::new())
            .inspect_err(|_| _ = repository.unstage(Some(ITEM)))?;
        hub.events.moved.notify_one();
        Ok(Json(json!(commit)))
    })
    .await
}
