//! The JSON messages between a hub and its clients. `docs/hub.md` lists the routes.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::history::repo::storage::ObjectId;
use crate::history::repo::{LOOSE_FORMAT, Repo};
use crate::support::error::{Error, Result};

/// A repository's branches and tags, which is the answer to `GET /api/references`.
#[derive(Clone, Deserialize, PartialEq, Serialize)]
pub(crate) struct References {
    /// The format of the objects that travel. Packing a repository does not change it.
    pub format: u32,
    pub base: String,
    /// The branch that is checked out.
    pub branch: Option<String>,
    pub branches: BTreeMap<String, ObjectId>,
    pub tags: BTreeMap<String, ObjectId>,
}

/// The body of `POST /api/fetch`. The answer is a pack.
#[derive(Deserialize, Serialize)]
pub(crate) struct FetchRequest {
    /// The commits that the client asks for, with their ancestors.
    pub want: Vec<ObjectId>,
    /// Commits that the client has, with their ancestors. The hub need not know them.
    pub have: Vec<ObjectId>,
}

/// A request to move one branch, and to add tags. It is the first line of `POST /api/push`, and a
/// pack follows it.
#[derive(Deserialize, Serialize)]
pub(crate) struct PushRequest {
    pub base: String,
    pub branch: String,
    /// Where the sender last saw the branch, or `None` for a new branch. The push is refused if the
    /// branch is elsewhere.
    pub old: Option<ObjectId>,
    pub new: ObjectId,
    #[serde(default)]
    pub tags: BTreeMap<String, ObjectId>,
}

/// The answer to a push that the hub has stored.
#[derive(Deserialize, Serialize)]
pub(crate) struct PushResponse {
    /// How many commits were new to the hub.
    pub commits: usize,
    pub warnings: Vec<String>,
}

/// The body of every response that is no success.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub(crate) struct Problem {
    pub error: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hint: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line: Option<u64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub gates: Vec<GateReport>,
}

/// Why a gate has refused a model. A gate is a rule file that a hub checks pushed models against.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[non_exhaustive]
pub struct GateReport {
    /// The gate's name.
    pub gate: String,
    /// The name of the model's item.
    pub model: String,
    /// The report for people, or why there is none.
    pub text: String,
    /// The report as `check --format json` gives it. Null if the model could not be checked.
    pub report: serde_json::Value,
}

impl Repo {
    /// Returns the branches and tags, as another repository is told them.
    pub(crate) fn references(&self) -> Result<References> {
        let state = self.state()?;
        Ok(References {
            format: LOOSE_FORMAT,
            branch: state.current_branch().map(str::to_owned),
            base: state.base,
            branches: state.branches,
            tags: state.tags,
        })
    }
}

impl References {
    /// Returns the commits that the branches and tags name.
    pub fn tips(&self) -> Vec<ObjectId> {
        self.branches.values().chain(self.tags.values()).copied().collect()
    }

    /// Fails unless commits can go between the hub with these references and a repository with the
    /// given base.
    pub fn check_compatible(&self, base: &str) -> Result<()> {
        if self.format > LOOSE_FORMAT {
            return Err(Error::invalid(format!(
                "the hub has format {}, and this release exchanges formats up to {LOOSE_FORMAT}",
                self.format
            )));
        }
        if self.base != base {
            return Err(Error::invalid(format!(
                "the hub's IRIs start with {}, and this repository's with {base}",
                self.base
            ))
            .with_hint(
                "Clone the hub and add your files there, or start it with `purlin init --base`.",
            ));
        }
        Ok(())
    }
}

impl Problem {
    /// Returns the refusal of a push that would not move the hub's branch forward.
    pub fn stale(branch: &str) -> Self {
        Self {
            error: format!("the hub's {branch} has commits that you lack"),
            hint: Some("`purlin pull` merges them. Then push again.".into()),
            ..Self::default()
        }
    }
}
