//! Any geometry as the parts of a shape, with its altitudes.

use leadline_protocol::LatLon;
use leadline_protocol::shapes::{ShapePart, Vertex};
use serde_json::Value;

use super::document::{Geometry, number};
use crate::FormatError;

impl Geometry<'_> {
    pub fn parts(&self) -> Result<Vec<ShapePart>, FormatError> {
        let (value, place) = (self.coordinates, &self.place);
        let lines = match self.kind {
            _ if value.as_array().is_some_and(Vec::is_empty) => Vec::new(),
            "Polygon" => return Ok(vec![self.polygon(value, place)?]),
            "MultiPolygon" => return self.each(value, place, "polygon", Self::polygon),
            "MultiLineString" => self.each(value, place, "line", Self::vertices)?,
            "Point" => vec![self.vertices(&Value::Array(vec![value.clone()]), place)?],
            _ => vec![self.vertices(value, place)?],
        };
        Ok(lines.into_iter().map(ShapePart::of).collect())
    }

    fn polygon(&self, value: &Value, place: &str) -> Result<ShapePart, FormatError> {
        let mut rings = self.each(value, place, "ring", Self::vertices)?.into_iter();
        Ok(ShapePart { points: rings.next().unwrap_or_default(), holes: rings.collect() })
    }

    fn vertices(&self, value: &Value, place: &str) -> Result<Vec<Vertex>, FormatError> {
        let vertex = |(index, [lon, lat]): (usize, [f64; 2])| Vertex {
            altitude_m: number(&value[index][2]),
            ..LatLon::new(lat, lon).into()
        };
        Ok(self.positions(value, place)?.into_iter().enumerate().map(vertex).collect())
    }
}
