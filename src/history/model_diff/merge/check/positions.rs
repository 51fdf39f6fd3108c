//! Checks that a product is where the sides have put it.

use super::four_way::Four;
use crate::history::model_diff::merge::frames::{Frame, Positions};
use crate::history::model_diff::merge::motions::Motions;
use crate::history::model_diff::merge::{BASE, FIRST, RESULT, SECOND, other_side};

/// Returns whether there is a frame in which the result has a placement where one side has it,
/// while the other side has left it alone or agrees. `names` are the placement in each model, with
/// the position of that model. The sides in `chosen` need no such consent.
pub(super) fn is_in_place(
    motions: &Motions,
    result: &Positions,
    names: Four<(usize, &str)>,
    chosen: &[usize],
) -> bool {
    let positions = |model: usize| if model == RESULT { result } else { &motions.positions[model] };
    let pose = |at: usize, frame: Frame| {
        let (model, name) = names[at]?;
        positions(model).seen_from(name, frame)
    };
    let agree = |a: usize, b: usize, frame: Frame| motions.are_near(pose(a, frame), pose(b, frame));
    let frames_above = |at: usize| {
        names[at].into_iter().flat_map(move |(model, name)| positions(model).frames_above(name))
    };
    for side in [FIRST, SECOND] {
        let other = other_side(side);
        let old_parent = frames_above(BASE).next();
        // A placement that is put into another parent is no longer carried by the old one.
        let has_left = old_parent != frames_above(side).next()
            && frames_above(BASE).any(|frame| agree(BASE, other, frame))
            && !frames_above(BASE).any(|frame| agree(BASE, side, frame));
        let decides = chosen.contains(&side) || names[other].is_none() || has_left;
        for frame in frames_above(BASE).chain(frames_above(side)) {
            let is_unopposed = decides || agree(BASE, other, frame) || agree(side, other, frame);
            if is_unopposed && agree(side, RESULT, frame) {
                return true;
            }
        }
    }
    false
}
