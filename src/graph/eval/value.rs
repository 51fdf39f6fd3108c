//! The values of expressions.

use std::rc::Rc;

use oxigraph::model::vocab::xsd;
use oxigraph::model::{Literal, Term};

use super::Context;
use super::number::Number;
use crate::graph::mount::Id;

/// A computed term is only given an id if it is bound, so that a filter leaves nothing behind.
#[derive(Clone)]
pub enum Value {
    Id(Id),
    Computed(Rc<Term>),
}

impl Value {
    pub fn boolean(value: bool) -> Self {
        Self::Id(Id::Boolean(value))
    }

    pub fn computed(term: impl Into<Term>) -> Self {
        Self::Computed(Rc::new(term.into()))
    }

    pub fn text(text: impl Into<String>, language: Option<&str>) -> Self {
        Self::computed(match language {
            Some(language) => Literal::new_language_tagged_literal_unchecked(text, language),
            None => Literal::new_simple_literal(text),
        })
    }

    pub fn id(&self, context: &mut Context) -> Id {
        match self {
            Self::Id(id) => *id,
            Self::Computed(term) => context.view.dictionary.id(&**term),
        }
    }

    pub fn term(&self, context: &mut Context) -> Rc<Term> {
        match self {
            Self::Id(id) => context.view.dictionary.shared_term(*id),
            Self::Computed(term) => term.clone(),
        }
    }

    /// The term, if it exists as one. Numbers, booleans and a model's nodes mostly do not.
    pub fn existing_term<'a>(&'a self, context: &'a Context) -> Option<&'a Rc<Term>> {
        match self {
            Self::Id(id) => context.view.dictionary.interned(*id),
            Self::Computed(term) => Some(term),
        }
    }

    pub fn number(&self, context: &Context) -> Option<Number> {
        match self {
            Self::Id(Id::Integer(whole)) => Some(Number::Integer((*whole).into())),
            Self::Id(Id::Double(bits)) => Some(Number::Double(f64::from_bits(*bits))),
            _ => Number::parse(literal_of(self.existing_term(context)?)?.as_ref()),
        }
    }

    /// SPARQL's effective boolean value. `None` is a type error.
    pub fn truth(&self, context: &Context) -> Option<bool> {
        if let Self::Id(Id::Boolean(value)) = self {
            return Some(*value);
        }
        if let Some(number) = self.number(context) {
            return Some(number.to_f64() != 0.0 && !number.to_f64().is_nan());
        }
        let literal = literal_of(self.existing_term(context)?)?;
        match literal.datatype() {
            xsd::BOOLEAN => parse_boolean(literal.value()),
            xsd::STRING => Some(!literal.value().is_empty()),
            _ => None,
        }
    }
}

impl From<Number> for Value {
    fn from(number: Number) -> Self {
        match number {
            Number::Double(real) => Self::Id(Id::of_double(real)),
            Number::Integer(whole) if let Ok(small) = i64::try_from(whole) => {
                Self::Id(Id::Integer(small))
            }
            Number::Integer(whole) => Self::computed(Literal::from(whole)),
            Number::Decimal(decimal) => Self::computed(Literal::from(decimal)),
            Number::Float(real) => Self::computed(Literal::from(oxsdatatypes::Float::from(real))),
        }
    }
}

pub fn literal_of(term: &Term) -> Option<&Literal> {
    if let Term::Literal(literal) = term { Some(literal) } else { None }
}

/// What `STR` gives.
pub fn lexical_form(term: &Term) -> Option<&str> {
    match term {
        Term::NamedNode(node) => Some(node.as_str()),
        Term::Literal(literal) => Some(literal.value()),
        _ => None,
    }
}

pub fn parse_boolean(text: &str) -> Option<bool> {
    match text {
        "true" | "1" => Some(true),
        "false" | "0" => Some(false),
        _ => None,
    }
}

/// The text and the language of a string.
pub fn string(term: &Term) -> Option<(&str, Option<&str>)> {
    let literal = literal_of(term)?;
    (literal.language().is_some() || literal.datatype() == xsd::STRING)
        .then(|| (literal.value(), literal.language()))
}

/// The text of a string without a language.
pub fn plain_text(term: &Term) -> Option<&str> {
    string(term).filter(|(_, language)| language.is_none()).map(|(text, _)| text)
}
