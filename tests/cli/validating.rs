//! `validate` with ontologies and shapes, on files, in a repository and at a hub.

use crate::Project;

const CHECK: &str = "--shapes rooms/shapes.ttl --ontology rooms/ontology";

fn write(project: &Project, name: &str, text: &str) {
    std::fs::write(project.path(name), text).unwrap();
}

#[test]
fn a_gap_fails_every_format_but_the_standard_report() {
    let project = Project::with_plans();
    let line = "validate house.ifc --shapes rooms/shapes.ttl";
    for format in ["text", "json", "junit", "html"] {
        let (report, _) = project.expect(1, line, &["--format", format]);
        assert!(report.contains("no shape has a target"), "{report}");
        project.expect(0, line, &["--format", format, "--skip", "no-target"]);
    }
    let (report, warning) = project.expect(0, line, &["--format", "shacl"]);
    assert!(report.contains("sh:conforms true") && warning.contains("no shape has a target"));
}

#[test]
fn a_report_goes_to_a_file_that_is_no_input() {
    let project = Project::with_plans();
    let line = format!("validate rooms/office-b.ttl {CHECK}");
    project.expect(1, &line, &["-o", "junit.xml"]);
    assert!(project.read("junit.xml").contains("rooms/office-b.ttl:18: "));
    for input in
        ["rooms/ontology/rooms.ttl", "rooms/vendor/places.ttl", "rooms/ontology/catalog-v001.xml"]
    {
        assert!(project.expect(2, &line, &["-o", input]).1.contains("would replace the input"));
    }
    let (_, error) = project.expect(2, &line, &["--skip", "requried", "-o", "none.xml"]);
    assert!(error.contains("Did you mean required?") && !project.path("none.xml").exists());
}

#[test]
fn a_revision_is_compared_under_the_shapes_of_its_time() {
    let project = Project::with_plans();
    project.run("init");
    project.run(
        "add rooms/office.ttl rooms/shapes.ttl rooms/ontology/rooms.ttl rooms/vendor/places.ttl",
    );
    project.run("commit -m First");
    project.variant("rooms/shapes.ttl", "stricter.ttl", "sh:minExclusive 0", "sh:minExclusive 20");
    project.run("add stricter.ttl --as shapes");
    project.run("commit -m Stricter");
    let json = project
        .json(1, "validate HEAD:office --shapes HEAD:shapes --ontology HEAD:rooms --since HEAD~1");
    let subjects = ["findings", "old"].map(|list| json[list][0]["subject"].as_str().unwrap());
    assert_eq!(subjects, ["https://example.org/office#north", "https://example.org/office#t2"]);
    assert_eq!(json["gaps"], serde_json::json!([]), "one item imports another");
}

#[test]
fn the_impact_of_a_commit_names_the_shapes_that_it_breaks() {
    let project = Project::with_plans();
    project.run("init");
    project.run("add rooms/office.ttl rooms/shapes.ttl");
    project.run("commit -m First");
    project.variant("rooms/office.ttl", "next.ttl", "sensor:watches :north", "sensor:near :north");
    project.run("add next.ttl --as office");
    project.run("commit -m Next");
    let output = project.command("impact HEAD --format json", &[]).output().unwrap();
    let impact: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    let rule = &impact["rules"][0];
    assert_eq!([&rule["model"], &rule["rules"]], ["office", "shapes"], "{impact}");
    assert_eq!(rule["verdicts"][0]["iri"], "https://example.org/office#t1");
}

#[test]
fn a_gate_keeps_its_shapes_with_their_imports() {
    let (hub, own) = (Project::with_plans(), Project::with_plans());
    hub.run("init");
    let import = "[] <http://www.w3.org/2002/07/owl#imports> <https://example.org/rooms> .";
    let shapes = hub.read("rooms/shapes.ttl") + import;
    write(&hub, "gate.ttl", &shapes);
    assert!(hub.expect(2, "gate add gate.ttl", &[]).1.contains("<https://example.org/rooms>"));
    assert!(hub.expect(2, "gate add rooms/office.ttl", &[]).1.contains("SHACL shapes"));
    write(&hub, "rooms/ontology/gate.ttl", &shapes);
    hub.expect(2, "gate add rooms/ontology/gate.ttl --skip nonsense", &[]);
    hub.run("gate add rooms/ontology/gate.ttl --skip :SensorShape");
    std::fs::remove_dir_all(hub.path("rooms")).unwrap();

    let token = hub.run("token add planner --role write");
    let (_served, url) = crate::hub::serve(&hub);
    own.run("init");
    own.run(&format!("config remote {url}"));
    let push = |file: &str, name: &str| {
        own.run(&format!("add {file} --as {name}"));
        own.run("commit -m Next");
        let output = own.command("push", &[]).env("PURLIN_TOKEN", &token).output().unwrap();
        let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        (output.status.code().unwrap(), text)
    };
    let (status, text) = push("rooms/office-b.ttl", "office");
    assert!(status == 1 && text.contains("office#east"), "{text}");
    assert_eq!(push("rooms/office.ttl", "office").0, 0);
    assert_eq!(push("rooms/vendor/places.ttl", "places").0, 0, "other RDF needs no target");
    let (status, text) = push("house.ifc", "house");
    assert!(status == 1 && text.contains("no shape has a target"), "{text}");
}

#[test]
fn two_files_that_describe_one_relative_iri_get_a_warning() {
    let project = Project::empty();
    for name in ["a.ttl", "b.ttl"] {
        write(&project, name, "<#S> <http://www.w3.org/ns/shacl#targetNode> <urn:x:a> .");
    }
    for line in ["validate a.ttl --shapes a.ttl --shapes b.ttl", "validate . --shapes a.ttl"] {
        let (_, warning) = project.expect(0, line, &[]);
        assert!(warning.contains("b.ttl: its <#S> is taken for that of"), "{warning}");
    }
}
