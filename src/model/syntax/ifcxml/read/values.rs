//! Reads the values in elements and texts. One that does not fit its type is kept as it stands.

use std::borrow::Cow;

use roxmltree::Node;

use super::Reader;
use super::instances::RawValue;
use super::node::{self, elements, name, text_of};
use crate::model::entities::Value;
use crate::model::schema::{Resolved, Simple, Type};
use crate::model::syntax::ifcxml::lexical;
use crate::model::syntax::step;
use crate::support::error::Result;
use crate::support::limits;
use crate::support::text::excerpt;
use crate::support::warning::WarningKind;

impl<'a> Reader<'a> {
    /// Reads the value inside an element that is named after an attribute or a type.
    pub fn read_value(
        &mut self,
        node: Node<'a, 'a>,
        kind: &Type,
        depth: usize,
    ) -> Result<RawValue<'a>> {
        self.check_depth(node, depth)?;
        let resolved = self.schema.resolve(kind);
        if node::reference(node).is_none() && node::is_nil(node) {
            return Ok(RawValue::Unset);
        }
        let mut children = elements(node);
        let first = children.next();
        let second = children.next();
        let is_own_type = |child: &Node| {
            let child_type = name(*child).trim_end_matches("-wrapper");
            matches!(kind, Type::Named(id) if self.schema.find(child_type) == Some(*id))
        };
        // In the second generation, an empty element is an entity whose attributes are all unset.
        let is_blank = || !self.is_first_generation && !node::has_content(node);
        match resolved {
            // The list of a defined type may stand inside an element of that type.
            Resolved::Aggregate(_)
                if second.is_none()
                    && let Some(only) = first.filter(is_own_type) =>
            {
                return self.read_value(only, kind, depth + 1);
            }
            Resolved::Aggregate(list) => return self.read_list(node, list, depth),
            Resolved::Entity(class) if self.is_entity(node, class) || is_blank() => {
                return Ok(self.read_entity(node, Some(class)));
            }
            Resolved::Select(_) if node::stated_type(node).is_some() => {
                return self.read_member(node, kind, depth + 1);
            }
            _ if node::reference(node).is_some() => return Ok(self.read_entity(node, None)),
            _ => {}
        }
        if let Some(attribute) = node::data_attributes(node).next() {
            self.leave_out(node, || {
                format!("<{}> has no place for {}", name(node), attribute.name())
            });
        }
        let Some(first) = first else { return Ok(self.parse_text(node, text_of(node), resolved)) };
        self.expect_no_text(node);
        match second {
            None => self.read_member(first, kind, depth + 1),
            Some(_) => self.read_members(node, kind, depth).map(RawValue::List),
        }
    }

    fn check_depth(&self, node: Node, depth: usize) -> Result<()> {
        if depth >= limits::VALUE_DEPTH {
            return Err(limits::value_too_deep().at_line(self.line(node)));
        }
        Ok(())
    }

    /// Reads an element that is named after its class or type, such as a member of a container.
    pub fn read_member(
        &mut self,
        node: Node<'a, 'a>,
        kind: &Type,
        depth: usize,
    ) -> Result<RawValue<'a>> {
        if node::reference(node).is_some() {
            return Ok(self.read_entity(node, None));
        }
        if node::is_nil(node) {
            return Ok(RawValue::Unset);
        }
        let schema = self.schema;
        let stated_name = node::stated_type(node).unwrap_or(name(node));
        let type_name = stated_name.trim_end_matches("-wrapper");
        let is_choice = matches!(schema.resolve(kind), Resolved::Entity(_) | Resolved::Select(_));
        let typed = |value| RawValue::Typed(lexical::keyword(type_name).into(), Box::new(value));
        match schema.find(type_name).map(|id| (id, schema.resolve_named(id))) {
            Some((_, Resolved::Entity(_))) => Ok(self.read_entity(node, None)),
            Some((_, Resolved::Select(_))) => {
                self.check_depth(node, depth)?;
                self.read_members(node, kind, depth).map(RawValue::one_or_list)
            }
            _ if !is_choice => self.read_value(node, kind, depth),
            Some((id, _)) => self.read_value(node, &Type::Named(id), depth).map(typed),
            None if let Some(simple) = simple_type(type_name) => {
                self.read_value(node, &Type::Simple(simple, None), depth)
            }
            None if type_name == stated_name && text_of(node).trim().is_empty() => {
                Ok(self.read_entity(node, None))
            }
            None if elements(node).next().is_none() => Ok(typed(RawValue::Text(text_of(node)))),
            None => {
                self.check_depth(node, depth)?;
                self.read_members(node, kind, depth).map(|members| typed(RawValue::List(members)))
            }
        }
    }

    /// Reads the value of an attribute that the schema lacks.
    pub fn read_untyped(&mut self, node: Node<'a, 'a>, depth: usize) -> Result<RawValue<'a>> {
        if node::reference(node).is_some() || node::is_marked_as_entity(node) {
            return Ok(self.read_entity(node, None));
        }
        self.check_depth(node, depth)?;
        // Any entity will do as the type of what may be an entity or a typed value.
        let any = self.schema.declarations().find(|(id, _)| self.schema.entity(*id).is_some());
        match any.filter(|_| elements(node).next().is_some()) {
            Some((any, _)) => {
                self.read_members(node, &Type::Named(any), depth).map(RawValue::one_or_list)
            }
            None => Ok(RawValue::Text(text_of(node))),
        }
    }

    /// Parses the text of an XML attribute or of an element as a value of the type.
    pub fn parse_text(&mut self, node: Node, text: Cow<'a, str>, kind: Resolved) -> RawValue<'a> {
        let word = text.trim();
        let value = match kind {
            Resolved::Simple(Simple::String, _) => None,
            Resolved::Aggregate(list) => Some(self.read_words(node, word, list)),
            _ if word.is_empty() => Some(RawValue::Unset),
            Resolved::Simple(Simple::Boolean | Simple::Logical, _) => {
                lexical::truth(word).map(|item| RawValue::Item(item.into()))
            }
            Resolved::Simple(Simple::Binary, _) => {
                let extra_bits = node::marker(node, "extraBits").map_or(Ok(0), str::parse).ok();
                extra_bits.and_then(|bits| lexical::binary(word, bits)).map(RawValue::Binary)
            }
            Resolved::Simple(simple, _) => self.parse_number(node, word, simple != Simple::Real),
            Resolved::Enumeration(..) => {
                lexical::is_keyword(word).then(|| RawValue::Item(word.into()))
            }
            Resolved::Entity(_) | Resolved::Select(_) => None,
        };
        value.unwrap_or(RawValue::Text(text))
    }

    /// Parses a number. A decimal comma and C's forms of NaN and infinity are read with a warning.
    fn parse_number(
        &mut self,
        node: Node,
        word: &str,
        allows_integer: bool,
    ) -> Option<RawValue<'a>> {
        if let Some(number) = lexical::number(word, allows_integer) {
            return Some(RawValue::Number(number));
        }
        let with_point = || lexical::number(&word.replacen(',', ".", 1), false)?.as_number();
        let real = step::non_finite(word.as_bytes()).or_else(with_point)?;
        let line = self.line(node);
        self.warnings.tolerate(
            WarningKind::Number,
            line,
            || format!("{} is no number in XML", excerpt(word)),
            format_args!("it is read as {real}"),
        );
        Some(RawValue::Number(Value::Real(real)))
    }
}

/// Returns the type of a wrapper that ISO 10303-28 has for values without a defined type.
fn simple_type(wrapper: &str) -> Option<Simple> {
    Some(match wrapper {
        "double" | "decimal" => Simple::Real,
        "long" | "integer" => Simple::Integer,
        "string" => Simple::String,
        "boolean" | "logical" => Simple::Logical,
        "hexBinary" => Simple::Binary,
        _ => return None,
    })
}
