//! Resources that people know by a name: contexts, materials, profiles, styles, layers,
//! classifications, documents and the like.
//!
//! A *named definition* is an entity without a GlobalId that has text in an attribute which its
//! schema calls a name or an identifier. It is the same thing in two versions if it has the same
//! name, whatever uses it.

use rustc_hash::FxHashMap;

use super::hash_value;
use crate::model::entities::{EntityId, Model, Role, Section, Symbol};
use crate::model::schema::Schema;
use crate::support::hash::{self, mix};

/// The classes whose names only count within what they are a part of. Many walls have a shape
/// called `Body` and a property called `Width`.
const PARTS: [&str; 19] = [
    "IFCPROPERTY",
    "IFCPHYSICALQUANTITY",
    "IFCEXTENDEDPROPERTIES",
    "IFCMATERIALPROPERTIES",
    "IFCPROFILEPROPERTIES",
    "IFCPRODUCTREPRESENTATION",
    "IFCREPRESENTATION",
    "IFCREPRESENTATIONITEM",
    "IFCSHAPEASPECT",
    "IFCCOLOURSPECIFICATION",
    "IFCMATERIALLAYER",
    "IFCMATERIALCONSTITUENT",
    "IFCMATERIALPROFILE",
    "IFCTABLECOLUMN",
    "IFCSCHEDULINGTIME",
    "IFCAPPLIEDVALUE",
    "IFCREFERENCE",
    "IFCSTRUCTURALLOAD",
    "IFCBOUNDARYCONDITION",
];

/// How the names of the attributes that hold an identifier end.
const IDENTIFIER_ENDINGS: [&str; 4] = ["Identifier", "Identification", "Id", "ItemReference"];

/// The attributes that belong to a context's name. A model may have an `Annotation` for each view.
const QUALIFIERS: [&str; 3] = ["ContextType", "TargetView", "UserDefinedTargetView"];

/// Where the entities of one class have their names.
struct Naming {
    /// A hash of the classes among which a name identifies. All kinds of profile share theirs.
    family: u64,
    /// The positions of the identifiers, and then those of the names.
    names: Vec<usize>,
    qualifiers: Vec<usize>,
}

impl Naming {
    fn of(class: &Symbol, schema: &Schema) -> Option<Self> {
        let own = class.declaration.filter(|_| class.role == Role::Resource && !schema.is_xml())?;
        let mut parts = PARTS.iter().filter_map(|part| schema.find(part));
        if parts.any(|part| schema.is_subtype(own, part)) {
            return None;
        }
        let mut family = class.hash;
        let mut identifiers = Vec::new();
        let mut names = Vec::new();
        let mut qualifiers = Vec::new();
        for (position, slot) in schema.slots(own).iter().enumerate() {
            let attribute = schema.attribute(slot.attribute);
            let name = attribute.name.as_str();
            if IDENTIFIER_ENDINGS.iter().any(|ending| name.ends_with(ending)) {
                identifiers.push(position);
            } else if name.ends_with("Name") {
                names.push(position);
                // A `ProfileName` names a profile of any class. A plain `Name` is also inherited by
                // classes as different as the style of a curve and that of a surface.
                if name != "Name" {
                    family = hash::text(&schema.declaration(attribute.owner).name);
                }
            } else if QUALIFIERS.contains(&name) {
                qualifiers.push(position);
            }
        }
        identifiers.extend(names);
        (!identifiers.is_empty()).then_some(Self { family, names: identifiers, qualifiers })
    }
}

/// Hashes of a definition's kind and name, which can be compared between models.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub struct DefinitionKey {
    /// Covers the identifier, or the name if there is none.
    pub short: u64,
    /// Covers all identifiers and names.
    pub full: u64,
}

/// The named definitions of one model.
pub struct Definitions<'a> {
    model: &'a Model,
    /// For each of the model's symbols.
    namings: Vec<Option<Naming>>,
    keys: FxHashMap<EntityId, DefinitionKey>,
    /// How many definitions have each full key.
    counts: FxHashMap<u64, usize>,
}

impl<'a> Definitions<'a> {
    pub fn new(model: &'a Model) -> Self {
        let symbols = model.symbols().iter();
        let namings = symbols.map(|class| Naming::of(class, model.schema())).collect();
        let mut definitions =
            Self { model, namings, keys: FxHashMap::default(), counts: FxHashMap::default() };
        for id in model.section(Section::Data) {
            if let Some(key) = definitions.compute_key(id) {
                definitions.keys.insert(id, key);
                *definitions.counts.entry(key.full).or_default() += 1;
            }
        }
        definitions
    }

    fn naming(&self, id: EntityId) -> Option<&Naming> {
        self.namings[self.model.class(id).id.index()].as_ref()
    }

    fn text(&self, id: EntityId, position: usize) -> Option<&'a str> {
        self.model.value(id, position).as_text().filter(|text| !text.trim().is_empty())
    }

    fn compute_key(&self, id: EntityId) -> Option<DefinitionKey> {
        let naming = self.naming(id)?;
        let name = self.name(id)?;
        let mut kind = naming.family;
        for &position in &naming.qualifiers {
            kind = mix(kind, hash_value(self.model.value(id, position), &|_| 0, &f64::to_bits));
        }
        let all_names = naming.names.iter().map(|at| self.text(id, *at).map_or(0, hash::text));
        Some(DefinitionKey { short: mix(kind, hash::text(name)), full: all_names.fold(kind, mix) })
    }

    /// Returns the definitions, in no particular order.
    pub fn ids(&self) -> impl Iterator<Item = EntityId> {
        self.keys.keys().copied()
    }

    /// Returns the identifier or else the name of a definition, or `None` for any other entity.
    pub fn name(&self, id: EntityId) -> Option<&'a str> {
        let naming = self.naming(id)?;
        naming.names.iter().chain(&naming.qualifiers).find_map(|position| self.text(id, *position))
    }

    /// Returns the key of a definition, or `None` for any other entity.
    pub fn key(&self, id: EntityId) -> Option<DefinitionKey> {
        self.naming(id)?;
        self.keys.get(&id).copied()
    }

    /// Returns whether the entity is a definition, and no other of its kind has its name. Some
    /// exporters give each element a profile of its own, and name them all after their type.
    pub fn is_unique(&self, id: EntityId) -> bool {
        self.key(id).is_some_and(|key| self.counts.get(&key.full) == Some(&1))
    }
}
