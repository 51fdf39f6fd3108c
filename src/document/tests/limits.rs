//! Input at each limit is handled on an ordinary thread's stack, and input past it is refused.

use std::io::Write;

use crate::model::syntax::archive;
use crate::testing::step_file;
use crate::{Document, ErrorKind, Format, Reader, Result, Schema, Warnings, Writer};

const PREFIXES: &str = "PREFIX : <urn:x:> PREFIX sh: <http://www.w3.org/ns/shacl#>
    PREFIX ifc: <https://standards.buildingsmart.org/IFC/DEV/IFC4/ADD2_TC1/OWL#>
    PREFIX list: <https://w3id.org/list#> PREFIX e: <https://w3id.org/express#>
    PREFIX step: <urn:purlin:step#>";

fn read(bytes: impl AsRef<[u8]>) -> Result<Document> {
    Reader::new().read_slice("file", bytes.as_ref(), &mut Warnings::new())
}

fn write(document: &Document, format: Format) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    Writer::new(format).write(document, &mut bytes, &mut Warnings::new()).map(|()| bytes)
}

fn nested(open: &str, inner: &str, close: &str, depth: usize) -> String {
    open.repeat(depth) + inner + &close.repeat(depth)
}

/// Asserts that `job` succeeds at the limit and is refused just past it, on a stack of 2 MiB.
#[track_caller]
fn assert_limit<T>(limit: usize, job: impl Fn(usize) -> Result<T> + Sync) {
    let kinds = std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(2 << 20);
        let both = || [limit, limit + 1].map(|size| job(size).err());
        thread.spawn_scoped(scope, both).unwrap().join().unwrap()
    });
    assert!(matches!(&kinds, [None, Some(past)] if past.kind() == ErrorKind::Limit), "{kinds:?}");
}

#[test]
fn a_value_nests_as_deep_in_every_format() {
    assert_limit(64, |depth| {
        let record = format!("#1=IFCMATERIAL({},$,$);", nested("(", "1", ")", depth));
        let mut document = read(step_file("IFC4", &record))?;
        for format in [Format::Turtle, Format::IfcXml] {
            document = read(write(&document, format)?)?;
        }
        write(&document, Format::Step)
            .inspect(|step| assert!(String::from_utf8_lossy(step).contains(&record)))
    });
    assert_limit(64, |depth| {
        let list = nested("[ a step:List ; list:hasContents ", ":m", "]", depth);
        let triples = format!("{PREFIXES} :m a ifc:IfcMaterial ; ifc:name_IfcMaterial {list} .");
        write(&read(triples)?, Format::Step).inspect(|step| drop(read(step).unwrap()))
    });
}

#[test]
fn xml_nests_512_deep_also_through_entities() {
    assert_limit(512, |depth| {
        let xml = format!("<LandXML>{}</LandXML>", nested("<a>", "x", "</a>", depth - 1));
        write(&read(write(&read(xml)?, Format::Turtle)?)?, Format::Xml)
    });
    assert_limit(512, |depth| {
        let elements = nested("<a>", "x", "</a>", depth - 1);
        read(format!("<!DOCTYPE LandXML [<!ENTITY e '{elements}'>]><LandXML>&e;</LandXML>"))
    });
    assert_limit(512, |depth| {
        let elements = nested("<x:p r:parseType='Resource'>", "", "</x:p>", depth - 2);
        read(format!(
            "<r:RDF xmlns:r='http://www.w3.org/1999/02/22-rdf-syntax-ns#' xmlns:x='urn:x:'>
            <x:A>{elements}</x:A></r:RDF>"
        ))
    });
}

#[test]
fn json_nests_512_deep() {
    assert_limit(512, |depth| read(nested(r#"{"urn:p":"#, "1", "}", depth)));
}

#[test]
fn a_context_has_10_000_terms_that_may_define_one_another() {
    for key in ["@context", r"\u0040context"] {
        assert_limit(10_000, |terms| {
            let chain: String = (1..terms).map(|n| format!(r#""t{n}":"t{}","#, n + 1)).collect();
            read(format!(r#"{{"{key}":{{{chain}"t{terms}":"urn:p"}},"t1":{{"t2":1}}}}"#))
        });
    }
}

#[test]
fn types_and_inheritance_nest_64_deep() {
    let ontology = |declarations: String| {
        let source = format!("SCHEMA s; {declarations} END_SCHEMA;");
        Schema::from_express(source.as_bytes())?;
        write(&read(source)?, Format::NTriples)
    };
    assert_limit(64, |depth| {
        ontology(format!("TYPE t = {}; END_TYPE;", nested("LIST OF ", "REAL", "", depth)))
    });
    assert_limit(64, |depth| {
        let inner = nested("LIST OF ", "REAL", "", depth - 1);
        ontology(format!("TYPE a = LIST OF b; END_TYPE; TYPE b = {inner}; END_TYPE;"))
    });
    assert_limit(64, |depth| {
        let subtype = |n| format!("ENTITY e{} SUBTYPE OF (e{n}); END_ENTITY;", n + 1);
        ontology((0..depth).map(subtype).collect::<String>() + "ENTITY e0; END_ENTITY;")
    });
}

#[test]
fn paths_and_queries_of_shapes_are_bounded() {
    let data = read(format!("{PREFIXES} :a :p :a .")).unwrap();
    let validate = |shapes: String| {
        data.validate_with_shapes(
            &read(format!("{PREFIXES} {shapes}"))?,
            None,
            &mut Warnings::new(),
        )
    };
    assert_limit(64, |depth| {
        let path = nested("[ sh:inversePath ", ":p", " ]", depth);
        validate(format!(":s sh:targetNode :a ; sh:path {path} ; sh:minCount 1 ."))
    });
    let query = format!("SELECT $this {{ FILTER {} }}", nested("(", "true", ")", 100_000));
    let error = validate(format!(":s sh:targetNode :a ; sh:sparql [ sh:select '{query}' ] ."));
    assert!(error.err().unwrap().message().contains("the nesting of the query"));
}

#[test]
fn shared_and_circular_nodes_are_bounded() {
    let text = "x".repeat(1 << 20);
    let user = |n| format!(":m{n} a ifc:IfcMaterial ; ifc:name_IfcMaterial :name . ");
    let users: String = (0..100).map(user).collect();
    for name in [format!("e:hasString '{text}'"), "a step:Misfit ; step:value :name".into()] {
        let error =
            write(&read(format!("{PREFIXES} {users} :name {name} .")).unwrap(), Format::Step);
        assert_eq!(error.err().map(|error| error.kind()), Some(ErrorKind::Limit));
    }
    let doubling = |n| format!("#{n}=ELEMENT('a',$,$,(#{0},#{0}));", n + 1);
    let records = (2..60).map(doubling).collect::<String>();
    let records = format!("#1=DOCUMENT('d',(#2));{records}#60=ELEMENT('a',$,$,$);");
    let error = write(&read(step_file("XML", &records)).unwrap(), Format::Xml).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Limit);
}

#[test]
fn an_archive_expands_to_64_mib_whatever_its_size() {
    let unpack = |packed: &[u8]| archive::unpack(packed, &mut Warnings::new());
    assert_limit(64 << 20, |size| {
        let mut encoder = flate2::write::GzEncoder::new(Vec::new(), Default::default());
        encoder.write_all(&vec![b' '; size])?;
        unpack(&encoder.finish()?)
    });
    assert_limit(64 << 20, |size| {
        let mut packed = Vec::new();
        archive::zip("model.ifc", &vec![b' '; size], &mut packed)?;
        unpack(&packed)
    });
}
