//! Plans a survey that is given in degrees.

use leadline_protocol::api::PlanRequest;
use leadline_protocol::{Area, LatLon, Plan, PlanOptions, Polygon, Waypoint};

use crate::coverage::{self, Site, Survey};
use crate::geodesy::LocalFrame;
use crate::geometry::ring_edges;
use crate::{PlanError, Point, Vector};

/// Plans on a flat map centred on the area, so that the spacing is true metres anywhere on earth.
pub fn plan_survey(request: &PlanRequest) -> Result<Plan, PlanError> {
    let map = FlatMap::new(request)?;
    let plan = if request.quick { coverage::preview } else { coverage::plan };
    let survey = plan(&map.site, &request.options).map_err(|error| error.on_earth(&map.frame))?;
    Ok(map.plan(request, &request.options, Some(survey)))
}

/// A request's site in metres, and the way back to degrees.
pub(crate) struct FlatMap {
    pub frame: LocalFrame,
    pub site: Site,
    /// An area that runs on past the 180th meridian gets a route that does the same.
    runs_past_180: bool,
}

impl FlatMap {
    pub fn new(request: &PlanRequest) -> Result<Self, PlanError> {
        let PlanRequest { area, only, .. } = request;
        let polygons = [&area.polygons, &area.skip_zones, &area.keep_out_zones, only];
        let places = || polygons.into_iter().flatten().flat_map(rings).flatten().chain(&request.start);
        check_on_earth(places())?;
        let frame = LocalFrame::new(centroid(area));
        let site = Site {
            only: frame.to_shapes(only),
            start: request.start.map(|start| frame.to_local(start)),
            ..Site::from_area(area, &frame)
        };
        Ok(Self { frame, site, runs_past_180: places().any(|place| place.lon.abs() > 180.0) })
    }

    /// With no survey, a plan with no route.
    pub fn plan(&self, request: &PlanRequest, options: &PlanOptions, survey: Option<Survey>) -> Plan {
        let plan = Plan {
            name: request.name.clone(),
            area: request.area.clone(),
            only: request.only.clone(),
            options: PlanOptions { spacing_m: options.line_spacing_m(), ..options.clone() },
            ..Plan::default()
        };
        let Some(survey) = survey else { return plan };
        let place = |point: Point| {
            let place = self.frame.to_lat_lon(point);
            if self.runs_past_180 { place.unwrapped_near(self.frame.origin().lon) } else { place }
        };
        Plan {
            hold_heading_deg: survey.hold_heading_deg,
            unseen: self.frame.to_polygons(survey.unseen.shapes()),
            cells: self.frame.to_polygons(&survey.cells),
            waypoints: survey.route.steps().map(|(point, leg)| Waypoint::new(place(point), leg)).collect(),
            length_m: survey.route.length_m(),
            duration_s: survey.duration_s,
            warnings: survey.warnings,
            ..plan
        }
    }
}

pub(crate) fn check_on_earth<'a>(places: impl IntoIterator<Item = &'a LatLon>) -> Result<(), PlanError> {
    match places.into_iter().find(|place| !place.is_on_earth()) {
        Some(LatLon { lat, lon }) => {
            Err(PlanError::new(format!("latitude {lat}, longitude {lon} is not a place on earth")))
        }
        None => Ok(()),
    }
}

fn rings(polygon: &Polygon) -> impl Iterator<Item = &Vec<LatLon>> {
    std::iter::once(&polygon.outline).chain(&polygon.holes)
}

/// The centre of the area in degrees, or of its bounds when it is too tangled to have one.
fn centroid(area: &Area) -> LatLon {
    let Some(bounds) = area.bounds() else { return LatLon::default() };
    let middle = bounds.centre();
    let (mut moment, mut weight) = (Vector::zeros(), 0.0);
    for (index, ring) in area.polygons.iter().flat_map(|polygon| rings(polygon).enumerate()) {
        let offset =
            |place: &LatLon| Point::new(place.unwrapped_near(middle.lon).lon - middle.lon, place.lat - middle.lat);
        let ring: Vec<Point> = ring.iter().map(offset).collect();
        let triangles = ring_edges(&ring).map(|[a, b]| (a.coords.perp(&b.coords), (a.coords + b.coords) / 3.0));
        let (size, sum) =
            triangles.fold((0.0, Vector::zeros()), |(size, sum), (part, at)| (size + part, sum + at * part));
        let sign = if (size > 0.0) == (index == 0) { 1.0 } else { -1.0 };
        moment += sum * sign;
        weight += size * sign;
    }
    let centre = LatLon::new(middle.lat + moment.y / weight, middle.lon + moment.x / weight);
    let within =
        (bounds.south..=bounds.north).contains(&centre.lat) && (bounds.west..=bounds.east).contains(&centre.lon);
    if within { centre } else { middle }
}
