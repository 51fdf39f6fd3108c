//! `icdd pack`, `icdd list` and `icdd extract`.

mod folders;
mod handing_on;
mod lists;

use std::io::{Read, Write};

use serde_json::Value;

use crate::Project;

const COLUMN: &str = "0SRBnXO1XKRgRIeU8VO$SU";
const PACK: &str = "icdd pack march --publisher Sender -o out.icdd";

fn write(project: &Project, name: &str, content: impl AsRef<[u8]>) {
    std::fs::create_dir_all(project.path(name).parent().unwrap()).unwrap();
    std::fs::write(project.path(name), content).unwrap();
}

fn write_zip(project: &Project, name: &str, entries: &[(&str, &str)]) {
    let mut zip = zip::ZipWriter::new(std::fs::File::create(project.path(name)).unwrap());
    for (path, text) in entries {
        zip.start_file(*path, zip::write::SimpleFileOptions::DEFAULT).unwrap();
        zip.write_all(text.as_bytes()).unwrap();
    }
    zip.finish().unwrap();
}

fn bytes(project: &Project, name: &str) -> Vec<u8> {
    std::fs::read(project.path(name)).unwrap()
}

/// Returns the content of an entry of a container.
fn entry(project: &Project, container: &str, path: &str) -> Vec<u8> {
    let file = std::fs::File::open(project.path(container)).unwrap();
    let mut content = Vec::new();
    zip::ZipArchive::new(file).unwrap().by_name(path).unwrap().read_to_end(&mut content).unwrap();
    content
}

/// Lists a container, which must conform.
fn listed(project: &Project, container: &str) -> Value {
    project.run(&format!("icdd check {container}"));
    project.json(0, &format!("icdd list {container}"))
}

/// Returns each document as `location kind`.
fn documents(contents: &Value) -> Vec<String> {
    let all = contents["documents"].as_array().unwrap().iter();
    all.map(|each| format!("{} {}", text(&each["location"]), text(&each["kind"]))).collect()
}

/// Returns each link as `document[field=id] Type document[field=id], document`.
fn links(contents: &Value) -> Vec<String> {
    let end = |end: &Value| match end["id"].as_str() {
        Some(id) => format!("{}[{}={id}]", text(&end["document"]), text(&end["field"])),
        None => text(&end["document"]).to_owned(),
    };
    let ends = |ends: &Value| Vec::from_iter(ends.as_array().unwrap().iter().map(end)).join(", ");
    let all = contents["links"].as_array().unwrap().iter();
    all.map(|link| format!("{} {} {}", ends(&link["from"]), text(&link["type"]), ends(&link["to"])))
        .collect()
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

/// Runs a command that must fail and write no `out.icdd`, and checks the parts of its message.
fn assert_refused(project: &Project, line: &str, parts: &[&str]) {
    let (_, message) = project.expect(2, line, &[]);
    for part in parts {
        assert!(message.contains(part), "{part} is not in\n{message}");
    }
    assert!(!project.path("out.icdd").exists());
}
