//! Decides which differences between reals are only float noise.

use crate::model::entities::{Model, Section};

/// The precision of a model that states none, in the model's unit of length.
const DEFAULT_PRECISION: f64 = 1e-5;
/// The largest absolute noise in an angle, a direction, an area or a volume.
const GEOMETRIC_NOISE: f64 = 1e-6;
/// The largest noise in a measure that is no length, relative to its size.
const RELATIVE_NOISE: f64 = 1e-9;

/// What a real measures, as far as that decides its tolerance.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Measure {
    Length,
    /// An angle, a direction, an area or a volume.
    Geometric,
    Other,
}

impl Measure {
    /// Returns the measure of a type. A plain real is geometric, unless it is a property's value.
    pub fn of(type_name: &str, is_property_value: bool) -> Self {
        let contains_any = |words: &[&str]| words.iter().any(|word| type_name.contains(word));
        if contains_any(&["LengthMeasure"]) {
            Self::Length
        } else if contains_any(&["AreaMeasure", "VolumeMeasure", "AngleMeasure", "ParameterValue"])
            || (!is_property_value && contains_any(&["REAL", "IfcReal"]))
        {
            Self::Geometric
        } else {
            Self::Other
        }
    }
}

/// How far two reals may differ and still count as equal.
#[derive(Clone, Copy, Debug)]
pub enum Tolerance {
    /// A limit that the user gave. It applies to every real.
    Given(f64),
    /// The model's precision. It applies only to lengths, since it would hide a real change in a
    /// small number such as a U-value.
    Precision(f64),
}

impl Tolerance {
    /// Returns the finest precision that the models' geometric contexts state.
    pub fn of_models(models: &[&Model]) -> Self {
        let stated = models.iter().flat_map(|model| {
            let is_context =
                |id: &_| &*model.class(*id).keyword == "IFCGEOMETRICREPRESENTATIONCONTEXT";
            let contexts = model.section(Section::Data).filter(is_context);
            contexts.filter_map(|id| model.get(id, "Precision").as_number())
        });
        let finest = stated.filter(|precision| *precision > 0.0).reduce(f64::min);
        Self::Precision(finest.unwrap_or(DEFAULT_PRECISION))
    }

    /// Returns whether the difference between `a` and `b` is only noise.
    pub fn covers(self, a: f64, b: f64, measure: Measure) -> bool {
        let size = a.abs().max(b.abs());
        let limit = match (self, measure) {
            (Self::Given(limit), _) => limit,
            (Self::Precision(precision), Measure::Length) => precision,
            (Self::Precision(_), Measure::Geometric) => GEOMETRIC_NOISE.max(RELATIVE_NOISE * size),
            // What should be zero comes out of a calculation as some 1e-16.
            (Self::Precision(_), Measure::Other) => (RELATIVE_NOISE * size).max(1e-14),
        };
        a.to_bits() == b.to_bits() || (size.is_finite() && (a - b).abs() <= limit)
    }
}
