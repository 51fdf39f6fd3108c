//! The triples for the members of a set.

use super::{Content, Description, Object, Step};
use crate::graph::ifcowl::{Shape, Word};
use crate::model::entities::{Value, Values};
use crate::model::identity::hash_value;
use crate::support::hash;

impl<'a> Description<'a> {
    /// One triple for each member of a set. Nodes are named below `place`, by rank.
    pub(super) fn members(
        &mut self,
        subject: u32,
        word: Word,
        place: u32,
        members: Values<'a>,
        shape: &'a Shape,
    ) {
        let names = &*self.model.names;
        let first = self.triples.len();
        let is_direct =
            |member: &Value| matches!((member, shape), (Value::Reference(_), Shape::Choice));
        let direct = members.filter(is_direct).filter_map(Value::as_entity);
        self.triples.extend(direct.map(|id| (subject, word, Object::Entity(id))));
        let mut others: Vec<_> = members.filter(|member| !is_direct(member)).collect();
        others
            .sort_by_cached_key(|v| hash_value(*v, &|id| hash::text(names.get(id)), &f64::to_bits));
        for (member, rank) in others.into_iter().zip(1..) {
            let object = self.object(member, shape, place, Step::Member(rank));
            self.triples.push((subject, word, object));
        }
        if self.triples.len() - first < 2 {
            return;
        }
        // Triples cannot repeat, so a reference or item that does is recorded on the side.
        let key = |object: &Object, by_name: bool| match *object {
            Object::Entity(id) if by_name => (0, names.get(id), 0),
            Object::Entity(id) => (0, "", id.index() as u32),
            Object::Word(Word(number)) => (1, "", number),
            Object::Node(number) => (2, "", number),
            Object::Literal(_) => (3, "", 0),
        };
        let mut objects: Vec<_> = self.triples.drain(first..).map(|(.., object)| object).collect();
        objects.sort_unstable_by_key(|object| key(object, self.is_ordered));
        let mut repeats = Vec::new();
        objects.dedup_by(|next, kept| {
            let is_repeat = key(next, false) == key(kept, false);
            if is_repeat {
                repeats.push(*next);
            }
            is_repeat
        });
        repeats.sort_unstable_by_key(|object| key(object, true));
        self.triples.extend(objects.into_iter().map(|object| (subject, word, object)));
        if !repeats.is_empty() {
            let node = self.defer(place, Step::Repeats, Content::Repeats(word, repeats));
            self.triples.push((subject, Word::REPEATS, node));
        }
    }

    /// Fills the node that lists the members which a set has more than once.
    pub(super) fn repeats(&mut self, node: u32, property: Word, objects: &[Object<'a>]) {
        self.triples.push((node, Word::ATTRIBUTE, Object::Word(property)));
        let mut link = (node, Word::VALUE);
        for (object, key) in objects.iter().zip(1..) {
            let cell = self.node(node, Step::Member(key));
            self.triples.push((link.0, link.1, Object::Node(cell)));
            self.triples.push((cell, Word::TYPE, Object::Word(Word::ANY_LIST)));
            self.triples.push((cell, Word::HAS_CONTENTS, *object));
            link = (cell, Word::HAS_NEXT);
        }
    }
}
