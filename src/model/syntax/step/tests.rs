use super::read;
use crate::model::entities::Section;
use crate::support::warning::{WarningKind, Warnings};
use crate::testing::{model, records, step_file};

fn read_bytes(bytes: &[u8]) -> (Result<String, String>, Vec<WarningKind>) {
    let mut warnings = Warnings::new();
    let result = read(bytes, None, &mut warnings);
    let kinds = warnings.as_slice().iter().map(|warning| warning.kind).collect();
    (result.map(|model| records(&model)).map_err(|error| error.to_string()), kinds)
}

fn text_of(encoded: &str) -> String {
    let model = model(&format!("#1=IFCMATERIAL('{encoded}',$,$);"));
    let id = model.section(Section::Data).next().unwrap();
    model.label(id).unwrap().to_owned()
}

#[test]
fn escapes_are_decoded_in_one_pass() {
    for (encoded, text) in [
        (r"it''s = ;", "it's = ;"),
        (r"\X\E4\X2\00FC20AC\X0\\X4\0001F3E0\X0\", "äü€🏠"),
        (r"\X2\D83CDFE0\X0\", "🏠"),
        (r"\S\d\PE\\S\d", "äф"),
        (r"a\S\'b", "a§b"),
        (r"a\S\'", "a§"),
        (r"a\S\''b", "a§b"),
        (r"a\S\''", "a§"),
        (r"\\X\\E4", r"\X\E4"),
        (r"\X\5CX\X\5CE4", r"\X\E4"),
        (r"C:\plans\X1\a.pdf", r"C:\plans\X1\a.pdf"),
        (r"\X2\D83C\X0\", r"\X2\D83C\X0\"),
        (r"one\N\two\F\", "onetwo"),
        (r"C:\F\plans\new\N\a.pdf", r"C:\F\plans\new\N\a.pdf"),
        (r"\S\N\S\F\\N\\", r"ÎÆ\N\"),
        ("wrapped\r\n line /* no comment */", "wrapped line /* no comment */"),
    ] {
        assert_eq!(text_of(encoded), text, "{encoded}");
    }
}

#[test]
fn every_kind_of_value_is_written_as_it_was_read() {
    let text = "#1=IFCX($,*,-7,1.,0.25,1.5E-9,1.E300,'a''\\\\\\X2\\00E4\\X0\\\\X4\\0001F3E0\\X0\\',\
                \"1AB\",.T.,#9,#2,(),((1),(2)),IFCLABEL(''),-1.#IND,1.#INF);\n#9=(A(1,#1)B());";
    assert_eq!(records(&model(text)), text);
}

#[test]
fn untidy_files_give_the_clean_result() {
    let clean = "#1=IFCMATERIAL('B\\X2\\00E9\\X0\\ton',$,$);\n#2=IFCDIRECTION((0.,1.));";
    let untidy = step_file(
        "IFC4",
        "/* it's #3=IFCWALL(); */ #1 = IfcMaterial ( 'Béton' , /**/ $,\r$ ) ; #2=IFCDIRECTION((-0.,1.0E0));",
    );
    let utf16 = |mark: &[u8], unit: fn(u16) -> [u8; 2]| {
        mark.iter().copied().chain(untidy.encode_utf16().flat_map(unit)).collect::<Vec<_>>()
    };
    for bytes in [
        untidy.clone().into_bytes(),
        untidy.replace('\n', "\r").into_bytes(),
        format!("\u{FEFF}{untidy}\x1A").into_bytes(),
        encoding_rs::WINDOWS_1252.encode(&untidy).0.into_owned(),
        utf16(&[0xFF, 0xFE], u16::to_le_bytes),
        utf16(&[], u16::to_be_bytes),
    ] {
        assert_eq!(read_bytes(&bytes).0.unwrap(), clean);
    }
}

#[test]
fn tolerated_faults_are_warned_about() {
    for (body, kind) in [
        ("#1=IFCX();;", WarningKind::Syntax),
        ("#0=IFCX();", WarningKind::Syntax),
        ("#1=IFCX();#1=IFCY();", WarningKind::DuplicateNumber),
        ("#1=IFCX(#2);", WarningKind::DanglingReference),
        ("#1=IFCX('C:\\a');", WarningKind::Escape),
        ("#1=IFCX('ä');", WarningKind::Encoding),
        ("#1=IFCX('a\tb');", WarningKind::Encoding),
        ("#1=IFCX('D:\\F\\a.pdf');", WarningKind::Notice),
        ("#1=IFCX(1.e-05);", WarningKind::Number),
        ("#1=IFCX(1E5,.5);", WarningKind::Number),
    ] {
        assert_eq!(read_bytes(step_file("IFC4", body).as_bytes()).1, [kind], "{body}");
    }
    assert_eq!(read_bytes(step_file("IFC4X2", "#1=IFCX();").as_bytes()).1, [WarningKind::Schema]);
}

#[test]
fn a_repeated_number_is_replaced_by_one_that_nothing_names() {
    let written = records(&model("#1=IFCA(#2);#1=IFCB(#1);"));
    assert_eq!(written, "#1=IFCA(#2);\n#3=IFCB(#1);");
}

#[test]
fn errors_give_the_line_and_the_cause() {
    let deep = format!("#1=IFCX({});", "(".repeat(100));
    for (body, message) in [
        ("#1=IFCX(1,\r\n,2);", "line 9: expected a value, found `,2);`"),
        ("#1=IFCX('open);", "line 8: the file is cut off, or this string is never closed"),
        (
            "#1=IFCX(1.E999);",
            "line 8: expected a number within the range of a double, found `1.E999);`",
        ),
        ("", "line 11: the file is empty: its data has no records"),
        ("#1=IFCX(@2);", "line 8: a value is given by a name with `@`, which is never looked up"),
        (&deep, "line 8: the nesting of a value exceeds the limit of 64"),
    ] {
        assert_eq!(read_bytes(step_file("IFC4", body).as_bytes()).0.unwrap_err(), message);
    }
}

#[test]
fn a_file_cut_anywhere_in_its_data_is_refused() {
    let file = step_file("IFC4", "#1=IFCX('a',(1.5,#2));/* c */\n#2=IFCY(.A.,\"0F\");");
    for end in 0..file.rfind("ENDSEC;").unwrap() + "ENDSEC;".len() {
        assert!(read_bytes(&file.as_bytes()[..end]).0.is_err(), "cut at {end}");
    }
}

#[test]
fn a_line_may_end_anywhere_in_a_string() {
    let encoded = r"it''s \X\E4\X2\00FC\X0\\\\PE\\S\d";
    for at in 0..=encoded.len() {
        let wrapped = format!("{}\r\n{}", &encoded[..at], &encoded[at..]);
        assert_eq!(text_of(&wrapped), r"it's äü\ф", "{wrapped}");
    }
}

#[test]
fn a_missing_header_keyword_and_microsofts_nan_are_tolerated() {
    let file = step_file("IFC4", "#1=IFCX(-nan(ind),nan(ind));").replace("HEADER;", "");
    let (records, kinds) = read_bytes(file.as_bytes());
    assert_eq!(records.unwrap(), "#1=IFCX(-1.#IND,-1.#IND);");
    assert_eq!(kinds, [WarningKind::Syntax, WarningKind::Number]);
}

#[test]
fn a_line_may_end_inside_any_token() {
    let clean = "#10=IFCX(-1.5E-7,.ITEM.,#10,IFCLABEL('a,b'),\"0F\");\n#11=IFCY();";
    let file = step_file("IFC4", &clean.replace("\n", "/* a */").replace("Y()", "Y(/**/)"));
    for at in 0..file.len() {
        let wrapped = format!("{}\r\n{}", &file[..at], &file[at..]);
        assert_eq!(read_bytes(wrapped.as_bytes()), (Ok(clean.into()), vec![]), "{wrapped}");
    }
}

#[test]
fn print_directives_may_stand_between_tokens_and_in_binaries() {
    let file = step_file("IFC4", r#"\F\#1=\N\IFCX("0\N\F"\N\,1);"#);
    assert_eq!(read_bytes(file.as_bytes()), (Ok("#1=IFCX(\"0F\",1);".into()), vec![]));
}

#[test]
fn the_third_edition_has_utf8_and_further_sections() {
    let plain = step_file("IFC4", "#1=IFCX('ä');").replace("2;1", "4;1");
    let expected = r"#1=IFCX('\X2\00E4\X0\');";
    assert_eq!(read_bytes(plain.as_bytes()), (Ok(expected.into()), vec![]));
    let sections =
        "ANCHOR;<a'b>=#1{tag:'ENDSEC;'};ENDSEC;REFERENCE;#2=<other.ifc#ENDSEC>;ENDSEC;DATA;";
    let file = plain.replace("DATA;", sections) + "SIGNATURE\nTUlJ/+9=\nENDSEC;";
    assert_eq!(read_bytes(file.as_bytes()), (Ok(expected.into()), vec![WarningKind::LeftOut; 3]));
}

#[test]
fn several_data_sections_are_one_model() {
    let file = step_file("IFC4", "#1=IFCX(#2);ENDSEC;DATA('b',('IFC4'));#2=!OWN();");
    let expected = "#1=IFCX(#2);\n#2=!OWN();";
    assert_eq!(read_bytes(file.as_bytes()), (Ok(expected.into()), vec![WarningKind::LeftOut]));
}

#[test]
fn decoding_leftover_escapes_keeps_line_ends() {
    assert_eq!(super::decode_leftover_escapes("\\X\\E4\r\nb").as_deref(), Some("ä\r\nb"));
}

#[test]
fn blank_attributes_are_read_where_their_number_is_right() {
    for (body, expected) in [
        ("#1=IFCSIUNIT(,.LENGTHUNIT.,,.METRE.);", "#1=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);"),
        ("#1=IFCMATERIAL('Oak', , );", "#1=IFCMATERIAL('Oak',$,$);"),
        ("#1=IFCDIRECTION((0.,1.,));", "#1=IFCDIRECTION((0.,1.));"),
    ] {
        let read = read_bytes(step_file("IFC4", body).as_bytes());
        assert_eq!(read, (Ok(expected.into()), vec![WarningKind::Syntax]));
    }
    for body in ["#1=IFCMATERIAL('Oak',,$,$);", "#1=IFCDIRECTION((0.,,1.));"] {
        let error = read_bytes(step_file("IFC4", body).as_bytes()).0.unwrap_err();
        assert!(error.starts_with("line 8: expected a value, found `,"), "{error}");
    }
}

#[test]
fn the_padding_of_an_escape_is_no_part_of_the_text() {
    for (encoded, text) in [
        (r"\X2\FEFF67F100\X0\\X2\feff00e400\X0\", "柱ä"),
        (r"\X2\FEFF4E00968E000000\X0\", "一階"),
        (r"\X2\FEFF4E0000\X0\", "一"),
        (r"\X2\00E400\X0\", "ä"),
        (r"\X2\FEFF00E4\X0\", "\u{FEFF}ä"),
        (r"\X2\00E401\X0\", r"\X2\00E401\X0\"),
    ] {
        assert_eq!(text_of(encoded), text, "{encoded}");
    }
}

#[test]
fn text_after_the_end_is_left_out_unless_it_may_be_data() {
    let file = step_file("IFC4", "#1=IFCX();");
    for tail in ["Exported in 3 s", "0.,1.));\nENDSEC;\nEND-ISO-10303-21;", "<html>it's</html>"] {
        let read = read_bytes(format!("{file}{tail}").as_bytes());
        assert_eq!(read, (Ok("#1=IFCX();".into()), vec![WarningKind::Syntax]), "{tail}");
    }
    let error = read_bytes(file.repeat(2).as_bytes()).0.unwrap_err();
    assert_eq!(error, "line 11: a second STEP file follows the end of the first");
    let stray = file.replace("END-ISO", "#2=IFCY();END-ISO");
    assert!(read_bytes(stray.as_bytes()).0.unwrap_err().contains("expected the end of the file"));
}
