//! The commands that work on a repository.

use crate::{Project, steady};

impl Project {
    pub fn with_repository() -> Self {
        let project = Self::new();
        for line in ["init", "add house.ifc --as architecture", "commit -m First"] {
            project.run(line);
        }
        project
    }
}

#[test]
fn a_change_applies_by_context_or_writes_nothing() {
    let project = Project::new();
    project.variant("house.ifc", "corner.ifc", "'Column GF A2'", "'Corner column'");
    project.variant("house.ifc", "main.ifc", "'Column GF A2'", "'Main column'");
    for change in ["change.rdfp", "change.dpo"] {
        project.run(&format!("diff house.ifc corner.ifc -o {change}"));
        let (_, error) = project.expect(2, &format!("apply house-b.ifc {change} -o no.ifc"), &[]);
        assert!(error.contains("--context"), "{error}");
        project.run(&format!("apply house-b.ifc {change} --context -o both.ifc"));
        assert!(project.read("both.ifc").contains("'Corner column'"));
        let (_, notice) = project.expect(0, &format!("apply both.ifc {change} --context"), &[]);
        assert!(notice.contains("already applied"), "{notice}");
        let (report, _) =
            project.expect(1, &format!("apply main.ifc {change} --context -o no.ifc"), &[]);
        assert!(report.contains("found     'Main column'"), "{report}");
        assert!(!project.path("no.ifc").exists());
    }
}

#[test]
fn a_session_with_branches_reads_well() {
    let project = Project::with_repository();
    project.variant("house.ifc", "ours.ifc", "'Column GF A2'", "'Corner column'");
    project.variant("house-b.ifc", "theirs.ifc", "'Column GF A2'", "'Main column'");
    let mut transcript = String::new();
    for (status, line) in [
        (0, "checkout -b wider"),
        (0, "add theirs.ifc --as architecture"),
        (0, "status"),
        (0, "commit -m Wider --author Structure"),
        (0, "checkout main"),
        (0, "add ours.ifc --as architecture"),
        (0, "commit -m Rename"),
        (1, "merge wider"),
        (2, "commit -m Early"),
        (0, "merge --ours 0SRBnXO1XKRgRIeU8VO$SU"),
        (0, "tag issue-b"),
        (0, "branch"),
        (0, "log --graph"),
        (0, "blame 0SRBnXO1XKRgRIeU8VO$SU"),
        (0, "revert HEAD^2 --prefer ours"),
        (2, "get HEAD:structure"),
        (2, "show HEAD~9"),
        (0, "verify"),
    ] {
        let (stdout, stderr) = project.expect(status, line, &[]);
        transcript += &format!("$ purlin {line}\n{stdout}{stderr}");
    }
    insta::assert_snapshot!(steady(&transcript));
}

#[test]
fn a_version_is_taken_wherever_a_file_is() {
    let project = Project::with_repository();
    for line in ["add view.mvdxml", "add house-b.ifc --as architecture", "commit -m Second"] {
        project.run(line);
    }
    project.run("diff HEAD~1:architecture house.ifc --exit-code");
    project.run("validate HEAD:architecture");
    project.expect(0, "check HEAD~1:architecture HEAD:view", &[]);
    project.expect(1, "check HEAD:architecture HEAD:view", &[]);
    let failures = project.run("query failures --format csv");
    assert_eq!(failures.lines().count(), 2, "{failures}");
    assert!(
        failures.contains("architecture,view,")
            && failures.contains(",fail,3o0dzo7q9LNBz_KAOW$gwu,")
    );
    for (status, line, change) in [
        (1, "HEAD:architecture HEAD:view --since HEAD~1", "broken"),
        (0, "house.ifc HEAD:view --since HEAD:architecture", "mended"),
    ] {
        let rules = project.json(status, &format!("check {line}"))["rules"].clone();
        let elements: Vec<_> = rules
            .as_array()
            .unwrap()
            .iter()
            .flat_map(|rule| rule["elements"].as_array().unwrap())
            .collect();
        assert_eq!(
            elements
                .iter()
                .map(|element| (&element["name"], &element["change"]))
                .collect::<Vec<_>>(),
            [(&"Wall GF east".into(), &change.into())]
        );
    }
    assert_eq!(project.run("get HEAD:view"), project.read("view.mvdxml"));
    let walls = project
        .expect(
            0,
            "query --at HEAD~1 --format csv",
            &["SELECT ?w { ?w a/rdfs:subClassOf* ifc:IfcWall }"],
        )
        .0;
    assert_eq!(
        walls.lines().filter(|line| line.starts_with("urn:purlin:architecture/")).count(),
        9
    );
    let patch = project.run("show HEAD:architecture --format patch");
    assert!(
        patch
            .lines()
            .filter(|row| row.starts_with("A "))
            .all(|row| row.ends_with("<urn:purlin:architecture> ."))
    );
    std::fs::write(project.path("none.rdfp"), project.run("log --format patch HEAD..HEAD"))
        .unwrap();
    project.run("apply house.ifc none.rdfp -o same.ifc");
    project.run("diff house.ifc same.ifc");
    project.run("add HEAD~1:architecture");
    assert_eq!(project.json(0, "diff")["elements"]["modified"].as_array().unwrap().len(), 5);
}

#[test]
fn an_update_gives_a_valid_file() {
    let project = Project::with_repository();
    let update = "DELETE { ?v express:hasString 'F90' } INSERT { ?v express:hasString 'REI 90' } WHERE { ?v express:hasString 'F90' }";
    assert_eq!(project.expect(0, "update", &[update]).0, "Staged architecture (modified)\n");
    for line in ["commit -m Classes", "get HEAD:architecture -o fixed.ifc", "validate fixed.ifc"] {
        project.run(line);
    }
    assert!(
        project.read("fixed.ifc").contains("'REI 90'")
            && !project.read("fixed.ifc").contains("'F90'")
    );
}
