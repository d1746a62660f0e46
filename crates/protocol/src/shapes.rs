//! The areas, routes, fences and points of users' files.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::{Area, Bounds, LatLon, Leg, PlanOptions, Polygon, UnixMs, Waypoint, Zone};

/// The response header in which an export says what it had to leave out, as percent-encoded lines.
pub const NOTES_HEADER: &str = "leadline-notes";

/// What a file holds.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct ShapeSet {
    #[serde(default)]
    pub name: String,
    pub shapes: Vec<NamedShape>,
    /// An autopilot's planned home.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub home: Option<Vertex>,
    /// What lies outside the areas.
    #[serde(default)]
    pub outside: Zone,
    /// What was left out or assumed, as sentences.
    #[serde(default)]
    pub notes: Vec<String>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum ShapeKind {
    /// Ground to survey, or a polygon whose use the file does not give.
    #[default]
    Area,
    /// The vehicle stays inside it.
    Fence,
    KeepOut,
    Skip,
    Route,
    /// Where something has been.
    Track,
    Points,
    /// Safe places for an autopilot to go to.
    Rally,
}

impl ShapeKind {
    pub fn is_polygon(self) -> bool {
        matches!(self, Self::Area | Self::Fence | Self::KeepOut | Self::Skip)
    }

    pub fn is_line(self) -> bool {
        matches!(self, Self::Route | Self::Track)
    }

    pub fn label(self) -> &'static str {
        match self {
            Self::Area => "area",
            Self::Fence => "fence",
            Self::KeepOut => "keep-out",
            Self::Skip => "skip zone",
            Self::Route => "route",
            Self::Track => "track",
            Self::Points => "points",
            Self::Rally => "rally points",
        }
    }
}

/// The level from which altitudes count.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum AltitudeBase {
    #[default]
    Sea,
    Home,
    Ground,
}

/// One feature of a file.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct NamedShape {
    #[serde(default)]
    pub name: String,
    pub kind: ShapeKind,
    pub parts: Vec<ShapePart>,
    #[serde(default)]
    pub altitude_base: AltitudeBase,
    /// The speed at which a route is to be flown.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub speed_m_s: Option<f64>,
}

/// A polygon, a line, or a list of points. A ring does not repeat its first point.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct ShapePart {
    pub points: Vec<Vertex>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub holes: Vec<Vec<Vertex>>,
}

/// In a line or ring that crosses the 180th meridian, longitudes run on past it.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Vertex {
    pub lat: f64,
    pub lon: f64,
    /// Up is positive.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub altitude_m: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<i64>)]
    pub time_ms: Option<UnixMs>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// The kind of the leg that ends here, where the file says.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub leg: Option<Leg>,
}

impl Vertex {
    pub fn position(&self) -> LatLon {
        LatLon::new(self.lat, self.lon)
    }
}

impl From<LatLon> for Vertex {
    fn from(LatLon { lat, lon }: LatLon) -> Self {
        Self { lat, lon, ..Self::default() }
    }
}

impl ShapePart {
    pub fn of(points: Vec<Vertex>) -> Self {
        Self { points, holes: Vec::new() }
    }

    pub fn rings(&self) -> impl Iterator<Item = &Vec<Vertex>> {
        std::iter::once(&self.points).chain(&self.holes)
    }

    pub fn to_polygon(&self) -> Polygon {
        let ring = |ring: &Vec<Vertex>| ring.iter().map(Vertex::position).collect();
        Polygon { outline: ring(&self.points), holes: self.holes.iter().map(ring).collect() }
    }
}

impl From<&Polygon> for ShapePart {
    fn from(polygon: &Polygon) -> Self {
        let ring = |ring: &Vec<LatLon>| ring.iter().copied().map(Vertex::from).collect();
        Self { points: ring(&polygon.outline), holes: polygon.holes.iter().map(ring).collect() }
    }
}

impl NamedShape {
    pub fn new(name: impl Into<String>, kind: ShapeKind, parts: Vec<ShapePart>) -> Self {
        Self { name: name.into(), kind, parts, ..Self::default() }
    }

    /// Those of each part in turn, without the holes.
    pub fn points(&self) -> impl Iterator<Item = &Vertex> {
        self.parts.iter().flat_map(|part| &part.points)
    }

    pub fn bounds(&self) -> Option<Bounds> {
        Bounds::around(self.points().map(Vertex::position))
    }

    /// As a route. The way from one part to the next is a transit, and a polygon is gone round once.
    pub fn to_waypoints(&self) -> Vec<Waypoint> {
        let mut waypoints = Vec::new();
        for part in &self.parts {
            let closing = part.points.first().filter(|_| self.kind.is_polygon());
            for (index, point) in part.points.iter().chain(closing).enumerate() {
                let leg = if index == 0 { Leg::Transit } else { point.leg.unwrap_or_default() };
                waypoints.push(Waypoint::new(point.position(), leg));
            }
        }
        waypoints
    }
}

/// The formats that shapes are written in.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum ShapeFormat {
    #[default]
    Geojson,
    Kml,
    Gpx,
    /// QGroundControl's.
    Plan,
    /// Mission Planner's.
    Waypoints,
    Csv,
}

impl ShapeFormat {
    pub const ALL: [Self; 6] = [Self::Geojson, Self::Kml, Self::Gpx, Self::Plan, Self::Waypoints, Self::Csv];

    /// Also its name in the API.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Geojson => "geojson",
            Self::Kml => "kml",
            Self::Gpx => "gpx",
            Self::Plan => "plan",
            Self::Waypoints => "waypoints",
            Self::Csv => "csv",
        }
    }
}

/// A ready-made route, to be flown as it is.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct RouteRequest {
    #[serde(default)]
    pub name: String,
    /// The points of a shape will do.
    pub waypoints: Vec<Waypoint>,
    /// The ground that the route is for, if any, and the zones to keep out of.
    #[serde(default)]
    pub area: Area,
    /// The speed, turn radius and endurance count.
    #[serde(default)]
    pub options: PlanOptions,
}
