//! The REST API and the websockets. Each file gives its `routes`, which carry their own OpenAPI description.

mod base_map_tiles;
mod base_maps;
mod commands;
mod download;
pub mod error;
pub mod extract;
mod fleet;
mod follow_up;
mod habitats;
mod helm;
mod imports;
mod layers;
mod locating;
mod log;
mod missions;
mod mosaic;
mod mosaic_export;
mod mosaic_links;
mod multipart;
mod objects;
mod paging;
mod planning;
mod programs;
mod ranging;
mod saved_programs;
mod shapes;
mod sightings;
mod sockets;
mod summary;
mod vehicles;

use utoipa_axum::router::OpenApiRouter;

use crate::Station;

/// Every route under `/api/v1`.
pub fn routes() -> OpenApiRouter<Station> {
    let files = [
        vehicles::routes(),
        commands::routes(),
        helm::routes(),
        locating::routes(),
        programs::routes(),
        saved_programs::routes(),
        planning::routes(),
        shapes::routes(),
        follow_up::routes(),
        fleet::routes(),
        missions::routes(),
        imports::routes(),
        log::routes(),
        layers::routes(),
        base_maps::routes(),
        base_map_tiles::routes(),
        ranging::routes(),
        mosaic::routes(),
        mosaic_links::routes(),
        mosaic_export::routes(),
        summary::routes(),
        habitats::routes(),
        objects::routes(),
        sightings::routes(),
        sockets::routes(),
    ];
    files.into_iter().fold(OpenApiRouter::new(), OpenApiRouter::merge)
}
