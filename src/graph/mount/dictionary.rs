//! Turns terms into ids and back, for one query.

use std::hash::BuildHasher;
use std::rc::Rc;
use std::sync::Arc;

use hashbrown::HashTable;
use oxigraph::model::vocab::xsd;
use oxigraph::model::{LiteralRef, NamedNode, Term, TermRef};
use rustc_hash::FxBuildHasher;

use super::model::{ModelMount, NodeAddress, PartCache};
use super::{Id, ModelNode};
use crate::graph::ifcowl::Literal;

#[derive(Default)]
pub struct Dictionary {
    terms: Vec<Rc<Term>>,
    /// Each term's hash and position. With the hash at hand, the table grows without reading terms.
    positions: HashTable<(u64, u32)>,
    /// The models whose nodes have ids of their own. Of several versions of one model, which share
    /// their IRIs, only the first is here. The nodes that it lacks are interned.
    models: Vec<Arc<ModelMount>>,
    pub(super) parts: PartCache,
}

impl Dictionary {
    /// Gives a model's nodes ids of their own, unless another version of it has them. All models
    /// must be added before the first term is.
    pub(super) fn add_model(&mut self, model: &Arc<ModelMount>) -> Option<u16> {
        let position = u16::try_from(self.models.len()).ok()?;
        if self.models.iter().any(|known| known.graph.prefix == model.graph.prefix) {
            return None;
        }
        self.models.push(model.clone());
        Some(position)
    }

    pub fn id<'a>(&mut self, term: impl Into<TermRef<'a>>) -> Id {
        let term = term.into();
        let direct = match term {
            TermRef::NamedNode(node) => self.model_node(node.as_str()),
            TermRef::Literal(literal) => inline_id(literal),
            _ => None,
        };
        direct.unwrap_or_else(|| self.intern(term))
    }

    fn model_node(&mut self, iri: &str) -> Option<Id> {
        let position = self.models.iter().position(|model| iri.starts_with(&model.graph.prefix))?;
        let address = self.models[position].find_node(iri, &mut self.parts)?;
        Some(address.id(position as u16))
    }

    /// The id of a term that is known to be neither a model's node nor a number or a boolean.
    pub(super) fn intern(&mut self, term: TermRef) -> Id {
        let Self { terms, positions, .. } = self;
        let hash = FxBuildHasher.hash_one(term);
        let is_term = |&(own_hash, at): &(u64, u32)| {
            own_hash == hash && Term::as_ref(&terms[at as usize]) == term
        };
        if let Some((_, known)) = positions.find(hash, is_term) {
            return Id::Interned(*known);
        }
        let position = terms.len() as u32;
        terms.push(Rc::new(term.into_owned()));
        positions.insert_unique(hash, (hash, position), |(hash, _)| *hash);
        Id::Interned(position)
    }

    /// The term behind an id, if it need not be written out first.
    pub fn interned(&self, id: Id) -> Option<&Rc<Term>> {
        if let Id::Interned(position) = id { Some(&self.terms[position as usize]) } else { None }
    }

    /// As [`Self::term`], without a copy of an interned term.
    pub fn shared_term(&mut self, id: Id) -> Rc<Term> {
        match self.interned(id) {
            Some(term) => term.clone(),
            None => Rc::new(self.term(id)),
        }
    }

    pub fn term(&mut self, id: Id) -> Term {
        match id {
            Id::Node(node @ ModelNode { model, .. }) => {
                let model = &self.models[usize::from(model)];
                NamedNode::new_unchecked(model.node_iri(NodeAddress::of(node), &mut self.parts))
                    .into()
            }
            Id::Double(bits) => Literal::Double(f64::from_bits(bits)).to_term(),
            Id::Integer(integer) => Literal::Integer(integer).to_term(),
            Id::Boolean(value) => Literal::Boolean(value).to_term(),
            Id::Interned(position) => Term::clone(&self.terms[position as usize]),
        }
    }
}

/// The id of a number or a boolean, if writing that id out gives the same text again.
fn inline_id(literal: LiteralRef) -> Option<Id> {
    let text = literal.value();
    let (id, value) = match literal.datatype() {
        xsd::DOUBLE => {
            text.parse().ok().map(|real| (Id::of_double(real), Literal::Double(real)))?
        }
        xsd::INTEGER => {
            text.parse().ok().map(|whole| (Id::Integer(whole), Literal::Integer(whole)))?
        }
        xsd::BOOLEAN => {
            text.parse().ok().map(|truth| (Id::Boolean(truth), Literal::Boolean(truth)))?
        }
        _ => return None,
    };
    let mut written = String::new();
    value.push_lexical(&mut written);
    (written == text).then_some(id)
}
