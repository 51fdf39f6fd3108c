//! Cuts the entities that rules cover out of a model, with all that a valid file needs.

use crate::model::entities::{Builder, EntityId, Model, PerEntity, ReferenceIndex, Section, Value};
use crate::model::identity::{NamedModel, Names};
use crate::support::error::Result;

/// The relationships that tie an element to the project, with their attribute for the element.
const UPWARDS: [(&str, &str); 6] = [
    ("IfcRelContainedInSpatialStructure", "RelatedElements"),
    ("IfcRelAggregates", "RelatedObjects"),
    ("IfcRelNests", "RelatedObjects"),
    ("IfcRelVoidsElement", "RelatedOpeningElement"),
    ("IfcRelDeclares", "RelatedDefinitions"),
    ("IfcCoordinateOperation", "SourceCRS"),
];

/// The covered entities with their whole records, and under their names. Only a relationship's
/// list of related objects is cut down, to those that are kept anyway.
pub fn extract(named: &NamedModel, covered: &PerEntity<bool>) -> Result<NamedModel> {
    let model = &*named.model;
    let mut cut = Cut {
        model,
        links: ReferenceIndex::new(model),
        kept: PerEntity::new(model, false),
        order: Vec::new(),
    };
    let is_basic =
        |id: &EntityId| model.section_of(*id) == Section::Header || model.is_a(*id, "IfcProject");
    model.own_ids().filter(|id| covered[*id] || is_basic(id)).for_each(|id| cut.keep(id));
    cut.close();
    let ids = model.ids().filter(|id| cut.kept[*id]);
    let mut new_ids = PerEntity::new(model, EntityId::from_index(0));
    ids.clone().enumerate().for_each(|(index, id)| new_ids[id] = EntityId::from_index(index));
    let (mut builder, mut names) = (Builder::default(), Names::default());
    for id in ids {
        let class = builder.symbol(&*model.class(id).keyword);
        let record = builder.open_record(class, model.section_of(id));
        builder.set_source(model.source(id));
        for (position, value) in model.values(id).enumerate() {
            match value {
                Value::Set(members) | Value::List(members) if cut.is_trimmed(id, position) => {
                    let list = builder.open_list();
                    for member in members.filter(|m| m.as_entity().is_none_or(|id| cut.kept[id])) {
                        builder.copy_value(member, &mut |id| new_ids[id]);
                    }
                    builder.close(list);
                }
                _ => builder.copy_value(value, &mut |id| new_ids[id]),
            }
        }
        builder.close(record);
        names.push(named.names.get(id), named.names.cells(id));
    }
    Ok(NamedModel::new(builder.finish(model.schema().clone())?, names))
}

struct Cut<'a> {
    model: &'a Model,
    links: ReferenceIndex,
    kept: PerEntity<bool>,
    /// The kept entities, in the order that they were found.
    order: Vec<EntityId>,
}

impl Cut<'_> {
    fn keep(&mut self, id: EntityId) {
        if !std::mem::replace(&mut self.kept[id], true) {
            self.order.push(id);
        }
    }

    fn is_trimmed(&self, id: EntityId, position: usize) -> bool {
        let is_reference = |member: Value| matches!(member, Value::Reference(_));
        matches!(self.model.value(id, position), Value::Set(all) | Value::List(all) if all.clone().all(is_reference))
            && self.model.attribute_name(id, position).starts_with("Related")
    }

    /// Keeps what the kept entities refer to, and then what the schema demands, until that is all.
    fn close(&mut self) {
        let (model, mut followed, mut completed) = (self.model, 0, 0);
        while let Some(&id) = self.order.get(followed).or(self.order.get(completed)) {
            let more: Vec<_> = if followed < self.order.len() {
                followed += 1;
                let values =
                    model.values(id).enumerate().filter(|(at, _)| !self.is_trimmed(id, *at));
                values.flat_map(|(_, value)| value.references()).chain(self.upwards(id)).collect()
            } else {
                completed += 1;
                self.demanded(id)
            };
            more.into_iter().for_each(|id| self.keep(id));
        }
    }

    fn upwards(&self, id: EntityId) -> impl Iterator<Item = EntityId> {
        let is_placed =
            self.model.global_id(id).is_some() || self.model.is_a(id, "IfcRepresentationContext");
        let links = if is_placed { self.links.to(id) } else { &[] };
        let leads_up = |link: &&crate::model::entities::ReferenceEnd| {
            let attribute = || self.model.attribute_name(link.other, link.attribute.into());
            UPWARDS
                .iter()
                .any(|(class, name)| self.model.is_a(link.other, class) && attribute() == *name)
        };
        links.iter().filter(leads_up).map(|link| link.other)
    }

    /// What keeps a list of the entity from being empty, or an inverse from being short.
    fn demanded(&self, id: EntityId) -> Vec<EntityId> {
        let (model, schema, mut more) = (self.model, self.model.schema(), Vec::new());
        for (_, value) in model.values(id).enumerate().filter(|(at, _)| self.is_trimmed(id, *at)) {
            if !value.references().any(|member| self.kept[member]) {
                more.extend(value.references());
            }
        }
        for inverse in
            model.class(id).declaration.into_iter().flat_map(|class| schema.inverses(class))
        {
            let least = inverse.bounds.map_or(1, |bounds| bounds.least as usize);
            let holds = |link: &&crate::model::entities::ReferenceEnd| {
                let class = model
                    .class(link.other)
                    .declaration
                    .filter(|c| schema.is_subtype(*c, inverse.source));
                let slot =
                    class.and_then(|class| schema.slots(class).get(usize::from(link.attribute)));
                slot.is_some_and(|slot| slot.attribute == inverse.attribute)
            };
            let holders = || self.links.to(id).iter().filter(holds).map(|link| link.other);
            let lacking = least - holders().filter(|holder| self.kept[*holder]).take(least).count();
            more.extend(holders().filter(|holder| !self.kept[*holder]).take(lacking));
        }
        more
    }
}
