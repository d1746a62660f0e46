//! The plan file: a route and a region for each vehicle.

use leadline_protocol::fleet_api::FleetPlan;
use leadline_protocol::{Leg, Plan, PlanOptions, Polygon, Zone};
use serde_json::{Value, json};

use super::document::{Document, Geometry, Role};
use super::{Position, Shape};
use crate::FormatError;

const FORMAT_VERSION: u64 = 1;
/// A micrometre or so in either unit, so that rounding cannot tighten a turn.
pub(super) const DEGREE_DECIMALS: usize = 11;
const METRE_DECIMALS: usize = 6;

#[derive(Debug, Clone, Default, PartialEq)]
pub struct PlanFile {
    pub name: String,
    /// Whether the coordinates are metres. A file from another program does not say.
    pub planar: Option<bool>,
    /// A file from another program has none.
    pub options: Option<PlanOptions>,
    /// The whole area.
    pub region: Vec<Shape>,
    pub skip_zones: Vec<Shape>,
    pub keep_out_zones: Vec<Shape>,
    pub outside: Zone,
    pub routes: Vec<Route>,
    /// For a fleet, one for each route. Otherwise none.
    pub shares: Vec<Share>,
    pub hold_heading_deg: Option<f64>,
    /// Written for people to look at, and not read back.
    pub unseen: Vec<Shape>,
    /// In order. Like `unseen`, only written.
    pub cells: Vec<Shape>,
    pub warnings: Vec<String>,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Route {
    pub points: Vec<Position>,
    /// For each point, the kind of the leg that ends there.
    pub legs: Vec<Leg>,
    pub length_m: f64,
    pub duration_s: f64,
}

/// What goes with one route of a fleet.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Share {
    /// From 1. A vehicle with no route is left out, and its number with it.
    pub vehicle: usize,
    pub name: String,
    pub region: Vec<Shape>,
    /// With the vehicle's own speed, turn radius and endurance.
    pub options: Option<PlanOptions>,
    pub hold_heading_deg: Option<f64>,
}

impl From<&FleetPlan> for PlanFile {
    fn from(fleet: &FleetPlan) -> Self {
        let first = fleet.plans.first().map(|first| Self::from(&first.plan)).unwrap_or_default();
        let warnings = fleet.warnings.clone();
        let mut file = Self { routes: Vec::new(), unseen: Vec::new(), hold_heading_deg: None, warnings, ..first };
        for (vehicle, part) in (1..).zip(&fleet.plans) {
            let Self { routes, unseen, options, hold_heading_deg, .. } = Self::from(&part.plan);
            file.unseen.extend(unseen);
            if !part.plan.waypoints.is_empty() {
                let region = part.plan.only.iter().map(Shape::from).collect();
                file.routes.extend(routes);
                file.shares.push(Share { vehicle, name: part.vehicle.to_string(), region, options, hold_heading_deg });
            }
        }
        file
    }
}

impl From<&Plan> for PlanFile {
    fn from(plan: &Plan) -> Self {
        let route = Route {
            points: plan.waypoints.iter().map(|waypoint| [waypoint.lon, waypoint.lat]).collect(),
            legs: plan.waypoints.iter().map(|waypoint| waypoint.leg).collect(),
            length_m: plan.length_m,
            duration_s: plan.duration_s,
        };
        let shapes = |polygons: &[Polygon]| polygons.iter().map(Shape::from).collect();
        Self {
            name: plan.name.clone(),
            planar: Some(false),
            options: Some(plan.options.clone()),
            region: shapes(&plan.area.polygons),
            skip_zones: shapes(&plan.area.skip_zones),
            keep_out_zones: shapes(&plan.area.keep_out_zones),
            outside: plan.area.outside,
            hold_heading_deg: plan.hold_heading_deg,
            unseen: shapes(&plan.unseen),
            cells: Vec::new(),
            routes: vec![route],
            shares: Vec::new(),
            warnings: plan.warnings.clone(),
        }
    }
}

/// The text of a plan file, one feature to a line.
pub fn write_plan(plan: &PlanFile) -> String {
    let decimals = if plan.planar == Some(true) { METRE_DECIMALS } else { DEGREE_DECIMALS };
    let mut features = Vec::new();
    for (index, route) in plan.routes.iter().enumerate() {
        let vehicle = plan.shares.get(index).map_or(index + 1, |share| share.vehicle);
        let survey_legs: Vec<usize> = (1..route.legs.len()).filter(|&end| route.legs[end] == Leg::Survey).collect();
        let properties = json!({
            "role": "route", "vehicle": vehicle, "length_m": route.length_m, "duration_s": route.duration_s,
            "survey_legs": survey_legs,
        });
        features.push(feature(&properties, "LineString", &line(&route.points, decimals)));
    }
    let whole = match plan.shares[..] {
        [] => json!({"role": "region", "vehicle": 1, "name": plan.name}),
        _ => json!({"role": "area", "name": plan.name}),
    };
    features.extend(polygon_feature(&whole, &plan.region, decimals));
    for Share { vehicle, name, region, options, hold_heading_deg } in &plan.shares {
        let properties = json!({
            "role": "region", "part_of": "area", "vehicle": vehicle, "name": name, "options": options,
            "hold_heading_deg": hold_heading_deg,
        });
        features.extend(polygon_feature(&properties, region, decimals));
    }
    for (role, shapes) in [("skip", &plan.skip_zones), ("keep_out", &plan.keep_out_zones), ("unseen", &plan.unseen)] {
        features.extend(polygon_feature(&json!({"role": role}), shapes, decimals));
    }
    for (order, cell) in (1..).zip(plan.cells.chunks(1)) {
        features.extend(polygon_feature(&json!({"role": "cell", "order": order}), cell, decimals));
    }
    let header = json!({
        "version": FORMAT_VERSION, "name": plan.name, "planar": plan.planar, "options": plan.options,
        "outside": plan.outside, "hold_heading_deg": plan.hold_heading_deg, "warnings": plan.warnings,
    });
    format!("{{\"type\":\"FeatureCollection\",\"leadline\":{header},\"features\":[\n{}\n]}}\n", features.join(",\n"))
}

fn feature(properties: &Value, kind: &str, coordinates: &str) -> String {
    format!(
        r#"{{"type":"Feature","properties":{properties},"geometry":{{"type":"{kind}","coordinates":{coordinates}}}}}"#
    )
}

pub(super) fn polygon_feature(properties: &Value, shapes: &[Shape], decimals: usize) -> Option<String> {
    let closed = |ring: &Vec<Position>| {
        line(ring.iter().chain(ring.first().filter(|&first| Some(first) != ring.last())), decimals)
    };
    let polygon = |shape: &Shape| list(shape.rings().map(closed));
    match shapes {
        [] => None,
        [shape] => Some(feature(properties, "Polygon", &polygon(shape))),
        _ => Some(feature(properties, "MultiPolygon", &list(shapes.iter().map(polygon)))),
    }
}

fn line<'a>(points: impl IntoIterator<Item = &'a Position>, decimals: usize) -> String {
    list(points.into_iter().map(|[x, y]| format!("[{x:.decimals$},{y:.decimals$}]")))
}

fn list(items: impl Iterator<Item = String>) -> String {
    format!("[{}]", items.collect::<Vec<_>>().join(","))
}

/// Reads a plan file. Any GeoJSON with a LineString will do: without roles, lines are routes and polygons the region.
pub fn read_routes(file: &str, bytes: &[u8]) -> Result<PlanFile, FormatError> {
    let document = Document::parse(file, bytes)?;
    let header = &document.root["leadline"];
    if let Some(version) = header["version"].as_u64().filter(|&version| version > FORMAT_VERSION) {
        let cause =
            format!("the plan is in format {version}, and this Leadline reads up to {FORMAT_VERSION}; upgrade it");
        return Err(FormatError::new(file, "leadline.version", cause));
    }
    let options = serde_json::from_value(header["options"].clone());
    let mut plan = PlanFile {
        name: header["name"].as_str().unwrap_or_default().to_owned(),
        planar: header["planar"].as_bool(),
        options: options.map_err(|error| FormatError::new(file, "leadline.options", error.to_string()))?,
        warnings: serde_json::from_value(header["warnings"].clone()).unwrap_or_default(),
        outside: document.outside()?,
        hold_heading_deg: header["hold_heading_deg"].as_f64(),
        ..PlanFile::default()
    };
    let (mut vehicles, mut shares) = (Vec::new(), Vec::new());
    for geometry in document.geometries()? {
        match (geometry.kind, geometry.role()) {
            ("LineString", Role::Plain | Role::Route) => {
                plan.routes.push(route(&geometry)?);
                vehicles.push(vehicle(&geometry));
            }
            (_, Role::Share) => shares.push(share(file, &geometry)?),
            (_, Role::Plain | Role::Region) => plan.region.extend(geometry.shapes()?),
            (_, Role::Skip) => plan.skip_zones.extend(geometry.shapes()?),
            (_, Role::KeepOut | Role::Hole) => plan.keep_out_zones.extend(geometry.keep_out_shapes()?),
            _ => {}
        }
    }
    if plan.routes.is_empty() {
        return Err(FormatError::new(file, "", "the file holds no route; make one from an area with `leadline plan`"));
    }
    if !shares.is_empty() {
        let share_of = |vehicle: usize| {
            let share = shares.iter().position(|share| share.vehicle == vehicle).map(|at| shares.swap_remove(at));
            share.ok_or_else(|| FormatError::new(file, "", format!("a route of vehicle {vehicle} has no region")))
        };
        plan.shares = vehicles.into_iter().map(share_of).collect::<Result<_, _>>()?;
    }
    Ok(plan)
}

fn vehicle(geometry: &Geometry) -> usize {
    geometry.properties["vehicle"].as_u64().unwrap_or_default() as usize
}

fn share(file: &str, geometry: &Geometry) -> Result<Share, FormatError> {
    let (properties, vehicle) = (geometry.properties, vehicle(geometry));
    let options = serde_json::from_value(properties["options"].clone())
        .map_err(|error| FormatError::new(file, format!("the options of vehicle {vehicle}"), error.to_string()))?;
    Ok(Share {
        vehicle,
        name: properties["name"].as_str().unwrap_or_default().to_owned(),
        region: geometry.shapes()?,
        options,
        hold_heading_deg: properties["hold_heading_deg"].as_f64(),
    })
}

fn route(geometry: &Geometry) -> Result<Route, FormatError> {
    let points = geometry.line()?;
    let properties = geometry.properties;
    let survey_legs = properties["survey_legs"].as_array();
    let mut legs = vec![if survey_legs.is_some() { Leg::Transit } else { Leg::Survey }; points.len()];
    for end in survey_legs.into_iter().flatten().filter_map(Value::as_u64) {
        if let Some(leg) = legs.get_mut(end as usize) {
            *leg = Leg::Survey;
        }
    }
    let figure = |name: &str| properties[name].as_f64().unwrap_or_default();
    Ok(Route { points, legs, length_m: figure("length_m"), duration_s: figure("duration_s") })
}
