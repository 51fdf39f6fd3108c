use crate::testing::{document, written};
use crate::{Choices, Diff, DiffFormat, Format, Merge, Patch, Side, Warnings};

const CITY: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<!-- two houses -->
<CityModel xmlns="http://www.opengis.net/citygml/2.0" xmlns:gml="http://www.opengis.net/gml" xmlns:b="urn:b">
  <cityObjectMember>
    <b:Building gml:id="north">
      <b:height uom="m">7.5</b:height>
      <b:boundedBy>
        <b:RoofSurface gml:id="roof">
          <gml:posList>0 0 7 1 0 7</gml:posList>
        </b:RoofSurface>
      </b:boundedBy>
    </b:Building>
  </cityObjectMember>
  <cityObjectMember>
    <b:Building gml:id="south">
      <b:height uom="m">9</b:height>
      <gml:description>a &lt; <b:em>b</b:em> &amp; c</gml:description>
    </b:Building>
  </cityObjectMember>
</CityModel>
"#;

fn with_member(city: &str, id: &str) -> String {
    city.replace("</CityModel>", &format!("  <cityObjectMember>\n    <b:Building gml:id=\"{id}\"/>\n  </cityObjectMember>\n</CityModel>"))
}

fn merge(ours: &str, theirs: &str, choices: Choices) -> Merge {
    Merge::of(&document(CITY), &document(ours), &document(theirs), &choices, &mut Warnings::new())
        .unwrap()
}

#[test]
fn a_document_comes_back_directly_and_through_rdf_and_step() {
    assert_eq!(written(&document(CITY), Format::Xml), CITY);
    for format in [Format::Turtle, Format::Step] {
        assert_eq!(written(&document(&written(&document(CITY), format)), Format::Xml), CITY);
    }
}

#[test]
fn a_change_is_found_by_id_and_applies_as_a_patch() {
    let old = document(CITY);
    let new = CITY.replace(">9<", ">10<");
    let diff = Diff::between(&old, &document(&new), &mut Warnings::new()).unwrap();
    let modified = serde_json::json!(diff.summary().elements.modified);
    assert_eq!(
        (&modified[0]["globalId"], &modified[0]["class"]),
        (&"south".into(), &"b:Building".into())
    );
    assert_eq!(
        modified[0]["changes"],
        serde_json::json!([{"kind": "attribute", "path": "b:height", "old": "9", "new": "10"}])
    );
    let mut patch = Vec::new();
    diff.write(DiffFormat::Patch, &mut patch).unwrap();
    let applied =
        Patch::from_slice("p", &patch).unwrap().apply(&old, &mut Warnings::new()).unwrap();
    assert_eq!(written(&applied, Format::Xml), new);
}

#[test]
fn landxml_is_matched_by_name_within_its_parent() {
    let land = |first: &str, second: &str| {
        document(&format!(
            "<LandXML><Surface name='EG'>{first}</Surface><Alignment name='EG'>{second}</Alignment><Parcel name='7'/></LandXML>"
        ))
    };
    let diff = Diff::between(&land("1", "2"), &land("1", "3"), &mut Warnings::new()).unwrap();
    let ids: Vec<_> = diff
        .summary()
        .elements
        .modified
        .into_iter()
        .map(|element| element.global_id.unwrap())
        .collect();
    assert_eq!(ids, ["/Alignment/EG"]);
    assert!(
        written(&land("1", "2"), Format::Xml)
            .contains("<Alignment name=\"EG\">2</Alignment>\n  <Parcel name=\"7\"/>")
    );
}

#[test]
fn independent_changes_merge() {
    let ours = with_member(&CITY.replace(">9<", ">10<"), "east");
    let theirs = with_member(&CITY.replace(">7.5<", ">8<"), "west");
    let merged = written(&merge(&ours, &theirs, Choices::default()).document.unwrap(), Format::Xml);
    let both = CITY.replace(">9<", ">10<").replace(">7.5<", ">8<");
    assert!(
        [["east", "west"], ["west", "east"]]
            .iter()
            .any(|[a, b]| merged == with_member(&with_member(&both, a), b)),
        "{merged}"
    );
}

#[test]
fn a_change_inside_a_deleted_building_is_a_conflict() {
    let (start, end) =
        (CITY.find("  <cityObjectMember>").unwrap(), CITY.rfind("  <cityObjectMember>").unwrap());
    let deleted = [&CITY[..start], &CITY[end..]].concat();
    let changed = CITY.replace("1 0 7", "2 0 7");
    assert_eq!(
        merge(&deleted, &changed, Choices::default()).conflicts[0].global_id.as_deref(),
        Some("roof")
    );
    for (side, expected) in [(Side::Ours, &deleted), (Side::Theirs, &changed)] {
        let merged = merge(&deleted, &changed, Choices::default().with_preference(side));
        assert_eq!(written(&merged.document.unwrap(), Format::Xml), *expected);
    }
}

#[test]
fn a_feature_with_another_id_and_content_is_another_feature() {
    let ours = CITY.replace("\"south\"", "\"school\"").replace(">9<", ">20<");
    let conflicts = merge(&ours, &CITY.replace("&amp; c", "&amp; d"), Choices::default()).conflicts;
    let found: Vec<_> = conflicts.iter().map(|c| (c.global_id.as_deref(), c.kind)).collect();
    assert_eq!(found, [(Some("south"), crate::ConflictKind::ModifiedDeleted)]);
}

#[test]
fn a_feature_in_two_places_or_a_dead_link_stops_a_merge() {
    let roof = &CITY[CITY.find("<b:boundedBy>").unwrap()..CITY.find("    </b:Building>").unwrap()];
    let bare = CITY.replace(roof, "");
    let south = bare.replace("<gml:description>", &format!("{roof}<gml:description>"));
    let top = bare.replace("</CityModel>", &format!("{roof}</CityModel>"));
    let link = CITY.replace(
        "<gml:description>",
        "<b:on xmlns:x=\"urn:x\" x:href=\"#roof\"/><gml:description>",
    );
    for (ours, theirs, fault) in [
        (&south, &top, "it is in two places"),
        (&bare, &link, "it links to #roof, which is deleted"),
    ] {
        assert_eq!(merge(ours, theirs, Choices::default()).conflicts[0].ours, fault);
    }
}

#[test]
fn text_in_several_parts_and_entities_are_one_text() {
    let body =
        |text: &str| written(&document(text), Format::Xml).split_once('\n').unwrap().1.to_owned();
    let expected =
        "<LandXML>\n  <!--c-->\n  <P a=\"1 &amp;\">a &lt;b&gt; é</P>\n  <P> </P>\n</LandXML>\n";
    let parts = "<LandXML><!--c--><P a='1\n&amp;'>a <![CDATA[<b>]]> &#xE9;</P><P> </P></LandXML>";
    assert_eq!(body(parts), expected);
    let with_dtd =
        format!("<!DOCTYPE LandXML [<!ENTITY e 'é'>]>{}", parts.replace("&#xE9;", "&e;"));
    assert_eq!(body(&with_dtd), expected);
    assert_eq!(body("<LandXML> <a/> <b/>c</LandXML>"), "<LandXML> <a/> <b/>c</LandXML>\n");
}
