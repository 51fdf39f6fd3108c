//! The terms that RDF, RDFS, OWL and XSD define, and the prefixes by which the checks name terms.

use crate::graph::ifcowl::{OWL, RDF, RDFS, XSD};

const RDF_TERMS: &str = "Alt Bag CompoundLiteral HTML JSON List PlainLiteral Property Seq Statement \
    XMLLiteral dirLangString direction first langRange langString language nil object predicate \
    reifies rest subject type value";

const RDFS_TERMS: &str = "Class Container ContainerMembershipProperty Datatype Literal Proposition \
    Resource comment domain isDefinedBy label member range seeAlso subClassOf subPropertyOf";

const OWL_TERMS: &str = "AllDifferent AllDisjointClasses AllDisjointProperties Annotation \
    AnnotationProperty AsymmetricProperty Axiom Class DataRange DatatypeProperty DeprecatedClass \
    DeprecatedProperty FunctionalProperty InverseFunctionalProperty IrreflexiveProperty \
    NamedIndividual NegativePropertyAssertion Nothing ObjectProperty Ontology OntologyProperty \
    ReflexiveProperty Restriction SymmetricProperty Thing TransitiveProperty allValuesFrom \
    annotatedProperty annotatedSource annotatedTarget assertionProperty backwardCompatibleWith \
    bottomDataProperty bottomObjectProperty cardinality complementOf datatypeComplementOf deprecated \
    differentFrom disjointUnionOf disjointWith distinctMembers equivalentClass equivalentProperty \
    hasKey hasSelf hasValue imports incompatibleWith intersectionOf inverseOf maxCardinality \
    maxQualifiedCardinality members minCardinality minQualifiedCardinality onClass onDataRange \
    onDatatype onProperties onProperty oneOf priorVersion propertyChainAxiom propertyDisjointWith \
    qualifiedCardinality rational real sameAs someValuesFrom sourceIndividual targetIndividual \
    targetValue topDataProperty topObjectProperty unionOf versionIRI versionInfo withRestrictions";

/// The datatypes, and then the facets.
const XSD_TERMS: &str = "ENTITIES ENTITY ID IDREF IDREFS NCName NMTOKEN NMTOKENS NOTATION Name QName \
    anyAtomicType anySimpleType anyType anyURI base64Binary boolean byte date dateTime dateTimeStamp \
    dayTimeDuration decimal double duration float gDay gMonth gMonthDay gYear gYearMonth hexBinary int \
    integer language long negativeInteger nonNegativeInteger nonPositiveInteger normalizedString \
    positiveInteger short string time token unsignedByte unsignedInt unsignedLong unsignedShort \
    yearMonthDuration \
    assertions enumeration explicitTimezone fractionDigits length maxExclusive maxInclusive maxLength \
    minExclusive minInclusive minLength pattern totalDigits whiteSpace";

const VOCABULARIES: [(&str, &str); 4] =
    [(RDF, RDF_TERMS), (RDFS, RDFS_TERMS), (OWL, OWL_TERMS), (XSD, XSD_TERMS)];

const PREFIXES: [(&str, &str); 12] = [
    ("rdf", RDF),
    ("rdfs", RDFS),
    ("owl", OWL),
    ("xsd", XSD),
    ("skos", "http://www.w3.org/2004/02/skos/core#"),
    ("dc", "http://purl.org/dc/elements/1.1/"),
    ("dcterms", "http://purl.org/dc/terms/"),
    ("vann", "http://purl.org/vocab/vann/"),
    ("cc", "http://creativecommons.org/ns#"),
    ("schema", "http://schema.org/"),
    ("schemas", "https://schema.org/"),
    ("obo", "http://purl.obolibrary.org/obo/"),
];

/// The IRI for a name such as `owl:Class`.
pub fn expand(name: &str) -> Option<String> {
    let (prefix, local) = name.split_once(':')?;
    let (_, namespace) = PREFIXES.into_iter().find(|(known, _)| *known == prefix)?;
    Some([namespace, local].concat())
}

/// The namespace with its last character, and the local name.
pub fn split(iri: &str) -> (&str, &str) {
    iri.split_at(iri.rfind(['#', '/', ':']).map_or(0, |end| end + 1))
}

pub fn is_built_in(iri: &str) -> bool {
    VOCABULARIES.iter().any(|(namespace, _)| iri.starts_with(namespace))
}

pub fn is_datatype(iri: &str) -> bool {
    match split(iri) {
        (RDF, local) => {
            ["PlainLiteral", "XMLLiteral", "langString", "HTML", "JSON"].contains(&local)
        }
        (namespace, local) => {
            namespace == XSD
                || matches!((namespace, local), (RDFS, "Literal") | (OWL, "real" | "rational"))
        }
    }
}

/// How many letters must change to make one name the other, whatever their case.
pub fn distance(first: &str, second: &str) -> usize {
    strsim::osa_distance(&first.to_lowercase(), &second.to_lowercase())
}

/// For an IRI that is meant as a built-in term and is none: the term that is most like it. Its name
/// may be wrong, or its namespace, as with `rdf:label` or with `https` for `http`.
pub fn correction(iri: &str) -> Option<String> {
    let (namespace, local) = split(iri);
    if local.is_empty() || !namespace.contains("w3.org") {
        return None;
    }
    let (meant, terms) = VOCABULARIES.into_iter().find(|(known, _)| {
        distance(known, namespace) <= 2
            || distance(known, &namespace.replacen("//", "//www.", 1)) <= 2
    })?;
    let is_membership =
        meant == RDF && local.strip_prefix('_').is_some_and(|n| n.parse::<u32>().is_ok());
    if is_membership || terms.split(' ').any(|term| term == local) {
        return (meant != namespace).then(|| [meant, local].concat());
    }
    let all = VOCABULARIES
        .into_iter()
        .flat_map(|(namespace, terms)| terms.split(' ').map(move |term| (namespace, term)));
    let nearest = all.min_by_key(|(namespace, term)| {
        // A term of another vocabulary must be closer by more than a letter, or have the very name.
        let is_foreign = *namespace != meant;
        let distance = distance(term, local);
        let penalty = if is_foreign && distance > 0 { 2 } else { 0 };
        (distance + penalty, is_foreign, strsim::osa_distance(term, local))
    });
    nearest.map(|(namespace, term)| [namespace, term].concat())
}
