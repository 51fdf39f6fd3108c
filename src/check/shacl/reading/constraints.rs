//! Reads the constraints of SHACL Core.

use std::collections::BTreeSet;

use super::{Reader, survey};
use crate::check::shacl::sh;
use crate::check::shacl::shape::{
    Constraint, NodeKind, Qualification, Shape, ShapeId, Test, ValueTest,
};
use crate::graph::sparql::compile_regex;
use crate::model::syntax::rdf::TermId;
use crate::support::error::{Error, Result};
use crate::support::text::count;

/// The properties of a shape that declare no constraint by themselves, separated by spaces.
const PASSIVE: &str = "path severity message deactivated flags ignoredProperties \
    qualifiedValueShape qualifiedValueShapesDisjoint name description order group defaultValue \
    declare prefixes entailment shapesGraph suggestedShapesGraph parameter optional labelTemplate \
    validator nodeValidator propertyValidator returnType";

/// The constraints that a shape may have only one of.
const SINGLE: &str = "datatype nodeKind minCount maxCount minInclusive minExclusive maxInclusive \
    maxExclusive minLength maxLength languageIn in qualifiedMinCount qualifiedMaxCount";

/// The constraints that say nothing useful without a path.
const FOR_PROPERTY_SHAPES: &str = "minCount maxCount uniqueLang";

fn is_among(name: &str, names: &str) -> bool {
    names.split(' ').any(|known| known == name)
}

/// A test, and what a result of it says.
type Explained<T> = Option<(T, String)>;

impl Reader<'_> {
    /// The constraint that one SHACL property of a shape declares, if it does.
    pub(super) fn constraint(
        &mut self,
        shape: &Shape,
        name: &str,
        value: TermId,
    ) -> Result<Option<Constraint>> {
        let has = |name| self.triples.has(shape.node, name);
        if name == "qualifiedValueShape" && !has("qualifiedMinCount") && !has("qualifiedMaxCount") {
            self.remarks.push(format!("has no count for sh:{name}, so that demands nothing"));
        }
        if is_among(name, PASSIVE) || self.is_parameter_of_component(name) {
            return Ok(None);
        }
        if is_among(name, SINGLE) {
            self.triples.single(shape.node, name)?;
        }
        if is_among(name, FOR_PROPERTY_SHAPES) && shape.path.is_none() {
            self.remarks
                .push(format!("has no sh:path, so sh:{name} is about the focus node itself"));
        }
        if name == "sparql" {
            return self.sparql_constraint(shape, value);
        }
        let explained = match self.value_test(shape.node, name, value)? {
            Some((test, explanation)) => Some((Test::EachValue(test), explanation)),
            None => self.other_test(shape.node, name, value)?,
        };
        Ok(explained.map(|(test, explanation)| {
            let (first, rest) = name.split_at(1);
            let component = sh(&format!("{}{rest}ConstraintComponent", first.to_uppercase()));
            Constraint { component, test, explanation }
        }))
    }

    fn value_test(
        &mut self,
        shape: TermId,
        name: &str,
        value: TermId,
    ) -> Result<Explained<ValueTest>> {
        let triples = &self.triples;
        let shown = triples.show(value);
        let is_inclusive = name.ends_with("Inclusive");
        Ok(Some(match name {
            "class" => {
                triples.iri(name, value)?;
                (ValueTest::Class(value), format!("is not an instance of {shown}"))
            }
            "datatype" => {
                (ValueTest::Datatype(triples.iri(name, value)?), format!("is not a valid {shown}"))
            }
            "nodeKind" => {
                let kinds = triples.name(value).and_then(node_kinds);
                let kinds = kinds.ok_or_else(|| triples.misfit(name, value, "a kind of node"))?;
                (ValueTest::NodeKind(kinds), format!("is not of the kind {shown}"))
            }
            "minInclusive" | "minExclusive" => {
                triples.literal(name, value)?;
                let demand = if is_inclusive { "at least" } else { "more than" };
                let test = ValueTest::Minimum { bound: value, is_inclusive };
                (test, format!("is not {demand} {shown}"))
            }
            "maxInclusive" | "maxExclusive" => {
                triples.literal(name, value)?;
                let demand = if is_inclusive { "at most" } else { "less than" };
                let test = ValueTest::Maximum { bound: value, is_inclusive };
                (test, format!("is not {demand} {shown}"))
            }
            "minLength" => {
                let least = triples.count(name, value)?;
                (
                    ValueTest::MinLength(least),
                    format!("needs at least {}", count(least, "character")),
                )
            }
            "maxLength" => {
                let most = triples.count(name, value)?;
                (
                    ValueTest::MaxLength(most),
                    format!("may have at most {}", count(most, "character")),
                )
            }
            "pattern" => {
                let flags = triples.text(shape, "flags")?.unwrap_or_default();
                let regex =
                    compile_regex(triples.literal(name, value)?.value(), flags).map_err(|why| {
                        Error::invalid(format!("sh:pattern {shown} cannot be used: {why}"))
                    })?;
                (ValueTest::Pattern(regex), format!("does not match {shown}"))
            }
            "languageIn" => {
                let mut ranges = Vec::new();
                for range in triples.list(name, value)? {
                    ranges.push(triples.literal(name, range)?.value().to_ascii_lowercase());
                }
                let explanation = format!("is in none of the languages {}", ranges.join(", "));
                (ValueTest::LanguageIn(ranges), explanation)
            }
            "in" => {
                let members = triples.list(name, value)?;
                let mut shown: Vec<_> =
                    members.iter().take(8).map(|id| triples.show(*id)).collect();
                if members.len() > shown.len() {
                    shown.push("…".to_owned());
                }
                (ValueTest::In(value), format!("is not in the list ({})", shown.join(", ")))
            }
            "expression" => {
                let messages = triples.messages(value)?;
                let expression = self.node_expression(value)?;
                let test = ValueTest::Expression { expression, node: value, messages };
                (test, "does not make the expression true".to_owned())
            }
            _ => return self.shape_test(name, value),
        }))
    }

    /// The tests that check each value against other shapes.
    fn shape_test(&mut self, name: &str, value: TermId) -> Result<Explained<ValueTest>> {
        let other = match self.triples.graph.iri(value) {
            Some(_) => self.triples.show(value),
            None => "the inner shape".to_owned(),
        };
        let (test, explanation) = match name {
            "node" => {
                (ValueTest::Node(self.shape(name, value)?), format!("does not conform to {other}"))
            }
            "not" => {
                (ValueTest::Not(self.shape(name, value)?), format!("must not conform to {other}"))
            }
            "and" => (
                ValueTest::And(self.shapes(name, value)?),
                "does not conform to all the shapes".into(),
            ),
            "or" => {
                (ValueTest::Or(self.shapes(name, value)?), "meets none of the alternatives".into())
            }
            "xone" => {
                let test = ValueTest::ExactlyOne(self.shapes(name, value)?);
                (test, "does not meet exactly one of the alternatives".into())
            }
            _ => return Ok(None),
        };
        Ok(Some((test, explanation)))
    }

    fn shapes(&mut self, name: &str, list: TermId) -> Result<Vec<ShapeId>> {
        self.triples.list(name, list)?.into_iter().map(|member| self.shape(name, member)).collect()
    }

    /// The tests on the values together. It is an error if the property is none of SHACL's.
    fn other_test(&mut self, shape: TermId, name: &str, value: TermId) -> Result<Explained<Test>> {
        let triples = &self.triples;
        let shown = triples.show(value);
        Ok(Some(match name {
            "minCount" => {
                let least = triples.count(name, value)?;
                (Test::MinCount(least), format!("needs at least {}", count(least, "value")))
            }
            "maxCount" => {
                let most = triples.count(name, value)?;
                (Test::MaxCount(most), format!("may have at most {}", count(most, "value")))
            }
            "uniqueLang" | "closed" if !triples.flag(shape, name)? => {
                if shown == "1" {
                    self.remarks
                        .push(format!("has 1 for sh:{name}, which only `true` switches on"));
                }
                return Ok(None);
            }
            "uniqueLang" => (Test::UniqueLanguage, "has several values in one language".to_owned()),
            "closed" => (
                Test::Closed(self.allowed_predicates(shape)?),
                "the property is not allowed".into(),
            ),
            "hasValue" => (Test::HasValue(value), format!("lacks the value {shown}")),
            "equals" => {
                let test = Test::Equals(triples.predicate(name, value)?);
                (test, format!("the values differ from those of {shown}"))
            }
            "disjoint" => {
                let test = Test::Disjoint(triples.predicate(name, value)?);
                (test, format!("is also a value of {shown}"))
            }
            "lessThan" | "lessThanOrEquals" => {
                let or_equal = name != "lessThan";
                let demand = if or_equal { "at most" } else { "less than" };
                let test = Test::LessThan { other: triples.predicate(name, value)?, or_equal };
                (test, format!("is not {demand} a value of {shown}"))
            }
            "property" => {
                if !triples.has(value, "path") && !triples.flag(value, "deactivated")? {
                    return Err(triples.misfit(name, value, "a shape that has an sh:path"));
                }
                (Test::Property(self.shape(name, value)?), String::new())
            }
            "qualifiedMinCount" | "qualifiedMaxCount" => {
                return self.qualified_test(shape, name, value);
            }
            // A shape may be its own SPARQL constraint, or a component or function as well.
            "select" | "ask" if triples.has(shape, "sparql") || triples.has(shape, "parameter") => {
                return Ok(None);
            }
            _ => return Err(survey::unknown_property(name)),
        }))
    }

    fn allowed_predicates(&self, shape: TermId) -> Result<Vec<TermId>> {
        let triples = &self.triples;
        let mut allowed = Vec::new();
        for list in triples.values(shape, "ignoredProperties") {
            allowed.extend(triples.list("ignoredProperties", list)?);
        }
        for property in triples.values(shape, "property") {
            allowed.extend(triples.values(property, "path"));
        }
        allowed.retain(|path| triples.graph.iri(*path).is_some());
        Ok(allowed)
    }

    fn qualified_test(
        &mut self,
        shape: TermId,
        name: &str,
        value: TermId,
    ) -> Result<Explained<Test>> {
        const QUALIFIER: &str = "qualifiedValueShape";
        let bound = self.triples.count(name, value)?;
        let Some(qualifier) = self.triples.single(shape, QUALIFIER)? else {
            self.remarks.push(format!("has no sh:{QUALIFIER}, so sh:{name} demands nothing"));
            return Ok(None);
        };
        let mut siblings = BTreeSet::new();
        if self.triples.flag(shape, "qualifiedValueShapesDisjoint")? {
            let uses = self.triples.with_property("property").iter();
            for (parent, _) in uses.filter(|(_, property)| *property == shape) {
                for property in self.triples.values(*parent, "property") {
                    siblings.extend(self.triples.values(property, QUALIFIER));
                }
            }
            siblings.remove(&qualifier);
        }
        let siblings = siblings.into_iter().map(|sibling| self.shape(QUALIFIER, sibling));
        let siblings = siblings.collect::<Result<_>>()?;
        let counted = Qualification { shape: self.shape(QUALIFIER, qualifier)?, siblings };
        let values = count(bound, "conforming value");
        Ok(Some(if name == "qualifiedMinCount" {
            (Test::QualifiedMinCount(counted, bound), format!("needs at least {values}"))
        } else {
            (Test::QualifiedMaxCount(counted, bound), format!("may have at most {values}"))
        }))
    }
}

fn node_kinds(name: &str) -> Option<&'static [NodeKind]> {
    use NodeKind::{BlankNode, Iri, Literal};
    Some(match name {
        "IRI" => &[Iri],
        "BlankNode" => &[BlankNode],
        "Literal" => &[Literal],
        "BlankNodeOrIRI" => &[BlankNode, Iri],
        "BlankNodeOrLiteral" => &[BlankNode, Literal],
        "IRIOrLiteral" => &[Iri, Literal],
        _ => return None,
    })
}
