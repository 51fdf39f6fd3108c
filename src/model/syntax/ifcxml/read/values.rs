//! The values in elements and texts. One that does not fit its type is kept as it stands.

use std::borrow::Cow;

use roxmltree::Node;

use super::Reader;
use super::instances::Raw;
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
    /// The value in an element that is named after an attribute or a type.
    pub fn value(&mut self, node: Node<'a, 'a>, kind: &Type, depth: usize) -> Result<Raw<'a>> {
        self.check_depth(node, depth)?;
        let resolved = self.schema.resolve(kind);
        if node::reference(node).is_none() && node::is_nil(node) {
            return Ok(Raw::Unset);
        }
        let mut children = elements(node);
        let (first, second) = (children.next(), children.next());
        let is_own_type = |child: &Node| matches!(kind, Type::Named(id) if self.schema.find(name(*child).trim_end_matches("-wrapper")) == Some(*id));
        let is_blank = || !self.is_first_generation && !node::has_content(node);
        match resolved {
            // The list of a defined type may stand inside an element of that type.
            Resolved::Aggregate(_)
                if second.is_none()
                    && let Some(only) = first.filter(is_own_type) =>
            {
                return self.value(only, kind, depth + 1);
            }
            Resolved::Aggregate(list) => return self.list(node, list, depth),
            Resolved::Entity(class) if self.is_entity(node, class) || is_blank() => {
                return Ok(self.entity(node, Some(class)));
            }
            Resolved::Select(_) if node::stated_type(node).is_some() => {
                return self.member(node, kind, depth + 1);
            }
            _ if node::reference(node).is_some() => return Ok(self.entity(node, None)),
            _ => {}
        }
        if let Some(attribute) = node::data_attributes(node).next() {
            self.leave_out(node, || {
                format!("<{}> has no place for {}", name(node), attribute.name())
            });
        }
        let Some(first) = first else { return Ok(self.text(node, text_of(node), resolved)) };
        self.expect_no_text(node);
        match second {
            None => self.member(first, kind, depth + 1),
            Some(_) => self.members(node, kind, depth).map(Raw::List),
        }
    }

    fn check_depth(&self, node: Node, depth: usize) -> Result<()> {
        let error = || limits::value_too_deep().at_line(self.line(node));
        if depth < limits::VALUE_DEPTH { Ok(()) } else { Err(error()) }
    }

    /// The value of an element that is named after its class or type.
    pub fn member(&mut self, node: Node<'a, 'a>, kind: &Type, depth: usize) -> Result<Raw<'a>> {
        if node::reference(node).is_some() {
            return Ok(self.entity(node, None));
        }
        if node::is_nil(node) {
            return Ok(Raw::Unset);
        }
        let schema = self.schema;
        let spelled = node::stated_type(node).unwrap_or(name(node));
        let own = spelled.trim_end_matches("-wrapper");
        let is_choice = matches!(schema.resolve(kind), Resolved::Entity(_) | Resolved::Select(_));
        let typed = |value| Raw::Typed(lexical::keyword(own).into(), Box::new(value));
        match schema.find(own).map(|id| (id, schema.resolve_named(id))) {
            Some((_, Resolved::Entity(_))) => Ok(self.entity(node, None)),
            Some((_, Resolved::Select(_))) => {
                self.check_depth(node, depth)?;
                self.members(node, kind, depth).map(Raw::one_or_list)
            }
            _ if !is_choice => self.value(node, kind, depth),
            Some((id, _)) => self.value(node, &Type::Named(id), depth).map(typed),
            None if let Some(simple) = simple_type(own) => {
                self.value(node, &Type::Simple(simple, None), depth)
            }
            None if own == spelled && text_of(node).trim().is_empty() => {
                Ok(self.entity(node, None))
            }
            None if elements(node).next().is_none() => Ok(typed(Raw::Text(text_of(node)))),
            None => {
                self.check_depth(node, depth)?;
                self.members(node, kind, depth).map(|members| typed(Raw::List(members)))
            }
        }
    }

    /// The value of an attribute that the schema lacks.
    pub fn untyped(&mut self, node: Node<'a, 'a>, depth: usize) -> Result<Raw<'a>> {
        if node::reference(node).is_some() || node::is_marked_as_entity(node) {
            return Ok(self.entity(node, None));
        }
        self.check_depth(node, depth)?;
        // Any entity will do as the type of what may be an entity or a typed value.
        let any = self.schema.declarations().find(|(id, _)| self.schema.entity(*id).is_some());
        match any.filter(|_| elements(node).next().is_some()) {
            Some((any, _)) => self.members(node, &Type::Named(any), depth).map(Raw::one_or_list),
            None => Ok(Raw::Text(text_of(node))),
        }
    }

    /// The value in the text of an XML attribute or of an element.
    pub fn text(&mut self, node: Node, text: Cow<'a, str>, kind: Resolved) -> Raw<'a> {
        let word = text.trim();
        let value = match kind {
            Resolved::Simple(Simple::String, _) => None,
            Resolved::Aggregate(list) => Some(self.words(node, word, list)),
            _ if word.is_empty() => Some(Raw::Unset),
            Resolved::Simple(Simple::Boolean | Simple::Logical, _) => {
                lexical::truth(word).map(|item| Raw::Item(item.into()))
            }
            Resolved::Simple(Simple::Binary, _) => {
                let extra_bits = node::marker(node, "extraBits").map_or(Ok(0), str::parse).ok();
                extra_bits.and_then(|bits| lexical::binary(word, bits)).map(Raw::Binary)
            }
            Resolved::Simple(simple, _) => self.number(node, word, simple != Simple::Real),
            Resolved::Enumeration(..) => lexical::is_keyword(word).then(|| Raw::Item(word.into())),
            Resolved::Entity(_) | Resolved::Select(_) => None,
        };
        value.unwrap_or(Raw::Text(text))
    }

    fn number(&mut self, node: Node, word: &str, whole: bool) -> Option<Raw<'a>> {
        let number = lexical::number(word, whole).or_else(|| {
            let with_point = || lexical::number(&word.replacen(',', ".", 1), false)?.as_number();
            let real =
                step::non_finite(word.trim_end_matches("(ind)").as_bytes()).or_else(with_point)?;
            self.warn(WarningKind::Number, node, || {
                format!("{} is no number in XML; it is read as {real}", excerpt(word))
            });
            Some(Value::Real(real))
        });
        number.map(Raw::Plain)
    }
}

/// The type of one of the wrappers that ISO 10303-28 has for values without a defined type.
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
