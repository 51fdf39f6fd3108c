//! Links between the elements of different models, and what a commit affects through them.

mod deciding;
mod deletions;
mod deriving;
mod impact;
mod listing;
mod network;
mod triples;

#[cfg(test)]
mod tests;

pub(crate) use self::deletions::{check_deletions, check_merge};
pub use self::deriving::DerivedLinks;
pub(crate) use self::impact::add_facts;
pub use self::impact::{AffectedElement, AffectedPlan, AffectedRule, AffectedVerdict, Impact};
pub use self::listing::{ElementLink, LinkedElement};
pub use self::network::{ElementLinkMethod, ElementLinkStatus, LinkRelation, OnDelete};
pub(crate) use self::network::{Link, Network};
pub(crate) use self::triples::{ITEM, link_iri};
use crate::history::repo::{Models, Repo, Resolver};
use crate::support::error::{Error, Result};

/// A repository's links between models, which are its item `links`. Changes to them are staged.
///
/// An element is given as `GLOBALID`, or as `MODEL:GLOBALID` where several models have it.
///
/// ```
/// use purlin::{LinkRelation, Reader, Repository, Warnings};
///
/// let folder = tempfile::tempdir()?;
/// let (repository, mut warnings) = (Repository::init(folder.path(), None)?, Warnings::new());
/// let first = Reader::new().read_path("data/house.ifc", &mut warnings)?;
/// repository.add("architecture", &first, &mut warnings)?;
/// repository.add("structure", &first, &mut warnings)?;
/// repository.links().derive(&[], &mut warnings)?;
/// repository.commit("Coordinate", None, &mut warnings)?;
///
/// let second = Reader::new().read_path("data/house-b.ifc", &mut warnings)?;
/// repository.add("structure", &second, &mut warnings)?;
/// repository.commit("Revise the structure", None, &mut warnings)?;
/// let affected = &repository.impact("HEAD")?.elements[0];
/// assert_eq!(affected.element.model, "architecture");
/// assert_eq!(affected.relation, LinkRelation::Identical);
/// # Ok::<_, purlin::Error>(())
/// ```
#[derive(Clone)]
pub struct ElementLinks<'a> {
    repository: &'a Repo,
    revision: String,
}

impl<'a> ElementLinks<'a> {
    /// The links as the next commit would have them.
    pub(crate) fn staged(repository: &'a Repo) -> Self {
        Self { repository, revision: String::new() }
    }

    /// The links and the models of a revision, which can only be read.
    #[must_use]
    pub fn at(mut self, revision: &str) -> Self {
        revision.clone_into(&mut self.revision);
        self
    }

    /// What happens when a commit deletes a linked element.
    pub(crate) fn on_delete(&self) -> Result<OnDelete> {
        Ok(Network::at(&self.repository.revision(&self.revision)?)?.on_delete)
    }

    /// Chooses that for the whole project.
    pub(crate) fn set_on_delete(&self, on_delete: OnDelete) -> Result<()> {
        self.edit(|network, _| {
            network.on_delete = on_delete;
            Ok(())
        })
    }

    fn edit<T>(&self, edit: impl FnOnce(&mut Network, &Models) -> Result<T>) -> Result<T> {
        if !self.revision.is_empty() {
            let message = format!("the links of {} cannot be changed", self.revision);
            return Err(Error::invalid(message));
        }
        self.repository.edit(|next| {
            let models = next.models()?;
            let mut network = Network::at(next)?.rebound(&Resolver::new(&models));
            let result = edit(&mut network, &models)?;
            network.stage(next)?;
            Ok(result)
        })
    }
}
