//! Finds the element of a model that a link's identifier names.

use std::collections::HashMap;

use percent_encoding::percent_decode_str;

use super::statements::{Node, Statements};
use super::vocabulary::term;
use crate::model::entities::{EntityId, Model, Section};

#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Lookup {
    Found(EntityId),
    /// By its STEP number, which holds for this one file only.
    Numbered(EntityId),
    Missing,
    /// A query, or a field that is not known.
    Unchecked,
}

impl Lookup {
    pub fn entity(self) -> Option<EntityId> {
        if let Self::Found(id) | Self::Numbered(id) = self { Some(id) } else { None }
    }
}

pub struct Elements<'a> {
    model: &'a Model,
    by_global_id: HashMap<&'a str, EntityId>,
    by_number: std::cell::OnceCell<HashMap<u64, EntityId>>,
}

impl<'a> Elements<'a> {
    pub fn of(model: &'a Model) -> Self {
        // Backwards, so that the first of two with one GlobalId stays.
        let by_global_id = model.ids().rev().filter_map(|id| Some((model.global_id(id)?, id)));
        Self { model, by_global_id: by_global_id.collect(), by_number: Default::default() }
    }

    /// By its GlobalId, which may be spelled as a UUID.
    pub fn with_global_id(&self, text: &str) -> Option<EntityId> {
        let exact = self.by_global_id.get(text);
        exact.or_else(|| self.by_global_id.get(compressed(text)?.as_str())).copied()
    }

    /// Whether most GlobalIds of each model are in the other one too.
    pub fn overlaps(&self, other: &Self) -> bool {
        let shared = self.by_global_id.keys().filter(|id| other.by_global_id.contains_key(*id));
        shared.count() * 2 > self.by_global_id.len().max(other.by_global_id.len())
    }

    fn with_number(&self, text: &str) -> Option<EntityId> {
        // With zeros in front it is a GlobalId that happens to have only digits.
        let digits = Some(text.trim_start_matches('#')).filter(|text| !text.starts_with('0'))?;
        let number = digits.parse().ok()?;
        let numbered = |id| (self.model.source(id).number, id);
        let all = || self.model.section(Section::Data).map(numbered).collect();
        self.by_number.get_or_init(all).get(&number).copied()
    }

    /// What the identifier of a link element names. `None` if the end is the whole document.
    pub fn find(&self, statements: &Statements, end: &Node) -> Option<Lookup> {
        let identifier = statements.value(end, term!(ls "hasIdentifier"))?;
        let text = |property| statements.text(identifier, property).map(str::trim);
        let lookup = match (text(term!(ls "identifier")), text(term!(ls "uri"))) {
            (Some(value), _) => self.by_string(value, text(term!(ls "identifierField"))),
            (None, Some(uri)) => self.by_uri(uri),
            (None, None) => Lookup::Unchecked,
        };
        Some(match lookup {
            Lookup::Missing if self.model.schema().is_xml() => Lookup::Unchecked,
            // The number is that of an earlier file, where it may have meant something else.
            Lookup::Numbered(_) if statements.holds(end, term!(icdd "unresolved")) => {
                Lookup::Missing
            }
            lookup => lookup,
        })
    }

    fn by_string(&self, value: &str, field: Option<&str>) -> Lookup {
        if let Some(id) = self.with_global_id(value) {
            return Lookup::Found(id);
        }
        let field = field.unwrap_or_default().to_lowercase().replace(['_', '-', ' '], "");
        match field.trim_start_matches("ifc") {
            "guid" | "globalid" | "uuid" => Lookup::Missing,
            "" | "id" | "stepid" | "stepnumber" | "expressid" | "entitylabel" | "line" => {
                self.with_number(value).map_or(Lookup::Missing, Lookup::Numbered)
            }
            _ => Lookup::Unchecked,
        }
    }

    /// Converters end an element's IRI with its GlobalId or UUID, or with its class and number.
    fn by_uri(&self, uri: &str) -> Lookup {
        let last = uri.rsplit(['#', '/', '=', ':']).next().unwrap_or(uri);
        let last = percent_decode_str(last).decode_utf8_lossy();
        let tail = |length: usize| last.get(last.len().checked_sub(length)?..);
        if let Some(id) = [22, 36].into_iter().find_map(|n| self.with_global_id(tail(n)?)) {
            return Lookup::Found(id);
        }
        let (class, number) = last.rsplit_once('_').unwrap_or(("", &last));
        let fits = |id: &EntityId| {
            class.is_empty() || self.model.class(*id).name().eq_ignore_ascii_case(class)
        };
        self.with_number(number).filter(fits).map_or(Lookup::Missing, Lookup::Numbered)
    }
}

/// The text of a link element's identifier, for a message.
pub fn identifier_text<'a>(statements: &'a Statements, end: &Node) -> &'a str {
    let properties = [term!(ls "identifier"), term!(ls "uri"), term!(ls "queryExpression")];
    let identifier = statements.value(end, term!(ls "hasIdentifier"));
    let text = identifier.and_then(|id| properties.iter().find_map(|p| statements.text(id, p)));
    text.unwrap_or_default()
}

/// The 22 characters that IFC writes for a UUID.
fn compressed(uuid: &str) -> Option<String> {
    const DIGITS: &[u8] = b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz_$";
    let digits = uuid.trim_matches(['{', '}']).replace('-', "");
    let bits = u128::from_str_radix(&digits, 16).ok().filter(|_| digits.len() == 32)?;
    Some((0..22).rev().map(|place| DIGITS[(bits >> (6 * place)) as usize & 63] as char).collect())
}
