//! Files in a code page that they do not declare.

use crate::model::entities::Section;
use crate::testing::{step_file, written};
use crate::{Format, Reader, WarningKind, Warnings};

/// Returns a file with one material, whose name has exactly these bytes.
fn file(name: &[u8]) -> Vec<u8> {
    let file = step_file("IFC4", "#1=IFCMATERIAL('@',$,$);");
    let (before, after) = file.split_once('@').unwrap();
    [before.as_bytes(), name, after.as_bytes()].concat()
}

fn reader(encoding: Option<&str>) -> Reader {
    encoding.map_or_else(Reader::new, |name| Reader::new().with_encoding(name.parse().unwrap()))
}

/// Returns the material's name and the warnings.
fn read(name: &[u8], encoding: Option<&str>) -> (String, Vec<String>) {
    let mut warnings = Warnings::new();
    let document = reader(encoding).read_slice("file", &file(name), &mut warnings).unwrap();
    let model = document.model(&mut warnings).unwrap();
    let name = model.label(model.section(Section::Data).next().unwrap()).unwrap().to_owned();
    (name, warnings.as_slice().iter().map(|warning| warning.message.clone()).collect())
}

/// Returns the ways in which exporters write a text in a code page.
fn spellings(text: &str, encoding: &str) -> Vec<Vec<u8>> {
    let encoding = encoding_rs::Encoding::for_label(encoding.as_bytes()).unwrap();
    let bytes = encoding.encode(text).0.into_owned();
    let hex = |byte: u8| format!(r"\X\{byte:02X}").into_bytes();
    let plain = |byte: u8| if byte == b'\\' { vec![byte; 2] } else { vec![byte] };
    let by_byte = |spell: &dyn Fn(u8) -> Vec<u8>| bytes.iter().copied().flat_map(spell).collect();
    let by_character = |c: char| match c {
        '\\' => br"\\".to_vec(),
        _ => encoding.encode(&c.to_string()).0.into_owned(),
    };
    vec![
        by_byte(&hex),
        by_byte(&|byte| if byte.is_ascii() { plain(byte) } else { hex(byte) }),
        by_byte(&|byte| match byte {
            0..=0x7F => plain(byte),
            0xA0..=0xFE => [br"\S\", &[byte - 128][..]].concat(),
            _ => hex(byte),
        }),
        by_byte(&plain),
        text.chars().flat_map(by_character).collect(),
    ]
}

/// The second bytes of 表, ソ, 功 and 蓋 are that of the backslash.
const TEXTS: [(&str, &str); 6] = [
    ("Shift_JIS", r"外壁の表ソ\コンクリート 200 表"),
    ("windows-1251", "Стена наружная, ПРОФИЛЬ №3 ЗЯБЬ"),
    ("windows-1250", "Ściana zewnętrzna, słup żelbetowy"),
    ("GBK", "钢筋混凝土外墙的厚度"),
    ("Big5", "多功能廳的屋蓋和外牆"),
    ("UTF-8", "Außenwand, 30 m²"),
];

#[test]
fn strings_are_read_in_the_named_encoding_however_they_are_escaped() {
    for (encoding, text) in TEXTS {
        for spelling in spellings(text, encoding) {
            let case = String::from_utf8_lossy(&spelling);
            assert_eq!(read(&spelling, Some(encoding)), (text.into(), vec![]), "{case}");
        }
    }
}

#[test]
fn without_the_encoding_a_warning_names_it() {
    for (encoding, text) in TEXTS {
        for spelling in &spellings(text, encoding)[..3] {
            let warnings = read(spelling, None).1;
            assert!(warnings[0].ends_with(&format!("--encoding {encoding}")), "{warnings:?}");
        }
    }
    assert!(read(br"5 \X\80", None).1[0].contains("'5 €'"));
    assert!(read(br"C\X\99t\X\8E", None).1[0].contains("macintosh, which gives 'Côté'"));
}

#[test]
fn western_text_gets_no_warning() {
    for text in [
        "Größe",
        "ÄÖÜäöüß",
        "nach§drei",
        "Pääöljy",
        "fenêtre créée",
        "Ø 12 ±0,5°",
        "W/m²K",
        "instalações",
        "Þýðing",
    ] {
        assert_eq!(read(&spellings(text, "latin1")[2], None), (text.into(), vec![]));
    }
}

#[test]
fn escapes_that_name_their_characters_keep_them() {
    let name = br"\S\Q\X2\00E4\X0\\PB\\S\#\PA\\S\Q";
    assert_eq!(read(name, Some("windows-1251")), ("СäŁС".into(), vec![]));
    assert_eq!(read(b"\\S\\\x7F", Some("windows-1251")).0, "я");
}

#[test]
fn a_string_that_is_not_valid_in_the_encoding_keeps_its_bytes() {
    let (name, warnings) = read(br"Gr\X\FC", Some("shift_jis"));
    assert_eq!(name, "Grü");
    assert!(warnings[0].starts_with("a string is not valid Shift_JIS"), "{warnings:?}");
}

#[test]
fn utf8_in_step_is_not_read_in_a_code_page_in_silence() {
    assert!(read("Стена".as_bytes(), Some("cp1251")).1[0].starts_with("the file looks like UTF-8"));
    let marked = [b"\xEF\xBB\xBF", &file(r"Стена \S\Q".as_bytes())[..]].concat();
    let mut warnings = Warnings::new();
    let document = reader(Some("cp1251")).read_slice("file", &marked, &mut warnings).unwrap();
    assert!(written(&document, Format::Turtle).contains("Стена С"));
    assert!(warnings.as_slice().iter().all(|warning| warning.kind == WarningKind::Encoding));
}

#[test]
fn xml_and_rdf_take_the_encoding_unless_they_are_utf8() {
    for text in [
        "<urn:a> <urn:p> 'Стена' .",
        "<LandXML>Стена</LandXML>",
        "<?xml version='1.0' encoding='UTF-8'?><LandXML>Стена</LandXML>",
    ] {
        for bytes in [&encoding_rs::WINDOWS_1251.encode(text).0, text.as_bytes()] {
            let document = reader(Some("cp1251")).read_slice("file", bytes, &mut Warnings::new());
            assert!(written(&document.unwrap(), Format::NTriples).contains("\"Стена\""), "{text}");
        }
    }
    let misdeclared = "<?xml version='1.0' encoding='ISO-8859-1'?><LandXML>Straße</LandXML>";
    let mut warnings = Warnings::new();
    let document = reader(Some("utf-8")).read_slice("file", misdeclared.as_bytes(), &mut warnings);
    assert!(written(&document.unwrap(), Format::Xml).contains("Straße"));
    assert_eq!(warnings.as_slice(), []);
}
