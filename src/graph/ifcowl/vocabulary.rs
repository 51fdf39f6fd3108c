//! The ifcOWL terms of one schema, and the shape that each attribute's value takes.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::words::{FIXED, Space, Word};
use super::{default_namespace, imported_space, namespaces_of, schema_of_namespace, split_iri};
use crate::model::entities::Symbol;
use crate::model::schema::{
    AttributeId, DeclarationId, Inverse, Kind, Origin, Release, Resolved, Schema, Simple, Type,
};

/// How a value of some type is written.
#[derive(Clone, Debug)]
pub enum Shape {
    /// Nothing is known of the value, so its triples must say what it is.
    Any,
    /// A reference, or a value with the name of its type.
    Choice,
    /// A node of this class, with one literal.
    Wrapper(Word, Simple),
    /// One of the individuals of this enumeration.
    Enumeration(DeclarationId),
    /// A chain of cells. `empty` is the class of the one node of an empty list.
    List { cell: Word, empty: Word, member: Arc<Shape> },
    /// The property is repeated for each member. A named type has a node of this class between.
    Set { class: Option<Word>, member: Arc<Shape> },
}

/// What the vocabulary has for an attribute.
pub struct Property {
    pub word: Word,
    pub shape: Shape,
}

/// Numbers each class, property and enumeration item of a schema as a [`Word`].
pub struct Vocabulary {
    schema: Arc<Schema>,
    namespace: String,
    words: Vec<(Space, Box<str>)>,
    by_name: [FxHashMap<Box<str>, Word>; Space::ALL.len()],
    /// By declaration: its class.
    classes: Vec<Word>,
    /// By declaration: the shape of a value that is given with this type's name.
    typed: Vec<Shape>,
    properties: Vec<Property>,
    simple: Vec<Word>,
    any_list: Shape,
}

impl Vocabulary {
    /// The vocabulary in the schema's usual namespace.
    pub fn of(schema: &Arc<Schema>) -> Arc<Self> {
        static BUILT_IN: [OnceLock<Arc<Vocabulary>>; 4] = [const { OnceLock::new() }; 4];
        let build = || Self::in_namespace(schema, default_namespace(schema));
        match schema.origin() {
            Origin::BuiltIn(release) => BUILT_IN[*release as usize].get_or_init(build).clone(),
            Origin::Express(_) => build(),
        }
    }

    pub fn in_namespace(schema: &Arc<Schema>, namespace: String) -> Arc<Self> {
        let mut this = Self {
            schema: schema.clone(),
            namespace,
            words: Vec::new(),
            by_name: Default::default(),
            classes: Vec::new(),
            typed: Vec::new(),
            properties: Vec::new(),
            simple: Vec::new(),
            any_list: Shape::List {
                cell: Word::ANY_LIST,
                empty: Word::ANY_EMPTY_LIST,
                member: Arc::new(Shape::Any),
            },
        };
        for (space, local) in FIXED {
            this.add(*space, local);
        }
        this.simple = Simple::ALL.map(|simple| this.add(Space::Express, simple.keyword())).into();
        for (_, declaration) in schema.declarations() {
            let class = if declaration.in_header {
                this.add(Space::Step, &camel_case(&declaration.name))
            } else {
                this.add(Space::Ifc, &declaration.name)
            };
            this.classes.push(class);
            if let Kind::Enumeration(items) = &declaration.kind {
                for item in items {
                    this.add(Space::Ifc, item);
                }
            }
        }
        this.typed =
            schema.declarations().map(|(id, _)| this.shape(&Type::Named(id), true)).collect();
        for (_, attribute) in schema.attributes() {
            let (space, owner) = this.words[this.class(attribute.owner).0 as usize].clone();
            let word = this.add(space, &property_name(&attribute.name, &owner));
            let shape = this.shape(&attribute.kind, true);
            this.properties.push(Property { word, shape });
        }
        Arc::new(this)
    }

    fn add(&mut self, space: Space, local: &str) -> Word {
        self.find_in(space, local).unwrap_or_else(|| {
            let word = Word(self.words.len() as u32);
            self.words.push((space, local.into()));
            self.by_name[space as usize].insert(local.into(), word);
            word
        })
    }

    /// Only the outermost aggregate of an attribute or of a typed value is written as a set.
    fn shape(&mut self, kind: &Type, outermost: bool) -> Shape {
        let schema = self.schema.clone();
        let named = if let Type::Named(id) = kind { Some(self.class(*id)) } else { None };
        let resolved = schema.resolve(kind);
        match resolved {
            Resolved::Entity(_) | Resolved::Select(_) => Shape::Choice,
            Resolved::Enumeration(id, _) => Shape::Enumeration(id),
            Resolved::Simple(simple, _) => {
                Shape::Wrapper(named.unwrap_or(self.simple(simple)), simple)
            }
            Resolved::Aggregate(aggregate) => {
                let member = Arc::new(self.shape(&aggregate.member, false));
                if outermost && resolved.is_set() {
                    return Shape::Set { class: named, member };
                }
                let (space, name) = self.class_name(&aggregate.member);
                let cell = self.add(space, &format!("{name}_List"));
                let empty = self.add(space, &format!("{name}_EmptyList"));
                Shape::List { cell: named.unwrap_or(cell), empty, member }
            }
        }
    }

    /// The class of a type's values, which for an unnamed aggregate is that of its cells.
    pub fn class_name(&self, kind: &Type) -> (Space, String) {
        match kind {
            Type::Simple(simple, _) => (Space::Express, simple.keyword().to_owned()),
            Type::Named(id) => (Space::Ifc, self.schema.declaration(*id).name.clone()),
            Type::Aggregate(aggregate) => {
                let (space, member) = self.class_name(&aggregate.member);
                (space, member + "_List")
            }
        }
    }

    pub fn schema(&self) -> &Arc<Schema> {
        &self.schema
    }

    pub fn namespace(&self) -> &str {
        &self.namespace
    }

    /// Whether a namespace is this vocabulary's own, or another one for the same release of IFC.
    pub fn is_same_schema(&self, namespace: &str) -> bool {
        let release = |name: &str| Release::nearest(name).map(|(release, _)| release.base());
        // A schema of another name that extends IFC is taken to extend IFC4.
        let own =
            release(self.schema.name()).or(self.schema.find("IfcRoot").map(|_| Release::Ifc4));
        self.namespace == namespace
            || own.is_some()
                && own == schema_of_namespace(namespace).and_then(|name| release(&name))
    }

    /// All words, in the order of their numbers.
    pub fn words(&self) -> impl ExactSizeIterator<Item = Word> + use<> {
        (0..self.words.len() as u32).map(Word)
    }

    /// The IRIs with the same meaning as a term of ifcOWL, starting with the one that this vocabulary
    /// would use. Empty for any other IRI.
    pub fn namesakes(&self, iri: &str) -> Vec<String> {
        let Some((namespace, local)) = split_iri(iri) else { return Vec::new() };
        let namespaces = match imported_space(namespace) {
            Some(space) => namespaces_of(space).collect(),
            None if self.is_same_schema(namespace) => vec![self.namespace()],
            None => Vec::new(),
        };
        namespaces.into_iter().map(|namespace| [namespace, local].concat()).collect()
    }

    /// The namespace and the local name of a word.
    pub fn spelling(&self, word: Word) -> (Space, &str) {
        let (space, local) = &self.words[word.0 as usize];
        (*space, local)
    }

    pub fn iri(&self, word: Word) -> String {
        let (space, local) = self.spelling(word);
        [space.namespace(&self.namespace), local].concat()
    }

    pub fn find(&self, iri: &str) -> Option<Word> {
        let local = |space: Space| iri.strip_prefix(space.namespace(&self.namespace));
        Space::ALL.into_iter().find_map(|space| self.find_in(space, local(space)?))
    }

    pub fn find_in(&self, space: Space, local: &str) -> Option<Word> {
        self.by_name[space as usize].get(local).copied()
    }

    /// The inverse attribute whose property has this local name, such as `isDefinedBy_IfcObject`.
    pub fn find_inverse(&self, local: &str) -> Option<&Inverse> {
        let (_, owner) = local.rsplit_once('_')?;
        let owner = self.schema.find(owner)?;
        let mut inverses = self.schema.entity(owner)?.inverses.iter();
        inverses.find(|inverse| {
            property_name(&inverse.name, &self.schema.declaration(owner).name) == local
        })
    }

    pub fn class(&self, declaration: DeclarationId) -> Word {
        self.classes[declaration.index()]
    }

    /// The class of the entities with this keyword, which is `step:UnknownEntity` if the schema has
    /// no such entity.
    pub fn entity_class(&self, keyword: &Symbol) -> Word {
        let known = keyword.declaration.filter(|class| self.schema.entity(*class).is_some());
        known.map_or(Word::UNKNOWN_ENTITY, |class| self.class(class))
    }

    pub fn simple(&self, simple: Simple) -> Word {
        self.simple[simple as usize]
    }

    pub fn property(&self, attribute: AttributeId) -> &Property {
        &self.properties[attribute.index()]
    }

    /// The shape of a value that is given with the name of this type.
    pub fn typed(&self, declaration: DeclarationId) -> &Shape {
        &self.typed[declaration.index()]
    }

    /// The shape of a list of anything.
    pub fn any_list(&self) -> &Shape {
        &self.any_list
    }

    /// The individual for an item, if the enumeration has it.
    pub fn item(&self, enumeration: DeclarationId, item: &str) -> Option<Word> {
        let Kind::Enumeration(items) = &self.schema.declaration(enumeration).kind else {
            return None;
        };
        self.find_in(Space::Ifc, item).filter(|_| items.iter().any(|known| known == item))
    }

    /// The enumeration among the members of a select that has the item, if exactly one has.
    pub fn enumeration_in(&self, select: &Type, item: &str) -> Option<DeclarationId> {
        let mut kind = self.schema.resolve(select);
        while let Resolved::Aggregate(aggregate) = kind {
            kind = self.schema.resolve(&aggregate.member);
        }
        let Resolved::Select(select) = kind else { return None };
        let leaves = self.schema.select_leaves(select);
        let mut found = leaves.into_iter().filter(|leaf| self.item(*leaf, item).is_some());
        found.next().filter(|_| found.next().is_none())
    }
}

/// `name_IfcRoot` for the attribute `Name` that `IfcRoot` declares.
pub fn property_name(attribute: &str, owner: &str) -> String {
    let (first, rest) = attribute.split_at_checked(1).unwrap_or_default();
    format!("{}{rest}_{owner}", first.to_ascii_lowercase())
}

/// `FileName` for `FILE_NAME`.
fn camel_case(keyword: &str) -> String {
    let words = keyword.split('_').filter_map(|word| word.split_at_checked(1));
    words.map(|(first, rest)| first.to_owned() + &rest.to_ascii_lowercase()).collect()
}
