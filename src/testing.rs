//! Fixtures for unit tests.

use std::sync::Arc;

use crate::check::shacl::{self, ShapeResults};
use crate::graph::sparql::{GraphSet, Source, Visibility};
use crate::model::entities::{Builder, EntityId, Model, PerEntity, Section, Value};
use crate::model::identity::NamedModel;
use crate::model::syntax::rdf::Graph;
use crate::model::syntax::step;
use crate::support::error::Result;
use crate::support::warning::Warnings;

/// A whole STEP file around the given records, which start on line 8.
pub fn step_file(schema: &str, records: &str) -> String {
    format!(
        "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION((''),'2;1');\n\
         FILE_NAME('','',(''),(''),'','','');\nFILE_SCHEMA(('{schema}'));\nENDSEC;\nDATA;\n\
         {records}\nENDSEC;\nEND-ISO-10303-21;\n"
    )
}

/// An IFC4 model of the given records.
pub fn model(records: &str) -> Model {
    read(&step_file("IFC4", records))
}

pub fn read(file: &str) -> Model {
    step::read(file.as_bytes(), None, &mut Warnings::new()).unwrap()
}

/// A graph from Turtle that may use the standard prefixes, and `:` for `urn:x:`.
pub fn turtle(text: &str) -> Arc<crate::model::syntax::rdf::Graph> {
    let prefixes = crate::graph::sparql::standard_prefixes().into_iter();
    let prefixes: String = prefixes.map(|(name, iri)| format!("PREFIX {name}: <{iri}> ")).collect();
    crate::model::syntax::rdf::read(&format!("{prefixes}PREFIX : <urn:x:> {text}"), "urn:x:")
        .unwrap()
        .union()
}

/// Validates a plain graph against shapes.
pub fn check_shapes(
    data: Arc<Graph>,
    shapes: &Arc<Graph>,
    warnings: &mut Warnings,
) -> Result<ShapeResults> {
    let mut dataset = GraphSet::default();
    let name = oxigraph::model::NamedNode::new_unchecked("urn:x:data");
    dataset.mount(name.into(), Source::Graph(data), Visibility::Default);
    shacl::validate(&dataset, shapes, warnings)
}

pub fn to_step(model: &Model) -> String {
    let mut bytes = Vec::new();
    step::write(model, &mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

/// The data records of the model as STEP, one a line.
pub fn records(model: &Model) -> String {
    to_step(model).lines().filter(|line| line.starts_with('#')).collect::<Vec<_>>().join("\n")
}

/// The same records with other numbers, in another order, and with their sets shuffled.
pub fn scrambled(model: &Model, seed: u64) -> Model {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut order: Vec<_> = model.section(Section::Data).collect();
    random.shuffle(&mut order);
    order.splice(0..0, model.section(Section::Header));
    let mut new_ids = PerEntity::new(model, order[0]);
    order.iter().enumerate().for_each(|(index, id)| new_ids[*id] = EntityId::from_index(index));
    let mut builder = Builder::default();
    for id in order {
        let class = builder.symbol(&*model.class(id).keyword);
        let record = builder.open_record(class, model.section_of(id));
        for value in model.values(id) {
            if let Value::Set(members) = value {
                let mut members: Vec<_> = members.collect();
                random.shuffle(&mut members);
                let set = builder.open_list();
                members
                    .into_iter()
                    .for_each(|member| builder.copy_value(member, &mut |id| new_ids[id]));
                builder.close(set);
            } else {
                builder.copy_value(value, &mut |id| new_ids[id]);
            }
        }
        builder.close(record);
    }
    builder.finish(model.schema().clone()).unwrap()
}

/// Every record with names in place of numbers, sorted. Equal for two forms of one model.
pub fn named_records(NamedModel { model, names }: &NamedModel) -> Vec<String> {
    let spell = |value| {
        let mut text = String::new();
        step::push_value(value, &|id, text: &mut String| text.push_str(names.get(id)), &mut text);
        text
    };
    let attribute = |value| match Value::plain(value) {
        Value::Set(members) => {
            let mut members: Vec<_> = members.map(spell).collect();
            members.sort();
            format!("{{{}}}", members.join(","))
        }
        _ => spell(value),
    };
    let record = |id| {
        let values: Vec<_> = model.values(id).map(attribute).collect();
        format!("{}={}({})", names.get(id), model.class(id).keyword, values.join(","))
    };
    let mut records: Vec<_> = model.own_ids().map(record).collect();
    records.sort();
    records
}

/// [`named_records`] under the model's own names.
pub fn canonical_records(model: impl Into<Arc<Model>>) -> Vec<String> {
    named_records(&NamedModel::canonical(model.into()))
}

/// The first revision of the sample project.
pub fn house() -> Model {
    read(HOUSE)
}

/// A document of any kind.
pub fn document(text: &str) -> crate::Document {
    crate::Reader::new().read_slice("file", text.as_bytes(), &mut Warnings::new()).unwrap()
}

pub fn written(document: &crate::Document, format: crate::Format) -> String {
    let mut bytes = Vec::new();
    crate::Writer::new(format).write(document, &mut bytes, &mut Warnings::new()).unwrap();
    String::from_utf8(bytes).unwrap()
}

pub const HOUSE: &str = include_str!("../data/house.ifc");
pub const HOUSE_B: &str = include_str!("../data/house-b.ifc");

/// A small valid model in which each kind of change is a replacement of text.
pub const ROOM: &str = "#1=IFCPROJECT('0000000000000000000001',$,'Project',$,$,$,$,(#2),#5);
#2=IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,1.E-5,#3,$);#3=IFCAXIS2PLACEMENT3D(#4,$,$);
#4=IFCCARTESIANPOINT((0.,0.,0.));#5=IFCUNITASSIGNMENT((#6));#6=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);
#7=IFCOWNERHISTORY(#8,#11,$,$,$,$,$,1000);#8=IFCPERSONANDORGANIZATION(#9,#10,$);
#9=IFCPERSON('p',$,$,$,$,$,$,$);#10=IFCORGANIZATION($,'o',$,$,$);#11=IFCAPPLICATION(#10,'1','a','a');
#20=IFCBUILDINGSTOREY('00000000000000000Lower',#7,'Lower',$,$,#21,$,$,$,$);#21=IFCLOCALPLACEMENT($,#3);
#22=IFCBUILDINGSTOREY('00000000000000000Upper',#7,'Upper',$,$,$,$,$,$,$);
#23=IFCBUILDINGSTOREY('000000000000000000Roof',#7,'Roof',$,$,$,$,$,$,$);
#24=IFCRELAGGREGATES('000000000000000Storeys',#7,$,$,#1,(#20,#22,#23));
#30=IFCWALL('000000000000000000Wall',#7,'Wall',$,$,#31,#34,'W1',.SOLIDWALL.);
#31=IFCLOCALPLACEMENT(#21,#32);#32=IFCAXIS2PLACEMENT3D(#33,$,$);#33=IFCCARTESIANPOINT((1.,0.,0.));
#34=IFCPRODUCTDEFINITIONSHAPE($,$,(#35));#35=IFCSHAPEREPRESENTATION(#2,'Body','SweptSolid',(#36));
#36=IFCEXTRUDEDAREASOLID(#37,$,#38,3.);#37=IFCRECTANGLEPROFILEDEF(.AREA.,$,$,5.,0.2);
#38=IFCDIRECTION((0.,0.,1.));#39=IFCSTYLEDITEM(#36,(#40),$);#40=IFCSURFACESTYLE('Grey',.BOTH.,(#41));
#41=IFCSURFACESTYLESHADING(#42,$);#42=IFCCOLOURRGB($,0.5,0.5,0.5);
#50=IFCDOOR('000000000000000000Door',#7,'Door',$,$,#51,$,'D1',2.,1.,$,$,$);
#51=IFCLOCALPLACEMENT(#31,#52);#52=IFCAXIS2PLACEMENT3D(#53,$,$);#53=IFCCARTESIANPOINT((2.,0.,0.));
#60=IFCRELCONTAINEDINSPATIALSTRUCTURE('00000000000000Contents',#7,$,$,(#30,#50),#20);
#61=IFCPROPERTYSET('000000000000000000Pset',#7,'Common',$,(#62,#63));
#62=IFCPROPERTYSINGLEVALUE('Fire',$,IFCLABEL('F90'),$);
#63=IFCPROPERTYSINGLEVALUE('U',$,IFCTHERMALTRANSMITTANCEMEASURE(0.24),$);
#64=IFCRELDEFINESBYPROPERTIES('000000000000000Defines',#7,$,$,(#30,#50),#61);
#70=IFCMATERIAL('Brick',$,$);#71=IFCRELASSOCIATESMATERIAL('00000000000000Material',#7,$,$,(#30),#70);";

/// [`ROOM`] with replacements. One of the empty text adds records.
pub fn room(edits: &[(&str, &str)]) -> String {
    let edited = edits.iter().fold(ROOM.to_owned(), |text, (from, to)| {
        assert!(text.contains(from), "the room has no {from}");
        if from.is_empty() { text + to } else { text.replace(from, to) }
    });
    step_file("IFC4", &edited)
}

/// A STEP file after a few edits of any kind, sensible or not. It has one record a line.
pub fn mutated(file: &str, random: &mut fastrand::Rng) -> String {
    let mut lines: Vec<String> = file.lines().map(str::to_owned).collect();
    let pattern = |source| regex::Regex::new(source).unwrap();
    let (reference, real, list) =
        (pattern(r"[(,]#\d+"), pattern(r"\d+\.\d*"), pattern(r"\([^()']+\)"));
    for fresh in 900_000..900_000 + random.usize(1..12) {
        let records: Vec<_> = (0..lines.len()).filter(|at| lines[*at].starts_with('#')).collect();
        let mut pick = || records[random.usize(..records.len())];
        let (at, other) = (pick(), pick());
        let (line, target) =
            (lines[at].clone(), lines[other].split('=').next().unwrap().to_owned());
        let (number, body) = line.split_once('=').unwrap();
        let is_used = lines.iter().any(|line| {
            line.contains(&format!("{number},")) || line.contains(&format!("{number})"))
        });
        lines[at] = match random.u8(..9) {
            0 => real.replace(&line, format!("{}.5", random.u8(..4))).into_owned(),
            1 => line.replacen("('", "('x", 1),
            2 => line.replacen(",'", ",'y", 1),
            3 => reference
                .replace(&line, |found: &regex::Captures| format!("{}{target}", &found[0][..1]))
                .into_owned(),
            4 => format!(
                "{number}={}",
                list.replace(body, |found: &regex::Captures| format!(
                    "({target},{}",
                    &found[0][1..]
                ))
            ),
            5 => line.replace("=IFCWALL(", "=IFCBEAM(").replace("((0.,", "((7.,0.,"),
            6 if !is_used => String::new(),
            _ => {
                lines.insert(at + 1, format!("#{}={body}", fresh + 100 * random.usize(..1000)));
                line
            }
        };
    }
    lines.join("\n")
}
