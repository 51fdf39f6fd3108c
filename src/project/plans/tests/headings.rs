use super::Fixture;
use crate::{Indexer, PlanFilter};

#[test]
fn usual_headings_are_known() {
    for headings in [
        "Drg No;Rev No",
        "Drawing Ref;Current Revision",
        "Layout ID;Revision ID",
        "Tekeningnummer;Revisie",
        "N° de plan;Indice",
        "Sheet #;Latest Rev.",
    ] {
        let fixture = Fixture::empty();
        assert_eq!(fixture.add("r.csv", format!("{headings}\nP;b")).unwrap(), "");
        assert_eq!(fixture.versions(), "P/b=", "{headings}");
    }
}

#[test]
fn each_heading_that_looks_known_is_named() {
    let text = "Plan;Revison;Date sent;Plot date;Scale\nP;b;1.2.2025;3.4.2025;1:50";
    let fixture = Fixture::empty();
    let said = fixture.add("r.csv", text).unwrap();
    assert!(said.contains("Revison") && said.contains("Date sent"), "{said}");
    assert_eq!((said.lines().count(), &fixture.plans()[0].current().date), (2, &None));
}

#[test]
fn columns_are_mapped_by_an_option_or_a_setting() {
    let fixture = Fixture::empty();
    let plans = fixture.repository.plans();
    let map = |text: &str| plans.configure(|it| it.columns.extend([text.to_owned()]));
    map("Our ref=title").unwrap();
    map("our ref=plan").unwrap();
    assert!(map("Step=colour").unwrap_err().message().contains("maps no heading"));
    let indexer = Indexer::new().with_column("Step", "index").with_column("Pos", "field");
    assert_eq!(fixture.add_with("r.csv", "Our ref,Step,Pos\nP,b,1", &indexer).unwrap(), "");
    assert_eq!(fixture.versions(), "P/b=");
    let said = fixture.add_with("r.csv", "Our ref,Pos\nQ,1", &indexer).unwrap();
    assert!(said.contains("no column has the heading Step"), "{said}");
}

/// Adds rows of `index;date`, and returns the indexes in their order and whether that is in doubt.
fn order(fixture: &Fixture, rows: &str) -> (String, bool) {
    let rows: String = rows.split(' ').map(|row| format!("\nP;{row}")).collect();
    let said = fixture.add("r.csv", format!("Plan;Index;Date{rows}")).unwrap();
    let indexes = fixture.plans().remove(0).versions.into_iter().map(|version| version.index);
    (Vec::from_iter(indexes).join(" "), said.contains("it is not known"))
}

#[test]
fn indexes_are_ordered_or_said_to_be_in_doubt() {
    for (rows, expected, is_in_doubt) in [
        ("C01 P02 P01 P02.01 P01.02 P01.01", "P01.01 P01.02 P01 P02.01 P02 C01", false),
        ("1.1 2 1", "1 1.1 2", false),
        ("A;1.3.2025 PB;1.2.2025 PA;1.1.2025", "PA PB A", false),
        ("A PB PA", "PA PB A", false),
        ("A B 0", "A B 0", true),
        ("B 0 A", "A B 0", true),
        ("A;1.2.2025 0;1.1.2025", "0 A", false),
    ] {
        assert_eq!(order(&Fixture::empty(), rows), (expected.to_owned(), is_in_doubt), "{rows}");
    }
    let fixture = Fixture::empty();
    order(&fixture, "A 0");
    assert_eq!(order(&fixture, "A;1.2.2025 0;1.1.2025").0, "0 A");
}

#[test]
fn a_filter_takes_an_index_and_an_approval_however_they_are_written() {
    let fixture = Fixture::empty();
    fixture.add("r.csv", "Plan;Index;Status\nP;01;freigegeben\nQ;1;S3\nR;0.1;Bestand").unwrap();
    let count = |filter| fixture.repository.plans().list(&filter).unwrap().len();
    for index in ["1", "01"] {
        assert_eq!(count(PlanFilter { index: Some(index.into()), ..PlanFilter::default() }), 2);
    }
    assert_eq!(count(PlanFilter { approval: Some("Approved".into()), ..PlanFilter::default() }), 1);
    fixture.add("r.csv", "Plan;Index\nP;2").unwrap();
    assert_eq!(fixture.plans()[0].current().approval, None);
}
