use super::building::Edit::{Add, Sequence};
use super::building::{Building, Edit, OPENING, TASKS, WALL_TYPE, WALLS, set};
use super::{Edits, merged_building, merged_from};
use crate::history::model_diff::compare::Version;
use crate::history::model_diff::merge::inputs::MergeInput;
use crate::history::model_diff::merge::motions::Motions;
use crate::history::model_diff::merge::rulings::{Disclosures, Rulings};
use crate::history::model_diff::merge::{ConflictResolver, check};
use crate::history::model_diff::tolerance::Tolerance;
use crate::model::identity::{NamedModel, match_models};
use crate::testing::{read, room};
use crate::{Choices, Conflict, ConflictKind, Side, Warnings};

/// Asserts one conflict, and that a choice takes that side's edits. An unrelated edit of the other
/// side is kept.
#[track_caller]
fn assert_either(ours: &[Edit], theirs: &[Edit], conflict: &str) {
    let unrelated = [set(WALLS[1], "Name", "Renamed"), set(WALLS[1], "Fire", "F30")];
    let sides = [[ours, &unrelated[..1]].concat(), [theirs, &unrelated[1..]].concat()];
    assert_eq!(merged_building(&sides[0], &sides[1], None).unwrap_err(), [conflict]);
    for (side, edits) in [(Side::Ours, ours), (Side::Theirs, theirs)] {
        let result = merged_building(&sides[0], &sides[1], Some(side)).unwrap();
        assert_eq!(result.facts, Building::after(&[edits, &unrelated].concat()).facts);
    }
}

#[test]
fn a_class_must_suit_the_type() {
    let typed = [set(WALLS[1], "Type", WALL_TYPE)];
    assert_either(&[set(WALLS[1], "Class", "IFCCOLUMN")], &typed, "Invalid Type");
    assert_either(&[set(WALL_TYPE, "Class", "IFCBEAMTYPE")], &typed, "Invalid Type");
    merged_building(&[set(WALLS[1], "Class", "IFCWALLELEMENTEDCASE")], &typed, None).unwrap();
}

#[test]
fn a_predefined_type_must_agree_with_that_of_the_type() {
    let theirs = [set(WALL_TYPE, "PredefinedType", "SHEAR"), set(WALLS[1], "Type", WALL_TYPE)];
    let ours = [set(WALLS[1], "PredefinedType", "PARAPET")];
    assert_eq!(merged_building(&ours, &theirs, None).unwrap_err(), ["Invalid PredefinedType"]);
    let result = merged_building(&ours, &theirs, Some(Side::Theirs)).unwrap();
    assert_eq!(result.facts, Building::after(&theirs).facts);
}

#[test]
fn tasks_do_not_come_to_follow_each_other() {
    let [a, b, c] = TASKS;
    assert_either(&[Sequence(a, b), Sequence(b, c)], &[Sequence(c, a)], "Invalid ");
}

#[test]
fn an_opening_gets_the_filling_of_one_side() {
    let filling = |thing, class| [Add(thing, class, OPENING, [0.0; 4])];
    assert_either(&filling(20, "IFCDOOR"), &filling(21, "IFCWINDOW"), "Invalid HasFillings");
}

#[test]
fn a_new_class_does_not_take_on_what_was_meant_for_the_old_one() {
    let column: Edits = &[("IFCWALL(", "IFCCOLUMN("), (".SOLIDWALL.", "$")];
    let opening = "#80=IFCOPENINGELEMENT('000000000000000Opening',$,$,$,$,$,$,$,$);
        #81=IFCRELVOIDSELEMENT('00000000000000000Voids',$,$,$,#30,#80);";
    let layers = "#80=IFCMATERIALLAYERSETUSAGE(#81,.AXIS2.,.POSITIVE.,0.,$);
        #81=IFCMATERIALLAYERSET((#82),'Layers',$);#82=IFCMATERIALLAYER(#70,0.2,$,$,$,$,$);";
    let cases: [(Edits, _); 2] =
        [(&[("", opening)], "OPENING"), (&[("", layers), ("(#30),#70", "(#30),#80")], "USAGE")];
    for (theirs, word) in cases {
        assert_eq!(merged_from("", column, theirs, None).unwrap_err(), ["Invalid Class"]);
        let text = merged_from("", column, theirs, Some(Side::Ours)).unwrap();
        assert!(text.contains("IFCCOLUMN") && !text.contains(word), "{text}");
        let text = merged_from("", column, theirs, Some(Side::Theirs)).unwrap();
        assert!(text.contains("IFCWALL") && text.contains(word), "{text}");
    }
}

#[test]
fn a_choice_mends_a_finding_and_a_cycle_of_placements() {
    let beam = "#80=IFCBEAM('000000000000000000Beam',$,'Beam',$,$,#81,$,$,$);#81=IFCLOCALPLACEMENT(#21,#3);";
    let text = merged_from(
        beam,
        &[("(#21,#3)", "(#31,#3)")],
        &[("(#21,#32)", "(#81,#32)")],
        Some(Side::Ours),
    );
    assert!(text.unwrap().contains("#31=IFCLOCALPLACEMENT(#21,#32)"));

    let joined: Edits =
        &[("", "#82=IFCRELCONNECTSELEMENTS('0000000000000000Joined',$,$,$,$,#30,#80);")];
    let note: Edits = &[("IFCBEAM", "IFCANNOTATION"), ("#81,$,$,$", "#81,$")];
    assert_eq!(
        merged_from(beam, joined, note, None).unwrap_err(),
        ["Invalid IfcRelConnectsElements.RelatedElement"]
    );
    let text = merged_from(beam, joined, note, Some(Side::Theirs)).unwrap();
    assert!(text.contains("IFCANNOTATION") && !text.contains("Joined"), "{text}");
}

/// Returns the paths of the faults that the check finds in a result, which no merge has made.
fn faults(ours: Edits, theirs: Edits, result: Edits) -> Vec<String> {
    let base = NamedModel::canonical(read(&room(&[])).into());
    let [ours, theirs, result] = [ours, theirs, result]
        .map(|edits| match_models(&base.model, Some(&base.names), &read(&room(edits)).into()).new);
    let versions = [&base, &ours, &theirs].map(Version::new);
    let inputs = MergeInput::all(versions.each_ref());
    let motions = Motions::new(&inputs, Tolerance::Precision(1e-5));
    let result = Version::new(&result);
    let (disclosures, rulings) = (Disclosures::default(), Rulings::default());
    let faults = check::faults(&inputs, &motions, &result, &disclosures, &rulings);
    faults.into_iter().map(|fault| fault.path).collect()
}

#[test]
fn the_check_finds_each_change_that_is_lost_or_made_up() {
    let other = ("(0.24)", "(0.3)");
    let beam = ("", "#80=IFCBEAM('000000000000000000Beam',$,$,$,$,$,$,$,$);");
    let oak = ("", "#80=IFCMATERIAL('Oak',$,$);");
    for (edit, path) in [
        (("'Door'", "'Gate'"), ".Name"),
        (("#38,3.", "#38,4."), ".Representation.Representations.Body.Items.Depth"),
        (("'F90'", "'F30'"), ".IfcRelDefinesByProperties.Common.HasProperties.Fire.NominalValue"),
        (("(#30,#50),#20", "(#30,#50),#22"), ".IfcRelContainedInSpatialStructure"),
        (("(2.,0.,0.)", "(3.,0.,0.)"), ".ObjectPlacement"),
        (("'Brick',$", "'Brick','red'"), ".Description"),
        (("0.5,0.5,0.5", "1.,0.5,0.5"), ".Styles.SurfaceColour.Red"),
        (beam, ""),
        (oak, ""),
    ] {
        assert_eq!(faults(&[edit], &[other], &[edit, other]), [""; 0]);
        let lost = faults(&[edit], &[other], &[other]);
        assert!(lost.iter().any(|found| found.starts_with(path)), "{edit:?}: {lost:?}");
        assert!(
            !faults(&[("'Roof',", "'Top',")], &[other], &[("'Roof',", "'Top',"), other, edit])
                .is_empty(),
            "{edit:?}"
        );
    }
}

#[test]
fn two_conflicts_on_one_path_have_two_ids() {
    let conflict = |value: u8| {
        let values = [0, 1, value].map(Into::into);
        Conflict::about_resource("x:a", "Thing", None, ConflictKind::BothModified, "Name", values)
    };
    let open = |choices: &Choices| {
        let mut resolver = ConflictResolver::new(choices);
        for value in [2, 3, 2] {
            resolver.decide(conflict(value));
        }
        resolver.finish(choices).unwrap().0
    };
    let both = open(&Choices::default());
    assert_eq!(both.len(), 2);
    let rest = open(&Choices::default().with_choice(&both[1].id, Side::Ours));
    assert_eq!(rest.iter().map(|conflict| &conflict.id).collect::<Vec<_>>(), [&both[0].id]);
}

#[test]
fn a_whole_file_is_only_taken_by_the_id_of_its_conflict() {
    let open = |choices: &Choices| {
        let mut resolver = ConflictResolver::new(choices);
        let side = resolver.decide_whole_file("x:a", "it is broken", &mut Warnings::new());
        (side, resolver.finish(choices).unwrap().0)
    };
    let (_, conflicts) = open(&Choices::default().with_preference(Side::Theirs));
    let (side, rest) = open(&Choices::default().with_choice(&conflicts[0].id, Side::Theirs));
    assert_eq!((side, rest.len()), (Side::Theirs, 0));
}

#[test]
fn a_restored_element_may_use_a_material_that_its_deleter_renamed() {
    let slab = "#80=IFCSLAB('000000000000000000Slab',$,'Slab',$,$,$,$,$,$);
        #81=IFCRELASSOCIATESMATERIAL('0000000000000000Layers',$,$,$,(#80),#82);
        #82=IFCMATERIALLAYERSETUSAGE(#83,.AXIS3.,.POSITIVE.,0.,$);";
    let layers =
        "#83=IFCMATERIALLAYERSET((#84),'Floor',$);#84=IFCMATERIALLAYER(#70,0.2,$,$,$,$,$);";
    let deleted: Edits = &[(slab, ""), ("'Brick'", "'Clay'")];
    let renamed: Edits = &[("'Slab'", "'Floor slab'")];
    let text =
        merged_from(&format!("{slab}{layers}"), deleted, renamed, Some(Side::Theirs)).unwrap();
    assert!(text.contains("'Floor slab'") && text.contains("'Clay'") && !text.contains("'Brick'"));
}
