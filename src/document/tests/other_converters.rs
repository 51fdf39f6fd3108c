//! ifcOWL as IFCtoRDF writes it.

use crate::testing::{document, records, step_file, written};
use crate::{Format, WarningKind, Warnings};

/// Returns the records of the model in the triples, and the kinds of its warnings.
fn read(triples: &str) -> (String, Vec<WarningKind>) {
    let prefixes = "PREFIX ifc: <http://ifcowl.openbimstandards.org/IFC4_ADD2#>
        PREFIX e: <https://w3id.org/express#> PREFIX list: <https://w3id.org/list#> PREFIX : <urn:x:>";
    let mut warnings = Warnings::new();
    let model = document(&format!("{prefixes} {triples}")).model(&mut warnings).unwrap();
    (records(&model), warnings.as_slice().iter().map(|warning| warning.kind).collect())
}

#[test]
fn a_required_list_without_a_triple_is_empty() {
    let join = "#1=IFCRELCONNECTSPATHELEMENTS($,$,$,$,$,$,$,(),(),$,$);";
    assert_eq!(read(":a a ifc:IfcRelConnectsPathElements ."), (join.into(), vec![]));
    let unset = join.replace("(),()", "$,()");
    let own = written(&document(&step_file("IFC4", &unset)), Format::Turtle);
    assert!(written(&document(&own), Format::Step).contains(&unset));
}

#[test]
fn a_shared_node_gets_a_type_of_the_select_that_it_is_in() {
    for (node, value) in [
        ("a e:INTEGER ; e:hasInteger 2", "IFCINTEGER(2)"),
        ("a e:REAL ; e:hasDouble 0.5", "IFCREAL(0.5)"),
        ("a e:STRING ; e:hasString 'a'", "IFCTEXT('a')"),
        ("a e:BOOLEAN ; e:hasBoolean true", "IFCBOOLEAN(.T.)"),
        ("a e:LOGICAL ; e:hasLogical e:UNKNOWN", "IFCLOGICAL(.U.)"),
        ("a ifc:IfcDimensionCount ; e:hasInteger 3", "IFCINTEGER(3)"),
    ] {
        let triples = format!(
            ":p a ifc:IfcPropertySingleValue ; ifc:nominalValue_IfcPropertySingleValue [ {node} ] ."
        );
        let record = format!("#1=IFCPROPERTYSINGLEVALUE($,$,{value},$);");
        assert_eq!(read(&triples), (record, vec![WarningKind::WrongType]));
    }
    let trimmed = ":c a ifc:IfcTrimmedCurve ;
        ifc:trim1_IfcTrimmedCurve [ a ifc:IfcLengthMeasure ; e:hasDouble 90.0 ] .";
    assert_eq!(read(trimmed).0, "#1=IFCTRIMMEDCURVE($,(IFCPARAMETERVALUE(90.)),$,$,$);");
}

#[test]
fn a_class_that_the_select_allows_is_kept() {
    let triples = ":p a ifc:IfcPropertySingleValue ;
        ifc:nominalValue_IfcPropertySingleValue [ a ifc:IfcAreaMeasure ; e:hasDouble 2.5 ] .";
    let record = "#1=IFCPROPERTYSINGLEVALUE($,$,IFCAREAMEASURE(2.5),$);";
    assert_eq!(read(triples), (record.into(), vec![]));
}
