//! Reads aggregates: containers of elements, words in a text, and flattened lists of lists.

use roxmltree::Node;

use super::Reader;
use super::instances::RawValue;
use super::node::{self, elements, name, text_of};
use crate::model::entities::Value;
use crate::model::schema::{Aggregate, DeclarationId, Resolved, Type};
use crate::model::syntax::ifcxml::layout;
use crate::support::error::{Error, Result};
use crate::support::text::excerpt;

impl<'a> Reader<'a> {
    /// Reads the element of an attribute whose type is an aggregate.
    pub fn read_list(
        &mut self,
        node: Node<'a, 'a>,
        list: &Aggregate,
        depth: usize,
    ) -> Result<RawValue<'a>> {
        // Some exporters repeat the attribute's element for each member, so it may be one entity.
        if let Resolved::Entity(class) = self.schema.resolve(&list.member)
            && node::data_attributes(node).next().is_some()
        {
            return Ok(RawValue::List(vec![self.read_entity(node, Some(class))]));
        }
        if node::reference(node).is_some()
            || node::stated_type(node).is_some_and(|stated| self.is_class(stated))
        {
            return Ok(RawValue::List(vec![self.read_entity(node, None)]));
        }
        let Some(first) = elements(node).next() else {
            return Ok(self.read_words(node, &text_of(node), list));
        };
        self.expect_no_text(node);
        let is_row = name(first).starts_with("Seq-")
            || node::marker(first, "cType").is_some()
            || elements(first).next().is_some() && !self.is_class(name(first));
        let Some(row) = layout::row(list).filter(|_| !is_row) else {
            return self.read_members(node, &list.member, depth).map(RawValue::List);
        };
        // The list of lists is flat. If each `pos` is "row column", that gives the rows.
        let placed = self.read_positioned_members(node, &row.member, depth)?;
        if placed.iter().all(|(position, _)| position.len() == 2) {
            let lengths: Vec<_> =
                placed.chunk_by(|a, b| a.0[0] == b.0[0]).map(<[_]>::len).collect();
            return Ok(split_into_rows(placed.into_iter().map(|(_, member)| member), lengths));
        }
        Ok(unflatten(placed.into_iter().map(|(_, member)| member).collect(), row_size(node, row)))
    }

    fn is_class(&self, name: &str) -> bool {
        self.schema.find(name).is_some_and(|class| self.schema.entity(class).is_some())
    }

    /// Reads the values of the node's elements, in the order of their `pos`.
    pub fn read_members(
        &mut self,
        node: Node<'a, 'a>,
        kind: &Type,
        depth: usize,
    ) -> Result<Vec<RawValue<'a>>> {
        Ok(self
            .read_positioned_members(node, kind, depth)?
            .into_iter()
            .map(|(_, member)| member)
            .collect())
    }

    /// Reads the node's elements, each with the numbers in its `pos`. They are sorted if all have
    /// one.
    fn read_positioned_members(
        &mut self,
        node: Node<'a, 'a>,
        kind: &Type,
        depth: usize,
    ) -> Result<Vec<(Vec<i64>, RawValue<'a>)>> {
        let mut members = Vec::new();
        for child in elements(node) {
            let stated = node::marker(child, "pos").unwrap_or_default();
            let position =
                stated.split_ascii_whitespace().map(str::parse).collect::<Result<Vec<_>, _>>();
            let position = position.map_err(|error| {
                Error::syntax(format!("pos is '{}', which is no position", excerpt(stated)))
                    .at_line(self.line(child))
                    .with_cause(error)
            })?;
            members.push((position, self.read_member(child, kind, depth + 1)?));
        }
        if members.iter().all(|(position, _)| !position.is_empty()) {
            members.sort_by(|a, b| a.0.cmp(&b.0));
        }
        Ok(members)
    }

    /// Reads a list whose members are separated by white space.
    pub fn read_words(&mut self, node: Node, text: &str, list: &Aggregate) -> RawValue<'a> {
        let row = layout::row(list);
        let kind = self.schema.resolve(&row.unwrap_or(list).member);
        let word = |word: &str| match kind {
            // Nothing shows where such a member ends.
            Resolved::Aggregate(_) => RawValue::Text(word.to_owned().into()),
            _ => self.parse_text(node, word.to_owned().into(), kind),
        };
        unflatten(
            text.split_ascii_whitespace().map(word).collect(),
            row.and_then(|row| row_size(node, row)),
        )
    }

    /// Splits a B-spline surface's control points and weights into rows, if they are flat.
    ///
    /// Some exporters flatten them without stating their size. The length of a row is the number of
    /// knots in the V direction, less the degree, less one.
    pub fn restore_surface_rows(&self, class: DeclarationId, values: &mut [RawValue<'a>]) {
        let position = |name| self.schema.position(class, name);
        let as_integer = |value: &RawValue| {
            if let RawValue::Number(Value::Integer(integer)) = value {
                Some(*integer)
            } else {
                None
            }
        };
        let width = || {
            let RawValue::List(multiplicities) = &values[position("VMultiplicities")?] else {
                return None;
            };
            let knots = multiplicities
                .iter()
                .try_fold(0_i64, |sum, count| sum.checked_add(as_integer(count)?))?;
            let degree = as_integer(&values[position("VDegree")?])?;
            usize::try_from(knots.checked_sub(degree)?).ok()?.checked_sub(1)
        };
        let Some(width) = width() else { return };
        for at in ["ControlPointsList", "WeightsData"].into_iter().filter_map(position) {
            if let RawValue::List(members) = &mut values[at]
                && !matches!(members.first(), Some(RawValue::List(_)))
            {
                values[at] = unflatten(std::mem::take(members), Some(width));
            }
        }
    }
}

/// Returns the length of the rows of a flat list: from its `arraySize`, or else from the schema.
fn row_size(node: Node, row: &Aggregate) -> Option<usize> {
    let stated =
        node::marker(node, "arraySize").and_then(|size| size.split_ascii_whitespace().nth(1));
    stated.and_then(|size| size.parse().ok()).or(layout::fixed_size(row))
}

/// Splits members into rows of one size. If they do not fill such rows, the list stays flat.
fn unflatten(members: Vec<RawValue>, size: Option<usize>) -> RawValue {
    match size.filter(|size| *size > 0 && members.len().is_multiple_of(*size)) {
        Some(size) => {
            let lengths = vec![size; members.len() / size];
            split_into_rows(members.into_iter(), lengths)
        }
        None => RawValue::List(members),
    }
}

fn split_into_rows<'a>(
    mut members: impl Iterator<Item = RawValue<'a>>,
    lengths: Vec<usize>,
) -> RawValue<'a> {
    RawValue::List(
        lengths
            .into_iter()
            .map(|length| RawValue::List(members.by_ref().take(length).collect()))
            .collect(),
    )
}
