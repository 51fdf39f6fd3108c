//! What IDS 1.0 means. `docs/ids.md` gives each reading.

mod associations;
mod facets;
mod form;
mod property;
mod reach;
mod restriction;
mod routes;
mod sketch;
mod slips;

use self::facets::{Facet, Facets};
use self::reach::reach;
use self::restriction::Restriction;
use self::routes::Routes;
use super::Options;
use super::logic::{
    Body, Compiled, Condition, Junction, Kinds, Leaf, Logic, Remark, Rule, Scope, Sketch, Target,
    occurrences,
};
use super::report::Requirement;
use super::source::Node;

use crate::support::text::excerpt;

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

impl Facets<'_> {
    /// Fills in whom the rule applies to, and returns its requirements.
    fn specification(&mut self, node: &Node, rule: &mut Rule) -> Compiled<Logic> {
        let applicability = form::check_specification(node)?;
        for facet in applicability.elements() {
            self.check_slips(facet, false)?;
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
        form::check_facet(node)?;
        match &*node.name {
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
        self.check_slips(node, form::is_required(node))?;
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
