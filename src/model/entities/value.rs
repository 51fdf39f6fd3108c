//! Attribute values, and the tape that holds them.

use super::{EntityId, Symbol, SymbolId};

/// A view of one value in a model.
#[derive(Clone, Copy, Debug)]
pub enum Value<'a> {
    /// `$`
    Unset,
    /// `*`
    Derived,
    Integer(i64),
    /// Never negative zero. Not finite only where the file has a spelling such as `-1.#IND`.
    Real(f64),
    Text(&'a str),
    /// Upper-case hexadecimal digits, after a first digit that counts the unused bits.
    Binary(&'a str),
    /// An enumeration item. Booleans and logicals are `T`, `F` and `U`.
    Item(&'a Symbol),
    Reference(EntityId),
    /// A reference to a STEP number that no record has.
    Dangling(u64),
    List(Values<'a>),
    /// An aggregate whose order means nothing.
    Set(Values<'a>),
    /// A value with the name of its type, as a select needs it.
    Typed(&'a Symbol, Inner<'a>),
}

impl<'a> Value<'a> {
    /// The value without any type names around it.
    pub fn plain(mut self) -> Self {
        while let Self::Typed(_, inner) = self {
            self = inner.get();
        }
        self
    }

    pub fn as_text(self) -> Option<&'a str> {
        if let Self::Text(text) = self.plain() { Some(text) } else { None }
    }

    pub fn as_number(self) -> Option<f64> {
        match self.plain() {
            Self::Real(real) => Some(real),
            Self::Integer(integer) => Some(integer as f64),
            _ => None,
        }
    }

    pub fn as_entity(self) -> Option<EntityId> {
        if let Self::Reference(id) = self { Some(id) } else { None }
    }

    /// The members of a list or set.
    pub fn members(self) -> Option<Values<'a>> {
        match self.plain() {
            Self::List(members) | Self::Set(members) => Some(members),
            _ => None,
        }
    }

    /// Every reference in the value, at any depth, in order.
    pub fn references(self) -> impl Iterator<Item = EntityId> + use<'a> {
        let plain = self.plain();
        let nested = plain.members().into_iter().flat_map(|all| all.tape.references(all.next - 1));
        plain.as_entity().into_iter().chain(nested)
    }
}

/// The value inside a typed value.
#[derive(Clone, Copy, Debug)]
pub struct Inner<'a> {
    tape: &'a Tape,
    cell: u32,
}

impl<'a> Inner<'a> {
    pub fn get(self) -> Value<'a> {
        self.tape.value(self.cell)
    }
}

/// The members of an aggregate, or the attributes of a record.
#[derive(Clone, Copy, Debug)]
pub struct Values<'a> {
    tape: &'a Tape,
    next: u32,
    left: u32,
}

impl<'a> Iterator for Values<'a> {
    type Item = Value<'a>;

    #[inline]
    fn next(&mut self) -> Option<Value<'a>> {
        self.left = self.left.checked_sub(1)?;
        let cell = self.next;
        self.next = self.tape.end(cell);
        Some(self.tape.value(cell))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.left as usize, Some(self.left as usize))
    }
}

impl ExactSizeIterator for Values<'_> {}

#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub(super) enum Tag {
    Unset,
    Derived,
    Integer,
    Real,
    /// Offset and length in the tape's text.
    Text,
    Binary,
    Item,
    Reference,
    Dangling,
    /// Number of members, and number of cells that follow.
    List,
    Set,
    /// Symbol, and number of cells that follow.
    Typed,
}

/// Values in prefix order: an aggregate's cell is followed by those of its members.
#[derive(Default)]
pub struct Tape {
    pub(super) tags: Vec<Tag>,
    pub(super) payloads: Vec<u64>,
    pub(super) text: String,
    pub(super) symbols: Vec<Symbol>,
}

pub(super) fn pack(high: u32, low: u32) -> u64 {
    u64::from(high) << 32 | u64::from(low)
}

pub(super) fn unpack(payload: u64) -> (u32, u32) {
    ((payload >> 32) as u32, payload as u32)
}

impl Tape {
    pub(super) fn symbol(&self, id: SymbolId) -> &Symbol {
        &self.symbols[id.index()]
    }

    /// The cell after the value that starts at `cell`.
    #[inline]
    pub(super) fn end(&self, cell: u32) -> u32 {
        match self.tags[cell as usize] {
            Tag::List | Tag::Set | Tag::Typed => cell + 1 + unpack(self.payloads[cell as usize]).1,
            _ => cell + 1,
        }
    }

    pub(super) fn members(&self, cell: u32) -> Values<'_> {
        Values { tape: self, next: cell + 1, left: unpack(self.payloads[cell as usize]).0 }
    }

    pub(super) fn references(&self, cell: u32) -> impl Iterator<Item = EntityId> + Clone {
        let cells = cell as usize..self.end(cell) as usize;
        let cells = self.tags[cells.clone()].iter().zip(&self.payloads[cells]);
        cells.filter(|(tag, _)| **tag == Tag::Reference).map(|(_, id)| EntityId(*id as u32))
    }

    #[inline]
    fn value(&self, cell: u32) -> Value<'_> {
        let payload = self.payloads[cell as usize];
        let (high, low) = unpack(payload);
        let text = || &self.text[high as usize..][..low as usize];
        match self.tags[cell as usize] {
            Tag::Unset => Value::Unset,
            Tag::Derived => Value::Derived,
            Tag::Integer => Value::Integer(payload as i64),
            Tag::Real => Value::Real(f64::from_bits(payload)),
            Tag::Text => Value::Text(text()),
            Tag::Binary => Value::Binary(text()),
            Tag::Item => Value::Item(&self.symbols[low as usize]),
            Tag::Reference => Value::Reference(EntityId(low)),
            Tag::Dangling => Value::Dangling(payload),
            Tag::List => Value::List(self.members(cell)),
            Tag::Set => Value::Set(self.members(cell)),
            Tag::Typed => {
                Value::Typed(&self.symbols[high as usize], Inner { tape: self, cell: cell + 1 })
            }
        }
    }
}

impl std::fmt::Debug for Tape {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Tape({} cells)", self.tags.len())
    }
}
