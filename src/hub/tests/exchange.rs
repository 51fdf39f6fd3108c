use super::{TestHub, commit, status_and_body};
use crate::history::repo::PushRequest;
use crate::hub::settings::HubSettings;
use crate::hub::{Gate, Hub, Role};
use crate::testing::{HOUSE, HOUSE_B, document, room};
use crate::{Indexer, Repository, Warnings};

fn head(repository: &Repository) -> String {
    repository.find_commit("HEAD").unwrap().id
}

fn object_count(hub: &TestHub) -> usize {
    hub.repository.repo.verify().unwrap().objects
}

#[test]
fn clones_merge_through_the_hub_and_send_only_what_is_missing() {
    let hub = TestHub::new();
    let a = hub.clone("a");
    let b = hub.clone("b");
    a.plans().add(&["data/register.csv"], &Indexer::new(), &mut Warnings::new()).unwrap();
    commit(&a, "house", HOUSE);
    a.create_tag("issue-a", "HEAD").unwrap();
    let large = hub.push(&a);
    commit(&b, "room", &room(&[("'F90'", "'F30'")]));
    let stale = hub.push(&b);
    assert!(large.accepted && !stale.accepted && stale.hint.unwrap().contains("pull"));
    hub.pull(&b);
    assert_eq!(hub.push(&b).commits, 2);
    hub.pull(&a);
    commit(&a, "room", &room(&[("'F90'", "'F60'")]));
    assert!(hub.push(&a).bytes * 10 < large.bytes);
    let fetched = hub.client(&hub.token).fetch(&b, &mut Warnings::new()).unwrap();
    assert!(
        fetched.commits == 1
            && fetched.bytes * 10 < large.bytes
            && fetched.branches == ["origin/main"]
    );
    assert_eq!(
        (head(&a), b.find_commit("origin/main").unwrap().id),
        (head(&hub.repository), head(&a))
    );
    assert_eq!(
        b.plans().at("issue-a").file("S-101", None, None).unwrap(),
        std::fs::read("data/plans/S-101_a.pdf").unwrap()
    );
    assert!(
        [&a, &b, &hub.repository].iter().all(|repository| repository.repo.verify().unwrap().intact)
    );
}

#[test]
fn a_branch_of_the_hub_can_be_checked_out() {
    let hub = TestHub::new();
    let a = hub.clone("a");
    a.checkout("HEAD", Some("variant")).unwrap();
    commit(&a, "house", HOUSE);
    assert!(hub.push(&a).accepted);
    let b = hub.clone("b");
    assert_ne!(head(&b), head(&a));
    b.checkout("variant", None).unwrap();
    assert_eq!((head(&b), b.status().unwrap().branch.unwrap()), (head(&a), "variant".into()));
}

#[test]
fn a_damaged_or_incomplete_push_leaves_nothing() {
    let hub = TestHub::new();
    let a = hub.clone("a");
    let before = (head(&hub.repository), object_count(&hub));
    let old = a.repo.commit_id("HEAD").unwrap();
    commit(&a, "room", &room(&[("'F90'", "'F30'")]));
    commit(&a, "house", HOUSE);
    let body = |old, had: &str| {
        let new = a.repo.commit_id("HEAD").unwrap();
        let request = PushRequest {
            base: "urn:purlin:".into(),
            branch: "main".into(),
            old,
            new,
            tags: Default::default(),
        };
        let mut body = format!("{}\n", serde_json::to_string(&request).unwrap()).into_bytes();
        a.repo.write_pack(&[new], &[a.repo.commit_id(had).unwrap()], &mut body).unwrap();
        body
    };
    let whole = body(Some(old), "HEAD~2");
    let mut random = fastrand::Rng::with_seed(8);
    assert_eq!(status_and_body(hub.post("api/push", body(Some(old), "HEAD~1"))).0, 400);
    assert_eq!(status_and_body(hub.post("api/push", body(None, "HEAD~2"))).0, 409);
    for _ in 0..20 {
        let at = random.usize(300..whole.len());
        let mut flipped = whole.clone();
        flipped[at] ^= 1;
        assert_eq!(
            [flipped, whole[..at].to_vec()]
                .map(|bytes| status_and_body(hub.post("api/push", bytes)).0),
            [400; 2]
        );
    }
    assert_eq!((head(&hub.repository), object_count(&hub)), before);
    assert_eq!(status_and_body(hub.post("api/push", whole)).0, 200);
}

#[test]
fn a_discipline_changes_only_its_own_items() {
    let hub = TestHub::new();
    let settings = HubSettings::of(&hub.repository);
    let mut warnings = Warnings::new();
    let own =
        hub.client(&settings.add_token("structure", Role::Write, &["frame*".into()]).unwrap());
    let reader = hub.client(&settings.add_token("client", Role::Read, &[]).unwrap());
    let a = hub.clone("a");
    let b = hub.clone("b");
    commit(&a, "room", &room(&[("'F90'", "'F30'")]));
    let mut refusal = |client: &super::HubClient, of| {
        client.push(of, None, &mut warnings).unwrap_err().message().to_owned()
    };
    assert_eq!(refusal(&own, &a), "the token structure may not change room");
    assert_eq!(refusal(&reader, &a), "the token client may only read");
    assert!(hub.push(&a).accepted);
    commit(&b, "frame-1", HOUSE);
    hub.pull(&b);
    assert!(own.push(&b, None, &mut Warnings::new()).unwrap().accepted);
    b.remove("room").unwrap();
    b.commit("Remove", Some("Tester"), &mut Warnings::new()).unwrap();
    assert_eq!(refusal(&own, &b), "the token structure may not change room");
    settings.remove_token("structure").unwrap();
    assert_eq!(refusal(&own, &b), "the hub does not know this token");
    let stored =
        std::fs::read_to_string(hub.folder.path().join("hub/.purlin/private/hub.json")).unwrap();
    assert!(!stored.contains(&hub.token[7..]));
}

#[test]
fn without_a_token_it_is_local_and_takes_no_push() {
    let hub = TestHub::start(false, |hub| hub);
    let a = hub.clone("a");
    commit(&a, "house", HOUSE);
    assert!(
        hub.client("")
            .push(&a, None, &mut Warnings::new())
            .unwrap_err()
            .message()
            .contains("needs a token")
    );
    let proxied = Hub::new(hub.repository.clone()).with_host("hub.example").bind("127.0.0.1:0");
    assert!(proxied.err().unwrap().message().contains("only listens on loopback"));
}

#[test]
fn a_gate_refuses_with_its_report_and_a_large_push_with_the_limit() {
    let hub = TestHub::start(true, |hub| hub.with_push_size(100_000));
    let a = hub.clone("a");
    let rules = document(include_str!("../../../data/view.mvdxml"));
    let gate = Gate { models: vec!["house".into()], ..Gate::new("view", "main") };
    HubSettings::of(&hub.repository).add_gate(gate, &rules, &[], &mut Warnings::new()).unwrap();
    commit(&a, "house", HOUSE_B);
    let before = object_count(&hub);
    let refused = hub.push(&a);
    assert!(
        !refused.accepted
            && refused.gates[0].text.contains("Wall GF east")
            && refused.gates[0].report["conforms"] == false
    );
    assert_eq!(object_count(&hub), before);
    commit(&a, "house", HOUSE);
    assert_eq!(hub.push(&a).commits, 2);
    let mut random = fastrand::Rng::with_seed(8);
    let noise: String = (0..200_000).map(|_| random.alphanumeric()).collect();
    commit(&a, "notes", &format!("<urn:x:a> <urn:x:b> '{noise}' ."));
    assert!(
        hub.client(&hub.token)
            .push(&a, None, &mut Warnings::new())
            .unwrap_err()
            .message()
            .contains("limit of 100000")
    );
}

#[test]
fn a_push_does_not_overtake_what_the_hub_has_staged() {
    let hub = TestHub::new();
    let a = hub.clone("a");
    hub.repository
        .add("room", &document(&room(&[("'F90'", "'F60'")])), &mut Warnings::new())
        .unwrap();
    commit(&a, "house", HOUSE);
    assert!(hub.push(&a).accepted);
    commit(&a, "room", &room(&[("'F90'", "'F30'")]));
    assert!(
        hub.client(&hub.token)
            .push(&a, None, &mut Warnings::new())
            .unwrap_err()
            .message()
            .contains("uncommitted")
    );
    hub.repository.commit("Own", Some("Tester"), &mut Warnings::new()).unwrap();
    assert!(hub.clone("b").repo.verify().unwrap().intact);
}

#[test]
fn a_work_branch_follows_main_but_main_takes_nothing_of_another_discipline() {
    let hub = TestHub::new();
    let token =
        HubSettings::of(&hub.repository).add_token("own", Role::Write, &["frame".into()]).unwrap();
    let own = hub.client(&token);
    let a = hub.clone("a");
    let b = hub.clone("b");
    let warnings = &mut Warnings::new();
    b.checkout("HEAD", Some("work")).unwrap();
    commit(&b, "frame", HOUSE);
    assert!(own.push(&b, None, warnings).unwrap().accepted);
    a.checkout("HEAD", Some("variant")).unwrap();
    commit(&a, "room", &room(&[("'F90'", "'F30'")]));
    hub.push(&a);
    own.fetch(&b, warnings).unwrap();
    for (branch, is_allowed) in [("work", true), ("main", false)] {
        b.checkout(branch, None).unwrap();
        b.merge("origin/variant", None, Some("Tester"), &Default::default(), warnings).unwrap();
        assert_eq!(own.push(&b, None, warnings).is_ok(), is_allowed);
    }
}

#[test]
fn a_gate_checks_tags_and_says_when_it_guards_nothing() {
    let hub = TestHub::new();
    let mut warnings = Warnings::new();
    let a = hub.clone("a");
    let rules = document(include_str!("../../../data/view.mvdxml"));
    let gate = Gate { models: vec!["house".into()], ..Gate::new("view", "main") };
    HubSettings::of(&hub.repository).add_gate(gate, &rules, &[], &mut warnings).unwrap();
    assert!(warnings.as_slice()[0].message.starts_with("main has no model house"));
    commit(&a, "house", HOUSE_B);
    a.create_tag("issue", "HEAD").unwrap();
    commit(&a, "house", HOUSE);
    assert!(hub.push(&a).refusal.unwrap().starts_with("house at the tag issue does not pass"));
}

#[test]
fn a_new_branch_cannot_bring_a_refused_deletion() {
    let hub = TestHub::new();
    let a = hub.clone("a");
    let warnings = &mut Warnings::new();
    commit(&a, "other", &room(&[]));
    a.links().derive(&[], warnings).unwrap();
    a.commit("Link", Some("Tester"), warnings).unwrap();
    hub.push(&a);
    a.checkout("HEAD", Some("work")).unwrap();
    commit(
        &a,
        "room",
        &crate::testing::step_file(
            "IFC4",
            "#1=IFCPROJECT('0000000000000000000001',$,'Project',$,$,$,$,$,$);",
        ),
    );
    a.links().set_on_delete(crate::project::links::OnDelete::Refuse).unwrap();
    a.commit("Refuse", Some("Tester"), warnings).unwrap();
    assert!(hub.push(&a).refusal.unwrap().contains("linked element"));
}

#[test]
fn a_file_that_compresses_beyond_the_expansion_limit_is_pushed_and_cloned() {
    let hub = TestHub::new();
    let warnings = &mut Warnings::new();
    let a = hub.clone("a");
    let path = hub.folder.path().join("S-1_a.tif");
    let blank = vec![0xFF; crate::support::limits::EXPANSION_FLOOR as usize + 1];
    std::fs::write(&path, &blank).unwrap();
    a.plans().add(&[path], &crate::Indexer::new(), warnings).unwrap();
    a.commit("A scan", Some("Tester"), warnings).unwrap();
    assert!(hub.push(&a).accepted);
    assert!(hub.clone("b").plans().file("S-1", None, None).unwrap() == blank);
}

#[test]
fn a_pack_that_expands_too_far_is_refused() {
    use std::io::Write;

    let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::best());
    encoder.write_all(&vec![0; crate::support::limits::EXPANSION_FLOOR as usize + 1]).unwrap();
    let mut sealed = encoder.finish().unwrap();
    sealed.extend(xxhash_rust::xxh3::xxh3_64(&sealed).to_le_bytes());
    let hub = TestHub::new();
    let head = hub.repository.find_commit("HEAD").unwrap().id;
    let line =
        serde_json::json!({ "base": "urn:purlin:", "branch": "other", "old": null, "new": head });
    let start = format!("{line}\npurlin pack 1\n");
    let body = [start.as_bytes(), &(sealed.len() as u64).to_le_bytes(), &sealed, &[0; 8]].concat();
    let (status, text) = super::status_and_body(hub.post("api/push", body));
    assert!(status == 413 && text.contains("expansion exceeds the limit"), "{text}");
}
