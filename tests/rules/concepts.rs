//! Groups, applicability, requirements, exchanges and inheritance.

use purlin::{Checker, Direction, ErrorKind, Requirement, Verdict, Warnings};

use crate::support::*;

fn walls(concepts: &str) -> String {
    file(&templates(), &root("IfcWall", concepts))
}

pub fn groups() -> Vec<(String, &'static str)> {
    // A meets one of these, B all three and C none.
    let three = rule("Name<'C'") + &rule("Name='B'") + &rule("Use=reg'E.*'");
    let operators = [
        ("and", "B"),
        ("or", "AB"),
        ("nand", "AC"),
        ("nor", "C"),
        ("not", "C"),
        ("xor", "A"),
        ("nxor", "BC"),
    ];
    let fire = |prefix| format!("{prefix}Property='Fire' AND {prefix}Value='F90'");
    let inherits = group("and", &(group("nor", &rule("Property='Fire'")) + &rule(&fire("T_"))));
    let conditional = format!(
        "<TemplateRules><Applicability>{}</Applicability>{}</TemplateRules>",
        rule("Tag='W-2'"),
        rule("Name='B'")
    );
    let others = [
        (format!("<TemplateRules>{three}</TemplateRules>"), "B"),
        (format!("<Rules>{three}</Rules>"), "B"),
        (group("or", &(group("nor", "") + &rule("Name='A'"))), "ABC"),
        (group("or", &(rule("") + &rule("Name='A'"))), "A"),
        (rule("Value='F30'").replace("/>", r#" negation="true"/>"#), "AC"),
        (rule("Property='Fire'") + &rule("Value='F90'"), "AB"),
        (group("or", &(rule(&fire("")) + &inherits)), "AC"),
        (conditional, "AB"),
    ];
    operators
        .map(|(operator, walls)| (group(operator, &three), walls))
        .into_iter()
        .chain(others)
        .collect()
}

#[test]
fn groups_combine_the_sets_of_their_rules() {
    let report = check(&view(groups().into_iter().map(|case| case.0)));
    let found: Vec<_> = report.rules.iter().map(holding).collect();
    assert_eq!(found, groups().iter().map(|case| case.1).collect::<Vec<_>>());
    assert_eq!(reasons(&report.rules[13]), ["Fire is 'F30'; expected 'F90'"]);
}

#[test]
fn a_table_can_be_read_as_alternatives() {
    let rules = view([group("and", &(rule("Name='A'") + &rule("Name='B'")))]);
    assert_eq!(holding(&check(&rules).rules[0]), "");
    let checker = Checker::new().with_tables_as_alternatives(true);
    assert_eq!(holding(&check_with(&checker, WALLS, &rules).rules[0]), "AB");
}

#[test]
fn a_requirement_turns_a_result_into_a_verdict() {
    use Verdict::{Fail, Pass, Skipped, Warning};
    let cases = [
        ("mandatory", Pass, Fail, "BC"),
        ("recommended", Pass, Warning, "BC"),
        ("not-relevant", Skipped, Skipped, ""),
        ("not relevant", Skipped, Skipped, ""),
        ("optional", Skipped, Skipped, ""),
        ("not-recommended", Warning, Pass, "A"),
        ("excluded", Fail, Pass, "A"),
    ];
    for (word, if_true, if_false, offenders) in cases {
        let of = |text| {
            check(&walls(&concept_with("c", "", &(requirement(word, "design") + &rule(text)))))
        };
        for (report, status) in [(of("Name!='Z'"), if_true), (of("Name='Z'"), if_false)] {
            assert_eq!(
                (report.rules[0].status, report.conforms),
                (status, status != Fail),
                "{word}"
            );
        }
        let mixed = of("Name='A'").rules.remove(0);
        let told = mixed.elements.iter().filter(|result| result.reason.is_some());
        assert_eq!(told.filter_map(|r| r.element.name.clone()).collect::<String>(), offenders);
        assert_eq!(holding(&mixed), "A");
    }
}

#[test]
fn a_concept_without_requirement_rules_or_elements_binds_nobody() {
    let concepts = concept_with("free", "", &rule("Name='A'")) + &concept("empty", &rule(""));
    let roots = root("IfcWall", &concepts) + &root("IfcDoor", &concept("none", &rule("Name='A'")));
    let report = check(&file(
        &templates(),
        &(roots + &root("IfcProject", &concept("other", &rule("Name='A'")))),
    ));
    let statuses: Vec<_> = report.rules.iter().map(|rule| rule.status).collect();
    use Verdict::{Documentation, Information, NotApplicable};
    assert_eq!(statuses, [Information, Documentation, NotApplicable, NotApplicable]);
    assert!(report.conforms);
}

#[test]
fn applicability_chooses_and_counts_the_elements() {
    let with = |attributes: &str, rules: &str| {
        let applicability = format!(
            r#"<Applicability {attributes}><Template ref="t"/>{rules}</Applicability><Concepts>"#
        );
        check(&view([rule("Name>'A'")]).replace("<Concepts>", &applicability)).rules.remove(0)
    };
    let chosen = with("", &rule("Tag='W-2'"));
    assert_eq!((chosen.status, chosen.elements.len()), (Verdict::Pass, 2));
    assert_eq!(with("", &group("and", "")).elements.len(), 3);
    let few = with(r#"minOccurrence="3""#, &rule("Tag='W-2'"));
    assert_eq!(
        (few.status, few.reason.unwrap()),
        (Verdict::Fail, "it applies to 2 elements; expected at least 3".into())
    );
    assert_eq!(with("", &rule("Nothing=1")).status, Verdict::NotEvaluable);
}

#[test]
fn exchanges_and_directions_choose_requirements() {
    let on_export = requirement("excluded", "site").replace("/>", r#" applicability="export"/>"#);
    let both = concept_with(
        "both",
        "",
        &(requirement("recommended", "design") + &on_export + &rule("Name='A'")),
    );
    let rules = walls(&(both + &concept("one", &rule("Name='A'"))));
    let counted = |checker: Checker| -> Vec<_> {
        check_with(&checker, WALLS, &rules).rules.iter().map(|rule| rule.requirement).collect()
    };
    use Requirement::{Excluded, Mandatory, Recommended};
    assert_eq!(counted(Checker::new()), [Excluded, Recommended, Mandatory]);
    assert_eq!(counted(Checker::new().with_exchange("SITE")), [Excluded]);
    assert_eq!(counted(Checker::new().with_direction(Direction::Import)), [Recommended, Mandatory]);
    assert_eq!(counted(Checker::new().with_concept("one")), [Mandatory]);
    let error = Checker::new()
        .with_exchange("x")
        .check(&read(WALLS), &read(&rules), &mut Warnings::new())
        .unwrap_err();
    assert_eq!(
        (error.kind(), error.hint()),
        (ErrorKind::NotFound, Some("The exchanges are 'Design', 'Site'."))
    );
}

#[test]
fn a_rule_may_state_its_own_requirement() {
    let own = format!(
        r#"<TemplateRule Parameters="Name='A'">{}</TemplateRule>"#,
        requirement("recommended", "design")
    );
    let report = check(&view([group("and", &(own + &rule("Name!='Z'")))]));
    let statuses: Vec<_> = report.rules.iter().map(|rule| rule.status).collect();
    assert_eq!(statuses, [Verdict::Pass, Verdict::Warning]);
}

#[test]
fn a_concept_reuses_extends_replaces_or_switches_off_its_base() {
    let with = |attributes: &str, rules: &str| {
        let below = root("IfcWallStandardCase", &concept_with("below", attributes, rules));
        let report = check(&file(
            &templates(),
            &(root("IfcWall", &concept("base", &rule("Name='A'"))) + &below),
        ));
        (report.rules[0].elements.len(), report.rules[1].status)
    };
    let based = r#"baseConcept="base""#;
    let replacing = r#"baseConcept="base" override="true""#;
    let own = rule("Name='B'");
    assert_eq!(with(based, ""), (3, Verdict::Fail));
    assert_eq!(with(based, &own), (3, Verdict::Fail));
    assert_eq!(with(replacing, ""), (2, Verdict::Documentation));
    assert_eq!(with(replacing, &own), (2, Verdict::Pass));
    assert_eq!(with(r#"override="true""#, &own), (2, Verdict::Information));
    assert_eq!(with(r#"baseConcept="below""#, &own), (3, Verdict::NotEvaluable));
}

#[test]
fn an_exchange_includes_the_base_view() {
    let with = |base: &str| {
        let exchange = r#"<ExchangeRequirements><ExchangeRequirement uuid="x" name="Late"/></ExchangeRequirements>"#;
        let own = root(
            "IfcSlab",
            &concept_with("own", "", &(requirement("mandatory", "x") + &rule("Name='S'"))),
        );
        let late = format!(
            r#"<ModelView uuid="w"><BaseView>{base}</BaseView>{exchange}<Roots>{own}</Roots></ModelView></Views>"#
        );
        let rules = read(&view([rule("Name='A'")]).replace("</Views>", &late));
        let mut warnings = Warnings::new();
        let report = Checker::new()
            .with_exchange("Late")
            .check(&read(WALLS), &rules, &mut warnings)
            .unwrap();
        (report.rules.len(), warnings.as_slice().len())
    };
    assert_eq!([with("v"), with("elsewhere")], [(2, 0), (1, 1)]);
}

#[test]
fn another_schema_is_a_warning_and_no_concept_an_error() {
    let rules = view([rule("Name='A'")]).replace("IFC4", "IFC2x3");
    let mut warnings = Warnings::new();
    let report = Checker::new().check(&read(WALLS), &read(&rules), &mut warnings).unwrap();
    assert_eq!(holding(&report.rules[0]), "A");
    assert_eq!(
        warnings.as_slice()[0].message,
        "the rules are written for IFC2X3; they are read for IFC4"
    );
    let error = Checker::new().check(&read(WALLS), &read(&view([])), &mut warnings).unwrap_err();
    assert_eq!(error.to_string(), "input: the file has no concept or specification to check");
}
