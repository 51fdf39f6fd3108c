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
