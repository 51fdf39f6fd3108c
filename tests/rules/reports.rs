//! The formats of a report, and what changed between two.

use std::io::{Cursor, Read};

use purlin::{CheckFormat, Checker, Report, VerdictChange};

use crate::support::*;

/// B fails, and has a name that would run in a page or a spreadsheet.
fn report() -> Report {
    let model = WALLS.replace("'B'", r"'=1+1</script><b>&\X\01'");
    check_with(
        &Checker::new(),
        &model,
        &view([rule("Name='A' OR Name='C'"), rule("?"), rule("Tag!='x'")]),
    )
}

#[test]
fn text_leads_with_the_totals() {
    let rules = view([rule("Use='A'"), rule("Name!='x'")]);
    let expected = "\
input does not conform to input
2 rules: 1 failed, 1 passed

FAIL  c0
  IfcWall · mandatory · broken by 2 of 3 elements
  IfcWallStandardCase 000000000000000000000B 'B': Use is 'EPSG:5555'; expected 'A'
  IfcWall 000000000000000000000C 'C': Use is missing; expected 'A'
";
    assert_eq!(written(&check(&rules), CheckFormat::Text), expected);
    assert!(written(&check(&rules), CheckFormat::FullText).contains("PASS  c1"));
    let many = view((0..400).map(|_| rule("Name='A'"))).replace("mandatory", "recommended");
    assert!(written(&check(&many), CheckFormat::Text).lines().count() < 60);
}

#[test]
fn json_lists_every_element() {
    let json: serde_json::Value =
        serde_json::from_str(&written(&report(), CheckFormat::Json)).unwrap();
    let rule = &json["rules"][0];
    assert_eq!(
        (&json["conforms"], &rule["id"], &rule["status"]),
        (&false.into(), &"c0".into(), &"fail".into())
    );
    let expected = serde_json::json!({
        "globalId": "000000000000000000000A", "class": "IfcWall", "name": "A", "number": 10, "holds": true, "reason": null,
    });
    assert_eq!(rule["elements"][0], expected);
}

#[test]
fn csv_cells_stay_text() {
    let text = written(&report(), CheckFormat::Csv);
    let rows: Vec<_> =
        csv::Reader::from_reader(text.as_bytes()).into_records().map(Result::unwrap).collect();
    assert_eq!((rows.len(), &rows[1][4], &rows[3][4]), (7, "fail", "not-evaluable"));
    assert!(rows[1][7].starts_with("'=1+1"));
}

#[test]
fn the_page_holds_names_only_as_data() {
    let page = written(&report(), CheckFormat::Html);
    assert_eq!(page.matches("</script>").count(), 2);
    assert!(page.contains(r"=1+1\u003c/script>") && !page.contains("<b>") && !page.contains("://"));
}

#[test]
fn junit_has_a_case_for_each_rule() {
    let xml = written(&report(), CheckFormat::JUnit);
    let document = roxmltree::Document::parse(&xml).unwrap();
    let cases = document.descendants().filter(|node| node.has_tag_name("testcase"));
    let outcomes: Vec<_> =
        cases.map(|case| case.first_element_child().map(|node| node.tag_name().name())).collect();
    assert_eq!(outcomes, [Some("failure"), Some("error"), None]);
}

#[test]
fn bcf_selects_the_failing_elements() {
    let mut bytes = Vec::new();
    report().write(CheckFormat::Bcf, &mut bytes).unwrap();
    let (mut archive, mut found) = (zip::ZipArchive::new(Cursor::new(bytes)).unwrap(), Vec::new());
    for index in 0..archive.len() {
        let mut xml = String::new();
        archive.by_index(index).unwrap().read_to_string(&mut xml).unwrap();
        for node in roxmltree::Document::parse(&xml).unwrap().descendants() {
            let title = node.text().filter(|_| node.has_tag_name("Title"));
            found.extend(
                node.attribute("VersionId")
                    .or(node.attribute("IfcGuid"))
                    .or(title)
                    .map(str::to_owned),
            );
        }
    }
    assert_eq!(found, ["2.1", "000000000000000000000B", "c0", "c1"]);
}

#[test]
fn results_link_to_rules_and_elements() {
    let query = "PREFIX mvd: <urn:purlin:mvd#> SELECT * {
        ?result mvd:verdict 'fail' ; mvd:globalId ?id ; mvd:isElementResultOf/mvd:rule ?rule }";
    let found =
        crate::export::rows(&written(&report(), CheckFormat::Turtle), query, &["id", "rule"]);
    assert_eq!(found, [r#""000000000000000000000B" <urn:purlin:rules/concept/c0> "#]);
}

#[test]
fn a_later_report_keeps_what_was_broken_or_mended() {
    let rules = view([rule("Tag='W-1'"), rule("Name='A'")]);
    let later = WALLS.replace("'W-1'", "'W-9'").replacen("'W-2'", "'W-1'", 1);
    let changes = check_with(&Checker::new(), &later, &rules).since(&check(&rules));
    let found = changes.rules.iter().flat_map(|rule| &rule.elements);
    let found: Vec<_> = found
        .map(|result| (result.element.name.as_deref().unwrap(), result.change.unwrap()))
        .collect();
    assert_eq!(found, [("A", VerdictChange::Broken), ("B", VerdictChange::Mended)]);
    assert!(written(&changes, CheckFormat::Text).contains("Since input: 1 broken, 1 mended"));
    assert!(check(&rules).since(&check(&rules)).rules.is_empty());
    let without_c = WALLS.replace("#30=IFCWALL(", "#30=IFCSLAB(");
    let gone = check_with(&Checker::new(), &without_c, &rules).since(&check(&rules));
    assert_eq!(gone.rules[0].elements[0].change, Some(VerdictChange::Mended));
}
