//! Working on a program: checking, rehearsing, files and templates. Nothing here is stored.

use axum::extract::State;
use leadline_formats::program as file;
use leadline_protocol::{
    Plan,
    api::{ApiError, Vehicle},
    program::{Problem, Program},
    program_api::{CheckRequest, ProgramTemplate, ProgramText, Rehearsal, RehearsalRequest},
};
use tokio::task::spawn_blocking;
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{error::Failure, extract::Json, planning::on_a_planner};
use crate::{Station, commands::check_program, rehearsal};

const TEMPLATES: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/program_files.rs"));

pub fn routes() -> OpenApiRouter<Station> {
    OpenApiRouter::new()
        .routes(routes!(list_problems))
        .routes(routes!(rehearse_program))
        .routes(routes!(parse_program))
        .routes(routes!(format_program))
        .routes(routes!(list_program_templates))
}

/// Check a program
#[utoipa::path(post, path = "/api/v1/programs/check", tag = "Programs", request_body = CheckRequest,
    responses(
        (status = OK, description = "Its problems, each with its place. None means that it can be sent.", body = [Problem]),
        (status = NOT_FOUND, description = "No such vehicle has connected.", body = ApiError)))]
async fn list_problems(
    State(station): State<Station>,
    Json(CheckRequest { program, vehicle }): Json<CheckRequest>,
) -> Result<Json<Vec<Problem>>, Failure> {
    let abilities = match vehicle {
        Some(vehicle) => Some(station.store.vehicle(&vehicle).await?.info.abilities()),
        None => None,
    };
    Ok(Json(spawn_blocking(move || leadline_program::check(&program, abilities.as_ref())).await?))
}

/// Rehearse a program
///
/// Runs it with the real agent in the simulator, over the generated reef. Nothing is sent to a vehicle, and no outside
/// program is started. A run that takes over 20 s to compute is returned as far as it got, with the ending `cut_short`.
#[utoipa::path(post, path = "/api/v1/programs/rehearse", tag = "Programs", request_body = RehearsalRequest,
    responses(
        (status = OK, description = "How it went.", body = Rehearsal),
        (status = NOT_FOUND, description = "No such vehicle has connected.", body = ApiError),
        (status = UNPROCESSABLE_ENTITY, description = "The program has a problem, or the vehicle would not start it.", body = ApiError)))]
async fn rehearse_program(
    State(station): State<Station>,
    Json(request): Json<RehearsalRequest>,
) -> Result<Json<Rehearsal>, Failure> {
    check_program(request.program.clone(), None).await?;
    let (mut vehicle, mut plan) = (None, None);
    if let Some(id) = &request.vehicle {
        let found = station.store.vehicle(id).await?;
        plan = loaded_plan(&station, &found).await?;
        vehicle = Some(found);
    }
    let scenario = rehearsal::stage(request, vehicle, plan).map_err(Failure::unprocessable)?;
    on_a_planner(move || rehearsal::run(scenario)).await?.map(Json).map_err(Failure::unprocessable)
}

async fn loaded_plan(station: &Station, vehicle: &Vehicle) -> Result<Option<Plan>, Failure> {
    let Some(mission) = &vehicle.mission else { return Ok(None) };
    let snapshots = station.store.snapshots(mission, None).await?;
    match snapshots.iter().find(|snapshot| snapshot.vehicle == vehicle.info.id).and_then(|snapshot| snapshot.plan_id) {
        Some(id) => Ok(Some(station.store.plan(mission, id).await?.plan)),
        None => Ok(None),
    }
}

/// Read a program file
///
/// The text is TOML or JSON. Only its form is checked, so that a draft can be opened.
#[utoipa::path(post, path = "/api/v1/programs/parse", tag = "Programs", request_body = ProgramText,
    responses(
        (status = OK, description = "The program.", body = Program),
        (status = UNPROCESSABLE_ENTITY, description = "It is not a program. The error gives the line.", body = ApiError)))]
async fn parse_program(Json(source): Json<ProgramText>) -> Result<Json<Program>, Failure> {
    let read = spawn_blocking(move || file::read(source.text.as_bytes(), source.file.as_deref().unwrap_or("program")));
    read.await?.map(|file| Json(file.program)).map_err(Failure::unprocessable)
}

/// Write a program file
#[utoipa::path(post, path = "/api/v1/programs/format", tag = "Programs", request_body = Program,
    responses((status = OK, description = "The TOML that `leadline simulate --program` reads.", body = ProgramText)))]
async fn format_program(Json(program): Json<Program>) -> Result<Json<ProgramText>, Failure> {
    Ok(Json(ProgramText { text: spawn_blocking(move || file::write(&program)).await?, file: None }))
}

/// List the program templates
#[utoipa::path(get, path = "/api/v1/program-templates", tag = "Programs",
    responses((status = OK, description = "Programs to begin from.", body = [ProgramTemplate])))]
async fn list_program_templates() -> Result<Json<Vec<ProgramTemplate>>, Failure> {
    TEMPLATES.iter().map(|(stem, bytes)| template(stem, bytes)).collect::<Result<_, _>>().map(Json)
}

/// The description is the first paragraph of the file's opening comment.
fn template(stem: &str, bytes: &[u8]) -> Result<ProgramTemplate, Failure> {
    let program = file::read(bytes, stem).map_err(Failure::internal)?.program;
    let text = String::from_utf8_lossy(bytes);
    let comment: Vec<_> = text.lines().map_while(|line| line.strip_prefix("# ")).collect();
    let name = if program.name.is_empty() { stem.to_owned() } else { program.name.clone() };
    Ok(ProgramTemplate { name, description: comment.join(" "), program })
}
