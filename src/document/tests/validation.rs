use super::generator::{self, Faults};
use super::{document, through};
use crate::check::validate::{Finding, FindingKind};
use crate::document::{Document, Format, Reader};
use crate::model::schema::Release;
use crate::support::warning::Warnings;
use crate::testing;

fn read(text: &str) -> Document {
    Reader::new().read_slice("file", text.as_bytes(), &mut Warnings::new()).unwrap()
}

fn ifcowl(triples: &str) -> Document {
    read(&format!(
        "PREFIX ifc: <https://standards.buildingsmart.org/IFC/DEV/IFC4/ADD2_TC1/OWL#>
        PREFIX e: <http://purl.org/voc/express#> PREFIX sh: <http://www.w3.org/ns/shacl#>
        PREFIX : <urn:x:> {triples}"
    ))
}

fn findings(document: &Document) -> Vec<Finding> {
    document.validate(&mut Warnings::new()).unwrap().findings
}

#[test]
fn the_ifcowl_of_a_valid_model_is_valid() {
    let turtle = through(&document(testing::house()), Format::Turtle).unwrap();
    assert_eq!(findings(&turtle).first().map(|finding| &finding.message), None);
}

#[test]
fn ifcowl_has_the_findings_of_its_model_and_meets_our_shapes() {
    let shapes = read(include_str!("../../../ontologies/step.ttl"));
    for (release, faults) in
        Release::ALL.into_iter().zip([Faults::Misfits, Faults::None, Faults::Misfits, Faults::None])
    {
        let model = document(generator::model(&release.schema(), 200, faults, 7));
        let turtle = through(&model, Format::Turtle).unwrap();
        let found = findings(&turtle);
        // Only the schema's findings start with a node and a colon.
        let extra = found.iter().find(|finding| !finding.message.contains(">: "));
        assert_eq!(extra.map(|finding| &finding.message), None, "{release:?} with {faults:?}");
        assert_eq!(found.len(), findings(&model).len(), "{release:?} with {faults:?}");
        let (validation, _) =
            turtle.validate_with_shapes(&shapes, None, &mut Warnings::new()).unwrap();
        assert_eq!(validation.findings.first().map(|finding| &finding.message), None);
    }
}

#[test]
fn an_unknown_entity_is_one_fault_in_ifcowl_too() {
    let records =
        "#1=IFCOPENINGELEMENT('0000000000000000000001',$,$,$,$,$,$,$,$);#2=IFCRELCUTS(#1);";
    let found = findings(&through(&document(testing::model(records)), Format::Turtle).unwrap());
    assert_eq!(found.iter().map(|f| f.kind).collect::<Vec<_>>(), [FindingKind::UnknownClass]);
}

#[test]
fn faults_of_ifcowl_are_found_whether_or_not_it_is_a_model() {
    use FindingKind::*;
    let name = "ifc:name_IfcMaterial [ a ifc:IfcLabel ; e:hasString 'Oak' ]";
    for (statements, expected) in [
        (name.to_owned(), &[][..]),
        ("ifc:category_IfcMaterial [ a ifc:IfcLabel ; e:hasString 'Wood' ]".into(), &[Required]),
        (format!("{name} ; :price 3"), &[UnknownTerm]),
        (format!("{name} ; ifc:name_IfcRoot [ a ifc:IfcLabel ; e:hasString 'Oak' ]"), &[Domain]),
        (format!("{name} ; {name}"), &[Cardinality]),
        ("ifc:name_IfcMaterial 'Oak'".into(), &[Range]),
        (name.replace("IfcLabel", "IfcText"), &[Range]),
        (name.replace("'Oak'", "3"), &[Range]),
        (name.replace("hasString 'Oak'", "hasInteger 3"), &[Type]),
    ] {
        let found = findings(&ifcowl(&format!(":m a ifc:IfcMaterial ; {statements} .")));
        let kinds: Vec<_> = found.iter().map(|finding| finding.kind).collect();
        assert_eq!(kinds, expected, "{statements}: {found:?}");
    }
}

#[test]
fn shapes_see_subclasses_and_findings_name_the_record() {
    let model = document(testing::model(
        "#4=IFCWALLSTANDARDCASE('0000000000000000000001',$,$,$,$,$,$,$,$);",
    ));
    let shapes = ifcowl(
        ":S sh:targetClass ifc:IfcWall, ifc:IfcWal ;
            sh:property [ sh:path ifc:name_IfcRoot ; sh:minCount 1 ] .",
    );
    let mut warnings = Warnings::new();
    let (validation, _) = model.validate_with_shapes(&shapes, None, &mut warnings).unwrap();
    let places: Vec<_> = validation.findings.iter().map(|f| (f.line, f.number)).collect();
    assert_eq!(places, [(Some(8), Some(4))]);
    assert!(warnings.as_slice()[0].message.contains("IFC4 has no term ifc:IfcWal,"));
}

#[test]
fn shapes_for_another_namespace_apply_and_follow_inverse_attributes() {
    let model = document(testing::model(
        "#1=IFCWALL('0000000000000000000001',$,'A',$,$,$,$,$,.SHEAR.);
        #2=IFCWALL('0000000000000000000002',$,'TODO',$,$,$,$,$,.PARAPET.);
        #3=IFCBUILDINGSTOREY('0000000000000000000003',$,$,$,$,$,$,$,$,2.5);
        #4=IFCRELCONTAINEDINSPATIALSTRUCTURE('0000000000000000000004',$,$,$,(#1),#3);",
    ));
    let walls = "sh:targetClass old:IfcElement";
    for (shape, expected) in [
        (
            format!("{walls} ; sh:path old:containedInStructure_IfcElement ; sh:minCount 1"),
            &[2][..],
        ),
        (format!("{walls} ; sh:path old:predefinedType_IfcWall ; sh:in (old:PARAPET)"), &[1]),
        (format!("{walls} ; sh:class old:IfcBuildingElement"), &[]),
        ("sh:targetSubjectsOf old:containedInStructure_IfcElement ; sh:in ()".into(), &[1]),
        (
            "sh:targetClass old:IfcBuildingStorey ; sh:not [ sh:hasValue 2.50e0 ;
                sh:path (old:elevation_IfcBuildingStorey e:hasDouble) ]"
                .into(),
            &[3],
        ),
        (
            format!(
                "{walls} ; sh:path (old:name_IfcRoot e:hasString) ;
                sh:sparql [ sh:select 'SELECT $this {{ $this $PATH \"TODO\" }}' ]"
            ),
            &[2],
        ),
    ] {
        let shapes = ifcowl(&format!(
            "PREFIX old: <http://ifcowl.openbimstandards.org/IFC4_ADD2#> :S {shape} ."
        ));
        let mut warnings = Warnings::new();
        let (validation, _) = model.validate_with_shapes(&shapes, None, &mut warnings).unwrap();
        let numbers: Vec<_> = validation.findings.iter().filter_map(|f| f.number).collect();
        assert_eq!(numbers, expected, "{shape}");
        assert_eq!(warnings.as_slice(), [], "{shape}");
    }
}
