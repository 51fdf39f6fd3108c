//! The rules that findings name, each with its code and a sentence.

use serde::Serialize;

use super::Severity;

/// A rule that validation checks.
///
/// ```
/// use purlin::check::Severity;
/// use purlin::document::Validator;
///
/// let rules = Validator::rules();
/// let required = rules.iter().find(|rule| rule.rule == "required").unwrap();
/// assert_eq!(required.severity, Severity::Error);
/// ```
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ValidationRule {
    /// The stable code, which findings have as their `rule`.
    pub rule: String,
    /// The severity of its findings. A shape may choose another.
    pub severity: Severity,
    /// What it demands, in a sentence.
    pub text: String,
}

impl ValidationRule {
    pub(crate) fn new(rule: &str, severity: Severity, text: &str) -> Self {
        Self { rule: rule.to_owned(), severity, text: text.to_owned() }
    }
}

/// Rules whose findings are errors, each as its code and its sentence.
pub struct KindRules(&'static [(&'static str, &'static str)]);

impl KindRules {
    /// For a model against its schema.
    pub const SCHEMA: Self = Self(&[
        ("syntax", "The file keeps to its format's grammar, encoding and header."),
        UNKNOWN_CLASS,
        ABSTRACT,
        ("attribute-count", "A record has as many attributes as its class."),
        ("required", "A required attribute is set."),
        ("derived", "A derived attribute is *, and no other is."),
        TYPE,
        ("enumeration", "An enumeration's value is one of its items."),
        ("bounds", "An aggregate or a string is within its bounds."),
        ("dangling-reference", "A reference names a record."),
        ("inverse", "As many entities refer to an entity as its inverse attributes allow."),
        ("unique", "A value that must be unique does not repeat."),
        ("global-id", "A GlobalId is well formed."),
    ]);

    /// For RDF against an ontology that is read as a closed world.
    pub const CLOSED_WORLD: Self = Self(&[
        UNKNOWN_CLASS,
        ("unknown-term", "The ontology has each property and individual that the data uses."),
        ("domain", "A subject is in its property's domain."),
        ("range", "A value is in its property's range."),
        ("cardinality", "A property has as many values as the ontology demands."),
        TYPE,
        ABSTRACT,
    ]);

    /// For the rules in a rule file.
    pub const RULE_FILE: Self =
        Self(&[("rule", "Each rule of a rule file can be evaluated, and can hold.")]);

    /// For a container against ISO 21597.
    pub const CONTAINER: Self = Self(&[
        ("container-layout", "A container is a plain ZIP file with the standard's names."),
        ("container-unsafe-path", "Each entry has a path of its own, inside the container."),
        ("container-syntax", "Each entry of a container can be read."),
        ("container-serialization", "The index file and the linksets are in RDF/XML."),
        ("container-import", "The index file and the linksets import their ontologies."),
        ("container-term", "A container uses the standard's classes and properties as defined."),
        ("container-value", "A value in a container has its property's datatype or class."),
        ("container-cardinality", "A property has as many values as the standard demands."),
        ("container-missing-file", "A container has each file that it lists."),
        ("container-unlisted-file", "A container lists each file that it has."),
        ("container-checksum", "A file has the checksum that the index file states."),
        ("container-identifier", "An identifier names an element of its model."),
    ]);

    pub fn rules(&self) -> impl Iterator<Item = ValidationRule> + use<> {
        self.0.iter().map(|(code, text)| ValidationRule::new(code, Severity::Error, text))
    }
}

const UNKNOWN_CLASS: (&str, &str) =
    ("unknown-class", "The schema or ontology has each class that is used.");
const ABSTRACT: (&str, &str) = ("abstract", "Nothing is an instance of an abstract class alone.");
const TYPE: (&str, &str) =
    ("type", "A value is of its attribute's type, and no node is in disjoint classes.");

pub const NO_TARGET: &str = "no-target";
pub const TERM_NOT_IN_SCHEMA: &str = "term-not-in-schema";
pub const MISSING_IMPORT: &str = "missing-import";

/// The rules that a [`Gap`](super::Gap) names.
pub const GAP_RULES: KindRules = KindRules(&[
    (NO_TARGET, "At least one shape has a target in the data."),
    (MISSING_IMPORT, "Each ontology that owl:imports names is found."),
    (TERM_NOT_IN_SCHEMA, "The model's schema has each term that the shapes use."),
]);
