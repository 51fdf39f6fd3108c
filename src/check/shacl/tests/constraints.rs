use oxigraph::model::Term;

use super::{failing, faults, messages, run};
use crate::check::Severity;
use crate::graph::sparql::SHACL;

const WALLS: &str = ":Wall rdfs:subClassOf :Element .
    :a a :Wall ; :name 'A' ; :height 3 ; :on :floor . :b a :Wall ; :height -1 . :floor :name 7 .";

fn on_elements(constraints: &str) -> String {
    format!(":S sh:targetClass :Element ; {constraints} .")
}

#[test]
fn targets_include_subclasses_and_findings_have_the_shapes_own_message() {
    let shapes =
        on_elements("sh:property [ sh:path :name ; sh:minCount 1 ; sh:message 'Name it' ]");
    assert_eq!(messages(WALLS, &shapes), ["<urn:x:b> name: Name it (MinCount, Violation)"]);
}

#[test]
fn each_kind_of_target_selects_its_nodes_once() {
    for (shape, expected) in [
        (":S sh:targetNode :a, :absent", "a absent"),
        (":S sh:targetSubjectsOf :name ; sh:targetClass :Wall", "a b floor"),
        (":S sh:targetObjectsOf :on", "floor"),
        (":Element a sh:NodeShape, rdfs:Class", "a b"),
        (":Element a sh:NodeShape, owl:Class", "a b"),
        (":S sh:targetNode :a ; sh:deactivated true", ""),
    ] {
        assert_eq!(failing(WALLS, &format!("{shape} ; sh:in () .")), expected, "{shape}");
    }
}

#[test]
fn results_know_their_shapes_and_severities() {
    let shapes =
        on_elements("sh:property [ sh:path :name ; sh:minCount 1 ; sh:severity sh:Warning ]");
    let all = run(WALLS, &format!("{shapes} [] sh:targetClass :Door .")).unwrap();
    let counts: Vec<_> = all.shapes.iter().map(|shape| (&*shape.name, shape.focus_nodes)).collect();
    assert_eq!(counts, [("[sh:targetClass Door]", 0), ("urn:x:S", 2)]);
    let [result] = &all.results[..] else { panic!("one result") };
    assert_eq!((result.targeted_shape, &*result.source_shape), (1, "[sh:path name] in <urn:x:S>"));
    assert_eq!(result.standard.component.as_str(), format!("{SHACL}MinCountConstraintComponent"));
    assert_eq!(result.finding.severity, Severity::Warning);
}

#[test]
fn the_report_has_the_whole_path() {
    let shapes = on_elements("sh:property [ sh:path (:on :name) ; sh:datatype xsd:string ]");
    let report = run(WALLS, &shapes).unwrap().report();
    let sh = |name| format!("{SHACL}{name}");
    let root = report.instances(&sh("ValidationReport")).next().unwrap();
    let one = |node, name| report.objects(node, &sh(name)).next().unwrap();
    assert_eq!(*report.term(one(root, "conforms")), Term::Literal(false.into()));
    let steps = report.list(one(one(root, "result"), "resultPath")).unwrap();
    let steps: Vec<_> = steps.into_iter().filter_map(|step| report.iri(step)).collect();
    assert_eq!(steps, ["urn:x:on", "urn:x:name"]);
}

#[test]
fn each_constraint_counts_its_faults() {
    let integers = "sh:qualifiedValueShape [ sh:datatype xsd:integer ]";
    for (values, constraints, expected) in [
        (":b, :c, 1 . :b a :C", "sh:class :C", 2),
        (":b, [], 1", "sh:nodeKind sh:IRIOrLiteral", 1),
        ("1, 2", "sh:minCount 3 ; sh:maxCount 1", 2),
        ("'äö', 'abc', []", "sh:maxLength 2", 2),
        ("'äö', 'abc', :b", "sh:minLength 3", 1),
        ("'a'@en-GB, 'b'@eng, 'c'", "sh:languageIn ('EN')", 2),
        ("'a'@en, 'b'@en, 'c'@en, 'd'@de, 'e', 'f'", "sh:uniqueLang true", 1),
        ("1, 2 ; :q 2, 3", "sh:equals :q", 2),
        ("1, 2 ; :q 2, 3", "sh:disjoint :q", 1),
        ("1, 2 ; :q 2, 'x'", "sh:lessThan :q", 3),
        (":b, 2 ; :q :b", "sh:lessThanOrEquals :q", 2),
        ("1, 01", "sh:in (1)", 1),
        ("01", "sh:hasValue 1", 1),
        ("3, -1", "sh:not [ sh:hasValue 3 ], [ sh:hasValue -1 ]", 2),
        ("1, 5, 9", "sh:xone ([ sh:minInclusive 5 ] [ sh:maxInclusive 5 ])", 1),
        ("1, 5, 9", "sh:and ([ sh:minInclusive 5 ] [ sh:maxInclusive 5 ])", 2),
        ("1, 5, 9", "sh:or ([ sh:minExclusive 5 ] [ sh:maxExclusive 5 ])", 1),
        ("1, -1", "sh:node [ sh:minInclusive 0 ], [ sh:in () ; sh:deactivated true ]", 1),
        (":b . :b :q 1 ; :r 2 ; :s 3", "sh:closed true ; sh:ignoredProperties (:q)", 2),
        ("1, 2, 'x'", &format!("{integers} ; sh:qualifiedMinCount 2 ; sh:qualifiedMaxCount 2"), 0),
        ("1, 2, 'x'", &format!("{integers} ; sh:qualifiedMinCount 3 ; sh:qualifiedMaxCount 1"), 2),
    ] {
        assert_eq!(faults(values, constraints), expected, "{values} with {constraints}");
    }
}

#[test]
fn paths_nest_return_to_their_start_and_lead_on_from_literals() {
    let data = ":a :next :b ; :number 1 . :b :next :a ; :number 1 .";
    for (path, wanted) in [
        ("[ sh:oneOrMorePath :next ]", ":a"),
        ("[ sh:alternativePath (:none [ sh:oneOrMorePath (:next :next) ]) ]", ":a"),
        ("(:number [ sh:inversePath :number ])", ":b"),
        ("[ sh:inversePath (:next [ sh:zeroOrOnePath :none ]) ]", ":b"),
    ] {
        let shape = |value| format!(":S sh:targetNode :a ; sh:path {path} ; sh:hasValue {value} .");
        assert_eq!(failing(data, &shape(wanted)), "", "{path}");
        assert_eq!(failing(data, &shape(":c")), "a", "{path}");
    }
}

#[test]
fn bounds_compare_values_and_what_cannot_be_compared_breaks_them() {
    let huge = "9".repeat(50);
    for (bound, within, beyond) in [
        ("9007199254740992", "5, 5.5, 5e0, '5'^^xsd:byte", "9007199254740993"),
        ("9", "9.0", "'5'"),
        ("9", "'-INF'^^xsd:double", "'NaN'^^xsd:double"),
        ("999", "'127'^^xsd:byte", "'128'^^xsd:byte"),
        ("9999", "-0.0", "'2005'^^xsd:gYear"),
        ("0.1", "0.100", "0.1000000000000000000001"),
        (&format!("{huge}8"), &format!("-{huge}9"), &format!("{huge}9")),
        ("'P5D'^^xsd:dayTimeDuration", "'PT99H'^^xsd:duration", "'P10D'^^xsd:dayTimeDuration"),
        ("'12:00:00Z'^^xsd:time", "'13:00:00+02:00'^^xsd:time", "'11:00:00-02:00'^^xsd:time"),
        ("'9999'^^xsd:gYear", "'0800'^^xsd:gYear", "'10000'^^xsd:gYear"),
        (
            "'2020-01-01T00:00:00Z'^^xsd:dateTime",
            "'2019-01-01T00:00:00Z'^^xsd:dateTimeStamp",
            "'2020-01-01T00:00:00'^^xsd:dateTime",
        ),
    ] {
        let constraint = format!("sh:maxInclusive {bound}");
        assert_eq!(faults(within, &constraint), 0, "{within} and {bound}");
        assert_eq!(faults(beyond, &constraint), 1, "{beyond} and {bound}");
    }
}

#[test]
fn datatypes_allow_exactly_their_lexical_forms() {
    for (datatype, valid, invalid) in [
        ("integer", "+7|-000|99999999999999999999999999999999999999999", "|1.0| 1|+"),
        ("unsignedByte", "255|-0", "256|-1"),
        ("negativeInteger", "-1", "0|99999999999999999999999999999999999999999"),
        ("decimal", "1.|.5|-0.0", ".|1e3|NaN"),
        ("double", "1e3|-INF|NaN|.5E-1", "inf|nan|Infinity|1e|1,5"),
        ("boolean", "true|0", "True|yes"),
        (
            "date",
            "2024-02-29|-0001-12-31Z|12000-02-29",
            "2023-02-29|1900-02-29|24-01-01|2024-04-31",
        ),
        (
            "dateTime",
            "2024-01-01T24:00:00|2024-01-01T00:00:00.5+14:00",
            "2024-01-01|2024-01-01T10:00",
        ),
        ("dateTimeStamp", "2024-01-01T00:00:00Z", "2024-01-01T00:00:00"),
        ("time", "23:59:59", "24:00:01|10:00:00+15:00"),
        ("gMonthDay", "--02-29", "--02-30"),
        ("gYearMonth", "2024-12", "2024-13"),
        ("duration", "P1Y2M3DT4H5M6.5S|-PT1M", "P|PT|P1DT|P1S|5 days|P1.5D|P1M1Y"),
        ("dayTimeDuration", "P1DT1M", "P1M"),
        ("yearMonthDuration", "P1Y1M", "P1D"),
        ("hexBinary", "|0aFF", "0|zz"),
        ("base64Binary", "|QUJD|QUI=|QQ==|QUJD QUJD", "Q|QUJ|QR==|!!!!|QUJD "),
        ("token", "a b", " a|a  b"),
        ("language", "de-CH", "de_CH|"),
        ("NCName", "größe.1", "1a|a:b"),
    ] {
        for (texts, expected) in [(valid, 0), (invalid, 1)] {
            for text in texts.split('|') {
                let value = format!("'{text}'^^xsd:{datatype}");
                assert_eq!(
                    faults(&value, &format!("sh:datatype xsd:{datatype}")),
                    expected,
                    "{value}"
                );
            }
        }
    }
}

#[test]
fn patterns_are_those_of_xpath() {
    for (pattern, flags, matching, other) in [
        ("^[A-Z-[IO]]+$", "", "WAND", "WIN"),
        ("^[^a-c-[x]]$", "", "y", "x"),
        ("^[[A-Z]--[IO]]+$", "", "WAND", "WIN"),
        (r"^\\i\\c*$", "", "a-1", "1-a"),
        (r"^\\p{IsBasicLatin}+$", "", "abc", "äbc"),
        ("a b#[ ]c", "xi", "AB# c", "ab"),
        ("a.b", "q", "a.b", "axb"),
        ("a.b", "s", r"a\nb", "ab"),
        ("^b$", "m", r"a\nb", "ab"),
    ] {
        let constraint = format!("sh:pattern '{pattern}' ; sh:flags '{flags}'");
        assert_eq!(faults(&format!("'{matching}'"), &constraint), 0, "{pattern}");
        assert_eq!(faults(&format!("'{other}'"), &constraint), 1, "{pattern}");
    }
}
