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
    /// The factor for each of the model's axes, without any conversion of units.
    pub scale: Point,
}

impl MapConversion {
    /// Interprets what a model states. `length_unit` is the model's unit in metres. Returns `None`
    /// if the model only has a site's location, or the conversion cannot be inverted.
    pub(super) fn new(stated: Georeferencing, length_unit: f64) -> Option<Self> {
        // A site's latitude and longitude are mostly a template's, and give no direction.
        if stated.source.as_deref() == Some("siteLocation") {
            return None;
        }
        let length = stated.x_axis_abscissa.hypot(stated.x_axis_ordinate);
        let x_axis = if length > 0.0 {
            [stated.x_axis_abscissa / length, stated.x_axis_ordinate / length]
        } else {
            [1.0, 0.0]
        };
        // Exporters disagree on whether `Scale` also converts from the model's unit to the map's.
        // No projection distorts by 1%, so only a factor that close to 1 is taken as distortion.
        let is_distortion = |factor: &f64| (factor - 1.0).abs() < 0.01;
        let converts_units = stated.scale > 0.0 && !is_distortion(&stated.scale);
        let implied_map_unit =
            if converts_units { length_unit / stated.scale } else { length_unit };
        let map_unit = stated.map_unit_scale.unwrap_or(implied_map_unit);
        let readings = [stated.scale * map_unit / length_unit, stated.scale];
        let scale = readings.into_iter().find(is_distortion).unwrap_or(1.0);
        let origin = [stated.eastings, stated.northings, stated.orthogonal_height];
        let map = Self {
            system: stated.crs_name.filter(|name| !name.trim().is_empty()),
            origin: origin.map(|value| value * map_unit),
            x_axis,
            scale: [stated.factor_x, stated.factor_y, stated.factor_z].map(|own| own * scale),
        };
        let is_invertible = map.to_model([1.0; 3]).iter().all(|value| value.is_finite());
        is_invertible.then_some(map)
    }

    /// Converts a point from the model's coordinates to easting, northing and height.
    pub fn to_map(&self, point: Point) -> Point {
        let [x, y, z] = [0, 1, 2].map(|axis| point[axis] * self.scale[axis]);
        let [cos, sin] = self.x_axis;
        let turned = [cos * x - sin * y, sin * x + cos * y, z];
        [0, 1, 2].map(|axis| turned[axis] + self.origin[axis])
    }

    /// Converts a point from the map's coordinates to the model's.
    pub fn to_model(&self, point: Point) -> Point {
        let [x, y, z] = [0, 1, 2].map(|axis| point[axis] - self.origin[axis]);
        let [cos, sin] = self.x_axis;
        let turned = [cos * x + sin * y, cos * y - sin * x, z];
        [0, 1, 2].map(|axis| turned[axis] / self.scale[axis])
    }
}
