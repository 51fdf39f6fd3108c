use serde_json::{Value, json};

use super::Outline;
use crate::check::rules::RuleFile;
use crate::support::warning::Warnings;

const TEMPLATE: &str = r#"<ConceptTemplate uuid="t" name="Naming" applicableEntity="IfcObject"><Rules>
  <AttributeRule RuleID="Name" AttributeName="Name"/>
  <AttributeRule RuleID="Text" AttributeName="Description"/>
  <AttributeRule RuleID="Text" AttributeName="ObjectType"/>
  <AttributeRule AttributeName="IsTypedBy"><EntityRules><EntityRule EntityName="IfcRelDefinesByType">
    <AttributeRules><AttributeRule AttributeName="RelatingType"><EntityRules>
      <EntityRule EntityName="IfcTypeObject"><AttributeRules>
        <AttributeRule RuleID="TypeName" AttributeName="Name"/>
      </AttributeRules></EntityRule>
    </EntityRules></AttributeRule></AttributeRules>
  </EntityRule></EntityRules></AttributeRule>
</Rules></ConceptTemplate>"#;

fn outline(text: &str) -> Outline {
    let mut warnings = Warnings::new();
    let file = RuleFile::from_xml(text, "https://example.org/rules", &mut warnings).unwrap();
    Outline::new(&file, None, &mut warnings).unwrap()
}

fn details(outline: &Outline, position: usize) -> Value {
    serde_json::to_value(outline.details(position).unwrap()).unwrap()
}

/// A mandatory concept for walls with these rules.
fn concept(rules: &str) -> Value {
    let text = format!(
        r#"<mvdXML xmlns="http://buildingsmart-tech.org/mvd/XML/1.1"><Templates>{TEMPLATE}</Templates>
        <Views><ModelView name="View" applicableSchema="IFC4">
        <ExchangeRequirements><ExchangeRequirement uuid="e" name="E"/></ExchangeRequirements>
        <Roots><ConceptRoot applicableRootEntity="IfcWall"><Concepts><Concept uuid="c" name="C">
        <Template ref="t"/>
        <Requirements><Requirement exchangeRequirement="e" requirement="mandatory"/></Requirements>
        {rules}</Concept></Concepts></ConceptRoot></Roots></ModelView></Views></mvdXML>"#
    );
    details(&outline(&text), 0)
}

fn group(operator: &str, parameters: &[&str]) -> String {
    let rules = parameters.iter().map(|text| format!(r#"<TemplateRule Parameters="{text}"/>"#));
    format!(r#"<TemplateRules operator="{operator}">{}</TemplateRules>"#, String::from_iter(rules))
}

fn specification(applicability: &str, requirements: &str) -> Value {
    let text = format!(
        r#"<ids xmlns="http://standards.buildingsmart.org/IDS"><specifications>
        <specification name="S" ifcVersion="IFC4">{applicability}
        <requirements>{requirements}</requirements></specification></specifications></ids>"#
    );
    details(&outline(&text), 0)
}

/// Returns each path from a box to a value, with `?` on the edges that have alternatives.
fn paths(node: &Value) -> Vec<String> {
    let text = |value: &Value| value.as_str().unwrap().to_owned();
    let Some(rows) = node["rows"].as_array() else { return vec![text(&node["words"])] };
    let mut all = Vec::new();
    for row in rows {
        for link in row["links"].as_array().unwrap() {
            let mark = if link["isAlternative"] == true { "?" } else { "" };
            let step = format!("{}.{}{mark}", text(&node["name"]), text(&row["name"]));
            all.extend(paths(&link["to"]).iter().map(|rest| format!("{step} {rest}")));
        }
    }
    all
}

fn first_card(details: &Value) -> Vec<String> {
    paths(&details["demands"]["parts"][0]["sketch"]["start"])
}

#[test]
fn the_sample_view_is_a_tree_of_roots_and_its_first_rule_a_sentence() {
    let outline = outline(include_str!("../../../../data/view.mvdxml"));
    let tree = serde_json::to_value(outline.tree()).unwrap();
    let roots = tree["views"][0]["roots"].as_array().unwrap();
    let sizes: Vec<_> = roots.iter().map(|root| root["rules"].as_array().unwrap().len()).collect();
    assert_eq!(sizes, [1, 1, 3, 1]);
    assert_eq!(roots[2]["name"], "Columns (IfcColumn)");
    assert_eq!(roots[3]["rules"][0]["position"], 5);
    let rule = details(&outline, 0);
    assert_eq!(
        rule["sentence"],
        "For every IfcWall where Pset_WallCommon.LoadBearing is TRUE, it must be true that \
         Pset_WallCommon.FireRating is 'F90' or (Pset_WallCommon.FireRating is missing and \
         Pset_WallCommon.FireRating is 'F90' on its type)."
    );
    assert_eq!(rule["appliesTo"], "Every IfcWall where Pset_WallCommon.LoadBearing is TRUE.");
    assert_eq!(rule["demands"]["parts"][1]["parts"][0]["operator"], "nor");
    assert!(spargebra::SparqlParser::new().parse_query(rule["sparql"].as_str().unwrap()).is_ok());
    assert!(outline.details(6).is_none());
}

#[test]
fn a_card_has_only_the_ways_to_its_parameters() {
    let rule = concept(&group("and", &["TypeName='A' AND Name[Exists]=TRUE"]));
    let to_type = "IfcWall.IsTypedBy IfcRelDefinesByType.RelatingType IfcTypeObject.Name 'A'";
    assert_eq!(first_card(&rule), ["IfcWall.Name present", to_type]);
    assert_eq!(rule["template"], Value::Null);
}

#[test]
fn a_rule_id_in_two_places_is_drawn_as_alternatives() {
    let rule = concept(&group("and", &["Text='A'"]));
    assert_eq!(first_card(&rule), ["IfcWall.Description? 'A'", "IfcWall.ObjectType? 'A'"]);
}

#[test]
fn a_term_that_need_not_hold_says_what_it_is_part_of() {
    let rule = concept(&group("and", &["Name='A' XOR TypeName='B'"]));
    let value = &rule["demands"]["parts"][0]["sketch"]["start"]["rows"][0]["links"][0]["to"];
    assert!(value["within"].as_str().unwrap().contains("XOR"), "{value}");
}

#[test]
fn each_operator_keeps_its_name_and_has_its_words() {
    for (operator, words) in [
        ("and", "be true that Name is 'A' and Name is 'B'"),
        ("or", "be true that Name is 'A' or Name is 'B'"),
        ("nor", "be true that neither Name is 'A' nor Name is 'B'"),
        ("xor", "meet exactly one of these: Name is 'A'; Name is 'B'"),
        ("nand", "meet not all of these: Name is 'A'; Name is 'B'"),
        ("nxor", "meet none or several of these: Name is 'A'; Name is 'B'"),
    ] {
        let rule = concept(&group(operator, &["Name='A'", "Name='B'"]));
        assert_eq!(rule["demands"]["operator"], operator);
        assert_eq!(rule["sentence"], format!("For every IfcWall, it must {words}."));
    }
}

#[test]
fn a_long_table_is_counted_in_the_sentence_and_drawn_in_full() {
    let rows: Vec<_> = (0..40).map(|number| format!("Name='{number}'")).collect();
    let rule = concept(&group("or", &rows.iter().map(String::as_str).collect::<Vec<_>>()));
    assert!(
        rule["sentence"].as_str().unwrap().ends_with("at least one of the 40 conditions drawn.")
    );
    assert_eq!(rule["demands"]["parts"].as_array().unwrap().len(), 40);

    let table = group("or", &rows.iter().map(String::as_str).collect::<Vec<_>>());
    let rule = concept(&format!(
        r#"<TemplateRules><TemplateRule Parameters="Text='T'"/>{table}</TemplateRules>"#
    ));
    let ending = "Text is 'T' and it meets at least one of the 40 conditions drawn.";
    assert!(rule["sentence"].as_str().unwrap().ends_with(ending), "{}", rule["sentence"]);
}

#[test]
fn a_concept_without_rules_shows_its_template() {
    let rule = concept("");
    assert_eq!((&rule["kind"], &rule["sparql"]), (&json!("documentation"), &Value::Null));
    assert_eq!(rule["template"]["caption"], "Naming");
    assert_eq!(paths(&rule["template"]["start"]).len(), 4);
}

#[test]
fn a_faulty_concept_says_why_and_shows_what_is_written() {
    let rule = concept(&group("and", &["Nome='A'"]));
    assert!(rule["fault"].as_str().unwrap().starts_with("the template has no RuleID 'Nome'"));
    assert_eq!(rule["written"], json!(["Nome='A'"]));
    assert_eq!(rule["template"]["caption"], "Naming");
}

const WALLS: &str = "<entity><name><simpleValue>IFCWALL</simpleValue></name></entity>";

#[test]
fn a_specification_is_drawn_along_the_way_to_each_facet() {
    let rule = specification(
        &format!("<applicability>{WALLS}<material/></applicability>"),
        r#"<property cardinality="optional"><propertySet><simpleValue>P</simpleValue></propertySet>
        <baseName><simpleValue>N</simpleValue></baseName><value><simpleValue>V</simpleValue></value>
        </property><attribute cardinality="prohibited"><name><simpleValue>Tag</simpleValue></name></attribute>"#,
    );
    assert_eq!(
        rule["sentence"],
        "For every IfcWall where the material is present, it must be true that (P.N is 'V', if it \
         has one at all) and Tag is missing. The model needs at least 1 such element."
    );
    assert!(first_card(&rule)[2].ends_with("IfcPropertySingleValue.NominalValue 'V'"));
    assert_eq!(rule["demands"]["parts"][1]["operator"], "not");
}

#[test]
fn a_prohibited_specification_forbids_its_elements() {
    let applicability =
        format!(r#"<applicability minOccurs="0" maxOccurs="0">{WALLS}</applicability>"#);
    assert_eq!(specification(&applicability, "")["sentence"], "The model must have no IfcWall.");
}
