//! Areas, routes and fences, in from users' files and out to them. Nothing here is stored.

use std::{collections::BTreeMap, num::NonZeroU32};

use axum::{
    body::Bytes,
    extract::State,
    http::{HeaderMap, HeaderValue, header},
    response::Response,
};
use leadline_formats::{
    FormatError,
    geojson::{self, PlanFile},
    shapes::{self, InputFile, Written},
};
use leadline_protocol::{
    MissionId, Plan, VehicleId,
    api::ApiError,
    shapes::{NOTES_HEADER, NamedShape, RouteRequest, ShapeFormat, ShapeKind, ShapePart, ShapeSet, Vertex},
};
use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    download::small_attachment,
    error::Failure,
    extract::{Json, Path, Query},
    multipart,
    planning::{on_a_planner, sentence},
};
use crate::{Station, route, store::Page};

/// The most points of one mission's tracks that are held in memory at once.
const MOST_TRACK_POINTS: i64 = 200_000;

pub fn routes() -> OpenApiRouter<Station> {
    OpenApiRouter::new()
        .routes(routes!(import_shapes))
        .routes(routes!(export_shapes))
        .routes(routes!(plan_route))
        .routes(routes!(export_plan))
        .routes(routes!(export_mission_plan))
        .routes(routes!(export_mission_track))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct Upload {
    /// The file's name, whose extension settles what its content cannot. A form names its own files.
    name: Option<String>,
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct Output {
    /// The default is `geojson`.
    #[serde(default)]
    #[param(inline)]
    format: ShapeFormat,
    /// For `plan` and `waypoints`: how many items the autopilot holds. A longer route is thinned. The default is 650.
    max_items: Option<usize>,
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct Whose {
    /// The default is every vehicle of the mission. `plan` and `waypoints` take only one.
    vehicle: Option<VehicleId>,
}

/// Read the shapes of a file
///
/// The body is the bytes of a GeoJSON, KML, KMZ, GPX, zipped shapefile, `.plan`, `.waypoints`, `.poly` or CSV file, or of
/// a sensor log. Send several files, such as the parts of a shapefile, as `multipart/form-data`.
#[utoipa::path(post, path = "/api/v1/shapes/import", tag = "Files", params(Upload),
    request_body(content((String = "application/octet-stream"), (String = "multipart/form-data"))),
    responses(
        (status = OK, description = "The shapes, and notes on what was left out.", body = ShapeSet),
        (status = UNPROCESSABLE_ENTITY, description = "The file gives no shapes.", body = ApiError)))]
async fn import_shapes(Query(upload): Query<Upload>, headers: HeaderMap, body: Bytes) -> Result<Response, Failure> {
    let content_type = headers.get(header::CONTENT_TYPE).and_then(|it| it.to_str().ok()).unwrap_or_default().to_owned();
    let read = move || {
        let files = match content_type.starts_with("multipart/form-data") {
            true => multipart::files(&content_type, &body)
                .ok_or_else(|| Failure::bad_request("The body is not a well-formed form of up to 1,000 files."))?,
            false => vec![InputFile { name: upload.name.as_deref().unwrap_or("file"), bytes: &body }],
        };
        let set = shapes::read_files(&files).map_err(|error| Failure::unprocessable(format!("{error}.")))?;
        Ok(axum::response::IntoResponse::into_response(Json(set)))
    };
    on_a_planner(read).await?
}

/// Write shapes as a file
///
/// The header `Leadline-Notes` says what the format could not hold, as percent-encoded lines.
#[utoipa::path(post, path = "/api/v1/shapes/export", tag = "Files", params(Output), request_body = ShapeSet,
    responses(
        (status = OK, description = "The file, as an attachment.", content_type = "application/octet-stream", body = String),
        (status = UNPROCESSABLE_ENTITY, description = "The format cannot hold these shapes.", body = ApiError)))]
async fn export_shapes(Query(output): Query<Output>, Json(set): Json<ShapeSet>) -> Result<Response, Failure> {
    on_a_planner(move || output.of_shapes(&set, "shapes")).await?
}

/// Make a plan of a ready-made route
///
/// The route is kept as it is. Send the plan to a vehicle with the command `load_plan`.
#[utoipa::path(post, path = "/api/v1/plans/route", tag = "Planning", request_body = RouteRequest,
    responses(
        (status = OK, description = "The plan.", body = Plan),
        (status = UNPROCESSABLE_ENTITY, description = "The route cannot be flown, or enters a keep-out zone.", body = ApiError)))]
async fn plan_route(Json(request): Json<RouteRequest>) -> Result<Json<Plan>, Failure> {
    let plan = on_a_planner(move || route::plan(request)).await?;
    plan.map(Json).map_err(|(cause, place)| Failure::unprocessable(cause).at(place))
}

/// Write a plan as a file
///
/// Its route, area and zones. The header `Leadline-Notes` says what the format could not hold.
#[utoipa::path(post, path = "/api/v1/plans/export", tag = "Files", params(Output), request_body = Plan,
    responses(
        (status = OK, description = "The file, as an attachment.", content_type = "application/octet-stream", body = String),
        (status = UNPROCESSABLE_ENTITY, description = "The body is not a plan, or the plan is empty.", body = ApiError)))]
async fn export_plan(Query(output): Query<Output>, Json(plan): Json<Plan>) -> Result<Response, Failure> {
    on_a_planner(move || output.of_plan(&plan)).await?
}

/// Export a mission's plan
///
/// The last plan that each vehicle took.
#[utoipa::path(get, path = "/api/v1/missions/{id}/plan/export", tag = "Files",
    params(("id" = MissionId, Path, description = "The mission."), Output, Whose),
    responses(
        (status = OK, description = "The file, as an attachment.", content_type = "application/octet-stream", body = String),
        (status = NOT_FOUND, description = "There is no such mission, or it has no plan.", body = ApiError),
        (status = UNPROCESSABLE_ENTITY, description = "The format cannot hold several routes.", body = ApiError)))]
async fn export_mission_plan(
    State(station): State<Station>,
    Path(id): Path<MissionId>,
    Query(output): Query<Output>,
    Query(Whose { vehicle }): Query<Whose>,
) -> Result<Response, Failure> {
    let name = station.store.mission(&id).await?.name;
    let logged = station.store.plans(&id).await?.into_iter();
    let logged = logged.filter(|it| vehicle.as_ref().is_none_or(|vehicle| *vehicle == it.stamp.vehicle));
    let last: BTreeMap<String, Plan> = logged.map(|it| (it.stamp.vehicle.to_string(), it.plan)).collect();
    let write = move || match last.values().collect::<Vec<_>>()[..] {
        [] => Err(Failure::not_found("No plan was sent in this mission, or none to that vehicle.")),
        [only] => output.of_plan(&Plan { name, ..only.clone() }),
        _ => {
            let mut set = ShapeSet { name, ..ShapeSet::default() };
            for (vehicle, plan) in last {
                for shape in shapes::of_plan(&Plan { name: vehicle, ..plan }).shapes {
                    set.shapes.extend((!set.shapes.contains(&shape)).then_some(shape));
                }
            }
            output.of_shapes(&set, "plan")
        }
    };
    on_a_planner(write).await?
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct Interval {
    /// The time between points. The default is 1000, and it is lengthened to keep to 200,000 points in all.
    #[param(value_type = Option<u32>, minimum = 1)]
    every_ms: Option<NonZeroU32>,
}

/// Export a mission's track
///
/// Where each vehicle was, with times. A depth is written as a negative altitude.
#[utoipa::path(get, path = "/api/v1/missions/{id}/track/export", tag = "Files",
    params(("id" = MissionId, Path, description = "The mission."), Output, Whose, Interval),
    responses(
        (status = OK, description = "The file, as an attachment.", content_type = "application/octet-stream", body = String),
        (status = NOT_FOUND, description = "There is no such mission, or it has no position.", body = ApiError),
        (status = UNPROCESSABLE_ENTITY, description = "The format cannot hold several tracks.", body = ApiError)))]
async fn export_mission_track(
    State(station): State<Station>,
    Path(id): Path<MissionId>,
    Query(output): Query<Output>,
    Query(Whose { vehicle }): Query<Whose>,
    Query(Interval { every_ms }): Query<Interval>,
) -> Result<Response, Failure> {
    let mission = station.store.mission(&id).await?;
    let all_ms = mission.ended_ms.saturating_sub(mission.started_ms).saturating_mul(mission.vehicles.len() as i64);
    let is_long = mission.telemetry_count > MOST_TRACK_POINTS as u64;
    let least_ms = if is_long { u32::try_from(all_ms / MOST_TRACK_POINTS + 1).unwrap_or(u32::MAX) } else { 1 };
    let page = Page { limit: 2 * MOST_TRACK_POINTS as u32, vehicle, ..Page::default() };
    let mut tracks = BTreeMap::<String, Vec<Vertex>>::new();
    for sample in station.store.thinned_telemetry(&id, &page, every_ms.map_or(1000, u32::from).max(least_ms)).await? {
        let Some(position) = sample.telemetry.position else { continue };
        let altitude_m = sample.telemetry.depth_m.map(|depth_m| 0.0 - depth_m);
        let point = Vertex { altitude_m, time_ms: Some(sample.stamp.time_ms), ..position.into() };
        tracks.entry(sample.stamp.vehicle.to_string()).or_default().push(point);
    }
    if tracks.is_empty() {
        return Err(Failure::not_found("No position was reported in this mission, or none by that vehicle."));
    }
    let track = |(vehicle, points)| NamedShape::new(vehicle, ShapeKind::Track, vec![ShapePart::of(points)]);
    let set = ShapeSet { name: mission.name, shapes: tracks.into_iter().map(track).collect(), ..ShapeSet::default() };
    on_a_planner(move || output.of_shapes(&set, "track")).await?
}

impl Output {
    /// As GeoJSON, a plan is the file that `leadline plan` writes, with its options.
    fn of_plan(&self, plan: &Plan) -> Result<Response, Failure> {
        if self.format != ShapeFormat::Geojson || plan.waypoints.len() < 2 {
            return self.of_shapes(&shapes::of_plan(plan), "plan");
        }
        Ok(self.attach(
            Written { text: geojson::write_plan(&PlanFile::from(plan)), notes: Vec::new() },
            &plan.name,
            "plan",
        ))
    }

    fn of_shapes(&self, set: &ShapeSet, noun: &str) -> Result<Response, Failure> {
        let refused = |error: FormatError| Failure::unprocessable(sentence(&error.to_string()));
        let written = shapes::write(set, self.format, self.max_items.unwrap_or(shapes::MISSION_ITEMS));
        Ok(self.attach(written.map_err(refused)?, &set.name, noun))
    }

    fn attach(&self, Written { text, notes }: Written, name: &str, noun: &str) -> Response {
        let content_type = match self.format {
            ShapeFormat::Geojson => "application/geo+json",
            ShapeFormat::Kml => "application/vnd.google-earth.kml+xml",
            ShapeFormat::Gpx => "application/gpx+xml",
            ShapeFormat::Plan => "application/json",
            ShapeFormat::Waypoints => "text/plain; charset=utf-8",
            ShapeFormat::Csv => "text/csv; charset=utf-8",
        };
        let ending = format!("{noun}.{}", self.format.extension());
        let mut response = small_attachment(text.into_bytes(), name, &ending, content_type);
        let encoded = |byte: u8| match byte {
            b' '..=b'~' if byte != b'%' => char::from(byte).to_string(),
            _ => format!("%{byte:02X}"),
        };
        let notes = HeaderValue::try_from(notes.join("\n").bytes().map(encoded).collect::<String>());
        if let Some(notes) = notes.ok().filter(|notes| !notes.is_empty()) {
            response.headers_mut().insert(NOTES_HEADER, notes);
        }
        response
    }
}
