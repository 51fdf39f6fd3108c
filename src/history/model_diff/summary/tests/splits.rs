//! Splits and joins, and changes that only look like them.

use crate::testing::{document, room};
use crate::{Diff, Warnings};

/// A name, a class, the corner of a box in plan, and its length and width.
type Block = (&'static str, &'static str, [f64; 2], [f64; 2]);

fn wall(name: &'static str, start: f64, length: f64) -> Block {
    (name, "IFCWALL", [start, 10.0], [length, 0.2])
}

/// Returns the room with more elements, each of which has its name in its GlobalId.
fn file(blocks: &[Block]) -> String {
    let mut records = String::new();
    for (n, (name, class, [x, y], [length, width])) in (10..).zip(blocks) {
        let [x, y] = [x + length / 2.0, y + width / 2.0];
        records += &format!(
            "#{n}0={class}('{name:0>22}',$,'{name}',$,$,#{n}1,#{n}4,$,$);\
             #{n}1=IFCLOCALPLACEMENT($,#{n}2);#{n}2=IFCAXIS2PLACEMENT3D(#{n}3,$,$);\
             #{n}3=IFCCARTESIANPOINT(({x:?},{y:?},0.));#{n}4=IFCPRODUCTDEFINITIONSHAPE($,$,(#{n}5));\
             #{n}5=IFCSHAPEREPRESENTATION(#2,'Body','SweptSolid',(#{n}6));\
             #{n}6=IFCEXTRUDEDAREASOLID(#{n}7,$,#38,3.);\
             #{n}7=IFCRECTANGLEPROFILEDEF(.AREA.,$,$,{length:?},{width:?});\n"
        );
    }
    room(&[("", &records)])
}

/// Returns the splits as `whole: piece piece`, and checks that they are joins when read backwards.
fn splits(old: &[Block], new: &[Block]) -> Vec<String> {
    let [old, new] = [old, new].map(|blocks| document(&file(blocks)));
    let forwards = Diff::between(&old, &new, &mut Warnings::new()).unwrap().summary();
    let backwards = Diff::between(&new, &old, &mut Warnings::new()).unwrap().summary();
    assert!(forwards.joins.is_empty() && backwards.splits.is_empty());
    let [splits, joins] = [forwards.splits, backwards.joins].map(|partitions| {
        let lines = partitions.into_iter().map(|partition| {
            let pieces: Vec<_> = partition.pieces.into_iter().flat_map(|it| it.name).collect();
            format!("{}: {}", partition.whole.name.unwrap(), pieces.join(" "))
        });
        lines.collect::<Vec<_>>()
    });
    assert_eq!(splits, joins);
    splits
}

#[test]
fn pieces_that_fill_the_whole_are_a_split_and_backwards_a_join() {
    let whole = [wall("A", 0.0, 7.0)];
    let standard_case = ("B", "IFCWALLSTANDARDCASE", [3.0, 10.0], [4.0, 0.2]);
    let leaves =
        [("B", "IFCWALL", [0.0, 10.0], [7.0, 0.12]), ("C", "IFCWALL", [0.0, 10.12], [7.0, 0.08])];
    for (pieces, expected) in [
        (&[wall("A", 0.0, 3.0), wall("B", 3.0, 4.0)][..], "A: A B"),
        (&[wall("B", 0.0, 3.0), wall("C", 3.02, 3.98)], "A: B C"),
        (&[wall("A", 2.0, 2.0), wall("B", 0.0, 2.0), wall("C", 4.0, 3.0)], "A: A B C"),
        (&[wall("A", 0.0, 3.0), wall("B", 3.0, 4.0), wall("N", 7.0, 2.0)], "A: A B"),
        (&[wall("A", 0.0, 3.0), standard_case], "A: A B"),
        (&leaves, "A: B C"),
    ] {
        assert_eq!(splits(&whole, pieces), [expected]);
    }
}

#[test]
fn near_misses_are_no_splits() {
    let whole = [wall("A", 0.0, 7.0)];
    let moved = ("A", "IFCWALL", [0.0, 12.0], [6.0, 0.2]);
    for (what, others) in [
        ("replaced", &[wall("B", 0.0, 7.01)][..]),
        ("copied", &[wall("A", 0.0, 6.9), wall("B", 0.0, 6.9)]),
        ("moved away", &[moved, wall("B", 0.0, 3.0), wall("C", 3.0, 4.0)]),
        ("a neighbour", &[wall("A", 0.0, 6.9), wall("B", 7.0, 3.0)]),
        ("a corner", &[wall("A", 0.0, 6.8), ("B", "IFCWALL", [6.8, 10.0], [0.2, 4.0])]),
        ("out of line", &[wall("A", 0.0, 3.0), ("B", "IFCWALL", [3.0, 10.06], [4.0, 0.2])]),
        ("a wide gap", &[wall("A", 0.0, 2.0), wall("B", 5.0, 2.0)]),
        ("overlapping", &[wall("A", 0.0, 5.0), wall("B", 2.0, 5.0)]),
        ("another class", &[wall("A", 0.0, 3.0), ("B", "IFCBEAM", [3.0, 10.0], [4.0, 0.2])]),
    ] {
        assert_eq!(splits(&whole, others), [""; 0], "{what}");
    }
    let twins = [wall("A", 0.0, 7.0), wall("T", 0.0, 7.0)];
    assert_eq!(splits(&twins, &[wall("B", 0.0, 3.0), wall("C", 3.0, 4.0)]), [""; 0]);
}

#[test]
fn the_pieces_stay_among_the_added_and_modified_elements() {
    let old = file(&[wall("A", 0.0, 7.0)]);
    let new = file(&[wall("A", 0.0, 3.0), wall("B", 3.0, 4.0)]);
    let summary = super::between(&old, &new);
    assert_eq!([summary.elements.added.len(), summary.elements.modified.len()], [1, 1]);
    assert_eq!(summary.splits[0].pieces[1].iri, summary.elements.added[0].iri);
    assert!(super::text(&summary).contains("Split (1)\n  IfcWall 'A'  000000000000000000000A\n"));
}
