//! Documents and their links, in a repository and in its exports.

use super::*;
use crate::document::container::statements::Node;
use crate::document::container::vocabulary::term;
use crate::history::diff::Item;
use crate::history::{Choices, MergeOptions, Side};
use crate::{BuiltInQuery, ItemKind};

fn link_ends(
    project: &mut Project,
    from: &str,
    link_type: &str,
    to: &[&str],
) -> crate::Result<String> {
    let documents = project.repository.documents();
    let to: Vec<_> = to.iter().map(|end| documents.parse_end(end)).collect::<Result<_, _>>()?;
    Ok(documents.link(link_type, &documents.parse_end(from)?, &to, &mut project.warnings)?.id)
}

fn container_links(project: &Project) -> Vec<String> {
    project.rows(BuiltInQuery::find("container-links").unwrap().text())
}

/// Returns the checksums of the prior versions of the document with a file name, newest first.
fn prior_checksums(files: &Files, file_name: &str) -> Vec<String> {
    let container = files.read();
    let statements = &container.statements;
    let mut current = container.document_files().into_iter();
    let (node, _) = current.find(|(_, path)| path.ends_with(file_name)).unwrap();
    let prior = |node: &&Node| statements.value(node, term!(ct "priorVersion"));
    let versions = std::iter::successors(Some(&node), prior).skip(1);
    versions.map(|node| statements.text(node, term!(ct "checksum")).unwrap().to_owned()).collect()
}

fn sum(text: &str) -> String {
    crate::document::container::checksum::of(text.as_bytes())
}

#[test]
fn a_document_and_its_links_reach_the_receiver_and_the_next_one() {
    let mut project = Project::new(None);
    project.add("model", &model());
    for text in ["first", "second", "third"] {
        project.add_file("notes.txt", "notes.txt", text.as_bytes());
    }
    project.add_file("a#1.png", "a#1.png", b"\x89PNG");
    let wall = format!("model#{WALL}");
    link_ends(&mut project, &wall, "is elaborated by", &["notes.txt", "a#1.png"]).unwrap();
    project.commit();
    assert_eq!(
        container_links(&project),
        [format!("IfcWall,Wall,{WALL},a#1.png,"), format!("IfcWall,Wall,{WALL},notes.txt,")]
    );
    let out = project.export();
    assert_eq!(prior_checksums(&out, "Documents/notes.txt"), [sum("second"), sum("first")]);

    let mut receiver = Project::new(None);
    let imported = receiver.import(&out, "delivery");
    assert!(
        imported
            .items
            .iter()
            .any(|item| item.name == "notes.txt" && item.kind == ItemKind::Document)
    );
    let handed_on = receiver.export();
    assert_eq!(handed_on.text("Payload documents/Documents/notes.txt"), "third");
    assert_eq!(handed_on.read().check().links, 1);

    project.import(&handed_on, "returned");
    project.add_file("notes.txt", "notes.txt", b"fourth");
    let again = project.export();
    assert!(again.0.keys().eq(out.0.keys()), "{:?}", again.0.keys());
    assert_eq!(again.read().check().links, 1);
    assert_eq!(
        prior_checksums(&again, "Documents/notes.txt"),
        ["third", "second", "first"].map(sum)
    );
}

#[test]
fn a_bad_link_is_refused_and_a_broken_one_is_left_out() {
    let mut project = Project::new(None);
    project.add("model", &model());
    project.add_file("notes.txt", "notes.txt", b"text");
    for (from, link_type, to, message) in [
        ("model#0000000000000000000009", "HasPart", &["notes.txt"][..], "has no element"),
        ("model", "HasPart", &["other.txt"], "no document or item"),
        ("model", "Likes", &["notes.txt"], "no type of link"),
        ("model", "HasPart", &["model"], "twice"),
        ("model", "HasPart", &["plan:A-1"], "A-1"),
        ("model", "IsIdenticalTo", &["notes.txt", &format!("model#{WALL}")], "exactly two"),
    ] {
        let error = link_ends(&mut project, from, link_type, to).unwrap_err();
        assert!(error.message().contains(message), "{error}");
    }
    let id =
        link_ends(&mut project, &format!("model#{BEAM}"), "ConflictsWith", &["notes.txt"]).unwrap();
    project.add(
        "model",
        &Vec::from_iter(model().lines().filter(|line| !line.contains(BEAM))).join("\n"),
    );
    assert!(project.repository.documents().links().unwrap()[0].fault.is_some());
    assert_eq!(project.export().read().check().links, 0);
    assert!(project.has_warned(&format!("the link {id} is left out")));
    project.repository.documents().unlink(&id[..4]).unwrap();
    assert!(project.repository.documents().links().unwrap().is_empty());
}

#[test]
fn two_different_files_conflict_whether_replaced_or_added() {
    for name in ["notes.txt", "new.txt"] {
        let mut project = Project::new(None);
        project.add_file("notes.txt", "notes.txt", b"base");
        project.repository.create_branch("other", "HEAD").unwrap();
        for branch in ["other", "main"] {
            project.repository.checkout(branch, None).unwrap();
            project.add_file(name, name, branch.as_bytes());
        }
        let repository = &project.repository;
        let outcome =
            repository.merge_with("other", &MergeOptions::default(), &mut Warnings::new());
        assert_eq!(outcome.unwrap().conflicts.len(), 1);
        let theirs = Choices::default().with_preference(Side::Theirs);
        repository.continue_merge(&theirs, &mut Warnings::new()).unwrap();
        assert_eq!(repository.documents().content(name).unwrap(), b"other");
    }
}

#[test]
fn imported_documents_are_replaced_linked_and_removed() {
    let mut project = Project::new(None);
    project.import(&Files::new("", ""), "delivery");
    for text in ["only staged", "new"] {
        let documents = project.repository.documents();
        documents.replace("tasks.txt", "t.txt", text.into(), &mut Warnings::new()).unwrap();
    }
    link_ends(&mut project, "delivery/tasks.txt", "Controls", &[&format!("model#{SLAB}")]).unwrap();
    project.commit();
    let out = project.export();
    assert_eq!(out.text("Payload documents/tasks.txt"), "new");
    assert_eq!(prior_checksums(&out, "tasks.txt"), [sum("abc")]);
    assert_eq!(out.read().check().links, 2);

    project.repository.documents().remove("delivery/tasks.txt", &mut project.warnings).unwrap();
    project.commit();
    let report = project.export().read().check();
    assert_eq!((report.documents, report.links), (1, 0));
    assert!(project.has_warned("2 links to delivery/tasks.txt"));
}

#[test]
fn a_removed_model_is_not_exported() {
    let mut project = Project::new(None);
    project.import(&Files::new("", ""), "delivery");
    project.repository.remove("model").unwrap();
    project.commit();
    let out = project.export();
    assert!(!out.0.contains_key("Payload documents/model.ifc"));
    assert_eq!(out.read().check().links, 0);
    assert!(project.has_warned("at removed items"));
}

/// A delivery with one link, whose IRIs are the same whatever it links.
fn delivery(element: &str, row: &str) -> Files {
    let links = format!(
        ":l a ls:BinaryLink ; ls:hasLinkElement :a, :b .
         :a a ls:LinkElement ; ls:hasDocument :model ; ls:hasIdentifier :i . :i {} .
         :b a ls:LinkElement ; ls:hasDocument :tasks ; ls:hasIdentifier :j . :j {} .",
        by_string(element),
        by_string(row)
    );
    Files::new("", "")
        .with("Payload triples/links.rdf", xml(&links))
        .with(&format!("Payload triples/{row}.ttl"), format!("<urn:x:l> <urn:x:note> '{row}' ."))
}

#[test]
fn two_deliveries_never_mix_however_they_met() {
    for was_staged_as_delivered in [false, true] {
        let mut project = Project::new(None);
        project.import(&delivery(WALL, "r1"), "first");
        project.import(&delivery(BEAM, "r2"), "second");
        if was_staged_as_delivered {
            let mut alone = Project::new(None);
            alone.import(&delivery(BEAM, "r2"), "second");
            let item: Item =
                alone.repository.repo.revision("HEAD").unwrap().item("second").unwrap().unwrap();
            project.repository.repo.edit(|next| next.stage("second", &item)).unwrap();
            project.commit();
        }
        let expected =
            [format!("IfcBeam,Beam,{BEAM},Tasks,r2"), format!("IfcWall,Wall,{WALL},Tasks,r1")];
        assert_eq!(container_links(&project), expected);
        let notes = "SELECT ?note ?row { ?l <urn:x:note> ?note ; ls:hasLinkElement/ls:hasIdentifier/ls:identifier ?row
            FILTER(STRLEN(?row) = 2) } ORDER BY ?note";
        assert_eq!(project.rows(notes), ["r1,r1", "r2,r2"]);
        let mut receiver = Project::new(None);
        receiver.import(&project.export(), "both");
        assert_eq!(container_links(&receiver), expected);
    }
}

#[test]
fn odd_documents_give_an_export_that_conforms() {
    let file = "a ct:InternalDocument ; ct:name 'X' ; ct:filetype 'txt'";
    for statements in [
        format!("{file} ; ct:filename 'absent.txt' ; ct:foldername 'Reports'"),
        format!("{file} ; ct:filename 'tasks.txt' ; ct:foldername 'Reports'"),
        format!(
            "{file} ; ct:filename 'absent.txt' ; ct:foldername 'Reports' ; a ct:FolderDocument"
        ),
        format!("{file} ; ct:filename 'tasks.txt/inner.txt'"),
        format!("{file} ; ct:filename '../up.txt'"),
        format!("{file} ; ct:filename 'a.txt', 'b.txt' ; ct:priorVersion :x"),
        format!("{file} ; ct:filename 'TASKS.txt' ; ct:url 'https://example.org/a'"),
        format!("{file} ; ct:filename 'a.txt' ; ct:priorVersion :c"),
        "a ct:FolderDocument ; ct:name 'X' ; ct:foldername 'tasks.txt'".to_owned(),
        "a ct:FolderDocument ; ct:name 'X' ; ct:foldername 'a:b', '..'".to_owned(),
        "a ct:ExternalDocument ; ct:name 'X'".to_owned(),
        "ct:name 'X'".to_owned(),
    ] {
        let files = Files::new(&format!(":c ct:containsDocument :x . :x {statements} ."), "")
            .with("Payload documents/Documents", "a file with the name of a folder of ours");
        let mut project = Project::new(None);
        project.import(&files, "delivery");
        project.add_file("notes.txt", "notes.txt", b"text");
        let out = project.export();
        for path in out.0.keys() {
            assert!(!out.0.keys().any(|other| other.starts_with(&format!("{path}/"))), "{path}");
        }
        assert_eq!(out.text("Payload documents/tasks.txt"), "abc", "{statements}");
    }
}

#[test]
fn an_export_has_its_description_parties_and_versions() {
    let mut project = Project::new(None);
    project.add_file("notes.txt", "notes.txt", b"first");
    project.repository.create_tag("P01", "HEAD").unwrap();
    let first = project.export();
    project.add_file("notes.txt", "notes.txt", b"second");
    let writer = ContainerWriter::new("Office")
        .with_description("Tender")
        .with_creator("Coordination")
        .with_version_id("P02")
        .with_version_description("New notes")
        .with_previous(&first.read());
    let second = Files::of(&project.export_with(writer));
    assert!(second.text("Index.rdf").contains("belongsToContainer"));
    let mut receiver = Project::new(None);
    receiver.import(&second, "delivery");
    let query = "SELECT ?a ?b ?c ?d ?e { ?container ct:description ?a ; ct:createdBy/ct:name ?b ;
        ct:versionID ?c ; ct:versionDescription ?d ; ct:priorVersion/ct:versionID ?e }";
    assert_eq!(receiver.rows(query), ["Tender,Coordination,P02,New notes,P01"]);
    assert_eq!(receiver.export().text("Payload documents/Documents/notes.txt"), "second");
}

#[test]
fn a_file_does_not_take_the_name_of_the_links() {
    let files = Files::new("", "").with("Payload triples/links.ttl", "<urn:a> <urn:b> 1 .");
    let imported = Project::new(None).import(&files, "delivery");
    assert!(imported.items.iter().any(|item| item.name == "delivery-links"));
}

#[test]
fn a_new_file_of_an_imported_document_is_searched_for_the_delivered_links() {
    let index = ":c ct:containsDocument :costs .
        :costs a ct:InternalDocument ; ct:name 'Costs' ; ct:filename 'costs.csv' ; ct:filetype 'csv' .";
    let links = link("cost", &by_string("C-1")).replace(":model", ":costs");
    let files = Files::new(index, &links).with("Payload documents/costs.csv", "Item,Cost\nC-1,3\n");
    let mut project = Project::new(None);
    project.import(&files, "delivery");
    for (item, marked) in [("C-7", 1), ("C-1", 0)] {
        let bytes = format!("Item,Cost\n{item},4\n").into_bytes();
        project
            .repository
            .documents()
            .replace("costs.csv", "new.csv", bytes, &mut project.warnings)
            .unwrap();
        project.commit();
        assert_eq!(project.rows("SELECT * { ?end icdd:unresolved true }").len(), marked);
    }
    assert!(project.has_warned("1 link end of delivery will be marked as unresolved"));
}

#[test]
fn an_import_says_what_it_does_to_earlier_deliveries() {
    let mut project = Project::new(None);
    let first = Files::new("", "");
    project.import(&first, "first");
    let other_wall = model()
        .replace(WALL, "1O2Fr$t4X7Zf8NOew3FLOH")
        .replace("IFCWALL", "IFCCOLUMN")
        .replace("'Wall'", "'Post'");
    project.import(&first.clone().with("Payload documents/model.ifc", other_wall), "second");
    assert!(
        project.has_warned("the version that first delivered, and lacks the element of 1 link end")
    );
    project.import(&first.without("Payload documents/model.ifc"), "second");
    assert!(project.has_warned("model is no longer delivered"));
}
