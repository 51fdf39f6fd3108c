//! Recognises the headings of register files, the labels of title blocks, and the fields of keys.

use std::collections::{BTreeMap, HashMap};
use std::sync::LazyLock;

use unicode_normalization::UnicodeNormalization;

use crate::project::plans::words::folded;
use crate::support::error::{Error, Result};

/// A kind of information about a plan version. The variants from `File` to `GlobalId` are lists.
#[derive(Clone, Debug, Eq, Ord, PartialEq, PartialOrd)]
pub enum Column {
    Plan,
    Index,
    Title,
    Type,
    Editor,
    Date,
    Approval,
    Approver,
    File,
    Model,
    Storey,
    Zone,
    ElementType,
    Position,
    Detail,
    GlobalId,
    /// A further column, by its heading.
    Other(String),
}

/// The headings of each column, separated by spaces, with the least ambiguous first. One that is
/// written `a|b+c|d` stands for `ac`, `ad`, `bc` and `bd`, and a part may be empty.
const HEADINGS: [(Column, &str); 16] = [
    (
        Column::Plan,
        "plan|zeichnungs|drawing|dwg|drg|drwg|tekening|tek+nummer|nr|no|number|num \
         document|dokument|dokumenten|doc|dok+number|no|nummer|nr|num planschlüssel \
         plan|zeichnungs|drawing|dwg|drg|drwg|tekening|document|doc|layout+code|id|ref|reference|refno \
         n|no|num|numero|ref|reference|code+|de|du+plan|dessin|document identificationnumber \
         plan zeichnung drawing tekening \
         sheet|sht|blatt|blad|layout+number|no|nummer|nr|num|id|ref n|no|numero+|de+feuille",
    ),
    (
        Column::Index,
        "|plan|änderungs|revisions+index current|latest|last|aktuelle|aktueller|huidige+revision|rev|index|revisie|issue \
         |sheet|drawing|drg|dwg|layout|document+revision|rev+|no|nr|number|id|code|letter|mark|index \
         currentrevision+id|no|number revisie|wijzigings+|nr|nummer|letter indice+|derevision \
         idx ind issueno issue version versie",
    ),
    (
        Column::Title,
        "title titel titre plan|drawing|drg|dwg|sheet|layout|document|tekening|zeichnungs|blad+title|titel|name|naam \
         titre|nom+du|de|dela+plan|dessin|feuille planbezeichnung planinhalt bezeichnung benennung \
         inhalt intitule description beschreibung omschrijving name",
    ),
    (Column::Type, "plan|drawing|zeichnungs|tekening+type|typ|art|soort typedeplan type typ art"),
    (
        Column::Editor,
        "editor bearbeiter bearbeiterin author autor drawnby drawn drn drnby dwnby createdby preparedby \
         gezeichnet+|von gez bearbeitet bearb zeichner ersteller erstelltvon verfasser planverfasser \
         getekend+|door tekenaar auteur dessine+|par dessinateur",
    ),
    (
        Column::Date,
        "index|revisions|änderungs|revisie|wijzigings+datum |current|latest+revision|rev+date \
         date datum plandatum |sheet|drawing+issuedate dateofissue dateissued drawingdate issued \
         ausgabedatum uitgiftedatum datedemission stand",
    ),
    (Column::Approval, "approval+|status freigabe+|status|stand goedkeuring approbation"),
    (
        Column::Approver,
        "approver approvedby freigegebenvon freigabedurch genehmigtvon goedgekeurddoor approuvepar",
    ),
    (
        Column::File,
        "file files datei dateien filename dateiname plandatei path filepath pfad dateipfad location \
         speicherort url bestand+|snaam fichier nomdufichier",
    ),
    (Column::Model, "model models modell modelle teilmodell fachmodell maquette"),
    (
        Column::Storey,
        "storey storeys story stories geschoss geschosse etage stockwerk ebene level levels lvl floor \
         verdieping bouwlaag niveau",
    ),
    (
        Column::Zone,
        "zone zones zonen bereich bereiche bauabschnitt abschnitt rooms räume spaces ruimtes locaux \
         room|raum|space|ruimte+|no|nr|number|nummer",
    ),
    (
        Column::ElementType,
        "elementtype elementtypes elementtyp bauteiltyp bauteiltypen bauteilart ifcclass ifcklasse \
         element elements bauteil bauteile",
    ),
    (
        Column::Position,
        "positions position positionen positionsnummer positionsnummern positionsnr positionnumber \
         positionnumbers positionno posnr posno pos marks mark piecemark piecemarks",
    ),
    (Column::Detail, "detailplans detailpläne detaildrawings detailsheets detailtekeningen"),
    (Column::GlobalId, "globalid globalids guid guids ifcguid"),
];

/// Each heading by its key, with its column and its rank there. The rank counts from 1.
static KNOWN: LazyLock<HashMap<String, (Column, usize)>> = LazyLock::new(|| {
    let mut known = HashMap::new();
    for (column, patterns) in HEADINGS {
        for (rank, heading) in (1..).zip(patterns.split_whitespace().flat_map(expand)) {
            known.entry(heading_key(&heading)).or_insert((column.clone(), rank));
        }
    }
    known
});

/// Returns the headings that a pattern of [`HEADINGS`] stands for.
fn expand(pattern: &str) -> Vec<String> {
    let mut headings = vec![String::new()];
    for part in pattern.split('+') {
        let extend = |start: String| part.split('|').map(move |end| format!("{start}{end}"));
        headings = headings.into_iter().flat_map(extend).collect();
    }
    headings
}

/// Returns a text that is equal for all ways to write a heading. It has no accents, and `#` is `no`.
pub fn heading_key(heading: &str) -> String {
    let letters =
        heading.replace('#', "no").nfkd().filter(|c| c.is_alphanumeric()).collect::<String>();
    folded(&letters)
}

/// Returns whether a heading is that of a date of printing, such as `Plot date` or `Gedruckt am`.
pub fn is_about_printing(heading: &str) -> bool {
    let key = heading_key(heading);
    let words = ["plot", "print", "druck", "export", "impression", "imprim", "saved", "timestamp"];
    words.iter().any(|word| key.contains(word))
}

impl Column {
    /// Returns the column that a heading means, and the heading's rank in [`HEADINGS`], where 1 is the
    /// least ambiguous. A remark in brackets is ignored, so `Datum (TT.MM.JJJJ)` is a date.
    pub fn ranked(heading: &str) -> (Self, usize) {
        let find = |text: &str| KNOWN.get(&heading_key(text)).cloned();
        let before_bracket = heading.split('(').next().unwrap_or_default();
        // A heading such as `Geschoss / Storey` counts if both halves mean the same column.
        let bilingual = || {
            let (first, second) = before_bracket.split_once(['/', '\n'])?;
            let (column, rank) = find(first)?;
            let (other, _) = find(second)?;
            (column == other).then_some((column, rank))
        };
        find(heading)
            .or_else(|| find(before_bracket))
            .or_else(bilingual)
            .filter(|(column, _)| *column != Self::Date || !is_about_printing(heading))
            .unwrap_or_else(|| (Self::Other(heading.trim().to_owned()), 1))
    }

    /// Returns the column that a heading means.
    pub fn of(heading: &str) -> Self {
        Self::ranked(heading).0
    }

    /// Returns the columns that an unknown heading looks like: it has one of their headings in it, or
    /// is a misspelling of one.
    pub fn resembled_by(heading: &str) -> Vec<Self> {
        if is_about_printing(heading) {
            return Vec::new();
        }
        let key = heading_key(heading);
        let words: Vec<_> = heading.split(|c: char| !c.is_alphabetic()).map(heading_key).collect();
        let resembles = |known: &String| {
            words.contains(known)
                || (known.len() >= 5 && key.contains(known))
                || (known.len() >= 5 && strsim::osa_distance(&key, known) <= 1 + known.len() / 8)
        };
        let similar = KNOWN.iter().filter(|(known, _)| resembles(known));
        let mut columns: Vec<_> = similar.map(|(_, (column, _))| column.clone()).collect();
        columns.sort();
        columns.dedup();
        columns
    }

    pub fn is_known(&self) -> bool {
        !matches!(self, Self::Other(_))
    }

    /// Returns whether it holds any number of values, and not just one.
    pub fn is_list(&self) -> bool {
        (Self::File..=Self::GlobalId).contains(self)
    }

    /// Returns what messages call it. For a known column, that is also one of its headings.
    pub fn name(&self) -> &str {
        match self {
            Self::Plan => "plan number",
            Self::Index => "index",
            Self::Title => "title",
            Self::Type => "type",
            Self::Editor => "editor",
            Self::Date => "date",
            Self::Approval => "approval",
            Self::Approver => "approver",
            Self::File => "files",
            Self::Model => "models",
            Self::Storey => "storeys",
            Self::Zone => "zones",
            Self::ElementType => "element types",
            Self::Position => "positions",
            Self::Detail => "detail plans",
            Self::GlobalId => "GlobalIds",
            Self::Other(name) => name,
        }
    }
}

/// The meanings that a user has given to headings, by [`heading_key`].
#[derive(Clone, Debug, Default)]
pub struct ColumnMap(BTreeMap<String, Column>);

impl ColumnMap {
    /// Parses mappings of the form `HEADING=COLUMN`. A later one replaces an earlier one.
    pub fn parse<'a>(mappings: impl IntoIterator<Item = &'a String>) -> Result<Self> {
        let mut map = BTreeMap::new();
        for mapping in mappings {
            let (heading, name) = mapping.rsplit_once('=').unwrap_or_default();
            let is_field = name.trim().eq_ignore_ascii_case("field");
            let column =
                if is_field { Column::Other(heading.trim().to_owned()) } else { Column::of(name) };
            if heading.trim().is_empty() || !(is_field || column.is_known()) {
                let names = HEADINGS.map(|(column, _)| column.name().to_owned()).join(", ");
                return Err(Error::invalid(format!("{mapping} maps no heading to a column"))
                    .with_hint(format!("A mapping looks like 'Our ref=plan'. The columns are {names}, and field for any other.")));
            }
            map.insert(Self::key(heading), column);
        }
        Ok(Self(map))
    }

    /// Returns what headings are compared by. One without letters, such as `§`, is its own key.
    pub fn key(heading: &str) -> String {
        Some(heading_key(heading)).filter(|key| !key.is_empty()).unwrap_or(heading.trim().into())
    }

    pub fn has(&self, heading: &str) -> bool {
        !self.0.is_empty() && self.0.contains_key(&Self::key(heading))
    }

    /// Does what [`Column::ranked`] does, but a mapped heading has the best rank, which is 0.
    pub fn ranked(&self, heading: &str) -> (Column, usize) {
        if self.has(heading) {
            (self.0[&Self::key(heading)].clone(), 0)
        } else {
            Column::ranked(heading)
        }
    }

    pub fn column(&self, heading: &str) -> Column {
        self.ranked(heading).0
    }
}
