//! GeoJSON as shapes. Leadline's own plan files keep their roles.

use leadline_protocol::Leg;
use leadline_protocol::shapes::{NamedShape, ShapeKind};
use serde_json::Value;

use super::super::gather::{Gathered, base_named};
use super::super::{fault, quoted, time_ms};
use crate::FormatError;
use crate::crs::Crs;
use crate::geojson::document::{Document, Geometry, Role};

pub fn read(document: &Document, found: &mut Gathered) -> Result<(), FormatError> {
    let header = &document.root["leadline"];
    if header["planar"] == true {
        return Err(fault("leadline.planar", "this plan is in metres, and does not say where on earth they are"));
    }
    if let Some(name) = header["name"].as_str() {
        (found.set.name, found.set.outside) = (name.to_owned(), document.outside()?);
    }
    let crs = declared_crs(&document.root)?;
    for geometry in document.geometries()? {
        let kind = match (geometry.kind, geometry.role()) {
            (_, Role::Share | Role::Note) => continue,
            ("Polygon" | "MultiPolygon", _) => ShapeKind::Area,
            ("LineString" | "MultiLineString", _) => ShapeKind::Route,
            _ => ShapeKind::Points,
        };
        let mut shape = NamedShape::new(name(&geometry), kind, geometry.parts()?);
        if let Some(crs) = &crs {
            crs.unproject(&mut shape.parts).map_err(|cause| fault("crs", cause))?;
        }
        let base = geometry.property("altitude_base").as_str();
        shape.altitude_base = base.and_then(base_named).unwrap_or_default();
        if kind == ShapeKind::Route {
            shape.speed_m_s = geometry.property("speed_m_s").as_f64().or(header["options"]["speed_m_s"].as_f64());
        }
        add_details(&geometry, &mut shape);
        found.add(shape, geometry.property("role").as_str().unwrap_or_default());
    }
    Ok(())
}

/// Files from before RFC 7946, and GDAL's still, may name a map grid.
fn declared_crs(root: &Value) -> Result<Option<Crs>, FormatError> {
    let Some(name) = root["crs"]["properties"]["name"].as_str().filter(|name| !name.ends_with("CRS84")) else {
        return Ok(None);
    };
    let crs = name.rsplit([':', '/']).next().and_then(|code| Crs::from_epsg(code.parse().ok()?));
    let cause = || format!("the file is in {}; save it in longitude and latitude (EPSG:4326)", quoted(name));
    crs.map(Some).ok_or_else(|| fault("crs", cause()))
}

fn name(geometry: &Geometry) -> String {
    let given = ["name", "title", "label"].into_iter().find_map(|key| match geometry.property(key) {
        Value::String(name) => Some(name.clone()),
        Value::Number(number) => Some(number.to_string()),
        _ => None,
    });
    let of_vehicle = || Some(format!("Route of vehicle {}", geometry.properties["vehicle"].as_u64()?));
    given.or_else(|| of_vehicle().filter(|_| geometry.role() == Role::Route)).unwrap_or_default()
}

/// Lists among the properties, with an item for each point.
fn add_details(geometry: &Geometry, shape: &mut NamedShape) {
    let (names, times) = (geometry.property("point_names"), geometry.property("times"));
    let time = geometry.property("time").as_str().filter(|_| geometry.kind == "Point");
    let survey_legs = geometry.property("survey_legs").as_array();
    let mut points: Vec<_> = shape.parts.iter_mut().flat_map(|part| &mut part.points).collect();
    for (index, point) in points.iter_mut().enumerate() {
        point.name = names[index].as_str().map(str::to_owned);
        point.time_ms = times[index].as_str().or(time).and_then(time_ms);
        point.leg = survey_legs.map(|_| Leg::Transit);
    }
    for end in survey_legs.into_iter().flatten().filter_map(Value::as_u64) {
        if let Some(point) = points.get_mut(end as usize) {
            point.leg = Some(Leg::Survey);
        }
    }
}
