//! Merges random edits of a building, and judges each result by the facts of the building alone.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::building::{
    Building, DOOR, Edit, LOWER, OPENING, SITE, TASKS, UPPER, WALL_TYPE, WALLS, are_near, set,
};
use super::merged_building;
use crate::Side;

/// Returns a few edits. `new` is the first number for the things that they add.
fn edits(random: &mut Rng, new: u32) -> Vec<Edit> {
    let mut edits = Vec::new();
    for new in new..new + random.u32(1..=3) {
        let wall = WALLS[random.usize(..3)];
        // The first wall is never deleted, since it has the door and the opening.
        let bare_wall = WALLS[random.usize(1..3)];
        let storey = [LOWER, UPPER][random.usize(..2)];
        let place = [(); 4].map(|()| f64::from(random.u8(1..90)));
        let value = random.u8(4..99);
        let task = random.usize(..3);
        // After two such edits on one side, no order of the two sides need give the right places.
        let is_first = !edits.iter().any(|edit| {
            matches!(edit, Edit::Slide(..=UPPER, _) | Edit::ShiftDatum(..) | Edit::Contain(..))
        });
        match random.u8(..19) {
            0 => edits.push(set(wall, "Name", value)),
            1 => edits.push(set(wall, "Fire", value)),
            2 => edits.push(set(wall, "Depth", value)),
            3 => edits.push(set(0, ["Oak", "Steel"][random.usize(..2)], value)),
            4 | 5 => edits.push(Edit::Slide(wall, place)),
            6 if is_first => edits.push(Edit::Slide([SITE, storey][random.usize(..2)], place)),
            7 if is_first => edits.push(Edit::ShiftDatum([SITE, storey][random.usize(..2)], place)),
            8 => edits.push(Edit::Slide(DOOR, place)),
            9 if is_first => edits.push(Edit::Contain(wall, storey)),
            10 => edits.push(Edit::Add(new, "IFCWALL", storey, place)),
            11 => edits.push(Edit::Delete(bare_wall)),
            12 => {
                // An unrelated wall takes over the tag of a deleted one.
                let added = Edit::Add(new, "IFCWALL", storey, place);
                edits.extend([Edit::Delete(bare_wall), added, set(new, "Tag", bare_wall)]);
            }
            13 => edits.push(set(WALLS[1], "Class", "IFCCOLUMN")),
            14 => edits.push(set(WALLS[1], "Type", WALL_TYPE)),
            15 => edits.push(set(wall, "Context", "Axis")),
            16 => edits.push(Edit::Add(new, "IFCWINDOW", OPENING, [0.0; 4])),
            _ => edits.push(Edit::Sequence(TASKS[task], TASKS[(task + random.usize(1..3)) % 3])),
        }
    }
    edits
}

/// Returns whether a building has a column of a wall type, two fillings, or tasks in a circle.
fn is_absurd(building: &Building) -> bool {
    let follows = |a: usize, b: usize| {
        building.fact(TASKS[a % 3], &format!("After {}", TASKS[b % 3])).is_some()
    };
    (building.fact(WALLS[1], "Class") == Some("IFCCOLUMN")
        && building.fact(WALLS[1], "Type").is_some())
        || building.facts.keys().filter(|(_, fact)| fact == "Fills").count() > 1
        || (0..3).any(|task| follows(task, task + 1) && follows(task + 1, task))
        || [1, 2].into_iter().any(|step| (0..3).all(|task| follows(task, task + step)))
}

/// Merges the facts three ways. Returns them with the things about which the sides disagree.
fn expected(base: &Building, ours: &Building, theirs: &Building) -> (Building, BTreeSet<u32>) {
    let mut merged = Building::default();
    let mut disputed = BTreeSet::new();
    for key in ours.facts.keys().chain(theirs.facts.keys()) {
        let [old, our, their] = [base, ours, theirs].map(|building| building.facts.get(key));
        let value = if our == old { their } else { our };
        let is_gone = |side: &Building| {
            base.fact(key.0, "Class").is_some() && side.fact(key.0, "Class").is_none()
        };
        if (our != old && their != old && our != their)
            || (value.is_some() && (is_gone(ours) || is_gone(theirs)))
        {
            disputed.insert(key.0);
        }
        merged.facts.extend(value.map(|value| (key.clone(), value.clone())));
    }
    (merged, disputed)
}

/// Returns whether edits set the place or the shape of a thing. Those are never mixed.
fn touches(edits: &[Edit], thing: u32) -> bool {
    edits.iter().any(|edit| match edit {
        Edit::Move(id, _) | Edit::Slide(id, _) | Edit::ShiftDatum(id, _) | Edit::Delete(id) => {
            *id == thing
        }
        Edit::Set(id, fact, _) => *id == thing && ["Depth", "Context"].contains(fact),
        _ => false,
    })
}

/// Judges the merge with this seed, and returns whether it was clean. Returns `None` if a side
/// makes no sense in itself.
fn judge(seed: u64) -> Option<bool> {
    let base = Building::after(&[]);
    let mut random = Rng::with_seed(seed);
    let [our_edits, their_edits] = [20, 30].map(|new| edits(&mut random, new));
    let [ours, theirs] = [&our_edits, &their_edits].map(|edits| Building::after(edits));
    if is_absurd(&ours) || is_absurd(&theirs) {
        return None;
    }
    let case = format!("seed {seed}: {our_edits:?} and {their_edits:?}");
    let (wanted, mut disputed) = expected(&base, &ours, &theirs);
    let serial = [[&our_edits[..], &their_edits], [&their_edits, &our_edits]]
        .map(|edits| Building::after(&edits.concat()));
    let outcome = merged_building(&our_edits, &their_edits, None);
    if let Ok(result) = outcome {
        assert!(disputed.is_empty() && !is_absurd(&result), "{case}");
        assert_eq!(result.facts, wanted.facts, "{case}");
        for (thing, _) in result.facts.keys() {
            let Some(place) = result.place(*thing) else { continue };
            let is_right =
                serial.iter().any(|serial| are_near(serial.place(*thing).unwrap(), place));
            assert!(is_right, "{case}: {thing} is at {place:?}");
        }
        return Some(true);
    }

    disputed.extend(
        (1..=DOOR).filter(|thing| touches(&our_edits, *thing) && touches(&their_edits, *thing)),
    );
    assert!(!disputed.is_empty() || is_absurd(&wanted), "{case}: {outcome:?}");
    for side in [Side::Ours, Side::Theirs] {
        let result = merged_building(&our_edits, &their_edits, Some(side));
        let result = result.unwrap_or_else(|conflicts| panic!("{case}: {conflicts:?}"));
        assert!(!is_absurd(&result), "{case}");
        for (key, value) in wanted.facts.iter().filter(|(key, _)| !disputed.contains(&key.0)) {
            let may_be_overruled = is_absurd(&wanted) && (key.0 >= WALL_TYPE || key.0 == WALLS[1]);
            assert!(may_be_overruled || result.facts.get(key) == Some(value), "{case}: {key:?}");
        }
    }
    Some(false)
}

#[test]
fn random_edits_merge_as_their_facts_do() {
    let mut counts = [0; 2];
    let mut wrong = Vec::new();
    for seed in 0..100 {
        match std::panic::catch_unwind(|| judge(seed)) {
            Ok(Some(is_clean)) => counts[usize::from(is_clean)] += 1,
            Ok(None) => {}
            Err(_) => wrong.push(seed),
        }
    }
    assert!(wrong.is_empty(), "the seeds {wrong:?} merge wrongly");
    assert!(counts[0] >= 5 && counts[1] >= 40, "{counts:?} stopped and clean");
}
