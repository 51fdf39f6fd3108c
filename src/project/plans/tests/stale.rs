use super::{Fixture, WITHOUT_B};

const REGISTER: &str =
    "Plan;Index;Storey;Positions;GlobalId\nP;a;EG;1;\nQ;a;;2;000000000000000000000W";

fn stale(fixture: &Fixture) -> String {
    let plans = fixture.repository.plans().stale().unwrap();
    let effects =
        plans.iter().flat_map(|plan| plan.elements.iter().map(move |effect| (plan, effect)));
    let words = effects.map(|(plan, effect)| {
        format!("{} {} {}", plan.plan, effect.status, effect.element.name.as_ref().unwrap())
    });
    words.collect::<Vec<_>>().join(", ")
}

#[test]
fn a_plan_is_stale_by_what_it_showed_or_would_show() {
    let opening = "#40=IFCOPENINGELEMENT('000000000000000000Hole',$,'Hole',$,$,$,$,$,$);#41=IFCRELVOIDSELEMENT('00000000000000000Voids',$,$,$,#14,#40);";
    let renumbered = [("(#10,#11,#12),#31", "(#11,#12),#31")];
    let cases: [(&[(&str, &str)], &str); 7] = [
        (&[("'a',$", "'wider',$")], "P modified A"),
        (&[("'c',$", "'wider',$")], ""),
        (&[("000A'", "000X'")], ""),
        (&WITHOUT_B, "P removed B"),
        (&renumbered, "P modified A"),
        (&[("(#12),#3", "(#12),#2")], "P modified C"),
        (&[("", opening)], "Q added Hole"),
    ];
    for (edits, expected) in cases {
        let fixture = Fixture::new(REGISTER);
        fixture.model("frame", edits);
        assert_eq!(stale(&fixture), expected);
        fixture.link();
        fixture.commit();
        assert_eq!(stale(&fixture), expected, "after linking again");
    }
}

#[test]
fn a_new_index_or_an_undoing_ends_it() {
    let fixture = Fixture::new(REGISTER);
    fixture.model("frame", &[("'a',$", "'wider',$"), ("'d',$", "'deeper',$")]);
    fixture.commit();
    fixture.add("r.csv", "Plan;Index\nP;b").unwrap();
    fixture.commit();
    assert_eq!(stale(&fixture), "Q modified D");
    fixture.model("frame", &[("'a',$", "'wider',$")]);
    assert_eq!(stale(&fixture), "");
}

#[test]
fn plans_that_came_before_the_model_count_from_its_first_version() {
    let fixture = Fixture::empty();
    fixture.add("r.csv", REGISTER).unwrap();
    fixture.commit();
    fixture.model("frame", &[]);
    fixture.commit();
    assert_eq!(stale(&fixture), "");
    fixture.model("frame", &WITHOUT_B);
    assert_eq!(stale(&fixture), "P removed B");
}

#[test]
fn another_unit_of_length_outdates_every_plan() {
    let fixture = Fixture::empty();
    let in_unit = |prefix: &str| {
        let units =
            format!("#40=IFCUNITASSIGNMENT((#41));#41=IFCSIUNIT(*,.LENGTHUNIT.,{prefix},.METRE.);");
        fixture
            .model("frame", &[("'Project',$,$,$,$,$,$", "'Project',$,$,$,$,$,#40"), ("", &units)]);
    };
    in_unit("$");
    fixture.add("r.csv", REGISTER).unwrap();
    fixture.commit();
    in_unit(".MILLI.");
    assert_eq!(stale(&fixture), "P modified Project, Q modified Project");
}
