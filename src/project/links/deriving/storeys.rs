//! Finds the storeys that two models have in common.

use super::{ElementPair, MeshedModel};
use crate::model::entities::EntityId;
use crate::project::plans::storey_key;

/// The greatest difference between two elevations that count as the same, in metres.
const SAME_ELEVATION: f64 = 0.01;

struct Storey {
    id: EntityId,
    /// The name, normalised so that `1. OG` and `OG1` are equal.
    name: Option<String>,
    /// The elevation in metres.
    elevation: Option<f64>,
}

/// Two storeys that agree in elevation, in name, or in both.
struct Candidate {
    pair: ElementPair,
    same_elevation: bool,
    same_name: bool,
    /// The difference in elevation, which is infinite if either storey has none.
    gap: f64,
}

/// Returns a model's storeys that have a GlobalId, in the order of their canonical names.
fn storeys(meshed_model: &MeshedModel) -> Vec<Storey> {
    let model = &meshed_model.named.model;
    let storey = |id| Storey {
        id,
        name: model.label(id).map(storey_key).filter(|key| !key.is_empty()),
        elevation: model
            .get(id, "Elevation")
            .as_number()
            .map(|z| z * meshed_model.geometry.length_unit),
    };
    let mut ids: Vec<_> = model.instances("IfcBuildingStorey").collect();
    ids.retain(|id| model.global_id(*id).is_some());
    ids.sort_by_key(|id| meshed_model.named.names.get(*id));
    ids.into_iter().map(storey).collect()
}

/// Returns the pairs of storeys that may be the same, with the best first.
///
/// Pairs that agree in both elevation and name come first. After them the elevation counts more than
/// the name, since one office's `Level 1` is another's `Level 0`. The smaller gap breaks a tie.
pub fn matching_pairs(meshed: [&MeshedModel; 2]) -> Vec<ElementPair> {
    let [first, second] = meshed.map(storeys);
    let mut candidates = Vec::new();
    for a in &first {
        for b in &second {
            let gap = a.elevation.zip(b.elevation).map_or(f64::INFINITY, |(a, b)| (a - b).abs());
            let same_elevation = gap <= SAME_ELEVATION;
            let same_name = a.name.is_some() && a.name == b.name;
            if same_elevation || same_name {
                candidates.push(Candidate { pair: [a.id, b.id], same_elevation, same_name, gap });
            }
        }
    }
    candidates.sort_by(|a, b| {
        b.same_elevation
            .cmp(&a.same_elevation)
            .then(b.same_name.cmp(&a.same_name))
            .then(a.gap.total_cmp(&b.gap))
    });
    candidates.into_iter().map(|candidate| candidate.pair).collect()
}
