//! The binary form of a change. Like things stand together, since that compresses best.

use std::sync::Arc;

use oxigraph::io::{RdfFormat, RdfParser};

use crate::history::diff::Change;
use crate::history::model_diff::Delta;
use crate::model::entities::{Builder, EntityId, Section, SymbolId, Value};
use crate::model::identity::{CellKeys, NamedModel, Names, join_hashed, split_hashed};
use crate::model::schema::{Origin, Release, Schema};
use crate::model::syntax::rdf::{Graph, GraphBuilder};
use crate::support::limits;

const SECTIONS: [Section; 3] = [Section::Data, Section::Header, Section::Outside];

pub fn encode(change: &Change) -> Vec<u8> {
    let (kind, parts) = match change {
        Change::Model(delta) => (b'M', [&delta.before, &delta.after].map(encode_model)),
        Change::Graph { removed, added } => {
            (b'G', [removed, added].map(|graph| encode_graph(graph)))
        }
    };
    let mut out = Output(vec![kind]);
    parts.iter().for_each(|part| out.bytes(part));
    out.0
}

/// `None` if the bytes are no change.
pub fn decode(bytes: &[u8]) -> Option<Change> {
    let (kind, rest) = bytes.split_first()?;
    let mut input = Input(rest);
    let (first, second) = (input.bytes()?, input.bytes()?);
    match kind {
        b'M' => Some(Change::Model(Delta {
            before: decode_model(first)?,
            after: decode_model(second)?,
        })),
        b'G' => Some(Change::Graph { removed: decode_graph(first)?, added: decode_graph(second)? }),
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

#[derive(Default)]
struct Output(Vec<u8>);

impl Output {
    /// LEB128.
    fn number(&mut self, mut number: u64) {
        while number >= 128 {
            self.0.push(number as u8 | 128);
            number >>= 7;
        }
        self.0.push(number as u8);
    }

    fn signed(&mut self, number: i64) {
        self.number((number << 1 ^ number >> 63) as u64);
    }

    fn bytes(&mut self, bytes: &[u8]) {
        self.number(bytes.len() as u64);
        self.0.extend_from_slice(bytes);
    }
}

struct Input<'a>(&'a [u8]);

impl<'a> Input<'a> {
    fn number(&mut self) -> Option<u64> {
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

    fn size(&mut self) -> Option<usize> {
        self.number()?.try_into().ok()
    }

    fn signed(&mut self) -> Option<i64> {
        self.number().map(|number| (number >> 1) as i64 ^ -((number & 1) as i64))
    }

    fn fixed(&mut self) -> Option<u64> {
        Some(u64::from_le_bytes(self.0.split_off(..8)?.try_into().ok()?))
    }

    fn bytes(&mut self) -> Option<&'a [u8]> {
        let length = self.size()?;
        self.0.split_off(..length)
    }

    fn text(&mut self) -> Option<&'a str> {
        std::str::from_utf8(self.bytes()?).ok()
    }

    fn keys(&mut self) -> Option<Vec<u32>> {
        let (length, mut last) = (self.size()?, 0_i64);
        let next = |_| {
            last = last.checked_add(self.signed()?)?;
            last.try_into().ok()
        };
        (0..length).map(next).collect()
    }
}

#[derive(Default)]
struct Streams<T> {
    forms: T,
    references: T,
    numbers: T,
    texts: T,
    hashes: T,
}

fn encode_model(NamedModel { model, names }: &NamedModel) -> Vec<u8> {
    let mut to = Streams::<Output>::default();
    let (is_express, schema) = match model.schema().origin() {
        Origin::BuiltIn(release) => (0, release.identifier()),
        Origin::Express(source) => (1, &**source),
    };
    to.forms.number(is_express);
    to.texts.bytes(schema.as_bytes());
    to.forms.number(model.symbols().len() as u64);
    model.symbols().iter().for_each(|symbol| to.texts.bytes(symbol.keyword.as_bytes()));
    to.forms.number(model.len() as u64);
    for id in model.ids() {
        let (class, cells) = (model.class(id), names.cells(id));
        let hash = split_hashed(names.get(id))
            .filter(|(start, _)| *start == class.name())
            .map(|(_, hash)| hash);
        let section =
            SECTIONS.iter().position(|section| *section == model.section_of(id)).unwrap_or(0);
        to.forms.number(
            section as u64 | u64::from(hash.is_some()) << 2 | u64::from(cells.is_some()) << 3,
        );
        to.forms.number(class.id.index() as u64);
        match hash {
            Some(hash) => to.hashes.0.extend(hash.to_le_bytes()),
            None => to.texts.bytes(names.get(id).as_bytes()),
        }
        cells.iter().for_each(|cells| to.forms.number(cells.len() as u64));
        for keys in cells.into_iter().flatten().flat_map(|(path, keys)| [path, keys]) {
            to.forms.number(keys.len() as u64);
            keys.iter().fold(0, |last, key| {
                to.forms.signed(i64::from(*key) - last);
                i64::from(*key)
            });
        }
        to.forms.number(model.values(id).len() as u64);
        model.values(id).for_each(|value| encode_value(value, id, &mut to));
    }
    let mut out = Output::default();
    [to.forms, to.references, to.numbers, to.texts, to.hashes]
        .iter()
        .for_each(|stream| out.bytes(&stream.0));
    out.0
}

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
            members.for_each(|member| encode_value(member, owner, to));
        }
        Value::Typed(name, inner) => {
            to.forms.number(name.id.index() as u64);
            encode_value(inner.get(), owner, to);
        }
    }
}

struct Decoder<'a> {
    from: Streams<Input<'a>>,
    builder: Builder,
    symbols: Vec<SymbolId>,
    records: usize,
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
    let spellings: Vec<_> = keywords
        .iter()
        .map(|word| schema.find(word).map_or(*word, |id| &schema.declaration(id).name))
        .collect();
    let symbols = keywords.iter().map(|keyword| builder.symbol(keyword)).collect();
    let mut this = Decoder { records: from.forms.size()?, from, builder, symbols };
    let mut names = Names::default();
    for id in (0..this.records).map(EntityId::from_index) {
        let (flags, class) = (this.from.forms.size()?, this.from.forms.size()?);
        if flags & 4 == 0 {
            names.push(this.from.texts.text()?, None);
        } else {
            let (start, hash) = (spellings.get(class)?, this.from.hashes.fixed()?);
            names.push_with(|name| join_hashed(start, hash, name));
        }
        if flags & 8 != 0 {
            let lists = (0..this.from.forms.size()?)
                .map(|_| Some((this.from.forms.keys()?, this.from.forms.keys()?)));
            names.set_cells(id, lists.collect::<Option<CellKeys>>()?);
        }
        let record = this.builder.open_record(*this.symbols.get(class)?, *SECTIONS.get(flags & 3)?);
        (0..this.from.forms.size()?).try_for_each(|_| this.value(id, 0))?;
        this.builder.close(record);
    }
    Some(NamedModel::new(this.builder.finish(schema.clone()).ok()?, names))
}

impl Decoder<'_> {
    fn symbol(&mut self) -> Option<SymbolId> {
        self.symbols.get(self.from.forms.size()?).copied()
    }

    fn value(&mut self, owner: EntityId, depth: usize) -> Option<()> {
        let value = match *self
            .from
            .forms
            .0
            .split_off_first()
            .filter(|_| depth <= 4 * limits::VALUE_DEPTH)?
        {
            b'$' => Value::Unset,
            b'*' => Value::Derived,
            b'i' => Value::Integer(self.from.references.signed()?),
            b'r' => Value::Real(f64::from_bits(self.from.numbers.fixed()?)),
            b't' => Value::Text(self.from.texts.text()?),
            b'b' => Value::Binary(
                self.from
                    .texts
                    .text()
                    .filter(|digits| matches!(digits.as_bytes(), [b'0'] | [b'0'..=b'3', _, ..]))?,
            ),
            b'?' => Value::Dangling(self.from.references.number()?),
            b'#' => {
                let target = owner
                    .index()
                    .checked_add_signed(self.from.references.signed()?.try_into().ok()?)?;
                Value::Reference(EntityId::from_index(
                    Some(target).filter(|target| *target < self.records)?,
                ))
            }
            b'.' => return self.symbol().map(|item| self.builder.item(item)),
            b'(' => {
                let list = self.builder.open_list();
                (0..self.from.forms.size()?).try_for_each(|_| self.value(owner, depth + 1))?;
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
