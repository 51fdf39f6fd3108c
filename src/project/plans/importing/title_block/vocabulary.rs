//! The labels of title blocks, and the forms of their values.

use std::collections::HashMap;
use std::sync::LazyLock;

use regex::Regex;

use crate::project::plans::importing::column::{Column, heading_key, is_about_printing};
use crate::project::plans::importing::dates::{self, DateOrder};
use crate::project::plans::importing::patterns::compile;

/// What a label says about the text beside, below or above it.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Label {
    Number,
    /// A word such as `Sheet` or `Plan`, which may also head a count of pages or a title.
    MaybeNumber,
    Index,
    Title,
    Date,
    Editor,
    Approver,
    Status,
    Printed,
    /// Of a project's number, a paper size or another code that could pass for the sheet's number.
    OtherCode,
    /// The heading of the changes in a revision schedule.
    Description,
    /// The heading `No.`, under which a revision schedule has its indexes.
    RowNumber,
    /// Of a text that the register has no place for, such as the client's name.
    Other,
}

/// The labels that are no headings of a register, or that mean something else there.
const LABELS: [(Label, &str); 8] = [
    (Label::MaybeNumber, "plan drawing sheet zeichnung blatt tekening blad feuille layout dwg drg"),
    (Label::RowNumber, "no nr n num number nummer mark"),
    (Label::Status, "status suitability statut documentstatus drawingstatus planstatus"),
    (
        Label::Description,
        "description beschreibung omschrijving änderung änderungen artderänderung modification \
         modifications amendment amendments revisiondescription details remarks bemerkung \
         designation issuedfor changename comments",
    ),
    (
        Label::OtherCode,
        "projectnumber projectno projectnr projectid projectcode projectref projno jobno jobnumber \
         jobref job contractno contractnumber commno commissionno fileno projektnummer projektnr \
         auftragsnummer auftragsnr auftrag projectnummer werknummer werknr ordernummer affaire \
         naffaire ndaffaire ndeprojet numerodeprojet dossier format formaat size papersize \
         sheetsize blattgröße blattformat planformat statpos phase licenseno permitno",
    ),
    (
        Label::Other,
        "scale scales maßstab schaal echelle checkedby checked checker chk chkd geprüft gepr \
         gecontroleerd verifiepar designedby designed designer client owner bauherr auftraggeber \
         opdrachtgever maitredouvrage project projekt projet projectname projecttitle bauvorhaben \
         architect architekt consultant company address name notes by lang language version \
         revisions keyplan legalowner documenttype",
    ),
    (Label::Index, "issue wijziging wijz"),
    (Label::Title, "onderwerp darstellung"),
];

impl Label {
    /// Returns the label that a text is.
    pub fn of(text: &str) -> Option<Self> {
        static BY_KEY: LazyLock<HashMap<String, Label>> = LazyLock::new(|| {
            let words = LABELS.iter().flat_map(|(label, words)| {
                words.split_whitespace().map(|word| (heading_key(word), *label))
            });
            words.collect()
        });
        if text.len() > 50 || text.contains(|c: char| c.is_ascii_digit()) {
            return None;
        }
        if is_about_printing(text) {
            return Some(Self::Printed);
        }
        let own = |text| BY_KEY.get(&heading_key(text)).copied();
        // A lone `N` is a grid line, north or an index, and `N°` is a label.
        if text.chars().count() > 1
            && let Some(label) = own(text)
        {
            return Some(label);
        }
        match Column::of(text) {
            Column::Plan => Some(Self::Number),
            Column::Index => Some(Self::Index),
            Column::Title => Some(Self::Title),
            Column::Date => Some(Self::Date),
            Column::Editor => Some(Self::Editor),
            Column::Approver => Some(Self::Approver),
            Column::Approval => Some(Self::Status),
            // Of two languages, as in `Maßstab / Scale`, the first decides.
            Column::Other(_) => own(text.split_once('/').filter(|(first, _)| first.len() > 2)?.0),
            _ => Some(Self::Other),
        }
    }

    /// Returns whether a text has the form of this label's values.
    pub fn fits(self, value: &str) -> bool {
        let is_prose =
            || value.contains(char::is_alphabetic) && !is_code(value) && !has_date(value);
        match self {
            Self::Number => is_code(value) || is_spaced_code(value),
            Self::MaybeNumber => is_code(value) && !is_page_count(value),
            Self::OtherCode => is_code(value),
            Self::Index => is_index(value),
            Self::Date => is_date(value),
            Self::Printed => has_date(value),
            Self::Status => value.contains(char::is_alphabetic) && value.len() <= 40,
            Self::Title | Self::Editor | Self::Approver | Self::Other => is_prose(),
            Self::Description | Self::RowNumber => false,
        }
    }
}

/// Returns whether a text could be a sheet's number: `A101`, `A 1.01`, `01` or `P7-ZZ-DR-S-0001`.
/// Tekla puts brackets around its numbers.
pub fn is_code(text: &str) -> bool {
    static CODE: LazyLock<Regex> = LazyLock::new(|| {
        compile(r"^(?:\p{Lu}{1,3} ?[-–.]? ?)?[\p{L}\d]+(?:[-–_./+]+[\p{L}\d]+|\(\d+\)[\p{L}\d]*)*$")
    });
    static MEASURE: LazyLock<Regex> = LazyLock::new(|| compile(r"^[\d.]+(?:mm|cm|m|m2|kg|x\d+)$"));
    let text = text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')).unwrap_or(text);
    text.len() <= 60
        && text.contains(|c: char| c.is_ascii_digit())
        && CODE.is_match(text)
        && !MEASURE.is_match(text)
        && !is_written_date(text)
}

/// Returns whether a text is a number whose fields stand apart, such as `2041 AR 03 001`.
fn is_spaced_code(text: &str) -> bool {
    let is_count = text.to_lowercase().split(' ').any(|w| ["of", "von", "van", "de"].contains(&w));
    !is_count && !text.contains(char::is_lowercase) && is_code(&text.replace(' ', "-"))
}

/// Returns whether a text counts pages, as `2` or `2/5` does.
fn is_page_count(text: &str) -> bool {
    text.split('/').all(|part| part.len() <= 2 && part.bytes().all(|byte| byte.is_ascii_digit()))
}

pub fn is_index(text: &str) -> bool {
    static INDEX: LazyLock<Regex> = LazyLock::new(|| {
        compile(r"^(?:[-–]|[A-Z]{1,2}|[a-z]|[A-Za-z]?\d{1,2}(?:\.\d{1,2})?|00\d|\d[A-Za-z])$")
    });
    INDEX.is_match(text)
}

/// Returns whether a text is a date without a time of day. With one, it is a date of printing.
pub fn is_date(text: &str) -> bool {
    !text.contains(':') && has_date(text)
}

fn has_date(text: &str) -> bool {
    let orders = [DateOrder::DayFirst, DateOrder::MonthFirst];
    text.len() <= 40 && orders.into_iter().any(|order| dates::parse(text, Some(order)).is_ok())
}

/// Returns whether a text is a date that cannot as well be a number, as `250403` can.
fn is_written_date(text: &str) -> bool {
    !text.bytes().all(|byte| byte.is_ascii_digit()) && has_date(text)
}

/// Returns whether a text is a time of day, and no scale such as `1:50`.
pub fn is_time(text: &str) -> bool {
    static TIME: LazyLock<Regex> = LazyLock::new(|| {
        compile(r"(?i)^(?:\d\d?:[0-5]\d:\d\d|(?:\d\d|[02-9]):[0-5]\d\b|1:[0-5]\d ?[ap]m)")
    });
    TIME.is_match(text)
}
