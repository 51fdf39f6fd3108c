//! The sections and records of a STEP file.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::header;
use super::tokens::{Parser, rejoined};
use crate::model::entities::{EntityId, Model, Section, Source};
use crate::model::schema::Schema;
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::text;
use crate::support::warning::{WarningKind, Warnings};

/// Reads a file with the given schema, or with the built-in one that its header names.
///
/// Whether the records fit that schema is not checked here.
pub fn read(bytes: &[u8], schema: Option<Arc<Schema>>, warnings: &mut Warnings) -> Result<Model> {
    if let Some((encoding, _)) = text::marked_encoding(bytes) {
        warnings.add(WarningKind::Encoding, 1_u32, || {
            let name = encoding.name();
            format!("the file is marked as {name}, which STEP does not allow; it is read as such")
        });
    }
    let bytes = text::without_mark(bytes)?;
    let earlier = warnings.clone();
    parse(&bytes, schema.clone(), warnings).or_else(|error| {
        // A line may end inside any token. That is rare, so only a file that fails is searched for it.
        let is_syntax = error.kind() == ErrorKind::Syntax;
        let Some(joined) = is_syntax.then(|| rejoined(&bytes)).flatten() else { return Err(error) };
        *warnings = earlier;
        let further = |second: Error| if second.line() > error.line() { second } else { error };
        parse(&joined, schema, warnings).map_err(further)
    })
}

fn parse(bytes: &[u8], schema: Option<Arc<Schema>>, warnings: &mut Warnings) -> Result<Model> {
    let (by_number, identifier, is_third_edition) = Default::default();
    let parser = Parser::new(bytes, warnings);
    let mut reader = Reader { parser, by_number, identifier, is_third_edition };
    reader.sections()?;
    let last_line = reader.parser.line();
    let Reader { parser: Parser { mut builder, unescaped, .. }, by_number, identifier, .. } =
        reader;
    if !reader.is_third_edition {
        warnings.append(unescaped, None);
    }
    let mut dangles = false;
    builder.resolve(|number| {
        let found = by_number.get(number);
        dangles |= found.is_none();
        found
    });
    let schema = match schema {
        Some(schema) => schema,
        None => header::choose_schema(identifier, &builder, warnings)?,
    };
    let model = builder.finish(schema)?;
    if dangles {
        warn_of_dangling(&model, warnings);
    }
    if model.entity_count() == 0 {
        return Err(Error::invalid("the file is empty: its data has no records").at_line(last_line));
    }
    header::check(&model, warnings);
    Ok(model)
}

struct Reader<'a> {
    parser: Parser<'a>,
    by_number: NumberIndex,
    /// The first name in FILE_SCHEMA, and its line.
    identifier: Option<(String, u32)>,
    is_third_edition: bool,
}

impl Reader<'_> {
    fn sections(&mut self) -> Result<()> {
        if !self.statement("ISO-10303-21")? {
            self.parser.warn(WarningKind::Syntax, "the file does not start with ISO-10303-21");
        }
        if self.statement("HEADER")? {
            self.header()?;
        } else if self.parser.rest().get(..5).is_some_and(|s| s.eq_ignore_ascii_case(b"FILE_")) {
            let message =
                "the header does not start with HEADER; its records are read all the same";
            self.parser.warn(WarningKind::Syntax, message);
            self.header()?;
        }
        self.leave_out("ANCHOR", "the ANCHOR section names entities for other files")?;
        self.leave_out(
            "REFERENCE",
            "the REFERENCE section names other files, which are never read",
        )?;
        if !self.parser.accept_word("DATA")? {
            return Err(self.parser.unexpected("DATA"));
        }
        loop {
            if self.parser.peek()? == Some(b'(') {
                self.parser.aside(|parser| parser.members(0))?;
                let message = "a DATA section has a name and a schema of its own; both are dropped";
                self.parser.warn(WarningKind::LeftOut, message);
            }
            self.parser.end_statement()?;
            while self.parser.peek()? == Some(b'#') {
                self.record()?;
            }
            if self.parser.peek()?.is_none() {
                let message = "the file is cut off: it ends before ENDSEC closes its data";
                return Err(self.parser.error(message));
            }
            if !self.statement("ENDSEC")? {
                return Err(self.parser.unexpected("a record or ENDSEC"));
            }
            if !self.parser.accept_word("DATA")? {
                return self.ending();
            }
        }
    }

    fn ending(&mut self) -> Result<()> {
        if !self.statement("END-ISO-10303-21")? {
            let message = "the file does not end with END-ISO-10303-21; its data is complete";
            self.parser.warn(WarningKind::Syntax, message);
        }
        while self.leave_out("SIGNATURE", "a SIGNATURE section is not verified")? {}
        // Old editors end a file with Ctrl-Z, and some transfers pad it with zero bytes.
        self.parser.peek()?;
        if self.parser.rest().iter().any(|byte| *byte > b' ') {
            return Err(self.parser.unexpected("the end of the file"));
        }
        Ok(())
    }

    /// Passes over a section of the third edition, and returns whether it was there.
    fn leave_out(&mut self, section: &str, what: &str) -> Result<bool> {
        let found = self.parser.accept_word(section)?;
        if found {
            let line = self.parser.line();
            self.parser.skip_section()?;
            self.parser.warnings.push(
                WarningKind::LeftOut,
                line,
                format!("{what}; it is left out"),
            );
        }
        Ok(found)
    }

    fn statement(&mut self, word: &str) -> Result<bool> {
        let found = self.parser.accept_word(word)?;
        if found {
            self.parser.end_statement()?;
        }
        Ok(found)
    }

    fn header(&mut self) -> Result<()> {
        while !self.statement("ENDSEC")? {
            let line = self.parser.line();
            let keyword = self.parser.keyword("a header record or ENDSEC")?;
            let class = self.parser.builder.symbol(keyword);
            let record = self.parser.builder.open_record(class, Section::Header);
            self.parser.builder.set_source(Source { number: 0, line });
            self.parser.texts = Some(Vec::new());
            self.parser.members(0)?;
            self.parser.builder.close(record);
            let texts = self.parser.texts.take().unwrap_or_default();
            if keyword.eq_ignore_ascii_case(b"FILE_DESCRIPTION") {
                self.is_third_edition = texts.last().is_some_and(|level| level.starts_with("4;"));
            } else if keyword.eq_ignore_ascii_case(b"FILE_SCHEMA") && self.identifier.is_none() {
                if texts.iter().any(|text| *text != texts[0]) {
                    let message =
                        "the file names several schemas; all its records are read with one";
                    self.parser.warnings.push(WarningKind::Notice, line, message.into());
                }
                self.identifier = texts.into_iter().next().map(|text| (text, line));
            }
            self.parser.end_statement()?;
        }
        Ok(())
    }

    fn record(&mut self) -> Result<()> {
        let parser = &mut self.parser;
        let line = parser.line();
        let number = parser.number_sign()?;
        if number == 0 {
            parser.warn(WarningKind::Syntax, "STEP numbers start at #1; #0 is read like any other");
        }
        if !self.by_number.insert(number, parser.builder.next_id()) {
            parser.warnings.add(WarningKind::DuplicateNumber, line, || {
                format!("#{number} is defined again; both are kept, and references go to the first")
            });
        }
        parser.expect(b'=')?;
        // An instance of several classes at once has no keyword, and one typed list for each.
        let is_complex = parser.peek()? == Some(b'(');
        let keyword = if is_complex { &[][..] } else { parser.keyword("a class")? };
        let class = parser.builder.symbol(keyword);
        let record = parser.builder.open_record(class, Section::Data);
        parser.builder.set_source(Source { number, line });
        if is_complex {
            parser.partial_records()?
        } else {
            parser.members(0)?
        }
        parser.builder.close(record);
        parser.end_statement()
    }
}

fn warn_of_dangling(model: &Model, warnings: &mut Warnings) {
    for id in model.ids() {
        super::numbers::for_each_dangling(model.values(id), &mut |number| {
            warnings.add(WarningKind::DanglingReference, model.source(id).line, || {
                let entity = model.describe(id);
                format!("{entity} refers to #{number}, which is not defined; the number is kept")
            });
        });
    }
}

/// Finds records by STEP number: in an array while the numbers are dense, else in a map.
#[derive(Default)]
struct NumberIndex {
    dense: Vec<u32>,
    sparse: FxHashMap<u64, EntityId>,
}

impl NumberIndex {
    const FREE: u32 = u32::MAX;

    /// Returns whether the number is new.
    fn insert(&mut self, number: u64, id: EntityId) -> bool {
        if self.get(number).is_some() {
            return false;
        }
        if number < 8 * id.index() as u64 + (1 << 16) {
            self.dense.resize(self.dense.len().max(number as usize + 1), Self::FREE);
            self.dense[number as usize] = id.index() as u32;
        } else {
            self.sparse.insert(number, id);
        }
        true
    }

    fn get(&self, number: u64) -> Option<EntityId> {
        match usize::try_from(number).ok().and_then(|number| self.dense.get(number)) {
            Some(&index) if index != Self::FREE => Some(EntityId::from_index(index as usize)),
            _ => self.sparse.get(&number).copied(),
        }
    }
}
