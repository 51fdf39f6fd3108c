//! Pairs the findings of a document with those of an earlier version.

use std::sync::LazyLock;

use regex::Regex;
use rustc_hash::FxHashMap;

use crate::check::validate::{Finding, FindingKind, Validation};
use crate::document::{Content, Document};
use crate::model::identity::NamedModel;

/// Leaves only the new findings in `validation.findings`, and fills in the old and the mended ones.
pub fn compare(
    validation: &mut Validation,
    document: &Document,
    before: Validation,
    earlier: &Document,
) {
    // Several findings may have one identity, so each earlier one is used up by its pairing.
    let mut unpaired = FxHashMap::<_, Vec<_>>::default();
    for (position, identity) in identities(&before.findings, earlier).into_iter().enumerate().rev()
    {
        unpaired.entry(identity).or_default().push(position);
    }
    let mut mended: Vec<_> = before.findings.into_iter().map(Some).collect();
    let findings = std::mem::take(&mut validation.findings);
    for (identity, finding) in identities(&findings, document).into_iter().zip(findings) {
        match unpaired.get_mut(&identity).and_then(Vec::pop) {
            Some(position) => {
                mended[position] = None;
                validation.old.push(finding);
            }
            None => validation.findings.push(finding),
        }
    }
    // A check that could not be made in full has mended nothing.
    let is_new_gap = |rule: &String| !before.gaps.iter().any(|gap| gap.rule == *rule);
    if !validation.gaps.iter().any(|gap| is_new_gap(&gap.rule)) {
        validation.mended = mended.into_iter().flatten().collect();
    }
    validation.files_read.extend(before.files_read);
    validation.since = Some(earlier.file.clone());
}

/// What makes a finding the same one in another version.
#[derive(Eq, Hash, PartialEq)]
struct Identity {
    rule: String,
    shape: Option<String>,
    /// A model's entity, by its GlobalId or else by its canonical name.
    entity: Option<String>,
    message: String,
}

fn identities(findings: &[Finding], document: &Document) -> Vec<Identity> {
    let needs_name = |finding: &Finding| finding.entity.is_some() && finding.global_id.is_none();
    let named = match &document.content {
        Content::Model(model, _) if findings.iter().any(needs_name) => {
            Some(NamedModel::canonical(model.clone()))
        }
        _ => None,
    };
    // A file and an item of a repository have their entities under different IRIs.
    let own_iris = format!("{}/", document.iri());
    let identity = |finding: &Finding| {
        let name = || Some(named.as_ref()?.names.get(finding.entity?).to_owned());
        Identity {
            rule: finding.rule.clone(),
            shape: finding.shape.clone(),
            entity: finding.global_id.clone().or_else(name),
            message: steady_message(finding).replace(&own_iris, ""),
        }
    };
    findings.iter().map(identity).collect()
}

/// Returns the message without what changes from one export to the next: STEP numbers, or the
/// GlobalIds that stand in for them, the labels of blank nodes, and counts of uses.
fn steady_message(finding: &Finding) -> String {
    static UNSTEADY: LazyLock<Option<Regex>> = LazyLock::new(|| {
        Regex::new(r"(?:^|\B)#\d+ ?| [0-3][\w$]{21}|_:[\w.-]*\w| \(first of \d+\)").ok()
    });
    let mut message = finding.message.clone();
    // An unknown term is reported at its first use, whichever node that is.
    if let (FindingKind::UnknownClass | FindingKind::UnknownTerm, Some(subject)) =
        (finding.kind, &finding.subject)
    {
        message = message.replacen(&format!("<{subject}>"), "", 1);
    }
    match &*UNSTEADY {
        Some(pattern) => pattern.replace_all(&message, "").into_owned(),
        None => message,
    }
}
