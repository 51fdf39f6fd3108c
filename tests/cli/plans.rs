//! The plan commands on the sample project.

use crate::{Project, steady};

#[test]
fn a_planner_finds_what_a_revision_has_outdated() {
    let project = Project::new();
    let register = concat!(env!("CARGO_MANIFEST_DIR"), "/data/register.csv");
    project.run("init");
    project.run("add house.ifc --as architecture");
    project.expect(0, "plans add", &[register]);
    let mut transcript = String::new();
    for (status, line) in [
        (0, "plans link"),
        (0, "plans suggest"),
        (0, "plans accept D-301"),
        (0, "commit -m Plans"),
        (0, "add house-b.ifc --as architecture"),
        (0, "plans of 3o0dzo7q9LNBz_KAOW$gwu"),
        (0, "plans add --plan R-201 --index b --positions C-01,C-09"),
        (0, "plans add --plan S-101 --index b"),
        (1, "plans stale --exit-code"),
        (0, "plans list --type Bewehrungsplan --all"),
        (0, "plans unmatched"),
        (2, "plans get R-201 -o b.pdf"),
        (2, "plans links R-210"),
    ] {
        let (stdout, stderr) = project.expect(status, line, &[]);
        transcript += &format!("$ purlin {line}\n{stdout}{stderr}");
    }
    insta::assert_snapshot!(steady(&transcript));
}
