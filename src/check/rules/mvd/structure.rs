//! What a template demands and covers by itself: cardinalities, constraints, and its entities.

use super::demands::Row;
use super::rows::Rows;
use super::template::{Branch, Kind};
use crate::check::rules::logic::{
    Access, Compiled, Condition, FOUND, Kinds, Leaf, Logic, Operator, Probe, Reach, Remark, Target,
};
use crate::model::schema::Bounds;
use crate::support::text::excerpt;

pub struct Structure<'a> {
    pub rows: Rows<'a>,
    pub target: &'a Target<'a>,
}

/// A place where a count may be wrong.
struct Counted {
    name: String,
    bounds: Bounds,
    broken: Condition,
    found: Condition,
}

impl Structure<'_> {
    /// One leaf for each `Cardinality` in the tree.
    pub fn cardinalities(&self, root: &Branch, kinds: &Kinds) -> Compiled<Vec<Logic>> {
        let leaf = |Counted { name, bounds, broken, found }: Counted| {
            let expected = match (bounds.least, bounds.most) {
                (least, Some(most)) if least == most => most.to_string(),
                (_, Some(most)) => format!("at most {most}"),
                (least, None) => format!("at least {least}"),
            };
            let subject = format!("the number of {name}");
            let statement = format!("{subject} is {expected}");
            let probes = vec![Probe { lack: "is 0", ..Probe::of(subject, found, expected) }];
            Logic::Leaf(Leaf { condition: !broken, statement, probes, sketch: None })
        };
        Ok(self.counted(root, kinds)?.into_iter().map(leaf).collect())
    }

    fn counted(&self, branch: &Branch, kinds: &Kinds) -> Compiled<Vec<Counted>> {
        let mut all = Vec::new();
        let mut descend = |kinds: &Kinds, wrap: &dyn Fn(Condition) -> Compiled<Condition>| {
            for child in &branch.children {
                for inner in self.counted(child, kinds)? {
                    all.push(Counted {
                        broken: wrap(inner.broken)?,
                        found: wrap(inner.found)?,
                        ..inner
                    });
                }
            }
            Ok(())
        };
        let Kind::Attribute(name) = branch.kind else {
            let wrap = |inner| self.rows.inside(branch, kinds, |_| Ok(inner));
            descend(&self.rows.narrowed(branch, kinds), &wrap)?;
            return Ok(all);
        };
        let accesses = self.target.attribute(kinds, name);
        for access in &accesses {
            descend(&access.kinds, &|inner| Ok(access.some(inner)))?;
        }
        let of_children = branch.children.iter().map(|child| (child, std::slice::from_ref(child)));
        for (limited, rules) in [(branch, &branch.children[..])].into_iter().chain(of_children) {
            let Some(bounds) = bounds(limited)? else { continue };
            for access in &accesses {
                let member = self.fits(rules, access)?;
                let number = |inner| access.count(member.clone(), inner);
                let beyond = |most| Condition::compare(Operator::Greater, i64::from(most));
                let too_many = bounds.most.map_or(Condition::FALSE, beyond);
                let too_few =
                    Condition::constant(bounds.least > 0).and(!access.some(member.clone()));
                let found = number(too_many.clone().and(Condition::Mark(FOUND)));
                let name = if let Kind::Entity(e) = limited.kind {
                    format!("{e} in {name}")
                } else {
                    name.into()
                };
                all.push(Counted { name, bounds, broken: too_few.or(number(too_many)), found });
            }
        }
        Ok(all)
    }

    /// A value fits one of the entity rules, if there are any.
    fn fits(&self, rules: &[Branch], access: &Access) -> Compiled<Condition> {
        let each =
            rules.iter().map(|rule| self.rows.inside(rule, &access.kinds, |_| Ok(Condition::TRUE)));
        Ok(Condition::any(each.collect::<Compiled<Vec<_>>>()?)
            .or(Condition::constant(rules.is_empty())))
    }

    /// A leaf for "the constraints select something", if the tree has any.
    pub fn constraints(&self, root: &Branch, kinds: &Kinds) -> Compiled<Option<Logic>> {
        let mut texts = Vec::new();
        let Some(condition) = self.selects(root, kinds, &mut texts)? else { return Ok(None) };
        let subject = format!("`{}`", texts.join("` with `"));
        let probes =
            vec![Probe { lack: "does not hold", ..Probe::of(&subject, Condition::FALSE, "") }];
        Ok(Some(Logic::Leaf(Leaf {
            condition,
            statement: format!("{subject} holds"),
            probes,
            sketch: None,
        })))
    }

    fn selects(
        &self,
        branch: &Branch,
        kinds: &Kinds,
        texts: &mut Vec<String>,
    ) -> Compiled<Option<Condition>> {
        if !is_constrained(branch) {
            return Ok(None);
        }
        for text in branch.guards.iter().flatten().map(|guard| guard.spell()) {
            texts.extend(Some(text).filter(|text| !texts.contains(text)));
        }
        let mut children = |kinds: &Kinds| {
            let each =
                branch.children.iter().map(|child| self.selects(child, kinds, texts).transpose());
            each.flatten().collect::<Compiled<Vec<_>>>()
        };
        let Kind::Attribute(name) = branch.kind else {
            let has_variants = branch.children.iter().any(|c| matches!(c.kind, Kind::Variant(_)));
            let join = if has_variants { Condition::any } else { Condition::all };
            let below = self.rows.inside(branch, kinds, |kinds| children(kinds).map(join))?;
            return Ok(Some(self.rows.reach(branch, &Row::default(), kinds)?.and(below)));
        };
        let mut ways = Vec::new();
        for access in self.target.attribute(kinds, name) {
            ways.push(access.some(Condition::any(children(&access.kinds)?)));
        }
        Ok(Some(Condition::any(ways)))
    }

    /// The steps to the entities that the branch reads.
    pub fn reach(&self, branch: &Branch, kinds: &Kinds) -> Compiled<Vec<Reach>> {
        let beyond = |kinds: &Kinds| {
            let each = branch.children.iter().map(|child| self.reach(child, kinds));
            each.collect::<Compiled<Vec<_>>>().map(|all| all.concat())
        };
        let Kind::Attribute(name) = branch.kind else {
            return beyond(&self.rows.narrowed(branch, kinds));
        };
        let mut all = Vec::new();
        for access in
            self.target.attribute(kinds, name).iter().filter(|a| !a.kinds.entities.is_empty())
        {
            // A rule on the attribute's own RuleID sees all its values.
            let rules = if branch.ids.is_empty() { &branch.children[..] } else { &[] };
            let filter = access.member.clone().and(self.fits(rules, access)?);
            all.push(Reach { path: access.path(), filter, beyond: beyond(&access.kinds)? });
        }
        Ok(all)
    }
}

fn is_constrained(branch: &Branch) -> bool {
    !branch.guards.is_empty() || branch.children.iter().any(is_constrained)
}

fn bounds(branch: &Branch) -> Compiled<Option<Bounds>> {
    let (least, most) = match branch.node.get("Cardinality") {
        None | Some("_asSchema") => return Ok(None),
        Some("Zero") => (0, Some(0)),
        Some("ZeroToOne") => (0, Some(1)),
        Some("One") => (1, Some(1)),
        Some("OneToMany") => (1, None),
        Some(other) => {
            return Err(Remark::new(
                branch.node,
                format!("'{}' is no cardinality", excerpt(other)),
            ));
        }
    };
    Ok(Some(Bounds { least, most }))
}
