//! Concept templates as trees, with their references spliced in.

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::constraints;
use super::expression::Expression;
use crate::check::rules::logic::{Compiled, Remark};
use crate::check::rules::source::Node;
use crate::support::text::excerpt;

/// How often a template may occur inside itself.
const RECURSION: usize = 3;
/// Rules and references inside one another.
const DEPTH: usize = 64;
/// Rules in all the trees of one file.
const BRANCHES: usize = 1_000_000;

/// A RuleID with its prefixes. The empty one is the root instance.
pub type Id = Rc<str>;

pub struct Branch<'a> {
    pub kind: Kind<'a>,
    pub node: &'a Node,
    /// The RuleIDs that it binds.
    pub ids: Vec<Id>,
    /// Those, and the ones of all branches below it.
    pub reaches: BTreeSet<Id>,
    /// What its own RuleID and those in its constraints start with.
    pub prefix: Id,
    pub children: Vec<Branch<'a>>,
    /// The constraints that each row through this branch must meet.
    pub guards: Vec<Compiled<Expression>>,
}

pub enum Kind<'a> {
    Attribute(&'a str),
    Entity(&'a str),
    /// A template's rules, for whatever the instance is.
    Template,
    /// The rules of one of these templates, for the instances that it is nearest to.
    Variant(Rc<[&'a Node]>),
}

impl<'a> Branch<'a> {
    fn new(kind: Kind<'a>, node: &'a Node, prefix: &Id, children: Vec<Self>) -> Self {
        let is_rule = matches!(kind, Kind::Attribute(_) | Kind::Entity(_));
        let id = node.get("RuleID").filter(|_| is_rule).map(|id| format!("{prefix}{id}").into());
        let below = children.iter().flat_map(|child| &child.reaches).cloned();
        let (ids, reaches) = (id.iter().cloned().collect(), below.chain(id).collect());
        Self { kind, node, ids, reaches, prefix: prefix.clone(), children, guards: Vec::new() }
    }

    /// Each branch that binds the RuleID, after the branches that lead to it.
    pub fn places(&self, id: &str) -> Vec<Vec<&Self>> {
        if !self.reaches.contains(id) {
            return Vec::new();
        }
        let own = self.ids.iter().any(|own| **own == *id).then(Vec::new);
        let mut all: Vec<_> =
            own.into_iter().chain(self.children.iter().flat_map(|c| c.places(id))).collect();
        all.iter_mut().for_each(|way| way.insert(0, self));
        all
    }
}

/// The rules that a concept or an applicability reads an instance with.
pub struct Tree<'a> {
    pub root: Branch<'a>,
    /// References that lead nowhere, and recursion that was cut off.
    pub remarks: Vec<Remark>,
}

type Key<'a> = (Vec<(&'a str, &'a str)>, bool);

pub struct Templates<'a> {
    by_uuid: FxHashMap<String, &'a Node>,
    trees: RefCell<FxHashMap<Key<'a>, Compiled<Rc<Tree<'a>>>>>,
    branches: Cell<usize>,
}

/// What identifies a node, whatever the case of its hexadecimal digits.
pub fn uuid(text: &str) -> String {
    text.trim().to_ascii_lowercase()
}

/// The first element of this name for each uuid.
pub fn index<'a>(file: &'a Node, name: &str) -> FxHashMap<String, &'a Node> {
    let mut all = FxHashMap::default();
    for node in file.descendants().filter(|node| node.name == name) {
        node.get("uuid").map(|id| all.entry(uuid(id)).or_insert(node));
    }
    all
}

impl<'a> Templates<'a> {
    pub fn new(file: &'a Node) -> Self {
        let (trees, branches) = Default::default();
        Self { by_uuid: index(file, "ConceptTemplate"), trees, branches }
    }

    /// The template that a `Template` element refers to.
    pub fn find(&self, reference: &Node) -> Compiled<&'a Node> {
        let id = reference.get("ref").unwrap_or_default();
        self.by_uuid.get(&uuid(id)).copied().ok_or_else(|| {
            let message = format!("no template has the uuid '{}'", excerpt(id));
            Remark::of_kind(
                crate::check::validate::FindingKind::DanglingReference,
                reference,
                message,
            )
        })
    }

    /// The tree for a concept or an applicability. Sub-templates stand in only if `ids` need them.
    pub fn tree(&self, user: &'a Node, ids: &[&str]) -> Compiled<Rc<Tree<'a>>> {
        let plain = self.cached(user, false)?;
        match ids.iter().all(|id| plain.root.reaches.contains(*id)) {
            true => Ok(plain),
            false => self.cached(user, true),
        }
    }

    fn cached(&self, user: &'a Node, dispatch: bool) -> Compiled<Rc<Tree<'a>>> {
        let mut key = (Vec::new(), dispatch);
        for reference in user.all("Template") {
            if reference.get("applicableEntityRuleID").or(reference.get("baseTemplate")).is_some() {
                let message = "applicableEntityRuleID and baseTemplate are not supported";
                return Err(Remark::new(reference, message));
            }
            key.0
                .push((&*self.find(reference)?.iri, reference.get("IdPrefix").unwrap_or_default()));
        }
        if key.0.is_empty() {
            return Err(Remark::new(user, "it has rules, but names no template"));
        }
        self.trees.borrow_mut().entry(key).or_insert_with(|| self.build(user, dispatch)).clone()
    }

    fn build(&self, user: &'a Node, dispatch: bool) -> Compiled<Rc<Tree<'a>>> {
        let mut builder = Builder { templates: self, open: Vec::new(), remarks: Vec::new() };
        let (mut children, none) = (Vec::new(), Id::from(""));
        for reference in user.all("Template") {
            let prefix = reference.get("IdPrefix").unwrap_or_default().into();
            let choice = if dispatch { Choice::SubTemplates } else { Choice::Itself };
            children.extend(builder.template(self.find(reference)?, &prefix, choice, 0)?);
        }
        let mut root = Branch::new(Kind::Template, user, &none, children);
        root.ids.push(none.clone());
        root.reaches.insert(none);
        constraints::place(&mut root);
        Ok(Rc::new(Tree { root, remarks: builder.remarks }))
    }
}

/// Which of a template and its direct sub-templates an instance is read with.
#[derive(Clone, Copy, Eq, PartialEq)]
enum Choice {
    Itself,
    /// The one whose entity is nearest to the instance's class. The template wins a tie.
    Nearest,
    /// The same, but a sub-template wins a tie.
    SubTemplates,
}

struct Builder<'a, 't> {
    templates: &'t Templates<'a>,
    /// The templates that are being spliced.
    open: Vec<&'a Node>,
    remarks: Vec<Remark>,
}

impl<'a> Builder<'a, '_> {
    fn remark(&mut self, remark: Remark) {
        if !self.remarks.contains(&remark) {
            self.remarks.push(remark);
        }
    }

    fn template(
        &mut self,
        template: &'a Node,
        prefix: &Id,
        choice: Choice,
        depth: usize,
    ) -> Compiled<Vec<Branch<'a>>> {
        if self.open.iter().filter(|open| std::ptr::eq(**open, template)).count() > RECURSION {
            let name = excerpt(template.label());
            let message =
                format!("the template '{name}' is followed {RECURSION} times into itself");
            self.remark(Remark::new(template, message));
            return Ok(Vec::new());
        }
        let subs = template.all("ConceptTemplate").filter(|_| choice != Choice::Itself);
        let mut rivals: Vec<_> = subs.collect();
        let wins_ties = choice == Choice::Nearest && template.first("AttributeRule").is_some();
        rivals.insert(if wins_ties { 0 } else { rivals.len() }, template);
        let rivals: Rc<[_]> = rivals.into();
        self.open.push(template);
        let mut branches = Vec::new();
        for rival in rivals.iter() {
            let kind =
                if rivals.len() == 1 { Kind::Template } else { Kind::Variant(rivals.clone()) };
            branches.push(Branch::new(kind, rival, prefix, self.rules(rival, prefix, depth + 1)?));
        }
        self.open.pop();
        Ok(branches)
    }

    fn rules(&mut self, parent: &'a Node, prefix: &Id, depth: usize) -> Compiled<Vec<Branch<'a>>> {
        let branches = &self.templates.branches;
        // Every RuleID has a copy of its prefix, so a long one counts as more rules.
        branches.set(branches.get() + 1 + prefix.len() / 64);
        let exceeded =
            |limit| Err(Remark::new(parent, format!("the templates exceed the limit of {limit}")));
        if depth > DEPTH {
            return exceeded(format!("{DEPTH} levels"));
        } else if branches.get() > BRANCHES {
            return exceeded(format!("{BRANCHES} rules"));
        }
        let mut found = Vec::new();
        for node in parent.elements() {
            let kind = match &*node.name {
                "AttributeRule" => Kind::Attribute(node.get("AttributeName").unwrap_or_default()),
                "EntityRule" => Kind::Entity(node.get("EntityName").unwrap_or_default()),
                "References" | "Template" => {
                    let prefix = [prefix, node.get("IdPrefix").unwrap_or_default()].concat().into();
                    found.extend(self.reference(node, &prefix, depth)?);
                    continue;
                }
                _ => continue,
            };
            found.push(Branch::new(kind, node, prefix, self.rules(node, prefix, depth + 1)?));
        }
        Ok(found)
    }

    fn reference(
        &mut self,
        node: &'a Node,
        prefix: &Id,
        depth: usize,
    ) -> Compiled<Vec<Branch<'a>>> {
        if node.name == "References" {
            return self.rules(node, prefix, depth + 1);
        }
        match self.templates.find(node) {
            Ok(template) => self.template(template, prefix, Choice::Nearest, depth),
            Err(remark) => {
                self.remark(remark);
                Ok(Vec::new())
            }
        }
    }
}
