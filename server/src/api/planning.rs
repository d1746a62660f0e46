//! Planning. Nothing here is stored: a plan enters the log when a vehicle takes it.

use axum::{body::Bytes, http::header, response::IntoResponse};
use leadline_formats::{
    geojson::{self, PlanFile},
    shapes,
};
use leadline_planning::{geodesy::LocalFrame, plan_survey};
use leadline_protocol::{
    Area, LatLon, Plan,
    api::{ApiError, ImportedArea, PlanRequest},
};
use serde::Deserialize;
use tokio::sync::Semaphore;
use utoipa::IntoParams;
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    error::Failure,
    extract::{Json, Query},
};
use crate::{Station, chart};

/// Planning takes a whole core, so requests queue. One whose client has gone leaves the queue.
static PLANNERS: Semaphore = Semaphore::const_new(2);

pub fn routes() -> OpenApiRouter<Station> {
    OpenApiRouter::new().routes(routes!(make_plan)).routes(routes!(plan_as_geojson)).routes(routes!(import_area))
}

/// Plan a survey
///
/// A closed tour that sees the area. Send it to a vehicle with the command `load_plan`.
#[utoipa::path(post, path = "/api/v1/plans", tag = "Planning", request_body = PlanRequest,
    responses(
        (status = OK, description = "The plan.", body = Plan),
        (status = UNPROCESSABLE_ENTITY, description = "The area or an option cannot be used.", body = ApiError)))]
async fn make_plan(Json(request): Json<PlanRequest>) -> Result<Json<Plan>, Failure> {
    let plan = on_a_planner(move || plan_survey(&request)).await?;
    plan.map(Json).map_err(|error| Failure::unprocessable(sentence(&error.to_string())).at(error.at()))
}

/// Write a plan as GeoJSON
///
/// The same file that `leadline plan` writes.
#[utoipa::path(post, path = "/api/v1/plans/geojson", tag = "Planning", request_body = Plan,
    responses(
        (status = OK, description = "The plan file.", content_type = "application/geo+json", body = Object),
        (status = UNPROCESSABLE_ENTITY, description = "The body is not a plan.", body = ApiError)))]
async fn plan_as_geojson(Json(plan): Json<Plan>) -> Result<impl IntoResponse, Failure> {
    let text = on_a_planner(move || geojson::write_plan(&PlanFile::from(&plan))).await?;
    Ok(([(header::CONTENT_TYPE, "application/geo+json")], text))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct Upload {
    /// The file's name, for error messages and to name the area.
    name: Option<String>,
    /// For a picture: metres to a pixel.
    scale_m_px: Option<f64>,
    /// For a picture: the latitude of its lower left corner.
    lat: Option<f64>,
    /// For a picture: the longitude of its lower left corner.
    lon: Option<f64>,
}

/// Read an area from a file
///
/// The body is the bytes of a file that `/api/v1/shapes/import` reads, whose polygons are all taken, or of a PNG or JPEG
/// chart with north up and white for free water.
#[utoipa::path(post, path = "/api/v1/areas/import", tag = "Planning", params(Upload),
    request_body(content = String, content_type = "application/octet-stream"),
    responses(
        (status = OK, description = "The area.", body = ImportedArea),
        (status = UNPROCESSABLE_ENTITY, description = "The file gives no area.", body = ApiError)))]
async fn import_area(Query(upload): Query<Upload>, bytes: Bytes) -> Result<Json<ImportedArea>, Failure> {
    let area = on_a_planner(move || read_area(&upload, &bytes)).await?;
    area.map(Json).map_err(|error| Failure::unprocessable(format!("{error}.")))
}

fn read_area(upload: &Upload, bytes: &[u8]) -> anyhow::Result<ImportedArea> {
    let name = upload.name.as_deref().unwrap_or("area");
    if !chart::is_picture(bytes) {
        let file = shapes::is_geojson(name, bytes).then(|| geojson::read_area(name, bytes)).transpose()?;
        if let Some(file) = file.filter(|file| !file.is_on_a_grid()) {
            return Ok(ImportedArea { area: file.to_area()?, name: file.name, notes: file.notes });
        }
        let set = shapes::read(name, bytes)?;
        let (area, notes) = shapes::to_area(&set).map_err(|error| error.in_file(name))?;
        return Ok(ImportedArea { area, name: set.name, notes: [set.notes, notes].concat() });
    }
    let corner = upload.lat.zip(upload.lon).map(|(lat, lon)| LatLon::new(lat, lon));
    let Some((scale_m_px, corner)) = upload.scale_m_px.zip(corner.filter(|corner| corner.is_on_earth())) else {
        anyhow::bail!("{name}: a picture needs scale_m_px, and the lat and lon of its lower left corner");
    };
    let water = chart::free_water(name, bytes, scale_m_px)?;
    let area = Area::of(LocalFrame::new(corner).to_polygons(water.shapes()));
    Ok(ImportedArea { name: geojson::file_stem(name).to_owned(), area, notes: Vec::new() })
}

pub(super) async fn on_a_planner<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> Result<T, Failure> {
    let permit = PLANNERS.acquire().await.map_err(Failure::internal)?;
    let work_then_release = move || {
        let _held = permit;
        work()
    };
    Ok(tokio::task::spawn_blocking(work_then_release).await?)
}

pub(super) fn sentence(cause: &str) -> String {
    let mut letters = cause.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).chain(['.']).collect()
}
