//! Containers between two repositories.

use crate::Project;

#[test]
fn a_commit_travels_to_another_repository_in_a_container() {
    let (sender, receiver) = (Project::new(), Project::new());
    for line in ["init", "add house.ifc view.mvdxml", "commit -m First", "add house-b.ifc"] {
        sender.run(line);
    }
    let (_, warnings) = sender.expect(0, "icdd export -o out.icdd --publisher Office", &[]);
    assert!(warnings.contains("staged for house-b"), "{warnings}");
    assert!(sender.run("icdd check out.icdd").contains("the published text was not available"));
    assert_eq!(sender.json(0, "icdd check out.icdd")["documents"], 3);

    std::fs::copy(sender.path("out.icdd"), receiver.path("in.icdd")).unwrap();
    receiver.run("init");
    assert!(receiver.run("icdd import in.icdd").contains("Staged house (added)"));
    receiver.run("commit -m Delivery");
    receiver.run("diff HEAD:house house.ifc --exit-code");
    receiver.run("verify");
}

#[test]
fn commands_take_a_container_as_a_whole_or_refuse_it() {
    let project = Project::new();
    for line in [
        "init",
        "add house.ifc",
        "commit -m First",
        "icdd export -o first.icdd --publisher Office",
        "add house-b.ifc --as house",
        "commit -m Second",
        "icdd export -o second.icdd --publisher Works",
    ] {
        project.run(line);
    }
    let (text, _) = project.expect(1, "diff --exit-code first.icdd second.icdd", &[]);
    for expected in [
        "Documents: 0 added, 0 removed, 1 modified",
        "~ Models/house.ifc",
        "\"Works\"",
        "IfcColumn",
    ] {
        assert!(text.contains(expected), "{text}");
    }
    let json = project.json(0, "diff first.icdd second.icdd");
    assert_eq!(json["container"]["documents"][0]["contentChanged"], true);
    assert_eq!(project.run("diff --exit-code first.icdd first.icdd"), "No differences\n");
    project.run("validate first.icdd");
    project.expect(1, "check second.icdd view.mvdxml", &[]);

    let mut query =
        project.command("query --format csv", &["SELECT ?n { [] ct:publishedBy/ct:name ?n }", "-"]);
    let output = query.stdin(std::fs::File::open(project.path("first.icdd")).unwrap()).output();
    assert_eq!(output.unwrap().stdout, b"n\r\nOffice\r\n");

    project.run("diff house.ifc house-b.ifc -o change.rdfp");
    for line in [
        "apply first.icdd change.rdfp -o out.ifc",
        "merge-file house.ifc first.icdd second.icdd -o out.ifc",
        "filter first.icdd view.mvdxml -o out.ifc",
        "diff first.icdd house.ifc",
        "update first.icdd",
        "plans add first.icdd",
        "diff first.icdd second.icdd -o out.rdfp",
    ] {
        assert!(project.expect(2, line, &[]).1.contains("icdd extract"), "{line}");
    }
    assert!(!project.path("out.ifc").exists() && !project.path("out.rdfp").exists());
}

#[test]
fn bad_input_gives_an_error_and_no_file() {
    let project = Project::new();
    assert!(project.expect(2, "icdd check house.ifc", &[]).1.contains("no readable ZIP archive"));
    project.run("convert house.ifc -o house.ifczip");
    assert_eq!(project.json(1, "icdd check house.ifczip")["conforms"], false);
    project.run("init");
    project.expect(2, "icdd import house.ifczip --as delivery", &[]);
    project.expect(2, "icdd export -o out.icdd --publisher Office", &[]);
    assert!(!project.path("out.icdd").exists());
}

#[test]
fn an_export_is_the_same_in_any_time_zone_and_locale() {
    let project = Project::new();
    std::fs::rename(project.path("house.ifc"), project.path("Su\u{308}d.ifc")).unwrap();
    for line in ["init", "add Su\u{308}d.ifc view.mvdxml", "commit -m First", "get HEAD:Süd"] {
        project.run(line);
    }
    let [east, west] = [("<+14>-14", "de_DE.UTF-8"), ("<-12>12", "C")].map(|(zone, locale)| {
        let mut command = project.command("icdd export -o - --publisher Büro", &[]);
        command.env("TZ", zone).env("LC_ALL", locale).output().unwrap().stdout
    });
    assert!(east.starts_with(b"PK") && east == west);
}
