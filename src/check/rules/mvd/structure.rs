//! Compiles what a template says without any TemplateRule: its cardinalities, its constraints, and
//! the entities that it reads.

use super::branch::{Branch, BranchKind};
use super::row_patterns::RowPattern;
use super::rows::RowCompiler;
use crate::check::rules::logic::{
    AttributeAccess, Compiled, Condition, CoverageStep, Diagnostic, FOUND, Leaf, Logic, Operator,
    Probe, TargetSchema, TypeSet,
};
use crate::model::schema::Bounds;
use crate::support::text::excerpt;

pub struct StructureCompiler<'a> {
    pub rows: RowCompiler<'a>,
    pub target: &'a TargetSchema<'a>,
}

/// One `Cardinality` of a template, as conditions on the node where the walk began.
struct CardinalityCheck {
    name: String,
    bounds: Bounds,
    /// The count is out of bounds.
    broken: Condition,
    /// Marks a count that is too high.
    found: Condition,
}

impl StructureCompiler<'_> {
    /// Returns one leaf for each `Cardinality` in the tree.
    pub fn cardinalities(&self, root: &Branch, type_set: &TypeSet) -> Compiled<Vec<Logic>> {
        let leaf = |CardinalityCheck { name, bounds, broken, found }: CardinalityCheck| {
            let expected = match (bounds.least, bounds.most) {
                (least, Some(most)) if least == most => most.to_string(),
                (_, Some(most)) => format!("at most {most}"),
                (least, None) => format!("at least {least}"),
            };
            let subject = format!("the number of {name}");
            let statement = format!("{subject} is {expected}");
            let probes = vec![Probe { lack: "is 0", ..Probe::of(subject, found, expected) }];
            Logic::Leaf(Leaf { condition: !broken, statement, probes, card: None })
        };
        Ok(self.cardinality_checks(root, type_set)?.into_iter().map(leaf).collect())
    }

    /// Returns the cardinalities in a subtree, as conditions on the node that enters the branch.
    fn cardinality_checks(
        &self,
        branch: &Branch,
        type_set: &TypeSet,
    ) -> Compiled<Vec<CardinalityCheck>> {
        let mut all = Vec::new();
        let mut descend = |type_set: &TypeSet, wrap: &dyn Fn(Condition) -> Compiled<Condition>| {
            for child in &branch.children {
                for inner in self.cardinality_checks(child, type_set)? {
                    all.push(CardinalityCheck {
                        broken: wrap(inner.broken)?,
                        found: wrap(inner.found)?,
                        ..inner
                    });
                }
            }
            Ok(())
        };
        let BranchKind::Attribute(name) = branch.kind else {
            let wrap = |inner| self.rows.inside(branch, type_set, |_| Ok(inner));
            descend(&self.rows.narrowed(branch, type_set), &wrap)?;
            return Ok(all);
        };
        let accesses = self.target.attribute(type_set, name);
        for access in &accesses {
            descend(&access.type_set, &|inner| Ok(access.some(inner)))?;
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
                let name = if let BranchKind::Entity(e) = limited.kind {
                    format!("{e} in {name}")
                } else {
                    name.into()
                };
                all.push(CardinalityCheck {
                    name,
                    bounds,
                    broken: too_few.or(number(too_many)),
                    found,
                });
            }
        }
        Ok(all)
    }

    /// Returns the condition that a value fits one of the entity rules. With none, every value
    /// fits.
    fn fits(&self, rules: &[Branch], access: &AttributeAccess) -> Compiled<Condition> {
        let each = rules
            .iter()
            .map(|rule| self.rows.inside(rule, &access.type_set, |_| Ok(Condition::TRUE)));
        Ok(Condition::any(each.collect::<Compiled<Vec<_>>>()?)
            .or(Condition::constant(rules.is_empty())))
    }

    /// Returns a leaf for "the constraints select some row", if the tree has any constraints.
    pub fn constraints(&self, root: &Branch, type_set: &TypeSet) -> Compiled<Option<Logic>> {
        let mut texts = Vec::new();
        let Some(condition) = self.selects(root, type_set, &mut texts)? else { return Ok(None) };
        let subject = format!("`{}`", texts.join("` with `"));
        let probes =
            vec![Probe { lack: "does not hold", ..Probe::of(&subject, Condition::FALSE, "") }];
        Ok(Some(Logic::Leaf(Leaf {
            condition,
            statement: format!("{subject} holds"),
            probes,
            card: None,
        })))
    }

    /// Returns the condition that the guards in a subtree select some row, or `None` if it has no
    /// guards. The text of each guard is added to `texts`.
    fn selects(
        &self,
        branch: &Branch,
        type_set: &TypeSet,
        texts: &mut Vec<String>,
    ) -> Compiled<Option<Condition>> {
        if !is_constrained(branch) {
            return Ok(None);
        }
        for text in branch.guards.iter().flatten().map(|guard| guard.spell()) {
            if !texts.contains(&text) {
                texts.push(text);
            }
        }
        let mut children = |type_set: &TypeSet| {
            let each = branch
                .children
                .iter()
                .map(|child| self.selects(child, type_set, texts).transpose());
            each.flatten().collect::<Compiled<Vec<_>>>()
        };
        let BranchKind::Attribute(name) = branch.kind else {
            let has_variants =
                branch.children.iter().any(|c| matches!(c.kind, BranchKind::Variant(_)));
            let join = if has_variants { Condition::any } else { Condition::all };
            let below =
                self.rows.inside(branch, type_set, |type_set| children(type_set).map(join))?;
            return Ok(Some(
                self.rows.has_row(branch, &RowPattern::default(), type_set)?.and(below),
            ));
        };
        let mut alternatives = Vec::new();
        for access in self.target.attribute(type_set, name) {
            alternatives.push(access.some(Condition::any(children(&access.type_set)?)));
        }
        Ok(Some(Condition::any(alternatives)))
    }

    /// Returns the steps to the entities that the branch reads.
    pub fn coverage(&self, branch: &Branch, type_set: &TypeSet) -> Compiled<Vec<CoverageStep>> {
        let beyond = |type_set: &TypeSet| {
            let each = branch.children.iter().map(|child| self.coverage(child, type_set));
            each.collect::<Compiled<Vec<_>>>().map(|all| all.concat())
        };
        let BranchKind::Attribute(name) = branch.kind else {
            return beyond(&self.rows.narrowed(branch, type_set));
        };
        let mut all = Vec::new();
        for access in
            self.target.attribute(type_set, name).iter().filter(|a| !a.type_set.entities.is_empty())
        {
            // A rule on the attribute's own RuleID sees all its values.
            let rules = if branch.ids.is_empty() { &branch.children[..] } else { &[] };
            let filter = access.member.clone().and(self.fits(rules, access)?);
            all.push(CoverageStep {
                path: access.path(),
                filter,
                next_steps: beyond(&access.type_set)?,
            });
        }
        Ok(all)
    }
}

fn is_constrained(branch: &Branch) -> bool {
    !branch.guards.is_empty() || branch.children.iter().any(is_constrained)
}

/// Reads a rule's `Cardinality`. It returns `None` if there is none, or if the schema's applies.
fn bounds(branch: &Branch) -> Compiled<Option<Bounds>> {
    let (least, most) = match branch.node.get("Cardinality") {
        None | Some("_asSchema") => return Ok(None),
        Some("Zero") => (0, Some(0)),
        Some("ZeroToOne") => (0, Some(1)),
        Some("One") => (1, Some(1)),
        Some("OneToMany") => (1, None),
        Some(other) => {
            return Err(Diagnostic::new(
                branch.node,
                format!("'{}' is no cardinality", excerpt(other)),
            ));
        }
    };
    Ok(Some(Bounds { least, most }))
}
