//! The elements and attributes of mvdXML and IDS, and their terms in RDF.

use oxigraph::model::NamedNode;

use super::node::{COMMENT, Node, TEXT};
use crate::graph::ifcowl::XSD;
use crate::graph::sparql;
use crate::model::syntax::rdf::Graph;

/// The class of an element that the language does not have.
pub const OTHER: &str = "Element";

pub struct Language {
    pub title: &'static str,
    /// Of its terms in RDF.
    pub namespace: &'static str,
    /// Each element with its class, the root first. The first element of a class is its usual one.
    classes: &'static [(&'static str, &'static str)],
    /// A wrapper, the parent that usually has it (or any), and the children that it lists.
    wrappers: &'static [(&'static str, &'static str, &'static str)],
    /// Each attribute with its property.
    pub attributes: &'static [(&'static str, &'static str)],
    /// Elements with nothing but text, which are properties of the same name.
    pub fields: &'static [&'static str],
    /// Elements that belong to XML Schema's namespace.
    borrowed: &'static [&'static str],
    /// Elements whose IRIs stand on their own, with the folder for those.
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
    borrowed: &[],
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
    borrowed: &[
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

    /// The language whose files have this root element.
    pub fn of_root(name: &str) -> Option<&'static Self> {
        Self::ALL.into_iter().find(|language| language.classes[0].0 == name)
    }

    /// The language of the rules in a graph.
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

    pub fn class(&self, element: &str) -> &'static str {
        self.all_classes().find(|(name, _)| *name == element).map_or(OTHER, |(_, class)| class)
    }

    /// The usual element of a class. It is empty for [`OTHER`].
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

    pub fn usual_wrapper(&self, parent: &str, child: &str) -> &'static str {
        let fits = |(_, p, c): &&(&str, &str, &str)| *c == child && (*p == parent || p.is_empty());
        self.wrappers.iter().find(fits).map_or("", |(wrapper, ..)| wrapper)
    }

    /// The XML namespace that an element has unless its triples name one.
    pub fn usual_namespace<'a>(&self, element: &str, of_parent: &'a str) -> &'a str {
        if self.borrowed.contains(&element) { XSD.trim_end_matches('#') } else { of_parent }
    }
}
