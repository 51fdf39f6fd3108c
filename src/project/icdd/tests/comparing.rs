//! The difference between two containers.

use super::*;
use crate::history::ContainerChanges;
use crate::{Diff, DiffFormat, Document, ItemStatus};

const LINKS: &str = "Payload triples/links.rdf";
const TASKS: &str = "Payload documents/tasks.txt";

fn diff(old: &Files, new: &Files) -> Diff {
    Diff::between(&Document::from(old.read()), &new.read().into(), &mut Warnings::new()).unwrap()
}

fn changes(old: &Files, new: &Files) -> ContainerChanges {
    let diff = diff(old, new);
    assert!(!diff.is_empty());
    diff.summary().container.unwrap()
}

fn edited(files: Files, path: &str, old: &str, new: &str) -> Files {
    let text = files.text(path).replace(old, new);
    assert_ne!(text, files.text(path));
    files.with(path, text)
}

#[test]
fn the_same_files_zipped_differently_are_equal() {
    let files = Files::new("", "");
    let wrapped =
        files.clone().renamed(|path| format!("out/{}", path.replace("Payload d", "Payload D")));
    assert!(diff(&files, &wrapped.with("__MACOSX/._x", "x")).is_empty());
}

#[test]
fn renewed_iris_change_no_document_and_no_link_but_are_mentioned() {
    let old = Files::new("", "");
    let mut new = old.clone();
    for path in ["Index.rdf", LINKS] {
        for name in ["model", "tasks", "wall-end", "wall", "office", "header"] {
            let text = new.text(path).replace(&format!("{name}\""), &format!("{name}-2\""));
            new = new.with(path, text);
        }
    }
    let found = changes(&old, &new);
    assert!(found.documents.is_empty() && found.links.is_empty() && found.metadata.is_empty());
    assert_eq!(Vec::from_iter(found.files.iter().map(|file| &*file.path)), ["Index.rdf", LINKS]);
}

#[test]
fn a_moved_file_keeps_its_links() {
    let old = Files::new("", "");
    let moved = edited(old.clone(), "Index.rdf", "tasks.txt", "time/plan.txt").without(TASKS);
    for (content, has_changed) in [("abc", false), ("abd", true)] {
        let found = changes(&old, &moved.clone().with("Payload documents/time/plan.txt", content));
        let [document] = &found.documents[..] else { panic!("{found:#?}") };
        assert_eq!(
            (&*document.path, document.old_path.as_deref()),
            ("time/plan.txt", Some("tasks.txt"))
        );
        assert_eq!((document.content_changed, found.links.len()), (has_changed, 0));
    }
}

#[test]
fn links_are_compared_by_type_and_ends() {
    let old = Files::new("", &link("a", &by_string(SLAB)));
    let new = Files::new("", &(link("a", &by_string(BEAM)) + ":wall ct:description 'Due' ."));
    let links = changes(&old, &new).links;
    let found = links.iter().map(|link| (link.status, link.ends[0].identifier.as_deref().unwrap()));
    let expected =
        [(ItemStatus::Removed, SLAB), (ItemStatus::Added, BEAM), (ItemStatus::Modified, WALL)];
    assert_eq!(found.collect::<Vec<_>>(), expected);
    assert_eq!(links[2].metadata[0].new, ["\"Due\""]);
    let twice = Files::new("", &link("again", &by_string(WALL)));
    assert_eq!(changes(&Files::new("", ""), &twice).links[0].status, ItemStatus::Added);
}

#[test]
fn metadata_and_all_other_statements_and_files_are_shown() {
    let old = Files::new("", "");
    let new = Files::new(":tasks ct:versionID 'B' . <urn:site> <urn:area> 5 .", "");
    let new = edited(new, "Index.rdf", ">Office<", ">Works<")
        .with("Payload documents/unlisted.txt", "x")
        .with("Ontology resources/own.ttl", "x")
        .with("Payload documents/empty/", "");
    let found = changes(&old, &new);
    let metadata = found.metadata.iter().map(|change| (&*change.subject, &*change.property));
    assert_eq!(
        Vec::from_iter(metadata),
        [("the container", "ct:publishedBy"), ("<urn:site>", "<urn:area>")]
    );
    assert_eq!(found.documents[0].metadata[0].property, "ct:versionID");
    assert_eq!(
        (&*found.documents[1].path, found.documents[1].status),
        ("unlisted.txt", ItemStatus::Added)
    );
    assert_eq!(found.files.len(), 3);
}

#[test]
fn the_elements_of_changed_and_added_models_are_listed() {
    let old = Files::new("", "");
    let new = edited(old.clone(), "Payload documents/model.ifc", "'Beam'", "'Lintel'")
        .with("Payload documents/b.ifc", model());
    let diff = diff(&old, &new);
    let elements = diff.summary().elements;
    assert_eq!((elements.added.len(), elements.modified.len()), (3, 1));
    assert_eq!(elements.modified[0].item.as_deref(), Some("model.ifc"));
    let mut patch = Vec::new();
    assert!(diff.write(DiffFormat::Patch, &mut patch).is_err() && patch.is_empty());
}

#[test]
fn a_container_is_not_compared_with_its_model() {
    let container = Files::new("", "").read().into();
    assert!(Diff::between(&container, &document(&model()), &mut Warnings::new()).is_err());
}

#[test]
fn a_step_number_that_now_means_another_element_changes_its_link() {
    let old = Files::new("", &link("numbered", &by_string("#7")));
    let swapped = model().replace("#7=", "#0=").replace("#8=", "#7=").replace("#0=", "#8=");
    let found = changes(&old, &old.clone().with("Payload documents/model.ifc", swapped));
    let [link] = &found.links[..] else { panic!("{:?}", found.links) };
    assert_eq!(link.status, ItemStatus::Modified);
    assert!(format!("{:?}", link.metadata).contains(SLAB));
}
