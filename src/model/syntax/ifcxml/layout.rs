//! Where the XSD of IFC4 ADD2 puts each attribute.

use crate::model::schema::{Aggregate, Attribute, Inverse, Resolved, Schema, Simple, Type};

/// The inverse attributes that are written as a container of the entities that refer.
const CONTAINER_INVERSES: [(&str, &str); 14] = [
    ("IfcClassification", "HasReferences"),
    ("IfcClassificationReference", "HasReferences"),
    ("IfcContext", "Declares"),
    ("IfcContext", "IsDefinedBy"),
    ("IfcGeometricRepresentationContext", "HasSubContexts"),
    ("IfcMaterialDefinition", "HasProperties"),
    ("IfcObject", "IsDefinedBy"),
    ("IfcObjectDefinition", "IsDecomposedBy"),
    ("IfcObjectDefinition", "IsNestedBy"),
    ("IfcProductDefinitionShape", "HasShapeAspects"),
    ("IfcProfileDef", "HasProperties"),
    ("IfcSpatialElement", "ContainsElements"),
    ("IfcSpatialElement", "ReferencesElements"),
    ("IfcTessellatedFaceSet", "HasTextures"),
];

/// The inverse attributes whose element is itself the entity that refers.
const DIRECT_INVERSES: [(&str, &str); 8] = [
    ("IfcElement", "HasOpenings"),
    ("IfcElement", "HasProjections"),
    ("IfcGeometricRepresentationContext", "HasCoordinateOperation"),
    ("IfcMaterial", "HasRepresentation"),
    ("IfcObject", "IsTypedBy"),
    ("IfcOpeningElement", "HasFillings"),
    ("IfcRepresentationItem", "StyledByItem"),
    ("IfcTessellatedFaceSet", "HasColours"),
];

/// The lists of strings that are a container, and not words in one XML attribute.
const STRING_CONTAINERS: [&str; 3] = ["AddressLines", "FontFamily", "ReferenceTokens"];

/// The one list whose rows each have an element.
pub const WRAPPED_ROWS: &str = "InnerCoordIndices";

/// How an inverse attribute is written, in place of the attribute that it inverts.
#[derive(Clone, Copy, Eq, PartialEq)]
pub enum InverseForm {
    /// One element that holds an element for each entity that refers.
    Container,
    /// An element that is itself the entity that refers.
    Direct,
}

/// Returns how an inverse attribute is written, or `None` if the XSD leaves it out.
pub fn inverted(schema: &Schema, inverse: &Inverse) -> Option<InverseForm> {
    let key = (&*schema.declaration(inverse.owner).name, &*inverse.name);
    if CONTAINER_INVERSES.contains(&key) {
        Some(InverseForm::Container)
    } else if DIRECT_INVERSES.contains(&key) {
        Some(InverseForm::Direct)
    } else {
        None
    }
}

/// Returns whether the attribute is written as an XML attribute, and not as an element.
pub fn is_inline(schema: &Schema, attribute: &Attribute) -> bool {
    match schema.resolve(&attribute.kind) {
        Resolved::Simple(simple, _) => simple != Simple::Binary,
        Resolved::Enumeration(..) => true,
        Resolved::Aggregate(list) => {
            !STRING_CONTAINERS.contains(&&*attribute.name) && is_words(schema, list)
        }
        Resolved::Entity(_) | Resolved::Select(_) => false,
    }
}

/// Returns whether the list can be written as words with spaces between them. That needs simple
/// members, or rows of a fixed size.
pub fn is_words(schema: &Schema, list: &Aggregate) -> bool {
    match row(list) {
        Some(row) => fixed_size(row).is_some() && is_words(schema, row),
        None => {
            matches!(schema.resolve(&list.member), Resolved::Simple(..) | Resolved::Enumeration(..))
        }
    }
}

/// Returns the type of the rows, if this is a list of lists.
pub fn row(list: &Aggregate) -> Option<&Aggregate> {
    if let Type::Aggregate(row) = &list.member { Some(row) } else { None }
}

/// Returns the number of members, if the bounds allow only one number.
pub fn fixed_size(list: &Aggregate) -> Option<usize> {
    list.bounds
        .most
        .filter(|most| *most == list.bounds.least && *most > 0)
        .map(|most| most as usize)
}

/// Returns whether an empty list means that the attribute is unset. That holds where the attribute
/// is optional and its list needs members, because some exporters write it so.
pub fn empty_is_unset(schema: &Schema, attribute: &Attribute) -> bool {
    attribute.optional
        && matches!(schema.resolve(&attribute.kind), Resolved::Aggregate(list) if list.bounds.least > 0)
}
