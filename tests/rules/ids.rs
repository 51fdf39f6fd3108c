//! IDS, on the same walls as mvdXML.

use purlin::{Checker, Verdict};

use crate::support::*;

pub fn value(name: &str, text: &str) -> String {
    let restricted = |part: &str| {
        let (kind, value) = part.split_once('=').unwrap();
        format!(r#"<xs:{kind} value="{value}"/>"#)
    };
    match text {
        "" => String::new(),
        _ if !text.contains('=') => format!("<{name}><simpleValue>{text}</simpleValue></{name}>"),
        _ => {
            let parts: String = text.split(' ').map(restricted).collect();
            format!(r#"<{name}><xs:restriction base="xs:string">{parts}</xs:restriction></{name}>"#)
        }
    }
}

fn facet(head: &str, parameters: &[(&str, &str)]) -> String {
    let content: String = parameters.iter().map(|(name, text)| value(name, text)).collect();
    format!("<{head}>{content}</{}>", head.split(' ').next().unwrap())
}

fn property(more: &str, set: &str, name: &str, text: &str) -> String {
    facet(&format!("property {more}"), &[("propertySet", set), ("baseName", name), ("value", text)])
}

fn specification(occurs: &str, applicability: &str, requirements: &str) -> String {
    format!(
        r#"<specification name="s" ifcVersion="IFC4"><applicability {occurs}>{applicability}</applicability>
<requirements>{requirements}</requirements></specification>"#
    )
}

fn ids(specifications: &str) -> String {
    format!(
        r#"<ids xmlns="http://standards.buildingsmart.org/IDS" xmlns:xs="http://www.w3.org/2001/XMLSchema">
<info><title>Walls</title><version>1</version></info><specifications>{specifications}</specifications></ids>"#
    )
}

pub fn on_walls(facets: impl IntoIterator<Item = String>) -> String {
    let walls = facet("entity", &[("name", "pattern=IFCWALL(STANDARDCASE)?")]);
    ids(&facets.into_iter().map(|facet| specification("", &walls, &facet)).collect::<String>())
}

pub fn cases() -> Vec<(String, &'static str)> {
    let (optional, prohibited) = (r#"cardinality="optional""#, r#"cardinality="prohibited""#);
    let attribute = |more: &str, name, text| {
        facet(&format!("attribute {more}"), &[("name", name), ("value", text)])
    };
    let part_of = |more: &str, class| {
        format!("<partOf {more}>{}</partOf>", facet("entity", &[("name", class)]))
    };
    let classified = |code| facet("classification", &[("value", code), ("system", "Parts")]);
    vec![
        (property("", "Common", "Fire", "F90"), "AC"),
        (property("", "Common", "Width", "0.3"), "A"),
        (property("", "Common", "Width", "0.3000012"), "A"),
        (property("", "Common", "Width", "0.3000014"), ""),
        (property("", "Common", "Width", "minExclusive=0.3 maxInclusive=0.3048"), "B"),
        (property("", "Common", "Density", "2400"), "BC"),
        (property("", "Common", "Warmth", "293.15"), "BC"),
        (property("", "Base", "Area", "12.5"), "A"),
        (property("", "Common", "Outer", ""), "A"),
        (property("", "Common", "Layers", "3"), "A"),
        (property("", "Extra", "Sizes", "5"), "B"),
        (property(r#"dataType="IFCTEXT""#, "Common", "Fire", ""), "B"),
        (property(optional, "Common", "Outer", "false"), "BC"),
        (property(prohibited, "Extra", "Note", ""), "AC"),
        (property("", "pattern=.*", "Fire", ""), "C"),
        (property("", "Common", "pattern=F.*", "F30"), "B"),
        (facet("entity", &[("name", "IFCWALL")]), "AC"),
        (facet("entity", &[("name", "IFCWALL"), ("predefinedType", "SHEAR")]), "A"),
        (facet("entity", &[("name", "pattern=.*"), ("predefinedType", "Curved")]), "BC"),
        (attribute("", "ObjectType", ""), "AB"),
        (attribute("", "ObjectType", "minLength=2"), "B"),
        (attribute("", "Tag", "enumeration=W-1 enumeration=W-3"), "A"),
        (attribute("", "Name", "pattern=A pattern=[A-C-[AB]]"), "AC"),
        (attribute(optional, "PredefinedType", "SHEAR"), "AC"),
        (classified("21"), "AB"),
        (classified("22"), "C"),
        (facet("material", &[("value", "Mineral")]), "A"),
        (facet("material", &[("value", "Brick")]), "BC"),
        (part_of("", "IFCPROJECT"), "AB"),
        (part_of(r#"relation="IFCRELAGGREGATES""#, "IFCPROJECT"), ""),
        (part_of(r#"relation="IFCRELCONTAINEDINSPATIALSTRUCTURE""#, "IFCBUILDINGSTOREY"), "AB"),
    ]
}

#[test]
fn facets_hold_for_the_right_walls() {
    let report = check(&on_walls(cases().into_iter().map(|case| case.0)));
    for ((facet, walls), rule) in cases().into_iter().zip(&report.rules) {
        assert_eq!(holding(rule), walls, "{facet}");
    }
    assert_eq!(reasons(&report.rules[0]), ["Common.Fire is 'F30'; expected 'F90'"]);
    assert_eq!(
        reasons(&report.rules[1]),
        ["Common.Width is 0.3048; expected 0.3", "Common.Width is missing; expected 0.3"]
    );
    assert_eq!(
        reasons(&report.rules[11])[0],
        "the type of Common.Fire is IfcLabel; expected IFCTEXT"
    );
    assert_eq!(reasons(&report.rules[13]), ["Extra.Note is present, which is not allowed"]);
    assert_eq!(reasons(&report.rules[24]), ["the classification in Parts is '22'; expected 21"]);
}

#[test]
fn a_unit_of_its_own_is_never_taken_for_the_projects() {
    let model = WALLS.replace(
        "IFCCONVERSIONBASEDUNIT(#97,.LENGTHUNIT.,'foot',#95)",
        "IFCCONTEXTDEPENDENTUNIT(#97,.LENGTHUNIT.,'bay')",
    );
    let rules = on_walls([property("", "Common", "Width", "1")]);
    assert_eq!(holding(&check_with(&Checker::new(), &model, &rules).rules[0]), "B");
}

#[test]
fn facets_also_choose_the_elements() {
    let rated = specification("", &property("", "Common", "Fire", "F90"), "");
    let high = specification("", &facet("attribute", &[("name", "Elevation"), ("value", "3")]), "");
    let found: Vec<_> = check(&ids(&(rated + &high))).rules.iter().map(holding).collect();
    assert_eq!(found, ["ACType", "Ground"]);
}

#[test]
fn a_specification_is_required_optional_or_prohibited() {
    use Verdict::{Fail, NotApplicable, Pass};
    let cases = [
        ("", Pass, Fail),
        (r#"minOccurs="0" maxOccurs="unbounded""#, Pass, NotApplicable),
        (r#"minOccurs="0" maxOccurs="0""#, Fail, NotApplicable),
    ];
    for (occurs, with, without) in cases {
        let both = ["IFCSLAB", "IFCDOOR"]
            .map(|class| specification(occurs, &facet("entity", &[("name", class)]), ""));
        let report = check(&ids(&both.concat()));
        assert_eq!((report.rules[0].status, report.rules[1].status), (with, without), "{occurs}");
    }
}

#[test]
fn what_ids_does_not_have_is_not_evaluable() {
    let cases = [
        (facet("colour", &[]), "<colour> is no facet"),
        (
            facet("property", &[("propertySet", "Common"), ("name", "Fire")]),
            "has no <name> in IDS 1.0",
        ),
        (property(r#"minOccurs="0""#, "Common", "Fire", ""), "has no attribute minOccurs"),
        (property(r#"dataType="IFCCOLOR""#, "Common", "Fire", ""), "no data type"),
        (property(r#"cardinality="maybe""#, "Common", "Fire", ""), "no cardinality"),
        (property("", "Common", "Fire", "minInclusive=1,5"), "needs a number"),
        (facet("entity", &[("name", "IfcWall")]), "upper case"),
    ];
    let report = check(&on_walls(cases.iter().map(|case| case.0.clone())));
    for ((_, message), rule) in cases.iter().zip(&report.rules) {
        assert_eq!(rule.status, Verdict::NotEvaluable, "{message}");
        assert!(rule.reason.as_ref().unwrap().contains(message), "{:?}", rule.reason);
    }
}

#[test]
fn ifc2x3_takes_classes_from_types_and_tells_nesting_from_aggregation() {
    let records = "#1=IFCFLOWTERMINAL('1',$,'A',$,$,$,$,$);#2=IFCFLOWTERMINAL('2',$,'B',$,$,$,$,$);
        #3=IFCAIRTERMINALTYPE('3',$,$,$,$,$,$,$,$,.GRILLE.);#4=IFCRELDEFINESBYTYPE('4',$,$,$,(#1),#3);
        #5=IFCWALL('5',$,$,$,$,$,$,$);#6=IFCRELNESTS('6',$,$,$,#5,(#1));#7=IFCRELAGGREGATES('7',$,$,$,#5,(#2));";
    let head = WALLS.split_once("DATA;").unwrap().0.replace("IFC4", "IFC2X3");
    let terminals = facet("entity", &[("name", "IFCFLOWTERMINAL")]);
    let nested = format!(
        r#"<partOf relation="IFCRELNESTS">{}</partOf>"#,
        facet("entity", &[("name", "IFCWALL")])
    );
    let grilles = facet("entity", &[("name", "IFCAIRTERMINAL"), ("predefinedType", "GRILLE")]);
    let rules = ids(&(specification("", &grilles, "") + &specification("", &terminals, &nested)));
    let report = check_with(
        &Checker::new(),
        &format!("{head}DATA;{records}ENDSEC;END-ISO-10303-21;"),
        &rules,
    );
    assert_eq!(report.rules.iter().map(holding).collect::<Vec<_>>(), ["A", "A"]);
}
