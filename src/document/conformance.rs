//! Gives the verdict on a container. `container` has the checks that need no model.

use super::container::elements::{ElementFinder, Lookup, identifier_text};
use super::container::finding::ContainerFault::Identifier;
use super::container::finding::{Conformance, Findings};
use super::container::reading::{Container, ends_by_document};
use super::container::vocabulary::{ENCRYPTED_DOCUMENT, LINK, term};
use crate::support::warning::Warnings;

impl Container {
    /// Checks the container against ISO 21597-1, with the link types of Part 2.
    pub fn check(&self) -> Conformance {
        let mut findings = self.check_without_models();
        self.check_identifiers(&mut findings);
        Conformance::new(findings, self.documents().len(), self.statements.instances(LINK).len())
    }

    /// Checks that each link end which points into an IFC model names an element of that model.
    fn check_identifiers(&self, findings: &mut Findings) {
        let statements = &self.statements;
        let files = self.document_files();
        for (document, ends) in ends_by_document(statements) {
            let path = files.get(&document);
            let Some(path) = path.filter(|_| !statements.is_a(&document, ENCRYPTED_DOCUMENT))
            else {
                continue;
            };
            let name = self.archive.original_name(path);
            let mut ignored = Warnings::new();
            let model = match self.open(path, &mut ignored) {
                Some(Ok(opened)) if opened.is_model() => opened.model(&mut ignored),
                Some(Err(error)) => Err(error),
                _ => continue,
            };
            let model = match model {
                Ok(model) => model,
                Err(error) => {
                    let message = format!("links into it are not checked: {}", error.message());
                    findings.warning(Identifier, name, message).about(&document);
                    continue;
                }
            };
            let elements = ElementFinder::of(&model);
            for end in &ends {
                let place = self.describing_file(end);
                let finding = match elements.find(statements, end) {
                    Some(Lookup::Missing) if statements.is_true(end, term!(icdd "unresolved")) => {
                        let message = format!("the link is marked as naming no element of {name}");
                        findings.warning(Identifier, place, message)
                    }
                    Some(Lookup::Missing) => {
                        let message = format!("the identifier names no element of {name}");
                        findings.error(Identifier, place, message)
                    }
                    Some(Lookup::Unchecked) => {
                        let message = format!("this kind of identifier is not looked up in {name}");
                        findings.warning(Identifier, place, message)
                    }
                    _ => continue,
                };
                finding.about(end).with_value(identifier_text(statements, end));
            }
        }
    }
}
