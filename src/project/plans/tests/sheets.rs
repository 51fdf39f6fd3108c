use std::io::Write;

use super::Fixture;

const FORMATS: [&str; 6] = ["General", "000", "&quot;W-&quot;000", "0.00", r"\P00\-0", "0.0E+00"];

/// Builds an XLSX file. Each line of `rows` is a row, with `;` between its cells. `7@1` is the
/// number 7 in number format 1, and `=` is a formula without a value. With `has_hidden`, a second,
/// hidden sheet has the same content.
fn workbook(rows: &str, merged: &[&str], has_hidden: bool) -> Vec<u8> {
    let cell = |text: &str| match text.split_once('@') {
        Some((number, style)) => format!("<c s='{style}'><v>{number}</v></c>"),
        None if text == "=" => "<c><f>1+1</f><v></v></c>".to_owned(),
        None if text == "=''" => "<c t='str'><f>T(1)</f><v></v></c>".to_owned(),
        None => format!("<c t='inlineStr'><is><t>{text}</t></is></c>"),
    };
    let row = |line: &str| format!("<row>{}</row>", String::from_iter(line.split(';').map(cell)));
    let rows = String::from_iter(rows.lines().map(row));
    let merged = String::from_iter(merged.iter().map(|area| format!("<mergeCell ref='{area}'/>")));
    let (codes, styles): (String, String) = (164..)
        .zip(FORMATS)
        .map(|(id, code)| {
            (
                format!("<numFmt numFmtId='{id}' formatCode='{code}'/>"),
                format!("<xf numFmtId='{id}'/>"),
            )
        })
        .unzip();
    let hidden = if has_hidden { "<sheet name='Old' state='hidden' r:id='a'/>" } else { "" };
    let relation = |kind: &str, target: &str| {
        format!(
            "<Relationships><Relationship Id='a' Type='http://schemas.openxmlformats.org/officeDocument/2006/relationships/{kind}' Target='{target}'/></Relationships>"
        )
    };
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, content) in [
        ("_rels/.rels", relation("officeDocument", "xl/workbook.xml")),
        ("xl/_rels/workbook.xml.rels", relation("worksheet", "worksheets/1.xml")),
        (
            "xl/workbook.xml",
            format!(
                "<workbook xmlns:r='r'><sheets><sheet name='L' r:id='a'/>{hidden}</sheets></workbook>"
            ),
        ),
        (
            "xl/styles.xml",
            format!(
                "<styleSheet><numFmts>{codes}</numFmts><cellXfs>{styles}</cellXfs></styleSheet>"
            ),
        ),
        (
            "xl/worksheets/1.xml",
            format!(
                "<worksheet><sheetData>{rows}</sheetData><mergeCells>{merged}</mergeCells></worksheet>"
            ),
        ),
    ] {
        archive.start_file(name, zip::write::SimpleFileOptions::DEFAULT).unwrap();
        archive.write_all(content.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn read(name: &str, content: impl AsRef<[u8]>) -> (String, String) {
    let fixture = Fixture::empty();
    let said = fixture.add(name, content).unwrap();
    (fixture.versions(), said)
}

#[test]
fn a_merged_value_holds_for_each_of_its_rows() {
    let rows = "Plan\n\nPlan;Index;Storey;Positions\nA;a;EG;1\n;;;2\nB;a;;3";
    let fixture = Fixture::empty();
    let file = workbook(rows, &["A1:D2", "A4:A5", "C4:C1048576"], false);
    assert_eq!(fixture.add("r.xlsx", file).unwrap(), "");
    assert_eq!(fixture.versions(), "A/a=1,2 B/a=3");
    assert!(fixture.plans().iter().all(|plan| plan.current().storeys.contains("EG")));

    let rows = format!("Plan;Title\nA;{}{}", "x".repeat(100_000), "\nB".repeat(1000));
    let error = fixture.add("r.xlsx", workbook(&rows, &["B2:B2000"], false)).unwrap_err();
    assert!(error.message().contains("cell L!B2, merged cells"), "{error}");
}

#[test]
fn numbers_are_read_as_they_are_displayed() {
    let file = |rows| workbook(&format!("Plan;Index;Positions\n{rows}"), &[], false);
    let found = read("r.xlsx", file("7@1;1@1;12@2\n123@4;1@0;1.1@3\n1234@1;a;=''"));
    assert_eq!(found, ("007/001=W-012 1234/a= P12-3/1=1.10".into(), String::new()));
    for (rows, expected, warning) in [
        ("A;a;12@5", "A/a=12", "cell L!C2 holds the number 12,"),
        ("A;a;1.234@3", "A/a=1.234", "cell L!C2 holds the number 1.234,"),
        ("A;a;=", "A/a=", "cell L!C2 has a formula without a value"),
    ] {
        let (found, said) = read("r.xlsx", file(rows));
        assert!(found == expected && said.starts_with(warning), "{found} {said}");
    }
}

#[test]
fn a_hidden_sheet_is_left_out() {
    let (_, said) = read("r.xlsx", workbook("Plan;Index\nA;a", &[], true));
    assert_eq!(said, "the sheet Old is hidden; it is left out\n");
}

#[test]
fn a_header_may_have_two_rows() {
    for text in [
        "Plan;Index;Inhalt;\n;;Positionen;Geschoss\nA;a;1;EG",
        "Plan;;Zeigt\nNr.;Index;Pos.\nA;a;1",
        ";;Positions\nPlan;Index;\nA;a;1",
    ] {
        assert_eq!(read("r.csv", text), ("A/a=1".into(), String::new()), "{text}");
    }
    assert!(read("r.csv", "Plan;;Index\nA;1;a").1.starts_with("cell B2 has no heading"));
}

#[test]
fn spellings_of_one_index_add_up() {
    let fixture = Fixture::empty();
    fixture.add("r.csv", "Plan;Index;Positions\nZ;A;C1\nZ;a;C2\nY;1;1\nY;01;2").unwrap();
    let said = fixture.add("r.csv", "Plan;Index\nY;001\nz;a").unwrap();
    assert_eq!(fixture.versions(), "Y/1=1,2 Z/A=C1,C2 z/a=");
    assert!(said.starts_with("Z and z differ only in letter case"), "{said}");
    assert!(read("r.csv", "Plan;Index\nX;a\nx;a").1.starts_with("X and x differ"));
}

#[test]
fn a_nul_byte_is_named() {
    let error = Fixture::empty().add("r.csv", "Plan;Title\nA;x\0\nB;y").unwrap_err();
    assert!(error.message().starts_with("line 2 has a NUL byte"), "{error}");
}
