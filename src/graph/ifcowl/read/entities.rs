//! Finds the entities of a graph, and puts each triple about them at its attribute's position.

use rustc_hash::FxHashSet;

use super::Reader;
use crate::graph::ifcowl::{Shape, Word};
use crate::model::entities::{EntityId, Section, Source, Value};
use crate::model::schema::{DeclarationId, Slot};
use crate::model::syntax::rdf::TermId;
use crate::support::error::Result;

pub struct Subject {
    pub term: TermId,
    /// `None` for an entity that the schema lacks.
    class: Option<DeclarationId>,
    section: Section,
    number: u64,
}

impl Reader<'_> {
    pub fn find_entities(&mut self) -> Result<Vec<Subject>> {
        let rows = self.graph.rows();
        let listed = rows.iter().filter(|row| self.word(row[1]) == Some(Word::HEADER));
        let header: FxHashSet<_> = listed.map(|row| row[2]).collect();
        let mut subjects = Vec::new();
        for term in rows.chunk_by(|a, b| a[0] == b[0]).map(|rows| rows[0][0]) {
            if let Some(class) = self.entity_class(term)? {
                let section = if header.contains(&term) { Section::Header } else { Section::Data };
                subjects.push(Subject { term, class, section, number: self.number(term, class) });
            }
        }
        subjects.sort_by_key(|subject| subject.number);
        for (index, subject) in subjects.iter().enumerate() {
            self.entities[subject.term as usize] = Some(EntityId::from_index(index));
        }
        Ok(subjects)
    }

    /// The most specific entity class of a subject, since a reasoner adds the more general ones.
    fn entity_class(&self, term: TermId) -> Result<Option<Option<DeclarationId>>> {
        let schema = self.vocabulary.schema();
        let (mut best, mut all) = (None, Vec::new());
        for row in &self.graph.rows()[self.graph.about(term)] {
            match (self.word(row[1]), self.word(row[2])) {
                (Some(Word::TYPE), Some(Word::UNKNOWN_ENTITY)) => return Ok(Some(None)),
                (Some(Word::TYPE), Some(word)) => {
                    all.extend(
                        self.classes.get(&word).filter(|class| schema.entity(**class).is_some()),
                    );
                }
                (Some(Word::TYPE), None) => {
                    if let Some(class) = self.local(row[2]).filter(|name| !name.ends_with("List")) {
                        let problem =
                            format!("is an {class}, which {} does not have", schema.name());
                        let hint =
                            "If it is of another release, give its EXPRESS file with --schema.";
                        return Err(self.fault(term, &problem).with_hint(hint));
                    }
                }
                _ => {}
            }
        }
        for class in all.iter().copied() {
            best =
                best.or(all.iter().all(|other| schema.is_subtype(class, *other)).then_some(class));
        }
        if let (None, [first, .., last]) = (best, &all[..]) {
            let [first, last] = [first, last].map(|class| &schema.declaration(*class).name);
            return Err(self.fault(term, &format!("is both an {first} and an {last}")));
        }
        Ok(best.map(Some))
    }

    /// The local name of a term in the schema's namespace.
    pub fn local(&self, term: TermId) -> Option<&str> {
        self.graph.iri(term)?.strip_prefix(self.vocabulary.namespace())
    }

    /// The STEP number in a name such as `IfcWall_12`, or else 0.
    fn number(&self, term: TermId, class: Option<DeclarationId>) -> u64 {
        let parts = self.graph.iri(term).and_then(|iri| iri.rsplit_once('_'));
        let class = class.map_or("", |class| &self.vocabulary.schema().declaration(class).name);
        let digits = parts.filter(|(start, _)| start.ends_with(class)).map(|(_, digits)| digits);
        let number = digits.and_then(|digits| digits.parse::<i64>().ok());
        number.and_then(|number| number.try_into().ok()).unwrap_or(0)
    }

    pub fn records(&mut self, subjects: &[Subject]) -> Result<()> {
        let schema = self.vocabulary.schema();
        for &Subject { term, class, section, number } in subjects {
            let keyword = match class {
                Some(class) => &schema.declaration(class).name,
                None => self.keyword(term)?,
            };
            let symbol = self.builder.symbol(keyword);
            let record = self.builder.open_record(symbol, section);
            self.builder.set_source(Source { number, line: 0 });
            self.take_known_classes(term);
            if let Some(class) = class {
                self.attributes(term, class)?;
            }
            if let Some(list) = self.take(term, Word::SURPLUS)? {
                self.cells(list, &Shape::Any, None, 0)?;
            }
            self.builder.close(record);
        }
        Ok(())
    }

    fn attributes(&mut self, subject: TermId, class: DeclarationId) -> Result<()> {
        let slots = self.vocabulary.schema().slots(class);
        let mut objects = vec![Vec::new(); slots.len()];
        let mut markers = vec![None; slots.len()];
        for row in self.graph.about(subject) {
            let [_, predicate, object] = self.graph.rows()[row];
            match self.word(predicate) {
                Some(marker @ (Word::EMPTY_SET | Word::SINGLE | Word::UNSET | Word::DERIVED)) => {
                    let Some(position) = self.position(slots, object) else { continue };
                    markers[position] = Some(marker);
                }
                _ if let Some(position) = self.position(slots, predicate) => {
                    objects[position].push(object);
                }
                _ if self.local(predicate).is_some() => {
                    self.check_inverse(subject, class, predicate, object)?;
                }
                _ => continue,
            }
            self.used[row] = true;
        }
        let stated = self.take(subject, Word::ATTRIBUTE_COUNT)?;
        let stated = stated.map(|count| self.parse(subject, count)).transpose()?;
        let filled =
            objects.iter().rposition(|objects| !objects.is_empty()).map_or(0, |last| last + 1);
        let count = stated.unwrap_or(slots.len()).max(filled);
        for ((slot, objects), marker) in slots.iter().zip(objects).zip(markers).take(count) {
            self.attribute(subject, *slot, objects, marker)?;
        }
        Ok(())
    }

    fn position(&self, slots: &[Slot], predicate: TermId) -> Option<usize> {
        let word = self.word(predicate);
        let exact = |slot: &Slot| Some(self.vocabulary.property(slot.attribute).word) == word;
        slots.iter().position(exact).or_else(|| {
            // Addenda of one release moved attributes between an entity and its supertypes.
            let (name, _) = self.local(predicate).filter(|_| word.is_none())?.split_once('_')?;
            let schema = self.vocabulary.schema();
            slots
                .iter()
                .position(|slot| schema.attribute(slot.attribute).name.eq_ignore_ascii_case(name))
        })
    }

    /// An inverse attribute may be stated, as long as it only repeats the reference itself.
    fn check_inverse(
        &self,
        subject: TermId,
        class: DeclarationId,
        predicate: TermId,
        object: TermId,
    ) -> Result<()> {
        let (schema, local) = (self.vocabulary.schema(), self.local(predicate).unwrap_or_default());
        let name = local.split('_').next().unwrap_or_default();
        let Some(inverse) = schema.inverses(class).find(|i| i.name.eq_ignore_ascii_case(name))
        else {
            let class = &schema.declaration(class).name;
            return Err(
                self.fault(subject, &format!("has {local}, which is no attribute of {class}"))
            );
        };
        let forward = self.vocabulary.property(inverse.attribute);
        let mut targets = self.graph.objects(object, &self.vocabulary.iri(forward.word));
        if targets.any(|target| target == subject || matches!(forward.shape, Shape::List { .. })) {
            return Ok(());
        }
        let problem =
            format!("has {local} {}, which does not refer to it", self.graph.term(object));
        Err(self.fault(subject, &problem))
    }

    fn attribute(
        &mut self,
        subject: TermId,
        slot: Slot,
        objects: Vec<TermId>,
        marker: Option<Word>,
    ) -> Result<()> {
        let property = self.vocabulary.property(slot.attribute);
        let declared = Some(&self.vocabulary.schema().attribute(slot.attribute).kind);
        match (&objects[..], &property.shape, marker) {
            ([], _, Some(Word::UNSET)) => self.builder.value(Value::Unset),
            ([], _, Some(Word::DERIVED)) => self.builder.value(Value::Derived),
            ([], _, None | Some(Word::SINGLE)) => {
                self.builder.value(if slot.derived { Value::Derived } else { Value::Unset });
            }
            ([object], _, Some(Word::SINGLE)) => {
                self.value(subject, *object, &Shape::Any, None, 0)?
            }
            (_, Shape::Set { class: None, member }, _) => {
                self.set(subject, property.word, objects, member, declared, 0)?;
            }
            ([object], shape, _) => self.value(subject, *object, shape, declared, 0)?,
            _ => {
                let (count, name) = (objects.len(), self.vocabulary.spelling(property.word).1);
                let problem = format!("has {count} values for {name}, which takes one");
                return Err(self.fault(subject, &problem));
            }
        }
        Ok(())
    }
}
