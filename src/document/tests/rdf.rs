//! RDF that is not one model in a standard namespace.

use crate::graph::sparql::Loading;
use crate::testing::{HOUSE, HOUSE_B, document, step_file, written};
use crate::{
    BuiltInQuery, Dataset, Document, FindingKind, Format, Query, Result, ResultFormat, WarningKind,
    Warnings, Writer,
};

const IFC4: &str = "https://standards.buildingsmart.org/IFC/DEV/IFC4/ADD2_TC1/OWL#";

fn turtle(file: &str) -> String {
    written(&document(file), Format::Turtle)
}

fn write(writer: Writer, document: &Document) -> Result<String> {
    let mut bytes = Vec::new();
    writer.write(document, &mut bytes, &mut Warnings::new())?;
    Ok(String::from_utf8(bytes).unwrap())
}

/// Runs a built-in query on the files, and returns its rows as CSV.
fn rows(files: &[&str], query: &str) -> (Vec<String>, Warnings) {
    let mut dataset = Dataset::with_loading(Loading::Mount).unwrap();
    let mut warnings = Warnings::new();
    for (file, name) in files.iter().zip(["a", "b"]) {
        dataset.add(name, &document(file), &mut warnings).unwrap();
    }
    let query = Query::parse(BuiltInQuery::find(query).unwrap().text());
    let mut csv = Vec::new();
    dataset.query(&query.unwrap()).unwrap().write(ResultFormat::Csv, &mut csv).unwrap();
    (String::from_utf8(csv).unwrap().lines().skip(1).map(str::to_owned).collect(), warnings)
}

#[test]
fn built_in_queries_follow_the_namespaces_of_the_data() {
    let own = turtle(HOUSE).replace(IFC4, "https://example.org/ifc/");
    let old = turtle(HOUSE)
        .replace(IFC4, "http://ifcowl.openbimstandards.org/IFC4_ADD2#")
        .replace("https://w3id.org/express#", "http://purl.org/voc/express#");
    for query in ["documents", "properties", "storeys"] {
        let expected = rows(&[HOUSE], query).0;
        assert!(!expected.is_empty(), "{query}");
        assert_eq!(rows(&[&own], query).0, expected, "{query}");
        assert_eq!(rows(&[&old], query).0, expected, "{query}");
        assert_eq!(rows(&[HOUSE, &old], query).0.len(), 2 * expected.len(), "{query}");
    }
}

#[test]
fn models_with_the_same_iris_are_warned_about() {
    let (_, warnings) = rows(&[&turtle(HOUSE), &turtle(HOUSE_B)], "documents");
    assert!(warnings.as_slice()[0].message.starts_with("an earlier file has the model <urn:"));
    assert_eq!(rows(&[HOUSE, &turtle(HOUSE_B)], "documents").1.as_slice(), []);
}

#[test]
fn two_models_are_not_fused() {
    let project = |name: &str| format!("<urn:{name}> a <{IFC4}IfcProject> .");
    let import = |name: &str| {
        format!(
            "<urn:o{name}> <http://www.w3.org/2002/07/owl#imports> <{IFC4}> . {}",
            project(name)
        )
    };
    for both in [
        turtle(HOUSE) + &turtle(HOUSE).replace("urn:purlin:model", "urn:other"),
        import("a") + &import("b"),
        format!("<urn:g> {{ {} }} <urn:h> {{ {} }}", project("a"), project("b")),
    ] {
        let error = write(Writer::new(Format::Step), &document(&both)).unwrap_err();
        assert!(error.message().contains("2 models"), "{error}");
    }
}

#[test]
fn a_schema_that_is_not_built_in_matters_only_for_a_model() {
    let shop = document("<urn:a> a <urn:purlin:schema:SHOP#Item> .");
    assert!(written(&shop, Format::NTriples).contains("SHOP#Item"));
    for writer in [Writer::new(Format::Step), Writer::new(Format::Turtle).with_base("a:").unwrap()]
    {
        let error = write(writer, &shop).unwrap_err();
        assert_eq!(error.message(), "the graph's schema, SHOP, is not built in");
    }
    let mut warnings = Warnings::new();
    document("<urn:a> a <https://w3id.org/ifc/IFC4X2#IfcWall> .").model(&mut warnings).unwrap();
    assert_eq!(warnings.as_slice()[0].kind, WarningKind::Schema);
}

#[test]
fn the_namespace_of_another_release_is_refused() {
    let model = document(&step_file("IFC2X3", "#1=IFCMATERIAL('Oak');"));
    let to = |iri| write(Writer::new(Format::Turtle).with_ifc_namespace(iri).unwrap(), &model);
    assert!(to(IFC4).unwrap_err().message().ends_with("is for IFC4, and the schema is IFC2X3"));
    assert!(to("http://ifcowl.openbimstandards.org/IFC2X3_TC1").is_ok());
}

#[test]
fn our_own_triples_keep_their_text_without_a_header() {
    let record = r"#1=IFCMATERIAL('D:\\X\\20 plans',$,$);";
    let file = format!("ISO-10303-21;DATA;{record}ENDSEC;END-ISO-10303-21;");
    assert!(written(&document(&turtle(&file)), Format::Step).contains(record));
}

#[test]
fn a_large_step_number_comes_back_from_its_name() {
    let record = "#5000000000=IFCMATERIAL('Oak',$,$);";
    let writer = Writer::new(Format::Turtle).with_naming(crate::Naming::Step);
    let named = write(writer, &document(&step_file("IFC4", record))).unwrap();
    assert!(written(&document(&named), Format::Step).contains(record));
}

#[test]
fn rdf_xml_is_well_formed_or_refused() {
    let error = write(Writer::new(Format::RdfXml), &document("<urn:a> <http://e/1> 'x' ."));
    assert!(error.unwrap_err().message().starts_with("RDF/XML cannot hold the predicate"));
    let xml = written(&document("_:1 <urn:p> _:_31 ; a <http://e/1> ."), Format::RdfXml);
    let triples = written(&document(&xml), Format::NTriples);
    assert!(triples.contains("_:_31 <urn:p> _:_5f3331 ."), "{triples}");
    assert!(triples.contains("#type> <http://e/1> ."), "{triples}");
}

#[test]
fn an_entity_declaration_in_text_is_text() {
    let xml = r#"<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"><rdf:Description
        rdf:about="urn:a"><rdf:value><![CDATA[<!ENTITY x 'it'>]]></rdf:value></rdf:Description></rdf:RDF>"#;
    assert!(written(&document(xml), Format::NTriples).contains("<!ENTITY x 'it'>"));
}

#[test]
fn only_brackets_of_the_query_itself_nest() {
    let deep = "(".repeat(600);
    Query::parse(&format!("# it's {deep}\nASK {{ ?s <a:b#'> '\\'{deep}', \"\"\"\"{deep}\"\"\" }}"))
        .unwrap();
    let error = Query::parse(&format!("# it's\nASK {{ ?s <a:b#'> ?o FILTER{deep}")).unwrap_err();
    assert_eq!(error.kind(), crate::ErrorKind::Limit);
}

#[test]
fn rules_as_triples_are_validated_against_their_ontology() {
    let view = turtle(include_str!("../../../data/view.mvdxml"));
    let kinds = |text: &str| -> Vec<_> {
        let findings = document(text).validate(&mut Warnings::new()).unwrap().findings;
        findings.iter().map(|finding| finding.kind).collect()
    };
    assert_eq!(kinds(&view), []);
    assert_eq!(kinds(&(view + "<urn:a> a mvd:Konzept .")), [FindingKind::UnknownClass]);
}
