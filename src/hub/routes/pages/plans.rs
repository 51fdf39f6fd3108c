//! The plan register, its links, and decisions on them.

use std::sync::PoisonError;

use axum::body::Body;
use axum::extract::State;
use axum::http::StatusCode;
use axum::{Extension, Json};
use serde::Deserialize;
use serde_json::json;

use super::{JsonReply, PageRequest, SharedHub};
use crate::hub::guard::Visitor;
use crate::hub::reply::{self, Failure, blocking};
use crate::project::plans::{Decision, ITEM, LinkFilter, LinkStatus, PlanFilter, PlanLink};
use crate::support::warning::Warnings;

/// Answers with all plans, each with its superseded indexes too.
pub fn register(request: &PageRequest) -> JsonReply {
    let commit = request.commit()?;
    let filter = PlanFilter { all_versions: true, ..PlanFilter::default() };
    let plans = request.cached(format!("plans {commit}"), || {
        request.hub.repository.plans().at(&commit).list(&filter)
    })?;
    Ok(Json((*plans).clone()))
}

/// Answers with the plans whose elements have changed since their current index was committed.
pub fn stale(request: &PageRequest) -> JsonReply {
    let commit = request.commit()?;
    let plans = request
        .cached(format!("stale {commit}"), || request.hub.repository.plans().at(&commit).stale())?;
    Ok(Json((*plans).clone()))
}

/// Answers with the plan links that match each of the parameters `plan`, `item`, `element` and
/// `status` that is given.
pub fn links(request: &PageRequest) -> JsonReply {
    let commit = request.commit()?;
    let all = request.hub.pages.plan_links.get(commit.clone(), || {
        request.hub.repository.plans().at(&commit).links(&LinkFilter::default())
    })?;
    let plan = request.parameters.get("plan")?;
    let item = request.parameters.get("item")?;
    let element = request.parameters.get("element")?;
    let status = request.parameters.get("status")?;
    let matches = |link: &&PlanLink| {
        plan.is_none_or(|plan| plan == link.plan)
            && item.is_none_or(|item| item == link.model)
            && element.is_none_or(|element| element == link.global_id)
            && status.is_none_or(|status| status == link.status.name())
    };
    Ok(Json(json!(all.iter().filter(matches).collect::<Vec<_>>())))
}

/// The body of a request that decides on one suggested link.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct DecisionRequest {
    decision: Decision,
    /// The branch that the page shows. It must still be the one that the hub has checked out.
    branch: Option<String>,
    plan: String,
    model: String,
    global_id: String,
}

/// Decides on a suggested link. The decision is committed at once, since the pages and all clones
/// only see commits.
pub async fn decide(
    State(hub): SharedHub,
    Extension(visitor): Extension<Visitor>,
    body: Body,
) -> JsonReply {
    if !visitor.may_change(ITEM) {
        return Err(Failure::new(StatusCode::FORBIDDEN, "you may not change the plans")
            .with_hint("Sign in with a token that may write, or open the link that `purlin serve` has printed."));
    }
    let DecisionRequest { decision, branch, plan, model, global_id } = reply::json(body).await?;
    blocking(move || {
        let _lock = hub.pages.decision_lock.lock().unwrap_or_else(PoisonError::into_inner);
        let repository = &hub.repository;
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
        let suggestion = repository.plans().links(&filter)?.pop();
        let Some(link) = suggestion.filter(|_| status.branch == branch) else {
            return Err(Failure::new(
                StatusCode::CONFLICT,
                "this has changed since the page was loaded",
            )
            .with_hint("Reload to see how it stands."));
        };
        let message =
            format!("{decision:?} {plan} for {}", link.name.as_ref().unwrap_or(&global_id));
        repository.plans().decide(decision, &plan, &[global_id], Some(&model))?;
        // A decision that stayed staged would block all later ones.
        let commit = repository
            .commit(&message, visitor.name(), &mut Warnings::new())
            .inspect_err(|_| _ = repository.unstage(Some(ITEM)))?;
        hub.events.branch_moved.notify_one();
        Ok(Json(json!(commit)))
    })
    .await
}
