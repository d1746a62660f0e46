//! The calls that check, rehearse and keep mission programs.

use leadline_protocol::{
    VehicleId,
    program::{Problem, Program},
    program_api::*,
};

use super::{Answer, get, http::Request};

fn saved_path(name: &str) -> String {
    format!("/programs/{}", String::from(js_sys::encode_uri_component(name)))
}

pub async fn check(request: &CheckRequest) -> Answer<Vec<Problem>> {
    Request::new("POST", "/programs/check".into()).json(request).read().await
}

pub async fn rehearse(request: &RehearsalRequest) -> Answer<Rehearsal> {
    Request::new("POST", "/programs/rehearse".into()).json(request).read().await
}

pub async fn held(vehicle: &VehicleId) -> Answer<Program> {
    get(format!("/vehicles/{vehicle}/program")).await
}

pub async fn templates() -> Answer<Vec<ProgramTemplate>> {
    get("/program-templates".into()).await
}

/// The newest version of each.
pub async fn list() -> Answer<Vec<ProgramVersion>> {
    get("/programs".into()).await
}

pub async fn versions(name: &str) -> Answer<Vec<ProgramVersion>> {
    get(saved_path(name) + "/versions").await
}

pub async fn saved(name: &str, version: u32) -> Answer<SavedProgram> {
    get(format!("{}?version={version}", saved_path(name))).await
}

pub async fn save(name: &str, program: &Program) -> Answer<ProgramVersion> {
    Request::new("PUT", saved_path(name)).json(program).read().await
}

pub async fn delete(name: &str) -> Answer<()> {
    Request::new("DELETE", saved_path(name)).text().await.map(drop)
}

pub async fn parse(text: &ProgramText) -> Answer<Program> {
    Request::new("POST", "/programs/parse".into()).json(text).read().await
}

pub async fn format(program: &Program) -> Answer<ProgramText> {
    Request::new("POST", "/programs/format".into()).json(program).read().await
}
