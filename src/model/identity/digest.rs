//! Fingerprints of records and of whole models.

use std::fmt;
use std::iter::Sum;

use xxhash_rust::xxh3::xxh3_128;

use crate::model::entities::{EntityId, Section, Value};
use crate::model::identity::NamedModel;
use crate::model::syntax::rdf::Graph;

/// 128 bits that stand for some records or triples, in any order. They guard against accidents,
/// not against forgery. Patches and repositories hold them, so their definition is fixed.
#[derive(Clone, Copy, Debug, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub struct Digest(pub u128);

impl Digest {
    /// A record's name, class, values and cell keys, with references given by name.
    pub fn of_record(named: &NamedModel, id: EntityId, buffer: &mut Vec<u8>) -> Self {
        buffer.clear();
        text(b'N', named.names.get(id), buffer);
        let section = if named.model.section_of(id) == Section::Header { b'H' } else { b'C' };
        text(section, &named.model.class(id).keyword, buffer);
        value(Value::List(named.model.values(id)), named, buffer);
        for numbers in
            named.names.cells(id).into_iter().flatten().flat_map(|(path, keys)| [path, keys])
        {
            number(b'K', numbers.len() as u64, buffer);
            buffer.extend(numbers.iter().flat_map(|number| number.to_le_bytes()));
        }
        Self(xxh3_128(buffer))
    }

    pub fn of_records(named: &NamedModel, ids: impl Iterator<Item = EntityId>) -> Self {
        let mut buffer = Vec::new();
        ids.map(|id| Self::of_record(named, id, &mut buffer)).sum()
    }

    pub fn of_model(named: &NamedModel) -> Self {
        Self::of_records(named, named.model.own_ids())
    }

    pub fn of_graph(graph: &Graph) -> Self {
        let mut sum = 0_u128;
        graph.for_each_line(|line| sum = sum.wrapping_add(xxh3_128(line.as_bytes())));
        Self(sum)
    }
}

fn number(tag: u8, number: u64, buffer: &mut Vec<u8>) {
    buffer.push(tag);
    buffer.extend_from_slice(&number.to_le_bytes());
}

fn text(tag: u8, text: &str, buffer: &mut Vec<u8>) {
    number(tag, text.len() as u64, buffer);
    buffer.extend_from_slice(text.as_bytes());
}

fn value(of: Value, named: &NamedModel, buffer: &mut Vec<u8>) {
    match of {
        Value::Unset => buffer.push(b'$'),
        Value::Derived => buffer.push(b'*'),
        Value::Integer(integer) => number(b'i', integer as u64, buffer),
        Value::Real(real) => number(b'r', real.to_bits(), buffer),
        Value::Dangling(target) => number(b'?', target, buffer),
        Value::Text(string) => text(b't', string, buffer),
        Value::Binary(digits) => text(b'b', digits, buffer),
        Value::Item(item) => text(b'.', &item.keyword, buffer),
        Value::Reference(id) => text(b'#', named.names.get(id), buffer),
        Value::Typed(name, inner) => {
            text(b':', &name.keyword, buffer);
            value(inner.get(), named, buffer);
        }
        Value::List(members) => {
            number(b'(', members.len() as u64, buffer);
            members.for_each(|member| value(member, named, buffer));
        }
        Value::Set(members) => {
            let start = buffer.len();
            let digest = |member| {
                value(member, named, buffer);
                let digest = Digest(xxh3_128(&buffer[start..]));
                buffer.truncate(start);
                digest
            };
            let sum: Digest = members.map(digest).sum();
            buffer.push(b'{');
            buffer.extend_from_slice(&sum.0.to_le_bytes());
        }
    }
}

impl Sum for Digest {
    fn sum<I: Iterator<Item = Self>>(digests: I) -> Self {
        Self(digests.fold(0, |sum, digest| sum.wrapping_add(digest.0)))
    }
}

impl fmt::Display for Digest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:032x}", self.0)
    }
}
