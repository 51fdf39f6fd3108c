use super::{Site, WITHOUT_B};

const REGISTER: &str =
    "Plan;Index;Storey;Positions;GlobalId\nP;a;EG;1;\nQ;a;;2;000000000000000000000W";

fn stale(site: &Site) -> String {
    let plans = site.repository.plans().stale().unwrap();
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
        let site = Site::new(REGISTER);
        site.model("frame", edits);
        assert_eq!(stale(&site), expected);
        site.link();
        site.commit();
        assert_eq!(stale(&site), expected, "after linking again");
    }
}

#[test]
fn a_new_index_or_an_undoing_ends_it() {
    let site = Site::new(REGISTER);
    site.model("frame", &[("'a',$", "'wider',$"), ("'d',$", "'deeper',$")]);
    site.commit();
    site.add("r.csv", "Plan;Index\nP;b").unwrap();
    site.commit();
    assert_eq!(stale(&site), "Q modified D");
    site.model("frame", &[("'a',$", "'wider',$")]);
    assert_eq!(stale(&site), "");
}

#[test]
fn plans_that_came_before_the_model_count_from_its_first_version() {
    let site = Site::empty();
    site.add("r.csv", REGISTER).unwrap();
    site.commit();
    site.model("frame", &[]);
    site.commit();
    assert_eq!(stale(&site), "");
    site.model("frame", &WITHOUT_B);
    assert_eq!(stale(&site), "P removed B");
}

#[test]
fn another_unit_of_length_outdates_every_plan() {
    let site = Site::empty();
    let in_unit = |prefix: &str| {
        let units =
            format!("#40=IFCUNITASSIGNMENT((#41));#41=IFCSIUNIT(*,.LENGTHUNIT.,{prefix},.METRE.);");
        site.model("frame", &[("'Project',$,$,$,$,$,$", "'Project',$,$,$,$,$,#40"), ("", &units)]);
    };
    in_unit("$");
    site.add("r.csv", REGISTER).unwrap();
    site.commit();
    in_unit(".MILLI.");
    assert_eq!(stale(&site), "P modified Project, Q modified Project");
}
