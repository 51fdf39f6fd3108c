//! Plan documents, and their links to the elements that they show.

mod associations;
mod deciding;
mod files;
pub(crate) mod indexing;
mod linking;
mod listing;
mod order;
mod register;
mod resolving;
mod stale;
mod storing;
mod triples;
mod words;
mod writing;

#[cfg(test)]
mod tests;

pub use self::deciding::Decision;
pub use self::indexing::{DateOrder, Hyphen, IndexedPlan, Indexer};
pub(crate) use self::linking::add_facts;
pub use self::linking::{LinkCounts, UnmatchedPosition};
pub use self::listing::{LinkFilter, ModelElement, PlanFilter, PlanLink};
pub(crate) use self::register::{LinkKey, LinkState, Register};
pub use self::register::{LinkMethod, LinkStatus, Plan, PlanFile, PlanSettings, PlanVersion};
pub use self::stale::StalePlan;
pub(crate) use self::stale::shown_graph;
pub(crate) use self::triples::{ITEM, Iris};
pub(crate) use self::words::storey_key;
use crate::history::repo::{Repo, Revision};
use crate::support::error::{Error, Result};

/// A repository's plan register, which is its item `plans`. Changes to it are staged.
///
/// ```
/// use purlin::{Indexer, LinkFilter, Reader, Repository, Warnings};
///
/// let folder = tempfile::tempdir()?;
/// let (repository, mut warnings) = (Repository::init(folder.path(), None)?, Warnings::new());
/// let model = Reader::new().read_path("data/house.ifc", &mut warnings)?;
/// repository.add("architecture", &model, &mut warnings)?;
/// let plans = repository.plans();
/// plans.add(&["data/register.csv"], &Indexer::new(), &mut warnings)?;
/// plans.link(&mut warnings)?;
/// let mut filter = LinkFilter::default();
/// filter.plan = Some("R-202".into());
/// assert!(plans.links(&filter)?.iter().all(|link| link.class.as_deref() == Some("IfcBeam")));
/// # Ok::<_, purlin::Error>(())
/// ```
#[derive(Clone)]
pub struct Plans<'a> {
    repository: &'a Repo,
    revision: String,
}

impl<'a> Plans<'a> {
    /// The register as the next commit would have it.
    pub(crate) fn staged(repository: &'a Repo) -> Self {
        Self { repository, revision: String::new() }
    }

    /// The register and the models of a revision, which can only be read.
    #[must_use]
    pub fn at(mut self, revision: &str) -> Self {
        revision.clone_into(&mut self.revision);
        self
    }

    fn revision(&self) -> Result<Revision<'_>> {
        self.repository.revision(&self.revision)
    }

    fn edit<T>(&self, edit: impl FnOnce(&mut Register, &Revision) -> Result<T>) -> Result<T> {
        if !self.revision.is_empty() {
            return Err(Error::invalid(format!(
                "the register of {} cannot be changed",
                self.revision
            )));
        }
        self.repository.edit(|next| Register::edit(next, edit))
    }
}

pub(crate) fn no_such_element(global_id: &str) -> Error {
    Error::not_found(format!("no model has an element with the GlobalId {global_id}"))
        .with_hint("In a shell, put a GlobalId with a $ between single quotes.")
}
