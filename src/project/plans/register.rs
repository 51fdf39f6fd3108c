//! The register: plans, their versions, and their links to elements.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use super::index_order::{self, DatedIndex};
use crate::support::error::{Error, Result};
use crate::support::text::{is_misspelling, printable};

/// What the item `plans` holds.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Register {
    pub settings: PlanSettings,
    /// By number.
    pub plans: BTreeMap<String, Plan>,
    pub links: LinkMap,
}

/// Links, of which there is at most one between a plan and an element.
pub(crate) type LinkMap = BTreeMap<LinkKey, LinkState>;

/// How a project names its plans, and where its models keep positions.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct PlanSettings {
    /// The pattern of file names, such as `{plan}_{index}`, or the name of a preset.
    pub key: Option<String>,
    /// The properties that hold positions, in place of the usual ones.
    pub position_properties: BTreeSet<String>,
    /// `CODE=NAME`: what a code for a storey, zone, element type or plan type stands for.
    pub aliases: BTreeSet<String>,
    /// `HEADING=COLUMN`: what a register's column with that heading holds.
    pub columns: BTreeSet<String>,
}

/// A drawing, through all its indexes.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Plan {
    /// Its number, without any index.
    #[serde(rename = "plan")]
    pub number: String,
    /// Whether it is only known from a model's own document information.
    pub from_model: bool,
    /// Its versions, oldest first. Each supersedes the one before it, and there is at least one.
    pub versions: Vec<PlanVersion>,
}

/// One index of a plan, and what it shows.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct PlanVersion {
    /// The label of this issue, such as `b`. It is empty for an issue without one.
    pub index: String,
    /// What the title block calls it.
    pub title: Option<String>,
    /// `formwork`, `reinforcement`, `position`, `detail`, `connection`, or the user's own.
    #[serde(rename = "type")]
    pub plan_type: Option<String>,
    /// Who drew it.
    pub editor: Option<String>,
    /// The day of issue, as `YYYY-MM-DD`.
    pub date: Option<String>,
    /// Its files, such as a PDF and a DWG.
    pub files: Vec<PlanFile>,
    /// The items whose elements it shows. Empty stands for any.
    pub models: BTreeSet<String>,
    /// The storeys that it shows.
    pub storeys: BTreeSet<String>,
    /// The zones, spaces, buildings or groups that it shows.
    pub zones: BTreeSet<String>,
    /// The classes or type names of what it shows.
    pub element_types: BTreeSet<String>,
    /// Position numbers, which are always text.
    pub positions: BTreeSet<String>,
    /// Elements that it names by GlobalId.
    pub global_ids: BTreeSet<String>,
    /// A register's further columns and a key's further fields.
    pub fields: BTreeMap<String, String>,
    /// Whether it was already stale in the container that it came in.
    pub arrived_stale: bool,
    /// `draft`, `review`, `approved`, `rejected`, or the user's own word.
    pub approval: Option<String>,
    /// Who approved it.
    pub approver: Option<String>,
    /// The numbers of the plans that show parts of it in more detail.
    pub details: BTreeSet<String>,
    /// Which of `plan`, `index`, `title` and `date` were guessed from a sheet, and not stated since.
    pub guessed: BTreeSet<String>,
}

/// A file of a plan version.
#[derive(Clone, Debug, Default, Eq, Ord, PartialEq, PartialOrd, Serialize)]
#[non_exhaustive]
pub struct PlanFile {
    /// The path or URL that it was given by.
    pub location: String,
    /// The SHA-256 that [`Repository::file`](crate::Repository::file) takes, if it is stored.
    pub checksum: Option<String>,
    /// The page that the plan is on, from 1, if the file has several plans.
    pub page: Option<u32>,
}

/// The two ends of a link: a plan, by its number, and an element of a model item.
#[derive(Clone, Debug, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub(crate) struct LinkKey {
    pub plan: String,
    pub model: String,
    /// The last segment of the element's IRI, which stays the same when its GlobalId is renewed.
    pub element: String,
}

/// What the register records about a link.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct LinkState {
    /// The GlobalId that the element had when it was last seen.
    pub global_id: String,
    pub method: LinkMethod,
    /// Never [`LinkStatus::Orphan`], since that depends on the model and is not stored.
    pub status: LinkStatus,
    /// Whether a person accepted or rejected it.
    pub decided: bool,
    /// How likely a suggestion is right, from 0 to 1.
    pub score: Option<f64>,
    /// Why the link is suggested, or how it follows from an association that does not name the element.
    pub reason: Option<String>,
}

crate::support::words::word_enum! {
    /// How a link was found.
    pub enum LinkMethod {
        /// By a position or a GlobalId.
        Attribute = "attribute",
        /// By storey, zone and element type.
        Structure = "structure",
        /// From the links of similar elements.
        Heuristic = "heuristic",
        /// The model has a document association.
        Association = "association",
        /// A person made it.
        Manual = "manual",
    }
}

crate::support::words::word_enum! {
    /// Whether a link holds.
    pub enum LinkStatus {
        /// It holds.
        Accepted = "accepted",
        /// It waits for a person.
        Suggested = "suggested",
        /// A person has ruled it out.
        Rejected = "rejected",
        /// It was accepted, and its element is gone. It returns with the element.
        Orphan = "orphan",
    }
}

impl Plan {
    /// Returns the version that no other supersedes.
    pub fn current(&self) -> &PlanVersion {
        static NONE: std::sync::LazyLock<PlanVersion> = std::sync::LazyLock::new(Default::default);
        self.versions.last().unwrap_or(&NONE)
    }

    /// Returns the version with an index, or an error that names the index.
    pub(crate) fn version(&self, index: &str) -> Result<&PlanVersion> {
        let unknown = || Error::not_found(format!("{} has no index {index}", self.number));
        Ok(&self.versions[self.find_version(index).ok_or_else(unknown)?])
    }

    /// Returns where in `versions` an index is. An exact match comes before one that only differs
    /// in letter case or leading zeros.
    pub(crate) fn find_version(&self, index: &str) -> Option<usize> {
        let indexes = || self.versions.iter().map(|known| &known.index);
        let exact = indexes().position(|known| known == index);
        exact.or_else(|| indexes().position(|known| index_order::is_same_index(known, index)))
    }

    /// Inserts a version, and returns where in `versions` it is. It goes as late as it can: after
    /// the last version that is known to precede it, and there before the first that it precedes.
    pub(crate) fn insert(&mut self, version: PlanVersion) -> usize {
        let earlier = self.versions.iter().rposition(|known| known.precedes(&version));
        let mut later = earlier.map_or(0, |at| at + 1)..self.versions.len();
        let at = later.find(|at| version.precedes(&self.versions[*at]));
        let at = at.unwrap_or(self.versions.len());
        self.versions.insert(at, version);
        at
    }

    /// Sorts the versions again if one precedes the one before it, as it may once it has a date.
    /// Returns whether that changed their order.
    pub(super) fn restore_order(&mut self) -> bool {
        if !self.versions.windows(2).any(|pair| pair[1].precedes(&pair[0])) {
            return false;
        }
        let before = std::mem::take(&mut self.versions);
        for version in &before {
            self.insert(version.clone());
        }
        self.versions != before
    }
}

impl PlanVersion {
    /// Returns whether this version is known to be earlier than `other`.
    pub(super) fn precedes(&self, other: &Self) -> bool {
        index_order::precedes(self.dated_index(), other.dated_index())
    }

    fn dated_index(&self) -> DatedIndex<'_> {
        DatedIndex { index: &self.index, date: self.date.as_deref() }
    }

    /// Returns whether it has any criterion from which links can follow.
    pub(crate) fn has_criteria(&self) -> bool {
        self.criteria().iter().any(|values| !values.is_empty())
    }

    /// Returns the lists that say what it shows.
    pub(crate) fn criteria(&self) -> [&BTreeSet<String>; 5] {
        [&self.positions, &self.global_ids, &self.storeys, &self.zones, &self.element_types]
    }
}

impl PlanFile {
    /// Returns the last part of its location.
    pub fn name(&self) -> &str {
        self.location.rsplit(['/', '\\']).next().unwrap_or_default()
    }
}

impl LinkState {
    /// Creates a link that no person has decided on.
    pub fn new(global_id: &str, method: LinkMethod, status: LinkStatus) -> Self {
        let global_id = global_id.to_owned();
        Self { global_id, method, status, decided: false, score: None, reason: None }
    }
}

impl Register {
    /// Returns the plan with a number, or an error whose hint names similar numbers.
    pub fn plan(&self, number: &str) -> Result<&Plan> {
        if let Some(plan) = self.plans.get(number) {
            return Ok(plan);
        }
        let is_similar =
            |known: &&String| known.eq_ignore_ascii_case(number) || is_misspelling(number, known);
        let similar: Vec<_> = self.plans.keys().filter(is_similar).take(3).cloned().collect();
        let hint = if similar.is_empty() {
            "`purlin plans list` shows the register.".to_owned()
        } else {
            format!("It has {}.", similar.join(", "))
        };
        Err(Error::not_found(format!("the register has no plan {}", printable(number)))
            .with_hint(hint))
    }

    /// Iterates over the current version of each plan.
    pub fn current_versions(&self) -> impl Iterator<Item = &PlanVersion> {
        self.plans.values().map(Plan::current)
    }

    /// Returns the type of a plan's current version.
    pub fn type_of_plan(&self, number: &str) -> Option<&str> {
        self.plans.get(number)?.current().plan_type.as_deref()
    }
}
