//! Interruptions, and servers that lose, cut or misjudge.

use std::num::NonZeroUsize;

use super::*;

fn small(version: u32) -> String {
    let line =
        |n| format!("<urn:x:{n}> <urn:x:p> {}, [ <urn:x:q> <urn:x:{version}> ] .\n", n * version);
    (0..3).map(line).collect()
}

fn published_house() -> (Project, Mock) {
    let (project, mock) = (Project::new("urn:test:", "house", HOUSE), Mock::start());
    project.publish(&mock.endpoint()).unwrap();
    (project, mock)
}

#[test]
fn publishing_resumes_after_any_write_also_towards_another_commit() {
    let (project, clean) = (Project::new("urn:test:", "notes", &small(1)), Mock::start());
    project.commit("notes", &small(2));
    project.commit("notes", &small(3));
    project.publish(&clean.endpoint()).unwrap();
    for writes in 0.. {
        let mock = Mock::start();
        mock.faults().writes = Some(writes);
        let outcome = ["HEAD~2", "HEAD~1"].into_iter().try_for_each(|revision| {
            let set = |o: &mut PublishOptions| {
                (o.revision, o.batch) = (Some(revision.into()), NonZeroUsize::new(5));
            };
            project.publish_with(&mock.endpoint(), set).map(drop)
        });
        mock.faults().writes = None;
        project.publish(&mock.endpoint()).unwrap();
        assert_eq!(mock.quads(), clean.quads(), "after {writes} writes");
        if outcome.is_ok() {
            return assert!(writes > 20);
        }
    }
}

#[test]
fn an_unfinished_publication_is_not_checked_and_goes_on_where_it_stopped() {
    let (project, mock) = (Project::new("urn:test:", "house", HOUSE), Mock::start());
    mock.faults().writes = Some(20);
    assert_fails(
        project.publish_with(&mock.endpoint(), |o| o.batch = NonZeroUsize::new(100)),
        "503",
    );
    assert_fails(project.check(&mock.endpoint(), "HEAD:house", VIEW), "not finished");
    let there = mock.quads().len();
    *mock.faults() = mock::Faults { most_bytes: Some(100_000), ..Default::default() };
    let rest = project.publish(&mock.endpoint()).unwrap();
    assert!(rest.resumed && there > 1000);
    assert_eq!(there + rest.added, rest.triples);
}

#[test]
fn the_graphs_of_others_are_left_alone() {
    let (project, mock) = (Project::new("urn:test:", "notes", &small(1)), Mock::start());
    mock.update("INSERT DATA { GRAPH <urn:test:notes> { <a:a> <a:b> 1 } GRAPH <urn:test:z> { <a:a> <a:b> 2 } }");
    assert_fails(project.publish(&mock.endpoint()), "that Purlin did not publish");
    assert_eq!(mock.store.len().unwrap(), 2);
    let done = project.publish_with(&mock.endpoint(), |o| o.replace = true).unwrap();
    assert_eq!(mock.quads().len(), done.triples + 1);
}

#[test]
fn a_failed_write_is_repeated() {
    let (project, mock) = (Project::new("urn:test:", "notes", &small(1)), Mock::start());
    mock.faults().fails_once = true;
    assert_eq!(project.publish(&mock.endpoint()).unwrap().triples, mock.quads().len());
}

#[test]
fn a_lost_triple_is_an_error() {
    let (project, mock) = (Project::new("urn:test:", "notes", &small(1)), Mock::start());
    mock.faults().loses_a_triple = true;
    assert_fails(project.publish(&mock.endpoint()), "but was sent");
}

#[test]
fn a_cut_result_is_paged_or_an_error() {
    let (project, mock) = published_house();
    mock.faults().most_rows = Some(1);
    assert!(project.check(&mock.endpoint(), "HEAD:house", VIEW).unwrap());
    mock.faults().most_rows = Some(0);
    assert_fails(project.check(&mock.endpoint(), "HEAD:house", VIEW), "no number for a count");
    *mock.faults() = mock::Faults { times_out: true, ..Default::default() };
    assert_fails(project.check(&mock.endpoint(), "HEAD:house", VIEW), "only a part");
}

#[test]
fn a_refused_query_is_asked_in_steps_and_a_wrong_answer_is_an_error() {
    let (project, mock) = published_house();
    mock.faults().refuses_exists_in_exists = true;
    assert!(project.check(&mock.endpoint(), "HEAD:house", VIEW).unwrap());
    mock.update(
        "WITH <urn:test:house> DELETE { ?s ?p 'FireRating' } INSERT { ?s ?p 'Other' } WHERE { ?s ?p 'FireRating' }",
    );
    assert_fails(project.check(&mock.endpoint(), "HEAD:house", VIEW), "wrongly");
    mock.update("DELETE WHERE { GRAPH <urn:test:house> { ?s ?p 'Other' } }");
    assert_fails(project.check(&mock.endpoint(), "HEAD:house", VIEW), "has been changed");
}

#[test]
fn a_store_that_only_posts_to_known_graphs_gets_them_created() {
    let (project, strict, lenient) =
        (Project::new("urn:test:", "notes", &small(1)), Mock::start(), Mock::start());
    strict.faults().creates_no_graphs = true;
    project.publish(&strict.endpoint()).unwrap();
    project.publish(&lenient.endpoint()).unwrap();
    assert_eq!(strict.quads(), lenient.quads());
}

#[test]
fn a_url_may_not_choose_a_graph() {
    let mock = Mock::start();
    let store = mock.endpoint().with_store_url(&format!("{}/data?default", mock.url));
    assert_fails(store, "chooses a graph with ?default");
    let query = Endpoint::new(&format!("{}/query?default-graph-uri=urn:x:other", mock.url));
    assert_fails(query, "chooses a graph with ?default-graph-uri");
}
