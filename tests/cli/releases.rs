//! Opens what each release has stored: a repository, a patch and a container.
//!
//! The folders in `tests/releases` never change. For a release with a new format,
//! `KEEP_RELEASE=NAME cargo test --test cli releases` adds one.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use crate::Project;

/// The triples of every item, and of every change.
const TRIPLES: &str = "SELECT ?g ?s ?p ?o { GRAPH ?g { ?s ?p ?o }
    FILTER(?g NOT IN (<urn:purlin:history>, <urn:purlin:results>) && !STRENDS(STR(?g), '#')) }";

/// Commands whose rows a later release must still give, with the files that hold those rows.
const RECORDS: [(&str, &str, &[&str]); 2] = [
    ("triples.tsv", "query --format tsv", &[TRIPLES]),
    ("changes.tsv", "query changes --format tsv", &[]),
];

/// A project with every kind of item and object, hub settings, and a merge that has stopped.
fn make(folder: &Path) {
    let project = Project::with_plans();
    project.variant("house-b.ifc", "ours.ifc", "'Wall GF east'", "'Wall east'");
    project.variant("house-b.ifc", "theirs.ifc", "'Wall GF east'", r"'Fa\X\E7ade east'");
    fs::write(project.path("notes.ttl"), "<urn:site> <urn:note> [ <urn:text> 'Süd'@de ] .")
        .unwrap();
    let lines = "init
        config author Planner
        add house.ifc --as architecture
        add view.mvdxml handover.ids notes.ttl
        plans add register.csv
        plans link
        plans accept D-301 3z12Kscj9HcwFmYzyEPDaR
        commit -m First
        tag first
        add house-b.ifc --as architecture
        add house.ifc --as structure
        links add architecture:0SRBnXO1XKRgRIeU8VO$SU structure:0SRBnXO1XKRgRIeU8VO$SU
        commit -m Wider
        tag wider
        icdd export --publisher Planner -o delivery.icdd
        diff house.ifc house-b.ifc --format patch -o change.rdfp
        checkout -b variant
        add theirs.ifc --as architecture
        commit -m Theirs
        checkout main
        add ours.ifc --as architecture
        commit -m Ours
        token add planner --role write
        gate add view.mvdxml";
    lines.lines().for_each(|line| drop(project.run(line.trim())));
    project.expect(1, "merge variant", &[]);
    project.run("gc");
    for (name, line, more) in RECORDS {
        fs::write(project.path(name), project.expect(0, line, more).0).unwrap();
    }

    fs::create_dir(folder).unwrap();
    for name in ["delivery.icdd", "change.rdfp"] {
        fs::rename(project.path(name), folder.join(name)).unwrap();
    }
    let mut archive = zip::ZipWriter::new(File::create(folder.join("repository.zip")).unwrap());
    let (mut open, options) = (vec![String::new()], zip::write::SimpleFileOptions::default());
    while let Some(parent) = open.pop() {
        for entry in fs::read_dir(project.path(&parent)).unwrap().map(Result::unwrap) {
            let name = format!("{parent}{}", entry.file_name().display());
            if entry.path().is_dir() {
                archive.add_directory(&name, options).unwrap();
                open.push(name + "/");
            } else {
                archive.start_file(name, options).unwrap();
                archive.write_all(&fs::read(entry.path()).unwrap()).unwrap();
            }
        }
    }
    archive.finish().unwrap();
}

/// The repository, with the files that went into it and what it answered then.
fn unpack(release: &Path) -> Project {
    let (project, archive) =
        (Project::empty(), File::open(release.join("repository.zip")).unwrap());
    zip::ZipArchive::new(archive).unwrap().extract(project.path("")).unwrap();
    for name in ["delivery.icdd", "change.rdfp"] {
        fs::copy(release.join(name), project.path(name)).unwrap();
    }
    project
}

fn assert_has_models_and_plans(project: &Project, originals: &Project, at: &str) {
    for (item, file) in [
        ("architecture", "house-b.ifc"),
        ("structure", "house.ifc"),
        ("view", "view.mvdxml"),
        ("handover", "handover.ids"),
    ] {
        let file = originals.path(file);
        project.expect(0, &format!("diff --exit-code {at}:{item}"), &[file.to_str().unwrap()]);
    }
    project.run("plans get R-201 -o got.pdf");
    let plan = fs::read(originals.path("plans/R-201_a.pdf")).unwrap();
    assert!(fs::read(project.path("got.pdf")).unwrap() == plan);
    let accepted = &project.json(0, "plans links D-301")["links"][0];
    assert_eq!(accepted["globalId"], "3z12Kscj9HcwFmYzyEPDaR");
    assert_eq!(project.json(0, "links list")["links"].as_array().unwrap().len(), 1);
}

fn assert_repository_opens(project: &Project) {
    assert_eq!(project.json(0, "verify")["commits"], 4);
    for (name, line, more) in RECORDS {
        let (then, (now, _)) = (project.read(name), project.expect(0, line, more));
        let [then, now] = [&then, &now].map(|text| text.lines().collect::<BTreeSet<_>>());
        assert!(then.len() > 5, "{name} is empty");
        assert_eq!(then.symmetric_difference(&now).next(), None, "{name}");
    }
    assert_has_models_and_plans(project, project, "wider");
    project.run("diff --exit-code first:architecture house.ifc");
    assert_eq!(project.json(0, "token list")["tokens"][0]["name"], "planner");
    assert_eq!(project.json(0, "gate list")["gates"][0]["name"], "view");

    project.run("merge --prefer theirs");
    project.run("diff --exit-code HEAD:architecture theirs.ifc");
    assert_eq!(project.json(0, "verify")["commits"], 5);
}

fn assert_patch_applies(release: &Path) {
    let project = unpack(release);
    project.run("apply house.ifc change.rdfp -o forwards.ifc");
    project.run("diff --exit-code forwards.ifc house-b.ifc");
    project.run("apply house-b.ifc change.rdfp --reverse -o backwards.ifc");
    project.run("diff --exit-code backwards.ifc house.ifc");
}

fn assert_container_opens(release: &Path) {
    let (originals, project) = (unpack(release), Project::empty());
    originals.run("icdd check delivery.icdd");
    project.run("init");
    project.expect(0, "icdd import", &[originals.path("delivery.icdd").to_str().unwrap()]);
    project.run("commit -m Received");
    assert_has_models_and_plans(&project, &originals, "HEAD");
}

fn assert_all_opens(release: &Path) {
    assert_repository_opens(&unpack(release));
    let packed = unpack(release);
    packed.run("gc");
    assert_repository_opens(&packed);
    assert_patch_applies(release);
    assert_container_opens(release);
}

fn releases() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests").join("releases")
}

#[test]
fn what_each_release_stored_still_opens() {
    if let Some(name) = std::env::var_os("KEEP_RELEASE") {
        make(&releases().join(name));
    }
    let folders: Vec<_> =
        fs::read_dir(releases()).unwrap().map(|each| each.unwrap().path()).collect();
    assert!(!folders.is_empty());
    folders.iter().for_each(|release| assert_all_opens(release));
}
