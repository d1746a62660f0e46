//! Range scans, the chart that they give, and how a sweep has gone.

use axum::{
    extract::State,
    http::Uri,
    response::{IntoResponse, Response},
};
use leadline_formats::geojson::{Patch, write_patches};
use leadline_protocol::{
    Area, LatLon, MissionId, VehicleId,
    api::ApiError,
    range_api::{LoggedScan, Remaining, SweepCurve},
};
use serde::Deserialize;
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    download::small_attachment,
    error::Failure,
    extract::{Json, Path, Query},
    layers::Until,
    paging::{self, PageQuery},
};
use crate::{
    Station,
    layers::{ChartPicture, Measured},
};

const GEOJSON: &str = "application/geo+json";

pub fn routes() -> OpenApiRouter<Station> {
    OpenApiRouter::new()
        .routes(routes!(list_scans))
        .routes(routes!(get_chart))
        .routes(routes!(get_sweep))
        .routes(routes!(get_remaining))
}

/// List a mission's range scans
#[utoipa::path(get, path = "/api/v1/missions/{id}/scans", tag = "Mission log",
    params(("id" = MissionId, Path, description = "The mission."), PageQuery),
    responses(
        (status = OK, description = "A page of scans. A full page has a `Link` header to the next.", body = [LoggedScan]),
        (status = NOT_FOUND, description = "There is no such mission.", body = ApiError)))]
async fn list_scans(
    State(Station { store, .. }): State<Station>,
    Path(id): Path<MissionId>,
    Query(page): Query<PageQuery>,
    uri: Uri,
) -> Result<Response, Failure> {
    let page = page.checked()?;
    store.mission(&id).await?;
    Ok(paging::respond(store.scans(&id, &page).await?, |scan| scan.stamp.id, &page, &uri))
}

#[derive(Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
enum ChartFormat {
    GeoJson,
    Png,
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct ChartFile {
    /// Save it as a file that `leadline plan` reads.
    #[param(inline)]
    format: Option<ChartFormat>,
}

/// Get the mapped free water as an area
///
/// The body of water that each vehicle last scanned from, with obstacles as holes. It suits the `area` of a plan. In a
/// PNG white is free water, and the file's name gives the metres to a pixel, and the longitude and latitude of the lower
/// left corner.
#[utoipa::path(get, path = "/api/v1/missions/{id}/chart", tag = "Map layers",
    params(("id" = MissionId, Path, description = "The mission."), Until, ChartFile),
    responses(
        (status = OK, description = "The area, or with `format` an attachment.",
            content((Area = "application/json"), ("application/geo+json"), ("image/png"))),
        (status = NOT_FOUND, description = "There is no such mission.", body = ApiError),
        (status = CONFLICT, description = "No free water has been mapped.", body = ApiError)))]
async fn get_chart(
    State(Station { store, layers, .. }): State<Station>,
    Path(id): Path<MissionId>,
    Query(Until { until_ms }): Query<Until>,
    Query(ChartFile { format }): Query<ChartFile>,
) -> Result<Response, Failure> {
    let name = store.mission(&id).await?.name;
    Ok(match format {
        None => {
            let polygons = layers.chart(&id, until_ms).await?.into_iter().map(|(polygon, _)| polygon);
            Json(Area::of(polygons.collect())).into_response()
        }
        Some(ChartFormat::GeoJson) => {
            let text = geojson(&layers.chart(&id, until_ms).await?, |_| name.clone());
            small_attachment(text.into_bytes(), &name, "chart.geojson", GEOJSON)
        }
        Some(ChartFormat::Png) => {
            let ChartPicture { png, scale_m_px, lower_left: LatLon { lat, lon } } =
                layers.chart_picture(&id, until_ms).await?;
            let ending = format!("chart_scale_{}_origin_{lon:.8}_{lat:.8}.png", scale_m_px as f32);
            small_attachment(png, &name, &ending, "image/png")
        }
    })
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct Sweeper {
    /// The default is the first of the mission's vehicles that has swept.
    vehicle: Option<VehicleId>,
}

/// Get the curve of coverage against time
///
/// From the `sweep` in a vehicle's telemetry, so by its own map.
#[utoipa::path(get, path = "/api/v1/missions/{id}/sweep", tag = "Map layers",
    params(("id" = MissionId, Path, description = "The mission."), Until, Sweeper),
    responses(
        (status = OK, description = "The curve.", body = SweepCurve),
        (status = NOT_FOUND, description = "There is no such mission.", body = ApiError)))]
async fn get_sweep(
    State(station): State<Station>,
    Path(id): Path<MissionId>,
    Query(Until { until_ms }): Query<Until>,
    Query(Sweeper { vehicle }): Query<Sweeper>,
) -> Result<Json<SweepCurve>, Failure> {
    Ok(Json(station.layers.sweep(&id, vehicle, until_ms).await?))
}

#[derive(Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
enum RemainingFormat {
    GeoJson,
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct RemainingQuery {
    /// Take the area of this vehicle's latest plan. The default is the latest plan of all.
    vehicle: Option<VehicleId>,
    /// Save the patches as a file, each with a number and its area.
    #[param(inline)]
    format: Option<RemainingFormat>,
}

/// Get the ground that no footprint has passed over
///
/// The mapped free water within the latest plan's area, or with no scans all of that area, less a strip one line
/// spacing wide along every vehicle's track. To plan a second pass, give `area` as the area and `polygons` as `only`.
#[utoipa::path(get, path = "/api/v1/missions/{id}/remaining", tag = "Map layers",
    params(("id" = MissionId, Path, description = "The mission."), Until, RemainingQuery),
    responses(
        (status = OK, description = "What remains, or with `format` an attachment.",
            content((Remaining = "application/json"), ("application/geo+json"))),
        (status = NOT_FOUND, description = "There is no such mission.", body = ApiError),
        (status = CONFLICT, description = "There is no plan of an area.", body = ApiError)))]
async fn get_remaining(
    State(Station { store, layers, .. }): State<Station>,
    Path(id): Path<MissionId>,
    Query(Until { until_ms }): Query<Until>,
    Query(RemainingQuery { vehicle, format }): Query<RemainingQuery>,
) -> Result<Response, Failure> {
    let (patches, area) = layers.remaining(&id, vehicle, until_ms).await?;
    if format.is_some() {
        let text = geojson(&patches, |number| format!("Patch {number}"));
        return Ok(small_attachment(text.into_bytes(), &store.mission(&id).await?.name, "remaining.geojson", GEOJSON));
    }
    // An empty sum would be -0.
    let area_m2 = patches.iter().fold(0.0, |sum_m2, (_, area_m2)| sum_m2 + area_m2);
    let polygons = patches.into_iter().map(|(polygon, _)| polygon).collect();
    Ok(Json(Remaining { polygons, area_m2, area }).into_response())
}

fn geojson(polygons: &Measured, name: impl Fn(usize) -> String) -> String {
    let patches = (1..).zip(polygons).map(|(number, (polygon, area_m2))| Patch {
        name: name(number),
        area_m2: *area_m2,
        shape: polygon.into(),
    });
    write_patches(&patches.collect::<Vec<_>>())
}
