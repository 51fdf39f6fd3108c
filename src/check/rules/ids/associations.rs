//! The classification and material facets.

use super::facets::{Facet, FacetCompiler, statement};
use super::paths::{ELEMENT, OWN_NAME};
use super::restriction::Restriction;
use crate::check::rules::logic::{Compiled, Condition, FOUND, Operand, Operator, Path, Probe};
use crate::check::rules::source::Node;

/// The relationships that classify something, each with its attribute for that thing and its
/// attribute for the classification.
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

impl FacetCompiler<'_> {
    /// Compiles a classification facet.
    pub fn classification(&self, node: &Node) -> Compiled<Facet> {
        let paths = self.paths;
        let value = Restriction::optional(node, "value")?;
        let system = Restriction::optional(node, "system")?;
        let own = Path::any(CLASSIFIERS.map(|(class, from, to)| paths.across(class, from, to)));
        let up = paths.to("IfcClassificationReference", &["ReferencedSource"]).repeated();
        let in_system =
            |name| Condition::some(up.clone(), paths.text("IfcClassification", &["Name"], name));
        // A reference also stands for the more general ones above it.
        let has_code = |code| {
            let names = ["Identification", "ItemReference"];
            Condition::some(up.clone(), paths.text("IfcClassificationReference", &names, code))
        };
        let is_classification =
            paths.class("IfcClassification").or(paths.class("IfcClassificationReference"));
        // An occurrence's classification replaces its type's in the same system.
        let same_system = in_system(Condition::relate(Operator::Equal, Operand::Named(OWN_NAME)));
        let replaced = in_system(Condition::named(
            OWN_NAME,
            Condition::at(ELEMENT, Condition::some(own.clone(), same_system)),
        ));
        let in_any_system = |inner: Condition| {
            let inner = is_classification.clone().and(inner);
            let of_type = Condition::some(
                paths.to_type().then(own.clone()),
                inner.clone().and(!replaced.clone()),
            );
            Condition::some(own.clone(), inner).or(Condition::named(ELEMENT, of_type))
        };
        let own_or_inherited = |overriding, inner| paths.inherited(&own, overriding, inner);
        let fits_system =
            system.as_ref().map_or(Condition::TRUE, |system| in_system(system.text()));
        // If the facet names one system, overriding needs no comparison of names. That gives a
        // condition which SHACL's core can state.
        let in_named_system = |inner: Condition| match system.as_ref().and_then(Restriction::only) {
            Some(_) => own_or_inherited(fits_system.clone(), fits_system.clone().and(inner)),
            None => in_any_system(fits_system.clone().and(inner)),
        };
        let fits_value = value.as_ref().map_or(Condition::TRUE, |value| has_code(value.text()));
        let expected = system.as_ref().map(Restriction::words).unwrap_or_default();
        let mut probes = vec![Probe::of(
            "the classification system",
            in_any_system(in_system(Condition::Mark(FOUND))),
            expected,
        )];
        let subject = system.as_ref().map_or("the classification".to_owned(), |s| {
            format!("the classification in {}", s.name())
        });
        if let Some(value) = &value {
            probes[0].passes = in_named_system(Condition::TRUE);
            let found = in_named_system(has_code(Condition::Mark(FOUND)));
            probes.push(Probe::of(&subject, found, value.words()));
        }
        Ok(Facet {
            met: in_named_system(fits_value),
            exempt: !own_or_inherited(Condition::FALSE, is_classification),
            statement: statement(&subject, value.as_ref()),
            probes,
        })
    }

    /// Compiles a material facet.
    pub fn material(&self, node: &Node) -> Compiled<Facet> {
        let paths = self.paths;
        let value = Restriction::optional(node, "value")?;
        let own = paths.across("IfcRelAssociatesMaterial", "RelatedObjects", "RelatingMaterial");
        let has_material = |inner| paths.inherited(&own, Condition::TRUE, inner);
        let parts =
            Path::any(MATERIAL_PARTS.map(|(entity, name)| paths.to(entity, &[name]))).repeated();
        let named = |name| {
            let attributes = ["Name", "Category", "LayerSetName"];
            has_material(Condition::some(
                parts.clone(),
                paths.text("IfcMaterialSelect", &attributes, name),
            ))
        };
        let expected = value.as_ref().map(Restriction::words).unwrap_or_default();
        Ok(Facet {
            met: value
                .as_ref()
                .map_or_else(|| has_material(Condition::TRUE), |value| named(value.text())),
            exempt: !has_material(Condition::TRUE),
            statement: statement("the material", value.as_ref()),
            probes: vec![Probe::of("the material", named(Condition::Mark(FOUND)), expected)],
        })
    }
}
