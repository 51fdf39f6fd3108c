//! The entity, attribute and partOf facets, and what every facet comes to.

use super::restriction::Restriction;
use super::routes::{RELATIONS, Routes};
use crate::check::rules::logic::{
    Compiled, Condition, FOUND, Kinds, Operator, Path, Probe, Remark,
};
use crate::check::rules::source::Node;
use crate::check::validate::FindingKind;
use crate::graph::ifcowl::Word;
use crate::model::schema::{DeclarationId, Origin, Release};
use crate::support::text::excerpt;

/// The attributes that spell out a user-defined type, by the entity that has them.
const USER_TYPES: [(&str, &str); 4] = [
    ("IfcObject", "ObjectType"),
    ("IfcTypeObject", "ElementType"),
    ("IfcTypeObject", "ProcessType"),
    ("IfcTypeObject", "ResourceType"),
];

pub struct Facet {
    /// What a required facet demands.
    pub met: Condition,
    /// What lets an optional facet pass without being met.
    pub excused: Condition,
    pub statement: String,
    pub probes: Vec<Probe>,
}

pub struct Facets<'a> {
    pub routes: Routes<'a>,
    pub remarks: Vec<Remark>,
    /// What the first box of each facet is called, if the facets are to be drawn.
    pub start: Option<String>,
}

/// `subject is present`, or what its value is.
pub fn statement(subject: &str, value: Option<&Restriction>) -> String {
    format!("{subject} is {}", value.map_or_else(|| "present".to_owned(), Restriction::words))
}

impl Facets<'_> {
    /// The classes that an entity facet's name allows.
    pub fn classes(&self, name: &Restriction) -> Vec<DeclarationId> {
        let target = self.routes.0;
        target.entities().filter(|id| name.accepts(&target.name(*id).to_uppercase())).collect()
    }

    /// In IFC2X3 an air terminal is whatever has an IfcAirTerminalType. These are such types.
    pub fn standing_in(&self, name: &Restriction) -> Vec<DeclarationId> {
        let target = self.routes.0;
        if *target.schema.origin() != Origin::BuiltIn(Release::Ifc2x3) {
            return Vec::new();
        }
        let stands_in = |id: &DeclarationId| {
            let occurrence = target.name(*id).strip_suffix("Type").map(str::to_uppercase);
            occurrence.is_some_and(|own| name.accepts(&own) && target.schema.find(&own).is_none())
        };
        target.named("IfcElementType").declarations().filter(stands_in).collect()
    }

    /// The element has one of these types of IFC2X3, and is of the class for its occurrences.
    fn is_typed_by(&self, types: &[DeclarationId]) -> Condition {
        let (routes, target) = (self.routes, self.routes.0);
        let each = types.iter().map(|id| {
            let ancestors = target.schema.entity(*id).map_or(&[][..], |entity| &entity.ancestors);
            let occurrences =
                ancestors.iter().filter_map(|above| target.name(*above).strip_suffix("Type"));
            let size = |name: &&str| target.named(name).entities.len();
            let class =
                occurrences.filter(|name| size(name) > 0).min_by_key(size).unwrap_or("IfcElement");
            let is_occurrence = match target.name(*id) {
                // IDS and the schema disagree on this one.
                "IfcVibrationIsolatorType" => {
                    routes.class(class).or(routes.class("IfcEquipmentElement"))
                }
                _ => routes.class(class),
            };
            (is_occurrence, *id)
        });
        let mut groups = Vec::<(Condition, Vec<_>)>::new();
        for (is_occurrence, id) in each {
            match groups.iter_mut().find(|(known, _)| *known == is_occurrence) {
                Some((_, ids)) => ids.push(id),
                None => groups.push((is_occurrence, vec![id])),
            }
        }
        Condition::any(groups.into_iter().map(|(is_occurrence, ids)| {
            is_occurrence
                .and(Condition::some(routes.to_type(), Condition::class(target.classes(ids))))
        }))
    }

    pub fn entity(&mut self, node: &Node, kinds: &Kinds) -> Compiled<Facet> {
        let target = self.routes.0;
        let name = Restriction::required(node, "name")?;
        let (classes, types) = (self.classes(&name), self.standing_in(&name));
        let is_upper = !name.name().contains("Ifc")
            && name.values().iter().all(|name| *name == name.to_uppercase());
        if !is_upper && !name.values().is_empty() || classes.is_empty() && types.is_empty() {
            let is_elsewhere = |name: &String| target.is_declared_anywhere(name);
            let hint = if is_upper { "" } else { "; IDS spells entities in upper case" };
            let message =
                format!("{} has no entity {}{hint}", target.schema.name(), excerpt(&name.name()));
            let remark = Remark::of_kind(FindingKind::UnknownClass, node, message);
            if !is_upper || !name.values().is_empty() && !name.values().iter().any(is_elsewhere) {
                return Err(remark);
            }
            self.remarks.push(remark);
        }
        let is_class = match kinds.declarations().all(|id| classes.binary_search(&id).is_ok()) {
            true => Condition::TRUE,
            false => Condition::class(target.classes(classes.iter().copied())),
        };
        let is_class = is_class.or(self.is_typed_by(&types));
        let class = Condition::some(Path::CLASS, Condition::Mark(FOUND));
        let mut probes = vec![Probe::of("the class", class, name.words().replace('\'', ""))];
        let (mut met, mut statement) = (is_class.clone(), format!("the class is {}", name.name()));
        if let Some(predefined) = Restriction::optional(node, "predefinedType")? {
            let own = if types.is_empty() { Kinds::of_entities(classes) } else { kinds.clone() };
            let item = |kinds: &Kinds| target.items(kinds, |item| predefined.accepts(item));
            met = met.and(self.predefined(&own, &item, &predefined.text()));
            let found = self.predefined(&own, &|_| Condition::Mark(FOUND), &Condition::Mark(FOUND));
            probes[0].passes = is_class;
            probes.push(Probe::of("the predefined type", found, predefined.words()));
            statement = format!("{statement} and the predefined type is {}", predefined.words());
        }
        Ok(Facet { met, excused: Condition::FALSE, statement, probes })
    }

    /// The predefined type is an item or a user's text that fits. That of the element's type
    /// counts, if it says anything.
    fn predefined(
        &self,
        kinds: &Kinds,
        item: &dyn Fn(&Kinds) -> Condition,
        text: &Condition,
    ) -> Condition {
        let (routes, target) = (self.routes, self.routes.0);
        let own = |kinds: &Kinds, item: &dyn Fn(&Kinds) -> Condition, text: Condition| {
            let accesses = target.attribute(kinds, "PredefinedType");
            let stated = |inner: &dyn Fn(&Kinds) -> Condition| {
                Condition::any(accesses.iter().map(|access| access.some(inner(&access.kinds))))
            };
            let is_standard = stated(&|kinds| !target.items(kinds, |item| item == "USERDEFINED"));
            let user_types = Path::any(USER_TYPES.map(|(entity, name)| routes.to(entity, &[name])));
            let user_type =
                Condition::some(user_types, Condition::value(&[Word::HAS_STRING], text));
            stated(item).or((!is_standard).and(user_type))
        };
        let types = target.named("IfcTypeObject");
        let says = |kinds: &Kinds| {
            !target.items(kinds, |item| item == "NOTDEFINED" || item == "USERDEFINED")
        };
        let decides = own(&types, &says, !Condition::compare(Operator::Equal, ""));
        let of_type =
            Condition::some(routes.to_type(), decides.clone().and(own(&types, item, text.clone())));
        of_type.or((!Condition::some(routes.to_type(), decides)).and(own(
            kinds,
            item,
            text.clone(),
        )))
    }

    /// The classes that have an attribute with a name that fits.
    pub fn holders(&self, name: &Restriction) -> Vec<DeclarationId> {
        let (target, schema) = (self.routes.0, self.routes.0.schema);
        let has_it = |id: &DeclarationId| {
            schema
                .slots(*id)
                .iter()
                .any(|slot| name.accepts(&schema.attribute(slot.attribute).name))
        };
        target.entities().filter(has_it).collect()
    }

    pub fn attribute(&mut self, node: &Node, kinds: &Kinds) -> Compiled<Facet> {
        let (routes, target) = (self.routes, self.routes.0);
        let (name, value) =
            (Restriction::required(node, "name")?, Restriction::optional(node, "value")?);
        let accesses = target.explicit_where(kinds, |own| name.accepts(own));
        if accesses.is_empty() && !kinds.entities.is_empty() {
            let message =
                format!("the elements have no explicit attribute {}", excerpt(&name.name()));
            self.remarks.push(Remark::of_kind(FindingKind::UnknownTerm, node, message));
        }
        let (mut met, mut set, mut found) = (Vec::new(), Vec::new(), Vec::new());
        for access in &accesses {
            let fits = match &value {
                Some(_) if access.is_collection => Condition::FALSE,
                Some(value) => routes.fits(value, &access.kinds, &Path::NOWHERE),
                None => Condition::TRUE,
            };
            met.push(access.some(routes.is_given(&access.kinds).and(fits)));
            set.push(access.some(Condition::TRUE));
            found.push(access.some(routes.found(&access.kinds, &Path::NOWHERE)));
        }
        let expected = value.as_ref().map_or_else(|| "a value".to_owned(), Restriction::words);
        Ok(Facet {
            met: Condition::any(met),
            excused: !Condition::any(set),
            statement: statement(&name.name(), value.as_ref()),
            probes: vec![Probe::of(name.name(), Condition::any(found), expected)],
        })
    }

    pub fn part_of(&mut self, node: &Node) -> Compiled<Facet> {
        let (routes, target) = (self.routes, self.routes.0);
        let whole =
            node.first("entity").ok_or_else(|| Remark::new(node, "<partOf> has no <entity>"))?;
        let entity = self.entity(whole, &target.named("IfcObjectDefinition"))?;
        let relations = relations(node)?;
        let up = Path::any(
            relations.iter().map(|(class, part, whole)| routes.across(class, part, whole)),
        );
        let above = |inner: Condition| match relations[..] {
            // IFC2X3 has the same two attributes for both, so each step must look at the class.
            [(class @ ("IfcRelAggregates" | "IfcRelNests"), part, whole)]
                if self.shares_attributes() =>
            {
                let step = |inner| {
                    let onward =
                        routes.class(class).and(Condition::some(routes.to(class, &[whole]), inner));
                    Condition::some(routes.to(class, &[part]).reversed(), onward)
                };
                (1..LEVELS).fold(step(inner.clone()), |further, _| step(inner.clone().or(further)))
            }
            _ => Condition::some(up.clone().then(up.clone().repeated()), inner),
        };
        let how =
            node.get("relation").map_or_else(String::new, |relation| format!(" by {relation}"));
        let subject = format!("the whole that it is part of{how}");
        let name = entity.statement.replace("the class is ", "").replace(" and the", " whose");
        let found = above(Condition::some(Path::CLASS, Condition::Mark(FOUND)));
        Ok(Facet {
            met: above(entity.met),
            excused: !above(Condition::TRUE),
            statement: format!("it is part of {name}{how}"),
            probes: vec![Probe::of(subject, found, name)],
        })
    }

    fn shares_attributes(&self) -> bool {
        let [first, second] =
            ["IfcRelAggregates", "IfcRelNests"].map(|c| self.routes.to(c, &["RelatingObject"]));
        first == second
    }
}

/// How far up aggregation and nesting are followed where a path cannot tell them apart.
const LEVELS: usize = 8;

/// The relations that a `partOf` follows.
pub fn relations(node: &Node) -> Compiled<Vec<(&'static str, &'static str, &'static str)>> {
    let Some(text) = node.get("relation") else { return Ok(RELATIONS.to_vec()) };
    let relation = |word| {
        let known = RELATIONS.into_iter().find(|(class, ..)| class.eq_ignore_ascii_case(word));
        known.ok_or_else(|| Remark::new(node, format!("'{}' is no relation of IDS", excerpt(word))))
    };
    text.split_whitespace().map(relation).collect()
}
