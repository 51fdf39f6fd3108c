use crate::Project;

#[test]
fn a_revision_of_one_discipline_is_traced_to_the_other() {
    let project = Project::new();
    for line in ["init", "add house.ifc --as architecture", "add house.ifc --as structure"] {
        project.run(line);
    }
    assert!(project.run("links list").starts_with("No links"));
    let counts = project.json(0, "links derive");
    let identical = project.json(0, "links list --relation identical");
    assert_eq!(counts["identical"], identical["links"].as_array().unwrap().len());
    project.run("commit -m Coordinate");

    project.run("add house-b.ifc --as structure");
    project.run("commit -m Revise");
    insta::assert_snapshot!(project.run("impact HEAD"));
    let first = &project.json(0, "impact")["elements"][0];
    assert!(first["model"] == "architecture" && first["globalId"].is_string());

    project.run("rm structure");
    assert_eq!(project.run("links config on-delete refuse"), "on-delete = refuse\n");
    let (_, refusal) = project.expect(2, "commit -m Drop", &[]);
    assert!(refusal.starts_with("error: this deletes "), "{refusal}");
    project.run("links config on-delete warn");
    let (_, warning) = project.expect(0, "commit -m Drop", &[]);
    assert!(warning.starts_with("warning: this deletes "), "{warning}");
    assert_eq!(project.run("links list --status accepted"), "No such links\n");
    let forgotten = format!("Staged links: forgot {} links\n", counts["accepted"]);
    assert_eq!(project.run("links rm --orphans"), forgotten);
}
