//! The schema that rules are compiled for: its classes, and the paths of its attributes.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Access, Condition, Kinds, Path};
use crate::graph::ifcowl::{Shape, Vocabulary, Word};
use crate::model::schema::{
    AttributeId, DeclarationId, Inverse, Kind, Release, Resolved, Schema, Simple, Type,
};

pub struct Target<'a> {
    pub vocabulary: &'a Vocabulary,
    pub schema: &'a Schema,
    explicit: FxHashMap<&'a str, Vec<AttributeId>>,
    inverses: FxHashMap<&'a str, Vec<&'a Inverse>>,
    owners: FxHashMap<Word, DeclarationId>,
    families: RefCell<FxHashMap<DeclarationId, Rc<Kinds>>>,
}

impl<'a> Target<'a> {
    pub fn new(vocabulary: &'a Arc<Vocabulary>) -> Self {
        let schema = &**vocabulary.schema();
        let (explicit, inverses, owners, families) = Default::default();
        let mut this = Self { vocabulary, schema, explicit, inverses, owners, families };
        for (id, attribute) in schema.attributes() {
            this.explicit.entry(&attribute.name).or_default().push(id);
            this.owners.insert(vocabulary.property(id).word, attribute.owner);
        }
        for entity in schema.declarations().filter_map(|(id, _)| schema.entity(id)) {
            for inverse in &entity.inverses {
                this.inverses.entry(&inverse.name).or_default().push(inverse);
            }
        }
        this
    }

    pub fn name(&self, id: DeclarationId) -> &'a str {
        &self.schema.declaration(id).name
    }

    /// Whether this schema or that of any release passes the test. Rules serve several releases.
    pub fn anywhere(&self, test: impl Fn(&Schema) -> bool) -> bool {
        test(self.schema) || Release::ALL.iter().any(|release| test(&release.schema()))
    }

    pub fn is_declared_anywhere(&self, name: &str) -> bool {
        self.anywhere(|schema| schema.find(name).is_some())
    }

    /// Every entity that a model's data may have.
    pub fn entities(&self) -> impl Iterator<Item = DeclarationId> {
        let data = self.schema.declarations().filter(|(_, declaration)| !declaration.in_header);
        data.map(|(id, _)| id).filter(|id| self.schema.entity(*id).is_some())
    }

    /// What a value of the named type can be. Nothing, if the schema has no such type.
    pub fn named(&self, name: &str) -> Rc<Kinds> {
        self.schema.find(name).map(|id| self.family(id)).unwrap_or_default()
    }

    /// What a value of the type can be: its subtypes, a select's members, or types defined on it.
    pub fn family(&self, id: DeclarationId) -> Rc<Kinds> {
        if let Some(known) = self.families.borrow().get(&id) {
            return known.clone();
        }
        let mut kinds = Kinds::default();
        match self.schema.resolve_named(id) {
            Resolved::Entity(entity) => {
                kinds.entities.push(entity);
                let subtypes = self.schema.entity(entity).map_or(&[][..], |e| &e.subtypes);
                subtypes.iter().for_each(|subtype| kinds.absorb(&self.family(*subtype)));
            }
            Resolved::Select(select) => {
                let leaves = self.schema.select_leaves(select);
                leaves.into_iter().for_each(|leaf| kinds.absorb(&self.family(leaf)));
            }
            resolved => {
                kinds.types.push(id);
                kinds.simple.extend(if let Resolved::Simple(s, _) = resolved {
                    Some(s)
                } else {
                    None
                });
                for (other, declaration) in self.schema.declarations() {
                    if matches!(declaration.kind, Kind::Defined(Type::Named(base)) if base == id) {
                        kinds.absorb(&self.family(other));
                    }
                }
            }
        }
        self.families.borrow_mut().entry(id).or_insert(Rc::new(kinds)).clone()
    }

    /// Those of `kinds` that pass the test.
    pub fn narrowed(&self, kinds: &Kinds, keep: impl Fn(DeclarationId) -> bool) -> Kinds {
        let kept = |all: &[DeclarationId]| all.iter().copied().filter(|id| keep(*id)).collect();
        let types: Vec<_> = kept(&kinds.types);
        let is_used =
            |simple: &Simple| types.iter().any(|id| self.family(*id).simple.contains(simple));
        let simple = kinds.simple.iter().copied().filter(is_used).collect();
        Kinds { entities: kept(&kinds.entities), types, simple }
    }

    pub fn is_a(&self, id: DeclarationId, general: DeclarationId) -> bool {
        let family = self.family(general);
        family.entities.binary_search(&id).or(family.types.binary_search(&id)).is_ok()
    }

    pub fn classes(&self, ids: impl IntoIterator<Item = DeclarationId>) -> Vec<Word> {
        ids.into_iter().map(|id| self.vocabulary.class(id)).collect()
    }

    /// The node is an item of one of the enumerations, and its name passes the test.
    pub fn items(&self, kinds: &Kinds, accept: impl Fn(&str) -> bool) -> Condition {
        let items = kinds.types.iter().flat_map(|id| match self.schema.resolve_named(*id) {
            Resolved::Enumeration(id, items) => items.iter().map(|item| (id, item)).collect(),
            _ => Vec::new(),
        });
        let accepted = items.filter(|(_, item)| accept(item));
        Condition::among(accepted.filter_map(|(id, item)| self.vocabulary.item(id, item)))
    }

    /// The node is one of `kinds`, and meets `inner`.
    pub fn instance(&self, kinds: &Kinds, inner: Condition) -> Condition {
        // Having an attribute that only these classes have says as much as the class.
        let implies_class = |part: &Condition| {
            let Condition::Some(Path::Forward(word), _) = part else { return false };
            let Some(owner) = self.owners.get(word) else { return false };
            self.family(*owner).entities.iter().all(|id| kinds.entities.binary_search(id).is_ok())
        };
        if inner.parts().iter().any(implies_class) {
            return inner;
        }
        let is_item = |id: &_| matches!(self.schema.resolve_named(*id), Resolved::Enumeration(..));
        let classes = self.classes(kinds.declarations().filter(|id| !is_item(id)));
        Condition::class(classes).or(self.items(kinds, |_| true)).and(inner)
    }

    /// The explicit and inverse attributes of this name that any of the entities has.
    pub fn attribute(&self, holders: &Kinds, name: &str) -> Vec<Access> {
        let owners = self.with_supertypes(holders);
        let explicit = self.explicit.get(name).into_iter().flatten().copied();
        let mut all =
            self.merged(explicit.filter(|id| owners.contains(&self.schema.attribute(*id).owner)));
        let inverses = self.inverses.get(name).into_iter().flatten();
        let inverses = inverses.filter(|inverse| owners.contains(&inverse.owner));
        all.extend(inverses.map(|inverse| self.inverse(inverse, holders)));
        all
    }

    /// The explicit attributes of any of the entities whose names pass the test.
    pub fn explicit_where(&self, holders: &Kinds, accept: impl Fn(&str) -> bool) -> Vec<Access> {
        let owners = self.with_supertypes(holders);
        let fitting = self
            .schema
            .attributes()
            .filter(|(_, own)| owners.contains(&own.owner) && accept(&own.name));
        self.merged(fitting.map(|(id, _)| id))
    }

    fn with_supertypes(&self, kinds: &Kinds) -> FxHashSet<DeclarationId> {
        let entities = kinds.entities.iter().filter_map(|id| self.schema.entity(*id));
        entities.flat_map(|entity| &entity.ancestors).copied().collect()
    }

    /// Attributes of the same form share one access.
    fn merged(&self, attributes: impl Iterator<Item = AttributeId>) -> Vec<Access> {
        let mut merged = Vec::<Access>::new();
        for access in attributes.map(|id| self.explicit(id)) {
            let form = (&access.rest, access.is_collection);
            match merged.iter_mut().find(|known| (&known.rest, known.is_collection) == form) {
                Some(known) => {
                    known.first = Path::any([known.first.clone(), access.first]);
                    Rc::make_mut(&mut known.kinds).absorb(&access.kinds);
                }
                None => merged.push(access),
            }
        }

        merged
    }

    fn explicit(&self, id: AttributeId) -> Access {
        let (property, mut kind) = (self.vocabulary.property(id), &self.schema.attribute(id).kind);
        while let Resolved::Aggregate(aggregate) = self.schema.resolve(kind) {
            kind = &aggregate.member;
        }
        let kinds = match kind {
            Type::Named(id) => self.family(*id),
            Type::Simple(simple, _) => Rc::new(Kinds { simple: vec![*simple], ..Kinds::default() }),
            Type::Aggregate(_) => Rc::default(),
        };
        let (mut first, mut rest) = (Path::Forward(property.word), Path::STAY);
        let mut shape = &property.shape;
        while let Shape::List { member, .. } | Shape::Set { member, .. } = shape {
            if let Shape::List { .. } = shape {
                let cells = Path::Forward(Word::HAS_NEXT).repeated();
                rest = rest.then(cells).then(Path::Forward(Word::HAS_CONTENTS));
            } else if let Shape::Set { class: Some(_), .. } = shape {
                first = first.then(Path::Forward(Word::HAS_SET));
            }
            shape = member;
        }
        // A select may hold a whole set in the place of one entity.
        if kinds.types.iter().any(|id| self.schema.resolve_named(*id).is_set()) {
            first = first.then(Path::Forward(Word::HAS_SET).repeated());
        }
        let is_collection = matches!(property.shape, Shape::List { .. } | Shape::Set { .. });
        Access {
            holder: Condition::TRUE,
            first,
            rest,
            member: Condition::TRUE,
            is_collection,
            kinds,
        }
    }

    fn inverse(&self, inverse: &Inverse, holders: &Kinds) -> Access {
        let (kinds, own) = (self.family(inverse.source), self.family(inverse.owner));
        let all_have_it = holders.entities.iter().all(|id| self.is_a(*id, inverse.owner));
        let all_count = inverse.source == self.schema.attribute(inverse.attribute).owner;
        let unless = |always: bool, kinds: &Kinds| match always {
            true => Condition::TRUE,
            false => self.instance(kinds, Condition::TRUE),
        };
        Access {
            holder: unless(all_have_it, &own),
            first: self.explicit(inverse.attribute).path().reversed(),
            rest: Path::STAY,
            member: unless(all_count, &kinds),
            is_collection: inverse.bounds.is_some(),
            kinds,
        }
    }
}
