//! Finds the entity whose rows each constraint of a template selects.

use std::collections::BTreeSet;

use super::expression::{Expression, Parameter, Right, parse};
use super::template::{Branch, Id, Kind};
use crate::check::rules::logic::{Compiled, Remark};
use crate::check::rules::source::Node;
use crate::support::text::excerpt;

/// Turns the constraints in a tree into guards. Each goes to the nearest entity around it that
/// has all the RuleIDs that it names.
pub fn place(root: &mut Branch) {
    let known = root.reaches.clone();
    root.guards = gather(root, &known, &mut 0);
}

/// Gives an expression's RuleIDs their prefix, and makes parameters of the words that are RuleIDs.
/// `own` is the RuleID for a metric that stands alone.
pub fn resolve(
    mut expression: Expression,
    (prefix, own): (&str, &str),
    known: &BTreeSet<Id>,
    node: &Node,
) -> Compiled<Expression> {
    let mut unknown = None;
    expression.change_terms(&mut |term| {
        if let Right::Bare(word) = &term.right
            && known.contains(&*format!("{prefix}{word}"))
        {
            term.right = Right::Parameter(Parameter { id: word.clone(), metric: term.left.metric });
        }
        let right = if let Right::Parameter(right) = &mut term.right { Some(right) } else { None };
        for Parameter { id, .. } in [&mut term.left].into_iter().chain(right) {
            *id = if id.is_empty() { own.to_owned() } else { format!("{prefix}{id}") };
            if id != own && !known.contains(&**id) {
                unknown.get_or_insert(id.clone());
            }
        }
    });
    let Some(id) = unknown else { return Ok(expression) };
    let letters = |id: &str| id.replace(|c: char| !c.is_alphanumeric(), "").to_lowercase();
    let like = known.iter().find(|known| letters(known) == letters(&id));
    let hint = like.map_or_else(String::new, |like| format!(", but has '{}'", excerpt(like)));
    Err(Remark::new(node, format!("the template has no RuleID '{}'{hint}", excerpt(&id))))
}

pub fn unreadable(node: &Node, text: &str, cause: &str) -> Remark {
    Remark::new(node, format!("`{}` cannot be read: {cause}", excerpt(text)))
}

/// The constraints in and below a branch that no entity there has taken.
fn gather(branch: &mut Branch, known: &BTreeSet<Id>, count: &mut u32) -> Vec<Compiled<Expression>> {
    let (mut open, mut of_types) = (Vec::new(), Vec::new());
    for child in &mut branch.children {
        let found = gather(child, known, count);
        if matches!(child.kind, Kind::Entity(_)) && child.children.is_empty() && !found.is_empty() {
            of_types.push(found.into_iter().collect::<Compiled<_>>().map(Expression::And));
        } else {
            open.extend(found);
        }
        branch.reaches.extend(child.reaches.iter().filter(|id| id.starts_with('\0')).cloned());
    }
    // A value has to fit one of its attribute's entity rules, not all of them.
    if !of_types.is_empty() {
        open.push(of_types.into_iter().collect::<Compiled<_>>().map(Expression::Or));
    }
    let is_rule = matches!(branch.kind, Kind::Attribute(_) | Kind::Entity(_));
    for constraint in branch.node.all("Constraint").filter(|_| is_rule) {
        let text = constraint.raw("Expression").unwrap_or_default();
        let Some(parsed) = parse(text).transpose() else { continue };
        // No file can spell this RuleID.
        *count += 1;
        let own: Id = format!("\0{count}").into();
        open.push(parsed.map_err(|cause| unreadable(constraint, text, &cause)).and_then(
            |parsed| resolve(parsed.expression, (&branch.prefix, &own), known, constraint),
        ));
        branch.reaches.insert(own.clone());
        branch.ids.push(own);
    }
    if matches!(branch.kind, Kind::Entity(_) | Kind::Variant(_)) && !branch.children.is_empty() {
        let is_here = |guard: &Compiled<Expression>| {
            let terms = guard.iter().flat_map(Expression::terms);
            terms.flat_map(|term| term.ids()).all(|id| branch.reaches.contains(id))
        };
        (branch.guards, open) = open.into_iter().partition(is_here);
    }
    open
}
