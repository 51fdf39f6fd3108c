//! How many triples of a model fit a pattern, from its counts and from small samples.

use super::candidates::expected_triples;
use super::matching::search_key;
use super::{ModelMount, Object, lock};
use crate::graph::ifcowl::{Shape, Word};
use crate::graph::mount::{Estimate, Statistic};
use crate::model::entities::{EntityId, SymbolId, Value};

/// How many entities of each class are looked at.
const SAMPLE: usize = 12;
/// About how many triples an entity gives with its nodes.
const TRIPLES_PER_ENTITY: f64 = 10.0;

impl ModelMount {
    /// Any statistic but [`Statistic::WithObject`], for which there is [`Self::count_with_object`].
    pub(in crate::graph::mount) fn statistic(
        &self,
        predicate: Option<Word>,
        statistic: Statistic,
    ) -> Estimate {
        if let Some(known) = lock(&self.statistics).get(&(predicate, statistic)) {
            return *known;
        }
        let estimate = match predicate {
            Some(attribute) if self.is_attribute(attribute) => {
                self.of_attribute(attribute, statistic)
            }
            _ => self.of_other_predicate(predicate, statistic),
        };
        lock(&self.statistics).insert((predicate, statistic), estimate);
        estimate
    }

    pub(in crate::graph::mount) fn count_with_object(
        &self,
        predicate: Option<Word>,
        object: Object,
    ) -> Estimate {
        match (predicate, object) {
            (_, Object::Node(node)) if node.is_entity() => {
                Estimate::indexed(self.model().referrers(node.entity).len() as f64)
            }
            (_, Object::Node(_)) => Estimate::indexed(1.0),
            (Some(Word::TYPE), Object::Word(class)) if self.is_entity_class(class) => {
                let symbols = self.class_symbols.get(&class).into_iter().flatten();
                Estimate::indexed(symbols.map(|symbol| self.instance_count(*symbol)).sum())
            }
            (Some(Word::HAS_STRING), _) => {
                let places =
                    search_key(predicate, object).map(|key| self.model().places_of(key).count());
                Estimate::indexed(places.unwrap_or(0) as f64)
            }
            // Counting the others would build an index that the plan may never need.
            _ => {
                let total = self.statistic(predicate, Statistic::Total);
                Estimate { rows: total.rows.sqrt(), cost: total.cost }
            }
        }
    }

    fn instance_count(&self, class: SymbolId) -> f64 {
        self.model().records_of(class).len() as f64
    }

    /// Evenly spaced entities of a class.
    fn sample(&self, class: SymbolId) -> impl ExactSizeIterator<Item = EntityId> {
        let records = self.model().records_of(class);
        let spaced = records.iter().step_by(records.len().div_ceil(SAMPLE).max(1));
        spaced.map(|record| EntityId::from_index(*record as usize))
    }

    fn of_attribute(&self, property: Word, statistic: Statistic) -> Estimate {
        let mut entities = 0.0;
        let mut subjects = 0.0;
        let mut triples = 0.0;
        // The sum, over all triples, of the number of triples with the same object.
        let mut sharing = 0.0;
        for &(class, position) in self.attribute_holders.get(&property).into_iter().flatten() {
            entities += self.instance_count(class);
            let weight = self.instance_count(class) / self.sample(class).len() as f64;
            let slot = self.slots(class)[usize::from(position)];
            let shape = &self.graph.vocabulary.property(slot.attribute).shape;
            for entity in self.sample(class) {
                let value = self.model().value(entity, usize::from(position));
                let (count, first) = match value {
                    Value::Unset | Value::Derived => continue,
                    Value::Set(mut members) => (members.len() as f64, members.next()),
                    _ => (1.0, Some(value)),
                };
                subjects += weight;
                triples += weight * count;
                if statistic == Statistic::PerObject {
                    sharing += weight
                        * count
                        * match (first, shape) {
                            (Some(Value::Reference(target)), _) => {
                                self.count_referrers(target, property)
                            }
                            (_, Shape::Enumeration(_)) => self.instance_count(class) / 2.0,
                            _ => 1.0,
                        };
                }
            }
        }
        match statistic {
            // A sample can miss a rare value, so an attribute is never taken to be empty.
            Statistic::Total => {
                Estimate { rows: f64::max(triples, entities.min(1.0)), cost: entities + triples }
            }
            Statistic::PerSubject => {
                Estimate::indexed(f64::max(triples / f64::max(subjects, 1.0), 1.0))
            }
            _ => Estimate::indexed(f64::max(sharing / f64::max(triples, 1.0), 1.0)),
        }
    }

    /// About how many triples with this property have the entity as their object.
    fn count_referrers(&self, target: EntityId, property: Word) -> f64 {
        const MOST_LOOKED_AT: usize = 64;
        let referrers = self.model().referrers(target);
        let step = referrers.len().div_ceil(MOST_LOOKED_AT).max(1);
        let fitting = referrers.step_by(step).filter(|(place, _)| {
            self.class_of(place.entity).properties.get(usize::from(place.position))
                == Some(&property)
        });
        (fitting.count() * step).max(1) as f64
    }

    fn of_other_predicate(&self, predicate: Option<Word>, statistic: Statistic) -> Estimate {
        let mut total = Estimate::default();
        for class in self.classes_that_may_have(predicate, None) {
            let all = self.instance_count(class) * TRIPLES_PER_ENTITY;
            total.cost += all;
            total.rows += match predicate {
                None => all,
                Some(Word::TYPE) => all / 3.0,
                Some(other) => {
                    expected_triples(self.model().summary(class), other).unwrap_or(1) as f64
                }
            };
        }
        match (statistic, predicate) {
            (Statistic::Total, _) => total,
            (Statistic::PerSubject, Some(_)) => Estimate::indexed(1.0),
            (Statistic::PerSubject, None) => Estimate::indexed(5.0),
            (_, Some(Word::HAS_NEXT)) => Estimate::indexed(1.0),
            (_, Some(Word::HAS_CONTENTS | Word::HAS_SET) | None) => Estimate::indexed(2.0),
            // A class that a query looks up comes from an ontology, where most have few instances.
            (_, Some(Word::TYPE)) => Estimate::indexed(
                total.rows / self.model().schema().declarations().count().max(1) as f64,
            ),
            (_, Some(Word::HAS_BOOLEAN | Word::HAS_LOGICAL)) => {
                Estimate::indexed(total.rows / 10.0)
            }
            // Many values are unique, and some, such as the names of properties, are very common.
            _ => Estimate::indexed(total.rows.sqrt()),
        }
    }
}
