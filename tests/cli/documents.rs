//! Files that a repository keeps byte for byte.

use crate::Project;

#[test]
fn a_document_is_added_compared_and_got_back() {
    let project = Project::new();
    project.run("init");
    std::fs::write(project.path("costs.csv"), "Item;Cost\r\nC-1;12\r\n").unwrap();
    assert!(
        project.run("add house.ifc costs.csv").contains("Staged costs.csv (added) as a document")
    );
    assert!(project.run("status").contains("costs.csv  document  staged: added"));
    project.run("commit -m First");
    project.variant("costs.csv", "dearer.csv", "12", "13");
    project.run("documents replace costs.csv dearer.csv");
    assert!(project.run("diff").contains("~ costs.csv"), "{}", project.run("diff"));
    assert_eq!(project.run("get HEAD:costs.csv"), project.read("costs.csv"));
    assert_eq!(project.run("documents get costs.csv"), project.read("dearer.csv"));
    assert_eq!(project.run("get HEAD:house --original"), project.read("house.ifc"));

    project.run("add house-b.ifc --as house");
    project.run("commit -m Second");
    project.run("add HEAD~1:costs.csv HEAD~1:house");
    assert_eq!(project.run("get :costs.csv"), project.read("costs.csv"));
    assert_eq!(project.run("get :house --original"), project.read("house.ifc"));
    project.run("rm costs.csv");
    assert_eq!(project.run("documents list"), "No documents\n");
}

#[test]
fn a_damaged_model_is_a_document_only_on_request() {
    let project = Project::new();
    project.run("init");
    std::fs::write(project.path("broken.ifc"), "not a model").unwrap();
    assert!(project.expect(2, "add view.mvdxml broken.ifc", &[]).1.contains("--document"));
    assert_eq!(project.json(0, "status")["items"], serde_json::json!([]));
    project.run("add broken.ifc --document");
    assert_eq!(project.json(0, "status")["items"][0]["kind"], "document");
}

#[test]
fn an_import_reads_models_in_a_named_code_page() {
    let (sender, receiver) = (Project::new(), Project::new());
    let text = sender.read("house.ifc");
    let (before, after) = text.split_once("Wall GF east").unwrap();
    std::fs::write(
        sender.path("house.ifc"),
        [before.as_bytes(), b"\xD1\xF2", after.as_bytes()].concat(),
    )
    .unwrap();
    for line in [
        "init",
        "add house.ifc --encoding windows-1251",
        "commit -m First",
        "icdd export -o out.icdd --publisher Office",
    ] {
        sender.run(line);
    }
    std::fs::copy(sender.path("out.icdd"), receiver.path("in.icdd")).unwrap();
    receiver.run("init");
    receiver.run("icdd import in.icdd --encoding windows-1251");
    assert!(receiver.run("get :house").contains("\\X2\\04210442\\X0\\"));
}

#[test]
fn a_list_of_links_is_checked_cell_by_cell() {
    let project = Project::new();
    let write = |name: &str, text: &str| std::fs::write(project.path(name), text).unwrap();
    let list = "From;From id;Type;To;To id\nhouse.ifc;0SRBnXO1XKRgRIeU8VO$SU;is controlled by;costs.csv;C-1\n";
    write("costs.csv", "Item;Cost\nC-1;12\n");
    write("good.csv", list);
    write("bad.csv", &format!("{list}house;;HasPart;costs.csv;C-9\n"));
    project.run("init");
    project.run("add house.ifc costs.csv");
    let (_, error) = project.expect(2, "documents link --links bad.csv", &[]);
    assert!(error.contains("cell E3") && error.contains("C-9"), "{error}");
    assert_eq!(project.run("documents links"), "No links\n");
    project.run("documents link --links good.csv");
    project.run("commit -m First");
    assert!(project.run("query container-links --format csv").contains("costs.csv,C-1"));
    assert_eq!(project.json(0, "icdd export -o out.icdd --publisher Office")["links"], 1);

    write("costs.csv", "Item;Cost\nC-2;12\n");
    assert!(project.expect(0, "add costs.csv", &[]).1.contains("no longer holds"));
}
