use super::Fixture;
use crate::testing::{canonical_records, document, step_file, written};
use crate::{Decision, Format, Warnings};

/// Writes the links, stages the result, and returns it.
pub fn write_back(fixture: &Fixture) -> String {
    let mut warnings = Warnings::new();
    let text =
        written(&fixture.repository.plans().write("frame", &mut warnings).unwrap(), Format::Step);
    fixture.repository.add("frame", &document(&text), &mut warnings).unwrap();
    text
}

pub fn same(a: &str, b: &str) -> bool {
    canonical_records(crate::testing::read(a)) == canonical_records(crate::testing::read(b))
}

#[test]
fn a_second_run_changes_nothing_and_removed_links_leave_nothing() {
    let fixture = Fixture::new("Plan;Index;Positions;File\nP: 1/2;a;1;p.pdf");
    let original = written(&fixture.repository.get("HEAD:frame").unwrap(), Format::Step);
    fixture.decide(Decision::Accept, "P: 1/2", "W");
    let (linked, links) = (write_back(&fixture), fixture.links());
    fixture.link();
    assert!(
        same(&linked, &write_back(&fixture))
            && fixture.repository.plans().stale().unwrap().is_empty()
    );
    let elsewhere = Fixture::empty();
    elsewhere.repository.add("frame", &document(&linked), &mut Warnings::new()).unwrap();
    elsewhere.link();
    assert_eq!(elsewhere.links(), links);
    assert!(same(&linked, &write_back(&elsewhere)));
    fixture.add("r.csv", "Plan;Index;Positions;File\nP: 1/2;b;9;q.pdf").unwrap();
    fixture.link();
    let revised = write_back(&fixture);
    assert!(
        revised.contains("'b'")
            && !revised.contains("p.pdf")
            && revised.matches("ASSOCIATESDOC").count() == 1
    );
    fixture.decide(Decision::Reject, "P: 1/2", "W");
    assert!(same(&original, &write_back(&fixture)));
}

#[test]
fn what_is_written_is_valid_in_each_schema() {
    for (schema, column) in [("IFC2X3", "$"), ("IFC4", "$,$"), ("IFC4X3_ADD2", "$,$")] {
        let (fixture, mut warnings) = (Fixture::empty(), Warnings::new());
        let model = document(&step_file(
            schema,
            &format!("#1=IFCCOLUMN('000000000000000000000A',$,'A',$,$,$,$,{column});"),
        ));
        fixture.repository.add("frame", &model, &mut warnings).unwrap();
        fixture.add("r.csv", "Plan;GlobalId\nP;000000000000000000000A").unwrap();
        fixture.link();
        let text = write_back(&fixture);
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
    let fixture = Fixture::empty();
    let information = |at, name| {
        format!("#{at}=IFCDOCUMENTINFORMATION('X','{name}',$,'old.svg',$,$,$,$,$,$,$,$,$,$,$,$,$);")
    };
    let records = information(40, "North") + &information(41, "South") + "#42=IFCDOCUMENTREFERENCE('new.svg',$,$,$,#40);
        #43=IFCRELASSOCIATESDOCUMENT('0000000000000000000R43',$,$,$,(#10),#42);#44=IFCRELASSOCIATESDOCUMENT('0000000000000000000R44',$,$,$,(#13,#14),#41);
        #45=IFCDOCUMENTREFERENCE($,'Code','Bare',$,$);#46=IFCRELASSOCIATESDOCUMENT('0000000000000000000R46',$,$,$,(#1),#45);";
    fixture.model("frame", &[("", &records)]);
    let before = written(&fixture.repository.get(":frame").unwrap(), Format::Step);
    assert!(same(&before, &write_back(&fixture)));
    fixture.link();
    assert_eq!(fixture.links(), "Code:1 North:A North:B? South:D South:W");
    assert_eq!(fixture.plans()[1].current().files[0].location, "new.svg");
    assert!(same(&before, &write_back(&fixture)));
    fixture.decide(Decision::Reject, "North", "A");
    let after = write_back(&fixture);
    assert!(!after.contains("R43") && after.contains("'North'"));
}

#[test]
fn an_index_without_a_file_has_no_location() {
    let fixture = Fixture::new("Plan;Index;Positions;File\nP;a;1;old.pdf");
    assert!(write_back(&fixture).contains("old.pdf"));
    fixture.add("r.csv", "Plan;Index\nP;b").unwrap();
    let text = write_back(&fixture);
    assert!(text.contains("'b'") && !text.contains("old.pdf"), "{text}");
}

#[test]
fn associations_to_an_index_that_showed_other_things_are_only_suggested() {
    let fixture = Fixture::empty();
    let records = "#40=IFCDOCUMENTINFORMATION('P','P',$,$,$,$,$,'a',$,$,$,$,$,$,$,$,$);
        #41=IFCRELASSOCIATESDOCUMENT('0000000000000000000R41',$,$,$,(#13,#14),#40);";
    fixture.model("frame", &[("", records)]);
    fixture.add("r.csv", "Plan;Index;Positions\nP;a;9\nP;b;").unwrap();
    fixture.link();
    assert_eq!(fixture.links(), "P:D P:W");
    fixture.add("r.csv", "Plan;Index;Positions\nP;c;2").unwrap();
    fixture.link();
    assert_eq!(fixture.links(), "P:D P:W?");
    let links = fixture.repository.plans().links(&crate::LinkFilter::default()).unwrap();
    assert!(links[1].reason.as_ref().unwrap().contains("index 'a', but 'c'"));
    let text = write_back(&fixture);
    fixture.link();
    assert_eq!(fixture.links(), "P:D P:W?");
    assert!(text.contains("'c'") && same(&text, &write_back(&fixture)));
}
