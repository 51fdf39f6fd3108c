//! Exit codes and output files of `check`.

use crate::Project;

#[test]
fn the_sample_view_passes_one_revision_and_fails_the_other() {
    let project = Project::new();
    project.run("check house.ifc view.mvdxml");
    let (text, _) = project.expect(1, "check house-b.ifc view.mvdxml", &[]);
    assert!(text.contains("'Wall GF east': Pset_WallCommon.FireRating is 'F30'; expected 'F90'"));
}

#[test]
fn the_extension_chooses_the_format_and_an_error_leaves_no_file() {
    let project = Project::new();
    let (_, error) = project.expect(2, "check view.mvdxml house.ifc -o report.html", &[]);
    assert!(error.contains("where a model is needed"), "{error}");
    assert!(!project.path("report.html").exists());
    project.run("check house.ifc view.mvdxml -o report.html");
    assert!(project.read("report.html").starts_with("<!doctype html>"));
}

#[test]
fn a_mistyped_file_name_is_an_error_about_that_name() {
    let project = Project::new();
    let (_, error) = project.expect(2, "check house.ifc view.mvdxml -o report.htlm", &[]);
    assert!(error.contains("no report has the extension .htlm"), "{error}");
    project.run("check house.ifc view.mvdxml -o report.log --format text");
    let (_, error) = project.expect(2, "check house.ifc view.mvdxml --since nope.ifc", &[]);
    assert!(error.contains("nope.ifc: ") && !error.contains("--since"), "{error}");
}

#[test]
fn the_extension_chooses_the_format_of_a_diff_too() {
    let project = Project::new();
    project.run("diff house.ifc house-b.ifc -o change.rdfp");
    assert!(project.read("change.rdfp").starts_with("H id <uuid:"));
}
