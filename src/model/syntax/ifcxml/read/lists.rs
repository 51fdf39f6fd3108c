//! Aggregates: containers, words, and lists of lists that were flattened.

use roxmltree::Node;

use super::Reader;
use super::instances::Raw;
use super::node::{self, elements, name, text_of};
use crate::model::entities::Value;
use crate::model::schema::{Aggregate, DeclarationId, Resolved, Type};
use crate::model::syntax::ifcxml::layout;
use crate::support::error::{Error, Result};
use crate::support::text::excerpt;

impl<'a> Reader<'a> {
    pub fn list(&mut self, node: Node<'a, 'a>, list: &Aggregate, depth: usize) -> Result<Raw<'a>> {
        let is_member = match self.schema.resolve(&list.member) {
            Resolved::Entity(class) if node::data_attributes(node).next().is_some() => {
                Some(Some(class))
            }
            _ => node::reference(node)
                .or(node::stated_type(node).filter(|c| self.is_class(c)))
                .map(|_| None),
        };
        if let Some(declared) = is_member {
            return Ok(Raw::List(vec![self.entity(node, declared)]));
        }
        let Some(first) = elements(node).next() else {
            return Ok(self.words(node, &text_of(node), list));
        };
        self.expect_no_text(node);
        let is_row = name(first).starts_with("Seq-")
            || node::marker(first, "cType").is_some()
            || elements(first).next().is_some() && !self.is_class(name(first));
        let Some(row) = layout::row(list).filter(|_| !is_row) else {
            return self.members(node, &list.member, depth).map(Raw::List);
        };
        let placed = self.placed_members(node, &row.member, depth)?;
        if placed.iter().all(|(position, _)| position.len() == 2) {
            let lengths: Vec<_> =
                placed.chunk_by(|a, b| a.0[0] == b.0[0]).map(<[_]>::len).collect();
            return Ok(rows(placed.into_iter().map(|(_, member)| member), lengths));
        }
        Ok(unflatten(placed.into_iter().map(|(_, member)| member).collect(), row_size(node, row)))
    }

    fn is_class(&self, name: &str) -> bool {
        self.schema.find(name).is_some_and(|class| self.schema.entity(class).is_some())
    }

    /// The values of the node's elements, in the order of their `pos`.
    pub fn members(
        &mut self,
        node: Node<'a, 'a>,
        kind: &Type,
        depth: usize,
    ) -> Result<Vec<Raw<'a>>> {
        Ok(self.placed_members(node, kind, depth)?.into_iter().map(|(_, member)| member).collect())
    }

    fn placed_members(
        &mut self,
        node: Node<'a, 'a>,
        kind: &Type,
        depth: usize,
    ) -> Result<Vec<(Vec<i64>, Raw<'a>)>> {
        let mut members = Vec::new();
        for child in elements(node) {
            let stated = node::marker(child, "pos").unwrap_or_default();
            let position =
                stated.split_ascii_whitespace().map(str::parse).collect::<Result<Vec<_>, _>>();
            let position = position.map_err(|_| {
                Error::syntax(format!("pos is '{}', which is no position", excerpt(stated)))
                    .at_line(self.line(child))
            })?;
            members.push((position, self.member(child, kind, depth + 1)?));
        }
        if members.iter().all(|(position, _)| !position.is_empty()) {
            members.sort_by(|a, b| a.0.cmp(&b.0));
        }
        Ok(members)
    }

    /// A list whose members are separated by white space.
    pub fn words(&mut self, node: Node, text: &str, list: &Aggregate) -> Raw<'a> {
        let row = layout::row(list);
        let kind = self.schema.resolve(&row.unwrap_or(list).member);
        let word = |word: &str| match kind {
            // Nothing shows where such a member ends.
            Resolved::Aggregate(_) => Raw::Text(word.to_owned().into()),
            _ => self.text(node, word.to_owned().into(), kind),
        };
        unflatten(
            text.split_ascii_whitespace().map(word).collect(),
            row.and_then(|row| row_size(node, row)),
        )
    }

    /// Some exporters flatten a B-spline surface's points and weights without their size. It
    /// follows from the degree and the knots.
    pub fn restore_surface_rows(&self, class: DeclarationId, values: &mut [Raw<'a>]) {
        let position = |name| self.schema.position(class, name);
        let whole = |value: &Raw| {
            if let Raw::Plain(Value::Integer(whole)) = value { Some(*whole) } else { None }
        };
        let width = || {
            let Raw::List(multiplicities) = &values[position("VMultiplicities")?] else {
                return None;
            };
            let knots = multiplicities
                .iter()
                .try_fold(0_i64, |sum, count| sum.checked_add(whole(count)?))?;
            usize::try_from(knots.checked_sub(whole(&values[position("VDegree")?])?)?)
                .ok()?
                .checked_sub(1)
        };
        let Some(width) = width() else { return };
        for at in ["ControlPointsList", "WeightsData"].into_iter().filter_map(position) {
            if let Raw::List(members) = &mut values[at]
                && !matches!(members.first(), Some(Raw::List(_)))
            {
                values[at] = unflatten(std::mem::take(members), Some(width));
            }
        }
    }
}

fn row_size(node: Node, row: &Aggregate) -> Option<usize> {
    let stated =
        node::marker(node, "arraySize").and_then(|size| size.split_ascii_whitespace().nth(1));
    stated.and_then(|size| size.parse().ok()).or(layout::fixed_size(row))
}

/// Rows of one size. Members that do not fill such rows stay as they are.
fn unflatten(members: Vec<Raw>, size: Option<usize>) -> Raw {
    match size.filter(|size| *size > 0 && members.len().is_multiple_of(*size)) {
        Some(size) => {
            let lengths = vec![size; members.len() / size];
            rows(members.into_iter(), lengths)
        }
        None => Raw::List(members),
    }
}

fn rows<'a>(mut members: impl Iterator<Item = Raw<'a>>, lengths: Vec<usize>) -> Raw<'a> {
    Raw::List(
        lengths
            .into_iter()
            .map(|length| Raw::List(members.by_ref().take(length).collect()))
            .collect(),
    )
}
