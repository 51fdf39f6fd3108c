use std::io::Write;

use flate2::write::ZlibEncoder;

use super::Fixture;

/// Builds a PDF of one page with the lines of `text`, and with `info` as its metadata entries.
fn pdf(text: &str, info: &str) -> Vec<u8> {
    drawing(text, info, None)
}

pub fn stream(entries: &str, content: &[u8]) -> Vec<u8> {
    let start = format!("<<{entries}/Length {}>>\nstream\n", content.len());
    [start.as_bytes(), content, b"\nendstream"].concat()
}

/// As [`pdf`], but the page also draws the form or image `drawn`, under the name X.
fn drawing(text: &str, info: &str, drawn: Option<Vec<u8>>) -> Vec<u8> {
    let lines: String = text.lines().map(|line| format!("({line}) Tj 0 -30 Td ")).collect();
    let draw = if drawn.is_some() { "/X Do" } else { "" };
    let objects: [Vec<u8>; 7] = [
        "<</Type/Catalog/Pages 2 0 R>>".into(),
        "<</Type/Pages/Kids[3 0 R]/Count 1>>".into(),
        "<</Type/Page/Parent 2 0 R/MediaBox[0 0 595 842]/Contents 4 0 R\
         /Resources<</Font<</F 5 0 R>>/XObject<</X 7 0 R>>>>>>"
            .into(),
        stream("", format!("BT /F 10 Tf 20 800 Td {lines}ET {draw}").as_bytes()),
        "<</Type/Font/Subtype/Type1/BaseFont/Helvetica/Encoding/WinAnsiEncoding>>".into(),
        format!("<<{info}>>").into(),
        drawn.unwrap_or("null".into()),
    ];
    file_of(objects.into())
}

/// Builds a PDF whose first object is the catalogue, and whose sixth is the metadata.
pub fn file_of(objects: Vec<Vec<u8>>) -> Vec<u8> {
    let size = objects.len() + 1;
    let (mut file, mut table) = (b"%PDF-1.4\n".to_vec(), String::new());
    for (number, object) in (1..).zip(objects) {
        table += &format!("{:010} 00000 n \n", file.len());
        file.extend([format!("{number} 0 obj\n").as_bytes(), &object, b"\nendobj\n"].concat());
    }
    let trailer = format!("<</Size {size}/Root 1 0 R/Info 6 0 R>>\nstartxref\n{}", file.len());
    write!(file, "xref\n0 {size}\n0000000000 65535 f \n{table}trailer\n{trailer}\n%%EOF").unwrap();
    file
}

#[test]
fn a_pdf_past_a_limit_is_kept_without_its_text() {
    let spaces = |mebibytes: usize| {
        let mut encoder = ZlibEncoder::new(Vec::new(), flate2::Compression::best());
        encoder.write_all(&vec![b' '; mebibytes << 20]).unwrap();
        encoder.finish().unwrap()
    };
    let huge = spaces(65);
    let long_text = [b"(", &vec![b'x'; 16 << 20][..], b") Tj"].concat();
    for (entries, content, warning) in [
        ("/Subtype/Image/Filter/FlateDecode", &huge[..], ""),
        ("/Subtype/Form/Filter/FlateDecode", &huge, "its expansion exceeds the limit of 67108864"),
        ("/Subtype/Form/Filter/FlateDecode", &spaces(33), ""),
        ("/Subtype/Form", &long_text, "the text of a page exceeds the limit"),
        ("/Subtype/Form", b"/X % itself\nDo", "the nesting of its forms exceeds the limit of 64"),
    ] {
        let (fixture, drawn) = (Fixture::empty(), Some(stream(entries, content)));
        let said = fixture.add("Q_a.pdf", drawing("Plan: Q\nPos. 7", "", drawn)).unwrap();
        assert_eq!(fixture.versions(), if warning.is_empty() { "Q/a=7" } else { "Q/a=" });
        assert!(said.contains(warning), "{said}");
    }
}

#[test]
fn the_name_wins_and_a_cross_reference_is_no_title_block() {
    for (name, text, expected, warning) in [
        ("P-2_a", "Anschluss siehe Plan: S-101\nIndex: c", "P-2/a=", "c as its index; a is"),
        ("P-2_a", "Plan: S-101", "P-2/a=", "S-101 as its plan number; P-2 is"),
        ("R-201_b", "Plan: R-201 Index: a", "R-201/b=", "a as its index; b is"),
        ("R-201-b", "Plan: R-201 Index: a", "R-201/b=", "a as its index; b is"),
        ("scan", "Anschluss an Plan: S-101 Index: c", "scan/=", "no key"),
        ("scan", "Hinweis: vgl. Plan: S-101 Index: c", "scan/=", "no key"),
        ("scan", "For the joint see\nDrawing: S-101", "scan/=", "no key"),
        ("S-101", "Scale: 1:50 Plan: S-1 Index: c", "S-1/c=", "not in the file's name"),
        ("S_1 final", "Plan: S/1\nIndex: c", "S/1/c=", ""),
    ] {
        let fixture = Fixture::empty();
        let said = fixture.add(&format!("{name}.pdf"), pdf(text, "")).unwrap();
        assert_eq!(fixture.versions(), expected, "{text}");
        assert!(said.contains(warning) && said.is_empty() == warning.is_empty(), "{text}: {said}");
    }
}

#[test]
fn a_callout_may_be_a_list_or_a_range() {
    for (text, expected, warns) in [
        ("Pos. C-01, C-02 und C-04", "C-01,C-02,C-04", false),
        ("Pos. W-01 bis W-03, W-07", "W-01,W-02,W-03,W-07", false),
        ("Pos. 1 bis Pos. 3, Pos. B7", "1,2,3,B7", false),
        ("Pos. 12, 25 cm", "12", true),
        ("Pos. C-01, C30/37", "C-01", true),
        ("Pos. 5 - 3", "5", true),
    ] {
        let fixture = Fixture::empty();
        let said = fixture.add("Q_a.pdf", pdf(&format!("Plan: Q\n{text}"), "")).unwrap();
        assert_eq!(
            (fixture.versions(), !said.is_empty()),
            (format!("Q/a={expected}"), warns),
            "{said}"
        );
    }
}

#[test]
fn what_programs_put_into_metadata_is_no_title() {
    let read = |fixture: &Fixture, name: &str, title: &str, author: &str| {
        fixture.add(name, pdf("", &format!("/Title({title})/Author({author})"))).unwrap();
        let version = fixture.plans()[0].current().clone();
        [version.title, version.editor].map(Option::unwrap_or_default)
    };
    for title in ["untitled", "unspecified", "Layout1", "Model", "house.dwg", "Q_a"] {
        assert_eq!(read(&Fixture::empty(), "Q_a.pdf", title, "anonymous"), ["", ""]);
    }
    let fixture = Fixture::empty();
    assert_eq!(
        read(&fixture, "Q_a.pdf", "Model of the stairs", "Kim"),
        ["Model of the stairs", "Kim"]
    );
    assert_eq!(read(&fixture, "Q_b.pdf", "Plot A0", "Lee"), ["Model of the stairs", "Lee"]);
}
