//! The property facet.
//!
//! The facet is met if the property is there with a value, and no matching property has a wrong
//! one. It takes both tests, because a pattern can match several sets and several properties.

use super::facets::{Facet, FacetCompiler, statement};
use super::paths::{ELEMENT, IfcPaths, OWN_NAME, PROPERTY, SET_NAME};
use super::restriction::Restriction;
use crate::check::rules::logic::{
    Compiled, Condition, Diagnostic, FOUND, NodeName, Operand, Operator, Path, Probe, TypeSet,
};
use crate::check::rules::source::Node;
use crate::check::validate::FindingKind;
use crate::model::schema::DeclarationId;
use crate::support::text::excerpt;

/// Where one kind of property keeps its values and their unit.
#[derive(Clone, Copy)]
struct PropertyKind {
    class: &'static str,
    values: &'static [&'static str],
    unit: &'static str,
}

const BOUNDED: PropertyKind = PropertyKind {
    class: "IfcPropertyBoundedValue",
    values: &["LowerBoundValue", "UpperBoundValue", "SetPointValue"],
    unit: "Unit",
};
const SEVERAL_VALUES: &[PropertyKind] = &[
    PropertyKind {
        class: "IfcPropertyEnumeratedValue",
        values: &["EnumerationValues"],
        unit: "EnumerationReference",
    },
    PropertyKind { class: "IfcPropertyListValue", values: &["ListValues"], unit: "Unit" },
    BOUNDED,
    PropertyKind {
        class: "IfcPropertyTableValue",
        values: &["DefiningValues"],
        unit: "DefiningUnit",
    },
    PropertyKind {
        class: "IfcPropertyTableValue",
        values: &["DefinedValues"],
        unit: "DefinedUnit",
    },
];
const SINGLE: PropertyKind =
    PropertyKind { class: "IfcPropertySingleValue", values: &["NominalValue"], unit: "Unit" };
const QUANTITY: PropertyKind = PropertyKind {
    class: "IfcPhysicalSimpleQuantity",
    values: &[
        "LengthValue",
        "AreaValue",
        "VolumeValue",
        "CountValue",
        "WeightValue",
        "TimeValue",
        "NumberValue",
    ],
    unit: "Unit",
};

/// The sets that belong to a material or profile, with their attribute for it.
pub const RESOURCE_SETS: [(&str, &str); 2] =
    [("IfcMaterialProperties", "Material"), ("IfcProfileProperties", "ProfileDefinition")];

/// Builds the condition on a value, given its possible types and the path from its property to that
/// property's own unit.
type ValueTest<'a> = &'a dyn Fn(&TypeSet, &Path) -> Condition;

/// What a property that the facet names must have.
#[derive(Clone, Copy)]
enum PropertyTest<'a> {
    Anything,
    /// It has a value that meets the condition.
    Value(ValueTest<'a>),
    /// It has a value that meets the first condition, and none that meets the second.
    ValueButNot(ValueTest<'a>, ValueTest<'a>),
    /// The property's own node meets the condition. Attributes of predefined sets have no such
    /// node, and do not count.
    Listed(&'a Condition),
}

/// Builds conditions on the properties that a facet names.
struct PropertyLookup<'a> {
    paths: IfcPaths<'a>,
    set: Restriction,
    name: Restriction,
}

impl FacetCompiler<'_> {
    /// Compiles a property facet.
    pub fn property(&self, node: &Node) -> Compiled<Facet> {
        let paths = self.paths;
        let target = self.paths.target;
        let set = Restriction::required(node, "propertySet")?;
        let name = Restriction::required(node, "baseName")?;
        let value = Restriction::optional(node, "value")?;
        let data_type = self.data_type(node)?;
        let subject = format!("{}.{}", set.name(), name.name());
        let lookup = PropertyLookup { paths, set, name };
        let given = |type_set: &TypeSet, _: &Path| paths.is_given(type_set);
        let of_type = |type_set: &TypeSet, inner: &dyn Fn(&TypeSet) -> Condition| {
            let Some(wanted) = data_type else {
                return paths.is_given(type_set).and(inner(type_set));
            };
            let narrowed = target.narrowed(type_set, |id| Some(id) == wanted);
            target.instance(&narrowed, paths.is_given(&narrowed).and(inner(&narrowed)))
        };
        let typed = |type_set: &TypeSet, _: &Path| of_type(type_set, &|_| Condition::TRUE);
        let acceptable = |type_set: &TypeSet, unit: &Path| {
            of_type(type_set, &|type_set| {
                value.as_ref().map_or(Condition::TRUE, |v| paths.fits(v, type_set, unit))
            })
        };
        let restricts_value = data_type.is_some() || value.is_some();
        let mut has_wrong_value = Condition::constant(restricts_value)
            .and(lookup.any(PropertyTest::ValueButNot(&given, &acceptable)));
        let mut is_open = Condition::FALSE;
        // One of several values may equal the facet's, but all must lie in its range.
        if let Some(range) = value.as_ref().filter(|value| value.ends().contains(&true)) {
            let outside = |type_set: &TypeSet, unit: &Path| {
                of_type(type_set, &|type_set| !paths.fits(range, type_set, unit))
            };
            is_open = lookup.any(PropertyTest::Listed(&lookup.is_open(range, &given)));
            let some_outside =
                lookup.any(PropertyTest::Listed(&lookup.value(SEVERAL_VALUES, &outside)));
            has_wrong_value = Condition::any([has_wrong_value, some_outside, is_open.clone()]);
        }
        // The probes go from the coarsest fault to the finest: presence, type, range, value.
        let is_there =
            lookup.any(PropertyTest::Value(&given)).and(!lookup.missing_in_some_set(&given));
        let expected = value.as_ref().map(Restriction::words).unwrap_or_default();
        let lack = if lookup.set.only().is_some() { "is missing" } else { "is missing in a set" };
        let mut probes = vec![Probe {
            passes: is_there.clone(),
            lack,
            ..Probe::of(&subject, Condition::FALSE, &expected)
        }];
        if let Some(name) = node.get("dataType") {
            let class =
                |_: &TypeSet, _: &Path| Condition::some(Path::CLASS, Condition::Mark(FOUND));
            let probe = Probe::of(
                format!("the type of {subject}"),
                lookup.any(PropertyTest::Value(&class)),
                name,
            );
            probes.push(Probe {
                passes: !lookup.any(PropertyTest::ValueButNot(&given, &typed)),
                lack: "is another",
                ..probe
            });
        }
        if is_open != Condition::FALSE {
            let probe = Probe::of(&subject, Condition::FALSE, &expected);
            probes.push(Probe { passes: !is_open, lack: "is a range with an open end", ..probe });
        }
        if value.is_some() {
            let found = |type_set: &TypeSet, unit: &Path| {
                of_type(type_set, &|type_set| paths.found(type_set, unit))
            };
            probes.push(Probe::of(&subject, lookup.any(PropertyTest::Value(&found)), expected));
        }
        Ok(Facet {
            met: is_there.and(!has_wrong_value.clone()),
            exempt: !has_wrong_value,
            statement: statement(&subject, value.as_ref()),
            probes,
        })
    }

    /// Returns the facet's `dataType`, if it has one. The inner `None` is a type that only another
    /// IFC release has, and that no value has in this one.
    fn data_type(&self, node: &Node) -> Compiled<Option<Option<DeclarationId>>> {
        let Some(name) = node.get("dataType") else { return Ok(None) };
        if !self.paths.target.is_declared_anywhere(name) {
            let message = format!("IFC has no data type '{}'", excerpt(name));
            return Err(Diagnostic::of_kind(FindingKind::UnknownClass, node, message));
        }
        Ok(Some(self.paths.target.schema.find(name)))
    }
}

impl PropertyLookup<'_> {
    /// Returns the path to the property sets of an object, type, material or profile itself.
    fn own_sets(&self) -> Path {
        let paths = self.paths;
        let of_resources = RESOURCE_SETS.map(|(set, owner)| paths.to(set, &[owner]).reversed());
        let of_objects = [
            paths.across(
                "IfcRelDefinesByProperties",
                "RelatedObjects",
                "RelatingPropertyDefinition",
            ),
            paths.to("IfcTypeObject", &["HasPropertySets"]),
        ];
        Path::any(of_objects.into_iter().chain(of_resources))
    }

    /// Returns the path to the property sets of an element's type.
    fn type_sets(&self) -> Path {
        self.paths.to_type().then(self.paths.to("IfcTypeObject", &["HasPropertySets"]))
    }

    /// Builds the condition that a set's name meets `inner`.
    fn set_name(&self, inner: Condition) -> Condition {
        let holders =
            ["IfcPropertySetDefinition", "IfcExtendedProperties", "IfcExtendedMaterialProperties"];
        Condition::some(
            Path::any(holders.map(|holder| self.paths.to(holder, &["Name"]))),
            Condition::value(&[crate::graph::ifcowl::Word::HAS_STRING], inner),
        )
    }

    /// Builds the condition that a property's or quantity's name meets `inner`.
    fn property_name(&self, inner: Condition) -> Condition {
        let of = |holder| self.paths.text(holder, &["Name"], inner.clone());
        of("IfcProperty").or(of("IfcPhysicalQuantity"))
    }

    /// Builds the condition that a set has a property that meets `inner`.
    fn member(&self, inner: Condition) -> Condition {
        let lists = [
            ("IfcPropertySet", "HasProperties"),
            ("IfcElementQuantity", "Quantities"),
            ("IfcExtendedProperties", "Properties"),
            ("IfcExtendedMaterialProperties", "ExtendedProperties"),
        ];
        Condition::some(Path::any(lists.map(|(set, list)| self.paths.to(set, &[list]))), inner)
    }

    /// Builds the condition that the property is a range which is open at an end where the
    /// restriction has a bound.
    fn is_open(&self, restriction: &Restriction, given: ValueTest) -> Condition {
        let PropertyKind { class, values: ends, .. } = BOUNDED;
        let lacks = |end: &&str| !Condition::some(self.paths.to(class, &[end]), Condition::TRUE);
        let bounded = ends.iter().zip(restriction.ends()).filter(|(_, is_bounded)| *is_bounded);
        self.value(&[BOUNDED], given).and(Condition::any(bounded.map(|(end, _)| lacks(end))))
    }

    /// Builds the condition that the property is of one of these kinds, and has a value that meets
    /// `on_value`.
    fn value(&self, holders: &[PropertyKind], on_value: ValueTest) -> Condition {
        let paths = self.paths;
        let each = holders.iter().flat_map(|&PropertyKind { class, values: attributes, unit }| {
            let mut unit = paths.to(class, &[unit]);
            if class == "IfcPropertyEnumeratedValue" {
                unit = unit.then(paths.to("IfcPropertyEnumeration", &["Unit"]));
            }
            let accesses = attributes.iter().flat_map(move |name| paths.accesses(class, name));
            accesses.map(move |access| access.some(on_value(&access.type_set, &unit)))
        });
        let any = Condition::any(each);
        let needs_name = any.has(&|inner| matches!(inner, Condition::At(PROPERTY, _)));
        if needs_name { Condition::named(PROPERTY, any) } else { any }
    }

    /// Builds the condition that a set has a property with a matching name that passes the test and
    /// also meets `further`.
    fn in_set(&self, test: PropertyTest, further: Condition) -> Condition {
        let target = self.paths.target;
        let apply = |has: &dyn Fn(ValueTest) -> Condition| match test {
            PropertyTest::Anything => Condition::TRUE,
            PropertyTest::Value(on_value) => has(on_value),
            PropertyTest::ValueButNot(given, acceptable) => has(given).and(!has(acceptable)),
            PropertyTest::Listed(condition) => condition.clone(),
        };
        let named = self.property_name(self.name.text());
        let holders = [&[SINGLE], SEVERAL_VALUES, &[QUANTITY]].concat();
        let listed =
            self.member(named.and(apply(&|on_value| self.value(&holders, on_value))).and(further));
        if let PropertyTest::Listed(_) = test {
            return listed;
        }
        // The attributes of a predefined set, such as IfcDoorPanelProperties, are its properties.
        let is_predefined =
            |id| !["IfcPropertySet", "IfcElementQuantity"].contains(&target.name(id));
        let predefined = target.narrowed(&target.named("IfcPropertySetDefinition"), is_predefined);
        let is_property = |name: &str| {
            !["GlobalId", "OwnerHistory", "Name", "Description"].contains(&name)
                && self.name.accepts(name)
        };
        let attributes = target.explicit_where(&predefined, is_property).into_iter();
        let each = attributes.filter(|access| access.type_set.entities.is_empty()).map(|access| {
            let has = |on_value: ValueTest| access.some(on_value(&access.type_set, &Path::NOWHERE));
            access.some(Condition::TRUE).and(apply(&has))
        });
        listed.or(Condition::any(each))
    }

    /// Builds the condition that the element has a matching property that passes the test, or that
    /// its type has one which the element does not override.
    fn any(&self, test: PropertyTest) -> Condition {
        let through = |sets: Path, test, further| {
            Condition::some(sets, self.set_name(self.set.text()).and(self.in_set(test, further)))
        };
        let own = through(self.own_sets(), test, Condition::TRUE);
        if self.set.only().is_some() && self.name.only().is_some() {
            let overrides = through(self.own_sets(), PropertyTest::Anything, Condition::TRUE);
            return own.or(through(self.type_sets(), test, Condition::TRUE).and(!overrides));
        }
        // With patterns, an override is a property of the element whose name and whose set's name
        // equal those on the type. Both names are bound before returning to the element.
        let has_same_names =
            self.set_name(same(PROPERTY)).and(self.member(self.property_name(same(OWN_NAME))));
        let on_element = Condition::at(ELEMENT, Condition::some(self.own_sets(), has_same_names));
        let same_set =
            Condition::at(SET_NAME, self.set_name(Condition::named(PROPERTY, on_element)));
        let overridden = self.property_name(Condition::named(OWN_NAME, same_set));
        let in_set = Condition::named(SET_NAME, self.in_set(test, !overridden));
        let of_type = Condition::some(self.type_sets(), self.set_name(self.set.text()).and(in_set));
        own.or(Condition::named(ELEMENT, of_type))
    }

    /// Builds the condition that one of several matching sets lacks the property, on both the
    /// element and its type.
    fn missing_in_some_set(&self, given: ValueTest) -> Condition {
        if self.set.only().is_some() {
            return Condition::FALSE;
        }
        let sets = Path::any([self.own_sets(), self.type_sets()]);
        let has_it = self
            .set_name(same(SET_NAME))
            .and(self.in_set(PropertyTest::Value(given), Condition::TRUE));
        let lacks = Condition::named(
            SET_NAME,
            !Condition::at(ELEMENT, Condition::some(sets.clone(), has_it)),
        );
        Condition::named(ELEMENT, Condition::some(sets, self.set_name(self.set.text().and(lacks))))
    }
}

/// Builds the condition that the current node equals the named one.
fn same(name: NodeName) -> Condition {
    Condition::relate(Operator::Equal, Operand::Named(name))
}
