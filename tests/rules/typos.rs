//! A typo in a rule file never lets a model pass unnoticed.

use purlin::{Checker, Verdict, Warnings};

use crate::support::*;

const VIEW: &str = include_str!("../../data/view.mvdxml");
const HOUSE: &str = include_str!("../../data/house.ifc");

/// Asserts that the model does not conform, and returns the reason of the first rule that is not
/// evaluable, without its line.
fn fault(checker: &Checker, model: &str, rules: &str) -> String {
    let report = check_with(checker, model, rules);
    let rule = report.rules.iter().find(|rule| rule.status == Verdict::NotEvaluable);
    assert!(!report.conforms);
    rule.unwrap().reason.as_ref().unwrap().split(" (line").next().unwrap().to_owned()
}

#[test]
fn a_typo_in_a_view_keeps_the_model_from_conforming() {
    assert!(check_with(&Checker::new(), HOUSE, VIEW).conforms);
    let cases: [(&[(&str, &str)], &str); 7] = [
        (&[("operator=\"nor", "operater=\"nor")], "<TemplateRules> has no attribute operater"),
        (&[("operator=\"nor\"", "negation=\"true\"")], "<TemplateRules> has no attribute negation"),
        (
            &[("<Applicability>", "<Applicability minOccurence='9'>")],
            "<Applicability> has no attribute minOccurence",
        ),
        (&[("<Requirement ", "<Requirment ")], "<Requirment> is no part of mvdXML"),
        (
            &[("<Concept ", "<Concpet "), ("</Concept>", "</Concpet>")],
            "<Concpet> is no part of mvdXML",
        ),
        (
            &[("</Concepts>", &format!("</Concepts>{}", rule("Name='x'")))],
            "<TemplateRule> has no place in <ConceptRoot>",
        ),
        (
            &[("</Applicability>", &format!("{}</Applicability>", concept("c", "")))],
            "<Concept> has no place in <Applicability>",
        ),
    ];
    for (edits, expected) in cases {
        let rules =
            edits.iter().fold(VIEW.to_owned(), |text, (from, to)| text.replacen(from, to, 1));
        assert_eq!(fault(&Checker::new(), HOUSE, &rules), expected);
    }
}

#[test]
fn a_misspelt_truth_value_or_item_blocks() {
    let applies_to_none = VIEW.replacen("[Value]=TRUE", "[Value]=TURE", 1);
    assert_eq!(
        fault(&Checker::new(), HOUSE, &applies_to_none),
        "'TURE' looks like a misspelling of TRUE"
    );
    for (parameters, expected) in [
        ("Value!='Flase'", "'Flase' looks like a misspelling of FALSE"),
        ("Sort!=SOLIDWAL OR Name='C'", "'SOLIDWAL' looks like a misspelling of SOLIDWALL"),
    ] {
        assert_eq!(fault(&Checker::new(), WALLS, &view([rule(parameters)])), expected);
    }
}

#[test]
fn text_and_the_items_of_other_releases_are_no_misspellings() {
    let texts = [
        "Value='Tree'",
        "Name=TURE",
        "Value=TRUE",
        "Sort=.shear.",
        "Sort!=WAVEWALL",
        "Sort!=CURVED",
    ];
    let report = check(&view(texts.map(rule)));
    assert!(report.rules.iter().all(|rule| rule.status != Verdict::NotEvaluable));
    let noted = report
        .rules
        .iter()
        .flat_map(|rule| &rule.notes)
        .map(|note| note.split(" (line").next().unwrap());
    let expected = ["WAVEWALL", "CURVED"]
        .map(|item| format!("'{item}' is no value that the attribute can have in IFC4"));
    assert_eq!(noted.collect::<Vec<_>>(), expected);
}

#[test]
fn a_requirement_for_an_unknown_exchange_blocks_any_exchange() {
    let rules = VIEW.replacen("exchangeRequirement=\"4c", "exchangeRequirement=\"5c", 1);
    let checker = Checker::new().with_exchange("Precast handover");
    assert!(fault(&checker, HOUSE, &rules).starts_with("no exchange has the uuid '5c"));
}

#[test]
fn a_name_that_the_schema_lacks_gives_a_warning() {
    let rules = VIEW.replacen("\"NominalValue", "\"NominalValeu", 1);
    let mut warnings = Warnings::new();
    Checker::new().check(&read(HOUSE), &read(&rules), &mut warnings).unwrap();
    assert!(
        warnings
            .as_slice()
            .iter()
            .any(|warning| warning.message.contains("no attribute 'NominalValeu'"))
    );
}

#[test]
fn a_typo_in_a_specification_keeps_the_model_from_conforming() {
    let walls = "<entity><name><simpleValue>IFCWALL</simpleValue></name></entity>";
    let name = "<attribute><name><simpleValue>Name</simpleValue></name></attribute>";
    let sound = format!(
        "<ids><specifications><specification name='s'><applicability minOccurs='0'>{walls}</applicability>\
         <requirements>{name}</requirements></specification></specifications></ids>"
    );
    assert!(check(&sound).conforms);
    let bearing = [("propertySet", "P"), ("baseName", "Bearing"), ("value", "TRUE")]
        .map(|(tag, text)| format!("<{tag}><simpleValue>{text}</simpleValue></{tag}>"));
    let bearing =
        format!("</entity><property dataType='IFCBOOLEAN'>{}</property>", bearing.concat());
    for (from, to, expected) in [
        ("</entity>", &*bearing, "'TRUE' is neither true nor false"),
        ("minOccurs", "maxOcurs", "<applicability> has no attribute maxOcurs in IDS 1.0"),
        (
            "<entity>",
            "<entity cardinality='prohibited'>",
            "a facet of the applicability has no cardinality",
        ),
        (
            "<attribute>",
            "<attribute dataType='IFCLABEL'>",
            "<attribute> has no attribute dataType in IDS 1.0",
        ),
        (
            "</entity>",
            &format!("</entity>{}", name.replace("Name", "Nmae")),
            "no IFC schema has an attribute 'Nmae'",
        ),
        (
            "<simpleValue>Name</simpleValue>",
            "<restriction>Name</restriction>",
            "<restriction> cannot hold text; use simpleValue",
        ),
        (
            "</specification>",
            &format!("</specification><requirements>{name}</requirements>"),
            "<requirements> has no place in <ids>",
        ),
    ] {
        assert_eq!(fault(&Checker::new(), WALLS, &sound.replacen(from, to, 1)), expected);
    }
}
