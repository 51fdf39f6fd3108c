use std::collections::BTreeSet;
use std::fs;

use oxigraph::io::{RdfFormat, RdfParser};
use oxigraph::store::Store;

use super::Fixture;
use crate::Format;
use crate::graph::sparql::Loading;

const FIRE: &str = "SELECT ?v { ?p a/rdfs:subClassOf* ifc:IfcProperty ; ifc:nominalValue_IfcPropertySingleValue/express:hasString ?v }";

impl Fixture {
    fn store_folder(&self) -> std::path::PathBuf {
        self.folder.path().join(".purlin/store")
    }

    /// Opens the store as another tool would, and compares it with a dump.
    fn assert_store_is_current(&self) {
        let mut dump = Vec::new();
        self.dump("HEAD", Format::NQuads, &mut dump).unwrap();
        let dumped = RdfParser::from_format(RdfFormat::NQuads).for_slice(&dump).map(Result::unwrap);
        let expected = Store::new().unwrap();
        expected.extend(dumped).unwrap();
        let quads = |store: Store| {
            store.iter().map(|quad| quad.unwrap().to_string()).collect::<BTreeSet<_>>()
        };
        assert_eq!(quads(Store::open_read_only(self.store_folder()).unwrap()), quads(expected));
    }
}

#[test]
fn the_store_follows_commits_and_checkouts_without_being_rebuilt() {
    let fixture = Fixture::new();
    let marker = fixture.store_folder().join("marker");
    fs::write(&marker, "").unwrap();
    fixture.checkout("HEAD", Some("side")).unwrap();
    fixture.edit(&[("'F90'", "'F30'")]);
    fixture.record_file("notes", "<urn:a> <urn:b> [ <urn:c> 1 ] .");
    fixture.assert_store_is_current();
    assert_eq!(fixture.rows(None, Loading::Load, FIRE), ["F30"]);
    fixture.checkout("main", None).unwrap();
    fixture.assert_store_is_current();
    assert_eq!(fixture.rows(None, Loading::Load, FIRE), ["F90"]);
    assert!(marker.exists());
}

#[test]
fn a_missing_damaged_or_edited_store_is_rebuilt() {
    let fixture = Fixture::new();
    let faults: [&dyn Fn(); 4] = [
        &|| fs::remove_dir_all(fixture.store_folder()).unwrap(),
        &|| fs::write(fixture.store_folder().join("CURRENT"), "nonsense").unwrap(),
        &|| Store::open(fixture.store_folder()).unwrap().clear().unwrap(),
        &|| {
            let mut files =
                fs::read_dir(fixture.store_folder()).unwrap().map(|entry| entry.unwrap().path());
            fs::write(
                files.find(|path| path.extension().is_some_and(|ending| ending == "sst")).unwrap(),
                "cut",
            )
            .unwrap();
        },
    ];
    for fault in faults {
        fault();
        assert_eq!(fixture.rows(None, Loading::Load, FIRE), ["F90"]);
        fixture.assert_store_is_current();
    }
}

#[test]
fn while_another_tool_has_the_store_the_answers_are_still_current() {
    let fixture = Fixture::new();
    let held = Store::open(fixture.store_folder()).unwrap();
    fixture.edit(&[("'F90'", "'F30'")]);
    assert_eq!(fixture.rows(None, Loading::Load, FIRE), ["F30"]);
    drop(held);
    assert_eq!(fixture.rows(None, Loading::Load, FIRE), ["F30"]);
    fixture.assert_store_is_current();
}
