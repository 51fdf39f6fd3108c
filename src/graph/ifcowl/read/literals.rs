//! Reads simple values and keywords.

use std::str::FromStr;

use oxigraph::model::Term;

use super::Reader;
use crate::graph::ifcowl::{Space, Word};
use crate::model::entities::Value;
use crate::model::syntax::rdf::TermId;
use crate::model::syntax::step;
use crate::support::error::Result;
use crate::support::limits;
use crate::support::warning::WarningKind;

impl<'a> Reader<'a> {
    pub fn literal(&mut self, node: TermId) -> Result<()> {
        let mut values = self.graph.about(node).filter_map(|row| {
            let [_, predicate, object] = self.graph.rows()[row];
            let word = self.word(predicate)?;
            (self.vocabulary.spelling(word).0 == Space::Express).then_some((word, object, row))
        });
        let (word, object) = match (values.next(), values.next(), values.next()) {
            (Some((word, object, row)), None, _) => {
                self.used[row] = true;
                (word, object)
            }
            // An integer too large for a double has both.
            (Some((a, ..)), Some((b, ..)), None)
                if a.min(b) == Word::HAS_DOUBLE && a.max(b) == Word::HAS_INTEGER =>
            {
                self.take(node, Word::HAS_DOUBLE)?;
                (Word::HAS_INTEGER, self.require(node, Word::HAS_INTEGER)?)
            }
            (None, ..) => return Err(self.fault(node, "has no value")),
            _ => return Err(self.fault(node, "has several values")),
        };
        if let Term::Literal(literal) = self.graph.term(object) {
            self.spend(node, 0, literal.value().len() / limits::BYTES_PER_VALUE)?;
        }
        match (word, self.word(object)) {
            (Word::HAS_STRING, _) => self.string(node, object)?,
            (Word::HAS_INTEGER, _) => self.builder.value(Value::Integer(self.parse(node, object)?)),
            (Word::HAS_DOUBLE, _) => {
                let real: f64 = self.parse(node, object)?;
                let marked = self.take(node, Word::WRITTEN_AS_INTEGER)?.is_some();
                let is_integer = marked && real as i64 as f64 == real;
                self.builder.value(if is_integer {
                    Value::Integer(real as i64)
                } else {
                    Value::Real(real)
                });
            }
            (Word::HAS_HEX_BINARY, _) => self.binary(node, object)?,
            (_, Some(Word::TRUE)) => self.item("T"),
            (_, Some(Word::FALSE)) => self.item("F"),
            (_, Some(Word::UNKNOWN)) => self.item("U"),
            _ => match self.text(node, object)? {
                "true" | "1" => self.item("T"),
                "false" | "0" => self.item("F"),
                other => return Err(self.fault(node, &format!("has {other:?} for a boolean"))),
            },
        }
        Ok(())
    }

    fn string(&mut self, node: TermId, object: TermId) -> Result<()> {
        let text = self.text(node, object)?;
        let decoded = self.is_foreign.then(|| step::decode_leftover_escapes(text)).flatten();
        if decoded.is_some() {
            let node = self.graph.term(node);
            self.warnings.add(WarningKind::Escape, 0_u32, || {
                format!("{node} has STEP escapes that its converter left in; they are decoded")
            });
        }
        self.builder.value(Value::Text(decoded.as_deref().unwrap_or(text)));
        Ok(())
    }

    fn binary(&mut self, node: TermId, object: TermId) -> Result<()> {
        let digits = self.text(node, object)?.to_ascii_uppercase();
        let bits =
            self.take(node, Word::BIT_COUNT)?.map(|bits| self.parse(node, bits)).transpose()?;
        let bits: usize = bits.unwrap_or(4 * digits.len());
        let padding = digits.len().checked_sub(bits.div_ceil(4));
        let Some(padding) = padding.filter(|_| digits.bytes().all(|b| b.is_ascii_hexdigit()))
        else {
            return Err(self.fault(node, "has no valid binary"));
        };
        let unused = bits.next_multiple_of(4) - bits;
        self.builder.value(Value::Binary(&format!("{unused}{}", &digits[padding..])));
        Ok(())
    }

    fn text(&self, subject: TermId, object: TermId) -> Result<&'a str> {
        match self.graph.term(object) {
            Term::Literal(literal) => Ok(literal.value()),
            term => Err(self.fault(subject, &format!("has {term} in place of a literal"))),
        }
    }

    pub fn parse<T: FromStr>(&self, subject: TermId, object: TermId) -> Result<T> {
        let term = self.graph.term(object);
        let invalid =
            |_| self.fault(subject, &format!("has {term}, which is no number of its kind"));
        self.text(subject, object)?.trim().parse().map_err(invalid)
    }

    /// The `step:keyword` of a node.
    pub fn keyword(&mut self, subject: TermId) -> Result<&'a str> {
        let object = self.require(subject, Word::KEYWORD)?;
        self.text(subject, object)
    }
}
