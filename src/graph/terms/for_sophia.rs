//! Sophia's traits for terms and quads.

use sophia_api::MownStr;
use sophia_api::quad::Spog;
use sophia_api::term::{BaseDirection, BnodeId, IriRef, LanguageTag, TermKind};

use super::{Quad, Term};

impl sophia_api::term::Term for Term {
    type BorrowTerm<'x> = &'x Self;

    fn kind(&self) -> TermKind {
        if Self::is_iri(self) {
            TermKind::Iri
        } else if Self::is_blank_node(self) {
            TermKind::BlankNode
        } else {
            TermKind::Literal
        }
    }

    fn iri(&self) -> Option<IriRef<MownStr<'_>>> {
        Self::is_iri(self).then(|| IriRef::new_unchecked(self.value().into()))
    }

    fn bnode_id(&self) -> Option<BnodeId<MownStr<'_>>> {
        Self::is_blank_node(self).then(|| BnodeId::new_unchecked(self.value().into()))
    }

    fn lexical_form(&self) -> Option<MownStr<'_>> {
        Some(self.literal()?.value().into())
    }

    fn datatype(&self) -> Option<IriRef<MownStr<'_>>> {
        Some(IriRef::new_unchecked(Self::datatype(self)?.into()))
    }

    fn language_tag(&self) -> Option<LanguageTag<MownStr<'_>>> {
        Some(LanguageTag::new_unchecked(self.language()?.into()))
    }

    fn base_direction(&self) -> Option<BaseDirection> {
        None
    }

    fn borrow_term(&self) -> &Self {
        self
    }
}

/// Lets any of Sophia's datasets and serializers take a document's quads.
///
/// ```
/// use purlin::{Reader, Warnings};
/// use sophia_api::source::{IntoSource, QuadSource};
/// use sophia_api::{quad::Spog, term::SimpleTerm};
///
/// let mut warnings = Warnings::new();
/// let house = Reader::new().read_path("data/house.ifc", &mut warnings)?;
/// let dataset: Vec<Spog<SimpleTerm>> = house.quads(&mut warnings)?.into_source().collect_quads()?;
/// assert_eq!(dataset.len(), house.quads(&mut warnings)?.count());
/// # Ok::<_, Box<dyn std::error::Error>>(())
/// ```
impl sophia_api::quad::Quad for Quad {
    type Term = Term;
    type BorrowTerm<'x> = &'x Term;

    fn s(&self) -> &Term {
        self.subject()
    }

    fn p(&self) -> &Term {
        self.predicate()
    }

    fn o(&self) -> &Term {
        self.object()
    }

    fn g(&self) -> Option<&Term> {
        self.graph()
    }

    fn to_spog(self) -> Spog<Term> {
        (self.triple, self.graph)
    }
}
