//! Regression tests for what fuzzing has found, each with other inputs of the same kind.

use std::sync::Arc;

use super::super::repositories::bases;
use super::super::*;
use crate::history::diff::{Change, Item};
use crate::history::repo::storage::codec;
use crate::model::entities::EntityId;
use crate::model::identity::CellKeys;
use crate::project::plans::importing::positions;
use crate::testing::{HOUSE, document, records, step_file, written};
use crate::{Diff, DiffFormat, Patch, Warning};

#[test]
fn an_item_that_starts_with_a_digit_is_kept_as_text() {
    let xml =
        "<IfcSIUnit xmlns='http://www.buildingsmart-tech.org/ifcXML/IFC4/Add2' Name='4metre'/>";
    let found = document(xml).model(&mut Warnings::new()).unwrap();
    assert_eq!(records(&found), "#1=IFCSIUNIT(*,$,$,'4metre');");
}

#[test]
fn ifcowl_that_step_cannot_spell_is_refused() {
    let file = step_file("IFC4", "#1=GADGET(.ITEM.,KIND(1));#2=IFCSIUNIT(*,$,$,.METRE.);");
    let turtle = written(&document(&file), Format::Turtle);
    for (from, to, ending) in [
        ("\"GADGET\"", "\"3D\"", "\"3D\" is no keyword"),
        ("\"GADGET\"", "\"\"", "\"\" is no keyword"),
        ("\"KIND\"", "\"A-B\"", "\"A-B\" is no keyword"),
        ("\"ITEM\"", "\"A!\"", "\"A!\" is no enumeration item"),
        ("ifc:METRE", "ifc:4METRE", "which the graph does not describe"),
    ] {
        let error = ifcowl(turtle.replace(from, to).as_bytes()).unwrap_err();
        assert!(error.message().ends_with(ending), "{error}");
    }
}

#[test]
fn a_hub_refuses_a_version_that_could_not_be_written() {
    const REFUSAL: &str = "a hub refuses this version";
    let [wall, graph] = bases();
    for (item, from, to) in [
        (wall, "SHEAR", "SH.AR"),
        (wall, "IFCINTEGER", "IFC INTEGE"),
        (wall, "0000000000000000000004", "000000000000000000000%"),
        (wall, "0000000000000000000004", "00000000000000000000.a"),
        (wall, "header-FILE_NAME", "header/FILE_NAME"),
        (wall, "header-FILE_NAME", "-eader-FILE_NAME"),
        (graph, "urn:x:a", "urn x:a"),
    ] {
        let mut bytes = codec::encode(&Change::creating(item).unwrap());
        let places: Vec<_> = memchr::memmem::find_iter(&bytes, from).collect();
        for at in places {
            bytes[at..at + from.len()].copy_from_slice(to.as_bytes());
        }
        assert_eq!(change(&bytes).unwrap_err().message(), REFUSAL, "{to}");
    }
    let Item::Model(wall) = wall else { unreachable!() };
    let mut forged = vec![wall.part(&[wall.own("0000000000000000000008").unwrap()]).unwrap()];
    for keys in [[2, 2], [0, 1], [1, u32::MAX]] {
        let mut named = wall.clone();
        let cells = CellKeys::from([(vec![0], keys.to_vec())]);
        Arc::make_mut(&mut named.names).set_cells(EntityId::from_index(0), cells);
        forged.push(named);
    }
    for named in forged {
        let bytes = codec::encode(&Change::creating(&Item::Model(named)).unwrap());
        assert_eq!(change(&bytes).unwrap_err().message(), REFUSAL);
    }
}

#[test]
fn a_label_alone_is_no_position() {
    assert_eq!(positions::parse("1; Pos. , Pos. 2", None).unwrap().all, ["1", "2"]);
}

#[test]
fn a_name_that_an_earlier_entity_had_is_valid_in_turtle() {
    let (repository, _folder) = new_repository();
    let warnings = &mut Warnings::new();
    let walls = "#1=IFCWALL('a',$,'x',$,$,$,$,$,$);#2=IFCWALL('a',$,'y',$,$,$,$,$,$);";
    let mut renamed = 0;
    for name in ["a", "b", "c", "d", "e"] {
        let with_slab = format!("{walls}#3=IFCSLAB('a',$,'{name}',$,$,$,$,$,$);");
        for records in [walls, &with_slab] {
            repository.add("model", &document(&step_file("IFC4", records)), warnings).unwrap();
            repository.commit("A step", Some("Tester"), warnings).unwrap();
        }
        let stored = repository.get("HEAD:model").unwrap();
        for format in [Format::Turtle, Format::TriG] {
            let text = written(&stored, format);
            renamed += usize::from(text.contains("~2"));
            assert_eq!(read_own(&text).model(warnings).unwrap().entity_count(), 3);
        }
    }
    assert!(renamed > 0);
}

#[test]
fn a_patch_says_when_a_model_cannot_keep_a_literal_as_it_is() {
    let old = document(HOUSE);
    let warnings = &mut Warnings::new();
    let new = document(&HOUSE.replace("'Wall GF east'", "'Ostwand'"));
    let mut patch = Vec::new();
    let diff = Diff::between(&old, &new, warnings).unwrap();
    diff.write(DiffFormat::Patch, &mut patch).unwrap();
    for (ending, count) in [("", 0), ("@de", 1), ("^^<urn:x:name>", 1)] {
        let text =
            str::from_utf8(&patch).unwrap().replace("Ostwand\"", &format!("Ostwand\"{ending}"));
        let mut warnings = Warnings::new();
        let patch = Patch::from_slice("patch", text.as_bytes()).unwrap();
        patch.apply(&old, &mut warnings).unwrap();
        let about = |warning: &&Warning| warning.message.contains("not its datatype");
        assert_eq!(warnings.as_slice().iter().filter(about).count(), count, "{ending}");
    }
}
