//! Fixtures for unit tests.

use std::sync::Arc;

use crate::formats::step;
use crate::identity::NamedModel;
use crate::model::{Builder, EntityId, Model, PerEntity, Section, Value};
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
pub fn turtle(text: &str) -> Arc<crate::formats::rdf::Graph> {
    let prefixes = crate::rdf::standard_prefixes().into_iter();
    let prefixes: String = prefixes.map(|(name, iri)| format!("PREFIX {name}: <{iri}> ")).collect();
    crate::formats::rdf::read(&format!("{prefixes}PREFIX : <urn:x:> {text}"), "urn:x:")
        .unwrap()
        .union()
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
        step::spell_value(value, &|id, text: &mut String| text.push_str(names.get(id)), &mut text);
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
    read(include_str!("../data/house.ifc"))
}
