use std::fs;
use std::path::Path;

use super::{Fixture, files};
use crate::history::repo::storage::disk::STEPS_LEFT;
use crate::testing::{document, room};
use crate::{ErrorKind, LogFilter, Repository, Warnings};

#[test]
fn a_disk_that_fills_at_any_step_leaves_the_old_state() {
    let new = room(&[("'F90'", "'F30'")]);
    for steps in 0.. {
        let fixture = Fixture::new();
        STEPS_LEFT.set(steps);
        let result = fixture
            .add("model", &document(&new), &mut Warnings::new())
            .and_then(|_| fixture.commit("x", None, &mut Warnings::new()));
        STEPS_LEFT.set(usize::MAX);
        assert!(fixture.verify().unwrap().intact, "after {steps} steps");
        let Err(error) = result else {
            assert!(steps >= 10 && fixture.holds("HEAD:model", &new));
            return;
        };
        assert_eq!(error.io_kind(), Some(std::io::ErrorKind::StorageFull));
        assert!(fixture.holds("HEAD:model", &room(&[])));
        fixture.record_file("model", &new);
    }
}

#[test]
fn two_writers_lose_nothing() {
    let fixture = Fixture::new();
    std::thread::scope(|scope| {
        for writer in ["a", "b"] {
            let repository = Repository::open(fixture.folder.path()).unwrap();
            scope.spawn(move || {
                for step in 0..8 {
                    repository
                        .add(
                            &format!("{writer}{step}"),
                            &document("<urn:a> <urn:b> 1 ."),
                            &mut Warnings::new(),
                        )
                        .unwrap();
                    // The other writer may have committed this already.
                    repository.commit(writer, None, &mut Warnings::new()).map_or_else(
                        |error| assert_eq!(error.message(), "nothing is staged"),
                        drop,
                    );
                }
            });
        }
    });
    let commits = fixture.log(&LogFilter::default()).unwrap();
    assert_eq!(commits.iter().map(|commit| commit.items.len()).sum::<usize>(), 17);
    assert!(fixture.verify().unwrap().intact);
}

#[test]
fn a_flipped_bit_in_any_file_is_found() {
    let fixture = Fixture::new();
    let mut random = fastrand::Rng::with_seed(1);
    fixture.edit(&[("'F90'", "'F30'")]);
    let root = fixture.folder.path().join(".purlin");
    for path in
        files(&root.join("objects")).into_iter().chain([root.join("state"), root.join("format")])
    {
        let intact = fs::read(&path).unwrap();
        for at in (0..6)
            .map(|_| random.usize(..intact.len()))
            .chain([0, intact.len() - 9, intact.len() - 1])
            .collect::<Vec<_>>()
        {
            let mut bytes = intact.clone();
            bytes[at] ^= 1 << random.u8(..8);
            fs::write(&path, bytes).unwrap();
            match Repository::open(fixture.folder.path()).and_then(|repository| repository.verify())
            {
                Ok(report) => assert!(
                    report
                        .damage
                        .iter()
                        .any(|d| Path::new(&d.file) == path && !d.affects.is_empty()),
                    "{report:?}"
                ),
                Err(error) => assert_eq!(error.file().map(Path::new), Some(&*root.join("format"))),
            }
        }
        fs::write(&path, intact).unwrap();
    }
}

#[test]
fn a_missing_change_affects_the_versions_from_it_on() {
    let fixture = Fixture::new();
    fixture.edit(&[("'F90'", "'F30'")]);
    fixture.edit(&[("'F90'", "'F60'")]);
    let version = fixture.repo.tree_at(&fixture.repo.state().unwrap(), "HEAD~1").unwrap()["model"];
    fs::remove_file(fixture.repo.objects.path(fixture.repo.version(version).unwrap().change))
        .unwrap();
    let mut expected = ["HEAD", "HEAD~1"]
        .map(|revision| format!("{}:model", fixture.find_commit(revision).unwrap().short_id()));
    expected.sort();
    assert_eq!(fixture.verify().unwrap().damage[0].affects, expected);
    assert_eq!(fixture.get("HEAD:model").err().unwrap().kind(), ErrorKind::Damaged);
    assert!(fixture.holds("HEAD~2:model", &room(&[])));
}

#[test]
fn a_newer_format_is_refused() {
    let fixture = Fixture::new();
    fs::write(fixture.folder.path().join(".purlin/format"), "purlin repository 3\n").unwrap();
    let error = Repository::open(fixture.folder.path()).err().unwrap();
    assert_eq!(
        error.message(),
        "the repository has format 3, and this release reads formats up to 2"
    );
}

#[test]
fn what_file_managers_leave_behind_is_no_damage() {
    let fixture = Fixture::new();
    let root = fixture.folder.path().join(".purlin");
    let beside_object = files(&root.join("objects"))[0].with_file_name("");
    for folder in [root.join("snapshots"), root.join("objects"), beside_object] {
        fs::create_dir_all(&folder).unwrap();
        fs::write(folder.join(".DS_Store"), "x").unwrap();
    }
    assert!(fixture.verify().unwrap().intact);
}
