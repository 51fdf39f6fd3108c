//! Finds the element of a model that the identifier of a link end names.

use std::collections::HashMap;

use percent_encoding::percent_decode_str;

use super::statements::{Node, Statements};
use super::vocabulary::term;
use crate::model::entities::{EntityId, Model, Section};

/// The outcome of looking up an identifier in a model.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Lookup {
    /// The identifier is this entity's GlobalId.
    ByGlobalId(EntityId),
    /// The identifier is this entity's STEP number, which holds for this one file only.
    ByStepNumber(EntityId),
    /// The identifier should name an entity, and does not.
    Missing,
    /// The identifier is of a kind that is not looked up, such as a query or an unknown field.
    Unchecked,
}

impl Lookup {
    pub fn entity(self) -> Option<EntityId> {
        match self {
            Self::ByGlobalId(id) | Self::ByStepNumber(id) => Some(id),
            Self::Missing | Self::Unchecked => None,
        }
    }
}

/// Looks up the entities of one model by GlobalId or STEP number.
pub struct ElementFinder<'a> {
    model: &'a Model,
    by_global_id: HashMap<&'a str, EntityId>,
    /// Built on first use, since most identifiers are GlobalIds.
    by_number: std::cell::OnceCell<HashMap<u64, EntityId>>,
}

impl<'a> ElementFinder<'a> {
    pub fn of(model: &'a Model) -> Self {
        // Inserted in reverse, so that the first of two entities with one GlobalId wins.
        let by_global_id = model.ids().rev().filter_map(|id| Some((model.global_id(id)?, id)));
        Self { model, by_global_id: by_global_id.collect(), by_number: Default::default() }
    }

    /// Returns the entity with a GlobalId, which may also be written as a UUID.
    pub fn with_global_id(&self, text: &str) -> Option<EntityId> {
        let exact = self.by_global_id.get(text);
        exact.or_else(|| self.by_global_id.get(uuid_to_global_id(text)?.as_str())).copied()
    }

    /// Returns whether more than half of each model's GlobalIds are in the other model too.
    pub fn shares_most_global_ids(&self, other: &Self) -> bool {
        let shared = self.by_global_id.keys().filter(|id| other.by_global_id.contains_key(*id));
        shared.count() * 2 > self.by_global_id.len().max(other.by_global_id.len())
    }

    /// Returns the entity with a STEP number, written with or without `#`.
    fn with_number(&self, text: &str) -> Option<EntityId> {
        // A text with leading zeros is a GlobalId that happens to have only digits.
        let digits = Some(text.trim_start_matches('#')).filter(|text| !text.starts_with('0'))?;
        let number = digits.parse().ok()?;
        let numbered = |id| (self.model.source(id).number, id);
        let all = || self.model.section(Section::Data).map(numbered).collect();
        self.by_number.get_or_init(all).get(&number).copied()
    }

    /// Looks up the identifier of a link end. Returns `None` if the end has no identifier, and so
    /// means the whole document.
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
            // An unresolved end has the number of an earlier file, where it may have meant
            // another entity.
            Lookup::ByStepNumber(_) if statements.is_true(end, term!(icdd "unresolved")) => {
                Lookup::Missing
            }
            lookup => lookup,
        })
    }

    /// Looks up an `ls:StringBasedIdentifier`. A GlobalId is recognised whatever `field` says. A
    /// STEP number must show that it is one, by its field or by `#`.
    fn by_string(&self, value: &str, field: Option<&str>) -> Lookup {
        if let Some(id) = self.with_global_id(value) {
            return Lookup::ByGlobalId(id);
        }
        let field = field.unwrap_or_default().to_lowercase().replace(['_', '-', ' '], "");
        let by_number = || self.with_number(value).map_or(Lookup::Missing, Lookup::ByStepNumber);
        match field.trim_start_matches("ifc") {
            "guid" | "globalid" | "uuid" => Lookup::Missing,
            "stepid" | "stepnumber" | "expressid" | "entitylabel" => by_number(),
            "" | "id" if value.starts_with('#') => by_number(),
            "" | "id" if has_form_of_global_id(value) => Lookup::Missing,
            // A bare number may as well be the authoring tool's id, a tag or a room's number.
            "" if !is_number(value) => Lookup::Missing,
            _ => Lookup::Unchecked,
        }
    }

    /// Looks up an `ls:URIBasedIdentifier`. Converters end an element's IRI with its GlobalId (22
    /// characters), its UUID (36 characters), or its class and STEP number, as in `IfcWall_12`.
    fn by_uri(&self, uri: &str) -> Lookup {
        let last = uri.rsplit(['#', '/', '=', ':']).next().unwrap_or(uri);
        let last = percent_decode_str(last).decode_utf8_lossy();
        let tail = |length: usize| last.get(last.len().checked_sub(length)?..);
        if let Some(id) = [22, 36].into_iter().find_map(|n| self.with_global_id(tail(n)?)) {
            return Lookup::ByGlobalId(id);
        }
        let (class, number) = last.rsplit_once('_').unwrap_or(("", &last));
        // A bare number is a STEP number only as the fragment of the model's file: `house.ifc#12`.
        let is_in_model = uri.to_lowercase().ends_with(&format!(".ifc#{number}"));
        if class.is_empty() && is_number(number) && !is_in_model && !has_form_of_global_id(number) {
            return Lookup::Unchecked;
        }
        let fits = |id: &EntityId| {
            class.is_empty() || self.model.class(*id).name().eq_ignore_ascii_case(class)
        };
        self.with_number(number).filter(fits).map_or(Lookup::Missing, Lookup::ByStepNumber)
    }
}

/// Returns the text of a link end's identifier, which is empty if it has none.
pub fn identifier_text<'a>(statements: &'a Statements, end: &Node) -> &'a str {
    let properties = [term!(ls "identifier"), term!(ls "uri"), term!(ls "queryExpression")];
    let identifier = statements.value(end, term!(ls "hasIdentifier"));
    let text = identifier.and_then(|id| properties.iter().find_map(|p| statements.text(id, p)));
    text.unwrap_or_default()
}

fn is_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

fn has_form_of_global_id(text: &str) -> bool {
    let is_digit = |byte: u8| byte.is_ascii_alphanumeric() || b"_$".contains(&byte);
    (text.len() == 22 && text.bytes().all(is_digit)) || uuid_to_global_id(text).is_some()
}

/// Converts a UUID to the 22 characters of a GlobalId. Returns `None` if the text is no UUID.
fn uuid_to_global_id(uuid: &str) -> Option<String> {
    const DIGITS: &[u8] = b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz_$";
    let digits = uuid.trim_matches(['{', '}']).replace('-', "");
    let bits = u128::from_str_radix(&digits, 16).ok().filter(|_| digits.len() == 32)?;
    Some((0..22).rev().map(|place| DIGITS[(bits >> (6 * place)) as usize & 63] as char).collect())
}
