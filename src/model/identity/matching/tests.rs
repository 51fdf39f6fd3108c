use std::sync::Arc;

use super::match_models;
use crate::history::model_diff::Delta;
use crate::model::entities::Model;
use crate::testing::{HOUSE, house, model, read, room, scrambled};

/// Returns how many records are added, removed and changed, after scrambling the new version.
fn counts(old: Model, new: &Model) -> [usize; 3] {
    let matched = match_models(&Arc::new(old), None, &Arc::new(scrambled(new, 7)));
    let counts = Delta::between(&matched.old, &matched.new).unwrap().counts();
    [counts.added, counts.removed, counts.changed]
}

fn counts_after(edits: &[(&str, &str)]) -> [usize; 3] {
    counts(read(&room(&[])), &read(&room(edits)))
}

#[test]
fn numbers_and_order_are_no_change() {
    assert_eq!(counts(house(), &house()), [0, 0, 0]);
}

#[test]
fn an_edit_touches_only_its_own_records() {
    assert_eq!(counts_after(&[("5.,0.2", "5.,0.3")]), [0, 0, 1]);
    assert_eq!(counts_after(&[("IFCWALL(", "IFCWALLSTANDARDCASE(")]), [0, 0, 1]);
    assert_eq!(
        counts_after(&[("0.5,0.5,0.5", "1.,0.,0.")]),
        [0, 0, 1],
        "a style is found by its item"
    );
    assert_eq!(
        counts_after(&[("'F90'", "'F30'"), ("0Pset'", "Other'"), ("0Defines'", "0Renewed'")]),
        [0, 0, 3]
    );
    let upstairs = "#80=IFCRELCONTAINEDINSPATIALSTRUCTURE('x',#7,$,$,(#50),#22);";
    assert_eq!(counts_after(&[("(#30,#50),#20", "(#30),#20"), ("", upstairs)]), [1, 0, 1]);
}

#[test]
fn renewed_global_ids_change_nothing_else() {
    let renewed = regex::Regex::new(r"\('[0-3]([\w$]{21})'").unwrap().replace_all(HOUSE, "('9$1'");
    let old = house();
    let keyed = old.ids().filter(|id| old.global_id(*id).is_some()).count();
    assert_eq!(counts(old, &read(&renewed)), [0, 0, keyed]);
}

#[test]
fn a_renewed_object_is_known_by_its_tag_but_never_guessed() {
    assert_eq!(counts_after(&[("0Wall'", "0Mauw'"), ("'Wall'", "'Mauer'")]), [0, 0, 1]);
    let wall = |id: &str, description: &str| {
        format!("IFCWALL('{id}',$,'Wall','{description}',$,$,$,'T',$);")
    };
    let old = model(&format!("#1={}#2={}", wall("a", "1"), wall("b", "2")));
    assert_eq!(
        counts(old, &model(&format!("#1={}#2={}", wall("c", "3"), wall("d", "4")))),
        [2, 2, 0]
    );
}

#[test]
fn a_tag_alone_pairs_nothing() {
    let wall = |id: &str| model(&format!("#1=IFCWALL('{id}',$,'{id}',$,$,$,$,'T',$);"));
    assert_eq!(counts(wall("a"), &wall("b")), [1, 1, 0]);
    let serial = |id: &str| model(&format!("#1=IFCWALL('{id}',$,'{id}:7',$,$,$,$,'7',$);"));
    assert_eq!(counts(serial("a"), &serial("b")), [0, 0, 1]);
}

#[test]
fn a_definition_is_known_by_its_name_whatever_its_class() {
    let old = model("#1=IFCRECTANGLEPROFILEDEF(.AREA.,'Post',$,1.,1.);");
    assert_eq!(counts(old, &model("#1=IFCCIRCLEPROFILEDEF(.AREA.,'Post',$,1.);")), [0, 0, 1]);
    let context = |view: &str| {
        read(&room(&[(
            "",
            &format!(
                "#90=IFCGEOMETRICREPRESENTATIONSUBCONTEXT('Note','Plan',*,*,*,*,#2,$,{view},$);"
            ),
        )]))
    };
    assert_eq!(counts(context(".PLAN_VIEW."), &context(".SECTION_VIEW.")), [1, 1, 0]);
}

#[test]
fn rebuilt_geometry_touches_no_more_than_what_differs() {
    // Two curves of two lines each, which a list of four line numbers shares out.
    let file = |lines: [usize; 4], z: u8| {
        let [a, b, c, d] = lines.map(|line| format!("#{}", 10 + line));
        let mut text = format!(
            "#1=IFCWALL('w',$,$,$,$,$,#2,$,$);#2=IFCPRODUCTDEFINITIONSHAPE($,$,(#3,#4));\
             #3=IFCSHAPEREPRESENTATION($,'A',$,(#5));#4=IFCSHAPEREPRESENTATION($,'B',$,(#6));\
             #5=IFCGEOMETRICCURVESET(({a},{b}));#6=IFCGEOMETRICCURVESET(({c},{d}));"
        );
        for line in 0..4 {
            text += &format!(
                "#1{line}=IFCPOLYLINE((#2{line},#3{line}));#2{line}=IFCCARTESIANPOINT(({line}.,0.,{z}.));\
                 #3{line}=IFCCARTESIANPOINT(({line}.,1.,{z}.));"
            );
        }
        text
    };
    let old = || model(&file([0, 1, 2, 3], 0));
    assert_eq!(counts(old(), &model(&file([2, 1, 0, 3], 0))), [0, 0, 2]);
    // The sets are of another class and all points are new, but they are still points of this wall.
    let rebuilt = file([0, 1, 2, 3], 7).replace("CURVESET", "SET");
    assert_eq!(counts(old(), &model(&rebuilt))[..2], [2, 2]);
}

#[test]
fn a_shared_resource_goes_with_most_of_its_parents() {
    let file = |own: &str| {
        let users: String =
            (1..=3).map(|n| format!("#{n}=IFCWALL('{n}',$,$,$,$,#1{n},$,$,$);")).collect();
        format!(
            "{users}#11=IFCLOCALPLACEMENT($,#20);#12=IFCLOCALPLACEMENT($,#20);#13=IFCLOCALPLACEMENT($,{own});"
        )
    };
    let old = file("#20") + "#20=IFCCARTESIANPOINT((1.));";
    // The third wall keeps the old value in a copy, which must not be taken for the shared point.
    let new = file("#21") + "#20=IFCCARTESIANPOINT((2.));#21=IFCCARTESIANPOINT((1.));";
    assert_eq!(counts(model(&old), &model(&new)), [1, 0, 2]);
}

#[test]
fn cycles_and_long_chains_are_matched() {
    let ring = |x: &str| {
        let link = |n: usize| format!("#{n}=IFCLOCALPLACEMENT(#{},$);", n + 1);
        let links: String = (2..10_000).map(link).collect();
        model(&format!(
            "#1=IFCWALL('w',$,$,$,$,#2,$,$,$);{links}#10000=IFCLOCALPLACEMENT(#9990,#10001);#10001=IFCCARTESIANPOINT(({x}));"
        ))
    };
    assert_eq!(counts(ring("1."), &ring("2.")), [0, 0, 1]);
}
