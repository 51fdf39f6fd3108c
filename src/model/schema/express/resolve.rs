//! Resolves the names in parsed declarations, and works out what each entity inherits.

use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};

use super::entities::{AttributeName, Constraint, ParsedAttribute, ParsedEntity};
use super::parser::{Body, ParsedDeclaration, ParsedSchema};
use super::types::ParsedType;
use crate::model::schema::*;
use crate::support::error::{Error, Result};
use crate::support::limits;

/// Builds a schema from its declarations and those of the STEP header.
///
/// If the schema declares a name that the header has too, the name means the schema's own.
pub fn resolve(
    parsed: ParsedSchema,
    header: Vec<ParsedDeclaration>,
    origin: Origin,
) -> Result<Schema> {
    let mut schema = Schema {
        name: parsed.name.to_owned(),
        origin,
        declarations: Vec::new(),
        attributes: Vec::new(),
        by_name: FxHashMap::default(),
    };
    let own_count = parsed.declarations.len();
    let all: Vec<_> = parsed.declarations.iter().chain(&header).collect();
    for (id, item) in (0..).map(DeclarationId).zip(&all) {
        let first = *schema.by_name.entry(item.name.to_ascii_uppercase().into()).or_insert(id);
        if first != id && id.index() < own_count {
            let message = format!("{} is declared twice", item.name);
            return Err(Error::invalid(message).at_line(item.line));
        }
    }
    for (id, item) in (0..).map(DeclarationId).zip(&all) {
        let kind = schema.declare(id, &item.body).map_err(|error| error.at_line(item.line))?;
        let name = item.name.to_owned();
        let in_header = id.index() >= own_count;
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
    // A base type also gets the members of its extensions. This comes second, so that two
    // extensions of one base do not get each other's.
    for &id in order.iter().rev() {
        if let Some(base) = schema.base_of(&all[id.index()].body)? {
            schema.extend(base, id)?;
        }
    }
    for constraint in &parsed.constraints {
        schema.apply_constraint(constraint).map_err(|error| error.at_line(constraint.line))?;
    }
    for (id, item) in (0..).map(DeclarationId).zip(&all) {
        if let Body::Entity(entity) = &item.body {
            schema.add_inverses_and_keys(id, entity).map_err(|error| error.at_line(item.line))?;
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

    /// Returns the explicit attribute that a name stands for in an entity, also after a renaming.
    fn find_attribute(
        &self,
        entity: DeclarationId,
        name: AttributeName,
    ) -> Result<Option<AttributeId>> {
        let entity = name.entity.map_or(Ok(entity), |stated| self.require(stated))?;
        let is_meant = |own: &str| own.eq_ignore_ascii_case(name.name);
        let mut attributes = self.slots(entity).iter().map(|slot| slot.attribute);
        let renamed = || self.redeclarations(entity).find(|new| is_meant(&new.name));
        let plain = attributes.find(|id| is_meant(&self.attribute(*id).name));
        Ok(plain.or_else(|| Some(renamed()?.attribute)))
    }

    fn require_attribute(&self, entity: DeclarationId, name: AttributeName) -> Result<AttributeId> {
        self.find_attribute(entity, name)?.ok_or_else(|| {
            let entity = name.entity.unwrap_or(&self.declaration(entity).name);
            Error::invalid(format!("{entity} has no attribute {}", name.name))
        })
    }

    /// Returns the enumeration or select that a type is BASED_ON.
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

    fn apply_constraint(&mut self, constraint: &Constraint) -> Result<()> {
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

    fn resolve_parsed_type(&self, kind: &ParsedType) -> Result<Type> {
        Ok(match *kind {
            ParsedType::Simple(simple, width) => Type::Simple(simple, width),
            ParsedType::Named(name) => Type::Named(self.require(name)?),
            ParsedType::Aggregate { kind, bounds, unique, optional, ref of } => {
                let member = self.resolve_parsed_type(of)?;
                Type::Aggregate(Box::new(Aggregate { kind, bounds, unique, optional, member }))
            }
        })
    }

    /// Resolves the names in one declaration. An entity gets only its own attributes here.
    fn declare(&mut self, owner: DeclarationId, body: &Body) -> Result<Kind> {
        self.base_of(body)?;
        Ok(match body {
            Body::Defined(kind) => Kind::Defined(self.resolve_parsed_type(kind)?),
            Body::Select(members, _) => Kind::Select(self.require_all(members)?),
            Body::Enumeration(items, _) => {
                Kind::Enumeration(items.iter().map(|item| item.to_ascii_uppercase()).collect())
            }
            Body::Entity(entity) => {
                let mut slots = Vec::new();
                let mut names = FxHashSet::default();
                // A redeclared attribute keeps the position that its supertype gave it.
                let own = entity.attributes.iter().filter(|own| own.name.entity.is_none());
                for &ParsedAttribute { name: AttributeName { name, .. }, optional, ref kind } in own
                {
                    if !names.insert(name.to_ascii_uppercase()) {
                        return Err(Error::invalid(format!("{name} is declared twice")));
                    }
                    let attribute = AttributeId(self.attributes.len() as u32);
                    let name = name.to_owned();
                    let kind = self.resolve_parsed_type(kind)?;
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

    /// Sorts the declarations topologically, level by level, so that each follows its supertypes,
    /// its underlying type or its base. Fails for a cycle, or for too many levels.
    fn dependency_order(&self, parsed: &[&ParsedDeclaration]) -> Result<Vec<DeclarationId>> {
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
                _ => match self.base_of(&parsed[id.index()].body) {
                    Ok(Some(base)) => done[base.index()],
                    _ => true,
                },
            };
            let waiting = self.declarations().map(|(id, _)| id).filter(|id| !done[id.index()]);
            let level: Vec<_> = waiting.filter(ready).collect();
            let Some(first_waiting) = done.iter().position(|done| !done) else { return Ok(order) };
            if level.is_empty() {
                let stuck = parsed[first_waiting];
                let message = format!("{} is defined by itself", stuck.name);
                return Err(Error::invalid(message).at_line(stuck.line));
            }
            for id in &level {
                done[id.index()] = true;
            }
            order.extend(level);
        }
        Err(limits::exceeded("the depth of inheritance", limits::VALUE_DEPTH))
    }

    /// Fails if a defined type nests too many aggregates. The parser cannot see those that nest
    /// through the names of their members.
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

    /// Gives an entity the ancestors and attributes of its supertypes, which must have theirs
    /// already.
    fn inherit(&mut self, id: DeclarationId, parsed: &ParsedEntity) -> Result<()> {
        let mut ancestors = Vec::new();
        let mut slots = Vec::<Slot>::new();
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
            for slot in &mut slots {
                slot.derived |= Some(slot.attribute) == attribute;
            }
        }
        let redeclared = parsed.attributes.iter().filter(|own| own.name.entity.is_some());
        for &ParsedAttribute { name, optional, ref kind } in redeclared {
            let attribute = self.require_attribute(id, name)?;
            let kind = self.resolve_parsed_type(kind)?;
            let name = name.renamed.unwrap_or(name.name).to_owned();
            self.entity_mut(id)?.redeclared.push(Redeclaration { attribute, name, kind, optional });
        }
        ancestors.push(id);
        let entity = self.entity_mut(id)?;
        slots.append(&mut entity.slots);
        entity.ancestors = ancestors;
        entity.slots = slots;
        Ok(())
    }

    /// Resolves an entity's inverse attributes and UNIQUE rules. They may name inherited attributes
    /// of any entity, so this comes last.
    fn add_inverses_and_keys(&mut self, owner: DeclarationId, parsed: &ParsedEntity) -> Result<()> {
        for inverse in &parsed.inverses {
            let source = self.require(inverse.source)?;
            let attribute = self.require_attribute(source, inverse.attribute)?;
            let name = inverse.name.to_owned();
            let inverse = Inverse { name, owner, source, attribute, bounds: inverse.bounds };
            self.entity_mut(owner)?.inverses.push(inverse);
        }
        for key in &parsed.keys {
            // A key over a derived attribute cannot be checked.
            let key = key.iter().map(|name| self.find_attribute(owner, *name));
            let key: Option<Vec<_>> = key.collect::<Result<_>>()?;
            if let Some(key) = key {
                self.entity_mut(owner)?.keys.push(key);
            }
        }
        Ok(())
    }
}
