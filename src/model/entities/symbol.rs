//! The keywords of a model: classes, type names and enumeration items.

use super::SymbolId;
use crate::model::schema::{DeclarationId, Schema};
use crate::support::hash;

/// The part that the entities of a class play in a model.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Role {
    /// What people call an element: a wall, a storey, a type.
    Object,
    Relationship,
    /// A property set, or another definition with a GlobalId of its own.
    Definition,
    /// Everything without a GlobalId.
    Resource,
}

/// A keyword, with what the schema says about it.
#[derive(Debug)]
pub struct Symbol {
    pub id: SymbolId,
    /// In upper case.
    pub keyword: Box<str>,
    /// The same for the same keyword in every model.
    pub hash: u64,
    pub declaration: Option<DeclarationId>,
    pub role: Role,
    /// The position of the attribute that names an entity of this class.
    pub label: Option<usize>,
    /// The position of the attribute that only records who exported the entity, and when.
    pub owner_history: Option<usize>,
    spelling: Option<Box<str>>,
}

/// Attributes that tell an entity from its siblings, best first.
const LABELS: [&str; 5] =
    ["RepresentationIdentifier", "ContextIdentifier", "Name", "AxisTag", "LayerSetName"];

impl Symbol {
    pub(super) fn new(id: SymbolId, keyword: Box<str>, schema: &Schema) -> Self {
        let declaration = schema.find(&keyword);
        let is_a = |class: &str| {
            let classes = declaration.zip(schema.find(class));
            classes.is_some_and(|(own, class)| schema.is_subtype(own, class))
        };
        let position = |name: &str| schema.position(declaration?, name);
        let role = match position("GlobalId") {
            Some(0) if is_a("IFCRELATIONSHIP") => Role::Relationship,
            Some(0) if is_a("IFCPROPERTYDEFINITION") => Role::Definition,
            Some(0) => Role::Object,
            _ => Role::Resource,
        };
        Self {
            id,
            hash: hash::text(&keyword),
            keyword,
            declaration,
            role,
            label: LABELS.into_iter().find_map(position),
            owner_history: position("OwnerHistory"),
            spelling: declaration.map(|id| schema.declaration(id).name.as_str().into()),
        }
    }

    /// The name as the schema spells it, or the keyword if the schema lacks it.
    pub fn name(&self) -> &str {
        self.spelling.as_deref().unwrap_or(&self.keyword)
    }

    pub(super) fn may_have_global_id(&self) -> bool {
        self.role != Role::Resource || self.declaration.is_none()
    }
}
