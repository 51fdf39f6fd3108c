//! Which differences between reals are only noise.

use crate::model::entities::{Model, Section};

/// For a model that states no precision, in its own length unit.
const DEFAULT_PRECISION: f64 = 1e-5;
/// The most noise in an angle, a direction, an area or a volume.
const GEOMETRIC_NOISE: f64 = 1e-6;
/// The most noise in any other measure, relative to its size.
const RELATIVE_NOISE: f64 = 1e-9;

/// What a real measures, as far as noise goes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Measure {
    Length,
    Geometric,
    Other,
}

impl Measure {
    /// For a value of the named type. A plain real is geometric unless it is a property's value.
    pub fn of(type_name: &str, is_property_value: bool) -> Self {
        let has = |words: &[&str]| words.iter().any(|word| type_name.contains(word));
        match () {
            () if has(&["LengthMeasure"]) => Self::Length,
            () if has(&["AreaMeasure", "VolumeMeasure", "AngleMeasure", "ParameterValue"]) => {
                Self::Geometric
            }
            () if !is_property_value && has(&["REAL", "IfcReal"]) => Self::Geometric,
            () => Self::Other,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Tolerance {
    /// The user's, for every real.
    Given(f64),
    /// The model's precision. It is a length, and would hide a real change of, say, a U-value.
    Precision(f64),
}

impl Tolerance {
    /// The finest precision that the models' geometric contexts state.
    pub fn of_models(models: &[&Model]) -> Self {
        let stated = models.iter().flat_map(|model| {
            let is_context =
                |id: &_| &*model.class(*id).keyword == "IFCGEOMETRICREPRESENTATIONCONTEXT";
            model
                .section(Section::Data)
                .filter(is_context)
                .filter_map(|id| model.get(id, "Precision").as_number())
        });
        Self::Precision(
            stated
                .filter(|precision| *precision > 0.0)
                .reduce(f64::min)
                .unwrap_or(DEFAULT_PRECISION),
        )
    }

    pub fn covers(self, a: f64, b: f64, measure: Measure) -> bool {
        let size = a.abs().max(b.abs());
        let limit = match (self, measure) {
            (Self::Given(limit), _) => limit,
            (Self::Precision(precision), Measure::Length) => precision,
            (Self::Precision(_), Measure::Geometric) => GEOMETRIC_NOISE.max(RELATIVE_NOISE * size),
            // What should be zero comes out of a calculation as some 1e-16.
            (Self::Precision(_), Measure::Other) => (RELATIVE_NOISE * size).max(1e-14),
        };
        a.to_bits() == b.to_bits() || size.is_finite() && (a - b).abs() <= limit
    }
}
