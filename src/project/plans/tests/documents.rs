use super::writing::{same, write_back};
use super::{Fixture, WITHOUT_B};
use crate::testing::{document, step_file, written};
use crate::{Decision, Format, Warnings};

/// Returns an association, whose GlobalId is made of its number.
fn association(number: u32, objects: &str, document: u32) -> String {
    format!("#{number}=IFCRELASSOCIATESDOCUMENT('{number:0>22}',$,$,$,({objects}),#{document});")
}

fn staged(fixture: &Fixture) -> String {
    written(&fixture.repository.get(":frame").unwrap(), Format::Step)
}

#[test]
fn a_types_document_counts_for_its_elements_and_is_not_written_again() {
    let records = "#40=IFCCOLUMNTYPE('000000000000000000000T',$,'T',$,$,$,$,$,$,.COLUMN.);
        #41=IFCRELDEFINESBYTYPE('0000000000000000000R41',$,$,$,(#10,#11,#12),#40);
        #42=IFCDOCUMENTREFERENCE('d.pdf','D','Detail',$,$);";
    let fixture = Fixture::empty();
    fixture.model("frame", &[("", &(records.to_owned() + &association(43, "#40", 42)))]);
    fixture.link();
    assert_eq!(fixture.links(), "D:A D:B D:C D:T");
    assert!(same(&staged(&fixture), &write_back(&fixture)));
}

#[test]
fn documents_at_different_locations_stay_apart() {
    let mut records = String::new();
    for (at, (location, name)) in (0..).zip([
        ("a/data.pdf", "Data"),
        ("b/data.pdf", "Data"),
        ("east/g.pdf", "East"),
        ("..\\\\West\\\\g.pdf", "West"),
    ]) {
        records += &format!("#{}=IFCDOCUMENTREFERENCE('{location}',$,'{name}',$,$);", 40 + at);
        records += &association(50 + at, &format!("#{}", 11 + at), 40 + at);
    }
    let fixture = Fixture::empty();
    fixture.model("frame", &[("", &records)]);
    fixture.add("r.csv", "Plan;File\nG;plans/west/g.pdf\nH;data.pdf").unwrap();
    fixture.link();
    let links = fixture.links();
    let accepted = Vec::from_iter(links.split(' ').filter(|link| !link.ends_with('?')));
    assert_eq!(accepted, ["East:D", "G:W", "a/data.pdf:B", "b/data.pdf:C"]);
}

#[test]
fn a_bonsai_sheet_shows_what_its_drawings_show() {
    let records = "#40=IFCDOCUMENTINFORMATION('A01','Plans',$,$,$,$,'SHEET',$,$,$,$,$,$,$,$,$,$);
        #41=IFCDOCUMENTREFERENCE('drawings/North.svg','1',$,'DRAWING',#40);
        #42=IFCDOCUMENTREFERENCE('sheets/A01.svg',$,$,'SHEET',#40);"
        .to_owned()
        + &association(43, "#1", 40);
    let fixture = Fixture::empty();
    fixture.model("frame", &[("", &records)]);
    assert!(fixture.link().contains("has the drawing sheets/A01.svg"));
    fixture.add("North.svg", "<svg><g class='GlobalId-000000000000000000000B'/></svg>").unwrap();
    fixture.link();
    fixture.commit();
    fixture.model("frame", &[("", &records), WITHOUT_B[0], WITHOUT_B[1]]);
    let stale = fixture.repository.plans().stale().unwrap();
    assert_eq!(Vec::from_iter(stale.iter().map(|plan| &plan.plan)), ["A01", "North"]);
}

#[test]
fn a_room_is_a_zone() {
    let fixture = Fixture::empty();
    let records = "#40=IFCSPACE('000000000000000000Room',$,'1.04',$,$,$,$,'Kitchen',$,$,$);
        #41=IFCRELSPACEBOUNDARY('0000000000000000000R41',$,$,$,#40,#14,$,.PHYSICAL.,.INTERNAL.);";
    fixture.model("frame", &[("", records)]);
    fixture.add("r.csv", "Plan;Raum\nP;1.04\nQ;kitchen\nR;1.04 Kitchen").unwrap();
    fixture.link();
    assert_eq!(fixture.links(), "P:W Q:W R:W");
}

#[test]
fn editor_date_approval_and_relations_are_written_and_read_in_each_schema() {
    let register = "Plan;Index;Editor;Date;Approval;Detail plans;File;GlobalId
        P;a;Design;1.2.2025;rejected;;;
        P;b;Design;3.4.2025;review;D1, D2;p.pdf;000000000000000000000A
        D1;c;Works;5.6.2025;;;d.dwg;";
    for (schema, column) in [("IFC2X3", "$"), ("IFC4", "$,$"), ("IFC4X3_ADD2", "$,$")] {
        let column = format!("#1=IFCCOLUMN('000000000000000000000A',$,'A',$,$,$,$,{column});");
        let original = step_file(schema, &column);
        let with_model = |text: &str| {
            let fixture = Fixture::empty();
            fixture.repository.add("frame", &document(text), &mut Warnings::new()).unwrap();
            fixture
        };
        let fixture = with_model(&original);
        fixture.add("r.csv", register).unwrap();
        fixture.link();
        write_back(&fixture);
        fixture.add("r.csv", "Plan;Index;Approval\nP;b;freigegeben").unwrap();
        let text = write_back(&fixture);
        assert!(same(&text, &write_back(&fixture)), "{text}");
        let faults = |text| document(text).validate(&mut Warnings::new()).unwrap().findings.len();
        assert_eq!(faults(&text), faults(&original), "{text}");
        assert!(text.contains("'application") && text.contains("pdf'"), "{text}");

        let elsewhere = with_model(&text);
        elsewhere.link();
        let describe = |version: crate::PlanVersion| {
            let texts = [version.editor, version.date, version.approval].map(Option::unwrap);
            format!("{} {} {:?}", version.index, texts.join(" "), version.details)
        };
        assert_eq!(
            Vec::from_iter(elsewhere.plans().remove(0).versions.into_iter().map(describe)),
            ["a Design 2025-02-01 rejected {}", r#"b Design 2025-04-03 approved {"D1", "D2"}"#]
        );
        assert!(same(&text, &write_back(&elsewhere)));

        fixture.decide(Decision::Reject, "P", "A");
        let emptied = write_back(&fixture);
        assert!(!["DOCUMENT", "DATE", "Design"].iter().any(|it| emptied.contains(it)), "{emptied}");
    }
}
