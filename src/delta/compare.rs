//! Compares values by all that lies below them, leaving out bookkeeping and noise.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use serde_json::{Value as Json, json};

use super::shown::{main_attribute, shown, shown_entity, title, titles};
use super::tolerance::{Measure, Tolerance};
use crate::identity::{NamedModel, Profile, align, hash_value};
use crate::model::{EntityId, Model, PerEntity, Role, Value};
use crate::schema::Type;
use crate::support::hash;
use crate::support::text::count;

/// How many differences are kept for one value. A changed mesh has thousands.
const KEPT: usize = 20;
/// How many differences of a list of numbers are told one by one.
const LISTED: usize = 4;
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

/// One version, as the comparison needs it.
pub struct Version<'a> {
    pub named: &'a NamedModel,
    pub profile: Profile<'a>,
}

impl<'a> Version<'a> {
    pub fn new(named: &'a NamedModel) -> Self {
        Self { named, profile: Profile::new(&named.model) }
    }

    pub fn model(&self) -> &'a Model {
        &self.named.model
    }

    pub fn name(&self, id: EntityId) -> &'a str {
        self.named.names.get(id)
    }

    /// What adds to a resource from outside: its styles, layers and extended properties.
    fn attachments(&self, id: EntityId) -> impl Iterator<Item = EntityId> {
        let links = &self.profile.structure.links;
        let users = links.to(id).iter().map(|link| link.other);
        users.filter(move |user| attaches_to(self.model(), *user).any(|target| target == id))
    }

    fn layers(&self, id: EntityId) -> Json {
        let users = self.profile.structure.links.to(id).iter().map(|link| link.other);
        let layers = users
            .filter(|user| self.model().class(*user).keyword.starts_with("IFCPRESENTATIONLAYER"));
        let mut names: Vec<_> = layers.filter_map(|layer| self.model().label(layer)).collect();
        names.sort_unstable();
        if names.is_empty() { Json::Null } else { json!(names.join(", ")) }
    }
}

/// The resource that an entity describes further by referring to it.
pub fn attaches_to(model: &Model, id: EntityId) -> impl Iterator<Item = EntityId> {
    let attribute = match &*model.class(id).keyword {
        "IFCSTYLEDITEM" => "Item",
        "IFCINDEXEDCOLOURMAP" | "IFCINDEXEDTRIANGLETEXTUREMAP" => "MappedTo",
        "IFCMATERIALDEFINITIONREPRESENTATION" => "RepresentedMaterial",
        "IFCMAPCONVERSION" | "IFCMAPCONVERSIONSCALED" | "IFCRIGIDOPERATION" => "SourceCRS",
        "IFCPROFILEPROPERTIES" => "ProfileDefinition",
        keyword if keyword.contains("MATERIALPROPERTIES") => "Material",
        _ => return None.into_iter(),
    };
    model.get(id, attribute).as_entity().into_iter()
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

    fn lists(
        &mut self,
        old: Vec<Value>,
        new: Vec<Value>,
        measure: Measure,
        whole: [Value; 2],
    ) -> Differences {
        let mut found = Differences::default();
        let is_simple = |value: &Value| value.members().is_none() && value.as_entity().is_none();
        let is_tuple = old.len().max(new.len()) <= 4 && old.iter().chain(&new).all(is_simple);
        // A product's representations are listed in no meaningful order.
        let is_representation = |id| self.new.model().class(id).keyword.ends_with("REPRESENTATION");
        if new.first().and_then(|member| member.as_entity()).is_some_and(is_representation) {
            return self.sets(old, new, measure);
        }
        let hashes = |of: &Version, members: &[Value]| -> Vec<u64> {
            // Reals are rounded, so that noise does not keep equal members apart.
            let rounded = |real: f64| (real * 1e4).round().to_bits();
            members
                .iter()
                .map(|member| {
                    hash_value(*member, &|id| hash::text(of.name(id)), &|r| rounded(r + 1e-9))
                })
                .collect()
        };
        let same_length = old.len() == new.len();
        let by_position = same_length
            && (0..old.len()).all(|at| self.values(old[at], new[at], measure).total == 0);
        if !by_position {
            self.members(
                &old,
                &new,
                align(&hashes(self.old, &old), &hashes(self.new, &new)),
                measure,
                true,
                &mut found,
            );
        }
        // Nobody reads the vertices of a mesh one by one.
        if found.total > LISTED && whole.iter().all(|list| list.references().next().is_none()) {
            let differing = format!(
                "{}, with {}",
                count(new.len(), "member"),
                count(found.total, "difference")
            );
            return Differences::one(json!(count(old.len(), "member")), json!(differing));
        }
        if is_tuple && found.total > 0 {
            return Differences::one(
                shown(self.old.model(), whole[0]),
                shown(self.new.model(), whole[1]),
            );
        }
        found
    }

    pub fn sets<'v>(
        &mut self,
        mut old: Vec<Value<'v>>,
        mut new: Vec<Value<'v>>,
        measure: Measure,
    ) -> Differences {
        // The order of the result must not depend on that of the files.
        for (members, of) in [(&mut old, self.old), (&mut new, self.new)] {
            let weight = |member: &Value| member.as_entity().map(|id| of.profile.weights[id]);
            let label = |member: &Value| member.as_entity().and_then(|id| of.model().label(id));
            members.sort_by_cached_key(|m| {
                (label(m), weight(m), hash_value(*m, &|id| hash::text(of.name(id)), &f64::to_bits))
            });
        }
        type Key = fn(&Version, EntityId) -> Option<u64>;
        let keys: [Key; 5] = [
            |of, id| Some(hash::mix(hash::text(of.name(id)), of.profile.content(id))),
            |of, id| (of.model().role(id) != Role::Object).then(|| of.profile.content(id)),
            |of, id| (of.model().role(id) != Role::Object).then(|| of.profile.forms[id]),
            |of, id| {
                of.model().label(id).filter(|_| of.model().role(id) != Role::Object).map(hash::text)
            },
            |of, id| {
                of.model()
                    .label(id)
                    .map_or(Some(of.model().class(id).hash), |_| Some(hash::text(of.name(id))))
            },
        ];
        let (mut pairs, mut free) = (Vec::new(), [vec![true; old.len()], vec![true; new.len()]]);
        for (round, key) in keys.into_iter().enumerate() {
            let key = |of: &Version, member: &Value| match member.as_entity() {
                Some(id) => key(of, id),
                None if round == 0 => {
                    Some(hash_value(*member, &|id| of.profile.content(id), &f64::to_bits))
                }
                None => Some(0),
            };
            let mut waiting = FxHashMap::<u64, Vec<usize>>::default();
            for at in (0..old.len()).rev().filter(|at| free[0][*at]) {
                key(self.old, &old[at])
                    .into_iter()
                    .for_each(|key| waiting.entry(key).or_default().push(at));
            }
            for at in 0..new.len() {
                let partner = || waiting.get_mut(&key(self.new, &new[at])?)?.pop();
                if let Some(partner) = free[1][at].then(partner).flatten() {
                    (free[0][partner], free[1][at]) = (false, false);
                    pairs.push((partner, at));
                }
            }
        }
        pairs.sort_unstable_by_key(|pair| pair.1);
        let mut found = Differences::default();
        self.members(&old, &new, pairs, measure, false, &mut found);
        found
    }

    fn members(
        &mut self,
        old: &[Value],
        new: &[Value],
        pairs: Vec<(usize, usize)>,
        measure: Measure,
        ordered: bool,
        found: &mut Differences,
    ) {
        let (before, after) = (self.old.model(), self.new.model());
        let alone = old.len().max(new.len()) == 1;
        let step = |model: &Model, member: Value, at: usize| {
            let resource = member.as_entity().filter(|id| model.role(*id) != Role::Object);
            match resource.and_then(|id| model.label(id)).filter(|label| !label.is_empty()) {
                Some(label) => format!(".{label}"),
                None if alone || !ordered && resource.is_none() => String::new(),
                None => format!("[{}]", at + 1),
            }
        };
        let mut left = [vec![true; old.len()], vec![true; new.len()]];
        for (a, b) in pairs {
            (left[0][a], left[1][b]) = (false, false);
            found.nest(&self.values(old[a], new[b], measure), || step(after, new[b], b));
        }
        for at in (0..old.len()).filter(|at| left[0][*at]) {
            found.nest(&Differences::one(shown(before, old[at]), Json::Null), || {
                step(before, old[at], at)
            });
        }
        for at in (0..new.len()).filter(|at| left[1][*at]) {
            found.nest(&Differences::one(Json::Null, shown(after, new[at])), || {
                step(after, new[at], at)
            });
        }
    }
}
