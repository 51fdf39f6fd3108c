//! Where a model's world coordinates lie on a map.

use ifc_lite_processing::Georeferencing;

use super::Point;

/// An `IfcMapConversion`, or IFC2X3's property set for one, from metres to metres.
#[derive(Clone, Debug, PartialEq)]
pub struct MapConversion {
    /// The name of the coordinate reference system, such as `EPSG:25832`.
    pub system: Option<String>,
    /// The easting, northing and height of the model's origin.
    pub origin: Point,
    /// The direction of the model's X axis, of length 1.
    pub x_axis: [f64; 2],
    pub scale: Point,
}

impl MapConversion {
    pub(super) fn new(stated: Georeferencing, length_unit: f64) -> Option<Self> {
        // A site's latitude and longitude are mostly a template's, and give no direction.
        if stated.source.as_deref() == Some("siteLocation") {
            return None;
        }
        let length = stated.x_axis_abscissa.hypot(stated.x_axis_ordinate);
        let x_axis = match length > 0.0 {
            true => [stated.x_axis_abscissa / length, stated.x_axis_ordinate / length],
            false => [1.0, 0.0],
        };
        // Exporters disagree on whether `Scale` converts units. No projection distorts by 1%.
        let is_distortion = |factor: &f64| (factor - 1.0).abs() < 0.01;
        let converts = stated.scale > 0.0 && !is_distortion(&stated.scale);
        let implied = if converts { length_unit / stated.scale } else { length_unit };
        let map_unit = stated.map_unit_scale.unwrap_or(implied);
        let readings = [stated.scale * map_unit / length_unit, stated.scale];
        let scale = readings.into_iter().find(is_distortion).unwrap_or(1.0);
        let origin = [stated.eastings, stated.northings, stated.orthogonal_height];
        Some(Self {
            system: stated.crs_name.filter(|name| !name.trim().is_empty()),
            origin: origin.map(|value| value * map_unit),
            x_axis,
            scale: [stated.factor_x, stated.factor_y, stated.factor_z].map(|own| own * scale),
        })
        .filter(|map| map.to_model([1.0; 3]).iter().all(|value| value.is_finite()))
    }

    pub fn to_map(&self, point: Point) -> Point {
        let ([x, y, z], [cos, sin]) = ([0, 1, 2].map(|at| point[at] * self.scale[at]), self.x_axis);
        let turned = [cos * x - sin * y, sin * x + cos * y, z];
        [0, 1, 2].map(|axis| turned[axis] + self.origin[axis])
    }

    pub fn to_model(&self, point: Point) -> Point {
        let ([x, y, z], [cos, sin]) = ([0, 1, 2].map(|i| point[i] - self.origin[i]), self.x_axis);
        let turned = [cos * x + sin * y, cos * y - sin * x, z];
        [0, 1, 2].map(|axis| turned[axis] / self.scale[axis])
    }
}
