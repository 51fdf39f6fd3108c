//! Checks one record at a time against its entity's declaration.

use rustc_hash::{FxHashMap, FxHashSet};

use super::FindingKind;
use crate::model::entities::{EntityId, Model, Role, Symbol, Value, Values};
use crate::model::identity::hash_value;
use crate::model::schema::{
    Aggregate, DeclarationId, Redeclaration, Resolved, Schema, Simple, Type, Width,
};
use crate::model::syntax::step;
use crate::support::hash::mix;
use crate::support::text::{count, excerpt};

/// Receives each fault: its entity, the part of the record, its kind, and a function that words it.
/// The words are the rest of a sentence that starts with the entity or the attribute. They are
/// built on demand, since a reader's warnings show only the first fault of each kind.
pub type FaultSink<'r> = dyn FnMut(EntityId, RecordPart, FindingKind, &dyn Fn() -> String) + 'r;

/// The part of a record that a fault is about.
#[derive(Clone, Copy)]
pub enum RecordPart<'a> {
    Whole,
    /// The explicit attribute at this position.
    Attribute(usize),
    /// The inverse attribute with this name.
    Inverse(&'a str),
}

/// How much of the schema is checked.
#[derive(Clone, Copy, PartialEq)]
pub enum Depth {
    /// Only the classes, the numbers of attributes and the form of values, as a reader needs.
    Form,
    /// Also what is required, abstract, derived, bounded or unique, and what references lead to.
    Full,
}

pub struct RecordChecker<'a, 'r> {
    model: &'a Model,
    schema: &'a Schema,
    depth: Depth,
    report: &'a mut FaultSink<'r>,
    /// The answers of [`Self::select_allows`] so far, by the select and the member.
    select_cache: FxHashMap<(DeclarationId, DeclarationId), bool>,
    /// The entity that is being checked.
    entity: EntityId,
    /// The position of the attribute that is being checked.
    position: usize,
    /// Whether a fault has been reported for that attribute.
    attribute_has_fault: bool,
    /// Whether the value is being checked against a redeclaration. The original declaration still
    /// decides how it is written: with or without its type's name, and as an integer or a real.
    in_redeclaration: bool,
}

impl<'a, 'r> RecordChecker<'a, 'r> {
    pub fn new(model: &'a Model, depth: Depth, report: &'a mut FaultSink<'r>) -> Self {
        Self {
            model,
            schema: model.schema(),
            depth,
            report,
            select_cache: FxHashMap::default(),
            entity: EntityId::from_index(0),
            position: 0,
            attribute_has_fault: false,
            in_redeclaration: false,
        }
    }

    pub fn check_record(&mut self, id: EntityId) {
        let schema = self.schema;
        let class = self.model.class(id);
        let Some(entity) = class.declaration.and_then(|class| schema.entity(class)) else {
            (self.report)(id, RecordPart::Whole, FindingKind::UnknownClass, &|| {
                if class.keyword.is_empty() {
                    "is an instance of several classes at once, which ifcOWL has no terms for"
                        .into()
                } else {
                    format!("is no entity of {}", schema.name())
                }
            });
            return;
        };
        if entity.is_abstract && self.depth == Depth::Full {
            (self.report)(id, RecordPart::Whole, FindingKind::Abstract, &|| {
                "is of an abstract class".into()
            });
        }
        let values = self.model.values(id);
        if values.len() != entity.slots.len() {
            (self.report)(id, RecordPart::Whole, FindingKind::AttributeCount, &|| {
                format!(
                    "has {} in place of {}",
                    count(values.len(), "attribute"),
                    entity.slots.len()
                )
            });
        }
        let redeclarations = match class.declaration {
            Some(class) if self.depth == Depth::Full => schema.redeclarations(class).collect(),
            _ => Vec::new(),
        };
        self.entity = id;
        for (position, (slot, value)) in entity.slots.iter().zip(values).enumerate() {
            self.position = position;
            self.attribute_has_fault = false;
            let attribute = schema.attribute(slot.attribute);
            match value {
                Value::Derived if slot.derived => {}
                _ if slot.derived => self
                    .report_if_full(FindingKind::Derived, &|| "is derived, and must be *".into()),
                Value::Derived => {
                    self.report_if_full(FindingKind::Derived, &|| "is *, but is not derived".into())
                }
                Value::Unset if attribute.optional => {}
                Value::Unset => {
                    self.report_if_full(FindingKind::Required, &|| "is required, but unset".into())
                }
                _ => self.check_value(value, &attribute.kind),
            }
            for narrower in &redeclarations {
                if narrower.attribute == slot.attribute {
                    self.check_redeclaration(value, narrower);
                }
            }
        }
    }

    /// Checks a value against the narrower type that a subtype has given its attribute, unless the
    /// value has broken the original declaration already.
    fn check_redeclaration(&mut self, value: Value, narrower: &Redeclaration) {
        if self.attribute_has_fault {
            return;
        }
        self.in_redeclaration = true;
        match value {
            Value::Derived => {}
            Value::Unset if narrower.optional => {}
            Value::Unset => {
                self.report_fault(FindingKind::Required, &|| "is required, but unset".into())
            }
            _ => self.check_value(value, &narrower.kind),
        }
        self.in_redeclaration = false;
    }

    /// Reports a fault of the current attribute.
    fn report_fault(&mut self, kind: FindingKind, message: &dyn Fn() -> String) {
        self.attribute_has_fault = true;
        (self.report)(self.entity, RecordPart::Attribute(self.position), kind, message);
    }

    /// Reports a fault of the current attribute that only [`Depth::Full`] is concerned with.
    fn report_if_full(&mut self, kind: FindingKind, message: &dyn Fn() -> String) {
        if self.depth == Depth::Full {
            self.report_fault(kind, message);
        }
    }

    /// Checks a value, or a member of it, against a type. A value of another type is reported here,
    /// and more specific faults where they are found.
    fn check_value(&mut self, value: Value, kind: &Type) {
        let model = self.model;
        let schema = self.schema;
        let fits = match (value, schema.resolve(kind)) {
            (Value::Dangling(number), _) => {
                let message = || format!("refers to #{number}, which is not defined");
                self.report_if_full(FindingKind::DanglingReference, &message);
                return;
            }
            (Value::Reference(_), Resolved::Entity(_) | Resolved::Select(_))
                if self.depth == Depth::Form =>
            {
                true
            }
            // An entity of an unknown class is reported once, at its own record.
            (Value::Reference(id), Resolved::Entity(wanted)) => {
                model.class(id).declaration.is_none_or(|class| schema.is_subtype(class, wanted))
            }
            (Value::Reference(id), Resolved::Select(select)) => {
                model.class(id).declaration.is_none_or(|class| self.select_allows(select, class))
            }
            (Value::Typed(name, inner), Resolved::Select(select)) => {
                self.check_typed(name, inner.get(), select)
            }
            (Value::Typed(name, inner), _) if self.in_redeclaration => {
                // The narrower type may be the named one, a renaming of it, or what it renames.
                let is_related = |(own, wanted): (DeclarationId, DeclarationId)| {
                    let renames = |a, b| schema.renamings(a).any(|id| id == b);
                    renames(own, wanted) || renames(wanted, own)
                };
                let wanted = if let Type::Named(id) = kind { Some(*id) } else { None };
                let fits = name.declaration.zip(wanted).is_none_or(is_related);
                if fits {
                    self.check_value(inner.get(), kind);
                }
                fits
            }
            (Value::Real(real), Resolved::Simple(Simple::Integer, _)) if self.in_redeclaration => {
                real.fract() == 0.0
            }
            (Value::Integer(_), Resolved::Simple(Simple::Real, _)) if self.in_redeclaration => true,
            (Value::Item(item), Resolved::Enumeration(id, items)) => {
                if !items.iter().any(|known| **known == *item.keyword) {
                    let item = &item.keyword;
                    let name = &schema.declaration(id).name;
                    self.report_fault(FindingKind::Enumeration, &|| {
                        format!("has .{item}., which is no item of {name}")
                    });
                }
                true
            }
            (
                Value::List(members) | Value::Set(members),
                resolved @ Resolved::Aggregate(aggregate),
            ) => {
                self.check_members(members, aggregate, resolved.is_set());
                true
            }
            (_, Resolved::Simple(simple, width)) => self.check_simple(value, simple, width),
            _ => false,
        };
        if !fits {
            let message = || {
                format!("has {} in place of {}", value_excerpt(model, value), schema.spell(kind))
            };
            self.report_fault(FindingKind::Type, &message);
        }
    }

    /// Whether a select allows values of a class or a defined type.
    fn select_allows(&mut self, select: DeclarationId, member: DeclarationId) -> bool {
        let schema = self.schema;
        *self.select_cache.entry((select, member)).or_insert_with(|| {
            let leaves = schema.select_leaves(select);
            // A type that renames a member is a specialisation of it.
            schema.renamings(member).any(|id| leaves.contains(&id))
                || leaves.iter().any(|leaf| schema.is_subtype(member, *leaf))
        })
    }

    /// Checks a value that names its type, such as `IFCLABEL('a')`. Returns false if the select
    /// does not allow that type, which is left to the caller to report.
    fn check_typed(&mut self, name: &Symbol, inner: Value, select: DeclarationId) -> bool {
        let schema = self.schema;
        let Some(declared) = name.declaration else {
            let message =
                || format!("has the type {}, which is not in {}", name.keyword, schema.name());
            self.report_fault(FindingKind::UnknownClass, &message);
            return true;
        };
        if matches!(schema.resolve_named(declared), Resolved::Entity(_) | Resolved::Select(_)) {
            return false;
        }
        self.check_value(inner, &Type::Named(declared));
        self.depth == Depth::Form || self.select_allows(select, declared)
    }

    /// Checks the members of an aggregate, their number, and that they are unique if they must be.
    fn check_members(&mut self, mut members: Values, aggregate: &Aggregate, is_set: bool) {
        for member in members {
            let is_allowed_gap = aggregate.optional && matches!(member, Value::Unset);
            if !is_allowed_gap {
                self.check_value(member, &aggregate.member);
            }
        }
        if self.depth == Depth::Form {
            return;
        }
        if !aggregate.bounds.contains(members.len()) {
            let found = count(members.len(), "member");
            let bounds = aggregate.bounds;
            self.report_fault(FindingKind::Bounds, &|| {
                format!("has {found}, outside its bounds {bounds}")
            });
        }
        if (is_set || aggregate.unique) && members.len() > 1 {
            let model = self.model;
            let mut seen = FxHashSet::default();
            if let Some(repeated) = members.find(|member| !seen.insert(instance_hash(*member))) {
                self.report_fault(FindingKind::Unique, &|| {
                    format!("has {} more than once", value_excerpt(model, repeated))
                });
            }
        }
    }

    /// Checks the width of a string or a binary. Returns false if the value is not of the simple
    /// type at all, which is left to the caller to report.
    fn check_simple(&mut self, value: Value, simple: Simple, width: Option<Width>) -> bool {
        let (length, unit) = match (value, simple) {
            (Value::Text(text), Simple::String) if self.depth == Depth::Full => {
                (text.chars().count(), "character")
            }
            (Value::Binary(digits), Simple::Binary) => {
                // The first digit says how many bits of the second are unused.
                (4 * (digits.len() - 1) - usize::from(digits.as_bytes()[0] - b'0'), "bit")
            }
            (Value::Text(_), Simple::String)
            | (Value::Integer(_), Simple::Integer | Simple::Number) => return true,
            (Value::Real(real), Simple::Real | Simple::Number) => {
                return real.is_finite() || self.depth == Depth::Form;
            }
            (Value::Item(item), Simple::Boolean) => return matches!(&*item.keyword, "T" | "F"),
            (Value::Item(item), Simple::Logical) => {
                return matches!(&*item.keyword, "T" | "F" | "U");
            }
            _ => return false,
        };
        // The form of a GlobalId has a finding of its own.
        let is_global_id =
            self.position == 0 && self.model.class(self.entity).role != Role::Resource;
        if let Some(Width { most, fixed }) = width
            && !is_global_id
            && (length > most as usize || (fixed && length < most as usize))
        {
            let limit = if fixed { "exactly" } else { "at most" };
            let message = || format!("has {}, and takes {limit} {most}", count(length, unit));
            self.report_if_full(FindingKind::Bounds, &message);
        }
        true
    }
}

/// Hashes a value for EXPRESS's instance equality: references are equal only if they lead to the
/// very same entity.
pub fn instance_hash(value: Value) -> u64 {
    hash_value(value, &|id| mix(0, id.index() as u64), &f64::to_bits)
}

/// Writes a value as in STEP, shortened for a message.
pub fn value_excerpt(model: &Model, value: Value) -> String {
    let mut text = String::new();
    step::push_value(value, &|id, text: &mut String| text.push_str(&model.describe(id)), &mut text);
    excerpt(&text)
}
