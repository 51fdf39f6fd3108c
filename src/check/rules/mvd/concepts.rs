//! Concepts as rules: whom they apply to, and what they inherit and override.

use std::ptr;

use super::definitions::description;
use super::groups::{Groups, flag};
use super::requirements::lineage;
use super::template::uuid;
use super::{Compiler, words};
use crate::check::rules::logic::{
    Body, Compiled, Condition, Junction, Kinds, Logic, Picture, Remark, Rule, Scope, occurrences,
};
use crate::check::rules::report::Requirement;
use crate::check::rules::source::Node;
use crate::check::validate::FindingKind;
use crate::model::schema::Bounds;
use crate::support::text::excerpt;

/// The concepts that one builds on, directly or not.
const BASES: usize = 32;

pub struct Root<'a> {
    pub node: &'a Node,
    pub view: &'a Node,
    pub kinds: Kinds,
    pub filter: Compiled<Condition>,
    /// The parts of the filter. Only filled for drawing.
    pub applicability: Vec<Logic>,
    pub remarks: Vec<Remark>,
}

/// A concept, and the position of its root.
pub type Placed<'a> = (&'a Node, usize);

impl<'a> Compiler<'a> {
    /// Adds a root, its specializations, and their concepts.
    pub fn add_root(&mut self, node: &'a Node, view: &'a Node, outer: Option<usize>) {
        let (target, mut remarks) = (self.target, Vec::new());
        let outer = outer.map(|at| &self.roots[at]);
        let name = node.get("applicableRootEntity");
        let mut kinds = name.map(|name| target.named(name).entities.clone());
        if let Some(name) = name.filter(|_| kinds.as_ref().is_some_and(Vec::is_empty)) {
            let message = format!("{} has no entity '{}'", target.schema.name(), excerpt(name));
            remarks.push(Remark::of_kind(FindingKind::UnknownClass, node, message));
        }
        if let Some(outer) = outer {
            let own = kinds.get_or_insert_with(|| outer.kinds.entities.clone());
            own.retain(|id| outer.kinds.entities.contains(id));
        }
        let mut filter = outer.map_or(Ok(Condition::TRUE), |outer| outer.filter.clone());
        let mut drawn = outer.map(|outer| outer.applicability.clone()).unwrap_or_default();
        // Another release may have it, and then the concept is just not for this model.
        let is_typo = name.is_some_and(|name| !target.is_declared_anywhere(name));
        if kinds.is_none() || is_typo {
            let name = excerpt(name.unwrap_or_default());
            filter =
                Err(Remark::new(node, format!("the root's entity '{name}' is in no IFC schema")));
        }
        let kinds = Kinds::of_entities(kinds.unwrap_or_default());
        for applicability in applicabilities(node) {
            let population = &Condition::class(target.classes(kinds.declarations()));
            let mut groups =
                Groups { compiler: self, kinds: &kinds, population, remarks: &mut remarks };
            let parts = groups.parts(applicability);
            let each = parts.iter().flatten().filter(|_| self.options.draws);
            drawn.extend(each.map(|(_, logic)| logic.clone()));
            filter = filter
                .and_then(|f| Ok(f.and(Condition::all(parts?.iter().map(|p| p.1.condition())))));
        }
        let at = self.roots.len();
        self.roots.push(Root { node, view, kinds, filter, applicability: drawn, remarks });
        let mut pending: Vec<_> = node.elements().into_iter().rev().collect();
        while let Some(part) = pending.pop() {
            match &*part.name {
                "Concept" => self.concepts.push((part, at)),
                "ConceptRoot" => self.add_root(part, view, Some(at)),
                _ => {}
            }
            if matches!(&*part.name, "Concept" | "Specialization") {
                pending.extend(part.elements().into_iter().rev());
            }
        }
    }

    /// One rule for each requirement that counts, which is mostly one.
    pub fn rules(&self, (concept, at): Placed<'a>) -> Vec<Rule> {
        let root = &self.roots[at];
        let mut remarks = root.remarks.clone();
        let bases = self.bases(concept);
        let chain = bases.as_deref().unwrap_or(std::slice::from_ref(&concept));
        let stating = chain.iter().find(|node| node.first("Requirement").is_some());
        let requirements = self.exchanges.of(stating.unwrap_or(&concept), root.view);
        let kinds = self.applicable(chain, root, &mut remarks);
        let overridden = self.overridden(concept, root);
        let is_overridden = overridden != Condition::FALSE;
        let filter = root.filter.clone().map(|filter| filter.and(!overridden));
        let classes = self.target.classes(kinds.declarations());
        let scope = filter.as_ref().map_or(Scope::EMPTY, |f| Scope { classes, filter: f.clone() });
        let population = &scope.condition();
        let mut groups =
            Groups { compiler: self, kinds: &kinds, population, remarks: &mut remarks };
        let users = chain.iter().copied().chain(applicabilities(root.node));
        let users = users.filter(|_| self.options.covers);
        let reach: Vec<_> = users.flat_map(|user| groups.reach(user).unwrap_or_default()).collect();
        let occurs = applicabilities(root.node).next().map_or(Ok(Bounds::default()), |node| {
            occurrences(node, ["minOccurrence", "maxOccurrence"], 0)
        });
        let parts = (|| {
            let (own, _, _) = (requirements.clone()?, filter?, occurs.clone()?);
            self.demands(&bases.clone()?, &own, root.view, &mut groups)
        })();
        let mut wanted = requirements.unwrap_or(vec![Requirement::Mandatory]);
        if let Ok(parts) = &parts
            && !parts.is_empty()
        {
            wanted = parts.iter().flat_map(|(wanted, _)| wanted).copied().collect();
            wanted.sort_unstable();
            wanted.dedup();
        }
        let rule = |requirement| {
            let body = parts.as_ref().map_or_else(
                |remark| Body::Faulty(remark.clone()),
                |parts| {
                    let own = parts.iter().filter(|(wanted, _)| wanted.contains(&requirement));
                    match own.map(|(_, logic)| logic.clone()).collect::<Vec<_>>() {
                        own if own.is_empty() => Body::Documentation,
                        own => Body::Check(Logic::Group(Junction::All, own)),
                    }
                },
            );
            let picture = match self.options.draws {
                true => Picture { is_overridden, ..self.picture(chain, at, &body, &groups) },
                false => Picture::default(),
            };
            Rule {
                id: concept.get("uuid").unwrap_or(concept.label()).to_owned(),
                iri: concept.iri.clone(),
                name: concept.label().to_owned(),
                description: description(concept),
                applies_to: applies_to(root.node),
                line: concept.line,
                requirement,
                remarks: groups.remarks.clone(),
                scope: scope.clone(),
                occurs: occurs.clone().unwrap_or_default(),
                body,
                reach: reach.clone(),
                picture,
            }
        };
        wanted.into_iter().map(rule).collect()
    }

    /// The parts of a concept, each with its requirements. A rule may state its own.
    fn demands(
        &self,
        chain: &[&'a Node],
        own: &[Requirement],
        view: &Node,
        groups: &mut Groups<'a, '_>,
    ) -> Compiled<Vec<(Vec<Requirement>, Logic)>> {
        let mut all = Vec::new();
        for concept in chain {
            let parts = groups.parts(concept)?;
            let (overrides, has_base) =
                (flag(concept, "override")?, concept.get("baseConcept").is_some());
            let of_template = groups.of_template(concept, !parts.is_empty() || has_base)?;
            if !(overrides && has_base && parts.is_empty()) {
                all.extend(of_template.into_iter().map(|logic| (own.to_vec(), logic)));
            }
            for (node, logic) in parts {
                let mut inner = node.descendants().skip(1).filter(|_| node.name == "TemplateRules");
                if let Some(stated) = inner.find(|node| node.name == "Requirement") {
                    let message = "a requirement inside a group of rules is not used";
                    groups.remarks.push(Remark::new(stated, message));
                }
                let stated = node.first("Requirement").map(|_| self.exchanges.of(node, view));
                all.push((stated.transpose()?.unwrap_or_else(|| own.to_vec()), logic));
            }
            if overrides {
                break;
            }
        }
        Ok(all)
    }

    /// The concept and those that it builds on, nearest first.
    fn bases(&self, concept: &'a Node) -> Compiled<Vec<&'a Node>> {
        let (mut chain, mut last) = (vec![concept], concept);
        while let Some(id) = last.get("baseConcept") {
            let base = self.concepts.iter().find(|(known, _)| has_uuid(known, id));
            let message = format!("no concept has the uuid '{}'", excerpt(id));
            let dangling = || Remark::of_kind(FindingKind::DanglingReference, last, message);
            last = base.ok_or_else(dangling)?.0;
            if chain.iter().any(|known| ptr::eq(*known, last)) {
                return Err(Remark::new(concept, "its base concepts go round in a circle"));
            } else if chain.len() > BASES {
                return Err(Remark::new(
                    concept,
                    format!("its base concepts exceed the limit of {BASES}"),
                ));
            }
            chain.push(last);
        }
        Ok(chain)
    }

    /// The root's classes that the concept's templates are for.
    fn applicable(&self, chain: &[&Node], root: &Root, remarks: &mut Vec<Remark>) -> Kinds {
        let (target, mut kinds) = (self.target, root.kinds.clone());
        let references = chain.iter().flat_map(|concept| concept.all("Template"));
        for (reference, template) in
            references.filter_map(|r| Some((r, self.templates.find(r).ok()?)))
        {
            let names = words(template, "applicableEntity");
            let entities: Vec<_> = names.filter_map(|name| target.schema.find(name)).collect();
            if entities.is_empty() || kinds.entities.is_empty() {
                continue;
            }
            kinds.entities.retain(|id| entities.iter().any(|entity| target.is_a(*id, *entity)));
            if kinds.entities.is_empty() {
                let (own, name) = (target.name(entities[0]), excerpt(template.label()));
                let message =
                    format!("the template '{name}' is for {own}, so it never applies here");
                remarks.push(Remark::new(reference, message));
            }
        }
        kinds
    }

    /// The instances for which another root's concept takes this one's place.
    fn overridden(&self, concept: &Node, root: &Root) -> Condition {
        let template = |concept: &Node| Some(uuid(concept.first("Template")?.get("ref")?));
        let replaces = |(other, at): &&Placed| {
            let below = &self.roots[*at];
            match other.get("baseConcept") {
                _ if ptr::eq(*other, concept) => false,
                Some(id) => has_uuid(concept, id),
                None => {
                    template(other) == template(concept)
                        && below.kinds.entities.len() < root.kinds.entities.len()
                        && lineage(self.file, below.view)
                            .iter()
                            .any(|view| ptr::eq(*view, root.view))
                }
            }
        };
        let scope = |(_, at): &Placed| {
            let Root { kinds, filter, .. } = &self.roots[*at];
            let classes = kinds.declarations().filter(|id| root.kinds.entities.contains(id));
            Some(Condition::class(self.target.classes(classes)).and(filter.clone().ok()?))
        };
        Condition::any(self.overriding.iter().filter(replaces).filter_map(scope))
    }
}

fn has_uuid(node: &Node, id: &str) -> bool {
    node.get("uuid").is_some_and(|own| own.eq_ignore_ascii_case(id))
}

fn applicabilities(root: &Node) -> impl Iterator<Item = &Node> {
    root.all("Applicability").chain(root.all("ApplicabilityRules"))
}

pub fn applies_to(root: &Node) -> String {
    match (root.get("name"), root.get("applicableRootEntity")) {
        (Some(name), Some(entity)) if name != entity => format!("{name} ({entity})"),
        _ => root.label().to_owned(),
    }
}
