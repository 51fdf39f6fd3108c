use super::Fixture;
use super::pdfs::{file_of, stream};
use crate::{Indexer, PlanFilter};

/// A text on an A3 sheet: x, y, size and content.
type Placed<'a> = (i32, i32, i32, &'a str);

/// What any drawing has: section marks, grid lines, a list of sheets and a time of printing.
const DRAWING: [Placed; 12] = [
    (200, 500, 9, "A-304"),
    (1000, 300, 9, "A-305"),
    (300, 90, 18, "1"),
    (500, 90, 18, "2"),
    (700, 90, 18, "3"),
    (100, 780, 9, "Sheet Number"),
    (200, 780, 9, "Sheet Name"),
    (100, 765, 9, "A-001"),
    (200, 765, 9, "Site plan"),
    (100, 750, 9, "A-002"),
    (200, 750, 9, "Sections and elevations"),
    (1080, 8, 5, "Date: 24.12.2025 10:15:02"),
];

/// A strip down the right side, in which the number has no label.
fn strip(number: &str) -> Vec<Placed<'_>> {
    vec![
        (1040, 500, 6, "No."),
        (1080, 500, 6, "Description"),
        (1140, 500, 6, "Date"),
        (1030, 260, 20, "Harbour depot"),
        (1050, 200, 14, "Ground floor"),
        (1060, 184, 14, "and yard"),
        (1030, 150, 6, "Project number"),
        (1130, 150, 10, "2025-17"),
        (1030, 135, 6, "Date"),
        (1115, 135, 10, "14.03.2025"),
        (1030, 120, 6, "Drawn by"),
        (1150, 120, 10, "KL"),
        (1030, 105, 6, "Checked by"),
        (1150, 105, 10, "MN"),
        (1060, 60, 30, number),
        (1030, 35, 6, "Scale"),
        (1135, 35, 10, "1 : 100"),
    ]
}

fn instructions(block: &[Placed]) -> String {
    let show = |(x, y, size, text): &Placed| format!("BT /F {size} Tf {x} {y} Td ({text}) Tj ET\n");
    DRAWING.iter().chain(block).map(show).collect()
}

const A3: &str = "/MediaBox[0 0 1191 842]";

/// Builds a PDF from each page's entries and content. A page may draw `form`, as X.
fn pdf(pages: &[(&str, String)], form: &str) -> Vec<u8> {
    let kids: String = (0..pages.len()).map(|at| format!("{} 0 R ", 7 + 2 * at)).collect();
    let form_entries = "/Subtype/Form/Matrix[.5 0 0 .5 0 0]/Resources<</Font<</F 3 0 R>>>>";
    let mut objects: Vec<Vec<u8>> = vec![
        "<</Type/Catalog/Pages 2 0 R>>".into(),
        format!("<</Type/Pages/Kids[{kids}]/Count {}>>", pages.len()).into(),
        "<</Type/Font/Subtype/Type1/BaseFont/Helvetica/Encoding/WinAnsiEncoding>>".into(),
        stream(form_entries, form.as_bytes()),
        "<</Type/Font/Subtype/Type0/BaseFont/Odd>>".into(),
        "<</CreationDate(D:20251224101502)>>".into(),
    ];
    for (entries, content) in pages {
        let resources = "/Resources<</Font<</F 3 0 R/Odd 5 0 R>>/XObject<</X 4 0 R>>>>";
        let next = objects.len() + 2;
        objects.push(
            format!("<</Type/Page/Parent 2 0 R{entries}{resources}/Contents {next} 0 R>>").into(),
        );
        objects.push(stream("", content.as_bytes()));
    }
    file_of(objects)
}

fn sheet(block: &[Placed]) -> Vec<u8> {
    pdf(&[(A3, instructions(block))], "")
}

/// Describes each plan as `number|index|title|date|editor|guesses`.
fn described(fixture: &Fixture) -> String {
    let describe = |plan: &crate::Plan| {
        let version = plan.current().clone();
        let texts = [version.title, version.date, version.editor].map(Option::unwrap_or_default);
        let guessed = Vec::from_iter(version.guessed).join(",");
        format!("{}|{}|{}|{guessed}", plan.number, version.index, texts.join("|"))
    };
    Vec::from_iter(fixture.plans().iter().map(describe)).join(" ")
}

fn read(file: Vec<u8>) -> (String, String) {
    let fixture = Fixture::empty();
    let said = fixture.add("print.pdf", file).unwrap();
    (described(&fixture), said)
}

#[test]
fn a_number_without_a_label_is_a_guess() {
    for number in ["A101", "A-101", "A1.01", "S.2", "01", "E 100"] {
        let (found, said) = read(sheet(&strip(number)));
        assert_eq!(found, format!("{number}||Ground floor and yard|2025-03-14|KL|plan,title"));
        assert!(said.contains("guessed") && said.contains("not in the file's name"), "{said}");
    }
}

#[test]
fn a_page_reads_alike_however_it_is_drawn() {
    let plain = instructions(&strip("A101"));
    let bold = format!("{plain} q 1 0 0 1 .3 0 cm BT /F 30 Tf 1060 60 Td (A101) Tj ET Q");
    let kerned = plain.replace("(A101) Tj", "[(A) 30 (1) -20 (0)] TJ (1) Tj");
    for (entries, content, form) in [
        ("/MediaBox[0 0 842 1191]/Rotate 90", format!("0 1 -1 0 842 0 cm {plain}"), ""),
        ("/MediaBox[0 0 842 1191]", format!("0 -1 1 0 0 1191 cm {plain}"), ""),
        ("/MediaBox[0 0 1191 842]/Rotate 180", plain.clone(), ""),
        (
            "/MediaBox[-900 -900 3000 3000]/CropBox[-600 50 591 892]",
            format!("1 0 0 1 -600 50 cm {plain}"),
            "",
        ),
        (A3, "q 2 0 0 2 0 0 cm /X Do Q".to_owned(), &*plain),
        (A3, format!("q 9 0 0 9 0 0 cm BI /W 1 /H 1 ID ( EI Q % (\n{plain}"), ""),
        (A3, bold, ""),
        (A3, format!("{plain} BT /F 7 Tf 1040 700 Td (Drawing: A-501) Tj ET"), ""),
        (A3, kerned, ""),
    ] {
        let (found, said) = read(pdf(&[(entries, content)], form));
        assert_eq!(
            found, "A101||Ground floor and yard|2025-03-14|KL|plan,title",
            "{entries} {said}"
        );
    }
}

#[test]
fn a_faulty_font_only_loses_its_own_text() {
    let content = format!("BT /Odd 9 Tf (note) Tj ET {}", instructions(&strip("A101")));
    let (found, said) = read(pdf(&[(A3, content)], ""));
    assert!(found.starts_with("A101|") && said.contains("font is not understood"), "{said}");
}

#[test]
fn a_cid_font_is_read_by_its_unicode_map_and_its_ranges_of_widths() {
    // Each glyph is placed by itself, so wrong widths would tear the number apart.
    let glyphs = "<0041> Tj 18 0 Td <0031> Tj 18 0 Td <0030> Tj 18 0 Td <0031> Tj";
    let map = "/CIDInit /ProcSet findresource begin 12 dict begin begincmap
        1 begincodespacerange <0000> <FFFF> endcodespacerange
        1 beginbfrange <0030> <005A> <0030> endbfrange endcmap end end";
    let file = file_of(vec![
        "<</Type/Catalog/Pages 2 0 R>>".into(),
        format!("<</Type/Pages/Kids[3 0 R]/Count 1{A3}/Resources<</Font<</C#201 5 0 R>>>>>>").into(),
        "<</Type/Page/Parent 2 0 R/Contents 4 0 R>>".into(),
        stream("", format!("BT /C#201 30 Tf 1060 60 Td {glyphs} ET").as_bytes()),
        "<</Type/Font/Subtype/Type0/BaseFont/A/Encoding/Identity-H/DescendantFonts[7 0 R]/ToUnicode 8 0 R>>".into(),
        "<<>>".into(),
        "<</Type/Font/Subtype/CIDFontType2/FontDescriptor 6 0 R/DW 0/W[48 90 600]>>".into(),
        stream("", map.as_bytes()),
    ]);
    assert_eq!(read(file).0, "A101|||||plan");
}

#[test]
fn labels_stand_above_below_or_beside_their_values() {
    for labels in [
        ["DRAWING NO.", "REV", "Date of issue"],
        ["Plan-Nr.", "Index", "Datum"],
        ["Tekeningnummer:", "Revisie:", "Datum:"],
        ["N\\260 de plan", "Indice", "Date"],
    ] {
        for (right, up) in [(0, -16), (0, 9), (70, 0)] {
            let mut block =
                vec![(1000, 160, 6, "Plot date"), (1000 + right, 160 + up, 12, "24.12.2025")];
            for (row, value) in (0..).zip(["S-210", "C", "3 mei 2025"]) {
                let y = 40 + 40 * row;
                block.extend([
                    (1000, y, 6, labels[row as usize]),
                    (1000 + right, y + up, 12, value),
                ]);
            }
            assert_eq!(read(sheet(&block)).0, "S-210|C||2025-05-03||", "{labels:?} {right} {up}");
        }
    }
}

#[test]
fn the_schedule_gives_the_latest_index_and_its_date() {
    let mut block = strip("A101");
    for (y, index, date) in [(488, "1", "02.04.2025"), (476, "2", "09.05.2025")] {
        block.extend([(1042, y, 6, index), (1065, y, 6, "Doors moved"), (1135, y, 6, date)]);
    }
    assert_eq!(
        read(sheet(&block)).0,
        "A101|2|Ground floor and yard|2025-05-09|KL|date,index,plan,title"
    );
}

#[test]
fn a_sheet_that_cannot_be_told_says_so() {
    let (found, said) = read(sheet(&[]));
    assert_eq!(found, "print|||||plan");
    assert!(said.contains("no plan number is found"), "{said}");
    let mut block = strip("A101");
    block.push((940, 60, 30, "B202"));
    let (found, said) = read(sheet(&block));
    assert!(found.starts_with("print|") && said.contains("either of which"), "{found} {said}");
}

#[test]
fn a_stated_value_replaces_a_guess_and_a_guess_replaces_nothing() {
    let fixture = Fixture::empty();
    fixture.add("print.pdf", sheet(&strip("A101"))).unwrap();
    let guessed = PlanFilter { only_guessed: true, ..PlanFilter::default() };
    assert_eq!(fixture.repository.plans().list(&guessed).unwrap().len(), 1);
    fixture.add("r.csv", "Plan;Title\nA101;Entrance").unwrap();
    fixture.add("print.pdf", sheet(&strip("A101"))).unwrap();
    assert_eq!(described(&fixture), "A101||Entrance|2025-03-14|KL|");
}

#[test]
fn each_sheet_of_a_set_is_a_plan_with_its_page() {
    let pages = [strip("A101"), Vec::new(), strip("A102"), strip("A102")];
    let set = pdf(&pages.map(|block| (A3, instructions(&block))), "");
    let fixture = Fixture::empty();
    assert!(fixture.add("set.pdf", &set).unwrap().contains("no plan number is found on page 2"));
    let pages = fixture.plans().into_iter().map(|plan| (plan.current().files[0].page, plan.number));
    assert_eq!(Vec::from_iter(pages), [(Some(1), "A101".into()), (Some(3), "A102".into())]);

    let whole = Fixture::empty();
    let said = whole.add_with("set.pdf", &set, &Indexer::new().with_value("plan", "Set")).unwrap();
    assert!(said.contains("has 2 sheets") && whole.versions() == "Set/=", "{said}");
}

#[test]
fn pages_without_a_number_only_give_what_they_agree_on() {
    let page = |index| (A3, instructions(&[(400, 600, 9, index), (400, 580, 9, "Editor: KL")]));
    let (found, said) = read(pdf(&[page("Index: a"), page("Index: b")], ""));
    assert_eq!(found, "print||||KL|plan");
    assert!(said.contains("the pages differ in the index"), "{said}");
}

#[test]
fn an_svg_sheet_names_its_number_and_its_elements() {
    let svg = r#"<svg xmlns="http://www.w3.org/2000/svg" xmlns:ifc="urn:ifc" viewBox="0 0 420 297">
        <style>.label { font-size: 3px; text-anchor: middle }</style>
        <defs><text x="400" y="280" font-size="20">X99</text></defs>
        <g ifc:guid="000000000000000000000A"/><path class="cut GlobalId-000000000000000000000W"/>
        <g id="product-00000000-0000-0000-0000-00000000000d-body"/>
        <g transform="translate(300, 250) scale(2)"><g transform="scale(.5)">
          <text class="label" x="40" y="30">DRAWING NUMBER</text><text class="label" x="93" y="30">REV</text>
          <text style="font-size:3.5px"><tspan x="31" y="34">A<tspan>01</tspan></tspan><tspan x="91" y="34">B</tspan></text>
        </g></g></svg>"#;
    let fixture = Fixture::empty();
    fixture.model("frame", &[]);
    fixture.add("sheet.svg", svg).unwrap();
    fixture.link();
    assert_eq!(
        (&*described(&fixture), &*fixture.links()),
        ("A01|B||||", "A01:A A01:B? A01:D A01:W")
    );
    assert!(fixture.add("cut.svg", &svg[..200]).unwrap().contains("the SVG cannot be read"));
}

#[test]
fn a_number_in_boxes_is_joined() {
    let page = |last| {
        let mut block =
            vec![(850, 62, 6, "Drawing Number"), (1140, 62, 6, "Rev"), (1140, 45, 12, "P01")];
        let fields = ["2417", "ABC", "ZZ", "01", "DR", "A", last];
        block.extend((850..).step_by(40).zip(fields).map(|(x, field)| (x, 45, 12, field)));
        (A3, instructions(&block))
    };
    let (found, _) = read(pdf(&[page("1001"), page("1002")], ""));
    assert_eq!(found, "2417-ABC-ZZ-01-DR-A-1001|P01||||plan 2417-ABC-ZZ-01-DR-A-1002|P01||||plan");
}

#[test]
fn a_plot_stamp_gives_no_date() {
    let number = [(1030, 62, 6, "Drawing No."), (1030, 45, 12, "Q-1")];
    for stamp in [
        &[(600, 20, 6, "File: q.dwg   Plotted by: jk   Date: 24.12.2025")][..],
        &[(600, 20, 6, "Plotted by: jk"), (700, 20, 6, "Date: 24.12.2025")],
        &[(700, 20, 6, "Date: 24.12.2025"), (800, 20, 6, "Time: 10:15")],
        &[(1030, 127, 6, "PLOT"), (1030, 120, 6, "DATE"), (1030, 106, 10, "24.12.2025")],
    ] {
        assert_eq!(read(sheet(&[&number, stamp].concat())).0, "Q-1|||||", "{stamp:?}");
    }
}

#[test]
fn a_note_on_another_drawing_gives_neither_number_nor_title() {
    let note =
        [(1030, 400, 6, "Drawing No: 4711-01"), (1030, 50, 14, "S201"), (1030, 100, 14, "Slab")];
    assert_eq!(read(sheet(&note)).0, "S201||Slab|||plan,title");
    let mut block = strip("A105");
    block.push((1030, 600, 6, "Title: Lot 12"));
    assert_eq!(read(sheet(&block)).0, "A105||Ground floor and yard|2025-03-14|KL|plan,title");
}
