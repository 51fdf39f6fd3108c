//! Tells what a side has done to a placement, by seeing it from the frames above it.
//!
//! - A placement is *carried* if it is where it was in its parent, which may have moved.
//! - It is *held* if its parent has moved, and it is where it was in a frame further out.
//! - Otherwise it is *moved*.
//!
//! A frame that moves while its contents are held is a *shifted datum*. The side has changed from
//! where things are measured, and not where they are.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::frames::{Frame, Position, Positions, placed_products};
use super::inputs::MergeInput;
use super::{BASE, FIRST, SECOND, map_in_parallel};
use crate::history::model_diff::pose::Pose;
use crate::history::model_diff::tolerance::Tolerance;

/// The placements of the three inputs.
pub(super) struct Motions<'a> {
    pub positions: [Positions<'a>; 3],
    pub tolerance: Tolerance,
    /// For each placement, the name of a product that it places in some input.
    products: FxHashMap<&'a str, &'a str>,
    /// For each side and each datum that it shifted, the frame in which the contents are held.
    shifted_datums: FxHashMap<(usize, &'a str), Frame<'a>>,
}

impl<'a> Motions<'a> {
    pub fn new(inputs: &[MergeInput<'a>; 3], tolerance: Tolerance) -> Self {
        let models = inputs.each_ref().map(|input| input.version.named);
        let mut products = FxHashMap::<&str, &str>::default();
        for input in inputs {
            for (product, placement) in placed_products(input.model()) {
                let name = input.name(product);
                let least = products.entry(input.name(placement)).or_insert(name);
                *least = name.min(least);
            }
        }
        let positions = map_in_parallel(models, Positions::of_model);
        let mut motions =
            Self { positions, tolerance, products, shifted_datums: FxHashMap::default() };
        for side in [FIRST, SECOND] {
            motions.find_shifted_datums(inputs, side);
        }
        motions
    }

    /// Notes the frames in which a side holds more placements than it carries.
    fn find_shifted_datums(&mut self, inputs: &[MergeInput<'a>; 3], side: usize) {
        let mut carried = FxHashMap::<&str, usize>::default();
        let mut held = BTreeMap::<&str, Vec<Frame>>::new();
        for name in self.positions[BASE].names() {
            let Some(old) = self.positions[BASE].local(name) else { continue };
            let Some(new) = self.positions[side].local(name) else { continue };
            let Some(parent) = old.frame.filter(|_| old.frame == new.frame) else { continue };
            if old.pose.is_near(&new.pose, self.tolerance) {
                *carried.entry(parent).or_default() += 1;
            } else if let Some(frame) = self.resting_frame(side, name, name) {
                held.entry(parent).or_default().push(frame);
            }
        }
        for (datum, frames) in held {
            if frames.len() > carried.get(datum).copied().unwrap_or(0)
                && !self.takes_its_shape_along(inputs, side, datum)
                && let Some(frame) = frames.into_iter().min()
            {
                self.shifted_datums.insert((side, datum), frame);
            }
        }
    }

    /// Returns whether a placement is that of an element whose shape the side has left as it was.
    /// To move such a placement is to move the element.
    fn takes_its_shape_along(&self, inputs: &[MergeInput], side: usize, placement: &str) -> bool {
        let shape = |input: &MergeInput| {
            let product = input.find(self.product(placement)?)?;
            let is_element = input.model().is_a(product, "IFCELEMENT");
            let shape = input.model().get(product, "Representation").as_entity();
            shape.filter(|_| is_element).map(|shape| input.version.content(shape))
        };
        let old = shape(&inputs[BASE]);
        old.is_some() && old == shape(&inputs[side])
    }

    pub fn product(&self, placement: &str) -> Option<&'a str> {
        self.products.get(placement).copied()
    }

    /// If a side has shifted this datum, returns the frame in which its contents are held.
    pub fn shifted_datum(&self, side: usize, frame: Frame<'a>) -> Option<Frame<'a>> {
        self.shifted_datums.get(&(side, frame?)).copied()
    }

    /// Returns the nearest frame in which a side has a placement where the base had it. There is
    /// none for a moved placement. `old` and `new` are its names in the base and on the side.
    pub fn resting_frame(&self, side: usize, old: &str, new: &str) -> Option<Frame<'a>> {
        self.positions[BASE].frames_above(old).find(|frame| {
            let before = self.positions[BASE].seen_from(old, *frame);
            self.are_near(before, self.positions[side].seen_from(new, *frame))
        })
    }

    /// Returns the new position of a placement that the sides have brought to one place in different
    /// ways, as by moving it and by moving its parent. `names` are its names in the inputs.
    pub fn common_move(&self, names: [&str; 3]) -> Option<Position<'a>> {
        let pose = |side: usize, frame| self.positions[side].seen_from(names[side], frame);
        let mut frames = self.positions[BASE].frames_above(names[BASE]).enumerate();
        let (depth, frame) =
            frames.find(|(_, frame)| self.are_near(pose(FIRST, *frame), pose(SECOND, *frame)))?;
        if depth == 0 || self.are_near(pose(BASE, frame), pose(FIRST, frame)) {
            return None;
        }
        Some(Position { frame, pose: pose(FIRST, frame)? })
    }

    /// Returns whether both sides have moved a frame to the same place in an outer one.
    pub fn have_both_moved(&self, frame: Frame, outer: Frame) -> bool {
        let [old, first, second] =
            self.positions.each_ref().map(|positions| positions.seen_from(frame?, outer));
        self.are_near(first, second) && !self.are_near(old, first)
    }

    /// Returns whether two poses are both known, and the same but for noise.
    pub fn are_near(&self, a: Option<Pose>, b: Option<Pose>) -> bool {
        a.zip(b).is_some_and(|(a, b)| a.is_near(&b, self.tolerance))
    }
}
