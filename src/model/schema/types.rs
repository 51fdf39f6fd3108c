//! The parts that a schema is made of.

use std::fmt;

/// An entity or type of one schema.
#[derive(Clone, Copy, Debug, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub struct DeclarationId(pub(super) u32);

impl DeclarationId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// An explicit attribute of one schema, shared by all the entities that inherit it.
#[derive(Clone, Copy, Debug, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub struct AttributeId(pub(super) u32);

impl AttributeId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A named entity or type.
#[derive(Debug)]
pub struct Declaration {
    pub name: String,
    pub kind: Kind,
    /// Whether it is a record of the STEP header, which every schema is given.
    pub in_header: bool,
}

/// What a declaration declares.
#[derive(Debug)]
pub enum Kind {
    Entity(EntityType),
    /// A type that is another one under a new name, such as `TYPE IfcLabel = STRING`.
    Defined(Type),
    /// Items are in upper case.
    Enumeration(Vec<String>),
    Select(Vec<DeclarationId>),
}

/// The facts of an ENTITY.
#[derive(Debug, Default)]
pub struct EntityType {
    pub is_abstract: bool,
    /// The direct supertypes.
    pub supertypes: Vec<DeclarationId>,
    /// The direct subtypes.
    pub subtypes: Vec<DeclarationId>,
    /// Groups of subtypes that exclude one another.
    pub one_of: Vec<Vec<DeclarationId>>,
    /// All supertypes, most general first, and last the entity itself.
    pub ancestors: Vec<DeclarationId>,
    /// All explicit attributes in the order of a record, inherited ones first.
    pub slots: Vec<Slot>,
    /// The inherited attributes that this entity narrows.
    pub redeclared: Vec<Redeclaration>,
    /// The inverse attributes that this entity declares.
    pub inverses: Vec<Inverse>,
    /// The UNIQUE rules that this entity declares.
    pub keys: Vec<Vec<AttributeId>>,
}

/// A position in a record.
#[derive(Clone, Copy, Debug)]
pub struct Slot {
    pub attribute: AttributeId,
    /// Whether a subtype derives the attribute, so that the record has `*`.
    pub derived: bool,
}

/// An explicit attribute, as the entity that introduces it declares it.
#[derive(Debug)]
pub struct Attribute {
    pub name: String,
    /// The entity that declares it.
    pub owner: DeclarationId,
    pub kind: Type,
    pub optional: bool,
}

/// What a subtype demands of an inherited attribute. It only narrows what is valid: values are
/// still written as the supertype's attribute has them.
#[derive(Debug)]
pub struct Redeclaration {
    pub attribute: AttributeId,
    /// The attribute's name from this subtype on.
    pub name: String,
    pub kind: Type,
    pub optional: bool,
}

/// An inverse attribute of `owner`: the entities of class `source` whose `attribute` refers to it.
#[derive(Debug)]
pub struct Inverse {
    pub name: String,
    pub owner: DeclarationId,
    /// The entity that holds the reference. It may be a subtype of the owner of `attribute`.
    pub source: DeclarationId,
    pub attribute: AttributeId,
    /// `None` where exactly one entity must hold the reference.
    pub bounds: Option<Bounds>,
}

/// The type of an attribute, of a defined type, or of an aggregate's members.
#[derive(Clone, Debug)]
pub enum Type {
    Simple(Simple, Option<Width>),
    Named(DeclarationId),
    Aggregate(Box<Aggregate>),
}

/// A type with the names of defined types followed.
#[derive(Clone, Copy, Debug)]
pub enum Resolved<'a> {
    Simple(Simple, Option<Width>),
    Enumeration(DeclarationId, &'a [String]),
    Select(DeclarationId),
    Entity(DeclarationId),
    Aggregate(&'a Aggregate),
}

impl Resolved<'_> {
    pub fn is_set(self) -> bool {
        matches!(self, Self::Aggregate(aggregate) if aggregate.kind == AggregateKind::Set)
    }
}

/// One of the types that EXPRESS has built in.
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
pub enum Simple {
    Integer,
    Real,
    Number,
    String,
    Boolean,
    Logical,
    Binary,
}

impl Simple {
    pub const ALL: [Self; 7] = [
        Self::Integer,
        Self::Real,
        Self::Number,
        Self::String,
        Self::Boolean,
        Self::Logical,
        Self::Binary,
    ];

    pub fn keyword(self) -> &'static str {
        ["INTEGER", "REAL", "NUMBER", "STRING", "BOOLEAN", "LOGICAL", "BINARY"][self as usize]
    }
}

/// The most characters of a string, or bits of a binary.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub struct Width {
    pub most: u32,
    pub fixed: bool,
}

/// A LIST, ARRAY, SET or BAG.
#[derive(Clone, Debug)]
pub struct Aggregate {
    pub kind: AggregateKind,
    pub bounds: Bounds,
    /// `OF UNIQUE`: no member may repeat.
    pub unique: bool,
    /// `OF OPTIONAL`: an array's members may be unset.
    pub optional: bool,
    pub member: Type,
}

#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum AggregateKind {
    List,
    Array,
    Set,
    Bag,
}

impl AggregateKind {
    pub const ALL: [Self; 4] = [Self::List, Self::Array, Self::Set, Self::Bag];

    pub fn keyword(self) -> &'static str {
        ["LIST", "ARRAY", "SET", "BAG"][self as usize]
    }
}

/// How many members an aggregate has. An array's index range is given as its size.
#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
pub struct Bounds {
    pub least: u32,
    pub most: Option<u32>,
}

impl Bounds {
    pub fn contains(self, count: usize) -> bool {
        count >= self.least as usize && self.most.is_none_or(|most| count <= most as usize)
    }
}

impl fmt::Display for Bounds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.most {
            Some(most) => write!(f, "[{}:{most}]", self.least),
            None => write!(f, "[{}:?]", self.least),
        }
    }
}
