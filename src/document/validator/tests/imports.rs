use super::{Folder, NAMED, PREFIXES, subjects, turtle, validate};
use crate::document::Validator;
use crate::support::warning::Warnings;

const TOP: &str = ":top a owl:Ontology ; owl:imports :base . :Any sh:targetClass :Room .";

fn base() -> String {
    format!(":base a owl:Ontology . {NAMED}")
}

/// Returns the numbers of findings and of gaps for a room without a name.
fn outcome(validator: &Validator) -> (usize, usize) {
    let validation = validate(validator, &turtle(":hall a :Room ."));
    assert!(!validation.valid);
    (validation.findings.len(), validation.gaps.len())
}

#[test]
fn an_import_is_found_beside_its_importer() {
    for (import, header) in [
        (":base", ":base a owl:Ontology ; owl:imports :top ."),
        (":base2", ":base a owl:Ontology ; owl:versionIRI :base2 ."),
        ("<urn:x:base#>", ":base a owl:Ontology ."),
        ("<other.ttl>", ""),
    ] {
        let folder = Folder::with(&[
            ("top.ttl", &TOP.replace(":base", import)),
            ("other.ttl", &format!("{header} {NAMED}")),
            ("broken.ttl", "this is no Turtle"),
            ("unrelated.ttl", ":u a owl:Ontology . [] sh:targetClass :Room ; sh:class :U ."),
        ]);
        assert_eq!(outcome(&folder.shapes("top.ttl")), (1, 0), "{import}");
    }
}

#[test]
fn a_catalog_comes_before_the_folder() {
    let entry = |file| format!("<catalog><uri name='urn:x:base' uri='{file}'/></catalog>");
    let folder = Folder::with(&[
        ("a/top.ttl", TOP),
        ("a/empty.ttl", ":base a owl:Ontology ."),
        ("a/catalog-v001.xml", "<catalog><nextCatalog catalog='../b/next.xml'/></catalog>"),
        ("b/next.xml", &entry("headless.ttl")),
        ("b/headless.ttl", &format!("[] owl:imports :base . {NAMED}")),
        ("named.xml", &entry("a/empty.ttl")),
    ]);
    assert_eq!(outcome(&folder.shapes("a/top.ttl")), (1, 0));
    let named = folder.shapes("a/top.ttl").with_catalog(folder.0.path().join("named.xml"));
    assert!(validate(&named, &turtle(":hall a :Room .")).valid);
    let absent = folder.shapes("a/top.ttl").with_catalog(folder.0.path().join("absent.xml"));
    assert!(absent.validate(&turtle(":a :b :c ."), &mut Warnings::new()).is_err());
}

#[test]
fn a_missing_import_is_named_and_fails_unless_it_is_skipped() {
    let folder = Folder::with(&[
        ("top.ttl", TOP),
        ("broken.ttl", ":base a owl:Ontology"),
        (
            "catalog-v001.xml",
            "<catalog><nextCatalog catalog='catalog-v001.xml'/><uri name='urn:x:base' uri='gone.ttl'/></catalog>",
        ),
    ]);
    let data = turtle(":hall a :Room .");
    let validation = validate(&folder.shapes("top.ttl"), &data);
    assert!(!validation.valid && validation.headline().ends_with("the check is incomplete"));
    for part in ["top.ttl imports <urn:x:base>", "gone.ttl", "broken.ttl"] {
        assert!(validation.gaps[0].message.contains(part), "{:?}", validation.gaps);
    }
    let allowed = validate(&folder.shapes("top.ttl").with_skipped("missing-import"), &data);
    assert!(allowed.valid && allowed.gaps[0].allowed);
}

#[test]
fn two_files_for_one_ontology_must_agree() {
    let copies = Folder::with(&[("top.ttl", TOP), ("a.ttl", &base()), ("b.trig", &base())]);
    assert_eq!(outcome(&copies.shapes("top.ttl")), (1, 0));
    let rivals =
        Folder::with(&[("top.ttl", TOP), ("a.ttl", &base()), ("b.ttl", ":base a owl:Ontology .")]);
    let error = rivals.shapes("top.ttl").validate(&turtle(":a :b :c ."), &mut Warnings::new());
    assert!(error.unwrap_err().message().ends_with("b.ttl hold <urn:x:base>, and they differ"));
}

#[test]
fn only_a_document_from_a_path_makes_a_file_be_read() {
    let folder = Folder::with(&[("top.ttl", TOP), ("base.ttl", &base())]);
    assert_eq!(outcome(&folder.shapes("top.ttl").with_imports_from_files(false)), (0, 1));
    // An item's name may look like a path, and its import like a file.
    let name = folder.0.path().join("top.ttl").display().to_string();
    let url = url::Url::from_file_path(folder.0.path().join("base.ttl")).unwrap();
    let text = format!("{PREFIXES}{TOP} :top owl:imports <{url}>, <base.ttl> .");
    let item = crate::Reader::new().read_slice(&name, text.as_bytes(), &mut Warnings::new());
    assert_eq!(outcome(&Validator::new().with_shapes(item.unwrap())), (0, 3));
    let offered = Validator::new().with_shapes(turtle(TOP)).with_importable(turtle(&base()));
    assert_eq!(outcome(&offered), (1, 0));
}

#[test]
fn a_file_counts_once_and_keeps_its_blank_nodes() {
    let shape = |path| {
        format!("_:s sh:targetClass :Room ; sh:property _:p . _:p sh:path {path} ; sh:minCount 1 .")
    };
    let folder = Folder::with(&[
        ("all/a.ttl", &shape(":name")),
        ("all/deeper/b.ttl", &shape(":area")),
        ("all/.hidden.ttl", "no Turtle"),
        ("all/package.json", "{"),
    ]);
    assert_eq!(
        outcome(&folder.shapes("all").with_shapes(folder.read("all/deeper/../a.ttl"))),
        (2, 0)
    );
}

#[test]
fn the_ontologies_that_purlin_has_are_found() {
    let ontology = turtle(
        "PREFIX ifc: <http://ifcowl.openbimstandards.org/IFC4_ADD1#>
        :o a owl:Ontology ; owl:imports <http://ifcowl.openbimstandards.org/IFC4_ADD1>, sh:, rdfs:,
            <http://www.w3.org/2002/07/owl>, <https://w3id.org/list>, <urn:purlin:link#> .
        :faces a owl:ObjectProperty ; rdfs:domain ifc:IfcElement .",
    );
    let data = turtle(
        "PREFIX ifc: <http://ifcowl.openbimstandards.org/IFC4_ADD1#>
        :slab a ifc:IfcSlab ; :faces :site . :label a ifc:IfcLabel ; :faces :site ;
        <https://w3id.org/express#hasString> 'North' .",
    );
    let validation = validate(&Validator::new().with_ontology(ontology), &data);
    assert_eq!(validation.gaps.len(), 0);
    let domain: Vec<_> =
        validation.findings.into_iter().filter(|found| found.rule != "cardinality").collect();
    assert_eq!(subjects(&domain), ["urn:x:label"]);
}

#[test]
fn an_ontology_is_checked_with_its_imports_and_warnings_do_not_fail_it() {
    let top = ":top a owl:Ontology ; owl:imports :base . :Hall a owl:Class ; rdfs:subClassOf <urn:base:Room> .";
    let base = ":base a owl:Ontology . <urn:base:Room> a owl:Class .";
    let sound = Folder::with(&[("top.ttl", top), ("base.ttl", base)]);
    let validation = validate(&Validator::new(), &sound.read("top.ttl"));
    assert!(validation.valid && validation.headline().ends_with("warnings"), "{validation:?}");

    let faulty = Folder::with(&[("top.ttl", &top.replace("Room", "Cellar")), ("base.ttl", base)]);
    let alone = Folder::with(&[("top.ttl", top)]);
    assert_eq!(validate(&Validator::new(), &alone.read("top.ttl")).gaps.len(), 1);
    for name in ["top.ttl", ""] {
        let validation = validate(&Validator::new(), &faulty.read(name));
        let errors = validation.findings.iter().filter(|finding| finding.blocks());
        let errors: Vec<_> = errors.map(|finding| (finding.rule.as_str(), finding.line)).collect();
        assert_eq!(errors, [("undeclared-term", Some(2))], "{name}");
    }
}

#[test]
fn another_version_and_a_misspelt_import_are_named() {
    let folder = Folder::with(&[
        ("shapes.ttl", &format!("<urn:s> owl:imports <urn:b/1> ; owl:import <urn:c> . {NAMED}")),
        ("b.ttl", "<urn:b> a owl:Ontology ; owl:versionIRI <urn:b/2> ."),
        (
            "catalog-v001.xml",
            "<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'><uri name='urn:b/1' uri='b.ttl'/></catalog>",
        ),
    ]);
    let mut warnings = crate::Warnings::new();
    let validation =
        folder.shapes("shapes.ttl").validate(&turtle(":a a :Room ."), &mut warnings).unwrap();
    assert!(warnings.as_slice()[0].message.contains("another version IRI"));
    assert!(validation.gaps[0].message.contains("<urn:c>"));
}
