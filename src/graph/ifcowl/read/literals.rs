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
    /// Adds the value of a node that has `express:hasString` or one of its kin.
    pub fn read_simple_value(&mut self, node: TermId) -> Result<()> {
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
            self.charge(node, 0, literal.value().len() / limits::BYTES_PER_VALUE)?;
        }
        match (word, self.word(object)) {
            (Word::HAS_STRING, _) => self.read_string(node, object)?,
            (Word::HAS_INTEGER, _) => {
                self.builder.value(Value::Integer(self.parse_number(node, object)?))
            }
            (Word::HAS_DOUBLE, _) => {
                let real: f64 = self.parse_number(node, object)?;
                let marked = self.take(node, Word::WRITTEN_AS_INTEGER)?.is_some();
                let is_integer = marked && real as i64 as f64 == real;
                self.builder.value(if is_integer {
                    Value::Integer(real as i64)
                } else {
                    Value::Real(real)
                });
            }
            (Word::HAS_HEX_BINARY, _) => self.read_binary(node, object)?,
            (_, Some(Word::TRUE)) => self.add_item("T"),
            (_, Some(Word::FALSE)) => self.add_item("F"),
            (_, Some(Word::UNKNOWN)) => self.add_item("U"),
            _ => match self.lexical_form(node, object)? {
                "true" | "1" => self.add_item("T"),
                "false" | "0" => self.add_item("F"),
                other => return Err(self.fault(node, &format!("has {other:?} for a boolean"))),
            },
        }
        Ok(())
    }

    /// Adds a string. In a foreign graph, STEP escapes that are left in it are decoded.
    fn read_string(&mut self, node: TermId, object: TermId) -> Result<()> {
        let text = self.lexical_form(node, object)?;
        let term = self.graph.term(object);
        if matches!(term, Term::Literal(literal) if literal.language().is_some()) {
            let problem = format!("has {term}, but a model's texts have no language");
            if !self.is_foreign {
                return Err(self.fault(node, &problem));
            }
            let fault = || format!("{} {problem}", self.graph.term(node));
            self.warnings.tolerate(WarningKind::LeftOut, 0_u32, fault, "the tag is left out");
        }
        let decoded = self.is_foreign.then(|| step::decode_leftover_escapes(text)).flatten();
        if decoded.is_some() {
            let node = self.graph.term(node);
            let fault = || format!("{node} has STEP escapes that its converter left in");
            self.warnings.tolerate(WarningKind::Escape, 0_u32, fault, "they are decoded");
        }
        self.builder.value(Value::Text(decoded.as_deref().unwrap_or(text)));
        Ok(())
    }

    /// Adds a binary. `xsd:hexBinary` holds whole bytes, so `step:bitCount` gives any other length.
    fn read_binary(&mut self, node: TermId, object: TermId) -> Result<()> {
        let digits = self.lexical_form(node, object)?.to_ascii_uppercase();
        let bits = self
            .take(node, Word::BIT_COUNT)?
            .map(|bits| self.parse_number(node, bits))
            .transpose()?;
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

    /// Returns the lexical form of `object`, which must be a literal.
    fn lexical_form(&self, subject: TermId, object: TermId) -> Result<&'a str> {
        match self.graph.term(object) {
            Term::Literal(literal) => Ok(literal.value()),
            term => Err(self.fault(subject, &format!("has {term} in place of a literal"))),
        }
    }

    /// Parses the literal `object` as a number. An error names `subject`.
    pub fn parse_number<T>(&self, subject: TermId, object: TermId) -> Result<T>
    where
        T: FromStr<Err: std::error::Error + Send + Sync + 'static>,
    {
        self.lexical_form(subject, object)?.trim().parse().map_err(|error: T::Err| {
            let problem =
                format!("has {}, which is no number of its kind", self.graph.term(object));
            self.fault(subject, &problem).with_cause(error)
        })
    }

    /// Takes the `step:keyword` of a node.
    pub fn take_keyword(&mut self, subject: TermId) -> Result<&'a str> {
        let object = self.require(subject, Word::KEYWORD)?;
        self.lexical_form(subject, object)
    }
}
