//! Compares values by all that lies below them, leaving out bookkeeping and noise.

mod aggregates;
mod version;

use std::rc::Rc;

use rustc_hash::FxHashMap;
use serde_json::{Value as Json, json};

pub use self::version::{Version, attaches_to};
use super::shown::{main_attribute, shown, shown_entity, title, titles};
use super::tolerance::{Measure, Tolerance};
use crate::model::entities::{EntityId, PerEntity, Role, Value};
use crate::model::identity::hash_value;
use crate::model::schema::Type;

/// How many differences are kept for one value. A changed mesh has thousands.
const KEPT: usize = 20;
/// Below this depth entities are only compared as wholes, so that no chain overflows the stack.
const DEEPEST: usize = 48;
/// Sets whose members' labels say enough in a path.
pub const SILENT: [&str; 7] = [
    "Children",
    "Attributes",
    "HasProperties",
    "Quantities",
    "HasQuantities",
    "Representations",
    "Properties",
];

#[derive(Clone, Debug)]
pub struct Difference {
    /// Steps such as `.XDim` and `[2]`.
    pub path: String,
    pub old: Json,
    pub new: Json,
}

#[derive(Clone, Debug, Default)]
pub struct Differences {
    pub first: Vec<Difference>,
    pub total: usize,
}

impl Differences {
    pub fn one(old: Json, new: Json) -> Self {
        Self { first: vec![Difference { path: String::new(), old, new }], total: 1 }
    }

    /// Adds the differences of a part, whose path is only worked out if there are any.
    pub fn nest(&mut self, part: &Self, step: impl FnOnce() -> String) {
        self.total = self.total.saturating_add(part.total);
        if part.total > 0 && self.first.len() < KEPT {
            let step = step();
            let moved =
                |d: &Difference| Difference { path: format!("{step}{}", d.path), ..d.clone() };
            self.first.extend(part.first.iter().take(KEPT - self.first.len()).map(moved));
        }
    }
}

pub struct Comparer<'a> {
    pub old: &'a Version<'a>,
    pub new: &'a Version<'a>,
    pub tolerance: Tolerance,
    /// For the new version: whether anything in or below an entity differs from its namesake.
    /// Without it, entities with equal content count as equal, whatever is attached to them.
    touched: Option<PerEntity<bool>>,
    known: FxHashMap<(EntityId, EntityId), Rc<Differences>>,
    depth: usize,
}

impl<'a> Comparer<'a> {
    pub fn new(
        old: &'a Version,
        new: &'a Version,
        tolerance: Tolerance,
        touched: Option<PerEntity<bool>>,
    ) -> Self {
        Self { old, new, tolerance, touched, known: FxHashMap::default(), depth: 0 }
    }

    /// The differences in one attribute of two entities.
    pub fn attribute(
        &mut self,
        old: (EntityId, Value),
        new: (EntityId, Value),
        position: usize,
    ) -> Differences {
        let model = self.new.model();
        let schema = model.schema();
        let slot =
            model.class(new.0).declaration.and_then(|class| schema.slots(class).get(position));
        let mut kind = slot.map(|slot| &schema.attribute(slot.attribute).kind);
        while let Some(Type::Aggregate(aggregate)) = kind {
            kind = Some(&aggregate.member);
        }
        let measure = match kind {
            Some(Type::Named(id)) => Measure::of(&schema.declaration(*id).name, false),
            _ => Measure::Geometric,
        };
        // A shape's context is shared by the whole model, and its changes are the project's.
        if let (Value::Reference(a), Value::Reference(b)) = (old.1, new.1)
            && slot.is_some_and(|slot| schema.attribute(slot.attribute).name == "ContextOfItems")
        {
            let [a, b] = [title(self.old.model(), a), title(model, b)];
            return if a == b {
                Differences::default()
            } else {
                Differences::one(json!(a), json!(b))
            };
        }
        self.values(old.1, new.1, measure)
    }

    pub fn values(&mut self, old: Value, new: Value, measure: Measure) -> Differences {
        let (before, after) = (self.old.model(), self.new.model());
        let same = match (old, new) {
            (Value::Reference(a), Value::Reference(b)) => {
                return Differences::clone(&self.entities(a, b));
            }
            (Value::Typed(a, x), Value::Typed(b, y)) if a.hash == b.hash => {
                return self.values(x.get(), y.get(), Measure::of(b.name(), true));
            }
            (Value::Typed(a, _), Value::Typed(b, _)) if shown(before, old) == shown(after, new) => {
                let typed = |name: &str| json!(format!("{name}({})", shown(after, new)));
                return Differences::one(typed(a.name()), typed(b.name()));
            }
            (Value::List(a), Value::List(b)) => {
                return self.lists(a.collect(), b.collect(), measure, [old, new]);
            }
            (Value::Set(a), Value::Set(b)) => return self.sets(a.collect(), b.collect(), measure),
            (Value::Real(_), Value::Real(_) | Value::Integer(_))
            | (Value::Integer(_), Value::Real(_)) => old
                .as_number()
                .zip(new.as_number())
                .is_some_and(|(a, b)| self.tolerance.covers(a, b, measure)),
            _ => hash_value(old, &|_| 0, &f64::to_bits) == hash_value(new, &|_| 0, &f64::to_bits),
        };
        if same {
            Differences::default()
        } else {
            Differences::one(shown(before, old), shown(after, new))
        }
    }

    pub fn entities(&mut self, old: EntityId, new: EntityId) -> Rc<Differences> {
        let (before, after) = (self.old.model(), self.new.model());
        let same_name = self.old.name(old) == self.new.name(new);
        let same_content = self.old.profile.content(old) == self.new.profile.content(new);
        let wholly = |same: bool| match same {
            true => Rc::default(),
            false => {
                let [old, new] = titles([(before, old), (after, new)]);
                Rc::new(Differences::one(json!(old), json!(new)))
            }
        };
        if before.role(old) == Role::Object || after.role(new) == Role::Object {
            return wholly(same_name);
        }
        if self.touched.as_ref().map_or(same_content, |touched| same_name && !touched[new]) {
            return Rc::default();
        }
        if before.class(old).hash != after.class(new).hash {
            let [a, b] = [shown_entity(before, old), shown_entity(after, new)];
            return if a == b { wholly(false) } else { Rc::new(Differences::one(a, b)) };
        }
        if self.depth >= DEEPEST {
            return wholly(same_content);
        }
        if let Some(known) = self.known.get(&(old, new)) {
            return known.clone();
        }
        // A cycle that leads back here adds nothing.
        self.known.insert((old, new), Rc::default());
        self.depth += 1;
        let found = Rc::new(self.attributes(old, new));
        self.depth -= 1;
        self.known.insert((old, new), found.clone());
        found
    }

    fn attributes(&mut self, old: EntityId, new: EntityId) -> Differences {
        let (before, after) = (self.old.model(), self.new.model());
        let (class, mut found) = (after.class(new), Differences::default());
        let first = usize::from(self.new.profile.structure.keyed[new]);
        for position in first..before.values(old).len().max(after.values(new).len()) {
            let values = (before.value(old, position), after.value(new, position));
            // An attachment is compared as part of what it is attached to.
            let is_owner = attaches_to(after, new).any(|owner| Some(owner) == values.1.as_entity());
            if Some(position) != class.owner_history && !is_owner {
                found.nest(&self.attribute((old, values.0), (new, values.1), position), || {
                    let name = after.attribute_name(new, position);
                    let is_silent =
                        SILENT.contains(&&*name) || main_attribute(after, new) == Some(position);
                    if is_silent { String::new() } else { format!(".{name}") }
                });
            }
        }
        if self.touched.is_some() {
            let attached =
                |of: &Version, id| of.attachments(id).map(Value::Reference).collect::<Vec<_>>();
            let attachments =
                self.sets(attached(self.old, old), attached(self.new, new), Measure::Other);
            found.nest(&attachments, || {
                if after.is_a(new, "IFCREPRESENTATIONITEM") { ".Style" } else { "" }.into()
            });
            let layers = (self.old.layers(old), self.new.layers(new));
            if layers.0 != layers.1 {
                found.nest(&Differences::one(layers.0, layers.1), || ".Layer".into());
            }
        }
        found
    }
}
