//! Storeys that two models have in common.

use super::{Pair, Side};
use crate::model::entities::EntityId;
use crate::project::plans::storey_key;

/// In metres.
const SAME_ELEVATION: f64 = 0.01;

struct Storey {
    id: EntityId,
    name: Option<String>,
    elevation: Option<f64>,
}

fn storeys(side: &Side) -> Vec<Storey> {
    let model = &side.named.model;
    let storey = |id| Storey {
        id,
        name: model.label(id).map(storey_key).filter(|key| !key.is_empty()),
        elevation: model.get(id, "Elevation").as_number().map(|z| z * side.geometry.length_unit),
    };
    let mut ids: Vec<_> = model.instances("IfcBuildingStorey").collect();
    ids.retain(|id| model.global_id(*id).is_some());
    ids.sort_by_key(|id| side.named.names.get(*id));
    ids.into_iter().map(storey).collect()
}

/// Those that agree in both name and elevation come first. Then the elevation counts more, since
/// one office's `Level 1` is another's `Level 0`.
pub fn alike(sides: [&Side; 2]) -> Vec<Pair> {
    let ([first, second], mut found) = (sides.map(storeys), Vec::new());
    for (a, b) in first.iter().flat_map(|a| second.iter().map(move |b| (a, b))) {
        let gap = a.elevation.zip(b.elevation).map_or(f64::INFINITY, |(a, b)| (a - b).abs());
        let (is_level, is_namesake) = (gap <= SAME_ELEVATION, a.name.is_some() && a.name == b.name);
        if is_level || is_namesake {
            found.push(((!is_level, !is_namesake), gap, [a.id, b.id]));
        }
    }
    found.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    found.into_iter().map(|(.., pair)| pair).collect()
}
