//! The report as BCF 2.1: a topic for each broken rule, whose viewpoint shows the elements.

mod camera;

use std::io::{self, Cursor, Write};
use std::path::Path;

use uuid::Uuid;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use self::camera::Camera;
use super::{Report, RuleResult, Verdict, numbered};
use crate::check::reports::markup;
use crate::model::entities::is_guid;
use crate::support::error::Result;

/// The most reasons that a topic's description lists.
const MAX_REASONS: usize = 100;

pub fn write(report: &Report, out: &mut dyn Write) -> Result<()> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    let mut add = |name: &str, xml: &str| -> io::Result<()> {
        let options = SimpleFileOptions::DEFAULT.compression_method(CompressionMethod::Deflated);
        archive.start_file(name, options)?;
        writeln!(archive, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{xml}")
    };
    add(
        "bcf.version",
        r#"<Version VersionId="2.1"><DetailedVersion>2.1</DetailedVersion></Version>"#,
    )?;
    let now = jiff::Timestamp::now().strftime("%Y-%m-%dT%H:%M:%SZ").to_string();
    let keys = numbered(report.rules.iter().map(|rule| (&*rule.id, rule.requirement.name())));
    let (keys, broken): (Vec<_>, Vec<_>) =
        keys.zip(&report.rules).filter(|(_, rule)| rule.status <= Verdict::Warning).unzip();
    let project = broken.first().and_then(|rule| {
        let model = rule.iris.model();
        model.global_id(model.instances("IfcProject").next()?).filter(|id| is_guid(id))
    });
    let file = Path::new(&report.model).file_name().unwrap_or_default().to_string_lossy();
    for ((rule, ((id, requirement), repeat)), camera) in
        broken.iter().zip(keys).zip(Camera::for_rules(&broken))
    {
        // A rule has one topic in a project, so that a later report updates the earlier one.
        let name = format!("{} {requirement} {repeat} {id}", project.unwrap_or_default());
        let [topic, view] = ["topic", "view"].map(|part| guid(&format!("{part} {name}")));
        let mut viewpoint = String::new();
        if let Some(xml) = visualization(rule, view, camera) {
            viewpoint = format!(
                "  <Viewpoints Guid=\"{view}\"><Viewpoint>viewpoint.bcfv</Viewpoint></Viewpoints>\n"
            );
            add(&format!("{topic}/viewpoint.bcfv"), &xml)?;
        }
        let xml = format!(
            include_str!("markup.xml"),
            project = project.map_or_else(String::new, |id| format!(r#" IfcProject="{id}""#)),
            file = markup(&file),
            topic = topic,
            kind = if rule.blocks() { "Error" } else { "Warning" },
            title = markup(&rule.name),
            now = now,
            description = description(rule),
            viewpoint = viewpoint,
        );
        add(&format!("{topic}/markup.bcf"), &xml)?;
    }
    Ok(out.write_all(archive.finish().map_err(io::Error::from)?.get_ref())?)
}

/// Returns the XML of a rule's viewpoint, or `None` if no offending element has a GlobalId to
/// select it by.
fn visualization(rule: &RuleResult, view: Uuid, camera: Option<Camera>) -> Option<String> {
    let ids = rule.offenders().filter_map(|result| result.element.global_id.as_deref());
    let component = |id| format!("      <Component IfcGuid=\"{id}\"/>\n");
    let selection: String = ids.filter(|id| is_guid(id)).map(component).collect();
    let has =
        |class| rule.offenders().any(|result| rule.iris.model().is_a(result.element.id, class));
    (!selection.is_empty()).then(|| {
        format!(
            include_str!("viewpoint.xml"),
            view = view,
            spaces = has("IfcSpace"),
            openings = has("IfcOpeningElement"),
            selection = selection,
            camera = camera.map(Camera::to_xml).unwrap_or_default(),
        )
    })
}

fn description(rule: &RuleResult) -> String {
    let more = rule.details().count().saturating_sub(MAX_REASONS);
    let lines = [format!("{}: {}", rule.applies_to, rule.summary())]
        .into_iter()
        .chain(rule.details().take(MAX_REASONS));
    let lines = lines.chain((more > 0).then(|| format!("… and {more} more")));
    lines.map(|line| markup(&line)).collect::<Vec<_>>().join("\n")
}

/// Derives a UUID from a name. It has version 8, which is the version for custom hashes.
fn guid(name: &str) -> Uuid {
    let hash = xxhash_rust::xxh3::xxh3_128(name.as_bytes());
    uuid::Builder::from_custom_bytes(hash.to_be_bytes()).into_uuid()
}
