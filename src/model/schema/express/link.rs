//! Resolves the names in parsed declarations, and works out what each entity inherits.

use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};

use super::entities::{Constraint, Name, ParsedEntity};
use super::parser::{Body, Parsed, ParsedSchema, ParsedType};
use crate::model::schema::*;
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
    let order = schema.dependency_order(&all)?;
    for &id in &order {
        let item = all[id.index()];
        match &item.body {
            Body::Entity(entity) => schema.inherit(id, entity),
            Body::Defined(_) => schema.check_nesting(id),
            body => schema.base_of(body)?.map_or(Ok(()), |base| schema.extend(id, base)),
        }
        .map_err(|error| error.at_line(item.line))?;
    }
    // A type also has the members of its extensions, which these do not have of one another.
    for &id in order.iter().rev() {
        if let Some(base) = schema.base_of(&all[id.index()].body)? {
            schema.extend(base, id)?;
        }
    }
    for constraint in &parsed.constraints {
        schema.constrain(constraint).map_err(|error| error.at_line(constraint.line))?;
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

    /// The explicit attribute that a name stands for in an entity.
    fn find_attribute(&self, entity: DeclarationId, name: Name) -> Result<Option<AttributeId>> {
        let entity = name.entity.map_or(Ok(entity), |stated| self.require(stated))?;
        let is_meant = |own: &str| own.eq_ignore_ascii_case(name.name);
        let mut attributes = self.slots(entity).iter().map(|slot| slot.attribute);
        let renamed = || self.redeclarations(entity).find(|new| is_meant(&new.name));
        let plain = attributes.find(|id| is_meant(&self.attribute(*id).name));
        Ok(plain.or_else(|| Some(renamed()?.attribute)))
    }

    fn require_attribute(&self, entity: DeclarationId, name: Name) -> Result<AttributeId> {
        self.find_attribute(entity, name)?.ok_or_else(|| {
            let entity = name.entity.unwrap_or(&self.declaration(entity).name);
            Error::invalid(format!("{entity} has no attribute {}", name.name))
        })
    }

    /// The enumeration or select that a type extends.
    fn base_of(&self, body: &Body) -> Result<Option<DeclarationId>> {
        match body {
            Body::Enumeration(_, Some(base)) | Body::Select(_, Some(base)) => {
                self.require(base).map(Some)
            }
            _ => Ok(None),
        }
    }

    /// Gives an enumeration or select those members of another that it lacks.
    fn extend(&mut self, id: DeclarationId, other: DeclarationId) -> Result<()> {
        fn join<T: Clone + Eq + Hash>(own: &mut Vec<T>, more: &[T]) {
            let known: FxHashSet<_> = own.iter().cloned().collect();
            own.extend(more.iter().filter(|member| !known.contains(member)).cloned());
        }
        let both = self.declarations.get_disjoint_mut([id.index(), other.index()]);
        match both.map(|both| both.map(|declaration| &mut declaration.kind)) {
            Ok([Kind::Enumeration(own), Kind::Enumeration(more)]) => join(own, more),
            Ok([Kind::Select(own), Kind::Select(more)]) => join(own, more),
            _ => return Err(Error::invalid("a type is based on one of another kind")),
        }
        Ok(())
    }

    fn constrain(&mut self, constraint: &Constraint) -> Result<()> {
        let groups = constraint.one_of.iter().map(|group| self.require_all(group));
        let mut groups = groups.collect::<Result<_>>()?;
        let entity = self.entity_mut(self.require(constraint.entity)?)?;
        entity.is_abstract |= constraint.is_abstract;
        entity.one_of.append(&mut groups);
        Ok(())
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
        self.base_of(body)?;
        Ok(match body {
            Body::Defined(kind) => Kind::Defined(self.link_type(kind)?),
            Body::Select(members, _) => Kind::Select(self.require_all(members)?),
            Body::Enumeration(items, _) => {
                Kind::Enumeration(items.iter().map(|item| item.to_ascii_uppercase()).collect())
            }
            Body::Entity(entity) => {
                let (mut slots, mut names) = (Vec::new(), FxHashSet::default());
                // A redeclared attribute keeps the position that its supertype gave it.
                let own = entity.attributes.iter().filter(|(name, ..)| name.entity.is_none());
                for &(Name { name, .. }, optional, ref kind) in own {
                    if !names.insert(name.to_ascii_uppercase()) {
                        return Err(Error::invalid(format!("{name} is declared twice")));
                    }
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

    /// Orders by depth of inheritance, renaming or extension, which also finds cycles in them.
    fn dependency_order(&self, parsed: &[&Parsed]) -> Result<Vec<DeclarationId>> {
        let mut done = vec![false; parsed.len()];
        let mut order = Vec::new();
        // One round finds what is built on nothing, and the last finds that nothing is left.
        for _ in 0..limits::VALUE_DEPTH + 2 {
            let ready = |id: &DeclarationId| match &self.declaration(*id).kind {
                Kind::Entity(entity) => entity.supertypes.iter().all(|id| done[id.index()]),
                Kind::Defined(kind) => {
                    let mut kind = kind;
                    while let Type::Aggregate(aggregate) = kind {
                        kind = &aggregate.member;
                    }
                    !matches!(kind, Type::Named(target) if !done[target.index()])
                }
                _ => {
                    !matches!(self.base_of(&parsed[id.index()].body), Ok(Some(base)) if !done[base.index()])
                }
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

    /// Aggregates also nest through the names of their members.
    fn check_nesting(&self, id: DeclarationId) -> Result<()> {
        let mut levels = std::iter::successors(Some(self.resolve_named(id)), |kind| match kind {
            Resolved::Aggregate(aggregate) => Some(self.resolve(&aggregate.member)),
            _ => None,
        });
        match levels.nth(limits::VALUE_DEPTH + 1) {
            Some(_) => Err(limits::exceeded("the nesting of a type", limits::VALUE_DEPTH)),
            None => Ok(()),
        }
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
        for name in parsed.derived.iter().filter(|name| name.entity.is_some()) {
            // One that is not found was derived all along, and has no position.
            let attribute = self.find_attribute(id, *name)?;
            slots.iter_mut().for_each(|slot| slot.derived |= Some(slot.attribute) == attribute);
        }
        let redeclared = parsed.attributes.iter().filter(|(name, ..)| name.entity.is_some());
        for &(name, optional, ref kind) in redeclared {
            let (attribute, kind) = (self.require_attribute(id, name)?, self.link_type(kind)?);
            let name = name.renamed.unwrap_or(name.name).to_owned();
            self.entity_mut(id)?.redeclared.push(Redeclaration { attribute, name, kind, optional });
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
            let attribute = self.require_attribute(source, inverse.attribute)?;
            let (name, bounds) = (inverse.name.to_owned(), inverse.bounds);
            let inverse = Inverse { name, owner, source, attribute, bounds };
            self.entity_mut(owner)?.inverses.push(inverse);
        }
        for key in &parsed.keys {
            // A key over a derived attribute cannot be checked.
            let key = key.iter().map(|name| self.find_attribute(owner, *name));
            let key: Option<Vec<_>> = key.collect::<Result<_>>()?;
            self.entity_mut(owner)?.keys.extend(key);
        }
        Ok(())
    }
}
