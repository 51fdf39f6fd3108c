//! Writes links as a list, in CSV or XLSX.

use std::fmt::Write as _;
use std::io::{self, Cursor, Write};

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::columns::{Column, HEADINGS, Side};
use super::link::Link;
use super::tables::needs_apostrophe;
use crate::model::syntax::xml;
use crate::project::plans::importing::sheet::column_letters;
use crate::support::error::{Error, Result};
use crate::support::text::local_name;

/// The most characters in a cell of a workbook, and the most rows in a sheet.
const MOST_CHARACTERS: usize = 32_767;
const MOST_ROWS: usize = 1 << 20;

type Row<'a> = [&'a str; HEADINGS.len()];

/// Returns the header, and for each labelled link as many rows as its longer side has ends.
fn rows(links: &[(String, Link)]) -> Vec<Row<'_>> {
    let mut rows = vec![HEADINGS.map(|(_, heading)| heading)];
    for (label, link) in links {
        for number in 0..link.from.len().max(link.to.len()) {
            let end = |side| {
                let ends = if side == Side::From { &link.from } else { &link.to };
                &ends[number.min(ends.len() - 1)]
            };
            rows.push(HEADINGS.map(|(column, _)| match column {
                Column::Document(side) => end(side).document.as_str(),
                Column::Id(side) => &end(side).id,
                Column::Field(side) => &end(side).field,
                Column::Type => local_name(link.class),
                Column::Label => label,
                Column::Name => &link.name,
                Column::Description => &link.description,
                Column::Linkset => &link.linkset,
            }));
        }
    }
    rows
}

/// Returns the list as CSV. It starts with a byte order mark, by which Excel recognises UTF-8.
pub fn csv(links: &[(String, Link)]) -> Result<Vec<u8>> {
    let mut text = "\u{FEFF}".to_owned();
    for row in rows(links) {
        let cells = row.map(|cell| {
            let guard = if needs_apostrophe(cell) { "'" } else { "" };
            // A spreadsheet may split at a semicolon or tab instead, and find a formula after it.
            if cell.contains([',', ';', '\t', '|', '"', '\n']) {
                format!("\"{guard}{}\"", cell.replace('"', "\"\""))
            } else {
                format!("{guard}{cell}")
            }
        });
        text.push_str(&cells.join(","));
        text.push_str("\r\n");
    }
    Ok(text.into_bytes())
}

/// Returns the list as a workbook whose columns are formatted as text, so that a spreadsheet makes
/// no number, date or formula of what is there or is typed in.
pub fn xlsx(links: &[(String, Link)]) -> Result<Vec<u8>> {
    const MAIN: &str = "http://schemas.openxmlformats.org/spreadsheetml/2006/main";
    const PACKAGE: &str = "http://schemas.openxmlformats.org/package/2006";
    const RELATIONS: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    const MEDIA: &str = "application/vnd.openxmlformats-officedocument.spreadsheetml";
    let relations = |targets: &[(&str, &str)]| {
        let each = targets.iter().map(|(kind, target)| {
            format!(r#"<Relationship Id="{kind}" Type="{RELATIONS}/{kind}" Target="{target}"/>"#)
        });
        let all: String = each.collect();
        format!(r#"<Relationships xmlns="{PACKAGE}/relationships">{all}</Relationships>"#)
    };
    let types = format!(
        r#"<Types xmlns="{PACKAGE}/content-types">
<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>
<Override PartName="/xl/workbook.xml" ContentType="{MEDIA}.sheet.main+xml"/>
<Override PartName="/xl/styles.xml" ContentType="{MEDIA}.styles+xml"/>
<Override PartName="/xl/worksheets/sheet1.xml" ContentType="{MEDIA}.worksheet+xml"/></Types>"#
    );
    let workbook = format!(
        r#"<workbook xmlns="{MAIN}" xmlns:r="{RELATIONS}">
<sheets><sheet name="Links" sheetId="1" r:id="worksheet"/></sheets></workbook>"#
    );
    // The second style has the number format 49, which is text.
    let styles = format!(
        r#"<styleSheet xmlns="{MAIN}"><fonts><font><sz val="11"/><name val="Calibri"/></font></fonts>
<fills><fill><patternFill patternType="none"/></fill></fills><borders><border/></borders>
<cellStyleXfs><xf/></cellStyleXfs><cellXfs><xf xfId="0"/><xf numFmtId="49" xfId="0" applyNumberFormat="1"/></cellXfs>
<cellStyles><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>"#
    );
    let sheet = format!(
        r#"<worksheet xmlns="{MAIN}"><cols><col min="1" max="{}" width="26" style="1" customWidth="1"/></cols>
<sheetData>{}</sheetData></worksheet>"#,
        HEADINGS.len(),
        sheet_data(&rows(links))?
    );
    let parts = [("worksheet", "worksheets/sheet1.xml"), ("styles", "styles.xml")];
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in [
        ("[Content_Types].xml", types),
        ("_rels/.rels", relations(&[("officeDocument", "xl/workbook.xml")])),
        ("xl/workbook.xml", workbook),
        ("xl/_rels/workbook.xml.rels", relations(&parts)),
        ("xl/styles.xml", styles),
        ("xl/worksheets/sheet1.xml", sheet),
    ] {
        zip.start_file(name, SimpleFileOptions::DEFAULT).map_err(io::Error::from)?;
        zip.write_all(text.as_bytes())?;
    }
    Ok(zip.finish().map_err(io::Error::from)?.into_inner())
}

fn sheet_data(rows: &[Row]) -> Result<String> {
    let is_too_long = |cell: &&str| cell.encode_utf16().count() > MOST_CHARACTERS;
    if rows.len() > MOST_ROWS || rows.iter().flatten().any(is_too_long) {
        return Err(Error::invalid("the links are too many or too long for a workbook")
            .with_hint("Have the list written as CSV."));
    }
    let mut data = String::new();
    for (number, row) in (1..).zip(rows) {
        _ = write!(data, r#"<row r="{number}">"#);
        for (column, cell) in (0..).zip(row).filter(|(_, cell)| !cell.is_empty()) {
            // Reading takes an apostrophe off here too, since a workbook may have been a CSV file.
            let guard = if cell.starts_with('\'') && needs_apostrophe(cell) { "'" } else { "" };
            // In a workbook, `_x0041_` is an escape for `A`, and `_x005F_` one for `_`.
            let text = xml::character_data(cell)?.replace("_x", "_x005F_x");
            let column = column_letters(column);
            _ = write!(
                data,
                r#"<c r="{column}{number}" s="1" t="inlineStr"><is><t>{guard}{text}</t></is></c>"#
            );
        }
        data.push_str("</row>\n");
    }
    Ok(data)
}
