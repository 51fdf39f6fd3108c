//! Finds the entities of a graph, and puts each triple about them at its attribute's position.

use rustc_hash::FxHashSet;

use super::Reader;
use crate::graph::ifcowl::{Shape, Word};
use crate::model::entities::{EntityId, Section, Source, Value};
use crate::model::schema::{DeclarationId, Slot};
use crate::model::syntax::rdf::TermId;
use crate::support::error::Result;

/// A subject of the graph that is an entity.
pub struct Subject {
    pub term: TermId,
    /// `None` for an entity that the schema lacks.
    class: Option<DeclarationId>,
    section: Section,
    /// The STEP number in its IRI, or 0.
    number: u64,
}

/// What the `rdf:type` triples of a subject make it.
enum SubjectKind {
    Entity(DeclarationId),
    /// An entity whose class the schema lacks.
    UnknownEntity,
    /// A value node, a list cell, or something of another vocabulary.
    Other,
}

impl Reader<'_> {
    /// Returns the entities in the order of their STEP numbers, and gives each its id in the model.
    pub fn find_entities(&mut self) -> Result<Vec<Subject>> {
        let rows = self.graph.rows();
        let listed = rows.iter().filter(|row| self.word(row[1]) == Some(Word::HEADER));
        let header: FxHashSet<_> = listed.map(|row| row[2]).collect();
        let mut subjects = Vec::new();
        for term in rows.chunk_by(|a, b| a[0] == b[0]).map(|rows| rows[0][0]) {
            let class = match self.classify(term)? {
                SubjectKind::Entity(class) => Some(class),
                SubjectKind::UnknownEntity => None,
                SubjectKind::Other => continue,
            };
            let section = if header.contains(&term) { Section::Header } else { Section::Data };
            subjects.push(Subject { term, class, section, number: self.step_number(term, class) });
        }
        subjects.sort_by_key(|subject| subject.number);
        for (index, subject) in subjects.iter().enumerate() {
            self.entities[subject.term as usize] = Some(EntityId::from_index(index));
        }
        Ok(subjects)
    }

    /// Finds out whether a subject is an entity. Of several classes the most specific counts, since
    /// a reasoner adds the more general ones. Unrelated classes are an error.
    fn classify(&self, term: TermId) -> Result<SubjectKind> {
        let schema = self.vocabulary.schema();
        let mut all = Vec::<DeclarationId>::new();
        for row in &self.graph.rows()[self.graph.about(term)] {
            match (self.word(row[1]), self.word(row[2])) {
                (Some(Word::TYPE), Some(Word::UNKNOWN_ENTITY)) => {
                    return Ok(SubjectKind::UnknownEntity);
                }
                (Some(Word::TYPE), Some(word)) => {
                    if let Some(&class) = self.classes.get(&word)
                        && schema.entity(class).is_some()
                    {
                        all.push(class);
                    }
                }
                (Some(Word::TYPE), None) => {
                    if let Some(class) =
                        self.local_name(row[2]).filter(|name| !name.ends_with("List"))
                    {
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
        let is_most_specific =
            |class: &DeclarationId| all.iter().all(|other| schema.is_subtype(*class, *other));
        if let Some(class) = all.iter().copied().find(is_most_specific) {
            return Ok(SubjectKind::Entity(class));
        }
        if let [first, .., last] = &all[..] {
            let [first, last] = [first, last].map(|class| &schema.declaration(*class).name);
            return Err(self.fault(term, &format!("is both an {first} and an {last}")));
        }
        Ok(SubjectKind::Other)
    }

    /// Returns the local name of a term, if it is in the schema's namespace.
    pub fn local_name(&self, term: TermId) -> Option<&str> {
        self.graph.iri(term)?.strip_prefix(self.vocabulary.namespace())
    }

    /// Returns the STEP number in a name such as `IfcWall_12`, or else 0.
    fn step_number(&self, term: TermId, class: Option<DeclarationId>) -> u64 {
        let parts = self.graph.iri(term).and_then(|iri| iri.rsplit_once('_'));
        let class = class.map_or("", |class| &self.vocabulary.schema().declaration(class).name);
        let digits = parts.filter(|(start, _)| start.ends_with(class)).map(|(_, digits)| digits);
        let number = digits.and_then(|digits| digits.parse::<i64>().ok());
        number.and_then(|number| number.try_into().ok()).unwrap_or(0)
    }

    /// Adds a record for each entity.
    pub fn read_records(&mut self, subjects: &[Subject]) -> Result<()> {
        let schema = self.vocabulary.schema();
        for &Subject { term, class, section, number } in subjects {
            let keyword = match class {
                Some(class) => &schema.declaration(class).name,
                None => self.take_keyword(term)?,
            };
            let symbol = self.builder.symbol(keyword);
            let record = self.builder.open_record(symbol, section);
            self.builder.set_source(Source { number, line: 0 });
            self.take_known_classes(term);
            if let Some(class) = class {
                self.read_attributes(term, class)?;
            }
            if let Some(list) = self.take(term, Word::SURPLUS)? {
                self.read_cells(list, &Shape::Any, None, 0)?;
            }
            self.builder.close(record);
        }
        Ok(())
    }

    /// Adds the attribute values of an entity, in the order of its class's slots.
    fn read_attributes(&mut self, subject: TermId, class: DeclarationId) -> Result<()> {
        let slots = self.vocabulary.schema().slots(class);
        // For each slot: its objects, and the marker that says how STEP had it, if there is one.
        let mut objects = vec![Vec::new(); slots.len()];
        let mut markers = vec![None; slots.len()];
        for row in self.graph.about(subject) {
            let [_, predicate, object] = self.graph.rows()[row];
            match self.word(predicate) {
                Some(marker @ (Word::EMPTY_SET | Word::SINGLE | Word::UNSET | Word::DERIVED)) => {
                    let Some(position) = self.slot_of(slots, object) else { continue };
                    markers[position] = Some(marker);
                }
                _ if let Some(position) = self.slot_of(slots, predicate) => {
                    objects[position].push(object);
                }
                _ if self.local_name(predicate).is_some() => {
                    self.check_inverse(subject, class, predicate, object)?;
                }
                _ => continue,
            }
            self.used[row] = true;
        }
        let stated = self.take(subject, Word::ATTRIBUTE_COUNT)?;
        let stated = stated.map(|count| self.parse_number(subject, count)).transpose()?;
        let filled =
            objects.iter().rposition(|objects| !objects.is_empty()).map_or(0, |last| last + 1);
        let count = stated.unwrap_or(slots.len()).max(filled);
        for ((slot, objects), marker) in slots.iter().zip(objects).zip(markers).take(count) {
            self.read_attribute(subject, *slot, objects, marker)?;
        }
        Ok(())
    }

    /// Returns the slot that a property fills.
    fn slot_of(&self, slots: &[Slot], predicate: TermId) -> Option<usize> {
        let word = self.word(predicate);
        let exact = |slot: &Slot| Some(self.vocabulary.property(slot.attribute).word) == word;
        slots.iter().position(exact).or_else(|| {
            // Addenda of one release moved attributes between an entity and its supertypes.
            let (name, _) =
                self.local_name(predicate).filter(|_| word.is_none())?.split_once('_')?;
            let schema = self.vocabulary.schema();
            slots
                .iter()
                .position(|slot| schema.attribute(slot.attribute).name.eq_ignore_ascii_case(name))
        })
    }

    /// Fails unless the triple is an inverse attribute that only repeats a reference to `subject`.
    fn check_inverse(
        &self,
        subject: TermId,
        class: DeclarationId,
        predicate: TermId,
        object: TermId,
    ) -> Result<()> {
        let schema = self.vocabulary.schema();
        let local = self.local_name(predicate).unwrap_or_default();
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

    /// Adds the value of one attribute. `marker` is the `step:` property that names the attribute,
    /// where the objects alone would not give its STEP value back.
    fn read_attribute(
        &mut self,
        subject: TermId,
        slot: Slot,
        objects: Vec<TermId>,
        marker: Option<Word>,
    ) -> Result<()> {
        let property = self.vocabulary.property(slot.attribute);
        let schema = self.vocabulary.schema();
        let attribute = schema.attribute(slot.attribute);
        let declared = Some(&attribute.kind);
        match (&objects[..], &property.shape, marker) {
            ([], _, Some(Word::UNSET)) => self.builder.value(Value::Unset),
            ([], _, Some(Word::DERIVED)) => self.builder.value(Value::Derived),
            // IFCtoRDF writes no triple for an empty list.
            ([], _, None)
                if self.is_foreign && !slot.derived && schema.is_empty_when_absent(attribute) =>
            {
                let list = self.builder.open_list();
                self.builder.close(list);
            }
            ([], _, None | Some(Word::SINGLE)) => {
                self.builder.value(if slot.derived { Value::Derived } else { Value::Unset });
            }
            ([object], _, Some(Word::SINGLE)) => {
                self.read_value(subject, *object, &Shape::Any, None, 0)?
            }
            (_, Shape::Set { class: None, member }, _) => {
                self.read_set(subject, property.word, objects, member, declared, 0)?;
            }
            ([object], shape, _) => self.read_value(subject, *object, shape, declared, 0)?,
            _ => {
                let count = objects.len();
                let (_, name) = self.vocabulary.spelling(property.word);
                let problem = format!("has {count} values for {name}, which takes one");
                return Err(self.fault(subject, &problem));
            }
        }
        Ok(())
    }
}
