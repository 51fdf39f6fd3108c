//! Conditions as SPARQL algebra.
//!
//! Oxigraph plans the joins inside `EXISTS` without knowing what is bound, which is quadratic.
//! So each `EXISTS` here has one triple pattern or path, and the next step is an `EXISTS` in its
//! filter. That leaves no join to plan: every step is one look-up from a known node.

use oxigraph::model::{Literal, NamedNode, Term, Variable};
use spargebra::algebra::{
    AggregateExpression, AggregateFunction, Expression, Function, GraphPattern,
    PropertyPathExpression,
};
use spargebra::term::{TermPattern, TriplePattern};

use super::algebra::{balanced, bind, compare, values, variable};
use super::{Condition, FOUND, Name, Operand, Operator, Path, Scope, units};
use crate::graph::ifcowl::{Vocabulary, Word};

/// The variable for the element that a query is about.
pub const THIS: &str = "this";

pub struct Sparql<'a> {
    pub vocabulary: &'a Vocabulary,
    /// The result of [`units::query`], or the variable that has it.
    pub units: Expression,
}

/// Where a condition is tested.
#[derive(Clone)]
struct Place {
    node: Expression,
    depth: usize,
    names: Vec<(Name, Expression)>,
}

impl Place {
    fn of(name: &str) -> Self {
        Self { node: variable(name).into(), depth: 0, names: Vec::new() }
    }

    fn at(&self, node: Expression) -> Self {
        Self { node, ..self.clone() }
    }

    fn below(&self, stem: &str) -> (Variable, Self) {
        let next = variable(&format!("{stem}{}", self.depth + 1));
        (next.clone(), Self { depth: self.depth + 1, ..self.at(next.into()) })
    }

    fn naming(&self, name: Name) -> Self {
        let mut place = self.clone();
        place.names.push((name, self.node.clone()));
        place
    }

    fn named(&self, name: Name) -> Expression {
        let found = self.names.iter().rfind(|(known, _)| *known == name);
        found.map_or_else(|| variable("unbound").into(), |(_, node)| node.clone())
    }

    /// Paths only start at nodes of the graph, and those are always variables.
    fn subject(&self) -> Variable {
        if let Expression::Variable(node) = &self.node { node.clone() } else { variable("unbound") }
    }
}

impl Sparql<'_> {
    /// Whether the node in the named variable meets the condition.
    pub fn test(&self, condition: &Condition, subject: &str) -> Expression {
        self.expression(condition, &Place::of(subject))
    }

    /// Those solutions of a pattern whose `?this` meets the condition.
    pub fn filtered(&self, elements: GraphPattern, condition: &Condition) -> GraphPattern {
        self.keep(elements, condition, &Place::of(THIS))
    }

    /// Binds the named variable to each element in the scope.
    pub fn scope(&self, scope: &Scope, subject: &str) -> GraphPattern {
        let classes = scope.classes.iter().map(|class| vec![self.word(*class).into()]);
        let typed = self.step(variable(subject), &Path::CLASS, variable("class").into());
        let (left, right) = (Box::new(values(&["class"], classes)), Box::new(typed));
        self.keep(GraphPattern::Join { left, right }, &scope.filter, &Place::of(subject))
    }

    /// The path between two named variables.
    pub fn link(&self, from: &str, path: &Path, to: &str) -> GraphPattern {
        self.step(variable(from), path, variable(to).into())
    }

    /// Binds `?found` to the nodes that the condition marks, for each solution's `?this`.
    pub fn found(&self, elements: GraphPattern, condition: &Condition) -> GraphPattern {
        self.follow(elements, condition, &Place::of(THIS))
    }

    /// `LATERAL` fixes the order of the steps. Verdicts never use it, since it is not standard.
    fn follow(&self, left: GraphPattern, condition: &Condition, place: &Place) -> GraphPattern {
        let then =
            |left, right| GraphPattern::Lateral { left: Box::new(left), right: Box::new(right) };
        match condition {
            Condition::Mark(FOUND) => bind(left, "found", place.node.clone()),
            Condition::All(parts) => {
                let (marked, plain): (Vec<_>, Vec<_>) =
                    parts.iter().cloned().partition(|part| part.has_mark(&[FOUND]));
                self.follow(
                    self.keep(left, &Condition::all(plain), place),
                    &Condition::any(marked),
                    place,
                )
            }
            Condition::Any(ways) if !ways.is_empty() => {
                let way = |way| self.follow(GraphPattern::default(), way, place);
                let union = |left, right| GraphPattern::Union { left, right };
                then(left, balanced(ways.iter().map(way).collect(), &union))
            }
            Condition::Some(path, inner) => {
                let (next, below) = place.below("n");
                self.follow(
                    then(left, self.step(place.subject(), path, next.into())),
                    inner,
                    &below,
                )
            }
            Condition::Count(path, member, number) => {
                let (counted, below) = self.counted(path, member, place);
                self.follow(then(left, counted), number, &below)
            }
            Condition::Converts(name, inner) => {
                let [expr, number] =
                    units::convert(&self.units, place.node.clone(), place.named(*name));
                self.follow(
                    GraphPattern::Filter { expr, inner: Box::new(left) },
                    inner,
                    &place.at(number),
                )
            }
            Condition::Length(inner) => self.follow(left, inner, &length(place)),
            Condition::Let(name, inner) => self.follow(left, inner, &place.naming(*name)),
            Condition::At(name, inner) => self.follow(left, inner, &place.at(place.named(*name))),
            _ => self.keep(left, &Condition::FALSE, place),
        }
    }

    fn keep(&self, pattern: GraphPattern, condition: &Condition, place: &Place) -> GraphPattern {
        if *condition == Condition::TRUE {
            return pattern;
        }
        GraphPattern::Filter { expr: self.expression(condition, place), inner: Box::new(pattern) }
    }

    fn exists(&self, pattern: GraphPattern, condition: &Condition, place: &Place) -> Expression {
        Expression::Exists(Box::new(self.keep(pattern, condition, place)))
    }

    fn expression(&self, condition: &Condition, place: &Place) -> Expression {
        let node = || place.node.clone();
        let each = |parts: &[Condition]| parts.iter().map(|p| self.expression(p, place)).collect();
        match condition {
            Condition::All(parts) => self.conjunction(parts, place),
            Condition::Any(ways) if ways.is_empty() => Literal::from(false).into(),
            Condition::Any(ways) => balanced(each(ways), &Expression::Or),
            Condition::ExactlyOne(ways) => {
                let number = |n: i64| Box::new(Literal::from(n).into());
                let ways: Vec<_> = each(ways);
                let one = |way| Expression::If(Box::new(way), number(1), number(0));
                let sum = balanced(ways.into_iter().map(one).collect(), &Expression::Add);
                Expression::Equal(Box::new(sum), number(1))
            }
            Condition::Not(inner) => match self.expression(inner, place) {
                Expression::Not(twice) => *twice,
                once => Expression::Not(Box::new(once)),
            },
            Condition::Some(path, inner) => match self.only_term(inner) {
                Some(term) => {
                    Expression::Exists(Box::new(self.step(place.subject(), path, term.into())))
                }
                None => {
                    let (next, below) = place.below("n");
                    self.exists(self.step(place.subject(), path, next.into()), inner, &below)
                }
            },
            Condition::Count(path, member, number) => {
                let (counted, below) = self.counted(path, member, place);
                self.exists(counted, number, &below)
            }
            Condition::Converts(name, inner) => {
                let [is_known, number] = units::convert(&self.units, node(), place.named(*name));
                match self.expression(inner, &place.at(number)) {
                    _ if **inner == Condition::TRUE => is_known,
                    fits => Expression::And(Box::new(is_known), Box::new(fits)),
                }
            }
            Condition::Length(inner) => self.expression(inner, &length(place)),
            Condition::Among(words) => Expression::In(
                Box::new(node()),
                words.iter().map(|w| self.word(*w).into()).collect(),
            ),
            Condition::Compare(operator, Operand::Constant(constant)) => {
                compare(node(), *operator, constant.clone().into())
            }
            // Values of different types give an error, which a `!` above would not turn.
            Condition::Compare(operator, Operand::Named(name)) => Expression::Coalesce(vec![
                compare(node(), *operator, place.named(*name)),
                Literal::from(false).into(),
            ]),
            Condition::Matches(pattern) => {
                let arguments = vec![node(), Literal::from(&**pattern).into()];
                Expression::FunctionCall(Function::Regex, arguments)
            }
            Condition::Listed(lines) => {
                let (call, text) =
                    (Expression::FunctionCall, |text: &str| Expression::from(Literal::from(text)));
                let line = call(Function::Concat, vec![text("\n"), node(), text("\n")]);
                let is_listed = call(Function::Contains, vec![text(&format!("\n{lines}\n")), line]);
                let is_several = call(Function::Contains, vec![node(), text("\n")]);
                Expression::And(
                    Box::new(is_listed),
                    Box::new(Expression::Not(Box::new(is_several))),
                )
            }
            Condition::Let(name, inner) => self.expression(inner, &place.naming(*name)),
            Condition::At(name, inner) => self.expression(inner, &place.at(place.named(*name))),
            Condition::Mark(_) => Literal::from(true).into(),
            Condition::Leaf(position) => variable(&format!("rule{}", position + 1)).into(),
        }
    }

    /// Oxigraph reorders `&&`, so `IF` keeps a costly part behind the cheap ones.
    fn conjunction(&self, parts: &[Condition], place: &Place) -> Expression {
        let (first, second) = match parts {
            [] => return Literal::from(true).into(),
            [only] => return self.expression(only, place),
            _ => parts.split_at(parts.len() / 2),
        };
        let [a, b] = [first, second].map(|half| Box::new(self.conjunction(half, place)));
        match second.iter().any(|part| part.depth() > 1) {
            true => Expression::If(a, b, Box::new(Literal::from(false).into())),
            false => Expression::And(a, b),
        }
    }

    /// The one term that meets the condition. A number has other spellings, so it is none.
    pub fn only_term(&self, condition: &Condition) -> Option<Term> {
        use oxigraph::model::vocab::xsd::{BOOLEAN, STRING};
        match condition {
            Condition::Among(words) if words.len() == 1 => Some(self.word(words[0]).into()),
            Condition::Compare(Operator::Equal, Operand::Constant(constant)) => {
                [STRING, BOOLEAN].contains(&constant.datatype()).then(|| constant.clone().into())
            }
            _ => None,
        }
    }

    fn counted(&self, path: &Path, member: &Condition, place: &Place) -> (GraphPattern, Place) {
        let (size, counted) = place.below("size");
        let (next, below) = place.below("n");
        let members =
            self.keep(self.step(place.subject(), path, next.clone().into()), member, &below);
        let (name, expr) = (AggregateFunction::Count, next.into());
        let group = GraphPattern::Group {
            inner: Box::new(members),
            variables: vec![place.subject()],
            aggregates: vec![(
                size.clone(),
                AggregateExpression::FunctionCall { name, expr, distinct: true },
            )],
        };
        let variables = vec![place.subject(), size];
        (GraphPattern::Project { inner: Box::new(group), variables }, counted)
    }

    fn step(&self, from: Variable, path: &Path, to: TermPattern) -> GraphPattern {
        let (subject, word, object) = match path {
            Path::Forward(word) => (from.into(), word, to),
            Path::Backward(word) => (to, word, from.into()),
            _ => {
                return GraphPattern::Path {
                    subject: from.into(),
                    path: self.path(path),
                    object: to,
                };
            }
        };
        let predicate = self.word(*word).into();
        GraphPattern::Bgp { patterns: vec![TriplePattern { subject, predicate, object }] }
    }

    fn path(&self, path: &Path) -> PropertyPathExpression {
        use PropertyPathExpression::{Alternative, Reverse, Sequence, ZeroOrMore};
        let each = |paths: &[Path]| paths.iter().map(|path| self.path(path)).collect();
        match path {
            Path::Forward(word) => self.word(*word).into(),
            Path::Backward(word) => Reverse(Box::new(self.word(*word).into())),
            Path::Any(ways) => balanced(each(ways), &Alternative),
            Path::Then(steps) => balanced(each(steps), &Sequence),
            Path::Repeat(way) => ZeroOrMore(Box::new(self.path(way))),
        }
    }

    fn word(&self, word: Word) -> NamedNode {
        NamedNode::new_unchecked(self.vocabulary.iri(word))
    }
}

fn length(place: &Place) -> Place {
    place.at(Expression::FunctionCall(Function::StrLen, vec![place.node.clone()]))
}
