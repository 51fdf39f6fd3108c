//! Small rule files around `walls.ifc`, whose walls are named A, B and C.

use purlin::{
    CheckFormat, Checker, Document, Format, Reader, Report, RuleResult, Warnings, Writer,
};

pub const WALLS: &str = include_str!("walls.ifc");

pub fn read(text: &str) -> Document {
    Reader::new().read_slice("input", text.as_bytes(), &mut Warnings::new()).unwrap()
}

pub fn convert(document: &Document, format: Format) -> String {
    let mut bytes = Vec::new();
    Writer::new(format).write(document, &mut bytes, &mut Warnings::new()).unwrap();
    String::from_utf8(bytes).unwrap()
}

pub fn check_with(checker: &Checker, model: &str, rules: &str) -> Report {
    checker.check(&read(model), &read(rules), &mut Warnings::new()).unwrap()
}

pub fn check(rules: &str) -> Report {
    check_with(&Checker::new(), WALLS, rules)
}

pub fn written(report: &Report, format: CheckFormat) -> String {
    let mut bytes = Vec::new();
    report.write(format, &mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

/// Returns the names of the elements for which the rule holds, joined as in "AC". The rule must have
/// been evaluated.
pub fn holding(rule: &RuleResult) -> String {
    assert!(!rule.elements.is_empty(), "{}: {:?}", rule.name, rule.reason);
    let holding = rule.elements.iter().filter(|result| result.holds);
    holding.filter_map(|result| result.element.name.clone()).collect()
}

pub fn reasons(rule: &RuleResult) -> Vec<&str> {
    rule.elements.iter().filter_map(|result| result.reason.as_deref()).collect()
}

pub fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('"', "&quot;")
}

/// An attribute rule. `head` is its name, and after a space its RuleID.
pub fn attribute(head: &str, entities: &str) -> String {
    let (name, id) = head.split_once(' ').unwrap_or((head, ""));
    format!(
        r#"<AttributeRule AttributeName="{name}" RuleID="{id}"><EntityRules>{entities}</EntityRules></AttributeRule>"#
    )
}

pub fn entity(head: &str, attributes: &str) -> String {
    let (name, id) = head.split_once(' ').unwrap_or((head, ""));
    format!(
        r#"<EntityRule EntityName="{name}" RuleID="{id}"><AttributeRules>{attributes}</AttributeRules></EntityRule>"#
    )
}

pub fn reference(class: &str, prefix: &str, template: &str) -> String {
    format!(
        r#"<EntityRule EntityName="{class}"><References IdPrefix="{prefix}"><Template ref="{template}"/></References></EntityRule>"#
    )
}

pub fn template(uuid: &str, class: &str, rules: &str) -> String {
    format!(
        r#"<ConceptTemplate uuid="{uuid}" applicableEntity="{class}"><Rules>{rules}</Rules></ConceptTemplate>"#
    )
}

/// The rules from an object to its property sets.
pub fn defined_by(sets: &str) -> String {
    let definition = attribute("RelatingPropertyDefinition", sets);
    attribute("IsDefinedBy Relations", &entity("IfcRelDefinesByProperties", &definition))
}

/// The template `t`, with an element's attributes and properties, and those of its type.
pub fn templates() -> String {
    let properties = [
        entity("IfcProperty", &attribute("Name Property", "")),
        entity("IfcPropertySingleValue", &attribute("NominalValue Value", "")),
        entity("IfcPropertyListValue", &attribute("ListValues List", "")),
    ];
    let set = attribute("Name Set", "") + &attribute("HasProperties Members", &properties.concat());
    let of_type = entity(
        "IfcTypeObject Kind",
        &attribute("HasPropertySets", &reference("IfcPropertySet", "T_", "set")),
    );
    let own = ["Name Name", "Description Text", "ObjectType Use", "Tag Tag", "PredefinedType Sort"];
    let rules = own.map(|head| attribute(head, "")).concat()
        + &defined_by(&reference("IfcPropertySet", "", "set"))
        + &attribute(
            "IsTypedBy",
            &entity("IfcRelDefinesByType", &attribute("RelatingType", &of_type)),
        );
    template("t", "IfcElement", &rules) + &template("set", "IfcPropertySet", &set)
}

pub fn rule(parameters: &str) -> String {
    format!(r#"<TemplateRule Parameters="{}"/>"#, escape(parameters))
}

pub fn group(operator: &str, rules: &str) -> String {
    format!(r#"<TemplateRules operator="{operator}">{rules}</TemplateRules>"#)
}

pub fn requirement(word: &str, exchange: &str) -> String {
    format!(
        r#"<Requirements><Requirement exchangeRequirement="{exchange}" requirement="{word}"/></Requirements>"#
    )
}

/// A concept on the template `t`. `more` is further XML attributes.
pub fn concept_with(uuid: &str, more: &str, content: &str) -> String {
    format!(r#"<Concept uuid="{uuid}" name="{uuid}" {more}><Template ref="t"/>{content}</Concept>"#)
}

pub fn concept(uuid: &str, rules: &str) -> String {
    concept_with(uuid, "", &(requirement("mandatory", "design") + rules))
}

pub fn root(class: &str, concepts: &str) -> String {
    format!(
        r#"<ConceptRoot uuid="{class}" applicableRootEntity="{class}"><Concepts>{concepts}</Concepts></ConceptRoot>"#
    )
}

pub fn file(templates: &str, roots: &str) -> String {
    format!(
        r#"<mvdXML xmlns="http://buildingsmart-tech.org/mvd/XML/1.1" uuid="f">
<Templates>{templates}</Templates>
<Views><ModelView uuid="v" applicableSchema="IFC4"><ExchangeRequirements>
<ExchangeRequirement uuid="design" name="Design"/><ExchangeRequirement uuid="site" name="Site"/>
</ExchangeRequirements><Roots>
{roots}</Roots></ModelView></Views></mvdXML>"#
    )
}

/// A view with one mandatory concept on walls for each of the rules.
pub fn view(rules: impl IntoIterator<Item = String>) -> String {
    let concepts =
        rules.into_iter().enumerate().map(|(at, rule)| concept(&format!("c{at}"), &rule));
    file(&templates(), &root("IfcWall", &concepts.collect::<String>()))
}

/// Asserts for each `Parameters` text which walls it holds for.
pub fn assert_holding(checker: &Checker, cases: &[(&str, &str)]) {
    let report = check_with(checker, WALLS, &view(cases.iter().map(|(text, _)| rule(text))));
    let found: Vec<_> =
        cases.iter().zip(&report.rules).map(|((text, _), rule)| (*text, holding(rule))).collect();
    let wrong: Vec<_> = found.iter().zip(cases).filter(|(found, case)| found.1 != case.1).collect();
    assert!(wrong.is_empty() && found.len() == cases.len(), "{wrong:#?}");
}
