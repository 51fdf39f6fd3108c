use super::Fixture;
use crate::history::{ElementSelection, MergeOptions, MergeOutcome};
use crate::testing::{document, room};
use crate::{Choices, Result, Side, Warnings};

const NAME: (&str, &str) = ("#7,'Wall'", "#7,'North'");
const FIRE: (&str, &str) = ("'F90'", "'F30'");

/// Returns a repository on `main`, whose branch `variant` has changed `FIRE` and then `NAME`.
fn with_variant() -> Fixture {
    let fixture = Fixture::new();
    fixture.create_branch("variant", "HEAD").unwrap();
    fixture.checkout("variant", None).unwrap();
    fixture.edit(&[FIRE]);
    fixture.edit(&[FIRE, NAME]);
    fixture.checkout("main", None).unwrap();
    fixture
}

fn pick(fixture: &Fixture, revision: &str, mainline: Option<usize>) -> Result<MergeOutcome> {
    fixture.cherry_pick(revision, mainline, &MergeOptions::default(), &mut Warnings::new())
}

#[test]
fn a_pick_takes_one_commit_with_its_author_and_is_empty_the_second_time() {
    let fixture = with_variant();
    let commit = pick(&fixture, "variant", None).unwrap().commit.unwrap();
    assert!(fixture.holds("HEAD:model", &room(&[NAME])));
    assert_eq!((commit.author.as_str(), commit.parents.len()), ("Tester", 1));
    assert!(commit.message.starts_with("Change model\n\n(cherry picked from commit "));
    assert!(pick(&fixture, "variant", None).unwrap().commit.is_none());
}

#[test]
fn a_stopped_pick_goes_on_as_a_pick_and_is_not_stored_as_a_merge() {
    let fixture = with_variant();
    fixture.edit(&[("#7,'Wall'", "#7,'South'")]);
    assert_eq!(pick(&fixture, "variant", None).unwrap().conflicts.len(), 1);
    let state = std::fs::read_to_string(fixture.folder.path().join(".purlin/state")).unwrap();
    assert!(state.contains("\"merge\": null") && state.contains("\"pick\": {"), "{state}");
    let choices = Choices::default().with_preference(Side::Theirs);
    let outcome = fixture.continue_merge(&choices, &mut Warnings::new()).unwrap();
    assert_eq!(outcome.commit.unwrap().parents.len(), 1);
    assert!(fixture.holds("HEAD:model", &room(&[NAME])));
}

#[test]
fn a_merge_commit_needs_a_parent() {
    let fixture = with_variant();
    fixture.create_branch("plain", "HEAD").unwrap();
    fixture.record_file("notes", "<urn:a> <urn:p> <urn:b> .");
    fixture.merge_with("variant", &MergeOptions::default(), &mut Warnings::new()).unwrap();
    fixture.checkout("plain", None).unwrap();
    assert!(pick(&fixture, "main", None).unwrap_err().message().contains("is a merge"));
    assert!(pick(&fixture, "main", Some(3)).unwrap_err().message().contains("no parent 3"));
    pick(&fixture, "main", Some(2)).unwrap();
    assert!(fixture.holds("HEAD:model", &room(&[])));
    assert!(fixture.holds("HEAD:notes", "<urn:a> <urn:p> <urn:b> ."));
}

#[test]
fn chosen_elements_add_up_in_what_is_staged() {
    let fixture = Fixture::new();
    let door = ("'D1'", "'D2'");
    let new = document(&room(&[NAME, door, ("#7,'Roof'", "#7,'Top'")]));
    for class in ["IfcWall", "IfcDoor"] {
        let selection = ElementSelection::default().with_class(class);
        fixture.add_elements("model", &new, &selection, &mut Warnings::new()).unwrap();
    }
    assert!(fixture.holds(":model", &room(&[NAME, door])));
}
