//! What registers, title blocks and keys call the things that are known of a plan.

use crate::project::plans::words::folded;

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
    Other(String),
}

/// Folded, and each list from the surest heading to the least sure.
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
    /// With how sure that is, 0 being the surest. `Datum (TT.MM.JJJJ)` is a date.
    pub fn ranked(heading: &str) -> (Self, usize) {
        let find = |part: &str| {
            let word = folded(part);
            HEADINGS.iter().find_map(|(column, words)| {
                Some((column.clone(), words.split(' ').position(|known| known == word)?))
            })
        };
        let start = heading.split('(').next().unwrap_or_default();
        // `Geschoss / Storey` says one thing twice.
        let twice = || {
            let (first, second) = start.split_once(['/', '\n'])?;
            find(first).filter(|(column, _)| find(second).is_some_and(|other| other.0 == *column))
        };
        let other = || (Self::Other(heading.trim().to_owned()), 0);
        find(heading).or_else(|| find(start)).or_else(twice).unwrap_or_else(other)
    }

    pub fn of(heading: &str) -> Self {
        Self::ranked(heading).0
    }

    pub fn is_known(&self) -> bool {
        !matches!(self, Self::Other(_))
    }

    /// Whether it has any number of values.
    pub fn is_list(&self) -> bool {
        (Self::File..=Self::GlobalId).contains(self)
    }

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
