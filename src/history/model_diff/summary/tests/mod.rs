mod outside;
mod splits;

use crate::testing::{document, room};
use crate::{Diff, Summary, Warnings};

fn between(old: &str, new: &str) -> Summary {
    Diff::between(&document(old), &document(new), &mut Warnings::new()).unwrap().summary()
}

fn text(summary: &Summary) -> String {
    let mut bytes = Vec::new();
    summary.write_text(false, false, &mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

/// Returns the summary of two files, with one line for each added or removed element and each
/// change.
fn lines(old: &str, new: &str, tolerance: Option<f64>) -> Vec<String> {
    let mut diff = Diff::between(&document(old), &document(new), &mut Warnings::new()).unwrap();
    assert!(!diff.is_empty(), "the exact delta must have even what the summary leaves out");
    if let Some(tolerance) = tolerance {
        diff = diff.with_tolerance(tolerance);
    }
    let elements = diff.summary().elements;
    let name = |element: &crate::ElementChange| element.name.clone().unwrap_or_default();
    let changes = elements.modified.iter().flat_map(|element| {
        element
            .changes
            .iter()
            .map(|c| format!("{} {:?} {}: {} > {}", name(element), c.kind, c.path, c.old, c.new))
    });
    let added = elements.added.iter().map(|element| format!("+{}", name(element)));
    added
        .chain(elements.removed.iter().map(|element| format!("-{}", name(element))))
        .chain(changes)
        .collect()
}

fn summary(edits: &[(&str, &str)]) -> Vec<String> {
    lines(&room(&[]), &room(edits), None)
}

#[test]
fn each_kind_of_change_has_its_path_and_values() {
    for (edits, expected) in [
        (&[(".SOLIDWALL.", "$")][..], r#"Wall Attribute PredefinedType: "SOLIDWALL" > null"#),
        (
            &[("IFCWALL(", "IFCWALLSTANDARDCASE(")],
            r#"Wall Class Class: "IfcWall" > "IfcWallStandardCase""#,
        ),
        (
            &[("(2.,0.,0.)", "(2.5,0.,0.)")],
            "Door Placement Location: [3.0,0.0,0.0] > [3.5,0.0,0.0]",
        ),
        (&[("#38,3.", "#38,3.5")], "Wall Geometry Representation.Body.Items.Depth: 3.0 > 3.5"),
        (
            &[("0.5,0.5,0.5", "1.,0.5,0.5")],
            "Wall Geometry Representation.Body.Items.Style.Styles.Grey.Styles.SurfaceColour.Red: 0.5 > 1.0",
        ),
        (
            &[("", "#80=IFCPRESENTATIONLAYERASSIGNMENT('A',$,(#35),$);")],
            r#"Wall Geometry Representation.Body.Layer: null > "A""#,
        ),
        (
            &[("'Brick'", "'Clay'")],
            r#"Wall Material Material: "IfcMaterial 'Brick'" > "IfcMaterial 'Clay'""#,
        ),
        (
            &[
                ("(#30,#50),#20", "(#30),#20"),
                ("", "#80=IFCRELCONTAINEDINSPATIALSTRUCTURE('x',$,$,$,(#50),#22);"),
            ],
            r#"Door Container Container: "IfcBuildingStorey 'Lower'" > "IfcBuildingStorey 'Upper'""#,
        ),
        (
            &[(
                "",
                "#80=IFCELEMENTQUANTITY('q',$,'Qto',$,$,(#81));#81=IFCQUANTITYAREA('Area',$,$,15.,$);#82=IFCRELDEFINESBYPROPERTIES('r',$,$,$,(#30),#80);",
            )],
            "Wall Quantity Qto.Area: null > 15.0",
        ),
        (
            &[(
                "",
                "#80=IFCCLASSIFICATIONREFERENCE($,'331',$,$,$,$);#81=IFCRELASSOCIATESCLASSIFICATION('r',$,$,$,(#30),#80);",
            )],
            r#"Wall Classification Classification: null > "IfcClassificationReference '331'""#,
        ),
        (
            &[(
                "",
                "#80=IFCDOCUMENTREFERENCE($,$,'Plan',$,$);#81=IFCRELASSOCIATESDOCUMENT('r',$,$,$,(#50),#80);",
            )],
            r#"Door Document Document.Plan: null > "IfcDocumentReference 'Plan'""#,
        ),
        (
            &[("", "#80=IFCRELCONNECTSELEMENTS('r',$,$,$,$,#30,#50);")],
            r#"Door Attribute ConnectedFrom: null > "IfcWall 'Wall'""#,
        ),
    ] {
        assert_eq!(summary(edits), [expected]);
    }
    let typed = "#80=IFCWALLTYPE('t',$,'Thick',$,$,$,$,$,$,.SHEAR.);#81=IFCRELDEFINESBYTYPE('r',$,$,$,(#30),#80);";
    assert_eq!(
        summary(&[("", typed)]),
        ["+Thick", r#"Wall Type Type: null > "IfcWallType 'Thick'""#]
    );
}

#[test]
fn a_shared_resource_counts_for_each_element() {
    let expected = [
        r#"Door Property Common.Fire: "F90" > "F30""#,
        r#"Wall Property Common.Fire: "F90" > "F30""#,
    ];
    assert_eq!(summary(&[("'F90'", "'F30'")]), expected);
    assert_eq!(summary(&[("(1.,0.,0.)", "(1.,4.,0.)")]).len(), 2, "the door moves with its wall");
}

#[test]
fn bookkeeping_and_noise_stay_out() {
    let quiet = [
        ("1000)", "2000)"),
        ("0Pset'", "Other'"),
        ("0Contents'", "0Anything'"),
        ("5.,0.2", "5.000001,0.2"),
    ];
    assert_eq!(summary(&quiet), [""; 0]);
    let reparented =
        [("#51=IFCLOCALPLACEMENT(#31", "#51=IFCLOCALPLACEMENT(#21"), ("(2.,0.,0.)", "(3.,0.,0.)")];
    assert_eq!(summary(&reparented), [""; 0]);
}

#[test]
fn the_models_precision_is_for_lengths_and_a_given_tolerance_for_all() {
    let coarse = |edits: &[(&str, &str)]| room(edits).replace("1.E-5", "0.01");
    let edited = coarse(&[("(0.24)", "(0.245)"), ("#38,3.", "#38,3.005")]);
    assert_eq!(
        lines(&coarse(&[]), &edited, None),
        ["Door Property Common.U: 0.24 > 0.245", "Wall Property Common.U: 0.24 > 0.245"]
    );
    assert_eq!(lines(&coarse(&[]), &edited, Some(0.01)), [""; 0]);
    assert_eq!(lines(&coarse(&[]), &edited, Some(0.0)).len(), 3);
}

#[test]
fn a_change_at_the_end_of_a_long_chain_is_found() {
    let chain = |depth: &str| {
        let cuts: String = (100..5000)
            .map(|n| format!("#{n}=IFCBOOLEANRESULT(.UNION.,#{},#36);", n + 1))
            .collect();
        room(&[
            ("(#36));\n", "(#100));\n"),
            ("", &format!("{cuts}#5000=IFCBLOCK(#3,1.,1.,{depth});")),
        ])
    };
    let found = lines(&chain("1."), &chain("2."), None);
    assert!(found.len() == 1 && found[0].starts_with("Wall Geometry"), "{found:?}");
}
