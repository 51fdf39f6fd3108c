//! What a STEP file has beyond its model: the order of its records, their numbers and spelling.
//!
//! A layout holds no values, so two files that differ only in values have the same one, and it is
//! stored once. `docs/repository-format.md` specifies the bytes.

use std::collections::BTreeMap;

use super::spelling::{EditFinder, Respeller, find_record};
use crate::history::repo::storage::codec::{Input, Output};
use crate::model::entities::{EntityId, Model, PerEntity, Section, Value};
use crate::model::identity::{Digest, NamedModel};
use crate::model::syntax::step;

/// The data records of a model in the order of a file, each with its STEP number there.
pub type Records = Vec<(EntityId, u64)>;

/// A file as its difference from a model, before that model is stored.
pub struct Residue {
    /// The text before the first record as a block, and then the text after the last. It is kept
    /// apart from the layout, since the header differs in every export.
    pub frame: Vec<u8>,
    records: Records,
    gaps: Output,
    edits: Output,
}

/// Writes records with the STEP numbers of a file.
struct RecordWriter<'a> {
    model: &'a Model,
    numbers: PerEntity<u64>,
    text: String,
}

impl<'a> RecordWriter<'a> {
    fn new(model: &'a Model, records: &Records) -> Self {
        let mut numbers = PerEntity::new(model, 0);
        for (id, number) in records {
            numbers[*id] = *number;
        }
        Self { model, numbers, text: String::new() }
    }

    /// Returns a record from the line feed before it to its semicolon.
    fn write(&mut self, id: EntityId) -> &[u8] {
        let reference = |id: EntityId, text: &mut String| {
            text.push('#');
            text.push_str(itoa::Buffer::new().format(self.numbers[id]));
        };
        self.text.clear();
        self.text.push('\n');
        reference(id, &mut self.text);
        self.text.push('=');
        step::push_record(self.model, id, &reference, &mut self.text);
        self.text.pop();
        self.text.as_bytes()
    }
}

impl Residue {
    /// Compares a file with its model. Returns `None` if the file does not have these records in
    /// plain STEP.
    pub fn of(file: &[u8], model: &Model, records: Records) -> Option<Self> {
        let (head, body) = file.split_at(find_record(file, records.first()?.1)?);
        let mut writer = RecordWriter::new(model, &records);
        let mut finder = EditFinder::new(body);
        for (id, number) in &records {
            finder.compare(writer.write(*id), *number)?;
        }
        let mut frame = Output::default();
        frame.bytes(head);
        frame.0.extend_from_slice(finder.rest);
        Some(Self { frame: frame.0, records, gaps: finder.gaps, edits: finder.edits })
    }

    /// Returns the layout for `named`, once that is stored as a change of `previous`.
    ///
    /// Reading such a version gives the records that `previous` had in their old order, and then
    /// the new ones. An unchanged record also keeps the old order of its sets.
    pub fn layout(&self, named: &NamedModel, previous: Option<&NamedModel>) -> Vec<u8> {
        let mut hint = 0;
        let partners: PerEntity<Option<EntityId>> = named
            .model
            .ids()
            .map(|id| previous?.own_with_hint(named.names.get(id), &mut hint))
            .collect();
        let mut stored_order: Vec<_> = named.model.section(Section::Data).collect();
        stored_order.sort_by_key(|id| partners[*id].map_or(usize::MAX, EntityId::index));
        let mut positions = PerEntity::new(&named.model, 0);
        for (id, position) in stored_order.into_iter().zip(0_i64..) {
            positions[id] = position;
        }

        let mut order = Output::default();
        let mut numbers = Output::default();
        let mut rewritten = Output::default();
        let mut writer = RecordWriter::new(&named.model, &self.records);
        let mut next_position = 0;
        let mut last_number = 0;
        for (index, &(id, number)) in self.records.iter().enumerate() {
            order.signed(positions[id] - next_position);
            next_position = positions[id] + 1;
            numbers.signed(number.wrapping_sub(last_number) as i64);
            last_number = number;
            if let Some((previous, partner)) = previous.zip(partners[id])
                && differs_only_in_sets_order(named, id, previous, partner)
            {
                rewritten.number(index as u64);
                rewritten.bytes(writer.write(id));
            }
        }
        let mut layout = Output::default();
        for block in [&order, &numbers, &rewritten, &self.gaps, &self.edits] {
            layout.bytes(&block.0);
        }
        layout.0
    }
}

fn differs_only_in_sets_order(
    new: &NamedModel,
    id: EntityId,
    old: &NamedModel,
    partner: EntityId,
) -> bool {
    if !new.model.values(id).any(|value| matches!(value.plain(), Value::Set(_))) {
        return false;
    }
    let text = |named: &NamedModel, id| {
        let mut text = String::new();
        let reference = |id, text: &mut String| text.push_str(named.names.get(id));
        step::push_record(&named.model, id, &reference, &mut text);
        text
    };
    let digest = |named, id| Digest::of_record(named, id, &mut Vec::new());
    text(new, id) != text(old, partner) && digest(new, id) == digest(old, partner)
}

/// Rebuilds a file from a stored model, and returns it with its records. Returns `None` if the
/// layout does not fit the model. It may come from another machine, so nothing in it is trusted.
pub fn rebuild(model: &Model, frame: &[u8], layout: &[u8]) -> Option<(Vec<u8>, Records)> {
    let mut layout = Input(layout);
    let mut order = Input(layout.bytes()?);
    let mut numbers = Input(layout.bytes()?);
    let mut rewritten_block = Input(layout.bytes()?);
    let mut respeller = Respeller::new(Input(layout.bytes()?), Input(layout.bytes()?));

    let mut unused: Vec<_> = model.section(Section::Data).map(Some).collect();
    let mut records = Records::new();
    let mut position = -1_i64;
    let mut number = 0_u64;
    for _ in 0..unused.len() {
        position = position.checked_add(order.signed()?)?.checked_add(1)?;
        number = number.wrapping_add(numbers.signed()? as u64);
        records.push((unused.get_mut(usize::try_from(position).ok()?)?.take()?, number));
    }
    let mut rewritten = BTreeMap::new();
    while let Some(index) = rewritten_block.size() {
        rewritten.insert(index, rewritten_block.bytes()?);
    }

    let mut frame = Input(frame);
    let mut file = frame.bytes()?.to_vec();
    let mut writer = RecordWriter::new(model, &records);
    for (index, (id, _)) in records.iter().enumerate() {
        match rewritten.get(&index) {
            Some(text) => respeller.push(text, &mut file)?,
            None => respeller.push(writer.write(*id), &mut file)?,
        }
    }
    file.extend_from_slice(frame.0);
    Some((file, records))
}
