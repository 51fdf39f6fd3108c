//! Reads the sections and records of a STEP file, and resolves their references.

use std::sync::Arc;

use encoding_rs::{Encoding, UTF_8};
use rustc_hash::FxHashMap;

use super::code_page::TextBuilder;
use super::header;
use super::tokens::{Parser, join_split_tokens};
use crate::model::entities::{EntityId, Model, Section, Source, Value};
use crate::model::schema::{Release, Schema};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::text;
use crate::support::warning::{WarningKind, Warnings};

/// Reads a file with the given schema, or with the built-in one that its header names.
///
/// Whether the records fit that schema is not checked here.
pub fn read(bytes: &[u8], schema: Option<Arc<Schema>>, warnings: &mut Warnings) -> Result<Model> {
    read_in_code_page(bytes, schema, None, warnings)
}

/// Does what [`read`] does. With a `code_page`, the unescaped bytes of strings and those in `\X\`
/// and `\S\` escapes are read in it.
pub fn read_in_code_page(
    bytes: &[u8],
    schema: Option<Arc<Schema>>,
    code_page: Option<&'static Encoding>,
    warnings: &mut Warnings,
) -> Result<Model> {
    let mark = text::marked_encoding(bytes);
    if let Some((encoding, _)) = mark {
        let fault =
            || format!("the file is marked as {}, which STEP does not allow", encoding.name());
        warnings.tolerate(WarningKind::Encoding, 1_u32, fault, "it is read as such");
    } else if let Some(code_page) = code_page.filter(|code_page| *code_page != UTF_8)
        && !bytes.is_ascii()
        && str::from_utf8(bytes).is_ok()
    {
        let handling = format_args!("it is read as {} all the same", code_page.name());
        warnings.push_tolerated(WarningKind::Notice, 0_u32, "the file looks like UTF-8", handling);
    }
    let new_text = || TextBuilder::new(code_page, mark.is_some());
    let bytes = text::without_bom(bytes)?;
    let earlier_warnings = warnings.clone();
    let first_error = match parse(&bytes, schema.clone(), new_text(), warnings) {
        Err(error) if error.kind() == ErrorKind::Syntax => error,
        result => return result,
    };
    // STEP lets a line end inside any token. That is rare, so the parser does not look for it.
    // A file that fails is parsed again with its tokens joined.
    let Some(joined) = join_split_tokens(&bytes) else { return Err(first_error) };
    *warnings = earlier_warnings;
    // If both attempts fail, the one that got further has found the real fault.
    parse(&joined, schema, new_text(), warnings).map_err(|second_error| {
        if second_error.line() > first_error.line() { second_error } else { first_error }
    })
}

fn parse(
    bytes: &[u8],
    schema: Option<Arc<Schema>>,
    text: TextBuilder,
    warnings: &mut Warnings,
) -> Result<Model> {
    let mut reader = Reader {
        parser: Parser::new(bytes, text, warnings),
        given_schema: schema.clone(),
        by_number: RecordsByNumber::default(),
        identifier: None,
        is_third_edition: false,
    };
    reader.read_sections()?;
    let last_line = reader.parser.line();
    let Reader {
        parser: Parser { mut builder, encoding_warnings, text, .. },
        by_number,
        identifier,
        ..
    } = reader;
    if !reader.is_third_edition {
        warnings.append(encoding_warnings, None);
    }
    text.warn_of_likely_code_page(warnings);
    let mut has_dangling = false;
    builder.resolve(|number| {
        let found = by_number.get(number);
        has_dangling |= found.is_none();
        found
    });
    let schema = match schema {
        Some(schema) => schema,
        None => header::choose_schema(identifier, &builder, warnings)?,
    };
    let model = builder.finish(schema)?;
    if has_dangling {
        warn_of_dangling(&model, warnings);
    }
    if model.entity_count() == 0 {
        return Err(Error::invalid("the file is empty: its data has no records").at_line(last_line));
    }
    header::check(&model, warnings);
    Ok(model)
}

/// The state of reading one file, above the level of values.
struct Reader<'a> {
    parser: Parser<'a>,
    /// The schema that the caller has chosen.
    given_schema: Option<Arc<Schema>>,
    by_number: RecordsByNumber,
    /// The first name in FILE_SCHEMA, and its line.
    identifier: Option<(String, u32)>,
    /// Whether the header states implementation level 4, which allows UTF-8 in strings.
    is_third_edition: bool,
}

impl Reader<'_> {
    /// Reads the whole file.
    fn read_sections(&mut self) -> Result<()> {
        if !self.accept_statement("ISO-10303-21")? {
            self.parser.warn(WarningKind::Syntax, "the file does not start with ISO-10303-21");
        }
        if self.accept_statement("HEADER")? {
            self.read_header()?;
        } else if self.parser.rest().get(..5).is_some_and(|s| s.eq_ignore_ascii_case(b"FILE_")) {
            self.parser.tolerate(
                WarningKind::Syntax,
                "the header does not start with HEADER",
                "its records are read all the same",
            );
            self.read_header()?;
        }
        self.skip_optional_section("ANCHOR", "the ANCHOR section names entities for other files")?;
        self.skip_optional_section(
            "REFERENCE",
            "the REFERENCE section names other files, which are never read",
        )?;
        if !self.parser.accept_word("DATA")? {
            return Err(self.parser.unexpected("DATA"));
        }
        loop {
            if self.parser.peek()? == Some(b'(') {
                self.parser.parse_and_discard(|parser| parser.parse_members(0))?;
                self.parser.tolerate(
                    WarningKind::LeftOut,
                    "a DATA section has a name and a schema of its own",
                    "both are dropped",
                );
            }
            self.parser.end_statement()?;
            while self.parser.peek()? == Some(b'#') {
                self.read_record()?;
            }
            if self.parser.peek()?.is_none() {
                let message = "the file is cut off: it ends before ENDSEC closes its data";
                return Err(self.parser.error(message));
            }
            if !self.accept_statement("ENDSEC")? {
                return Err(self.parser.unexpected("a record or ENDSEC"));
            }
            if !self.parser.accept_word("DATA")? {
                return self.read_ending();
            }
        }
    }

    /// Reads what follows the last DATA section.
    fn read_ending(&mut self) -> Result<()> {
        let has_end = self.parser.accept_word("END-ISO-10303-21")?;
        if !has_end || !self.parser.accept(b';')? {
            self.parser.tolerate(
                WarningKind::Syntax,
                "the file does not end with END-ISO-10303-21",
                "its data is complete",
            );
        }
        while self.skip_optional_section("SIGNATURE", "a SIGNATURE section is not verified")? {}
        // Old editors end a file with Ctrl-Z, and some transfers pad it with zero bytes.
        self.parser.peek()?;
        let rest = self.parser.rest();
        if rest.iter().all(|byte| *byte <= b' ') {
            return Ok(());
        }
        // Without the file's last line, what follows may well belong to the data.
        if !has_end {
            return Err(self.parser.unexpected("the end of the file"));
        }
        if memchr::memmem::find(rest, b"FILE_SCHEMA").is_some() {
            let error = Error::invalid("a second STEP file follows the end of the first");
            return Err(error
                .at_line(self.parser.line())
                .with_hint("Give each a file of its own."));
        }
        let start = String::from_utf8_lossy(&rest[..rest.len().min(256)]);
        let start = text::excerpt(start.lines().next().unwrap_or_default());
        let line = self.parser.line();
        self.parser.warnings.push_tolerated(
            WarningKind::Syntax,
            line,
            format!("text follows the end of the file, from `{start}` on"),
            "it is left out",
        );
        Ok(())
    }

    /// Skips a section of the third edition with the warning `fault`, if that section comes next.
    /// Returns whether it did.
    fn skip_optional_section(&mut self, section: &str, fault: &str) -> Result<bool> {
        let found = self.parser.accept_word(section)?;
        if found {
            let line = self.parser.line();
            self.parser.skip_section()?;
            self.parser.warnings.push_tolerated(
                WarningKind::LeftOut,
                line,
                fault,
                "it is left out",
            );
        }
        Ok(found)
    }

    /// Consumes `word` and its semicolon if the word comes next, and returns whether it did.
    fn accept_statement(&mut self, word: &str) -> Result<bool> {
        let found = self.parser.accept_word(word)?;
        if found {
            self.parser.end_statement()?;
        }
        Ok(found)
    }

    /// Reads the header's records up to `ENDSEC;`, and notes the edition and the schema's name.
    fn read_header(&mut self) -> Result<()> {
        while !self.accept_statement("ENDSEC")? {
            let line = self.parser.line();
            let keyword = self.parser.parse_keyword("a header record or ENDSEC")?;
            let class = self.parser.builder.symbol(keyword);
            let record = self.parser.builder.open_record(class, Section::Header);
            self.parser.builder.set_source(Source { number: 0, line });
            self.parser.header_texts = Some(Vec::new());
            self.parser.parse_members(0)?;
            self.parser.builder.close(record);
            let texts = self.parser.header_texts.take().unwrap_or_default();
            if keyword.eq_ignore_ascii_case(b"FILE_DESCRIPTION") {
                self.is_third_edition = texts.last().is_some_and(|level| level.starts_with("4;"));
            } else if keyword.eq_ignore_ascii_case(b"FILE_SCHEMA") && self.identifier.is_none() {
                if texts.iter().any(|text| *text != texts[0]) {
                    self.parser.warnings.push_tolerated(
                        WarningKind::Notice,
                        line,
                        "the file names several schemas",
                        "all its records are read with one",
                    );
                }
                self.identifier = texts.into_iter().next().map(|text| (text, line));
            }
            self.parser.end_statement()?;
        }
        Ok(())
    }

    /// Reads one record of the data, from its `#` to its semicolon.
    fn read_record(&mut self) -> Result<()> {
        let parser = &mut self.parser;
        let line = parser.line();
        let number = parser.parse_step_number()?;
        if number == 0 {
            parser.tolerate(
                WarningKind::Syntax,
                "STEP numbers start at #1",
                "#0 is read like any other",
            );
        }
        if !self.by_number.insert(number, parser.builder.next_id()) {
            parser.warnings.tolerate(
                WarningKind::DuplicateNumber,
                line,
                || format!("#{number} is defined again"),
                "both are kept, and references go to the first",
            );
        }
        parser.expect(b'=')?;
        // An instance of several classes at once has no keyword, and one typed list for each.
        let is_complex = parser.peek()? == Some(b'(');
        let keyword = if is_complex { &[][..] } else { parser.parse_keyword("a class")? };
        let class = parser.builder.symbol(keyword);
        let record = parser.builder.open_record(class, Section::Data);
        parser.builder.set_source(Source { number, line });
        if is_complex {
            parser.parse_partial_records()?;
        } else {
            self.read_attributes(keyword)?;
        }
        self.parser.builder.close(record);
        self.parser.end_statement()
    }

    /// Reads the attributes of a record, with their brackets.
    ///
    /// Some exporters leave an attribute blank where `*` or `$` belongs. A stray comma looks the
    /// same, and would shift the later values. So blanks are only read if the record then has as
    /// many attributes as its class.
    fn read_attributes(&mut self, keyword: &[u8]) -> Result<()> {
        self.parser.expect(b'(')?;
        if self.parser.accept(b')')? {
            return Ok(());
        }
        let mut count = 0;
        let mut first_blank = None;
        loop {
            if matches!(self.parser.peek()?, Some(b',' | b')')) {
                first_blank.get_or_insert(self.parser.at);
                let is_derived = self.derived_slots(keyword).get(count) == Some(&true);
                self.parser.builder.value(if is_derived { Value::Derived } else { Value::Unset });
            } else {
                self.parser.parse_value(0)?;
            }
            count += 1;
            if self.parser.accept(b')')? {
                break;
            }
            if !self.parser.accept(b',')? {
                return Err(self.parser.unexpected("`,` or `)`"));
            }
        }
        let Some(first_blank) = first_blank else { return Ok(()) };
        if self.derived_slots(keyword).len() != count {
            self.parser.at = first_blank;
            return Err(self.parser.unexpected("a value"));
        }
        self.parser.tolerate(
            WarningKind::Syntax,
            "an attribute is left blank",
            "it is read as * if it is derived, and else as $",
        );
        Ok(())
    }

    /// Returns for each attribute of a class whether it is derived. An unknown class has none.
    #[cold]
    fn derived_slots(&self, keyword: &[u8]) -> Vec<bool> {
        let schema = self.given_schema.clone().unwrap_or_else(|| {
            let named = self.identifier.as_ref().and_then(|(name, _)| Release::nearest(name));
            named.map_or(Release::Ifc4, |(release, _)| release).schema()
        });
        let class = schema.find(&String::from_utf8_lossy(keyword));
        let slots = class.map_or(&[][..], |class| schema.slots(class));
        slots.iter().map(|slot| slot.derived).collect()
    }
}

fn warn_of_dangling(model: &Model, warnings: &mut Warnings) {
    for id in model.ids() {
        super::numbers::for_each_dangling(model.values(id), &mut |number| {
            let fault =
                || format!("{} refers to #{number}, which is not defined", model.describe(id));
            warnings.tolerate(
                WarningKind::DanglingReference,
                model.source(id).line,
                fault,
                "the number is kept",
            );
        });
    }
}

/// Finds records by STEP number.
///
/// Most files number their records densely, so an array serves. A number far above the count of
/// records so far goes into a map, so that it cannot make the array huge.
#[derive(Default)]
struct RecordsByNumber {
    dense: Vec<u32>,
    sparse: FxHashMap<u64, EntityId>,
}

impl RecordsByNumber {
    const FREE: u32 = u32::MAX;

    /// Notes the record of a number and returns `true`, unless the number already has one.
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
