//! The binary form of a change. `docs/repository-format.md` specifies it.
//!
//! A change is a letter for its kind and two blocks: what is removed, and what is added. For a
//! graph, a block is N-Triples. For a model it is five streams, each with one kind of data, since
//! similar bytes compress best when they stand together.
//!
//! The bytes may come from another machine, so decoding trusts no length, index or depth. Each
//! function that reads returns `None` for bytes that are cut off or make no sense.

use std::sync::Arc;

use oxigraph::io::{RdfFormat, RdfParser};

use crate::history::diff::Change;
use crate::history::model_diff::Delta;
use crate::model::entities::{Builder, EntityId, Section, SymbolId, Value};
use crate::model::identity::{CellKeys, NamedModel, Names, join_hashed, split_hashed};
use crate::model::schema::{Origin, Release, Schema};
use crate::model::syntax::rdf::{Graph, GraphBuilder};
use crate::support::limits;

/// The sections, in the order of their numbers in a record's flags.
const SECTIONS: [Section; 3] = [Section::Data, Section::Header, Section::Outside];
/// The bits of a record's flags that hold the number of its section.
const SECTION_BITS: usize = 3;
/// The flag of a record whose name is its class and a hash, so that only the hash is stored.
const HAS_HASHED_NAME: usize = 4;
/// The flag of a record that has keys for the cells of its lists.
const HAS_CELL_KEYS: usize = 8;

/// Returns the stored form of a change.
pub fn encode(change: &Change) -> Vec<u8> {
    let (kind, parts) = match change {
        Change::Model(delta) => (b'M', [&delta.before, &delta.after].map(encode_model)),
        Change::Graph { removed, added } => {
            (b'G', [removed, added].map(|graph| encode_graph(graph)))
        }
    };
    let mut out = Output(vec![kind]);
    for part in &parts {
        out.bytes(part);
    }
    out.0
}

/// Reads a stored change. Returns `None` if the bytes are not one.
pub fn decode(bytes: &[u8]) -> Option<Change> {
    let (kind, rest) = bytes.split_first()?;
    let mut input = Input(rest);
    let removed = input.bytes()?;
    let added = input.bytes()?;
    match kind {
        b'M' => Some(Change::Model(Delta {
            before: decode_model(removed)?,
            after: decode_model(added)?,
        })),
        b'G' => {
            Some(Change::Graph { removed: decode_graph(removed)?, added: decode_graph(added)? })
        }
        _ => None,
    }
}

fn encode_graph(graph: &Graph) -> Vec<u8> {
    let mut text = String::new();
    graph.for_each_line(|line| text.extend([line, " .\n"]));
    text.into_bytes()
}

fn decode_graph(bytes: &[u8]) -> Option<Arc<Graph>> {
    let mut graph = GraphBuilder::default();
    for quad in RdfParser::from_format(RdfFormat::NTriples).lenient().for_slice(bytes) {
        graph.insert(quad.ok()?.as_ref());
    }
    Some(Arc::new(graph.finish()))
}

/// A stream that is being written.
#[derive(Default)]
pub struct Output(pub Vec<u8>);

impl Output {
    /// Writes a number in LEB128: seven bits to a byte, the lowest first.
    pub fn number(&mut self, mut number: u64) {
        while number >= 128 {
            self.0.push(number as u8 | 128);
            number >>= 7;
        }
        self.0.push(number as u8);
    }

    /// Writes a number in zigzag encoding, which keeps small negative numbers short.
    pub fn signed(&mut self, number: i64) {
        self.number((number << 1 ^ number >> 63) as u64);
    }

    /// Writes a block: the length, and then the bytes.
    pub fn bytes(&mut self, bytes: &[u8]) {
        self.number(bytes.len() as u64);
        self.0.extend_from_slice(bytes);
    }

    /// Writes the number of keys, and then each key as its difference from the one before.
    pub fn keys(&mut self, keys: &[u32]) {
        self.number(keys.len() as u64);
        let mut last = 0;
        for key in keys {
            self.signed(i64::from(*key) - last);
            last = i64::from(*key);
        }
    }
}

/// The unread rest of a stream. Its methods read what those of [`Output`] write.
pub struct Input<'a>(pub &'a [u8]);

impl<'a> Input<'a> {
    pub fn number(&mut self) -> Option<u64> {
        let mut number = 0;
        for shift in (0..64).step_by(7) {
            let byte = *self.0.split_off_first()?;
            number |= u64::from(byte & 127) << shift;
            if byte < 128 {
                return Some(number);
            }
        }
        None
    }

    pub fn size(&mut self) -> Option<usize> {
        self.number()?.try_into().ok()
    }

    pub fn signed(&mut self) -> Option<i64> {
        self.number().map(|number| (number >> 1) as i64 ^ -((number & 1) as i64))
    }

    /// Reads eight bytes as a little-endian number.
    pub fn fixed(&mut self) -> Option<u64> {
        Some(u64::from_le_bytes(self.0.split_off(..8)?.try_into().ok()?))
    }

    pub fn bytes(&mut self) -> Option<&'a [u8]> {
        let length = self.size()?;
        self.0.split_off(..length)
    }

    fn text(&mut self) -> Option<&'a str> {
        std::str::from_utf8(self.bytes()?).ok()
    }

    pub fn keys(&mut self) -> Option<Vec<u32>> {
        let length = self.size()?;
        let mut last = 0_i64;
        let next = |_| {
            last = last.checked_add(self.signed()?)?;
            last.try_into().ok()
        };
        (0..length).map(next).collect()
    }
}

/// The five streams of a model, which are written and read side by side.
#[derive(Default)]
struct Streams<T> {
    /// The structure: counts, flags, the numbers of keywords, cell keys, and the tags of values.
    forms: T,
    /// Integers, dangling numbers, and references as distances from their record.
    references: T,
    /// Reals, as eight bytes each.
    numbers: T,
    /// The schema, keywords, names, strings and binaries.
    texts: T,
    /// Eight bytes for each name of the form `Class-hash`.
    hashes: T,
}

fn encode_model(named: &NamedModel) -> Vec<u8> {
    let model = &named.model;
    let mut to = Streams::<Output>::default();
    let (is_express, schema) = match model.schema().origin() {
        Origin::BuiltIn(release) => (0, release.identifier()),
        Origin::Express(source) => (1, &**source),
    };
    to.forms.number(is_express);
    to.texts.bytes(schema.as_bytes());
    to.forms.number(model.symbols().len() as u64);
    for symbol in model.symbols() {
        to.texts.bytes(symbol.keyword.as_bytes());
    }
    to.forms.number(model.len() as u64);
    for id in model.ids() {
        encode_record(named, id, &mut to);
    }
    let mut out = Output::default();
    for stream in [to.forms, to.references, to.numbers, to.texts, to.hashes] {
        out.bytes(&stream.0);
    }
    out.0
}

fn encode_record(NamedModel { model, names }: &NamedModel, id: EntityId, to: &mut Streams<Output>) {
    let class = model.class(id);
    let cells = names.cells(id);
    let hash = split_hashed(names.get(id))
        .filter(|(prefix, _)| *prefix == class.name())
        .map(|(_, hash)| hash);
    let mut flags =
        SECTIONS.iter().position(|section| *section == model.section_of(id)).unwrap_or(0);
    if hash.is_some() {
        flags |= HAS_HASHED_NAME;
    }
    if cells.is_some() {
        flags |= HAS_CELL_KEYS;
    }
    to.forms.number(flags as u64);
    to.forms.number(class.id.index() as u64);
    match hash {
        Some(hash) => to.hashes.0.extend(hash.to_le_bytes()),
        None => to.texts.bytes(names.get(id).as_bytes()),
    }
    if let Some(cells) = cells {
        to.forms.number(cells.len() as u64);
        for (path, keys) in cells {
            to.forms.keys(path);
            to.forms.keys(keys);
        }
    }
    to.forms.number(model.values(id).len() as u64);
    for value in model.values(id) {
        encode_value(value, id, to);
    }
}

/// Writes a value of the record `owner`: a tag, and then the value's content.
fn encode_value(value: Value, owner: EntityId, to: &mut Streams<Output>) {
    to.forms.0.push(match value {
        Value::Unset => b'$',
        Value::Derived => b'*',
        Value::Integer(_) => b'i',
        Value::Real(_) => b'r',
        Value::Text(_) => b't',
        Value::Binary(_) => b'b',
        Value::Item(_) => b'.',
        Value::Reference(_) => b'#',
        Value::Dangling(_) => b'?',
        Value::List(_) | Value::Set(_) => b'(',
        Value::Typed(..) => b':',
    });
    match value {
        Value::Unset | Value::Derived => {}
        Value::Integer(integer) => to.references.signed(integer),
        Value::Real(real) => to.numbers.0.extend(real.to_le_bytes()),
        Value::Text(text) | Value::Binary(text) => to.texts.bytes(text.as_bytes()),
        Value::Item(item) => to.forms.number(item.id.index() as u64),
        Value::Reference(target) => {
            to.references.signed(target.index() as i64 - owner.index() as i64)
        }
        Value::Dangling(number) => to.references.number(number),
        Value::List(members) | Value::Set(members) => {
            to.forms.number(members.len() as u64);
            for member in members {
                encode_value(member, owner, to);
            }
        }
        Value::Typed(name, inner) => {
            to.forms.number(name.id.index() as u64);
            encode_value(inner.get(), owner, to);
        }
    }
}

/// Builds a model from its streams.
struct Decoder<'a> {
    from: Streams<Input<'a>>,
    builder: Builder,
    /// The builder's symbol for each keyword, in the stored order.
    symbols: Vec<SymbolId>,
    /// How many records the model has. No reference may point beyond them.
    record_count: usize,
}

fn decode_model(bytes: &[u8]) -> Option<NamedModel> {
    let mut input = Input(bytes);
    let mut stream = || input.bytes().map(Input);
    let mut from = Streams {
        forms: stream()?,
        references: stream()?,
        numbers: stream()?,
        texts: stream()?,
        hashes: stream()?,
    };
    let schema = match (from.forms.number()?, from.texts.text()?) {
        (0, name) => {
            Release::ALL.into_iter().find(|release| release.identifier() == name)?.schema()
        }
        (_, source) => Arc::new(Schema::from_express(source.as_bytes()).ok()?),
    };
    let mut builder = Builder::default();
    let keywords: Vec<_> =
        (0..from.forms.size()?).map(|_| from.texts.text()).collect::<Option<_>>()?;
    // A hashed name starts with its class as the schema writes it: `IfcWall`, not `IFCWALL`.
    let class_names: Vec<_> = keywords
        .iter()
        .map(|word| schema.find(word).map_or(*word, |id| &schema.declaration(id).name))
        .collect();
    let symbols = keywords.iter().map(|keyword| builder.symbol(keyword)).collect();
    let record_count = from.forms.size()?;
    let mut decoder = Decoder { from, builder, symbols, record_count };
    let mut names = Names::default();
    for index in 0..record_count {
        decoder.record(EntityId::from_index(index), &class_names, &mut names)?;
    }
    Some(NamedModel::new(decoder.builder.finish(schema.clone()).ok()?, names))
}

impl Decoder<'_> {
    /// Reads a record into the builder, and its name and cell keys into `names`.
    fn record(&mut self, id: EntityId, class_names: &[&str], names: &mut Names) -> Option<()> {
        let flags = self.from.forms.size()?;
        let class = self.from.forms.size()?;
        if flags & HAS_HASHED_NAME == 0 {
            names.push(self.from.texts.text()?, None);
        } else {
            let class_name = class_names.get(class)?;
            let hash = self.from.hashes.fixed()?;
            names.push_with(|name| join_hashed(class_name, hash, name));
        }
        if flags & HAS_CELL_KEYS != 0 {
            let forms = &mut self.from.forms;
            let lists = (0..forms.size()?).map(|_| Some((forms.keys()?, forms.keys()?)));
            names.set_cells(id, lists.collect::<Option<CellKeys>>()?);
        }
        let section = *SECTIONS.get(flags & SECTION_BITS)?;
        let record = self.builder.open_record(*self.symbols.get(class)?, section);
        for _ in 0..self.from.forms.size()? {
            self.value(id, 0)?;
        }
        self.builder.close(record);
        Some(())
    }

    fn symbol(&mut self) -> Option<SymbolId> {
        self.symbols.get(self.from.forms.size()?).copied()
    }

    /// Reads a value of the record `owner` into the builder. `depth` counts the lists and typed
    /// values around it.
    fn value(&mut self, owner: EntityId, depth: usize) -> Option<()> {
        if depth > 4 * limits::VALUE_DEPTH {
            return None;
        }
        let tag = *self.from.forms.0.split_off_first()?;
        let value = match tag {
            b'$' => Value::Unset,
            b'*' => Value::Derived,
            b'i' => Value::Integer(self.from.references.signed()?),
            b'r' => Value::Real(f64::from_bits(self.from.numbers.fixed()?)),
            b't' => Value::Text(self.from.texts.text()?),
            b'b' => {
                // The first digit of a STEP binary counts the unused bits of the digits after it.
                let digits = self.from.texts.text()?;
                if !matches!(digits.as_bytes(), [b'0'] | [b'0'..=b'3', _, ..]) {
                    return None;
                }
                Value::Binary(digits)
            }
            b'?' => Value::Dangling(self.from.references.number()?),
            b'#' => {
                let distance = self.from.references.signed()?.try_into().ok()?;
                let target = owner.index().checked_add_signed(distance)?;
                if target >= self.record_count {
                    return None;
                }
                Value::Reference(EntityId::from_index(target))
            }
            b'.' => {
                let item = self.symbol()?;
                self.builder.item(item);
                return Some(());
            }
            b'(' => {
                let list = self.builder.open_list();
                for _ in 0..self.from.forms.size()? {
                    self.value(owner, depth + 1)?;
                }
                self.builder.close(list);
                return Some(());
            }
            b':' => {
                let name = self.symbol()?;
                let typed = self.builder.open_typed(name);
                self.value(owner, depth + 1)?;
                self.builder.close(typed);
                return Some(());
            }
            _ => return None,
        };
        self.builder.value(value);
        Some(())
    }
}
