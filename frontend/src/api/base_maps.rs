//! The calls for base maps.

use leadline_protocol::{BaseMapId, Bounds, base_maps::*};
use web_sys::{AbortSignal, File};

use super::{
    Answer, get,
    http::{ROOT, Request},
};

pub async fn list() -> Answer<Vec<BaseMap>> {
    get("/base-maps".into()).await
}

pub async fn upload(file: &File, given_up: &AbortSignal) -> Answer<BaseMap> {
    let name = String::from(js_sys::encode_uri_component(&file.name()));
    Request::new("POST", format!("/base-maps/files?name={name}")).file(file).until(given_up).read().await
}

pub async fn add(new: &NewBaseMap) -> Answer<BaseMap> {
    Request::new("POST", "/base-maps".into()).json(new).read().await
}

/// A change that has no answer but the list.
pub enum Change {
    Rename(String),
    Delete,
    Fetch(Bounds),
    StopFetching,
}

pub async fn change(id: &BaseMapId, change: Change) -> Answer<()> {
    let request = |method, tail| Request::new(method, format!("/base-maps/{id}{tail}"));
    let request = match change {
        Change::Rename(name) => request("PATCH", "").json(&BaseMapName { name }),
        Change::Delete => request("DELETE", ""),
        Change::Fetch(bounds) => request("POST", "/fetch").json(&TileFetchRequest { bounds, max_zoom: None }),
        Change::StopFetching => request("DELETE", "/fetch"),
    };
    request.done().await
}

pub fn tiles_path(id: &BaseMapId) -> String {
    format!("{ROOT}/base-maps/{id}/tiles")
}
