//! Reads EXPRESS (ISO 10303-11).
//!
//! `tokens` splits the text. `parser`, with `entities` and `types`, makes declarations that refer
//! to one another by name. `resolve` turns those into a [`Schema`].

mod entities;
mod parser;
mod resolve;
mod tokens;
mod types;

use super::{Origin, Schema};
use crate::support::error::Result;

/// The records of a STEP header (ISO 10303-21), so that they can be handled as entities.
const HEADER: &str = "SCHEMA header;
ENTITY FILE_DESCRIPTION; Description: LIST [1:?] OF STRING; ImplementationLevel: STRING; END_ENTITY;
ENTITY FILE_NAME; Name, TimeStamp: STRING; Author, Organization: LIST [1:?] OF STRING;
  PreprocessorVersion, OriginatingSystem, Authorization: STRING; END_ENTITY;
ENTITY FILE_SCHEMA; SchemaIdentifiers: LIST [1:?] OF STRING; END_ENTITY;
END_SCHEMA;";

/// Returns whether the text starts with `SCHEMA` and a name.
pub fn is_express(source: &str) -> bool {
    let mut tokens = tokens::Tokens::new(source);
    tokens.accept("SCHEMA") && tokens.name().is_ok()
}

/// Reads a schema, and adds the records of the STEP header to it.
pub fn read(source: &str, origin: Origin) -> Result<Schema> {
    resolve::resolve(parser::parse(source)?, parser::parse(HEADER)?.declarations, origin)
}

#[cfg(test)]
mod tests {
    use crate::model::schema::Schema;

    #[test]
    fn reads_what_data_depends_on_and_skips_the_rest() {
        let schema = Schema::from_express(
            b"(* outer (* inner *) *) schema shop 'version 1'; -- it's a tail remark
            CONSTANT n : INTEGER := 3; END_CONSTANT;
            TYPE label = STRING(10) FIXED; WHERE w: SELF <> 'END_TYPE;'; END_TYPE;
            ENTITY thing ABSTRACT SUPERTYPE OF (ONEOF(a, b) ANDOR c); name, code: label;
              UNIQUE ur1: SELF\\thing.name, code; END_ENTITY;
            ENTITY a SUBTYPE OF (thing); x: ARRAY [0:2] OF OPTIONAL REAL(6); END_ENTITY;
            ENTITY b SUBTYPE OF (thing); parts: SET [1:n] OF a; END_ENTITY;
            ENTITY c SUBTYPE OF (a, b); SELF\\b.parts: SET OF c;
              DERIVE SELF\\thing.code: label := 'x'; size: INTEGER := SIZEOF([1, 2]);
              INVERSE wholes: SET [0:1] OF b FOR parts; END_ENTITY;
            FUNCTION f(x: GENERIC): BOOLEAN; FUNCTION g: REAL; RETURN(1.); END_FUNCTION;
              RETURN (TRUE); END_FUNCTION;
            END_SCHEMA;",
        )
        .unwrap();
        let c = schema.find("C").unwrap();
        let spell = |slot: &crate::model::schema::Slot| {
            let attribute = schema.attribute(slot.attribute);
            let star = if slot.derived { "*" } else { "" };
            format!("{star}{}: {}", attribute.name, schema.spell(&attribute.kind))
        };
        assert_eq!(
            schema.slots(c).iter().map(spell).collect::<Vec<_>>(),
            ["name: label", "*code: label", "x: ARRAY [3:3] OF REAL", "parts: SET [1:?] OF a"]
        );
        assert_eq!(schema.inverses(c).map(|i| &*i.name).collect::<Vec<_>>(), ["wholes"]);
        let thing = schema.entity(schema.find("thing").unwrap()).unwrap();
        assert_eq!((thing.is_abstract, thing.one_of[0].len(), thing.keys[0].len()), (true, 2, 2));
    }

    #[test]
    fn extensions_constraints_and_qualified_names_count() {
        let schema = Schema::from_express(
            br"SCHEMA s;
            TYPE warm = ENUMERATION BASED_ON colour WITH (red); END_TYPE;
            TYPE cold = ENUMERATION BASED_ON colour WITH (blue); END_TYPE;
            TYPE colour = EXTENSIBLE ENUMERATION OF (grey); END_TYPE;
            TYPE item = EXTENSIBLE GENERIC_ENTITY SELECT; END_TYPE;
            TYPE more = SELECT BASED_ON item WITH (a); END_TYPE;
            ENTITY a; x: REAL; END_ENTITY; ENTITY b; x: REAL; END_ENTITY;
            ENTITY c SUBTYPE OF (a, b); SELF\a.x RENAMED y: INTEGER; UNIQUE SELF\b.x; END_ENTITY;
            ENTITY d SUBTYPE OF (c); DERIVE SELF\c.y: INTEGER := 1; END_ENTITY;
            ENTITY e SUBTYPE OF (c); END_ENTITY;
            SUBTYPE_CONSTRAINT k FOR c; ABSTRACT SUPERTYPE; ONEOF(d, e); END_SUBTYPE_CONSTRAINT;
            END_SCHEMA;",
        )
        .unwrap();
        let id = |name| schema.find(name).unwrap();
        let items = ["warm", "cold", "colour"].map(|name| match schema.resolve_named(id(name)) {
            crate::model::schema::Resolved::Enumeration(_, items) => items.join(" "),
            other => panic!("{other:?}"),
        });
        assert_eq!(items, ["RED GREY", "BLUE GREY", "GREY BLUE RED"]);
        assert_eq!(schema.select_leaves(id("item")), [id("a")]);
        let c = schema.entity(id("c")).unwrap();
        assert_eq!((c.is_abstract, &c.one_of[0][..]), (true, &[id("d"), id("e")][..]));
        assert_eq!(schema.attribute(c.keys[0][0]).owner, id("b"));
        let derived: Vec<_> = schema.slots(id("d")).iter().map(|slot| slot.derived).collect();
        assert_eq!(derived, [true, false]);
    }

    #[test]
    fn faults_have_a_line() {
        for (body, message) in [
            ("ENTITY a; x: b; END_ENTITY;", "line 2: b is not declared"),
            ("TYPE a = b; END_TYPE; TYPE b = a; END_TYPE;", "line 2: a is defined by itself"),
            ("ENTITY a SUBTYPE OF (a); END_ENTITY;", "line 2: a is defined by itself"),
            ("TYPE a = SELECT BASED_ON a; END_TYPE;", "line 2: a is defined by itself"),
            ("ENTITY a; x, X: REAL; END_ENTITY;", "line 2: X is declared twice"),
            ("ENTITY a; x REAL; END_ENTITY;", "line 2: expected `:`, found `REAL`"),
        ] {
            let source = format!("SCHEMA s;\n{body}\nEND_SCHEMA;");
            assert_eq!(Schema::from_express(source.as_bytes()).unwrap_err().to_string(), message);
        }
    }
}
