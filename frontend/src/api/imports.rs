//! Bringing a past survey in.

use leadline_protocol::{
    MissionId,
    import_api::{Import, ImportOptions},
};
use web_sys::{AbortSignal, File};

use super::{Answer, Request};

pub async fn open() -> Answer<Import> {
    Request::new("POST", "/imports".into()).read().await
}

/// A video takes as long as it takes, so only `given_up` ends it.
pub async fn put(id: &MissionId, path: &str, file: &File, given_up: &AbortSignal) -> Answer<()> {
    let path = String::from(js_sys::encode_uri_component(path));
    Request::new("PUT", format!("/imports/{id}/files?path={path}")).until(given_up).file(file).done().await
}

pub async fn start(id: &MissionId, options: &ImportOptions) -> Answer<()> {
    Request::new("POST", format!("/imports/{id}/start")).json(options).done().await
}

pub async fn progress(id: &MissionId) -> Answer<Option<Import>> {
    Request::new("GET", format!("/imports/{id}")).read_if_there().await
}

pub async fn cancel(id: &MissionId) -> Answer<()> {
    Request::new("DELETE", format!("/imports/{id}")).done().await
}
