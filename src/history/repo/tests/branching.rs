use super::Fixture;
use crate::graph::sparql::Loading;
use crate::testing::{document, room};
use crate::{Choices, LogFilter, MergeOutcome, Side, Warnings};

const FIRE: (&str, &str) = ("'F90'", "'F30'");
const GATE: (&str, &str) = ("'Door'", "'Gate'");
const DEEP: (&str, &str) = ("#38,3.", "#38,4.");

impl Fixture {
    /// `main` and `side` after one commit each, with `main` checked out.
    fn forked(ours: &[(&str, &str)], theirs: &[(&str, &str)]) -> Self {
        let fixture = Self::new();
        fixture.checkout("HEAD", Some("side")).unwrap();
        fixture.edit(theirs);
        fixture.checkout("main", None).unwrap();
        fixture.edit(ours);
        fixture
    }

    fn merge_in(&self, revision: &str) -> MergeOutcome {
        self.merge(revision, None, None, &Choices::default(), &mut Warnings::new()).unwrap()
    }
}

#[test]
fn a_merge_has_both_changes_and_both_parents() {
    let beam = (
        "",
        "#80=IFCBEAM('000000000000000000Beam',$,$,$,$,#81,$,$,$);#81=IFCLOCALPLACEMENT($,#3);",
    );
    let fixture = Fixture::forked(&[FIRE], &[GATE, beam]);
    assert_eq!(fixture.merge_in("side").commit.unwrap().message, "Merge side into main");
    assert!(fixture.holds("HEAD:model", &room(&[FIRE, GATE, beam])));
    assert!(
        fixture.holds("HEAD^2:model", &room(&[GATE, beam]))
            && fixture.holds("main^2~1:model", &room(&[]))
    );
    let placement = "SELECT ?p { ?b a ifc:IfcBeam ; ifc:objectPlacement_IfcProduct ?p }";
    assert_eq!(
        fixture.rows(None, Loading::Mount, placement),
        fixture.rows(Some("side"), Loading::Mount, placement)
    );
    let blamed = fixture.blame("000000000000000000Beam", "HEAD").unwrap();
    assert_eq!(
        blamed.iter().map(|entry| &entry.commit.references).collect::<Vec<_>>(),
        [&["side"]]
    );
    assert!(fixture.merge_in("side").commit.is_none());
    fixture.checkout("side", None).unwrap();
    assert!(fixture.merge_in("main").fast_forward);
    assert!(fixture.verify().unwrap().intact);
}

#[test]
fn a_stopped_merge_is_settled_step_by_step_or_aborted() {
    let fixture =
        Fixture::forked(&[GATE, ("'Wall'", "'A'")], &[("'Door'", "'Hatch'"), ("'Wall'", "'B'")]);
    let head = fixture.status().unwrap().head;
    assert_eq!(fixture.merge_in("side").conflicts.len(), 2);
    assert!(fixture.add("model", &document(&room(&[])), &mut Warnings::new()).is_err());
    fixture.abort_merge().unwrap();
    assert_eq!((fixture.status().unwrap().head, fixture.status().unwrap().merging), (head, None));
    let conflicts = fixture.merge_in("side").conflicts;
    let settle = |at: usize, side| {
        fixture
            .continue_merge(
                &Choices::default().with_choice(&conflicts[at].id, side),
                &mut Warnings::new(),
            )
            .unwrap()
    };
    assert_eq!(settle(0, Side::Ours).conflicts.len(), 1);
    assert_eq!(settle(1, Side::Theirs).commit.unwrap().parents.len(), 2);
    assert!(fixture.holds("HEAD:model", &room(&[GATE, ("'Wall'", "'B'")])));
}

#[test]
fn branches_that_merged_each_other_merge_again() {
    let fixture = Fixture::forked(&[FIRE], &[GATE]);
    fixture.create_tag("before", "main").unwrap();
    fixture.merge_in("side");
    // Taking back what came from the other branch must not be mistaken for no change.
    fixture.edit(&[FIRE]);
    fixture.checkout("side", None).unwrap();
    fixture.merge_in("before");
    fixture.edit(&[GATE, DEEP]);
    assert!(fixture.merge_in("main").conflicts.is_empty());
    assert!(fixture.holds("HEAD:model", &room(&[DEEP])));
}

#[test]
fn an_item_that_one_side_removed_and_the_other_changed_is_a_conflict() {
    let fixture = Fixture::forked(&[FIRE], &[GATE]);
    fixture.remove("model").unwrap();
    fixture.commit("Drop", None, &mut Warnings::new()).unwrap();
    assert_eq!(fixture.merge_in("side").conflicts[0].class, "Item");
    fixture
        .continue_merge(&Choices::default().with_preference(Side::Theirs), &mut Warnings::new())
        .unwrap();
    assert!(fixture.holds("HEAD:model", &room(&[GATE])));
}

#[test]
fn a_revert_keeps_later_changes() {
    let fixture = Fixture::new();
    fixture.edit(&[FIRE]);
    fixture.edit(&[FIRE, DEEP]);
    fixture.revert("HEAD~1", None, None, &Choices::default(), &mut Warnings::new()).unwrap();
    assert!(fixture.holds("HEAD:model", &room(&[DEEP])));
}

#[test]
fn nothing_is_lost_by_a_checkout_or_by_deleting_a_branch() {
    let fixture = Fixture::forked(&[FIRE], &[GATE]);
    assert_eq!(
        fixture.delete_branch("side", false).unwrap_err().message(),
        "side has commits that no other branch or tag has"
    );
    fixture.add("model", &document(&room(&[DEEP])), &mut Warnings::new()).unwrap();
    assert_eq!(
        fixture.checkout("side", None).unwrap_err().message(),
        "a change to model is staged"
    );
    assert_eq!(fixture.unstage(None).unwrap(), ["model"]);
    fixture.checkout("HEAD~1", None).unwrap();
    fixture.add("model", &document(&room(&[DEEP])), &mut Warnings::new()).unwrap();
    assert_eq!(
        fixture.commit("x", None, &mut Warnings::new()).unwrap_err().message(),
        "no branch is checked out"
    );
}

#[test]
fn revisions_have_the_syntax_of_git() {
    let fixture = Fixture::forked(&[FIRE], &[GATE]);
    let id = |revision: &str| {
        fixture.find_commit(revision).map(|commit| commit.id).map_err(|error| error.to_string())
    };
    let root = id("HEAD~").unwrap();
    assert!(
        ["@^", "side~1", "main^1^0", &root[..7].to_uppercase()]
            .iter()
            .all(|revision| id(revision).as_ref() == Ok(&root))
    );
    assert_eq!(id("HEAD~5").unwrap_err(), "HEAD~5 does not exist: HEAD has 1 earlier commit");
    assert_eq!(id("HEAD^2").unwrap_err(), "HEAD^2 does not exist: HEAD has 1 parent");
    assert_eq!(id("mian").unwrap_err(), "there is no branch, tag or commit named mian");
    let listed = |range: &str| {
        fixture.log(&LogFilter { range: Some(range.into()), ..LogFilter::default() }).unwrap().len()
    };
    assert_eq!(["main..side", "side", "HEAD.."].map(listed), [1, 2, 0]);
}

#[test]
fn names_need_not_suit_any_file_system() {
    let fixture = Fixture::new();
    let names = ["CON", "Main", "a", "a/b", "end.", "nul.txt"];
    for name in names {
        fixture.checkout("main", Some(name)).unwrap();
        fixture.record_file(&name.replace('/', "-"), "<urn:a> <urn:b> 1 .");
    }
    for name in names {
        let message = format!("Change {}", name.replace('/', "-"));
        assert_eq!(fixture.find_commit(name).unwrap().message, message);
    }
    assert_eq!(fixture.find_commit("main").unwrap().message, "Change model");
}

#[test]
fn all_of_three_merge_bases_count() {
    let fixture = Fixture::new();
    let branches = ["a", "b", "c"];
    for (branch, edit) in branches.into_iter().zip([FIRE, GATE, DEEP]) {
        fixture.checkout("main", Some(branch)).unwrap();
        fixture.edit(&[edit]);
    }
    // Each of two branches merges all three, in an order of its own.
    for (name, [start, second, third]) in [("left", ["a", "b", "c"]), ("right", ["c", "b", "a"])] {
        fixture.checkout(start, Some(name)).unwrap();
        fixture.merge_in(second);
        fixture.merge_in(third);
    }
    // Against a base that lacked one of the three edits, undoing that would be no change.
    fixture.edit(&[]);
    fixture.checkout("left", None).unwrap();
    let renamed = ("'Wall'", "'Mauer'");
    fixture.edit(&[FIRE, GATE, DEEP, renamed]);
    assert!(fixture.merge_in("right").conflicts.is_empty());
    assert!(fixture.holds("HEAD:model", &room(&[renamed])));
}
