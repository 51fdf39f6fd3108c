//! The header of a STEP file: which schema it names, and whether it has the standard's form.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::model::entities::{Builder, Model, Section, Source, Value};
use crate::model::schema::Release::{Ifc2x3, Ifc4, Ifc4x1, Ifc4x3};
use crate::model::schema::{Release, Schema};
use crate::support::error::{Error, Result};
use crate::support::text::excerpt;
use crate::support::warning::{WarningKind, Warnings};

/// The records that every header starts with, in the standard's order.
pub const RECORDS: [&str; 3] = ["FILE_DESCRIPTION", "FILE_NAME", "FILE_SCHEMA"];
/// Records that the standard allows after those three.
const OPTIONAL_RECORDS: [&str; 4] =
    ["FILE_POPULATION", "SCHEMA_POPULATION", "SECTION_LANGUAGE", "SECTION_CONTEXT"];

/// Chooses the built-in schema to read a file with.
///
/// `identifier` is the schema name that the file states, with its line. If there is none, this
/// takes the release that the records fit best.
pub fn choose_schema(
    identifier: Option<(String, u32)>,
    records: &Builder,
    warnings: &mut Warnings,
) -> Result<Arc<Schema>> {
    let Some((identifier, line)) = identifier.filter(|(name, _)| !name.trim().is_empty()) else {
        let best = best_fitting_release(records, &[Ifc4, Ifc4x3, Ifc4x1, Ifc2x3]);
        warnings.tolerate(
            WarningKind::Schema,
            1_u32,
            || "the file names no schema".into(),
            format_args!("it is read as {}, which fits best", best.identifier()),
        );
        return Ok(best.schema());
    };
    if identifier == "XML" {
        return Ok(Schema::xml());
    }
    let identifier = excerpt(&identifier);
    let (mut release, exact) = Release::nearest(&identifier).ok_or_else(|| {
        Error::invalid(format!("{identifier} is not an IFC schema"))
            .at_line(line)
            .with_hint("Give its EXPRESS file with --schema.")
    })?;
    if !exact {
        // IFC4X2 and the first candidates of IFC4X3 still have the alignments of IFC4X1.
        if release == Ifc4x3 {
            release = best_fitting_release(records, &[Ifc4x3, Ifc4x1]);
        }
        warnings.tolerate(
            WarningKind::Schema,
            line,
            || format!("{identifier} is not built in"),
            format_args!("it is read as {}, and nothing is dropped", release.identifier()),
        );
    }
    Ok(release.schema())
}

/// Returns the release in which most of the file's classes exist with the same number of
/// attributes. The earlier candidate wins a tie.
///
/// Each class counts once, so that the revisions of a model tend to get the same release.
fn best_fitting_release(records: &Builder, candidates: &[Release]) -> Release {
    let forms: FxHashSet<_> = records.record_forms().collect();
    let misfits = |release: &Release| {
        let schema = release.schema();
        let is_misfit = |(class, count): &&(&str, usize)| {
            schema.find(class).is_none_or(|class| schema.slots(class).len() != *count)
        };
        forms.iter().filter(is_misfit).count()
    };
    candidates.iter().copied().min_by_key(misfits).unwrap_or(Ifc4)
}

/// Warns if the header does not start with [`RECORDS`], or has records that do not belong in it.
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
            let fault = || format!("{keyword} does not belong in the header");
            warnings.tolerate(WarningKind::Header, model.source(id).line, fault, "it is kept");
        }
    }
}

/// Adds the header that a model gets when its source has none.
pub fn add_default_header(builder: &mut Builder, identifier: &str) {
    add_header(builder, &Default::default(), identifier, 0);
}

/// Adds the three records of a header.
///
/// `fields` holds the texts of FILE_NAME's seven attributes, and last those of FILE_DESCRIPTION's
/// description. An attribute without any text gets the empty string.
pub fn add_header(builder: &mut Builder, fields: &[Vec<String>; 8], identifier: &str, line: u32) {
    let [
        name,
        time_stamp,
        authors,
        organizations,
        preprocessor,
        system,
        authorization,
        description,
    ] = fields;
    let level = ["2;1".to_owned()];
    let identifiers = [identifier.to_owned()];
    let file_description = [Field::List(description), Field::Text(&level)];
    let file_name = [
        Field::Text(name),
        Field::Text(time_stamp),
        Field::List(authors),
        Field::List(organizations),
        Field::Text(preprocessor),
        Field::Text(system),
        Field::Text(authorization),
    ];
    let file_schema = [Field::List(&identifiers)];
    let records = [&file_description[..], &file_name, &file_schema];
    for (keyword, fields) in RECORDS.into_iter().zip(records) {
        let class = builder.symbol(keyword);
        let record = builder.open_record(class, Section::Header);
        builder.set_source(Source { number: 0, line });
        for field in fields {
            match field {
                Field::Text(texts) => add_texts(builder, texts),
                Field::List(texts) => {
                    let list = builder.open_list();
                    add_texts(builder, texts);
                    builder.close(list);
                }
            }
        }
        builder.close(record);
    }
}

/// An attribute of a header record.
enum Field<'a> {
    /// A string. The slice has one text at most.
    Text(&'a [String]),
    /// A list of strings.
    List(&'a [String]),
}

fn add_texts(builder: &mut Builder, texts: &[String]) {
    if texts.is_empty() {
        builder.value(Value::Text(""));
    }
    for text in texts {
        builder.value(Value::Text(text));
    }
}
