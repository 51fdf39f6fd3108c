//! The report as BCF 2.1: a topic for each broken rule, whose viewpoint selects the elements.

use std::io::{self, Cursor, Write};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use super::{Report, RuleResult, Verdict, markup};
use crate::model::is_guid;
use crate::support::error::Result;

/// The reasons that a topic's description lists.
const REASONS: usize = 100;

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
    for rule in report.rules.iter().filter(|rule| rule.status <= Verdict::Warning) {
        // The same rule gives the same topic, so that a later report updates the earlier one.
        let [topic, view] = ["topic", "view"]
            .map(|part| guid(&[part, &rule.iri, &rule.id, rule.requirement.name()]));
        let ids = rule.offenders().filter_map(|result| result.element.global_id.as_deref());
        let component = |id| format!("      <Component IfcGuid=\"{id}\"/>\n");
        let selection: String = ids.filter(|id| is_guid(id)).map(component).collect();
        let mut viewpoint = String::new();
        if !selection.is_empty() {
            viewpoint = format!(
                "  <Viewpoints Guid=\"{view}\"><Viewpoint>viewpoint.bcfv</Viewpoint></Viewpoints>\n"
            );
            let xml = format!(include_str!("viewpoint.xml"), view = view, selection = selection);
            add(&format!("{topic}/viewpoint.bcfv"), &xml)?;
        }
        let xml = format!(
            include_str!("markup.xml"),
            file = markup(&report.model),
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

fn description(rule: &RuleResult) -> String {
    let more = rule.details().count().saturating_sub(REASONS);
    let lines = [format!("{}: {}", rule.applies_to, rule.summary())]
        .into_iter()
        .chain(rule.details().take(REASONS));
    let lines = lines.chain((more > 0).then(|| format!("… and {more} more")));
    lines.map(|line| markup(&line)).collect::<Vec<_>>().join("\n")
}

/// A UUID of version 8, which is the one for names hashed in a way of one's own.
fn guid(parts: &[&str]) -> String {
    let hex = format!("{:032x}", xxhash_rust::xxh3::xxh3_128(parts.join("\n").as_bytes()));
    format!("{}-{}-8{}-8{}-{}", &hex[..8], &hex[8..12], &hex[13..16], &hex[17..20], &hex[20..])
}
