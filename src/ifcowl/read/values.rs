//! Reads value nodes, lists and sets.

use std::str::FromStr;

use oxigraph::model::Term;

use super::Reader;
use crate::formats::rdf::TermId;
use crate::formats::step;
use crate::ifcowl::{Shape, Space, Word};
use crate::model::Value;
use crate::schema::{DeclarationId, Resolved, Type};
use crate::support::error::Result;
use crate::support::limits;
use crate::support::warning::WarningKind;

impl<'a> Reader<'a> {
    /// Adds the value that `owner` has in `object`. `declared` is the type of the attribute.
    pub fn value(
        &mut self,
        owner: TermId,
        object: TermId,
        shape: &Shape,
        declared: Option<&Type>,
        depth: usize,
    ) -> Result<()> {
        if depth > 2 * limits::VALUE_DEPTH {
            let what = format!("the nesting of the value {}", self.graph.term(object));
            return Err(limits::exceeded(&what, limits::VALUE_DEPTH));
        }
        self.spend()?;
        if let Some(entity) = self.entities[object as usize] {
            self.builder.value(Value::Reference(entity));
            return Ok(());
        }
        if self.local(object).is_some() || self.graph.about(object).is_empty() {
            return self.individual(owner, object, shape, declared);
        }
        let classes = self.take_known_classes(object);
        if self.special(object, &classes, depth)? {
            return Ok(());
        }
        let Some(name) = self.type_name(object, shape, &classes)? else {
            return self.node(object, shape, &classes, declared, depth);
        };
        let symbol = self.builder.symbol(&self.vocabulary.schema().declaration(name).name);
        let typed = self.builder.open_typed(symbol);
        self.node(object, self.vocabulary.typed(name), &classes, declared, depth + 1)?;
        self.builder.close(typed);
        Ok(())
    }

    fn spend(&mut self) -> Result<()> {
        let exceeded = || limits::exceeded("the values per triple", limits::VALUES_PER_TRIPLE);
        self.budget = self.budget.checked_sub(1).ok_or_else(exceeded)?;
        Ok(())
    }

    /// The subject's classes in the vocabulary. Any other class stays unused.
    pub fn take_known_classes(&mut self, subject: TermId) -> Vec<Word> {
        let mut classes = Vec::new();
        for row in self.graph.about(subject) {
            let [_, predicate, class] = self.graph.rows()[row];
            if self.word(predicate) == Some(Word::TYPE) {
                self.used[row] = self.word(class).is_some() || self.local(class).is_some();
                classes.extend(self.word(class));
            }
        }
        classes
    }

    /// An enumeration item. In a select it comes with the name of its enumeration.
    fn individual(
        &mut self,
        owner: TermId,
        object: TermId,
        shape: &Shape,
        declared: Option<&Type>,
    ) -> Result<()> {
        let is_item = |name: &&str| !name.is_empty() && name.bytes().all(is_keyword_byte);
        let item = self.local(object).filter(is_item).map(str::to_ascii_uppercase);
        let select = declared.filter(|_| matches!(shape, Shape::Choice));
        let name =
            select.zip(item.as_ref()).map(|(s, item)| self.vocabulary.enumeration_in(s, item));
        let (Some(item), None | Some(Some(_))) = (item, name) else {
            let problem = match self.graph.term(object) {
                Term::Literal(literal) => {
                    format!("has the literal {literal} in place of a value node")
                }
                term => format!("refers to {term}, which the graph does not describe"),
            };
            return Err(self.fault(owner, &problem));
        };
        let typed = name.flatten().map(|name| {
            let name = self.builder.symbol(&self.vocabulary.schema().declaration(name).name);
            self.builder.open_typed(name)
        });
        self.item(&item);
        typed.into_iter().for_each(|typed| self.builder.close(typed));
        Ok(())
    }

    fn item(&mut self, keyword: &str) {
        let item = self.builder.symbol(keyword);
        self.builder.item(item);
    }

    /// Reads a node of one of our own classes, and says whether it was one.
    fn special(&mut self, node: TermId, classes: &[Word], depth: usize) -> Result<bool> {
        match classes {
            [Word::UNSET_VALUE] => self.builder.value(Value::Unset),
            [Word::DERIVED_VALUE] => self.builder.value(Value::Derived),
            [Word::ITEM] => {
                let keyword = self.keyword(node)?;
                self.item(keyword);
            }
            [Word::DANGLING_REFERENCE] => {
                let number = self.require(node, Word::NUMBER)?;
                let number = self.parse(node, number)?;
                self.builder.value(Value::Dangling(number));
            }
            [class @ (Word::MISFIT | Word::TYPED_VALUE)] => {
                let keyword =
                    (*class == Word::TYPED_VALUE).then(|| self.keyword(node)).transpose()?;
                let name = keyword.map(|keyword| self.builder.symbol(keyword));
                let typed = name.map(|name| self.builder.open_typed(name));
                let value = self.require(node, Word::VALUE)?;
                self.value(node, value, &Shape::Any, None, depth + 1)?;
                typed.into_iter().for_each(|typed| self.builder.close(typed));
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// The defined type that a value must be written with, where the attribute does not fix one.
    fn type_name(
        &self,
        node: TermId,
        shape: &Shape,
        classes: &[Word],
    ) -> Result<Option<DeclarationId>> {
        if !matches!(shape, Shape::Choice | Shape::Any) {
            return Ok(None);
        }
        let schema = self.vocabulary.schema();
        let declared = classes.iter().filter_map(|class| self.classes.get(class).copied());
        let mut names =
            declared.filter(|id| !matches!(schema.resolve_named(*id), Resolved::Select(_)));
        match (names.next(), names.next()) {
            (Some(first), Some(second)) => {
                let [first, second] = [first, second].map(|id| &schema.declaration(id).name);
                Err(self.fault(node, &format!("is both an {first} and an {second}")))
            }
            (None, _) if classes.is_empty() => Err(self.fault(node, "has no class of the schema")),
            (name, _) => Ok(name),
        }
    }

    fn node(
        &mut self,
        node: TermId,
        shape: &Shape,
        classes: &[Word],
        declared: Option<&Type>,
        depth: usize,
    ) -> Result<()> {
        if let Shape::Set { class: Some(_), member } = shape {
            let members = self.take_all(node, Word::HAS_SET);
            return self.set(node, Word::HAS_SET, members, member, declared, depth);
        }
        if !self.is_empty_list(classes) && self.take(node, Word::HAS_CONTENTS)?.is_none() {
            return self.literal(node);
        }
        let member = if let Shape::List { member, .. } = shape { member } else { &Shape::Any };
        let list = self.builder.open_list();
        self.cells(node, member, declared, depth)?;
        self.builder.close(list);
        Ok(())
    }

    fn is_empty_list(&self, classes: &[Word]) -> bool {
        classes.iter().any(|class| self.vocabulary.spelling(*class).1.ends_with("EmptyList"))
    }

    /// Adds the members of the list that starts at `first`.
    pub fn cells(
        &mut self,
        first: TermId,
        member: &Shape,
        declared: Option<&Type>,
        depth: usize,
    ) -> Result<()> {
        let (mut next, mut length) = (Some(first), 0);
        while let Some(cell) = next {
            let classes = self.take_known_classes(cell);
            if self.is_empty_list(&classes) {
                break;
            }
            length += 1;
            if length > self.graph.len() {
                return Err(self.fault(first, "starts a list that never ends"));
            }
            let contents = self.require(cell, Word::HAS_CONTENTS)?;
            self.value(cell, contents, member, declared, depth + 1)?;
            next = self.take(cell, Word::HAS_NEXT)?;
        }
        Ok(())
    }

    pub fn set(
        &mut self,
        subject: TermId,
        property: Word,
        members: Vec<TermId>,
        member: &Shape,
        declared: Option<&Type>,
        depth: usize,
    ) -> Result<()> {
        let set = self.builder.open_list();
        for object in members {
            self.value(subject, object, member, declared, depth + 1)?;
        }
        for repeats in self.take_all(subject, Word::REPEATS) {
            let attribute = self.require(repeats, Word::ATTRIBUTE)?;
            if self.word(attribute) == Some(property) {
                self.take_known_classes(repeats);
                let list = self.require(repeats, Word::VALUE)?;
                self.cells(list, member, declared, depth)?;
            }
        }
        self.builder.close(set);
        Ok(())
    }

    fn literal(&mut self, node: TermId) -> Result<()> {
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

    /// The `step:keyword` of a node, which must be one that STEP can spell.
    pub fn keyword(&mut self, subject: TermId) -> Result<&'a str> {
        let object = self.require(subject, Word::KEYWORD)?;
        let keyword = self.text(subject, object)?;
        if keyword.bytes().all(|byte| is_keyword_byte(byte) || byte == b'!') {
            return Ok(keyword);
        }
        Err(self.fault(subject, &format!("has {keyword:?}, which is no keyword")))
    }
}

fn is_keyword_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || b"_-".contains(&byte)
}
