//! Generates the ifcOWL ontology of a schema.

use oxigraph::model::vocab::{rdf, rdfs, xsd};
use oxigraph::model::{BlankNode, Literal, NamedNode, NamedOrBlankNode, Term, TermRef};
use rustc_hash::FxHashSet;

use super::vocabulary::property_name;
use super::{EXPRESS, LIST, OWL, Space, Vocabulary};
use crate::model::schema::{
    Aggregate, AggregateKind, Bounds, DeclarationId, EntityType, Kind, Type,
};
use crate::model::syntax::rdf::{Graph, GraphBuilder};
use crate::support::hash;

/// The whole ontology. `docs/ifcowl.md` lists where it differs from the published ones.
pub fn ontology(vocabulary: &Vocabulary) -> Graph {
    Generator::run(vocabulary, true)
}

/// Only the `rdfs:subClassOf` statements between named classes.
pub fn hierarchy(vocabulary: &Vocabulary) -> Graph {
    Generator::run(vocabulary, false)
}

struct Generator<'a> {
    vocabulary: &'a Vocabulary,
    graph: GraphBuilder,
    /// Whether more than the hierarchy is wanted.
    whole: bool,
    /// The list classes that have been declared.
    lists: FxHashSet<NamedNode>,
    blank_nodes: u32,
}

fn iri(namespace: &str, local: &str) -> NamedNode {
    NamedNode::new_unchecked([namespace, local].concat())
}

fn owl(local: &str) -> NamedNode {
    iri(OWL, local)
}

impl<'a> Generator<'a> {
    fn run(vocabulary: &'a Vocabulary, whole: bool) -> Graph {
        let mut this = Self {
            vocabulary,
            graph: GraphBuilder::default(),
            whole,
            lists: FxHashSet::default(),
            blank_nodes: 0,
        };
        let ontology = iri(vocabulary.namespace().trim_end_matches('#'), "");
        this.state(&ontology, rdf::TYPE, &owl("Ontology"));
        this.state(&ontology, rdfs::LABEL, &Literal::from(vocabulary.schema().name()));
        this.state(&ontology, &owl("imports"), &iri(EXPRESS.trim_end_matches('#'), ""));
        for (id, declaration) in vocabulary.schema().declarations() {
            if !declaration.in_header {
                this.declaration(id, &declaration.kind);
            }
        }
        this.graph.finish()
    }

    /// Adds a statement that only the whole ontology has.
    fn state<'t>(
        &mut self,
        subject: &'t NamedNode,
        predicate: impl Into<oxigraph::model::NamedNodeRef<'t>>,
        object: impl Into<TermRef<'t>>,
    ) {
        if self.whole {
            self.graph.add(subject, predicate, object);
        }
    }

    fn subclass(&mut self, class: &NamedNode, parent: &NamedNode) {
        self.graph.add(class, rdfs::SUB_CLASS_OF, parent);
    }

    fn ifc(&self, local: &str) -> NamedNode {
        iri(self.vocabulary.namespace(), local)
    }

    fn named(&self, id: DeclarationId) -> NamedNode {
        self.ifc(&self.vocabulary.schema().declaration(id).name)
    }

    fn declaration(&mut self, id: DeclarationId, kind: &Kind) {
        let class = self.named(id);
        self.state(&class, rdf::TYPE, &owl("Class"));
        match kind {
            Kind::Entity(entity) => self.entity(id, &class, entity),
            Kind::Select(members) => {
                self.subclass(&class, &iri(EXPRESS, "SELECT"));
                for member in members {
                    self.subclass(&self.named(*member), &class);
                }
            }
            Kind::Enumeration(items) => {
                self.subclass(&class, &iri(EXPRESS, "ENUMERATION"));
                if !self.whole {
                    return;
                }
                for item in items {
                    let individual = self.ifc(item);
                    self.state(&individual, rdf::TYPE, &owl("NamedIndividual"));
                    self.state(&individual, rdf::TYPE, &class);
                    self.state(&individual, rdfs::LABEL, &Literal::from(item.as_str()));
                }
            }
            Kind::Defined(Type::Aggregate(set)) if set.kind == AggregateKind::Set => {
                let member = self.class(&set.member);
                self.restrict(&class, &iri(EXPRESS, "hasSet"), &member, set.bounds);
            }
            Kind::Defined(underlying) => {
                let parent = self.class(underlying);
                self.subclass(&class, &parent);
            }
        }
    }

    /// The class of a type's values. That of a list is declared when it is first used.
    fn class(&mut self, kind: &Type) -> NamedNode {
        let (space, name) = self.vocabulary.class_name(kind);
        let namespace = space.namespace(self.vocabulary.namespace());
        let class = iri(namespace, &name);
        if let Type::Aggregate(list) = kind
            && self.lists.insert(class.clone())
            // The EXPRESS ontology declares the lists of its own classes.
            && (space == Space::Ifc || !self.whole)
        {
            let empty = iri(namespace, &format!("{}EmptyList", name.trim_end_matches("List")));
            self.list(&class, &empty, list);
        }
        class
    }

    fn list(&mut self, class: &NamedNode, empty: &NamedNode, list: &Aggregate) {
        self.state(class, rdf::TYPE, &owl("Class"));
        self.subclass(class, &iri(LIST, "OWLList"));
        let member = self.class(&list.member);
        for (property, range) in
            [("hasContents", &member), ("hasNext", class), ("isFollowedBy", class)]
        {
            self.restrict(class, &iri(LIST, property), range, Bounds::default());
        }
        self.state(empty, rdf::TYPE, &owl("Class"));
        self.subclass(empty, class);
        self.subclass(empty, &iri(LIST, "EmptyList"));
    }

    fn entity(&mut self, id: DeclarationId, class: &NamedNode, entity: &EntityType) {
        let schema = self.vocabulary.schema();
        for parent in &entity.supertypes {
            self.subclass(class, &self.named(*parent));
        }
        for slot in &entity.slots {
            let attribute = schema.attribute(slot.attribute);
            if attribute.owner != id {
                continue;
            }
            let (range, mut bounds) = match &attribute.kind {
                Type::Aggregate(set) if set.kind == AggregateKind::Set => (&set.member, set.bounds),
                single => (single, Bounds { least: 1, most: Some(1) }),
            };
            // Neither an unset nor a derived value gives a triple.
            let derives =
                |slot: &crate::model::schema::Slot, own| slot.attribute == own && slot.derived;
            let is_derived = || {
                schema.declarations().any(|(other, _)| {
                    schema.slots(other).iter().any(|s| derives(s, slot.attribute))
                })
            };
            if self.whole && (attribute.optional || !entity.subtypes.is_empty() && is_derived()) {
                bounds.least = 0;
            }
            let range = self.class(range);
            self.property(id, &attribute.name, &range, bounds);
        }
        if !self.whole {
            return;
        }
        self.inverses(id, entity);
        for group in &entity.one_of {
            for (a, b) in group
                .iter()
                .flat_map(|a| group.iter().map(move |b| (*a, *b)))
                .filter(|(a, b)| a != b)
            {
                self.state(&self.named(a), &owl("disjointWith"), &self.named(b));
            }
        }
        if entity.is_abstract && !entity.subtypes.is_empty() {
            let mut rest = Term::from(rdf::NIL);
            for subtype in entity.subtypes.iter().rev() {
                rest = self
                    .blank([
                        (rdf::FIRST.into(), self.named(*subtype).into()),
                        (rdf::REST.into(), rest),
                    ])
                    .into();
            }
            let union =
                self.blank([(rdf::TYPE.into(), owl("Class").into()), (owl("unionOf"), rest)]);
            self.state(class, rdfs::SUB_CLASS_OF, &union);
        }
    }

    /// An inverse is left out where `owl:inverseOf` would be wrong: through a list, or where
    /// two inverses of one attribute would become the same property.
    fn inverses(&mut self, id: DeclarationId, entity: &EntityType) {
        let schema = self.vocabulary.schema();
        for inverse in &entity.inverses {
            let forward = schema.attribute(inverse.attribute);
            let all = schema.declarations().filter_map(|(id, _)| schema.entity(id));
            let sharing = all
                .flat_map(|entity| &entity.inverses)
                .filter(|i| i.attribute == inverse.attribute);
            let is_list =
                matches!(forward.kind, Type::Aggregate(_)) && !schema.is_set(&forward.kind);
            if is_list || sharing.count() > 1 {
                continue;
            }
            let bounds = inverse.bounds.unwrap_or(Bounds { least: 1, most: Some(1) });
            let property = self.property(id, &inverse.name, &self.named(inverse.source), bounds);
            let forward =
                iri(&self.vocabulary.iri(self.vocabulary.property(inverse.attribute).word), "");
            self.state(&property, &owl("inverseOf"), &forward);
            self.state(&forward, &owl("inverseOf"), &property);
        }
    }

    fn property(
        &mut self,
        owner: DeclarationId,
        name: &str,
        range: &NamedNode,
        bounds: Bounds,
    ) -> NamedNode {
        let class = self.named(owner);
        let property =
            self.ifc(&property_name(name, &self.vocabulary.schema().declaration(owner).name));
        if self.whole {
            self.state(&property, rdf::TYPE, &owl("ObjectProperty"));
            if bounds.most == Some(1) {
                self.state(&property, rdf::TYPE, &owl("FunctionalProperty"));
            }
            self.state(&property, rdfs::LABEL, &Literal::from(name));
            self.state(&property, rdfs::DOMAIN, &class);
            self.state(&property, rdfs::RANGE, range);
            self.restrict(&class, &property, range, bounds);
        }
        property
    }

    fn restrict(
        &mut self,
        class: &NamedNode,
        property: &NamedNode,
        range: &NamedNode,
        bounds: Bounds,
    ) {
        if !self.whole {
            return;
        }
        let on = [
            (rdf::TYPE.into(), owl("Restriction").into()),
            (owl("onProperty"), property.clone().into()),
        ];
        let only = self
            .blank(on.clone().into_iter().chain([(owl("allValuesFrom"), range.clone().into())]));
        self.state(class, rdfs::SUB_CLASS_OF, &only);
        let exact = bounds.most.filter(|most| *most == bounds.least);
        for (kind, count) in [
            ("qualifiedCardinality", exact),
            (
                "minQualifiedCardinality",
                Some(bounds.least).filter(|least| *least > 0 && exact.is_none()),
            ),
            ("maxQualifiedCardinality", bounds.most.filter(|_| exact.is_none())),
        ] {
            let Some(count) = count else { continue };
            let count = Literal::new_typed_literal(count.to_string(), xsd::NON_NEGATIVE_INTEGER);
            let counted = [(owl("onClass"), range.clone().into()), (owl(kind), count.into())];
            let restriction = self.blank(on.clone().into_iter().chain(counted));
            self.state(class, rdfs::SUB_CLASS_OF, &restriction);
        }
    }

    fn blank(
        &mut self,
        statements: impl IntoIterator<Item = (NamedNode, Term)>,
    ) -> NamedOrBlankNode {
        self.blank_nodes += 1;
        // Two ontologies in one dataset must not share their blank nodes.
        let scope = hash::text(self.vocabulary.namespace()) as u32;
        let node = BlankNode::new_unchecked(format!("o{scope:x}x{}", self.blank_nodes));
        for (predicate, object) in statements {
            self.graph.add(&node, &predicate, &object);
        }
        node.into()
    }
}
