use std::io::Write;

use super::Fixture;
use crate::{DateOrder, Hyphen, Indexer, PlanFilter, PlanVersion};

fn only(fixture: &Fixture) -> PlanVersion {
    let plans = fixture.plans();
    assert_eq!(plans.len(), 1);
    plans[0].current().clone()
}

fn positions(cell: &str, indexer: &Indexer) -> (String, String) {
    let fixture = Fixture::empty();
    let warnings =
        fixture.add_with("r.csv", format!("Plan;Positions\nP;\"{cell}\""), indexer).unwrap();
    (Vec::from_iter(only(&fixture).positions).join("|"), warnings)
}

#[test]
fn positions_stay_text_and_ranges_are_spelled_out() {
    for (cell, expected) in [
        ("001.234, 7; BP-01-01", "001.234|7|BP-01-01"),
        ("8..11", "10|11|8|9"),
        ("W08 bis W10\n1 - 2", "1|2|W08|W09|W10"),
        ("BP-01-01-BP-01-03", "BP-01-01|BP-01-02|BP-01-03"),
        ("1.1–1.3, Pos. 12, C0(?)", "1.1|1.2|1.3|12|C0(?)"),
    ] {
        assert_eq!(positions(cell, &Indexer::new()), (expected.to_owned(), String::new()));
    }
    let (found, warning) = positions("10-103", &Indexer::new());
    assert!(found == "10-103" && warning.starts_with("cell B2 has 10-103"), "{warning}");
    assert_eq!(positions("1-3", &Indexer::new().with_hyphen(Hyphen::Range)).0, "1|2|3");
    assert_eq!(
        positions("1-3", &Indexer::new().with_hyphen(Hyphen::Text)),
        ("1-3".into(), String::new())
    );
    assert!(positions("1 2 3", &Indexer::new()).1.contains("cell B2"));
}

#[test]
fn a_register_reads_alike_however_it_is_saved() {
    let text = "Planliste Schule;;;\r\n\r\nPlan-Nr.;Geschoß;Planart;Datum;Bauteil;Maßstab\r\n;;;\r\nS-1;EG;Schalplan;3. März 25;Stütze;1:50\r\n";
    let dos = text.chars().map(|c| {
        "üäß".chars().position(|own| own == c).map_or(c as u8, |at| [0x81, 0x84, 0xE1][at])
    });
    let saved: [Vec<u8>; 7] = [
        text.into(),
        format!("\u{FEFF}sep=,\n{}", text.replace(';', ",")).into(),
        text.replace("\r\n", "\r").replace(';', "\t").into(),
        format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        encoding_rs::WINDOWS_1252.encode(text).0.into(),
        encoding_rs::MACINTOSH.encode(text).0.into(),
        dos.collect(),
    ];
    for bytes in saved {
        let fixture = Fixture::empty();
        fixture.add("r.csv", bytes).unwrap();
        let found = only(&fixture);
        assert_eq!(
            (found.plan_type.unwrap(), found.date.unwrap()),
            ("formwork".into(), "2025-03-03".into())
        );
        assert!(found.element_types.contains("Stütze") && found.storeys.contains("EG"));
        assert_eq!(found.fields["Maßstab"], "1:50");
    }
}

#[test]
fn a_date_is_never_guessed() {
    let first = |rows: &str, indexer: &Indexer| {
        let fixture = Fixture::empty();
        let warnings = fixture.add_with("r.csv", format!("Plan;Date\n{rows}"), indexer).unwrap();
        (fixture.plans()[0].current().date.clone().unwrap_or_default(), warnings)
    };
    for date in [
        "4.3.25",
        "2025-03-04T10:00",
        "04-Mar-25",
        "March 4th, 2025",
        "20250304",
        "03/04/2025\nB;03/31/2025",
    ] {
        assert_eq!(
            first(&format!("A;{date}"), &Indexer::new()),
            ("2025-03-04".into(), String::new())
        );
    }
    let (date, warning) = first("A;03/04/2025", &Indexer::new());
    assert!(date.is_empty() && warning.starts_with("cell B2 has 03/04/2025, which may be"));
    assert_eq!(
        first("A;03/04/2025", &Indexer::new().with_dates(DateOrder::DayFirst)).0,
        "2025-04-03"
    );
    assert!(first("A;31.02.2025", &Indexer::new()).1.contains("no date"));
}

#[test]
fn a_faulty_register_names_its_cell_and_stages_nothing() {
    for (text, expected) in [
        ("Plan,Positions\nA,1\n\nB,1,2", "cell C4 lies beyond"),
        ("Plan;Title\nA;\"open\nB;x", "cell B2 opens a quotation"),
        ("Plan;Positions\n\"A\nB\";1\nC;W1..X5", "cell B3 has the range"),
        ("Plan;Positions\nA;1..999999999", "cell B2 has a range of more"),
        ("Plan;Title\nA;x\nA;y", "cell A2 and cell A3"),
        ("Colour;Size\nred;1", "no row near the top"),
    ] {
        let fixture = Fixture::empty();
        let error = fixture.add("r.csv", text).unwrap_err();
        assert!(error.message().contains(expected), "{error}");
        assert!(fixture.repository.status().unwrap().items.is_empty());
    }
}

fn workbook(cells: &str) -> Vec<u8> {
    let text = |place: &str, text: &str| {
        format!("<c r='{place}' t='inlineStr'><is><t>{text}</t></is></c>")
    };
    let header = [("B2", "Plan"), ("C2", "Positions"), ("D2", "Date")]
        .map(|(place, name)| text(place, name))
        .concat();
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, content) in [
        ("_rels/.rels", "<Relationships><Relationship Id='r' Type='http://schemas.openxmlformats.org/officeDocument/2006/relationships/officeDocument' Target='xl/workbook.xml'/></Relationships>".to_owned()),
        ("xl/workbook.xml", "<workbook xmlns:r='r'><sheets><sheet name='List' sheetId='1' r:id='a'/></sheets></workbook>".to_owned()),
        ("xl/_rels/workbook.xml.rels", "<Relationships><Relationship Id='a' Type='http://schemas.openxmlformats.org/officeDocument/2006/relationships/worksheet' Target='worksheets/sheet1.xml'/></Relationships>".to_owned()),
        ("xl/styles.xml", "<styleSheet><cellXfs><xf numFmtId='0'/><xf numFmtId='14'/></cellXfs></styleSheet>".to_owned()),
        ("xl/worksheets/sheet1.xml", format!("<worksheet><sheetData><row r='2'>{header}</row><row r='3'>{}{cells}</row></sheetData></worksheet>", text("B3", "P"))),
    ] {
        archive.start_file(name, zip::write::SimpleFileOptions::DEFAULT).unwrap();
        archive.write_all(content.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

#[test]
fn a_workbook_has_dates_and_what_became_of_positions() {
    let fixture = Fixture::empty();
    assert_eq!(
        fixture
            .add("r.xlsx", workbook("<c r='C3'><v>12</v></c><c r='D3' s='1'><v>45720</v></c>"))
            .unwrap(),
        ""
    );
    assert_eq!(
        (only(&fixture).positions.first().unwrap().as_str(), only(&fixture).date.unwrap().as_str()),
        ("12", "2025-03-04")
    );
    assert!(
        fixture
            .add("r.xlsx", workbook("<c r='C3'><v>1.234</v></c>"))
            .unwrap()
            .starts_with("cell List!C3 holds the number")
    );
    let error = fixture.add("r.xlsx", workbook("<c r='C3' s='1'><v>45720</v></c>")).unwrap_err();
    assert!(error.message().starts_with("cell List!C3 holds 2025-03-04 in place of the positions"));
}

#[test]
fn keys_leave_the_index_out_of_the_number() {
    for (key, name, expected) in [
        ("iso19650", "2021-SYM-Z2-03-DR-S-0001_S2_P01 Stairs", "2021-SYM-Z2-03-DR-S-0001|P01|03|"),
        ("ISO 19650", "2021-SYM-ZZ-XX-DR-S-0001", "2021-SYM-ZZ-XX-DR-S-0001|||"),
        (
            "{kind}_{storey}_{position}_{index}_{status}",
            "FT_XX_10-103_a_F",
            "FT_XX_10-103|a||10-103",
        ),
        ("{phase}_{storey}_{number:3}_{status}_{index}", "5_--_001_F-_-", "5_--_001|||"),
        ("{plan}_{date}", "MM1_U-0020W_2019-04-29", "MM1_U-0020W|2019-04-29||"),
        ("{fixture}[.{zone}].{storey}_{index}", "H1.UG_b", "H1.UG|b|UG|"),
    ] {
        let fixture = Fixture::empty();
        fixture.add_with(&format!("{name}.dwg"), "drawing", &Indexer::new().with_key(key)).unwrap();
        let (number, found) = (fixture.plans().remove(0).number, only(&fixture));
        let [storeys, positions] = [found.storeys, found.positions].map(String::from_iter);
        assert_eq!(format!("{number}|{}|{storeys}|{positions}", found.index), expected);
    }
    let error = |key, name| {
        Fixture::empty().add_with(name, "x", &Indexer::new().with_key(key)).unwrap_err().to_string()
    };
    assert!(error("{plan}_{title}", "a_b_c.dwg").contains("more than one way"));
    assert!(error("iso19650", "a.dwg").contains("does not fit"));
    assert!(error("{plan", "a.dwg").contains("not closed"));
}

#[test]
fn a_pdf_is_known_by_its_title_block_and_stored() {
    let (fixture, pdf) = (Fixture::empty(), include_bytes!("../../../../data/plans/R-202_a.pdf"));
    assert!(
        fixture.add("scan.pdf", pdf).unwrap().contains("R-202 as its plan number, which is not")
    );
    let found = only(&fixture);
    assert_eq!(
        (&*fixture.plans()[0].number, &*found.index, &*found.plan_type.unwrap()),
        ("R-202", "a", "reinforcement")
    );
    assert_eq!(fixture.repository.plans().file("R-202", None, None).unwrap(), pdf);
    assert!(fixture.add("cut.pdf", &pdf[..300]).unwrap_err().message().contains("damaged"));
    fixture.commit();
    let object = &found.files[0].checksum.clone().unwrap();
    std::fs::remove_file(
        fixture.folder.path().join(".purlin/objects").join(&object[..2]).join(&object[2..]),
    )
    .unwrap();
    assert!(!fixture.repository.repo.verify().unwrap().intact);
}

#[test]
fn a_new_index_supersedes_and_inherits_in_any_order() {
    let fixture = Fixture::empty();
    let warnings = fixture
        .add(
            "r.csv",
            "Plan;Index;Positions;File\nP;aa;;\nP;b;2;gone.pdf\nP;-;1;\nQ;C01;;\nQ;P02;7;",
        )
        .unwrap();
    assert_eq!(
        warnings,
        "cell D3 names the file gone.pdf, which is missing; the plan is kept without it\n"
    );
    fixture.add("P_c.dwg", "drawing").unwrap();
    let versions = fixture.plans().into_iter().flat_map(|plan| plan.versions);
    let versions: Vec<_> =
        versions.map(|v| format!("{}={}", v.index, String::from_iter(v.positions))).collect();
    assert_eq!(versions, ["=1", "b=2", "c=2", "aa=2", "P02=7", "C01=7"]);
    fixture.add("gone.pdf", include_bytes!("../../../../data/plans/R-202_a.pdf")).unwrap();
    assert!(fixture.plans()[0].versions[1].files[0].checksum.is_some());
    let filter = PlanFilter { position: Some("1".into()), ..PlanFilter::default() };
    assert!(fixture.repository.plans().list(&filter).unwrap().is_empty());
}

#[test]
fn a_register_does_not_reach_outside_its_folder() {
    let (fixture, elsewhere) = (Fixture::empty(), tempfile::tempdir().unwrap());
    std::fs::write(elsewhere.path().join("private.txt"), "private").unwrap();
    let register = format!("Plan;File\nP;{}", elsewhere.path().join("private.txt").display());
    assert!(fixture.add("r.csv", &register).unwrap().contains("outside the register's folder"));
    assert_eq!(only(&fixture).files[0].checksum, None);
    fixture.add_with("r.csv", &register, &Indexer::new().with_folder(elsewhere.path())).unwrap();
    assert!(only(&fixture).files[0].checksum.is_some());
}

#[test]
fn of_two_files_of_one_kind_neither_is_picked_in_silence() {
    let (fixture, indexer) = (Fixture::empty(), Indexer::new().with_value("plan", "P"));
    for name in ["ours.dwg", "theirs.dwg"] {
        fixture.add_with(name, name, &indexer).unwrap();
    }
    let file = |name| fixture.repository.plans().file("P", None, Some(name));
    assert_eq!(file("theirs.dwg").unwrap(), b"theirs.dwg");
    assert!(file("any.dwg").unwrap_err().hint().unwrap().contains("ours.dwg, theirs.dwg"));
}

#[test]
fn a_stray_byte_does_not_turn_utf8_into_a_code_page() {
    let bytes = ["Plan;Title\nP;Stützen, Wände\nQ;".as_bytes(), b"\xFF"].concat();
    let error = Fixture::empty().add("r.csv", bytes).unwrap_err();
    assert_eq!((error.message(), error.line()), ("the text is not valid UTF-8", Some(3)));
}

#[test]
fn ranges_and_inheritance_cannot_multiply_without_bound() {
    let rows = |row: fn(usize) -> String| (1..=101).map(row).collect::<String>();
    for rows in [
        format!("A;0;{}1", rows(|_| "1..10000,".into())),
        rows(|number| format!("A{number};0;1..10000\n")),
        format!("A;0;1..10000\n{}", rows(|number| format!("A;{number};\n"))),
    ] {
        let error =
            Fixture::empty().add("r.csv", format!("Plan;Index;Positions\n{rows}")).unwrap_err();
        assert!(error.message().contains(" 1000000"), "{error}");
    }
}

#[test]
fn a_bar_list_that_is_cut_inside_a_position_is_refused() {
    let error =
        Fixture::empty().add("a.abs", "BF2D@Hj@r1@ia@p11@l4@\nBF2D@Hj@r1@ia@p1").unwrap_err();
    assert_eq!(error.line(), Some(2));
}

#[test]
fn a_named_encoding_replaces_the_guess() {
    let fixture = Fixture::empty();
    let path = fixture.folder.path().join("r.csv");
    std::fs::write(&path, encoding_rs::WINDOWS_1251.encode("Plan;Index\nД-1;a").0).unwrap();
    let indexer = crate::Indexer::new().with_encoding("windows-1251".parse().unwrap());
    let mut warnings = crate::Warnings::new();
    let plans = fixture.repository.plans().add(&[path], &indexer, &mut warnings).unwrap();
    assert_eq!(plans[0].plan, "Д-1");
    assert_eq!(warnings.as_slice(), []);
}
