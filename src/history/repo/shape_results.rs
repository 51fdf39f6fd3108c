//! The verdicts of the items that hold SHACL shapes, in the same terms as those of rule files.
//!
//! No kind of item is stored for shapes. Any RDF item that has a shape is one.

use std::collections::BTreeMap;

use oxigraph::model::vocab::{rdf, rdfs};
use oxigraph::model::{Literal, NamedNode};

use super::history_graph::history;
use crate::check::validate::{Finding, Gap, NO_TARGET, Section, Status, Validation};
use crate::document::{Document, Validator, item_iri};
use crate::graph::sparql::MVD;
use crate::model::syntax::rdf::GraphBuilder;
use crate::support::error::Result;
use crate::support::warning::Warnings;

/// One item, validated against one item of shapes.
pub struct ShapeCheck {
    pub item: String,
    pub shapes: String,
    outcome: Result<Validation>,
}

/// Validates each model, and each RDF item without shapes, against each item with shapes, as far as
/// `is_wanted` accepts their names.
///
/// Shapes are seldom meant for every item, so a pair without a target is left out. But shapes that
/// have a target in no item check nothing, and their pairs stay to say so.
pub fn check_shapes(
    model_names: &[String],
    rdf_names: &[String],
    read: &dyn Fn(&String) -> Result<Document>,
    is_wanted: &dyn Fn(&str, &str) -> bool,
) -> Result<Vec<ShapeCheck>> {
    let all_names = || model_names.iter().chain(rdf_names);
    let may_be_wanted =
        |shapes: &String| all_names().any(|item| item != shapes && is_wanted(item, shapes));
    if !rdf_names.iter().any(may_be_wanted) {
        return Ok(Vec::new());
    }
    let mut rdf_items = BTreeMap::new();
    for name in rdf_names {
        rdf_items.insert(name, read(name)?);
    }
    let mut validators = BTreeMap::new();
    for (name, shapes) in rdf_items.iter().filter(|(_, item)| item.holds_shapes()) {
        let validator = Validator::of_stored_shapes(shapes.clone());
        validators
            .insert(*name, rdf_items.values().cloned().fold(validator, Validator::with_importable));
    }

    let data_names: Vec<_> = all_names().filter(|name| !validators.contains_key(name)).collect();
    let mut checks = Vec::new();
    for &name in &data_names {
        let wanted: Vec<_> =
            validators.iter().filter(|(shapes, _)| is_wanted(name, shapes)).collect();
        if wanted.is_empty() {
            continue;
        }
        let item = rdf_items.get(name).cloned().map_or_else(|| read(name), Ok)?;
        for (shapes, validator) in wanted {
            let outcome = validator.validate(&item, &mut Warnings::new());
            checks.push(ShapeCheck { item: name.clone(), shapes: (*shapes).clone(), outcome });
        }
    }
    for shapes in validators.keys() {
        let idle = checks.iter().filter(|check| check.shapes == **shapes && check.has_no_target());
        if idle.count() < data_names.len() {
            checks.retain(|check| check.shapes != **shapes || !check.has_no_target());
        }
    }
    Ok(checks)
}

impl ShapeCheck {
    fn has_no_target(&self) -> bool {
        self.outcome.as_ref().is_ok_and(|found| found.gaps.iter().any(|gap| gap.rule == NO_TARGET))
    }

    /// Adds the verdicts below the node of the check. `shapes_iri` is that of the shapes' item.
    pub fn add_verdicts(&self, check: &NamedNode, shapes_iri: &str, graph: &mut GraphBuilder) {
        let validation = match &self.outcome {
            Ok(validation) => validation,
            Err(error) => {
                return graph.add(check, &history("error"), &Literal::from(error.message()));
            }
        };
        graph.add(check, rdf::TYPE, &mvd("Report"));
        graph.add(check, rdfs::LABEL, &Literal::from(validation.headline()));
        graph.add(check, &mvd("conforms"), &Literal::from(validation.valid));
        let mut writer = Verdicts { check, shapes_iri, graph, rules: 0 };
        for gap in &validation.gaps {
            writer.add_gap(gap);
        }
        for section in validation.sections() {
            writer.add_shape(&section);
        }
    }
}

fn mvd(local: &str) -> NamedNode {
    NamedNode::new_unchecked(format!("{MVD}{local}"))
}

/// Writes the `mvd:RuleResult`s of one check.
struct Verdicts<'a> {
    check: &'a NamedNode,
    shapes_iri: &'a str,
    graph: &'a mut GraphBuilder,
    /// How many have been written.
    rules: usize,
}

impl Verdicts<'_> {
    fn add_gap(&mut self, gap: &Gap) {
        let result = self.add_rule(&gap.rule, "not-evaluable");
        self.graph.add(&result, &mvd("reason"), &Literal::from(&*gap.message));
    }

    fn add_shape(&mut self, section: &Section) {
        let result = self.add_rule(section.name, section.status.name());
        for (finding, number) in section.findings.iter().zip(1..) {
            let node = self.add_part(&result, "ElementResult", number);
            self.graph.add(&node, &mvd("element"), &self.focus_node(finding));
            self.graph.add(&node, &mvd("holds"), &Literal::from(false));
            self.graph.add(&node, &mvd("verdict"), &Literal::from(Status::Fail.name()));
            self.graph.add(&node, &mvd("reason"), &Literal::from(&*finding.message));
            if let Some(global_id) = &finding.global_id {
                self.graph.add(&node, &mvd("globalId"), &Literal::from(&**global_id));
            }
        }
    }

    fn add_rule(&mut self, name: &str, verdict: &str) -> NamedNode {
        self.rules += 1;
        let result = self.add_part(self.check, "RuleResult", self.rules);
        self.graph.add(&result, rdfs::LABEL, &Literal::from(name));
        self.graph.add(&result, &mvd("rule"), &self.iri_for(name));
        self.graph.add(&result, &mvd("verdict"), &Literal::from(verdict));
        result
    }

    fn add_part(&mut self, whole: &NamedNode, class: &str, number: usize) -> NamedNode {
        let part = NamedNode::new_unchecked(format!("{}/{number}", whole.as_str()));
        self.graph.add(&part, rdf::TYPE, &mvd(class));
        self.graph.add(whole, &mvd(&format!("has{class}")), &part);
        self.graph.add(&part, &mvd(&format!("is{class}Of")), whole);
        part
    }

    fn focus_node(&self, finding: &Finding) -> NamedNode {
        self.iri_for(finding.subject.as_deref().unwrap_or_default())
    }

    /// The results name rules and elements by IRI, so a blank node or a literal gets one below that
    /// of the shapes.
    fn iri_for(&self, name: &str) -> NamedNode {
        let made_up = || NamedNode::new_unchecked(item_iri(&format!("{}/", self.shapes_iri), name));
        NamedNode::new(name).unwrap_or_else(|_| made_up())
    }
}
