//! Plan documents, and their links to the elements that they show.
//!
//! - A *plan* is a drawing with a number. Each issue of it is a *version*, and the label of a
//!   version, such as `b` or `P02`, is its *index*. The latest version is the *current* one.
//! - A *position* is a mark, such as `C-01`, by which a drawing refers to elements.
//! - A version's *criteria* say what it shows: positions, GlobalIds, storeys, zones, element types.
//! - A *link* says that a plan shows an element. It *holds* if its status is accepted.
//! - The *register* has all plans and links, and is stored as the RDF item `plans`.
//!
//! `importing` fills the register from files, `linking` finds the links, `decisions` lets a person
//! overrule them, `stale` finds the plans that a change has outdated, and `writing` puts the links
//! into an IFC model.

mod association_links;
mod associations;
mod decisions;
mod files;
pub(crate) mod importing;
mod index_order;
mod information;
mod iris;
mod linking;
mod listing;
mod locations;
mod notices;
mod register;
mod resolving;
mod settings;
mod stale;
mod storing;
mod triples;
mod words;
mod writing;

#[cfg(test)]
mod tests;

pub use self::decisions::Decision;
pub use self::importing::{DateOrder, Hyphen, IndexedPlan, Indexer};
pub(crate) use self::iris::{ITEM, Iris};
pub(crate) use self::linking::add_linking_graphs;
pub use self::linking::{LinkCounts, UnmatchedPosition};
pub use self::listing::{LinkFilter, ModelElement, PlanFilter, PlanLink};
use self::register::LinkMap;
pub(crate) use self::register::{LinkKey, LinkState, Register};
pub use self::register::{LinkMethod, LinkStatus, Plan, PlanFile, PlanSettings, PlanVersion};
pub use self::stale::StalePlan;
pub(crate) use self::stale::holding_links_graph;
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
    repo: &'a Repo,
    /// The revision that is read. It is empty for the staged state, which alone can be changed.
    revision: String,
}

impl std::fmt::Debug for Plans<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let revision = if self.revision.is_empty() { "(staged)" } else { &self.revision };
        f.debug_struct("Plans").field("revision", &revision).finish_non_exhaustive()
    }
}

impl<'a> Plans<'a> {
    /// Returns the register as the next commit would have it.
    pub(crate) fn staged(repo: &'a Repo) -> Self {
        Self { repo, revision: String::new() }
    }

    /// Returns the register and the models of a revision, which can only be read.
    #[must_use]
    pub fn at(mut self, revision: &str) -> Self {
        revision.clone_into(&mut self.revision);
        self
    }

    fn revision(&self) -> Result<Revision<'_>> {
        self.repo.revision(&self.revision)
    }

    /// Lets `edit` change the register, and stages the result unless it fails.
    fn edit<T>(&self, edit: impl FnOnce(&mut Register, &Revision) -> Result<T>) -> Result<T> {
        if !self.revision.is_empty() {
            return Err(Error::invalid(format!(
                "the register of {} cannot be changed",
                self.revision
            )));
        }
        self.repo.edit(|next| Register::edit(next, edit))
    }
}

/// Returns the error for a GlobalId that no model has.
pub(crate) fn no_such_element(global_id: &str) -> Error {
    Error::not_found(format!("no model has an element with the GlobalId {global_id}"))
        .with_hint("In a shell, put a GlobalId with a $ between single quotes.")
}
