//! Terms and quads as programs get them. They wrap Oxigraph's, so that a new version of Oxigraph
//! breaks no program.

#[cfg(feature = "oxigraph")]
mod for_oxigraph;
#[cfg(feature = "sophia")]
mod for_sophia;
mod quads;

use std::fmt;
use std::str::FromStr;

use oxigraph::model::{self, vocab::xsd};

pub use self::quads::{Quad, Quads};
use super::eval::{Number, parse_boolean};
use super::ifcowl;
use crate::support::error::{Error, Result};

/// An IRI, a blank node or a literal. It displays as in N-Triples, which any RDF library reads.
///
/// ```
/// use purlin::{Dataset, Query, Term};
///
/// let query = Query::parse("SELECT (?width * 2 AS ?twice) (?width > 1 AS ?wide) {}")?;
/// let row = Dataset::new()?.query(&query.with_binding("width", 1.25)?)?.solutions()?.next().unwrap()?;
/// assert_eq!(row.get("twice").and_then(|term| term.as_f64()), Some(2.5));
/// assert_eq!(row.get("wide").and_then(|term| term.as_bool()), Some(true));
/// assert_eq!("<urn:wall>".parse::<Term>()?, Term::new_iri("urn:wall")?);
/// # Ok::<_, purlin::Error>(())
/// ```
#[derive(Clone, Debug, Eq, Hash, PartialEq)]
pub struct Term(pub(crate) model::Term);

impl Term {
    /// Creates an IRI, which must be absolute.
    pub fn new_iri(iri: &str) -> Result<Self> {
        Ok(Self(named_node(iri)?.into()))
    }

    /// Creates a literal whose datatype has this IRI. For strings, numbers and booleans there is `From`.
    pub fn new_typed_literal(value: &str, datatype: &str) -> Result<Self> {
        Ok(Self(model::Literal::new_typed_literal(value, named_node(datatype)?).into()))
    }

    /// Creates a string with a language tag, such as `de`.
    pub fn new_language_literal(value: &str, language: &str) -> Result<Self> {
        match model::Literal::new_language_tagged_literal(value, language) {
            Ok(literal) => Ok(Self(literal.into())),
            Err(error) => {
                Err(Error::invalid(format!("{language} is no language tag")).with_cause(error))
            }
        }
    }

    /// The IRI, the blank node's label, or the literal's text.
    pub fn value(&self) -> &str {
        match &self.0 {
            model::Term::NamedNode(node) => node.as_str(),
            model::Term::BlankNode(node) => node.as_str(),
            model::Term::Literal(literal) => literal.value(),
            #[allow(unreachable_patterns, reason = "another crate can switch on RDF 1.2")]
            _ => "",
        }
    }

    /// Whether it is an IRI.
    pub fn is_iri(&self) -> bool {
        self.0.is_named_node()
    }

    /// Whether it is a blank node.
    pub fn is_blank_node(&self) -> bool {
        self.0.is_blank_node()
    }

    /// The IRI of a literal's datatype, and `None` for any other term.
    pub fn datatype(&self) -> Option<&str> {
        Some(self.literal()?.datatype().as_str())
    }

    /// A literal's language tag.
    pub fn language(&self) -> Option<&str> {
        self.literal()?.language()
    }

    /// The value of a number of any of XML Schema's types. A string is no number, whatever its text.
    pub fn as_f64(&self) -> Option<f64> {
        Some(Number::parse(self.literal()?.as_ref())?.to_f64())
    }

    /// The value of an `xsd:integer`, or of a type derived from it, if that fits.
    pub fn as_i64(&self) -> Option<i64> {
        match Number::parse(self.literal()?.as_ref())? {
            Number::Integer(whole) => whole.try_into().ok(),
            _ => None,
        }
    }

    /// The value of an `xsd:boolean`.
    pub fn as_bool(&self) -> Option<bool> {
        parse_boolean(self.literal().filter(|literal| literal.datatype() == xsd::BOOLEAN)?.value())
    }

    fn literal(&self) -> Option<&model::Literal> {
        if let model::Term::Literal(literal) = &self.0 { Some(literal) } else { None }
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(f)
    }
}

fn named_node(iri: &str) -> Result<model::NamedNode> {
    model::NamedNode::new(iri).map_err(|error| {
        Error::invalid(format!("{iri} is no absolute IRI: {error}")).with_cause(error)
    })
}

/// Reads a term as N-Triples writes it.
impl FromStr for Term {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.parse() {
            Ok(term) => Ok(Self(term)),
            Err(error) => {
                Err(Error::syntax(format!("this is no term of N-Triples: {error}"))
                    .with_cause(error))
            }
        }
    }
}

/// A plain string, also if it looks like an IRI.
impl From<&str> for Term {
    fn from(text: &str) -> Self {
        Self(model::Literal::from(text).into())
    }
}

impl From<String> for Term {
    fn from(text: String) -> Self {
        Self(model::Literal::from(text).into())
    }
}

impl From<i64> for Term {
    fn from(whole: i64) -> Self {
        Self(ifcowl::Literal::Integer(whole).to_term())
    }
}

/// An `xsd:double`, written as a model's are.
impl From<f64> for Term {
    fn from(real: f64) -> Self {
        Self(ifcowl::Literal::Double(real).to_term())
    }
}

impl From<bool> for Term {
    fn from(value: bool) -> Self {
        Self(ifcowl::Literal::Boolean(value).to_term())
    }
}
