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
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).unwrap();
    let mut found = Vec::new();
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

/// The text of each file in a BCF archive, by its name.
fn bcf(model: &str, rules: &str) -> Vec<(String, String)> {
    let mut bytes = Vec::new();
    check_with(&Checker::new(), model, rules).write(CheckFormat::Bcf, &mut bytes).unwrap();
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).unwrap();
    let entry = |index| {
        let mut entry = archive.by_index(index).unwrap();
        let mut xml = String::new();
        entry.read_to_string(&mut xml).unwrap();
        (entry.name().unwrap().into_owned(), xml)
    };
    (0..3).map(entry).collect()
}

#[test]
fn the_camera_faces_the_failing_elements_or_their_parts() {
    // A box of 4 by 4 by 2 metres around (10, 20, 1).
    let shape = "#101=IFCCARTESIANPOINT((10000.,20000.,0.));#102=IFCAXIS2PLACEMENT3D(#101,$,$);
        #103=IFCLOCALPLACEMENT($,#102);#104=IFCRECTANGLEPROFILEDEF(.AREA.,$,$,4000.,4000.);
        #105=IFCDIRECTION((0.,0.,1.));#106=IFCEXTRUDEDAREASOLID(#104,$,#105,2000.);
        #107=IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,$,#111,$);
        #108=IFCSHAPEREPRESENTATION(#107,'Body','SweptSolid',(#106));#109=IFCPRODUCTDEFINITIONSHAPE($,$,(#108));
        #110=IFCCARTESIANPOINT((0.,0.,0.));#111=IFCAXIS2PLACEMENT3D(#110,$,$);
        #112=IFCRELAGGREGATES('0000000000000000000112',$,$,$,#30,(#80));#80=";
    let model = WALLS.replace("#80=", shape).replace("'S',$,$,$,$", "'S',$,$,#103,#109");
    let numbers = |parameters| {
        let files = bcf(&model, &view([rule(parameters)]));
        let document = roxmltree::Document::parse(&files[1].1).unwrap();
        let camera = document.descendants().find(|node| node.has_tag_name("PerspectiveCamera"))?;
        let texts = camera.descendants().filter(|node| node.is_text());
        let numbers = texts.filter_map(|node| node.text()?.parse::<f64>().ok());
        Some(numbers.map(|number| format!("{number:.2}")).collect::<Vec<_>>().join(" "))
    };
    // The sphere around it has a radius of 3, and fills 60 degrees from 6 metres away.
    let expected = "13.46 16.54 4.46 -0.58 0.58 -0.58 -0.41 0.41 0.82 60.00";
    assert_eq!(numbers("Name!='C'").unwrap(), expected);
    assert_eq!(numbers("Name!='A'"), None);
}

#[test]
fn a_rule_has_one_topic_in_each_project() {
    let topic = |model: &str| bcf(model, &view([rule("Name='A'")])).remove(2).0;
    assert_eq!(topic(WALLS), topic(&WALLS.replace("'A'", "'D'")));
    assert_ne!(
        topic(WALLS),
        topic(&WALLS.replace("0000000000000000000001", "0000000000000000000002"))
    );
}

#[test]
fn junit_cases_have_names_of_their_own() {
    let rules = view(["A", "B", "C"].map(|name| rule(&format!("Name='{name}'"))));
    let rules = rules.replace("name=\"c1", "name=\"c0").replace("name=\"c2", "name=\"c0 (2)");
    let xml = written(&check(&rules), CheckFormat::JUnit);
    let document = roxmltree::Document::parse(&xml).unwrap();
    let cases = document.descendants().filter(|node| node.has_tag_name("testcase"));
    assert_eq!(
        cases.filter_map(|case| case.attribute("name")).collect::<Vec<_>>(),
        ["c0", "c0 (3)", "c0 (2)"]
    );
}

#[test]
fn junit_and_shacl_keep_what_was_broken_before() {
    let rules = view([rule("Name='A'"), rule("Name!='x'")]);
    let changes = check(&rules).since(&check(&rules));
    let xml = written(&changes, CheckFormat::JUnit);
    assert!(xml.contains(r#"tests="2" failures="1""#) && xml.contains("broken by 2 of 3"), "{xml}");
    let query = "PREFIX sh: <http://www.w3.org/ns/shacl#>
        SELECT * { ?report sh:conforms false ; sh:result/sh:resultMessage ?message }";
    let found = crate::export::rows(&written(&changes, CheckFormat::Shacl), query, &["message"]);
    assert_eq!(found, [r#""broken by 2 of 3 elements" "#]);
}

#[test]
fn a_report_of_changes_names_elements_and_rules_that_are_gone() {
    let rules = view([rule("Name='A'")]);
    let later = WALLS.replace("'000000000000000000000C',$,'C'", "'000000000000000000000D',$,'D'");
    let page = written(
        &check_with(&Checker::new(), &later, &rules).since(&check(&rules)),
        CheckFormat::Html,
    );
    assert!(page.contains("000000000000000000000C") && page.contains("000000000000000000000D"));
    let more = view([rule("Name='A'"), rule("Name!='B'")]);
    assert!(
        written(&check(&rules).since(&check(&more)), CheckFormat::Text)
            .contains("mended: IfcWallStandardCase")
    );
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
