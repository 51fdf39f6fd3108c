//! How a template's tree gives rows.

use purlin::{RuleResult, Verdict};

use crate::support::*;

fn result(templates: &str, rules: &str) -> RuleResult {
    check(&file(templates, &root("IfcWall", &concept("c", rules)))).rules.remove(0)
}

fn holds(rules: &str, parameters: &str) -> String {
    holding(&result(&template("t", "IfcObject", rules), &rule(parameters)))
}

fn constrained(head: &str, expression: &str) -> String {
    let constraint =
        format!(r#"<Constraints><Constraint Expression="{expression}"/></Constraints>"#);
    attribute(head, &format!(r#"<EntityRule EntityName="IfcLabel">{constraint}</EntityRule>"#))
}

fn single_values(set: &str, property: &str) -> String {
    let properties = attribute("HasProperties", &entity("IfcPropertySingleValue", property));
    entity("IfcPropertySet", &(set.to_owned() + &properties))
}

#[test]
fn places_with_one_rule_id_are_alternatives() {
    let columns = attribute("Name Property", "") + &attribute("NominalValue Value", "");
    let values = attribute("Name Property", "")
        + &attribute("LengthValue Value", "")
        + &attribute("AreaValue Value", "");
    let quantities = entity(
        "IfcElementQuantity",
        &attribute("Quantities", &entity("IfcPhysicalSimpleQuantity", &values)),
    );
    let rules = defined_by(
        &[single_values("", &columns), single_values("", &columns), quantities].concat(),
    );
    assert_eq!(holds(&rules, "Property='Area' AND Value=12.5"), "A");
    assert_eq!(holds(&rules, "Property='Area' AND Value[Exists]=FALSE"), "");
    // The two rules for property sets are alternatives, so no row mixes their columns.
    assert_eq!(holds(&rules, "Property='Width' AND Value='F90'"), "");
}

#[test]
fn a_list_gives_a_row_for_each_member() {
    let layers = attribute(
        "MaterialLayers",
        &entity("IfcMaterialLayer Layer", &attribute("LayerThickness Thick", "")),
    );
    let material = attribute("RelatingMaterial Material", &entity("IfcMaterialLayerSet", &layers));
    let rules = attribute("HasAssociations", &entity("IfcRelAssociatesMaterial", &material));
    assert_eq!(holds(&rules, "Thick=200 AND Layer[Size]=2"), "A");
    // B has an association, but one that fits no rule.
    assert_eq!(holds(&rules, "Material[Exists]=FALSE"), "BC");
}

#[test]
fn prefixes_add_up_and_recursion_ends() {
    let upwards = attribute("Identification Code", "")
        + &attribute("ReferencedSource", &reference("IfcClassificationReference", "Up", "r"));
    let classified =
        attribute("RelatingClassification", &reference("IfcClassificationReference", "My", "r"));
    let rules =
        attribute("HasAssociations", &entity("IfcRelAssociatesClassification", &classified));
    let templates =
        template("t", "IfcObject", &rules) + &template("r", "IfcClassificationReference", &upwards);
    let found = result(&templates, &rule("MyCode='21.1' AND MyUpCode='21'"));
    assert_eq!(holding(&found), "AB");
    assert!(found.notes[0].contains("is followed 3 times into itself"));
}

#[test]
fn the_nearest_sub_template_stands_in() {
    let name = attribute("Name Property", "");
    let subs = template(
        "single",
        "IfcPropertySingleValue",
        &(name.clone() + &attribute("NominalValue Value", "")),
    ) + &template(
        "list",
        "IfcPropertyListValue",
        &(name.clone() + &attribute("ListValues Value", "")),
    );
    let with_subs = |parent: String, subs: &str| {
        parent.replace(
            "</ConceptTemplate>",
            &format!("<SubTemplates>{subs}</SubTemplates></ConceptTemplate>"),
        )
    };
    let rules = defined_by(&entity(
        "IfcPropertySet",
        &attribute("HasProperties", &reference("IfcProperty", "", "p")),
    ));
    let templates =
        template("t", "IfcObject", &rules) + &with_subs(template("p", "IfcProperty", &name), &subs);
    assert_eq!(holding(&result(&templates, &rule("Property='Sizes' AND Value=5"))), "B");
    assert_eq!(holding(&result(&templates, &rule("Property='Layers' AND Value=3"))), "A");
    let own = with_subs(
        template("t", "IfcObject", &attribute("Name Name", "")),
        &template("s", "IfcWall", &attribute("Tag Tag", "")),
    );
    assert_eq!(holding(&result(&own, &rule("Name='A'"))), "A");
    assert_eq!(holding(&result(&own, &rule("Tag='W-2'"))), "BC");
}

#[test]
fn a_constraint_selects_the_rows_of_its_entity() {
    let value = attribute("NominalValue Value", "");
    let rules =
        |expression| defined_by(&single_values(&constrained("Name Set", expression), &value));
    assert_eq!(holds(&rules("Set[Value]='Extra'"), "Value='F90'"), "B");
    assert_eq!(holds(&rules("[Value]='Common'"), "Value='F90'"), "A");
    assert_eq!(holds(&rules(""), "Value='F90'"), "AB");
    assert_eq!(holding(&result(&template("t", "IfcObject", &rules("[Value]='Extra'")), "")), "B");
    let faulty = result(&template("t", "IfcObject", &rules("Other=1")), &rule("Value='F90'"));
    assert_eq!(faulty.status, Verdict::NotEvaluable);
}

#[test]
fn cardinality_counts_in_drafts_only() {
    let rules = defined_by("").replacen("RuleID", r#"Cardinality="One" RuleID"#, 1);
    let rules = file(&template("t", "IfcObject", &rules), &root("IfcWall", &concept("c", "")));
    assert_eq!(check(&rules).rules[0].status, Verdict::Documentation);
    let draft = check(&rules.replace("mvd/XML/1.1", "mvdXML/mvdXML1-1")).rules.remove(0);
    assert_eq!(
        reasons(&draft),
        [
            "the number of IsDefinedBy is 2; expected 1",
            "the number of IsDefinedBy is 0; expected 1"
        ]
    );
}
