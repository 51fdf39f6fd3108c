//! The keywords of a model: classes, type names and enumeration items.

use crate::model::schema::{DeclarationId, Schema};
use crate::support::hash;

/// A keyword of one builder, and of the model that it builds.
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
pub struct SymbolId(pub(super) u32);

impl SymbolId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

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
    /// A hash of the keyword, which unlike `id` can be compared between models.
    pub hash: u64,
    pub declaration: Option<DeclarationId>,
    pub role: Role,
    /// The position of the attribute that names an entity of this class.
    pub label: Option<usize>,
    /// The position of the attribute that only records who exported the entity, and when.
    pub owner_history: Option<usize>,
    /// The keyword in the letter case of the schema.
    declared_name: Option<Box<str>>,
}

/// Attributes that tell an entity from its siblings, best first.
const LABELS: [&str; 5] =
    ["RepresentationIdentifier", "ContextIdentifier", "Name", "AxisTag", "LayerSetName"];

impl Symbol {
    /// The symbols for a model's keywords, numbered in their order.
    pub(super) fn all(keywords: Vec<Box<str>>, schema: &Schema) -> Vec<Self> {
        let numbered = (0..).map(SymbolId).zip(keywords);
        numbered.map(|(id, keyword)| Self::new(id, keyword, schema)).collect()
    }

    fn new(id: SymbolId, keyword: Box<str>, schema: &Schema) -> Self {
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
            declared_name: declaration.map(|id| schema.declaration(id).name.as_str().into()),
        }
    }

    /// The name as the schema spells it, or the keyword if the schema lacks it.
    pub fn name(&self) -> &str {
        self.declared_name.as_deref().unwrap_or(&self.keyword)
    }

    pub(super) fn may_have_global_id(&self) -> bool {
        self.role != Role::Resource || self.declaration.is_none()
    }
}
