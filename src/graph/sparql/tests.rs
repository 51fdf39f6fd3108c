use oxigraph::model::NamedNode;

use super::dataset::{Loading, Source, Visibility};
use crate::graph::ifcowl::ModelGraph;
use crate::model::identity::NamedModel;
use crate::testing::{HOUSE, HOUSE_B, document, read, room, step_file};
use crate::{BuiltInQuery, Dataset, Query, ResultFormat, Warnings};

fn dataset(loading: Loading, files: &[&str]) -> Dataset {
    let mut dataset = Dataset::with_loading(loading).unwrap();
    for (file, name) in files.iter().zip(["a", "b", "c", "d"]) {
        dataset.add(name, &document(file), &mut Warnings::new()).unwrap();
    }
    dataset
}

fn answer(dataset: &Dataset, query: &str, format: ResultFormat) -> crate::Result<String> {
    let mut bytes = Vec::new();
    dataset.query(&Query::parse(query)?)?.write(format, &mut bytes)?;
    Ok(String::from_utf8(bytes).unwrap())
}

fn sorted_lines(text: &str) -> Vec<&str> {
    let mut lines: Vec<_> = text.lines().collect();
    lines.sort_unstable();
    lines
}

/// Says things about the first model, one of them twice in different spellings.
const NOTES: &str = "@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
    @prefix ls: <https://standards.iso.org/iso/21597/-1/ed-1/en/Linkset#> .
    [] ls:hasLinkElement [ <urn:purlin:icdd#element> <urn:purlin:a/000000000000000000Wall> ] ,
        [ ls:hasDocument [ <https://standards.iso.org/iso/21597/-1/ed-1/en/Container#name> 'Tasks' ] ] .
    <urn:purlin:a/000000000000000000Wall> <urn:x:depth> '3.0E0'^^xsd:double , '3'^^xsd:double ; <urn:x:note> [ <urn:x:text> 'Wall' ] .
    <urn:purlin:a/000000000000000000Wall.Name> <https://w3id.org/express#hasString> 'Wall' .";

const QUERIES: &[&str] = &[
    "SELECT * { ?s ?p ?o }",
    "SELECT ?g (COUNT(*) AS ?n) { GRAPH ?g { ?s ?p ?o } } GROUP BY ?g",
    "SELECT ?w { ?w a/rdfs:subClassOf* ifc:IfcBuildingElement }",
    "SELECT ?p ?o { <urn:purlin:a/000000000000000000Wall> ?p ?o }",
    "SELECT ?s ?p { ?s ?p <urn:purlin:a/000000000000000000Wall.Name> }",
    "SELECT ?p { <urn:purlin:a/000000000000000000Wall> ?p ifc:SOLIDWALL }",
    "SELECT ?s { ?s express:hasDouble 3.0e0 }",
    "SELECT ?s { BIND(1.5e0 * 2 AS ?v) ?s express:hasDouble ?v }",
    "SELECT ?s { ?w <urn:x:depth> ?v . ?s express:hasDouble ?v }",
    "SELECT ?s { ?n <urn:x:text> ?v . ?s express:hasString ?v }",
    "SELECT (STR(?v) AS ?text) (COUNT(*) AS ?n) { ?s express:hasDouble|express:hasInteger|express:hasBoolean ?v } GROUP BY ?v",
    "SELECT ?p (COUNT(?v) AS ?n) (MAX(?v) AS ?most) { ?p ifc:coordinates_IfcCartesianPoint/list:hasNext*/list:hasContents/express:hasDouble ?v } GROUP BY ?p",
    "SELECT ?w ?tag { ?w ifc:globalId_IfcRoot ?id OPTIONAL { ?w ifc:tag_IfcElement/express:hasString ?tag } FILTER NOT EXISTS { ?w a ifc:IfcPropertySet } }",
    "SELECT ?c { GRAPH <urn:purlin:b> { ?s a ?c } MINUS { GRAPH <urn:purlin:a> { ?t a ?c } } }",
    "SELECT ?s FROM <urn:purlin:c> { ?s a ifc:IfcColumn }",
    "SELECT ?o { ?s ifc:name_IfcRoot ?n BIND(IRI(CONCAT(STR(?s), '.Name')) AS ?made) ?made !rdf:type ?o FILTER(sameTerm(?made, ?n)) }",
    "SELECT ?range { GRAPH ifc: { ifc:name_IfcRoot rdfs:range ?range } }",
    "ASK { ?s step:header ?h }",
];

#[test]
fn loaded_and_mounted_graphs_give_the_same_answers() {
    let odd = room(&[(
        "",
        "#90=IFCPIXELTEXTURE(.T.,.F.,$,$,$,1,1,1,(\"0FF\",\"3A\"));#91=IFCDIRECTION((-1.#IND,1.E300,1.E-7));",
    )]);
    let [loaded, mounted] = [Loading::Load, Loading::Mount]
        .map(|loading| dataset(loading, &[&odd, HOUSE, HOUSE_B, NOTES]));
    let built_in = BuiltInQuery::all()
        .iter()
        .filter(|query| !["changes", "failures"].contains(&query.name()))
        .filter(|query| !["impact", "plans"].iter().any(|start| query.name().starts_with(start)))
        .map(|query| query.text());
    for query in QUERIES.iter().copied().chain(built_in) {
        let [expected, found] =
            [&loaded, &mounted].map(|dataset| answer(dataset, query, ResultFormat::Tsv).unwrap());
        assert!(query.starts_with("ASK") || expected.lines().count() > 1, "no rows for {query}");
        assert_eq!(sorted_lines(&found), sorted_lines(&expected), "{query}");
    }
}

#[test]
fn mounted_versions_of_a_model_share_their_terms() {
    let opening = |class| {
        let record = format!("#90={class}('00000000000000000Frame',$,$,$,$,$,$,$,2.,1.,$,$,$);");
        room(&[("", &record)])
    };
    let older = step_file("IFC2X3", "#1=IFCWALL('000000000000000000Wall',$,'Wall',$,$,$,$,$);");
    let versions = [&older, &opening("IFCDOOR"), &opening("IFCWINDOW"), HOUSE, HOUSE_B];
    let [loaded, mounted] = [Loading::Load, Loading::Mount].map(|loading| {
        let mut dataset = Dataset::with_loading(loading).unwrap();
        for (number, text) in versions.iter().enumerate() {
            let graph = ModelGraph::new(NamedModel::canonical(read(text).into()), "urn:m");
            let name = NamedNode::new_unchecked(format!("urn:v{number}")).into();
            dataset
                .graphs
                .insert(name, Source::Model(graph), Visibility::Default, loading)
                .unwrap();
            // What this finds out must not mislead the queries on more graphs.
            answer(&dataset, "SELECT * { ?s ?p ?o }", ResultFormat::Tsv).unwrap();
        }
        dataset
    });
    for query in [
        "SELECT * { ?s ?p ?o }",
        "SELECT ?s (COUNT(*) AS ?n) { GRAPH ?g { ?s ?p ?o } } GROUP BY ?s",
        "SELECT * { GRAPH <urn:v4> { ?s ?p ?o } FILTER NOT EXISTS { GRAPH <urn:v3> { ?s ?p ?o } } }",
        "SELECT * { GRAPH <urn:v3> { ?s ?p ?o } FILTER NOT EXISTS { GRAPH <urn:v4> { ?s ?p ?o } } }",
        "SELECT * { ?e ifc4:overallHeight_IfcDoor ?h ; ifc4:overallHeight_IfcWindow ?h }",
        "SELECT * { ?e ifc4:name_IfcRoot ?n ; ifc2x3:name_IfcRoot ?n }",
        "SELECT * { VALUES ?s { <urn:m/00000000000000000Frame.OverallWidth> } GRAPH ?g { ?s ?p ?o } }",
    ] {
        let [expected, found] =
            [&loaded, &mounted].map(|dataset| answer(dataset, query, ResultFormat::Tsv).unwrap());
        assert!(expected.lines().count() > 1, "no rows for {query}");
        assert_eq!(sorted_lines(&found), sorted_lines(&expected), "{query}");
    }
}

#[test]
fn the_default_graph_has_each_triple_once() {
    let query = "SELECT (COUNT(*) AS ?n) { <urn:purlin:a/000000000000000000Wall.Name> express:hasString ?o }";
    for loading in [Loading::Load, Loading::Mount] {
        assert_eq!(
            answer(&dataset(loading, &[&room(&[]), NOTES, NOTES]), query, ResultFormat::Tsv)
                .unwrap(),
            "?n\n1\n"
        );
    }
}

#[test]
fn ordering_the_inside_of_exists_changes_no_answer() {
    let dataset = dataset(Loading::Mount, &[HOUSE]);
    let sets = "^ifc4:relatedObjects_IfcRelDefinesByProperties
                /ifc4:relatingPropertyDefinition_IfcRelDefinesByProperties";
    let name = "ifc4:hasProperties_IfcPropertySet/ifc4:name_IfcProperty/express:hasString";
    let conditions = [
        format!("FILTER NOT EXISTS {{ ?e {sets}/{name} 'FireRating' }}"),
        format!("FILTER EXISTS {{ ?e {sets} [ {name} ?n ] FILTER(?n = 'FireRating') }}"),
        format!("FILTER EXISTS {{ ?e {sets} ?s FILTER NOT EXISTS {{ ?s {name} ?n }} }}"),
        format!("BIND(IF(EXISTS {{ ?e a ?c ; {sets}/{name} 'FireRating' }}, 1, 0) AS ?has) FILTER(?has)"),
        format!("OPTIONAL {{ ?e {sets} ?s . ?s a ifc4:IfcElementQuantity }}
                 FILTER EXISTS {{ ?s ^(!rdf:type) ?r . ?r ?p ?e . ?e a/rdfs:subClassOf* ifc4:IfcWall }}"),
    ];
    for condition in conditions {
        let text =
            format!("SELECT DISTINCT ?e {{ ?e a/rdfs:subClassOf* ifc4:IfcProduct {condition} }}");
        let query = Query::parse(&text).unwrap();
        let (plain, _) = query.parse_for(&[]).unwrap();
        let mut ordered = plain.clone();
        let spargebra::Query::Select { pattern, .. } = &mut ordered else { unreachable!() };
        super::correlation::order_exists(pattern);
        assert_ne!(ordered, plain, "{condition}");
        let results = dataset.graphs.evaluate(&plain, query.reach()).unwrap();
        let mut expected = Vec::new();
        super::Answer::new(results, Vec::new()).write(ResultFormat::Tsv, &mut expected).unwrap();
        let found = answer(&dataset, &text, ResultFormat::Tsv).unwrap();
        assert!((3..30).contains(&found.lines().count()), "{condition}: {found}");
        assert_eq!(sorted_lines(&found), sorted_lines(str::from_utf8(&expected).unwrap()));
    }
}

#[test]
fn several_from_graphs_are_merged() {
    let graphs = ["<urn:s> <urn:p> 1, 2 .", "<urn:s> <urn:p> 2, 3 .", "<urn:s> <urn:p> 4 ."];
    let query = "SELECT ?o FROM <urn:purlin:a> FROM <urn:purlin:b> { ?s ?p ?o } ORDER BY ?o";
    for loading in [Loading::Load, Loading::Mount] {
        let found = answer(&dataset(loading, &graphs), query, ResultFormat::Tsv).unwrap();
        assert_eq!(found, "?o\n1\n2\n3\n");
    }
}

#[test]
fn documents_are_found_in_the_forms_of_both_schemas() {
    let wall = "#1=IFCWALL('w',$,'Wall',$,$,$,$,$";
    let old = format!(
        "{wall});#2=IFCDOCUMENTREFERENCE('a.pdf',$,$);#3=IFCDOCUMENTINFORMATION('S-1','Tied',$,(#2),$,$,$,'b',$,$,$,$,$,$,$,$,$);
         #4=IFCDOCUMENTREFERENCE($,'S-2','Bare');#5=IFCRELASSOCIATESDOCUMENT('r',$,$,$,(#1),#2);#6=IFCRELASSOCIATESDOCUMENT('s',$,$,$,(#1),#4);"
    );
    let new = format!(
        "{wall},$);#2=IFCDOCUMENTREFERENCE('new.pdf',$,$,$,#3);#3=IFCDOCUMENTINFORMATION('S-3','Tied',$,'old.pdf',$,$,$,$,$,$,$,$,$,$,$,$,$);
         #5=IFCRELASSOCIATESDOCUMENT('r',$,$,$,(#1),#2);#6=IFCRELASSOCIATESDOCUMENT('s',$,$,$,(#1),#3);"
    );
    let both = dataset(Loading::Mount, &[&step_file("IFC2X3", &old), &step_file("IFC4", &new)]);
    let found =
        answer(&both, BuiltInQuery::find("documents").unwrap().text(), ResultFormat::Csv).unwrap();
    let expected = ["S-1,Tied,b,a.pdf", "S-2,Bare,,", "S-3,Tied,,new.pdf", "S-3,Tied,,old.pdf"]
        .map(|row| format!("w,IfcWall,Wall,{row}"));
    assert_eq!(found.lines().skip(1).collect::<Vec<_>>(), expected);
    let ambiguous = answer(&both, "ASK { ?s a ifc:IfcWall }", ResultFormat::Table).unwrap_err();
    assert!(ambiguous.message().starts_with("`ifc:` is ambiguous"));
}

#[test]
fn a_table_is_aligned_and_keeps_control_characters_off_the_terminal() {
    let query = r#"SELECT ?class ?text { VALUES (?class ?text) { (ifc:IfcWall "a\u001B[0m\nb") (<urn:x> UNDEF) } }"#;
    let table = answer(&dataset(Loading::Mount, &[HOUSE]), query, ResultFormat::Table).unwrap();
    assert_eq!(
        table,
        "class        text\n-----------  -------------\nifc:IfcWall  a\\u{1b}[0m\\nb\n<urn:x>\n(2 rows)\n"
    );
}

#[test]
fn a_bad_query_has_its_line_and_no_url_is_fetched() {
    assert_eq!(Query::parse("SELECT *\n{ ?s ?p }").unwrap_err().line(), Some(2));
    let service = answer(
        &dataset(Loading::Mount, &[]),
        "SELECT * { SERVICE <urn:x> { ?s ?p ?o } }",
        ResultFormat::Csv,
    );
    assert!(service.unwrap_err().message().starts_with("SERVICE is not supported"));
}

#[test]
fn an_undeclared_prefix_is_named() {
    for query in ["SELECT * { ?s foo:x ?o }", "SELECT * { ?s ?p foo:x }", "ASK { foo:x ?p ?o }"] {
        let error = Query::parse(query).unwrap_err();
        assert!(error.message().ends_with("the prefix foo: is not declared"), "{error}");
    }
    let error = Query::parse("PREFIX foo: <urn:x:> ASK { ?s foo:x }").unwrap_err();
    assert!(!error.message().contains("not declared"), "{error}");
}
