use std::fs;
use std::path::PathBuf;

use super::Fixture;
use crate::history::model_diff::{Delta, summarise};
use crate::history::repo::{Pack, PushRequest};
use crate::testing::{document, mutated, room};
use crate::{Choices, LogFilter, Repository, Warnings};

const WALL: &str = "000000000000000000Wall";
const DOOR: &str = "000000000000000000Door";

impl Fixture {
    fn index_path(&self) -> PathBuf {
        self.repo.root().join("element-index")
    }

    /// Returns the ids of the commits that `blame` lists.
    fn blamed(&self, global_id: &str) -> Vec<String> {
        let entries = self.blame(global_id, "HEAD").unwrap();
        entries.into_iter().map(|entry| entry.commit.id).collect()
    }

    fn ids<const N: usize>(&self, revisions: [&str; N]) -> [String; N] {
        revisions.map(|revision| self.find_commit(revision).unwrap().id)
    }

    /// Deletes the changes of all versions but the first, so that reading any of them fails.
    fn lose_later_changes(&self) {
        for (_, commit) in self.repo.ancestry([self.repo.commit_id("HEAD").unwrap()]).unwrap() {
            let version = self.repo.version(commit.items["model"]).unwrap();
            if version.parent.is_some() {
                fs::remove_file(self.repo.objects.path(version.change)).unwrap();
            }
        }
    }

    /// The room, and three commits that rename the door.
    fn with_renamed_door() -> Self {
        let fixture = Self::new();
        for name in ["'A'", "'B'", "'C'"] {
            fixture.edit(&[("'Door'", name)]);
        }
        fixture
    }
}

#[test]
fn commits_that_left_an_element_alone_are_not_read() {
    for is_from_earlier_release in [false, true] {
        let fixture = Fixture::with_renamed_door();
        if is_from_earlier_release {
            fs::remove_file(fixture.index_path()).unwrap();
            fixture.blamed(DOOR);
        }
        fixture.lose_later_changes();
        assert_eq!(fixture.blamed(WALL), fixture.ids(["HEAD~3"]));
        let filter = LogFilter { element: Some(WALL.to_owned()), ..LogFilter::default() };
        assert_eq!(fixture.log(&filter).unwrap().len(), 1);
    }
}

#[test]
fn commits_from_elsewhere_are_indexed_as_they_arrive() {
    let sender = Fixture::with_renamed_door();
    sender.gc().unwrap();
    let new = sender.repo.commit_id("HEAD").unwrap();
    let mut bytes = Vec::new();
    sender.repo.write_pack(&[new], &[], &mut bytes).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let hub = Fixture { repository: Repository::init(folder.path(), None).unwrap(), folder };
    let incoming = hub.repo.verify_pack(Pack::parse(&bytes).unwrap(), &[new]).unwrap();
    let (base, tags) = Default::default();
    let request = PushRequest { base, branch: "main".into(), old: None, new, tags };
    assert!(hub.repo.accept_push(&incoming, &request).unwrap());
    assert_eq!(hub.blamed(DOOR).len(), 4);
    hub.lose_later_changes();
    assert_eq!(hub.blamed(WALL), hub.ids(["HEAD~3"]));
}

#[test]
fn changes_through_shared_resources_and_merges_are_found() {
    let fixture = Fixture::new();
    fixture.checkout("HEAD", Some("side")).unwrap();
    // The door is placed relative to the wall.
    fixture.edit(&[("((1.,0.,0.))", "((4.,0.,0.))")]);
    fixture.checkout("main", None).unwrap();
    fixture.edit(&[("'F90'", "'F30'")]);
    fixture.edit(&[("'F90'", "'F30'"), ("'Brick'", "'Stone'")]);
    fixture.merge("side", None, None, &Choices::default(), &mut Warnings::new()).unwrap();
    let mut expected = fixture.ids(["side", "HEAD~2", "HEAD~3"]);
    expected.sort();
    let assert_right = || {
        let mut found = fixture.blamed(DOOR);
        found.sort();
        assert_eq!(found, expected);
    };
    assert_right();
    fixture.gc().unwrap();
    assert_right();
    // No index can be written where a folder has its name.
    fs::remove_file(fixture.index_path()).unwrap();
    fs::create_dir(fixture.index_path()).unwrap();
    assert_right();
}

#[test]
fn a_damaged_index_changes_no_answer_and_is_rebuilt() {
    let fixture = Fixture::with_renamed_door();
    let expected = fixture.blamed(DOOR);
    let intact = fs::read(fixture.index_path()).unwrap();
    for at in (0..intact.len()).step_by(5) {
        let mut flipped = intact.clone();
        flipped[at] ^= 1 << (at % 8);
        for bytes in [&flipped[..], &intact[..at]] {
            fs::write(fixture.index_path(), bytes).unwrap();
            assert_eq!(fixture.blamed(DOOR), expected);
        }
    }
    fixture.lose_later_changes();
    assert_eq!(fixture.blamed(WALL).len(), 1);
}

#[test]
fn blame_lists_the_commits_whose_summaries_have_the_element() {
    let mut random = fastrand::Rng::with_seed(8);
    let fixture = Fixture::new();
    let start = room(&[]).replace(";#", ";\n#");
    for _ in 0..25 {
        let file = document(&mutated(&start, &mut random));
        if fixture.add("model", &file, &mut Warnings::new()).unwrap().is_some() {
            fixture.commit("Edit", Some("Tester"), &mut Warnings::new()).unwrap();
        }
    }
    let commits = fixture.log(&LogFilter::default()).unwrap();
    let model = |commit: &str| fixture.repo.revision(commit).unwrap().model("model").unwrap();
    let mut differences = Vec::new();
    for pair in commits.windows(2) {
        let [new, old] = [&pair[0], &pair[1]].map(|commit| model(&commit.id));
        let summary = summarise(&old, &new, &Delta::between(&old, &new).unwrap(), None);
        differences.push((&pair[0].id, old, new, summary.modified));
    }
    let mut compared = 0;
    for global_id in [WALL, DOOR, "00000000000000000Lower", "000000000000000000Pset"] {
        let entries = fixture.blame(global_id, "HEAD").unwrap();
        let name = entries.last().unwrap().element.iri.rsplit('/').next().unwrap();
        for (commit, old, new, modified) in &differences {
            let differs = old.own(name).is_some() != new.own(name).is_some()
                || modified.iter().any(|element| element.iri == name);
            let is_listed = entries.iter().any(|entry| {
                entry.commit.id == **commit && entry.element.iri.ends_with(&format!("/{name}"))
            });
            assert_eq!(is_listed, differs, "{global_id}");
            compared += usize::from(differs);
        }
    }
    assert!(compared > 10);
}
