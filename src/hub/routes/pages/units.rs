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

/// Returns an attribute's enumeration keyword or its text. Units have their names in both forms.
fn keyword_or_text<'a>(model: &'a Model, id: EntityId, attribute: &str) -> Option<&'a str> {
    match model.get(id, attribute) {
        Value::Item(item) => Some(&item.keyword),
        other => other.as_text(),
    }
}

/// Returns the symbol of a numeric property's unit: its own unit, or else the project's for its
/// kind of measure.
pub fn symbol(model: &Model, property: EntityId, value: Value) -> Option<String> {
    value.as_number()?;
    let project_unit = || {
        let measure = match value {
            Value::Typed(name, _) => name.keyword.strip_prefix("IFC")?.strip_suffix("MEASURE")?,
            _ => model.class(property).keyword.strip_prefix("IFCQUANTITY")?,
        };
        let measure = measure.trim_start_matches("POSITIVE").trim_start_matches("NONNEGATIVE");
        let unit_type = format!("{}UNIT", measure.replace("WEIGHT", "MASS"));
        let assignment =
            model.get(model.instances("IfcProject").next()?, "UnitsInContext").as_entity()?;
        model
            .get(assignment, "Units")
            .references()
            .find(|id| keyword_or_text(model, *id, "UnitType") == Some(&unit_type))
    };
    let unit = model.get(property, "Unit").as_entity().or_else(project_unit)?;
    if !model.is_a(unit, "IfcDerivedUnit") {
        return named_unit_symbol(model, unit);
    }
    let factor = |element| {
        let symbol = named_unit_symbol(model, model.get(element, "Unit").as_entity()?)?;
        let exponent = model.get(element, "Exponent").as_number()?;
        Some(if exponent == 1.0 { symbol } else { format!("{symbol}^{exponent}") })
    };
    let factors: Option<Vec<_>> = model.get(unit, "Elements").references().map(factor).collect();
    Some(factors?.join("·"))
}

/// Returns the symbol of a unit that is not derived, such as `mm`. A name without a known symbol is
/// given in lower case, and a monetary unit as its currency.
fn named_unit_symbol(model: &Model, unit: EntityId) -> Option<String> {
    let abbreviate = |table: &[(&str, &str)], long: &str| {
        table
            .iter()
            .find(|(known, _)| *known == long)
            .map_or_else(|| long.to_lowercase(), |(_, symbol)| (*symbol).to_owned())
    };
    let prefix = keyword_or_text(model, unit, "Prefix").map(|prefix| abbreviate(&PREFIXES, prefix));
    let name = keyword_or_text(model, unit, "Name").map(|name| abbreviate(&NAMES, name));
    let currency = keyword_or_text(model, unit, "Currency").map(str::to_owned);
    Some(prefix.unwrap_or_default() + &name.or(currency)?)
}
