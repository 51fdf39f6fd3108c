//! Lowers triple patterns and property paths.
//!
//! Sequences and alternatives become joins and unions, as the standard defines them, so that the
//! planner can order their parts. Only repetitions and inverse attributes stay paths.

use std::rc::Rc;

use oxigraph::model::NamedNode;
use oxigraph::model::vocab::rdfs;
use spargebra::algebra::PropertyPathExpression as Syntax;
use spargebra::term::{self, NamedNodePattern, TermPattern};

use super::{Lowering, rdf_12_error};
use crate::graph::algebra::{
    Expr, Expression, Group, Operand, Operation, Path, PathPattern, Pattern, TriplePattern, Values,
};
use crate::graph::mount::{ActiveGraph, Id, Scope};
use crate::support::error::Result;

/// The two ends of a path.
#[derive(Clone, Copy)]
struct Ends {
    subject: Operand,
    object: Operand,
}

impl Ends {
    fn reversed(self) -> Self {
        Self { subject: self.object, object: self.subject }
    }
}

impl Lowering<'_> {
    fn scope(&self, with_hierarchy: bool) -> Scope {
        let graph = match self.graph {
            None => ActiveGraph::Default,
            Some(Operand::Constant(name)) => ActiveGraph::Named(name),
            Some(Operand::Variable(_)) => ActiveGraph::EachNamed,
        };
        Scope { graph, with_hierarchy }
    }

    /// A constant that stands for several terms becomes a variable, which a new step binds to each.
    fn operand(&mut self, term: &TermPattern, group: &mut Group) -> Result<Operand> {
        let variants = match term {
            TermPattern::Variable(variable) => {
                return Ok(Operand::Variable(self.variable(variable)));
            }
            TermPattern::BlankNode(node) => {
                return Ok(Operand::Variable(self.slot_for(&node.to_string())));
            }
            TermPattern::NamedNode(node) => self.terms.iri_variants(node),
            TermPattern::Literal(literal) => self.terms.literal_variants(literal),
            #[allow(unreachable_patterns, reason = "another crate can switch on RDF 1.2")]
            _ => return Err(rdf_12_error()),
        };
        if let [only] = variants[..] {
            return Ok(Operand::Constant(only));
        }
        let slot = self.fresh_slot();
        group.push(Pattern::Values(Values::of(slot, variants)));
        Ok(Operand::Variable(slot))
    }

    pub(super) fn add_triple(
        &mut self,
        triple: &term::TriplePattern,
        group: &mut Group,
    ) -> Result<()> {
        let ends = Ends {
            subject: self.operand(&triple.subject, group)?,
            object: self.operand(&triple.object, group)?,
        };
        match &triple.predicate {
            NamedNodePattern::Variable(variable) => {
                let predicate = Operand::Variable(self.variable(variable));
                group.push(self.triple(ends, predicate));
            }
            NamedNodePattern::NamedNode(predicate) => {
                self.add_path(&Syntax::NamedNode(predicate.clone()), ends, group);
            }
        }
        Ok(())
    }

    pub(super) fn add_path_pattern(
        &mut self,
        subject: &TermPattern,
        path: &Syntax,
        object: &TermPattern,
        group: &mut Group,
    ) -> Result<()> {
        let ends =
            Ends { subject: self.operand(subject, group)?, object: self.operand(object, group)? };
        self.add_path(path, ends, group);
        Ok(())
    }

    fn triple(&mut self, ends: Ends, predicate: Operand) -> Pattern {
        let with_hierarchy =
            predicate == Operand::Constant(self.terms.view.dictionary.id(rdfs::SUB_CLASS_OF));
        Pattern::Triple(TriplePattern {
            terms: [ends.subject, predicate, ends.object],
            graph: self.graph,
            with_hierarchy,
        })
    }

    fn add_path(&mut self, syntax: &Syntax, ends: Ends, group: &mut Group) {
        match syntax {
            Syntax::Reverse(inner) => self.add_path(inner, ends.reversed(), group),
            Syntax::Sequence(first, second) => {
                let middle = Operand::Variable(self.fresh_slot());
                self.add_path(first, Ends { object: middle, ..ends }, group);
                self.add_path(second, Ends { subject: middle, ..ends }, group);
            }
            Syntax::Alternative(..) => {
                self.as_alternative(|this| {
                    this.add_alternatives(alternatives(syntax), ends, group)
                });
            }
            Syntax::NegatedPropertySet(excluded) => {
                let predicate = self.fresh_slot();
                group.push(self.triple(ends, Operand::Variable(predicate)));
                let excluded = self.all_variants(excluded).into_iter().map(Expr::Constant);
                let is_excluded = Expr::Call(
                    Operation::In,
                    [Expr::Variable(predicate)].into_iter().chain(excluded).collect(),
                );
                let root = Expr::Call(Operation::Not, vec![is_excluded]);
                group.push(Pattern::Filter(Expression {
                    root,
                    exists: Vec::new(),
                    mentioned: [predicate].into_iter().collect(),
                    is_volatile: false,
                }));
            }
            _ => match (self.path(syntax), syntax) {
                (Path::Link(predicate), _) => {
                    group.push(self.triple(ends, Operand::Constant(predicate)))
                }
                // It stays a triple pattern, so that an explanation shows what found nothing.
                (path, Syntax::NamedNode(absent)) if path.leads_nowhere() => {
                    let absent =
                        NamedNode::new_unchecked(self.terms.with_ifc_namespace(absent.as_str()));
                    let absent = self.terms.view.dictionary.id(&absent);
                    group.push(self.triple(ends, Operand::Constant(absent)));
                }
                (path, _) => group.push(self.path_step(path, ends, names_subclass_of(syntax))),
            },
        }
    }

    /// Leaves out the ways that the data has no triples for.
    fn add_alternatives(&mut self, mut ways: Vec<&Syntax>, ends: Ends, group: &mut Group) {
        let first = ways[0];
        ways.retain(|way| !self.path(way).leads_nowhere());
        if ways.len() < 2 {
            return self.add_path(ways.first().unwrap_or(&first), ends, group);
        }
        let branch = |way| {
            let mut branch = Group::default();
            self.add_path(way, ends, &mut branch);
            branch
        };
        group.push(Pattern::Union(ways.into_iter().map(branch).collect()));
    }

    fn path_step(
        &mut self,
        path: Path,
        Ends { subject, object }: Ends,
        with_hierarchy: bool,
    ) -> Pattern {
        let mut pattern =
            PathPattern { subject, path: Rc::new(path), object, graph: self.graph, with_hierarchy };
        match self.graph {
            Some(Operand::Variable(name)) if self.graph_may_be_unbound => {
                let active = self.fresh_slot();
                pattern.graph = Some(Operand::Variable(active));
                Pattern::InGraph { name, active, inner: Group::of(Pattern::Path(pattern)) }
            }
            _ => Pattern::Path(pattern),
        }
    }

    /// The path in the data's terms, without the alternatives that the data has no triples for.
    fn path(&mut self, syntax: &Syntax) -> Path {
        match syntax {
            Syntax::NamedNode(predicate) => {
                self.terms.predicate(predicate, self.scope(*predicate == rdfs::SUB_CLASS_OF))
            }
            Syntax::Reverse(inner) => Path::Reverse(self.path(inner).into()),
            Syntax::Sequence(first, second) => {
                Path::Sequence(vec![self.path(first), self.path(second)])
            }
            Syntax::Alternative(..) => {
                Path::any_of(alternatives(syntax).into_iter().map(|way| self.path(way)).collect())
            }
            Syntax::ZeroOrMore(inner) => Path::ZeroOrMore(self.path(inner).into()),
            Syntax::OneOrMore(inner) => Path::OneOrMore(self.path(inner).into()),
            Syntax::ZeroOrOne(inner) => Path::ZeroOrOne(self.path(inner).into()),
            Syntax::NegatedPropertySet(excluded) => Path::LinkExcept(self.all_variants(excluded)),
        }
    }

    fn all_variants(&mut self, iris: &[NamedNode]) -> Vec<Id> {
        iris.iter().flat_map(|iri| self.terms.iri_variants(iri)).collect()
    }
}

fn alternatives(syntax: &Syntax) -> Vec<&Syntax> {
    let mut ways = Vec::new();
    let mut open = vec![syntax];
    while let Some(next) = open.pop() {
        match next {
            Syntax::Alternative(first, second) => open.extend([&**second, &**first]),
            way => ways.push(way),
        }
    }
    ways
}

fn names_subclass_of(syntax: &Syntax) -> bool {
    match syntax {
        Syntax::NamedNode(predicate) => *predicate == rdfs::SUB_CLASS_OF,
        Syntax::Reverse(inner)
        | Syntax::ZeroOrMore(inner)
        | Syntax::OneOrMore(inner)
        | Syntax::ZeroOrOne(inner) => names_subclass_of(inner),
        Syntax::Sequence(first, second) | Syntax::Alternative(first, second) => {
            names_subclass_of(first) || names_subclass_of(second)
        }
        Syntax::NegatedPropertySet(_) => false,
    }
}
