//! The shape of a model's reference graph, and a hash of what each entity holds.

use crate::model::entities::{EntityId, Model, PerEntity, ReferenceIndex, Role, Value, Values};
use crate::support::hash::{self, mix};

/// Rounds in which the entities on or above a cycle take in their neighbours' content.
const CYCLE_ROUNDS: usize = 6;

/// Nothing here depends on STEP numbers, on the order of records or on the order of sets.
pub struct Structure<'a> {
    pub model: &'a Model,
    pub links: ReferenceIndex,
    /// Whether the entity has a GlobalId. Content and height stop at references to such entities.
    pub keyed: PerEntity<bool>,
    /// The longest chain of references below the entity. All that reach a cycle share the top.
    pub height: PerEntity<u32>,
    /// The entities by rising height.
    pub order: Vec<EntityId>,
    /// Those that reach no cycle, each after all that lies below it. It keeps close to the order
    /// of the records, so a pass in it reads memory in sequence.
    pub bottom_up: Vec<EntityId>,
    /// Class and values, with all that lies below, but without GlobalId and owner history.
    pub content: PerEntity<u64>,
}

impl<'a> Structure<'a> {
    pub fn new(model: &'a Model) -> Self {
        let mut structure = Self {
            model,
            links: ReferenceIndex::new(model),
            keyed: model.ids().map(|id| model.global_id(id).is_some()).collect(),
            height: PerEntity::new(model, 0),
            order: Vec::new(),
            bottom_up: Vec::with_capacity(model.len()),
            content: PerEntity::default(),
        };
        structure.measure_heights();
        structure.sort_by_height();
        structure.content = structure.hashes(f64::to_bits);
        structure
    }

    fn measure_heights(&mut self) {
        let Self { model, links, keyed, height, bottom_up, .. } = self;
        let below = |id| links.from(id).iter().filter(|link| !keyed[link.other]).count() as u32;
        let mut waiting: PerEntity<u32> = model.ids().map(below).collect();
        let (mut ready, mut top) = (Vec::new(), 1);
        for turn in model.ids() {
            ready.extend((waiting[turn] == 0).then_some(turn));
            while let Some(id) = ready.pop() {
                bottom_up.push(id);
                top = top.max(height[id] + 1);
                for parent in links.to(id).iter().map(|link| link.other).filter(|_| !keyed[id]) {
                    waiting[parent] -= 1;
                    height[parent] = height[parent].max(height[id] + 1);
                    // A later parent still has its turn to come.
                    ready.extend((waiting[parent] == 0 && parent < turn).then_some(parent));
                }
            }
        }
        model.ids().filter(|id| waiting[*id] > 0).for_each(|id| height[id] = top);
    }

    fn sort_by_height(&mut self) {
        let Self { model, height, order, .. } = self;
        let top = model.ids().map(|id| height[id] as usize).max().unwrap_or(0);
        let mut starts = vec![0; top + 2];
        model.ids().for_each(|id| starts[height[id] as usize + 1] += 1);
        (1..starts.len()).for_each(|level| starts[level] += starts[level - 1]);
        *order = model.ids().collect();
        for id in model.ids() {
            let next = &mut starts[height[id] as usize];
            order[*next] = id;
            *next += 1;
        }
    }

    /// The entities that have a cycle below them.
    pub fn cyclic(&self) -> &[EntityId] {
        &self.order[self.bottom_up.len()..]
    }

    /// Hashes like `content`, in which `real` decides how much of each real counts.
    pub fn hashes(&self, real: impl Fn(f64) -> u64) -> PerEntity<u64> {
        let model = self.model;
        let mut hashes: PerEntity<u64> = model.ids().map(|id| model.class(id).hash).collect();
        let of = |id, hashes: &PerEntity<u64>| {
            let target = |id| if self.keyed[id] { model.class(id).hash } else { hashes[id] };
            let hash = |value| hash_value(value, &target, &real);
            self.own_values(id).map(hash).fold(model.class(id).hash, mix)
        };
        let cyclic = self.cyclic();
        for &id in &self.bottom_up {
            hashes[id] = of(id, &hashes);
        }
        for _ in 0..CYCLE_ROUNDS {
            let round: Vec<_> = cyclic.iter().map(|id| of(*id, &hashes)).collect();
            cyclic.iter().zip(round).for_each(|(id, hash)| hashes[*id] = hash);
        }
        hashes
    }

    /// The entity's values without its GlobalId and owner history.
    pub fn own_values(&self, id: EntityId) -> impl Iterator<Item = Value<'a>> + use<'a> {
        let class = self.model.class(id);
        let skip = usize::from(self.keyed[id] || class.role != Role::Resource);
        let values = self.model.values(id).enumerate().skip(skip);
        values.filter(|(at, _)| Some(*at) != class.owner_history).map(|(_, value)| value)
    }

    /// A hash of the entity's class and label.
    pub fn kind(&self, id: EntityId) -> u64 {
        mix(self.model.class(id).hash, self.model.label(id).map_or(0, hash::text))
    }
}

/// Hashes a value, with `target` for the entities that it refers to and `real` for its reals.
pub fn hash_value(
    value: Value,
    target: &impl Fn(EntityId) -> u64,
    real: &impl Fn(f64) -> u64,
) -> u64 {
    let each = |members: Values<'_>, start, add: fn(u64, u64) -> u64| {
        members.map(|member| hash_value(member, target, real)).fold(start, add)
    };
    match value {
        Value::Unset => 1,
        Value::Derived => 2,
        Value::Integer(integer) => mix(3, integer as u64),
        Value::Real(value) => mix(4, real(value)),
        Value::Text(text) => hash::text(text),
        Value::Binary(digits) => mix(5, hash::text(digits)),
        Value::Item(item) => mix(6, item.hash),
        Value::Reference(id) => target(id),
        Value::Dangling(number) => mix(7, number),
        Value::List(members) => each(members, 8, mix),
        Value::Set(members) => mix(9, each(members, 0, u64::wrapping_add)),
        Value::Typed(name, inner) => mix(name.hash, hash_value(inner.get(), target, real)),
    }
}
