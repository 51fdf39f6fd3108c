//! Valid RDF is read, however odd, and other files are refused by name.

use crate::testing::{document, step_file, written};
use crate::{
    Dataset, Diff, DiffFormat, Document, Format, Patch, Query, Reader, Result, ResultFormat,
    Warnings,
};

const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";

fn read(reader: Reader, name: &str, text: &str) -> Result<(Document, Vec<String>)> {
    let mut warnings = Warnings::new();
    let document = reader.read_slice(name, text.as_bytes(), &mut warnings)?;
    Ok((document, warnings.as_slice().iter().map(|warning| warning.message.clone()).collect()))
}

fn triples(text: &str) -> String {
    written(&document(text), Format::NTriples)
}

fn refusal(text: &str) -> String {
    read(Reader::new(), "file", text).err().unwrap().message().to_owned()
}

fn rdf_xml(properties: &str) -> String {
    format!(
        "<r:RDF xmlns:r='{RDF}' xmlns:x='urn:x:' xmlns:unused='urn:u' xml:lang='de'>
        <r:Description r:about='urn:a'>{properties}</r:Description></r:RDF>"
    )
}

#[test]
fn other_json_is_refused_by_name() {
    for (json, name) in [
        (r#"{"header":{"ifcxVersion":"1"},"data":[{"attributes":{"bsi::ifc::a":1}}]}"#, "IFCX"),
        (r#"[{"disclaimer":""},{"def":"class","name":"Wall"}]"#, "IFCX"),
        (r#"{"type":"CityJSON","CityObjects":{},"vertices":[]}"#, "CityJSON"),
        ("{\"type\":\"CityJSON\"}\n{\"type\":\"CityJSONFeature\"}", "CityJSON"),
        (r#"{"features":[],"type":"FeatureCollection"}"#, "GeoJSON"),
        (r#"{"type":"Point","coordinates":[1,2]}"#, "GeoJSON"),
        (r#"{"asset":{"version":"2.0"},"nodes":[]}"#, "glTF"),
        (r#"{"type":"ifcJSON","data":[{"type":"IfcWall"}]}"#, "ifcJSON"),
        (r#"{"head":{},"boolean":true}"#, "the result of a SPARQL query"),
        (r#"{"walls":[{"@id":"urn:a","urn:p":1}]}"#, "JSON, but no JSON-LD"),
        (r#"{"@context":{},"name":"Hall"}"#, "JSON, but no JSON-LD"),
        (r#"[{"name":"Hall"}]"#, "JSON, but no JSON-LD"),
        ("[1, 2]", "JSON, but no JSON-LD"),
    ] {
        assert!(refusal(json).starts_with(&format!("this is {name}")), "{}", refusal(json));
    }
}

#[test]
fn other_files_are_refused_by_name() {
    assert_eq!(refusal("glTF\u{2}\0\0\0"), "this is binary glTF, which Purlin does not read");
    assert!(refusal("```json\n{}\n```").starts_with("this is a code block of Markdown"));
    assert!(refusal("// rooms\n{}").starts_with("this is text with a // comment"));
    assert!(refusal("version https://git-lfs.github.com/spec/v1\n").contains("Git LFS pointer"));
    assert!(refusal("#1=IFCMATERIAL('Oak',$,$);\n").starts_with("these are STEP records"));
    assert!(refusal("<Ontology xmlns='urn:owl'/>").starts_with("this is OWL/XML"));
}

#[test]
fn json_ld_says_what_it_leaves_out() {
    let json = r#"{"@context":{"name":"urn:name"},"@id":"urn:a","type":"Feature","name":"Hall",
        "urn:p":[{"@id":"urn:no space"},{"@id":"_:a b"}]}"#;
    let (document, warnings) = read(Reader::new(), "file", json).unwrap();
    let expected = "<urn:a> <urn:name> \"Hall\" .\n<urn:a> <urn:p> _:x612062 .\n";
    assert_eq!(written(&document, Format::NTriples), expected);
    assert_eq!(warnings, ["the key 'type' stands for no IRI; its triple is left out"]);
    let nested = r#"{"@id":"urn:a","urn:p":"kept","extra":{"urn:p":"below"}}"#;
    assert_eq!(triples(nested), "<urn:a> <urn:p> \"kept\" .\n");
}

#[test]
fn rdf_is_read_whatever_it_starts_and_ends_with() {
    for text in ["[]", " [ ]\n", "{}", r#"{"@graph":[]}"#, "# nothing", "PREFIX a: <urn:a>"] {
        assert_eq!(triples(text), "", "{text}");
    }
    for text in [
        "<urn:a> <urn:p> <urn:b> . # from <urn:c>",
        "<a><b><c>.PREFIX a: <urn:a>",
        "<!a> <urn:p> '</a>' .",
        "{} <urn:a> <urn:p> 1 .",
        "[] <urn:p> 1 .",
        "() <urn:p> 1 .",
        "<urn:a> <urn:p> '\0' .",
    ] {
        assert_eq!(triples(text).lines().count(), 1, "{text}");
    }
}

#[test]
fn an_empty_file_is_a_graph_only_if_its_name_or_the_caller_says_so() {
    let named = Reader::new().with_format(Format::Turtle);
    for (reader, name) in [(Reader::new(), "a.ttl"), (Reader::new(), "a.nq"), (named, "a")] {
        let (document, warnings) = read(reader, name, "\n").unwrap();
        assert_eq!((written(&document, Format::NTriples), warnings.len()), (String::new(), 1));
    }
    for name in ["a.ifc", "a.jsonld", "a.rdf", "a"] {
        assert_eq!(read(Reader::new(), name, "").err().unwrap().message(), "the file is empty");
    }
}

#[test]
fn a_named_format_is_the_only_one_that_is_tried() {
    let as_format = |format, text: &str| read(Reader::new().with_format(format), "file", text);
    let step = step_file("IFC4", "#1=IFCMATERIAL('Oak',$,$);");
    assert!(as_format(Format::Step, &step).unwrap().0.is_model());
    assert!(as_format(Format::Turtle, "<urn:a> <urn:p> 1 .").is_ok());
    assert!(as_format(Format::NTriples, "<urn:a> <urn:p> 1 .").is_err());
    for format in [Format::Turtle, Format::IfcXml, Format::IfcZip, Format::Ids, Format::Xml] {
        assert!(as_format(format, &step).is_err(), "{format:?}");
    }
    let xml = "<Room xmlns='urn:x:'><name>Hall</name></Room>";
    assert!(refusal(xml).starts_with("this is XML with the root <Room>"));
    assert!(as_format(Format::Xml, xml).unwrap().0.is_model());
    let as_rdf = written(&as_format(Format::RdfXml, xml).unwrap().0, Format::NTriples);
    assert!(as_rdf.contains("<urn:x:name> \"Hall\""), "{as_rdf}");
}

#[test]
fn a_language_tag_need_not_follow_bcp_47() {
    let text =
        "<urn:a> <urn:p> 'a'@IFC-2x4, 'b'@x, '@no-2x4'@en ; <urn:q> [ <urn:p> 'c'@abcdefghij ] .";
    let original = document(text);
    let expected = triples(text);
    for literal in [r#""a"@ifc-2x4"#, r#""b"@x "#, r#""@no-2x4"@en"#, r#""c"@abcdefghij"#] {
        assert!(expected.contains(literal), "{expected}");
    }
    let mut warnings = Warnings::new();
    for format in [Format::Turtle, Format::NQuads, Format::RdfXml, Format::JsonLd] {
        let back = document(&written(&original, format));
        assert!(Diff::between(&original, &back, &mut warnings).unwrap().is_empty(), "{format:?}");
    }
    let old = document("<urn:a> <urn:p> 1 .");
    let mut patch = Vec::new();
    let diff = Diff::between(&old, &original, &mut warnings).unwrap();
    diff.write(DiffFormat::Patch, &mut patch).unwrap();
    let applied = Patch::from_slice("patch", &patch).unwrap().apply(&old, &mut warnings).unwrap();
    assert!(written(&applied, Format::NTriples).contains("@ifc-2x4"));
    // Such a tag does not switch the other checks off.
    assert!(refusal("<urn:a> <urn:p> 'a'@ifc-2x4, <urn:a b> .").starts_with("invalid Turtle"));
}

#[test]
fn rdf_xml_needs_no_rdf_element_and_may_unset_its_language() {
    let bare = format!("<IfcWall xmlns='urn:x:' xmlns:r='{RDF}' r:about='urn:a'/>");
    assert_eq!(triples(&bare), format!("<urn:a> <{RDF}type> <urn:x:IfcWall> .\n"));
    let expected = "<urn:a> <urn:x:p> \"a\"@de .\n<urn:a> <urn:x:p> \"b\" .\n";
    assert_eq!(triples(&rdf_xml("<x:p>a</x:p><x:p xml:lang=''>b</x:p>")), expected);
}

#[test]
fn an_xml_literal_has_its_canonical_form() {
    for (content, literal) in [
        ("", ""),
        ("a &amp; <br />", "a &amp; <br></br>"),
        (
            "<x:b z='1' a='&lt;'><x:i/><!--c--></x:b>",
            r#"<x:b xmlns:x=\"urn:x:\" a=\"&lt;\" z=\"1\"><x:i></x:i><!--c--></x:b>"#,
        ),
    ] {
        let expected = format!("<urn:a> <urn:x:p> \"{literal}\"^^<{RDF}XMLLiteral> .\n");
        for parse_type in ["Literal", "Other"] {
            let property = format!("<x:p r:parseType='{parse_type}'>{content}</x:p>");
            assert_eq!(triples(&rdf_xml(&property)), expected);
        }
    }
}

#[test]
fn relative_iris_of_two_files_name_different_things() {
    let subjects = |text: &str| {
        let mut dataset = Dataset::new().unwrap();
        for name in ["school", "clinic"] {
            dataset.add(name, &document(text), &mut Warnings::new()).unwrap();
        }
        let query = Query::parse("SELECT DISTINCT ?s { ?s <urn:p> ?o } ORDER BY ?s").unwrap();
        let mut csv = Vec::new();
        dataset.query(&query).unwrap().write(ResultFormat::Csv, &mut csv).unwrap();
        String::from_utf8(csv).unwrap().lines().skip(1).map(str::to_owned).collect::<Vec<_>>()
    };
    assert_eq!(subjects("<#a> <urn:p> 1 ."), ["urn:purlin:clinic/#a", "urn:purlin:school/#a"]);
    assert_eq!(subjects("<urn:purlin:model/a> <urn:p> 1 ."), ["urn:purlin:model/a"]);
    assert_eq!(subjects("BASE <urn:x:/> <a> <urn:p> 1 ."), ["urn:x:/a"]);
}
