//! A container that is queried, validated, checked and converted without an import.

use super::*;
use crate::document::Validator;
use crate::graph::Inference;
use crate::{
    BuiltInQuery, Checker, Choices, Dataset, Document, FindingKind, Format, Merge, Reader, Writer,
};

const MODEL: &str = "Payload documents/model.ifc";
const WALLS: &str = "SELECT ?wall ?document {
    ?link ls:hasLinkElement [ icdd:element ?wall ], ?other . ?wall a/rdfs:subClassOf* ifc:IfcWall .
    ?other ls:hasDocument/ct:name ?document FILTER NOT EXISTS { ?other icdd:element ?wall } }";
const DIRECTED: &str = "
    :d a els:HasPart ; ls:hasFromLinkElement :d0 ; ls:hasToLinkElement :d1, :wall-end .
    :d0 a ls:LinkElement ; ls:hasDocument :tasks .
    :d1 a ls:LinkElement ; ls:hasDocument :model ;
        ls:hasIdentifier [ a ls:StringBasedIdentifier ; ls:identifier '#8' ] .";

fn read(bytes: &[u8]) -> Document {
    Reader::new().read_slice("delivery.ifczip", bytes, &mut Warnings::new()).unwrap()
}

fn dataset(containers: &[&Files], warnings: &mut Warnings) -> Dataset {
    let mut dataset = Dataset::new().unwrap();
    for (files, name) in containers.iter().zip(["delivery", "second"]) {
        dataset.add(name, &read(&files.zip()), warnings).unwrap();
    }
    dataset
}

fn rows_of(dataset: &Dataset, query: &str) -> Vec<String> {
    let mut csv = Vec::new();
    let answer = dataset.query(&Query::parse(query).unwrap()).unwrap();
    answer.write(ResultFormat::Csv, &mut csv).unwrap();
    String::from_utf8(csv).unwrap().lines().skip(1).map(str::to_owned).collect()
}

fn rows(containers: &[&Files], query: &str) -> Vec<String> {
    rows_of(&dataset(containers, &mut Warnings::new()), query)
}

fn shapes(text: &str) -> Document {
    document(&format!(
        "PREFIX sh: <http://www.w3.org/ns/shacl#> PREFIX icdd: <urn:purlin:icdd#>
         PREFIX ct: <https://standards.iso.org/iso/21597/-1/ed-1/en/Container#>
         PREFIX ls: <https://standards.iso.org/iso/21597/-1/ed-1/en/Linkset#> {text}"
    ))
}

#[test]
fn a_container_is_recognised_by_its_content_and_other_archives_are_not() {
    let sound = Files::new("", "");
    for files in [
        sound.clone().renamed(str::to_uppercase),
        sound.clone().renamed(|path| format!("out/delivery/{path}")),
        sound.clone().renamed(|path| path.replace("Index.rdf", "index.ttl")),
    ] {
        assert_eq!(rows(&[&files], WALLS).len(), 1, "{:?}", files.0.keys());
    }
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(&sound.zip()).unwrap();
    assert!(read(&gzip.finish().unwrap()).as_container().is_some());
    let empty = Files(BTreeMap::new());
    assert!(
        read(&empty.clone().with("Index.rdf", xml(INDEX_STATEMENTS)).zip())
            .as_container()
            .is_some()
    );
    assert!(read(&empty.with("index.json", "{}").with("a.ifc", model()).zip()).is_model());
}

#[test]
fn a_query_gives_the_rows_that_it_gives_after_an_import() {
    let files = Files::new("", DIRECTED);
    let mut project = Project::new(None);
    project.import(&files, "delivery");
    for (query, count) in [(BuiltInQuery::find("container-links").unwrap().text(), 2), (WALLS, 1)] {
        assert_eq!(rows(&[&files], query), project.rows(query));
        assert_eq!(project.rows(query).len(), count);
    }
}

#[test]
fn the_hierarchy_and_the_inverses_of_the_standard_can_be_used() {
    let files = Files::new("", DIRECTED);
    assert_eq!(rows(&[&files], "SELECT ?l { ?l a/rdfs:subClassOf* ls:Link }").len(), 2);
    assert_eq!(rows(&[&files], "SELECT ?d { ?d ct:belongsToContainer [] }").len(), 2);
    let mut inferred = dataset(&[&files], &mut Warnings::new());
    inferred.infer(Inference::Rdfs, &mut Warnings::new()).unwrap();
    assert_eq!(
        rows_of(&inferred, "SELECT ?e { [] a els:HasPart ; ls:hasLinkElement ?e }").len(),
        3
    );
}

#[test]
fn two_containers_with_the_same_iris_never_mix() {
    let data = |name: &str| format!("<urn:room> a <urn:Room> ; <urn:name> '{name}' .");
    let first = Files::new("", "").with("Payload documents/rooms.ttl", data("Hall"));
    let second = first
        .clone()
        .with("Index.rdf", xml(&INDEX_STATEMENTS.replace("\"Tasks\"", "\"Costs\"")))
        .with("Payload triples/links.rdf", xml(&link("wall", &by_string(SLAB))))
        .with("Payload documents/rooms.ttl", data("Lobby"));
    let links = rows(&[&first, &second], BuiltInQuery::find("container-links").unwrap().text());
    assert_eq!(
        links,
        [format!("IfcSlab,Slab,{SLAB},Costs,"), format!("IfcWall,Wall,{WALL},Tasks,")]
    );
    assert_eq!(rows(&[&first, &second], "SELECT DISTINCT ?r { ?r a <urn:Room> }").len(), 2);
}

#[test]
fn a_container_cannot_claim_an_element_for_a_link() {
    let files = Files::new("", ":wall-end icdd:element :other .");
    assert_eq!(rows(&[&files], "SELECT ?e { [] icdd:element ?e }").len(), 1);
}

#[test]
fn a_model_that_cannot_be_read_is_never_passed_over() {
    let cut_off = &model()[..model().len() - 60];
    for path in [MODEL, "Payload documents/a.stp", "Payload documents/a"] {
        let files = Files::new("", "").with(path, cut_off);
        let mut warnings = Warnings::new();
        dataset(&[&files], &mut warnings);
        assert!(warnings.as_slice().iter().any(|w| w.message.contains("left out")), "{path}");
        let container = read(&files.zip());
        let findings = container.validate(&mut warnings).unwrap().findings;
        assert!(findings.iter().any(|finding| finding.kind == FindingKind::Syntax), "{path}");
        assert!(container.contained_documents(&mut warnings).is_err());
    }
    let mut warnings = Warnings::new();
    dataset(&[&Files::new("", "").without(MODEL)], &mut warnings);
    assert!(warnings.as_slice()[0].message.contains("model.ifc is listed"));
    let broken = read(&Files::new("", "").with("Payload triples/links.rdf", "<a").zip());
    assert!(Dataset::new().unwrap().add("c", &broken, &mut warnings).is_err());
}

#[test]
fn validation_has_the_findings_of_the_container_and_of_its_models() {
    let validate = |files: Files| read(&files.zip()).validate(&mut Warnings::new()).unwrap();
    assert!(validate(Files::new("", "")).valid);
    let faulty =
        Files::new(":someone a ct:Person .", "").with(MODEL, model().replace("'Beam'", "1"));
    let findings = validate(faulty).findings;
    let found: Vec<_> = findings.iter().map(|f| (&*f.rule, f.file.as_deref().unwrap())).collect();
    let expected = [
        ("container-cardinality", "delivery.ifczip/Index.rdf"),
        ("type", "delivery.ifczip/Payload documents/model.ifc"),
    ];
    assert_eq!(found, expected);
}

#[test]
fn shapes_see_the_index_the_links_and_the_models() {
    let container = read(&Files::new("", DIRECTED).zip());
    for (class, constraint, count) in [
        ("ct:Document", "sh:path ct:createdBy ; sh:minCount 1", 2),
        ("ct:Document", "sh:path ct:belongsToContainer ; sh:minCount 1", 0),
        ("ls:Link", "sh:path ls:hasLinkElement ; sh:minCount 3", 1),
        ("ls:LinkElement", "sh:path (icdd:element rdf:type) ; sh:maxCount 0", 2),
    ] {
        let text = format!(
            "PREFIX rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#>
             [] sh:targetClass {class} ; sh:property [ {constraint} ] ."
        );
        let validator = Validator::new().with_shapes(shapes(&text));
        let validation = validator.validate(&container, &mut Warnings::new()).unwrap();
        assert_eq!(
            (validation.findings.len(), validation.valid),
            (count, count == 0),
            "{constraint}"
        );
    }
}

#[test]
fn an_ontology_is_not_held_against_a_model_that_it_does_not_describe() {
    let ontology = shapes("ct:name a <http://www.w3.org/2002/07/owl#DatatypeProperty> .");
    let mut warnings = Warnings::new();
    let container = read(&Files::new("", "").zip());
    let findings = container.validate_with_ontology(&ontology, &mut warnings).unwrap().findings;
    assert!(findings.iter().any(|finding| finding.message.contains("InternalDocument")));
    assert!(!findings.iter().any(|finding| finding.message.contains("IfcWall")));
    assert!(warnings.as_slice()[0].message.contains("is not checked against the ontology"));
}

#[test]
fn rules_are_checked_on_each_model() {
    let files = Files::new("", "")
        .with(MODEL, include_str!("../../../../data/house.ifc"))
        .with("Payload documents/b.ifc", include_str!("../../../../data/house-b.ifc"))
        .with("Payload documents/view.mvdxml", include_str!("../../../../data/view.mvdxml"));
    let container = read(&files.zip());
    let report = Checker::new().check(&container, &container, &mut Warnings::new()).unwrap();
    let first = [&report.rules[0], &report.rules[report.rules.len() / 2]];
    assert!(!report.conforms && first[0].name.ends_with("(in Payload documents/b.ifc)"));
    assert_eq!(first.map(|rule| rule.failed), [1, 0]);
}

#[test]
fn conversion_writes_all_as_rdf_or_the_only_model_with_a_warning() {
    let convert = |files: &Files, writer: Writer| -> crate::Result<String> {
        let mut out = Vec::new();
        let mut warnings = Warnings::new();
        writer.write(&read(&files.zip()), &mut out, &mut warnings)?;
        assert_eq!(warnings.as_slice().len(), 1);
        Ok(String::from_utf8(out).unwrap())
    };
    let files = Files::new("", "");
    assert!(convert(&files, Writer::new(Format::Step)).unwrap().contains(WALL));
    assert!(convert(&files, Writer::new(Format::Step).with_strict(true)).is_err());
    let two = files.clone().with("Payload documents/b.ifc", model());
    assert!(convert(&two, Writer::new(Format::Step)).unwrap_err().message().contains("2 models"));
    for format in [Format::Turtle, Format::NQuads] {
        let mut dataset = Dataset::new().unwrap();
        let converted = document(&convert(&two, Writer::new(format)).unwrap());
        dataset.add("all", &converted, &mut Warnings::new()).unwrap();
        assert_eq!(rows_of(&dataset, WALLS), rows(&[&two], WALLS));
    }
}

#[test]
fn what_needs_a_single_document_refuses_a_container() {
    let container = read(&Files::new("", "").zip());
    let warnings = &mut Warnings::new();
    let errors = [
        container.to_model(warnings).err(),
        Merge::of(&container, &container, &container, &Choices::default(), warnings).err(),
        Checker::new()
            .filter(&container, &document(include_str!("../../../../data/view.mvdxml")), warnings)
            .err(),
        Validator::new().with_shapes(container.clone()).validate(&container, warnings).err(),
    ];
    for error in errors {
        assert!(error.unwrap().hint().unwrap().contains("icdd extract"));
    }
}
