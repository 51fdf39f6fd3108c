//! The ways through IFC that facets take, for whichever of them the schema has.

use super::restriction::Restriction;
use crate::check::rules::logic::{Access, Condition, FOUND, Kinds, Name, Operator, Path, Target};
use crate::graph::ifcowl::Word;

/// The names that the conditions of facets give to nodes.
pub const ELEMENT: Name = FOUND + 1;
pub const SET_NAME: Name = FOUND + 2;
pub const OWN_NAME: Name = FOUND + 3;
pub const PROPERTY: Name = FOUND + 4;
const VALUE: Name = FOUND + 5;
const NUMBER: Name = FOUND + 6;

/// Each relation of `partOf`: a relationship, its attribute for the part, and that for the whole.
pub const RELATIONS: [(&str, &str, &str); 6] = [
    ("IfcRelAggregates", "RelatedObjects", "RelatingObject"),
    ("IfcRelAssignsToGroup", "RelatedObjects", "RelatingGroup"),
    ("IfcRelContainedInSpatialStructure", "RelatedElements", "RelatingStructure"),
    ("IfcRelNests", "RelatedObjects", "RelatingObject"),
    ("IfcRelVoidsElement", "RelatedOpeningElement", "RelatingBuildingElement"),
    ("IfcRelFillsElement", "RelatedBuildingElement", "RelatingOpeningElement"),
];

#[derive(Clone, Copy)]
pub struct Routes<'a>(pub &'a Target<'a>);

impl Routes<'_> {
    pub fn accesses(self, entity: &str, attribute: &str) -> Vec<Access> {
        self.0.attribute(&self.0.named(entity), attribute)
    }

    /// To the values of these attributes, of the entity or any subtype.
    pub fn to(self, entity: &str, attributes: &[&str]) -> Path {
        let accesses = attributes.iter().flat_map(|attribute| self.accesses(entity, attribute));
        Path::any(accesses.map(|access| access.path()))
    }

    /// From one end of a relationship to the other.
    pub fn across(self, relationship: &str, from: &str, to: &str) -> Path {
        self.to(relationship, &[from]).reversed().then(self.to(relationship, &[to]))
    }

    pub fn to_type(self) -> Path {
        self.across("IfcRelDefinesByType", "RelatedObjects", "RelatingType")
    }

    /// The path leads to a node that meets `inner`: from the element, or from its type unless it
    /// leads from the element to a node that meets `overriding`.
    pub fn inherited(self, path: &Path, overriding: Condition, inner: Condition) -> Condition {
        let of_type = Condition::some(self.to_type().then(path.clone()), inner.clone());
        Condition::some(path.clone(), inner)
            .or(of_type.and(!Condition::some(path.clone(), overriding)))
    }

    /// One of the attributes is a string that meets the condition.
    pub fn text(self, entity: &str, attributes: &[&str], inner: Condition) -> Condition {
        Condition::some(self.to(entity, attributes), Condition::value(&[Word::HAS_STRING], inner))
    }

    pub fn class(self, entity: &str) -> Condition {
        Condition::class(self.0.classes(self.0.named(entity).declarations()))
    }

    /// The node is a value that says something: no empty string, and not UNKNOWN.
    pub fn is_given(self, kinds: &Kinds) -> Condition {
        let empty = kinds.value(&[Word::HAS_STRING], Condition::compare(Operator::Equal, ""));
        !empty.or(kinds.value(&[Word::HAS_LOGICAL], Condition::among([Word::UNKNOWN])))
    }

    /// The node is a value that fits. `unit` leads from the named property to a unit of its own.
    pub fn fits(self, value: &Restriction, kinds: &Kinds, unit: &Path) -> Condition {
        value.other(self.0, kinds).or(self.in_si(value.real(), kinds, unit))
    }

    /// Marks what the node is: its literal, in SI units if it is a measure, or its item or class.
    pub fn found(self, kinds: &Kinds, unit: &Path) -> Condition {
        let mark = || Condition::Mark(FOUND);
        let others: Vec<_> =
            kinds.carriers().into_iter().filter(|w| *w != Word::HAS_DOUBLE).collect();
        let entity = Condition::class(self.0.classes(kinds.entities.iter().copied()));
        Condition::any([
            Condition::value(&others, mark()),
            self.in_si(mark(), kinds, unit),
            self.0.items(kinds, |_| true).and(mark()),
            entity.and(Condition::some(Path::CLASS, mark())),
        ])
    }

    /// The node is a real that meets the condition once it is in SI units.
    fn in_si(self, inner: Condition, kinds: &Kinds, unit: &Path) -> Condition {
        let is_measure = kinds.types.iter().any(|id| self.0.name(*id).ends_with("Measure"));
        if !is_measure || inner == Condition::TRUE || inner == Condition::FALSE {
            return kinds.value(&[Word::HAS_DOUBLE], inner);
        }
        let converts = |inner| Condition::Converts(NUMBER, Box::new(inner));
        // A unit that is not SI at heart, such as a currency, leaves the number as it is.
        let as_it_is = (!converts(Condition::TRUE)).and(Condition::at(NUMBER, inner.clone()));
        let number = converts(inner).or(as_it_is);
        let own = |inner| Condition::at(PROPERTY, Condition::some(unit.clone(), inner));
        let of_project = Condition::at(VALUE, Condition::some(Path::CLASS, number.clone()));
        let number =
            Condition::named(NUMBER, own(number).or((!own(Condition::TRUE)).and(of_project)));
        Condition::named(VALUE, kinds.value(&[Word::HAS_DOUBLE], number))
    }
}
