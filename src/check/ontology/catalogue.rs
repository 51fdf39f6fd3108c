//! Every check of an ontology. The codes are stable, and `docs/ontologies.md` has the same table.

use crate::check::validate::Severity;

#[derive(Clone, Copy, Debug)]
pub struct OntologyCheck {
    pub code: &'static str,
    pub severity: Severity,
    /// What a sound ontology is like, in one sentence.
    pub text: &'static str,
}

macro_rules! catalogue {
    ($($constant:ident $code:literal $severity:ident $text:literal,)*) => {
        $(pub const $constant: OntologyCheck =
            OntologyCheck { code: $code, severity: Severity::$severity, text: $text };)*

        /// All checks, with the errors first.
        pub fn ontology_checks() -> &'static [OntologyCheck] {
            &[$($constant),*]
        }
    };
}

catalogue! {
    INCONSISTENT "inconsistent" Error
        "The axioms and the individuals do not contradict each other.",
    UNSATISFIABLE_CLASS "unsatisfiable-class" Error
        "Each class can have members.",
    MISSPELT_TERM "misspelt-term" Error
        "No term is a misspelling of a declared one, or of one of RDF, RDFS, OWL or XSD.",
    UNDECLARED_TERM "undeclared-term" Error
        "Each class and property from the namespace of the ontology or of an import is declared.",
    SUBCLASS_CYCLE "subclass-cycle" Error
        "No class is its own superclass.",
    SUBPROPERTY_CYCLE "subproperty-cycle" Error
        "No property is its own superproperty.",
    PROPERTY_KIND_CLASH "property-kind-clash" Error
        "A property is an object, a datatype or an annotation property, and its axioms fit that kind.",
    VALUE_KIND_CLASH "value-kind-clash" Error
        "An object property has no literals as values, a datatype property has only those, and no literal stands for a class.",
    MALFORMED_LIST "malformed-list" Error
        "An axiom that takes a list has one that ends.",
    MALFORMED_RESTRICTION "malformed-restriction" Error
        "A restriction has one property, and says something about its values.",
    MALFORMED_LITERAL "malformed-literal" Error
        "The text of a literal fits its datatype.",
    DEPRECATED_NOT_BOOLEAN "deprecated-not-boolean" Error
        "The value of owl:deprecated is a boolean.",
    DEPRECATED_TERM "deprecated-term" Warning
        "Only deprecated terms are described with deprecated ones.",
    REPLACED_NOT_DEPRECATED "replaced-not-deprecated" Warning
        "A term that names its replacement is deprecated.",
    REDEFINED_BUILT_IN "redefined-built-in" Warning
        "No axiom changes the meaning of a term of RDF, RDFS or OWL.",
    OBJECT_ONLY_CHARACTERISTIC "object-only-characteristic" Warning
        "No datatype property is asymmetric, irreflexive or inverse functional, which OWL DL forbids.",
    EQUIVALENT_CLASSES "equivalent-classes" Warning
        "No two of the ontology's own classes are stated to be the same.",
    MULTIPLE_EQUIVALENCES "multiple-equivalences" Warning
        "A class is equivalent to at most one class expression.",
    EQUIVALENCE_WITHOUT_GENUS "equivalence-without-genus" Warning
        "No class is equivalent to a lone restriction, which takes in things of any kind.",
    MISSING_LABEL "missing-label" Warning
        "Each class and property has a label.",
    MULTIPLE_LABELS "multiple-labels" Warning
        "A term has at most one label in each language.",
    DUPLICATE_LABEL "duplicate-label" Warning
        "No two classes, and no two properties of one domain, have the same label.",
    LABEL_WHITESPACE "label-whitespace" Warning
        "A label has no line break, no tab, and no space at either end.",
    ANNOTATION_WHITESPACE "annotation-whitespace" Warning
        "An annotation of one line has no space at either end.",
    MISSING_DEFINITION "missing-definition" Warning
        "Each class and property has a definition or a comment.",
    MULTIPLE_DEFINITIONS "multiple-definitions" Warning
        "A term has at most one definition in each language.",
    DUPLICATE_DEFINITION "duplicate-definition" Warning
        "No two terms have the same definition.",
    MISSING_ONTOLOGY_HEADER "missing-ontology-header" Warning
        "The file declares an owl:Ontology.",
    MISSING_ONTOLOGY_TITLE "missing-ontology-title" Warning
        "The ontology has a title or a label.",
    MISSING_ONTOLOGY_DESCRIPTION "missing-ontology-description" Warning
        "The ontology has a description or a comment.",
    MISSING_ONTOLOGY_LICENSE "missing-ontology-license" Warning
        "The ontology names its licence.",
}
