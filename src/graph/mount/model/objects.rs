//! An index of the objects that the model's own indexes do not find, built by one scan when needed.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::matching::{Found, Object, Subject, Wanted};
use super::parts::PartObject;
use super::{ModelMount, NodeAddress, PartCache, lock};
use crate::graph::ifcowl::Word;
use crate::graph::mount::Progress;
use crate::model::entities::Place;

#[derive(Default)]
pub struct ObjectIndex {
    /// For each word and boolean: the subjects and predicates of its triples.
    pub by_object: FxHashMap<PartObject, Vec<(NodeAddress, Word)>>,
    /// The parts in which one of our own markers has a text or a number.
    pub parts_with_markers: Vec<Place>,
}

struct Indexer<'a> {
    model: &'a ModelMount,
    cache: PartCache,
    index: ObjectIndex,
}

impl Found for Indexer<'_> {
    fn cache(&mut self) -> &mut PartCache {
        &mut self.cache
    }

    fn add(&mut self, subject: Subject, predicate: Word, object: Object) {
        let Subject::Node(subject) = subject else { return };
        let key = match object {
            Object::Word(word) => PartObject::Word(word),
            Object::Boolean(value) => PartObject::Boolean(value),
            Object::String(_) | Object::Integer(_) | Object::Double(_) if predicate.is_marker() => {
                // A triple about the entity itself may come from any of its parts.
                let parts = if subject.is_entity() {
                    0..=self.model.last_part(subject.entity)
                } else {
                    subject.part..=subject.part
                };
                self.index
                    .parts_with_markers
                    .extend(parts.map(|position| Place { entity: subject.entity, position }));
                return;
            }
            _ => return,
        };
        self.index.by_object.entry(key).or_default().push((subject, predicate));
    }
}

impl ModelMount {
    /// The index for the triples of one predicate, or of all.
    pub(super) fn objects_of(&self, predicate: Option<Word>) -> Arc<ObjectIndex> {
        let mut indexes = lock(&self.object_indexes);
        let index = indexes.entry(predicate).or_insert_with(|| {
            let wanted = Wanted { subject: None, predicate, object: None };
            let mut indexer =
                Indexer { model: self, cache: PartCache::default(), index: ObjectIndex::default() };
            let mut position = 0;
            while self.scan(wanted, &mut position, &mut indexer) == Progress::More {}
            Arc::new(indexer.index)
        });
        index.clone()
    }
}
