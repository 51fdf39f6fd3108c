//! Chooses what a document is validated against.

use std::sync::Arc;

use super::{Content, Document};
use crate::check::validate::{
    Finding, FindingKind, Validation, validate_graph, validate_ifcowl, validate_model,
};
use crate::graph::sparql::{DEFAULT_BASE, SHACL, standard_prefixes};
use crate::model::syntax::rdf::{self, Graph, RdfFile};
use crate::support::error::Result;
use crate::support::warning::{WarningKind, Warnings};

const MVD_ONTOLOGY: &str = include_str!("../../ontologies/mvdowl.ttl");
const IDS_ONTOLOGY: &str = include_str!("../../ontologies/ids.ttl");

impl Document {
    /// Validates a model against its schema, and ifcOWL also against its ontology.
    /// WHERE rules are not evaluated. For a rule file, this finds the faults in its rules,
    /// and checks rules in RDF against their ontology.
    pub fn validate(&self, warnings: &mut Warnings) -> Result<Validation> {
        let (against, findings) = match &self.content {
            Content::Model(model, _) => {
                let findings = validate_model(model).into_iter().map(|(_, finding)| finding);
                (model.schema().name().to_owned(), self.syntax_findings().chain(findings).collect())
            }
            Content::Rdf(file, Some(dialect)) => (
                format!("{} and its ifcOWL ontology", dialect.vocabulary.schema().name()),
                self.about(warnings, |own| validate_ifcowl(&file.union(), dialect, own))?,
            ),
            _ if self.is_rules() => return self.validate_rules(warnings),
            _ => {
                self.check_dialect()?;
                let hint = "Say what to validate it against, with --ontology or --shapes.";
                return Err(self.unsuitable("a model").with_hint(hint));
            }
        };
        Ok(Validation::new(&self.file, against, findings))
    }

    /// Finds the faults in a rule file, and checks rules in RDF against their ontology.
    fn validate_rules(&self, warnings: &mut Warnings) -> Result<Validation> {
        let file = self.rule_file(warnings)?;
        let against = format!("{} for {}", file.title(), file.release().identifier());
        let mut findings = self.about(warnings, |_| file.lint())?;
        if let Content::Rdf(triples, _) = &self.content {
            let data = triples.union();
            let text = if crate::check::rules::is_ids(&data) { IDS_ONTOLOGY } else { MVD_ONTOLOGY };
            let ontology = rdf::read(text, DEFAULT_BASE)?.union();
            findings.extend(validate_graph(&data, &ontology)?);
        }
        Ok(Validation::new(&self.file, against, findings))
    }

    /// Validates the document's triples against an ontology, read as a closed world: terms,
    /// domains, ranges and cardinalities. Nothing that the ontology imports is fetched.
    pub fn validate_with_ontology(
        &self,
        ontology: &Self,
        warnings: &mut Warnings,
    ) -> Result<Validation> {
        let axioms = ontology.rdf("an ontology")?;
        let data = self.graph(&self.iri(), warnings)?;
        let findings = ontology.about(warnings, |_| validate_graph(&data, &axioms))?;
        Ok(Validation::new(&self.file, ontology.file.clone(), findings))
    }

    /// Validates the document's triples against SHACL shapes, and also returns the standard
    /// validation report. The shapes see a model's class hierarchy, and the triples of `ontology`.
    ///
    /// Shapes that cannot be evaluated are an error, and shapes without a target get a warning.
    pub fn validate_with_shapes(
        &self,
        shapes: &Self,
        ontology: Option<&Self>,
        warnings: &mut Warnings,
    ) -> Result<(Validation, Self)> {
        let shapes_graph = shapes.rdf("a file of SHACL shapes")?;
        let axioms = ontology.map(|ontology| ontology.rdf("an ontology")).transpose()?;
        let results = self.check_shapes(&shapes_graph, &shapes.file, axioms.as_ref(), warnings)?;
        let prefixes = standard_prefixes().into_iter().filter(|(_, iri)| iri == SHACL).collect();
        let report = Content::Rdf(RdfFile { prefixes, ..RdfFile::of(results.report()) }, None);
        let validation = Validation::new(&self.file, shapes.file.clone(), results.into_findings());
        Ok((validation, Self::new("the validation report", report)))
    }

    /// Returns the triples of a document that must be RDF. `wanted` names its role in the error.
    fn rdf(&self, wanted: &str) -> Result<Arc<Graph>> {
        match &self.content {
            Content::Rdf(file, _) => Ok(file.union()),
            _ => Err(self.unsuitable(wanted)),
        }
    }

    /// Returns the faults that reading tolerated and that leave no trace in the model, so that
    /// `validate_model` cannot find them.
    fn syntax_findings(&self) -> impl Iterator<Item = Finding> {
        use WarningKind::{CodePage, DuplicateNumber, Encoding, Escape, Header, Number, Syntax};
        let untraceable = self.faults.iter().filter(|fault| match fault.kind {
            // A header value that does not fit its type is in the model. A missing or stray record
            // is only known from reading.
            Header => {
                fault.message.starts_with("the header") || fault.message.contains("in the header")
            }
            kind => {
                matches!(kind, Syntax | Encoding | CodePage | Escape | Number | DuplicateNumber)
            }
        });
        untraceable.map(|fault| {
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
