//! The triples that mvdOWL has beyond the file's own: references as links, and parameters in parts.

use oxigraph::model::Literal;

use super::constraints::resolve;
use super::expression::{Expression, Right, Term, parse};
use super::requirements::base_view;
use super::template::{Branch, Templates, index, uuid};
use crate::check::rules::source::{Node, Triples};

pub fn add_links(file: &Node, triples: &mut Triples) {
    let [views, concepts, exchanges] =
        ["ModelView", "Concept", "ExchangeRequirement"].map(|name| index(file, name));
    let mut links = Links { templates: Templates::new(file), triples };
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
        found.into_iter().for_each(|(iri, property)| links.triples.link(&node.iri, property, &iri));
    }
    links.visit(file, file);
}

struct Links<'a, 't> {
    templates: Templates<'a>,
    triples: &'t mut Triples,
}

impl<'a> Links<'a, '_> {
    /// `user` is the nearest node above that names a template, or else the template itself.
    fn visit(&mut self, node: &'a Node, user: &'a Node) {
        let mut user = if node.name == "ConceptTemplate" { node } else { user };
        let nested = node.all("References").flat_map(|references| references.all("Template"));
        for reference in node.all("Template").chain(nested).filter(|_| node.name != "References") {
            if let Ok(template) = self.templates.find(reference) {
                self.triples.link(&node.iri, "usesTemplate", &template.iri);
            }
            user = if node.name == "EntityRule" { user } else { node };
        }
        if node.name == "TemplateRule" {
            self.rule(node, user);
        }
        for constraint in node.all("Constraint") {
            self.constraint(constraint, node, user);
        }
        node.elements().into_iter().for_each(|child| self.visit(child, user));
    }

    fn rule(&mut self, node: &Node, user: &'a Node) {
        let Ok(Some(parsed)) = parse(node.raw("Parameters").unwrap_or_default()) else { return };
        let ids: Vec<_> = parsed.expression.terms().into_iter().flat_map(Term::ids).collect();
        let tree = self.templates.tree(user, &ids).ok();
        let root = tree.as_ref().map(|tree| &tree.root);
        let resolved =
            root.and_then(|r| resolve(parsed.expression.clone(), ("", ""), &r.reaches, node).ok());
        let rules = |id: &str| {
            let places =
                root.filter(|_| !id.is_empty()).map(|root| root.places(id)).unwrap_or_default();
            places
                .iter()
                .filter_map(|way| way.last())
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

    /// States the connective of `iri`, and gives it its parameters and its bracketed parts.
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
        rules(&term.left.id).iter().for_each(|rule| triples.link(iri, "refersTo", rule));
        match &term.right {
            Right::Quoted(text) | Right::Bare(text) => triples.literal(iri, "value", &**text),
            Right::Pattern(source) => triples.literal(iri, "pattern", &**source),
            Right::Parameter(other) => {
                triples.literal(iri, "otherRuleId", &*other.id);
                triples.literal(iri, "otherMetric", other.metric.name());
                rules(&other.id).iter().for_each(|rule| triples.link(iri, "comparesWith", rule));
            }
        }
    }
}
