//! Stored objects, the state, and the bodies of pushes.

use std::io;
use std::sync::LazyLock;

use regex::bytes::{Captures, Regex};

use super::{GRAPH, WALL, new_repository, parts, read, read_own, written};
use crate::history::diff::{Diff, Item, ItemDiff};
use crate::history::repo::exchange::verify_incoming::is_well_formed;
use crate::history::repo::storage::packs::{PackFile, block, delta};
use crate::history::repo::storage::{ObjectId, Objects, codec, seal};
use crate::history::repo::versions::replay;
use crate::history::repo::{Pack, PushRequest};
use crate::{DiffFormat, Error, Format, LogFilter, Repository, Result, Warnings};

pub const IRI: &str = "urn:x:item";

/// Returns the small model and the small graph as items.
pub fn bases() -> &'static [Item; 2] {
    static BASES: LazyLock<[Item; 2]> = LazyLock::new(|| {
        [WALL, GRAPH]
            .map(|text| Item::read(&read(text).unwrap(), IRI, None, &mut Warnings::new()).unwrap())
    });
    &BASES
}

/// Decodes a change object. If a hub would accept the version that it gives, this writes and
/// compares that version.
pub fn change(bytes: &[u8]) -> Result<()> {
    let change = codec::decode(bytes).ok_or_else(|| Error::syntax("this is no change"))?;
    let encoded = codec::encode(&change);
    assert!(codec::decode(&encoded).is_some_and(|back| back.size() == change.size()));
    let base = bases()[usize::from(bytes[0] == b'G')].clone();
    let item = replay(Some(base.clone()), vec![change.clone()]);
    let item = item.or_else(|_| replay(None, vec![change.clone()]))?;
    if !is_well_formed(&item) {
        return Err(Error::invalid("a hub refuses this version"));
    }
    change.rows(IRI).for_each(drop);
    let document = item.clone().into_document("input".to_owned(), None);
    read_own(&format!("{}<urn:x:a> a <urn:x:b> .", written(&document, Format::Turtle)?));
    if matches!(&item, Item::Model(named) if named.model.entity_count() > 0) {
        document.validate(&mut Warnings::new())?;
        read_own(&written(&document, Format::Step)?);
    }
    let diff = Diff::of(ItemDiff::between(None, IRI, Some(base), Some(item))?, [None, None]);
    diff.summary();
    diff.write(DiffFormat::Patch, &mut io::sink())
}

/// Returns the parts of the input as objects. `@3@` in a part is replaced by the id of part 3,
/// since a fuzzer could never guess a hash.
fn objects(bytes: &[u8]) -> Vec<Vec<u8>> {
    static PLACE: LazyLock<Regex> = LazyLock::new(|| Regex::new("@([0-9]+)@").unwrap());
    let mut objects: Vec<Vec<u8>> = Vec::new();
    for part in parts(bytes) {
        let id = |found: &Captures| {
            let index = String::from_utf8_lossy(&found[1]).parse().unwrap_or(usize::MAX);
            ObjectId::of(objects.get(index).map_or(&[], Vec::as_slice)).to_string()
        };
        objects.push(PLACE.replace_all(part, id).into_owned());
    }
    objects
}

/// Pushes the parts of the input: objects, and last the request. Asserts that a push which is
/// accepted leaves an intact repository.
pub fn push(bytes: &[u8]) -> Result<()> {
    const START: &[u8] = b"purlin pack 1\n";
    _ = Pack::parse(&[START, bytes].concat());
    let mut objects = objects(bytes);
    let mut pack = START.to_vec();
    let request = objects.pop().unwrap_or_default();
    let request: PushRequest = serde_json::from_slice(&request).map_err(io::Error::from)?;
    for sealed in objects.iter().map(|content| seal(content).unwrap()).chain([Vec::new()]) {
        pack.extend((sealed.len() as u64).to_le_bytes().into_iter().chain(sealed));
    }
    let (repository, _folder) = new_repository();
    let arrival = repository.repo.verify_pack(Pack::parse(&pack)?, &[request.new])?;
    for tagged in request.tags.values() {
        if !arrival.leads_to(*tagged, request.new)? {
            return Err(Error::invalid("a tag is not on the branch"));
        }
    }
    arrival.changed_items(None, request.new, true)?;
    if !repository.repo.accept_push(&arrival, &request)? {
        return Err(Error::invalid("the branch has moved"));
    }
    let damage = repository.repo.verify().unwrap().damage;
    assert!(damage.is_empty(), "a push leaves damage: {damage:?}");
    read_revision(&repository, &request.new.to_string()).expect("what was pushed can be read");
    Ok(())
}

/// Stores the parts of the input as a repository: objects, and last the state. Then it reads the
/// repository and commits to it.
pub fn repository(bytes: &[u8]) -> Result<()> {
    let (repository, folder) = new_repository();
    let root = folder.path().join(".purlin");
    let mut objects = objects(bytes);
    let state = objects.pop().unwrap_or_default();
    let sum = format!("{}\n", ObjectId::of(&state));
    std::fs::write(root.join("state"), [sum.as_bytes(), &state].concat()).unwrap();
    for content in &objects {
        Objects::new(&root).put(content).unwrap();
    }
    repository.repo.verify().expect("damage is reported, and is no error");
    repository.status()?;
    repository.log(&LogFilter::default())?;
    repository.find_commit("HEAD~1")?;
    read_revision(&repository, "HEAD")?;
    repository.commit("Next", Some("Fuzzer"), &mut Warnings::new()).map(drop)
}

/// Reads the input as a pack file, and then each pair of its parts as a block: the entries of a
/// table, and their bytes. Fails unless each of those entries can be read.
pub fn pack_file(bytes: &[u8]) -> Result<()> {
    _ = read_pack_file(bytes);
    let parts = parts(bytes);
    let mut file = block::FIRST_LINE.to_vec();
    for [entries, expanded] in parts.as_chunks().0 {
        let changes = delta::encode(entries, expanded);
        assert_eq!(delta::apply(entries, &changes, expanded.len()).as_deref(), Some(*expanded));
        file.extend(block::with_entries(entries, expanded)?);
    }
    file.extend(block::LAST_LINE);
    read_pack_file(&file)
}

fn read_pack_file(bytes: &[u8]) -> Result<()> {
    let file = tempfile::NamedTempFile::new()?;
    std::fs::write(&file, bytes)?;
    let pack = PackFile::open(file.path())?;
    let mut result = if pack.is_whole() { Ok(()) } else { Err(pack.damaged()) };
    // A few bytes of deltas can rightly stand for more than a fuzzer has memory.
    if pack.entries().any(|entry| entry.length > 1 << 24) {
        return Err(Error::invalid("an object is too large to try"));
    }
    for entry in pack.entries() {
        match pack.read(entry.key) {
            Ok(content) => assert_eq!(content.len(), pack.entry(entry.key).unwrap().length),
            Err(error) => result = Err(error),
        }
    }
    result
}

/// Summarises the changes of a revision, and dumps its triples.
fn read_revision(repository: &Repository, revision: &str) -> Result<()> {
    repository.changes(revision, None)?.summary();
    repository.dump(revision, Format::NQuads, &mut io::sink())
}
