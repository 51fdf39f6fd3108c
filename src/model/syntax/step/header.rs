//! The header of a STEP file: which schema it names, and whether it has the standard's form.

use std::sync::Arc;

use crate::model::entities::{Builder, Model, Section, Source, Value};
use crate::model::schema::{Release, Schema};
use crate::support::error::{Error, Result};
use crate::support::text::excerpt;
use crate::support::warning::{WarningKind, Warnings};

pub const RECORDS: [&str; 3] = ["FILE_DESCRIPTION", "FILE_NAME", "FILE_SCHEMA"];
/// Records that the standard allows after those three.
const OPTIONAL_RECORDS: [&str; 4] =
    ["FILE_POPULATION", "SCHEMA_POPULATION", "SECTION_LANGUAGE", "SECTION_CONTEXT"];

/// The built-in schema for an identifier and its line, or else the one that fits the records best.
pub fn choose_schema(
    identifier: Option<(String, u32)>,
    records: &Builder,
    warnings: &mut Warnings,
) -> Result<Arc<Schema>> {
    let Some((identifier, line)) = identifier.filter(|(name, _)| !name.trim().is_empty()) else {
        let fit = |release: &Release| {
            let schema = release.schema();
            let fits = |(class, count): &(&str, usize)| {
                schema.find(class).is_some_and(|class| schema.slots(class).len() == *count)
            };
            (records.record_forms().filter(fits).count(), *release == Release::Ifc4)
        };
        let best = Release::ALL.into_iter().max_by_key(fit).unwrap_or(Release::Ifc4);
        warnings.add(WarningKind::Schema, 1_u32, || {
            format!(
                "the file names no schema; it is read as {}, which fits best",
                best.identifier()
            )
        });
        return Ok(best.schema());
    };
    if identifier == "XML" {
        return Ok(Schema::xml());
    }
    let identifier = excerpt(&identifier);
    let (release, exact) = Release::nearest(&identifier).ok_or_else(|| {
        Error::invalid(format!("{identifier} is not an IFC schema"))
            .at_line(line)
            .with_hint("Give its EXPRESS file with --schema.")
    })?;
    if !exact {
        warnings.add(WarningKind::Schema, line, || {
            let nearest = release.identifier();
            format!("{identifier} is not built in; it is read as {nearest}, and nothing is dropped")
        });
    }
    Ok(release.schema())
}

pub fn check(model: &Model, warnings: &mut Warnings) {
    let mut records = model.section(Section::Header);
    for expected in RECORDS {
        let found = records.next();
        if found.is_none_or(|id| *model.class(id).keyword != *expected) {
            let line = found.map_or(1, |id| model.source(id).line);
            warnings.add(WarningKind::Header, line, || format!("the header lacks {expected} here"));
            return;
        }
    }
    for id in records {
        let keyword = &*model.class(id).keyword;
        if !keyword.starts_with('!') && !OPTIONAL_RECORDS.contains(&keyword) {
            warnings.add(WarningKind::Header, model.source(id).line, || {
                format!("{keyword} does not belong in the header; it is kept")
            });
        }
    }
}

/// Adds the header that a model gets when its source has none.
pub fn add_default_header(builder: &mut Builder, identifier: &str) {
    add_header(builder, &Default::default(), identifier, 0);
}

/// Adds the three records, from the texts of FILE_NAME's seven fields and of the description.
/// A field without any gets the empty text.
pub fn add_header(builder: &mut Builder, fields: &[Vec<String>; 8], identifier: &str, line: u32) {
    let (level, identifier) = (vec!["2;1".to_owned()], vec![identifier.to_owned()]);
    let are_lists = [false, false, true, true, false, false, false];
    let name: Vec<_> = fields.iter().zip(are_lists).collect();
    let records = [&[(&fields[7], true), (&level, false)][..], &name, &[(&identifier, true)]];
    for (keyword, fields) in RECORDS.into_iter().zip(records) {
        let class = builder.symbol(keyword);
        let record = builder.open_record(class, Section::Header);
        builder.set_source(Source { number: 0, line });
        for (texts, is_list) in fields {
            let list = is_list.then(|| builder.open_list());
            let texts = texts.iter().map(String::as_str).chain(texts.is_empty().then_some(""));
            texts.for_each(|text| builder.value(Value::Text(text)));
            list.into_iter().for_each(|list| builder.close(list));
        }
        builder.close(record);
    }
}
