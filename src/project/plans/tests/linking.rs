use super::{Fixture, WITHOUT_B};
use crate::Decision::{Accept, Forget, Reject};
use crate::{Choices, LinkFilter, Warnings};

#[test]
fn the_storey_narrows_positions_and_global_ids_need_none() {
    let fixture = Fixture::new(
        "Plan;Storey;Positions;GlobalId\nP;EG;01, 2, 9;\nQ;OG1;1;000000000000000000000W\nR;;1;",
    );
    assert_eq!(fixture.links(), "P:A P:B P:D Q:C Q:W R:A R:B R:C");
    let unmatched = fixture.repository.plans().unmatched_positions().unwrap();
    assert_eq!(
        Vec::from_iter(unmatched.iter().map(|open| (&*open.plan, &*open.position))),
        [("P", "9")]
    );
    assert!(fixture.link().contains("P has the position 9"));
    assert!(fixture.repository.status().unwrap().items.iter().all(|item| item.status.is_none()));
}

#[test]
fn a_match_in_an_unknown_storey_or_in_two_models_is_only_suggested() {
    let fixture = Fixture::new("Plan;Storey;Positions\nP;E01;1");
    assert_eq!(fixture.links(), "P:A? P:B? P:C?");
    fixture.repository.plans().configure(|all| _ = all.aliases.insert("E01=1. OG".into())).unwrap();
    assert_eq!((fixture.link(), fixture.links()), (String::new(), "P:C".into()));
    fixture.model("other", &[("000C'", "000X'")]);
    assert!(fixture.link().contains("both in frame and in other"));
    assert_eq!(fixture.links(), "P:C? P:X?");
    fixture.add("r.csv", "Plan;Model\nP;other").unwrap();
    fixture.link();
    assert_eq!(fixture.links(), "P:X");
}

#[test]
fn a_configured_property_replaces_the_usual_ones_and_a_type_is_overridden() {
    let fixture = Fixture::new("Plan;Positions\nP;1, 2, w");
    for (property, expected) in
        [("common.Part mark", "P:D"), ("Other.Part mark", ""), ("Tag", "P:W")]
    {
        fixture
            .repository
            .plans()
            .configure(|all| all.position_properties = [property.to_owned()].into())
            .unwrap();
        fixture.link();
        assert_eq!(fixture.links(), expected);
    }
    let fixture = Fixture::new("Plan;Type;Positions\nP;;2");
    fixture.model(
        "frame",
        &[(
            "",
            "#40=IFCWALLTYPE('000000000000000000Type',$,'T',$,$,(#34),$,$,$,.NOTDEFINED.);
        #41=IFCRELDEFINESBYTYPE('00000000000000000Typed',$,$,$,(#14,#10),#40);",
        )],
    );
    fixture.link();
    assert_eq!(fixture.links(), "P:D P:W");
}

#[test]
fn one_candidate_by_structure_is_linked_and_several_are_suggested() {
    let fixture = Fixture::new(
        "Plan;Type;Storey;Element type\nP;formwork;EG;Stützen\nQ;formwork;EG;walls\nR;formwork;;IfcWall, beam\nS;detail;EG;column\nT;position;1.OG;",
    );
    assert_eq!(fixture.links(), "P:A P:B Q:W R:D R:W? S:A? S:B? T:C");
    fixture.model("frame", &[("", "#40=IFCSPACE('000000000000000000Room',$,'Hall',$,$,$,$,$,$,$,$);#41=IFCZONE('000000000000000000Zone',$,'East',$,$,$);
        #42=IFCRELASSIGNSTOGROUP('000000000000000Grouped',$,$,$,(#40),$,#41);#43=IFCRELSPACEBOUNDARY('00000000000000Boundary',$,$,$,#40,#14,$,.PHYSICAL.,.INTERNAL.);")]);
    fixture.add("r.csv", "Plan;Zone\nZ;east").unwrap();
    fixture.link();
    assert!(fixture.links().ends_with("T:C Z:W"));
}

#[test]
fn the_heuristic_suggests_from_confirmed_links_only() {
    let fixture = Fixture::new("Plan;Title\nP;Columns");
    fixture.decide(Accept, "P", "A");
    for _ in 0..2 {
        fixture.link();
        assert_eq!(fixture.links(), "P:A P:B?");
    }
    let suggestion = fixture.repository.plans().links(&LinkFilter::default()).unwrap().remove(1);
    assert_eq!(
        suggestion.reason.unwrap(),
        "the plan shows 1 of 1 linked elements with the position 1 and the class IfcColumn on Erdgeschoss"
    );
    fixture.decide(Forget, "P", "A");
    fixture.link();
    assert_eq!(fixture.links(), "");
}

#[test]
fn decisions_outlast_linking_and_orphans_return() {
    let fixture = Fixture::new("Plan;Positions\nP;1");
    fixture.decide(Reject, "P", "A");
    fixture.decide(Accept, "P", "W");
    fixture.model("frame", &WITHOUT_B);
    fixture.link();
    fixture.commit();
    assert_eq!(fixture.links(), "P:A! P:B† P:C P:W");
    let unlinked = fixture.repository.plans().unlinked_elements(None).unwrap();
    assert_eq!(Vec::from_iter(unlinked.into_iter().filter_map(|element| element.name)), ["D", "A"]);
    fixture.model("frame", &[("000W'", "000V'")]);
    assert_eq!(fixture.links(), "P:A! P:B P:C P:V");
}

#[test]
fn two_branches_issue_indexes_and_merge() {
    let (fixture, mut warnings) = (Fixture::new("Plan;Index;Positions\nP;a;1"), Warnings::new());
    fixture.repository.create_branch("other", "HEAD").unwrap();
    for (branch, index) in [("other", "c"), ("main", "b")] {
        fixture.repository.checkout(branch, None).unwrap();
        fixture.add("r.csv", format!("Plan;Index\nP;{index}")).unwrap();
        fixture.commit();
    }
    let outcome =
        fixture.repository.merge("other", None, None, &Choices::default(), &mut warnings).unwrap();
    assert!(outcome.conflicts.is_empty());
    assert_eq!(
        String::from_iter(fixture.plans().remove(0).versions.into_iter().map(|v| v.index)),
        "abc"
    );
}

#[test]
fn the_register_fits_its_shapes_and_keeps_foreign_statements() {
    let fixture = Fixture::new(
        "Plan;Index;Date;Storey;Positions;File;Scale\nP;a;1.2.25;EG;1;r.pdf;1:50\nP;b;;;;;\nQ;;;Mars;2;;",
    );
    let update =
        crate::Update::parse("INSERT DATA { <urn:purlin:plans/P> rdfs:comment 'kept' }").unwrap();
    fixture.repository.update(&update).unwrap();
    fixture.decide(Reject, "P", "A");
    let (register, mut warnings) = (fixture.repository.get(":plans").unwrap(), Warnings::new());
    assert!(crate::testing::written(&register, crate::Format::Turtle).contains("kept"));
    let shapes = crate::testing::document(include_str!("../../../../ontologies/plan.ttl"));
    assert!(
        register.validate_with_shapes(&shapes, None, &mut warnings).unwrap().0.findings.is_empty()
    );
}

#[test]
fn the_queries_run_by_name_on_the_repository() {
    let fixture = Fixture::new(
        "Plan;Type;Storey;Element type;Positions\nP;formwork;EG;;1\nQ;formwork;;wall;\nR;detail;;;",
    );
    fixture.decide(Accept, "R", "A");
    fixture.commit();
    for (name, expected) in [
        ("plans", 4),
        ("positions", 4),
        ("plans-by-attribute", 2),
        ("plans-by-structure", 1),
        ("plans-by-heuristic", 2),
    ] {
        let query = crate::Query::parse(crate::BuiltInQuery::find(name).unwrap().text()).unwrap();
        for loading in [crate::graph::sparql::Loading::Load, crate::graph::sparql::Loading::Mount] {
            let dataset = fixture.repository.graphs_for(None, loading, Some(&query)).unwrap();
            assert_eq!(dataset.rows(name).unwrap().count(), expected, "{name}");
        }
    }
}
