//! The changes of elements, as a summary lists them.

use serde::Serialize;
use serde_json::Value as Json;

use crate::history::model_diff::compare::Differences;
use crate::model::entities::{EntityId, Model, Role, Section};
use crate::model::identity::NamedModel;

/// What happened to an item or an element as a whole.
#[derive(Clone, Copy, Debug, Eq, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ItemStatus {
    /// Only the new state has it.
    Added,
    /// Only the old state has it.
    Removed,
    /// Both have it, and it differs.
    Modified,
}

impl ItemStatus {
    /// Returns the status of something that differs, given which of the two states have it.
    pub(crate) fn of(in_old: bool, in_new: bool) -> Self {
        match (in_old, in_new) {
            (false, _) => Self::Added,
            (_, false) => Self::Removed,
            _ => Self::Modified,
        }
    }
}

impl std::fmt::Display for ItemStatus {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(match self {
            Self::Added => "added",
            Self::Removed => "removed",
            Self::Modified => "modified",
        })
    }
}

/// Which aspect of an element changed.
#[derive(Clone, Copy, Debug, Eq, Hash, Ord, PartialEq, PartialOrd, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ChangeKind {
    /// Its class.
    Class,
    /// One of its attributes, or a relationship that no other kind covers.
    Attribute,
    /// Its type object.
    Type,
    /// The storey, space or whole that it is in.
    Container,
    /// Where it is in the world.
    Placement,
    /// Its shape, with styles and layers.
    Geometry,
    /// Its material.
    Material,
    /// A property.
    Property,
    /// A quantity.
    Quantity,
    /// A classification reference.
    Classification,
    /// A document reference.
    Document,
    /// The order of its nested parts, or of another list in a relationship.
    Order,
}

/// One changed value of an element.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ValueChange {
    /// The aspect that it belongs to.
    pub kind: ChangeKind,
    /// The way from the element to the value, such as `Pset_WallCommon.FireRating`.
    pub path: String,
    /// The old value, or null if there was none.
    pub old: Json,
    /// The new value, or null if there is none.
    pub new: Json,
    /// Whether it is only a part of one of the element's [`renames`](ElementChange::renames).
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub renamed: bool,
}

impl ValueChange {
    pub(crate) fn new(kind: ChangeKind, path: String, old: Json, new: Json) -> Self {
        Self { kind, path, old, new, renamed: false }
    }

    /// Returns the listed differences as changes of one kind, with `path` in front of their paths.
    pub(super) fn all(
        kind: ChangeKind,
        path: &str,
        found: &Differences,
    ) -> impl Iterator<Item = Self> {
        found.listed.iter().map(move |difference| {
            let path = format!("{path}{}", difference.path).trim_start_matches('.').to_owned();
            Self::new(kind, path, difference.old.clone(), difference.new.clone())
        })
    }
}

/// An element that was added, removed or modified.
#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct ElementChange {
    /// Its GlobalId, in the newest version that has the element.
    pub global_id: Option<String>,
    /// Its class, in the newest version that has the element.
    pub class: String,
    /// Its name, in the newest version that has the element.
    pub name: Option<String>,
    /// Its IRI, which stays the same when its GlobalId is renewed.
    pub iri: String,
    /// The repository's item that it belongs to.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub item: Option<String>,
    /// Empty unless it was modified, or is a cost item with values or quantities.
    pub changes: Vec<ValueChange>,
    /// How many further values changed. At most 20 are listed for one shape or property set.
    pub more_changes: usize,
    /// Its properties, quantities and sets of them that have a new name.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub renames: Vec<Rename>,
}

/// A property, a quantity or a set of them that has a new name.
///
/// ```
/// use purlin::{Diff, Reader, Warnings};
///
/// let mut warnings = Warnings::new();
/// let text = std::fs::read_to_string("data/house.ifc")?;
/// let edited = text.replace("'FireRating'", "'FireResistance'");
/// let old = Reader::new().read_slice("old.ifc", text.as_bytes(), &mut warnings)?;
/// let new = Reader::new().read_slice("new.ifc", edited.as_bytes(), &mut warnings)?;
/// let summary = Diff::between(&old, &new, &mut warnings)?.summary();
/// let rename = &summary.elements.modified[0].renames[0];
/// assert!(rename.old.ends_with(".FireRating") && rename.new.ends_with(".FireResistance"));
/// # Ok::<_, purlin::Error>(())
/// ```
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Rename {
    /// [`ChangeKind::Property`] or [`ChangeKind::Quantity`].
    pub kind: ChangeKind,
    /// The old path, such as `Pset_WallCommon` or `Pset_WallCommon.Fire`.
    pub old: String,
    /// The new path.
    pub new: String,
    /// What else changed in a renamed set, under its new name.
    pub changes: Vec<ValueChange>,
}

/// The elements that a change is about. Each list is sorted by class, name and IRI.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct ElementChanges {
    /// Only in the new version.
    pub added: Vec<ElementChange>,
    /// Only in the old version.
    pub removed: Vec<ElementChange>,
    /// In both, with a difference that is neither bookkeeping nor noise.
    pub modified: Vec<ElementChange>,
}

impl ElementChanges {
    /// Returns the added, the removed and the modified elements.
    pub(crate) fn iter(&self) -> impl Iterator<Item = (ItemStatus, &ElementChange)> {
        let lists = [
            (ItemStatus::Added, &self.added),
            (ItemStatus::Removed, &self.removed),
            (ItemStatus::Modified, &self.modified),
        ];
        lists.into_iter().flat_map(|(status, list)| list.iter().map(move |it| (status, it)))
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.iter().next().is_none()
    }
}

impl ElementChange {
    /// Describes an element, with no changes yet.
    pub(crate) fn of(named: &NamedModel, id: EntityId) -> Self {
        let model = &named.model;
        Self {
            global_id: model.global_id(id).map(str::to_owned),
            class: model.shown_class(id).to_owned(),
            name: model.label(id).map(str::to_owned),
            item: None,
            changes: Vec::new(),
            more_changes: 0,
            renames: Vec::new(),
            // The caller puts the graph's IRI in front.
            iri: named.names.get(id).to_owned(),
        }
    }

    /// Describes all the elements of a model, in sorted order.
    pub(crate) fn all(named: &NamedModel) -> Vec<Self> {
        sorted(elements(&named.model).map(|id| Self::of(named, id)).collect())
    }

    /// Returns what identifies the element, without what happened to it.
    pub(super) fn without_changes(&self) -> Self {
        Self { changes: Vec::new(), more_changes: 0, renames: Vec::new(), ..self.clone() }
    }

    pub(super) fn sort_key(&self) -> (&str, Option<&str>, &str) {
        (&self.class, self.name.as_deref(), &self.iri)
    }

    /// Adds differences as changes of one kind, with `path` in front of their paths.
    pub(super) fn add(&mut self, kind: ChangeKind, path: &str, found: &Differences) {
        self.more_changes = self.more_changes.saturating_add(found.total - found.listed.len());
        self.changes.extend(ValueChange::all(kind, path, found));
    }
}

/// Returns the elements of a model. Those are its objects, and the entities with a GlobalId whose
/// class the schema lacks, unless that class is named like a relationship.
pub(super) fn elements(model: &Model) -> impl Iterator<Item = EntityId> {
    let is_unknown = |id| model.role(id) == Role::Resource && model.global_id(id).is_some();
    let is_element = move |id: &EntityId| {
        model.role(*id) == Role::Object
            || (is_unknown(*id) && !model.class(*id).keyword.starts_with("IFCREL"))
    };
    model.section(Section::Data).filter(is_element)
}

pub(super) fn sorted(mut elements: Vec<ElementChange>) -> Vec<ElementChange> {
    elements.sort_by(|a, b| a.sort_key().cmp(&b.sort_key()));
    elements
}
