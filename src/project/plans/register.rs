//! The register: plans, their versions, and their links to elements.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use super::order;
use crate::support::error::{Error, Result};
use crate::support::text::{is_misspelling, printable};

/// What the item `plans` holds.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Register {
    pub settings: PlanSettings,
    /// By number.
    pub plans: BTreeMap<String, Plan>,
    pub links: BTreeMap<LinkKey, LinkState>,
}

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
    /// The oldest first. Each supersedes the one before it, and there is at least one.
    pub versions: Vec<PlanVersion>,
}

/// One index of a plan, and what it shows.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct PlanVersion {
    /// Empty for an issue without one.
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
    /// Such as a PDF and a DWG.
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
}

/// A file of a plan version.
#[derive(Clone, Debug, Default, Eq, Ord, PartialEq, PartialOrd, Serialize)]
#[non_exhaustive]
pub struct PlanFile {
    /// The path or URL that it was given by.
    pub location: String,
    /// The SHA-256 that [`Repository::file`](crate::Repository::file) takes, if it is stored.
    pub checksum: Option<String>,
}

/// A plan and an element.
#[derive(Clone, Debug, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub(crate) struct LinkKey {
    pub plan: String,
    pub model: String,
    /// The end of the element's IRI, which outlives a renewed GlobalId.
    pub element: String,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct LinkState {
    /// The last one that the element was seen with.
    pub global_id: String,
    pub method: LinkMethod,
    /// Never [`LinkStatus::Orphan`], which follows from the model.
    pub status: LinkStatus,
    /// Whether a person accepted or rejected it.
    pub decided: bool,
    /// For a suggestion, from 0 to 1.
    pub score: Option<f64>,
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
    /// The version that no other supersedes.
    pub fn current(&self) -> &PlanVersion {
        static NONE: std::sync::LazyLock<PlanVersion> = std::sync::LazyLock::new(Default::default);
        self.versions.last().unwrap_or(&NONE)
    }

    pub(crate) fn version(&self, index: &str) -> Result<&PlanVersion> {
        let unknown = || Error::not_found(format!("{} has no index {index}", self.number));
        Ok(&self.versions[self.position(index).ok_or_else(unknown)?])
    }

    /// The position of the version with this index, however it is spelled.
    pub(crate) fn position(&self, index: &str) -> Option<usize> {
        let indexes = || self.versions.iter().map(|known| &known.index);
        (indexes().position(|known| known == index))
            .or_else(|| indexes().position(|known| order::is_same_index(known, index)))
    }

    /// Puts a new index last, unless it is known to come before others. Returns its position.
    pub(crate) fn insert(&mut self, version: PlanVersion) -> usize {
        let later = self.versions.iter().rev().take_while(|known| order::precedes(&version, known));
        let at = self.versions.len() - later.count();
        self.versions.insert(at, version);
        at
    }
}

impl PlanVersion {
    /// Whether it says anything from which links follow.
    pub(crate) fn has_criteria(&self) -> bool {
        self.criteria().iter().any(|values| !values.is_empty())
    }

    pub(crate) fn criteria(&self) -> [&BTreeSet<String>; 5] {
        [&self.positions, &self.global_ids, &self.storeys, &self.zones, &self.element_types]
    }
}

impl PlanFile {
    /// The last part of its location.
    pub fn name(&self) -> &str {
        self.location.rsplit(['/', '\\']).next().unwrap_or_default()
    }
}

impl LinkState {
    pub fn new(global_id: &str, method: LinkMethod, status: LinkStatus) -> Self {
        let global_id = global_id.to_owned();
        Self { global_id, method, status, decided: false, score: None, reason: None }
    }
}

impl Register {
    pub fn plan(&self, number: &str) -> Result<&Plan> {
        self.plans.get(number).ok_or_else(|| {
            let is_near = |known: &&String| {
                known.eq_ignore_ascii_case(number) || is_misspelling(number, known)
            };
            let near: Vec<_> = self.plans.keys().filter(is_near).take(3).cloned().collect();
            let hint = match near.is_empty() {
                true => "`purlin plans list` shows the register.".to_owned(),
                false => format!("It has {}.", near.join(", ")),
            };
            Error::not_found(format!("the register has no plan {}", printable(number)))
                .with_hint(hint)
        })
    }
}
