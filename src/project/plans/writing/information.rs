//! Writes a plan version's editor, date, format and approval into an `IfcDocumentInformation`.
//!
//! In IFC2X3 a time and a format are entities, and from IFC4 on they are texts.

use crate::model::entities::editor::{Editor, NewValue};
use crate::model::entities::{EntityId, Model};
use crate::project::plans::information::STATUSES;
use crate::project::plans::{PlanFile, PlanVersion};

/// Returns a text value, or `None` for an empty text.
pub fn text(value: &str) -> Option<NewValue> {
    Some(value).filter(|value| !value.is_empty()).map(|value| NewValue::Text(value.to_owned()))
}

/// Returns a text value that is cut to the 255 characters of an `IfcLabel`.
pub fn label(value: &str) -> Option<NewValue> {
    text(&value.chars().take(255).collect::<String>())
}

/// Returns a version's PDF, or else its first file.
pub fn main_file(version: &PlanVersion) -> Option<&PlanFile> {
    let pdf = version.files.iter().find(|file| file.location.to_lowercase().ends_with(".pdf"));
    pdf.or(version.files.first())
}

/// Returns whether the schema is like IFC2X3, which is recognised by an information that lists its
/// references.
pub fn is_before_ifc4(model: &Model) -> bool {
    let schema = model.schema();
    let information = schema.find("IfcDocumentInformation");
    information.and_then(|class| schema.position(class, "DocumentReferences")).is_some()
}

/// The attributes whose values may be entities that belong to the information alone.
pub const DESCRIBING: [&str; 5] =
    ["Editors", "CreationTime", "LastRevisionTime", "ElectronicFormat", "Status"];

/// Adds an information for a version, without a location.
pub fn add(editor: &mut Editor, model: &Model, number: &str, version: &PlanVersion) -> EntityId {
    let described = DESCRIBING.map(|name| (name, value_of(name, version, editor, model)));
    let identified = [
        ("Identification", label(number)),
        ("DocumentId", label(number)),
        ("Name", label(version.title.as_deref().unwrap_or(number))),
        ("Purpose", version.plan_type.as_deref().and_then(text)),
        ("Revision", label(&version.index)),
    ];
    editor.add("IfcDocumentInformation", identified.into_iter().chain(described))
}

/// Returns the value of one of the [`DESCRIBING`] attributes, and adds the entities that it needs.
pub fn value_of(
    attribute: &str,
    version: &PlanVersion,
    editor: &mut Editor,
    model: &Model,
) -> Option<NewValue> {
    match attribute {
        "Editors" => {
            let person = editor.add("IfcPerson", [("FamilyName", label(version.editor.as_ref()?))]);
            Some(NewValue::Entities(vec![person]))
        }
        "ElectronicFormat" => {
            let (_, extension) = main_file(version)?.name().rsplit_once('.')?;
            let extension = extension.to_lowercase();
            let media_type = media_type(&extension)?;
            if !is_before_ifc4(model) {
                return text(media_type);
            }
            let (kind, subtype) = media_type.split_once('/')?;
            let parts = [
                ("FileExtension", text(&extension)),
                ("MimeContentType", text(kind)),
                ("MimeSubtype", text(subtype)),
            ];
            Some(NewValue::Entity(editor.add("IfcDocumentElectronicFormat", parts)))
        }
        "Status" => {
            let approval = version.approval.as_deref()?;
            let (_, status) = STATUSES.iter().find(|(known, _)| *known == approval)?;
            Some(NewValue::Item(status))
        }
        _ => midnight(version.date.as_ref()?.parse().ok()?, editor, model),
    }
}

fn midnight(day: jiff::civil::Date, editor: &mut Editor, model: &Model) -> Option<NewValue> {
    if !is_before_ifc4(model) {
        return text(&format!("{day}T00:00:00"));
    }
    let integer = |number: i16| Some(NewValue::Integer(number.into()));
    let date = editor.add(
        "IfcCalendarDate",
        [
            ("DayComponent", integer(day.day().into())),
            ("MonthComponent", integer(day.month().into())),
            ("YearComponent", integer(day.year())),
        ],
    );
    let time = editor.add("IfcLocalTime", [("HourComponent", integer(0))]);
    let parts = [("DateComponent", date), ("TimeComponent", time)];
    let parts = parts.map(|(name, id)| (name, Some(NewValue::Entity(id))));
    Some(NewValue::Entity(editor.add("IfcDateAndTime", parts)))
}

fn media_type(extension: &str) -> Option<&'static str> {
    Some(match extension {
        "pdf" => "application/pdf",
        "svg" => "image/svg+xml",
        "dwg" => "image/vnd.dwg",
        "dxf" => "image/vnd.dxf",
        "dwf" => "model/vnd.dwf",
        "plt" | "hpgl" => "application/vnd.hp-HPGL",
        "tif" | "tiff" => "image/tiff",
        "png" => "image/png",
        "jpg" | "jpeg" => "image/jpeg",
        "abs" | "txt" => "text/plain",
        _ => return None,
    })
}
