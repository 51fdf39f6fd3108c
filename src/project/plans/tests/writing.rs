use super::Site;
use crate::testing::{canonical_records, document, step_file, written};
use crate::{Decision, Format, Warnings};

/// Writes the links, stages the result, and returns it.
fn write_back(site: &Site) -> String {
    let mut warnings = Warnings::new();
    let text =
        written(&site.repository.plans().write("frame", &mut warnings).unwrap(), Format::Step);
    site.repository.add("frame", &document(&text), &mut warnings).unwrap();
    text
}

fn same(a: &str, b: &str) -> bool {
    canonical_records(crate::testing::read(a)) == canonical_records(crate::testing::read(b))
}

#[test]
fn a_second_run_changes_nothing_and_removed_links_leave_nothing() {
    let site = Site::new("Plan;Index;Positions;File\nP: 1/2;a;1;p.pdf");
    let original = written(&site.repository.get("HEAD:frame").unwrap(), Format::Step);
    site.decide(Decision::Accept, "P: 1/2", "W");
    let (linked, links) = (write_back(&site), site.links());
    site.link();
    assert!(
        same(&linked, &write_back(&site)) && site.repository.plans().stale().unwrap().is_empty()
    );
    let elsewhere = Site::empty();
    elsewhere.repository.add("frame", &document(&linked), &mut Warnings::new()).unwrap();
    elsewhere.link();
    assert_eq!(elsewhere.links(), links);
    assert!(same(&linked, &write_back(&elsewhere)));
    site.add("r.csv", "Plan;Index;Positions;File\nP: 1/2;b;9;q.pdf").unwrap();
    site.link();
    let revised = write_back(&site);
    assert!(
        revised.contains("'b'")
            && !revised.contains("p.pdf")
            && revised.matches("ASSOCIATESDOC").count() == 1
    );
    site.decide(Decision::Reject, "P: 1/2", "W");
    assert!(same(&original, &write_back(&site)));
}

#[test]
fn what_is_written_is_valid_in_each_schema() {
    for (schema, column) in [("IFC2X3", "$"), ("IFC4", "$,$"), ("IFC4X3_ADD2", "$,$")] {
        let (site, mut warnings) = (Site::empty(), Warnings::new());
        let model = document(&step_file(
            schema,
            &format!("#1=IFCCOLUMN('000000000000000000000A',$,'A',$,$,$,$,{column});"),
        ));
        site.repository.add("frame", &model, &mut warnings).unwrap();
        site.add("r.csv", "Plan;GlobalId\nP;000000000000000000000A").unwrap();
        site.link();
        let text = write_back(&site);
        let faults = [model, document(&text)]
            .map(|file| file.validate(&mut warnings).unwrap().findings.len());
        assert_eq!(faults[0], faults[1], "{text}");
        // The reference has no name, as its WHERE rule demands, and is tied to the information.
        let tie = if schema == "IFC2X3" {
            "INFORMATION('P','P',$,(#2),"
        } else {
            "REFERENCE($,'P',$,$,#3)"
        };
        assert!(text.contains(tie) && text.contains("REFERENCE($,'P',$"), "{text}");
    }
}

#[test]
fn a_models_own_associations_are_links_and_stay() {
    let site = Site::empty();
    let information = |at, name| {
        format!("#{at}=IFCDOCUMENTINFORMATION('X','{name}',$,'old.svg',$,$,$,$,$,$,$,$,$,$,$,$,$);")
    };
    let records = information(40, "North") + &information(41, "South") + "#42=IFCDOCUMENTREFERENCE('new.svg',$,$,$,#40);
        #43=IFCRELASSOCIATESDOCUMENT('0000000000000000000R43',$,$,$,(#10),#42);#44=IFCRELASSOCIATESDOCUMENT('0000000000000000000R44',$,$,$,(#13,#14),#41);
        #45=IFCDOCUMENTREFERENCE($,'Code','Bare',$,$);#46=IFCRELASSOCIATESDOCUMENT('0000000000000000000R46',$,$,$,(#1),#45);";
    site.model("frame", &[("", &records)]);
    let before = written(&site.repository.get(":frame").unwrap(), Format::Step);
    assert!(same(&before, &write_back(&site)));
    site.link();
    assert_eq!(site.links(), "Code:1 North:A North:B? South:D South:W");
    assert_eq!(site.plans()[1].current().files[0].location, "new.svg");
    assert!(same(&before, &write_back(&site)));
    site.decide(Decision::Reject, "North", "A");
    let after = write_back(&site);
    assert!(!after.contains("R43") && after.contains("'North'"));
}

#[test]
fn an_index_without_a_file_has_no_location() {
    let site = Site::new("Plan;Index;Positions;File\nP;a;1;old.pdf");
    assert!(write_back(&site).contains("old.pdf"));
    site.add("r.csv", "Plan;Index\nP;b").unwrap();
    let text = write_back(&site);
    assert!(text.contains("'b'") && !text.contains("old.pdf"), "{text}");
}

#[test]
fn associations_to_an_index_that_showed_other_things_are_only_suggested() {
    let site = Site::empty();
    let records = "#40=IFCDOCUMENTINFORMATION('P','P',$,$,$,$,$,'a',$,$,$,$,$,$,$,$,$);
        #41=IFCRELASSOCIATESDOCUMENT('0000000000000000000R41',$,$,$,(#13,#14),#40);";
    site.model("frame", &[("", records)]);
    site.add("r.csv", "Plan;Index;Positions\nP;a;9\nP;b;").unwrap();
    site.link();
    assert_eq!(site.links(), "P:D P:W");
    site.add("r.csv", "Plan;Index;Positions\nP;c;2").unwrap();
    site.link();
    assert_eq!(site.links(), "P:D P:W?");
    let links = site.repository.plans().links(&crate::LinkFilter::default()).unwrap();
    assert!(links[1].reason.as_ref().unwrap().contains("index 'a', but 'c'"));
    let text = write_back(&site);
    site.link();
    assert_eq!(site.links(), "P:D P:W?");
    assert!(text.contains("'c'") && same(&text, &write_back(&site)));
}
