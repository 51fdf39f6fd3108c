use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use super::{Fixture, files};
use crate::history::repo::storage::disk::STEPS_LEFT;
use crate::history::repo::{Blob, Pack, PushRequest};
use crate::testing::{document, room};
use crate::{Choices, ErrorKind, Repository, Side, Warnings};

/// The room with a fire rating.
fn rated(minutes: usize) -> String {
    room(&[("'F90'", &format!("'R{minutes}'"))])
}

fn noise(seed: u64, length: usize) -> Vec<u8> {
    let mut bytes = vec![0; length];
    fastrand::Rng::with_seed(seed).fill(&mut bytes);
    bytes
}

impl Fixture {
    /// The room, followed by the ratings 1 to `last`.
    fn with_ratings(last: usize) -> Self {
        let fixture = Self::new();
        for minutes in 1..=last {
            fixture.record_file("model", &rated(minutes));
        }
        fixture
    }

    fn assert_has_ratings(&self, last: usize) {
        for minutes in 1..=last {
            assert!(self.holds(&format!("HEAD~{}:model", last - minutes), &rated(minutes)));
        }
        let report = self.verify().unwrap();
        assert!(report.intact, "{report:?}");
    }

    /// Commits a graph that names a stored file.
    fn record_blob(&self, content: &[u8]) -> Blob {
        let blob = self.repo.put_blob(content).unwrap();
        self.record_file("files", &format!("<urn:a> <urn:file> {} .", blob.iri()));
        blob
    }

    /// Leaves a commit that no branch has, and returns its id.
    fn abandon(&self, minutes: usize) -> String {
        self.checkout("HEAD", Some("trial")).unwrap();
        self.record_file("model", &rated(minutes));
        let id = self.find_commit("HEAD").unwrap().id;
        self.checkout("main", None).unwrap();
        self.drop_branch("trial");
        id
    }

    fn drop_branch(&self, name: &str) {
        self.repo.transaction(|state| Ok(state.branches.remove(name).unwrap())).unwrap();
    }

    fn pack_file(&self) -> PathBuf {
        let [pack] = files(&self.repo.root().join("packs")).try_into().unwrap();
        pack
    }

    fn contents(&self) -> BTreeMap<PathBuf, Vec<u8>> {
        let read = |path: PathBuf| (path.clone(), fs::read(path).unwrap());
        files(self.repo.root()).into_iter().map(read).collect()
    }

    fn format(&self) -> String {
        fs::read_to_string(self.repo.root().join("format")).unwrap()
    }
}

#[test]
fn packing_keeps_every_version_and_raises_the_format() {
    let fixture = Fixture::with_ratings(5);
    assert_eq!(fixture.format(), "purlin repository 1\n");
    let objects = fixture.verify().unwrap().objects;
    let report = fixture.gc().unwrap();
    assert_eq!((report.objects, report.removed), (objects, 0));
    assert!(report.bytes_after < report.bytes_before);
    assert_eq!(fixture.format(), "purlin repository 2\n");
    assert_eq!(fixture.repo.references().unwrap().format, 1);
    assert!(files(&fixture.repo.root().join("objects")).is_empty());
    fixture.assert_has_ratings(5);
    let commit = fixture.find_commit("HEAD~2").unwrap();
    for digits in [6, 40] {
        assert_eq!(fixture.find_commit(&commit.id[..digits]).unwrap().id, commit.id);
    }

    let packed = fixture.contents();
    fixture.gc().unwrap();
    assert!(fixture.contents() == packed);
    fixture.record_file("model", &rated(6));
    fixture.gc().unwrap();
    assert!(!packed.contains_key(&fixture.pack_file()));
    fixture.assert_has_ratings(6);
}

#[test]
fn an_empty_repository_keeps_its_format() {
    let folder = tempfile::tempdir().unwrap();
    let fixture = Fixture { repository: Repository::init(folder.path(), None).unwrap(), folder };
    fixture.add("model", &document(&rated(1)), &mut Warnings::new()).unwrap();
    fixture.unstage(None).unwrap();
    let report = fixture.gc().unwrap();
    assert_eq!((report.objects, report.removed), (0, 2));
    assert_eq!(fixture.format(), "purlin repository 1\n");
}

#[test]
fn only_what_nothing_uses_is_removed() {
    let fixture = Fixture::new();
    let [lost, tagged, on_hub, detached] = [1, 2, 3, 4].map(|minutes| fixture.abandon(minutes));
    fixture.create_tag("kept", &tagged).unwrap();
    let hub_tip = fixture.repo.commit_id(&on_hub).unwrap();
    fixture.repo.transaction(|state| Ok(state.remote.insert("x".into(), hub_tip))).unwrap();
    fixture.checkout(&detached, None).unwrap();
    fixture.add("model", &document(&rated(5)), &mut Warnings::new()).unwrap();
    assert_eq!(fixture.gc().unwrap().removed, 3);
    assert_eq!(fixture.find_commit(&lost).unwrap_err().kind(), ErrorKind::NotFound);
    for (revision, minutes) in [("kept", 2), ("origin/x", 3), ("HEAD", 4), ("", 5)] {
        assert!(fixture.holds(&format!("{revision}:model"), &rated(minutes)));
    }
    fixture.unstage(None).unwrap();
    assert_eq!(fixture.gc().unwrap().removed, 2);
    assert!(fixture.verify().unwrap().intact);
}

#[test]
fn a_stopped_merge_keeps_its_commit() {
    let fixture = Fixture::new();
    let theirs = fixture.abandon(1);
    fixture.record_file("model", &rated(2));
    let merge = fixture.merge(&theirs, None, None, &Choices::default(), &mut Warnings::new());
    assert!(merge.unwrap().commit.is_none());
    assert_eq!(fixture.gc().unwrap().removed, 0);
    let choices = Choices::default().with_preference(Side::Theirs);
    fixture.continue_merge(&choices, &mut Warnings::new()).unwrap();
    assert!(fixture.holds("HEAD:model", &rated(1)));
}

#[test]
fn a_file_that_came_after_the_graph_that_names_it_is_kept() {
    let fixture = Fixture::new();
    let blob = fixture.repo.put_blob(b"plan").unwrap();
    assert_eq!(fixture.gc().unwrap().removed, 1);
    fixture.record_file("files", &format!("<urn:a> <urn:file> {} .", blob.iri()));
    fixture.repo.put_blob(b"plan").unwrap();
    assert_eq!(fixture.gc().unwrap().removed, 0);
    assert_eq!(fixture.file(&blob.checksum()).unwrap(), b"plan");
}

#[test]
fn revisions_of_a_file_cost_their_differences_across_many_runs() {
    let fixture = Fixture::new();
    let mut content = noise(1, 20_000);
    let mut stored = Vec::new();
    // There are more revisions than a chain of deltas may have.
    for revision in 0..60 {
        content.splice(revision * 300..revision * 300 + 5, noise(revision as u64, 9));
        stored.push((fixture.record_blob(&content), content.clone()));
        if revision % 20 == 19 {
            fixture.gc().unwrap();
        }
    }
    assert!(fs::metadata(fixture.pack_file()).unwrap().len() < 60_000);
    for (blob, content) in stored {
        assert!(fixture.file(&blob.checksum()).unwrap() == content);
    }
}

#[test]
fn large_changes_share_a_block_however_often_they_are_packed() {
    let fixture = Fixture::new();
    for seed in 1..=2 {
        let text = hex::encode(noise(seed, 40_000));
        fixture.record_file("notes", &format!("<urn:a> <urn:b> '{text}' ."));
        fixture.gc().unwrap();
    }
    let pack = &fixture.repo.objects.packs().refresh().unwrap()[0];
    assert_eq!(pack.blocks().last().unwrap().table.entries.len(), 2);
    // The second change repeats the first text, which it removes.
    assert!(fs::metadata(pack.path()).unwrap().len() < 95_000);
    assert!(fixture.verify().unwrap().intact);
}

#[test]
fn a_delta_outlives_its_base() {
    let fixture = Fixture::new();
    let base = noise(1, 300_000);
    fixture.checkout("HEAD", Some("trial")).unwrap();
    fixture.record_blob(&base);
    fixture.gc().unwrap();
    fixture.checkout("main", None).unwrap();
    let content = [&base[..], &noise(2, 70_000)].concat();
    let blob = fixture.record_blob(&content);
    fixture.gc().unwrap();
    assert!(fs::metadata(fixture.pack_file()).unwrap().len() < 380_000);
    fixture.drop_branch("trial");
    assert_eq!(fixture.gc().unwrap().removed, 4);
    assert!(fixture.file(&blob.checksum()).unwrap() == content);
}

#[test]
fn stopping_at_any_step_loses_nothing() {
    for steps in 0.. {
        let fixture = Fixture::with_ratings(1);
        if steps % 2 == 1 {
            fixture.gc().unwrap();
        }
        let abandoned = fixture.abandon(9);
        fixture.record_file("model", &rated(2));
        STEPS_LEFT.set(steps / 2);
        let result = fixture.gc();
        STEPS_LEFT.set(usize::MAX);
        fixture.assert_has_ratings(2);
        assert!(files(&fixture.repo.root().join("tmp")).is_empty());
        if fixture.find_commit(&abandoned).is_ok() {
            assert!(fixture.holds(&format!("{abandoned}:model"), &rated(9)));
        }
        match result {
            Err(error) => assert_eq!(error.io_kind(), Some(std::io::ErrorKind::StorageFull)),
            Ok(_) if steps % 2 == 0 => return assert!(steps > 30),
            Ok(_) => {}
        }
        assert_eq!(fixture.gc().unwrap().objects, 9);
        fixture.pack_file();
    }
}

#[test]
fn readers_and_writers_go_on_beside_it() {
    let fixture = Fixture::with_ratings(1);
    let is_done = AtomicBool::new(false);
    let open = || Repository::open(fixture.folder.path()).unwrap();
    std::thread::scope(|scope| {
        scope.spawn(|| {
            let reader = open();
            while !is_done.load(Ordering::Relaxed) {
                reader.get("HEAD~1:model").unwrap();
                let report = reader.verify().unwrap();
                assert!(report.intact, "{report:?}");
            }
        });
        scope.spawn(|| {
            while !is_done.load(Ordering::Relaxed) {
                open().gc().unwrap();
                std::thread::sleep(std::time::Duration::from_millis(2));
            }
        });
        let writer = scope.spawn(|| {
            for minutes in 2..=12 {
                fixture.record_file("model", &rated(minutes));
            }
        });
        let written = writer.join();
        is_done.store(true, Ordering::Relaxed);
        written.unwrap();
    });
    fixture.assert_has_ratings(12);
}

#[test]
fn a_writer_does_not_count_on_a_pack_that_is_gone() {
    let fixture = Fixture::new();
    let add = || fixture.add("model", &document(&rated(1)), &mut Warnings::new()).unwrap();
    add();
    fixture.gc().unwrap();
    fixture.unstage(None).unwrap();
    assert_eq!(Repository::open(fixture.folder.path()).unwrap().gc().unwrap().removed, 2);
    add();
    assert!(fixture.verify().unwrap().intact);
}

#[test]
fn a_push_whose_start_was_removed_meanwhile_is_refused() {
    let hub = Fixture::new();
    hub.checkout("HEAD", Some("trial")).unwrap();
    hub.record_file("model", &rated(1));
    hub.record_file("model", &rated(2));
    hub.checkout("main", None).unwrap();
    let [start, new] = ["trial~1", "trial"].map(|name| hub.repo.commit_id(name).unwrap());
    let mut bytes = Vec::new();
    hub.repo.write_pack(&[new], &[start], &mut bytes).unwrap();
    hub.repo.transaction(|state| Ok(state.branches.insert("trial".into(), start))).unwrap();
    hub.gc().unwrap();
    let incoming = hub.repo.verify_pack(Pack::parse(&bytes).unwrap(), &[new]).unwrap();
    hub.drop_branch("trial");
    hub.gc().unwrap();
    let (base, tags) = (String::new(), BTreeMap::new());
    let request = PushRequest { base, branch: "next".into(), old: None, new, tags };
    let error = hub.repo.accept_push(&incoming, &request).unwrap_err();
    assert!(error.message().contains("removed meanwhile"), "{error}");
    assert!(hub.verify().unwrap().intact);
}

#[test]
fn a_damaged_repository_is_left_as_it_is() {
    let fixture = Fixture::with_ratings(1);
    fixture.gc().unwrap();
    fixture.record_file("model", &rated(2));
    let mut targets = files(&fixture.repo.root().join("objects"));
    targets.push(fixture.pack_file());
    fixture.abandon(9);
    for path in targets {
        let intact = fs::read(&path).unwrap();
        fs::write(&path, &intact[..intact.len() / 2]).unwrap();
        let before = fixture.contents();
        let error = fixture.gc().unwrap_err();
        assert_eq!((error.kind(), error.file().map(Path::new)), (ErrorKind::Damaged, Some(&*path)));
        assert!(fixture.contents() == before);
        fs::write(&path, intact).unwrap();
    }
}

#[test]
fn a_flipped_bit_anywhere_in_a_pack_is_found() {
    let fixture = Fixture::with_ratings(1);
    fixture.gc().unwrap();
    let path = fixture.pack_file();
    let intact = fs::read(&path).unwrap();
    let ends = (0..60).chain(intact.len() - 8..intact.len());
    for at in ends.chain((0..intact.len()).step_by(61)) {
        let mut bytes = intact.clone();
        bytes[at] ^= 1 << (at % 8);
        fs::write(&path, bytes).unwrap();
        let [damage] = fixture.verify().unwrap().damage.try_into().unwrap();
        assert_eq!(Path::new(&damage.file), path);
        let is_in_a_block = (17..intact.len() - 4).contains(&at);
        assert_eq!(!damage.affects.is_empty(), is_in_a_block, "at {at}");
    }
}

#[test]
fn damage_stays_in_its_block_and_a_copy_mends_it() {
    let fixture = Fixture::new();
    let blob = fixture.record_blob(&noise(1, 20_000));
    fixture.gc().unwrap();
    let path = fixture.pack_file();
    let intact = fs::read(&path).unwrap();
    let mut bytes = intact.clone();
    bytes[intact.len() - 100] ^= 1;
    fs::write(&path, bytes).unwrap();
    let head = fixture.find_commit("HEAD").unwrap();
    assert_eq!(fixture.verify().unwrap().damage[0].affects, [format!("{}:files", head.short_id())]);
    assert!(fixture.holds("HEAD:model", &room(&[])));
    assert_eq!(fixture.file(&blob.checksum()).unwrap_err().kind(), ErrorKind::Damaged);

    fs::write(path.with_file_name("other.pack"), intact).unwrap();
    assert!(fixture.verify().unwrap().damage[0].affects.is_empty());
    fixture.gc().unwrap();
    assert!(fixture.verify().unwrap().intact);
}
