//! The classes and properties of ISO 21597, as one table that checking and repair both read.

/// Expands to the IRI of a term, as in `term!(ct "name")`. An empty name gives the namespace.
macro_rules! term {
    (ct $local:literal) => {
        concat!("https://standards.iso.org/iso/21597/-1/ed-1/en/Container#", $local)
    };
    (ls $local:literal) => {
        concat!("https://standards.iso.org/iso/21597/-1/ed-1/en/Linkset#", $local)
    };
    (els $local:literal) => {
        concat!("https://standards.iso.org/iso/21597/-2/ed-1/en/ExtendedLinkset#", $local)
    };
    (icdd $local:literal) => {
        concat!("urn:purlin:icdd#", $local)
    };
    (kept $local:literal) => {
        concat!("urn:purlin:icdd:kept#", $local)
    };
    (link $local:literal) => {
        concat!("urn:purlin:link#", $local)
    };
    (owl $local:literal) => {
        concat!("http://www.w3.org/2002/07/owl#", $local)
    };
    (plan $local:literal) => {
        concat!("urn:purlin:plan#", $local)
    };
    (prov $local:literal) => {
        concat!("http://www.w3.org/ns/prov#", $local)
    };
    (xsd $local:literal) => {
        concat!("http://www.w3.org/2001/XMLSchema#", $local)
    };
}
pub(crate) use term;

pub const TYPE: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#type";
/// The `ct:conformanceIndicator` of a container that follows Part 1.
pub const INDICATOR: &str = "ICDD-Part1-Container";
/// The standard's three namespaces, and then ours.
const PREFIXES: [(&str, &str); 5] = [
    ("ct", term!(ct "")),
    ("ls", term!(ls "")),
    ("els", term!(els "")),
    ("icdd", term!(icdd "")),
    ("kept", term!(kept "")),
];
/// The properties with which an import ties a container to the repository. They are never exported.
pub const BOOKKEEPING: [&str; 6] = [
    term!(icdd "digest"),
    term!(icdd "element"),
    term!(icdd "file"),
    term!(icdd "item"),
    term!(icdd "path"),
    term!(icdd "statedIn"),
];

pub const CONTAINER: &str = term!(ct "ContainerDescription");
pub const DOCUMENT: &str = term!(ct "Document");
pub const INTERNAL_DOCUMENT: &str = term!(ct "InternalDocument");
pub const EXTERNAL_DOCUMENT: &str = term!(ct "ExternalDocument");
pub const FOLDER_DOCUMENT: &str = term!(ct "FolderDocument");
pub const SECURED_DOCUMENT: &str = term!(ct "SecuredDocument");
pub const ENCRYPTED_DOCUMENT: &str = term!(ct "EncryptedDocument");
pub const LINKSET: &str = term!(ct "Linkset");
pub const PARTY: &str = term!(ct "Party");
pub const LINK: &str = term!(ls "Link");
pub const LINK_END: &str = term!(ls "LinkElement");
pub const IDENTIFIER: &str = term!(ls "Identifier");
pub const BY_STRING: &str = term!(ls "StringBasedIdentifier");
pub const BY_QUERY: &str = term!(ls "QueryBasedIdentifier");
pub const BY_URI: &str = term!(ls "URIBasedIdentifier");
pub const BINARY_LINK: &str = term!(ls "BinaryLink");
const DIRECTED: &str = term!(ls "DirectedLink");
const ONE_TO_MANY: &str = term!(ls "Directed1toNLink");

pub const HAS_END: &str = term!(ls "hasLinkElement");
pub const HAS_FROM_END: &str = term!(ls "hasFromLinkElement");
pub const HAS_TO_END: &str = term!(ls "hasToLinkElement");
const UNBOUNDED: usize = usize::MAX;

/// A class of the standard, with the constraints on its members.
pub struct Class {
    pub iri: &'static str,
    pub parents: &'static [&'static str],
    pub cardinalities: &'static [Cardinality],
    /// The subclasses of which each member has exactly one. It is empty if there is no such rule.
    pub partition: &'static [&'static str],
}

/// How many values of a property a member of a class has.
#[derive(Clone, Copy)]
pub struct Cardinality {
    pub property: &'static str,
    pub min: usize,
    pub max: usize,
}

const fn class(
    iri: &'static str,
    parents: &'static [&'static str],
    cardinalities: &'static [Cardinality],
) -> Class {
    Class { iri, parents, cardinalities, partition: &[] }
}

const fn between(property: &'static str, min: usize, max: usize) -> Cardinality {
    Cardinality { property, min, max }
}

const fn one(property: &'static str) -> Cardinality {
    between(property, 1, 1)
}

const NAMED: &[Cardinality] = &[one(term!(ct "name"))];

pub const CLASSES: &[Class] = &[
    class(CONTAINER, &[], &[one(term!(ct "conformanceIndicator")), one(term!(ct "publishedBy"))]),
    Class { partition: &[INTERNAL_DOCUMENT, EXTERNAL_DOCUMENT], ..class(DOCUMENT, &[], NAMED) },
    class(INTERNAL_DOCUMENT, &[DOCUMENT], &[one(term!(ct "filename")), one(term!(ct "filetype"))]),
    class(EXTERNAL_DOCUMENT, &[DOCUMENT], &[one(term!(ct "url"))]),
    class(FOLDER_DOCUMENT, &[DOCUMENT], &[one(term!(ct "foldername"))]),
    class(
        SECURED_DOCUMENT,
        &[DOCUMENT],
        &[one(term!(ct "checksum")), one(term!(ct "checksumAlgorithm"))],
    ),
    class(ENCRYPTED_DOCUMENT, &[DOCUMENT], &[]),
    class(LINKSET, &[], &[one(term!(ct "filename"))]),
    Class {
        partition: &[term!(ct "Organisation"), term!(ct "Person")],
        ..class(PARTY, &[], NAMED)
    },
    class(term!(ct "Person"), &[PARTY], &[]),
    class(term!(ct "Organisation"), &[PARTY], &[]),
    class(LINK, &[], &[between(HAS_END, 2, UNBOUNDED)]),
    class(BINARY_LINK, &[LINK], &[between(HAS_END, 2, 2)]),
    class(
        DIRECTED,
        &[LINK],
        &[between(HAS_FROM_END, 1, UNBOUNDED), between(HAS_TO_END, 1, UNBOUNDED)],
    ),
    class(ONE_TO_MANY, &[DIRECTED], &[one(HAS_FROM_END)]),
    class(
        term!(ls "DirectedBinaryLink"),
        &[BINARY_LINK, DIRECTED],
        &[one(HAS_FROM_END), one(HAS_TO_END)],
    ),
    class(LINK_END, &[], &[one(term!(ls "hasDocument")), between(term!(ls "hasIdentifier"), 0, 1)]),
    Class { partition: &[BY_STRING, BY_QUERY, BY_URI], ..class(IDENTIFIER, &[], &[]) },
    class(BY_STRING, &[IDENTIFIER], &[one(term!(ls "identifier"))]),
    class(
        BY_QUERY,
        &[IDENTIFIER],
        &[one(term!(ls "queryLanguage")), one(term!(ls "queryExpression"))],
    ),
    class(BY_URI, &[IDENTIFIER], &[]),
    class(term!(els "IsIdenticalTo"), &[BINARY_LINK], &[]),
    class(term!(els "ConflictsWith"), &[BINARY_LINK], &[]),
    class(term!(els "IsAlternativeTo"), &[BINARY_LINK], &[]),
    class(term!(els "Specialises"), &[ONE_TO_MANY], &[]),
    class(term!(els "IsSpecialisedAs"), &[ONE_TO_MANY], &[]),
    class(term!(els "HasPart"), &[ONE_TO_MANY], &[]),
    class(term!(els "IsPartOf"), &[ONE_TO_MANY], &[]),
    class(term!(els "HasMember"), &[ONE_TO_MANY], &[]),
    class(term!(els "IsMemberOf"), &[ONE_TO_MANY], &[]),
    class(term!(els "Supersedes"), &[ONE_TO_MANY], &[]),
    class(term!(els "IsSupersededBy"), &[ONE_TO_MANY], &[]),
    class(term!(els "Elaborates"), &[ONE_TO_MANY], &[]),
    class(term!(els "IsElaboratedBy"), &[ONE_TO_MANY], &[]),
    class(term!(els "Controls"), &[ONE_TO_MANY], &[]),
    class(term!(els "IsControlledBy"), &[ONE_TO_MANY], &[]),
];

/// The values that a property may have.
#[derive(Clone, Copy)]
pub enum Range {
    /// A literal of this datatype. All such properties have one value at most.
    Literal(&'static str),
    /// At most one member of this class.
    One(&'static str),
    /// Any number of members of this class.
    Many(&'static str),
    /// One earlier version, which is the same kind of thing as the subject.
    Version,
}

/// A property of the standard.
pub struct Property {
    pub iri: &'static str,
    /// The subject must have one of these classes. If the list is empty, any subject will do.
    pub domain: &'static [&'static str],
    pub range: Range,
}

const fn property(iri: &'static str, domain: &'static [&'static str], range: Range) -> Property {
    Property { iri, domain, range }
}

const TEXT: Range = Range::Literal(term!(xsd "string"));
const TIME: Range = Range::Literal(term!(xsd "dateTime"));
const URI: Range = Range::Literal(term!(xsd "anyURI"));

pub const PROPERTIES: &[Property] = &[
    property(term!(ct "alternativeDocument"), &[DOCUMENT], Range::Many(DOCUMENT)),
    property(term!(ct "checksum"), &[SECURED_DOCUMENT, CONTAINER], TEXT),
    property(term!(ct "checksumAlgorithm"), &[SECURED_DOCUMENT, CONTAINER], TEXT),
    property(term!(ct "conformanceIndicator"), &[], TEXT),
    property(term!(ct "containsDocument"), &[CONTAINER], Range::Many(DOCUMENT)),
    property(term!(ct "containsLinkset"), &[CONTAINER], Range::Many(LINKSET)),
    property(term!(ct "createdBy"), &[], Range::One(PARTY)),
    property(term!(ct "creationDate"), &[], TIME),
    property(term!(ct "description"), &[], TEXT),
    property(term!(ct "encryptionAlgorithm"), &[ENCRYPTED_DOCUMENT], TEXT),
    property(term!(ct "filename"), &[INTERNAL_DOCUMENT, LINKSET], TEXT),
    property(term!(ct "filetype"), &[DOCUMENT], TEXT),
    property(term!(ct "foldername"), &[FOLDER_DOCUMENT], TEXT),
    property(term!(ct "format"), &[DOCUMENT], TEXT),
    property(term!(ct "modificationDate"), &[], TIME),
    property(term!(ct "modifiedBy"), &[], Range::One(PARTY)),
    property(term!(ct "name"), &[], TEXT),
    property(term!(ct "priorVersion"), &[], Range::Version),
    property(term!(ct "publishedBy"), &[], Range::One(PARTY)),
    property(term!(ct "requested"), &[DOCUMENT], Range::Literal(term!(xsd "boolean"))),
    property(term!(ct "url"), &[EXTERNAL_DOCUMENT], URI),
    property(term!(ct "userID"), &[], TEXT),
    property(term!(ct "versionDescription"), &[], TEXT),
    property(term!(ct "versionID"), &[], TEXT),
    property(term!(ls "hasDocument"), &[LINK_END], Range::Many(DOCUMENT)),
    property(term!(ls "hasIdentifier"), &[LINK_END], Range::Many(IDENTIFIER)),
    property(HAS_END, &[LINK], Range::Many(LINK_END)),
    property(HAS_FROM_END, &[DIRECTED], Range::Many(LINK_END)),
    property(HAS_TO_END, &[DIRECTED], Range::Many(LINK_END)),
    property(term!(ls "identifier"), &[BY_STRING], TEXT),
    property(term!(ls "identifierField"), &[BY_STRING], TEXT),
    property(term!(ls "queryExpression"), &[BY_QUERY], TEXT),
    property(term!(ls "queryLanguage"), &[BY_QUERY], TEXT),
    property(term!(ls "uri"), &[BY_URI], URI),
];

/// Each inverse property, with the one in [`PROPERTIES`] that says the same in the other direction.
pub const INVERSES: &[(&str, &str)] = &[
    (term!(ct "alternativeDocumentTo"), term!(ct "alternativeDocument")),
    (term!(ct "belongsToContainer"), term!(ct "containsDocument")),
    (term!(ct "containedInContainer"), term!(ct "containsLinkset")),
    (term!(ct "created"), term!(ct "createdBy")),
    (term!(ct "modified"), term!(ct "modifiedBy")),
    (term!(ct "nextVersion"), term!(ct "priorVersion")),
    (term!(ct "published"), term!(ct "publishedBy")),
];

pub fn find_class(iri: &str) -> Option<&'static Class> {
    CLASSES.iter().find(|class| class.iri == iri)
}

pub fn find_property(iri: &str) -> Option<&'static Property> {
    PROPERTIES.iter().find(|property| property.iri == iri)
}

/// Returns whether `iri` is the class `of`, or a direct or indirect subclass of it.
pub fn is_subclass(iri: &str, of: &str) -> bool {
    iri == of || find_class(iri).is_some_and(|c| c.parents.iter().any(|p| is_subclass(p, of)))
}

/// Returns whether the IRI lies in one of the standard's namespaces, defined there or not.
pub fn is_standard(iri: &str) -> bool {
    PREFIXES[..3].iter().any(|(_, namespace)| iri.starts_with(namespace))
}

/// Returns a term as messages show it: as a prefixed name, or else in angle brackets.
pub fn prefixed_name(iri: &str) -> String {
    let mut known = PREFIXES.iter().chain(&[("xsd", term!(xsd ""))]);
    known
        .find_map(|(prefix, namespace)| Some(format!("{prefix}:{}", iri.strip_prefix(namespace)?)))
        .unwrap_or_else(|| format!("<{iri}>"))
}

/// Returns the published IRI for a term or an ontology of the standard's drafts, and `None` for
/// any other IRI.
pub fn published_iri(iri: &str) -> Option<String> {
    let path = iri.split_once("://www.iso-icdd.org/")?.1;
    let (file, local) = path.split_once('#').unwrap_or((path, ""));
    let namespace = match file.rsplit('/').next()?.trim_end_matches(".rdf") {
        "Container" => term!(ct ""),
        "Linkset" => term!(ls ""),
        "ExtendedLinkset" => term!(els ""),
        _ => return None,
    };
    Some(match local {
        _ if file.starts_with("examples/") => return None,
        "" => namespace.trim_end_matches('#').to_owned(),
        "creator" => term!(ct "createdBy").to_owned(),
        "modifier" => term!(ct "modifiedBy").to_owned(),
        "publisher" => term!(ct "publishedBy").to_owned(),
        "pending" => term!(ct "requested").to_owned(),
        local => format!("{namespace}{local}"),
    })
}
