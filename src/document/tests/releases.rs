//! IFC4X1, and the releases that are not built in.

use std::sync::Arc;

use crate::document::{Content, Document};
use crate::model::releases::read_as;
use crate::model::schema::Release;
use crate::testing::{self, HOUSE, document, step_file, written};
use crate::{
    BuiltInQuery, Dataset, Diff, DiffFormat, Format, Patch, Query, Reader, ResultFormat,
    WarningKind, Warnings, Writer,
};

const ALIGNMENT: &str = "#1=IFCALIGNMENT('0000000000000000000001',$,'Axis',$,$,$,$,#2,$);
#2=IFCALIGNMENTCURVE(#3,$,$);#3=IFCALIGNMENT2DHORIZONTAL($,(#4));
#4=IFCALIGNMENT2DHORIZONTALSEGMENT($,$,$,#5);#5=IFCLINESEGMENT2D(#6,0.,10.);
#6=IFCCARTESIANPOINT((0.,0.));";

fn csv(file: &str, query: &str) -> String {
    let mut dataset = Dataset::new().unwrap();
    dataset.add("model", &document(file), &mut Warnings::new()).unwrap();
    let mut csv = Vec::new();
    let answer = dataset.query(&Query::parse(query).unwrap()).unwrap();
    answer.write(ResultFormat::Csv, &mut csv).unwrap();
    String::from_utf8(csv).unwrap()
}

#[test]
fn the_alignments_of_ifc4x1_have_their_own_terms() {
    let file = step_file("IFC4X1", ALIGNMENT);
    let query = "SELECT ?name { ?a a ifc:IfcAlignment ; ifc:name_IfcRoot/express:hasString ?name }";
    assert_eq!(csv(&file, query), "name\r\nAxis\r\n");
    assert!(written(&document(&file), Format::Turtle).contains("/IFC/DEV/IFC4_1/OWL#"));
}

#[test]
fn built_in_queries_serve_ifc4x1() {
    let later = HOUSE.replace("(('IFC4'))", "(('IFC4X1'))");
    assert_ne!(later, HOUSE);
    for name in ["properties", "storeys"] {
        let query = BuiltInQuery::find(name).unwrap();
        let rows = |file| csv(file, query.text()).lines().count();
        assert!(rows(HOUSE) > 1);
        assert_eq!(rows(&later), rows(HOUSE), "{name}");
    }
}

#[test]
fn a_release_candidate_gets_the_schema_that_its_records_fit() {
    let road = "#1=IFCROAD('0000000000000000000001',$,$,$,$,$,$,$,$,$);";
    let material = "#1=IFCMATERIAL('Oak',$,$);";
    for (records, expected) in
        [(ALIGNMENT, "IFC4X1"), (road, "IFC4X3_ADD2"), (material, "IFC4X3_ADD2")]
    {
        let mut warnings = Warnings::new();
        let file = step_file("IFC4X3_RC1", records);
        let document = Reader::new().read_slice("file", file.as_bytes(), &mut warnings).unwrap();
        assert_eq!(document.model(&mut warnings).unwrap().schema().name(), expected);
        let kinds: Vec<_> = warnings.as_slice().iter().map(|warning| warning.kind).collect();
        assert_eq!(kinds, [WarningKind::Schema]);
    }
}

#[test]
fn a_patch_that_took_ifc4x1_for_ifc4_applies() {
    let as_ifc4 = |file: &str| {
        let model: Arc<_> = read_as(&testing::read(file), Release::Ifc4).unwrap();
        Document::new("file", Content::Model(model, None))
    };
    let old = step_file("IFC4X1", ALIGNMENT);
    let new = old.replace("10.", "12.");
    let mut patch = Vec::new();
    let diff = Diff::between(&as_ifc4(&old), &as_ifc4(&new), &mut Warnings::new()).unwrap();
    diff.write(DiffFormat::Patch, &mut patch).unwrap();
    let patch = Patch::from_slice("patch", &patch).unwrap();
    let applied =
        written(&patch.apply(&document(&old), &mut Warnings::new()).unwrap(), Format::Step);
    let records = |file: &str| testing::canonical_records(testing::read(file));
    assert_eq!(records(&applied), records(&new));
}

#[test]
fn ifc4x1_comes_back_from_the_formats_of_ifc4() {
    let original = document(&step_file("IFC4X1", ALIGNMENT));
    let records = |document: &Document| {
        testing::canonical_records(testing::read(&written(document, Format::Step)))
    };
    let namespace = "https://standards.buildingsmart.org/IFC/DEV/IFC4/ADD2_TC1/OWL#";
    let turtle = Writer::new(Format::Turtle).with_ifc_namespace(namespace).unwrap();
    for writer in [turtle, Writer::new(Format::IfcXml)] {
        let mut bytes = Vec::new();
        writer.write(&original, &mut bytes, &mut Warnings::new()).unwrap();
        assert_eq!(records(&document(str::from_utf8(&bytes).unwrap())), records(&original));
    }
}
