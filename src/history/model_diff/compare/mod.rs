//! Compares two values deeply, through all the resources below them, and leaves out bookkeeping and
//! noise. A reference to an object is not followed, but compared by the object's name.

mod aggregates;
mod version;

use std::rc::Rc;

use rustc_hash::FxHashMap;
use serde_json::{Value as Json, json};

pub use self::version::{Version, attaches_to};
use super::display::{distinct_titles, entity_as_json, main_attribute, title, value_as_json};
use super::tolerance::{Measure, Tolerance};
use crate::model::entities::{EntityId, PerEntity, Role, Value};
use crate::model::identity::hash_value;
use crate::model::schema::Type;

/// How many differences are listed for one value. A changed mesh has thousands.
const MAX_LISTED: usize = 20;
/// Below this depth entities are only compared as wholes, so that no chain overflows the stack.
const MAX_DEPTH: usize = 48;
/// The attributes whose names are left out of paths, because their members' labels say enough.
pub const OMITTED_FROM_PATHS: [&str; 7] = [
    "Children",
    "Attributes",
    "HasProperties",
    "Quantities",
    "HasQuantities",
    "Representations",
    "Properties",
];

/// One place in which two values differ.
#[derive(Clone, Debug)]
pub struct Difference {
    /// The way to that place, in steps such as `.XDim` and `[2]`.
    pub path: String,
    pub old: Json,
    pub new: Json,
}

/// The differences between two values.
#[derive(Clone, Debug, Default)]
pub struct Differences {
    /// The first ones, up to [`MAX_LISTED`].
    pub listed: Vec<Difference>,
    /// The number of all differences, listed or not.
    pub total: usize,
}

impl Differences {
    /// Returns a single difference, between the values as wholes.
    pub fn one(old: Json, new: Json) -> Self {
        Self { listed: vec![Difference { path: String::new(), old, new }], total: 1 }
    }

    /// Adds the differences of a part. `step` returns the way to the part, and is only called if
    /// a difference is listed.
    pub fn add_part(&mut self, part: &Self, step: impl FnOnce() -> String) {
        self.total = self.total.saturating_add(part.total);
        if part.total > 0 && self.listed.len() < MAX_LISTED {
            let step = step();
            for difference in part.listed.iter().take(MAX_LISTED - self.listed.len()) {
                let path = format!("{step}{}", difference.path);
                self.listed.push(Difference { path, ..difference.clone() });
            }
        }
    }
}

/// Compares values of an old version with values of a new one.
pub struct Comparer<'a> {
    pub old: &'a Version<'a>,
    pub new: &'a Version<'a>,
    pub tolerance: Tolerance,
    /// For each entity of the new version, whether anything in it, below it or attached to it
    /// differs from the old version. If this is `None`, attachments and layers are ignored, and
    /// entities with equal content count as equal.
    touched: Option<PerEntity<bool>>,
    /// The result for each old and new entity that have been compared.
    cache: FxHashMap<(EntityId, EntityId), Rc<Differences>>,
    /// How many comparisons of entities are under way, one inside the other.
    depth: usize,
}

impl<'a> Comparer<'a> {
    pub fn new(
        old: &'a Version,
        new: &'a Version,
        tolerance: Tolerance,
        touched: Option<PerEntity<bool>>,
    ) -> Self {
        Self { old, new, tolerance, touched, cache: FxHashMap::default(), depth: 0 }
    }

    /// Compares the old and the new value of the attribute that the new entity `owner` has at
    /// `position`. The attribute's declared type decides the tolerance for its reals.
    pub fn compare_attribute(
        &mut self,
        [old, new]: [Value; 2],
        owner: EntityId,
        position: usize,
    ) -> Differences {
        let model = self.new.model();
        let schema = model.schema();
        let slot =
            model.class(owner).declaration.and_then(|class| schema.slots(class).get(position));
        let attribute = slot.map(|slot| schema.attribute(slot.attribute));
        // A shape's context is shared by the whole model, and its changes count for the project.
        if let (Value::Reference(old), Value::Reference(new)) = (old, new)
            && attribute.is_some_and(|attribute| attribute.name == "ContextOfItems")
        {
            let old_title = title(self.old.model(), old);
            let new_title = title(model, new);
            if old_title == new_title {
                return Differences::default();
            }
            return Differences::one(json!(old_title), json!(new_title));
        }
        let mut member_type = attribute.map(|attribute| &attribute.kind);
        while let Some(Type::Aggregate(aggregate)) = member_type {
            member_type = Some(&aggregate.member);
        }
        let measure = match member_type {
            Some(Type::Named(id)) => Measure::of(&schema.declaration(*id).name, false),
            _ => Measure::Geometric,
        };
        self.compare_values(old, new, measure)
    }

    /// Compares two values. `measure` is for those of their reals that state no type themselves.
    pub fn compare_values(&mut self, old: Value, new: Value, measure: Measure) -> Differences {
        let before = self.old.model();
        let after = self.new.model();
        let is_same = match (old, new) {
            (Value::Reference(old), Value::Reference(new)) => {
                return Differences::clone(&self.compare_entities(old, new));
            }
            (Value::Typed(old_type, old), Value::Typed(new_type, new))
                if old_type.hash == new_type.hash =>
            {
                return self.compare_values(
                    old.get(),
                    new.get(),
                    Measure::of(new_type.name(), true),
                );
            }
            // Only the type changed, so the types have to be shown.
            (Value::Typed(old_type, _), Value::Typed(new_type, _))
                if value_as_json(before, old) == value_as_json(after, new) =>
            {
                let typed = |name: &str| json!(format!("{name}({})", value_as_json(after, new)));
                return Differences::one(typed(old_type.name()), typed(new_type.name()));
            }
            (Value::List(old), Value::List(new)) => return self.compare_lists(old, new, measure),
            (Value::Set(old), Value::Set(new)) => {
                return self.compare_sets(old.collect(), new.collect(), measure);
            }
            (Value::Real(_), Value::Real(_) | Value::Integer(_))
            | (Value::Integer(_), Value::Real(_)) => {
                let numbers = old.as_number().zip(new.as_number());
                numbers.is_some_and(|(old, new)| self.tolerance.covers(old, new, measure))
            }
            _ => hash_value(old, &|_| 0, &f64::to_bits) == hash_value(new, &|_| 0, &f64::to_bits),
        };
        if is_same {
            Differences::default()
        } else {
            Differences::one(value_as_json(before, old), value_as_json(after, new))
        }
    }

    /// Compares two entities. Resources of one class are compared attribute by attribute, and any
    /// others as wholes.
    pub fn compare_entities(&mut self, old: EntityId, new: EntityId) -> Rc<Differences> {
        let before = self.old.model();
        let after = self.new.model();
        let same_content = self.old.content(old) == self.new.content(new);
        let replaced = || {
            let [old, new] = distinct_titles([(before, old), (after, new)]);
            Rc::new(Differences::one(json!(old), json!(new)))
        };
        if before.role(old) == Role::Object || after.role(new) == Role::Object {
            let same_name = self.old.name(old) == self.new.name(new);
            return if same_name { Rc::default() } else { replaced() };
        }
        if self.is_unchanged(old, new) {
            return Rc::default();
        }
        if before.class(old).hash != after.class(new).hash {
            let old = entity_as_json(before, old);
            let new = entity_as_json(after, new);
            return if old == new { replaced() } else { Rc::new(Differences::one(old, new)) };
        }
        if self.depth >= MAX_DEPTH {
            return if same_content { Rc::default() } else { replaced() };
        }
        if let Some(cached) = self.cache.get(&(old, new)) {
            return cached.clone();
        }
        // A cycle that leads back here finds this entry, and adds nothing.
        self.cache.insert((old, new), Rc::default());
        self.depth += 1;
        let mut found = self.compare_all_attributes(old, new);
        if self.touched.is_some() {
            self.add_attachments_and_layers(old, new, &mut found);
        }
        self.depth -= 1;
        let found = Rc::new(found);
        self.cache.insert((old, new), found.clone());
        found
    }

    /// Returns whether two resources are known to be equal without a look at their values.
    pub fn is_unchanged(&self, old: EntityId, new: EntityId) -> bool {
        match &self.touched {
            Some(touched) => !touched[new] && self.old.name(old) == self.new.name(new),
            None => self.old.content(old) == self.new.content(new),
        }
    }

    /// Compares the attributes of two entities of one class, except GlobalId and owner history.
    fn compare_all_attributes(&mut self, old: EntityId, new: EntityId) -> Differences {
        let before = self.old.model();
        let after = self.new.model();
        let mut found = Differences::default();
        let start = usize::from(self.new.fingerprints.structure.has_global_id[new]);
        for position in start..before.values(old).len().max(after.values(new).len()) {
            let old_value = before.value(old, position);
            let new_value = after.value(new, position);
            // An attachment is compared as a part of its resource, so the way back is not followed.
            let leads_back = attaches_to(after, new)
                .is_some_and(|resource| Some(resource) == new_value.as_entity());
            if leads_back || Some(position) == after.class(new).owner_history {
                continue;
            }
            found.add_part(&self.compare_attribute([old_value, new_value], new, position), || {
                let name = after.attribute_name(new, position);
                let is_omitted = OMITTED_FROM_PATHS.contains(&&*name)
                    || main_attribute(after, new) == Some(position);
                if is_omitted { String::new() } else { format!(".{name}") }
            });
        }
        found
    }

    /// Adds the differences in what is attached to two entities, and in the layers they are on.
    pub fn add_attachments_and_layers(
        &mut self,
        old: EntityId,
        new: EntityId,
        found: &mut Differences,
    ) {
        let old_attachments = self.old.attachments(old).map(Value::Reference).collect();
        let new_attachments = self.new.attachments(new).map(Value::Reference).collect();
        found.add_part(
            &self.compare_sets(old_attachments, new_attachments, Measure::Other),
            || {
                let is_shape = self.new.model().is_a(new, "IFCREPRESENTATIONITEM");
                if is_shape { ".Style".into() } else { String::new() }
            },
        );
        let old_layers = self.old.layers(old);
        let new_layers = self.new.layers(new);
        if old_layers != new_layers {
            found.add_part(&Differences::one(old_layers, new_layers), || ".Layer".into());
        }
    }
}
