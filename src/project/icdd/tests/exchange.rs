use super::*;
use crate::BuiltInQuery;
use crate::document::container::statements::Node;
use crate::document::container::vocabulary::term;
use crate::testing::{HOUSE, HOUSE_B};

fn item_names(imported: &Imported) -> Vec<&str> {
    imported.items.iter().map(|item| item.name.as_str()).collect()
}

#[test]
fn one_query_crosses_documents_models_and_rdf_payload() {
    let files =
        Files::new("", "").with("Payload triples/costs.ttl", "<urn:x:wall> <urn:x:cost> 12 .");
    let mut project = Project::new(None);
    assert_eq!(item_names(&project.import(&files, "delivery")), ["delivery", "model", "costs"]);
    let links = project.rows(BuiltInQuery::find("container-links").unwrap().text());
    assert_eq!(links, [format!("IfcWall,Wall,{WALL},Tasks,")]);
    let query =
        "SELECT ?cost { ?link <urn:x:cost> ?cost ; ls:hasLinkElement/icdd:element/a ifc:IfcWall }";
    assert_eq!(project.rows(query), ["12"]);
}

#[test]
fn an_export_keeps_every_file_and_statement_of_an_import() {
    let index = ":c ct:isModified 'True'^^xsd:boolean . :tasks a :Schedule ; :owner 'Ann' ;
        ct:creationDate '03.06.2022 09:22:38'^^xsd:dateTime ; ct:modificationDate '03/06/2022'^^xsd:dateTime .";
    let files = Files::new(index, &link("lost", &by_string("0000000000000000000009")))
        .with("Payload documents/photos/unlisted.png", "png")
        .with("Ontology resources/Own.rdf", "own")
        .with("Payload triples/unlisted.rdf", xml(&link("slab", &by_string(SLAB))));
    let mut project = Project::new(None);
    let imported = project.import(&files, "delivery");
    assert_eq!((imported.links, imported.resolved, imported.unresolved), (3, 2, 1));
    let out = project.export();
    for (path, bytes) in
        files.0.iter().filter(|(path, _)| !path.contains("triples") && *path != "Index.rdf")
    {
        assert_eq!(&out.0[path], bytes, "{path}");
    }
    assert!(out.text("Payload triples/unlisted.rdf").contains(SLAB));
    assert!(!out.text("Payload triples/links.rdf").contains(SLAB));
    let statements = out.read().statements;
    let tasks = Node::iri("urn:x:tasks");
    for (property, value) in [
        ("urn:x:owner", "Ann"),
        (term!(kept "type"), "urn:x:Schedule"),
        (term!(ct "creationDate"), "2022-06-03T09:22:38"),
        (term!(kept "modificationDate"), "03/06/2022"),
    ] {
        assert_eq!(statements.text(&tasks, property), Some(value));
    }
    assert!(statements.is_true(&Node::iri("urn:x:c"), term!(kept "isModified")));
    assert!(project.has_warned("marked icdd:unresolved") && project.has_warned("ct:isModified"));
}

#[test]
fn a_draft_is_upgraded_and_its_relative_references_are_followed() {
    let draft = |bytes: &[u8]| {
        String::from_utf8_lossy(bytes)
            .replace(
                "https://standards.iso.org/iso/21597/-1/ed-1/en/",
                "http://www.iso-icdd.org/part1/2019/",
            )
            .replace("ct:publishedBy", "ct:publisher")
    };
    let files = Files::new("", "");
    let index = draft(&files.0["Index.rdf"]).replace("urn:x:", "#");
    let links = draft(&files.0["Payload triples/links.rdf"]);
    let links =
        links.replace("urn:x:model", "index.rdf#model").replace("urn:x:tasks", "index.rdf#tasks");
    let files = files.with("Index.rdf", index).with("Payload triples/links.rdf", links);
    assert!(!files.read().check().conforms);
    let mut project = Project::new(None);
    assert_eq!(project.import(&files, "delivery").resolved, 1);
    assert_eq!(project.rows("SELECT ?name { ?c ct:publishedBy/ct:name ?name }"), ["Office"]);
    assert_eq!(project.export().read().check().links, 1);
}

#[test]
fn links_follow_their_elements_into_a_changed_model() {
    let mut project = Project::new(None);
    let links = link("slab", &by_string("#8")) + &link("beam", &by_string("#9"));
    project.import(&Files::new("", &links), "delivery");
    let changed: Vec<_> =
        model().lines().filter(|l| !l.contains(BEAM)).map(str::to_owned).collect();
    project.add("model", &changed.join("\n"));
    let out = project.export();
    assert!(!out.text("Payload documents/model.ifc").contains(BEAM));
    assert!(out.text("Payload triples/links.rdf").contains(SLAB));
    let imported = Project::new(None).import(&out, "out");
    assert_eq!((imported.resolved, imported.unresolved), (2, 1));
}

#[test]
fn an_unrelated_item_keeps_its_name_and_two_deliveries_keep_their_files() {
    let mut project = Project::new(None);
    project.add("model", HOUSE);
    assert_eq!(item_names(&project.import(&Files::new("", ""), "a")), ["a", "a-model"]);
    let result = project.repository.import_container(
        &Files::new("", "").read(),
        "model",
        &mut Warnings::new(),
    );
    assert!(result.unwrap_err().message().contains("another item"));
    project.import(&Files::new("", "").with("Payload documents/tasks.txt", "later"), "b");
    let out = project.export();
    let tasks =
        ["tasks.txt", "tasks (2).txt"].map(|name| out.text(&format!("Payload documents/{name}")));
    assert_eq!(std::collections::BTreeSet::from(tasks), ["abc", "later"].into());
    assert_eq!(out.read().check().links, 2);
}

#[test]
fn round_trips_neither_duplicate_documents_nor_undo_commits() {
    let mut project = Project::new(None);
    project.add("house", HOUSE);
    project.add("view", include_str!("../../../../data/view.mvdxml"));
    project.import(&Files::new("", ""), "delivery");
    let first = project.export();
    assert!(first.0.contains_key("Payload documents/Rules/view.mvdxml"));
    assert!(first.0.contains_key("Payload documents/Reports/house - view.html"));
    project.add("house", HOUSE_B);
    let mut other = Project::new(Some("https://example.org/"));
    other.import(&first, "there");
    project.import(&other.export(), "returned");
    for name in ["second", "third"] {
        let again = project.export();
        assert!(again.0.keys().eq(first.0.keys()), "{:?}", again.0.keys());
        let [before, after] = [&first, &again].map(|files| files.read().check());
        assert_eq!((before.documents, before.links), (after.documents, after.links));
        project.import(&again, name);
    }
    assert!(project.has_warned("house has changed since it was exported"));
    assert_eq!(
        project.repository.add("house", &document(HOUSE_B), &mut Warnings::new()).unwrap(),
        None
    );
}

#[test]
fn a_commit_gives_the_same_bytes_however_it_is_named() {
    let mut project = Project::new(None);
    project.add("view", include_str!("../../../../data/view.mvdxml"));
    project.add("house", HOUSE);
    project.add("house", HOUSE_B);
    let writer = ContainerWriter::new("Office").with_ifcowl(true);
    let first = project.export_with(writer.clone().with_patch_since("HEAD~1"));
    project.add("notes", "<urn:x:a> <urn:x:b> [] .");
    assert!(
        first == project.export_with(writer.with_revision("HEAD~1").with_patch_since("HEAD~2"))
    );
    let files = Files::of(&first);
    assert!(files.text("Payload documents/ifcOWL/house.ttl").contains("IfcColumn"));
    let patch = files.0.keys().find(|path| path.ends_with(".rdfp")).unwrap();
    assert!(files.text(patch).contains("\nA <urn:purlin:house/"));
}

#[test]
fn our_statements_fit_our_shapes() {
    let mut project = Project::new(None);
    project.import(&Files::new("", ""), "delivery");
    let out = project.export();
    project.import(&out, "out");
    let shapes = document(include_str!("../../../../ontologies/icdd.ttl"));
    let is_valid = |data: crate::Document| {
        data.validate_with_shapes(&shapes, None, &mut Warnings::new()).unwrap().0.valid
    };
    assert!(is_valid(project.repository.get("HEAD:out").unwrap()));
    assert!(is_valid(document(out.text("Index.rdf"))));
    assert!(!is_valid(document(&out.text("Index.rdf").replace("ct:checksum>", "ct:other>"))));
}

#[test]
fn decomposed_accents_name_the_same_files() {
    let index = ":c ct:containsDocument :sued, :pruefung .
        :sued a ct:InternalDocument ; ct:name 'S' ; ct:filename 'Süd.ifc' ; ct:filetype 'ifc' .
        :pruefung a ct:FolderDocument ; ct:name 'P' ; ct:foldername 'Prüfung' .";
    let decomposed = |text: &str| text.replace('ü', "u\u{308}");
    for index in [index.to_owned(), decomposed(index)] {
        let files = Files::new(&index, "")
            .with("Payload documents/Süd.ifc", model())
            .with("Payload documents/Prüfung/a.txt", "a")
            .renamed(decomposed);
        assert_eq!(files.read().check().findings.len(), 0);
        let mut project = Project::new(None);
        assert!(project.import(&files, "delivery").items.iter().any(|item| item.name == "Süd"));
        assert_eq!(project.export().text("Payload documents/Prüfung/a.txt"), "a");
    }
}

#[test]
fn an_export_has_no_name_that_windows_keeps_for_itself() {
    let mut project = Project::new(None);
    let names = ["Aux", "aux", "com1", "common", "nul.x"];
    for name in names {
        project.add(name, "<urn:a> <urn:b> 1 .");
    }
    let files = project.export();
    let paths = files.0.keys().filter_map(|path| path.strip_prefix("Payload documents/Data/"));
    assert_eq!(
        Vec::from_iter(paths),
        ["_Aux.ttl", "_aux (2).ttl", "_com1.ttl", "_nul.x.ttl", "common.ttl"]
    );
    let imported = Project::new(None).import(&files, "delivery").items;
    assert!(names.iter().all(|name| imported.iter().any(|item| item.name == *name)));
}
