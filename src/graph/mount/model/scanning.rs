//! Goes through the entities of a model, for patterns that no index answers.

use super::matching::{Found, Object, Subject, Wanted, add_if_wanted};
use super::{ModelMount, NodeAddress};
use crate::graph::ifcowl::{self, Description, Literal, Word};
use crate::graph::mount::Progress;
use crate::model::entities::{EntityId, SymbolId};

/// A scan gives the triples of this many entities at a time.
const ENTITIES_PER_BATCH: usize = 32;

impl ModelMount {
    pub(super) fn find_instances(
        &self,
        class: Word,
        position: &mut usize,
        found: &mut impl Found,
    ) -> Progress {
        let symbols = self.class_symbols.get(&class).into_iter().flatten();
        self.next_batch(symbols.map(|symbol| (*symbol, ())), position, |entity, ()| {
            found.add(Subject::Node(NodeAddress::entity(entity)), Word::TYPE, Object::Word(class));
        })
    }

    /// Goes through all entities that may have the predicate.
    pub(super) fn scan(
        &self,
        wanted: Wanted,
        position: &mut usize,
        found: &mut impl Found,
    ) -> Progress {
        if let Some(predicate) = wanted.predicate.filter(|predicate| self.is_attribute(*predicate))
        {
            let holders = self.attribute_holders.get(&predicate).into_iter().flatten().copied();
            return self.next_batch(holders, position, |entity, attribute| {
                self.find_in_attribute(entity, attribute, wanted, found);
            });
        }
        let classes = self.classes_that_may_have(wanted.predicate, None);
        let mut description = self.graph.description().in_any_order();
        self.next_batch(classes.map(|class| (class, ())), position, |entity, ()| {
            for part in self.parts_that_may_have(entity, wanted.predicate) {
                description.describe_part(entity, usize::from(part));
                add_described(&description, entity, part, wanted, found);
            }
        })
    }

    /// Visits the next few entities of these classes, each with what is given beside its class.
    fn next_batch<T: Copy>(
        &self,
        classes: impl Iterator<Item = (SymbolId, T)>,
        position: &mut usize,
        mut visit: impl FnMut(EntityId, T),
    ) -> Progress {
        let mut skipped = *position;
        for (class, detail) in classes {
            let records = self.model().records_of(class);
            if skipped >= records.len() {
                skipped -= records.len();
                continue;
            }
            for record in records[skipped..].iter().take(ENTITIES_PER_BATCH) {
                visit(EntityId::from_index(*record as usize), detail);
                *position += 1;
            }
            return Progress::More;
        }
        Progress::Done
    }
}

/// Hands over the triples of a part straight from its description. A scan meets each part once, so
/// keeping it in the cache would cost more than it saves.
fn add_described(
    description: &Description,
    entity: EntityId,
    part: u16,
    wanted: Wanted,
    found: &mut impl Found,
) {
    for &(subject, predicate, object) in &description.triples {
        if wanted.predicate.is_some_and(|wanted| wanted != predicate) {
            continue;
        }
        let mut padded = String::new();
        let object = match object {
            ifcowl::Object::Node(node) => Object::Node(NodeAddress::new(entity, part, node)),
            ifcowl::Object::Entity(other) => Object::Node(NodeAddress::entity(other)),
            ifcowl::Object::Word(word) => Object::Word(word),
            ifcowl::Object::Literal(Literal::Double(real)) => Object::Double(real.to_bits()),
            ifcowl::Object::Literal(Literal::Integer(whole)) => Object::Integer(whole),
            ifcowl::Object::Literal(Literal::Boolean(value)) => Object::Boolean(value),
            ifcowl::Object::Literal(Literal::String(text)) => Object::String(text),
            ifcowl::Object::Literal(binary @ Literal::Binary(_)) => {
                binary.push_lexical(&mut padded);
                Object::Binary(&padded)
            }
        };
        add_if_wanted(NodeAddress::new(entity, part, subject), predicate, object, wanted, found);
    }
}
