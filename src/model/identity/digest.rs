//! Hashes of named records and of whole models, by which a version is recognised.
//!
//! A record is serialised into tagged bytes, which are hashed with XXH3. The digest of several
//! records is the sum of theirs, so their order plays no part.

use std::fmt;
use std::iter::Sum;

use xxhash_rust::xxh3::xxh3_128;

use super::NamedModel;
use crate::model::entities::{EntityId, Section, Value};
use crate::model::syntax::rdf::Graph;

/// A 128-bit hash of some records or triples, in any order. It guards against accidents, not
/// against forgery. Patches and repositories store digests, so their definition is fixed.
#[derive(Clone, Copy, Debug, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub struct Digest(pub u128);

impl Digest {
    /// Hashes a record's name, class, values and cell keys. A reference counts as the name of its
    /// target. `buffer` is scratch space, which a caller can reuse.
    pub fn of_record(named: &NamedModel, id: EntityId, buffer: &mut Vec<u8>) -> Self {
        buffer.clear();
        write_text(b'N', named.names.get(id), buffer);
        let section = if named.model.section_of(id) == Section::Header { b'H' } else { b'C' };
        write_text(section, &named.model.class(id).keyword, buffer);
        write_value(Value::List(named.model.values(id)), named, buffer);
        for (path, keys) in named.names.cells(id).into_iter().flatten() {
            write_keys(path, buffer);
            write_keys(keys, buffer);
        }
        Self(xxh3_128(buffer))
    }

    /// Returns the sum of the records' digests.
    pub fn of_records(named: &NamedModel, ids: impl Iterator<Item = EntityId>) -> Self {
        let mut buffer = Vec::new();
        ids.map(|id| Self::of_record(named, id, &mut buffer)).sum()
    }

    /// Hashes all of a model's records, including the header but not the stand-ins.
    pub fn of_model(named: &NamedModel) -> Self {
        Self::of_records(named, named.model.own_ids())
    }

    /// Hashes a graph as the sum of the hashes of its triples, each written as one line.
    pub fn of_graph(graph: &Graph) -> Self {
        let mut sum = 0_u128;
        graph.for_each_line(|line| sum = sum.wrapping_add(xxh3_128(line.as_bytes())));
        Self(sum)
    }
}

fn write_number(tag: u8, number: u64, buffer: &mut Vec<u8>) {
    buffer.push(tag);
    buffer.extend_from_slice(&number.to_le_bytes());
}

fn write_keys(keys: &[u32], buffer: &mut Vec<u8>) {
    write_number(b'K', keys.len() as u64, buffer);
    buffer.extend(keys.iter().flat_map(|key| key.to_le_bytes()));
}

fn write_text(tag: u8, text: &str, buffer: &mut Vec<u8>) {
    write_number(tag, text.len() as u64, buffer);
    buffer.extend_from_slice(text.as_bytes());
}

fn write_value(value: Value, named: &NamedModel, buffer: &mut Vec<u8>) {
    match value {
        Value::Unset => buffer.push(b'$'),
        Value::Derived => buffer.push(b'*'),
        Value::Integer(integer) => write_number(b'i', integer as u64, buffer),
        Value::Real(real) => write_number(b'r', real.to_bits(), buffer),
        Value::Dangling(target) => write_number(b'?', target, buffer),
        Value::Text(string) => write_text(b't', string, buffer),
        Value::Binary(digits) => write_text(b'b', digits, buffer),
        Value::Item(item) => write_text(b'.', &item.keyword, buffer),
        Value::Reference(id) => write_text(b'#', named.names.get(id), buffer),
        Value::Typed(name, inner) => {
            write_text(b':', &name.keyword, buffer);
            write_value(inner.get(), named, buffer);
        }
        Value::List(members) => {
            write_number(b'(', members.len() as u64, buffer);
            for member in members {
                write_value(member, named, buffer);
            }
        }
        Value::Set(members) => {
            // Each member is hashed alone and the hashes are added, so their order does not count.
            let start = buffer.len();
            let digest = |member| {
                write_value(member, named, buffer);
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
