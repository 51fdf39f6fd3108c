use super::building::Edit::{Add, Contain, Delete, Move, ShiftDatum, Slide};
use super::building::{Building, DOOR, Edit, LOWER, SITE, UPPER, WALLS, are_near};
use super::{attempt, merged_building, merged_from, preferring};
use crate::testing::room;
use crate::{Merge, Side, Warnings};

const WALL: u32 = WALLS[0];
const NEW_DATUM: Edit = ShiftDatum(LOWER, [89.0, 50.0, -0.2, 75.0]);
const WALL_MOVED: Edit = Move(WALL, [103.0, 51.0, 0.0, 45.0]);
const WALL_MOVED_ELSEWHERE: Edit = Move(WALL, [90.0, 40.0, 0.0, 10.0]);
const DOOR_SLID: Edit = Slide(DOOR, [3.0, 0.0, 0.0, 0.0]);

/// Asserts that the merge has every thing where these edits, one after the other, put it.
#[track_caller]
fn assert_places(ours: &[Edit], theirs: &[Edit], prefer: Option<Side>, expected: &[Edit]) {
    let result = merged_building(ours, theirs, prefer).unwrap();
    let expected = Building::after(expected);
    assert_eq!(result.facts, expected.facts);
    for (thing, _) in expected.facts.keys() {
        if let Some(place) = expected.place(*thing) {
            let found = result.place(*thing).unwrap();
            assert!(are_near(found, place), "{thing} is at {found:?}, and not at {place:?}");
        }
    }
}

#[track_caller]
fn assert_combine(first: &[Edit], second: &[Edit]) {
    assert_places(first, second, None, &[first, second].concat());
}

#[test]
fn a_shifted_datum_moves_nothing_that_the_other_side_moved_added_or_deleted() {
    assert_combine(&[WALL_MOVED], &[NEW_DATUM]);
    assert_combine(&[Add(20, "IFCWALL", LOWER, [5.0, 5.0, 0.0, 0.0])], &[NEW_DATUM]);
    assert_combine(&[Delete(WALLS[1])], &[NEW_DATUM]);
    assert_combine(&[Contain(WALLS[2], LOWER)], &[NEW_DATUM]);
}

#[test]
fn contents_move_with_one_side_if_the_other_only_shifts_the_datum_as_far() {
    let lowered = [100.0, 50.0, -1.0, 30.0];
    let with_contents = [Move(LOWER, lowered)];
    assert_places(&[ShiftDatum(LOWER, lowered)], &with_contents, None, &with_contents);
}

#[test]
fn a_move_that_both_sides_made_in_different_ways_counts_once() {
    let raised = [Move(LOWER, [100.0, 50.0, 1.0, 30.0])];
    let place = Building::after(&raised).place(WALL).unwrap();
    assert_places(&raised, &[Move(WALL, place)], None, &raised);
}

#[test]
fn a_new_storey_does_not_conflict_with_a_move() {
    assert_combine(&[WALL_MOVED], &[Contain(WALL, UPPER)]);
    // The placements of the two storeys swap most of their users.
    let swapped = [Contain(WALLS[0], UPPER), Contain(WALLS[1], UPPER), Contain(WALLS[2], LOWER)];
    assert_combine(&[WALL_MOVED, Move(UPPER, [100.0, 50.0, 4.0, 30.0])], &swapped);
}

#[test]
fn what_is_placed_in_a_thing_follows_it() {
    assert_combine(&[DOOR_SLID], &[WALL_MOVED]);
    assert_combine(&[DOOR_SLID, NEW_DATUM], &[WALL_MOVED]);
    assert_combine(&[Add(20, "IFCDOOR", WALL, [1.0, 0.0, 0.0, 0.0])], &[WALL_MOVED]);
    assert_combine(&[WALL_MOVED], &[Move(SITE, [0.0, 0.0, 0.0, 0.0])]);
}

#[test]
fn a_settled_conflict_puts_an_element_where_the_chosen_side_has_it() {
    let ours = [NEW_DATUM, WALL_MOVED];
    let theirs = [WALL_MOVED_ELSEWHERE];
    assert_eq!(
        merged_building(&ours, &theirs, None).unwrap_err(),
        ["BothModified ObjectPlacement.Location"]
    );
    assert_places(&ours, &theirs, Some(Side::Ours), &ours);
    assert_places(&ours, &theirs, Some(Side::Theirs), &[NEW_DATUM, WALL_MOVED_ELSEWHERE]);

    let raised = Move(LOWER, [100.0, 50.0, 1.0, 30.0]);
    let ours = [raised.clone(), WALL_MOVED];
    assert_places(&ours, &theirs, Some(Side::Theirs), &[raised, WALL_MOVED_ELSEWHERE]);
}

#[test]
fn a_settled_door_stays_in_its_wall() {
    let ours = [WALL_MOVED, Slide(DOOR, [0.5, 0.0, 0.0, 0.0])];
    assert_places(&ours, &[DOOR_SLID], Some(Side::Theirs), &[WALL_MOVED, DOOR_SLID]);
}

#[test]
fn a_datum_that_loses_takes_its_corrections_with_it() {
    let raised = [Move(LOWER, [100.0, 50.0, 1.0, 30.0])];
    assert_places(&[NEW_DATUM], &raised, Some(Side::Theirs), &raised);
    assert_places(&[NEW_DATUM], &raised, Some(Side::Ours), &[NEW_DATUM]);
}

const ON_GRID: &str = "#80=IFCGRID('000000000000000000Grid',$,'Grid',$,$,#81,$,(#82),(#83),$,$);
    #81=IFCLOCALPLACEMENT(#21,#92);#92=IFCAXIS2PLACEMENT3D(#93,$,$);#93=IFCCARTESIANPOINT((9.,9.,0.));
    #82=IFCGRIDAXIS('A',#84,.T.);#83=IFCGRIDAXIS('1',#85,.T.);#84=IFCPOLYLINE((#86,#87));#85=IFCPOLYLINE((#86,#88));
    #86=IFCCARTESIANPOINT((0.,0.));#87=IFCCARTESIANPOINT((8.,0.));#88=IFCCARTESIANPOINT((0.,8.));
    #89=IFCCOLUMN('0000000000000000Column',$,'Column',$,$,#90,$,$,$);#90=IFCGRIDPLACEMENT(#91,$);
    #91=IFCVIRTUALGRIDINTERSECTION((#82,#83),(0.5,0.5));";

#[test]
fn a_column_on_a_grid_follows_it_and_a_settled_one_says_so() {
    let grid_moved = ("(9.,9.,0.)", "(7.,9.,0.)");
    let [east, north] = [("(0.5,0.5)", "(1.5,0.5)"), ("(0.5,0.5)", "(0.5,1.5)")];
    let text = merged_from(ON_GRID, &[grid_moved], &[east], None).unwrap();
    assert!(text.contains(grid_moved.1) && text.contains(east.1), "{text}");

    let files = [&[][..], &[grid_moved, north], &[east]]
        .map(|edits| room(&[&[("", ON_GRID)], edits].concat()));
    let files = files.each_ref().map(String::as_str);
    assert_eq!(attempt(files, &preferring(None)).unwrap().1.len(), 1);
    let [base, ours, theirs] = files.map(crate::testing::document);
    let mut warnings = Warnings::new();
    Merge::of(&base, &ours, &theirs, &preferring(Some(Side::Theirs)), &mut warnings).unwrap();
    assert!(format!("{warnings:?}").contains("follows its grid"), "{warnings:?}");
}
