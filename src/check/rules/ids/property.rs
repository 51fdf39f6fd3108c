//! The property facet.

use super::facets::{Facet, Facets, statement};
use super::restriction::Restriction;
use super::routes::{ELEMENT, OWN_NAME, PROPERTY, Routes, SET_NAME};
use crate::check::rules::logic::{
    Compiled, Condition, FOUND, Kinds, Name, Operand, Operator, Path, Probe, Remark,
};
use crate::check::rules::source::Node;
use crate::check::validate::FindingKind;
use crate::model::schema::DeclarationId;
use crate::support::text::excerpt;

/// A kind of property, its attributes with values, and the attribute with their unit.
type Holder = (&'static str, &'static [&'static str], &'static str);

const BOUNDED: Holder =
    ("IfcPropertyBoundedValue", &["LowerBoundValue", "UpperBoundValue", "SetPointValue"], "Unit");
const SEVERAL_VALUES: &[Holder] = &[
    ("IfcPropertyEnumeratedValue", &["EnumerationValues"], "EnumerationReference"),
    ("IfcPropertyListValue", &["ListValues"], "Unit"),
    BOUNDED,
    ("IfcPropertyTableValue", &["DefiningValues"], "DefiningUnit"),
    ("IfcPropertyTableValue", &["DefinedValues"], "DefinedUnit"),
];
const SINGLE: Holder = ("IfcPropertySingleValue", &["NominalValue"], "Unit");
const QUANTITY: Holder = (
    "IfcPhysicalSimpleQuantity",
    &[
        "LengthValue",
        "AreaValue",
        "VolumeValue",
        "CountValue",
        "WeightValue",
        "TimeValue",
        "NumberValue",
    ],
    "Unit",
);

/// The sets that belong to a material or profile, with their attribute for it.
pub const RESOURCE_SETS: [(&str, &str); 2] =
    [("IfcMaterialProperties", "Material"), ("IfcProfileProperties", "ProfileDefinition")];

/// The condition on a value of these kinds, whose property reaches its own unit by the path.
type OnValue<'a> = &'a dyn Fn(&Kinds, &Path) -> Condition;

/// What a property that the facet names must have.
#[derive(Clone, Copy)]
enum Wanted<'a> {
    Anything,
    Value(OnValue<'a>),
    /// A value like the first, and none like the second.
    OnlyOther(OnValue<'a>, OnValue<'a>),
    /// It meets the condition, and is no attribute of a predefined set.
    Listed(&'a Condition),
}

struct Lookup<'a> {
    routes: Routes<'a>,
    set: Restriction,
    name: Restriction,
}

impl Facets<'_> {
    pub fn property(&self, node: &Node) -> Compiled<Facet> {
        let (routes, target) = (self.routes, self.routes.0);
        let (set, name) =
            (Restriction::required(node, "propertySet")?, Restriction::required(node, "baseName")?);
        let (value, data_type) = (Restriction::optional(node, "value")?, self.data_type(node)?);
        let subject = format!("{}.{}", set.name(), name.name());
        let lookup = Lookup { routes, set, name };
        let given = |kinds: &Kinds, _: &Path| routes.is_given(kinds);
        let of_type = |kinds: &Kinds, inner: &dyn Fn(&Kinds) -> Condition| {
            let Some(wanted) = data_type else { return routes.is_given(kinds).and(inner(kinds)) };
            let narrowed = target.narrowed(kinds, |id| Some(id) == wanted);
            target.instance(&narrowed, routes.is_given(&narrowed).and(inner(&narrowed)))
        };
        let typed = |kinds: &Kinds, _: &Path| of_type(kinds, &|_| Condition::TRUE);
        let good = |kinds: &Kinds, unit: &Path| {
            of_type(kinds, &|kinds| {
                value.as_ref().map_or(Condition::TRUE, |v| routes.fits(v, kinds, unit))
            })
        };
        let is_picky = data_type.is_some() || value.is_some();
        let mut some_bad =
            Condition::constant(is_picky).and(lookup.any(Wanted::OnlyOther(&given, &good)));
        let mut is_open = Condition::FALSE;
        // One of several values may equal the facet's, but all must lie in its range.
        if let Some(range) = value.as_ref().filter(|value| value.ends().contains(&true)) {
            let outside = |kinds: &Kinds, unit: &Path| {
                of_type(kinds, &|kinds| !routes.fits(range, kinds, unit))
            };
            is_open = lookup.any(Wanted::Listed(&lookup.is_open(range, &given)));
            let some_outside = lookup.any(Wanted::Listed(&lookup.value(SEVERAL_VALUES, &outside)));
            some_bad = Condition::any([some_bad, some_outside, is_open.clone()]);
        }
        let is_there = lookup.any(Wanted::Value(&given)).and(!lookup.lacking(&given));
        let expected = value.as_ref().map(Restriction::words).unwrap_or_default();
        let lack = if lookup.set.only().is_some() { "is missing" } else { "is missing in a set" };
        let mut probes = vec![Probe {
            passes: is_there.clone(),
            lack,
            ..Probe::of(&subject, Condition::FALSE, &expected)
        }];
        if let Some(name) = node.get("dataType") {
            let class = |_: &Kinds, _: &Path| Condition::some(Path::CLASS, Condition::Mark(FOUND));
            let probe = Probe::of(
                format!("the type of {subject}"),
                lookup.any(Wanted::Value(&class)),
                name,
            );
            probes.push(Probe {
                passes: !lookup.any(Wanted::OnlyOther(&given, &typed)),
                lack: "is another",
                ..probe
            });
        }
        if is_open != Condition::FALSE {
            let probe = Probe::of(&subject, Condition::FALSE, &expected);
            probes.push(Probe { passes: !is_open, lack: "is a range with an open end", ..probe });
        }
        if value.is_some() {
            let found =
                |kinds: &Kinds, unit: &Path| of_type(kinds, &|kinds| routes.found(kinds, unit));
            probes.push(Probe::of(&subject, lookup.any(Wanted::Value(&found)), expected));
        }
        Ok(Facet {
            met: is_there.and(!some_bad.clone()),
            excused: !some_bad,
            statement: statement(&subject, value.as_ref()),
            probes,
        })
    }

    /// The inner `None` is a type that only another release has, and that no value has here.
    fn data_type(&self, node: &Node) -> Compiled<Option<Option<DeclarationId>>> {
        let Some(name) = node.get("dataType") else { return Ok(None) };
        if !self.routes.0.is_declared_anywhere(name) {
            let message = format!("IFC has no data type '{}'", excerpt(name));
            return Err(Remark::of_kind(FindingKind::UnknownClass, node, message));
        }
        Ok(Some(self.routes.0.schema.find(name)))
    }
}

impl Lookup<'_> {
    fn own_sets(&self) -> Path {
        let routes = self.routes;
        let of_resources = RESOURCE_SETS.map(|(set, owner)| routes.to(set, &[owner]).reversed());
        let of_objects = [
            routes.across(
                "IfcRelDefinesByProperties",
                "RelatedObjects",
                "RelatingPropertyDefinition",
            ),
            routes.to("IfcTypeObject", &["HasPropertySets"]),
        ];
        Path::any(of_objects.into_iter().chain(of_resources))
    }

    fn type_sets(&self) -> Path {
        self.routes.to_type().then(self.routes.to("IfcTypeObject", &["HasPropertySets"]))
    }

    fn set_name(&self, inner: Condition) -> Condition {
        let holders =
            ["IfcPropertySetDefinition", "IfcExtendedProperties", "IfcExtendedMaterialProperties"];
        Condition::some(
            Path::any(holders.map(|holder| self.routes.to(holder, &["Name"]))),
            Condition::value(&[crate::graph::ifcowl::Word::HAS_STRING], inner),
        )
    }

    fn own_name(&self, inner: Condition) -> Condition {
        let of = |holder| self.routes.text(holder, &["Name"], inner.clone());
        of("IfcProperty").or(of("IfcPhysicalQuantity"))
    }

    /// The set has a property that meets the condition.
    fn member(&self, inner: Condition) -> Condition {
        let lists = [
            ("IfcPropertySet", "HasProperties"),
            ("IfcElementQuantity", "Quantities"),
            ("IfcExtendedProperties", "Properties"),
            ("IfcExtendedMaterialProperties", "ExtendedProperties"),
        ];
        Condition::some(Path::any(lists.map(|(set, list)| self.routes.to(set, &[list]))), inner)
    }

    /// The property is a range that lacks an end which the restriction has.
    fn is_open(&self, restriction: &Restriction, given: OnValue) -> Condition {
        let (class, ends, _) = BOUNDED;
        let lacks = |end: &&str| !Condition::some(self.routes.to(class, &[end]), Condition::TRUE);
        let bounded = ends.iter().zip(restriction.ends()).filter(|(_, is_bounded)| *is_bounded);
        self.value(&[BOUNDED], given).and(Condition::any(bounded.map(|(end, _)| lacks(end))))
    }

    /// The property is of one of these kinds, and has a value that meets the condition.
    fn value(&self, holders: &[Holder], on_value: OnValue) -> Condition {
        let routes = self.routes;
        let each = holders.iter().flat_map(|&(class, attributes, unit)| {
            let mut unit = routes.to(class, &[unit]);
            if class == "IfcPropertyEnumeratedValue" {
                unit = unit.then(routes.to("IfcPropertyEnumeration", &["Unit"]));
            }
            let accesses = attributes.iter().flat_map(move |name| routes.accesses(class, name));
            accesses.map(move |access| access.some(on_value(&access.kinds, &unit)))
        });
        let any = Condition::any(each);
        let needs_name = any.has(&|inner| matches!(inner, Condition::At(PROPERTY, _)));
        if needs_name { Condition::named(PROPERTY, any) } else { any }
    }

    /// The set has a property with a fitting name that is as wanted, and also meets `further`.
    fn in_set(&self, wanted: Wanted, further: Condition) -> Condition {
        let target = self.routes.0;
        let apply = |has: &dyn Fn(OnValue) -> Condition| match wanted {
            Wanted::Anything => Condition::TRUE,
            Wanted::Value(on_value) => has(on_value),
            Wanted::OnlyOther(given, good) => has(given).and(!has(good)),
            Wanted::Listed(condition) => condition.clone(),
        };
        let named = self.own_name(self.name.text());
        let holders = [&[SINGLE], SEVERAL_VALUES, &[QUANTITY]].concat();
        let listed =
            self.member(named.and(apply(&|on_value| self.value(&holders, on_value))).and(further));
        if let Wanted::Listed(_) = wanted {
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
        let each = attributes.filter(|access| access.kinds.entities.is_empty()).map(|access| {
            let has = |on_value: OnValue| access.some(on_value(&access.kinds, &Path::NOWHERE));
            access.some(Condition::TRUE).and(apply(&has))
        });
        listed.or(Condition::any(each))
    }

    /// The element has such a property, or its type has one that the element does not override.
    fn any(&self, wanted: Wanted) -> Condition {
        let through = |sets: Path, wanted, further| {
            Condition::some(sets, self.set_name(self.set.text()).and(self.in_set(wanted, further)))
        };
        let own = through(self.own_sets(), wanted, Condition::TRUE);
        if self.set.only().is_some() && self.name.only().is_some() {
            let overrides = through(self.own_sets(), Wanted::Anything, Condition::TRUE);
            return own.or(through(self.type_sets(), wanted, Condition::TRUE).and(!overrides));
        }
        let same_set = Condition::at(
            SET_NAME,
            self.set_name(Condition::named(
                PROPERTY,
                Condition::at(ELEMENT, {
                    let twin = self
                        .set_name(same(PROPERTY))
                        .and(self.member(self.own_name(same(OWN_NAME))));
                    Condition::some(self.own_sets(), twin)
                }),
            )),
        );
        let overridden = self.own_name(Condition::named(OWN_NAME, same_set));
        let in_set = Condition::named(SET_NAME, self.in_set(wanted, !overridden));
        let of_type = Condition::some(self.type_sets(), self.set_name(self.set.text()).and(in_set));
        own.or(Condition::named(ELEMENT, of_type))
    }

    /// Of several sets that fit, one does not have the property.
    fn lacking(&self, given: OnValue) -> Condition {
        if self.set.only().is_some() {
            return Condition::FALSE;
        }
        let sets = Path::any([self.own_sets(), self.type_sets()]);
        let has_it =
            self.set_name(same(SET_NAME)).and(self.in_set(Wanted::Value(given), Condition::TRUE));
        let lacks = Condition::named(
            SET_NAME,
            !Condition::at(ELEMENT, Condition::some(sets.clone(), has_it)),
        );
        Condition::named(ELEMENT, Condition::some(sets, self.set_name(self.set.text().and(lacks))))
    }
}

fn same(name: Name) -> Condition {
    Condition::relate(Operator::Equal, Operand::Named(name))
}
