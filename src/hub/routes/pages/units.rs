//! The units that a model's properties and quantities are in, as symbols.

use crate::model::entities::{EntityId, Model, Value};

const PREFIXES: [(&str, &str); 7] = [
    ("GIGA", "G"),
    ("MEGA", "M"),
    ("KILO", "k"),
    ("DECI", "d"),
    ("CENTI", "c"),
    ("MILLI", "m"),
    ("MICRO", "µ"),
];
const NAMES: [(&str, &str); 15] = [
    ("METRE", "m"),
    ("SQUARE_METRE", "m²"),
    ("CUBIC_METRE", "m³"),
    ("GRAM", "g"),
    ("SECOND", "s"),
    ("RADIAN", "rad"),
    ("NEWTON", "N"),
    ("PASCAL", "Pa"),
    ("WATT", "W"),
    ("JOULE", "J"),
    ("KELVIN", "K"),
    ("DEGREE_CELSIUS", "°C"),
    ("VOLT", "V"),
    ("AMPERE", "A"),
    ("HERTZ", "Hz"),
];

fn word<'a>(model: &'a Model, id: EntityId, attribute: &str) -> Option<&'a str> {
    match model.get(id, attribute) {
        Value::Item(item) => Some(&item.keyword),
        other => other.as_text(),
    }
}

/// The property's own unit, or else the project's for its kind of measure.
pub fn of(model: &Model, property: EntityId, value: Value) -> Option<String> {
    value.as_number()?;
    let for_project = || {
        let measure = match value {
            Value::Typed(name, _) => name.keyword.strip_prefix("IFC")?.strip_suffix("MEASURE")?,
            _ => model.class(property).keyword.strip_prefix("IFCQUANTITY")?,
        };
        let measure = measure.trim_start_matches("POSITIVE").trim_start_matches("NONNEGATIVE");
        let wanted = format!("{}UNIT", measure.replace("WEIGHT", "MASS"));
        let all = model.get(model.instances("IfcProject").next()?, "UnitsInContext").as_entity()?;
        model
            .get(all, "Units")
            .references()
            .find(|id| word(model, *id, "UnitType") == Some(&wanted))
    };
    let unit = model.get(property, "Unit").as_entity().or_else(for_project)?;
    if !model.is_a(unit, "IfcDerivedUnit") {
        return named(model, unit);
    }
    let factor = |element| {
        let symbol = named(model, model.get(element, "Unit").as_entity()?)?;
        let exponent = model.get(element, "Exponent").as_number()?;
        Some(if exponent == 1.0 { symbol } else { format!("{symbol}^{exponent}") })
    };
    Some(
        model.get(unit, "Elements").references().map(factor).collect::<Option<Vec<_>>>()?.join("·"),
    )
}

fn named(model: &Model, unit: EntityId) -> Option<String> {
    let short = |table: &[(&str, &str)], long: &str| {
        table
            .iter()
            .find(|(known, _)| *known == long)
            .map_or_else(|| long.to_lowercase(), |(_, symbol)| (*symbol).to_owned())
    };
    let prefix = word(model, unit, "Prefix").map(|prefix| short(&PREFIXES, prefix));
    let name = word(model, unit, "Name").map(|name| short(&NAMES, name));
    Some(prefix.unwrap_or_default() + &name.or(word(model, unit, "Currency").map(str::to_owned))?)
}
