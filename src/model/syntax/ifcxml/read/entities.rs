//! Reads the element of an entity, with its explicit and inverse attributes.

use roxmltree::Node;

use super::Reader;
use super::instances::{Instance, RawValue, StatedInverse};
use super::node::{self, elements, name};
use crate::model::entities::Section;
use crate::model::schema::{DeclarationId, Inverse, Type};
use crate::model::syntax::ifcxml::{layout, lexical};
use crate::support::error::{Error, Result};

impl<'a> Reader<'a> {
    /// Returns a reference to the entity that the element is or refers to. A new entity is queued,
    /// and its attributes are read later.
    ///
    /// `declared` is the class to assume where the element is named after an attribute.
    pub fn read_entity(
        &mut self,
        node: Node<'a, 'a>,
        declared: Option<DeclarationId>,
    ) -> RawValue<'a> {
        let line = self.line(node);
        if let Some(id) = node::reference(node) {
            if node::has_content(node) {
                self.leave_out(node, || format!("the reference to {id} has content of its own"));
            }
            return RawValue::Id(id.into(), line);
        }
        let declared = declared.map(|class| self.schema.declaration(class).name.as_str());
        let keyword = node::stated_type(node).or(declared).unwrap_or(name(node));
        let class = self.schema.find(keyword).filter(|class| self.schema.entity(*class).is_some());
        let id = node::marker(node, "id").map(Into::into);
        self.pending.push_back((node, self.instances.len()));
        self.instances.push(Instance {
            keyword: if class.is_some() {
                keyword.into()
            } else {
                lexical::keyword(keyword).into()
            },
            section: Section::Data,
            class,
            id,
            line,
            values: Vec::new(),
            is_replaced: false,
        });
        RawValue::Instance(self.instances.len() - 1)
    }

    fn position(&self, class: DeclarationId, name: &str) -> Option<usize> {
        let find = |name: &str| {
            let mut attributes =
                self.schema.slots(class).iter().map(|s| self.schema.attribute(s.attribute));
            attributes.position(|attribute| attribute.name.eq_ignore_ascii_case(name))
        };
        // GeometryGym has its own name for a product's placement.
        find(name).or_else(|| find("ObjectPlacement").filter(|_| name == "Placement"))
    }

    fn inverse(&self, class: DeclarationId, name: &str) -> Option<&'a Inverse> {
        self.schema.inverses(class).find(|inverse| inverse.name.eq_ignore_ascii_case(name))
    }

    /// Returns whether an attribute's element is an entity of the class, and not a container of
    /// entities.
    pub fn is_entity(&self, node: Node, class: DeclarationId) -> bool {
        let is_attribute = |child: Node| {
            self.position(class, name(child)).is_some()
                || self.inverse(class, name(child)).is_some()
        };
        let is_bare = elements(node).next().is_none() && node::marker(node, "id").is_some();
        is_bare
            || node::reference(node).is_some()
            || node::is_marked_as_entity(node)
            || elements(node).any(is_attribute)
    }

    /// Reads the values of the instance at `index` from its element.
    pub fn read_attributes(&mut self, node: Node<'a, 'a>, index: usize) -> Result<()> {
        self.expect_no_text(node);
        let Some(class) = self.instances[index].class else {
            self.instances[index].values = self.read_unknown_class(node)?;
            return Ok(());
        };
        let schema = self.schema;
        let slots = schema.slots(class);
        let class_name = &schema.declaration(class).name;
        let mut values: Vec<Option<RawValue>> = slots.iter().map(|_| None).collect();
        // An XML attribute comes with its text, and a child element without.
        let inline = node::data_attributes(node).map(|a| (a.name(), node, Some(a.value())));
        for (field, place, text) in inline.chain(elements(node).map(|e| (name(e), e, None))) {
            let Some(position) = self.position(class, field) else {
                match self.inverse(class, field).filter(|_| text.is_none()) {
                    Some(inverse) => self.read_inverse(place, inverse, index)?,
                    None => {
                        self.skip_unknown_attribute(place, text.is_none(), class_name, field)?
                    }
                }
                continue;
            };
            let attribute = schema.attribute(slots[position].attribute);
            let value = match text {
                Some(text) => self.parse_text(node, text.into(), schema.resolve(&attribute.kind)),
                None => self.read_value(place, &attribute.kind, 0)?,
            };
            let is_empty = matches!(&value, RawValue::List(members) if members.is_empty());
            match (&mut values[position], value) {
                (_, RawValue::Unset) => {}
                _ if is_empty && layout::empty_is_unset(schema, attribute) => {}
                _ if slots[position].derived => {
                    self.leave_out(place, || {
                        format!("{class_name}.{field} is derived, but has a value")
                    });
                }
                (slot @ None, value) => *slot = Some(value),
                // Some exporters repeat the attribute's element for each member.
                (Some(RawValue::List(members)), RawValue::List(more)) => members.extend(more),
                _ => {
                    let message =
                        format!("{class_name} has two values for {field}, which takes one");
                    return Err(Error::syntax(message).at_line(self.line(place)));
                }
            }
        }
        let absent = |position: usize| {
            if slots[position].derived {
                RawValue::Derived
            } else if schema.is_empty_when_absent(schema.attribute(slots[position].attribute)) {
                RawValue::List(Vec::new())
            } else {
                RawValue::Unset
            }
        };
        let values = values.into_iter().enumerate();
        let mut values: Vec<_> =
            values.map(|(at, value)| value.unwrap_or_else(|| absent(at))).collect();
        self.restore_surface_rows(class, &mut values);
        self.instances[index].values = values;
        Ok(())
    }

    /// Warns of an attribute that the class lacks. Entities inside its element are still read,
    /// since others may refer to them.
    fn skip_unknown_attribute(
        &mut self,
        node: Node<'a, 'a>,
        is_element: bool,
        class: &str,
        field: &str,
    ) -> Result<()> {
        self.leave_out(node, || format!("{class} has no attribute {field}"));
        if is_element {
            self.read_untyped(node, 0)?;
        }
        Ok(())
    }

    /// Reads the element of an inverse attribute of the instance `target`.
    fn read_inverse(
        &mut self,
        node: Node<'a, 'a>,
        inverse: &'a Inverse,
        target: usize,
    ) -> Result<()> {
        let holders = if self.is_entity(node, inverse.source) {
            vec![self.read_entity(node, Some(inverse.source))]
        } else {
            self.expect_no_text(node);
            let kind = Type::Named(inverse.source);
            elements(node).map(|child| self.read_member(child, &kind, 0)).collect::<Result<_>>()?
        };
        let line = self.line(node);
        self.stated_inverses.extend(holders.into_iter().map(|holder| StatedInverse {
            holder,
            inverse,
            target,
            line,
        }));
        Ok(())
    }

    /// Reads the attributes of a class that the schema lacks. They have no known positions, so each
    /// becomes a typed value that keeps its name: `SIZE('2')`.
    fn read_unknown_class(&mut self, node: Node<'a, 'a>) -> Result<Vec<RawValue<'a>>> {
        let named =
            |name: &str, value| RawValue::Typed(lexical::keyword(name).into(), Box::new(value));
        let inline = node::data_attributes(node)
            .map(|a| Ok(named(a.name(), RawValue::Text(a.value().into()))));
        inline
            .chain(elements(node).map(|child| Ok(named(name(child), self.read_untyped(child, 0)?))))
            .collect()
    }
}
