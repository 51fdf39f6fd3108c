//! Extracting a container of another program, and packing it again.

use std::collections::BTreeSet;

use super::*;

const PREFIXES: &str = "
    @prefix ct: <https://standards.iso.org/iso/21597/-1/ed-1/en/Container#> .
    @prefix ls: <https://standards.iso.org/iso/21597/-1/ed-1/en/Linkset#> .
    @prefix owl: <http://www.w3.org/2002/07/owl#> .
    @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
    @prefix : <https://example.org/delivery#> .";

const INDEX: &str = r#"
    :container a ct:ContainerDescription, owl:Ontology ;
        owl:imports <https://standards.iso.org/iso/21597/-1/ed-1/en/Container> ;
        ct:conformanceIndicator "ICDD-Part1-Container" ; ct:publishedBy :sender ; :phase "Phase 5"@en ;
        ct:containsDocument :model, :list, :norm, :copy, :wanted ; ct:containsLinkset :first, :second .
    :sender a ct:Organisation ; ct:name "Sender" ; :address [ :town "Harbour" ] .
    :namesake a ct:Person ; ct:name "Sender" .
    :model a ct:InternalDocument ; ct:name "Model" ; ct:filename "house.ifc" ; ct:filetype "ifc" ;
        :status "shared" ; ct:createdBy :sender ; ct:alternativeDocument :list .
    :list a ct:InternalDocument ; ct:name "=1+1" ; ct:filename "links.csv" ; ct:filetype "csv" ;
        ct:createdBy :namesake ; ct:description "two\r\nlines \"quoted\" " .
    :norm a ct:ExternalDocument ; ct:name "Norm" ; ct:url "https://example.org/n"^^xsd:anyURI .
    :copy a ct:ExternalDocument ; ct:name "Copy" ; ct:url "https://example.org/n"^^xsd:anyURI .
    :wanted a ct:InternalDocument ; ct:name "Wanted" ; ct:filename "later/a.pdf" ; ct:filetype "pdf" ;
        ct:requested true .
    :first a ct:Linkset ; ct:filename "first.rdf" .
    :second a ct:Linkset ; ct:filename "more/second.rdf" ; ct:versionID "3" ."#;

const FIRST: &str = r#"
    :three a ls:Link ; ct:name "=HYPERLINK(1);-2" ; ct:description "'@x _x0041_\r\n b " ; :checkedBy "Site" ;
        ls:hasLinkElement :byQuery, :byUri, :byText .
    :byQuery a ls:LinkElement ; ls:hasDocument :model ; :weight 2 ; ls:hasIdentifier :query .
    :query a ls:QueryBasedIdentifier ; ls:queryLanguage "SPARQL" ; ls:queryExpression "ASK {\n}" .
    :byUri a ls:LinkElement ; ls:hasDocument :norm ; ls:hasIdentifier :uri .
    :uri a ls:URIBasedIdentifier ; ls:uri "https://example.org/n#4"^^xsd:anyURI .
    :byText a ls:LinkElement ; ls:hasDocument :copy ; ls:hasIdentifier :text .
    :text a ls:StringBasedIdentifier ; ls:identifier "-007" ; ls:identifierField "uri" ."#;

const SECOND: &str = r#"
    :many a ls:DirectedLink ; ls:hasFromLinkElement :a, :b ; ls:hasToLinkElement :c .
    :a a ls:LinkElement ; ls:hasDocument :list .
    :b a ls:LinkElement ; ls:hasDocument :wanted .
    :c a ls:LinkElement ; ls:hasDocument :norm .
    :twice a ls:BinaryLink ; ls:hasLinkElement :d, :e .
    :d a ls:LinkElement ; ls:hasDocument :norm .
    :e a ls:LinkElement ; ls:hasDocument :norm ."#;

/// Returns a project with `received.icdd`. `more` is added to its second linkset.
fn received(more: &str, files: &[(&str, &str)]) -> Project {
    let project = Project::new();
    let [index, first, second] =
        [INDEX, FIRST, &format!("{SECOND}{more}")].map(|text| format!("{PREFIXES}{text}"));
    let model = project.read("house.ifc");
    let entries = [
        ("Index.rdf", &*index),
        ("Ontology resources/own.ttl", "# Ours"),
        ("Payload documents/house.ifc", &model),
        ("Payload documents/links.csv", "a,b"),
        ("Payload triples/first.rdf", &first),
        ("Payload triples/more/second.rdf", &second),
    ];
    write_zip(&project, "received.icdd", &[&entries, files].concat());
    project
}

/// Returns the statements of a container's index file and linksets. Blank nodes are all alike.
fn statements(project: &Project, container: &str) -> BTreeSet<String> {
    let blank = regex::Regex::new(r"_:\w+").unwrap();
    let mut all = BTreeSet::new();
    for path in ["Index.rdf", "Payload triples/first.rdf", "Payload triples/more/second.rdf"] {
        write(project, "part", entry(project, container, path));
        let triples = project.run("convert part --to nt");
        all.extend(triples.lines().map(|line| format!("{path} {}", blank.replace_all(line, "_"))));
    }
    all
}

#[test]
fn an_untouched_folder_gives_every_statement_back() {
    for option in ["", " --xlsx"] {
        let project = received("", &[]);
        let (_, warnings) = project.expect(0, &format!("icdd extract received.icdd{option}"), &[]);
        assert!(warnings.contains("1 link that rows cannot express"), "{warnings}");
        project.run("icdd pack received -o out.icdd");
        project.run("icdd check out.icdd");
        let before = statements(&project, "received.icdd");
        let after = statements(&project, "out.icdd");
        assert_eq!(Vec::from_iter(before.difference(&after)), [""; 0], "{option}");
        assert_eq!(entry(&project, "out.icdd", "Payload documents/links.csv"), b"a,b");
        assert_eq!(entry(&project, "out.icdd", "Ontology resources/own.ttl"), b"# Ours");
    }
}

#[test]
fn no_cell_of_a_list_is_a_formula() {
    let project = received("", &[]);
    project.run("icdd extract received.icdd");
    let list = project.read("received/links.csv");
    for guarded in [",\"'=HYPERLINK(1);-2\",", ",'-007,", "\"''@x"] {
        assert!(list.contains(guarded), "{list}");
    }
}

#[test]
fn what_is_edited_gets_a_new_iri_and_keeps_its_foreign_statements() {
    let project = received("", &[]);
    project.run("icdd extract received.icdd");
    let list = project.read("received/links.csv").replace("'-007", "8");
    write(&project, "received/links.csv", list + "house.ifc,,HasPart,links.csv,,,,,,,first\n");
    std::fs::copy(project.path("house-b.ifc"), project.path("received/documents/house.ifc"))
        .unwrap();
    project.run("icdd pack received -o out.icdd");
    let contents = listed(&project, "out.icdd");
    let found = links(&contents).join("\n");
    assert!(
        found.contains("[field:uri=8]") && found.contains("house.ifc HasPart links.csv"),
        "{found}"
    );
    let before = statements(&project, "received.icdd");
    let after = statements(&project, "out.icdd");
    let about = |all: &BTreeSet<String>, name: &str| {
        let subject = format!(".rdf <https://example.org/delivery#{name}> ");
        all.iter().filter(|line| line.contains(&subject)).cloned().collect::<BTreeSet<_>>()
    };
    for changed in ["container", "model", "three", "byQuery", "byText", "text", "first"] {
        assert!(about(&after, changed).is_empty(), "{changed}");
    }
    for same in ["sender", "list", "many", "byUri", "second"] {
        assert!(about(&before, same).is_subset(&about(&after, same)), "{same}");
    }
    for foreign in
        ["#phase> \"Phase 5\"@en", "#status> \"shared\"", "#checkedBy> \"Site\"", "#weight> \"2\""]
    {
        assert!(after.iter().any(|line| line.contains(foreign)), "{foreign}");
    }
}

#[test]
fn a_removed_row_takes_its_link_and_ends_with_it() {
    let project = received("", &[]);
    project.run("icdd extract received.icdd");
    write(&project, "received/links.csv", "From,Type,To\n");
    let (_, warnings) = project.expect(0, "icdd pack received -o out.icdd", &[]);
    assert!(warnings.contains("2 received links no longer in the container"), "{warnings}");
    assert_eq!(links(&listed(&project, "out.icdd")).len(), 1);
    assert!(!statements(&project, "out.icdd").iter().any(|line| line.contains("Identifier")));
}

#[test]
fn a_senders_broken_identifier_is_handed_on_until_its_model_changes() {
    let link = r#"
        :broken a ls:BinaryLink ; ls:hasLinkElement :a, :f .
        :f a ls:LinkElement ; ls:hasDocument :model ; ls:hasIdentifier :g .
        :g a ls:StringBasedIdentifier ; ls:identifier "0000000000000000000000" ."#;
    let project = received(link, &[]);
    project.run("icdd extract received.icdd");
    let (_, warnings) = project.expect(0, "icdd pack received -o same.icdd", &[]);
    assert!(warnings.contains("1 identifier kept as received, although not found"), "{warnings}");
    project.run("icdd check same.icdd");
    std::fs::copy(project.path("house-b.ifc"), project.path("received/documents/house.ifc"))
        .unwrap();
    assert_refused(&project, "icdd pack received -o out.icdd", &["names no element of house.ifc"]);
}

#[test]
fn every_file_gets_a_place_that_any_system_can_hold() {
    let names = [
        "Payload documents/A:b",
        "Payload documents/a:b/c",
        "Payload documents/.keep",
        "Payload triples/data.ttl",
    ];
    let project = received("", &names.map(|name| (name, "<a:a> <a:b> <a:c> .")));
    project.run("icdd extract received.icdd");
    project.run("icdd pack received -o out.icdd");
    let found = documents(&listed(&project, "out.icdd"));
    for name in ["A_b file", "a_b (2)/c file", ".keep file", "data.ttl file"] {
        assert!(found.iter().any(|document| document == name), "{name} is not in {found:?}");
    }
}

#[test]
fn extracting_is_refused_whole() {
    let project = received("", &[("Payload documents/../../escaped.txt", "")]);
    let count = || std::fs::read_dir(project.path("")).unwrap().count();
    let before = count();
    assert_refused(&project, "icdd extract received.icdd new/folder", &["leads outside"]);
    assert_eq!(count(), before);
    assert_refused(&received("", &[]), "icdd extract received.icdd .", &["not empty"]);
}
