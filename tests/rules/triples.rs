//! Rule files as triples, and back.

use std::collections::BTreeSet;

use purlin::{CheckFormat, Checker, Format, Reader, Warnings, Writer};

use crate::export::rows;
use crate::support::*;

const VIEW: &str = include_str!("../../data/view.mvdxml");
const ODD: &str = r#"<!-- before --><m:mvdXML xmlns:m="urn:any" xmlns:x="urn:x" x:note="a&#10;b" name="Odd">
<m:Templates><!-- inside --><m:ConceptTemplate uuid="t"><m:Rules/></m:ConceptTemplate></m:Templates>
<m:Templates><m:ConceptTemplate uuid="t" Colour="red"><m:Definitions><m:Definition>
<m:Body>Some <x:b>bold</x:b> text</m:Body><m:Body><![CDATA[<p>ä</p>]]></m:Body>
</m:Definition></m:Definitions><m:AttributeRule AttributeName="Name"/></m:ConceptTemplate></m:Templates>
<plain a="1"/></m:mvdXML>"#;

/// All that a document says, without its layout and its prefixes.
fn outline(xml: &str) -> Vec<String> {
    let document = roxmltree::Document::parse(xml).unwrap();
    let line = |node: roxmltree::Node| {
        let attributes =
            node.attributes().map(|a| format!("{:?}{}={}", a.namespace(), a.name(), a.value()));
        let text = node.text().filter(|text| !node.is_element() && !text.trim().is_empty());
        let name = (node.tag_name().namespace().filter(|n| !n.is_empty()), node.tag_name().name());
        (node.is_element() || text.is_some()).then(|| {
            format!(
                "{} {name:?} {:?} {text:?}",
                node.ancestors().count(),
                BTreeSet::from_iter(attributes)
            )
        })
    };
    let mut lines: Vec<_> = document.root_element().descendants().filter_map(line).collect();
    lines.extend(
        document
            .root()
            .children()
            .filter(|node| node.is_comment())
            .map(|node| node.text().unwrap().to_owned()),
    );
    lines
}

fn an_ids() -> String {
    crate::ids::on_walls(crate::ids::cases().into_iter().map(|case| case.0))
}

#[test]
fn nothing_is_lost_on_the_way_through_triples() {
    for (xml, format) in [(VIEW, Format::MvdXml), (ODD, Format::MvdXml), (&an_ids(), Format::Ids)] {
        let triples = convert(&read(xml), Format::NTriples);
        assert!(!triples.contains("_:"));
        let mut lines: Vec<_> = triples.lines().collect();
        fastrand::Rng::with_seed(3).shuffle(&mut lines);
        assert_eq!(outline(&convert(&read(&lines.join("\n")), format)), outline(xml));
    }
}

#[test]
fn triples_check_as_their_xml_does() {
    let names = |rules: &str| check(rules).rules.iter().map(holding).collect::<Vec<_>>();
    for xml in [view(crate::concepts::groups().into_iter().map(|case| case.0)), an_ids()] {
        assert_eq!(names(&convert(&read(&xml), Format::Turtle)), names(&xml));
    }
}

#[test]
fn any_encoding_and_namespace_is_read() {
    let rules = view([rule("Name='A' OR Name='Ä'")]).replace("xmlns=", "other=");
    let latin =
        "<?xml version='1.0' encoding='ISO-8859-1'?>".chars().chain(rules.chars()).map(|c| c as u8);
    let wide = "\u{FEFF}".encode_utf16().chain(rules.encode_utf16()).flat_map(u16::to_le_bytes);
    for bytes in [latin.collect::<Vec<_>>(), wide.collect()] {
        let rules = Reader::new().read_slice("rules", &bytes, &mut Warnings::new()).unwrap();
        let report =
            Checker::new().check(&read(&WALLS.replace("'C'", "'Ä'")), &rules, &mut Warnings::new());
        assert_eq!(holding(&report.unwrap().rules[0]), "AÄ");
    }
}

#[test]
fn a_parameter_is_split_and_linked_to_its_rule() {
    let query = "PREFIX mvd: <urn:purlin:mvd#> SELECT * { ?p mvd:ruleId ?id ; mvd:metric ?metric ;
        mvd:operator ?operator ; mvd:value ?value ; mvd:refersTo/mvd:attributeName ?attribute ;
        mvd:isParameterOf/mvd:isClauseOf?/mvd:isTemplateRuleOf/mvd:uuid 'c0' }";
    let turtle = convert(&read(&view([rule("T_Value[size]>2 AND NOT Use=x")])), Format::Turtle);
    let expected =
        [r#""T_Value" "Size" ">" "2" "NominalValue" "#, r#""Use" "Value" "=" "x" "ObjectType" "#];
    assert_eq!(rows(&turtle, query, &["id", "metric", "operator", "value", "attribute"]), expected);
}

#[test]
fn a_small_edit_is_a_small_delta_under_its_owner() {
    let triples = |xml: &str| {
        BTreeSet::from_iter(convert(&read(xml), Format::NTriples).lines().map(str::to_owned))
    };
    let old = triples(VIEW);
    let new = triples(&VIEW.replacen(
        "AND PropertyValue[Value]='F90'",
        "AND PropertyValue[Value]='F60'",
        1,
    ));
    let changed: Vec<_> = old.symmetric_difference(&new).collect();
    assert_eq!(changed.len(), 4);
    assert!(changed.iter().all(|row| {
        row.starts_with("<urn:purlin:model/concept/ffac2e68-742c-5efa-8069-6c0356963105/")
    }));
    let inserted = triples(&VIEW.replacen("<Concepts>", r#"<Concepts><Concept uuid="new"/>"#, 1));
    let lost: Vec<_> = old.difference(&inserted).collect();
    assert!(lost.len() == 1 && lost[0].contains("#follows>"), "{lost:?}");
}

#[test]
fn an_edit_of_a_part_alone_is_pointed_out() {
    let turtle = convert(&read(&view([rule("Name='A'")])), Format::Turtle)
        .replace(r#"mvd:value "A""#, r#"mvd:value "B""#);
    let mut warnings = Warnings::new();
    let report = Checker::new().check(&read(WALLS), &read(&turtle), &mut warnings).unwrap();
    assert_eq!(holding(&report.rules[0]), "A");
    assert!(
        warnings.as_slice()[0]
            .message
            .ends_with("differs from the text of its rule; the text is used")
    );
}

#[test]
fn triples_that_are_no_file_give_an_error_and_no_output() {
    let cases = [
        ("<a:f> m:hasConcept <a:c> . <a:c> m:hasConcept <a:c> .", "is contained twice"),
        ("<a:f> m:name 'a', 'b' .", "needs one literal as its name"),
        ("<a:f> m:hasElement [ m:xmlName 'a><b' ] .", "is no XML name"),
        ("<a:g> a m:MvdXml .", "more than one rule file"),
    ];
    for (triples, message) in cases {
        let document =
            read(&format!("@prefix m: <urn:purlin:mvd#> . <a:f> a m:MvdXml . {triples}"));
        let mut out = Vec::new();
        let error = Writer::new(Format::MvdXml)
            .write(&document, &mut out, &mut Warnings::new())
            .unwrap_err();
        assert!(error.message().contains(message) && out.is_empty(), "{error}");
    }
}

#[test]
fn our_triples_fit_our_ontologies_and_shapes() {
    let mvd = include_str!("../../ontologies/mvdowl.ttl");
    let ids = include_str!("../../ontologies/ids.ttl");
    let clauses = view(
        crate::parameters::RELATIONS
            .iter()
            .chain(crate::parameters::CONNECTIVES)
            .map(|case| rule(case.0)),
    );
    let report = written(&check(&view([rule("Name='A'"), rule("?")])), CheckFormat::Turtle);
    for (data, ontology) in
        [(VIEW, mvd), (ODD, mvd), (&clauses, mvd), (&report, mvd), (&an_ids(), ids)]
    {
        let data = read(data);
        let ontology = read(ontology);
        let warnings = &mut Warnings::new();
        let mut findings = data.validate_with_ontology(&ontology, warnings).unwrap().findings;
        findings.extend(data.validate_with_shapes(&ontology, None, warnings).unwrap().0.findings);
        assert!(findings.is_empty(), "{:#?}", &findings[..findings.len().min(3)]);
    }
    let broken = convert(&read(VIEW), Format::Turtle)
        .replace(r#"mvd:metric "Value""#, r#"mvd:metric "Colour""#);
    assert!(
        !read(&broken)
            .validate_with_shapes(&read(mvd), None, &mut Warnings::new())
            .unwrap()
            .0
            .valid
    );
}

/// Two concepts with a template each, of which the first holds for A and the second for B and C.
fn written_by_hand() -> String {
    let concept = |name: &str, value: &str| {
        format!(
            r#"[ :uuid "{name}" ; :hasTemplateReference [ :ref "{name}" ] ;
            :hasRequirement [ a :Requirement ; :requirement "mandatory" ] ; :hasTemplateRules [ :operator "or" ;
            :hasTemplateRule [ :parameters "V='{value}'" ] ] ]"#
        )
    };
    let template = |name: &str| {
        format!(
            r#"[ :uuid "{name}" ; :hasAttributeRule [ :attributeName "{name}" ; :ruleId "V" ] ]"#
        )
    };
    format!(
        r#"@prefix : <urn:purlin:mvd#> . [] a :MvdXml ; :hasConceptTemplate {}, {} ;
        :hasModelView [ :hasConceptRoot [ :applicableRootEntity "IfcWall" ; :hasConcept {}, {} ] ] ."#,
        template("Name"),
        template("Tag"),
        concept("Name", "A"),
        concept("Tag", "W-2"),
    )
}

#[test]
fn blank_nodes_are_told_apart() {
    let report = check(&written_by_hand());
    let mut found: Vec<_> = report.rules.iter().map(holding).collect();
    found.sort();
    assert_eq!(found, ["A", "BC"]);
    assert_ne!(report.rules[0].iri, report.rules[1].iri);
}

#[test]
fn a_misspelt_property_gives_a_warning() {
    for (from, to, expected) in [
        (":operator", ":operater", "mvd#operater>, which is no term"),
        (":hasRequirement", ":hasRequirment", "nothing has the Requirement"),
    ] {
        let rules = written_by_hand().replace(from, to);
        let mut warnings = purlin::Warnings::new();
        purlin::Checker::new().check(&read(WALLS), &read(&rules), &mut warnings).unwrap();
        assert!(warnings.as_slice()[0].message.contains(expected), "{warnings:?}");
    }
}
