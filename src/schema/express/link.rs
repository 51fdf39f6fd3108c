//! Resolves the names in parsed declarations, and works out what each entity inherits.

use rustc_hash::FxHashMap;

use super::parser::{Body, Parsed, ParsedEntity, ParsedSchema, ParsedType};
use crate::schema::*;
use crate::support::error::{Error, Result};
use crate::support::limits;

pub fn link(parsed: ParsedSchema, header: Vec<Parsed>, origin: Origin) -> Result<Schema> {
    let mut schema = Schema {
        name: parsed.name.to_owned(),
        origin,
        declarations: Vec::new(),
        attributes: Vec::new(),
        by_name: FxHashMap::default(),
    };
    let own = parsed.declarations.len();
    let all: Vec<_> = parsed.declarations.iter().chain(&header).collect();
    for (id, item) in (0..).map(DeclarationId).zip(&all) {
        let first = *schema.by_name.entry(item.name.to_ascii_uppercase().into()).or_insert(id);
        if first != id && id.index() < own {
            let message = format!("{} is declared twice", item.name);
            return Err(Error::invalid(message).at_line(item.line));
        }
    }
    for (id, item) in (0..).map(DeclarationId).zip(&all) {
        let kind = schema.declare(id, &item.body).map_err(|error| error.at_line(item.line))?;
        let (name, in_header) = (item.name.to_owned(), id.index() >= own);
        schema.declarations.push(Declaration { name, kind, in_header });
    }
    // What a declaration is built on comes before it.
    for id in schema.dependency_order(&all)? {
        if let Body::Entity(entity) = &all[id.index()].body {
            schema.inherit(id, entity).map_err(|error| error.at_line(all[id.index()].line))?;
        }
    }
    for (id, item) in (0..).map(DeclarationId).zip(&all) {
        if let Body::Entity(entity) = &item.body {
            schema.relate(id, entity).map_err(|error| error.at_line(item.line))?;
        }
    }
    Ok(schema)
}

impl Schema {
    fn require(&self, name: &str) -> Result<DeclarationId> {
        self.find(name).ok_or_else(|| Error::invalid(format!("{name} is not declared")))
    }

    fn require_all(&self, names: &[&str]) -> Result<Vec<DeclarationId>> {
        names.iter().map(|name| self.require(name)).collect()
    }

    fn find_attribute(&self, entity: DeclarationId, name: &str) -> Option<AttributeId> {
        let mut attributes = self.slots(entity).iter().map(|slot| slot.attribute);
        attributes.find(|id| self.attribute(*id).name.eq_ignore_ascii_case(name))
    }

    fn entity_mut(&mut self, id: DeclarationId) -> Result<&mut EntityType> {
        let Declaration { name, kind, .. } = &mut self.declarations[id.index()];
        match kind {
            Kind::Entity(entity) => Ok(entity),
            _ => Err(Error::invalid(format!("{name} is not an entity"))),
        }
    }

    fn link_type(&self, kind: &ParsedType) -> Result<Type> {
        Ok(match *kind {
            ParsedType::Simple(simple, width) => Type::Simple(simple, width),
            ParsedType::Named(name) => Type::Named(self.require(name)?),
            ParsedType::Aggregate { kind, bounds, unique, optional, ref of } => {
                let member = self.link_type(of)?;
                Type::Aggregate(Box::new(Aggregate { kind, bounds, unique, optional, member }))
            }
        })
    }

    fn declare(&mut self, owner: DeclarationId, body: &Body) -> Result<Kind> {
        Ok(match body {
            Body::Defined(kind) => Kind::Defined(self.link_type(kind)?),
            Body::Select(members) => Kind::Select(self.require_all(members)?),
            Body::Enumeration(items) => {
                Kind::Enumeration(items.iter().map(|item| item.to_ascii_uppercase()).collect())
            }
            Body::Entity(entity) => {
                let mut slots = Vec::new();
                for &(name, optional, ref kind) in &entity.attributes {
                    let attribute = AttributeId(self.attributes.len() as u32);
                    let (name, kind) = (name.to_owned(), self.link_type(kind)?);
                    self.attributes.push(Attribute { name, owner, kind, optional });
                    slots.push(Slot { attribute, derived: false });
                }
                let groups = entity.one_of.iter().map(|group| self.require_all(group));
                Kind::Entity(EntityType {
                    is_abstract: entity.is_abstract,
                    supertypes: self.require_all(&entity.supertypes)?,
                    one_of: groups.collect::<Result<_>>()?,
                    slots,
                    ..EntityType::default()
                })
            }
        })
    }

    /// Orders by depth of inheritance or of renaming, which also finds cycles in either.
    fn dependency_order(&self, parsed: &[&Parsed]) -> Result<Vec<DeclarationId>> {
        let mut done = vec![false; parsed.len()];
        let mut order = Vec::new();
        for _ in 0..limits::VALUE_DEPTH {
            let ready = |id: &DeclarationId| match &self.declaration(*id).kind {
                Kind::Entity(entity) => entity.supertypes.iter().all(|id| done[id.index()]),
                Kind::Defined(kind) => {
                    let mut kind = kind;
                    while let Type::Aggregate(aggregate) = kind {
                        kind = &aggregate.member;
                    }
                    !matches!(kind, Type::Named(target) if !done[target.index()])
                }
                _ => true,
            };
            let waiting = self.declarations().map(|(id, _)| id).filter(|id| !done[id.index()]);
            let level: Vec<_> = waiting.filter(ready).collect();
            match done.iter().position(|done| !done) {
                None => return Ok(order),
                Some(stuck) if level.is_empty() => {
                    let message = format!("{} is defined by itself", parsed[stuck].name);
                    return Err(Error::invalid(message).at_line(parsed[stuck].line));
                }
                Some(_) => level.iter().for_each(|id| done[id.index()] = true),
            }
            order.extend(level);
        }
        Err(limits::exceeded("the depth of inheritance", limits::VALUE_DEPTH))
    }

    fn inherit(&mut self, id: DeclarationId, parsed: &ParsedEntity) -> Result<()> {
        let (mut ancestors, mut slots) = (Vec::new(), Vec::<Slot>::new());
        for supertype in self.entity_mut(id)?.supertypes.clone() {
            let supertype = self.entity_mut(supertype)?;
            supertype.subtypes.push(id);
            for ancestor in &supertype.ancestors {
                if !ancestors.contains(ancestor) {
                    ancestors.push(*ancestor);
                }
            }
            for slot in &supertype.slots {
                match slots.iter_mut().find(|known| known.attribute == slot.attribute) {
                    Some(known) => known.derived |= slot.derived,
                    None => slots.push(*slot),
                }
            }
        }
        for (supertype, name) in &parsed.derived {
            // One that is not found was derived all along, and has no position.
            let attribute = self.find_attribute(self.require(supertype)?, name);
            slots.iter_mut().for_each(|slot| slot.derived |= Some(slot.attribute) == attribute);
        }
        ancestors.push(id);
        let entity = self.entity_mut(id)?;
        slots.append(&mut entity.slots);
        (entity.ancestors, entity.slots) = (ancestors, slots);
        Ok(())
    }

    fn relate(&mut self, owner: DeclarationId, parsed: &ParsedEntity) -> Result<()> {
        for inverse in &parsed.inverses {
            let source = self.require(inverse.source)?;
            let attribute = self.find_attribute(source, inverse.attribute).ok_or_else(|| {
                Error::invalid(format!("{} has no attribute {}", inverse.source, inverse.attribute))
            })?;
            let (name, bounds) = (inverse.name.to_owned(), inverse.bounds);
            let inverse = Inverse { name, owner, source, attribute, bounds };
            self.entity_mut(owner)?.inverses.push(inverse);
        }
        for key in &parsed.keys {
            // A key over a derived attribute cannot be checked.
            let key = key.iter().map(|name| self.find_attribute(owner, name)).collect();
            self.entity_mut(owner)?.keys.extend::<Option<Vec<_>>>(key);
        }
        Ok(())
    }
}
