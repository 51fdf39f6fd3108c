//! Finds the literals that the engine would wrongly let pass a bound such as `sh:minInclusive`.
//!
//! The engine compares whatever looks like a number as a double, whatever its datatype, and takes
//! NaN to be equal to everything.

use std::collections::BTreeSet;

use oxigraph::model::vocab::xsd;
use oxigraph::model::{LiteralRef, NamedNodeRef, TermRef};

use crate::graph::ifcowl::XSD;
use crate::model::syntax::rdf::Graph;

/// What the data has that the engine may wrongly let pass a bound.
pub struct SuspectLiterals<'a> {
    /// The datatypes that occur in the data, and `xsd:string`.
    datatypes: BTreeSet<NamedNodeRef<'a>>,
    /// NaN, and integers that a double may not hold exactly.
    inexact: Vec<LiteralRef<'a>>,
}

impl<'a> SuspectLiterals<'a> {
    pub fn of(data: &'a Graph) -> Self {
        let mut found = Self { datatypes: [xsd::STRING].into(), inexact: Vec::new() };
        for id in 0..data.terms().len() as u32 {
            let TermRef::Literal(literal) = data.term(id).as_ref() else { continue };
            found.datatypes.insert(literal.datatype());
            let is_large = |integer: i128| integer.unsigned_abs() >= 1 << f64::MANTISSA_DIGITS;
            if as_double(literal).is_some_and(f64::is_nan)
                || as_integer(literal).is_some_and(is_large)
            {
                found.inexact.push(literal);
            }
        }
        found
    }

    /// Returns the datatypes whose values cannot be compared with the bound, and so must break it.
    pub fn incomparable_types(&self, bound: LiteralRef) -> impl Iterator<Item = NamedNodeRef<'a>> {
        let own = comparable_family(bound.datatype());
        self.datatypes.iter().copied().filter(move |datatype| comparable_family(*datatype) != own)
    }

    /// Returns the numbers that the engine takes to be equal to the bound, though they break it.
    pub fn misjudged(
        &self,
        bound: LiteralRef,
        is_lower: bool,
    ) -> impl Iterator<Item = LiteralRef<'a>> {
        let double_bound = as_double(bound);
        let integer_bound = as_integer(bound);
        self.inexact.iter().copied().filter(move |value| {
            match (as_integer(*value), integer_bound) {
                (Some(integer), Some(limit)) => {
                    let is_beyond = if is_lower { integer < limit } else { integer > limit };
                    is_beyond && as_double(*value) == double_bound
                }
                (Some(_), None) => false,
                // The value is NaN, which breaks any numeric bound.
                (None, _) => double_bound.is_some(),
            }
        })
    }
}

/// Returns one datatype that stands for all those that can be compared with this one.
fn comparable_family(datatype: NamedNodeRef) -> NamedNodeRef {
    const NUMBERS: &str = "decimal float double integer long int short byte nonNegativeInteger \
        positiveInteger nonPositiveInteger negativeInteger unsignedLong unsignedInt unsignedShort \
        unsignedByte";
    match datatype.as_str().strip_prefix(XSD) {
        Some(name) if NUMBERS.split(' ').any(|number| number == name) => xsd::DECIMAL,
        Some("dateTimeStamp") => xsd::DATE_TIME,
        _ => datatype,
    }
}

/// Returns the value of a literal of any numeric datatype.
fn as_double(literal: LiteralRef) -> Option<f64> {
    literal.value().parse().ok().filter(|_| comparable_family(literal.datatype()) == xsd::DECIMAL)
}

/// Returns the exact value of a numeric literal that is written as an integer, unless it is of a
/// floating-point datatype.
fn as_integer(literal: LiteralRef) -> Option<i128> {
    let is_exact = ![xsd::DOUBLE, xsd::FLOAT].contains(&literal.datatype());
    literal.value().parse().ok().filter(|_| is_exact && as_double(literal).is_some())
}
