//! Recognises the headings of register files, the labels of title blocks, and the fields of keys.

use crate::project::plans::words::folded;

/// A kind of information about a plan version. The variants from `File` to `GlobalId` are lists.
#[derive(Clone, Debug, Eq, Ord, PartialEq, PartialOrd)]
pub enum Column {
    Plan,
    Index,
    Title,
    Type,
    Editor,
    Date,
    File,
    Model,
    Storey,
    Zone,
    ElementType,
    Position,
    GlobalId,
    /// A further column, by its heading.
    Other(String),
}

/// The headings of each column, [`folded`] and separated by spaces. The least ambiguous come first.
const HEADINGS: [(Column, &str); 13] = [
    (
        Column::Plan,
        "plannummer plannr planno plannumber zeichnungsnummer zeichnungsnr drawingnumber drawingno dwgno documentnumber documentno dokumentnummer dokumentennummer planschlussel plancode planid plan zeichnung drawing sheetnumber sheetno blattnummer blattnr",
    ),
    (
        Column::Index,
        "index planindex anderungsindex revisionsindex revision rev revno idx ind version",
    ),
    (
        Column::Title,
        "title titel plantitel drawingtitle sheetname planbezeichnung planname planinhalt bezeichnung inhalt description beschreibung name",
    ),
    (Column::Type, "plantype plantyp planart drawingtype zeichnungsart type typ art"),
    (
        Column::Editor,
        "editor bearbeiter bearbeiterin author autor drawnby drawn gezeichnet gez zeichner ersteller verfasser planverfasser",
    ),
    (
        Column::Date,
        "indexdatum revisiondate date datum plandatum issuedate issued ausgabedatum stand",
    ),
    (
        Column::File,
        "file files datei dateien filename dateiname plandatei path pfad dateipfad location speicherort url",
    ),
    (Column::Model, "model models modell modelle teilmodell fachmodell"),
    (
        Column::Storey,
        "storey storeys story stories geschoss geschosse etage stockwerk ebene level levels floor",
    ),
    (Column::Zone, "zone zones zonen bereich bereiche bauabschnitt abschnitt"),
    (
        Column::ElementType,
        "elementtype elementtypes elementtyp bauteiltyp bauteiltypen bauteilart ifcclass ifcklasse element elements bauteil bauteile",
    ),
    (
        Column::Position,
        "positions position positionen positionsnummer positionsnummern positionsnr positionnumber positionnumbers positionno posnr posno pos marks mark piecemark piecemarks",
    ),
    (Column::GlobalId, "globalid globalids guid guids ifcguid"),
];

impl Column {
    /// Returns the column that a heading means, and the heading's rank in [`HEADINGS`], where 0 is the
    /// least ambiguous. A remark in brackets is ignored, so `Datum (TT.MM.JJJJ)` is a date.
    pub fn ranked(heading: &str) -> (Self, usize) {
        let find = |text: &str| {
            let word = folded(text);
            HEADINGS.iter().find_map(|(column, words)| {
                let rank = words.split(' ').position(|known| known == word)?;
                Some((column.clone(), rank))
            })
        };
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
            .unwrap_or_else(|| (Self::Other(heading.trim().to_owned()), 0))
    }

    /// Returns the column that a heading means.
    pub fn of(heading: &str) -> Self {
        Self::ranked(heading).0
    }

    pub fn is_known(&self) -> bool {
        !matches!(self, Self::Other(_))
    }

    /// Returns whether it holds any number of values, and not just one.
    pub fn is_list(&self) -> bool {
        (Self::File..=Self::GlobalId).contains(self)
    }

    /// Returns what messages call it.
    pub fn name(&self) -> &str {
        match self {
            Self::Plan => "plan number",
            Self::Index => "index",
            Self::Title => "title",
            Self::Type => "type",
            Self::Editor => "editor",
            Self::Date => "date",
            Self::File => "files",
            Self::Model => "models",
            Self::Storey => "storeys",
            Self::Zone => "zones",
            Self::ElementType => "element types",
            Self::Position => "positions",
            Self::GlobalId => "GlobalIds",
            Self::Other(name) => name,
        }
    }
}
