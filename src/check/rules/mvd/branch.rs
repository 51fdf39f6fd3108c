//! The nodes of a concept template's tree.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::expression::Expression;
use crate::check::rules::logic::Compiled;
use crate::check::rules::source::Node;

/// A RuleID with its prefixes, which names a column.
///
/// The empty id is the instance itself. An id that starts with `\0` is made up for the node that a
/// constraint belongs to.
pub type RuleId = Rc<str>;

/// An attribute rule, entity rule or template, with everything below it.
pub struct Branch<'a> {
    pub kind: BranchKind<'a>,
    pub node: &'a Node,
    /// The RuleIDs that it binds.
    pub ids: Vec<RuleId>,
    /// The RuleIDs that it or any branch below it binds.
    pub subtree_ids: BTreeSet<RuleId>,
    /// The prefix of its own RuleID, and of those in its constraints.
    pub prefix: RuleId,
    pub children: Vec<Branch<'a>>,
    /// The constraints that each row through this branch must meet.
    pub guards: Vec<Compiled<Expression>>,
}

/// What a branch stands for.
pub enum BranchKind<'a> {
    /// An AttributeRule, which goes on with the values of this attribute.
    Attribute(&'a str),
    /// An EntityRule, which goes on only with values of this type.
    Entity(&'a str),
    /// A template's rules, which apply whatever the instance's class is.
    Template,
    /// The rules of one of these templates, which are a template and its sub-templates. They apply
    /// to the instances whose class is nearest to that template's entity.
    Variant(Rc<[&'a Node]>),
}

impl<'a> Branch<'a> {
    pub fn new(kind: BranchKind<'a>, node: &'a Node, prefix: &RuleId, children: Vec<Self>) -> Self {
        let is_rule = matches!(kind, BranchKind::Attribute(_) | BranchKind::Entity(_));
        let id = node.get("RuleID").filter(|_| is_rule).map(|id| format!("{prefix}{id}").into());
        let below = children.iter().flat_map(|child| &child.subtree_ids).cloned();
        let ids = id.iter().cloned().collect();
        let subtree_ids = below.chain(id).collect();
        Self { kind, node, ids, subtree_ids, prefix: prefix.clone(), children, guards: Vec::new() }
    }

    /// Returns the path from this branch to each branch that binds the RuleID, both ends included.
    pub fn paths_to(&self, id: &str) -> Vec<Vec<&Self>> {
        if !self.subtree_ids.contains(id) {
            return Vec::new();
        }
        let own = self.ids.iter().any(|own| **own == *id).then(Vec::new);
        let mut all: Vec<_> =
            own.into_iter().chain(self.children.iter().flat_map(|c| c.paths_to(id))).collect();
        for path in all.iter_mut() {
            path.insert(0, self);
        }
        all
    }
}
