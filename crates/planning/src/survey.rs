//! Plans a survey that is given in degrees.

use leadline_protocol::api::PlanRequest;
use leadline_protocol::{Area, LatLon, Plan, PlanOptions, Polygon, Waypoint};

use crate::coverage::{self, Site};
use crate::geodesy::LocalFrame;
use crate::geometry::ring_edges;
use crate::{PlanError, Point, Vector};

/// Plans on a flat map centred on the area, so that the spacing is true metres anywhere on earth.
pub fn plan_survey(request: &PlanRequest) -> Result<Plan, PlanError> {
    let PlanRequest { area, only, options, .. } = request;
    let polygons = [&area.polygons, &area.skip_zones, &area.keep_out_zones, only];
    let places = || polygons.into_iter().flatten().flat_map(rings).flatten().chain(&request.start);
    if let Some(LatLon { lat, lon }) = places().find(|place| !place.is_on_earth()) {
        return Err(PlanError::new(format!("latitude {lat}, longitude {lon} is not a place on earth")));
    }
    let centre = centroid(area);
    let frame = LocalFrame::new(centre);
    let site = Site {
        only: frame.to_shapes(only),
        start: request.start.map(|start| frame.to_local(start)),
        ..Site::from_area(area, &frame)
    };
    let plan = if request.quick { coverage::preview } else { coverage::plan };
    let survey = plan(&site, options).map_err(|error| error.on_earth(&frame))?;

    // An area that runs on past the 180th meridian gets a route that does the same.
    let runs_past_180 = places().any(|place| place.lon.abs() > 180.0);
    let place = |point: Point| {
        let place = frame.to_lat_lon(point);
        if runs_past_180 { place.unwrapped_near(centre.lon) } else { place }
    };
    Ok(Plan {
        name: request.name.clone(),
        area: area.clone(),
        only: only.clone(),
        options: PlanOptions { spacing_m: options.line_spacing_m(), ..options.clone() },
        hold_heading_deg: survey.hold_heading_deg,
        unseen: frame.to_polygons(survey.unseen.shapes()),
        cells: frame.to_polygons(&survey.cells),
        waypoints: survey.route.steps().map(|(point, leg)| Waypoint::new(place(point), leg)).collect(),
        behaviour: None,
        length_m: survey.route.length_m(),
        duration_s: survey.duration_s,
        warnings: survey.warnings,
    })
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
