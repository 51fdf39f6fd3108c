//! The elements and attributes of mvdXML and IDS, and their terms in RDF.

use oxigraph::model::NamedNode;

use super::node::{COMMENT, Node, TEXT};
use crate::graph::ifcowl::XSD;
use crate::graph::sparql;
use crate::model::syntax::rdf::Graph;

/// The class of an element that the language does not have.
pub const OTHER: &str = "Element";

/// The tables that map one rule language between XML and RDF.
pub struct Language {
    pub title: &'static str,
    /// The namespace of its terms in RDF.
    pub namespace: &'static str,
    /// Each element with its RDF class, the root first. Where elements share a class, the first is
    /// the *usual* one, which is written unless the triples name another.
    classes: &'static [(&'static str, &'static str)],
    /// Each wrapper with the parent that usually has it (empty for any) and the children that it
    /// lists.
    wrappers: &'static [(&'static str, &'static str, &'static str)],
    /// Each attribute with its property.
    pub attributes: &'static [(&'static str, &'static str)],
    /// Elements with nothing but text, which are properties of the same name.
    pub fields: &'static [&'static str],
    /// The elements that belong to XML Schema's namespace.
    xsd_elements: &'static [&'static str],
    /// The elements whose IRIs do not depend on their parents', each with its path segment under
    /// the file.
    pub owners: &'static [(&'static str, &'static str)],
}

pub static MVD_XML: Language = Language {
    title: "mvdXML",
    namespace: sparql::MVD,
    classes: &[
        ("mvdXML", "MvdXml"),
        ("ConceptTemplate", "ConceptTemplate"),
        ("AttributeRule", "AttributeRule"),
        ("EntityRule", "EntityRule"),
        ("Constraint", "Constraint"),
        ("References", "References"),
        ("Template", "TemplateReference"),
        ("ModelView", "ModelView"),
        ("BaseView", "BaseView"),
        ("ExchangeRequirement", "ExchangeRequirement"),
        ("ConceptRoot", "ConceptRoot"),
        ("Specialization", "Specialization"),
        ("Applicability", "Applicability"),
        ("ApplicabilityRules", "Applicability"),
        ("Concept", "Concept"),
        ("Requirement", "Requirement"),
        ("TemplateRules", "TemplateRules"),
        ("TemplateRule", "TemplateRule"),
        ("RuleMessage", "RuleMessage"),
        ("DefaultSettings", "DefaultSettings"),
        ("Definition", "Definition"),
        ("Body", "Body"),
        ("Link", "Link"),
    ],
    wrappers: &[
        ("Templates", "mvdXML", "ConceptTemplate"),
        ("SubTemplates", "", "ConceptTemplate"),
        ("Rules", "ConceptTemplate", "AttributeRule"),
        ("AttributeRules", "", "AttributeRule"),
        ("EntityRules", "", "EntityRule"),
        ("Constraints", "", "Constraint"),
        ("AttributeConstraints", "", "Constraint"),
        ("Views", "", "ModelView"),
        ("ExchangeRequirements", "", "ExchangeRequirement"),
        ("Roots", "ModelView", "ConceptRoot"),
        ("Specializations", "", "Specialization"),
        ("Concepts", "ConceptRoot", "Concept"),
        ("SubConcepts", "Concept", "Concept"),
        ("Requirements", "", "Requirement"),
        ("Definitions", "", "Definition"),
    ],
    attributes: &[
        ("uuid", "uuid"),
        ("name", "name"),
        ("code", "code"),
        ("version", "version"),
        ("status", "status"),
        ("author", "author"),
        ("owner", "owner"),
        ("copyright", "copyright"),
        ("applicableSchema", "applicableSchema"),
        ("applicableEntity", "applicableEntity"),
        ("applicableRootEntity", "applicableRootEntity"),
        ("isPartial", "isPartial"),
        ("baseConcept", "baseConcept"),
        ("override", "override"),
        ("AttributeName", "attributeName"),
        ("EntityName", "entityName"),
        ("RuleID", "ruleId"),
        ("Cardinality", "cardinality"),
        ("ref", "ref"),
        ("IdPrefix", "idPrefix"),
        ("exchangeRequirement", "exchangeRequirement"),
        ("requirement", "requirement"),
        ("applicability", "applicability"),
        ("minOccurrence", "minOccurrence"),
        ("maxOccurrence", "maxOccurrence"),
        ("operator", "operator"),
        ("Parameters", "parameters"),
        ("Expression", "expression"),
        ("Description", "description"),
        ("Order", "order"),
        ("Usage", "usage"),
        ("negation", "negation"),
        ("precision", "precision"),
        ("relativePrecision", "relativePrecision"),
        ("state", "state"),
        ("lang", "lang"),
        ("tags", "tags"),
        ("category", "category"),
        ("title", "title"),
        ("href", "href"),
    ],
    fields: &[],
    xsd_elements: &[],
    owners: &[
        ("ConceptTemplate", "template"),
        ("ModelView", "view"),
        ("ConceptRoot", "root"),
        ("Concept", "concept"),
    ],
};

pub static IDS: Language = Language {
    title: "IDS",
    namespace: sparql::IDS,
    classes: &[
        ("ids", "Ids"),
        ("info", "Info"),
        ("specification", "Specification"),
        ("applicability", "Applicability"),
        ("requirements", "Requirements"),
        ("entity", "Entity"),
        ("partOf", "PartOf"),
        ("classification", "Classification"),
        ("attribute", "Attribute"),
        ("property", "Property"),
        ("material", "Material"),
        ("name", "Name"),
        ("predefinedType", "PredefinedType"),
        ("system", "System"),
        ("propertySet", "PropertySet"),
        ("baseName", "BaseName"),
        ("value", "Value"),
        ("restriction", "Restriction"),
        ("enumeration", "Enumeration"),
        ("pattern", "Pattern"),
        ("minInclusive", "MinInclusive"),
        ("maxInclusive", "MaxInclusive"),
        ("minExclusive", "MinExclusive"),
        ("maxExclusive", "MaxExclusive"),
        ("length", "Length"),
        ("minLength", "MinLength"),
        ("maxLength", "MaxLength"),
    ],
    wrappers: &[("specifications", "", "specification")],
    attributes: &[
        ("name", "name"),
        ("ifcVersion", "ifcVersion"),
        ("identifier", "identifier"),
        ("description", "explanation"),
        ("instructions", "instructions"),
        ("minOccurs", "minOccurs"),
        ("maxOccurs", "maxOccurs"),
        ("relation", "relation"),
        ("dataType", "dataType"),
        ("uri", "uri"),
        ("cardinality", "cardinality"),
        ("base", "base"),
        ("value", "value"),
    ],
    fields: &[
        "title",
        "copyright",
        "version",
        "description",
        "author",
        "date",
        "purpose",
        "milestone",
        "simpleValue",
    ],
    xsd_elements: &[
        "restriction",
        "enumeration",
        "pattern",
        "minInclusive",
        "maxInclusive",
        "minExclusive",
        "maxExclusive",
        "length",
        "minLength",
        "maxLength",
    ],
    owners: &[("specification", "specification")],
};

impl Language {
    const ALL: [&Self; 2] = [&MVD_XML, &IDS];

    /// Returns the language whose files have this root element.
    pub fn of_root(name: &str) -> Option<&'static Self> {
        Self::ALL.into_iter().find(|language| language.classes[0].0 == name)
    }

    /// Returns the language of the rules in a graph, if it has any.
    pub fn of_graph(graph: &Graph) -> Option<&'static Self> {
        let has_root = |language: &&Self| graph.instances(&language.root_class()).next().is_some();
        Self::ALL.into_iter().find(has_root)
    }

    pub fn is_ids(&self) -> bool {
        std::ptr::eq(self, &IDS)
    }

    pub fn root_class(&self) -> String {
        self.term(self.classes[0].1).into_string()
    }

    pub fn term(&self, local: &str) -> NamedNode {
        NamedNode::new_unchecked([self.namespace, local].concat())
    }

    fn all_classes(&self) -> impl Iterator<Item = (&'static str, &'static str)> {
        self.classes.iter().copied().chain([(COMMENT, "Comment"), (TEXT, "Text"), ("", OTHER)])
    }

    /// Returns the RDF class of an element, which is [`OTHER`] for an unknown one.
    pub fn class(&self, element: &str) -> &'static str {
        self.all_classes().find(|(name, _)| *name == element).map_or(OTHER, |(_, class)| class)
    }

    /// Returns the usual element of a class. It is empty for [`OTHER`].
    pub fn element(&self, class: &str) -> Option<&'static str> {
        self.all_classes().find(|(_, known)| *known == class).map(|(name, _)| name)
    }

    /// Whether the language gives the element a meaning.
    pub fn knows(&self, node: &Node) -> bool {
        node.is_wrapper || self.class(&node.name) != OTHER || self.fields.contains(&&*node.name)
    }

    /// Whether the node of an element may have a literal under this property.
    pub fn has_literal(&self, property: &str) -> bool {
        ["text", "xmlName", "xmlNamespace", "xmlWrapper", "connective"].contains(&property)
            || self.fields.contains(&property)
            || self.attributes.iter().any(|(_, known)| *known == property)
    }

    pub fn is_wrapper(&self, element: &str) -> bool {
        self.wrappers.iter().any(|(wrapper, ..)| *wrapper == element)
    }

    /// Returns the wrapper that `child` has in `parent` unless its triples name one, or "" for
    /// none.
    pub fn usual_wrapper(&self, parent: &str, child: &str) -> &'static str {
        let fits = |(_, p, c): &&(&str, &str, &str)| *c == child && (*p == parent || p.is_empty());
        self.wrappers.iter().find(fits).map_or("", |(wrapper, ..)| wrapper)
    }

    /// Returns the XML namespace that an element has unless its triples name one.
    pub fn usual_namespace<'a>(&self, element: &str, of_parent: &'a str) -> &'a str {
        if self.xsd_elements.contains(&element) { XSD.trim_end_matches('#') } else { of_parent }
    }
}
