//! The literals that simple values become.

use oxigraph::model::vocab::xsd;
use oxigraph::model::{self as ox, NamedNodeRef, Term};

use super::{Description, Object};
use crate::graph::ifcowl::Word;
use crate::model::entities::Value;
use crate::model::schema::Simple;

#[derive(Clone, Copy, Debug)]
pub enum Literal<'a> {
    String(&'a str),
    Double(f64),
    Integer(i64),
    Boolean(bool),
    /// Hexadecimal digits, to be padded at the front to whole bytes.
    Binary(&'a str),
}

impl Literal<'_> {
    pub fn datatype(self) -> NamedNodeRef<'static> {
        match self {
            Self::String(_) => xsd::STRING,
            Self::Double(_) => xsd::DOUBLE,
            Self::Integer(_) => xsd::INTEGER,
            Self::Boolean(_) => xsd::BOOLEAN,
            Self::Binary(_) => xsd::HEX_BINARY,
        }
    }

    /// Appends the lexical form. A double is spelled as an Oxigraph store gives it back, so that
    /// files, patches and query results agree.
    pub fn push_lexical(self, text: &mut String) {
        match self {
            Self::String(string) => text.push_str(string),
            Self::Double(real) if real.is_nan() => text.push_str("NaN"),
            Self::Double(real) if real.is_infinite() => {
                text.push_str(if real > 0.0 { "INF" } else { "-INF" });
            }
            Self::Double(real) => _ = std::fmt::Write::write_fmt(text, format_args!("{real}")),
            Self::Integer(whole) => text.push_str(itoa::Buffer::new().format(whole)),
            Self::Boolean(value) => text.push_str(if value { "true" } else { "false" }),
            Self::Binary(digits) => text.extend([&"0"[..digits.len() % 2], digits]),
        }
    }

    pub fn to_term(self) -> Term {
        let mut lexical = String::new();
        self.push_lexical(&mut lexical);
        ox::Literal::new_typed_literal(lexical, self.datatype()).into()
    }
}

impl<'a> Description<'a> {
    /// Adds the literal of a value node. The property is chosen by the value and not by its
    /// declared type, so that a value of the wrong type is kept as it is.
    pub(super) fn simple(&mut self, node: u32, declared: Simple, value: Value<'a>) {
        let mut add = |word, object| self.triples.push((node, word, object));
        let literal = Object::Literal;
        match value {
            Value::Text(text) => add(Word::HAS_STRING, string(text)),
            Value::Real(real) => add(Word::HAS_DOUBLE, literal(Literal::Double(real))),
            Value::Integer(whole) if matches!(declared, Simple::Real | Simple::Number) => {
                add(Word::HAS_DOUBLE, literal(Literal::Double(whole as f64)));
                // The double alone would be read back as a real, so a marker is added. An integer that
                // no double holds exactly is given in full.
                if whole.unsigned_abs() <= 1 << f64::MANTISSA_DIGITS {
                    add(Word::WRITTEN_AS_INTEGER, literal(Literal::Boolean(true)));
                } else {
                    add(Word::HAS_INTEGER, integer(whole));
                }
            }
            Value::Integer(whole) => add(Word::HAS_INTEGER, integer(whole)),
            Value::Binary(binary) => {
                let (unused, digits) = binary.split_at(1);
                add(Word::HAS_HEX_BINARY, literal(Literal::Binary(digits)));
                let bits = 4 * digits.len() as i64 - unused.parse().unwrap_or(0);
                if bits % 8 != 0 {
                    add(Word::BIT_COUNT, integer(bits));
                }
            }
            Value::Item(item) => match (&*item.keyword, declared) {
                ("U", _) => add(Word::HAS_LOGICAL, Object::Word(Word::UNKNOWN)),
                ("T", Simple::Logical) => add(Word::HAS_LOGICAL, Object::Word(Word::TRUE)),
                (_, Simple::Logical) => add(Word::HAS_LOGICAL, Object::Word(Word::FALSE)),
                (item, _) => add(Word::HAS_BOOLEAN, literal(Literal::Boolean(item == "T"))),
            },
            _ => {}
        }
    }
}

/// The simple type that a value has by its syntax alone.
pub fn natural_type(value: Value) -> Option<Simple> {
    Some(match value {
        Value::Integer(_) => Simple::Integer,
        Value::Real(_) => Simple::Real,
        Value::Text(_) => Simple::String,
        Value::Binary(_) => Simple::Binary,
        Value::Item(item) if matches!(&*item.keyword, "T" | "F") => Simple::Boolean,
        Value::Item(item) if &*item.keyword == "U" => Simple::Logical,
        _ => return None,
    })
}

pub fn string(text: &str) -> Object<'_> {
    Object::Literal(Literal::String(text))
}

pub fn integer(whole: i64) -> Object<'static> {
    Object::Literal(Literal::Integer(whole))
}
