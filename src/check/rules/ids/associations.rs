//! The classification and material facets.

use super::facets::{Facet, Facets, statement};
use super::restriction::Restriction;
use super::routes::{ELEMENT, OWN_NAME};
use crate::check::rules::logic::{Compiled, Condition, FOUND, Operand, Operator, Path, Probe};
use crate::check::rules::source::Node;

/// Each way to a classification: a relationship, its attribute for the element, and the other.
pub const CLASSIFIERS: [(&str, &str, &str); 3] = [
    ("IfcRelAssociatesClassification", "RelatedObjects", "RelatingClassification"),
    ("IfcExternalReferenceRelationship", "RelatedResourceObjects", "RelatingReference"),
    ("IfcMaterialClassificationRelationship", "ClassifiedMaterial", "MaterialClassifications"),
];

/// The attributes that lead from a usage, set or list towards its materials.
const MATERIAL_PARTS: [(&str, &str); 9] = [
    ("IfcMaterialLayerSetUsage", "ForLayerSet"),
    ("IfcMaterialProfileSetUsage", "ForProfileSet"),
    ("IfcMaterialLayerSet", "MaterialLayers"),
    ("IfcMaterialProfileSet", "MaterialProfiles"),
    ("IfcMaterialConstituentSet", "MaterialConstituents"),
    ("IfcMaterialList", "Materials"),
    ("IfcMaterialLayer", "Material"),
    ("IfcMaterialProfile", "Material"),
    ("IfcMaterialConstituent", "Material"),
];

impl Facets<'_> {
    pub fn classification(&self, node: &Node) -> Compiled<Facet> {
        let routes = self.routes;
        let (value, system) =
            (Restriction::optional(node, "value")?, Restriction::optional(node, "system")?);
        let own = Path::any(CLASSIFIERS.map(|(class, from, to)| routes.across(class, from, to)));
        let up = routes.to("IfcClassificationReference", &["ReferencedSource"]).repeated();
        let in_system =
            |name| Condition::some(up.clone(), routes.text("IfcClassification", &["Name"], name));
        // A reference also stands for the more general ones above it.
        let has_code = |code| {
            let names = ["Identification", "ItemReference"];
            Condition::some(up.clone(), routes.text("IfcClassificationReference", &names, code))
        };
        let is_classification =
            routes.class("IfcClassification").or(routes.class("IfcClassificationReference"));
        // An occurrence's classification replaces its type's in the same system.
        let same = in_system(Condition::relate(Operator::Equal, Operand::Named(OWN_NAME)));
        let replaced = in_system(Condition::named(
            OWN_NAME,
            Condition::at(ELEMENT, Condition::some(own.clone(), same)),
        ));
        let any = |inner: Condition| {
            let inner = is_classification.clone().and(inner);
            let of_type = Condition::some(
                routes.to_type().then(own.clone()),
                inner.clone().and(!replaced.clone()),
            );
            Condition::some(own.clone(), inner).or(Condition::named(ELEMENT, of_type))
        };
        let either = |overriding, inner| routes.inherited(&own, overriding, inner);
        let fits_system =
            system.as_ref().map_or(Condition::TRUE, |system| in_system(system.text()));
        // With one system the same is a plain condition, which SHACL's core can state.
        let in_wanted = |inner: Condition| match system.as_ref().and_then(Restriction::only) {
            Some(_) => either(fits_system.clone(), fits_system.clone().and(inner)),
            None => any(fits_system.clone().and(inner)),
        };
        let fits_value = value.as_ref().map_or(Condition::TRUE, |value| has_code(value.text()));
        let expected = system.as_ref().map(Restriction::words).unwrap_or_default();
        let mut probes = vec![Probe::of(
            "the classification system",
            any(in_system(Condition::Mark(FOUND))),
            expected,
        )];
        let subject = system.as_ref().map_or("the classification".to_owned(), |s| {
            format!("the classification in {}", s.name())
        });
        if let Some(value) = &value {
            probes[0].passes = in_wanted(Condition::TRUE);
            let found = in_wanted(has_code(Condition::Mark(FOUND)));
            probes.push(Probe::of(&subject, found, value.words()));
        }
        Ok(Facet {
            met: in_wanted(fits_value),
            excused: !either(Condition::FALSE, is_classification),
            statement: statement(&subject, value.as_ref()),
            probes,
        })
    }

    pub fn material(&self, node: &Node) -> Compiled<Facet> {
        let (routes, value) = (self.routes, Restriction::optional(node, "value")?);
        let own = routes.across("IfcRelAssociatesMaterial", "RelatedObjects", "RelatingMaterial");
        let any = |inner| routes.inherited(&own, Condition::TRUE, inner);
        let parts =
            Path::any(MATERIAL_PARTS.map(|(entity, name)| routes.to(entity, &[name]))).repeated();
        let named = |name| {
            let attributes = ["Name", "Category", "LayerSetName"];
            any(Condition::some(parts.clone(), routes.text("IfcMaterialSelect", &attributes, name)))
        };
        let expected = value.as_ref().map(Restriction::words).unwrap_or_default();
        Ok(Facet {
            met: value.as_ref().map_or_else(|| any(Condition::TRUE), |value| named(value.text())),
            excused: !any(Condition::TRUE),
            statement: statement("the material", value.as_ref()),
            probes: vec![Probe::of("the material", named(Condition::Mark(FOUND)), expected)],
        })
    }
}
