use std::collections::HashSet;

use crate::testing::{canonical_records, house, model, scrambled};

/// Asserts that the names are distinct, and the same however the records are numbered and ordered.
fn assert_canonical(records: &str) {
    let expected = canonical_records(model(records));
    let names: HashSet<_> = expected.iter().map(|record| record.split('=').next()).collect();
    assert_eq!(names.len(), expected.len(), "names repeat in {records}");
    for seed in 0..8 {
        assert_eq!(canonical_records(scrambled(&model(records), seed)), expected, "{records}");
    }
}

#[test]
fn names_do_not_depend_on_numbers_or_order() {
    assert_eq!(canonical_records(scrambled(&house(), 1)), canonical_records(house()));
}

#[test]
fn twins_cycles_and_repeated_global_ids_get_distinct_canonical_names() {
    // Each curve set has a set of members, so that random ones are full of twins and cycles.
    for seed in 0..300 {
        let mut random = fastrand::Rng::with_seed(seed);
        let size = random.usize(2..14);
        let record = |number: usize| {
            let below = if seed % 3 == 0 { size } else { number - 1 };
            let members = (0..random.usize(0..3).min(below)).map(|_| random.usize(1..=below));
            let members: Vec<_> = members.map(|member| format!("#{member}")).collect();
            match random.u8(..6) {
                0 => format!("#{number}=IFCRELNESTS('a',$,$,$,$,({}));", members.join(",")),
                _ => format!("#{number}=IFCGEOMETRICCURVESET(({}));", members.join(",")),
            }
        };
        assert_canonical(&(1..=size).map(record).collect::<String>());
    }
}

#[test]
fn long_chains_of_twins_need_no_recursion() {
    let link = |number: usize| format!("#{number}=IFCLOCALPLACEMENT(#{},$);", number + 2);
    let chains: String = (1..=40_000).map(link).collect();
    let chains = model(&(chains + "#40001=IFCLOCALPLACEMENT($,$);#40002=IFCLOCALPLACEMENT($,$);"));
    assert_eq!(canonical_records(scrambled(&chains, 1)), canonical_records(chains));
}

/// Patches and repositories depend on these exact names.
#[test]
fn the_naming_scheme_is_fixed() {
    let records = canonical_records(model(
        "#1=IFCWALL('2O2Fr$t4X7Zf8NOew3FLOH',$,'a',$,$,#2,$,$,$);#2=IFCLOCALPLACEMENT($,$);\
         #3=IFCWALL('2O2Fr$t4X7Zf8NOew3FLOH',$,'b',$,$,$,$,$,$);#4=IFCWALL('a b.c',$,$,$,$,$,$,$,$);\
         #5=IFCPOLYLINE((#6,#7));#6=IFCCARTESIANPOINT((0.5));#7=IFCCARTESIANPOINT((0.5));\
         #8=IFCGEOMETRICSET((#6,#7));",
    ));
    insta::assert_snapshot!(records.join("\n"));
}
