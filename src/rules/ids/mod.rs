//! What IDS 1.0 means. `docs/ids.md` gives each reading.

mod associations;
mod facets;
mod property;
mod restriction;
mod routes;
mod sketch;

use self::facets::{Facet, Facets};
use self::restriction::Restriction;
use self::routes::Routes;
use super::Options;
use super::logic::{
    Body, Compiled, Condition, Junction, Kinds, Leaf, Logic, Path, Reach, Remark, Rule, Scope,
    Sketch, Target, occurrences,
};
use super::report::Requirement;
use super::source::Node;
use crate::schema::Release;
use crate::support::text::excerpt;
use crate::validate::FindingKind;

/// Each facet with its parameters.
const FACETS: [(&str, &[&str]); 6] = [
    ("entity", &["name", "predefinedType"]),
    ("attribute", &["name", "value"]),
    ("partOf", &["entity"]),
    ("classification", &["system", "value"]),
    ("property", &["propertySet", "baseName", "value"]),
    ("material", &["value"]),
];

pub fn compile(file: &Node, target: &Target, options: &Options) -> Vec<Rule> {
    let specifications = file.all("specification").filter(|node| options.selects(node));
    specifications.map(|node| specification(node, Routes(target), options)).collect()
}

fn specification(node: &Node, routes: Routes, options: &Options) -> Rule {
    let mut rule = Rule {
        description: node.get("description").or(node.get("instructions")).map(str::to_owned),
        reach: if options.covers { reach(node, routes) } else { Vec::new() },
        ..Rule::blank(node, node.get("identifier"), Body::Documentation)
    };
    let entity = node.first("applicability").and_then(|node| node.first("entity"));
    let start = options.draws.then(|| {
        rule.picture.classes = sketch::classes(entity, routes.0).unwrap_or_default();
        let is_short = rule.picture.classes.starts_with("Ifc") && rule.picture.classes.len() < 50;
        if is_short { rule.picture.classes.clone() } else { "Element".to_owned() }
    });
    let mut facets = Facets { routes, remarks: Vec::new(), start };
    rule.body = facets.specification(node, &mut rule).map_or_else(Body::Faulty, Body::Check);
    rule.remarks = facets.remarks;
    rule
}

/// Refuses what would otherwise be passed over, such as the parameters of an earlier draft.
fn check_parts(node: &Node, allowed: &[&str], attributes: &[&str]) -> Compiled<()> {
    let parts = node.elements();
    for (at, part) in parts.iter().enumerate() {
        let is_repeat = parts[..at].iter().any(|earlier| earlier.name == part.name);
        if is_repeat || !allowed.contains(&&*part.name) {
            let what =
                format!("{}<{}>", if is_repeat { "second " } else { "" }, excerpt(&part.name));
            return Err(Remark::new(part, format!("<{}> has no {what} in IDS 1.0", node.name)));
        }
    }
    check_attributes(node, attributes)
}

fn check_attributes(node: &Node, attributes: &[&str]) -> Compiled<()> {
    let mut plain = node.attributes.iter().filter(|attribute| attribute.namespace.is_empty());
    match plain.find(|own| !attributes.iter().any(|known| known.eq_ignore_ascii_case(&own.name))) {
        Some(own) => {
            let message =
                format!("<{}> has no attribute {} in IDS 1.0", node.name, excerpt(&own.name));
            Err(Remark::new(node, message))
        }
        None => Ok(()),
    }
}

/// Where not matching is no failure, a facet that nothing can match would let everything pass.
fn check_can_match(facet: &Node) -> Compiled<()> {
    if facet.get("dataType") == Some("IFCBOOLEAN")
        && let Some(value) = Restriction::optional(facet, "value")?
        && let Some(word) =
            value.values().iter().find(|word| !["true", "false", "1", "0"].contains(&word.as_str()))
    {
        return Err(Remark::new(facet, format!("'{}' is neither true nor false", excerpt(word))));
    }
    if facet.name != "attribute" {
        return Ok(());
    }
    let is_anywhere = |name: &&String| {
        Release::ALL.iter().any(|release| release.schema().has_attribute_named(name))
    };
    match Restriction::required(facet, "name")?.values().iter().find(|name| !is_anywhere(name)) {
        Some(name) => {
            let message = format!("no IFC schema has an attribute '{}'", excerpt(name));
            Err(Remark::of_kind(FindingKind::UnknownTerm, facet, message))
        }
        None => Ok(()),
    }
}

impl Facets<'_> {
    /// Fills in whom the rule applies to, and returns its requirements.
    fn specification(&mut self, node: &Node, rule: &mut Rule) -> Compiled<Logic> {
        let attributes = ["name", "ifcVersion", "identifier", "description", "instructions"];
        check_parts(node, &["applicability", "requirements"], &attributes)?;
        let applicability = node.first("applicability").filter(|node| !node.elements().is_empty());
        let applicability =
            applicability.ok_or_else(|| Remark::new(node, "it has no applicability"))?;
        check_attributes(applicability, &["minOccurs", "maxOccurs"])?;
        node.all("requirements").try_for_each(|node| check_attributes(node, &["description"]))?;
        for facet in applicability.elements() {
            if facet.get("cardinality").is_some_and(|word| word != "required") {
                return Err(Remark::new(facet, "a facet of the applicability has no cardinality"));
            }
            check_can_match(facet)?;
        }
        let kinds = self.population(applicability)?;
        let facets = applicability.elements().into_iter().map(|facet| self.facet(facet, &kinds));
        let facets = facets.collect::<Compiled<Vec<_>>>()?;
        let statements: Vec<_> =
            facets.iter().map(|facet| facet.statement.replace("the class is ", "")).collect();
        rule.applies_to = statements.join(", ");
        if self.start.is_some() {
            rule.picture.applicability = self.narrowing(applicability, &facets);
        }
        rule.occurs = occurrences(applicability, ["minOccurs", "maxOccurs"], 1)?;
        let requirements = node.first("requirements").map(Node::elements).unwrap_or_default();
        if rule.occurs.most == Some(0) {
            rule.requirement = Requirement::Excluded;
            if let Some(first) = requirements.first() {
                return Err(Remark::new(
                    first,
                    "a prohibited specification cannot have requirements",
                ));
            }
        }
        let leaves = requirements.into_iter().map(|facet| self.requirement(facet, &kinds));
        let logic = Logic::Group(Junction::All, leaves.collect::<Compiled<_>>()?);
        let filter = Condition::all(facets.into_iter().map(|facet| facet.met));
        rule.scope = Scope { classes: self.routes.0.classes(kinds.declarations()), filter };
        Ok(logic)
    }

    fn sketch(&self, facet: &Node) -> Option<Sketch> {
        Some(sketch::facet(facet, self.start.as_ref()?, self.routes.0))
    }

    /// The facets of an applicability that say more than the class.
    fn narrowing(&self, applicability: &Node, facets: &[Facet]) -> Vec<Logic> {
        let leaf = |(node, facet): (&Node, &Facet)| {
            let statement = match &*node.name {
                "entity" => facet.statement.split_once(" and ")?.1,
                _ => &facet.statement,
            };
            let (condition, statement) = (facet.met.clone(), statement.to_owned());
            Some(Logic::Leaf(Leaf {
                condition,
                statement,
                probes: Vec::new(),
                sketch: self.sketch(node),
            }))
        };
        applicability.elements().into_iter().zip(facets).filter_map(leaf).collect()
    }

    /// The classes whose instances can meet an applicability.
    fn population(&self, applicability: &Node) -> Compiled<Kinds> {
        let target = self.routes.0;
        let family = |name| target.named(name).entities.clone();
        let only =
            |names: &[&str]| applicability.elements().iter().all(|f| names.contains(&&*f.name));
        let mut entities = if let Some(entity) = applicability.first("entity") {
            let name = Restriction::required(entity, "name")?;
            let typed =
                if self.standing_in(&name).is_empty() { Vec::new() } else { family("IfcElement") };
            [self.classes(&name), typed].concat()
        } else if let Some(attribute) = applicability.first("attribute") {
            self.holders(&Restriction::required(attribute, "name")?)
        } else if only(&["property", "classification"]) {
            ["IfcObjectDefinition", "IfcMaterialDefinition", "IfcMaterial", "IfcProfileDef"]
                .map(family)
                .concat()
        } else {
            family("IfcObjectDefinition")
        };
        entities.sort_unstable();
        entities.dedup();
        Ok(Kinds::of_entities(entities))
    }

    fn facet(&mut self, node: &Node, kinds: &Kinds) -> Compiled<Facet> {
        let Some((name, parameters)) = FACETS.into_iter().find(|(name, _)| *name == node.name)
        else {
            return Err(Remark::new(node, format!("<{}> is no facet", excerpt(&node.name))));
        };
        let own = match name {
            "property" => "dataType",
            "partOf" => "relation",
            _ => "",
        };
        check_parts(node, parameters, &["cardinality", "instructions", "uri", own])?;
        if let Some(whole) = node.first("entity") {
            check_parts(whole, FACETS[0].1, &["instructions"])?;
        }
        match name {
            "entity" => self.entity(node, kinds),
            "attribute" => self.attribute(node, kinds),
            "partOf" => self.part_of(node),
            "classification" => self.classification(node),
            "property" => self.property(node),
            _ => self.material(node),
        }
    }

    fn requirement(&mut self, node: &Node, kinds: &Kinds) -> Compiled<Logic> {
        let Facet { met, excused, statement, probes } = self.facet(node, kinds)?;
        if node.get("cardinality").is_some_and(|word| word != "required") {
            check_can_match(node)?;
        }
        let is_impossible = met == Condition::FALSE && !kinds.entities.is_empty();
        if is_impossible && self.remarks.last().is_none_or(|last| last.iri != node.iri) {
            self.remarks
                .push(Remark::new(node, format!("`{}` can never hold", excerpt(&statement))));
        }
        let sketch = self.sketch(node);
        let leaf = |condition| Logic::Leaf(Leaf { condition, statement, probes, sketch });
        Ok(match node.get("cardinality").unwrap_or("required") {
            "required" => leaf(met),
            "optional" => leaf(excused.or(met)),
            "prohibited" => leaf(met).negated(),
            other => {
                return Err(Remark::new(node, format!("'{}' is no cardinality", excerpt(other))));
            }
        })
    }
}

/// The relationships and sets that a specification's facets read.
fn reach(specification: &Node, routes: Routes) -> Vec<Reach> {
    let holder = |path: Path, class: &str, attribute: &str| Reach {
        path: path.then(routes.to(class, &[attribute]).reversed()),
        filter: routes.class(class),
        beyond: Vec::new(),
    };
    let here = || Path::STAY;
    let mut all = vec![holder(here(), "IfcRelDefinesByType", "RelatedObjects")];
    for facet in specification.descendants() {
        let holders = match &*facet.name {
            "property" => {
                [&[("IfcRelDefinesByProperties", "RelatedObjects")][..], &property::RESOURCE_SETS]
                    .concat()
            }
            "classification" => {
                associations::CLASSIFIERS.map(|(class, from, _)| (class, from)).to_vec()
            }
            "material" => vec![("IfcRelAssociatesMaterial", "RelatedObjects")],
            "partOf" => {
                let relations = facets::relations(facet).unwrap_or_default();
                let up =
                    relations.iter().map(|(class, part, whole)| routes.across(class, part, whole));
                let up = Path::any(up).repeated();
                all.extend(
                    relations.iter().map(|(class, part, _)| holder(up.clone(), class, part)),
                );
                continue;
            }
            _ => continue,
        };
        for (class, attribute) in holders {
            all.extend([here(), routes.to_type()].map(|path| holder(path, class, attribute)));
        }
    }
    all
}
