//! Lists of links, and the identifiers in them.

use super::*;

const HEADER: &str = "From,From id,Type,To,To id,To field,Link";

fn pack_with(project: &Project, list: &str) -> (Vec<String>, String) {
    write(project, "list.csv", list);
    let (_, warnings) = project.expect(0, &format!("{PACK} --links list.csv"), &[]);
    (links(&listed(project, "out.icdd")), warnings)
}

fn assert_list_refused(project: &Project, list: &str, parts: &[&str]) {
    write(project, "list.csv", list);
    assert_refused(project, &format!("{PACK} --links list.csv"), parts);
}

/// Writes a workbook with the sheet `Costs`. A cell that starts with `<` is given as XML.
fn write_workbook(project: &Project, name: &str, rows: &[&[&str]], merged: &str) {
    let cell = |text: &&str| {
        if text.starts_with('<') {
            return (*text).to_owned();
        }
        format!("<c t='inlineStr'><is><t>{text}</t></is></c>")
    };
    let row = |cells: &&[&str]| format!("<row>{}</row>", String::from_iter(cells.iter().map(cell)));
    let rows = String::from_iter(rows.iter().map(row));
    let relations = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let relation = |kind: &str, target: &str| {
        format!(
            "<Relationships><Relationship Id='a' Type='{relations}/{kind}' Target='{target}'/></Relationships>"
        )
    };
    let workbook = format!(
        "<workbook xmlns:r='{relations}'><sheets><sheet name='Costs' r:id='a'/></sheets></workbook>"
    );
    let sheet = format!("<worksheet><sheetData>{rows}</sheetData>{merged}</worksheet>");
    let entries = [
        ("_rels/.rels", &*relation("officeDocument", "xl/workbook.xml")),
        ("xl/workbook.xml", &workbook),
        ("xl/_rels/workbook.xml.rels", &relation("worksheet", "worksheets/a.xml")),
        ("xl/worksheets/a.xml", &sheet),
    ];
    write_zip(project, name, &entries);
}

#[test]
fn every_type_is_known_however_it_is_spelled() {
    let types = "IsIdenticalTo ConflictsWith IsAlternativeTo Specialises IsSpecialisedAs HasPart \
                 IsPartOf HasMember IsMemberOf Supersedes IsSupersededBy Elaborates IsElaboratedBy \
                 Controls IsControlledBy Link BinaryLink DirectedLink DirectedBinaryLink Directed1toNLink";
    let spelled = |name: &str| name.replace("Is", "is ").replace("ialis", "ializ").to_uppercase();
    let rows =
        types.split(' ').map(|name| format!("costs.csv;{};.\\Plans\\r-201.pdf\n", spelled(name)));
    let list =
        format!("Links for handover;;\n\nSource;Link type;Target\n{}", String::from_iter(rows));
    let mut expected: Vec<_> =
        types.split(' ').map(|t| format!("costs.csv {t} plans/R-201.pdf")).collect();
    expected.sort();
    assert_eq!(pack_with(&Project::with_plans(), &list).0, expected);
}

#[test]
fn rows_with_one_label_or_with_only_a_target_are_one_link() {
    let list = format!(
        "{HEADER}\nhouse.ifc,,HasPart,plans,,,a\ncosts.csv,,Controls,house.ifc\n,,,plans/R-201.pdf\n\
         house.ifc,,HasPart,https://example.org/a,,,a\n"
    );
    let expected = [
        "costs.csv Controls house.ifc, plans/R-201.pdf",
        "house.ifc HasPart https://example.org/a, plans",
    ];
    assert_eq!(pack_with(&Project::with_plans(), &list).0, expected);
}

#[test]
fn identifiers_are_looked_up_and_the_others_are_counted() {
    let project = Project::with_plans();
    write_workbook(
        &project,
        "march/book.xlsx",
        &[&["Item", "Cost"], &["C-1", "<c><v>12</v></c>"]],
        "",
    );
    write(&project, "march/tasks.xml", "<Tasks><Task><UID>7</UID></Task></Tasks>");
    write(&project, "march/notes.txt", "");
    let targets = [
        ("book.xlsx,C-1,Item", "book.xlsx[Item=C-1]"),
        ("book.xlsx,Costs,", "book.xlsx[sheet=Costs]"),
        ("book.xlsx,Costs!2,", "book.xlsx[row=Costs!2]"),
        ("book.xlsx,Costs!B2,", "book.xlsx[cell=Costs!B2]"),
        ("costs.csv,row 3,", "costs.csv[row=row 3]"),
        ("house.ifc,#72,", "house.ifc[StepNumber=#72]"),
        (
            "house.ifc,1c6cbc61-6018-546e-a6d2-a1e21f63f71e,",
            "house.ifc[UUID=1c6cbc61-6018-546e-a6d2-a1e21f63f71e]",
        ),
        ("house.ifc,ASK {},query:SPARQL", "house.ifc[query:SPARQL=ASK {}]"),
        ("notes.txt,line 4,", "notes.txt[=line 4]"),
        ("plans/R-201.pdf,1,", "plans/R-201.pdf[page=1]"),
        ("tasks.xml,7,UID", "tasks.xml[UID=7]"),
    ];
    let rows = targets.map(|(cells, _)| format!("plans,,Controls,{cells}\n")).concat();
    let (found, warnings) = pack_with(&project, &format!("{HEADER}\n{rows}"));
    assert_eq!(found, targets.map(|(_, end)| format!("plans Controls {end}")));
    assert!(
        warnings.contains("2 identifiers not looked up: 1 into house.ifc, 1 into notes.txt"),
        "{warnings}"
    );
}

#[test]
fn all_bad_rows_are_named_by_their_cells() {
    let project = Project::with_plans();
    write(&project, "march/notes.txt", "");
    let wrong_case = format!("house.ifc,{},Controls,costs.csv", COLUMN.to_lowercase());
    let rows = [
        (
            &*wrong_case,
            "cell B2: '0srbnxo1xkrgrieu8vo$su' names no element of house.ifc; letter case",
        ),
        ("house.ifc,72,Controls,costs.csv", "cell B3: '72' is not found"),
        (
            "house.ifc,,Controlls,costs.csv",
            "cell C4: 'Controlls' is no link type; did you mean 'Controls'?",
        ),
        (
            "house.ifc,,Controls,R-201.pdf",
            "cell D5: 'R-201.pdf' is not among the folder's documents; did",
        ),
        ("house.ifc,,Controls,costs.csv,C2", "cell E6: 'C2' is not found"),
        (
            "house.ifc,,Controls,costs.csv,C-1,Work",
            "cell E7: 'C-1' is not found: costs.csv has no such value",
        ),
        (
            "house.ifc,,Controls,plans/R-201.pdf,page 2",
            "cell E8: 'page 2' is not found: plans/R-201.pdf has 1 page",
        ),
        (
            "house.ifc,,Controls,notes.txt,1.2E+21",
            "cell E9: a spreadsheet seems to have made a number",
        ),
        (",,Controls,costs.csv", "cell A10: the document is missing"),
        ("house.ifc,,,costs.csv", "cell C11: the type is missing"),
        ("house.ifc,,Controls,house.ifc", "cell D12: both ends are the same"),
        (
            "house.ifc,,Controls,costs.csv,,,,more",
            "cell H13: 'more' is in a column without a heading",
        ),
        ("house.ifc,,ConflictsWith,costs.csv\n,,,plans", "cell C14: ConflictsWith joins two ends"),
        (
            "house.ifc,,HasPart,plans,,,a\ncosts.csv,,HasPart,plans,,,a",
            "cell C16: HasPart leads from one end",
        ),
        ("house.ifc,,Controls,../house.ifc", "cell D18"),
    ];
    let list = format!("{HEADER}\n{}", rows.map(|(row, _)| row).join("\n"));
    assert_list_refused(&project, &list, &rows.map(|(_, message)| message));
}

#[test]
fn a_heading_that_looks_like_a_known_one_is_no_remark() {
    let project = Project::with_plans();
    let row = format!("house.ifc,{COLUMN},Controls,costs.csv");
    assert_list_refused(
        &project,
        &format!("From,Form id,Type,To\n{row}"),
        &["cell B1", "'From id'?"],
    );
    assert_list_refused(&project, &format!("From,From id,Kind,To\n{row}"), &["no column Type"]);
    let (found, warnings) = pack_with(&project, &format!("From,GUID,Type,To,Remark\n{row},seen"));
    assert_eq!(found, [format!("house.ifc[GlobalId={COLUMN}] Controls costs.csv")]);
    assert!(warnings.contains("left out: Remark"), "{warnings}");
}

#[test]
fn a_workbook_has_merged_cells_and_makes_dates_of_identifiers() {
    let project = Project::with_plans();
    let header: &[&str] = &["From", "Type", "To", "To id"];
    let first: &[&str] = &["house.ifc", "Controls", "plans/R-201.pdf", "<c><v>1</v></c>"];
    let merged = "<mergeCells><mergeCell ref='A2:A3'/></mergeCells>";
    write_workbook(
        &project,
        "bad.xlsx",
        &[header, &["house.ifc", "Controls", "plans", "<c t='d'><v>2025-01-02</v></c>"]],
        "",
    );
    assert_refused(&project, &format!("{PACK} --links bad.xlsx"), &["cell Costs!D2", "a date"]);
    write_workbook(
        &project,
        "list.xlsx",
        &[header, first, &["<c/>", "HasPart", "costs.csv"]],
        merged,
    );
    project.run(&format!("{PACK} --links list.xlsx"));
    let expected = ["house.ifc Controls plans/R-201.pdf[page=1]", "house.ifc HasPart costs.csv"];
    assert_eq!(links(&listed(&project, "out.icdd")), expected);
}

#[test]
fn no_row_is_lost_above_the_header_or_in_a_quotation() {
    let project = Project::with_plans();
    let (header, row) = ("From,Type,To,Description", "house.ifc,Controls,costs.csv");
    for (list, fault) in [
        (format!("{row}\n{header}\n{row}\n"), "cell B1: this link stands above the header"),
        (
            format!("{header}\n{row},\"12 inch\n{row},3\"\n"),
            "cell D2: the cell holds the rows below",
        ),
    ] {
        assert_list_refused(&project, &list, &[fault]);
    }
}
