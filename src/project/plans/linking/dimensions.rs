//! The four ways in which a plan narrows down the elements that it shows.

use std::collections::BTreeSet;
use std::ops::{Index, IndexMut};

use oxigraph::model::NamedNode;

use crate::project::plans::PlanVersion;
use crate::project::plans::iris::term;

#[derive(Clone, Copy, Eq, PartialEq)]
pub enum Dimension {
    Model,
    Storey,
    Zone,
    ElementType,
}

impl Dimension {
    /// In the order of declaration, on which [`PerDimension`] relies.
    pub const ALL: [Self; 4] = [Self::Model, Self::Storey, Self::Zone, Self::ElementType];

    /// Returns what messages call it.
    pub fn noun(self) -> &'static str {
        match self {
            Self::Model => "model",
            Self::Storey => "storey",
            Self::Zone => "zone",
            Self::ElementType => "element type",
        }
    }

    /// Returns the property on which the linking queries join plan versions and groups.
    pub fn property(self) -> NamedNode {
        term(match self {
            Self::Model => "inModel",
            Self::Storey => "inStorey",
            Self::Zone => "inZone",
            Self::ElementType => "ofType",
        })
    }

    /// Returns the words that a plan version has in this dimension.
    pub fn words(self, version: &PlanVersion) -> &BTreeSet<String> {
        match self {
            Self::Model => &version.models,
            Self::Storey => &version.storeys,
            Self::Zone => &version.zones,
            Self::ElementType => &version.element_types,
        }
    }
}

/// One value for each dimension.
#[derive(Default)]
pub struct PerDimension<T>([T; 4]);

impl<T> PerDimension<T> {
    pub fn from_fn(value: impl FnMut(Dimension) -> T) -> Self {
        Self(Dimension::ALL.map(value))
    }
}

impl<T> Index<Dimension> for PerDimension<T> {
    type Output = T;

    fn index(&self, dimension: Dimension) -> &T {
        &self.0[dimension as usize]
    }
}

impl<T> IndexMut<Dimension> for PerDimension<T> {
    fn index_mut(&mut self, dimension: Dimension) -> &mut T {
        &mut self.0[dimension as usize]
    }
}
