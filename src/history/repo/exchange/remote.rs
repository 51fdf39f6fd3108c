//! Clones, fetches, pulls and pushes: the client's side of an exchange.

use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;

use serde::Serialize;

use super::client::{HubClient, PushAnswer};
use super::protocol::{FetchRequest, GateReport, Problem, PushRequest, References};
use super::{IncomingPack, Pack};
use crate::history::repo::storage::{Head, ORIGIN, ObjectId};
use crate::history::repo::{CommitPolicy, MergeOptions, MergeOutcome, Repo};
use crate::support::error::{Error, Result};
use crate::support::panics::catch_panic;
use crate::support::warning::{WarningKind, Warnings};

/// A fetch tells the hub of each of this many newest commits, and of only a few older ones.
const RECENT_COMMITS: usize = 64;

/// How to reach a hub. By default no token is sent.
///
/// Its `Debug` output only says whether there is a token.
///
/// ```
/// let mut remote = purlin::history::RemoteOptions::default();
/// remote.token = Some("purlin_secret".to_owned());
/// assert!(!format!("{remote:?}").contains("secret"));
/// ```
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct RemoteOptions {
    /// A token from `purlin token add`. It is sent with each request, and never stored. A blank one
    /// counts as none. The library does not read `PURLIN_TOKEN`.
    pub token: Option<String>,
}

impl fmt::Debug for RemoteOptions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let token = self.token.as_ref().map(|_| "<hidden>");
        f.debug_struct("RemoteOptions").field("token", &token).finish()
    }
}

/// What to push. The default is the current branch.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct PushOptions {
    /// The branch to push. It has the same name on the hub.
    pub branch: Option<String>,
}

/// What a fetch has brought.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Fetched {
    /// How many commits are new.
    pub commits: usize,
    /// How many bytes came for them.
    pub bytes: usize,
    /// The hub's branches that are new or have moved, as revisions such as `origin/main`.
    pub branches: Vec<String>,
}

/// How a push has ended.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Pushed {
    /// Whether the hub has the branch's commits on its disk. If not, it has stored none of them.
    pub accepted: bool,
    /// The branch that was pushed.
    pub branch: String,
    /// How many commits were new to the hub. It is 0 after a refusal.
    pub commits: usize,
    /// How many bytes were sent.
    pub bytes: usize,
    /// Why the push was refused: the hub's branch has commits that this one lacks, or the hub's
    /// rules are broken. `None` if it was accepted.
    pub refusal: Option<String>,
    /// What to do about the refusal.
    pub hint: Option<String>,
    /// The reports of the gates that refused the push.
    pub gates: Vec<GateReport>,
}

impl Pushed {
    fn refused(branch: String, bytes: usize, problem: Problem) -> Self {
        let Problem { error, hint, gates, .. } = problem;
        Self { accepted: false, branch, commits: 0, bytes, refusal: Some(error), hint, gates }
    }
}

impl Repo {
    /// Makes a repository with all the commits of a hub, in a new or empty folder.
    pub(crate) fn clone_from_hub(
        url: &str,
        folder: &Path,
        remote: &RemoteOptions,
        policy: CommitPolicy,
        warnings: &mut Warnings,
    ) -> Result<Self> {
        let client = HubClient::new(url, remote.token.as_deref())?;
        let hub = client.references(warnings)?;
        if std::fs::read_dir(folder).is_ok_and(|mut entries| entries.next().is_some()) {
            return Err(Error::invalid("the folder is not empty").in_file(folder.display()));
        }
        let is_new_folder = !folder.exists();
        let created = Self::create(folder, &hub.base, policy, |repo| {
            repo.set_config("remote", client.url().as_str())?;
            repo.fetch_tips(&client, &hub, warnings)?;
            repo.start_from_hub(initial_branch(&hub))?;
            Ok(())
        });
        if created.is_err() && is_new_folder {
            _ = std::fs::remove_dir(folder);
        }
        created
    }

    /// Gets the commits that the repository lacks, and verifies them. Its own branches stay as they
    /// are.
    pub(crate) fn fetch(&self, remote: &RemoteOptions, warnings: &mut Warnings) -> Result<Fetched> {
        let client = self.hub_client(remote)?;
        let hub = client.references(warnings)?;
        self.fetch_tips(&client, &hub, warnings)
    }

    /// Fetches, and merges the hub's branch that has the name of the current one.
    pub(crate) fn pull(
        &self,
        remote: &RemoteOptions,
        options: &MergeOptions,
        warnings: &mut Warnings,
    ) -> Result<MergeOutcome> {
        let client = self.hub_client(remote)?;
        let own = self.references()?;
        let hub = client.references(warnings)?;
        let branch = current_branch(&own)?;
        self.fetch_tips(&client, &hub, warnings)?;
        if !hub.branches.contains_key(branch) {
            return Err(Error::not_found(format!("the hub has no branch {branch}"))
                .with_hint("`purlin push` puts it there."));
        }
        if own.branches.contains_key(branch) {
            self.merge(&format!("{ORIGIN}{branch}"), options, warnings)
        } else {
            self.start_from_hub(branch)
        }
    }

    /// Sends a branch with its tags. The hub takes all of it or nothing.
    pub(crate) fn push(
        &self,
        remote: &RemoteOptions,
        options: &PushOptions,
        warnings: &mut Warnings,
    ) -> Result<Pushed> {
        let client = self.hub_client(remote)?;
        let own = self.references()?;
        let hub = client.references(warnings)?;
        hub.check_compatible(&own.base)?;
        let branch = match &options.branch {
            Some(branch) => branch.clone(),
            None => current_branch(&own)?.to_owned(),
        };
        let Some(&new) = own.branches.get(&branch) else {
            return Err(Error::not_found(format!("there is no branch {branch} with commits")));
        };
        let old = hub.branches.get(&branch).copied();
        let tags = self.tags_to_push(&own, &hub, new, warnings)?;
        if let Some(old) = old
            && !self.leads_to(old, new)?
        {
            let problem = Problem::stale(&branch);
            return Ok(Pushed::refused(branch, 0, problem));
        }

        let request = PushRequest { base: own.base, branch: branch.clone(), old, new, tags };
        let body = self.push_body(&request, &hub)?;
        let mut bytes = 0;
        let answer = match client.announce_push(body.len())? {
            Some(rejection) => client.push_refusal(rejection)?,
            None => {
                bytes = body.len();
                client.push(body)?
            }
        };
        let accepted = match answer {
            PushAnswer::Accepted(accepted) => accepted,
            PushAnswer::Refused(problem) => return Ok(Pushed::refused(branch, bytes, problem)),
        };
        for message in accepted.warnings {
            warnings.push(WarningKind::Notice, 0_u32, message);
        }
        self.transaction(|state| {
            // The branch may have been deleted during the push, and its commits removed by `gc`.
            if self.objects.has(new) {
                state.remote.insert(branch.clone(), new);
            }
            Ok(())
        })?;
        Ok(Pushed { accepted: true, branch, commits: accepted.commits, bytes, ..Pushed::default() })
    }

    /// Returns a client for the hub in the setting `remote`.
    fn hub_client(&self, remote: &RemoteOptions) -> Result<HubClient> {
        let url = self.config()?.remote.ok_or_else(|| {
            Error::not_found("the repository has no hub")
                .with_hint("`purlin config remote URL` names one.")
        })?;
        HubClient::new(&url, remote.token.as_deref())
    }

    /// Fetches, verifies and stores the commits that the hub's references name.
    fn fetch_tips(
        &self,
        client: &HubClient,
        hub: &References,
        warnings: &mut Warnings,
    ) -> Result<Fetched> {
        hub.check_compatible(&self.state()?.base)?;
        let pack =
            client.fetch(&FetchRequest { want: hub.tips(), have: self.commits_to_advertise()? })?;
        let incoming = catch_panic(|| self.verify_pack(Pack::parse(&pack)?, &hub.tips()))
            .unwrap_or_else(|| Err(Error::invalid("the commits are not valid")))
            .map_err(|error| error.in_file(client.url()))?;
        let branches = self.store_fetched(&incoming, hub, warnings)?;
        Ok(Fetched { commits: incoming.len(), bytes: pack.len(), branches })
    }

    /// Returns the commits that a fetch says it has: the tips, the newest commits, and older ones at
    /// doubling distances. Among them a hub finds a recent common ancestor even of a branch that it
    /// has never seen.
    fn commits_to_advertise(&self) -> Result<Vec<ObjectId>> {
        let state = self.state()?;
        let mut advertised: Vec<_> = state.tips().collect();
        for (age, (id, _)) in self.ancestry(state.tips())?.into_iter().enumerate() {
            if age < RECENT_COMMITS || age.is_power_of_two() {
                advertised.push(id);
            }
        }
        Ok(advertised)
    }

    /// Stores fetched commits, and notes the hub's branches and tags. Returns the branches that
    /// have moved, as `origin/NAME`.
    fn store_fetched(
        &self,
        incoming: &IncomingPack,
        hub: &References,
        warnings: &mut Warnings,
    ) -> Result<Vec<String>> {
        self.transaction(|state| {
            incoming.store(self)?;
            for (name, id) in &hub.tags {
                if state.check_new_name(name).is_ok() {
                    state.tags.insert(name.clone(), *id);
                } else if state.tags.get(name) != Some(id) {
                    let message = format!(
                        "the hub's tag {name} is not taken, since that name means something else here"
                    );
                    warnings.push(WarningKind::Notice, 0_u32, message);
                }
            }
            let mut moved = Vec::new();
            for (name, id) in &hub.branches {
                if state.remote.get(name) != Some(id) {
                    moved.push(format!("{ORIGIN}{name}"));
                }
            }
            state.remote.clone_from(&hub.branches);
            Ok(moved)
        })
    }

    /// Checks out a branch that has no commits here yet, and starts it where the hub has it.
    fn start_from_hub(&self, branch: &str) -> Result<MergeOutcome> {
        self.transaction(|state| {
            state.require_clean()?;
            state.head = Head::Branch(branch.to_owned());
            let mut outcome = MergeOutcome { fast_forward: true, ..MergeOutcome::default() };
            if let Some(&id) = state.remote.get(branch) {
                state.advance(id);
                outcome.commit = Some(self.describe_commit(state, id)?);
            }
            Ok(outcome)
        })
    }

    /// Returns the tags on `tip` and its ancestors that the hub lacks.
    fn tags_to_push(
        &self,
        own: &References,
        hub: &References,
        tip: ObjectId,
        warnings: &mut Warnings,
    ) -> Result<BTreeMap<String, ObjectId>> {
        let mut tags = BTreeMap::new();
        for (name, id) in &own.tags {
            if hub.tags.get(name) == Some(id) {
                continue;
            }
            if hub.tags.contains_key(name) || hub.branches.contains_key(name) {
                let message = format!(
                    "the tag {name} is not pushed, since that name means something else on the hub"
                );
                warnings.push(WarningKind::Notice, 0_u32, message);
            } else if self.leads_to(*id, tip)? {
                tags.insert(name.clone(), *id);
            }
        }
        Ok(tags)
    }

    /// Returns the request as a line of JSON, followed by a pack of what the hub lacks.
    fn push_body(&self, request: &PushRequest, hub: &References) -> Result<Vec<u8>> {
        let mut body = serde_json::to_vec(request).map_err(std::io::Error::from)?;
        body.push(b'\n');
        // A branch of the hub may have moved to a commit that is unknown here. The hub still has
        // what that branch had at the last fetch.
        let mut hub_has = hub.tips();
        for name in hub.branches.keys() {
            if let Ok(fetched) = self.commit_id(&format!("{ORIGIN}{name}")) {
                hub_has.push(fetched);
            }
        }
        self.write_pack(&[request.new], &hub_has, &mut body)?;
        Ok(body)
    }
}

/// Returns the branch that a clone checks out: the hub's current one, unless that has no commits
/// and another has.
fn initial_branch(hub: &References) -> &str {
    let current = hub.branch.as_ref();
    let with_commits = current.filter(|name| hub.branches.contains_key(*name));
    with_commits.or(hub.branches.keys().next()).or(current).map_or("main", String::as_str)
}

fn current_branch(references: &References) -> Result<&str> {
    references.branch.as_deref().ok_or_else(|| {
        Error::invalid("no branch is checked out")
            .with_hint("`purlin checkout main` goes back to one.")
    })
}
