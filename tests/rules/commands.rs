//! Exit codes and output files.

use std::process::Command;

fn purlin(arguments: &[&str]) -> (Option<i32>, String) {
    let output = Command::new(env!("CARGO_BIN_EXE_purlin")).args(arguments).output().unwrap();
    (output.status.code(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
}

#[test]
fn the_sample_view_passes_one_revision_and_fails_the_other() {
    assert_eq!(purlin(&["check", "data/house.ifc", "data/view.mvdxml"]).0, Some(0));
    let (code, text) = purlin(&["check", "data/house-b.ifc", "data/view.mvdxml"]);
    assert_eq!(code, Some(1));
    assert!(text.contains("'Wall GF east': Pset_WallCommon.FireRating is 'F30'; expected 'F90'"));
}

#[test]
fn the_extension_chooses_the_format_and_an_error_leaves_no_file() {
    let folder = tempfile::tempdir().unwrap();
    let page = folder.path().join("report.html");
    let (code, text) =
        purlin(&["check", "data/view.mvdxml", "data/house.ifc", "-o", page.to_str().unwrap()]);
    assert!(
        code == Some(2) && text.contains("where a model is needed") && !page.exists(),
        "{text}"
    );
    purlin(&["check", "data/house.ifc", "data/view.mvdxml", "-o", page.to_str().unwrap()]);
    assert!(std::fs::read_to_string(page).unwrap().starts_with("<!doctype html>"));
}

#[test]
fn rules_are_exported_for_the_chosen_schema() {
    let (code, text) =
        purlin(&["convert", "data/view.mvdxml", "--to", "sparql", "--ifc-schema", "ifc2x3"]);
    assert!(code == Some(0) && text.contains("IFC2x3/TC1/OWL#"));
    assert_eq!(purlin(&["convert", "data/view.mvdxml", "--to", "ids"]).0, Some(2));
}

#[test]
fn a_report_never_replaces_its_input() {
    let folder = tempfile::tempdir().unwrap();
    let model = folder.path().join("house.ifc");
    let size = std::fs::copy("data/house.ifc", &model).unwrap();
    let path = model.to_str().unwrap();
    let (code, text) = purlin(&["check", path, "data/view.mvdxml", "-o", path]);
    assert!(code == Some(2) && text.contains("would replace the input"), "{text}");
    assert_eq!(model.metadata().unwrap().len(), size);
}
