//! The catalogue of rules, and those of them that the user skips.

use crate::check::ontology::ontology_checks;
use crate::check::validate::{Finding, GAP_RULES, KindRules, Severity, Validation, ValidationRule};
use crate::document::{Content, Document};
use crate::graph::sparql::SHACL;
use crate::model::syntax::rdf::Graph;
use crate::support::error::{Error, Result};
use crate::support::text::{excerpt, is_misspelling};

/// The rule that stands for all shapes.
const SHAPE: &str = "shape";

pub fn catalogue() -> Vec<ValidationRule> {
    let mut rules: Vec<ValidationRule> = Vec::new();
    for group in
        [KindRules::SCHEMA, KindRules::CLOSED_WORLD, KindRules::RULE_FILE, KindRules::CONTAINER]
    {
        for rule in group.rules() {
            if !rules.iter().any(|known| known.rule == rule.rule) {
                rules.push(rule);
            }
        }
    }
    rules.push(ValidationRule::new(
        SHAPE,
        Severity::Error,
        "Each focus node conforms to its shapes.",
    ));
    rules.extend(ontology_rules());
    rules.extend(GAP_RULES.rules());
    rules
}

pub fn ontology_rules() -> impl Iterator<Item = ValidationRule> {
    ontology_checks()
        .iter()
        .map(|check| ValidationRule::new(check.code, check.severity, check.text))
}

/// The skipped codes of rules and names of shapes. A prefixed name is expanded to its IRI.
pub struct Skipped(pub Vec<String>);

impl Skipped {
    /// `documents` are those whose prefixes may be used.
    pub fn new<'a>(codes: &[String], documents: impl Iterator<Item = &'a Document>) -> Self {
        let mut prefixes = Vec::new();
        for part in documents.flat_map(Document::parts) {
            if let Content::Rdf(file, _) = &part.content {
                prefixes.extend(&file.prefixes);
            }
        }
        let rules = catalogue();
        let expand = |code: &String| {
            let is_rule = rules.iter().any(|rule| rule.rule == *code);
            let (prefix, local) = code.split_once(':').filter(|_| !is_rule)?;
            let (_, namespace) = prefixes.iter().find(|(known, _)| known == prefix)?;
            Some(format!("{namespace}{local}"))
        };
        let plain = |code: &String| code.trim_start_matches('<').trim_end_matches('>').to_owned();
        Self(codes.iter().map(|code| expand(code).unwrap_or_else(|| plain(code))).collect())
    }

    pub fn has(&self, name: &str) -> bool {
        self.0.iter().any(|skipped| skipped == name)
    }

    pub fn has_shape(&self, name: &str) -> bool {
        self.has(SHAPE) || self.has(name)
    }

    pub fn covers(&self, finding: &Finding) -> bool {
        self.has(&finding.rule) || finding.shape.as_ref().is_some_and(|name| self.has_shape(name))
    }

    pub fn apply(&self, validation: &mut Validation) {
        validation.findings.retain(|finding| !self.covers(finding));
        for gap in &mut validation.gaps {
            gap.allowed = self.has(&gap.rule);
        }
        for checked in &mut validation.checked {
            checked.is_skipped |= self.has(&checked.name);
        }
    }

    /// Fails for a code that names nothing, since a typo would leave the rule in force.
    pub fn require_known(&self, validation: &Validation, shapes: Option<&Graph>) -> Result<()> {
        let rules = catalogue();
        let of_rules = rules.iter().map(|rule| &rule.rule);
        let known: Vec<_> =
            of_rules.chain(validation.checked.iter().map(|own| &own.name)).collect();
        let is_property_shape = |name: &str| {
            let path = format!("{SHACL}path");
            shapes.and_then(|graph| graph.objects(graph.find_iri(name)?, &path).next()).is_some()
        };
        let Some(code) =
            self.0.iter().find(|code| !known.contains(code) && !is_property_shape(code))
        else {
            return Ok(());
        };
        let is_near =
            |name: &&&String| name.eq_ignore_ascii_case(code) || is_misspelling(code, name);
        let hint = match known.iter().find(is_near) {
            Some(name) => format!("Did you mean {name}?"),
            None => "`purlin validate --list` shows the rules. A shape goes by its IRI.".to_owned(),
        };
        Err(Error::invalid(format!("there is no rule or shape '{}' to skip", excerpt(code)))
            .with_hint(hint))
    }
}
