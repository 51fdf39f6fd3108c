//! What the pages ask for. These routes are theirs alone, and change with them.

mod assets;
mod checks;
mod element;
mod history;
mod plans;
mod project;
mod rules;
mod scene;
mod units;

use std::sync::{Arc, Mutex};

use axum::extract::State;
use axum::routing::{MethodRouter, get, post};
use axum::{Extension, Json, Router};
use serde_json::Value;

use super::{Hub, Parameters, QUEUE_TIME};
use crate::history::repo::Revision;
use crate::hub::Shared;
use crate::hub::cache::Cache;
use crate::hub::guard::Visitor;
use crate::hub::limits::turn;
use crate::hub::reply::{Reply, blocking};
use crate::support::error::{Error, Result};

/// What is costly to make, by the content that it is made from.
pub struct Caches {
    models: Cache<scene::Outline>,
    meshes: Cache<axum::body::Bytes>,
    reports: Cache<Result<checks::Checked, String>>,
    outlines: Cache<crate::check::rules::Outline>,
    plan_links: Cache<Vec<crate::project::plans::PlanLink>>,
    answers: Cache<Value>,
    /// A decision is staged and committed in two steps.
    deciding: Mutex<()>,
}

impl Caches {
    pub fn new() -> Self {
        Self {
            models: Cache::new(4),
            meshes: Cache::new(6),
            reports: Cache::new(24),
            outlines: Cache::new(4),
            plan_links: Cache::new(2),
            answers: Cache::new(16),
            deciding: Mutex::default(),
        }
    }
}

/// One request of a page.
struct Asked {
    hub: Arc<Shared>,
    visitor: Visitor,
    parameters: Parameters,
}

impl Asked {
    fn required(&self, name: &str) -> Reply<&str> {
        Ok(self
            .parameters
            .get(name)?
            .ok_or_else(|| Error::invalid(format!("the parameter {name} is missing")))?)
    }

    fn commit(&self) -> Reply<String> {
        self.parameters.commit("revision", &self.hub)
    }

    fn revision(&self) -> Reply<Revision<'_>> {
        Ok(self.hub.repository.repo.revision(&self.commit()?)?)
    }

    /// An answer that only depends on what `key` has.
    fn cached<T: serde::Serialize>(
        &self,
        key: String,
        make: impl FnOnce() -> Result<T>,
    ) -> Reply<Arc<Value>> {
        Ok(self.hub.pages.answers.get(key, || Ok(serde_json::json!(make()?)))?)
    }
}

/// A route that works outside the server's own threads.
fn route<T: axum::response::IntoResponse + Send + 'static>(
    answer: fn(&Asked) -> Reply<T>,
) -> MethodRouter<Arc<Shared>> {
    get(
        move |State(hub): Hub, Extension(visitor): Extension<Visitor>, parameters: Parameters| async move {
            let place = turn(&hub.transfers, QUEUE_TIME).await?;
            blocking(move || {
                let _place = place;
                answer(&Asked { hub, visitor, parameters })
            })
            .await
        },
    )
}

type Answer = Reply<Json<Value>>;

pub fn all() -> Router<Arc<Shared>> {
    let data = Router::new()
        .route("/project", route(project::project))
        .route("/queries", route(project::queries))
        .route("/check", route(checks::summary))
        .route("/commits", route(history::commits))
        .route("/comparison", route(history::comparison))
        .route("/impact", route(history::impact))
        .route("/outline", route(scene::outline))
        .route("/mesh", route(scene::mesh))
        .route("/element", route(element::properties))
        .route("/element/history", route(element::history))
        .route("/element/links", route(element::links))
        .route("/element/rules", route(checks::broken_by))
        .route("/rules/tree", route(rules::tree))
        .route("/rules/rule", route(rules::portrait))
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
