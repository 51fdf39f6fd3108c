//! Derives the triples that mvdOWL has beyond the file's own content.
//!
//! A reference by uuid becomes a triple between the two nodes, and each expression is broken down
//! into `mvd:Parameter` and `mvd:Clause` nodes. They serve queries only, and are never read back.

use oxigraph::model::Literal;

use super::branch::Branch;
use super::constraints::resolve;
use super::expression::{Expression, RightSide, Term, parse};
use super::requirements::base_view;
use super::template::{Templates, nodes_by_uuid, uuid};
use crate::check::rules::source::{Node, Triples};

/// Adds the derived triples of an mvdXML file.
pub fn add_derived_triples(file: &Node, triples: &mut Triples) {
    let [views, concepts, exchanges] =
        ["ModelView", "Concept", "ExchangeRequirement"].map(|name| nodes_by_uuid(file, name));
    let mut deriver = Deriver { templates: Templates::new(file), triples };
    for node in file.descendants() {
        let find =
            |all: &rustc_hash::FxHashMap<_, &Node>, id| all.get(&uuid(id)).map(|n| n.iri.clone());
        let found = match &*node.name {
            "Concept" => {
                node.get("baseConcept").and_then(|id| find(&concepts, id)).zip(Some("extends"))
            }
            "ModelView" => {
                base_view(node).and_then(|(_, id)| Some((views.get(&id)?.iri.clone(), "extends")))
            }
            "Requirement" => node
                .get("exchangeRequirement")
                .and_then(|id| find(&exchanges, id))
                .zip(Some("forExchange")),
            _ => None,
        };
        if let Some((iri, property)) = found {
            deriver.triples.link(&node.iri, property, &iri);
        }
    }
    deriver.visit(file, file);
}

struct Deriver<'a, 't> {
    templates: Templates<'a>,
    triples: &'t mut Triples,
}

impl<'a> Deriver<'a, '_> {
    /// Adds the triples of a subtree. `user` is the nearest node above that names a template, or
    /// else the template that the node is in.
    fn visit(&mut self, node: &'a Node, user: &'a Node) {
        let mut user = if node.name == "ConceptTemplate" { node } else { user };
        let nested = node.all("References").flat_map(|references| references.all("Template"));
        for reference in node.all("Template").chain(nested).filter(|_| node.name != "References") {
            if let Ok(template) = self.templates.find(reference) {
                self.triples.link(&node.iri, "usesTemplate", &template.iri);
            }
            if node.name != "EntityRule" {
                user = node;
            }
        }
        if node.name == "TemplateRule" {
            self.rule(node, user);
        }
        for constraint in node.all("Constraint") {
            self.constraint(constraint, node, user);
        }
        for child in node.elements() {
            self.visit(child, user);
        }
    }

    fn rule(&mut self, node: &Node, user: &'a Node) {
        let Ok(Some(parsed)) = parse(node.raw("Parameters").unwrap_or_default()) else { return };
        let ids: Vec<_> = parsed.expression.terms().into_iter().flat_map(Term::ids).collect();
        let tree = self.templates.tree(user, &ids).ok();
        let root = tree.as_ref().map(|tree| &tree.root);
        let resolved = root
            .and_then(|r| resolve(parsed.expression.clone(), "", "", &r.subtree_ids, node).ok());
        let rules = |id: &str| {
            let paths_to =
                root.filter(|_| !id.is_empty()).map(|root| root.paths_to(id)).unwrap_or_default();
            paths_to
                .iter()
                .filter_map(|path| path.last())
                .map(|last: &&Branch| last.node.iri.clone())
                .collect()
        };
        self.expression(&resolved.unwrap_or(parsed.expression), &node.iri, &rules);
    }

    fn constraint(&mut self, node: &Node, owner: &Node, template: &Node) {
        let Ok(Some(parsed)) = parse(node.raw("Expression").unwrap_or_default()) else { return };
        let rules = |id: &str| {
            let own = template.all("AttributeRule").flat_map(Node::descendants);
            let named = own.filter(|rule| rule.get("RuleID") == Some(id));
            named.chain(id.is_empty().then_some(owner)).map(|rule| rule.iri.clone()).collect()
        };
        self.expression(&parsed.expression, &node.iri, &rules);
    }

    /// States the connective of `iri`, and adds its parameters and its bracketed clauses. `rules`
    /// returns the IRIs of the template's rules that bind a RuleID.
    fn expression(
        &mut self,
        expression: &Expression,
        iri: &str,
        rules: &dyn Fn(&str) -> Vec<String>,
    ) {
        let (connective, parts) = match expression {
            Expression::Term(_) => ("and", std::slice::from_ref(expression)),
            Expression::Not(inner) => ("not", std::slice::from_ref(&**inner)),
            Expression::And(parts) => ("and", &parts[..]),
            Expression::Or(parts) => ("or", &parts[..]),
            Expression::Xor(parts) => ("xor", &parts[..]),
        };
        self.triples.literal(iri, "connective", connective);
        for (part, position) in parts.iter().zip(1_i64..) {
            let own = format!("{iri}/{position}");
            self.triples.literal(&own, "position", &Literal::from(position));
            if let Expression::Term(term) = part {
                self.triples.part(iri, "Parameter", &own);
                self.term(term, &own, rules);
            } else {
                self.triples.part(iri, "Clause", &own);
                self.expression(part, &own, rules);
            }
        }
    }

    fn term(&mut self, term: &Term, iri: &str, rules: &dyn Fn(&str) -> Vec<String>) {
        let triples = &mut *self.triples;
        triples.literal(iri, "ruleId", &*term.left.id);
        triples.literal(iri, "metric", term.left.metric.name());
        triples.literal(iri, "operator", term.operator.symbol());
        for rule in rules(&term.left.id).iter() {
            triples.link(iri, "refersTo", rule);
        }
        match &term.right {
            RightSide::Quoted(text) | RightSide::Bare(text) => {
                triples.literal(iri, "value", &**text)
            }
            RightSide::Pattern(source) => triples.literal(iri, "pattern", &**source),
            RightSide::Parameter(other) => {
                triples.literal(iri, "otherRuleId", &*other.id);
                triples.literal(iri, "otherMetric", other.metric.name());
                for rule in rules(&other.id).iter() {
                    triples.link(iri, "comparesWith", rule);
                }
            }
        }
    }
}
