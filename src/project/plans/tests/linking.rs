use super::{Site, WITHOUT_B};
use crate::Decision::{Accept, Forget, Reject};
use crate::{Choices, LinkFilter, Warnings};

#[test]
fn the_storey_narrows_positions_and_global_ids_need_none() {
    let site = Site::new(
        "Plan;Storey;Positions;GlobalId\nP;EG;01, 2, 9;\nQ;OG1;1;000000000000000000000W\nR;;1;",
    );
    assert_eq!(site.links(), "P:A P:B P:D Q:C Q:W R:A R:B R:C");
    let unmatched = site.repository.plans().unmatched_positions().unwrap();
    assert_eq!(
        Vec::from_iter(unmatched.iter().map(|open| (&*open.plan, &*open.position))),
        [("P", "9")]
    );
    assert!(site.link().contains("P has the position 9"));
    assert!(site.repository.status().unwrap().items.iter().all(|item| item.status.is_none()));
}

#[test]
fn a_match_in_an_unknown_storey_or_in_two_models_is_only_suggested() {
    let site = Site::new("Plan;Storey;Positions\nP;E01;1");
    assert_eq!(site.links(), "P:A? P:B? P:C?");
    site.repository.plans().configure(|all| _ = all.aliases.insert("E01=1. OG".into())).unwrap();
    assert_eq!((site.link(), site.links()), (String::new(), "P:C".into()));
    site.model("other", &[("000C'", "000X'")]);
    assert!(site.link().contains("both in frame and in other"));
    assert_eq!(site.links(), "P:C? P:X?");
    site.add("r.csv", "Plan;Model\nP;other").unwrap();
    site.link();
    assert_eq!(site.links(), "P:X");
}

#[test]
fn a_configured_property_replaces_the_usual_ones_and_a_type_is_overridden() {
    let site = Site::new("Plan;Positions\nP;1, 2, w");
    for (property, expected) in
        [("common.Part mark", "P:D"), ("Other.Part mark", ""), ("Tag", "P:W")]
    {
        site.repository
            .plans()
            .configure(|all| all.position_properties = [property.to_owned()].into())
            .unwrap();
        site.link();
        assert_eq!(site.links(), expected);
    }
    let site = Site::new("Plan;Type;Positions\nP;;2");
    site.model(
        "frame",
        &[(
            "",
            "#40=IFCWALLTYPE('000000000000000000Type',$,'T',$,$,(#34),$,$,$,.NOTDEFINED.);
        #41=IFCRELDEFINESBYTYPE('00000000000000000Typed',$,$,$,(#14,#10),#40);",
        )],
    );
    site.link();
    assert_eq!(site.links(), "P:D P:W");
}

#[test]
fn one_candidate_by_structure_is_linked_and_several_are_suggested() {
    let site = Site::new(
        "Plan;Type;Storey;Element type\nP;formwork;EG;Stützen\nQ;formwork;EG;walls\nR;formwork;;IfcWall, beam\nS;detail;EG;column\nT;position;1.OG;",
    );
    assert_eq!(site.links(), "P:A P:B Q:W R:D R:W? S:A? S:B? T:C");
    site.model("frame", &[("", "#40=IFCSPACE('000000000000000000Room',$,'Hall',$,$,$,$,$,$,$,$);#41=IFCZONE('000000000000000000Zone',$,'East',$,$,$);
        #42=IFCRELASSIGNSTOGROUP('000000000000000Grouped',$,$,$,(#40),$,#41);#43=IFCRELSPACEBOUNDARY('00000000000000Boundary',$,$,$,#40,#14,$,.PHYSICAL.,.INTERNAL.);")]);
    site.add("r.csv", "Plan;Zone\nZ;east").unwrap();
    site.link();
    assert!(site.links().ends_with("T:C Z:W"));
}

#[test]
fn the_heuristic_suggests_from_confirmed_links_only() {
    let site = Site::new("Plan;Title\nP;Columns");
    site.decide(Accept, "P", "A");
    for _ in 0..2 {
        site.link();
        assert_eq!(site.links(), "P:A P:B?");
    }
    let suggestion = site.repository.plans().links(&LinkFilter::default()).unwrap().remove(1);
    assert_eq!(
        suggestion.reason.unwrap(),
        "the plan shows 1 of 1 linked elements with the position 1 and the class IfcColumn on Erdgeschoss"
    );
    site.decide(Forget, "P", "A");
    site.link();
    assert_eq!(site.links(), "");
}

#[test]
fn decisions_outlast_linking_and_orphans_return() {
    let site = Site::new("Plan;Positions\nP;1");
    site.decide(Reject, "P", "A");
    site.decide(Accept, "P", "W");
    site.model("frame", &WITHOUT_B);
    site.link();
    site.commit();
    assert_eq!(site.links(), "P:A! P:B† P:C P:W");
    let unlinked = site.repository.plans().unlinked_elements(None).unwrap();
    assert_eq!(Vec::from_iter(unlinked.into_iter().filter_map(|element| element.name)), ["D", "A"]);
    site.model("frame", &[("000W'", "000V'")]);
    assert_eq!(site.links(), "P:A! P:B P:C P:V");
}

#[test]
fn two_branches_issue_indexes_and_merge() {
    let (site, mut warnings) = (Site::new("Plan;Index;Positions\nP;a;1"), Warnings::new());
    site.repository.create_branch("other", "HEAD").unwrap();
    for (branch, index) in [("other", "c"), ("main", "b")] {
        site.repository.checkout(branch, None).unwrap();
        site.add("r.csv", format!("Plan;Index\nP;{index}")).unwrap();
        site.commit();
    }
    let outcome =
        site.repository.merge("other", None, None, &Choices::default(), &mut warnings).unwrap();
    assert!(outcome.conflicts.is_empty());
    assert_eq!(
        String::from_iter(site.plans().remove(0).versions.into_iter().map(|v| v.index)),
        "abc"
    );
}

#[test]
fn the_register_fits_its_shapes_and_keeps_foreign_statements() {
    let site = Site::new(
        "Plan;Index;Date;Storey;Positions;File;Scale\nP;a;1.2.25;EG;1;r.pdf;1:50\nP;b;;;;;\nQ;;;Mars;2;;",
    );
    let update =
        crate::Update::parse("INSERT DATA { <urn:purlin:plans/P> rdfs:comment 'kept' }").unwrap();
    site.repository.update(&update).unwrap();
    site.decide(Reject, "P", "A");
    let (register, mut warnings) = (site.repository.get(":plans").unwrap(), Warnings::new());
    assert!(crate::testing::written(&register, crate::Format::Turtle).contains("kept"));
    let shapes = crate::testing::document(include_str!("../../../../ontologies/plan.ttl"));
    assert!(
        register.validate_with_shapes(&shapes, None, &mut warnings).unwrap().0.findings.is_empty()
    );
}

#[test]
fn the_queries_run_by_name_on_the_repository() {
    let site = Site::new(
        "Plan;Type;Storey;Element type;Positions\nP;formwork;EG;;1\nQ;formwork;;wall;\nR;detail;;;",
    );
    site.decide(Accept, "R", "A");
    site.commit();
    for (name, expected) in [
        ("plans", 4),
        ("positions", 4),
        ("plans-by-attribute", 2),
        ("plans-by-structure", 1),
        ("plans-by-heuristic", 2),
    ] {
        let query = crate::Query::parse(crate::BuiltInQuery::find(name).unwrap().text()).unwrap();
        for loading in [crate::graph::sparql::Loading::Load, crate::graph::sparql::Loading::Mount] {
            let dataset = site.repository.graphs_for(None, loading, Some(&query)).unwrap();
            assert_eq!(dataset.rows(name).unwrap().count(), expected, "{name}");
        }
    }
}
