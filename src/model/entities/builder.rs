//! Builds a model record by record.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::value::{Tag, pack, unpack};
use super::{EntityId, Model, Record, Section, Source, Symbol, Tape, Value};
use crate::model::schema::Schema;
use crate::support::error::Result;
use crate::support::limits;

/// A keyword of one builder, and of the model that it builds.
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
pub struct SymbolId(u32);

impl SymbolId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A record, aggregate or typed value that is still taking values.
#[must_use = "pass it to `Builder::close`"]
pub struct Open(u32);

/// Records get their ids in the order they are opened, and may refer to later ones.
#[derive(Default)]
pub struct Builder {
    records: Vec<Record>,
    sources: Vec<Source>,
    tape: Tape,
    keywords: Vec<Box<str>>,
    symbols: FxHashMap<Box<[u8]>, SymbolId>,
}

impl Builder {
    /// The id that the next record gets.
    pub fn next_id(&self) -> EntityId {
        EntityId::from_index(self.records.len())
    }

    /// The symbol for a keyword in any letter case.
    pub fn symbol(&mut self, keyword: impl AsRef<[u8]>) -> SymbolId {
        let keyword = keyword.as_ref();
        if let Some(known) = self.symbols.get(keyword) {
            return *known;
        }
        let upper = keyword.to_ascii_uppercase();
        let id = if upper == keyword {
            self.keywords.push(String::from_utf8_lossy(keyword).into());
            SymbolId(self.keywords.len() as u32 - 1)
        } else {
            self.symbol(upper)
        };
        self.symbols.insert(keyword.into(), id);
        id
    }

    pub fn open_record(&mut self, class: SymbolId, section: Section) -> Open {
        self.records.push(Record { class, section, start: self.tape.tags.len() as u32 });
        self.open_list()
    }

    /// Says where the last opened record stood in its file.
    pub fn set_source(&mut self, source: Source) {
        self.sources.resize(self.records.len().saturating_sub(1), Source::default());
        self.sources.push(source);
    }

    /// Adds a stand-in for an entity that is not part of this model.
    pub fn outside(&mut self) -> EntityId {
        let (id, class) = (self.next_id(), self.symbol(""));
        let record = self.open_record(class, Section::Outside);
        self.close(record);
        id
    }

    /// Opens a list or set. Which of the two it is follows from the schema.
    pub fn open_list(&mut self) -> Open {
        self.push(Tag::List, 0);
        Open(self.tape.tags.len() as u32 - 1)
    }

    /// Opens a typed value, which must get exactly one value.
    pub fn open_typed(&mut self, name: SymbolId) -> Open {
        self.push(Tag::Typed, pack(name.0, 0));
        Open(self.tape.tags.len() as u32 - 1)
    }

    pub fn close(&mut self, Open(cell): Open) {
        let end = self.tape.tags.len() as u32;
        let mut high = unpack(self.tape.payloads[cell as usize]).0;
        if self.tape.tags[cell as usize] == Tag::List {
            let mut member = cell + 1;
            while member < end {
                (member, high) = (self.tape.end(member), high + 1);
            }
        }
        self.tape.payloads[cell as usize] = pack(high, end - cell - 1);
    }

    #[inline]
    fn push(&mut self, tag: Tag, payload: u64) {
        self.tape.tags.push(tag);
        self.tape.payloads.push(payload);
    }

    fn push_text(&mut self, tag: Tag, text: &str) {
        self.push(tag, pack(self.tape.text.len() as u32, text.len() as u32));
        self.tape.text.push_str(text);
    }

    pub fn item(&mut self, item: SymbolId) {
        self.push(Tag::Item, item.0.into());
    }

    /// Adds a value whose references are already ids of this builder.
    #[inline]
    pub fn value(&mut self, value: Value) {
        self.copy_value(value, &mut |id| id);
    }

    /// Adds a value of another model, with its references passed through `target`.
    #[inline]
    pub fn copy_value(&mut self, value: Value, target: &mut impl FnMut(EntityId) -> EntityId) {
        match value {
            Value::Unset => self.push(Tag::Unset, 0),
            Value::Derived => self.push(Tag::Derived, 0),
            Value::Integer(integer) => self.push(Tag::Integer, integer as u64),
            // Reals compare by value: adding zero drops the sign of zero, and all NaNs are one.
            Value::Real(real) if real.is_nan() => self.push(Tag::Real, 0x7FF8 << 48),
            Value::Real(real) => self.push(Tag::Real, (real + 0.0).to_bits()),
            Value::Text(text) => self.push_text(Tag::Text, text),
            Value::Binary(digits) => self.push_text(Tag::Binary, digits),
            Value::Reference(id) => self.push(Tag::Reference, target(id).0.into()),
            Value::Dangling(number) => self.push(Tag::Dangling, number),
            _ => self.copy_nested(value, target),
        }
    }

    fn copy_nested(&mut self, value: Value, target: &mut impl FnMut(EntityId) -> EntityId) {
        match value {
            Value::Item(item) => {
                let item = self.symbol(&*item.keyword);
                self.item(item);
            }
            Value::List(members) | Value::Set(members) => {
                let list = self.open_list();
                members.for_each(|member| self.copy_value(member, target));
                self.close(list);
            }
            Value::Typed(name, inner) => {
                let name = self.symbol(&*name.keyword);
                let typed = self.open_typed(name);
                self.copy_value(inner.get(), target);
                self.close(typed);
            }
            _ => self.copy_value(value, target),
        }
    }

    /// Adds a record of another model, with its references passed through `target`.
    pub fn copy_record(
        &mut self,
        model: &Model,
        id: EntityId,
        target: &mut impl FnMut(EntityId) -> EntityId,
    ) {
        let class = self.symbol(&*model.class(id).keyword);
        let record = self.open_record(class, model.section_of(id));
        model.values(id).for_each(|value| self.copy_value(value, target));
        self.close(record);
    }

    /// Turns each dangling number that `find` knows into a reference.
    pub fn resolve(&mut self, mut find: impl FnMut(u64) -> Option<EntityId>) {
        for (tag, payload) in self.tape.tags.iter_mut().zip(&mut self.tape.payloads) {
            if *tag == Tag::Dangling
                && let Some(id) = find(*payload)
            {
                (*tag, *payload) = (Tag::Reference, id.0.into());
            }
        }
    }

    /// The keyword and the number of attributes of each record so far.
    pub fn record_forms(&self) -> impl Iterator<Item = (&str, usize)> {
        let form =
            |r: &Record| (&*self.keywords[r.class.index()], self.tape.members(r.start).len());
        self.records.iter().map(form)
    }

    /// Binds the records to a schema. Every reference must name a record by now.
    pub fn finish(mut self, schema: Arc<Schema>) -> Result<Model> {
        if self.tape.tags.len().max(self.tape.text.len()) as u64 > limits::INPUT_BYTES {
            return Err(limits::exceeded("the model's size", limits::INPUT_BYTES));
        }
        let keywords = (0..).map(SymbolId).zip(std::mem::take(&mut self.keywords));
        self.tape.symbols = keywords.map(|(id, word)| Symbol::new(id, word, &schema)).collect();
        self.mark_sets(&schema);
        self.tape.tags.shrink_to_fit();
        self.tape.payloads.shrink_to_fit();
        Ok(Model { schema, records: self.records, sources: self.sources, tape: self.tape })
    }

    /// An attribute's value and a typed value can be sets. Deeper aggregates keep their order.
    fn mark_sets(&mut self, schema: &Schema) {
        let tape = &mut self.tape;
        let mark = |tag: &mut Tag| *tag = if *tag == Tag::List { Tag::Set } else { *tag };
        let positions = |symbol: &Symbol| -> Vec<bool> {
            let slots = symbol.declaration.map_or(&[][..], |class| schema.slots(class));
            let is_set = slots.iter().map(|s| schema.is_set(&schema.attribute(s.attribute).kind));
            Some(is_set.collect::<Vec<_>>()).filter(|all| all.contains(&true)).unwrap_or_default()
        };
        let sets: Vec<_> = tape.symbols.iter().map(positions).collect();
        for record in &self.records {
            let mut cell = record.start + 1;
            for is_set in sets[record.class.index()].iter().take(tape.members(record.start).len()) {
                if *is_set {
                    mark(&mut tape.tags[cell as usize]);
                }
                cell = tape.end(cell);
            }
        }
        let is_set = |s: &Symbol| s.declaration.is_some_and(|id| schema.resolve_named(id).is_set());
        let set_types: Vec<_> = tape.symbols.iter().map(is_set).collect();
        if set_types.contains(&true) {
            for cell in 0..tape.tags.len() {
                if tape.tags[cell] == Tag::Typed
                    && set_types[unpack(tape.payloads[cell]).0 as usize]
                {
                    mark(&mut tape.tags[cell + 1]);
                }
            }
        }
    }
}
