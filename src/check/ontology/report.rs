//! Collects the findings of the checks that are not skipped.

use super::catalogue::OntologyCheck;
use super::source::Ontology;
use crate::check::validate::{Finding, FindingKind};
use crate::model::syntax::rdf::TermId;

pub struct Report<'a> {
    ontology: &'a Ontology<'a>,
    skipped: &'a [String],
    pub findings: Vec<Finding>,
}

impl<'a> Report<'a> {
    pub fn new(ontology: &'a Ontology, skipped: &'a [String]) -> Self {
        Self { ontology, skipped, findings: Vec::new() }
    }

    pub fn wants(&self, check: OntologyCheck) -> bool {
        self.skipped.iter().all(|code| code != check.code)
    }

    /// `subject` is the node whose description has the fault, if there is one such node.
    pub fn add(
        &mut self,
        check: OntologyCheck,
        subject: impl Into<Option<TermId>>,
        message: String,
    ) {
        if !self.wants(check) {
            return;
        }
        let mut finding = Finding::new(FindingKind::Ontology, message);
        finding.rule = check.code.to_owned();
        finding.severity = check.severity;
        if let Some(subject) = subject.into() {
            finding = finding.about(self.ontology.all.term(self.ontology.owner(subject)).as_ref());
        }
        self.findings.push(finding);
    }
}
