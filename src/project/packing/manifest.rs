//! Reads and writes the manifest, `icdd.toml`.
//!
//! Each table of the file is an [`Entry`]. [`PROPERTY_KEYS`] ties its keys to the standard's
//! properties, for packing and extracting alike.

use std::collections::BTreeMap;
use std::fmt::Write;

use toml::de::{DeTable, DeValue};

use super::faults::{Faults, suggestion};
use crate::document::container::statements::Node;
use crate::document::container::violations::is_literal_of;
use crate::document::container::vocabulary::term;
use crate::model::syntax::xml;
use crate::support::error::{Error, Result};
use crate::support::text::{excerpt, line_at};

pub const MANIFEST_FILE: &str = "icdd.toml";

/// The keys that stand for one property each. The property's range says what the value is.
pub const PROPERTY_KEYS: &[(&str, &str)] = &[
    ("name", term!(ct "name")),
    ("description", term!(ct "description")),
    ("publisher", term!(ct "publishedBy")),
    ("creator", term!(ct "createdBy")),
    ("created", term!(ct "creationDate")),
    ("modifier", term!(ct "modifiedBy")),
    ("modified", term!(ct "modificationDate")),
    ("version", term!(ct "versionID")),
    ("version-description", term!(ct "versionDescription")),
    ("user-id", term!(ct "userID")),
    ("filetype", term!(ct "filetype")),
    ("format", term!(ct "format")),
    ("requested", term!(ct "requested")),
];

/// The keys that the container, a document and a linkset all have.
const COMMON_KEYS: &[&str] = &[
    "name",
    "description",
    "version",
    "version-description",
    "prior-version",
    "publisher",
    "creator",
    "created",
    "modifier",
    "modified",
    "user-id",
];

/// What an entry describes.
#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
pub enum Kind {
    #[default]
    Container,
    Organisation,
    Person,
    Document,
    Linkset,
}

const TABLES: [(&str, Kind); 4] = [
    ("organisation", Kind::Organisation),
    ("person", Kind::Person),
    ("document", Kind::Document),
    ("linkset", Kind::Linkset),
];

impl Kind {
    /// Returns the keys that such an entry may have, in the order in which they are written.
    pub fn keys(self) -> Vec<&'static str> {
        match self {
            Self::Container => {
                [COMMON_KEYS, &["after", "documents-in", "ontologies", "received"]].concat()
            }
            Self::Organisation | Self::Person => vec!["name", "description", "user-id"],
            Self::Document => [
                &["file", "folder", "url", "id"],
                COMMON_KEYS,
                &["replaces", "filetype", "format", "requested"],
            ]
            .concat(),
            Self::Linkset => [&["file"], COMMON_KEYS].concat(),
        }
    }
}

/// The container, or one party, document or linkset, as the manifest describes it.
#[derive(Clone, Debug, Default)]
pub struct Entry {
    pub kind: Kind,
    pub values: BTreeMap<&'static str, String>,
    /// The line of the manifest on which it starts, or 0.
    pub line: u32,
}

impl Entry {
    pub fn new(kind: Kind) -> Self {
        Self { kind, ..Self::default() }
    }

    pub fn with(mut self, key: &'static str, value: impl Into<String>) -> Self {
        self.values.insert(key, value.into());
        self
    }

    pub fn get(&self, key: &str) -> Option<&str> {
        self.values.get(key).map(String::as_str)
    }

    /// Returns the path or URL of a document or linkset.
    pub fn location(&self) -> &str {
        self.get("file").or(self.get("folder")).or(self.get("url")).unwrap_or_default()
    }

    /// Returns the label by which links name a document: its `id`, or else its location.
    pub fn label(&self) -> &str {
        self.get("id").unwrap_or(self.location())
    }

    /// Returns a message about the entry, with its place in the manifest.
    pub fn fault(&self, message: impl std::fmt::Display) -> String {
        match self.line {
            0 => message.to_string(),
            line => format!("{MANIFEST_FILE}:{line}: {message}"),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Manifest {
    pub container: Entry,
    /// The paths of the lists of links.
    pub lists: Vec<String>,
    /// The parties, documents and linksets.
    pub entries: Vec<Entry>,
}

impl Manifest {
    /// Parses a manifest. It fails with all its unknown keys and wrong values.
    pub fn parse(text: &str) -> Result<Self> {
        let table = DeTable::parse(text).map_err(|error| {
            let line = line_at(text.as_bytes(), error.span().map_or(0, |span| span.start));
            Error::syntax(error.message().to_owned())
                .in_file(MANIFEST_FILE)
                .at_line(line)
                .with_hint("A text goes in quotes, and a path has / between its parts.")
        })?;
        let line_starts = text.match_indices('\n').map(|(at, _)| at + 1).collect();
        let mut parser = Parser { text, line_starts, faults: Faults::default() };
        let mut manifest = Self::default();
        manifest.container.line = 1;
        for (key, value) in table.get_ref() {
            let at = key.span().start;
            let key: &str = key.get_ref();
            let items = match value.get_ref() {
                DeValue::Array(items) => items.iter().collect(),
                _ => vec![value],
            };
            if key == "links" {
                manifest.lists.extend(items.iter().filter_map(|item| parser.value(key, item)));
            } else if let Some((_, kind)) = TABLES.iter().find(|(name, _)| *name == key) {
                manifest.entries.extend(items.iter().filter_map(|item| parser.entry(*kind, item)));
            } else {
                parser.put(&mut manifest.container, key, at, value);
            }
        }
        parser.faults.into_result()?;
        Ok(manifest)
    }

    pub fn of_kind(&self, kind: Kind) -> impl Iterator<Item = &Entry> {
        self.entries.iter().filter(move |entry| entry.kind == kind)
    }

    /// Returns the text of the file.
    pub fn to_text(&self) -> String {
        let quoted = |text: &str| toml::Value::from(text).to_string();
        let lines = |entry: &Entry| {
            let mut text = String::new();
            for key in entry.kind.keys() {
                match entry.get(key) {
                    Some(value) if key == "requested" => _ = writeln!(text, "{key} = {value}"),
                    Some(value) => _ = writeln!(text, "{key} = {}", quoted(value)),
                    None => {}
                }
            }
            text
        };
        let mut text =
            "# Describes the container that `purlin icdd pack` makes of this folder.\n\n"
                .to_owned();
        text.push_str(&lines(&self.container));
        let lists: Vec<_> = self.lists.iter().map(|list| quoted(list)).collect();
        _ = writeln!(text, "links = [{}]", lists.join(", "));
        for (name, kind) in TABLES {
            for entry in self.of_kind(kind) {
                _ = write!(text, "\n[[{name}]]\n{}", lines(entry));
            }
        }
        text
    }
}

type Value<'a> = toml::Spanned<DeValue<'a>>;

struct Parser<'a> {
    text: &'a str,
    /// The offset of each line but the first.
    line_starts: Vec<usize>,
    faults: Faults,
}

impl Parser<'_> {
    fn line(&self, offset: usize) -> u32 {
        self.line_starts.partition_point(|start| *start <= offset) as u32 + 1
    }

    fn fault(&mut self, offset: usize, message: String) {
        let line = self.line(offset);
        self.faults.add(|| format!("{MANIFEST_FILE}:{line}: {message}"));
    }

    fn entry(&mut self, kind: Kind, value: &Value) -> Option<Entry> {
        let at = value.span().start;
        let DeValue::Table(table) = value.get_ref() else {
            self.fault(at, "a table is due here, under a line such as [[document]]".to_owned());
            return None;
        };
        let mut entry = Entry { line: self.line(at), ..Entry::new(kind) };
        for (key, value) in table {
            self.put(&mut entry, key.get_ref(), key.span().start, value);
        }
        let (keys, demand): (&[&str], _) = match kind {
            Kind::Document => (&["file", "folder", "url"], "exactly one of file, folder and url"),
            Kind::Linkset => (&["file"], "a file"),
            _ => (&["name"], "a name"),
        };
        if keys.iter().filter(|key| entry.get(key).is_some()).count() != 1 {
            self.fault(at, format!("the table needs {demand}"));
        }
        Some(entry)
    }

    fn put(&mut self, entry: &mut Entry, key: &str, at: usize, value: &Value) {
        let mut keys = entry.kind.keys();
        if let Some(known) = keys.iter().find(|known| **known == key) {
            entry.values.extend(self.value(key, value).map(|text| (*known, text)));
            return;
        }
        let is_misplaced = key == "links" || Kind::Container.keys().contains(&key);
        if entry.kind == Kind::Container {
            keys.extend(TABLES.iter().map(|(name, _)| *name).chain(["links"]));
        }
        let mut advice = suggestion(key, keys.iter().copied());
        if is_misplaced {
            advice = "; the container's own keys go above the first table".to_owned();
        } else if advice.is_empty() {
            advice = format!("; the keys are {}", keys.join(", "));
        }
        self.fault(at, format!("there is no key '{}' here{advice}", excerpt(key)));
    }

    fn value(&mut self, key: &str, value: &Value) -> Option<String> {
        let checked = match value.get_ref() {
            DeValue::String(text) => checked_value(key, text),
            DeValue::Array(_) | DeValue::Table(_) => Err(format!("{key} takes one value")),
            // As it is written, so that the version 1.10 does not become 1.1.
            _ => checked_value(key, &self.text[value.span()]),
        };
        checked.map_err(|fault| self.fault(value.span().start, fault)).ok()
    }
}

/// Returns a key's value in the form that the standard demands, or says what is wrong with it.
pub fn checked_value(key: &str, text: &str) -> Result<String, String> {
    xml::check_characters(text).map_err(|error| format!("{key}: {}", error.message()))?;
    match key {
        "created" | "modified" => {
            let time = text.trim().replacen(' ', "T", 1);
            let forms = [format!("{time}T00:00:00"), format!("{time}:00"), time];
            let is_valid = |form: &String| {
                is_literal_of(&Node::typed(form, term!(xsd "dateTime")), term!(xsd "dateTime"))
            };
            forms.into_iter().find(is_valid).ok_or_else(|| {
                let text = excerpt(text);
                format!("{key} is '{text}', and no date such as 2025-03-31 or 2025-03-31T14:00:00Z")
            })
        }
        "requested" if !matches!(text, "true" | "false") => {
            Err("requested is either true or false".to_owned())
        }
        _ => Ok(text.to_owned()),
    }
}
