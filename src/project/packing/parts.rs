//! Looks up identifiers in one document: a model, a table, a PDF, XML or RDF.

use std::cell::OnceCell;
use std::collections::{HashMap, HashSet};
use std::path::Path;

use super::link::{End, IdKind, folded};
use super::tables::{read_sheets, shown};
use crate::document::container::elements::{ElementFinder, Lookup};
use crate::document::container::statements::{Node, Statements};
use crate::document::{Format, Reader};
use crate::model::entities::Model;
use crate::model::syntax::{step, xml};
use crate::project::icdd::export::file_types::extension;
use crate::project::plans::importing::pdf_limits;
use crate::project::plans::importing::sheet::Sheet;
use crate::support::error::{Error, Result};
use crate::support::panics::catch_panic;
use crate::support::text::{count, excerpt};
use crate::support::warning::Warnings;

/// The field that is given to a STEP number.
pub const STEP_NUMBER: &str = "StepNumber";

/// What became of an identifier.
#[derive(Clone, Debug, Eq, PartialEq)]
pub enum Outcome {
    /// It names a part. The text is a field that says what kind of part, or is empty.
    Found(&'static str),
    /// It should name an element of a model, and does not. The text is advice, or is empty.
    NoElement(String),
    /// It should name another part, and does not. The text is the rest of a sentence about the
    /// document, such as `has only 2 pages`.
    NoPart(String),
    /// It is of a kind that cannot be looked up.
    Unchecked,
}

/// Returns whether a file that starts with these bytes may have parts that can be looked up.
pub fn may_have_parts(path: &str, start: &[u8]) -> bool {
    matches!(&*extension(path), "pdf" | "xlsx" | "xlsm" | "csv" | "tsv" | "svg")
        || Format::from_path(Path::new(path)).is_some()
        || step::is_step(start)
}

/// Returns the outcome for each end. It fails if the file cannot be read as what its name says.
pub fn look_up(path: &str, bytes: &[u8], ends: &[&End]) -> Result<Vec<Outcome>> {
    let each = |find: &dyn Fn(&End) -> Outcome| ends.iter().map(|end| find(end)).collect();
    let mut ignored = Warnings::new();
    let extension = extension(path);
    if extension == "pdf" {
        let load = || Some(pdf_limits::load(bytes).ok()?.get_pages().len());
        let pages = catch_panic(load).flatten().filter(|pages| *pages > 0);
        let pages = pages.ok_or_else(|| Error::syntax("the PDF is damaged or locked"))?;
        return Ok(each(&|end| in_pdf(pages, end)));
    }
    if matches!(&*extension, "xlsx" | "xlsm" | "csv" | "tsv") {
        // The right separator gives the most rows with more than one cell.
        let score = |sheet: &Sheet| sheet.widths.values().filter(|width| **width > 1).count();
        let sheets = read_sheets(bytes, None, score, &mut ignored)?;
        let table = Table::of(&sheets);
        return Ok(each(&|end| table.find(end)));
    }
    let document = Reader::new().read_slice(path, bytes, &mut ignored);
    match &document {
        Ok(document) if document.is_model() => {
            let model = document.model(&mut ignored)?;
            if !model.schema().is_xml() {
                let elements = Elements::of(&model);
                return Ok(each(&|end| elements.find(end)));
            }
        }
        Ok(document) if !document.is_rules() && document.format().rdf().is_some() => {
            let graph = document.graph(&document.iri(), &mut ignored)?;
            return Ok(each(&|end| match end.id_kind() {
                IdKind::Uri if graph.find_iri(&end.id).is_some() => Outcome::Found(""),
                IdKind::Uri => Outcome::NoPart("does not mention that IRI".to_owned()),
                _ => Outcome::Unchecked,
            }));
        }
        _ => {}
    }
    if xml::is_xml(bytes) && !extension.starts_with("ifc") {
        let values = xml_values(bytes)?;
        return Ok(each(&|end| in_xml(&values, end)));
    }
    document.map(|_| each(&|_| Outcome::Unchecked))
}

/// The elements of a model.
struct Elements<'a> {
    finder: ElementFinder<'a>,
    /// The GlobalIds by their lower-case form. It is built when the first one is not found.
    by_lower_case: OnceCell<HashMap<String, &'a str>>,
    model: &'a Model,
}

impl<'a> Elements<'a> {
    fn of(model: &'a Model) -> Self {
        Self { finder: ElementFinder::of(model), by_lower_case: OnceCell::new(), model }
    }

    /// Looks an end up as `icdd check` will.
    fn find(&self, end: &End) -> Outcome {
        let node = Node::iri("urn:purlin:icdd:end");
        let mut statements = Statements::default();
        end.state(&node, &node, &mut statements);
        match self.finder.find(&statements, &node) {
            Some(Lookup::ByGlobalId(_)) if end.id.len() == 22 => Outcome::Found("GlobalId"),
            Some(Lookup::ByGlobalId(_)) => Outcome::Found("UUID"),
            Some(Lookup::ByStepNumber(_)) => Outcome::Found(STEP_NUMBER),
            Some(Lookup::Missing) => Outcome::NoElement(self.advice(&end.id)),
            // A bare number may be a tag, or what a spreadsheet has left of a GlobalId.
            _ if end.field.is_empty() => Outcome::NoPart(format!(
                "may have it as a STEP number, which is written #{}, or in a field that the list \
                 must name",
                excerpt(&end.id)
            )),
            _ => Outcome::Unchecked,
        }
    }

    fn advice(&self, id: &str) -> String {
        let all = || {
            let ids = self.model.ids().filter_map(|id| self.model.global_id(id));
            ids.map(|id| (id.to_lowercase(), id)).collect()
        };
        match self.by_lower_case.get_or_init(all).get(&id.to_lowercase()) {
            Some(alike) => format!("; letter case counts, so did you mean '{alike}'?"),
            None => String::new(),
        }
    }
}

/// Returns the number in a text such as `3`, `page 3` or `#page=3`, if it follows one of the words.
fn number_after(text: &str, words: &[&str]) -> Option<u64> {
    let word = text.trim_end_matches(|c: char| c.is_ascii_digit());
    let digits = &text[word.len()..];
    let is_known = word.is_empty() || words.contains(&&*folded(word));
    (is_known && !digits.is_empty()).then(|| digits.parse().unwrap_or(u64::MAX))
}

fn in_pdf(pages: usize, end: &End) -> Outcome {
    const WORDS: &[&str] = &["page", "p", "seite", "pagina"];
    let text = match end.id_kind() {
        IdKind::String(field) if field.is_empty() || WORDS.contains(&&*folded(field)) => &end.id,
        IdKind::Uri if end.id.contains("#page=") => end.id.rsplit('#').next().unwrap_or_default(),
        _ => return Outcome::Unchecked,
    };
    let page = |text: &str| number_after(text.trim(), WORDS);
    let range =
        || text.split_once(['-', '–']).and_then(|(first, last)| page(first).zip(page(last)));
    match range().or_else(|| page(text).map(|page| (page, page))) {
        Some((first, last)) if 1 <= first && first <= last && last <= pages as u64 => {
            Outcome::Found("page")
        }
        None if end.field.is_empty() => Outcome::Unchecked,
        _ => Outcome::NoPart(format!("has {}", count(pages, "page"))),
    }
}

/// The sheets of a workbook, or the one of a CSV file.
struct Table<'a> {
    sheets: &'a [Sheet],
    /// The sheet, column and row of each cell, by its text.
    cells: HashMap<&'a str, Vec<(usize, u32, u32)>>,
    /// The same for the cells near the top, which may be headings, by their folded text.
    headings: HashMap<String, Vec<(usize, u32, u32)>>,
}

impl<'a> Table<'a> {
    fn of(sheets: &'a [Sheet]) -> Self {
        let mut table = Self { sheets, cells: HashMap::new(), headings: HashMap::new() };
        for (number, sheet) in sheets.iter().enumerate() {
            for (rank, (row, cells)) in sheet.rows.iter().enumerate() {
                for (column, cell) in cells {
                    let place = (number, *column, *row);
                    table.cells.entry(&cell.text).or_default().push(place);
                    if shown(cell) != cell.text {
                        table.cells.entry(shown(cell)).or_default().push(place);
                    }
                    if rank < 50 {
                        table.headings.entry(folded(&cell.text)).or_default().push(place);
                    }
                }
            }
        }
        table
    }

    fn find(&self, end: &End) -> Outcome {
        let IdKind::String(field) = end.id_kind() else { return Outcome::Unchecked };
        let id = end.id.as_str();
        let places = self.cells.get(id).map_or(&[][..], Vec::as_slice);
        let wanted = folded(field);
        let headings = self.headings.get(&wanted).map_or(&[][..], Vec::as_slice);
        let is_below_heading = |(sheet, column, row): &(usize, u32, u32)| {
            headings.iter().any(|head| (head.0, head.1) == (*sheet, *column) && head.2 < *row)
        };
        if (field.is_empty() && !places.is_empty()) || places.iter().any(is_below_heading) {
            return Outcome::Found("");
        }
        match self.address(id, &wanted) {
            Some(kind) if field.is_empty() || kind == wanted => Outcome::Found(kind),
            _ if field.is_empty() => {
                Outcome::NoPart("has no cell with that text, and no such sheet, row or cell".into())
            }
            _ if !headings.is_empty() => {
                Outcome::NoPart(format!("has no such value in the column {}", excerpt(field)))
            }
            _ if matches!(&*wanted, "sheet" | "row" | "cell") => {
                Outcome::NoPart(format!("has no such {wanted} with content"))
            }
            _ => Outcome::NoPart(format!("has no column {}", excerpt(field))),
        }
    }

    /// Returns `sheet`, `row` or `cell` if the text is the address of one, as `Costs`, `Costs!5`,
    /// `Costs!B5` and `Costs!B5:C9` are. Rows and cells must have content.
    fn address(&self, text: &str, field: &str) -> Option<&'static str> {
        let named = |name: &str| {
            let name = name.trim_matches('\'').replace("''", "'").to_lowercase();
            self.sheets
                .iter()
                .find(|s| s.name.as_ref().is_some_and(|own| own.to_lowercase() == name))
        };
        if matches!(field, "" | "sheet") && named(text).is_some() {
            return Some("sheet");
        }
        let (sheet, place) = match (text.rsplit_once('!'), self.sheets) {
            (Some((name, place)), _) => (named(name)?, place),
            // A bare `B5` or `5` may as well be a mistyped value, so it must say what it is.
            (None, [only]) if !field.is_empty() || text.contains([' ', '$', '=']) => (only, text),
            (None, _) => return None,
        };
        let place = place.to_lowercase().replace('$', "");
        let place = place.strip_prefix("cell").unwrap_or(&place).trim_start_matches([' ', '=']);
        let (first, last) = place.split_once(':').unwrap_or((place, place));
        let row = |text| u32::try_from(number_after(text, &["row"])?).ok();
        if let Some((first, last)) = row(first).zip(row(last)) {
            return (first <= last && sheet.rows.range(first..=last).next().is_some())
                .then_some("row");
        }
        let ((left, top), (right, bottom)) = cell_address(first).zip(cell_address(last))?;
        let has_content = top <= bottom
            && left <= right
            && sheet
                .rows
                .range(top..=bottom)
                .any(|(_, row)| row.range(left..=right).next().is_some());
        has_content.then_some("cell")
    }
}

/// Returns the column, from 0, and the row of an address in lower case, such as `b5`.
fn cell_address(text: &str) -> Option<(u32, u32)> {
    let digits = text.trim_start_matches(|c: char| c.is_ascii_lowercase());
    let letters =
        Some(&text[..text.len() - digits.len()]).filter(|l| (1..=3).contains(&l.len()))?;
    let column = letters.bytes().fold(0, |sum, letter| sum * 26 + u32::from(letter - b'a') + 1);
    Some((column - 1, digits.parse().ok().filter(|_| !digits.starts_with('+'))?))
}

/// The texts of the elements and attributes of an XML file, by their local names in lower case.
type XmlValues = HashMap<String, HashSet<String>>;

fn xml_values(bytes: &[u8]) -> Result<XmlValues> {
    let mut values = XmlValues::new();
    let mut add = |name: &str, text: &str| {
        let name = name.rsplit(':').next().unwrap_or(name).to_lowercase();
        values.entry(name).or_default().insert(text.trim().to_owned());
    };
    let mut open = Vec::new();
    let text = xml::decode(bytes)?;
    xml::for_each_event(&xml::with_entities_expanded(&text)?, &mut |event, _| match event {
        xml::Event::Start { tag, attributes } => {
            open.push(tag.to_owned());
            for attribute in attributes {
                add(attribute.name, &attribute.value);
            }
        }
        xml::Event::End => _ = open.pop(),
        xml::Event::Text(text) => add(open.last().map_or("", String::as_str), text),
        _ => {}
    })?;
    Ok(values)
}

fn in_xml(values: &XmlValues, end: &End) -> Outcome {
    let IdKind::String(field) = end.id_kind() else { return Outcome::Unchecked };
    let name = field.rsplit(':').next().unwrap_or(field).to_lowercase();
    let is_found = match values.get(&name).filter(|_| !field.is_empty()) {
        Some(texts) => texts.contains(&end.id),
        None if field.is_empty() => values.values().any(|texts| texts.contains(&end.id)),
        // The field may be a path, or a name that only the sender's program knows.
        None => return Outcome::Unchecked,
    };
    if is_found {
        return Outcome::Found("");
    }
    Outcome::NoPart(format!(
        "has no {} with that text",
        match field {
            "" => "element or attribute".to_owned(),
            field => excerpt(field),
        }
    ))
}
