use super::*;
use crate::ContainerFault::{self, *};
use crate::{ErrorKind, Severity};

fn kinds(files: &Files, severity: Severity) -> Vec<ContainerFault> {
    let findings = files.read().check().findings.into_iter();
    let mut kinds: Vec<_> = findings.filter(|f| f.severity == severity).map(|f| f.kind).collect();
    kinds.dedup();
    kinds
}

fn errors(files: &Files) -> Vec<ContainerFault> {
    kinds(files, Severity::Error)
}

#[test]
fn a_sound_container_has_no_findings() {
    let report = Files::new("", "").read().check();
    assert!(report.conforms && report.findings.is_empty(), "{report:#?}");
    assert_eq!((report.documents, report.links), (2, 1));
}

#[test]
fn faults_of_layout_are_reported_and_the_content_is_still_read() {
    let sound = Files::new("", "");
    for files in [
        sound.clone().renamed(str::to_lowercase),
        sound.clone().renamed(|path| format!("delivery/{path}")),
        sound.clone().renamed(|path| path.replace('/', "\\")),
        sound.clone().without("Ontology resources/"),
    ] {
        assert_eq!(errors(&files), [Layout], "{:?}", files.0.keys());
        assert_eq!(files.read().check().links, 1);
    }
    let with_namesake = sound.clone().with("Payload documents/TASKS.txt", "other");
    assert_eq!(errors(&with_namesake), [Layout, UnlistedFile]);
    let with_extra_files =
        sound.with("__MACOSX/._Index.rdf", "x").with("Payload documents/more.txt", "x");
    assert_eq!(kinds(&with_extra_files, Severity::Warning), [Layout]);
    assert_eq!(errors(&with_extra_files), [UnlistedFile]);
}

#[test]
fn a_name_in_a_legacy_code_page_finds_its_document() {
    let index = ":c ct:containsDocument :d . :d a ct:InternalDocument ; ct:name 'd' ;
                 ct:filetype 'txt' ; ct:filename 'Stütze.txt' .";
    let mut bytes = Files::new(index, "").with("Payload documents/St#tze.txt", "x").zip();
    for at in memchr::memmem::find_iter(&bytes.clone(), b"St#tze") {
        bytes[at + 2] = 0x81;
    }
    let report = Container::read_slice("c", &bytes).unwrap().check();
    assert!(report.conforms && report.findings.len() == 1, "{report:#?}");
}

#[test]
fn a_container_that_cannot_be_taken_whole_stages_nothing() {
    let sound = Files::new("", "");
    let outside = ["../a.txt", "/a.txt", "C:/a.txt", "Payload documents\\..\\..\\a.txt"];
    let mut cases: Vec<_> = outside.map(|path| (sound.clone().with(path, "x"), UnsafePath)).into();
    cases
        .push((sound.clone().with("Payload triples/links.rdf", "<?xml version='1.0'?><a"), Syntax));
    cases.push((sound.clone().with("Index.rdf", xml(":a :b :c .")), UnlistedFile));
    cases.push((sound.without("Index.rdf"), Layout));
    let project = Project::new(None);
    for (files, kind) in cases {
        assert_eq!(errors(&files)[0], kind);
        let result = project.repository.import_container(&files.read(), "c", &mut Warnings::new());
        assert!(result.is_err() && project.repository.status().unwrap().items.is_empty());
    }
}

#[test]
fn the_expansion_of_all_entries_together_is_bounded() {
    let zeros = vec![0; 35 << 20];
    let bytes = Files::new("", "").with("a", zeros.clone()).with("b", zeros).zip();
    assert_eq!(Container::read_slice("c", &bytes).err().unwrap().kind(), ErrorKind::Limit);
}

/// Faulty statements for the index and the linkset, with what each is reported as.
const FAULTS: &[(&str, &str, ContainerFault)] = &[
    (":c ct:versionId '1' .", "", Term),
    (":c ct:isModified 'True'^^xsd:boolean .", "", Term),
    (":tasks a :Schedule .", "", Term),
    (":tasks ct:url 'https://example.org/'^^xsd:anyURI .", "", Term),
    (":someone a ct:Party ; ct:name 'x' . :c ct:createdBy :someone .", "", Term),
    (":c ct:creationDate '03.06.2022 09:22:38'^^xsd:dateTime .", "", Value),
    (":c ct:creationDate '2022-02-30T00:00:00'^^xsd:dateTime .", "", Value),
    (":tasks ct:priorVersion :office .", "", Value),
    (":tasks ct:description 'Termine'@de .", "", Value),
    (":c ct:containsDocument :nothing .", "", Value),
    (":tasks ct:name 'Another' .", "", Cardinality),
    (":someone a ct:Person .", "", Cardinality),
    (":d a ct:ExternalDocument ; ct:name 'd' ; ct:url 'urn:d'^^xsd:anyURI .", "", Cardinality),
    (
        ":d a ct:InternalDocument ; ct:name 'd' ; ct:filetype 'x' ; ct:filename '../d.x' ; ct:belongsToContainer :c .",
        "",
        MissingFile,
    ),
    (":tasks a ct:SecuredDocument ; ct:checksum '00' ; ct:checksumAlgorithm 'MD5' .", "", Checksum),
    ("", ":wall ls:hasLinkElement [ a ls:LinkElement ; ls:hasDocument :model ] .", Cardinality),
    ("", ":l a els:HasPart ; ls:hasFromLinkElement :wall-end .", Cardinality),
    ("", ":e a ls:LinkElement ; ls:hasDocument :nothing .", Value),
    ("", ":e a ls:LinkElement ; ls:hasDocument :tasks ; ls:hasIdentifier 'x' .", Value),
];

#[test]
fn each_faulty_statement_is_found_in_its_file_and_is_repaired_by_an_export() {
    for (index, links, kind) in FAULTS {
        let files = Files::new(index, links);
        assert_eq!(errors(&files), [*kind], "{index}{links}");
        let finding = &files.read().check().findings[0];
        assert!(finding.subject.is_some());
        assert_eq!(finding.file.ends_with("links.rdf"), !links.is_empty());
        let mut project = Project::new(None);
        project.import(&files, "delivery");
        assert_eq!(project.export().read().check().links, 1, "{index}{links}");
    }
}

#[test]
fn checksums_are_verified_in_either_encoding() {
    let secured = |algorithm: &str, sum: &str| {
        let index = format!(
            ":tasks a ct:SecuredDocument ; ct:checksum '{sum}' ; ct:checksumAlgorithm '{algorithm}' ."
        );
        Files::new(&index, "")
    };
    for (algorithm, sum) in [
        ("md5", "900150983CD24FB0D6963F7D28E17F72"),
        ("SHA-1", "a9993e364706816aba3e25717850c26c9cd0d89d"),
        ("SHA256", "ungWv48Bz+pBQUDeXa4iI7ADYaOWF3qctBD/YfIAFa0="),
    ] {
        assert!(secured(algorithm, sum).read().check().findings.is_empty(), "{algorithm}");
        assert_eq!(
            errors(&secured(algorithm, sum).with("Payload documents/tasks.txt", "abd")),
            [Checksum]
        );
    }
    assert_eq!(kinds(&secured("Whirlpool", "00"), Severity::Warning), [Checksum]);
}

#[test]
fn identifiers_name_elements_in_several_ways() {
    let by_uri = |uri: &str| format!("a ls:URIBasedIdentifier ; ls:uri '{uri}'^^xsd:anyURI");
    let found = [
        by_string("00000000-0000-0000-0000-000000000002"),
        by_string("#8"),
        by_uri("https://example.org/m#IfcSlab_8"),
        by_uri(&format!("https://example.org/{}", WALL.replace('$', "%24"))),
    ];
    for identifier in found {
        assert_eq!(errors(&Files::new("", &link("l", &identifier))), [], "{identifier}");
    }
    let missing =
        [by_string("0000000000000000000009"), by_string("#99"), by_uri("urn:x#IfcWall_8")];
    for identifier in missing {
        assert_eq!(errors(&Files::new("", &link("l", &identifier))), [Identifier], "{identifier}");
    }
}

#[test]
fn an_empty_linkset_is_a_fault_and_not_a_linkset_without_links() {
    let report = Files::new("", "").with("Payload triples/links.rdf", "\n").read().check();
    let messages = Vec::from_iter(report.findings.iter().map(|finding| &*finding.message));
    assert_eq!((report.conforms, messages), (false, vec!["the file is empty"]));
}

#[test]
fn a_bare_number_is_no_step_number_unless_its_field_says_so() {
    let in_field =
        |field: &str, value: &str| format!("{} ; ls:identifierField '{field}'", by_string(value));
    for (identifier, resolved) in [
        (in_field("Id", "8"), 1),
        (in_field("Id", "500"), 1),
        (in_field("Line", "8"), 1),
        (by_string("8"), 1),
        ("a ls:URIBasedIdentifier ; ls:uri 'https://example.org/8'^^xsd:anyURI".to_owned(), 1),
        (in_field("Id", "#8"), 2),
        (in_field("STEP id", "8"), 2),
    ] {
        let files = Files::new("", &link("l", &identifier));
        assert_eq!(errors(&files), [], "{identifier}");
        assert_eq!(kinds(&files, Severity::Warning).len(), 2 - resolved, "{identifier}");
        assert_eq!(Project::new(None).import(&files, "c").resolved, resolved, "{identifier}");
    }
}

#[test]
fn breaches_of_clause_5_are_errors_and_are_still_imported() {
    let sound = Files::new("", "");
    let as_turtle = |text: &str| Statements::of(&turtle(text)).write(RdfFormat::Turtle).unwrap();
    let links = link("wall", &by_string(WALL));
    let index = |old: &str, new: &str| {
        sound.clone().with("Index.rdf", xml(&INDEX_STATEMENTS.replace(old, new)))
    };
    let in_linkset = ":c ct:containsDocument :d . :d a ct:ExternalDocument ; ct:name 'd' ; ct:url 'urn:d'^^xsd:anyURI .";
    for (files, expected) in [
        (sound.clone().with("Index.rdf", as_turtle(INDEX_STATEMENTS)), vec![Serialization]),
        (
            sound.clone().without("Index.rdf").with("index.ttl", as_turtle(INDEX_STATEMENTS)),
            vec![Layout, Serialization],
        ),
        (
            sound
                .clone()
                .with("Payload triples/links.rdf", as_turtle(&format!("{links}{LINKSET_HEADER}"))),
            vec![Serialization],
        ),
        (sound.clone().with("Payload triples/links.rdf", xml(&links)), vec![Import]),
        (index("owl:imports", "rdfs:seeAlso"), vec![Import]),
        (index("; ct:containsLinkset :links", ""), vec![Cardinality]),
        (index("Part1", "Part9"), vec![Value]),
        (sound.clone().with("Payload triples/notes.txt", "x"), vec![UnlistedFile]),
        (Files::new("", in_linkset), vec![UnlistedFile]),
    ] {
        assert_eq!(errors(&files), expected);
        let mut project = Project::new(None);
        assert_eq!(project.import(&files, "delivery").resolved, 1, "{expected:?}");
        project.export();
    }
}

/// Zips a sound container, with other options for `tasks.txt`.
fn zipped_with(method: zip::CompressionMethod) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (path, bytes) in Files::new("", "").with("Payload documents/tasks.txt", "to be damaged").0 {
        let options = zip::write::SimpleFileOptions::default();
        let is_tasks = path.ends_with("tasks.txt");
        zip.start_file(path, if is_tasks { options.compression_method(method) } else { options })
            .unwrap();
        zip.write_all(&bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

#[test]
fn entries_that_are_damaged_encrypted_or_oddly_compressed_are_found() {
    let kinds = |bytes: &[u8]| {
        let findings = Container::read_slice("c", bytes).unwrap().check().findings;
        Vec::from_iter(findings.iter().map(|finding| finding.kind))
    };
    assert_eq!(kinds(&zipped_with(zip::CompressionMethod::Bzip2)), [Layout]);
    let stored = zipped_with(zip::CompressionMethod::Stored);
    assert_eq!(kinds(&stored), []);
    let content = memchr::memmem::find(&stored, b"to be damaged").unwrap();
    // The entry's record in the ZIP directory has 46 bytes before its name.
    let record = memchr::memmem::rfind(&stored, b"Payload documents/tasks.txt").unwrap() - 46;
    let [flags, size] = [record + 8, record + 24];
    for (at, expected) in
        [(content, vec![Syntax]), (size, vec![Syntax]), (flags, vec![Layout, Syntax])]
    {
        let mut bytes = stored.clone();
        bytes[at] ^= 1;
        assert_eq!(kinds(&bytes), expected);
    }
}

#[test]
fn the_name_of_a_file_must_end_in_icdd() {
    let folder = tempfile::tempdir().unwrap();
    for (name, conforms) in [("a.icdd", true), ("a.zip", false)] {
        let path = folder.path().join(name);
        std::fs::write(&path, Files::new("", "").zip()).unwrap();
        assert_eq!(Container::read_path(path).unwrap().check().conforms, conforms);
    }
}

#[test]
fn a_document_that_is_its_own_prior_version_still_needs_its_file() {
    let files = Files::new(":tasks ct:priorVersion :tasks .", "");
    let report = files.without("Payload documents/tasks.txt").read().check();
    assert!(!report.conforms);
    assert!(report.findings.iter().any(|finding| finding.message.contains("in a circle")));
}
