//! Purlin as git's diff and merge driver, set up as the manual says.

use std::process::Command;

use crate::{BINARY, Project};

#[test]
fn git_diffs_and_merges_a_model_through_the_drivers() {
    let project = Project::new();
    let git = |arguments: &[&str]| {
        let mut command = Command::new("git");
        command.args([
            "-c",
            "user.name=Tester",
            "-c",
            "user.email=tester@example.org",
            "-c",
            "commit.gpgsign=false",
        ]);
        let output = command.args(arguments).current_dir(project.path("")).output().unwrap();
        (output.status.success(), String::from_utf8(output.stdout).unwrap())
    };
    let commit = |source: &str| {
        std::fs::copy(project.path(source), project.path("model.ifc")).unwrap();
        assert!(git(&["add", "model.ifc"]).0 && git(&["commit", "-m", source]).0);
    };
    assert!(git(&["init", "-b", "main"]).0);
    std::fs::write(project.path(".gitattributes"), "*.ifc diff=purlin merge=purlin\n").unwrap();
    git(&["config", "diff.purlin.command", &format!("'{BINARY}' git-diff")]);
    git(&["config", "merge.purlin.driver", &format!("'{BINARY}' merge-file %O %A %B -o %A")]);
    project.variant("house.ifc", "renamed.ifc", "'Wall GF east'", "'East wall'");
    project.variant("house.ifc", "other.ifc", "'Wall GF east'", "'Gable'");
    project.variant("house-b.ifc", "both.ifc", "'Wall GF east'", "'East wall'");
    commit("house.ifc");
    for (branch, file) in [("wider", "house-b.ifc"), ("other", "other.ifc")] {
        git(&["checkout", "-b", branch, "main"]);
        commit(file);
    }
    git(&["checkout", "main"]);
    commit("renamed.ifc");
    assert!(
        git(&["diff", "main~1", "wider"]).1.contains("Pset_WallCommon.FireRating: 'F90' → 'F30'")
    );
    assert!(git(&["merge", "--no-edit", "wider"]).0);
    project.run("diff model.ifc both.ifc --exit-code");
    let (merged, report) = git(&["merge", "--no-edit", "other"]);
    assert!(!merged && report.contains("theirs  'Gable'"), "{report}");
}
