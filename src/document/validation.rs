//! Chooses what a document is validated against.

use super::{Content, Document};
use crate::support::error::Result;
use crate::support::warning::{WarningKind, Warnings};
use crate::validate::{Finding, FindingKind, Validation, validate_model};

impl Document {
    /// Validates a model against its schema. WHERE rules are not evaluated.
    pub fn validate(&self, warnings: &mut Warnings) -> Result<Validation> {
        let model = match &self.content {
            Content::Model(..) | Content::Rdf(_, Some(_)) => self.model(warnings)?,
            _ => return Err(self.unsuitable("a model")),
        };
        let findings = validate_model(&model).into_iter().map(|(_, finding)| finding);
        let findings = self.syntax_findings().chain(findings).collect();
        Ok(Validation::new(&self.file, model.schema().name().to_owned(), findings))
    }

    /// What reading tolerated and the model no longer shows.
    fn syntax_findings(&self) -> impl Iterator<Item = Finding> {
        use WarningKind::{CodePage, DuplicateNumber, Encoding, Escape, Header, Number, Syntax};
        let gone = self.faults.iter().filter(|fault| match fault.kind {
            Header => {
                fault.message.starts_with("the header") || fault.message.contains("in the header")
            }
            kind => {
                matches!(kind, Syntax | Encoding | CodePage | Escape | Number | DuplicateNumber)
            }
        });
        gone.map(|fault| {
            let places = if fault.count > 1 {
                format!(" (first of {})", fault.count)
            } else {
                String::new()
            };
            Finding {
                line: fault.line,
                ..Finding::new(FindingKind::Syntax, fault.fault().to_owned() + &places)
            }
        })
    }
}
