use super::Fixture;
use crate::graph::sparql::Loading;
use crate::testing::{HOUSE, document, mutated, read, room, scrambled, to_step};
use crate::{BuiltInQuery, DiffFormat, Format, ItemStatus, LogFilter, Patch, Warnings};

#[test]
fn every_version_comes_back_with_and_without_snapshots() {
    let fixture = Fixture::new();
    let mut random = fastrand::Rng::with_seed(3);
    let mut files = vec![HOUSE.to_owned()];
    for step in 0..36 {
        files.push(mutated(&files[step], &mut random).replace("FILE_NAME('", "FILE_NAME('x"));
        fixture.record_file("house", &files[step + 1]);
    }
    let snapshots = fixture.folder.path().join(".purlin/snapshots");
    assert_eq!(std::fs::read_dir(&snapshots).unwrap().count(), 1);
    assert!(fixture.verify().unwrap().intact);
    for _ in 0..2 {
        for back in [0, 1, 3, 17, 35] {
            assert!(fixture.holds(&format!("HEAD~{back}:house"), &files[36 - back]), "HEAD~{back}");
        }
        std::fs::remove_dir_all(&snapshots).unwrap();
    }
}

#[test]
fn a_new_header_is_a_new_version_and_new_step_numbers_are_not() {
    let fixture = Fixture::new();
    let add = |file: &str| fixture.add("model", &document(file), &mut Warnings::new()).unwrap();
    assert_eq!(
        add(&room(&[]).replace("FILE_NAME(''", "FILE_NAME('b'")),
        Some(ItemStatus::Modified)
    );
    assert_eq!(add(&to_step(&scrambled(&read(&room(&[])), 1))), None);
    assert_eq!(
        fixture.commit("x", None, &mut Warnings::new()).unwrap_err().message(),
        "nothing is staged"
    );
}

#[test]
fn the_history_graph_leads_to_the_added_and_removed_triples() {
    let fixture = Fixture::new();
    fixture.edit(&[("'F90'", "'F30'")]);
    fixture.record_file("notes", "<urn:a> <urn:b> [ <urn:c> 1 ] .");
    fixture.remove("notes").unwrap();
    fixture.commit("Drop the notes", Some("Tester"), &mut Warnings::new()).unwrap();
    let values = "SELECT ?old ?new { GRAPH ?h { ?c history:change ?change . ?change history:removed ?r ; history:added ?a }
        GRAPH ?r { ?node express:hasString ?old } GRAPH ?a { ?node express:hasString ?new } ?property ?has ?node }";
    let fire = "SELECT ?v { ?p ifc:nominalValue_IfcPropertySingleValue/express:hasString ?v }";
    for loading in [Loading::Load, Loading::Mount] {
        assert_eq!(fixture.rows(None, loading, values), ["F90,F30"]);
        assert_eq!(
            [None, Some("HEAD~3")].map(|revision| fixture.rows(revision, loading, fire)),
            [["F30"], ["F90"]]
        );
    }
    let changes = fixture.rows(None, Loading::Mount, BuiltInQuery::find("changes").unwrap().text());
    let ends: Vec<_> = changes.iter().map(|row| row.split_once(",Tester,").unwrap().1).collect();
    assert_eq!(
        ends[..3],
        [
            "Drop the notes,notes,removed,0,2",
            "Change notes,notes,added,2,0",
            "Change model,model,modified,1,1"
        ]
    );
    let mut dump = Vec::new();
    fixture.dump("HEAD", Format::NQuads, &mut dump).unwrap();
    let named = "SELECT (COUNT(*) AS ?n) { GRAPH ?g { ?s ?p ?o } FILTER(?g != ifc:) }";
    assert_eq!(
        fixture.rows(None, Loading::Mount, named),
        [dump.iter().filter(|byte| **byte == b'\n').count().to_string()]
    );
}

#[test]
fn an_iri_and_blame_outlast_a_renewed_global_id() {
    let fixture = Fixture::new();
    fixture.edit(&[("0Door'", "0Tuer'")]);
    fixture.edit(&[("0Door'", "0Tuer'"), ("1000)", "2000)"), ("'Wall'", "'Mauer'")]);
    fixture.edit(&[("0Door'", "0Tuer'"), ("(2.,0.,0.)", "(3.,0.,0.)")]);
    assert_eq!(
        fixture.rows(None, Loading::Mount, "SELECT ?d { ?d a ifc:IfcDoor }"),
        ["urn:purlin:model/000000000000000000Door"]
    );
    let entries = fixture.blame("000000000000000000Tuer", "HEAD").unwrap();
    let paths: Vec<_> = entries
        .iter()
        .map(|entry| entry.element.changes.first().map_or("added", |change| &change.path))
        .collect();
    assert_eq!(paths, ["Location", "GlobalId", "added"]);
    let filter =
        LogFilter { element: Some("000000000000000000Door".into()), ..LogFilter::default() };
    assert_eq!(fixture.log(&filter).unwrap().len(), 3);
}

#[test]
fn a_patch_log_takes_any_version_to_the_last_and_back() {
    let fixture = Fixture::new();
    let shapes = ["(#62,#63)", "(#63)", "(#63,#80)"];
    let version = |step: usize| {
        let points =
            ["#4,#33,#53,#4,#33", "#4,#53,#33,#53,#4,#33", "#33,#4,#53,#33,#53,#4,#33"][step];
        room(&[
            ("(#62,#63)", shapes[step]),
            ("", &format!("#80=IFCPROPERTYSINGLEVALUE('N',$,$,$);#81=IFCPOLYLINE(({points}));")),
        ])
    };
    for step in 0..3 {
        fixture.record_file("model", &version(step));
    }
    fixture.record_file("notes", "<urn:a> <urn:b> 1 .");
    let mut log = Vec::new();
    for commit in fixture.log(&LogFilter::default()).unwrap().iter().rev() {
        fixture.changes(&commit.id, None).unwrap().write(DiffFormat::Patch, &mut log).unwrap();
    }
    let ids = |key: &str| -> Vec<_> {
        String::from_utf8_lossy(&log)
            .lines()
            .filter_map(|line| Some(line.strip_prefix(key)?.to_owned()))
            .collect()
    };
    assert_eq!(ids("H id ")[..4], ids("H prev "));
    let patch = Patch::from_slice("log", &log).unwrap();
    for (patch, from, to) in
        [(patch.clone(), version(1), "HEAD:model"), (patch.reversed(), version(2), "HEAD~4:model")]
    {
        let result = patch.apply(&document(&from), &mut Warnings::new()).unwrap();
        assert!(fixture.holds(to, &crate::testing::written(&result, Format::Step)));
    }
}

#[test]
fn the_history_and_the_results_have_the_shapes_of_their_ontology() {
    let fixture = Fixture::new();
    fixture.record_file("view", include_str!("../../../../data/view.mvdxml"));
    let state = fixture.repo.state().unwrap();
    let (history, _) = fixture.repo.history(&state, state.head_commit()).unwrap();
    let results = fixture.repo.results(&state, state.head_commit().unwrap()).unwrap();
    let ontology = crate::model::syntax::rdf::read(
        include_str!("../../../../ontologies/history.ttl"),
        "urn:x:",
    )
    .unwrap()
    .union();
    let data = crate::model::syntax::rdf::Graph::merged(&[&history, &results]);
    let mut warnings = Warnings::new();
    let checked = crate::testing::check_shapes(data.clone().into(), &ontology, &mut warnings);
    let checked = checked.unwrap();
    assert!(checked.results.is_empty());
    assert!(checked.shapes.iter().any(|shape| shape.focus_nodes > 0));
    assert_eq!(warnings.as_slice(), []);
    let terms = (0..data.terms().len() as u32)
        .filter_map(|id| data.iri(id))
        .filter(|iri| iri.starts_with(crate::graph::sparql::HISTORY));
    assert_eq!(terms.filter(|iri| ontology.find_iri(iri).is_none()).collect::<Vec<_>>(), [""; 0]);
}
