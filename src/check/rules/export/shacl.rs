//! Rules as SHACL shapes: in its core where that is enough, and else with SPARQL constraints.

use oxigraph::model::vocab::{rdf, rdfs, xsd};
use oxigraph::model::{BlankNode, Literal, NamedNode, NamedOrBlankNode, Term};
use rustc_hash::FxHashMap;

use super::layout::lay_out;
use super::sparql::miscount;
use crate::graph::ifcowl::{Vocabulary, Word};
use crate::model::syntax::rdf::{Graph, GraphBuilder};

use crate::check::rules::logic::{
    Body, Condition, Operand, Operator, Path, Rule, Sparql, THIS, variable,
};
use crate::check::rules::report::{Verdict, sh, shape_iri, whole_shape_iri};
use crate::support::warning::{WarningKind, Warnings};

type Node = NamedOrBlankNode;

/// One node shape for each rule, named as the rule is.
pub fn shapes(rules: &[Rule], vocabulary: &Vocabulary, warnings: &mut Warnings) -> Graph {
    let sparql = Sparql { vocabulary, units: variable("units").into() };
    let mut shapes =
        Shapes { sparql, graph: GraphBuilder::default(), known: FxHashMap::default(), blanks: 0 };
    for (at, rule) in
        rules.iter().enumerate().filter(|(_, r)| r.requirement.when_broken() != Verdict::Skipped)
    {
        let previous = rules[..at].last().map(|previous| &*previous.iri);
        let iri = shape_iri(&rule.iri, rule.requirement, previous);
        if let Err(cause) = shapes.rule(rule, &iri) {
            let message =
                format!("'{}' has no shape, and is reported as broken: {cause}", rule.name);
            warnings.add(WarningKind::Rule, rule.line, || message.clone());
            let shape = shapes.whole(rule, &iri, &message);
            shapes.say(&shape, "in", rdf::NIL.into_owned());
        }
    }
    shapes.graph.finish()
}

struct Shapes<'a> {
    sparql: Sparql<'a>,
    graph: GraphBuilder,
    known: FxHashMap<Condition, Node>,
    blanks: usize,
}

/// Whether SHACL allows what the condition needs. Its queries may have no subquery or `VALUES`.
fn is_expressible(condition: &Condition) -> bool {
    let is_subquery = |c: &Condition| matches!(c, Condition::Count(..) | Condition::Converts(..));
    !condition.has(&|inner| matches!(inner, Condition::Let(..)) && inner.has(&is_subquery))
}

impl Shapes<'_> {
    fn say(&mut self, subject: &Node, property: &str, object: impl Into<Term>) {
        self.graph.add(subject, &sh(property), &object.into());
    }

    fn blank(&mut self) -> Node {
        self.blanks += 1;
        BlankNode::new_unchecked(format!("s{}", self.blanks)).into()
    }

    fn with(&mut self, property: &str, object: impl Into<Term>) -> Node {
        let node = self.blank();
        self.say(&node, property, object);
        node
    }

    fn list(&mut self, members: Vec<Term>) -> Term {
        members.into_iter().rfold(rdf::NIL.into_owned().into(), |rest, member| {
            let cell = self.blank();
            self.graph.add(&cell, rdf::FIRST, &member);
            self.graph.add(&cell, rdf::REST, &rest);
            cell.into()
        })
    }

    fn word(&self, word: Word) -> Term {
        NamedNode::new_unchecked(self.sparql.vocabulary.iri(word)).into()
    }

    fn head(&mut self, rule: &Rule, iri: &str, message: &str) -> Node {
        let shape = NamedNode::new_unchecked(iri).into();
        self.graph.add(&shape, rdf::TYPE, &sh("NodeShape"));
        self.graph.add(&shape, rdfs::LABEL, &Literal::from(&*rule.name));
        self.say(&shape, "message", Literal::from(message));
        self.say(&shape, "severity", sh(rule.requirement.severity()));
        shape
    }

    /// A shape about the rule as a whole, whose one focus node is the rule.
    fn whole(&mut self, rule: &Rule, iri: &str, message: &str) -> Node {
        let shape = self.head(rule, &whole_shape_iri(iri), message);
        self.say(&shape, "targetNode", NamedNode::new_unchecked(iri));
        shape
    }

    fn rule(&mut self, rule: &Rule, iri: &str) -> Result<(), String> {
        let (scope, wanted) = (rule.scope.condition(), !rule.requirement.forbids());
        let condition = match &rule.body {
            Body::Faulty(remark) => return Err(remark.message.clone()),
            Body::Documentation => Condition::TRUE,
            Body::Check(logic) => (!scope.clone()).or(logic.condition().is(wanted)),
        };
        let wrong_count = miscount(rule, "COUNT(?element)");
        let counted = Condition::named(0, Condition::constant(wrong_count.is_some()).and(scope));
        if !is_expressible(&condition) || !is_expressible(&counted) {
            return Err(
                "SHACL cannot convert its units or compare its counts, but SPARQL can".into()
            );
        }
        if condition != Condition::TRUE {
            let shape = self.head(rule, iri, &rule.name);
            for class in &rule.scope.classes {
                self.say(&shape, "targetClass", self.word(*class));
            }
            let ways = if let Condition::Any(ways) = condition { ways } else { vec![condition] };
            let ways = self.shapes(&ways);
            self.say(&shape, "or", ways);
        }
        if let Some(wrong) = wrong_count {
            let shape = self.whole(
                rule,
                iri,
                &format!("the number of elements must be in {}", rule.occurs),
            );
            let classes = rule
                .scope
                .classes
                .iter()
                .map(|class| format!("{{ ?element a {} }}", self.word(*class)));
            let classes =
                classes.chain(["{ FILTER(false) }".to_owned()]).collect::<Vec<_>>().join(" UNION ");
            let test = self.sparql.test(&rule.scope.filter, "element");
            let body = format!("{{ BIND(1 AS ?row) }} UNION {{ {classes} FILTER({test}) }}");
            let constraint =
                self.select(&format!("SELECT $this {{ {body} }} GROUP BY $this HAVING({wrong})"));
            self.say(&shape, "sparql", constraint);
        }
        Ok(())
    }

    fn select(&mut self, query: &str) -> Node {
        self.with("select", Literal::from(lay_out(query, &[], 0)))
    }

    fn shapes(&mut self, conditions: &[Condition]) -> Term {
        let shapes = conditions.iter().map(|condition| self.shape(condition).into()).collect();
        self.list(shapes)
    }

    fn shape(&mut self, condition: &Condition) -> Node {
        if let Some(known) = self.known.get(condition) {
            return known.clone();
        }
        let shape = match condition {
            Condition::Some(path, inner) => self.some(path.clone(), inner),
            Condition::Count(path, member, number) => {
                let number = Condition::compare(Operator::Greater, 0_i64).and(*number.clone());
                self.counting(&number, &|this, least| this.at_least(path, member, least))
            }
            Condition::Length(number) => {
                self.counting(number, &|this, n| this.with("minLength", Literal::from(n)))
            }
            Condition::Among(words) => {
                let members = self.list(words.iter().map(|word| self.word(*word)).collect());
                self.with("in", members)
            }
            Condition::Compare(operator, Operand::Constant(constant)) => {
                self.compare(*operator, constant)
            }
            Condition::Listed(lines) => {
                let members =
                    self.list(lines.split('\n').map(|line| Literal::from(line).into()).collect());
                self.with("in", members)
            }
            Condition::Matches(pattern) => self.with("pattern", Literal::from(&**pattern)),
            Condition::All(_)
            | Condition::Any(_)
            | Condition::ExactlyOne(_)
            | Condition::Not(_) => self.logical(condition, &|this, inner| this.shape(inner)),
            _ => {
                let test = self.sparql.test(&!condition.clone(), THIS);
                let constraint = self.select(&format!("SELECT $this {{ FILTER({test}) }}"));
                self.with("sparql", constraint)
            }
        };
        self.known.insert(condition.clone(), shape.clone());
        shape
    }

    fn logical(
        &mut self,
        condition: &Condition,
        shape: &dyn Fn(&mut Self, &Condition) -> Node,
    ) -> Node {
        let inner: Vec<Term> =
            condition.inner().into_iter().map(|c| shape(self, c).into()).collect();
        let (property, object) = match condition {
            Condition::Not(_) => ("not", inner[0].clone()),
            Condition::Any(ways) if ways.is_empty() => ("in", self.list(inner)),
            Condition::Any(_) => ("or", self.list(inner)),
            Condition::ExactlyOne(_) => ("xone", self.list(inner)),
            _ if inner.is_empty() => return self.with("deactivated", Literal::from(true)),
            _ => ("and", self.list(inner)),
        };
        self.with(property, object)
    }

    /// Steps in a row become one path, since engines limit how deep shapes may nest.
    fn some(&mut self, path: Path, inner: &Condition) -> Node {
        match inner {
            Condition::Some(next, inner) => self.some(path.then(next.clone()), inner),
            _ => self.at_least(&path, inner, 1),
        }
    }

    fn at_least(&mut self, path: &Path, member: &Condition, least: u64) -> Node {
        let path = self.path(path);
        let shape = self.with("path", path);
        match self.sparql.only_term(member) {
            Some(term) if least == 1 => self.say(&shape, "hasValue", term),
            _ if *member == Condition::TRUE => self.say(&shape, "minCount", Literal::from(least)),
            // Some engines cannot count literals that fit a shape, but can say that not all fail it.
            _ if least == 1 && member.depth() == 0 => {
                let member = self.shape(member);
                self.say(&shape, "not", member);
                return self.with("not", shape);
            }
            _ => {
                let member = self.shape(member);
                self.say(&shape, "qualifiedValueShape", member);
                self.say(&shape, "qualifiedMinCount", Literal::from(least));
            }
        }
        shape
    }

    /// A condition on a whole number, from shapes that each say "at least so many".
    fn counting(&mut self, number: &Condition, at_least: &dyn Fn(&mut Self, u64) -> Node) -> Node {
        let Condition::Compare(operator, Operand::Constant(bound)) = number else {
            return self.logical(number, &|this, inner| this.counting(inner, at_least));
        };
        let bound: f64 = bound.value().parse().unwrap_or_default();
        let [reaches, exceeds] =
            [bound.ceil(), bound.floor() + 1.0].map(|n| Condition::Leaf(n as usize));
        let steps = match operator {
            Operator::GreaterOrEqual => reaches,
            Operator::Greater => exceeds,
            Operator::Less => !reaches,
            Operator::LessOrEqual => !exceeds,
            Operator::Equal | Operator::NotEqual => {
                reaches.and(!exceeds).is(*operator == Operator::Equal)
            }
        };
        self.steps(&steps, at_least)
    }

    fn steps(&mut self, steps: &Condition, at_least: &dyn Fn(&mut Self, u64) -> Node) -> Node {
        match steps {
            Condition::Leaf(least) => at_least(self, *least as u64),
            _ => self.logical(steps, &|this, inner| this.steps(inner, at_least)),
        }
    }

    fn compare(&mut self, operator: Operator, constant: &Literal) -> Node {
        let properties: &[_] = match operator {
            Operator::Less => &["maxExclusive"],
            Operator::LessOrEqual => &["maxInclusive"],
            Operator::Greater => &["minExclusive"],
            Operator::GreaterOrEqual => &["minInclusive"],
            _ if [xsd::STRING, xsd::BOOLEAN].contains(&constant.datatype()) => &["hasValue"],
            _ => &["minInclusive", "maxInclusive"],
        };
        let shape = self.blank();
        properties.iter().for_each(|property| self.say(&shape, property, constant.clone()));
        shape
    }

    fn path(&mut self, path: &Path) -> Term {
        let (property, object) = match path {
            Path::Forward(word) => return self.word(*word),
            Path::Backward(word) => ("inversePath", self.word(*word)),
            Path::Repeat(way) => ("zeroOrMorePath", self.path(way)),
            Path::Any(parts) | Path::Then(parts) => {
                let parts = parts.iter().map(|part| self.path(part)).collect();
                let list = self.list(parts);
                if matches!(path, Path::Then(_)) {
                    return list;
                }
                ("alternativePath", list)
            }
        };
        self.with(property, object).into()
    }
}
