//! What a summary says beyond an element's own values: definitions, order, renames, affected
//! elements, costs and the remainder.

use serde_json::json;

use super::{between, lines, text};
use crate::Summary;
use crate::testing::room;

/// Compares the room with more records to the same after some replacements.
fn edited(records: &str, edits: &[(&str, &str)]) -> Summary {
    let more = [("", records)];
    between(&room(&more), &room(&[&more, edits].concat()))
}

fn definitions(records: &str, edits: &[(&str, &str)]) -> Vec<String> {
    let summary = edited(records, edits);
    assert!(summary.other.is_empty(), "{:?}", summary.other);
    let lines = summary.definitions.iter().map(|(status, it)| {
        let changes = it.changes.iter().map(|c| format!(" {}: {} > {}", c.path, c.old, c.new));
        format!("{status} {}{}", it.name.as_ref().unwrap(), changes.collect::<String>())
    });
    lines.collect()
}

fn other(records: &str, edits: &[(&str, &str)]) -> Vec<String> {
    let other = edited(records, edits).other.into_iter();
    let line = |it: crate::history::ClassChange| {
        format!(
            "{} +{} -{} ~{}",
            it.class, it.entities.added, it.entities.removed, it.entities.changed
        )
    };
    other.map(line).collect()
}

fn renames(edits: &[(&str, &str)]) -> Vec<String> {
    let wall = edited("", edits).elements.modified.pop().unwrap();
    wall.renames.iter().map(|it| format!("{} > {}", it.old, it.new)).collect()
}

#[test]
fn definitions_are_listed_whether_or_not_they_are_used() {
    let lintel = "#80=IFCRECTANGLEPROFILEDEF(.AREA.,'Lintel',$,0.25,0.3);";
    assert_eq!(definitions(lintel, &[("0.25,", "0.35,")]), ["modified Lintel XDim: 0.25 > 0.35"]);
    assert_eq!(definitions(lintel, &[(lintel, "")]), ["removed Lintel"]);
    assert_eq!(definitions("", &[("", "#80=IFCMATERIAL('Oak',$,$);")]), ["added Oak"]);
    assert_eq!(
        definitions("", &[("'Brick',$", "'Brick','Red'")]),
        [r#"modified Brick Description: null > "Red""#]
    );
    assert_eq!(
        definitions("", &[("0.5,0.5,0.5", "1.,0.5,0.5")]),
        ["modified Grey Styles.SurfaceColour.Red: 0.5 > 1.0"]
    );
    let layer = "#80=IFCPRESENTATIONLAYERASSIGNMENT('Walls',$,(#35),$);";
    assert_eq!(definitions(layer, &[("#38,3.", "#38,4.")]), [""; 0]);
    let table = "#80=IFCCLASSIFICATION($,'2018',$,'DIN',$,$,$);#81=IFCCLASSIFICATIONREFERENCE($,'331',$,#80,$,$);";
    assert_eq!(
        definitions(table, &[("2018", "2024")]),
        [r#"modified DIN Edition: "2018" > "2024""#]
    );
    let repeat = lintel.replace("#80", "#81");
    assert_eq!(definitions(lintel, &[("", &repeat)]), [""; 0]);
}

#[test]
fn parts_that_change_places_are_a_change_of_their_whole() {
    let nest = |order: &[usize]| {
        let task =
            |n: &usize| format!("#{}=IFCTASK('{n:022}',$,'{n}',$,$,$,$,$,$,.F.,$,$,$);", 100 + n);
        let tasks: String = order.iter().chain(&[0]).map(task).collect();
        let parts: Vec<_> = order.iter().map(|n| format!("#{}", 100 + n)).collect();
        room(&[("", &format!("{tasks}#99=IFCRELNESTS('n',$,$,$,#100,({}));", parts.join(",")))])
    };
    assert_eq!(
        lines(&nest(&[1, 2]), &nest(&[2, 1]), None),
        [r#"0 Order IsNestedBy: ["IfcTask '1'","IfcTask '2'"] > ["IfcTask '2'","IfcTask '1'"]"#]
    );
    assert_eq!(lines(&nest(&[1, 2]), &nest(&[1, 3, 2]), None), ["+3"]);
    let mut long: Vec<_> = (1..=30).collect();
    let old = nest(&long);
    long.rotate_right(1);
    assert_eq!(lines(&old, &nest(&long), None), ["0 Order IsNestedBy.IfcTask '30': 30 > 1"]);
}

#[test]
fn a_rename_is_one_line_and_keeps_its_parts_for_programs() {
    assert_eq!(renames(&[("'Fire'", "'Brandschutz'")]), ["Common.Fire > Common.Brandschutz"]);
    assert_eq!(renames(&[("'Common'", "'Shared'"), ("0Pset", "Other")]), ["Common > Shared"]);
    assert_eq!(renames(&[("'Fire'", "'Sound'"), ("'F90'", "'52'")]), [""; 0]);
    let summary = edited("", &[("'Common'", "'Shared'"), ("'F90'", "'F30'")]);
    let changes = &summary.elements.modified[0].changes;
    assert!(changes.len() == 4 && changes.iter().all(|change| change.renamed));
    assert!(text(&summary).ends_with(
        "Wall\n      renamed    Common → Shared\n      property   Shared.Fire: 'F90' → 'F30'\n"
    ));
}

#[test]
fn a_truth_value_alone_is_no_evidence_of_a_rename() {
    let with_flag =
        |name: &str| room(&[("'Fire',$,IFCLABEL('F90')", &format!("'{name}',$,IFCBOOLEAN(.T.)"))]);
    let count = |name| {
        between(&with_flag("IsExternal"), &with_flag(name)).elements.modified[0].renames.len()
    };
    assert_eq!([count("LoadBearing"), count("External")], [0, 1]);
}

#[test]
fn a_wall_is_affected_by_its_opening_and_by_its_type() {
    let records = "#80=IFCOPENINGELEMENT('o',$,'Hole',$,$,#51,$,$,$);#81=IFCRELVOIDSELEMENT('v',$,$,$,#30,#80);\
        #82=IFCWALLTYPE('t',$,'Thick',$,$,$,$,$,$,.SHEAR.);#83=IFCRELDEFINESBYTYPE('r',$,$,$,(#30),#82);";
    let affected = |summary: Summary| -> Vec<_> {
        let causes =
            summary.affected.iter().flat_map(|it| it.causes.iter().map(move |cause| (it, cause)));
        causes
            .map(|(it, cause)| json!([it.element.name, cause.status, cause.element.name]))
            .collect()
    };
    assert_eq!(
        affected(edited(records, &[("(2.,0.,0.)", "(3.,0.,0.)")])),
        [json!(["Wall", "modified", "Hole"])]
    );
    assert_eq!(
        affected(edited(records, &[(".SHEAR.", ".PARAPET.")])),
        [json!(["Wall", "modified", "Thick"])]
    );
    assert!(affected(edited(records, &[("'Hole'", "'Gap'")])).is_empty());
    let opening = records.split("#82").next().unwrap();
    assert_eq!(affected(edited(opening, &[(opening, "")])), [json!(["Wall", "removed", "Hole"])]);
}

#[test]
fn cost_items_show_their_amounts() {
    let value =
        |n, amount| format!("#{n}=IFCCOSTVALUE($,$,IFCMONETARYMEASURE({amount}.),$,$,$,$,$,$,$);");
    let values =
        value(81, 40) + &value(82, 60) + "#83=IFCCOSTVALUE('Rate',$,$,$,$,$,$,$,.ADD.,(#81,#82));";
    let item = "#80=IFCCOSTITEM('c',$,'Masonry',$,$,$,$,$,$);";
    let priced = item.replace("$,$);", "(#83,#81),$);") + &values;
    let added = edited("", &[("", &priced)]).elements.added;
    let amounts: Vec<_> = added[0].changes.iter().map(|it| json!([it.path, it.new])).collect();
    assert_eq!(json!(amounts), json!([["CostValues.Rate", "(40 + 60)"], ["CostValues[2]", 40.0]]));
    let modified = edited(item, &[(item, &priced)]).elements.modified;
    assert_eq!(modified[0].changes[0].new, json!(["(40 + 60)", 40.0]));
}

#[test]
fn what_nothing_accounts_for_is_counted_by_class() {
    assert_eq!(
        other("", &[("", "#80=IFCCARTESIANPOINT((7.,8.,9.));")]),
        ["IfcCartesianPoint +1 -0 ~0"]
    );
    let reparented =
        [("#51=IFCLOCALPLACEMENT(#31", "#51=IFCLOCALPLACEMENT(#21"), ("(2.,0.,0.)", "(3.,0.,0.)")];
    assert_eq!(
        other("", &reparented),
        ["IfcCartesianPoint +0 -0 ~1", "IfcLocalPlacement +0 -0 ~1"]
    );
    assert_eq!(other("", &[("IFCRELAGGREGATES", "IFCRELNESTS")]), ["IfcRelNests +0 -0 ~1"]);
    let aspect = "#80=IFCSHAPEASPECT((#35),'Core',$,.T.,#34);";
    assert_eq!(other(aspect, &[("Core", "Skin")]), ["IfcShapeAspect +0 -0 ~1"]);
    assert!(text(&edited(aspect, &[("Core", "Skin")])).ends_with("  IfcShapeAspect: 1 changed\n"));
}

#[test]
fn bookkeeping_noise_and_regrouping_are_not_counted() {
    let point = "#80=IFCCARTESIANPOINT((7.,8.,9.));";
    let quiet = [
        ("1000)", "2000)"),
        ("IFCPERSON('p'", "IFCPERSON('q'"),
        ("0Pset'", "Other'"),
        ("5.,0.2", "5.000001,0.2"),
        ("8.,9.", "8.,9.0000001"),
        ("(#30,#50),#20", "(#30),#20"),
        ("", "#90=IFCRELCONTAINEDINSPATIALSTRUCTURE('x',$,$,$,(#50),#20);"),
    ];
    assert_eq!(other(point, &quiet), [""; 0]);
    assert_eq!(other("", &[("#38,3.", "#38,4."), ("'F90'", "'F30'")]), [""; 0]);
}
