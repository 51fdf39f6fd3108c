//! The classes, properties and individuals that do not depend on the schema.

use super::{EXPRESS, LIST, OWL, RDF, STEP};

/// A term of a [`Vocabulary`](super::Vocabulary).
#[derive(Clone, Copy, Debug, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub struct Word(pub u32);

impl Word {
    /// Whether it is one of the words that every vocabulary starts with.
    pub fn is_fixed(self) -> bool {
        (self.0 as usize) < FIXED.len()
    }

    /// Whether it is one of our own fixed terms, for what ifcOWL cannot say.
    pub fn is_marker(self) -> bool {
        matches!(FIXED.get(self.0 as usize), Some((Space::Step, _)))
    }
}

/// The namespace of a [`Word`].
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
pub enum Space {
    /// The namespace of the schema, which differs between vocabularies.
    Ifc,
    Express,
    List,
    Step,
    Rdf,
    Owl,
}

impl Space {
    pub const ALL: [Self; 6] =
        [Self::Ifc, Self::Express, Self::List, Self::Step, Self::Rdf, Self::Owl];

    pub fn prefix(self) -> &'static str {
        ["ifc", "express", "list", "step", "rdf", "owl"][self as usize]
    }

    pub fn namespace(self, ifc: &str) -> &str {
        [ifc, EXPRESS, LIST, STEP, RDF, OWL][self as usize]
    }
}

macro_rules! fixed_words {
    ($($constant:ident $space:ident $local:literal,)*) => {
        #[expect(non_camel_case_types, clippy::upper_case_acronyms, reason = "named as the constants")]
        enum Position { $($constant),* }

        impl Word {
            $(pub const $constant: Self = Self(Position::$constant as u32);)*
        }

        /// Every vocabulary starts with these, in this order.
        pub const FIXED: &[(Space, &str)] = &[$((Space::$space, $local)),*];
    };
}

fixed_words! {
    TYPE Rdf "type",
    ONTOLOGY Owl "Ontology",
    IMPORTS Owl "imports",
    NAMESPACE Ifc "",
    HAS_CONTENTS List "hasContents",
    HAS_NEXT List "hasNext",
    HAS_STRING Express "hasString",
    HAS_DOUBLE Express "hasDouble",
    HAS_INTEGER Express "hasInteger",
    HAS_BOOLEAN Express "hasBoolean",
    HAS_LOGICAL Express "hasLogical",
    HAS_HEX_BINARY Express "hasHexBinary",
    HAS_SET Express "hasSet",
    TRUE Express "TRUE",
    FALSE Express "FALSE",
    UNKNOWN Express "UNKNOWN",
    HEADER Step "header",
    UNKNOWN_ENTITY Step "UnknownEntity",
    KEYWORD Step "keyword",
    SURPLUS Step "surplus",
    ATTRIBUTE_COUNT Step "attributeCount",
    EMPTY_SET Step "emptySet",
    SINGLE Step "single",
    UNSET Step "unset",
    DERIVED Step "derived",
    REPEATS Step "repeats",
    REPEATED_MEMBERS Step "RepeatedMembers",
    ATTRIBUTE Step "attribute",
    VALUE Step "value",
    MISFIT Step "Misfit",
    TYPED_VALUE Step "TypedValue",
    ITEM Step "Item",
    DANGLING_REFERENCE Step "DanglingReference",
    NUMBER Step "number",
    UNSET_VALUE Step "Unset",
    DERIVED_VALUE Step "Derived",
    ANY_LIST Step "List",
    ANY_EMPTY_LIST Step "EmptyList",
    WRITTEN_AS_INTEGER Step "writtenAsInteger",
    BIT_COUNT Step "bitCount",
}
