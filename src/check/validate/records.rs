//! Checks one record at a time against its entity's declaration.

use rustc_hash::{FxHashMap, FxHashSet};

use super::FindingKind;
use crate::model::entities::{EntityId, Model, Symbol, Value, Values};
use crate::model::identity::hash_value;
use crate::model::schema::{
    Aggregate, DeclarationId, Redeclaration, Resolved, Schema, Simple, Type, Width,
};
use crate::model::syntax::step;
use crate::support::text::{count, excerpt};

/// Takes the entity, the attribute's position, the kind, and a way to get the rest of a sentence
/// that starts with the entity or the attribute.
pub type Report<'r> = dyn FnMut(EntityId, Option<usize>, FindingKind, &dyn Fn() -> String) + 'r;

pub struct Checker<'a, 'r> {
    model: &'a Model,
    schema: &'a Schema,
    /// Whether to go beyond the form of values, which is all that reading warns about.
    thorough: bool,
    report: &'a mut Report<'r>,
    selects: FxHashMap<(DeclarationId, DeclarationId), bool>,
    at: (EntityId, usize),
    /// Whether the attribute at hand has had a finding.
    is_faulty: bool,
    /// Whether the type at hand is a redeclared one, which has no say in how a value is spelled.
    is_narrowed: bool,
}

impl<'a, 'r> Checker<'a, 'r> {
    pub fn new(model: &'a Model, thorough: bool, report: &'a mut Report<'r>) -> Self {
        let (selects, at) = (FxHashMap::default(), (EntityId::from_index(0), 0));
        Self {
            model,
            schema: model.schema(),
            thorough,
            report,
            selects,
            at,
            is_faulty: false,
            is_narrowed: false,
        }
    }

    pub fn record(&mut self, id: EntityId) {
        let (schema, class) = (self.schema, self.model.class(id));
        let Some(entity) = class.declaration.and_then(|class| schema.entity(class)) else {
            return (self.report)(id, None, FindingKind::UnknownClass, &|| match &*class.keyword {
                "" => "is an instance of several classes at once, which ifcOWL has no terms for"
                    .into(),
                _ => format!("is no entity of {}", schema.name()),
            });
        };
        if entity.is_abstract && self.thorough {
            (self.report)(id, None, FindingKind::Abstract, &|| "is of an abstract class".into());
        }
        let values = self.model.values(id);
        if values.len() != entity.slots.len() {
            (self.report)(id, None, FindingKind::AttributeCount, &|| {
                format!(
                    "has {} in place of {}",
                    count(values.len(), "attribute"),
                    entity.slots.len()
                )
            });
        }
        let redeclarations = match class.declaration {
            Some(class) if self.thorough => schema.redeclarations(class).collect(),
            _ => Vec::new(),
        };
        for (position, (slot, value)) in entity.slots.iter().zip(values).enumerate() {
            (self.at, self.is_faulty) = ((id, position), false);
            let attribute = schema.attribute(slot.attribute);
            match value {
                Value::Derived if slot.derived => {}
                _ if slot.derived => {
                    self.demand(FindingKind::Derived, &|| "is derived, and must be *".into())
                }
                Value::Derived => {
                    self.demand(FindingKind::Derived, &|| "is *, but is not derived".into())
                }
                Value::Unset if attribute.optional => {}
                Value::Unset => {
                    self.demand(FindingKind::Required, &|| "is required, but unset".into())
                }
                _ => self.value(value, &attribute.kind),
            }
            for narrower in &redeclarations {
                if narrower.attribute == slot.attribute {
                    self.narrowed(value, narrower);
                }
            }
        }
    }

    fn narrowed(&mut self, value: Value, narrower: &Redeclaration) {
        self.is_narrowed = true;
        match value {
            _ if self.is_faulty => {}
            Value::Derived => {}
            Value::Unset if narrower.optional => {}
            Value::Unset => self.fault(FindingKind::Required, &|| "is required, but unset".into()),
            _ => self.value(value, &narrower.kind),
        }
        self.is_narrowed = false;
    }

    fn fault(&mut self, kind: FindingKind, message: &dyn Fn() -> String) {
        self.is_faulty = true;
        (self.report)(self.at.0, Some(self.at.1), kind, message);
    }

    fn demand(&mut self, kind: FindingKind, message: &dyn Fn() -> String) {
        if self.thorough {
            self.fault(kind, message);
        }
    }

    fn value(&mut self, value: Value, kind: &Type) {
        let (model, schema) = (self.model, self.schema);
        let fits = match (value, schema.resolve(kind)) {
            (Value::Dangling(number), _) => {
                let message = || format!("refers to #{number}, which is not defined");
                return self.demand(FindingKind::DanglingReference, &message);
            }
            (Value::Reference(_), Resolved::Entity(_) | Resolved::Select(_)) if !self.thorough => {
                true
            }
            // An entity of an unknown class is reported once, at its own record.
            (Value::Reference(id), Resolved::Entity(wanted)) => {
                model.class(id).declaration.is_none_or(|class| schema.is_subtype(class, wanted))
            }
            (Value::Reference(id), Resolved::Select(select)) => {
                model.class(id).declaration.is_none_or(|class| self.allows(select, class))
            }
            (Value::Typed(name, inner), Resolved::Select(select)) => {
                self.typed(name, inner.get(), select)
            }
            (Value::Typed(name, inner), _) if self.is_narrowed => {
                // The narrower type may be the named one, a renaming of it, or what it renames.
                let is_related = |(own, wanted): (DeclarationId, DeclarationId)| {
                    let renames = |a, b| schema.renamings(a).any(|id| id == b);
                    renames(own, wanted) || renames(wanted, own)
                };
                let wanted = if let Type::Named(id) = kind { Some(*id) } else { None };
                let fits = name.declaration.zip(wanted).is_none_or(is_related);
                if fits {
                    self.value(inner.get(), kind);
                }
                fits
            }
            (Value::Real(real), Resolved::Simple(Simple::Integer, _)) if self.is_narrowed => {
                real.fract() == 0.0
            }
            (Value::Integer(_), Resolved::Simple(Simple::Real, _)) if self.is_narrowed => true,
            (Value::Item(item), Resolved::Enumeration(id, items)) => {
                if !items.iter().any(|known| **known == *item.keyword) {
                    let (item, name) = (&item.keyword, &schema.declaration(id).name);
                    self.fault(FindingKind::Enumeration, &|| {
                        format!("has .{item}., which is no item of {name}")
                    });
                }
                true
            }
            (
                Value::List(members) | Value::Set(members),
                resolved @ Resolved::Aggregate(aggregate),
            ) => {
                self.members(members, aggregate, resolved.is_set());
                true
            }
            (_, Resolved::Simple(simple, width)) => self.simple(value, simple, width),
            _ => false,
        };
        if !fits {
            let message =
                || format!("has {} in place of {}", spell(model, value), schema.spell(kind));
            self.fault(FindingKind::Type, &message);
        }
    }

    fn allows(&mut self, select: DeclarationId, member: DeclarationId) -> bool {
        let schema = self.schema;
        *self.selects.entry((select, member)).or_insert_with(|| {
            let leaves = schema.select_leaves(select);
            // A type that renames a member is a specialisation of it.
            schema.renamings(member).any(|id| leaves.contains(&id))
                || leaves.iter().any(|leaf| schema.is_subtype(member, *leaf))
        })
    }

    fn typed(&mut self, name: &Symbol, inner: Value, select: DeclarationId) -> bool {
        let schema = self.schema;
        let Some(declared) = name.declaration else {
            let message =
                || format!("has the type {}, which is not in {}", name.keyword, schema.name());
            self.fault(FindingKind::UnknownClass, &message);
            return true;
        };
        if matches!(schema.resolve_named(declared), Resolved::Entity(_) | Resolved::Select(_)) {
            return false;
        }
        self.value(inner, &Type::Named(declared));
        !self.thorough || self.allows(select, declared)
    }

    fn members(&mut self, members: Values, aggregate: &Aggregate, is_set: bool) {
        for member in
            members.filter(|member| !(aggregate.optional && matches!(member, Value::Unset)))
        {
            self.value(member, &aggregate.member);
        }
        if !self.thorough {
            return;
        }
        if !aggregate.bounds.contains(members.len()) {
            let (found, bounds) = (count(members.len(), "member"), aggregate.bounds);
            self.fault(FindingKind::Bounds, &|| {
                format!("has {found}, outside its bounds {bounds}")
            });
        }
        if (is_set || aggregate.unique) && members.len() > 1 {
            let (model, mut seen, mut members) = (self.model, FxHashSet::default(), members);
            if let Some(repeated) = members.find(|member| !seen.insert(instance_hash(*member))) {
                self.fault(FindingKind::Unique, &|| {
                    format!("has {} more than once", spell(model, repeated))
                });
            }
        }
    }

    fn simple(&mut self, value: Value, simple: Simple, width: Option<Width>) -> bool {
        let length = match (value, simple) {
            (Value::Text(text), Simple::String) if self.thorough => {
                (text.chars().count(), "character")
            }
            (Value::Binary(digits), Simple::Binary) => {
                (4 * (digits.len() - 1) - usize::from(digits.as_bytes()[0] - b'0'), "bit")
            }
            (Value::Text(_), Simple::String)
            | (Value::Integer(_), Simple::Integer | Simple::Number) => return true,
            (Value::Real(real), Simple::Real | Simple::Number) => {
                return real.is_finite() || !self.thorough;
            }
            (Value::Item(item), Simple::Boolean) => return matches!(&*item.keyword, "T" | "F"),
            (Value::Item(item), Simple::Logical) => {
                return matches!(&*item.keyword, "T" | "F" | "U");
            }
            _ => return false,
        };
        // The form of a GlobalId has a finding of its own.
        let is_global_id = self.at.1 == 0
            && self.model.class(self.at.0).role != crate::model::entities::Role::Resource;
        if let Some(Width { most, fixed }) = width.filter(|_| !is_global_id)
            && (length.0 > most as usize || fixed && length.0 < most as usize)
        {
            let limit = if fixed { "exactly" } else { "at most" };
            let message = || format!("has {}, and takes {limit} {most}", count(length.0, length.1));
            self.demand(FindingKind::Bounds, &message);
        }
        true
    }
}

/// Equal for equal values and for references to the very same entity.
pub fn instance_hash(value: Value) -> u64 {
    hash_value(value, &|id| crate::support::hash::mix(0, id.index() as u64), &f64::to_bits)
}

pub fn spell(model: &Model, value: Value) -> String {
    let mut text = String::new();
    step::spell_value(
        value,
        &|id, text: &mut String| text.push_str(&model.describe(id)),
        &mut text,
    );
    excerpt(&text)
}
