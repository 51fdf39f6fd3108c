//! Clones, fetches, pulls and pushes.

use std::path::Path;

use reqwest::StatusCode;
use reqwest::blocking::Client;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use url::Url;

use super::GateReport;
use super::reply::Problem;
use crate::history::model_diff::Choices;
use crate::history::repo::Repo;
use crate::history::repo::{MergeOutcome, Move, ORIGIN, ObjectId, Pack, References};
use crate::project::Repository;
use crate::project::repository::commit_policy;
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::panics::catch_panic;
use crate::support::warning::{WarningKind, Warnings};
use crate::support::{http, limits};

#[derive(Deserialize, Serialize)]
pub(super) struct Wish {
    pub want: Vec<ObjectId>,
    pub have: Vec<ObjectId>,
}

#[derive(Deserialize, Serialize)]
pub(super) struct Accepted {
    pub commits: usize,
    pub warnings: Vec<String>,
}

/// What a fetch has brought.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Fetched {
    /// How many commits are new.
    pub commits: usize,
    /// How many bytes came for them.
    pub bytes: usize,
    /// The hub's branches that have moved, as `origin/NAME`.
    pub branches: Vec<String>,
}

/// How a push has ended.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Pushed {
    /// Whether the hub has the branch's commits, durably.
    pub accepted: bool,
    /// The branch.
    pub branch: String,
    /// How many commits were new to the hub.
    pub commits: usize,
    /// How many bytes were sent.
    pub bytes: usize,
    /// Why it was refused: the hub has moved on, or its rules are broken.
    pub refusal: Option<String>,
    /// What to do about that.
    pub hint: Option<String>,
    /// The reports of the gates that refused it.
    pub gates: Vec<GateReport>,
}

/// A connection to a hub.
pub struct HubClient {
    url: Url,
    token: Option<String>,
    client: Client,
}

impl HubClient {
    /// For the hub at this URL.
    pub fn new(url: &str) -> Result<Self> {
        let url = http::parse(&format!("{}/", url.trim_end_matches('/')))?;
        let client = http::client_for(&url)?.build().map_err(|error| http::failure(&url, error))?;
        Ok(Self { url, token: None, client })
    }

    /// For the hub in a repository's setting `remote`.
    pub fn of(repository: &Repository) -> Result<Self> {
        Self::new(repository.repo.config()?.get("remote").ok_or_else(|| {
            Error::not_found("the repository has no hub")
                .with_hint("`purlin config remote URL` names one.")
        })?)
    }

    /// Sends this token with each request.
    #[must_use]
    pub fn with_token(mut self, token: impl Into<String>) -> Self {
        self.token = Some(token.into().trim().to_owned()).filter(|token| !token.is_empty());
        self
    }

    /// The body of a success, or the status and the problem.
    fn ask(
        &self,
        route: &str,
        body: Option<Vec<u8>>,
    ) -> Result<Result<Vec<u8>, (StatusCode, Problem)>> {
        let url = format!("{}api/{route}", self.url);
        let request =
            body.map_or_else(|| self.client.get(&url), |body| self.client.post(&url).body(body));
        let request = self.token.iter().fold(request, |request, token| request.bearer_auth(token));
        let response = request.send().map_err(|error| http::failure(&self.url, error))?;
        let status = response.status();
        let bytes = limits::read_input(response, 0).map_err(|error| error.in_file(&self.url))?;
        let other = || Problem {
            error: format!("the server answers {status}, and may be no hub"),
            ..Problem::default()
        };
        Ok(if status.is_success() {
            Ok(bytes)
        } else {
            Err((status, serde_json::from_slice(&bytes).unwrap_or_else(|_| other())))
        })
    }

    fn failed(&self, (status, problem): (StatusCode, Problem)) -> Error {
        let kind = if status.is_server_error() { ErrorKind::Io } else { ErrorKind::Invalid };
        problem
            .hint
            .into_iter()
            .fold(Error::new(kind, problem.error), Error::with_hint)
            .in_file(&self.url)
    }

    fn parse<T: DeserializeOwned>(&self, bytes: &[u8]) -> Result<T> {
        serde_json::from_slice(bytes)
            .map_err(|_| Error::invalid("the server does not answer like a hub").in_file(&self.url))
    }

    fn references(&self, warnings: &mut Warnings) -> Result<References> {
        if self.token.is_some() && self.url.scheme() == "http" && !http::is_loopback(&self.url) {
            warnings.push(
                WarningKind::Notice,
                0_u32,
                "the token goes over the network unencrypted; use an https URL".into(),
            );
        }
        self.parse(&self.ask("references", None)?.map_err(|problem| self.failed(problem))?)
    }

    /// Makes a repository with all the hub's commits in a new or empty folder.
    pub fn clone_into(
        &self,
        folder: impl AsRef<Path>,
        warnings: &mut Warnings,
    ) -> Result<Repository> {
        let (folder, hub) = (folder.as_ref(), self.references(warnings)?);
        if std::fs::read_dir(folder).is_ok_and(|mut entries| entries.next().is_some()) {
            return Err(Error::invalid("the folder is not empty").in_file(folder.display()));
        }
        let is_new = !folder.exists();
        let created = Repo::create(folder, &hub.base, commit_policy, |repo| {
            let repository = &Repository { repo: repo.clone() };
            repository.repo.set_config("remote", self.url.as_str())?;
            self.fetch_known(repository, &hub, warnings)?;
            let first = hub
                .branch
                .iter()
                .find(|name| hub.branches.contains_key(*name))
                .or(hub.branches.keys().next());
            repository
                .repo
                .start_from_hub(first.or(hub.branch.as_ref()).map_or("main", String::as_str))
                .map(drop)
        });
        if created.is_err() && is_new {
            _ = std::fs::remove_dir(folder);
        }
        created.map(|repo| Repository { repo })
    }

    /// Gets the commits that the repository lacks, and checks them. Its own branches stay as they are.
    pub fn fetch(&self, repository: &Repository, warnings: &mut Warnings) -> Result<Fetched> {
        self.fetch_known(repository, &self.references(warnings)?, warnings)
    }

    fn fetch_known(
        &self,
        repository: &Repository,
        hub: &References,
        warnings: &mut Warnings,
    ) -> Result<Fetched> {
        hub.check_fit(&repository.repo.references()?.base)?;
        let wish =
            serde_json::to_vec(&Wish { want: hub.tips(), have: repository.repo.landmarks()? })
                .map_err(std::io::Error::from)?;
        let bytes = self.ask("fetch", Some(wish))?.map_err(|problem| self.failed(problem))?;
        let inspected = catch_panic(|| repository.repo.inspect(Pack::parse(&bytes)?, &hub.tips()));
        let arrival = inspected
            .unwrap_or_else(|| Err(Error::invalid("the commits are not valid")))
            .map_err(|error| error.in_file(&self.url))?;
        Ok(Fetched {
            commits: arrival.len(),
            bytes: bytes.len(),
            branches: repository.repo.follow(&arrival, hub, warnings)?,
        })
    }

    /// Fetches, and merges the hub's branch of the current one's name.
    pub fn pull(
        &self,
        repository: &Repository,
        author: Option<&str>,
        choices: &Choices,
        warnings: &mut Warnings,
    ) -> Result<MergeOutcome> {
        let (own, hub) = (repository.repo.references()?, self.references(warnings)?);
        let branch = current(&own)?;
        self.fetch_known(repository, &hub, warnings)?;
        match (own.branches.contains_key(branch), hub.branches.contains_key(branch)) {
            (_, false) => Err(Error::not_found(format!("the hub has no branch {branch}"))
                .with_hint("`purlin push` puts it there.")),
            (false, _) => repository.repo.start_from_hub(branch),
            _ => repository.merge(&format!("{ORIGIN}{branch}"), None, author, choices, warnings),
        }
    }

    /// Sends a branch, or the current one, with its tags. The hub takes all of it or nothing.
    pub fn push(
        &self,
        repository: &Repository,
        branch: Option<&str>,
        warnings: &mut Warnings,
    ) -> Result<Pushed> {
        let (own, hub) = (repository.repo.references()?, self.references(warnings)?);
        hub.check_fit(&own.base)?;
        let branch = branch.map_or_else(|| current(&own), Ok)?.to_owned();
        let new = *own
            .branches
            .get(&branch)
            .ok_or_else(|| Error::not_found(format!("there is no branch {branch} with commits")))?;
        let old = hub.branches.get(&branch).copied();
        let mut request =
            Move { base: own.base, branch: branch.clone(), old, new, tags: Default::default() };
        for (name, id) in own.tags.into_iter().filter(|(name, id)| hub.tags.get(name) != Some(id)) {
            if hub.tags.contains_key(&name) || hub.branches.contains_key(&name) {
                warnings.push(
                    WarningKind::Notice,
                    0_u32,
                    format!("the tag {name} is not pushed, since that name means something else on the hub"),
                );
            } else if repository.repo.leads_to(id, new)? {
                request.tags.insert(name, id);
            }
        }
        let mut pushed = Pushed { branch, ..Pushed::default() };
        if !old.map_or(Ok(true), |old| repository.repo.leads_to(old, new))? {
            let Problem { error, hint, .. } = Problem::stale(&pushed.branch);
            return Ok(Pushed { refusal: Some(error), hint, ..pushed });
        }
        let mut body = serde_json::to_vec(&request).map_err(std::io::Error::from)?;
        let mut send = |body: Vec<u8>| {
            pushed.bytes = body.len();
            self.ask("push", Some(body))
        };
        body.push(b'\n');
        // A branch of the hub that has moved on still has what it had at the last fetch.
        let fetched = hub
            .branches
            .keys()
            .filter_map(|name| repository.repo.commit_id(&format!("{ORIGIN}{name}")).ok());
        repository.repo.write_pack(&[new], &[hub.tips(), fetched.collect()].concat(), &mut body)?;
        // A hub that refuses for lack of a right or of room hangs up on a long body, and says so here.
        let route = format!("push?bytes={}", body.len());
        match self.ask(&route, None)?.map_or_else(|problem| Ok(Err(problem)), |_| send(body))? {
            Ok(answer) => {
                let accepted: Accepted = self.parse(&answer)?;
                accepted
                    .warnings
                    .into_iter()
                    .for_each(|message| warnings.push(WarningKind::Notice, 0_u32, message));
                repository.repo.note_pushed(&pushed.branch, new)?;
                Ok(Pushed { accepted: true, commits: accepted.commits, ..pushed })
            }
            Err((
                StatusCode::CONFLICT | StatusCode::UNPROCESSABLE_ENTITY,
                Problem { error, hint, gates, .. },
            )) => Ok(Pushed { refusal: Some(error), hint, gates, ..pushed }),
            Err(problem) => Err(self.failed(problem)),
        }
    }
}

fn current(references: &References) -> Result<&str> {
    references.branch.as_deref().ok_or_else(|| {
        Error::invalid("no branch is checked out")
            .with_hint("`purlin checkout main` goes back to one.")
    })
}
