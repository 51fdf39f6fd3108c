//! The terms of a container's statements.

use std::sync::Arc;

use oxigraph::model::{BlankNode, Literal, NamedNode, Term, TermRef};

use super::vocabulary::term;

/// An RDF term. Its clones share their text.
#[derive(Clone, Debug, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub(crate) enum Node {
    Iri(Arc<str>),
    Blank(Arc<str>),
    /// A lexical form and its datatype.
    Literal(Arc<str>, Arc<str>),
    /// A text and its language tag.
    Tagged(Arc<str>, Arc<str>),
}

impl Node {
    pub fn iri(iri: impl AsRef<str>) -> Self {
        Self::Iri(iri.as_ref().into())
    }

    pub fn text(text: impl AsRef<str>) -> Self {
        Self::typed(text, term!(xsd "string"))
    }

    pub fn typed(text: impl AsRef<str>, datatype: &str) -> Self {
        Self::Literal(text.as_ref().into(), datatype.into())
    }

    /// Returns the `xsd:boolean` literal `true`.
    pub fn true_literal() -> Self {
        Self::typed("true", term!(xsd "boolean"))
    }

    /// Returns the IRI, the blank node's label, or the lexical form.
    pub fn as_str(&self) -> &str {
        let (Self::Iri(text) | Self::Blank(text) | Self::Literal(text, _) | Self::Tagged(text, _)) =
            self;
        text
    }

    pub fn is_resource(&self) -> bool {
        matches!(self, Self::Iri(_) | Self::Blank(_))
    }

    pub fn to_term(&self) -> Term {
        match self {
            Self::Iri(iri) => NamedNode::new_unchecked(&**iri).into(),
            Self::Blank(label) => BlankNode::new_unchecked(&**label).into(),
            Self::Literal(text, datatype) => {
                Literal::new_typed_literal(&**text, NamedNode::new_unchecked(&**datatype)).into()
            }
            Self::Tagged(text, language) => {
                Literal::new_language_tagged_literal_unchecked(&**text, &**language).into()
            }
        }
    }
}

impl From<TermRef<'_>> for Node {
    fn from(term: TermRef) -> Self {
        match term {
            TermRef::NamedNode(node) => Self::iri(node.as_str()),
            TermRef::BlankNode(node) => Self::Blank(node.as_str().into()),
            TermRef::Literal(literal) => match literal.language() {
                Some(language) => Self::Tagged(literal.value().into(), language.into()),
                None => Self::typed(literal.value(), literal.datatype().as_str()),
            },
            #[allow(unreachable_patterns, reason = "another crate can switch on RDF 1.2")]
            other => Self::text(other.to_string()),
        }
    }
}
