use std::collections::BTreeSet;
use std::sync::Arc;

use rio_api::parser::TriplesParser;

use super::*;
use crate::model::entities::Model;
use crate::model::identity::{NamedModel, step_names};
use crate::model::syntax::rdf::{self, Graph};
use crate::support::error::Result;
use crate::support::warning::Warnings;
use crate::testing::{canonical_records, house, model, records};

/// One of everything that ifcOWL has no terms for.
const MISFITS: &str = "#1=IFCTEST('a',$,*,(1,(2.5,#2)),.X.,.T.,IFCLABEL('b'),IFCFOO((#99)),());
#2=IFCSIUNIT($,.NOSUCHUNIT.,*,.METRE.,'surplus',$);#3=IFCORGANIZATION($,12);
#4=IFCRELAGGREGATES(IFCLABEL('typed'),'text',#2,(),#98,(#2,#2,#3,#97,$,#2));
#5=IFCRELAGGREGATES($,$,$,$,$,#2);#6=IFCRELAGGREGATES($,$,$,$,$,('x'));#7=IFCGEOMETRICSET(());
#8=IFCCARTESIANPOINT((0,9007199254740993,-1.#IND,$,1.#INF));#9=IFCCARTESIANPOINT(());
#10=IFCPROPERTYLISTVALUE('p',$,(IFCCOMPLEXNUMBER((1.,2.)),IFCCOMPLEXNUMBER(()),IFCBINARY(\"3ABC\"),
  IFCBINARY(\"0\"),IFCLOGICAL(.U.),IFCLOGICAL(.F.),IFCBOOLEAN(.U.),IFCCOUNTMEASURE(3),'bare',IFCLABEL(#2)),$);
#11=IFCRELDEFINESBYPROPERTIES($,$,$,$,$,IFCPROPERTYSETDEFINITIONSET((#2,#3,#3)));
#12=IFCPRESENTATIONSTYLEASSIGNMENT((IFCNULLSTYLE(.NULL.),IFCNULLSTYLE(.NULL.),IFCNULLSTYLE(.X.)));
#13=(A(1)B('\\X2\\000A0022\\X0\\'));#14=IFCLABEL('no entity');#15=IFCCARTESIANPOINT(1.);";

fn graph_of(model: Model) -> ModelGraph {
    ModelGraph::new(NamedModel::canonical(Arc::new(model)), "urn:purlin:model")
}

fn text(graph: &ModelGraph, layout: Layout) -> String {
    let mut bytes = Vec::new();
    write(graph, layout, &mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

fn parse(text: &str) -> Arc<Graph> {
    rdf::read(text, "urn:base/").unwrap().union()
}

fn back(graph: &Graph, warnings: &mut Warnings) -> Result<Model> {
    read(graph, &Dialect::of(graph, None)?.unwrap(), warnings)
}

#[test]
fn values_take_the_shapes_of_ifcowl() {
    let model = Arc::new(model(
        "#1=IFCSITE('0$1',$,'B\\X\\E4r',$,$,$,$,$,.ELEMENT.,(49,5),$,2.5,$,$);
         #2=IFCINDEXEDPOLYCURVE(#3,(IFCLINEINDEX((1,2))),.F.);#3=IFCCARTESIANPOINTLIST2D(((0.,1.E-3)));
         #4=IFCTRIMMEDCURVE(#2,(IFCPARAMETERVALUE(0.),#3),$,$,$);",
    ));
    let named = NamedModel::new(model.clone(), step_names(&model));
    let turtle = text(&ModelGraph::new(named, "urn:purlin:model"), Layout::Turtle);
    insta::assert_snapshot!(turtle);
}

#[test]
fn every_layout_has_the_triples_of_the_mapping() {
    for graph in [graph_of(house()), graph_of(model(MISFITS))] {
        let expected: BTreeSet<_> = graph.triples().map(|triple| triple.to_string()).collect();
        assert_eq!(expected.len(), graph.triples().count(), "a triple repeats");
        for layout in [Layout::Turtle, Layout::TriG, Layout::NTriples, Layout::NQuads] {
            let found = parse(&text(&graph, layout));
            assert_eq!(found.triples().map(|t| t.to_string()).collect::<BTreeSet<_>>(), expected);
        }
        let mut independent = BTreeSet::new();
        rio_turtle::TurtleParser::new(text(&graph, Layout::Turtle).as_bytes(), None)
            .parse_all(&mut |triple| {
                independent.insert(triple.to_string());
                Ok::<_, rio_turtle::TurtleError>(())
            })
            .unwrap();
        assert_eq!(independent, expected);
    }
}

#[test]
fn what_does_not_fit_the_schema_comes_back() {
    for make in [house, || model(MISFITS)] {
        let mut warnings = Warnings::new();
        let result = back(&graph_of(make()).triples().collect(), &mut warnings).unwrap();
        assert_eq!(canonical_records(result), canonical_records(make()));
        assert_eq!(warnings.as_slice(), []);
    }
}

fn foreign(namespace: &str, body: &str) -> Arc<Graph> {
    parse(&format!(
        "@prefix ifc: <{namespace}> . @prefix express: <{EXPRESS}> . @prefix list: <{LIST}> .
         @prefix : <urn:x:> . {body}"
    ))
}

#[test]
fn other_converters_output_is_read_under_every_namespace() {
    let body = r#":IfcCartesianPoint_7 a ifc:IfcCartesianPoint, ifc:IfcPoint ; ifc:coordinates_IfcCartesianPoint
          [ list:hasContents :one ; list:hasNext [ list:hasContents :one ; list:hasNext [ a ifc:IfcLengthMeasure_EmptyList ] ] ] .
        :one a ifc:IfcAreaMeasure ; express:hasDouble 1. :IfcApplication_9 a ifc:IfcApplication ;
          ifc:version_IfcApplication [ express:hasString "\\X2\\00E4\\X0\\" ] ."#;
    for (namespace, identifier) in [
        ("http://standards.buildingsmart.org/IFC/DEV/IFC2x3/FINAL/OWL#", "IFC2X3"),
        ("https://standards.buildingsmart.org/IFC/DEV/IFC4/ADD1/OWL#", "IFC4"),
        ("https://standards.buildingsmart.org/IFC/DEV/IFC4_1/OWL#", "IFC4X1"),
        ("https://standards.buildingsmart.org/IFC/DEV/IFC4_3/RC1/OWL#", "IFC4X3_RC1"),
        ("http://ifcowl.openbimstandards.org/IFC2X3_TC1#", "IFC2X3"),
        ("http://www.buildingsmart-tech.org/ifcOWL/IFC4_ADD2#", "IFC4"),
        ("https://w3id.org/ifc/IFC4X3_ADD2#", "IFC4X3_ADD2"),
    ] {
        let model = back(&foreign(namespace, body), &mut Warnings::new()).unwrap();
        let expected =
            "#7=IFCCARTESIANPOINT((1.,1.));\n#9=IFCAPPLICATION($,'\\X2\\00E4\\X0\\',$,$);";
        assert_eq!(records(&model), expected);
        assert!(
            crate::testing::to_step(&model).contains(&format!("FILE_SCHEMA(('{identifier}'))"))
        );
    }
}

#[test]
fn triples_that_are_no_model_are_refused_by_subject() {
    for (body, message) in [
        (":a a ifc:IfcWall, ifc:IfcSlab .", "<urn:x:a> is both an IfcWall and an IfcSlab"),
        (":a a ifc:IfcWal .", "<urn:x:a> is an IfcWal, which IFC4 does not have"),
        (
            ":a a ifc:IfcWall ; ifc:name_IfcRoot 'x' .",
            "<urn:x:a> has the literal \"x\" in place of a value node",
        ),
        (
            ":a a ifc:IfcWall ; ifc:name_IfcRoot :b, :c .",
            "<urn:x:a> has 2 values for name_IfcRoot, which takes one",
        ),
        (
            ":a a ifc:IfcWall ; ifc:name_IfcRoot :b . :b express:hasString 'x', 'y' .",
            "<urn:x:b> has several values",
        ),
        (
            ":a a ifc:IfcWall ; ifc:radius_IfcCircle :a .",
            "<urn:x:a> has radius_IfcCircle, which is no attribute of IfcWall",
        ),
        (
            ":a a ifc:IfcWall ; ifc:ownerHistory_IfcRoot :b .",
            "<urn:x:a> refers to <urn:x:b>, which the graph does not describe",
        ),
        (
            ":a a ifc:IfcPolyline ; ifc:points_IfcPolyline :b . :b list:hasContents :a ; list:hasNext :b .",
            "<urn:x:b> starts a list that never ends",
        ),
    ] {
        let graph = foreign("http://ifcowl.openbimstandards.org/IFC4#", body);
        assert_eq!(back(&graph, &mut Warnings::new()).unwrap_err().to_string(), message);
    }
}

#[test]
fn foreign_triples_are_warned_about() {
    let graph = foreign("http://ifcowl.openbimstandards.org/IFC4#", ":a a ifc:IfcWall ; :p 1, 2 .");
    let mut warnings = Warnings::new();
    back(&graph, &mut warnings).unwrap();
    assert_eq!(
        warnings.as_slice()[0].to_string(),
        "the triple <urn:x:a> <urn:x:p> is no part of the model; it is left out (first of 2)"
    );
}

#[test]
fn the_ifc4_ontology_has_the_published_size() {
    let ontology = ontology(&Vocabulary::of(&crate::model::schema::Release::Ifc4.schema()));
    let count = |class: &str| {
        ontology
            .instances(&format!("{OWL}{class}"))
            .filter(|id| ontology.iri(*id).is_some())
            .count()
    };
    assert_eq!(["ObjectProperty", "NamedIndividual"].map(count), [1585, 1159]);
}
