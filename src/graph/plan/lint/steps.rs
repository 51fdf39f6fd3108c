//! Steps through a model that its schema rules out, such as taking a value's node for the value.

use std::rc::Rc;

use oxigraph::model::Term;
use oxigraph::model::vocab::{rdf, rdfs, xsd};

use super::{Linter, Surroundings, column, triples_of};
use crate::graph::algebra::{Group, Operand, Pattern, Slot, TriplePattern};
use crate::graph::ifcowl::{
    Shape, Space, Vocabulary, imported_space, schema_of_namespace, split_iri,
};
use crate::graph::mount::Id;
use crate::graph::plan::cost::scope;
use crate::model::schema::{AttributeId, DeclarationId, Kind, Simple};

/// An attribute that a predicate stands for.
#[derive(Clone, Copy)]
pub(super) struct Attribute<'a> {
    vocabulary: &'a Vocabulary,
    id: AttributeId,
}

impl<'a> Attribute<'a> {
    fn name(self) -> &'a str {
        self.vocabulary.spelling(self.vocabulary.property(self.id).word).1
    }

    /// The shape of the object of one of its triples, which for a set is a member.
    fn object_shape(self) -> &'a Shape {
        match &self.vocabulary.property(self.id).shape {
            Shape::Set { class: None, member } => member,
            shape => shape,
        }
    }

    /// Whether a predicate can lead on from its object.
    fn may_lead_on(self, space: Space, local: &str) -> bool {
        let is_set = matches!(self.vocabulary.property(self.id).shape, Shape::Set { .. });
        match self.object_shape() {
            Shape::Wrapper(_, simple) => local == literal_property(*simple),
            Shape::List { .. } => space == Space::List,
            Shape::Enumeration(_) => false,
            _ => !(is_set && space == Space::List),
        }
    }

    /// Whether its object is a node that only wraps a literal.
    pub(super) fn leads_to_value_node(self) -> bool {
        matches!(self.object_shape(), Shape::Wrapper(..))
    }

    /// How to get from its object to a value.
    pub(super) fn way_to_value(self) -> String {
        match self.object_shape() {
            Shape::Wrapper(_, simple) => {
                format!("its value is at /express:{}", literal_property(*simple))
            }
            Shape::List { .. } => "its members are at /list:hasNext*/list:hasContents".to_owned(),
            Shape::Enumeration(id) => match &self.vocabulary.schema().declaration(*id).kind {
                Kind::Enumeration(items) if let Some(first) = items.first() => {
                    format!("its values are IRIs such as ifc:{first}")
                }
                _ => "its values are IRIs".to_owned(),
            },
            _ if matches!(self.vocabulary.property(self.id).shape, Shape::Set { .. }) => {
                "it is a set, so it leads to each member".to_owned()
            }
            _ => "a value is at a further step, such as /express:hasString or /express:hasDouble"
                .to_owned(),
        }
    }
}

fn literal_property(simple: Simple) -> &'static str {
    match simple {
        Simple::Integer => "hasInteger",
        Simple::Real | Simple::Number => "hasDouble",
        Simple::String => "hasString",
        Simple::Boolean => "hasBoolean",
        Simple::Logical => "hasLogical",
        Simple::Binary => "hasHexBinary",
    }
}

impl<'b> Linter<'_, 'b> {
    pub(super) fn iri(&self, id: Id) -> Option<String> {
        match &**self.terms.view.dictionary.interned(id)? {
            Term::NamedNode(iri) => Some(iri.as_str().to_owned()),
            _ => None,
        }
    }

    pub(super) fn literal(&mut self, id: Id) -> Option<Rc<Term>> {
        if matches!(id, Id::Node(_)) {
            return None;
        }
        Some(self.terms.view.dictionary.shared_term(id)).filter(|term| term.is_literal())
    }

    /// The vocabulary whose namespace a term is in, and its local name.
    fn in_vocabulary(&self, id: Id) -> Option<(&'b Vocabulary, String)> {
        let iri = self.iri(id)?;
        let (namespace, local) = split_iri(&iri)?;
        let vocabulary = self
            .terms
            .vocabularies()
            .iter()
            .find(|vocabulary| vocabulary.namespace() == namespace)?;
        Some((vocabulary, local.to_owned()))
    }

    pub(super) fn entity_type(&self, class: Id) -> Option<(&'b Vocabulary, DeclarationId)> {
        let (vocabulary, name) = self.in_vocabulary(class)?;
        let declared =
            vocabulary.find_in(Space::Ifc, &name).and(vocabulary.schema().find(&name))?;
        vocabulary.schema().entity(declared).map(|_| (vocabulary, declared))
    }

    fn attribute(&self, triple: &TriplePattern) -> Option<Attribute<'b>> {
        let (vocabulary, name) = self.in_vocabulary(triple.terms[1].constant()?)?;
        let word = vocabulary.find_in(Space::Ifc, &name)?;
        let (id, _) = vocabulary
            .schema()
            .attributes()
            .find(|(id, _)| vocabulary.property(*id).word == word)?;
        Some(Attribute { vocabulary, id })
    }

    /// The attribute that leads to a variable among some triples.
    pub(super) fn attribute_leading_to<'a>(
        &self,
        slot: Slot,
        triples: impl IntoIterator<Item = &'a TriplePattern>,
    ) -> Option<Attribute<'b>> {
        triples
            .into_iter()
            .filter(|triple| triple.terms[2] == Operand::Variable(slot))
            .find_map(|triple| self.attribute(triple))
    }

    pub(super) fn warn_of_node_as_literal(&mut self, attribute: Attribute) {
        let (name, way) = (attribute.name(), attribute.way_to_value());
        self.terms.advice.add(format!(
            "ifc:{name} never leads to a literal, so taking it for one gives nothing; {way}"
        ));
    }

    pub(super) fn check_triple(
        &mut self,
        triple: &TriplePattern,
        group: &Group,
        around: &Surroundings,
    ) {
        if self.terms.vocabularies().is_empty() {
            return;
        }
        let [_, predicate, object] = triple.terms;
        let Operand::Constant(predicate) = predicate else {
            return self.check_listed_predicates(around.terms_of(predicate));
        };
        let mut schema_terms = vec![predicate];
        if predicate == self.terms.view.dictionary.id(rdf::TYPE) {
            self.classes.extend(around.terms_of(object).into_iter().map(|class| (class, *triple)));
            schema_terms.extend(object.constant());
        } else if predicate == self.terms.view.dictionary.id(rdfs::LABEL) {
            if self.terms.view.has_model_without(scope(triple.graph, false), predicate) {
                self.terms.advice.add("a model has no rdfs:label, so it matches nothing; a name is at ifc:name_IfcRoot/express:hasString".to_owned());
            }
        } else if let Some(attribute) = self.attribute(triple) {
            self.check_owner(attribute, triple, group);
            self.check_next_step(Space::Ifc, attribute.name(), triple, group);
            if around.terms_of(object).into_iter().any(|term| self.literal(term).is_some()) {
                self.warn_of_node_as_literal(attribute);
            }
        } else if let Some(iri) = self.iri(predicate)
            && let Some((namespace, local)) = split_iri(&iri)
            && let Some(space) = imported_space(namespace)
        {
            self.check_next_step(space, local, triple, group);
            self.check_datatype(local, triple, group);
        }
        if !around.is_in_union {
            self.check_release(schema_terms, triple);
        }
    }

    /// An inverse attribute has no triples of its own, which a variable could match.
    fn check_listed_predicates(&mut self, predicates: Vec<Id>) {
        for predicate in predicates {
            if let Some((vocabulary, name)) = self.in_vocabulary(predicate)
                && vocabulary.find_inverse(&name).is_some()
            {
                self.terms.advice.add(format!("the inverse attribute ifc:{name} matches nothing through a variable; write it in the pattern"));
            }
        }
    }

    /// Warns of `?s a class ; attribute ?o`, where the class lacks the attribute.
    fn check_owner(&mut self, attribute: Attribute, triple: &TriplePattern, group: &Group) {
        let is_a = Operand::Constant(self.terms.view.dictionary.id(rdf::TYPE));
        let schema = attribute.vocabulary.schema();
        let owner = schema.attribute(attribute.id).owner;
        let inherits = self.terms.view.inherits_types(scope(triple.graph, false));
        for typing in triples_of(group).filter(|other| other.terms[..2] == [triple.terms[0], is_a])
        {
            if let Some((vocabulary, class)) =
                typing.terms[2].constant().and_then(|class| self.entity_type(class))
                && vocabulary.namespace() == attribute.vocabulary.namespace()
                && !schema.is_subtype(class, owner)
                && !(inherits && schema.is_subtype(owner, class))
            {
                let class = &schema.declaration(class).name;
                self.terms.advice.add(format!(
                    "an ifc:{class} has no ifc:{}, so that matches nothing",
                    attribute.name()
                ));
            }
        }
    }

    fn check_next_step(
        &mut self,
        space: Space,
        local: &str,
        triple: &TriplePattern,
        group: &Group,
    ) {
        if let Some(attribute) = triple.terms[0]
            .slot()
            .and_then(|slot| self.attribute_leading_to(slot, triples_of(group)))
            && !attribute.may_lead_on(space, local)
        {
            let (name, prefix, way) = (attribute.name(), space.prefix(), attribute.way_to_value());
            self.terms.advice.add(format!("by the schema, no {prefix}:{local} follows ifc:{name}, so that matches nothing; {way}"));
        }
    }

    /// Warns of a literal that a property of `express:` never has.
    fn check_datatype(&mut self, local: &str, triple: &TriplePattern, group: &Group) {
        let (datatype, values) = match local {
            "hasString" => (Some(xsd::STRING), "an xsd:string"),
            "hasDouble" => (Some(xsd::DOUBLE), "an xsd:double"),
            "hasInteger" => (Some(xsd::INTEGER), "an xsd:integer"),
            "hasBoolean" => (Some(xsd::BOOLEAN), "an xsd:boolean"),
            "hasLogical" => (None, "express:TRUE, express:FALSE or express:UNKNOWN"),
            _ => return,
        };
        let mut objects = Vec::from_iter(triple.terms[2].constant());
        objects.extend(
            self.given
                .iter()
                .filter(|(slot, _)| triple.terms[2].slot() == Some(*slot))
                .map(|(_, value)| *value),
        );
        for step in &group.steps {
            if let (Pattern::Values(listed), Some(slot)) = (&step.pattern, triple.terms[2].slot()) {
                objects.extend(column(listed, slot));
            }
        }
        let is_misfit = |term: &Rc<Term>| matches!(&**term, Term::Literal(literal) if Some(literal.datatype()) != datatype);
        if let Some(misfit) = objects.into_iter().filter_map(|id| self.literal(id)).find(is_misfit)
        {
            let help =
                if datatype.is_some() { "; give it that type, or compare in a FILTER" } else { "" };
            self.terms.advice.add(format!(
                "a model's express:{local} always has {values}, so {misfit} matches nothing{help}"
            ));
        }
    }

    /// Warns of a term of one model's release inside the graph of a model of another.
    fn check_release(&mut self, terms: Vec<Id>, triple: &TriplePattern) {
        let Some(Operand::Constant(graph)) = triple.graph else { return };
        for term in terms {
            if self.terms.view.has_term(term)
                && self.terms.view.has_model_without(scope(triple.graph, false), term)
                && let Some(schema) =
                    self.iri(term).and_then(|iri| schema_of_namespace(split_iri(&iri)?.0))
            {
                let graph = self.terms.view.dictionary.term(graph);
                self.terms.advice.add(format!("the model {graph} is not of {schema}, so the terms of that release match nothing there"));
            }
        }
    }
}
