//! Turns a model's numbers into SI units, inside a query.
//!
//! The built-in query `units` is run once, and its rows are joined into one string. A condition
//! looks a unit up in that string, where a subquery would be run again for every value.

use oxigraph::model::Literal;
use oxigraph::model::vocab::xsd;
use spargebra::algebra::{Expression, Function};

/// The text of a query that binds `?units` to a string of entries like `<unit>0.001 0 `.
/// It needs the prefixes `ifc:`, `express:` and `xsd:`.
pub fn query() -> String {
    let lines = include_str!("../../../../queries/units.rq").lines().map(str::trim);
    let lines = lines.filter(|line| !line.starts_with('#') && !line.starts_with("PREFIX"));
    let rows = lines.collect::<Vec<_>>().join(" ");
    let entry = r#"CONCAT("<", STR(?unit), ">", STR(?factor), " ", STR(?offset), " ")"#;
    format!("SELECT (GROUP_CONCAT({entry}) AS ?units) {{ {rows} }}")
}

/// Whether `units` has the unit, and what the number comes to if so.
pub fn convert(units: &Expression, unit: Expression, number: Expression) -> [Expression; 2] {
    let call = Expression::FunctionCall;
    let text = |text: &str| Expression::from(Literal::from(text));
    let key = call(Function::Concat, vec![text("<"), call(Function::Str, vec![unit]), text(">")]);
    let entry = call(Function::StrAfter, vec![units.clone(), key.clone()]);
    let first = |words| {
        let word = call(Function::StrBefore, vec![words, text(" ")]);
        Box::new(call(Function::Custom(xsd::DOUBLE.into_owned()), vec![word]))
    };
    let scaled = Expression::Multiply(Box::new(number), first(entry.clone()));
    let offset = first(call(Function::StrAfter, vec![entry, text(" ")]));
    [call(Function::Contains, vec![units.clone(), key]), Expression::Add(Box::new(scaled), offset)]
}
