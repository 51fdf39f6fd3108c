//! Attaches each `Constraint` of a template to the entity whose rows it selects.
//!
//! A constraint that has been attached is a *guard*: every row through that branch must satisfy it.

use std::collections::BTreeSet;

use super::branch::{Branch, BranchKind, RuleId};
use super::expression::{Expression, Parameter, RightSide, parse};
use crate::check::rules::logic::{Compiled, Diagnostic};
use crate::check::rules::source::Node;
use crate::support::text::excerpt;

/// Turns the constraints in a tree into guards. Each moves up to the nearest entity whose subtree
/// has all the RuleIDs that it names.
pub fn attach(root: &mut Branch) {
    let known = root.subtree_ids.clone();
    root.guards = attach_below(root, &known, &mut 0);
}

/// Resolves the RuleIDs of an expression against the `known` ones, and fails on an unknown one.
///
/// Each RuleID gets `prefix`, and a bare word on the right that is a RuleID becomes a parameter. A
/// metric without a RuleID, such as `[Value]`, gets the id `own`.
pub fn resolve(
    mut expression: Expression,
    prefix: &str,
    own: &str,
    known: &BTreeSet<RuleId>,
    node: &Node,
) -> Compiled<Expression> {
    let mut unknown = None;
    expression.change_terms(&mut |term| {
        if let RightSide::Bare(word) = &term.right
            && known.contains(&*format!("{prefix}{word}"))
        {
            term.right =
                RightSide::Parameter(Parameter { id: word.clone(), metric: term.left.metric });
        }
        let right =
            if let RightSide::Parameter(right) = &mut term.right { Some(right) } else { None };
        for Parameter { id, .. } in [&mut term.left].into_iter().chain(right) {
            *id = if id.is_empty() { own.to_owned() } else { format!("{prefix}{id}") };
            if id != own && !known.contains(&**id) {
                unknown.get_or_insert(id.clone());
            }
        }
    });
    let Some(id) = unknown else { return Ok(expression) };
    let letters = |id: &str| id.replace(|c: char| !c.is_alphanumeric(), "").to_lowercase();
    let similar = known.iter().find(|known| letters(known) == letters(&id));
    let hint =
        similar.map_or_else(String::new, |similar| format!(", but has '{}'", excerpt(similar)));
    Err(Diagnostic::new(node, format!("the template has no RuleID '{}'{hint}", excerpt(&id))))
}

/// Returns the diagnostic for an expression that does not parse.
pub fn unreadable(node: &Node, text: &str, cause: &str) -> Diagnostic {
    Diagnostic::new(node, format!("`{}` cannot be read: {cause}", excerpt(text)))
}

/// Attaches the constraints in a subtree, and returns those that must move further up. `count`
/// numbers the ids that are made up for them.
fn attach_below(
    branch: &mut Branch,
    known: &BTreeSet<RuleId>,
    count: &mut u32,
) -> Vec<Compiled<Expression>> {
    let mut unattached = Vec::new();
    let mut of_types = Vec::new();
    for child in &mut branch.children {
        let found = attach_below(child, known, count);
        if matches!(child.kind, BranchKind::Entity(_))
            && child.children.is_empty()
            && !found.is_empty()
        {
            of_types.push(found.into_iter().collect::<Compiled<_>>().map(Expression::And));
        } else {
            unattached.extend(found);
        }
        branch
            .subtree_ids
            .extend(child.subtree_ids.iter().filter(|id| id.starts_with('\0')).cloned());
    }
    // A value has to fit one of its attribute's entity rules, not all of them.
    if !of_types.is_empty() {
        unattached.push(of_types.into_iter().collect::<Compiled<_>>().map(Expression::Or));
    }
    let is_rule = matches!(branch.kind, BranchKind::Attribute(_) | BranchKind::Entity(_));
    for constraint in branch.node.all("Constraint").filter(|_| is_rule) {
        let text = constraint.raw("Expression").unwrap_or_default();
        let Some(parsed) = parse(text).transpose() else { continue };
        // The constraint refers to its own node by a made-up RuleID. XML cannot hold `\0`, so it
        // clashes with none in the file.
        *count += 1;
        let own: RuleId = format!("\0{count}").into();
        unattached.push(match parsed {
            Ok(parsed) => resolve(parsed.expression, &branch.prefix, &own, known, constraint),
            Err(cause) => Err(unreadable(constraint, text, &cause)),
        });
        branch.subtree_ids.insert(own.clone());
        branch.ids.push(own);
    }
    if matches!(branch.kind, BranchKind::Entity(_) | BranchKind::Variant(_))
        && !branch.children.is_empty()
    {
        let is_here = |guard: &Compiled<Expression>| {
            let terms = guard.iter().flat_map(Expression::terms);
            terms.flat_map(|term| term.ids()).all(|id| branch.subtree_ids.contains(id))
        };
        (branch.guards, unattached) = unattached.into_iter().partition(is_here);
    }
    unattached
}
