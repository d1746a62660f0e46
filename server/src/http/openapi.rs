//! The OpenAPI description, which is generated from the routes, and the two routes that show it.

use axum::{Router, body::Bytes, http::header, response::Html, routing::get};
use serde_json::{Value, json};
use utoipa::OpenApi;
use utoipa_axum::router::OpenApiRouter;

use super::reference;
use crate::{Station, api};

#[derive(OpenApi)]
#[openapi(
    info(
        title = "Leadline API",
        description = "Everything that the browser does goes through this API, so a script can do it too.\n\n\
            Bodies are JSON, of at most 32 MiB. Positions are WGS 84 degrees, times are milliseconds since 1970 UTC, \
            and other units are in the names. Every error is an `ApiError`, whose `error` is a sentence."
    ),
    tags(
        (name = "Vehicles", description = "What is connected, and how it is doing."),
        (name = "Commands", description = "A vehicle applies a command at most once, and never once it is stale."),
        (name = "Fleet", description = "Several vehicles that search an area together."),
        (name = "Programs", description = "Waypoints, regions and code that run on board: checked, rehearsed and saved."),
        (name = "Files", description = "Areas, routes and fences, read from and written to other programs' formats."),
        (name = "Missions", description = "Each run of a vehicle is kept as a mission."),
        (name = "Imports", description = "Past surveys, from their pictures, video and logs, as missions."),
        (name = "Mission log", description = "What the vehicles sent, in the order of their own clocks."),
        (name = "Mosaic", description = "A mission's frames, registered to each other as they come."),
        (name = "Base maps", description = "Charts and imagery, kept in the data folder for use at sea."),
        (name = "Summary", description = "The few frames that stand for a mission, picked by surprise as they come."),
        (name = "Habitats", description = "The kinds of seabed in a mission, found with no training."),
        (name = "Objects", description = "Things to look for, and where they have been seen."),
    )
)]
struct Preamble;

/// The API's routes, with `/api/openapi.json` and `/api/docs`.
pub fn described_api() -> anyhow::Result<Router<Station>> {
    let (router, description) = OpenApiRouter::with_openapi(Preamble::openapi()).merge(api::routes()).split_for_parts();
    let mut description = serde_json::to_value(description)?;
    add_default_errors(&mut description);
    let page = Bytes::from(reference::page(&description));
    let json = Bytes::from(serde_json::to_string_pretty(&description)? + "\n");
    Ok(router
        .route("/api/openapi.json", get(([(header::CONTENT_TYPE, "application/json")], json)))
        .route("/api/docs", get(Html(page))))
}

/// Any route can be refused by the guard, be given a bad parameter, or meet a failing disk.
fn add_default_errors(description: &mut Value) {
    let paths = description["paths"].as_object_mut().into_iter().flat_map(|paths| paths.values_mut());
    for operation in paths.filter_map(Value::as_object_mut).flat_map(|methods| methods.values_mut()) {
        operation["responses"]["default"] = json!({
            "description": "Any other error.",
            "content": { "application/json": { "schema": { "$ref": "#/components/schemas/ApiError" } } },
        });
    }
}
