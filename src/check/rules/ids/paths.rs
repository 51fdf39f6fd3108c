//! The paths and tests in IFC that facets share.
//!
//! They are looked up by name in the target schema. A name that the schema lacks gives a path that
//! leads nowhere, so a facet can list the names of all IFC releases side by side.

use super::restriction::Restriction;
use crate::check::rules::logic::{
    AttributeAccess, Condition, FOUND, NodeName, Operator, Path, TargetSchema, TypeSet,
};
use crate::graph::ifcowl::Word;

/// The element that is checked. This and the following constants are the names that facets bind.
pub const ELEMENT: NodeName = FOUND + 1;
/// A property set, or its name, while it is compared with another.
pub const SET_NAME: NodeName = FOUND + 2;
/// The name of a type's property or classification system, which the element may override.
pub const OWN_NAME: NodeName = FOUND + 3;
/// The property whose unit is needed, or the name of the set that an override must be in.
pub const PROPERTY: NodeName = FOUND + 4;
/// A measure, whose class selects the project's unit.
const VALUE: NodeName = FOUND + 5;
/// The number that is converted to SI units.
const NUMBER: NodeName = FOUND + 6;

/// Each relation of `partOf`: a relationship, its attribute for the part, and that for the whole.
pub const RELATIONS: [(&str, &str, &str); 6] = [
    ("IfcRelAggregates", "RelatedObjects", "RelatingObject"),
    ("IfcRelAssignsToGroup", "RelatedObjects", "RelatingGroup"),
    ("IfcRelContainedInSpatialStructure", "RelatedElements", "RelatingStructure"),
    ("IfcRelNests", "RelatedObjects", "RelatingObject"),
    ("IfcRelVoidsElement", "RelatedOpeningElement", "RelatingBuildingElement"),
    ("IfcRelFillsElement", "RelatedBuildingElement", "RelatingOpeningElement"),
];

/// Builds paths and conditions from the names of IFC's entities and attributes.
#[derive(Clone, Copy)]
pub struct IfcPaths<'a> {
    pub target: &'a TargetSchema<'a>,
}

impl IfcPaths<'_> {
    pub fn accesses(self, entity: &str, attribute: &str) -> Vec<AttributeAccess> {
        self.target.attribute(&self.target.named(entity), attribute)
    }

    /// Returns the path to the values of these attributes, of the entity or any subtype.
    pub fn to(self, entity: &str, attributes: &[&str]) -> Path {
        let accesses = attributes.iter().flat_map(|attribute| self.accesses(entity, attribute));
        Path::any(accesses.map(|access| access.path()))
    }

    /// Returns the path from one end of a relationship to the other.
    pub fn across(self, relationship: &str, from: &str, to: &str) -> Path {
        self.to(relationship, &[from]).reversed().then(self.to(relationship, &[to]))
    }

    /// Returns the path from an element to its type object.
    pub fn to_type(self) -> Path {
        self.across("IfcRelDefinesByType", "RelatedObjects", "RelatingType")
    }

    /// Builds the condition that `path` leads to a node that meets `inner`, from the element or
    /// from its type. The type does not count if the path leads from the element to a node that
    /// meets `overriding`.
    pub fn inherited(self, path: &Path, overriding: Condition, inner: Condition) -> Condition {
        let of_type = Condition::some(self.to_type().then(path.clone()), inner.clone());
        Condition::some(path.clone(), inner)
            .or(of_type.and(!Condition::some(path.clone(), overriding)))
    }

    /// Builds the condition that one of the attributes is a string that meets `inner`.
    pub fn text(self, entity: &str, attributes: &[&str], inner: Condition) -> Condition {
        Condition::some(self.to(entity, attributes), Condition::value(&[Word::HAS_STRING], inner))
    }

    /// Builds the condition that the node is an instance of the entity or a subtype.
    pub fn class(self, entity: &str) -> Condition {
        Condition::class(self.target.classes(self.target.named(entity).declarations()))
    }

    /// Builds the condition that a value is neither an empty string nor UNKNOWN.
    pub fn is_given(self, type_set: &TypeSet) -> Condition {
        let empty = type_set.value(&[Word::HAS_STRING], Condition::compare(Operator::Equal, ""));
        !empty.or(type_set.value(&[Word::HAS_LOGICAL], Condition::among([Word::UNKNOWN])))
    }

    /// Builds the condition that a value meets the restriction. `unit` is the path from the node
    /// named [`PROPERTY`] to its own unit.
    pub fn fits(self, value: &Restriction, type_set: &TypeSet, unit: &Path) -> Condition {
        value.non_real(self.target, type_set).or(self.in_si(value.real(), type_set, unit))
    }

    /// Marks what a reason quotes of a value: its literal (in SI units if it is a measure), its
    /// enumeration item, or its class.
    pub fn found(self, type_set: &TypeSet, unit: &Path) -> Condition {
        let mark = || Condition::Mark(FOUND);
        let others: Vec<_> =
            type_set.literal_properties().into_iter().filter(|w| *w != Word::HAS_DOUBLE).collect();
        let entity = Condition::class(self.target.classes(type_set.entities.iter().copied()));
        Condition::any([
            Condition::value(&others, mark()),
            self.in_si(mark(), type_set, unit),
            self.target.items(type_set, |_| true).and(mark()),
            entity.and(Condition::some(Path::CLASS, mark())),
        ])
    }

    /// Builds the condition that the node is a real which meets `inner` in SI units. The property's
    /// own unit is used if it has one, and the project's otherwise.
    fn in_si(self, inner: Condition, type_set: &TypeSet, unit: &Path) -> Condition {
        let is_measure = type_set.types.iter().any(|id| self.target.name(*id).ends_with("Measure"));
        if !is_measure || inner == Condition::TRUE || inner == Condition::FALSE {
            return type_set.value(&[Word::HAS_DOUBLE], inner);
        }
        let converts = |inner| Condition::Converts(NUMBER, Box::new(inner));
        // A unit with no conversion to SI, such as a currency, leaves the number as it is.
        let as_it_is = (!converts(Condition::TRUE)).and(Condition::at(NUMBER, inner.clone()));
        let number = converts(inner).or(as_it_is);
        let own = |inner| Condition::at(PROPERTY, Condition::some(unit.clone(), inner));
        let of_project = Condition::at(VALUE, Condition::some(Path::CLASS, number.clone()));
        let number =
            Condition::named(NUMBER, own(number).or((!own(Condition::TRUE)).and(of_project)));
        Condition::named(VALUE, type_set.value(&[Word::HAS_DOUBLE], number))
    }
}
