use super::Site;

/// One page with these lines, and these entries as its metadata.
fn pdf(text: &str, info: &str) -> String {
    let lines: String = text.lines().map(|line| format!("({line}) Tj 0 -30 Td ")).collect();
    let content = format!("BT /F 10 Tf 20 800 Td {lines}ET");
    let objects = [
        "<</Type/Catalog/Pages 2 0 R>>".to_owned(),
        "<</Type/Pages/Kids[3 0 R]/Count 1>>".to_owned(),
        "<</Type/Page/Parent 2 0 R/MediaBox[0 0 595 842]/Contents 4 0 R/Resources<</Font<</F 5 0 R>>>>>>".to_owned(),
        format!("<</Length {}>>\nstream\n{content}\nendstream", content.len()),
        "<</Type/Font/Subtype/Type1/BaseFont/Helvetica/Encoding/WinAnsiEncoding>>".to_owned(),
        format!("<<{info}>>"),
    ];
    let (mut file, mut table) = ("%PDF-1.4\n".to_owned(), String::new());
    for (number, object) in (1..).zip(objects) {
        table += &format!("{:010} 00000 n \n", file.len());
        file += &format!("{number} 0 obj\n{object}\nendobj\n");
    }
    let trailer = format!("<</Size 7/Root 1 0 R/Info 6 0 R>>\nstartxref\n{}", file.len());
    format!("{file}xref\n0 7\n0000000000 65535 f \n{table}trailer\n{trailer}\n%%EOF")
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
        let site = Site::empty();
        let said = site.add(&format!("{name}.pdf"), pdf(text, "")).unwrap();
        assert_eq!(site.versions(), expected, "{text}");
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
        let site = Site::empty();
        let said = site.add("Q_a.pdf", pdf(&format!("Plan: Q\n{text}"), "")).unwrap();
        assert_eq!(
            (site.versions(), !said.is_empty()),
            (format!("Q/a={expected}"), warns),
            "{said}"
        );
    }
}

#[test]
fn what_programs_put_into_metadata_is_no_title() {
    let read = |site: &Site, name: &str, title: &str, author: &str| {
        site.add(name, pdf("", &format!("/Title({title})/Author({author})"))).unwrap();
        let version = site.plans()[0].current().clone();
        [version.title, version.editor].map(Option::unwrap_or_default)
    };
    for title in ["untitled", "unspecified", "Layout1", "Model", "house.dwg", "Q_a"] {
        assert_eq!(read(&Site::empty(), "Q_a.pdf", title, "anonymous"), ["", ""]);
    }
    let site = Site::empty();
    assert_eq!(
        read(&site, "Q_a.pdf", "Model of the stairs", "Kim"),
        ["Model of the stairs", "Kim"]
    );
    assert_eq!(read(&site, "Q_b.pdf", "Plot A0", "Lee"), ["Model of the stairs", "Lee"]);
}
