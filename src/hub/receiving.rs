//! What a push has to pass. Nothing is stored until everything has been checked.

use axum::http::StatusCode;

use super::reply::{Failure, Reply, bad};
use super::settings::{Token, covers};
use super::{Shared, gates};
use crate::history::repo::exchange::protocol::{Accepted, Problem};
use crate::history::repo::{IncomingPack, Move, Pack};
use crate::hub::settings::HubSettings;
use crate::project::Repository;
use crate::support::warning::Warnings;

pub fn receive(hub: &Shared, token: &Token, body: &[u8]) -> Reply<Accepted> {
    let (line, pack) = body.split_at(memchr::memchr(b'\n', body).map_or(0, |end| end + 1));
    let request: Move =
        serde_json::from_slice(line).map_err(|_| bad("the body does not start like a push"))?;
    let (repository, Move { branch, old, new, tags, .. }) = (&hub.repository, &request);
    let stale = || Failure(StatusCode::CONFLICT, Box::new(Problem::stale(branch)));
    let references = repository.repo.references()?;
    references.check_fit(&request.base)?;
    if references.branches.get(branch) != old.as_ref() {
        return Err(stale());
    }
    let arrival = repository.repo.inspect(Pack::parse(pack)?, &[*new])?;
    if !old.map_or(Ok(true), |old| arrival.leads_to(old, *new))? {
        return Err(stale());
    }
    for (name, id) in tags {
        if !arrival.leads_to(*id, *new)? {
            return Err(bad(format!("the tag {name} is not on the branch")));
        }
    }
    check_rights(token, &arrival, &request, references.branch.as_ref() != Some(branch))?;
    let mut warnings = Warnings::new();
    if let Some(start) = old.or(arrival.starts(*new).first().copied()) {
        let (before, after) = (arrival.revision(start)?, arrival.revision(*new)?);
        crate::project::links::check_deletions(&before, &after, &mut warnings)
            .map_err(|error| Failure::from(error).with_status(StatusCode::UNPROCESSABLE_ENTITY))?;
    }
    check_gates(repository, &arrival, &request)?;
    if !repository.repo.accept(&arrival, &request)? {
        return Err(stale());
    }
    let warnings = warnings.as_slice().iter().map(ToString::to_string).collect();
    Ok(Accepted { commits: arrival.len(), warnings })
}

/// A work branch may follow the others. The hub's own branch only takes what its pusher may change.
fn check_rights(token: &Token, arrival: &IncomingPack, request: &Move, is_work: bool) -> Reply<()> {
    let changed = arrival.changed_items(request.old, request.new, is_work)?;
    let others: Vec<_> = changed.into_iter().filter(|item| !covers(&token.items, item)).collect();
    if others.is_empty() {
        return Ok(());
    }
    let problem = format!("the token {} may not change {}", token.name, others.join(", "));
    Err(Failure::new(StatusCode::FORBIDDEN, problem).with_hint(format!(
        "It may change {}, and no commit on the way may change more. To start again from the \
         hub's branch, see \"Rights\" in docs/hub.md.",
        token.items.join(", ")
    )))
}

/// A tag is what people issue, so it has to pass like the branch's last commit.
fn check_gates(repository: &Repository, arrival: &IncomingPack, request: &Move) -> Reply<()> {
    let Move { branch, old, new, tags, .. } = request;
    let gates = HubSettings::of(&repository).read()?.gates;
    let before = old.map(|old| arrival.revision(old)).transpose()?;
    let tagged = tags.iter().map(|(name, id)| (Some(name), id));
    for (tag, id) in [(None, new)].into_iter().chain(tagged) {
        let refusals =
            gates::refusals(gates.values(), branch, before.as_ref(), &arrival.revision(*id)?)?;
        let Some(first) = refusals.first() else { continue };
        let place = tag.map(|name| format!(" at the tag {name}")).unwrap_or_default();
        let problem =
            format!("{}{place} does not pass the gate {} of {branch}", first.model, first.gate);
        let hint = if tag.is_some() { "Delete the tag" } else { "Commit a version that passes" };
        let mut failure = Failure::new(StatusCode::UNPROCESSABLE_ENTITY, problem)
            .with_hint(format!("{hint}, and push again."));
        failure.1.gates = refusals;
        return Err(failure);
    }
    Ok(())
}
