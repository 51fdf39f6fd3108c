//! The routes under `/api/pages/`, and the files of the pages. Only the pages in `web/` use these
//! routes, so they may change together.

mod assets;
mod checks;
mod element;
mod history;
mod mesh;
mod plans;
mod project;
mod rules;
mod spatial_tree;
mod units;

use std::sync::{Arc, Mutex};

use axum::extract::State;
use axum::routing::{MethodRouter, get, post};
use axum::{Extension, Json, Router};
use serde_json::Value;

use super::{Parameters, QUEUE_TIME, SharedHub};
use crate::history::repo::Revision;
use crate::hub::HubState;
use crate::hub::cache::Cache;
use crate::hub::guard::Visitor;
use crate::hub::limits::acquire_permit;
use crate::hub::reply::{Reply, blocking};
use crate::support::error::{Error, Result};

/// Costly results. Each key names the content that its result was made from, by a digest or a
/// commit id, so no entry ever goes out of date.
pub struct Caches {
    spatial_trees: Cache<spatial_tree::SpatialTree>,
    meshes: Cache<axum::body::Bytes>,
    reports: Cache<Result<checks::CheckOutcome, String>>,
    rule_outlines: Cache<crate::check::rules::Outline>,
    plan_links: Cache<Vec<crate::project::plans::PlanLink>>,
    answers: Cache<Value>,
    /// Held while a decision on a plan link is staged and then committed, so that two do not mix.
    decision_lock: Mutex<()>,
}

impl Caches {
    pub fn new() -> Self {
        Self {
            spatial_trees: Cache::new(4),
            meshes: Cache::new(6),
            reports: Cache::new(24),
            rule_outlines: Cache::new(4),
            plan_links: Cache::new(2),
            answers: Cache::new(16),
            decision_lock: Mutex::default(),
        }
    }
}

/// One request from a page.
struct PageRequest {
    hub: Arc<HubState>,
    visitor: Visitor,
    parameters: Parameters,
}

impl PageRequest {
    /// Returns a parameter that the route cannot do without.
    fn required(&self, name: &str) -> Reply<&str> {
        Ok(self
            .parameters
            .get(name)?
            .ok_or_else(|| Error::invalid(format!("the parameter {name} is missing")))?)
    }

    /// Returns the id of the commit that the page shows.
    fn commit(&self) -> Reply<String> {
        self.parameters.commit("revision", &self.hub)
    }

    fn revision(&self) -> Reply<Revision<'_>> {
        Ok(self.hub.repository.repo.revision(&self.commit()?)?)
    }

    /// Returns the result of `make` as JSON, from the cache if possible. `key` must name all that
    /// the result depends on.
    fn cached<T: serde::Serialize>(
        &self,
        key: String,
        make: impl FnOnce() -> Result<T>,
    ) -> Reply<Arc<Value>> {
        Ok(self.hub.pages.answers.get(key, || Ok(serde_json::json!(make()?)))?)
    }
}

/// Makes a `GET` route that waits for a permit, and then runs `answer` on a thread that may block.
fn route<T: axum::response::IntoResponse + Send + 'static>(
    answer: fn(&PageRequest) -> Reply<T>,
) -> MethodRouter<Arc<HubState>> {
    get(
        move |State(hub): SharedHub,
              Extension(visitor): Extension<Visitor>,
              parameters: Parameters| async move {
            let permit = acquire_permit(&hub.transfers, QUEUE_TIME).await?;
            blocking(move || {
                let _permit = permit;
                answer(&PageRequest { hub, visitor, parameters })
            })
            .await
        },
    )
}

type JsonReply = Reply<Json<Value>>;

pub fn router() -> Router<Arc<HubState>> {
    let data = Router::new()
        .route("/project", route(project::project))
        .route("/queries", route(project::queries))
        .route("/check", route(checks::summary))
        .route("/commits", route(history::commits))
        .route("/comparison", route(history::comparison))
        .route("/impact", route(history::impact))
        .route("/outline", route(spatial_tree::rows))
        .route("/mesh", route(mesh::mesh))
        .route("/element", route(element::properties))
        .route("/element/history", route(element::history))
        .route("/element/links", route(element::links))
        .route("/element/rules", route(checks::broken_by))
        .route("/rules/tree", route(rules::tree))
        .route("/rules/rule", route(rules::rule))
        .route("/rules/verdicts", route(rules::verdicts))
        .route("/rules/elements", route(rules::elements))
        .route("/plans", route(plans::register))
        .route("/plans/links", route(plans::links))
        .route("/plans/stale", route(plans::stale))
        .route("/plans/decide", post(plans::decide));
    Router::new()
        .nest("/api/pages", data)
        .route("/", get(assets::asset))
        .route("/web/{*path}", get(assets::asset))
}
