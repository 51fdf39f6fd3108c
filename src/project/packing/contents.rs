//! What a container holds, as `listing` reports it.

use serde::Serialize;

/// The parties, documents, linksets and links of a container, each sorted.
///
/// Slips such as a term in the wrong letter case are read as what they mean. A prior version whose
/// file is absent is listed only with its successor.
///
/// ```
/// use purlin::project::{Contents, Packer};
/// use purlin::{Container, Warnings};
///
/// let mut bytes = Vec::new();
/// let packer = Packer::new("data/plans").with_publisher("Example Engineers").with_version("2");
/// packer.write(&mut bytes, &mut Warnings::new())?;
///
/// let contents = Contents::of(&Container::read_slice("plans.icdd", &bytes)?)?;
/// assert_eq!(contents.container.version.as_deref(), Some("2"));
/// assert_eq!(contents.parties[0].name, "Example Engineers");
/// assert_eq!(contents.documents[0].location, "D-301_a.pdf");
/// # Ok::<_, purlin::Error>(())
/// ```
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Contents {
    /// What is said of the container itself.
    pub container: Metadata,
    /// The persons and organisations.
    pub parties: Vec<ContainerParty>,
    /// The documents.
    pub documents: Vec<ContainerDocument>,
    /// The linksets.
    pub linksets: Vec<ContainerLinkset>,
    /// The links of all linksets.
    pub links: Vec<ContainerLink>,
}

/// What the standard can say of a container, a document or a linkset alike. See [`Contents`].
#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Metadata {
    /// Its IRI, or the label of a blank node.
    pub iri: String,
    /// Its name.
    pub name: Option<String>,
    /// What it is, or what it is for.
    pub description: Option<String>,
    /// Its version, which is any text.
    pub version: Option<String>,
    /// What is new in this version.
    pub version_description: Option<String>,
    /// The IRI of its prior version.
    pub prior_iri: Option<String>,
    /// The version that its prior version has.
    pub prior_version: Option<String>,
    /// The name of the party that published it.
    pub publisher: Option<String>,
    /// The name of the party that created it.
    pub creator: Option<String>,
    /// When it was created.
    pub created: Option<String>,
    /// The name of the party that last changed it.
    pub modifier: Option<String>,
    /// When it was last changed.
    pub modified: Option<String>,
}

/// A person or an organisation. See [`Contents`].
#[derive(Clone, Debug, Eq, Ord, PartialEq, PartialOrd, Serialize)]
#[non_exhaustive]
pub struct ContainerParty {
    /// Its name.
    pub name: String,
    /// `person` or `organisation`.
    pub kind: &'static str,
    /// What else is said of it.
    pub description: Option<String>,
}

/// A document. See [`Contents`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ContainerDocument {
    /// Its path below the payload folder, or its URL.
    pub location: String,
    /// `file`, `folder` or `external`; `requested` or `missing` for a file that is not there; or
    /// `unlisted` for a file that the index does not list.
    pub kind: &'static str,
    /// The size of its file, in bytes.
    pub size: Option<u64>,
    /// Its media type.
    pub format: Option<String>,
    /// The checksum that the index states. Listing does not verify it.
    pub checksum: Option<String>,
    /// Its name, version and parties.
    #[serde(flatten)]
    pub metadata: Metadata,
}

/// A linkset. See [`Contents`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ContainerLinkset {
    /// Its path below the payload folder.
    pub file: String,
    /// Its name, version and parties.
    #[serde(flatten)]
    pub metadata: Metadata,
}

/// A link. See [`Contents`].
#[derive(Clone, Debug, Eq, Ord, PartialEq, PartialOrd, Serialize)]
#[non_exhaustive]
pub struct ContainerLink {
    /// The ends that it leads from. A link without direction has its first end here.
    pub from: Vec<ContainerLinkEnd>,
    /// The name of its most specific class, such as `IsElaboratedBy`.
    #[serde(rename = "type")]
    pub class: String,
    /// Whether it has a direction.
    pub directed: bool,
    /// Its other ends.
    pub to: Vec<ContainerLinkEnd>,
    /// The file of its linkset.
    pub linkset: Option<String>,
    /// Its name.
    pub name: Option<String>,
    /// What else is said of it.
    pub description: Option<String>,
    /// Its IRI, or the label of a blank node.
    pub iri: String,
}

/// An end of a link. See [`Contents`].
#[derive(Clone, Debug, Eq, Ord, PartialEq, PartialOrd, Serialize)]
#[non_exhaustive]
pub struct ContainerLinkEnd {
    /// The location of its document, or the document's IRI if the index does not describe it.
    pub document: String,
    /// The identifier, or `None` for the whole document.
    pub id: Option<String>,
    /// The identifier's field as a list of links writes it, with `URI` and `query:LANGUAGE`.
    pub field: Option<String>,
}
