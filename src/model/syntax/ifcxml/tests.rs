use super::*;
use crate::model::entities::{Model, Section};
use crate::support::error::Result;
use crate::support::warning::Warnings;
use crate::testing::{self, canonical_records, records};

/// An IFC4 document whose body starts on line 2.
fn document(body: &str) -> String {
    format!(
        "<ifcXML xmlns='http://www.buildingsmart-tech.org/ifcXML/IFC4/Add2' \
         xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance'>\n{body}</ifcXML>"
    )
}

fn parse(text: &str) -> Result<(Model, Vec<String>)> {
    let mut warnings = Warnings::new();
    let model = read(text, None, &mut warnings)?;
    Ok((model, warnings.as_slice().iter().map(ToString::to_string).collect()))
}

fn to_xml(model: &Model) -> String {
    let mut bytes = Vec::new();
    write(model, &mut bytes, &mut Warnings::new()).unwrap();
    String::from_utf8(bytes).unwrap()
}

#[track_caller]
fn assert_reads(body: &str, expected: &[&str]) -> Vec<String> {
    let (model, warnings) = parse(&document(body)).unwrap();
    assert_eq!(records(&model), expected.join("\n"));
    warnings
}

#[test]
fn the_first_generation_is_read_with_its_header_lines_and_numbers() {
    let (model, warnings) = parse(
        "\n<?xml version='1.0'?><e:iso_10303_28 xmlns:e='urn:common'>
        <e:iso_10303_28_header><e:author>A</e:author><e:author>B</e:author></e:iso_10303_28_header>
        <uos xmlns='http://www.iai-tech.org/ifcXML/IFC2x3/FINAL'>
        <IfcDirection id='i7'><DirectionRatios e:cType='list'>
          <e:double-wrapper pos='1'>2</e:double-wrapper><e:double-wrapper pos='0'>1.</e:double-wrapper>
        </DirectionRatios></IfcDirection>
        <IfcVector id='i8'><Orientation><IfcDirection ref='i7'/></Orientation><Magnitude/></IfcVector>
        <IfcPropertySingleValue id='i9'><Name> a<!-- b --> c</Name>
          <NominalValue><IfcLogical>unknown</IfcLogical></NominalValue>
          <Unit><IfcSIUnit><UnitType>lengthunit</UnitType><Name>metre</Name></IfcSIUnit></Unit>
        </IfcPropertySingleValue></uos></e:iso_10303_28>",
    )
    .unwrap();
    let step = testing::to_step(&model);
    assert!(step.contains("FILE_NAME('','',('A','B'),(''),'','','');\nFILE_SCHEMA(('IFC2X3'))"));
    assert_eq!(
        records(&model),
        "#7=IFCDIRECTION((1.,2.));\n#8=IFCVECTOR(#7,$);\n\
         #9=IFCPROPERTYSINGLEVALUE(' a c',$,IFCLOGICAL(.U.),#1);\n#1=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);"
    );
    let lines: Vec<_> = model.section(Section::Data).map(|id| model.source(id).line).collect();
    assert_eq!((lines, warnings), (vec![5, 8, 9, 11], vec![]));
}

#[test]
fn the_entities_namespace_counts_and_not_that_of_their_wrappers() {
    let (model, warnings) = parse(
        "<iso_10303_28 xmlns:old='http://www.iai-tech.org/ifcXML/IFC2x2/FINAL'>
        <express id='e' external=''/><schema_population governing_schema='e'/>
        <old:uos xmlns='http://www.iai-tech.org/ifcXML/IFC2x3/FINAL'><IfcMeasureWithUnit>
          <ValueComponent><ifcreal-wrapper>-nan(ind)</ifcreal-wrapper></ValueComponent>
        </IfcMeasureWithUnit></old:uos></iso_10303_28>",
    )
    .unwrap();
    assert_eq!(records(&model), "#1=IFCMEASUREWITHUNIT(IFCREAL(-1.#IND),$);");
    assert_eq!(warnings, ["line 4: -nan(ind) is no number in XML; it is read as NaN"]);
}

#[test]
fn an_attributes_element_may_be_the_entity_itself() {
    let warnings = assert_reads(
        "<IfcAnnotation><Placement xsi:type='IfcLocalPlacement'>
           <RelativePlacement xsi:type='IfcAxis2Placement2D'><Location Coordinates='0 1'/></RelativePlacement>
         </Placement></IfcAnnotation>
         <IfcProject><UnitsInContext><Units xsi:type='IfcMonetaryUnit' Currency='EUR'/></UnitsInContext></IfcProject>",
        &[
            "#1=IFCANNOTATION($,$,$,$,$,#2,$);",
            "#2=IFCLOCALPLACEMENT($,#3);",
            "#3=IFCAXIS2PLACEMENT2D(#4,$);",
            "#4=IFCCARTESIANPOINT((0.,1.));",
            "#5=IFCPROJECT($,$,$,$,$,$,$,$,#6);",
            "#6=IFCUNITASSIGNMENT((#7));",
            "#7=IFCMONETARYUNIT('EUR');",
        ],
    );
    assert_eq!(warnings, [""; 0]);
}

#[test]
fn inverse_attributes_stand_in_for_references() {
    let warnings = assert_reads(
        "<IfcActor id='a'><IsDefinedBy><IfcRelDefinesByProperties id='r'/></IsDefinedBy>
           <IsTypedBy Name='t'/></IfcActor>
         <IfcActor><IsDefinedBy><IfcRelDefinesByProperties href='r' xsi:nil='true'/></IsDefinedBy>
           <IsNestedBy><IfcRelNests><RelatedObjects><IfcActor ref='a'/></RelatedObjects></IfcRelNests></IsNestedBy>
           <IsDefinedBy ref='r'/></IfcActor>",
        &[
            "#1=IFCACTOR($,$,$,$,$,$);",
            "#2=IFCRELDEFINESBYPROPERTIES($,$,$,$,(#1,#4),$);",
            "#3=IFCRELDEFINESBYTYPE($,$,'t',$,(#1),$);",
            "#4=IFCACTOR($,$,$,$,$,$);",
            "#5=IFCRELNESTS($,$,$,$,#4,(#1));",
        ],
    );
    assert_eq!(warnings, [""; 0]);
}

#[test]
fn lists_of_lists_are_read_in_each_spelling() {
    let real = |position, value| {
        format!("<IfcLengthMeasure-wrapper {position}>{value}</IfcLengthMeasure-wrapper>")
    };
    let placed = [real("pos='1 0'", 3), real("pos='0 1'", 2), real("pos='0 0'", 1)].concat();
    let plain = [real("", 1), real("", 2)].concat();
    assert_reads(
        &format!(
            "<IfcCartesianPointList2D CoordList='0 1\n 2 3'/>
            <IfcStructuralLoadConfiguration><Locations>{placed}</Locations></IfcStructuralLoadConfiguration>
            <IfcStructuralLoadConfiguration><Locations arraySize='2 1'>{plain}</Locations></IfcStructuralLoadConfiguration>
            <IfcIndexedPolygonalFaceWithVoids><InnerCoordIndices>
              <Seq-IfcPositiveInteger-wrapper>1 2 3</Seq-IfcPositiveInteger-wrapper>
            </InnerCoordIndices></IfcIndexedPolygonalFaceWithVoids>
            <IfcRationalBSplineSurfaceWithKnots VDegree='1' VMultiplicities='2 2' WeightsData='1 2 3 4'/>"
        ),
        &[
            "#1=IFCCARTESIANPOINTLIST2D(((0.,1.),(2.,3.)));",
            "#2=IFCSTRUCTURALLOADCONFIGURATION($,$,((1.,2.),(3.)));",
            "#3=IFCSTRUCTURALLOADCONFIGURATION($,$,((1.),(2.)));",
            "#4=IFCINDEXEDPOLYGONALFACEWITHVOIDS($,((1,2,3)));",
            "#5=IFCRATIONALBSPLINESURFACEWITHKNOTS($,1,$,$,$,$,$,$,(2,2),$,$,$,((1.,2.),(3.,4.)));",
        ],
    );
}

#[test]
fn the_list_of_a_defined_type_is_read_with_and_without_its_wrapper() {
    assert_reads(
        "<IfcSite RefLatitude='1 2 3'><RefLongitude>
          <IfcCompoundPlaneAngleMeasure-wrapper>4 5 6</IfcCompoundPlaneAngleMeasure-wrapper>
        </RefLongitude></IfcSite>",
        &["#1=IFCSITE($,$,$,$,$,$,$,$,$,(1,2,3),(4,5,6),$,$,$);"],
    );
}

#[test]
fn what_does_not_fit_is_kept_or_warned_about() {
    let warnings = assert_reads(
        "<IfcVector id='i1' magnitude='1,5' Colour='red'><Orientation ref='gone'/></IfcVector>
         <IfcGadget id='i5' Size='2'><Part ref='i1'/></IfcGadget>
         <IfcCartesianPoint id='i5' Coordinates='1 x 1e999'/>",
        &[
            "#1=IFCVECTOR(#6,1.5);",
            "#5=IFCGADGET(SIZE('2'),PART(#1));",
            "#2=IFCCARTESIANPOINT((1.,'x','1e999'));",
        ],
    );
    assert_eq!(
        warnings,
        [
            "line 2: 1,5 is no number in XML; it is read as 1.5",
            "line 2: IfcVector has no attribute Colour; it is left out",
            "line 4: the id i5 is used again; both are kept, and references go to the first",
            "line 2: the id gone is referred to, but not defined; it is kept as #6",
        ]
    );
}

#[test]
fn bad_documents_are_refused_with_their_line() {
    let nested = format!("<IfcMetric><DataValue>{}", "<IfcValue>".repeat(99))
        + &"</IfcValue>".repeat(99)
        + "</DataValue></IfcMetric>";
    for (body, expected) in [
        ("", "the file is empty: it has no entities"),
        (
            "<IfcActor Name='a'><Name>b</Name></IfcActor>",
            "line 2: IfcActor has two values for Name, which takes one",
        ),
        (
            "<IfcPolyline><Points><a pos='x'/></Points></IfcPolyline>",
            "line 2: pos is 'x', which is no position",
        ),
        (&nested, "line 2: the nesting of a value exceeds the limit of 64"),
        ("\n<?purlin - #1=A(,);?>", "line 3: expected a value"),
    ] {
        let error = parse(&document(body)).unwrap_err().to_string();
        assert_eq!(error.split(", found").next(), Some(expected));
    }
}

#[test]
fn any_name_becomes_a_keyword_that_step_can_spell() {
    assert_reads("<a xsi:type='3-d'/>\n<a xsi:type=''/>", &["#1=_3_D();", "#2=_();"]);
}

#[test]
fn binaries_lose_their_padding() {
    assert_eq!(lexical::binary("a8", 3).as_deref(), Some("315"));
    assert_eq!(lexical::binary("00ff", 0).as_deref(), Some("000FF"));
}

#[test]
fn attributes_are_written_where_the_xsd_has_them() {
    let model = testing::model(
        "#1=IFCWALL('0000000000000000000001',$,'A \"&\" B',$,$,#9,$,$,.SHEAR.);
        #2=IFCRELDEFINESBYPROPERTIES('0000000000000000000002',$,$,$,(#1),#3);
        #3=IFCPROPERTYSET('0000000000000000000003',$,$,$,(#4));
        #4=IFCPROPERTYSINGLEVALUE('Fire',$,IFCBOOLEAN(.T.),$);
        #5=IFCRELDEFINESBYTYPE('0000000000000000000005',$,$,$,(#1),$);
        #6=IFCCARTESIANPOINTLIST2D(((0.,1.E-7),(2.5,3.)));
        #7=IFCINDEXEDPOLYCURVE(#6,(IFCLINEINDEX((1,2))),.F.);
        #8=IFCSTRUCTURALLOADCONFIGURATION($,(),((1.),(2.)));
        #9=IFCLOCALPLACEMENT($,$);
        #10=IFCPERSON($,$,$,('van der'),$,$,$,$);",
    );
    insta::assert_snapshot!(to_xml(&model));
}

const MISFITS: &str = "#1=IFCGADGET('a?>b',#2,#99);
    #2=IFCVECTOR(#1,3);
    #3=IFCVECTOR(#99,'long',$,(#3));
    #4=IFCPERSON('\\X\\07',$,$,('van der',''),(),*);
    #5=IFCSIUNIT($,.ODD.,$,.METRE.);
    #6=IFCRELDEFINESBYPROPERTIES('g',$,$,$,(#7,#7,#99),IFCPROPERTYSETDEFINITIONSET((#2,$)));
    #7=IFCACTOR('h',$,IFCLABEL('x'),$,$,IFCNOTHING(1));
    #8=IFCCARTESIANPOINTLIST2D(((0.,1.,2.),(3.)));
    #9=(IFCA(1)IFCB(#2));
    #10=IFCRELNESTS('i',$,$,$,#7,#7);
    #11=IFCBLOBTEXTURE(.U.,.T.,$,$,$,'PNG',\"2F\");";

#[test]
fn what_ifcxml_cannot_hold_comes_back() {
    let file = testing::step_file("IFC4", MISFITS).replace("(''),'2;1'", "('a','b'),'2;2'");
    let model = testing::read(&file);
    let (back, _) = parse(&to_xml(&model).replace('\n', "\r\n")).unwrap();
    assert_eq!(testing::to_step(&back), testing::to_step(&model));
}

#[test]
fn a_note_does_not_undo_an_edit() {
    let xml = to_xml(&testing::model("#1=IFCVECTOR($,3);")).replace("\"3\"", "\"4\"");
    let (model, warnings) = parse(&xml).unwrap();
    assert_eq!(records(&model), "#1=IFCVECTOR($,4.);");
    assert!(warnings[0].starts_with("line 6: the element before this note"), "{warnings:?}");
}

#[test]
fn the_sample_comes_back_without_notes_on_its_entities() {
    let xml = to_xml(&testing::house());
    assert!(!xml.lines().any(|line| line.contains("<?purlin") && line.contains(" #")));
    assert_eq!(canonical_records(parse(&xml).unwrap().0), canonical_records(testing::house()));
}

#[test]
fn other_schemas_are_not_written() {
    let model = testing::read(&testing::step_file("IFC2X3", "#1=IFCDIRECTION((1.,0.));"));
    let error = write(&model, &mut Vec::new(), &mut Warnings::new()).unwrap_err();
    assert_eq!(error.message(), "ifcXML is only written for IFC4, and the model is IFC2X3");
}

#[test]
fn a_required_list_that_is_left_out_is_empty() {
    let join = "#1=IFCRELCONNECTSPATHELEMENTS($,$,$,$,$,$,$,(),(),.ATEND.,$);";
    assert_reads("<IfcRelConnectsPathElements id='i1' RelatedConnectionType='atend'/>", &[join]);
    // A list that needs members cannot be empty.
    assert_reads("<IfcPolyline id='i1'/>", &["#1=IFCPOLYLINE($);"]);
    let unset = join.replace("(),()", "$,()");
    assert_eq!(records(&parse(&to_xml(&testing::model(&unset))).unwrap().0), unset);
}

#[test]
fn a_stated_schema_counts_before_the_namespace() {
    for (stated, namespace, expected) in [
        ("IFC4", "IFC2x2", "IFC4"),
        ("IFC4X3_ADD2", "IFC2x3", "IFC4X3_ADD2"),
        ("IFC2X3", "IFC2x2", "IFC2X3"),
        ("IFC2X2_FINAL", "IFC2x3", "IFC2X3"),
    ] {
        let (model, warnings) = parse(&format!(
            "<iso_10303_28><express schema_name='{stated}'/>
            <uos xmlns='http://www.iai-tech.org/ifcXML/{namespace}/FINAL'><IfcPerson/></uos>
            </iso_10303_28>"
        ))
        .unwrap();
        assert_eq!((model.schema().name(), warnings), (expected, vec![]));
    }
}

#[test]
fn microsofts_nan_is_a_number_in_any_letter_case() {
    let body = "<IfcDirection id='i1' DirectionRatios='NAN(SNAN) -NAN(IND) nan(snan)'/>";
    let warnings = assert_reads(body, &["#1=IFCDIRECTION((-1.#IND,-1.#IND,-1.#IND));"]);
    assert_eq!(warnings, ["line 2: NAN(SNAN) is no number in XML; it is read as NaN (first of 3)"]);
}
